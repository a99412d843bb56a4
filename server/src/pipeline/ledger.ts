import { uniqueBy } from '../base/collections.ts';
import { type Diagnostic, type DiagnosticCode, diagnostic, type Fix } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import type { Goal, GoalKind, GoalSite } from '../model/goal.ts';
import { goalKey, partiesOf } from '../model/goal.ts';
import type { ProveOptions } from './results.ts';

const REFUTATION_CODES: Readonly<Record<GoalKind, DiagnosticCode>> = {
  liveness: 'deadlock',
  contract: 'false-annotation',
  assertion: 'assertion-refuted',
  cover: 'unreachable-cover',
};

/** About the diagnostic of a refutation. */
interface Remarks {
  /** Where it is shown, if not at the goal. */
  readonly fault?: Span;
  readonly fixes?: readonly Fix[];
}

/** The goals of one run, and their verdicts so far. None is lost: what is left open at the end is `unknown`. */
export class Ledger {
  private readonly verdicts: Map<string, Goal> = new Map();
  private readonly remarks: Map<string, Remarks> = new Map();
  private readonly wanted: ReadonlySet<string>;
  private stage = '';

  constructor(
    readonly sites: readonly GoalSite[],
    private readonly listeners: Pick<ProveOptions, 'onGoal' | 'onProgress'>,
  ) {
    this.wanted = new Set(sites.map(goalKey));
  }

  isWanted(site: GoalSite): boolean {
    return this.wanted.has(goalKey(site));
  }

  isOpen(site: GoalSite): boolean {
    return this.isWanted(site) && !this.verdicts.has(goalKey(site));
  }

  open(...kinds: readonly GoalKind[]): GoalSite[] {
    return this.sites.filter((site) => (kinds.length === 0 || kinds.includes(site.kind)) && this.isOpen(site));
  }

  begin(stage: string): void {
    this.stage = stage;
    this.listeners.onProgress?.({ stage, done: this.verdicts.size, total: this.sites.length });
  }

  record(goal: Goal, remarks: Remarks = {}): void {
    if (!this.isOpen(goal)) return;
    this.verdicts.set(goalKey(goal), goal);
    this.remarks.set(goalKey(goal), remarks);
    this.listeners.onGoal?.(goal);
    this.begin(this.stage);
  }

  giveUp(sites: readonly GoalSite[], reason: string): void {
    for (const { name, kind, span } of sites) {
      this.record({ name, kind, span, verdict: 'unknown', reason, assumptions: [], seconds: 0 });
    }
  }

  /** Takes over the warnings that a recorded verdict has got since. */
  amend(goal: Goal): void {
    const recorded = this.verdicts.get(goalKey(goal));
    if (recorded && goal.warnings) this.verdicts.set(goalKey(goal), { ...recorded, warnings: goal.warnings });
  }

  warn(site: GoalSite, warning: string): void {
    const goal = this.verdicts.get(goalKey(site));
    if (goal) this.verdicts.set(goalKey(site), { ...goal, warnings: [...(goal.warnings ?? []), warning] });
  }

  get goals(): Goal[] {
    return uniqueBy(this.sites, goalKey).flatMap((site) => this.verdicts.get(goalKey(site)) ?? []);
  }

  get diagnostics(): Diagnostic[] {
    return this.goals.flatMap((goal) => {
      const warnings = (goal.warnings ?? []).map((text) =>
        diagnostic('vacuous', goal.span, `\`${goal.name}\`: ${text}`),
      );
      if (goal.verdict !== 'refuted') return warnings;
      const { fault, fixes } = this.remarks.get(goalKey(goal)) ?? {};
      const related = fault
        ? [{ span: goal.span, message: `with the parameters of \`${goal.name}\`` }]
        : goal.blockage?.waits.map(({ span, text }) => ({ span, message: text }));
      const named = goal.inputs ? `${goal.reason} (\`${goal.name}\`)` : `\`${goal.name}\`: ${goal.reason}`;
      const message = goal.reason.includes(`\`${goal.name}\``) ? goal.reason : named;
      const involves = goal.blockage?.kind === 'deadlock' ? partiesOf(goal.name, goal.blockage) : undefined;
      return [
        diagnostic(REFUTATION_CODES[goal.kind], fault ?? goal.span, message, { related, fixes, involves }),
        ...warnings,
      ];
    });
  }
}
