import type { Budget } from '../../base/budget.ts';
import { type Literal, not } from '../../circuit/aig.ts';
import { sampleTrace } from '../../circuit/simulator.ts';
import type { SafetyQuestion, TransitionSystem } from '../../circuit/system.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import { type Engine, HOLDS, satisfiable, type Work } from '../engine.ts';
import type { Cube } from './frames.ts';
import { Ic3, initialCube } from './ic3.ts';
import { nextOf } from './steps.ts';

/** Throws unless the states outside the cubes are never bad and step only to each other. It shares no solver code with IC3. */
export function* checkClosed(
  system: TransitionSystem,
  excluded: readonly Cube[],
  bad: Literal,
  budget: Budget,
): Work<void> {
  const solver = new CircuitSolver(system.aig);
  try {
    for (const literal of [...system.constraints, ...system.invariants]) solver.assert(literal);
    for (const cube of excluded) solver.addClause(cube.map(not));
    if (yield* satisfiable(solver, [bad], budget)) throw new Error('its invariant allows a bad state');
    for (const cube of excluded) {
      const entered = cube.map((literal) => nextOf(system.aig, literal));
      if (yield* satisfiable(solver, entered, budget)) throw new Error('its invariant is not inductive');
      yield;
    }
  } finally {
    solver.dispose();
  }
}

/** Throws unless the cubes prove that `bad` is unreachable. */
export function* checkInvariant(
  system: TransitionSystem,
  excluded: readonly Cube[],
  bad: Literal,
  budget: Budget,
): Work<void> {
  const initial = new Set(initialCube(system.aig));
  if (!excluded.every((cube) => cube.some((literal) => initial.has(not(literal))))) {
    throw new Error('its invariant excludes an initial state');
  }
  yield* checkClosed(system, excluded, bad, budget);
}

/** Several questions are taken as one, so that each strengthens the others. Lemmas stay when one of them fails. */
export function ic3Engine(thorough: boolean): Engine<SafetyQuestion> {
  return function* (system, batch, budget) {
    const { aig } = system;
    const ic3 = new Ic3(system, { thorough });
    for (let open = batch.open(); open.length > 0; open = batch.open()) {
      const literals = open.map((index) => batch.questions[index].bad);
      const bad = aig.any(literals);
      const result = yield* ic3.search(bad, () => batch.open().length < open.length);
      if (!result) continue;
      if ('excluded' in result) {
        yield* checkInvariant(system, result.excluded, bad, budget);
        for (const index of open) batch.settle(index, HOLDS);
        return;
      }
      const reached = sampleTrace(aig, result.trace, literals).at(-1) ?? [];
      if (!reached.includes(true)) throw new Error('its trace reaches no bad state');
      for (const [place, index] of open.entries())
        if (reached[place]) batch.settle(index, { status: 'fails', ...result });
    }
  };
}
