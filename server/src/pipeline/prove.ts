import { NO_INVARIANTS } from '../analysis/invariants/types.ts';
import type { LivenessCache } from '../analysis/liveness/cache.ts';
import { proveProperties } from '../analysis/properties/prove.ts';
import type { Budget } from '../base/budget.ts';
import { counted } from '../base/wording.ts';
import type { Design, Module } from '../circuit/netlist.ts';
import type { Goal } from '../model/goal.ts';
import { queueAnnotationOf } from '../model/queue-sites.ts';
import { writeTestbench } from '../model/testbench.ts';
import { proveContracts } from './contract-stage.ts';
import { type Designs, obstacleIn } from './designs.ts';
import { goalSitesOf, selectGoals, sharingNames } from './goals.ts';
import { reportedInvariants } from './invariant-results.ts';
import { Ledger } from './ledger.ts';
import { LivenessStage } from './liveness-stage.ts';
import type { ProveOptions, ProveResult, Target } from './results.ts';

function describeGuess(module: Module): string {
  const packets = counted(queueAnnotationOf(module)?.upperBound ?? 0, 'packet');
  return `\`${module.name}\` is a queue of at most ${packets} (inferred, and proved)`;
}

function withTestbench(goal: Goal, { top }: Design, { parameters }: Target): Goal {
  if (goal.verdict !== 'refuted' || !goal.waveform || goal.testbench) return goal;
  return { ...goal, testbench: writeTestbench(top, goal.waveform, { goal: goal.name, parameters }) };
}

/** Contracts first, since liveness rests on them, and then assertions. Each stage leaves time for those after it. */
export async function proveTop(
  designs: Designs,
  cache: LivenessCache,
  target: Target,
  options: ProveOptions,
  budget: Budget,
): Promise<ProveResult> {
  const written = designs.formal(target);
  const { design, queues: guessed } = await designs.withGuesses(written, budget.share(0.3));
  const sites = goalSitesOf(design);
  const ledger = new Ledger(selectGoals(sites, options), options);
  const obstacle = obstacleIn(design);
  if (obstacle) ledger.giveUp(ledger.open(), obstacle);
  ledger.giveUp(sharingNames(sites), 'several goals have this name: rename one of them');

  const hasProperties = ledger.open('assertion', 'cover').length > 0;
  const hasLiveness = ledger.open('liveness').length > 0;
  const queues = await proveContracts(
    design,
    designs.contracts,
    ledger,
    budget.share(hasLiveness || hasProperties ? 0.4 : 1),
  );
  const { engine = 'auto' } = options;
  const context = {
    design,
    parameters: target.parameters,
    queues,
    assumptions: guessed.map(describeGuess),
    engine,
    cache,
    networks: designs.networks,
  };
  const invariants = hasLiveness
    ? await new LivenessStage(context, ledger).run(budget.share(hasProperties ? 0.5 : 1))
    : undefined;
  if (hasProperties) {
    ledger.begin('proving assertions');
    const onGoal = (goal: Goal): void => ledger.record(withTestbench(goal, design, target));
    await proveProperties(design, budget, { select: (site) => ledger.isWanted(site), onGoal });
  }
  ledger.giveUp(ledger.open(), budget.isSpent ? budget.reason : 'no method applies');
  return {
    ...target,
    diagnostics: [...written.diagnostics, ...ledger.diagnostics],
    invariants: reportedInvariants(invariants ?? NO_INVARIANTS),
    goals: ledger.goals,
    goalNames: sites.map(({ name }) => name),
  };
}
