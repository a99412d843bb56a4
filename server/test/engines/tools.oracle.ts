import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ExactLiveness } from '../../src/analysis/exact/exact-liveness.ts';
import { writeAiger } from '../../src/circuit/aiger-writer.ts';
import { asSafety } from '../../src/circuit/liveness-to-safety.ts';
import { designOf, fabric, prove } from '../support/design.ts';
import { folder, run, simulate } from '../support/tools.ts';
import { AWKWARD, REFUTED, TIMED } from './designs.ts';
import { explicitAnswer, randomProblem } from './random-systems.ts';

async function refutedGoals(texts, top, parameters = {}) {
  const refuted = (await prove(texts, top, parameters)).goals.filter(({ verdict }) => verdict === 'refuted');
  assert.ok(refuted.length > 0);
  return refuted;
}

for (const [file, top, parameters] of REFUTED) {
  test(`Icarus reproduces each failure of ${top} with ${JSON.stringify(parameters)}`, async () => {
    for (const { name, testbench } of await refutedGoals(fabric(file), top, parameters)) {
      assert.match(simulate(fabric(file), testbench), /^REPRODUCED/m, name);
    }
  });
}

test('Icarus reproduces a deadlock beside a running timer', async () => {
  for (const { testbench } of await refutedGoals(TIMED, 'top'))
    assert.match(simulate(TIMED, testbench), /^REPRODUCED/m);
});

for (const [what, text] of Object.entries(AWKWARD)) {
  test(`Icarus reproduces a deadlock with ${what}`, async () => {
    const texts = { 'top.sv': text };
    for (const { testbench } of await refutedGoals(texts, 'top'))
      assert.match(simulate(texts, testbench), /^REPRODUCED/m);
  });
}

test('a testbench says so when the design no longer fails', async () => {
  for (const [file, name, bad, good] of [
    ['arbiters', 'BURST', 0, 2],
    ['broken_queues', 'FAULT', 1, 0],
    ['broken_queues', 'FAULT', 4, 0],
  ]) {
    for (const { testbench } of await refutedGoals(fabric(file), file, { [name]: bad })) {
      assert.match(
        simulate(fabric(file), testbench.replace(`.${name}(${bad})`, `.${name}(${good})`)),
        /^NOT SHOWN/m,
        file,
      );
    }
  }
});

function abcAnswers(problem): string[] {
  writeFileSync(join(folder, 'safety.aig'), writeAiger(asSafety(problem), 'binary'));
  const script = problem.questions.map((_, index) => `read safety.aig; cone -s -O ${index}; pdr -T 60`).join('; ');
  const said = run('yosys-abc', '-c', script).match(/Property proved|was asserted/g) ?? [];
  return said.map((each) => (each === 'was asserted' ? 'fails' : 'holds'));
}

test('ABC gives the safety export of random circuits the answers of explicit-state search', () => {
  for (let seed = 0; seed < 16; seed++) {
    const problem = randomProblem(seed);
    assert.deepEqual(
      abcAnswers(problem),
      problem.questions.map(({ question }) => explicitAnswer(problem.system, question)),
      `seed ${seed}`,
    );
  }
});

test('ABC finds the lost credit in the safety export, and proves the rest', () => {
  const answers = (BUGGY: number) =>
    abcAnswers(new ExactLiveness(designOf(fabric('lost_credit'), 'lost_credit', { BUGGY })).problem());
  assert.deepEqual(answers(0), ['holds', 'holds']);
  assert.deepEqual(answers(1), ['holds', 'fails']);
});
