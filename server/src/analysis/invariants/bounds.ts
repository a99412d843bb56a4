// Bounds such as `credits ≤ 3`: the proved ranges of registers, tightened by what the equations leave possible.
import { remember } from '../../base/collections.ts';
import type { Network } from '../../model/network.ts';
import { naturalLimit } from './quantities.ts';
import type { Range } from './range-guesses.ts';
import type { Bound, LinearInvariant, NamedQuantity } from './types.ts';

const PASSES = 3;

/** The sum of all the values but one. Infinite values all have the sign of `infinity`, as has an inexact sum. */
function sumWithout(values: readonly number[], infinity: number): (index: number) => number {
  const finite = values.filter(Number.isFinite);
  const total = finite.reduce((sum, value) => sum + value, 0);
  const isExact = Number.isSafeInteger(2 * finite.reduce((sum, value) => sum + Math.abs(value), 0));
  return (index) => {
    const isCounted = Number.isFinite(values[index]);
    if (!isExact || values.length - finite.length > (isCounted ? 0 : 1)) return infinity;
    return isCounted ? total - values[index] : total;
  };
}

function tighten({ terms, constant }: LinearInvariant, ranges: readonly Range[]): void {
  const ends = terms.map(({ coefficient }, index) => [
    coefficient * ranges[index].least,
    coefficient * ranges[index].most,
  ]);
  const lowest = sumWithout(
    ends.map((pair) => Math.min(...pair)),
    -Infinity,
  );
  const highest = sumWithout(
    ends.map((pair) => Math.max(...pair)),
    Infinity,
  );
  for (const [index, range] of ranges.entries()) {
    const limits = [lowest(index), highest(index)].map((rest) => (constant - rest) / terms[index].coefficient);
    range.least = Math.max(range.least, Math.ceil(Math.min(...limits)));
    range.most = Math.min(range.most, Math.floor(Math.max(...limits)) + 0);
  }
}

function describe(name: string, { least, most }: Range, limit: number): string {
  if (least === most) return `${name} = ${least}`;
  if (most === limit) return `${name} ≥ ${least}`;
  return `${least > 0 ? `${least} ≤ ` : ''}${name} ≤ ${most}`;
}

export function findBounds(
  network: Network,
  equations: readonly LinearInvariant[],
  registerRanges: ReadonlyMap<number, Range>,
): Bound[] {
  const known = new Map<string, Range & { readonly quantity: NamedQuantity }>();
  const keyOf = (quantity: NamedQuantity): string => `${quantity.kind} ${quantity.name}`;
  for (const [register, range] of registerRanges) {
    const quantity: NamedQuantity = { kind: 'register', register, name: network.registers[register].name };
    known.set(keyOf(quantity), { ...range, quantity });
  }
  const rangeOf = (quantity: NamedQuantity): Range =>
    remember(known, keyOf(quantity), () => ({ quantity, least: 0, most: naturalLimit(network, quantity) }));
  const sums = equations.filter(({ terms }) => terms.length > 1);
  const ranges = sums.map(({ terms }) => terms.map(({ quantity }) => rangeOf(quantity)));
  for (let pass = 0; pass < PASSES; pass++) for (const [index, sum] of sums.entries()) tighten(sum, ranges[index]);
  return [...known.values()].flatMap((range) => {
    const limit = naturalLimit(network, range.quantity);
    return range.least > 0 || range.most < limit
      ? [{ ...range, text: describe(range.quantity.name, range, limit) }]
      : [];
  });
}
