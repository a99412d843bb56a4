// Which parts of a design share logic. A part is any list of signals.
import { DisjointSets, groupBy } from '../../base/collections.ts';
import { type Aig, type Literal, nodeOf } from '../../circuit/aig.ts';

export type Part = readonly Literal[];

/** A group of more parts than this is divided further. */
export const LARGE_GROUP = 64;
const HUB_FANOUT = 48;

/** For each part, a number that it shares with the parts whose logic meets its own outside the hubs. */
export function connect(aig: Aig, parts: readonly Part[], hubs?: Uint8Array): number[] {
  const sets = new DisjointSets(aig.size + parts.length);
  const isUsed = new Uint8Array(aig.size);
  const unite = (item: number, literal: Literal): void => {
    const node = nodeOf(literal);
    if (node === 0 || hubs?.[node]) return;
    isUsed[node] = 1;
    sets.join(item, node);
  };
  for (const [index, signals] of parts.entries()) for (const literal of signals) unite(aig.size + index, literal);
  for (let node = aig.size - 1; node > 0; node--) {
    if (!isUsed[node] || !aig.isAnd(node)) continue;
    unite(node, aig.left(node));
    unite(node, aig.right(node));
  }
  return parts.map((_, index) => sets.leaderOf(aig.size + index));
}

/** How many gates read each node. */
export function fanouts(aig: Aig): Int32Array {
  const readers = new Int32Array(aig.size);
  for (let node = 1; node < aig.size; node++) {
    if (!aig.isAnd(node)) continue;
    readers[nodeOf(aig.left(node))]++;
    readers[nodeOf(aig.right(node))]++;
  }
  return readers;
}

export const isWidelyRead = (readers: Int32Array, node: number): boolean => readers[node] >= HUB_FANOUT;

/**
 * What ties a large design together without being part of any handshake: its registers, inputs such as a global enable,
 * and the gates that read nothing else. `ports` are the queues' own signals, which are never hubs.
 */
export function findHubs(aig: Aig, ports: Iterable<Literal>): Uint8Array {
  const readers = fanouts(aig);
  const isPort = new Set(Array.from(ports, nodeOf));
  const hubs = new Uint8Array(aig.size);
  for (let node = 1; node < aig.size; node++) {
    if (aig.isAnd(node)) hubs[node] = hubs[nodeOf(aig.left(node))] & hubs[nodeOf(aig.right(node))];
    else if (aig.isLatch(node) || (isWidelyRead(readers, node) && !isPort.has(node))) hubs[node] = 1;
  }
  return hubs;
}

/** The indices that have each label. */
export function membersOf(labels: readonly number[]): number[][] {
  return [...groupBy(labels.keys(), (index) => labels[index]).values()];
}
