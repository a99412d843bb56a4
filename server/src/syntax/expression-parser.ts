import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import type {
  Argument,
  Attribute,
  BinaryOperator,
  Expression,
  NameExpression,
  PatternEntry,
  RawText,
  UnaryOperator,
} from './ast/index.ts';
import { reservedWords, signings, words } from './keywords.ts';
import type { Token } from './lexer.ts';
import { decimalLiteral, numberLiteral, stringValue } from './literals.ts';
import { InvalidText, ParseError, TokenStream } from './token-stream.ts';
import { atBuiltInType, readDataType } from './type-parser.ts';

/** Loosest first. Pass one to `expression` to stop before looser operators. */
export const precedence = { implication: 1, conditional: 2, or: 3, and: 4, bitwise: 5, relation: 9 } as const;

const levels = ['-> <->', '?', '||', '&&', '|', '^ ~^ ^~', '&', '== != === !== ==? !=?', '< <= > >= inside'];
const binaryPrecedence: ReadonlyMap<string, number> = new Map(
  [...levels, '<< >> <<< >>>', '+ -', '* / %', '**'].flatMap((level, index) =>
    level.split(' ').map((operator) => [operator, index + 1] as const),
  ),
);
const unaryOperators = words('+ - ! ~ & ~& | ~| ^ ~^ ^~');
const sliceOperators = words<':' | '+:' | '-:'>(': +: -:');
const streamOperators = words<'<<' | '>>'>('<< >>');
export const assignmentOperators = words('= += -= *= /= %= &= |= ^= <<= >>= <<<= >>>=');
const stepOperators = words('++ --');

/** Stops before the first token that cannot continue an expression, and throws `ParseError` on a broken one. */
export class ExpressionParser {
  constructor(readonly stream: TokenStream) {}

  expression(minimum: number = precedence.implication): Expression {
    return this.stream.nested(() => this.operators(minimum));
  }

  /** Override to leave an operator, such as `->`, to a temporal language. */
  protected isBinaryOperator(token: Token): boolean {
    // The `*` of an attribute's `*)` multiplies nothing.
    return token.text !== '*' || !this.stream.at('*', ')');
  }

  /** Whether the `[` that comes next selects bits, as opposed to `[*2]`, `[=2]`, `[->2]` and `[+]`. */
  protected isSelect(): boolean {
    const { text } = this.stream.peek(1);
    return text !== '*' && text !== '=' && text !== '->' && !this.stream.at('[', '+', ']');
  }

  private operators(minimum: number): Expression {
    const { stream } = this;
    const first = stream.peek();
    let left = this.unary();
    for (;;) {
      const token = stream.peek();
      const level = binaryPrecedence.get(token.text);
      if (level === undefined || level < minimum || !this.isBinaryOperator(token)) return left;
      stream.next();
      this.attributes();
      if (token.text === '?') left = this.conditionalChain(first, left);
      else if (token.text === 'inside')
        left = { kind: 'inside', operand: left, set: this.set(), span: stream.spanFrom(first) };
      else {
        const right = this.expression(level === precedence.implication ? level : level + 1);
        const operator = (token.text === '^~' ? '~^' : token.text) as BinaryOperator;
        left = { kind: 'binary', operator, left, right, span: stream.spanFrom(first) };
      }
    }
  }

  /** A loop, since generated multiplexers chain thousands of `?:`. */
  private conditionalChain(start: Token, firstCondition: Expression): Expression {
    const { stream } = this;
    const arms: { first: Token; condition: Expression; whenTrue: Expression }[] = [];
    let first = start;
    let last = firstCondition;
    do {
      arms.push({ first, condition: last, whenTrue: this.expression() });
      stream.expect(':');
      first = stream.peek();
      last = this.expression(precedence.or);
    } while (stream.accept('?'));
    for (const { first: opening, condition, whenTrue } of arms.reverse()) {
      last = { kind: 'conditional', condition, whenTrue, whenFalse: last, span: stream.spanFrom(opening) };
    }
    return last;
  }

