import type { Lemma } from './window.ts';

/** Of a longer circle, only this many lemmas are looked at. */
const LONGEST_CIRCLE = 12;

/**
 * The unproved lemmas that hold the others up: those that wait for nothing, since no rule was found for them, and in
 * each circle of lemmas that wait for each other, the one with the lowest cost.
 */
export function findWeakLinks(
  open: Iterable<Lemma>,
  awaitedBy: (lemma: Lemma) => readonly Lemma[],
  costOf: (lemma: Lemma) => number,
): Lemma[] {
  const withoutRule: Lemma[] = [];
  const inCircles = new Set<Lemma>();
  /** A lemma's place on the path, or -1 once it is left. */
  const depths = new Map<Lemma, number>();
  const path: { lemma: Lemma; unvisited: Lemma[] }[] = [];
  const enter = (lemma: Lemma): void => {
    const unvisited = [...awaitedBy(lemma)];
    if (unvisited.length === 0) withoutRule.push(lemma);
    depths.set(lemma, path.push({ lemma, unvisited }) - 1);
  };
  for (const root of open) {
    if (!depths.has(root)) enter(root);
    for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
      const next = step.unvisited.pop();
      const depth = next === undefined ? undefined : depths.get(next);
      if (next === undefined) {
        depths.set(step.lemma, -1);
        path.pop();
      } else if (depth === undefined) enter(next);
      else if (depth >= 0) {
        const circle = path.slice(Math.max(depth, path.length - LONGEST_CIRCLE)).map(({ lemma }) => lemma);
        if (circle.some((lemma) => inCircles.has(lemma))) continue;
        inCircles.add(circle.reduce((best, lemma) => (costOf(lemma) < costOf(best) ? lemma : best)));
      }
    }
  }
  return [...withoutRule, ...inCircles];
}
