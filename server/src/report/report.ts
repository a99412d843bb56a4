import type { Severity } from '../base/diagnostic.ts';
import type { Candidate, Explanation, GoalKind, Verdict } from '../model/goal.ts';
import type { ReportedInvariant } from '../pipeline/results.ts';

/** Lines and columns count from 1. `file` is relative to the working folder when it lies below it. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Note extends Place {
  readonly message: string;
}

export interface DiagnosticEntry extends Note {
  readonly code: string;
  readonly severity: Severity;
  readonly related?: readonly Note[];
}

export interface CycleEntry extends Place {
  readonly top: string;
  readonly verdict: string;
  readonly signals: readonly string[];
  readonly witness?: Readonly<Record<string, string>>;
  readonly explanation: string;
  readonly waived?: boolean;
}

export interface InvariantEntry extends ReportedInvariant {
  readonly top: string;
}

export interface BoundEntry {
  readonly top: string;
  readonly text: string;
}

export interface TraceEntry {
  readonly cycles: number;
  readonly loopStart?: number;
  /** The signals that matter most, each with its decimal value in every cycle. */
  readonly signals: Readonly<Record<string, readonly string[]>>;
}

export interface GoalEntry extends Place {
  readonly top: string;
  /** These two tell apart the tops of one name: its overrides, and its file if several define it. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly topFile?: string;
  readonly name: string;
  readonly kind: GoalKind;
  readonly verdict: Verdict;
  readonly engine: string;
  readonly assumptions: readonly string[];
  readonly seconds: number;
  readonly reason?: string;
  readonly warnings?: readonly string[];
  readonly guesses?: readonly string[];
  readonly inputs?: readonly string[];
  readonly explanation?: Explanation;
  readonly candidate?: Candidate;
  readonly failure?: 'deadlock' | 'starvation';
  readonly stuck?: readonly string[];
  readonly waits?: readonly (Note & { readonly waiter: string; readonly awaited: string })[];
  readonly trace?: TraceEntry;
}

/** What `--json` prints. Every other format is written from it. */
export interface Report {
  readonly format: 1;
  /** The first of `tops`, or null if there is none. */
  readonly top: string | null;
  readonly tops: readonly string[];
  /** `whole` is equal for the shards that were cut from one list of goals. */
  readonly shard?: { readonly index: number; readonly count: number; readonly whole: string };
  readonly diagnostics: readonly DiagnosticEntry[];
  readonly cycles: readonly CycleEntry[];
  readonly invariants: readonly InvariantEntry[];
  readonly bounds: readonly BoundEntry[];
  readonly goals: readonly GoalEntry[];
}

export const ExitStatus = { clean: 0, failed: 1, badUsage: 2, undecided: 3 } as const;

/** With `--strict`, a run with one of these has not decided what it seems to have. */
const DOUBTFUL_CODES: readonly string[] = ['guessed-assumption', 'unrecognised-port', 'no-goals'];

export function exitStatusOf(report: Report, isStrict = false): number {
  const verdicts = [...report.goals, ...report.cycles.filter((cycle) => !cycle.waived)].map((entry) => entry.verdict);
  if (verdicts.includes('refuted') || report.diagnostics.some((entry) => entry.severity === 'error')) {
    return ExitStatus.failed;
  }
  const isDoubtful = isStrict && report.diagnostics.some(({ code }) => DOUBTFUL_CODES.includes(code));
  return isDoubtful || verdicts.includes('unknown') ? ExitStatus.undecided : ExitStatus.clean;
}
