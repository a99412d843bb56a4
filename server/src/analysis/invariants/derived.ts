// Quantities that are not linear in the bits of the registers: a state of a machine, a packet in a pipeline register,
// the distance between two pointers. They are built in the network's own graph, so that others can use them.
import { groupBy } from '../../base/collections.ts';
import { type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { equalsConstant, subtract, type Word } from '../../circuit/words.ts';
import type { Network } from '../../model/network.ts';
import type { Cluster } from './clusters.ts';
import type { Motion } from './counters.ts';
import { initialOf, latchesOf, nextOf } from './latches.ts';
import { nameOfBit, wordOf } from './quantities.ts';
import type { NamedQuantity } from './types.ts';

const WIDEST_STATE = 4;
/** Of a packet with more bits, each bit is counted and not each value. */
const WIDEST_PACKET = 3;
const WIDEST_POINTER = 16;
/** For each of the three kinds, in one cluster. */
const MOST_DERIVED = 48;

const derived = (text: string, registers: readonly number[], word: Word): NamedQuantity => ({
  kind: 'derived',
  name: `{${text}}`,
  registers,
  word,
});

function* states(
  network: Network,
  indices: readonly number[],
  counters: ReadonlyMap<number, Motion>,
): Generator<NamedQuantity> {
  const { aig, registers } = network;
  for (const index of indices) {
    const { name } = registers[index];
    const word = wordOf(aig, registers[index]);
    const motion = counters.get(index);
    if (!word || word.length < 2 || motion === 'both ways') continue;
    if (motion) yield derived(`${name}!=0`, [index], [aig.any(word)]);
    for (let value = 1; word.length <= WIDEST_STATE - (motion ? 1 : 0) && value < 2 ** word.length; value++) {
      yield derived(`${name}=${value}`, [index], [equalsConstant(aig, word, value)]);
    }
  }
}

function* heldPackets(
  network: Network,
  indices: readonly number[],
  heads: ReadonlySet<number>,
): Generator<NamedQuantity> {
  const { aig, registers } = network;
  const isData = (index: number): boolean =>
    latchesOf(registers[index]).some((latch) => {
      if (initialOf(aig, latch) === undefined) return true;
      return (
        registers[index].bits.length > 1 &&
        aig.cone([nextOf(aig, latch)], 'combinational').some((node) => heads.has(node))
      );
    });
  const flags = indices.filter((index) => wordOf(aig, registers[index])?.length === 1);
  for (const index of flags.length > 0 ? indices.filter(isData) : []) {
    const register = registers[index];
    const bits = [...register.bits.entries()].flatMap(([bit, latch]) =>
      latch && latch > TRUE ? [{ bit, latch }] : [],
    );
    if (register.bits.length > 1 && wordOf(aig, register) && bits.length > WIDEST_PACKET) continue;
    const choices = bits.length > WIDEST_PACKET ? bits.map((each) => [each]) : subsetsOf(bits);
    for (const flag of flags) {
      const [latch] = latchesOf(registers[flag]);
      if (latch === undefined) continue;
      const [holds, prefix] = initialOf(aig, latch) === 0 ? [latch, ''] : [not(latch), '!'];
      for (const chosen of choices) {
        const names = [prefix + registers[flag].name, ...chosen.map(({ bit }) => nameOfBit(register, bit))];
        const all: Literal = chosen.reduce((rest, each) => aig.and(rest, each.latch), holds);
        yield derived(names.join('&'), [flag, index], [all]);
      }
    }
  }
}

/** All but the empty one. */
function subsetsOf<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: 2 ** items.length - 1 }, (_, mask) => items.filter((_, bit) => ((mask + 1) >> bit) & 1));
}

function* distances(
  network: Network,
  indices: readonly number[],
  counters: ReadonlyMap<number, Motion>,
): Generator<NamedQuantity> {
  const { aig, registers } = network;
  const pointers = indices.filter(
    (index) => counters.get(index) === 'one way' && registers[index].bits.length <= WIDEST_POINTER,
  );
  for (const alike of groupBy(pointers, (index) => registers[index].bits.length).values()) {
    for (const ahead of alike) {
      for (const behind of alike.filter((other) => other !== ahead)) {
        const [a, b] = [ahead, behind].map((index) => wordOf(aig, registers[index]) ?? []);
        yield derived(`${registers[ahead].name}-${registers[behind].name}`, [ahead, behind], subtract(aig, a, b));
      }
    }
  }
}

function first<Item>(items: Iterable<Item>, most: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) === most) break;
  return taken;
}

/** They only serve to relate registers to queues, so a design without queues gets none. */
export function derivedQuantities(
  network: Network,
  clusters: readonly Cluster[],
  chosen: ReadonlySet<number>,
  counters: ReadonlyMap<number, Motion>,
): NamedQuantity[] {
  const heads = new Set(network.queues.flatMap(({ data }) => data.map((bit) => nodeOf(bit.output))));
  return clusters.flatMap(({ registers, entries, exits }) => {
    if (entries.length + exits.length === 0) return [];
    const indices = registers.filter((index) => chosen.has(index) && network.registers[index].owner === 'design');
    return [
      distances(network, indices, counters),
      states(network, indices, counters),
      heldPackets(
        network,
        indices.filter((index) => !counters.has(index)),
        heads,
      ),
    ].flatMap((quantities) => first(quantities, MOST_DERIVED));
  });
}
