import type { Budget } from '../base/budget.ts';
import type { Literal } from '../circuit/aig.ts';
import type { Question, Trace, TransitionSystem } from '../circuit/system.ts';
import type { CircuitSolver } from '../solvers/circuit-solver.ts';

/** A computation that yields every few milliseconds, so that many can share a thread and any can be dropped. */
export type Work<Result> = Generator<void, Result, void>;

/** `holds` comes only after the proof was checked. Traces are checked by the caller. */
export type Finding = { readonly status: 'holds' } | { readonly status: 'fails'; readonly trace: Trace };

export const HOLDS: Finding = { status: 'holds' };

/** Questions on one system. Other engines work on them too, so they may close between any two yields. */
export interface Batch<Asked extends Question = Question> {
  readonly questions: readonly Asked[];
  /** Indices into `questions`. */
  open(): number[];
  proved(): number[];
  settle(index: number, finding: Finding): void;
}

/**
 * An engine may add to the graph, which is its own. It returns when it has no more to try. It need not watch the
 * budget, except to pass it to a solver: it is dropped at the next yield.
 */
export type Engine<Asked extends Question = Question> = (
  system: TransitionSystem,
  batch: Batch<Asked>,
  budget: Budget,
) => Work<void>;

/** An engine that is only ever given one question. */
export type Method<Asked extends Question> = (
  system: TransitionSystem,
  question: Asked,
  budget: Budget,
) => Work<Finding | undefined>;

/** Runs an engine on one question that no other works on. */
export function* solo<Asked extends Question>(
  engine: Engine<Asked>,
  system: TransitionSystem,
  question: Asked,
  budget: Budget,
): Work<Finding | undefined> {
  let found: Finding | undefined;
  const settle = (_: number, finding: Finding): void => {
    found = finding;
  };
  yield* engine(system, { questions: [question], open: () => (found ? [] : [0]), proved: () => [], settle }, budget);
  return found;
}

/** Solves in slices of growing length. Returns whether the assumptions are satisfiable. */
export function* satisfiable(
  solver: CircuitSolver,
  assumptions: readonly Literal[],
  budget: Budget,
  clause?: readonly Literal[],
): Work<boolean> {
  for (let conflicts = 200; ; conflicts = Math.min(5000, Math.ceil(conflicts * 1.3))) {
    const status = solver.solve(assumptions, { conflicts, budget, clause });
    if (status !== 'unknown') return status === 'sat';
    yield;
  }
}

/** Runs work in this thread until it is done, or returns undefined once the budget is spent. */
export function finish<Result>(work: Work<Result>, budget: Budget): Result | undefined {
  while (!budget.isSpent) {
    const step = work.next();
    if (step.done) return step.value;
  }
  drop(work);
  return undefined;
}

/** Ends work early. Its `finally` blocks free its solvers. */
export function drop(work: Work<unknown>): void {
  work.return(undefined);
}
