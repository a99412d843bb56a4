import { type Aig, FALSE, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import type { NetworkQueue } from '../../model/network.ts';
import type { Bdd, BddManager } from '../../solvers/bdd/manager.ts';

/**
 * A set of packets of one queue, as a decision diagram in plain data. A reference is 0 for no packet, 1 for all, and
 * otherwise 2 more than an index into `decisions`. Equal sets have equal JSON.
 */
export interface PacketSet {
  /** A position in `NetworkQueue.data`, and where to go when that bit is 0 and when it is 1. Children come first. */
  readonly decisions: readonly (readonly [position: number, low: number, high: number])[];
  readonly root: number;
}

/** From a diagram whose variables are positions in `NetworkQueue.data`. */
export function toPacketSet(manager: BddManager, set: Bdd): PacketSet {
  const nodes = manager.nodesOf([set]);
  const references = new Map(nodes.map((node, index) => [node, index + 2]));
  const reference = (node: Bdd): number => references.get(node) ?? node;
  return {
    decisions: nodes.map((node) => [
      manager.topVariable(node),
      reference(manager.low(node)),
      reference(manager.high(node)),
    ]),
    root: reference(set),
  };
}

/** True when the packet is in the set. `bitAt` gives its bit at a position in `NetworkQueue.data`. */
export function packetIsIn(aig: Aig, set: PacketSet, bitAt: (position: number) => Literal): Literal {
  const built = [FALSE, TRUE];
  for (const [position, low, high] of set.decisions) built.push(aig.mux(bitAt(position), built[high], built[low]));
  return built[set.root];
}

export function headIsIn(aig: Aig, set: PacketSet, queue: NetworkQueue): Literal {
  return packetIsIn(aig, set, (position) => queue.data[position].output);
}

export function inputIsIn(aig: Aig, set: PacketSet, queue: NetworkQueue): Literal {
  return packetIsIn(aig, set, (position) => queue.data[position].input);
}

export function containsPacket(set: PacketSet, isHigh: (position: number) => boolean): boolean {
  let reference = set.root;
  while (reference > 1) {
    const [position, low, high] = set.decisions[reference - 2];
    reference = isHigh(position) ? high : low;
  }
  return reference === 1;
}

/** True in the cycles in which the queue's output data is known to be a packet that entered it. */
export function showsPacket(queue: NetworkQueue): Literal {
  return queue.facts.showsOldest && queue.facts.validOnlyWhenHolding ? queue.valid : queue.exit;
}

/**
 * Whether a packet that the queue shows has entered in an earlier cycle. A queue whose outputs are inputs of the graph
 * has no combinational path through it, so it cannot keep its contract in any other way.
 */
export function showsOnlyHeld(aig: Aig, { facts, valid, data }: NetworkQueue): boolean {
  return (
    facts.validOnlyWhenHolding || [valid, ...data.map((bit) => bit.output)].every((bit) => aig.isInput(nodeOf(bit)))
  );
}
