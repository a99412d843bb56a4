import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import type { Identifier, Unsupported } from '../ast/index.ts';
import { ExpressionParser } from '../expression-parser.ts';
import { firstGrammarError, type GrammarTree } from '../grammar.ts';
import { words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { readingLimits } from '../limits.ts';
import { lastAtMost } from '../preprocess/mapped-text.ts';
import type { Preprocessed, SpecialComment } from '../preprocess/result.ts';
import { InvalidText, ParseError, TokenStream, ToleratedText } from '../token-stream.ts';

/** Words that no statement can hold, so that a missing `end` does not swallow what follows. */
export const itemBoundaries = words(`
  module macromodule endmodule endinterface endpackage endprogram endchecker endclass generate endgenerate
  always always_comb always_ff always_latch initial function endfunction task endtask`);
const resumptionWords = words('begin end endcase case casez casex if for assign wire reg input output localparam');

/** The state of turning one preprocessed file into a syntax tree. */
export class Reader extends ExpressionParser {
  readonly diagnostics: Diagnostic[] = [];
  /** Counts unreported errors too. */
  errorCount = 0;
  /** From an error to the next item that reads well, further errors are likely its echo. */
  isRecovering = false;
  private nextComment = 0;

  constructor(
    readonly preprocessed: Preprocessed,
    private readonly grammar: GrammarTree,
  ) {
    super(new TokenStream(preprocessed.output));
  }

  report(error: ParseError): void {
    if (error instanceof ToleratedText) {
      this.diagnostics.push(diagnostic(error.code, error.span, error.message, { severity: 'warning' }));
      return;
    }
    const isEcho = this.isRecovering || this.followsDamage();
    this.errorCount++;
    this.isRecovering = true;
    if (isEcho || this.diagnostics.length >= readingLimits.errorsPerFile) return;
    this.diagnostics.push(diagnostic(error.code, error.span, error.message));
  }

  /** An undefined macro leaves a hole, which has been reported already. */
  private followsDamage(): boolean {
    return this.isDamaged(this.stream.peek(-2).start, this.stream.peek().start);
  }

  isDamaged(start: number, end: number): boolean {
    const { damage } = this.preprocessed;
    const at = damage[lastAtMost(damage, end, Number)];
    return start <= at && at <= end;
  }

  /** Takes `closer` and returns its label, or reports that `opening` has none. */
  close(opening: Token, closer: string, name?: Identifier): Identifier | undefined {
    const { stream } = this;
    if (!stream.accept(closer)) {
      this.report(new ParseError(`This \`${opening.text}\` has no \`${closer}\`.`, stream.spanOf(opening)));
      return undefined;
    }
    const label = stream.label();
    if (!label || label.name === name?.name) return label;
    const message = name ? `This label should be \`${name.name}\`.` : `Its \`${opening.text}\` has no such label.`;
    this.report(new ToleratedText(message, label.span));
    return undefined;
  }

  /**
   * Reads one item or statement. What the grammar accepts and `read` does not is unsupported; anything else that
   * fails is a syntax error, after which reading resumes at the next statement.
   */
  attempt<Result>(read: () => Result): Result | Unsupported {
    const { stream } = this;
    const from = stream.position;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ParseError) || error.code === 'limit-exceeded') throw error;
      const { start } = stream.tokens[from];
      const construct = error instanceof InvalidText ? undefined : this.grammar.constructAt(start, stream.peek().end);
      if (construct) {
        while (!stream.isAtEnd && stream.peek().start < construct.end) stream.next();
        return stream.unsupported(construct.what, from);
      }
      this.report(error);
      if (stream.position === from) stream.next();
      if (!error.message.startsWith('Expected `;` after')) this.skipBrokenText();
      return { ...stream.unsupported('text with a syntax error', from), isBroken: true };
    }
  }

  /** Text past a limit costs the definition that `closer` ends, and no other. */
  withinLimits<Element>(closer: string, read: () => Element[]): Element[] {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.report(error);
      while (!this.stream.isAtEnd && !this.stream.at(closer)) this.stream.next();
      return [];
    }
  }

  private skipBrokenText(): void {
    const { stream } = this;
    while (!stream.isAtEnd && stream.peek(-1).text !== ';') {
      if (itemBoundaries.has(stream.peek().text) || resumptionWords.has(stream.peek().text)) return;
      stream.next();
    }
  }

  /** Takes a construct that says nothing about the circuit, and leaves its inside to the grammar. */
  skipInert(what: string, skip: () => void): Unsupported {
    const { stream } = this;
    const from = stream.position;
    const first = stream.peek();
    skip();
    const text = stream.textFrom(first);
    const wrapper = first.text === 'specify' ? ['module m;', ' endmodule'] : ['', ''];
    const isSuspect = !this.isDamaged(first.start, stream.peek().start) && !this.grammar.parse();
    const offset = isSuspect ? firstGrammarError(wrapper.join(text)) : undefined;
    if (offset !== undefined) {
      const at = first.start + Math.min(Math.max(0, offset - wrapper[0].length), text.length - 1);
      const message = `This ${what} has a syntax error here. No verdict depends on it.`;
      this.diagnostics.push(
        diagnostic('syntax-error', stream.raw.spanOf(at, at + 1), message, { severity: 'warning' }),
      );
    }
    return { ...stream.unsupported(what, from), isInert: true };
  }

  /** The annotation and PSL comments before the next token that nobody has taken yet. */
  takeComments(): readonly SpecialComment[] {
    const { comments } = this.preprocessed;
    const from = this.nextComment;
    while (comments[this.nextComment]?.at <= this.stream.peek().start) this.nextComment++;
    return comments.slice(from, this.nextComment);
  }
}
