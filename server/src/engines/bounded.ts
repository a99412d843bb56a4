import type { Budget } from '../base/budget.ts';
import { type Aig, FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../circuit/aig.ts';
import { rootsOf } from '../circuit/simulator.ts';
import type { LivenessQuestion, SafetyQuestion, TransitionSystem } from '../circuit/system.ts';
import { CircuitSolver } from '../solvers/circuit-solver.ts';
import { type Batch, type Engine, type Method, satisfiable, solo, type Work } from './engine.ts';
import { Unrolling } from './unrolling.ts';

const LONGEST_RUN = 100_000;

/** Looks for runs from the start, one step longer at a time. Call `dispose` when done. */
export class BoundedSearch {
  /** No run of this many steps reaches an open question's bad state. */
  length = 0;
  private readonly unrolling: Unrolling;
  private readonly solver: CircuitSolver;

  constructor(
    private readonly system: TransitionSystem,
    private readonly batch: Batch<SafetyQuestion>,
    private readonly budget: Budget,
  ) {
    this.unrolling = new Unrolling(system.aig, 'start');
    this.solver = new CircuitSolver(this.unrolling.aig);
  }

  /** Settles each question that fails within `length` steps, with a shortest trace. False if it outgrew memory. */
  *extendTo(length: number): Work<boolean> {
    const { batch, solver, unrolling } = this;
    for (; this.length < length && batch.open().length > 0; this.length++) {
      if (unrolling.isFull) return false;
      const step = this.length;
      const badOf = (index: number): Literal => unrolling.at(batch.questions[index].bad, step);
      for (const literal of this.system.constraints) solver.assert(unrolling.at(literal, step));
      for (let open = batch.open(); open.length > 0; open = batch.open()) {
        const reached = unrolling.aig.any(open.map(badOf));
        if (!(yield* satisfiable(solver, [reached], this.budget))) {
          solver.assert(not(reached));
          break;
        }
        const trace = unrolling.trace(step + 1, (literal) => solver.value(literal));
        for (const index of open) if (solver.value(badOf(index))) batch.settle(index, { status: 'fails', trace });
      }
      yield;
    }
    return true;
  }

  dispose(): void {
    this.solver.dispose();
  }
}

export const boundedSearch: Engine<SafetyQuestion> = function* (system, batch, budget) {
  const search = new BoundedSearch(system, batch, budget);
  try {
    yield* search.extendTo(LONGEST_RUN);
  } finally {
    search.dispose();
  }
};

/** For each literal of the cone, one that says it is true whatever the latches hold that are `unknown`. */
function certainly(aig: Aig, cone: readonly number[], unknown: (latchNode: number) => Literal): Int32Array {
  const rails = Int32Array.from({ length: 2 * aig.size }, (_, literal) => literal);
  for (const node of cone) {
    const high = literalOf(node);
    if (aig.isLatch(node)) {
      rails[high] = aig.and(high, not(unknown(node)));
      rails[not(high)] = aig.and(not(high), not(unknown(node)));
    } else if (aig.isAnd(node)) {
      rails[high] = aig.and(rails[aig.left(node)], rails[aig.right(node)]);
      rails[not(high)] = aig.or(rails[not(aig.left(node))], rails[not(aig.right(node))]);
    }
  }
  return rails;
}

/**
 * Bounded search on the translation of Biere et al., "Liveness Checking as Safety Checking". The solver may choose
 * latches that need not come round, such as a timer. Nothing else may then depend on them within the loop.
 */
export const boundedLassoSearch: Method<LivenessQuestion> = function* (system, question, budget) {
  const { aig } = system;
  const cone = aig.cone(rootsOf(system, question), 'sequential');
  const ownNodes = aig.size;
  const enter = aig.input();
  const wasLooping = aig.latch(0);
  const looping = aig.or(wasLooping, enter);
  aig.setNext(wasLooping, looping);
  const forgotten = new Map(cone.filter((node) => aig.isLatch(node)).map((node) => [node, aig.latch('any')]));
  const certain = certainly(aig, cone, (node) => aig.and(looping, forgotten.get(node) ?? FALSE));
  const constraints = [
    ...system.constraints.map((literal) => certain[literal]),
    aig.implies(looping, certain[question.stuck]),
  ];
  // The state at the start of the loop is guessed once, which is cheaper to unroll than a copy that is loaded.
  let returns = TRUE;
  for (const [node, isForgotten] of forgotten) {
    const guess = aig.latch('any');
    const next = aig.next(node);
    constraints.push(
      aig.implies(aig.and(enter, not(wasLooping)), aig.iff(guess, literalOf(node))),
      aig.any([isForgotten, certain[next], certain[not(next)]]),
    );
    returns = aig.and(returns, aig.or(isForgotten, aig.iff(guess, certain[next])));
    aig.setNext(literalOf(node), certain[next]);
  }
  const met = question.fairness.map((condition) => {
    const before = aig.latch(0);
    const now = aig.or(before, aig.and(looping, certain[condition]));
    aig.setNext(before, now);
    return now;
  });
  const bad = aig.all([looping, returns, ...met]);
  const finding = yield* solo(boundedSearch, { ...system, constraints }, { kind: 'safety', bad }, budget);
  if (finding?.status !== 'fails') return undefined;
  const found = finding.trace;
  const own = (nodes: readonly number[]): number[] => nodes.filter((node) => node < ownNodes);
  const loopStart = found.steps.findIndex((inputs) => inputs.includes(nodeOf(enter)));
  return {
    status: 'fails',
    trace: { initiallyHigh: own(found.initiallyHigh), steps: found.steps.map(own), loopStart },
  };
};
