// Two queues that always enter and exit together, with equal data, have equal heads.
import { groupBy, remember } from '../../base/collections.ts';
import { FALSE, type Literal, not } from '../../circuit/aig.ts';
import type { NetworkQueue } from '../../model/network.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import type { Cluster } from './clusters.ts';
import { describeBits } from './packet-names.ts';
import { showsOnlyHeld, showsPacket } from './packet-set.ts';
import type { Claim, Guesses, Search } from './search.ts';
import type { Lockstep } from './types.ts';

type Positions = readonly [number, number];

interface Pair {
  readonly queues: readonly [number, number];
  readonly first: NetworkQueue;
  readonly second: NetworkQueue;
  /** None once the guess is withdrawn. */
  bits: readonly Positions[];
}

/** Each queue is paired with at most this many others between the same two clusters. */
const MOST_PARTNERS = 16;

function matchBits(first: NetworkQueue, second: NetworkQueue): Positions[] {
  return first.data.flatMap(({ input, index }, position): Positions[] => {
    const same = second.data.findIndex((bit) => bit.input === input);
    const other = same >= 0 ? same : second.data.findIndex((bit) => bit.index === index);
    return other >= 0 ? [[position, other]] : [];
  });
}

export class LockstepGuesses implements Guesses {
  private readonly entering: Map<Cluster, Pair[]> = new Map();
  private readonly leaving: Map<Cluster, Pair[]> = new Map();

  constructor(private readonly search: Search) {
    const { network, clusters, aig } = search;
    const isCandidate = (queue: NetworkQueue): boolean =>
      queue.data.length > 0 && queue.enter !== FALSE && showsOnlyHeld(aig, queue);
    for (const entry of clusters.all) {
      const candidates = entry.entries.filter((index) => isCandidate(network.queues[index]));
      for (const [exit, group] of groupBy(candidates, (index) => clusters.ofExit[index])) {
        for (const [position, a] of group.entries()) {
          for (const b of group.slice(position + 1, position + 1 + MOST_PARTNERS)) {
            const [first, second] = [network.queues[a], network.queues[b]];
            const pair: Pair = { queues: [a, b], first, second, bits: matchBits(first, second) };
            remember(this.entering, entry, () => []).push(pair);
            remember(this.leaving, exit, () => []).push(pair);
          }
        }
      }
    }
  }

  get pairs(): Lockstep[] {
    return [...this.entering.keys()]
      .flatMap((cluster) => live(this.entering, cluster))
      .map(({ queues, first, second, bits }) => {
        const [left, right] = [first, second].map(
          ({ name, data }, side) => `${name}${describeBits(bits.map((pair) => data[pair[side]].index))}`,
        );
        return { queues, bits, text: `${left} and ${right} hold the same values in the same order` };
      });
  }

  observe(cluster: Cluster, value: Valuation): boolean {
    let changed = false;
    for (const pair of this.entering.get(cluster) ?? []) {
      const { first, second, bits } = pair;
      if (bits.length === 0) continue;
      if (value(first.enter) !== value(second.enter)) pair.bits = [];
      else if (value(first.enter))
        pair.bits = bits.filter(([a, b]) => value(first.data[a].input) === value(second.data[b].input));
      changed ||= pair.bits.length < bits.length;
    }
    for (const pair of this.leaving.get(cluster) ?? []) {
      if (pair.bits.length === 0 || value(pair.first.exit) === value(pair.second.exit)) continue;
      pair.bits = [];
      changed = true;
    }
    return changed;
  }

  claims(cluster: Cluster): Claim[] {
    const { aig } = this.search;
    const claim = (pair: Pair, literal: Literal): Claim => ({ literal, drop: () => Object.assign(pair, { bits: [] }) });
    return [
      ...live(this.entering, cluster).map((pair) =>
        claim(
          pair,
          aig.mux(pair.first.enter, aig.and(pair.second.enter, this.agree(pair, 'input')), not(pair.second.enter)),
        ),
      ),
      ...live(this.leaving, cluster).map((pair) => claim(pair, aig.iff(pair.first.exit, pair.second.exit))),
    ];
  }

  premises(cluster: Cluster): Literal[] {
    const { aig } = this.search;
    return live(this.leaving, cluster).map((pair) =>
      aig.implies(aig.and(showsPacket(pair.first), showsPacket(pair.second)), this.agree(pair, 'output')),
    );
  }

  private agree({ first, second, bits }: Pair, end: 'input' | 'output'): Literal {
    const { aig } = this.search;
    return aig.all(bits.map(([a, b]) => aig.iff(first.data[a][end], second.data[b][end])));
  }
}

function live(pairs: ReadonlyMap<Cluster, readonly Pair[]>, cluster: Cluster): readonly Pair[] {
  return pairs.get(cluster)?.filter((pair) => pair.bits.length > 0) ?? [];
}
