// The network as parts that a window can take in one at a time, and what leads from one part to another.
import { remember } from '../../base/collections.ts';
import { type Literal, nodeOf } from '../../circuit/aig.ts';
import type { Handshake, Network } from '../../model/network.ts';
import { headIsIn, showsPacket } from '../invariants/packet-set.ts';
import { bitsOf, registersOf } from '../invariants/quantities.ts';
import type { Invariants, Term } from '../invariants/types.ts';
import { findClusters } from './clusters.ts';
import { type Lemma, lemmaKind, lemmaSubject } from './window.ts';

/** A kind in the low three bits, and above them an index into the network's list of that kind, or a latch's node. */
export type Part = number;

export const PartKind = { entry: 0, exit: 1, latch: 2, handshake: 3, fairness: 4, truth: 5 } as const;
export const partOf = (kind: number, index: number): Part => (index << 3) | kind;
export const partKind = (part: Part): number => part & 7;
export const partIndex = (part: Part): number => part >> 3;

/** True in every cycle. */
export interface Truth {
  readonly literal: Literal;
  readonly text: string;
  readonly isAssumed: boolean;
}

export interface Sum {
  readonly text: string;
  readonly terms: readonly Term[];
  readonly least: number;
  readonly most: number;
}

/** A queue's index, or the complement of a register's. */
export type Subject = number;

const LARGEST_CLUSTER = 32;

export function subjectsOf({ terms }: Sum): Subject[] {
  return terms.flatMap(({ quantity }) =>
    'queue' in quantity ? quantity.queue : registersOf(quantity).map((register) => ~register),
  );
}

export function partsOfSubject({ registers }: Network, subject: Subject): Part[] {
  if (subject >= 0) return [partOf(PartKind.entry, subject), partOf(PartKind.exit, subject)];
  return registers[~subject].bits.flatMap((bit) => (bit === undefined ? [] : partOf(PartKind.latch, nodeOf(bit))));
}

export interface Links {
  readonly network: Network;
  /** Sources, then channels. */
  readonly handshakes: readonly Handshake[];
  readonly truths: readonly Truth[];
  readonly sums: readonly Sum[];
  /** By node: the ports that it is a signal of, and the fairness conditions and truths that read it. */
  readonly partsAt: ReadonlyMap<number, readonly Part[]>;
  readonly sumsOfQueue: ReadonlyMap<number, readonly number[]>;
  readonly sumsOfLatch: ReadonlyMap<number, readonly number[]>;
  readonly registerOfLatch: ReadonlyMap<number, number>;
  /** For the subject of a term, those that invariants tie it to, and itself. Absent if there are no others. */
  readonly clusters: ReadonlyMap<Subject, readonly Subject[]>;
  /** By node, a hash of its cone that ignores where in the design the cone is. */
  readonly shapes: Int32Array;
}

export function latchesOfTerm(network: Network, { quantity }: Term): number[] {
  return network.aig.leaves(bitsOf(network, quantity));
}

/** The part whose logic decides a lemma. */
export function homeOf(lemma: Lemma): Part {
  const kinds = { drains: PartKind.exit, fed: PartKind.entry, served: PartKind.handshake };
  return partOf(kinds[lemmaKind(lemma)], lemmaSubject(lemma));
}

function truthsOf({ aig, queues, constraints }: Network, invariants: Invariants): Truth[] {
  const proved = (text: string, literal: Literal): Truth => ({ text, literal, isAssumed: false });
  return [
    ...constraints.map((constraint) => ({ ...constraint, isAssumed: true })),
    ...invariants.registerFacts.map(({ text, clause }) => proved(text, aig.any(clause))),
    ...invariants.values.map(({ text, queue, packets }) =>
      proved(text, aig.implies(showsPacket(queues[queue]), headIsIn(aig, packets, queues[queue]))),
    ),
    ...invariants.lockstep.map(({ text, queues: [first, second], bits }) => {
      const [a, b] = [queues[first], queues[second]];
      const agree = aig.all(bits.map(([here, there]) => aig.iff(a.data[here].output, b.data[there].output)));
      return proved(text, aig.implies(aig.and(showsPacket(a), showsPacket(b)), agree));
    }),
  ];
}

