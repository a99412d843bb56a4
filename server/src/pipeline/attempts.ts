// Tries goals in one environment after another: with other agents, without guesses, with inputs held still.
import type { LivenessCache } from '../analysis/liveness/cache.ts';
import { proveProperties } from '../analysis/properties/prove.ts';
import type { Budget } from '../base/budget.ts';
import type { Design } from '../circuit/netlist.ts';
import type { Patience } from '../engines/hunter/search.ts';
import { closeDesign, environmentOf } from '../environment/close.ts';
import { freeInputsOf } from '../environment/free-inputs.ts';
import type { Detail, Variant } from '../environment/types.ts';
import { type Goal, type GoalSite, goalKey } from '../model/goal.ts';
import { writeTestbench } from '../model/testbench.ts';
import { proveContracts } from './contract-stage.ts';
import type { Designs } from './designs.ts';
import { Ledger } from './ledger.ts';
import { LivenessStage } from './liveness-stage.ts';
import type { NetworkFindings } from './networks.ts';
import type { EngineChoice, Target } from './results.ts';

/** A look for the failures that are easy to find. */
export const GLANCE: Patience = { batches: 32, seconds: 0.5, seed: 101 };
const FIRST_HUNT: Patience = { batches: 128, seconds: 1.5, seed: 102 };
const ENDLESS: Patience = { batches: Infinity, seconds: Infinity, seed: 103 };
const MOST_SECONDS_WITH_MANY = 4;

export interface AttemptContext {
  /** Closed, in the environment that verdicts are about. */
  readonly design: Design;
  readonly designs: Designs;
  readonly cache: LivenessCache;
  readonly target: Target;
  readonly engine: EngineChoice;
  /** Sentences that every proof of liveness rests on, beside those of the model. */
  readonly assumptions: readonly string[];
  onStage(stage: string): void;
}

type Listener = (goal: Goal) => void;

/** Whether the verdict says that no run does something, and so gets weaker with each assumption. */
export const isUniversal = ({ kind, verdict }: Goal): boolean => verdict === (kind === 'cover' ? 'refuted' : 'proved');

/** Whether the verdict is a run, which stays one whatever else the environment might do. */
export const isWitnessed = (goal: Goal): boolean => goal.verdict !== 'unknown' && !isUniversal(goal);

export class Attempts {
  /** Those of the design's own environment, if it came to finding them. */
  findings: NetworkFindings | undefined;

  constructor(readonly context: AttemptContext) {}

  get hasFreeInputs(): boolean {
    return freeInputsOf(this.context.design, () => true).length > 0;
  }

  /** The goals that simulation settles. */
  async hunt(
    variant: Variant,
    sites: readonly GoalSite[],
    patience: Patience,
    budget: Budget,
    onGoal?: Listener,
  ): Promise<Goal[]> {
    const notify: Listener = (goal) => isWitnessed(goal) && onGoal?.(goal);
    return (await this.run(variant, sites, budget, notify, patience)).filter(isWitnessed);
  }

  /**
   * A verdict for each goal. Agents that remember each transaction are costly to prove with, so they first hunt, with few
   * and with many open. Agents that only count get the first try at a proof, with many open and then with few.
   */
  async decide(variant: Variant, sites: readonly GoalSite[], budget: Budget, onGoal?: Listener): Promise<Goal[]> {
    const { design, engine } = this.context;
    const { hasDetail } = environmentOf(design);
    const settled = new Map<string, Goal>();
    const open = (): GoalSite[] => sites.filter((site) => !settled.has(goalKey(site)));
    const keep = (goals: readonly Goal[]): void => {
      for (const goal of goals) settled.set(goalKey(goal), goal);
    };
    const deep: Variant = { ...variant, detail: 'deep' };
    if (hasDetail || engine === 'simulation')
      keep(await this.hunt(variant, open(), FIRST_HUNT, budget.share(0.3), onGoal));
    if (hasDetail) keep(await this.hunt(deep, open(), FIRST_HUNT, budget.share(0.2), onGoal));
    if (engine === 'simulation') {
      if (hasDetail) keep(await this.hunt(deep, open(), ENDLESS, budget.share(0.3), onGoal));
      keep(await this.run(variant, open(), budget, onGoal, ENDLESS));
      return [...settled.values()];
    }
    if (hasDetail) {
      const prove = (detail: Detail, share: Budget, counts: (goal: Goal) => boolean): Promise<Goal[]> =>
        this.run({ ...variant, detail }, open(), share, (goal) => counts(goal) && onGoal?.(goal));
      const withMany = await prove('counted', budget.share(0.15).atMost(MOST_SECONDS_WITH_MANY), isUniversal);
      keep(withMany.filter(isUniversal));
      // A failure that goes away with few transactions open may be real, so the lower bound must not hide it.
      const suspects = new Set(withMany.filter(isWitnessed).map(goalKey));
      const counts = (goal: Goal): boolean => isUniversal(goal) && !suspects.has(goalKey(goal));
      const withFew = await prove('few', budget.share(0.5), counts);
      keep(withFew.filter(counts));
      const needMany = withFew.filter((goal) => isUniversal(goal) && !counts(goal));
      keep(await this.run(deep, needMany, budget.share(needMany.length / open().length), onGoal));
      keep((await prove('watched', budget.share(0.6), isUniversal)).filter(isUniversal));
    }
    keep(await this.run(variant, open(), budget, onGoal));
    return [...settled.values()];
  }

  private async run(
    variant: Variant,
    sites: readonly GoalSite[],
    budget: Budget,
    onGoal?: Listener,
    huntOnly?: Patience,
  ): Promise<Goal[]> {
    if (sites.length === 0) return [];
    const { designs, target, engine, cache, assumptions, onStage } = this.context;
    const isUsual = Object.keys(variant).length === 0;
    const design = isUsual
      ? this.context.design
      : closeDesign(this.context.design, { ...environmentOf(this.context.design).variant, ...variant });
    const ledger = new Ledger(sites, { onGoal, onProgress: ({ stage }) => onStage(stage) });
    const hasProperties = ledger.open('assertion', 'cover').length > 0;
    if (ledger.open('liveness').length > 0) {
      const queues = await proveContracts(design, designs.contracts, ledger, budget.share(0.4));
      const context = {
        design,
        parameters: target.parameters,
        queues,
        assumptions,
        engine,
        cache,
        networks: designs.networks,
      };
      const stage = new LivenessStage(context, ledger);
      const share = budget.share(hasProperties ? 0.5 : 1);
      const findings = await (huntOnly ? stage.hunt(huntOnly, share) : stage.run(share));
      if (isUsual) this.findings ??= findings;
    }
    if (hasProperties) {
      ledger.begin(huntOnly ? 'looking for a failure' : 'proving assertions');
      const record = (goal: Goal): void => ledger.record(withTestbench(goal, design, target));
      await proveProperties(design, budget, { select: (site) => ledger.isWanted(site), onGoal: record, huntOnly });
    }
    const unfound = huntOnly && !budget.signal?.aborted ? 'simulation found no failure, and cannot prove' : undefined;
    ledger.giveUp(ledger.open(), unfound ?? (budget.isSpent ? budget.reason : 'no method applies'));
    return ledger.goals;
  }
}

function withTestbench(goal: Goal, { top }: Design, { parameters }: Target): Goal {
  if (goal.verdict !== 'refuted' || !goal.waveform || goal.testbench) return goal;
  return { ...goal, testbench: writeTestbench(top, goal.waveform, { goal: goal.name, parameters }) };
}
