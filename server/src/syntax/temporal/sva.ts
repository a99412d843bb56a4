import type { Expression, RawText } from '../ast/index.ts';
import { words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { atExplicitType, readOptionalType } from '../type-parser.ts';
import { TemporalReader } from './reader.ts';
import type {
  AbortOperator,
  Clocking,
  Definition,
  Formal,
  InfixOperator,
  Range,
  RangedOperator,
  Temporal,
  TemporalArgument,
} from './tree.ts';

/** Loosest first, as in table 16-3 of IEEE 1800. */
const levels: readonly { readonly operators: ReadonlySet<string>; readonly groupsRight?: boolean }[] = [
  { operators: words('|-> |=> #-# #=#'), groupsRight: true },
  { operators: words('until s_until until_with s_until_with implies'), groupsRight: true },
  { operators: words('iff'), groupsRight: true },
  { operators: words('or') },
  { operators: words('and') },
  { operators: words('intersect') },
  { operators: words('within') },
  { operators: words('throughout'), groupsRight: true },
  { operators: words('##') },
];
const levelOf = (operator: string): number => levels.findIndex(({ operators }) => operators.has(operator));
const LOOSEST = 0;
const UNDER_NOT = levelOf('intersect');
const TIGHTEST = levels.length;

const enclosingOperators = words<'strong' | 'weak' | 'first_match'>('strong weak first_match');
const rangedOperators = words<RangedOperator>('nexttime s_nexttime always s_always eventually s_eventually');
const abortOperators = words<AbortOperator>('accept_on reject_on sync_accept_on sync_reject_on');
const keywords = new Set<string>([...enclosingOperators, ...rangedOperators, ...abortOperators]);
const temporalTypes = words('untyped sequence property event');

class SvaReader extends TemporalReader {
  protected atKeyword(): boolean {
    return keywords.has(this.stream.peek().text);
  }

  property(minimum = LOOSEST): Temporal {
    const { stream } = this;
    const first = stream.peek();
    let left = stream.nested(() => this.operand());
    for (let level = levelOf(stream.peek().text); level >= minimum; level = levelOf(stream.peek().text)) {
      const operator = stream.next().text as InfixOperator | '##';
      if (operator === '##') {
        const range = this.delay();
        left = { kind: 'delay', left, range, right: this.property(TIGHTEST), span: stream.spanFrom(first) };
      } else {
        const right = stream.nested(() => this.property(levels[level].groupsRight ? level : level + 1));
        left = { kind: 'infix', operator, left, right, span: stream.spanFrom(first) };
      }
    }
    return left;
  }

  private operand(): Temporal {
    const { stream } = this;
    const first = stream.peek();
    if (stream.accept('##')) {
      return { kind: 'delay', range: this.delay(), right: this.property(TIGHTEST), span: stream.spanFrom(first) };
    }
    if (stream.accept('not')) {
      return { kind: 'prefix', operator: 'not', operand: this.property(UNDER_NOT), span: stream.spanFrom(first) };
    }
    if (stream.accept('@')) {
      return { kind: 'clocked', event: this.clockEvent(), operand: this.property(), span: stream.spanFrom(first) };
    }
    const ranged = stream.acceptOneOf(rangedOperators);
    if (ranged) {
      const range = stream.at('[') ? this.enclosed('[', () => this.range(), ']') : undefined;
      const operand = this.property(ranged.endsWith('nexttime') ? UNDER_NOT : LOOSEST);
      return { kind: 'ranged', operator: ranged, range, operand, span: stream.spanFrom(first) };
    }
    const abort = stream.accept('disable', 'iff') ? 'disable' : stream.acceptOneOf(abortOperators);
    if (abort) {
      const condition = this.parenthesized();
      return { kind: 'abort', operator: abort, condition, operand: this.property(), span: stream.spanFrom(first) };
    }
    if (stream.accept('if')) {
      const [condition, whenTrue] = [this.parenthesized(), this.property()];
      const whenFalse = stream.accept('else') ? this.property() : undefined;
      return { kind: 'if', condition, whenTrue, whenFalse, span: stream.spanFrom(first) };
    }
    return stream.accept('case') ? this.caseProperty(first) : this.repetitions(this.unit());
  }

  private unit(): Temporal {
    const { stream } = this;
    const [from, first] = [stream.position, stream.peek()];
    const operator = stream.acceptOneOf(enclosingOperators);
    if (operator) return { kind: 'prefix', operator, operand: this.group(), span: stream.spanFrom(first) };
    const condition = this.condition();
    if (condition && stream.accept('dist')) {
      stream.skipBrackets();
      return stream.unsupported('`dist`', from);
    }
    if (condition) return condition;
    if (stream.at('(')) return this.group();
    if (!stream.atName()) return stream.fail('a sequence or property');
    const callee = this.primary();
    const list = this.enclosed('(', () => stream.commaSeparated(() => this.temporalArgument()), ')');
    return { kind: 'instance', callee, arguments: list, span: stream.spanFrom(first) };
  }

  private group(): Temporal {
    const { stream } = this;
    const from = stream.position;
    stream.expect('(');
    const inner = this.property();
    if (stream.accept(')')) return inner;
    if (!stream.at(',')) stream.fail('`)`');
    stream.position = from;
    stream.skipBrackets();
    return stream.unsupported('sequence match item', from);
  }

  private temporalArgument(): TemporalArgument {
    const { stream } = this;
    if (!stream.accept('.')) return { value: this.actual() };
    return { name: stream.identifier(), value: this.enclosed('(', () => this.actual(), ')') };
  }

  private actual(): Temporal | undefined {
    const { stream } = this;
    if (stream.at(',') || stream.at(')')) return undefined;
    if (!this.atEdge()) return this.property();
    const event = this.event();
    return { kind: 'event', event, span: event.span };
  }

  /** What follows `##`. A name is read alone, so that `##N (a)` is no call. */
  private delay(): Range {
    const { stream } = this;
    if (stream.accept('[', '*', ']')) return { least: this.literal(0) };
    if (stream.accept('[', '+', ']')) return { least: this.literal(1) };
    if (stream.at('[')) return this.enclosed('[', () => this.range(), ']');
    const least = this.primary();
    return { least, most: least };
  }

  private caseProperty(first: Token): Temporal {
    const { stream } = this;
    const subject = this.parenthesized();
    const equals = (right: Expression): Expression => ({
      kind: 'binary',
      operator: '===',
      left: subject,
      right,
      span: right.span,
    });
    const arms: { condition: Expression; whenTrue: Temporal }[] = [];
    let rest: Temporal | undefined;
    while (!stream.accept('endcase')) {
      if (stream.accept('default')) {
        stream.accept(':');
        rest = this.property();
      } else {
        const condition = stream
          .commaSeparated(() => equals(this.expression()))
          .reduce((left, right) => ({ kind: 'binary', operator: '||', left, right, span: right.span }));
        stream.expect(':');
        arms.push({ condition, whenTrue: this.property() });
      }
      stream.expect(';');
    }
    const span = stream.spanFrom(first);
    for (const arm of arms.reverse()) rest = { kind: 'if', ...arm, whenFalse: rest, span };
    return rest ?? { kind: 'if', condition: subject, span };
  }

  definition(): Definition {
    const { stream } = this;
    const keyword = stream.next().text;
    stream.name();
    const hasFormals = stream.at('(') && !stream.accept('(', ')');
    const from = stream.position;
    const formals = hasFormals ? this.enclosed('(', () => this.formals(), ')') : [];
    stream.expect(keyword === 'let' ? '=' : ';');
    if (stream.at('var') || this.atLocalVariable() || stream.tokens.some((token) => token.text === 'local')) {
      stream.position = stream.tokens.length - 1;
      return { formals, body: stream.unsupported('local variable', from) };
    }
    const body = this.property();
    stream.accept(';');
    if (keyword !== 'let') stream.expect(`end${keyword}`);
    if (stream.accept(':')) stream.name();
    return { formals, body };
  }

  private atLocalVariable(): boolean {
    const { stream } = this;
    if (this.atKeyword() || !atExplicitType(stream)) return false;
    // `a until b` also starts with two words.
    const start = stream.position;
    readOptionalType(this);
    const isOperator = levelOf(stream.peek().text) >= 0 || stream.at('inside') || stream.at('dist');
    stream.position = start;
    return !isOperator;
  }

  /** A type applies to the names after it too, up to the next type. */
  private formals(): Formal[] {
    const { stream } = this;
    let type: Formal['type'];
    return stream.commaSeparated(() => {
      if (stream.accept('local')) stream.acceptOneOf(words('input output inout'));
      if (stream.acceptOneOf(temporalTypes)) type = undefined;
      else if (atExplicitType(stream) || stream.at('[')) type = readOptionalType(this);
      return { name: stream.name(), type, fallback: stream.accept('=') ? this.actual() : undefined };
    });
  }

  /** Only the event is read: the signals of a clocking block are for test benches. */
  clocking(): Clocking {
    const { stream } = this;
    const isDefault = stream.accept('default');
    stream.accept('global');
    stream.expect('clocking');
    const name = stream.at('@') ? undefined : stream.name();
    if (name && stream.at(';')) return { isDefault, event: { expression: { kind: 'name', ...name }, span: name.span } };
    stream.expect('@');
    return { isDefault, event: this.clockEvent() };
  }

  defaultDisable(): Expression {
    const { stream } = this;
    for (const word of ['default', 'disable', 'iff']) stream.expect(word);
    const condition = this.expression();
    stream.expect(';');
    return condition;
  }
}

// Each of these throws `ParseError`.

export function parseProperty(raw: RawText): Temporal {
  const reader = new SvaReader(raw);
  return reader.whole(() => reader.property());
}

/** A `property`, `sequence` or `let` declaration. */
export function parseDefinition(raw: RawText): Definition {
  const reader = new SvaReader(raw);
  return reader.whole(() => reader.definition());
}

export function parseClocking(raw: RawText): Clocking {
  return new SvaReader(raw).clocking();
}

export function parseDefaultDisable(raw: RawText): Expression {
  const reader = new SvaReader(raw);
  return reader.whole(() => reader.defaultDisable());
}
