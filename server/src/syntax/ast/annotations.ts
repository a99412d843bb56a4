import type { Identifier, Located, RawText } from './common.ts';
import type { Expression } from './expressions.ts';

export type AnnotationKind =
  ('queue' | 'register' | 'flop' | 'blackbox') | ('environment' | 'channel') | ('property' | 'checker');

export interface AnnotationValue {
  readonly expression: Expression;
  /** As written, for messages. */
  readonly text: string;
}

/** The `.valid(x)` of `source(.valid(x)) in;`. */
export interface AnnotationArgument extends Located {
  readonly name: Identifier;
  readonly value: AnnotationValue;
}

/** A line of a block. Keys, argument names, repeats and required keys are checked by annotations/schema.ts. */
export type AnnotationEntry = Located & { readonly key: Identifier } & (
    | /** `infer;` */ { readonly form: 'flag' }
    | /** `clock clk;` */ { readonly form: 'value'; readonly value: AnnotationValue }
    | /** `sink(.valid(v), .ready(r)) out;` */ {
        readonly form: 'instance';
        readonly arguments: readonly AnnotationArgument[];
        readonly name: Identifier;
      }
  );

/**
 * A block as it applies to one module. A sidecar block with several `module` lines gives one of these for each,
 * and the arguments of that line, such as `.upperBound(2)`, become entries.
 */
export interface Annotation extends Located {
  readonly kind: AnnotationKind;
  /** The word after `annotate`. */
  readonly keyword: Identifier;
  /** From the `module` line of a sidecar; absent in a comment. */
  readonly module?: Identifier;
  /** Empty for `property` and `checker`, whose `body` is left to syntax/temporal. */
  readonly entries: readonly AnnotationEntry[];
  /** All between the first line and `endannotate`, with the `module` lines blanked out. */
  readonly body: RawText;
  /** An error was reported and entries may be missing, so no proof may rest on it. */
  readonly hasErrors: boolean;
}
