import { remember } from '../../base/collections.ts';
import type { RelatedPlace } from '../../base/diagnostic.ts';
import { type Literal, nodeOf } from '../../circuit/aig.ts';
import type { Network, NetworkQueue } from '../network.ts';

const inputsOf = (queue: NetworkQueue): Literal[] => [queue.enter, queue.exit, ...queue.data.map((bit) => bit.input)];
const outputsOf = (queue: NetworkQueue): Literal[] => [
  queue.ready,
  queue.valid,
  ...queue.data.map((bit) => bit.output),
];

/** For each liveness goal that depends on one of `sources`, the nodes that are not modelled, the place of that one. */
export function goalsOnUnsupported(
  network: Network,
  sources: ReadonlyMap<number, RelatedPlace>,
): Map<string, RelatedPlace> {
  if (sources.size === 0) return new Map();
  const { aig, queues } = network;
  const readers = new Map<number, number[]>();
  const link = (from: number, to: number): void => {
    if (from !== 0 && to !== 0) remember(readers, from, () => []).push(to);
  };
  for (let node = 1; node < aig.size; node++) {
    const operands = aig.isAnd(node) ? [aig.left(node), aig.right(node)] : aig.isLatch(node) ? [aig.next(node)] : [];
    for (const operand of operands) link(nodeOf(operand), node);
  }
  for (const [index, queue] of queues.entries()) {
    for (const literal of inputsOf(queue)) link(nodeOf(literal), aig.size + index);
    for (const literal of outputsOf(queue)) link(aig.size + index, nodeOf(literal));
  }
  const causes = new Map(sources);
  for (const [node, cause] of causes) {
    for (const reader of readers.get(node) ?? []) if (!causes.has(reader)) causes.set(reader, cause);
  }
  const causeOf = (literals: readonly Literal[]): RelatedPlace | undefined =>
    literals.map((literal) => causes.get(nodeOf(literal))).find(Boolean);
  const shared = causeOf(network.constraints.map(({ literal }) => literal));
  const goals = [
    ...queues.map((queue) => [queue.name, causeOf(inputsOf(queue))] as const),
    ...[...network.sources, ...network.channels].map(
      ({ name, valid, ready }) => [name, causeOf([valid, ready])] as const,
    ),
  ];
  return new Map(goals.flatMap(([name, own = shared]): [string, RelatedPlace][] => (own ? [[name, own]] : [])));
}