  private set(): Expression[] {
    this.stream.expect('{');
    const set = this.stream.commaSeparated(() => this.valueOrRange());
    this.stream.expect('}');
    return set;
  }

  valueOrRange(): Expression {
    const { stream } = this;
    const first = stream.peek();
    if (!stream.accept('[')) return this.expression();
    const low = this.expression();
    stream.expect(':');
    const high = this.expression();
    stream.expect(']');
    return { kind: 'value-range', low, high, span: stream.spanFrom(first) };
  }

  unary(): Expression {
    const { stream } = this;
    const first = stream.peek();
    if (first.kind === 'symbol' && (unaryOperators.has(first.text) || stepOperators.has(first.text))) {
      stream.next();
      this.attributes();
      const operand = stream.nested(() => this.unary());
      if (stepOperators.has(first.text)) return this.step(first, operand, first);
      const operator = (first.text === '^~' ? '~^' : first.text) as UnaryOperator;
      return { kind: 'unary', operator, operand, span: stream.spanFrom(first) };
    }
    const operand = this.postfix();
    return stepOperators.has(stream.peek().text) ? this.step(first, operand, stream.next()) : operand;
  }

  private step(first: Token, target: Expression, token: Token): Expression {
    const value = decimalLiteral('1', this.stream.spanOf(token));
    const operator = token.text === '++' ? '+' : '-';
    return {
      kind: 'assignment',
      target,
      operator,
      value,
      isPostfix: first !== token,
      span: this.stream.spanFrom(first),
    };
  }

