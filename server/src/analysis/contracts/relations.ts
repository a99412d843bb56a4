import { uniqueBy } from '../../base/collections.ts';
import { type Aig, FALSE, type Literal, TRUE } from '../../circuit/aig.ts';
import { add, atMost, constantWord, equal, equalsConstant, resize, subtract, type Word } from '../../circuit/words.ts';
import type { Samples } from './samples.ts';

/** A register this narrow may be a set of flags, unless it moves as a counter does. */
export const WIDEST_FLAGS = 4;
const LONGEST_STRIDE = 4;
const MOST_TURNS = 32;

/** A sampled word, or one bit of it. */
export interface Column {
  readonly bits: Word;
  /** Its index among the sampled words. */
  readonly word: number;
  readonly read: (state: readonly number[]) => number;
  /** The value at which it seems to wrap. */
  readonly range: number;
}

/** The weighted sum of the columns never moved, but for wrapping. */
export type Relation = readonly { readonly column: Column; readonly weight: number }[];

export function wholeColumn(samples: Samples, word: number): Column {
  return { bits: samples.words[word], word, read: (state) => state[word], range: samples.range(word) };
}

/** The shorter way round, for a word that can wrap. */
function stride({ read, range }: Column, [before, after]: Samples['moves'][number]): number {
  const step = read(after) - read(before);
  return range < 3 || Math.abs(step) * 2 <= range ? step : step - Math.sign(step) * range;
}

/** A counter is one column. Any other narrow register is a column for each bit, and a wide one is none. */
export function columnsOf(samples: Samples, word: number): Column[] {
  const whole = wholeColumn(samples, word);
  const share = (longest: number): number =>
    samples.moves.filter((move) => Math.abs(stride(whole, move)) > longest).length / samples.moves.length;
  if (whole.bits.length > WIDEST_FLAGS) return share(LONGEST_STRIDE) < 0.1 ? [whole] : [];
  if (whole.range > 2 && share(1) === 0) return [whole];
  return whole.bits.map((bit, place) => ({ bits: [bit], word, read: (state) => (state[word] >> place) & 1, range: 2 }));
}

/** A basis of the vectors that every row is orthogonal to, as far as their entries are small integers. */
function nullSpace(rows: readonly (readonly number[])[], size: number): number[][] {
  const pivots = new Map<number, number[]>();
  const eliminate = (row: number[], pivot: number, by: number[]): number[] =>
    row.map((value, index) => value - row[pivot] * by[index]);
  for (const original of rows) {
    let row = [...original];
    for (const [pivot, other] of pivots) if (row[pivot] !== 0) row = eliminate(row, pivot, other);
    const pivot = row.findIndex((value) => Math.abs(value) > 1e-6);
    if (pivot < 0) continue;
    const scaled = row.map((value) => value / row[pivot]);
    for (const [column, other] of pivots) pivots.set(column, eliminate(other, pivot, scaled));
    pivots.set(pivot, scaled);
  }
  const columns = Array.from({ length: size }, (_, column) => column);
  return columns
    .filter((free) => !pivots.has(free))
    .map((free) => columns.map((column) => (column === free ? 1 : -(pivots.get(column)?.[free] ?? 0))))
    .filter((vector) => vector.every((value) => Math.abs(value) < 2.5 && Math.abs(value - Math.round(value)) < 1e-6))
    .map((vector) => vector.map(Math.round));
}

/**
 * Guesses which columns move together, as a queue's count does with its two pointers. A clause learner needs a number
 * of clauses that grows with the depth to say this.
 */
export function relationsAmong(samples: Samples, columns: readonly Column[]): Relation[] {
  const rows = uniqueBy(
    samples.moves.map((move) => columns.map((column) => stride(column, move))),
    (row) => row.join(),
  ).filter((row) => row.every((step) => Math.abs(step) <= LONGEST_STRIDE));
  return nullSpace(rows, columns.length).map((weights) =>
    weights.flatMap((weight, index) => (weight === 0 ? [] : [{ column: columns[index], weight }])),
  );
}

/** That the sum is constant: exactly, or modulo a size at which one of its words or a memory wraps. */
export function congruences(aig: Aig, samples: Samples, relation: Relation, depths: readonly number[]): Literal[] {
  const sums = [
    ...new Set(
      samples.states.map((state) => relation.reduce((sum, { column, weight }) => sum + column.read(state) * weight, 0)),
    ),
  ];
  if (sums.length === 0) return [];
  const reach = relation.reduce((sum, { column, weight }) => sum + Math.abs(weight) * 2 ** column.bits.length, 0);
  const fullWidth = Math.ceil(Math.log2(reach + 1)) + 2;
  const side = (sign: number, width: number): Word =>
    relation
      .filter(({ weight }) => weight * sign > 0)
      .map(({ column, weight }) => resize(Math.abs(weight) === 2 ? [FALSE, ...column.bits] : column.bits, width))
      .reduce((total, word) => add(aig, total, word), constantWord(0, width));
  const isAmong = (width: number, values: readonly number[]): Literal => {
    const [left, right] = [side(1, width), side(-1, width)];
    const wrapped = values.map((value) => BigInt.asUintN(width, BigInt(value)));
    if (wrapped.length === 1) return equal(aig, left, add(aig, right, constantWord(wrapped[0], width)));
    const total = subtract(aig, left, right);
    return aig.any(wrapped.map((value) => equalsConstant(aig, total, value)));
  };
  const wraps = relation.flatMap(({ column }) => (column.range > 2 ? [2 ** column.bits.length, column.range] : []));
  const powers = wraps.filter((size) => Number.isInteger(Math.log2(size)));
  // A wrap that simulation did not reach can only be at a power of two, or at the end of a memory.
  const seen = sums.length > 1 ? wraps : powers;
  const moduli = wraps.length === 0 || relation.length < 3 ? [] : [...new Set([...seen, ...depths])];
  const modular = moduli
    .filter(
      (modulus) => modulus > 1 && reach / modulus <= MOST_TURNS && sums.every((sum) => (sum - sums[0]) % modulus === 0),
    )
    .map((modulus) => {
      if (Number.isInteger(Math.log2(modulus))) return isAmong(Math.log2(modulus), [sums[0]]);
      const turns = Math.ceil(reach / modulus);
      return isAmong(
        fullWidth,
        Array.from({ length: 2 * turns + 1 }, (_, turn) => sums[0] + (turn - turns) * modulus),
      );
    });
  return sums.length === 1 ? [isAmong(fullWidth, sums), ...modular] : modular;
}

/** That each counter stays within a memory's depth, and so does the distance between two that are wider than it. */
export function rangeGuesses(aig: Aig, counters: readonly Word[], depths: readonly number[]): Literal[] {
  const distances = counters.flatMap((a) =>
    counters.filter((b) => b !== a && b.length === a.length).map((b) => [a, b]),
  );
  const within = (word: Word, limit: number): Literal =>
    limit < 2 ** word.length - 1 ? atMost(aig, word, constantWord(limit, word.length)) : TRUE;
  return depths.flatMap((depth) => [
    ...counters.flatMap((word) => [within(word, depth - 1), within(word, depth)]),
    ...distances.map(([a, b]) => (2 ** a.length >= 2 * depth ? within(subtract(aig, a, b), depth) : TRUE)),
  ]);
}
