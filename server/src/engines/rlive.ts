import { type Aig, FALSE, type Literal, literalOf, not } from '../circuit/aig.ts';
import { Simulator } from '../circuit/simulator.ts';
import type { LivenessQuestion, Trace, TransitionSystem } from '../circuit/system.ts';
import { HOLDS, type Method } from './engine.ts';
import { checkClosed, checkInvariant } from './ic3/certificate.ts';
import type { Cube } from './ic3/frames.ts';
import { Ic3 } from './ic3/ic3.ts';
import { nextOf } from './ic3/steps.ts';
import { endOfRound } from './rounds.ts';
import { stabilise } from './stabilise.ts';

/** A state at the end of a round, and the inputs that led there from the one before. */
interface Stop {
  readonly state: Cube;
  readonly steps: Trace['steps'];
}

/** The states outside `excluded` end no round of `system`, which keeps out of all earlier shoals. */
interface Shoal {
  readonly system: TransitionSystem;
  readonly excluded: readonly Cube[];
}

/**
 * Xia et al., "Avoiding the Shoals: A New Approach to Liveness Checking". A depth-first search goes from the end of
 * one fair round to the next. Meeting a state again gives a lasso. A dead end gives an inductive set of states, a
 * shoal, that later searches avoid. When no round can end outside the shoals, the question is settled.
 */
export const rlive: Method<LivenessQuestion> = function* (system, asked, budget) {
  const { aig } = system;
  const question = yield* stabilise(system, asked, budget);
  const ends = endOfRound(aig, question);
  const simulator = new Simulator(aig);
  const fromStart = new Ic3(system);
  const shoals: Shoal[] = [];
  let runsAground = FALSE;
  for (;;) {
    const bad = aig.and(ends, not(runsAground));
    const entry = yield* fromStart.search(bad);
    if ('excluded' in entry) {
      for (const shoal of shoals) yield* checkClosed(shoal.system, shoal.excluded, ends, budget);
      yield* checkInvariant(system, entry.excluded, bad, budget);
      return HOLDS;
    }
    const { initiallyHigh } = entry.trace;
    simulator.reset((node) => (initiallyHigh.includes(node) ? -1 : 0));
    const path = [follow(simulator, [], entry.trace.steps)];
    for (let stop = path.at(-1); stop; stop = path.at(-1)) {
      const afloat = { ...system, constraints: [...system.constraints, question.stuck, not(runsAground)] };
      const onward = yield* new Ic3(afloat, { start: stop.state }).search(ends);
      if ('excluded' in onward) {
        shoals.push({ system: afloat, excluded: onward.excluded });
        runsAground = aig.or(runsAground, entersShoal(aig, onward.excluded));
        path.pop();
        continue;
      }
      const next = follow(simulator, stop.state, onward.trace.steps);
      const again = path.findIndex(({ state }) => state.every((literal, index) => literal === next.state[index]));
      path.push(next);
      if (again < 0) continue;
      const loopStart = path.slice(0, again + 1).reduce((sum, { steps }) => sum + steps.length, 0);
      return { status: 'fails', trace: { initiallyHigh, steps: path.flatMap(({ steps }) => steps), loopStart } };
    }
  }
};

function entersShoal(aig: Aig, excluded: readonly Cube[]): Literal {
  return not(aig.any(excluded.map((cube) => aig.all(cube.map((literal) => nextOf(aig, literal))))));
}

function follow(simulator: Simulator, from: Cube, steps: Trace['steps']): Stop {
  for (const literal of from) simulator.set(literal >> 1, (literal & 1) - 1);
  for (const inputs of steps) {
    simulator.apply(inputs);
    simulator.advance();
  }
  return { steps, state: simulator.latches.map((node) => literalOf(node) ^ (simulator.bit(literalOf(node)) ? 0 : 1)) };
}
