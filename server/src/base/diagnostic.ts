import { analysisCodes } from './catalogue/analysis.ts';
import { cycleCodes } from './catalogue/cycles.ts';
import { elaborationCodes } from './catalogue/elaboration.ts';
import { propertyCodes } from './catalogue/properties.ts';
import { syntaxCodes } from './catalogue/syntax.ts';
import type { Span } from './source.ts';

export type Severity = 'error' | 'warning' | 'information' | 'hint';

export const catalogue = { ...syntaxCodes, ...elaborationCodes, ...cycleCodes, ...propertyCodes, ...analysisCodes };

export type DiagnosticCode = keyof typeof catalogue;

export interface RelatedPlace {
  readonly span: Span;
  readonly message: string;
}

export interface TextEdit {
  readonly span: Span;
  readonly text: string;
}

export interface Fix {
  readonly title: string;
  readonly edits: readonly TextEdit[];
}

export interface Diagnostic {
  readonly code: DiagnosticCode;
  readonly severity: Severity;
  readonly span: Span;
  readonly message: string;
  readonly related?: readonly RelatedPlace[];
  readonly fixes?: readonly Fix[];
  /** A deadlocked goal, and then all that is stuck with it. Diagnostics of one top that share one tell of the same deadlock. */
  readonly involves?: readonly string[];
}

export function diagnostic(
  code: DiagnosticCode,
  span: Span,
  message: string,
  extra: Partial<Pick<Diagnostic, 'severity' | 'related' | 'fixes' | 'involves'>> = {},
): Diagnostic {
  return { code, severity: catalogue[code].severity, span, message, ...extra };
}

/** Bad usage or unreadable input, which has no place in a source file. */
export class InputError extends Error {}
