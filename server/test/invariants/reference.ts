// Checks invariants against a run, keeping each queue's packets in a plain list.
import { containsPacket } from '../../src/analysis/invariants/packet-set.ts';
import type { Invariants, Quantity } from '../../src/analysis/invariants/types.ts';
import { isNegated, type Literal, nodeOf, TRUE } from '../../src/circuit/aig.ts';
import { Random } from '../../src/circuit/random.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import type { Network } from '../../src/model/network.ts';

type Packet = readonly boolean[];

/** One cycle. `value` knows the latches and the queues' ports; it is undefined for a signal that was not recorded. */
export interface Cycle {
  readonly isFirst: boolean;
  readonly value: (literal: Literal) => boolean | undefined;
}

function step({ queues }: Network, contents: Packet[][], { value }: Cycle): void {
  for (const [index, { enter, exit, data }] of queues.entries()) {
    if (value(enter)) contents[index].push(data.map((bit) => value(bit.input) === true));
    if (value(exit)) contents[index].shift();
  }
}

/** The text of the first invariant that the run breaks. */
export function firstBroken(network: Network, invariants: Invariants, run: Iterable<Cycle>): string | undefined {
  const { aig } = network;
  let contents: Packet[][] = [];
  for (const cycle of run) {
    const { value } = cycle;
    if (cycle.isFirst) contents = network.queues.map(() => []);
    const gate = (literal: Literal): boolean => {
      const node = nodeOf(literal);
      if (!aig.isAnd(node)) return node === 0 ? literal === TRUE : value(literal) === true;
      return (gate(aig.left(node)) && gate(aig.right(node))) !== isNegated(literal);
    };
    const amount = (quantity: Quantity): number => {
      if (quantity.kind === 'count') return contents[quantity.queue].length;
      if (quantity.kind === 'type')
        return contents[quantity.queue].filter((packet) => containsPacket(quantity.packets, (at) => packet[at])).length;
      if (quantity.kind === 'derived') return quantity.word.reduceRight((high, bit) => 2 * high + Number(gate(bit)), 0);
      const bits = network.registers[quantity.register].bits.map((bit) => Number(value(bit ?? 0)));
      return quantity.kind === 'bit' ? bits[quantity.bit] : bits.reduceRight((high, bit) => 2 * high + bit, 0);
    };
    const broken = [
      invariants.linear.find(
        ({ terms, constant }) =>
          terms.reduce((sum, { coefficient, quantity }) => sum + coefficient * amount(quantity), 0) !== constant,
      ),
      invariants.bounds.find(({ quantity, least, most }) => !(amount(quantity) >= least && amount(quantity) <= most)),
      invariants.values.find(({ queue, packets }) => {
        const { enter, data } = network.queues[queue];
        return value(enter) && !containsPacket(packets, (at) => value(data[at].input) === true);
      }),
      invariants.lockstep.find(({ queues, bits }) => {
        const [first, second] = queues.map((queue, side) =>
          contents[queue].map((packet) => bits.map((at) => packet[at[side]])),
        );
        return JSON.stringify(first) !== JSON.stringify(second);
      }),
      invariants.registerFacts.find(({ clause }) => clause.every((literal) => value(literal) === false)),
    ].find(Boolean);
    if (broken) return broken.text;
    step(network, contents, cycle);
  }
  return undefined;
}

/** All clusters move at once, and each queue does whatever its facts allow. It starts again every `length` cycles. */
export function* randomRun(network: Network, seed: number, cycles: number, length = 250): Generator<Cycle> {
  const { aig, queues } = network;
  const random = new Random(seed);
  const simulator = new Simulator(aig);
  const value = (literal: Literal): boolean => simulator.bit(literal);
  const drive = (literal: Literal, isHigh: boolean): void => {
    if (aig.isInput(nodeOf(literal))) simulator.set(nodeOf(literal), Number(isHigh) ^ (literal & 1));
  };
  let contents: Packet[][] = [];
  let waiting: boolean[] = [];
  let odds: number[] = [];
  for (let count = 0; count < cycles; count++) {
    const isFirst = count % length === 0;
    if (isFirst) {
      simulator.reset(() => random.word());
      contents = queues.map(() => []);
      waiting = [];
    }
    if (isFirst || count % 25 === 0) odds = aig.inputs.map(() => random.pick([1, 4, 4, 7]));
    do {
      for (const [position, node] of aig.inputs.entries())
        simulator.set(node, Number(random.below(8) < odds[position]));
      for (const [index, { ready, valid, data, bound, facts }] of queues.entries()) {
        const [head] = contents[index];
        drive(ready, contents[index].length < bound && (facts.exact || random.below(4) > 0));
        drive(
          valid,
          head !== undefined && (facts.exact || (facts.validPersists && waiting[index]) || random.below(4) > 0),
        );
        if (head) for (const [position, { output }] of data.entries()) drive(output, head[position]);
      }
      simulator.evaluate();
      // In a queue of one place, ready and valid are one signal, so a pause of one is not always allowed.
    } while (
      !network.constraints.every(({ literal }) => value(literal)) ||
      queues.some(({ ready, bound }, index) => value(ready) && contents[index].length >= bound)
    );
    const cycle = { isFirst, value };
    yield cycle;
    waiting = queues.map(({ valid, exit }) => value(valid) && !value(exit));
    step(network, contents, cycle);
    simulator.advance();
  }
}
