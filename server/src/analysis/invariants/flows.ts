// What each cluster adds to each quantity in a cycle.
import { remember } from '../../base/collections.ts';
import { type Aig, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Word } from '../../circuit/words.ts';
import type { Cluster } from './clusters.ts';
import { nextOf } from './latches.ts';
import type { PacketSet } from './packet-set.ts';
import { bitsOf, registersOf } from './quantities.ts';
import type { Search } from './search.ts';
import type { Quantity } from './types.ts';

/** `sign` times `word`, if the packet in `data` is of the type. */
export interface Flow {
  readonly column: number;
  readonly sign: number;
  readonly word: Word;
  readonly type: { readonly packets: PacketSet; readonly data: Word } | undefined;
}

/**
 * The columns past the quantities are wires between clusters: one cluster adds a signal and the other takes it away in
 * the same cycle, so they are always 0. With them, what crosses a cut can cancel on both sides.
 */
export interface Flows {
  readonly at: ReadonlyMap<Cluster, readonly Flow[]>;
  readonly columns: number;
}

function inNextCycle(aig: Aig, word: Word): Word {
  const substitute = (node: number): Literal | undefined =>
    aig.isLatch(node) ? nextOf(aig, literalOf(node)) : undefined;
  return new Extraction(aig, { into: aig, substitute }).copyAll(word);
}

export function findFlows({ network, clusters, aig }: Search, quantities: readonly Quantity[]): Flows {
  const at = new Map<Cluster, Flow[]>();
  const transfers = new Map<Cluster, Flow[]>();
  const add = (cluster: Cluster, flow: Flow): void => {
    remember(at, cluster, () => []).push(flow);
  };
  for (const [column, quantity] of quantities.entries()) {
    if ('queue' in quantity) {
      const { enter, exit, data } = network.queues[quantity.queue];
      const addEnd = (cluster: Cluster, sign: number, transfer: Literal, end: 'input' | 'output'): void => {
        const type =
          quantity.kind === 'type' ? { packets: quantity.packets, data: data.map((bit) => bit[end]) } : undefined;
        const flow = { column, sign, word: [transfer], type };
        add(cluster, flow);
        remember(transfers, cluster, () => []).push(flow);
      };
      addEnd(clusters.ofEntry[quantity.queue], 1, enter, 'input');
      addEnd(clusters.ofExit[quantity.queue], -1, exit, 'output');
    } else {
      const word = bitsOf(network, quantity);
      const cluster = clusters.ofRegister[registersOf(quantity)[0]];
      add(cluster, { column, sign: 1, word: inNextCycle(aig, word), type: undefined });
      add(cluster, { column, sign: -1, word, type: undefined });
    }
  }
  let columns = quantities.length;
  for (const cluster of clusters.all.filter(({ neighbours }) => neighbours.size > 0)) {
    const read = new Set(cluster.nodes);
    const isRead = (signal: Literal): boolean =>
      read.has(nodeOf(signal)) ||
      aig.cone([signal], 'combinational').every((node) => aig.isAnd(node) || read.has(node));
    const wired = new Set<number>();
    const addWire = (owner: Cluster, word: Word, type: Flow['type']): void => {
      if (!type && wired.has(nodeOf(word[0]))) return;
      if (!type) wired.add(nodeOf(word[0]));
      add(cluster, { column: columns, sign: 1, word, type });
      add(owner, { column: columns++, sign: -1, word, type });
    };
    for (const owner of cluster.neighbours) {
      for (const { word, type } of transfers.get(owner) ?? [])
        if (nodeOf(word[0]) > 0 && isRead(word[0])) addWire(owner, word, type);
    }
    for (const { signal, owner } of cluster.borrowed) addWire(owner, [signal], undefined);
  }
  return { at, columns };
}
