// Queues cut the logic into clusters. Each cluster is proved on its own, which keeps the work linear. Where counters
// or a global signal tie many together, as in a network with credits on every link, they are cut apart there too.
import { groupBy, remember } from '../../base/collections.ts';
import { type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import type { Network, NetworkQueue } from '../../model/network.ts';
import { connect, fanouts, findHubs, isWidelyRead, LARGE_GROUP, membersOf, type Part } from './connectivity.ts';
import { latchesOf, nextOf } from './latches.ts';

export interface Cluster {
  /** The queues that it fills, the queues that it empties and the registers that it writes, by index. */
  readonly entries: number[];
  readonly exits: number[];
  readonly registers: number[];
  readonly constraints: Literal[];
  /** All that those read within a cycle, ascending. */
  readonly nodes: readonly number[];
  /** The clusters whose signals it reads. */
  readonly neighbours: Set<Cluster>;
  /** Those of the signals that its registers take in. */
  readonly borrowed: { readonly signal: Literal; readonly owner: Cluster }[];
}

/** Every queue end and register is in exactly one cluster. Proofs rely on nothing else about the division. */
export interface Clusters {
  /** Upstream first, as far as loops allow. */
  readonly all: readonly Cluster[];
  /** The same, in groups that share no signal with any other group. */
  readonly groups: readonly (readonly Cluster[])[];
  readonly ofEntry: readonly Cluster[];
  readonly ofExit: readonly Cluster[];
  readonly ofRegister: readonly Cluster[];
}

const MOST_REGISTERS = 64;
/** Where ready runs combinationally through a whole fabric, every cluster reads all those after it. */
const MOST_NEIGHBOURS = 16;

const entrySignals = ({ enter, ready, data }: NetworkQueue): Literal[] => [
  enter,
  ready,
  ...data.map((bit) => bit.input),
];
const exitSignals = ({ exit, valid, data }: NetworkQueue): Literal[] => [exit, valid, ...data.map((bit) => bit.output)];

export function queueSignals({ queues }: Network): Literal[] {
  return queues.flatMap(({ ready, valid, data }) => [ready, valid, ...data.map((bit) => bit.output)]);
}

function upstreamFirst(clusters: readonly Cluster[], ofExit: readonly Cluster[]): Cluster[] {
  const finished: Cluster[] = [];
  const followed = new Map<Cluster, number>();
  for (const start of [...clusters.filter((cluster) => cluster.exits.length === 0), ...clusters]) {
    const path = followed.has(start) ? [] : [start];
    for (let cluster = path.at(-1); cluster; cluster = path.at(-1)) {
      const position = followed.get(cluster) ?? 0;
      followed.set(cluster, position + 1);
      if (position === cluster.entries.length) finished.push(...path.splice(-1));
      else if (!followed.has(ofExit[cluster.entries[position]])) path.push(ofExit[cluster.entries[position]]);
    }
  }
  return finished.reverse();
}

/** Labels the queue ends by the logic that they share, and each register and node by what reads it first. */
function divide(
  network: Network,
  ends: readonly Part[],
  updates: readonly Part[],
): { parts: number[]; nodes: Int32Array } {
  const { aig, registers } = network;
  const parts = connect(aig, ends, findHubs(aig, queueSignals(network)));
  const nodes = new Int32Array(aig.size).fill(-1);
  const registerAt = new Map(registers.flatMap((each, index) => latchesOf(each).map((bit) => [nodeOf(bit), index])));
  const sizes = new Map<number, number>();
  const reached: number[] = [];
  const place = (register: number, wanted: number | undefined): void => {
    const hasRoom = wanted !== undefined && (sizes.get(wanted) ?? 0) < MOST_REGISTERS;
    const label = hasRoom ? wanted : aig.size + ends.length + register;
    sizes.set(label, (sizes.get(label) ?? 0) + 1);
    parts[ends.length + register] = label;
    for (const latch of latchesOf(registers[register])) nodes[nodeOf(latch)] = label;
    reached.push(register);
  };
  const claim = (signals: Part, label: number): void => {
    const pending = signals.map(nodeOf);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (nodes[node] >= 0) continue;
      nodes[node] = label;
      const register = registerAt.get(node);
      if (register !== undefined) place(register, label);
      else if (aig.isAnd(node)) pending.push(nodeOf(aig.left(node)), nodeOf(aig.right(node)));
    }
  };
  for (const [index, signals] of ends.entries()) claim(signals, parts[index]);
  for (let next = 0, unread = 0; next < registers.length; next++) {
    for (; next === reached.length; unread++) if (parts[ends.length + unread] === undefined) place(unread, undefined);
    claim(updates[reached[next]], parts[ends.length + reached[next]]);
  }
  return { parts, nodes };
}

