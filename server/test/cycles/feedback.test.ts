import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { feedbackSet } from '../../src/lower/feedback.ts';

function isAcyclicWithout(successors: readonly number[][], removed: readonly number[]): boolean {
  const gone = new Set(removed);
  for (const _ of successors) {
    for (const [vertex, next] of successors.entries()) if (next.every((each) => gone.has(each))) gone.add(vertex);
  }
  return gone.size === successors.length;
}

test('a feedback set meets every cycle of a random graph', () => {
  const random = new Random(1);
  for (let round = 0; round < 500; round++) {
    const size = 1 + random.below(20);
    const edges = (): number[] => Array.from({ length: random.pick([0, 1, 1, 1, 2, 3]) }, () => random.below(size));
    const successors = Array.from({ length: size }, edges);
    const cuts = feedbackSet(successors);
    assert.ok(isAcyclicWithout(successors, cuts), JSON.stringify(successors));
    assert.equal(cuts.length === 0, isAcyclicWithout(successors, []));
  }
});

test('a long ring with shortcuts is cut once', () => {
  const size = 100_000;
  const ring = Array.from({ length: size }, (_, at) => [(at + 1) % size, ...(at % 4 === 0 ? [at + 2] : [])]);
  assert.equal(feedbackSet(ring).length, 1);
});
