// The questions that a window's logic asks about packets, such as `header == 0`. Facts about these few questions
// replace facts about every value of the data.
import { type Aig, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Window } from './window.ts';

/** Past this many, a queue's views are no longer traced back to what enters it. */
const MOST_TRACED_VIEWS = 24;

export interface PacketView {
  readonly queue: number;
  /** A function of the queue's output data alone. */
  readonly head: Literal;
  /** The same function of its input data. */
  readonly entering?: Literal;
}

/** The largest pieces of logic under `roots` that read the data of one queue and nothing else. */
export function packetViews(aig: Aig, window: Window, roots: readonly Literal[]): PacketView[] {
  const owners = new Map<number, number>();
  const inputs = window.queues.map(() => new Map<number, Literal | undefined>());
  for (const [queue, { data }] of window.queues.entries()) {
    for (const { output, input } of data) {
      if (nodeOf(output) === 0 || owners.has(nodeOf(output))) continue;
      owners.set(nodeOf(output), queue);
      inputs[queue].set(nodeOf(output), input === undefined ? undefined : input ^ (output & 1));
    }
  }
  let classified = 1;
  const ownerOf = (node: number): number | undefined => {
    for (; classified <= node; classified++) {
      if (!aig.isAnd(classified) || owners.has(classified)) continue;
      const owner = owners.get(nodeOf(aig.left(classified)));
      if (owner !== undefined && owner === owners.get(nodeOf(aig.right(classified)))) owners.set(classified, owner);
    }
    return owners.get(node);
  };
  const onEntry = (queue: number, node: number): Literal | undefined => {
    let isKnown = true;
    const substitute = (reached: number): Literal | undefined => {
      if (!inputs[queue].has(reached)) return undefined;
      isKnown &&= inputs[queue].get(reached) !== undefined;
      return inputs[queue].get(reached) ?? literalOf(reached);
    };
    const entering = new Extraction(aig, { into: aig, substitute }).copy(literalOf(node));
    return isKnown ? entering : undefined;
  };

  const views: PacketView[] = [];
  const traced = window.queues.map(() => 0);
  const reached = new Set(roots.map(nodeOf));
  for (const node of reached) {
    const queue = ownerOf(node);
    if (queue !== undefined) {
      const entering = traced[queue]++ < MOST_TRACED_VIEWS ? onEntry(queue, node) : undefined;
      views.push({ queue, head: literalOf(node), entering });
      if (entering !== undefined) reached.add(nodeOf(entering));
    } else if (aig.isAnd(node)) reached.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
  }
  return views;
}
