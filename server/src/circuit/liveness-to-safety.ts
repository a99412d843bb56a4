import { remember } from '../base/collections.ts';
import { type Literal, literalOf, nodeOf, not, TRUE } from './aig.ts';
import { Extraction } from './extract.ts';
import { rootsOf } from './simulator.ts';
import type { NamedProblem } from './system.ts';

/**
 * The same problem with safety questions only, after Biere et al., "Liveness Checking as Safety Checking". It has no
 * constraints, and every latch starts at 0 or 1, since tools differ in how they read those.
 */
export function asSafety(problem: NamedProblem): NamedProblem {
  const aig = problem.system.aig.clone();
  const roots = problem.questions.flatMap(({ question }) =>
    question.kind === 'liveness' ? rootsOf(problem.system, question) : [],
  );
  const state = aig.cone(new Set(roots), 'sequential').filter((node) => aig.isLatch(node));
  /** Whether the literal was true in an earlier cycle. */
  const once = (literal: Literal): Literal => {
    const latch = aig.latch(0);
    aig.setNext(latch, aig.or(latch, literal));
    return latch;
  };
  const start = aig.input();
  const isSaved = once(start);
  const isLooping = aig.or(isSaved, start);
  let returns = isSaved;
  for (const node of state) {
    const copy = aig.latch(0);
    aig.setNext(copy, aig.mux(isSaved, copy, literalOf(node)));
    returns = aig.and(returns, aig.iff(copy, literalOf(node)));
  }
  const seen = new Map<Literal, Literal>();
  const inLoop = (literal: Literal): Literal => remember(seen, literal, () => once(aig.and(isLooping, literal)));
  const assumed = aig.all(problem.system.constraints);
  const wasAssumed = assumed === TRUE ? TRUE : not(once(not(assumed)));
  const bad = problem.questions.map(({ question }) =>
    question.kind === 'safety'
      ? aig.all([wasAssumed, assumed, question.bad])
      : aig.all([wasAssumed, returns, not(inLoop(not(question.stuck))), ...question.fairness.map(inLoop)]),
  );

  const isFirst = not(once(TRUE));
  const origins = new Map<number, number>();
  const fixed = new Extraction(aig, {
    substitute: (node, extraction) => {
      if (!aig.isLatch(node) || aig.initial(node) !== 'any') return undefined;
      const latch = extraction.aig.latch(0);
      origins.set(nodeOf(latch), node);
      return extraction.aig.mux(extraction.copy(isFirst), extraction.aig.input(), latch);
    },
  });
  const questions = problem.questions.map(({ name }, index) => ({
    name,
    question: { kind: 'safety' as const, bad: fixed.copy(bad[index]) },
  }));
  for (const [latch, node] of origins) fixed.aig.setNext(literalOf(latch), fixed.copy(aig.next(node)));
  const nameOf = (node: number): string | undefined => {
    const origin = origins.get(node) ?? fixed.origins.get(node);
    return origin !== undefined && origin < problem.system.aig.size ? problem.nameOf(origin) : undefined;
  };
  return { system: { aig: fixed.aig, constraints: [], invariants: [] }, questions, nameOf };
}
