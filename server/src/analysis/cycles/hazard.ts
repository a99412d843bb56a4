import type { Budget } from '../../base/budget.ts';
import { type Aig, FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Lowering, Origin, SignalBit } from '../../lower/lowering.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';

/** For every input and latch that a hazard depends on within one cycle, the literal that is true. */
export type Assignment = readonly Literal[];

export type Outcome =
  /** For no inputs and register values. */
  | { readonly status: 'impossible' }
  /** In some state, and the model checker has yet to be asked. */
  | { readonly status: 'pending'; readonly example: Assignment }
  /** `step` counts from 0, and is absent when the inputs alone cause it. */
  | { readonly status: 'reachable'; readonly example: Assignment; readonly step?: number }
  | { readonly status: 'unreachable'; readonly example: Assignment; readonly assumptions: readonly string[] }
  | { readonly status: 'undecided'; readonly example?: Assignment; readonly reason: string };

/** Something that should never happen in any cycle. */
export interface Hazard {
  /** In the open lowering, where inputs and registers are free. */
  readonly bad: Literal;
  /** The same in another lowering of the design. */
  readonly rebuild: (lowering: Lowering) => Literal;
  outcome: Outcome;
}

/** The design within one cycle, with any inputs and any register values. */
export interface OpenModel {
  readonly lowering: Lowering;
  readonly budget: Budget;
  /** Whether an environment block rules out some inputs. */
  readonly restrictsInputs: boolean;
}

/** The same bit in another lowering, whose top may be a copy with an inferred environment. */
export function placeIn(lowering: Lowering, { scope, signal, bit }: SignalBit): SignalBit {
  return { scope: lowering.scopes[scope.id], signal, bit };
}

/** Gives any literal its value, `TRUE` or `FALSE`. What the assignment leaves out is 0. */
export function evaluator(aig: Aig, assignment: Assignment): (literal: Literal) => Literal {
  const holding = new Set(assignment);
  const extraction = new Extraction(aig, {
    substitute: (node) => (aig.isAnd(node) ? undefined : holding.has(literalOf(node)) ? TRUE : FALSE),
  });
  return (literal) => extraction.copy(literal);
}

export function withSolver<Result>(aig: Aig, use: (solver: CircuitSolver) => Result): Result {
  const solver = new CircuitSolver(aig);
  try {
    return use(solver);
  } finally {
    solver.dispose();
  }
}

/** After `sat`. */
export function assignmentOf(solver: CircuitSolver, roots: readonly Literal[]): Assignment {
  return solver.aig.leaves(roots).map((node) => literalOf(node) ^ Number(!solver.value(literalOf(node))));
}

/** An input that stands for something definite, which the model does not know. */
export function isAbstract(origin: Origin | undefined): boolean {
  return origin?.kind === 'unsupported' || origin?.kind === 'abstract-read';
}

/** Asks what can be told without knowing which states are reachable. */
export function examine(open: OpenModel, bad: Literal, rebuild: Hazard['rebuild']): Hazard {
  return { bad, rebuild, outcome: bad === FALSE ? { status: 'impossible' } : quickOutcome(open, bad) };
}

function quickOutcome({ lowering, budget: whole, restrictsInputs }: OpenModel, bad: Literal): Outcome {
  // One hard question must leave time for the others.
  const budget = whole.share(0.5);
  const { aig } = lowering;
  return withSolver(aig, (solver): Outcome => {
    const status = solver.solve([bad], { budget });
    if (status === 'unsat') return { status: 'impossible' };
    if (status === 'unknown') return { status: 'undecided', reason: whole.reason };
    const example = assignmentOf(solver, [bad]);
    if (restrictsInputs) return { status: 'pending', example };
    const chosen = example.filter((each) => aig.isInput(nodeOf(each)) && !isAbstract(lowering.origin(nodeOf(each))));
    const isInAnyState =
      chosen.length === example.length || solver.solve([not(bad), ...chosen], { budget }) === 'unsat';
    return { status: isInAnyState ? 'reachable' : 'pending', example };
  });
}