function sumsOf(invariants: Invariants): Sum[] {
  return [
    ...invariants.linear.map(({ text, terms, constant }) => ({ text, terms, least: constant, most: constant })),
    ...invariants.bounds.map(({ quantity, ...range }) => ({ ...range, terms: [{ coefficient: 1, quantity }] })),
  ];
}

function mix(a: number, b: number): number {
  const product = Math.imul(a ^ (a >>> 15), 0x85ebca6b) + b;
  return Math.imul(product ^ (product >>> 13), 0xc2b2ae35);
}

function shapesOf({ aig, queues }: Network): Int32Array {
  const shapes = new Int32Array(aig.size);
  for (const { ready, valid, data } of queues) {
    shapes[nodeOf(ready)] = 1;
    shapes[nodeOf(valid)] = 2;
    for (const bit of data) shapes[nodeOf(bit.output)] = 3 + bit.index;
  }
  for (let node = 1; node < aig.size; node++) {
    if (aig.isAnd(node)) {
      const [left, right] = [shapeOf(shapes, aig.left(node)), shapeOf(shapes, aig.right(node))];
      shapes[node] = mix(Math.min(left, right), Math.max(left, right));
    } else shapes[node] = mix(shapes[node] + 1, aig.kind(node));
  }
  return shapes;
}

export function shapeOf(shapes: Int32Array, literal: Literal): number {
  return shapes[nodeOf(literal)] ^ -(literal & 1);
}

export function linkNetwork(network: Network, invariants: Invariants): Links {
  const [truths, sums] = [truthsOf(network, invariants), sumsOf(invariants)];
  const partsAt = new Map<number, Part[]>();
  const sumsOfQueue = new Map<number, number[]>();
  const sumsOfLatch = new Map<number, number[]>();
  const file = (lists: Map<number, number[]>, key: number, item: number): void => {
    const list = remember(lists, key, () => []);
    if (list.at(-1) !== item) list.push(item);
  };
  for (const [index, { ready, valid, data }] of network.queues.entries()) {
    file(partsAt, nodeOf(ready), partOf(PartKind.entry, index));
    file(partsAt, nodeOf(valid), partOf(PartKind.exit, index));
    for (const bit of data) file(partsAt, nodeOf(bit.output), partOf(PartKind.exit, index));
  }
  for (const [kind, list] of [[PartKind.fairness, network.fairness] as const, [PartKind.truth, truths] as const]) {
    for (const [index, { literal }] of list.entries()) {
      for (const leaf of network.aig.leaves([literal])) file(partsAt, leaf, partOf(kind, index));
    }
  }
  for (const [index, sum] of sums.entries()) {
    for (const term of sum.terms) {
      if ('queue' in term.quantity) file(sumsOfQueue, term.quantity.queue, index);
      for (const latch of latchesOfTerm(network, term)) file(sumsOfLatch, latch, index);
      // Windows copy this logic, so it must exist before the shapes are computed.
      if (term.quantity.kind === 'type')
        headIsIn(network.aig, term.quantity.packets, network.queues[term.quantity.queue]);
    }
  }
  const registerOfLatch = new Map<number, number>();
  for (const [index, { bits }] of network.registers.entries()) {
    for (const bit of bits) if (bit !== undefined) registerOfLatch.set(nodeOf(bit), index);
  }
  const handshakes = [...network.sources, ...network.channels];
  const clusters = findClusters(sums.map(subjectsOf), LARGEST_CLUSTER);
  return {
    network,
    handshakes,
    truths,
    sums,
    partsAt,
    sumsOfQueue,
    sumsOfLatch,
    registerOfLatch,
    clusters,
    shapes: shapesOf(network),
  };
}
