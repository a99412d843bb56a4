import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Aig, FALSE, TRUE } from '../../src/circuit/aig.ts';
import * as words from '../../src/circuit/words.ts';

const WIDTH = 4;
const signed = (value) => BigInt.asIntN(WIDTH, value);

const operations = {
  add: [words.add, (a, b) => a + b],
  subtract: [words.subtract, (a, b) => a - b],
  multiply: [words.multiply, (a, b) => a * b],
  power: [words.power, (a, b) => a ** b],
  shiftLeft: [words.shiftLeft, (a, b) => a << b],
  shiftRight: [words.shiftRight, (a, b) => a >> b],
  signedShift: [(g, a, b) => words.shiftRight(g, a, b, a[WIDTH - 1]), (a, b) => signed(a) >> b],
  equal: [(g, a, b) => [words.equal(g, a, b)], (a, b) => a === b],
  equalsConstant: [(g, a) => [words.equalsConstant(g, a, 5), words.equalsConstant(g, a, 21)], (a) => a === 5n],
  lessThan: [(g, a, b) => [words.lessThan(g, a, b)], (a, b) => a < b],
  signedAtMost: [(g, a, b) => [words.atMost(g, a, b, true)], (a, b) => signed(a) <= signed(b)],
  quotient: [(g, a, b) => words.divide(g, a, b).quotient, (a, b) => (b ? a / b : undefined)],
  remainder: [(g, a, b) => words.divide(g, a, b).remainder, (a, b) => (b ? a % b : undefined)],
  remainderByThree: [(g, a) => words.divide(g, a, words.constantWord(3, WIDTH)).remainder, (a) => a % 3n],
  signedQuotient: [
    (g, a, b) => words.divide(g, a, b, true).quotient,
    (a, b) => (b ? signed(a) / signed(b) : undefined),
  ],
  signedRest: [(g, a, b) => words.divide(g, a, b, true).remainder, (a, b) => (b ? signed(a) % signed(b) : undefined)],
  choose: [(g, a, b) => [words.choose(g, b, a.slice(0, 3), TRUE)], (a, b) => (b < 3n ? (a >> b) & 1n : 1n)],
  countOnes: [(g, a) => words.countOnes(g, a), (a) => a.toString(2).replaceAll('0', '').length],
};

for (const [name, [build, reference]] of Object.entries(operations)) {
  test(`${name} agrees with integer arithmetic on all 4-bit operands`, () => {
    const aig = new Aig();
    const [a, b] = [0, 1].map(() => Array.from({ length: WIDTH }, () => aig.input()));
    const result = build(aig, a, b);
    for (let pair = 0n; pair < 256n; pair++) {
      const values = [FALSE, ...words.constantWord(pair, 2 * WIDTH)];
      const value = (literal) => values[literal >> 1] ^ (literal & 1);
      for (let node = values.length; node < aig.size; node++)
        values.push(value(aig.left(node)) & value(aig.right(node)));
      const expected = reference(pair & 15n, pair >> 4n);
      if (expected === undefined) continue;
      assert.equal(words.wordValue(result, value), BigInt.asUintN(WIDTH, BigInt(expected)), `operands ${pair}`);
    }
  });
}
