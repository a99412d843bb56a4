import { type Aig, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import { Extraction, type ExtractOptions } from '../../circuit/extract.ts';
import type { Question, Trace, TransitionSystem } from '../../circuit/system.ts';

export interface Problem {
  readonly system: TransitionSystem;
  readonly questions: readonly Question[];
}

/** A smaller problem. A question that holds in it holds in the original. */
export interface Reduction extends Problem {
  /** A run of this system as a candidate run of the original. */
  readonly traceBack: (trace: Trace) => Trace;
}

export function mapQuestion(question: Question, map: (literal: Literal) => Literal): Question {
  if (question.kind === 'safety') return { kind: 'safety', bad: map(question.bad) };
  return { kind: 'liveness', stuck: map(question.stuck), fairness: mapConditions(question.fairness, map) };
}

function mapConditions(literals: readonly Literal[], map: (literal: Literal) => Literal): Literal[] {
  return [...new Set(literals.map((literal) => map(literal)))].filter((literal) => literal !== TRUE);
}

/** The cone of influence of the questions and constraints, in a fresh graph, with the invariants that bear on it. */
export function coneOfInfluence({ system, questions }: Problem, substitute?: ExtractOptions['substitute']): Reduction {
  const extraction = new Extraction(system.aig, { substitute });
  const copy = (literal: Literal): Literal => extraction.copy(literal);
  const copied = questions.map((question) => mapQuestion(question, copy));
  const constraints = mapConditions(system.constraints, copy);
  let allowance = Math.max(16, extraction.aig.latches.length >> 1);
  const invariants = mapConditions(system.invariants, (literal) => {
    const cost = latchesAdded(system.aig, extraction, literal, allowance);
    if (cost > allowance) return TRUE;
    allowance -= cost;
    return copy(literal);
  });
  return {
    system: { aig: extraction.aig, constraints, invariants, hints: extraction.findHints(system.hints) },
    questions: copied,
    traceBack: (trace) => extraction.traceBack(trace),
  };
}

/** How many latches an invariant would bring into the cone; `Infinity` if too many, or if it misses the cone. */
function latchesAdded(aig: Aig, extraction: Extraction, invariant: Literal, most: number): number {
  const seen = new Set([0]);
  const pending = [nodeOf(invariant)];
  let touches = false;
  let added = 0;
  for (let node = pending.pop(); node !== undefined && added <= most; node = pending.pop()) {
    if (seen.has(node)) continue;
    seen.add(node);
    if (extraction.copies.has(node)) touches = true;
    else if (aig.isAnd(node)) pending.push(nodeOf(aig.left(node)), nodeOf(aig.right(node)));
    else if (aig.isLatch(node)) {
      added++;
      pending.push(nodeOf(aig.next(node)));
    }
  }
  return touches ? added : Infinity;
}

/** `second` is a reduction of `first`. */
export function chain(first: Reduction, second: Reduction): Reduction {
  return { ...second, traceBack: (trace) => first.traceBack(second.traceBack(trace)) };
}
