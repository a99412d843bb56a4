import type { Span } from '../../base/source.ts';

export interface Located {
  readonly span: Span;
}

/** A name as written. An escaped identifier has lost its backslash and closing space. */
export interface Identifier extends Located {
  readonly name: string;
  /** Where the name is spelled when that is in the body of a macro; `span` is then the macro's use. */
  readonly spelling?: Span;
}

/** Valid text that the tree has no form for. It stands for an expression, a type, a statement or an item. */
export interface Unsupported extends Located {
  readonly kind: 'unsupported';
  /** A noun phrase such as "class declaration". */
  readonly what: string;
  /** Every name inside, so that a reader can assume the worst about what it drives. */
  readonly names: readonly Identifier[];
  readonly raw: RawText;
  /** It declares a type or the like, and can neither drive a signal nor state a goal: a class, a covergroup. */
  readonly isInert?: boolean;
  /** It has a syntax error, which has been reported. */
  readonly isBroken?: boolean;
}

/** Preprocessed text that is left for another parser. Comments in it are blanked out. */
export interface RawText extends Located {
  readonly text: string;
  /** Maps a range of `text` to the file as written. */
  spanOf(start: number, end: number): Span;
  /** Where a range is spelled, if it comes from the body of a macro. */
  spellingOf?(start: number, end: number): Span | undefined;
}
