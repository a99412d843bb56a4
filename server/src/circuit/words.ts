import { type Aig, FALSE, type Literal, not, TRUE } from './aig.ts';

/** A bit vector, least significant bit first. Both operands of a binary operation have the same width. */
export type Word = readonly Literal[];

/** What the operations need of a graph. */
export type Logic = Pick<Aig, 'and' | 'or' | 'xor' | 'iff' | 'mux' | 'all' | 'any'>;

export function constantWord(value: bigint | number, width: number): Literal[] {
  const digits = BigInt.asUintN(width, BigInt(value)).toString(2);
  return Array.from({ length: width }, (_, bit) => (digits[digits.length - 1 - bit] === '1' ? TRUE : FALSE));
}

/** The unsigned value of a word, given the truth of each of its literals. */
export function wordValue(word: Word, isTrue: (literal: Literal) => boolean): bigint {
  let digits = '0b0';
  for (let bit = word.length - 1; bit >= 0; bit--) digits += isTrue(word[bit]) ? '1' : '0';
  return BigInt(digits);
}

export function resize(word: Word, width: number, signed = false): Literal[] {
  const fill = signed && word.length > 0 ? word[word.length - 1] : FALSE;
  return Array.from({ length: width }, (_, bit) => (bit < word.length ? word[bit] : fill));
}

export function muxWords(aig: Logic, select: Literal, whenTrue: Word, whenFalse: Word): Literal[] {
  return whenTrue.map((bit, index) => aig.mux(select, bit, whenFalse[index]));
}

export function parity(aig: Logic, word: Word): Literal {
  return word.reduce((sum, bit) => aig.xor(sum, bit), FALSE);
}

export function equal(aig: Logic, a: Word, b: Word): Literal {
  return aig.all(a.map((bit, index) => aig.iff(bit, b[index])));
}

/** False when the value does not fit in the word. */
export function equalsConstant(aig: Logic, word: Word, value: bigint | number): Literal {
  if (BigInt.asUintN(word.length, BigInt(value)) !== BigInt(value)) return FALSE;
  // From the top, so that the decoders of neighbouring values share their nodes.
  return equal(aig, word.toReversed(), constantWord(value, word.length).reverse());
}

export function majority(aig: Logic, a: Literal, b: Literal, c: Literal): Literal {
  const [low, middle, high] = [a, b, c].sort((x, y) => x - y);
  if (low === FALSE) return aig.and(middle, high);
  if (low === TRUE) return aig.or(middle, high);
  return aig.or(aig.and(a, b), aig.and(aig.or(a, b), c));
}

/** Wraps at the operands' width. */
export function add(aig: Logic, a: Word, b: Word, carryIn: Literal = FALSE): Literal[] {
  let carry = carryIn;
  return a.map((bit, index) => {
    const sum = aig.xor(aig.xor(bit, b[index]), carry);
    if (index + 1 < a.length) carry = majority(aig, bit, b[index], carry);
    return sum;
  });
}

export function subtract(aig: Logic, a: Word, b: Word): Literal[] {
  return add(aig, a, b.map(not), TRUE);
}

export function negate(aig: Logic, word: Word): Literal[] {
  return subtract(aig, constantWord(0, word.length), word);
}

export function lessThan(aig: Logic, a: Word, b: Word, signed = false): Literal {
  let less = FALSE;
  for (let bit = 0; bit < a.length; bit++) {
    const isSign = signed && bit === a.length - 1;
    less = isSign ? majority(aig, a[bit], not(b[bit]), less) : majority(aig, not(a[bit]), b[bit], less);
  }
  return less;
}

export function atMost(aig: Logic, a: Word, b: Word, signed = false): Literal {
  return not(lessThan(aig, b, a, signed));
}

/** The amount is unsigned and may have any width. */
export function shiftRight(aig: Logic, word: Word, amount: Word, fill: Literal = FALSE): Literal[] {
  let result = [...word];
  let tooFar = FALSE;
  for (const [stage, select] of amount.entries()) {
    const previous = result;
    const distance = 2 ** stage;
    if (distance >= word.length) tooFar = aig.or(tooFar, select);
    else result = previous.map((bit, index) => aig.mux(select, previous[index + distance] ?? fill, bit));
  }
  return result.map((bit) => aig.mux(tooFar, fill, bit));
}

