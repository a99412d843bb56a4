import type { RawText } from '../ast/index.ts';
import { precedence } from '../expression-parser.ts';
import { words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { TemporalReader } from './reader.ts';
import type { Branching } from './tree.ts';

type Connective = '<->' | '->' | '||' | '&&';

/** Loosest first. */
const connectives: readonly Connective[] = ['<->', '->', '||', '&&'];
const pathOperators = words<'EX' | 'EF' | 'EG' | 'AX' | 'AF' | 'AG'>('EX EF EG AX AF AG');
const untilOperators = words('U W');

class BranchingReader extends TemporalReader {
  /** The fixed-point variables in scope. */
  private readonly variables: string[] = [];

  protected atKeyword(): boolean {
    const { text } = this.stream.peek();
    return pathOperators.has(text as 'EX') || this.variables.includes(text) || this.atBinder();
  }

  formula(level = 0): Branching {
    const { stream } = this;
    if (level === connectives.length) return stream.nested(() => this.operand());
    const kind = connectives[level];
    const first = stream.peek();
    let left = this.formula(level + 1);
    while (stream.accept(kind)) {
      const right = stream.nested(() => this.formula(kind === '->' ? level : level + 1));
      left = { kind, left, right, span: stream.spanFrom(first) };
    }
    return left;
  }

  private atBinder(): boolean {
    const { stream } = this;
    if (!stream.atName(1)) return false;
    const [{ text }, after] = [stream.peek(), stream.peek(2).text];
    return after === '.' ? text === 'mu' || text === 'nu' : after === 'in' && (text === 'forall' || text === 'exists');
  }

  private operand(): Branching {
    const { stream } = this;
    const first = stream.peek();
    const operator = stream.accept('<', '>')
      ? 'EX'
      : stream.accept('[', ']')
        ? 'AX'
        : stream.acceptOneOf(pathOperators);
    if (operator)
      return { kind: 'path', operator, operand: this.formula(connectives.length), span: stream.spanFrom(first) };
    if (this.atBinder()) return this.binder(first);
    if (this.variables.includes(first.text)) return { kind: 'variable', ...stream.identifier() };
    const condition = this.condition(precedence.bitwise);
    if (condition) return condition;
    if (stream.accept('!'))
      return { kind: 'not', operand: this.formula(connectives.length), span: stream.spanFrom(first) };
    if (stream.at('(')) return this.enclosed('(', () => this.formula(), ')');
    if (!stream.accept('E', '[') && !stream.accept('A', '[')) stream.fail('a formula');
    const left = this.formula();
    const strong = (stream.acceptOneOf(untilOperators) ?? stream.fail('`U` or `W`')) === 'U';
    const right = this.formula();
    stream.expect(']');
    return { kind: 'until', paths: first.text as 'E' | 'A', strong, left, right, span: stream.spanFrom(first) };
  }

  /** Its body reaches as far to the right as it can. */
  private binder(first: Token): Branching {
    const { stream } = this;
    const kind = stream.next().text as 'mu' | 'nu' | 'forall' | 'exists';
    const { name } = stream.name();
    stream.next();
    if (kind === 'forall' || kind === 'exists') {
      const range = this.enclosed('[', () => this.range(), ']');
      stream.expect('.');
      return { kind, name, range, operand: this.formula(), span: stream.spanFrom(first) };
    }
    this.variables.push(name);
    const operand = this.formula();
    this.variables.pop();
    return { kind, name, operand, span: stream.spanFrom(first) };
  }
}

/** A formula of CTL, of the μ-calculus, or of both mixed. Throws `ParseError`. */
export function parseBranching(raw: RawText): Branching {
  const reader = new BranchingReader(raw);
  return reader.whole(() => reader.formula());
}