function linkNeighbours(
  { aig, registers }: Network,
  cluster: Cluster,
  signals: Part,
  ownerOf: (node: number) => Cluster,
  readers: Int32Array,
): void {
  // Breadth first, so that the nearest are kept.
  const near = new Set(signals.map(nodeOf).filter((node) => node > 0));
  for (const node of near) {
    if (aig.isAnd(node)) near.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    else if (ownerOf(node) !== cluster) cluster.neighbours.add(ownerOf(node));
    if (cluster.neighbours.size === MOST_NEIGHBOURS) break;
  }
  const updates = cluster.registers.flatMap((index) => latchesOf(registers[index]).map((bit) => nextOf(aig, bit)));
  const reached = new Set(updates.map(nodeOf).filter((node) => node > 0));
  for (const node of reached) {
    const owner = ownerOf(node);
    if (owner === cluster) {
      if (aig.isAnd(node)) reached.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    } else if (aig.isAnd(node) || !isWidelyRead(readers, node))
      cluster.borrowed.push({ signal: literalOf(node), owner });
  }
}

/** A cluster gets the assumptions about the inputs and latches that it reads. */
function shareConstraints({ aig, constraints }: Network, clusters: readonly Cluster[]): void {
  const about = new Map<number, Literal[]>();
  for (const { literal } of constraints) {
    for (const node of aig.cone([literal], 'combinational'))
      if (!aig.isAnd(node)) remember(about, node, () => []).push(literal);
  }
  for (const cluster of about.size > 0 ? clusters : []) {
    const found = new Set(cluster.nodes.flatMap((node) => about.get(node) ?? []));
    for (const literal of found) {
      if (found.size > LARGE_GROUP) break;
      for (const node of aig.cone([literal], 'combinational'))
        for (const other of about.get(node) ?? []) found.add(other);
    }
    for (const literal of found) cluster.constraints.push(literal);
  }
}

export function findClusters(network: Network): Clusters {
  const { aig, queues, registers, constraints } = network;
  const ends = [...queues.map(entrySignals), ...queues.map(exitSignals)];
  const updates = registers.map((register) => latchesOf(register).flatMap((latch) => [latch, nextOf(aig, latch)]));
  const parts = [...ends, ...updates];
  const labels = connect(aig, [...parts, ...constraints.map(({ literal }) => [literal])]).slice(0, parts.length);
  const ofPart: Cluster[] = new Array(parts.length);
  const groupOf = new Map<Cluster, number>();
  const add = (members: readonly number[]): Cluster => {
    const nodes = aig.cone(
      members.flatMap((part) => parts[part]),
      'combinational',
    );
    const cluster: Cluster = {
      entries: [],
      exits: [],
      registers: [],
      constraints: [],
      nodes,
      neighbours: new Set(),
      borrowed: [],
    };
    groupOf.set(cluster, labels[members[0]]);
    for (const part of members) {
      ofPart[part] = cluster;
      if (part < queues.length) cluster.entries.push(part);
      else if (part < ends.length) cluster.exits.push(part - queues.length);
      else cluster.registers.push(part - ends.length);
    }
    return cluster;
  };
  const groups = membersOf(labels);
  for (const members of groups) if (members.length <= LARGE_GROUP) add(members);
  const tangled = groups.filter((members) => members.length > LARGE_GROUP).flat();
  if (tangled.length > 0) {
    const division = divide(network, ends, updates);
    const pieces = new Map<number, Cluster>();
    const byLabel = groupBy(tangled, (part) => division.parts[part]);
    for (const [label, members] of byLabel) pieces.set(label, add(members));
    const readers = fanouts(aig);
    for (const [label, cluster] of pieces) {
      const signals = byLabel.get(label)?.flatMap((part) => parts[part]) ?? [];
      linkNeighbours(network, cluster, signals, (node) => pieces.get(division.nodes[node]) ?? cluster, readers);
    }
  }
  const ofExit = ofPart.slice(queues.length, ends.length);
  const all = upstreamFirst([...groupOf.keys()], ofExit);
  shareConstraints(network, all);
  return {
    all,
    groups: [...groupBy(all, (cluster) => groupOf.get(cluster)).values()],
    ofEntry: ofPart.slice(0, queues.length),
    ofExit,
    ofRegister: ofPart.slice(ends.length),
  };
}
