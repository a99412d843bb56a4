import type { Diagnostic } from '../../base/diagnostic.ts';
import type { SourceText, Span } from '../../base/source.ts';
import type { NetType } from '../ast/index.ts';
import type { Macro } from './macros.ts';
import type { MappedText } from './mapped-text.ts';

/** What the preprocessor needs from outside the file. */
export interface PreprocessorHost {
  /** A macro from the settings or from a file that is read earlier. */
  inheritedMacro(name: string): Macro | undefined;
  /** The last resort for a macro that is used, not merely tested, without being defined. */
  strayMacro(name: string): Macro | undefined;
  /** May throw an `InputError`. */
  include(path: string, fromFile: string): SourceText | undefined;
}

export interface MacroUse {
  readonly name: string;
  /** Of the name where it is spelled, without its backtick. */
  readonly span: Span;
  readonly macro: Macro | undefined;
}

/** A comment that means something to Weft, with its macros expanded. */
export interface SpecialComment {
  readonly kind: 'annotation' | 'psl';
  /** Where it stood in the preprocessed text. */
  readonly at: number;
  readonly raw: MappedText;
}

export interface Preprocessed {
  /** Comments, directives and inactive text are blanked out, so a file without macros keeps its offsets. */
  readonly output: MappedText;
  readonly comments: readonly SpecialComment[];
  readonly definitions: readonly Macro[];
  /** What this file leaves defined, or undefined, for the files after it. */
  readonly finalMacros: ReadonlyMap<string, Macro | undefined>;
  readonly macroUses: readonly MacroUse[];
  readonly includes: readonly { readonly span: Span; readonly file: string }[];
  readonly inactiveRegions: readonly Span[];
  readonly netTypeChanges: readonly { readonly at: number; readonly netType: NetType | 'none' }[];
  /** Places in the preprocessed text where something was left out, in ascending order. */
  readonly damage: readonly number[];
  readonly diagnostics: readonly Diagnostic[];
}
