import type { Cycle } from '../analysis/cycles/types.ts';
import type { Diagnostic } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import type { BusSummary } from '../environment/types.ts';
import type { Goal, GoalSite } from '../model/goal.ts';

/** A top module with its parameter overrides, each a Verilog expression. */
export interface Target {
  readonly top: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** Where a name is defined twice, the definition nearest to this file counts. */
  readonly file?: string;
}

export interface ReportedInvariant {
  readonly text: string;
  /** The terms sum to `constant`. */
  readonly terms: Readonly<Record<string, number>>;
  readonly constant: number;
}

/** A queue or register, with what is invariant about it: the few sentences that matter come first. */
export interface Subject {
  readonly name: string;
  readonly kind: 'queue' | 'register';
  /** The instance's or register's name where it is declared. Instances of one module share it. */
  readonly span: Span;
  readonly facts: readonly string[];
}

export interface CheckResult {
  readonly top: string;
  /** The top module's name. */
  readonly span: Span;
  readonly diagnostics: readonly Diagnostic[];
  readonly cycles: readonly Cycle[];
  readonly invariants: readonly ReportedInvariant[];
  /** Invariants that are no equations, such as `credits ≤ 3`. */
  readonly bounds: readonly string[];
  readonly subjects: readonly Subject[];
  readonly goals: readonly GoalSite[];
  readonly buses: readonly BusSummary[];
}

export interface CheckOptions {
  /** Adds hints with quick fixes that write annotations, and the goals that only `FORMAL` brings in. */
  readonly forEditor?: boolean;
  /** Called with a first result if loops remain for the model checker. The final result replaces it. */
  readonly onQuickAnswer?: (result: CheckResult) => void;
}

export interface ProveResult extends Target {
  /** Those of the front end, and one for each refuted or vacuous goal. */
  readonly diagnostics: readonly Diagnostic[];
  readonly invariants: readonly ReportedInvariant[];
  readonly goals: readonly Goal[];
  /** Of every goal of the design, chosen or not. */
  readonly goalNames: readonly string[];
}

export type EngineChoice = 'auto' | 'events' | 'averages' | 'exact' | 'simulation';

export interface ProveOptions {
  /** Goal names, in which `*` and `?` are wildcards. All goals if absent. */
  readonly goals?: readonly string[];
  readonly kinds?: readonly GoalSite['kind'][];
  readonly engine?: EngineChoice;
  /** Each `assume` below the top is a goal, and is not assumed. */
  readonly assertAssumptions?: boolean;
  /** `index` counts from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  readonly onProgress?: (progress: Progress) => void;
  /** Called once for each goal, as its verdict becomes final. */
  readonly onGoal?: (goal: Goal) => void;
}

export interface Progress {
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}
