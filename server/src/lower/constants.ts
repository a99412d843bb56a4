import { remember } from '../base/collections.ts';
import type { Constant } from '../circuit/netlist.ts';

export type Digit = '0' | '1' | 'x' | 'z';

const digits = new WeakMap<Constant, { value: string; unknown: string }>();

export function digitAt(constant: Constant, bit: number): Digit {
  if (constant.unknown === 0n && constant.value < 2n) return constant.value === 1n && bit === 0 ? '1' : '0';
  // Shifting a wide bigint for each bit would be quadratic.
  const { value, unknown } = remember(digits, constant, () => ({
    value: constant.value.toString(2),
    unknown: constant.unknown.toString(2),
  }));
  const isSet = value[value.length - 1 - bit] === '1';
  if (unknown[unknown.length - 1 - bit] === '1') return isSet ? 'z' : 'x';
  return isSet ? '1' : '0';
}

export function hasFloatingBit(constant: Constant): boolean {
  return (constant.value & constant.unknown) !== 0n;
}
