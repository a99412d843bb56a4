import { remember } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import type { Identifier, RawText, TypeKeyword, Unsupported } from './ast/index.ts';
import { neverNames, typeKeywords } from './keywords.ts';
import { sliceRawText, type Token, tokenize } from './lexer.ts';
import { readingLimits } from './limits.ts';

export const bracketDepths: ReadonlyMap<string, number> = new Map([
  ...['(', '[', '{', "'{"].map((text) => [text, 1] as const),
  ...[')', ']', '}'].map((text) => [text, -1] as const),
]);

/** An array that has grown keeps room for 16 more elements, which adds up in a large tree. */
export function fitted<Element>(elements: Element[]): Element[] {
  return elements.slice();
}

/** Thrown by parsers over a `TokenStream`; their entry points turn it into a diagnostic. */
export class ParseError extends Error {
  constructor(
    message: string,
    readonly span: Span,
    readonly code: 'syntax-error' | 'limit-exceeded' = 'syntax-error',
  ) {
    super(message);
  }
}

/** Text that is wrong beyond doubt, even if the permissive grammar takes it. */
export class InvalidText extends ParseError {}

/** Text that the standard forbids, but that has one clear meaning and that other tools take. */
export class ToleratedText extends ParseError {}

export class TokenStream {
  readonly tokens: readonly Token[];
  /** Index of the next token. Save and restore it to backtrack. */
  position = 0;
  readonly asides: RawText[] = [];
  private depth = 0;
  /** A workspace keeps its trees, so they share the string of each name. */
  private readonly names = new Map<string, string>();
  /** The index after each bracket that was looked past, so that many unclosed ones cost one scan. */
  private readonly bracketEnds = new Map<number, number>();
  private readonly typeWordsUsedAsNames = new Set<string>();

  constructor(readonly raw: RawText) {
    this.tokens = tokenize(raw.text);
  }

  get isAtEnd(): boolean {
    return this.peek().kind === 'end';
  }

  peek(ahead = 0): Token {
    const { tokens } = this;
    const index = this.position + ahead;
    return tokens[index < 0 ? 0 : index < tokens.length ? index : tokens.length - 1];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** Whether these tokens come next. */
  at(first: string, second?: string, third?: string): boolean {
    if (this.peek().text !== first) return false;
    return (
      (second === undefined || this.peek(1).text === second) && (third === undefined || this.peek(2).text === third)
    );
  }

  accept(first: string, second?: string, third?: string): boolean {
    if (!this.at(first, second, third)) return false;
    this.position += second === undefined ? 1 : third === undefined ? 2 : 3;
    return true;
  }

  /** Takes the next token if it is one of `words`. */
  acceptOneOf<Word extends string>(words: ReadonlySet<Word>): Word | undefined {
    const word = this.peek().text as Word;
    if (!words.has(word)) return undefined;
    this.position++;
    return word;
  }

  /** Whether a token can be a name. Words that only SystemVerilog reserves can, since Verilog designs use them. */
  atName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === 'escaped' || (kind === 'identifier' && !neverNames.has(text));
  }

  expect(text: string): Token {
    return this.at(text) ? this.next() : this.fail(`\`${text}\``);
  }

  /** A missing `;` is reported where it belongs, not at the next line. */
  expectSemicolon(): void {
    if (this.accept(';')) return;
    const previous = this.peek(-1);
    if (!/[\r\n]/.test(this.raw.text.slice(previous.end, this.peek().start)) && !this.isAtEnd) this.fail('`;`');
    throw new ParseError(`Expected \`;\` after \`${previous.text}\`.`, this.spanOf(previous));
  }

  /** Takes tokens up to and including `closer`, outside brackets. */
  skipPast(closer: string): void {
    while (!this.accept(closer)) {
      if (this.isAtEnd || this.at('endmodule')) this.fail(`\`${closer}\``);
      if (bracketDepths.get(this.peek().text) === 1) this.skipBrackets();
      else this.next();
    }
  }

  /** The `: name` after `begin`, `end` and their kin. */
  label(): Identifier | undefined {
    return this.accept(':') ? this.identifier() : undefined;
  }

  expectEnd(): void {
    if (!this.isAtEnd) this.fail('nothing more');
  }

  identifier(): Identifier {
    const { kind } = this.peek();
    if (kind !== 'identifier' && kind !== 'escaped') this.fail('a name');
    return this.identifierOf(this.next());
  }

