import { type Aig, FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Trace } from '../../circuit/system.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import { coneOfInfluence, type Problem, type Reduction } from './reduction.ts';

const CONFLICTS = 1000;

const isConstant = (literal: Literal): boolean => nodeOf(literal) === 0;

/** The first cycle alone. Its inputs stand for that cycle's inputs and for the latches that start at any value. */
function firstCycle(aig: Aig, into?: Aig): Extraction {
  const substitute = (node: number): Literal | undefined => {
    const initial = aig.isLatch(node) ? aig.initial(node) : 'any';
    return initial === 'any' ? undefined : initial === 1 ? TRUE : FALSE;
  };
  return new Extraction(aig, { latches: 'free', substitute, into });
}

/**
 * Starts a circuit at its second cycle, if the first is a reset. Registers then have known initial values, the reset
 * logic folds away, and equal registers can be merged. A latch that starts at any value and is not reset still does,
 * which may allow more runs: a trace that comes back can be spurious.
 */
export function skipReset(problem: Problem): Reduction | undefined {
  const { aig } = problem.system;
  const marksFirstCycle = (node: number): boolean =>
    isConstant(aig.next(node)) && aig.initial(node) === not(aig.next(node));
  if (!aig.latches.some(marksFirstCycle) || mayFailAtOnce(problem)) return undefined;

  const later = aig.clone();
  const first = firstCycle(aig, later);
  const isFirst = later.latch(1);
  later.setNext(isFirst, FALSE);
  const replacements = new Map<number, Literal>();
  let computed = 0;
  for (const node of aig.latches) {
    const value = first.copy(aig.next(node));
    if (isConstant(value)) {
      later.setInitial(node, value === TRUE ? 1 : 0);
      if (value === aig.next(node)) replacements.set(node, value);
    } else if (aig.initial(node) !== 'any') {
      const rest = later.latch(0);
      later.setNext(rest, aig.next(node));
      replacements.set(node, later.mux(isFirst, value, rest));
      computed++;
    }
  }
  if (computed * 4 > aig.latches.length) return undefined;
  const started = later.implies(isFirst, later.all(first.copyAll(problem.system.constraints)));
  const constraints = computed > 0 ? [...problem.system.constraints, started] : problem.system.constraints;
  const system = { ...problem.system, aig: later, constraints };
  const reduction = coneOfInfluence({ ...problem, system }, (node, extraction) => {
    const replacement = replacements.get(node);
    return replacement === undefined ? undefined : extraction.copy(replacement);
  });
  const traceBack = (trace: Trace): Trace => {
    const shifted = reduction.traceBack(trace);
    const firstChoices = new Set(shifted.steps[0].map((node) => first.origins.get(node)));
    const high = new Set(shifted.initiallyHigh);
    const cycle = firstCycle(aig);
    const wishes = aig.latches.flatMap((node) => {
      if (aig.initial(node) === 'any') return cycle.copy(aig.next(node)) ^ (high.has(node) ? 0 : 1);
      return replacements.has(node) ? withValueUnder(cycle, aig.next(node), firstChoices) : [];
    });
    const choices = grantMost(cycle, cycle.copyAll(problem.system.constraints), wishes);
    return {
      initiallyHigh: choices.filter((node) => aig.isLatch(node)),
      steps: [choices, ...shifted.steps].map((nodes) => nodes.filter((node) => node < aig.size && aig.isInput(node))),
      loopStart: shifted.loopStart === undefined ? undefined : shifted.loopStart + 1,
    };
  };
  return { ...reduction, traceBack };
}

/** The copy of the literal, negated if need be so that it is true when just these source nodes are 1. */
function withValueUnder(cycle: Extraction, literal: Literal, high: ReadonlySet<number | undefined>): Literal {
  const { aig } = cycle;
  const copy = cycle.copy(literal);
  const substitute = (node: number): Literal | undefined => {
    if (aig.isAnd(node)) return undefined;
    return high.has(cycle.origins.get(node)) ? TRUE : FALSE;
  };
  return new Extraction(aig, { substitute }).copy(copy) === TRUE ? copy : not(copy);
}

function mayFailAtOnce({ system, questions }: Problem): boolean {
  const cycle = firstCycle(system.aig);
  const bad = cycle.aig.any(
    questions.map((question) => (question.kind === 'safety' ? cycle.copy(question.bad) : FALSE)),
  );
  if (bad === FALSE) return false;
  const solver = new CircuitSolver(cycle.aig);
  const status = solver.solve([...cycle.copyAll(system.constraints), bad], { conflicts: CONFLICTS });
  solver.dispose();
  return status !== 'unsat';
}

/** The source nodes to set so that the constraints hold, and as many wishes as a greedy choice allows. */
function grantMost(cycle: Extraction, constraints: readonly Literal[], wishes: readonly Literal[]): number[] {
  const solver = new CircuitSolver(cycle.aig);
  try {
    for (const literal of constraints) solver.assert(literal);
    const wanted = new Set(wishes.filter((literal) => !isConstant(literal)));
    for (;;) {
      const status = solver.solve([...wanted], { conflicts: CONFLICTS });
      if (status === 'sat') {
        return [...cycle.origins].filter(([node]) => solver.value(literalOf(node))).map(([, origin]) => origin);
      }
      const refused = status === 'unsat' ? solver.core().at(-1) : undefined;
      if (refused === undefined) return [];
      wanted.delete(refused);
    }
  } finally {
    solver.dispose();
  }
}
