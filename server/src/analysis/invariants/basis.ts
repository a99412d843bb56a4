// From any basis of the equations to one that a designer can read.
import { groupBy } from '../../base/collections.ts';
import type { Network } from '../../model/network.ts';
import { eliminate, shortenAll } from './elimination.ts';
import { type Coefficients, NullSpace } from './null-space.ts';
import { initialValue, wordOf } from './quantities.ts';
import type { LinearInvariant, NamedQuantity, Term } from './types.ts';

/** Writes bits with binary weights as their register. Bits that never change may have any weight. */
function joinBits(network: Network, terms: readonly Term[], constantBits: ReadonlySet<string>): Term[] {
  const groups = groupBy(terms, (term) => (term.quantity.kind === 'bit' ? term.quantity.register : term));
  return [...groups].flatMap(([register, group]): Term[] => {
    if (typeof register !== 'number') return group;
    const weights = new Map(
      group.map(({ coefficient, quantity }) => ['bit' in quantity ? quantity.bit : 0, coefficient]),
    );
    const [[firstBit, firstWeight]] = weights;
    const coefficient = firstWeight / 2 ** firstBit;
    const word = wordOf(network.aig, network.registers[register]);
    const fits = (_: unknown, bit: number): boolean =>
      weights.has(bit) ? weights.get(bit) === coefficient * 2 ** bit : constantBits.has(`${register} ${bit}`);
    if (!Number.isInteger(coefficient) || !word?.every(fits)) return group;
    return [{ coefficient, quantity: { kind: 'register', register, name: network.registers[register].name } }];
  });
}

function describeSide(terms: readonly Term[], constant: number): string {
  const parts = terms.map(({ coefficient, quantity: { name } }) =>
    Math.abs(coefficient) === 1 ? name : `${Math.abs(coefficient)}·${name}`,
  );
  return [...parts, ...(constant > 0 || parts.length === 0 ? [constant] : [])].join(' + ');
}

function toInvariant(network: Network, unsigned: readonly Term[]): LinearInvariant[] {
  const products = unsigned.map(({ coefficient, quantity }) => coefficient * initialValue(network, quantity));
  if (!Number.isSafeInteger(products.reduce((total, product) => total + Math.abs(product), 0))) return [];
  const value = products.reduce((total, product) => total + product, 0);
  const surplus = unsigned.reduce((total, { coefficient }) => total + Math.sign(coefficient), 0);
  const sign = Math.sign(value || surplus || unsigned[0].coefficient);
  const terms = unsigned.map(({ coefficient, quantity }) => ({
    coefficient: sign * coefficient,
    quantity: { ...quantity },
  }));
  const constant = Math.abs(value);
  const [gains, losses] = [1, -1].map((side) => terms.filter(({ coefficient }) => Math.sign(coefficient) === side));
  return [{ text: `${describeSide(gains, 0)} = ${describeSide(losses, constant)}`, terms, constant }];
}

/** Derived quantities appear only where they say something about queues that the plain equations don't. */
function plainFirst(quantities: readonly NamedQuantity[], equations: readonly Coefficients[]): Coefficients[] {
  const derived = [...quantities.keys()].filter((column) => quantities[column].kind === 'derived');
  const { without, rest } = eliminate(equations, derived);
  const plain = shortenAll(without);
  const queueTerms = (equation: Coefficients): [number, number][] =>
    [...equation].filter(([column]) => 'queue' in quantities[column]);
  if (rest.every((equation) => queueTerms(equation).length === 0)) return plain;
  const said = new NullSpace(quantities.length);
  const saysMore = (equation: Coefficients): boolean => {
    const terms = queueTerms(equation);
    return said.addRow(
      terms.map(([column]) => column),
      terms.map(([, coefficient]) => coefficient),
    );
  };
  for (const equation of plain) saysMore(equation);
  return [
    ...plain,
    ...shortenAll(rest, plain)
      .sort((a, b) => a.size - b.size)
      .filter(saysMore),
  ];
}

/** Leaves out the equations that only say that a bit never changes: those are facts about registers. */
export function readableBasis(
  network: Network,
  quantities: readonly NamedQuantity[],
  equations: readonly Coefficients[],
): LinearInvariant[] {
  const constantBits = new Set<string>();
  const sums = plainFirst(quantities, equations)
    .map((equation) => [...equation].sort(([a], [b]) => a - b))
    .sort((a, b) => a[0][0] - b[0][0])
    .map((terms) => terms.map(([column, coefficient]) => ({ coefficient, quantity: quantities[column] })))
    .filter(([{ quantity }, second]) => {
      if (second || 'queue' in quantity) return true;
      if (quantity.kind === 'bit') constantBits.add(`${quantity.register} ${quantity.bit}`);
      return false;
    });
  return sums.flatMap((terms) => toInvariant(network, joinBits(network, terms, constantBits)));
}
