// The reductions that let a question have more runs must never make one hold that fails.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Budget } from '../../src/base/budget.ts';
import { Aig, not } from '../../src/circuit/aig.ts';
import { Random } from '../../src/circuit/random.ts';
import { traceFault } from '../../src/circuit/simulator.ts';
import { equal, muxWords } from '../../src/circuit/words.ts';
import { decideAll } from '../../src/engines/decide.ts';
import { Parts } from '../../src/engines/reduce/independence.ts';
import { carryPredicates } from '../../src/engines/reduce/predicates.ts';
import { explicitAnswer } from './random-systems.ts';

async function checkAnswers(system, questions, seed) {
  const answers = await decideAll(system, questions, Budget.ofSeconds(60), { workers: 0 });
  for (const [index, { status, trace }] of answers.entries()) {
    assert.equal(status, explicitAnswer(system, questions[index]), `seed ${seed}`);
    if (trace) assert.equal(traceFault(system, questions[index], trace), undefined);
  }
  return answers.map(({ status }) => status);
}

test('questions about parts that share no input get the answers of the whole', async () => {
  const seen = [];
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const aig = new Aig();
    const parts = [0, 1].map(() => {
      const pool = [aig.input(), aig.latch(0), aig.latch(0)];
      const gate = () =>
        aig.and(random.pick(pool) ^ random.below(2), random.pick(pool) ^ random.below(2)) ^ random.below(2);
      aig.setNext(pool[1], aig.xor(pool[0], aig.and(gate(), pool[2])));
      aig.setNext(pool[2], aig.or(aig.and(pool[1], gate()), aig.and(pool[2], gate())));
      return { stuck: pool[2] ^ random.below(2), fair: aig.or(aig.and(pool[0], gate()), aig.and(pool[1], gate())) };
    });
    const system = { aig, constraints: [], invariants: [] };
    const questions = parts.map(({ stuck }) => ({ kind: 'liveness', stuck, fairness: parts.map(({ fair }) => fair) }));
    if (new Parts(system, questions).narrow([questions[0]]))
      seen.push(...(await checkAnswers(system, questions, seed)));
  }
  assert.ok(seen.includes('holds') && seen.includes('fails'));
});

test('a comparison that travels in place of its operand gives the same answers', async () => {
  const seen = [];
  for (let seed = 0; seed < 12; seed++) {
    const random = new Random(seed);
    const aig = new Aig();
    const word = (make) => Array.from({ length: 3 }, make);
    const [watched, given, stored] = [word(() => aig.latch('any')), word(() => aig.input()), word(() => aig.latch(0))];
    const [load, isLoaded, wasWatched] = [aig.input(), aig.latch(0), aig.latch(0)];
    const entering = given.map((bit) => (random.below(8) === 0 ? not(bit) : bit));
    for (const [bit, next] of muxWords(aig, load, entering, stored).entries()) aig.setNext(stored[bit], next);
    for (const latch of watched) aig.setNext(latch, latch);
    aig.setNext(isLoaded, aig.or(isLoaded, load));
    aig.setNext(wasWatched, aig.mux(load, equal(aig, given, watched), wasWatched));
    const differs = aig.xor(wasWatched, equal(aig, stored, watched));
    const system = { aig, constraints: [], invariants: [], hints: { levers: [], words: [], fields: [given, stored] } };
    // The second holds only by the stored value at the start, which the reduction forgets.
    const questions = [aig.and(isLoaded, differs), aig.all([not(isLoaded), differs, watched[0]])].map((bad) => ({
      kind: 'safety',
      bad,
    }));
    assert.ok(carryPredicates({ system, questions }));
    seen.push((await checkAnswers(system, questions, seed))[0]);
  }
  assert.ok(seen.includes('holds') && seen.includes('fails'));
});
