import type { Budget } from '../../base/budget.ts';
import type { Diagnostic } from '../../base/diagnostic.ts';
import type { SourceText, Span } from '../../base/source.ts';

export type CycleVerdict = 'safe' | 'safe-when-reachable' | 'unsafe' | 'unknown';

/** Bits that depend on themselves. Loops through the same signals that have the same verdict are one entry. */
export interface Cycle {
  readonly verdict: CycleVerdict;
  /** `a`, `u.b[2]` */
  readonly signals: readonly string[];
  /** Of its diagnostic: an assignment in the loop, as far out in the hierarchy as it goes. */
  readonly span: Span;
  /** Inputs and registers in decimal, in a cycle that leaves it unsettled. Only for `unsafe`. */
  readonly witness?: Readonly<Record<string, string>>;
  /** Plain sentences, with names in backticks. */
  readonly explanation: string;
  /** A comment says that it is deliberate, so it must not change the exit status. */
  readonly waived?: boolean;
}

export interface CycleReport {
  readonly cycles: readonly Cycle[];
  /** For every cycle, safe ones as hints, and for driver conflicts, inferred latches and floating nets. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface CycleOptions {
  /** For waiver comments. */
  readonly source: (file: string) => SourceText;
  readonly budget: Budget;
  /** Called before the model checker starts, if it is needed at all. The final report replaces this one. */
  readonly onQuickAnswer?: (report: CycleReport) => void;
  /** As in `DecideOptions`. */
  readonly workers?: number;
}
