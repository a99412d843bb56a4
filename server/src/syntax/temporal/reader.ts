import type { Expression, RawText } from '../ast/index.ts';
import { ExpressionParser, precedence } from '../expression-parser.ts';
import { words } from '../keywords.ts';
import { decimalLiteral } from '../literals.ts';
import { bracketDepths, ParseError, TokenStream } from '../token-stream.ts';
import type { ClockEvent, Range, Temporal } from './tree.ts';

const edges = words<'posedge' | 'negedge' | 'edge'>('posedge negedge edge');
const repetitionOperators = words<'*' | '->' | '='>('* -> =');

/** What the three property languages share: Verilog expressions between their own keywords, ranges and clocks. */
export abstract class TemporalReader extends ExpressionParser {
  /** Of the readings that were tried and given up, the one that came furthest. It makes the best message. */
  private furthest: { position: number; error: ParseError } | undefined;

  constructor(raw: RawText) {
    super(new TokenStream(raw));
  }

  /** Whether the next token cannot start an expression in this language. */
  protected abstract atKeyword(): boolean;

  /** Reads the whole text. Throws `ParseError`. */
  whole<Result>(read: () => Result): Result {
    try {
      const result = read();
      this.stream.expectEnd();
      return result;
    } catch (error) {
      const { furthest } = this;
      throw error instanceof ParseError && furthest && furthest.position > this.stream.position
        ? furthest.error
        : error;
    }
  }

  protected override primary(): Expression {
    return this.atKeyword() ? this.stream.fail('an expression') : super.primary();
  }

  /** A parenthesis may open an expression or a property, and only what follows tells which. */
  protected attempt<Result>(read: () => Result): Result | undefined {
    const start = this.stream.position;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ParseError) || error.code !== 'syntax-error') throw error;
      const { position } = this.stream;
      if (position > (this.furthest?.position ?? start)) this.furthest = { position, error };
      this.stream.position = start;
      return undefined;
    }
  }

  protected condition(minimum: number = precedence.implication): (Temporal & { kind: 'expression' }) | undefined {
    const first = this.stream.peek();
    const expression = this.attempt(() => this.expression(minimum));
    return expression && { kind: 'expression', expression, span: this.stream.spanFrom(first) };
  }

  protected enclosed<Result>(open: string, read: () => Result, close: string): Result {
    this.stream.expect(open);
    const result = this.stream.nested(read);
    this.stream.expect(close);
    return result;
  }

  protected literal(value: number): Expression {
    return decimalLiteral(String(value), this.stream.spanOf(this.stream.peek(-1)));
  }

  protected exactly(value: number): Range {
    return { least: this.literal(value), most: this.literal(value) };
  }

  /** `n` or `low:high`. */
  protected range(): Range {
    const least = this.expression();
    if (!this.stream.accept(':')) return { least, most: least };
    return this.stream.accept('$') || this.stream.accept('inf') ? { least } : { least, most: this.expression() };
  }

  protected atRepetition(): boolean {
    return this.stream.at('[') && !this.isSelect();
  }

  /** The operand with any `[*…]`, `[+]`, `[->…]` and `[=…]` that follow it. */
  protected repetitions(start: Temporal): Temporal {
    const { stream } = this;
    let operand = start;
    while (this.atRepetition()) {
      const first = stream.next();
      const isPlus = stream.accept('+');
      const operator = stream.acceptOneOf(repetitionOperators) ?? '*';
      const implied = operator === '->' ? this.exactly(1) : { least: this.literal(Number(isPlus)) };
      const range = stream.at(']') && operator !== '=' ? implied : this.range();
      stream.expect(']');
      operand = {
        kind: 'repetition',
        operator,
        operand,
        range,
        span: { ...start.span, end: stream.spanFrom(first).end },
      };
    }
    return operand;
  }

  protected atEdge(): boolean {
    return edges.has(this.stream.peek().text as 'edge');
  }

  /** `posedge clk iff enabled`, `(posedge clk)` or a name. */
  protected event(): ClockEvent {
    const { stream } = this;
    const first = stream.peek();
    if (stream.at('(')) return this.enclosed('(', () => this.event(), ')');
    const edge = stream.acceptOneOf(edges);
    const expression = this.expression();
    const condition = stream.accept('iff') ? this.expression() : undefined;
    return { edge, expression, condition, span: stream.spanFrom(first) };
  }

  /** What follows `@`. */
  protected clockEvent(): ClockEvent {
    const { stream } = this;
    const [from, first] = [stream.position, stream.peek()];
    if (!stream.at('(')) {
      const expression: Expression = { kind: 'name', ...stream.identifierOf(stream.next()) };
      return { expression, span: stream.spanFrom(first) };
    }
    const single = this.attempt(() => this.event());
    if (single) return single;
    stream.skipBrackets();
    return { expression: stream.unsupported('list of clock events', from), span: stream.spanFrom(first) };
  }
}

/** Splits at semicolons, so that each statement is read by itself and a broken one hides no other. */
export function statementsOf(raw: RawText): RawText[] {
  const stream = new TokenStream(raw);
  const statements: RawText[] = [];
  while (!stream.isAtEnd) {
    if (stream.accept(';')) continue;
    const first = stream.peek();
    for (let open = 0; !stream.isAtEnd && !(open <= 0 && stream.at(';')); ) {
      const { text } = stream.next();
      open += bracketDepths.get(text) ?? Number(text === 'case') - Number(text === 'endcase');
    }
    statements.push(stream.rawFrom(first));
  }
  return statements;
}
