import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Budget } from '../../src/base/budget.ts';
import { writeSmtLib } from '../../src/circuit/smtlib.ts';
import { finish, solo } from '../../src/engines/engine.ts';
import { replay } from '../../src/engines/lassos.ts';
import { runEngine } from '../../src/engines/portfolio.ts';
import { Smt } from '../../src/solvers/smt.ts';
import { explicitAnswer, randomProblem } from './random-systems.ts';

/** Whether Z3 finds a run of these many steps that meets `goal`, given the names of its states and of the next. */
async function hasRun(problem, length: number, goal: (states: string[]) => string) {
  const states = Array.from({ length: length + 1 }, (_, step) => `s${step}`);
  const smt = new Smt();
  smt.add(writeSmtLib(problem));
  for (const state of states) smt.add(`(declare-const ${state} State)`);
  for (let step = 0; step < length; step++) smt.add(`(assert (and (assumed s${step}) (step s${step} s${step + 1})))`);
  smt.add(`(assert (and (initial s0) ${goal(states)}))`);
  const { status } = await smt.check([], [], Budget.ofSeconds(60));
  smt.dispose();
  return status === 'sat';
}

test('Z3 finds the same runs in the SMT-LIB export as the engines do in the circuit', async () => {
  const budget = Budget.ofSeconds(300);
  for (let seed = 0; seed < 16; seed++) {
    const problem = randomProblem(seed);
    for (const { name, question } of problem.questions) {
      const fails = explicitAnswer(problem.system, question) === 'fails';
      const search = solo((...given) => runEngine('bounded search', ...given), problem.system, question, budget);
      // The search may close a loop before every register has come round.
      const trace = fails ? replay(problem.system, question, finish(search, budget).trace) : undefined;
      const length = trace?.steps.length ?? 4;
      const goal = (states) => {
        if (question.kind === 'safety') return `(|bad ${name}| s${length - 1})`;
        const loop = states.slice(trace?.loopStart ?? 2, -1);
        const fair = question.fairness.map(
          (_, index) => `(or false ${loop.map((state) => `(|fair ${index} ${name}| ${state})`).join(' ')})`,
        );
        return [
          `(same-registers ${loop[0]} s${length})`,
          ...loop.map((state) => `(|stuck ${name}| ${state})`),
          ...fair,
        ].join(' ');
      };
      assert.equal(
        await hasRun({ ...problem, questions: [{ name, question }] }, length, goal),
        fails,
        `seed ${seed}, ${name}`,
      );
    }
  }
});