export function shiftLeft(aig: Logic, word: Word, amount: Word, fill: Literal = FALSE): Literal[] {
  return shiftRight(aig, word.toReversed(), amount, fill).reverse();
}

/** `choices[index]`, or `outside` past the end. */
export function choose(aig: Logic, index: Word, choices: Word, outside: Literal): Literal {
  let level = choices;
  for (const select of index) {
    const pairs = level;
    level = Array.from({ length: Math.ceil(pairs.length / 2) }, (_, pair) =>
      aig.mux(select, pairs[2 * pair + 1] ?? outside, pairs[2 * pair]),
    );
  }
  return level[0] ?? outside;
}

/** Wraps at the operands' width, so it serves signed and unsigned operands alike. */
export function multiply(aig: Logic, a: Word, b: Word): Literal[] {
  const product = constantWord(0, a.length);
  for (const [row, select] of b.entries()) {
    if (select === FALSE) continue;
    const partial = a.slice(0, a.length - row).map((bit) => aig.and(bit, select));
    for (const [index, bit] of add(aig, product.slice(row), partial).entries()) product[row + index] = bit;
  }
  return product;
}

export interface Division {
  readonly quotient: Word;
  readonly remainder: Word;
}

/** Rounds towards zero, and the remainder has the dividend's sign. The caller decides what division by zero means. */
export function divide(aig: Logic, dividend: Word, divisor: Word, signed = false): Division {
  if (!signed) return divideUnsigned(aig, dividend, divisor);
  const negateIf = (condition: Literal, word: Word): Word => muxWords(aig, condition, negate(aig, word), word);
  const dividendSign = dividend[dividend.length - 1];
  const divisorSign = divisor[divisor.length - 1];
  const { quotient, remainder } = divideUnsigned(aig, negateIf(dividendSign, dividend), negateIf(divisorSign, divisor));
  return {
    quotient: negateIf(aig.xor(dividendSign, divisorSign), quotient),
    remainder: negateIf(dividendSign, remainder),
  };
}

function divideUnsigned(aig: Logic, dividend: Word, divisor: Word): Division {
  const width = dividend.length;
  // The remainder stays below the divisor, so a small constant divisor keeps every stage narrow.
  const needed = divisor.findLastIndex((bit) => bit !== FALSE) + 1;
  const quotient = constantWord(0, width);
  let remainder: Word = [];
  for (let bit = width - 1; bit >= 0; bit--) {
    const shifted = [dividend[bit], ...remainder];
    const low = resize(divisor, shifted.length);
    quotient[bit] = aig.and(not(aig.any(divisor.slice(shifted.length))), atMost(aig, low, shifted));
    remainder = muxWords(aig, quotient[bit], subtract(aig, shifted, low), shifted).slice(0, needed);
  }
  return { quotient, remainder: resize(remainder, width) };
}

/** The exponent is unsigned and may have any width. */
export function power(aig: Logic, base: Word, exponent: Word): Literal[] {
  let result = constantWord(1, base.length);
  let square = base;
  const significant = exponent.findLastIndex((bit) => bit !== FALSE) + 1;
  for (let bit = 0; bit < significant; bit++) {
    if (bit > 0) square = multiply(aig, square, square);
    if (exponent[bit] !== FALSE) result = muxWords(aig, exponent[bit], multiply(aig, result, square), result);
  }
  return result;
}

/** How many of the literals are true, in a word just wide enough for all of them. */
export function countOnes(aig: Logic, literals: Word): Literal[] {
  if (literals.length <= 1) return [literals[0] ?? FALSE];
  const width = 32 - Math.clz32(literals.length);
  const half = literals.length >> 1;
  const low = resize(countOnes(aig, literals.slice(0, half)), width);
  return add(aig, low, resize(countOnes(aig, literals.slice(half)), width));
}
