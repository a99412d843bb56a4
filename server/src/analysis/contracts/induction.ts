import type { Budget } from '../../base/budget.ts';
import { FALSE, type Literal, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { TransitionSystem } from '../../circuit/system.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';

/** In groups, each of which is tested by one query: a disjunction of several adders is much harder than each alone. */
export type Guesses = readonly (readonly Literal[])[];

const MOST_CONFLICTS = 50_000;

/** Drops the guesses that can be false where `premises(remaining)` are true, until none can. */
function weed(
  solver: CircuitSolver,
  guesses: Guesses,
  premises: (remaining: readonly Literal[]) => Literal[],
  claim: (guess: Literal) => Literal,
  budget: Budget,
): Guesses {
  const remaining = [...guesses];
  for (let position = 0, confirmed = 0; confirmed < remaining.length; ) {
    const broken = not(solver.aig.all(remaining[position].map(claim)));
    const status =
      broken === FALSE
        ? 'unsat'
        : solver.solve([...premises(remaining.flat()), broken], { budget, conflicts: MOST_CONFLICTS });
    if (status === 'unsat') {
      position = (position + 1) % remaining.length;
      confirmed++;
      continue;
    }
    if (budget.isSpent) return [];
    confirmed = 0;
    if (status !== 'sat') remaining[position] = [];
    else
      for (const [index, group] of remaining.entries())
        remaining[index] = group.filter((guess) => solver.value(claim(guess)));
  }
  return remaining;
}

function inductivePart(system: TransitionSystem, guesses: Guesses, budget: Budget): Guesses {
  const { aig } = system;
  const now = new Extraction(aig, { latches: 'free' });
  const frame = (latchValue: (node: number) => Literal): Extraction =>
    new Extraction(aig, { into: now.aig, substitute: (node) => (aig.isLatch(node) ? latchValue(node) : undefined) });
  const first = frame((node) => (aig.initial(node) === 'any' ? now.aig.input() : (aig.initial(node) as Literal)));
  const next = frame((node) => now.copy(aig.next(node)));
  const given = [...system.constraints, ...system.invariants];
  const solver = new CircuitSolver(now.aig);
  try {
    const initial = weed(
      solver,
      guesses,
      () => first.copyAll(given),
      (guess) => first.copy(guess),
      budget,
    );
    const premises = (remaining: readonly Literal[]): Literal[] => [
      ...now.copyAll([...given, ...remaining]),
      ...next.copyAll(given),
    ];
    return weed(solver, initial, premises, (guess) => next.copy(guess), budget);
  } finally {
    solver.dispose();
  }
}

/** Guesses that hold at the start and that together imply themselves a cycle later, confirmed by a fresh solver. */
export function proveByInduction(system: TransitionSystem, guesses: Guesses, budget: Budget): Literal[] {
  return inductivePart(system, inductivePart(system, guesses, budget), budget).flat();
}
