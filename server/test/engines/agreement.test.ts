import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Budget } from '../../src/base/budget.ts';
import { traceFault } from '../../src/circuit/simulator.ts';
import { decide, decideAll } from '../../src/engines/decide.ts';
import { drop, finish, solo } from '../../src/engines/engine.ts';
import { enginesFor, entryOf, runEngine } from '../../src/engines/portfolio.ts';
import { symbolicSearch } from '../../src/engines/symbolic/symbolic.ts';
import { explicitAnswer, randomSystem } from './random-systems.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 160);

for (const kind of ['safety', 'liveness'] as const) {
  const cases = Array.from({ length: SEEDS }, (_, seed) => {
    const { system, [kind]: question } = randomSystem(seed, seed % 4);
    return { seed, system, question, expected: explicitAnswer(system, question) };
  });

  test(`the random ${kind} questions have both answers`, () => {
    const failing = cases.filter(({ expected }) => expected === 'fails').length;
    assert.ok(failing > SEEDS / 5 && failing < (SEEDS * 4) / 5, `${failing} of ${SEEDS} fail`);
  });

  for (const engine of enginesFor([kind])) {
    test(`${engine} agrees with explicit-state search on ${kind}`, () => {
      let missed = 0;
      for (const { seed, system, question, expected } of cases) {
        const work = solo((...given) => runEngine(engine, ...given), system, question, Budget.ofSeconds(60));
        const isEndless = expected === 'holds' && !entryOf(engine).proves;
        let step = work.next();
        for (let turns = isEndless ? 12 : 50_000; turns > 0 && !step.done; turns--) step = work.next();
        drop(work);
        const finding = step.value || undefined;
        if (engine === 'simulation' && !finding && !isEndless) missed++;
        else assert.equal(finding?.status, isEndless ? undefined : expected, `seed ${seed}`);
        if (finding?.status === 'fails')
          assert.equal(traceFault(system, question, finding.trace), undefined, `seed ${seed}`);
      }
      assert.ok(missed <= SEEDS / 50, `${missed} missed`);
    });
  }

  test(`decision diagrams agree on ${kind} while they keep running out of nodes`, () => {
    const limits = Array.from({ length: 40 }, (_, attempt) => Math.round(64 * 1.2 ** attempt));
    for (const { seed, system, question, expected } of cases) {
      const budget = Budget.ofSeconds(60);
      const finding = finish(
        solo((...given) => symbolicSearch(...given, limits), system, question, budget),
        budget,
      );
      assert.equal(finding.status, expected, `seed ${seed}`);
      if (finding.trace) assert.equal(traceFault(system, question, finding.trace), undefined, `seed ${seed}`);
    }
  });

  test(`decide, with its reductions, agrees with explicit-state search on ${kind}`, async () => {
    for (const { seed, system, question, expected } of cases) {
      const engines = [kind === 'safety' ? 'IC3' : 'rlive'] as const;
      const answer = await decide(system, question, Budget.ofSeconds(60), { workers: 0, engines });
      assert.equal(answer.status, expected, `seed ${seed}: ${JSON.stringify(answer)}`);
      if (answer.status === 'fails') assert.equal(traceFault(system, question, answer.trace), undefined);
    }
  });
}

test('a batch gets the answers that its questions get alone', async () => {
  for (let seed = 1000; seed < 1000 + SEEDS / 10; seed++) {
    const { system, safety, liveness } = randomSystem(seed, seed % 4);
    const perLatch = system.aig.latches.flatMap((node) => [
      { kind: 'safety', bad: node * 2 },
      { ...liveness, stuck: node * 2 + 1 },
    ]);
    const questions = [safety, liveness, ...perLatch];
    const answers = await decideAll(system, questions, Budget.ofSeconds(60), { workers: 0 });
    const expected = questions.map((question) => explicitAnswer(system, question));
    assert.deepEqual(
      answers.map(({ status }) => status),
      expected,
      `seed ${seed}`,
    );
  }
});

for (const engine of enginesFor(['safety'], 'prove')) {
  test(`${engine} decides several safety questions together`, () => {
    for (let seed = 2000; seed < 2000 + SEEDS / 2; seed++) {
      const { system, safety } = randomSystem(seed, 0);
      const { aig } = system;
      const pairs = aig.latches.slice(1).map((node, index) => aig.and(2 * node + (seed & 1), 2 * aig.latches[index]));
      const questions = [safety, ...pairs.map((bad) => ({ kind: 'safety', bad }))];
      const found = questions.map(() => 'open');
      const having = (status) => () => [...found.keys()].filter((index) => found[index] === status);
      const settle = (index, finding) => {
        found[index] = finding.status;
        if (finding.trace) assert.equal(traceFault(system, questions[index], finding.trace), undefined, `seed ${seed}`);
      };
      const budget = Budget.ofSeconds(60);
      finish(
        runEngine(engine, system, { questions, open: having('open'), proved: having('holds'), settle }, budget),
        budget,
      );
      assert.deepEqual(
        found,
        questions.map((question) => explicitAnswer(system, question)),
        `seed ${seed}`,
      );
    }
  });
}
