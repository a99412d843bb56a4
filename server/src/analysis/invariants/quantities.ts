// What the linear invariants may speak of.
import type { Aig, Literal } from '../../circuit/aig.ts';
import type { Word } from '../../circuit/words.ts';
import type { Network, NetworkRegister } from '../../model/network.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import { initialOf } from './latches.ts';
import type { Quantity } from './types.ts';

export function numberOf(word: Word, value: Valuation): number {
  let total = 0;
  for (let bit = word.length - 1; bit >= 0; bit--) total = 2 * total + (value(word[bit]) ? 1 : 0);
  return total;
}

/** All its bits, if all are in the network and start at a known value. */
export function wordOf(aig: Aig, { bits }: NetworkRegister): Word | undefined {
  return bits.every((bit): bit is Literal => bit !== undefined && initialOf(aig, bit) !== undefined) ? bits : undefined;
}

/** The bits of a quantity that is no count, least significant first. */
export function bitsOf({ registers }: Network, quantity: Quantity): Word {
  if ('queue' in quantity) return [];
  if (quantity.kind === 'derived') return quantity.word;
  const { bits } = registers[quantity.register];
  return (quantity.kind === 'bit' ? [bits[quantity.bit]] : bits).filter((bit) => bit !== undefined);
}

export function registersOf(quantity: Quantity): readonly number[] {
  return 'queue' in quantity ? [] : quantity.kind === 'derived' ? quantity.registers : [quantity.register];
}

export function initialValue(network: Network, quantity: Quantity): number {
  return numberOf(bitsOf(network, quantity), (bit) => initialOf(network.aig, bit) === 1);
}

export function naturalLimit(network: Network, quantity: Quantity): number {
  if ('queue' in quantity) return network.queues[quantity.queue].bound;
  return 2 ** bitsOf(network, quantity).length - 1;
}

export function nameOfBit({ name, bits, indices }: NetworkRegister, bit: number): string {
  return bits.length === 1 ? name : `${name}[${indices[bit]}]`;
}
