import type { Constant } from '../../circuit/netlist.ts';

export interface ConstantTerm extends Constant {
  readonly op: 'constant';
}

const smallMasks = Array.from({ length: 257 }, (_, width) => (1n << BigInt(width)) - 1n);

export function mask(width: number): bigint {
  return smallMasks[width] ?? (1n << BigInt(width)) - 1n;
}

/** Wraps `value`, which may be negative, to `width` bits. */
export function constant(width: number, value: bigint | number, unknown = 0n): ConstantTerm {
  const all = mask(width);
  return { op: 'constant', width, value: BigInt(value) & all, unknown: unknown === 0n ? 0n : unknown & all };
}

export const low = constant(1, 0n);
export const high = constant(1, 1n);
export const truth = (value: boolean): ConstantTerm => (value ? high : low);
export const allX = (width: number): ConstantTerm => constant(width, 0n, -1n);
export const allZ = (width: number): ConstantTerm => constant(width, -1n, -1n);

export function integerOf(word: Constant, signed: boolean): bigint {
  return signed ? BigInt.asIntN(word.width, word.value) : word.value;
}

export function bitLength(value: bigint | number): number {
  const magnitude = value < 0 ? -value : value;
  return magnitude > 0 ? magnitude.toString(2).length : 0;
}

const ones = (word: Constant): bigint => word.value & ~word.unknown;
const zeros = (word: Constant): bigint => mask(word.width) & ~(word.value | word.unknown);
const fromRails = (width: number, one: bigint, zero: bigint): ConstantTerm => constant(width, one, ~(one | zero));

export function foldNot(word: Constant): ConstantTerm {
  return constant(word.width, zeros(word), word.unknown);
}

export function foldBitwise(op: 'and' | 'or' | 'xor', left: Constant, right: Constant): ConstantTerm {
  if (op === 'and') return fromRails(left.width, ones(left) & ones(right), zeros(left) | zeros(right));
  if (op === 'or') return fromRails(left.width, ones(left) | ones(right), zeros(left) & zeros(right));
  const unknown = left.unknown | right.unknown;
  return constant(left.width, (left.value ^ right.value) & ~unknown, unknown);
}

export function countOnes(value: bigint): number {
  return value.toString(2).replaceAll('0', '').length;
}

export function foldReduction(op: 'reduceAnd' | 'reduceOr' | 'reduceXor', word: Constant): ConstantTerm {
  if (op === 'reduceAnd' && zeros(word) !== 0n) return low;
  if (op === 'reduceOr' && ones(word) !== 0n) return high;
  if (word.unknown !== 0n) return allX(1);
  return truth(op === 'reduceXor' ? countOnes(word.value) % 2 === 1 : op === 'reduceAnd');
}

export function foldEqual(left: Constant, right: Constant): ConstantTerm {
  const unknown = left.unknown | right.unknown;
  if (((left.value ^ right.value) & ~unknown) !== 0n) return low;
  return unknown === 0n ? high : allX(1);
}

export type ArithmeticName = 'add' | 'subtract' | 'multiply' | 'divide' | 'remainder';

export function foldArithmetic(op: ArithmeticName, left: Constant, right: Constant, signed: boolean): ConstantTerm {
  const { width } = left;
  if (left.unknown !== 0n || right.unknown !== 0n) return allX(width);
  if (op === 'add') return constant(width, left.value + right.value);
  if (op === 'subtract') return constant(width, left.value - right.value);
  if (op === 'multiply') return constant(width, left.value * right.value);
  if (right.value === 0n) return allX(width);
  const [dividend, divisor] = [integerOf(left, signed), integerOf(right, signed)];
  return constant(width, op === 'divide' ? dividend / divisor : dividend % divisor);
}

/** IEEE 1800 table 11-4. */
export function foldPower(base: Constant, baseSigned: boolean, exponent: bigint): ConstantTerm {
  const { width } = base;
  if (base.unknown !== 0n) return allX(width);
  if (exponent < 0n) {
    const value = integerOf(base, baseSigned);
    if (value === 0n) return allX(width);
    if (value === -1n) return constant(width, exponent % 2n === 0n ? 1n : -1n);
    return constant(width, value === 1n ? 1n : 0n);
  }
  const all = mask(width);
  let result = 1n;
  let square = base.value;
  for (let rest = exponent; rest > 0n; rest >>= 1n) {
    if ((rest & 1n) === 1n) result = (result * square) & all;
    square = (square * square) & all;
  }
  return constant(width, result);
}

/** What `?:` gives when its condition is X. */
export function foldMerge(left: Constant, right: Constant): ConstantTerm {
  return fromRails(left.width, ones(left) & ones(right), zeros(left) & zeros(right));
}

/** Least significant first. Halving keeps a table of many words from taking quadratic time. */
export function foldConcat(parts: readonly ConstantTerm[], from = 0, to = parts.length): ConstantTerm {
  if (to - from === 1) return parts[from];
  const middle = (from + to) >> 1;
  const lower = foldConcat(parts, from, middle);
  const upper = foldConcat(parts, middle, to);
  const shift = BigInt(lower.width);
  return {
    op: 'constant',
    width: lower.width + upper.width,
    value: (upper.value << shift) | lower.value,
    unknown: (upper.unknown << shift) | lower.unknown,
  };
}

export function foldRepeat(word: Constant, count: number): ConstantTerm {
  const width = word.width * count;
  const spread = word.width === 1 ? mask(width) : mask(width) / mask(word.width);
  return constant(width, word.value * spread, word.unknown * spread);
}

/** One of `0`, `1`, `x` and `z` per bit, most significant first. */
export function digitsOf(word: Constant): string {
  const values = word.value.toString(2).padStart(word.width, '0');
  if (word.unknown === 0n) return values;
  const unknowns = word.unknown.toString(2).padStart(word.width, '0');
  return Array.from(values, (digit, at) => (unknowns[at] === '0' ? digit : digit === '0' ? 'x' : 'z')).join('');
}

const realBits = new DataView(new ArrayBuffer(8));

/** A real is held as its 64 IEEE 754 bits, so that it can be stored like any other constant. */
export function fromReal(value: number): ConstantTerm {
  realBits.setFloat64(0, value);
  return constant(64, realBits.getBigUint64(0));
}

export function realOf(word: Constant): number {
  realBits.setBigUint64(0, word.value);
  return realBits.getFloat64(0);
}

export function fromText(text: string): ConstantTerm {
  const bytes = Buffer.from(text, /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1');
  return constant(Math.max(1, bytes.length) * 8, BigInt(`0x0${bytes.toString('hex')}`));
}

export function textOf(word: Constant): string {
  const digits = ones(word).toString(16);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex')
    .toString('latin1')
    .replaceAll('\0', '');
}
