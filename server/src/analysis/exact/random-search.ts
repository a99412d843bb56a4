import type { Budget } from '../../base/budget.ts';
import { factsOfLasso } from '../../circuit/simulator.ts';
import { finish } from '../../engines/engine.ts';
import { shorten } from '../../engines/lassos.ts';
import { coneOfInfluence } from '../../engines/reduce/reduction.ts';
import { LoopSearch } from '../../engines/simulation.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Docket } from './docket.ts';
import { fairnessOf, staysStuck } from './goals.ts';

/** How long to go on after the last goal was refuted: whichever of the two ends first. */
export interface Patience {
  readonly runs: number;
  readonly seconds: number;
}

/** Simulates the full circuit, watching all open goals at once. */
export function searchAtRandom(model: ClosedModel, docket: Docket, patience: Patience, budget: Budget): void {
  const goals = docket.open();
  if (goals.length === 0) return;
  const fair = fairnessOf(model);
  const cone = coneOfInfluence({ system: model.system(), questions: goals.map((stuck) => staysStuck(stuck, fair)) });
  const { system } = cone;
  const questions = cone.questions.filter((question) => question.kind === 'liveness');
  const { fairness } = questions[0];
  const copies = new Map(goals.map((stuck, index) => [stuck, questions[index].stuck]));
  const search = new LoopSearch(system, fairness, [...copies.values()]);
  let spell = budget.atMost(patience.seconds);
  for (let count = 1, last = patience.runs; count <= last && !spell.isSpent; count++) {
    const open = docket.open();
    if (open.length === 0) return;
    const watched = open.map((stuck) => copies.get(stuck) ?? stuck);
    const lasso = finish(search.run(watched, count), spell);
    if (!lasso) continue;
    // One short trace for all the goals that are stuck together, rather than a search for each.
    const { always } = factsOfLasso(system.aig, lasso.trace);
    const together = system.aig.all(watched.filter((stuck) => always[stuck]));
    const trace = shorten(system, staysStuck(together, fairness), lasso.trace);
    if (!docket.refute(open[watched.indexOf(lasso.stuck)], 'simulation', cone.traceBack(trace))) continue;
    last = count + patience.runs;
    spell = budget.atMost(patience.seconds);
  }
}