  /** An identifier that is no reserved word. */
  name(): Identifier {
    if (!this.atName()) this.fail('a name');
    const token = this.next();
    if (typeKeywords.has(token.text as TypeKeyword)) this.typeWordsUsedAsNames.add(token.text);
    return this.identifierOf(token);
  }

  /** After Verilog's `reg bit;`, `bit` is a signal and no longer a type. */
  isUsedAsName(typeWord: string): boolean {
    return this.typeWordsUsedAsNames.has(typeWord);
  }

  identifierOf(token: Token): Identifier {
    const written = token.kind === 'escaped' ? token.text.slice(1) : token.text;
    const name = remember(this.names, written, () => written);
    const span = this.spanOf(token);
    const spelling = this.raw.spellingOf?.(token.start, token.end);
    return spelling ? { name, span, spelling } : { name, span };
  }

  commaSeparated<Element>(read: () => Element): Element[] {
    const elements = [read()];
    while (this.accept(',')) elements.push(read());
    return fitted(elements);
  }

  /** Guards a recursive rule, so that deep input is refused before the stack runs out. */
  nested<Result>(read: () => Result): Result {
    if (this.depth >= readingLimits.nesting) {
      const message = `This is nested more than ${readingLimits.nesting} levels deep, which is Weft's limit on nesting.`;
      throw new InvalidText(message, this.spanOf(this.peek()), 'limit-exceeded');
    }
    this.depth++;
    try {
      return read();
    } finally {
      this.depth--;
    }
  }

  /** How far ahead the token after the bracket that opens at `ahead` is. */
  afterBrackets(ahead: number): number {
    const start = this.position + ahead;
    if (bracketDepths.get(this.peek(ahead).text) !== 1) return this.peek(ahead).kind === 'end' ? ahead : ahead + 1;
    const open = [start];
    for (let index = start + 1; open.length > 0; index++) {
      const known = this.bracketEnds.get(open[open.length - 1]);
      const { text, kind } = this.tokens[index];
      const depth = bracketDepths.get(text);
      if (known !== undefined) {
        open.pop();
        index = known - 1;
      } else if (kind === 'end') for (const unclosed of open.splice(0)) this.bracketEnds.set(unclosed, index);
      else if (depth === 1) open.push(index);
      else if (depth === -1) this.bracketEnds.set(open.pop() ?? start, index + 1);
    }
    return (this.bracketEnds.get(start) ?? start) - this.position;
  }

  /** Takes a bracket with all that it holds. */
  skipBrackets(): void {
    const from = this.position;
    const opening = this.peek();
    this.position += this.afterBrackets(0);
    if (this.isAtEnd && bracketDepths.get(this.peek(-1).text) !== -1) {
      this.position = from + 1;
      throw new ParseError(`This \`${opening.text}\` is never closed.`, this.spanOf(opening));
    }
  }

  /** Stands for the tokens from index `from` to the last one taken. */
  unsupported(what: string, from: number): Unsupported {
    const names: Identifier[] = [];
    for (let index = from; index < this.position; index++) {
      if (this.atName(index - this.position)) names.push(this.identifierOf(this.tokens[index]));
    }
    const raw = this.rawFrom(this.tokens[from]);
    return { kind: 'unsupported', what, names, raw, span: raw.span };
  }

  /** Throws "Expected …, found …" at the next token. */
  fail(expected: string): never {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the end' : `\`${token.text}\``;
    throw new ParseError(`Expected ${expected}, found ${found}.`, this.spanOf(token));
  }

  spanOf(token: Token): Span {
    return this.raw.spanOf(token.start, token.end);
  }

  /** From `first` to the last token taken. */
  spanFrom(first: Token): Span {
    return this.raw.spanOf(first.start, this.endAfter(first));
  }

  textFrom(first: Token): string {
    return this.raw.text.slice(first.start, this.endAfter(first));
  }

  rawFrom(first: Token): RawText {
    return sliceRawText(this.raw, first.start, this.endAfter(first));
  }

  /** Keeps the text from `first` to here among the asides, since the tree may leave out names in it. */
  setAside(first: Token): void {
    const isLiteral = this.peek(-1) === first && (first.kind === 'number' || first.kind === 'string');
    if (!isLiteral) this.asides.push(this.rawFrom(first));
  }

  private endAfter(first: Token): number {
    return Math.max(first.start, this.tokens[this.position - 1]?.end ?? 0);
  }
}
