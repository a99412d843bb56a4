import { remember } from '../../base/collections.ts';
import { type Aig, type Literal, nodeOf } from '../../circuit/aig.ts';
import type { Hints } from '../../circuit/system.ts';

/** For each input and latch, those that its next value reads. */
type Dependencies = ReadonlyMap<number, readonly number[]>;

/** Orders of the inputs and latches in the roots' cone, the most promising first. No one order suits all circuits. */
export function candidateOrders(aig: Aig, roots: readonly Literal[]): number[][] {
  const observed = leavesOf(aig, roots);
  const reads = new Map<number, readonly number[]>();
  const variables = new Set(observed);
  for (const node of variables) {
    reads.set(node, aig.isLatch(node) ? leavesOf(aig, [aig.next(node)]) : []);
    for (const read of reads.get(node) ?? []) variables.add(read);
  }
  const layered = causesFirst(observed, reads);
  const clustered = pullTogether(layered, reads);
  return [layered, widelyReadFirst(clustered, reads), clustered];
}

/** In the order of a depth-first walk, which keeps the operands of a comparison or a sum side by side. */
function leavesOf(aig: Aig, roots: readonly Literal[]): number[] {
  const seen = new Set([0]);
  const leaves: number[] = [];
  const pending = roots.map(nodeOf).reverse();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (seen.has(node)) continue;
    seen.add(node);
    if (aig.isAnd(node)) pending.push(nodeOf(aig.right(node)), nodeOf(aig.left(node)));
    else leaves.push(node);
  }
  return leaves;
}

/**
 * Strongly connected components, each after those that it reads (Tarjan). In a datapath this puts the control on
 * top and then one bit slice after another, which keeps a register file and an adder polynomial.
 */
function causesFirst(roots: readonly number[], reads: Dependencies): number[] {
  const order: number[] = [];
  const open: number[] = [];
  const lowest = new Map<number, number>();
  const frames: { node: number; place: number; next: number }[] = [];
  const enter = (node: number): void => {
    lowest.set(node, open.length);
    frames.push({ node, place: open.push(node) - 1, next: 0 });
  };
  for (const root of roots) {
    if (!lowest.has(root)) enter(root);
    for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
      const read = reads.get(frame.node)?.[frame.next];
      const low = lowest.get(frame.node) ?? frame.place;
      if (read === undefined) {
        frames.pop();
        if (low < frame.place) continue;
        for (const member of open.splice(frame.place)) {
          order.push(member);
          lowest.set(member, Number.POSITIVE_INFINITY);
        }
      } else if (lowest.has(read)) {
        lowest.set(frame.node, Math.min(low, lowest.get(read) ?? low));
        frame.next++;
      } else enter(read);
    }
  }
  return order;
}

const PULL_ROUNDS = 30;

/** Moves each variable to the centre of the functions that it takes part in (FORCE, by Aloul, Markov and Sakallah). */
function pullTogether(start: readonly number[], reads: Dependencies): number[] {
  const groups = Array.from(reads, ([node, read]) => [node, ...read]).filter((group) => group.length > 1);
  let order = [...start];
  for (let round = 0; round < PULL_ROUNDS; round++) {
    const place = new Map(order.map((node, index) => [node, index]));
    const pulls = new Map<number, { sum: number; weight: number }>();
    for (const group of groups) {
      const centre = group.reduce((sum, node) => sum + (place.get(node) ?? 0), 0) / group.length;
      for (const node of group) {
        const pull = remember(pulls, node, () => ({ sum: 0, weight: 0 }));
        pull.sum += centre / group.length;
        pull.weight += 1 / group.length;
      }
    }
    for (const [node, { sum, weight }] of pulls) place.set(node, sum / weight);
    order = order.toSorted((a, b) => (place.get(a) ?? 0) - (place.get(b) ?? 0));
  }
  return order;
}

/** Selects and enables are read by many latches, and belong above the data that they steer. */
function widelyReadFirst(order: readonly number[], reads: Dependencies): number[] {
  const readers = new Map<number, number>();
  for (const read of [...reads.values()].flat()) readers.set(read, (readers.get(read) ?? 0) + 1);
  const mean = [...readers.values()].reduce((sum, count) => sum + count, 0) / readers.size;
  const isWide = (node: number): boolean => (readers.get(node) ?? 0) > mean;
  return [...order.filter(isWide), ...order.filter((node) => !isWide(node))];
}

const NARROWEST_WORD = 4;

/** The order with the bits of wide words moved below the rest, in slices of equal weight. Nothing if there are few. */
export function inBitSlices(order: readonly number[], hints: Hints | undefined): number[] | undefined {
  const present = new Set(order);
  const isWide = (word: readonly number[]): boolean => word.length >= NARROWEST_WORD;
  const [registers, inputs] = [hints?.registers, hints?.words].map((words = []) =>
    words.map((word) => word.filter((node) => present.has(node))).filter(isWide),
  );
  if (registers.length < 3) return undefined;
  const weights = new Map([...registers, ...inputs].flatMap((word) => word.map((node, bit) => [node, bit] as const)));
  return order.toSorted((a, b) => (weights.get(a) ?? -1) - (weights.get(b) ?? -1));
}
