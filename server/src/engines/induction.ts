import type { Budget } from '../base/budget.ts';
import { type Literal, literalOf, not } from '../circuit/aig.ts';
import type { SafetyQuestion, TransitionSystem } from '../circuit/system.ts';
import { CircuitSolver } from '../solvers/circuit-solver.ts';
import { BoundedSearch } from './bounded.ts';
import { type Batch, type Engine, HOLDS, satisfiable, type Work } from './engine.ts';
import { Unrolling } from './unrolling.ts';

const DEEPEST = 256;
const QUICK_CONFLICTS = 50;

/** One query finds a model soonest. To show that there is none, many small ones are faster, each helping the next. */
function* canBeBad(
  solver: CircuitSolver,
  hypothesis: readonly Literal[],
  bad: readonly Literal[],
  budget: Budget,
): Work<boolean> {
  const { aig } = solver;
  const assumed = aig.all(hypothesis);
  const status = solver.solve([assumed], { clause: bad, conflicts: QUICK_CONFLICTS, budget });
  if (status !== 'unknown') return status === 'sat';
  for (const literal of bad) {
    if (yield* satisfiable(solver, [assumed, literal], budget)) return true;
    solver.addClause([not(assumed), not(literal)]);
    yield;
  }
  return false;
}

/** The step case: paths that start anywhere, and whose last step alone may be bad. */
class Paths {
  depth = -1;
  private readonly unrolling: Unrolling;
  private readonly solver: CircuitSolver;
  private readonly premises: Set<Literal> = new Set();

  constructor(
    private readonly system: TransitionSystem,
    private readonly batch: Batch<SafetyQuestion>,
    private readonly budget: Budget,
  ) {
    this.unrolling = new Unrolling(system.aig, 'anywhere');
    this.solver = new CircuitSolver(this.unrolling.aig);
  }

  /** False if it is too large to go on. */
  lengthen(): boolean {
    const { batch, system, unrolling } = this;
    if (this.depth === DEEPEST || unrolling.isFull) return false;
    this.depth++;
    for (const literal of [...system.constraints, ...system.invariants]) this.assume(unrolling.at(literal, this.depth));
    for (const index of batch.proved())
      for (let step = 0; step <= this.depth; step++) this.assume(not(this.badAt(index, step)));
    return true;
  }

  /** The largest set of these questions that, if good in the steps before, are good in the last. */
  *inductivePart(candidates: readonly number[]): Work<readonly number[]> {
    const { solver } = this;
    for (let remaining = candidates; remaining.length > 0; yield) {
      const hypothesis = remaining.map((index) => this.goodBefore(index));
      const bad = remaining.map((index) => this.badAt(index, this.depth));
      if (!(yield* canBeBad(solver, hypothesis, bad, this.budget))) {
        yield* this.confirm(hypothesis, bad);
        return remaining;
      }
      const difference = this.missingDifference();
      if (difference !== undefined) this.assume(difference);
      else remaining = remaining.filter((_, place) => !solver.value(bad[place]));
    }
    return [];
  }

  dispose(): void {
    this.solver.dispose();
  }

  private badAt(index: number, step: number): Literal {
    return this.unrolling.at(this.batch.questions[index].bad, step);
  }

  private goodBefore(index: number): Literal {
    return this.unrolling.aig.all(Array.from({ length: this.depth }, (_, step) => not(this.badAt(index, step))));
  }

  private assume(literal: Literal): void {
    if (!this.premises.has(literal)) this.solver.assert(literal);
    this.premises.add(literal);
  }

  /** If the model repeats a state, that those two steps differ. A shortest path to a bad state repeats none. */
  private missingDifference(): Literal | undefined {
    const { solver, system, unrolling } = this;
    const states = Array.from({ length: this.depth + 1 }, (_, step) =>
      system.aig.latches.map((node) => unrolling.at(literalOf(node), step)),
    );
    const shown = states.map((state) => state.map((literal) => (solver.value(literal) ? 1 : 0)).join(''));
    const repeat = shown.findIndex((state, step) => shown.indexOf(state) < step);
    if (repeat < 0) return undefined;
    const { aig } = unrolling;
    return aig.any(
      states[shown.indexOf(shown[repeat])].map((literal, index) => aig.xor(literal, states[repeat][index])),
    );
  }

  private *confirm(hypothesis: readonly Literal[], bad: readonly Literal[]): Work<void> {
    const checker = new CircuitSolver(this.unrolling.aig);
    try {
      for (const literal of [...this.premises, ...hypothesis]) checker.assert(literal);
      if (yield* canBeBad(checker, [], bad, this.budget)) throw new Error('its step case does not hold');
    } finally {
      checker.dispose();
    }
  }
}

/** Sheeran et al.'s k-induction, with all the questions in the hypothesis. Those that spoil the step drop out of it. */
export const induction: Engine<SafetyQuestion> = function* (system, batch, budget) {
  const paths = new Paths(system, batch, budget);
  const base = new BoundedSearch(system, batch, budget);
  try {
    while (batch.open().length > 0 && paths.lengthen()) {
      for (let isDone = false; !isDone; ) {
        const inductive = yield* paths.inductivePart(batch.open());
        if (inductive.length > 0 && !(yield* base.extendTo(paths.depth))) return;
        // A question may have failed meanwhile, and the others may rest on it.
        const unrefuted = new Set([...batch.open(), ...batch.proved()]);
        isDone = inductive.every((index) => unrefuted.has(index));
        if (isDone) for (const index of inductive) batch.settle(index, HOLDS);
      }
    }
  } finally {
    paths.dispose();
    base.dispose();
  }
};
