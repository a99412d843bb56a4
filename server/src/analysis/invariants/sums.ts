import { type Aig, FALSE, isNegated, type Literal, TRUE } from '../../circuit/aig.ts';
import { equal, majority, resize, type Word } from '../../circuit/words.ts';

/** Adds up columns of bits, where column `i` has weight 2 to the `i`. */
function compress(aig: Aig, columns: Literal[][]): Word {
  const sum: Literal[] = [];
  for (let weight = 0; weight < columns.length; weight++) {
    const column = columns[weight] ?? [];
    for (let used = 0; column.length - used > 1; ) {
      const [a, b, c = FALSE] = column.slice(used, used + 3);
      used = Math.min(used + 3, column.length);
      column.push(aig.xor(aig.xor(a, b), c));
      columns[weight + 1] ??= [];
      columns[weight + 1].push(majority(aig, a, b, c));
    }
    sum.push(column.at(-1) ?? FALSE);
  }
  return sum;
}

/** An integer combination of signals, without overflow. */
export class Sum {
  private readonly weights: Map<Literal, bigint> = new Map();

  add(weight: number | bigint, word: Word): this {
    for (const [position, bit] of word.entries()) {
      const scaled = BigInt(weight) << BigInt(position);
      // Not x is 1 - x, which lets a signal cancel against its complement.
      if (isNegated(bit)) this.addBit(TRUE, scaled);
      if (bit > TRUE) this.addBit(bit & ~1, isNegated(bit) ? -scaled : scaled);
    }
    return this;
  }

  isZero(aig: Aig): Literal {
    const sides: Literal[][][] = [[], []];
    for (const [bit, weight] of this.weights) {
      const columns = sides[weight < 0n ? 1 : 0];
      for (let rest = weight < 0n ? -weight : weight, column = 0; rest > 0n; rest >>= 1n, column++) {
        columns[column] ??= [];
        if (rest & 1n) columns[column].push(bit);
      }
    }
    const [gains, losses] = sides.map((columns) => compress(aig, columns));
    const width = Math.max(gains.length, losses.length);
    return equal(aig, resize(gains, width), resize(losses, width));
  }

  private addBit(bit: Literal, weight: bigint): void {
    this.weights.set(bit, (this.weights.get(bit) ?? 0n) + weight);
  }
}
