import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import { LivenessCache } from '../../src/analysis/liveness/cache.ts';
import { type LivenessOptions, proveLiveness } from '../../src/analysis/liveness/prove-liveness.ts';
import { Budget } from '../../src/base/budget.ts';
import { Random } from '../../src/circuit/random.ts';
import { violations } from './explicit.ts';
import { randomNetwork } from './network-builder.ts';

const seedsBelow = (limit: number): number[] => [...Array(limit).keys()];

/** Fails on a proof of anything that some run violates, and gives the share of the live goals that were proved. */
async function compare(seeds: readonly number[], options: LivenessOptions, idleQueues = 0): Promise<number> {
  let [live, proved, dead] = [0, 0, 0];
  for (const seed of seeds) {
    const violated = violations(randomNetwork(new Random(seed)));
    if (!violated) continue;
    const [network, budget] = [randomNetwork(new Random(seed), idleQueues), Budget.ofSeconds(60)];
    const wanted = (name: string): boolean => !name.startsWith('idle');
    const report = await proveLiveness(network, findInvariants(network, budget), { ...options, wanted }, budget);
    for (const { name, verdict } of report.results) {
      if (violated.has(name)) assert.equal(verdict, 'unknown', `seed ${seed}: ${name}`);
      if (violated.has(name)) dead++;
      else live++;
      if (verdict === 'proved') proved++;
    }
    for (const name of report.lemmas.drains) assert.ok(!violated.has(name), `seed ${seed}: ${name} drains`);
    for (const name of report.lemmas.fed) assert.ok(!violated.has(`${name} starves`), `seed ${seed}: ${name} is fed`);
  }
  assert.ok(dead > 0, 'some goal must be dead');
  return proved / live;
}

test('events prove most live goals of random networks, and no dead one', async () => {
  // In the last network, describing an ending once added an event, which renumbered the solver's variables.
  assert.ok((await compare([...seedsBelow(250), 2129], { engine: 'events' })) > 0.7);
});

test('so they do in growing windows, with one cache for all the networks', async () => {
  const seeds = seedsBelow(200).map((seed) => 1000 + seed);
  assert.ok((await compare(seeds, { engine: 'events', cache: new LivenessCache() }, 25)) > 0.7);
});

test('so do averages', async () => {
  assert.ok((await compare(seedsBelow(30), { engine: 'averages' })) > 0.7);
});
