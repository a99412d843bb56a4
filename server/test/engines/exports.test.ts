import assert from 'node:assert/strict';
import { test } from 'node:test';
import { proveAiger } from '../../src/analysis/exact/aiger-goals.ts';
import { Budget } from '../../src/base/budget.ts';
import { AigerError, readAiger } from '../../src/circuit/aiger-reader.ts';
import { writeAiger } from '../../src/circuit/aiger-writer.ts';
import { asSafety } from '../../src/circuit/liveness-to-safety.ts';
import { Random } from '../../src/circuit/random.ts';
import { decideAll } from '../../src/engines/decide.ts';
import { writeVcd } from '../../src/report/vcd.ts';
import { explicitAnswer, randomProblem } from './random-systems.ts';

const answersOf = ({ system, questions }) =>
  questions.map(({ name, question }) => [name, explicitAnswer(system, question)]);

for (const format of ['ascii', 'binary'] as const) {
  test(`${format} AIGER keeps names and answers when it is read back`, () => {
    for (let seed = 0; seed < 60; seed++) {
      const problem = randomProblem(seed);
      assert.deepEqual(answersOf(readAiger(writeAiger(problem, format))), answersOf(problem), `seed ${seed}`);
    }
  });
}

test('the safety form has the same answers, with no constraint and no free initial value', async () => {
  for (let seed = 0; seed < 60; seed++) {
    const problem = randomProblem(seed);
    const { system, questions } = asSafety(problem);
    assert.deepEqual(system.constraints, []);
    assert.ok(system.aig.latches.every((node) => system.aig.initial(node) !== 'any'));
    const asked = questions.map(({ question }) => question);
    const answers = await decideAll(system, asked, Budget.ofSeconds(60), { workers: 0 });
    assert.deepEqual(
      answers.map(({ status }, index) => [questions[index].name, status]),
      answersOf(problem),
      `seed ${seed}`,
    );
  }
});

const span = { file: 'a.aag', start: 0, end: 0 };
const proveText = (text) => proveAiger(Buffer.from(text), span, () => true, Budget.ofSeconds(60));

test('the outputs of an old AIGER file are its bad states, and gates may come in any order', async () => {
  const goals = await proveText('aag 4 1 1 2 2\n2\n4 2\n8\n6\n8 6 3\n6 4 2\no1 twice\n');
  assert.deepEqual(
    goals.map(({ name, verdict }) => [name, verdict]),
    [
      ['o0', 'proved'],
      ['twice', 'refuted'],
    ],
  );
  assert.deepEqual(goals[1].waveform.signals[0].values, ['1', '1']);
});

test('a justice property needs all its literals and all fairness constraints in one loop', async () => {
  // A latch that keeps whichever value it starts with: each value recurs on some run, but never both.
  const [alone, both] = await proveText('aag 1 0 1 0 0 0 0 2 1\n2 2 2\n1\n1\n2\n3\n2\n');
  assert.deepEqual([alone.verdict, both.verdict], ['refuted', 'proved']);
});

for (const [text, message] of [
  ['module m;', /expected a header/],
  ['aag 1 1 0 1 0\n2\n', /line 3: the file ends where an output should be/],
  ['aag 2 1 0 1 0\n2\n4\n', /literal 4 is used, but never defined/],
  ['aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n', /depends on itself/],
  ['aag 2 2 0 1 0\n2\n2\n2\n', /defined twice/],
  ['aig 3 1 0 1 1\n2\n', /do not add up/],
  ['aig 2 1 0 1 1\n4\n', /ends among its gates/],
  ['aag 1 0 1 1 0\n2 2 3\n2\n', /a latch starts at/],
  ['aig 999999999 999999999 0 0 0\n', /at most/],
  ['aag 1 1 0 0 0\n2\n', /no output, bad state or justice/],
]) {
  test(`bad AIGER is refused: ${message.source}`, () =>
    assert.rejects(proveText(text), (error) => error instanceof AigerError && message.test(error.message)));
}

test('damaged AIGER gives a problem or a clear error', () => {
  const random = new Random(7);
  let refused = 0;
  for (let seed = 0; seed < 400; seed++) {
    const bytes = writeAiger(randomProblem(seed % 20), seed % 2 ? 'ascii' : 'binary');
    bytes[random.below(bytes.length >> 1)] = random.pick([10, 32, 48, 49, 57, 255]);
    try {
      readAiger(bytes);
    } catch (error) {
      assert.ok(error instanceof AigerError, `seed ${seed}: ${error}`);
      refused++;
    }
  }
  assert.ok(refused > 100);
});

test('a VCD has the hierarchy, the clock, the loop and only the changes', () => {
  const signals = [
    { name: 'go', role: 'input', width: 1, values: ['0', '1', '1'] },
    { name: 'u.q', role: 'count', width: 2, values: ['00', '00', '01'] },
    { name: '$end x', role: 'wire', width: 1, values: ['1', '1', '1'] },
  ];
  const text = writeVcd({
    cycles: 3,
    loopStart: 2,
    module: 'top',
    clocks: ['clk'],
    signals,
    highlights: [],
    initialState: {},
  });
  assert.match(text, /\$scope module u \$end\n\$scope module q \$end\n\$var wire 2 \$ weft_packets \[1:0\] \$end/);
  assert.match(text, /\$var wire 1 % _end_x \$end/);
  const changes = text.slice(text.indexOf('#0')).trim().split('\n').join(' ');
  assert.equal(changes, '#0 0! 0" 0# b00 $ 1% #5 #10 1! 1# #15 0! #20 1! 1" b01 $ #25 0! #30');
});
