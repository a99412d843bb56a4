import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findClusters } from '../../src/analysis/invariants/clusters.ts';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import type { Invariants } from '../../src/analysis/invariants/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import type { Network } from '../../src/model/network.ts';
import { designOf, fabric, networkOf } from '../support/design.ts';
import { textsOfFabric } from '../support/random-design.ts';
import { randomFabric } from '../support/random-fabric.ts';
import { randomNetwork } from './random-network.ts';
import { firstBroken, randomRun } from './reference.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 1);
const KINDS = ['linear', 'bounds', 'values', 'lockstep', 'registerFacts'] as const;

function checked(network: Network, seed: number, cycles: number, budget = Budget.ofSeconds(60)): Invariants {
  const invariants = findInvariants(network, budget);
  assert.equal(firstBroken(network, invariants, randomRun(network, seed, cycles)), undefined, `seed ${seed}`);
  return invariants;
}

test('every invariant of a random fabric holds throughout a long run', () => {
  let equations = 0;
  for (let seed = 0; seed < 20 * SEEDS; seed++) {
    const texts = textsOfFabric(randomFabric(seed, { size: 3 + (seed % 5) }));
    const network = seed % 3 === 0 ? buildNetwork(designOf(texts, 'fabric')) : networkOf(texts, 'fabric');
    equations += checked(network, seed, 3000).linear.length;
  }
  assert.ok(equations >= 20 * SEEDS, `only ${equations} equations`);
});

test('every invariant of arbitrary logic holds throughout a long run', () => {
  const found = Array.from({ length: 150 * SEEDS }, (_, seed) => checked(randomNetwork(seed), seed, 750));
  for (const kind of KINDS)
    assert.ok(
      found.some((each) => each[kind].length > 0),
      kind,
    );
});

test('so does every invariant of arbitrary logic that has to be cut apart', () => {
  for (let seed = 0; seed < 4 * SEEDS; seed++) {
    const network = randomNetwork(seed, 20);
    assert.ok(findClusters(network).all.some(({ neighbours }) => neighbours.size > 0));
    assert.ok(checked(network, seed, 750).linear.length > 0);
  }
});

test('whenever the time runs out, what is returned still holds', () => {
  class Polls extends Budget {
    constructor(private left: number) {
      super(Infinity);
    }
    override get isSpent(): boolean {
      return this.left-- <= 0;
    }
  }
  for (const name of ['virtual_channels', 'wide_header', 'twin_switches', 'credit_counter', 'recirculate']) {
    const network = networkOf(fabric(name), name);
    assert.equal(checked(network, 0, 500, new Polls(0)).incomplete, 'the time limit was reached');
    for (let polls = 1; polls < 100; polls += 1 + (polls >> 2)) checked(network, polls, 500, new Polls(polls));
  }
});

test('the reference notices an equation that a lost credit breaks', () => {
  const [sound, lossy] = [0, 1].map((BUGGY) => networkOf(fabric('lost_credit'), 'lost_credit', { BUGGY }));
  const { linear } = findInvariants(sound, Budget.ofSeconds(60));
  const renumbered = linear.map((equation) => ({
    ...equation,
    terms: equation.terms.map(({ coefficient, quantity }) => {
      const register = lossy.registers.findIndex(({ name }) => name === quantity.name);
      return { coefficient, quantity: 'register' in quantity ? { ...quantity, register } : quantity };
    }),
  }));
  const invariants = { linear: renumbered, bounds: [], values: [], lockstep: [], registerFacts: [] };
  assert.equal(firstBroken(lossy, invariants, randomRun(lossy, 1, 500)), 'q + credits + returned = 3');
});
