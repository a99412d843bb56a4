import type { Budget } from '../../base/budget.ts';
import { FALSE, type Literal, literalOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import { decide, decideAll } from '../../engines/decide.ts';
import { finish } from '../../engines/engine.ts';
import { isFoundAtRandom } from '../../engines/hunter/search.ts';
import { neverSeenTrue } from '../../engines/simulation.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import { fairnessOf, staysStuck } from './goals.ts';

export type Satisfiability = 'satisfiable' | 'contradictory' | 'unknown';

const MOST_GUESSES = 8;

/** Whether the same inputs in every cycle satisfy all assumptions, whatever the state. It needs no register's logic. */
function hasConstantRun(model: ClosedModel, budget: Budget): boolean {
  const { aig } = model;
  const wanted = aig.all([
    ...model.constraints.map(({ literal }) => literal),
    ...model.lowering.clockFairness(),
    aig.or(model.inReset, aig.all(fairnessOf(model))),
  ]);
  const inputs = aig.cone([wanted], 'combinational').filter((node) => aig.isInput(node));
  const guesser = new CircuitSolver(aig);
  const checker = new CircuitSolver(aig);
  try {
    // Offering and accepting all the time is what sources and sinks allow.
    let guess = inputs.map(literalOf);
    for (let tries = 0; tries < MOST_GUESSES; tries++) {
      const status = checker.solve([...guess, not(wanted)], { budget });
      if (status !== 'sat') return status === 'unsat';
      const substitute = (node: number): Literal | undefined => {
        if (aig.isAnd(node)) return undefined;
        return aig.isInput(node) ? literalOf(node) : checker.value(literalOf(node)) ? TRUE : FALSE;
      };
      guesser.assert(new Extraction(aig, { into: aig, substitute }).copy(wanted));
      if (guesser.solve([], { budget }) !== 'sat') return false;
      guess = inputs.map((node) => literalOf(node) ^ Number(!guesser.value(literalOf(node))));
    }
    return false;
  } finally {
    guesser.dispose();
    checker.dispose();
  }
}

/** Whether some infinite run meets every constraint and fairness condition. If none does, every proof is empty. */
export async function checkAssumptions(model: ClosedModel, budget: Budget): Promise<Satisfiability> {
  if (hasConstantRun(model, budget)) return 'satisfiable';
  const [system, question] = [model.system(), staysStuck(TRUE, fairnessOf(model))];
  if (isFoundAtRandom(system, question, budget)) return 'satisfiable';
  const { status } = await decide(system, question, budget);
  return status === 'unknown' ? status : status === 'holds' ? 'contradictory' : 'satisfiable';
}

/** The places of the literals that are proved never to be true. */
export async function neverTrue(model: ClosedModel, literals: readonly Literal[], budget: Budget): Promise<number[]> {
  const system = model.system();
  const unseen = finish(neverSeenTrue(system, literals), budget) ?? [];
  const questions = unseen.map((place) => ({ kind: 'safety' as const, bad: literals[place] }));
  const answers = await decideAll(system, questions, budget);
  return unseen.filter((_, index) => answers[index].status === 'holds');
}
