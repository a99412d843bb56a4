import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { rawTextAt } from '../../src/syntax/lexer.ts';
import { parseProperty } from '../../src/syntax/temporal/sva.ts';
import { accepted, randomProperty, Word } from './trace-semantics.ts';
import { monitorVerdicts } from './words.ts';

const FORMULAS = Number(process.env.FORMULAS ?? 240);
const parse = (text) => parseProperty(rawTextAt('p.sv', 0, text));

function randomWord(random) {
  const letter = () => [...'abcd'].filter((name) => random.below(name === 'd' ? 5 : 2) === 0).join('');
  const letters = Array.from({ length: 1 + random.below(4) }, letter);
  return new Word(letters, random.below(letters.length));
}

/** `vary` may put the word in another form that has the same meaning. */
function compare(seed, formulas, meaning, options, vary = (word) => word) {
  const random = new Random(seed);
  const seen = { true: 0, false: 0, endless: 0 };
  for (let round = 0; round < formulas; round++) {
    const formula = randomProperty(random, random.below(4));
    const temporal = parse(formula.text);
    for (let sample = 0; sample < 3; sample++) {
      const word = randomWord(random);
      const expected = meaning(formula, word);
      const { asserted, assumed, failsFinitely } = monitorVerdicts(temporal, vary(word, random), options);
      const where = `${formula.text} on ${JSON.stringify(word.letters)} looping to ${word.loopStart}`;
      assert.equal(asserted ?? expected, expected, `asserting ${where}`);
      assert.equal(assumed ?? expected, expected, `assuming ${where}`);
      if (asserted !== undefined && assumed !== undefined) seen[expected]++;
      if (asserted === false && !failsFinitely) seen.endless++;
    }
  }
  assert.ok(
    seen.true > formulas / 2 && seen.false > formulas / 2 && seen.endless > formulas / 30,
    JSON.stringify(seen),
  );
}

const everywhere = (holds) => (formula, word) => word.from(0).every((index) => holds(formula, word, index));

test('monitors of one attempt agree with the trace semantics', () => {
  compare(1, FORMULAS, (formula, word) => formula.holds(word, 0), {});
});

test('monitors of overlapping attempts agree with the trace semantics', () => {
  compare(
    2,
    FORMULAS,
    everywhere((formula, word, index) => formula.holds(word, index)),
    { attempts: 'every' },
  );
});

test('`disable iff` drops just the attempts that have not failed yet', () => {
  const reset = { is: (letter) => letter.includes('d') };
  const meaning = everywhere((formula, word, index) => accepted(reset, formula.holds, word, index));
  compare(3, FORMULAS / 2, meaning, { attempts: 'every', disable: 'd' });
});

test('steps without a tick change nothing', () => {
  // An idle step repeats the next letter, since asynchronous aborts do look between ticks.
  const stretch = ({ letters, loopStart }, random) => {
    const groups = letters.map((letter) => [...Array(random.below(2)).fill(letter), `${letter}t`]);
    return { letters: groups.flat(), loopStart: groups.slice(0, loopStart).flat().length };
  };
  const meaning = everywhere((formula, word, index) => formula.holds(word, index));
  compare(4, FORMULAS / 2, meaning, { attempts: 'every', tick: 't' }, stretch);
});

test('once the clock stops, weak operators hold and strong ones fail', () => {
  const oneTick = { letters: ['at', ''], loopStart: 1 };
  const verdict = (text) => monitorVerdicts(parse(text), oneTick, { tick: 't' }).asserted;
  for (const text of ['nexttime b', 'a ##1 b', 'a until b', 'always [0:2] a', 'eventually [0:2] b']) {
    assert.equal(verdict(text), true, text);
  }
  for (const text of ['s_nexttime !b', 'strong(a ##1 !b)', 'a s_until b', 's_always [0:2] a', 's_eventually b']) {
    assert.equal(verdict(text), false, text);
  }
});

test('a sequence that has matched does not fail afterwards', () => {
  const word = { letters: ['a', 'b', ''], loopStart: 2 };
  assert.equal(monitorVerdicts(parse('a ##1 b[*1:2]'), word).asserted, true);
  assert.equal(monitorVerdicts(parse('a ##1 b[*2]'), word).asserted, false);
});
