// Which guesses are made about which registers.
import type { Network } from '../../model/network.ts';
import type { Cluster } from './clusters.ts';
import { findCounters } from './counters.ts';
import { derivedQuantities } from './derived.ts';
import { initialOf, latchesOf } from './latches.ts';
import { nameOfBit } from './quantities.ts';
import type { NamedQuantity } from './types.ts';

export interface RegisterPlan {
  readonly quantities: readonly NamedQuantity[];
  readonly withClauses: ReadonlySet<number>;
  readonly withRanges: readonly number[];
}

/** A narrower counter is taken bit by bit, as it may well be something else. */
const NARROWEST_WORD = 3;
/** A wider register that does not count is taken for data. */
const WIDEST_FLAGS = 64;
const MOST_LATCHES_PER_CLUSTER = 512;

function quantitiesOf({ aig, registers }: Network, index: number, isWord: boolean): NamedQuantity[] {
  const register = registers[index];
  if (isWord) return [{ kind: 'register', register: index, name: register.name }];
  return register.bits.flatMap((latch, bit): NamedQuantity[] =>
    latch === undefined || initialOf(aig, latch) === undefined
      ? []
      : [{ kind: 'bit', register: index, bit, name: nameOfBit(register, bit) }],
  );
}

/** In a very large cluster only the narrowest registers are taken, and `limits` is told. */
export function planRegisters(network: Network, clusters: readonly Cluster[], limits: Set<string>): RegisterPlan {
  const { registers } = network;
  const counters = findCounters(network);
  const isWord = (index: number): boolean => counters.has(index) && registers[index].bits.length >= NARROWEST_WORD;
  const cost = (index: number): number => (isWord(index) ? 1 : latchesOf(registers[index]).length);
  const chosen = new Set<number>();
  for (const cluster of clusters) {
    let total = 0;
    for (const index of cluster.registers.toSorted((a, b) => cost(a) - cost(b))) {
      if (cost(index) > WIDEST_FLAGS) break;
      total += cost(index);
      if (total <= MOST_LATCHES_PER_CLUSTER) chosen.add(index);
      else limits.add('some registers of a very large block were left out');
    }
  }
  const own = [...registers.keys()].filter((index) => chosen.has(index) && registers[index].owner === 'design');
  return {
    quantities: [
      ...own.flatMap((index) => quantitiesOf(network, index, isWord(index))),
      ...derivedQuantities(network, clusters, chosen, counters),
    ],
    withClauses: new Set([...chosen].filter((index) => !isWord(index))),
    withRanges: own.filter((index) => counters.has(index) || registers[index].bits.length === NARROWEST_WORD),
  };
}
