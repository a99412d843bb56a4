import type { Budget } from '../base/budget.ts';
import { FALSE, type Literal, literalOf, not } from '../circuit/aig.ts';
import type { LivenessQuestion, TransitionSystem } from '../circuit/system.ts';
import { CircuitSolver } from '../solvers/circuit-solver.ts';
import { satisfiable, type Work } from './engine.ts';
import { nextOf } from './ic3/steps.ts';

/**
 * The same question with a stronger `stuck`, after Claessen and Sörensson, "A Liveness Checking Algorithm that
 * Counts". A latch that can move only one way while stuck ends up constant, and it cannot end at a value that rules
 * out a fairness condition. This settles a counter bit by bit, where counting rounds would take one for each value.
 */
export function* stabilise(
  system: TransitionSystem,
  question: LivenessQuestion,
  budget: Budget,
): Work<LivenessQuestion> {
  const { aig } = system;
  const solver = new CircuitSolver(aig);
  let stuck = question.stuck;
  const strengthen = (fact: Literal): void => {
    stuck = aig.and(stuck, fact);
    solver.assert(fact);
  };
  try {
    for (const literal of [stuck, ...system.constraints, ...system.invariants]) solver.assert(literal);
    const moving = new Set(aig.latches.map(literalOf));
    /** Both values of each latch that ends up constant, until one is ruled out. */
    const endings = new Set<Literal>();
    for (let before = -1; before !== stuck; ) {
      before = stuck;
      const canFall = new Set<Literal>();
      for (const latch of moving) {
        for (const value of [latch, not(latch)]) {
          if (canFall.has(value)) continue;
          if (yield* satisfiable(solver, [value, not(nextOf(aig, value))], budget)) {
            for (const other of moving) {
              const now = solver.value(other);
              if (now !== solver.value(nextOf(aig, other))) canFall.add(now ? other : not(other));
            }
            continue;
          }
          strengthen(aig.iff(latch, nextOf(aig, latch)));
          moving.delete(latch);
          endings.add(latch).add(not(latch));
          break;
        }
        yield;
      }
      for (const condition of question.fairness) {
        if (!(yield* satisfiable(solver, [condition], budget))) return { ...question, stuck: FALSE };
        let untried = [...endings].filter((value) => !solver.value(value));
        while (untried.length > 0) {
          if (!(yield* satisfiable(solver, [condition], budget, untried))) break;
          untried = untried.filter((value) => !solver.value(value));
          yield;
        }
        for (const value of untried) {
          strengthen(not(value));
          endings.delete(value);
          endings.delete(not(value));
        }
      }
    }
    return { ...question, stuck };
  } finally {
    solver.dispose();
  }
}
