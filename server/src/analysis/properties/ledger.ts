import { dependsOnUnmodelled } from '../../base/wording.ts';
import type { Literal } from '../../circuit/aig.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Goal, Outcome } from '../../model/goal.ts';
import type { AppliedAssumptions } from './assume.ts';
import { type Placed, siteOf } from './sites.ts';

export const VACUOUS = 'it holds vacuously: no run triggers it';

interface Remarks {
  /** Whether the verdict rests on the fairness conditions too. */
  readonly usesFairness?: boolean;
  readonly assumptions?: readonly string[];
  readonly warnings?: readonly (string | undefined)[];
}

/** The model that all properties share, and the verdicts given so far. */
export class Ledger {
  readonly goals: Map<Placed, Goal> = new Map();
  private readonly start = performance.now();
  private readonly everyAssumption: readonly string[];
  private readonly safetyAssumptions: readonly string[];

  constructor(
    readonly model: ClosedModel,
    readonly applied: AppliedAssumptions,
    private readonly onGoal?: (goal: Goal) => void,
  ) {
    this.everyAssumption = model.assumptions;
    this.safetyAssumptions = model.safetyAssumptions;
  }

  /** The first verdict on a property stands. */
  settle(placed: Placed, outcome: Outcome, remarks: Remarks = {}): void {
    if (this.goals.has(placed)) return;
    const warnings = (remarks.warnings ?? []).filter((warning) => warning !== undefined);
    const shared = remarks.usesFairness ? this.everyAssumption : this.safetyAssumptions;
    const goal: Goal = {
      ...siteOf(placed),
      ...outcome,
      assumptions: remarks.assumptions ? [...shared, ...remarks.assumptions] : shared,
      seconds: (performance.now() - this.start) / 1000,
      ...(warnings.length > 0 && { warnings }),
    };
    this.goals.set(placed, goal);
    this.onGoal?.(goal);
  }

  giveUp(placed: Placed, reason: string): void {
    this.settle(placed, { verdict: 'unknown', reason });
  }

  /** Why a run of the model, as far as the roots see it, may be no run of the design. */
  doubtAbout(roots: readonly Literal[]): string | undefined {
    const gap = this.model.unsupportedIn(roots);
    return gap ? dependsOnUnmodelled(gap.message) : this.applied.ignored?.message;
  }
}