  /** A primary with its selects, members, calls and casts: all that the target of an assignment can be. */
  postfix(): Expression {
    const { stream } = this;
    const from = stream.position;
    const first = stream.peek();
    let target = this.primary();
    for (;;) {
      const isNamed = target.kind === 'name' || target.kind === 'member';
      if (stream.at('[') && this.isSelect()) target = this.select(first, target);
      else if (stream.at('.') && stream.peek(1).kind !== 'symbol') {
        stream.next();
        target = { kind: 'member', target, member: stream.identifier(), span: stream.spanFrom(first) };
      } else if (stream.at('(') && isNamed && stream.peek(-1).text !== ')') {
        this.attributes();
        if (stream.at('('))
          target = { kind: 'call', callee: target, arguments: this.arguments(), span: stream.spanFrom(first) };
      } else if (stream.at("'", '(')) {
        stream.next();
        target = { kind: 'cast', target, operand: this.parenthesized(), span: stream.spanFrom(first) };
      } else if (stream.at("'{") && (isNamed || target.kind === 'type')) target = this.pattern(first, target);
      else if (stream.at('with') && /^[([{]$/.test(stream.peek(1).text)) {
        stream.next();
        stream.skipBrackets();
        if (stream.at('{')) stream.skipBrackets();
        target = stream.unsupported('`with` clause', from);
      } else return target;
    }
  }

  select(first: Token, target: Expression): Expression {
    const { stream } = this;
    if (stream.peek(-1).kind === 'number') throw new InvalidText('Bits cannot be selected from a number.', target.span);
    stream.expect('[');
    const left = this.expression();
    const operator = stream.acceptOneOf(sliceOperators);
    const right = operator && this.expression();
    stream.expect(']');
    const span = stream.spanFrom(first);
    return operator && right
      ? { kind: 'slice', target, operator, left, right, span }
      : { kind: 'index', target, index: left, span };
  }

  /** A primary without the selects or the call that may follow it, as in `#delay (a, b)`. */
  bareOperand(): Expression {
    return this.primary();
  }

  protected primary(): Expression {
    const { stream } = this;
    const first = stream.peek();
    if (first.kind === 'number') return numberLiteral(stream.next().text, stream.spanOf(first));
    if (first.kind === 'string')
      return { kind: 'string', value: stringValue(stream.next().text), span: stream.spanOf(first) };
    if (first.kind === 'system') return this.systemName();
    if (first.text === '(') return this.parenthesized();
    if (first.text === '{') return this.braces();
    if (first.text === "'{") return this.pattern(first, undefined);
    if (first.text === '$') return { kind: 'name', ...stream.identifierOf(stream.next()) };
    if (first.kind === 'identifier' && !reservedWords.has(first.text)) return this.scopedName();
    if (stream.peek(1).text === "'" && (first.text === 'const' || signings.has(first.text as 'signed'))) {
      stream.position += 2;
      const target = first.text as 'signed' | 'unsigned' | 'const';
      return { kind: 'cast', target, operand: this.parenthesized(), span: stream.spanFrom(first) };
    }
    if (atBuiltInType(stream)) return { kind: 'type', type: readDataType(this), span: stream.spanFrom(first) };
    if (stream.at('new', '[') || (/^(new|tagged)$/.test(first.text) && stream.atName(1)))
      return this.objectExpression();
    return stream.atName() ? this.scopedName() : stream.fail('an expression');
  }

  private objectExpression(): Expression {
    const { stream } = this;
    const from = stream.position;
    const isTagged = stream.next().text === 'tagged';
    if (isTagged) stream.name();
    while (stream.at('[') || stream.at('(')) stream.skipBrackets();
    if (stream.peek().kind !== 'symbol' || stream.at("'{")) this.postfix();
    return stream.unsupported(isTagged ? 'tagged union' : 'dynamic allocation', from);
  }

  private systemName(): Expression {
    const { stream } = this;
    if (stream.at('$unit', '::')) return this.scopedName();
    const callee: NameExpression = { kind: 'name', ...stream.identifierOf(stream.next()) };
    return stream.at('(') || callee.name === '$root'
      ? callee
      : { kind: 'call', callee, arguments: [], span: callee.span };
  }

  /** The span is that of the last name alone, as for any identifier. */
  private scopedName(): Expression {
    const { stream } = this;
    const from = stream.position;
    const scope = stream.identifierOf(stream.next());
    if (!this.atScopeOperator())
      return scope.spelling ? { kind: 'name', ...scope } : { kind: 'name', name: scope.name, span: scope.span };
    const isPackage = stream.at('::');
    if (isPackage) {
      stream.next();
      const name = stream.identifier();
      if (!this.atScopeOperator()) return { kind: 'name', scope, ...name };
    }
    while (this.atScopeOperator()) {
      if (stream.accept('#')) stream.skipBrackets();
      stream.expect('::');
      stream.identifier();
    }
    return stream.unsupported('class member', from);
  }

  private atScopeOperator(): boolean {
    const { stream } = this;
    return stream.at('::') || (stream.at('#', '(') && stream.peek(stream.afterBrackets(1)).text === '::');
  }

  parenthesized(): Expression {
    const { stream } = this;
    stream.expect('(');
    const first = stream.peek();
    let inner = this.typicalValue();
    if (assignmentOperators.has(stream.peek().text)) {
      const operator = (stream.next().text.slice(0, -1) || undefined) as BinaryOperator | undefined;
      inner = {
        kind: 'assignment',
        target: inner,
        operator,
        value: this.expression(),
        isPostfix: false,
        span: stream.spanFrom(first),
      };
    }
    stream.expect(')');
    return inner;
  }

  /** An expression, or the middle of `min:typ:max`. */
  typicalValue(): Expression {
    const first = this.stream.peek();
    const minimum = this.expression();
    if (!this.stream.accept(':')) return minimum;
    const typical = this.expression();
    this.stream.expect(':');
    this.expression();
    this.stream.setAside(first);
    return typical;
  }

  private braces(): Expression {
    const { stream } = this;
    const from = stream.position;
    const first = stream.expect('{');
    if (stream.accept('}')) return stream.unsupported('empty queue', from);
    const operator = stream.acceptOneOf(streamOperators);
    if (operator) {
      const slice = stream.at('{') ? undefined : this.expression();
      const parts = this.bracedList();
      stream.expect('}');
      return { kind: 'stream', operator, slice, parts, span: stream.spanFrom(first) };
    }
    const parts = stream.commaSeparated(() => this.expression());
    const repeated = parts.length === 1 && stream.at('{') ? stream.nested(() => this.braces()) : undefined;
    stream.expect('}');
    const span = stream.spanFrom(first);
    if (!repeated) return { kind: 'concatenation', parts, span };
    return {
      kind: 'replication',
      count: parts[0],
      parts: repeated.kind === 'concatenation' ? repeated.parts : [repeated],
      span,
    };
  }

  private bracedList(): Expression[] {
    this.stream.expect('{');
    const parts = this.stream.commaSeparated(() => this.expression());
    this.stream.expect('}');
    return parts;
  }

  private pattern(first: Token, type: Expression | undefined): Expression {
    const { stream } = this;
    stream.expect("'{");
    let entries = stream.at('}') ? [] : stream.commaSeparated(() => this.patternEntry());
    const count = entries.length === 1 && stream.at('{') ? entries[0].value : undefined;
    if (count) entries = this.bracedList().map((value) => ({ value, span: value.span }));
    stream.expect('}');
    return { kind: 'pattern', type, count, entries, span: stream.spanFrom(first) };
  }

  private patternEntry(): PatternEntry {
    const { stream } = this;
    const first = stream.peek();
    if (stream.accept('default', ':'))
      return { key: 'default', value: this.expression(), span: stream.spanFrom(first) };
    const key = this.expression();
    if (!stream.accept(':')) return { value: key, span: key.span };
    return { key, value: this.expression(), span: stream.spanFrom(first) };
  }

  /** With its parentheses. */
  arguments(): Argument[] {
    const { stream } = this;
    stream.expect('(');
    const list = stream.at(')') ? [] : stream.commaSeparated(() => this.argument());
    stream.expect(')');
    return list;
  }

  argument(): Argument {
    const { stream } = this;
    const first = stream.peek();
    if (stream.at(',') || stream.at(')')) return { span: stream.spanFrom(first) };
    if (stream.accept('@')) {
      const from = stream.position - 1;
      stream.skipBrackets();
      return { value: stream.unsupported('clocking event', from), span: stream.spanFrom(first) };
    }
    if (!stream.accept('.')) return { value: this.typicalValue(), span: stream.spanFrom(first) };
    const name = stream.identifier();
    stream.expect('(');
    const value = stream.at(')') ? undefined : this.typicalValue();
    stream.expect(')');
    return { name, value, span: stream.spanFrom(first) };
  }

  /** Any number of `(* name = value *)`. */
  attributes(): Attribute[] {
    const { stream } = this;
    const attributes: Attribute[] = [];
    while (stream.at('(', '*') && stream.peek(2).text !== ')') {
      stream.position += 2;
      do {
        const first = stream.peek();
        const name = stream.identifier();
        const start = stream.peek(1);
        const value = stream.accept('=') ? this.expression() : undefined;
        if (value) stream.setAside(start);
        attributes.push({ name, value, span: stream.spanFrom(first) });
      } while (stream.accept(','));
      if (!stream.accept('*', ')')) stream.fail('`*)`');
    }
    return attributes;
  }
}

/** Reads text that holds one expression and nothing else. */
export function parseExpression(raw: RawText): { expression: Expression } | { error: Diagnostic } {
  try {
    const stream = new TokenStream(raw);
    const expression = new ExpressionParser(stream).expression();
    stream.expectEnd();
    return { expression };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { error: diagnostic(error.code, error.span, error.message) };
  }
}
