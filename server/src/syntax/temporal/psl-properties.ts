import type { Span } from '../../base/source.ts';
import type { Expression } from '../ast/index.ts';
import { precedence } from '../expression-parser.ts';
import { words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { TemporalReader } from './reader.ts';
import type { InfixOperator, Range, RangedOperator, Temporal } from './tree.ts';

/** Loosest first, as in table 2 of IEEE 1850. */
const levels: readonly { readonly operators: ReadonlySet<string>; readonly groupsRight?: boolean }[] = [
  { operators: words('-> <->'), groupsRight: true },
  { operators: words('|-> |=>'), groupsRight: true },
  { operators: words('until until_ before before_'), groupsRight: true },
  { operators: words('abort async_abort sync_abort') },
  { operators: words('@') },
  { operators: words('||') },
  { operators: words('&&') },
];
const levelOf = (operator: string): number => levels.findIndex(({ operators }) => operators.has(operator));
const UNDER_NEXT = levelOf('abort');
const sereLevels = [';', ':', '|', '& &&', 'within'].map((operators) => words(operators));
const meanings: Readonly<Record<string, InfixOperator>> = {
  '->': 'implies',
  '<->': 'iff',
  '|->': '|->',
  '|=>': '|=>',
  '||': 'or',
  '&&': 'and',
};
const sereMeanings: Readonly<Record<string, InfixOperator>> = {
  '|': 'or',
  '&': 'and',
  '&&': 'intersect',
  within: 'within',
};
const prefixWords = words('always never eventually next next_a next_e next_event next_event_a next_event_e');
const builtIns = new Map([
  ['prev', '$past'],
  ...[...words('rose fell stable onehot onehot0 countones isunknown')].map((name) => [name, `$${name}`] as const),
]);

function infix(operator: InfixOperator, left: Temporal, right: Temporal, span: Span): Temporal {
  return { kind: 'infix', operator, left, right, span };
}

function prefix(
  operator: 'not' | 'strong' | 'weak' | 'matched',
  operand: Temporal,
  span: Span = operand.span,
): Temporal {
  return { kind: 'prefix', operator, operand, span };
}

/** The foundation language of PSL, in its Verilog flavour. */
export class PslPropertyReader extends TemporalReader {
  protected atKeyword(): boolean {
    return prefixWords.has(this.stream.peek().text);
  }

  protected override primary(): Expression {
    const { stream } = this;
    const builtIn = builtIns.get(stream.peek().text);
    if (builtIn && stream.peek(1).text === '(')
      return { kind: 'name', name: builtIn, span: stream.spanOf(stream.next()) };
    if (stream.accept('true')) return this.literal(1);
    if (stream.accept('false')) return this.literal(0);
    const primary = super.primary();
    // Braces around one operand enclose a sequence.
    return primary.kind === 'concatenation' && primary.parts.length === 1 ? stream.fail('a sequence') : primary;
  }

  property(minimum = 0): Temporal {
    const { stream } = this;
    const first = stream.peek();
    let left = stream.nested(() => this.operand(minimum));
    for (let level = levelOf(stream.peek().text); level >= minimum; level = levelOf(stream.peek().text)) {
      const { text } = stream.next();
      if (text === '@')
        left = { kind: 'clocked', event: this.clockEvent(), operand: left, span: stream.spanFrom(first) };
      else if (text.endsWith('abort')) {
        const condition = this.expression(precedence.conditional);
        const operator = text === 'sync_abort' ? 'sync_accept_on' : 'accept_on';
        left = { kind: 'abort', operator, condition, operand: left, span: stream.spanFrom(first) };
      } else if (text in meanings) {
        const right = stream.nested(() => this.property(levels[level].groupsRight ? level : level + 1));
        // The double negation keeps `and` from joining two sequences into one.
        if (text === '&&') left = prefix('not', prefix('not', left));
        left = infix(meanings[text], left, right, stream.spanFrom(first));
      } else left = this.bounding(text, left, first);
    }
    return left;
  }

  /** Takes a `!` or `_` that touches the token before it. */
  private acceptSuffix(text: string): boolean {
    return this.stream.peek().start === this.stream.peek(-1).end && this.stream.accept(text);
  }

  private bounding(word: string, left: Temporal, first: Token): Temporal {
    const strength = this.acceptSuffix('!') ? 's_' : '';
    const inclusive = word.endsWith('_') || this.acceptSuffix('_');
    const right = this.stream.nested(() => this.property(levelOf('until')));
    const span = this.stream.spanFrom(first);
    if (word.startsWith('until')) return infix(`${strength}until${inclusive ? '_with' : ''}`, left, right, span);
    return infix(`${strength}until${inclusive ? '' : '_with'}`, prefix('not', right), left, span);
  }

  private operand(minimum: number): Temporal {
    const { stream } = this;
    const [from, first] = [stream.position, stream.peek()];
    const word = stream.acceptOneOf(prefixWords);
    if (word) return this.prefixed(word, first);
    if (stream.at('forall')) {
      stream.position = stream.tokens.length - 1;
      return stream.unsupported('`forall`', from);
    }
    const condition = this.anyCondition(minimum > levelOf('&&'));
    if (condition) return this.repetitions(condition);
    if (stream.accept('!')) return prefix('not', this.property(levels.length), stream.spanFrom(first));
    if (stream.at('(')) return this.enclosed('(', () => this.property(), ')');
    const sequence = this.sereUnit();
    if (this.acceptSuffix('!')) return prefix('strong', sequence, stream.spanFrom(first));
    if (!stream.at('(')) return sequence;
    const consequent = this.enclosed('(', () => this.property(), ')');
    return infix('|->', sequence, consequent, stream.spanFrom(first));
  }

  /** The longest expression, or else one that leaves `&&` and `||` to join it with a temporal operand. */
  private anyCondition(isTight: boolean): Temporal | undefined {
    return (isTight ? undefined : this.condition(precedence.conditional)) ?? this.condition(precedence.bitwise);
  }

  private prefixed(word: string, first: Token): Temporal {
    const { stream } = this;
    const strong = this.acceptSuffix('!');
    const ranged = (operator: RangedOperator, range: Range | undefined, operand: Temporal): Temporal => {
      return { kind: 'ranged', operator, range, operand, span: stream.spanFrom(first) };
    };
    if (word === 'always') return ranged('always', undefined, this.property());
    if (word === 'never') return ranged('always', undefined, prefix('not', prefix('matched', this.property())));
    if (word === 'eventually') {
      if (!strong) stream.fail('`!` after `eventually`');
      return ranged('s_eventually', undefined, prefix('matched', this.property(UNDER_NEXT)));
    }
    const event = word.startsWith('next_event') ? this.enclosed('(', () => this.property(), ')') : undefined;
    const range = stream.at('[') ? this.enclosed('[', () => this.range(), ']') : this.exactly(1);
    const isEnclosed = stream.at('(') && (event !== undefined || stream.peek(-1).text === ']');
    const operand = isEnclosed ? this.enclosed('(', () => this.property(), ')') : this.property(UNDER_NEXT);
    const some = word.endsWith('_e');
    if (!event) return ranged(`${strong ? 's_' : ''}${some ? 'eventually' : 'always'}`, range, operand);

    const span = stream.spanFrom(first);
    const arrivals = (times: Range): Temporal => ({
      kind: 'repetition',
      operator: '->',
      operand: event,
      range: times,
      span,
    });
    if (some) {
      const hit: Temporal = { kind: 'delay', left: arrivals(range), range: this.exactly(0), right: operand, span };
      return prefix(strong ? 'strong' : 'weak', hit);
    }
    const weak = infix('|->', arrivals(range), operand, span);
    const last = range.most ?? range.least;
    return strong ? infix('and', weak, prefix('strong', arrivals({ least: last, most: last })), span) : weak;
  }

  protected sere(level = 0): Temporal {
    const { stream } = this;
    if (level === sereLevels.length) return this.sereUnit();
    const first = stream.peek();
    let left = this.sere(level + 1);
    for (let text = stream.acceptOneOf(sereLevels[level]); text; text = stream.acceptOneOf(sereLevels[level])) {
      const right = this.sere(level + 1);
      const span = stream.spanFrom(first);
      left =
        text in sereMeanings
          ? infix(sereMeanings[text], left, right, span)
          : { kind: 'delay', left, range: this.exactly(text === ';' ? 1 : 0), right, span };
    }
    return left;
  }

  private sereUnit(): Temporal {
    const { stream } = this;
    const first = stream.peek();
    if (this.atRepetition()) {
      return this.repetitions({ kind: 'expression', expression: this.literal(1), span: stream.spanOf(first) });
    }
    const condition = this.anyCondition(false) ?? this.condition(precedence.relation - 1);
    if (condition) return this.repetitions(condition);
    if (!stream.atName()) return this.repetitions(this.enclosed('{', () => this.sere(), '}'));
    const callee = this.primary();
    const list = this.enclosed('(', () => stream.commaSeparated(() => ({ value: this.property() })), ')');
    return this.repetitions({ kind: 'instance', callee, arguments: list, span: stream.spanFrom(first) });
  }
}
