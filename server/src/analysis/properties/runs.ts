import type { Budget } from '../../base/budget.ts';
import { type Aig, type Literal, TRUE } from '../../circuit/aig.ts';
import type { Question } from '../../circuit/system.ts';
import { decide, decideAll } from '../../engines/decide.ts';
import { isFoundAtRandom } from '../../engines/hunter/search.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import { checkAssumptions } from '../exact/vacuity.ts';

const SHORT_RUN = 20;
const SECONDS_FOR_LOOP = 5;

/** Whether the assumptions leave runs for a proof to speak of. With an `objection`, nothing may be called proved. */
export interface RunCheck {
  readonly objection?: string;
  readonly warning?: string;
}

function afterSteps(aig: Aig, count: number): Literal {
  let done = TRUE;
  for (let step = 0; step < count; step++) done = aig.delayed(done);
  return done;
}

/** For safety. Where no loop is found in time, a finite run shows that the assumptions do not contradict each other. */
export async function checkRuns(model: ClosedModel, budget: Budget): Promise<RunCheck> {
  if (model.constraints.length === 0) return {};
  const questions: Question[] = [
    { kind: 'liveness', stuck: TRUE, fairness: [] },
    { kind: 'safety', bad: afterSteps(model.aig, SHORT_RUN) },
  ];
  if (isFoundAtRandom(model.system(), questions[0], budget.share(0.3))) return {};
  const [endless, quick] = await decideAll(model.system(), questions, budget.share(0.5).atMost(SECONDS_FOR_LOOP));
  if (endless.status === 'fails') return {};
  const isOpen = endless.status === 'unknown' && quick.status === 'unknown';
  const short = isOpen ? await decide(model.system(), questions[1], budget) : quick;
  if (endless.status === 'holds' || short.status === 'holds') {
    return { objection: 'no run satisfies the assumptions: every run breaks one sooner or later' };
  }
  if (short.status === 'unknown')
    return { objection: `no run that satisfies the assumptions was found: ${short.reason}` };
  return {
    warning: `the assumptions can be met for ${SHORT_RUN} cycles, but no endless run that meets them was found`,
  };
}

/** For liveness, which speaks of endless fair runs alone. */
export async function checkFairRuns(model: ClosedModel, budget: Budget): Promise<RunCheck> {
  if (model.constraints.length === 0 && model.fairness.length === 0) return {};
  const answer = await checkAssumptions(model, budget);
  if (answer === 'satisfiable') return {};
  const run = 'run satisfies the assumptions and fairness conditions';
  return { objection: answer === 'contradictory' ? `no ${run}` : `it was not shown in time that some ${run}` };
}
