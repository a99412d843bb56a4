import { test } from 'node:test';
import { randomExpressions, randomModule } from './random-verilog.ts';
import { assertSimulatesAlike } from './support.ts';

// SEED=1000 COUNT=200 tries other designs. A failure names its module, whose number is its seed.
const first = Number(process.env.SEED ?? 1);

function checkSeeds(usualCount: number, steps: number, write: (name: string, seed: number) => string): void {
  const seeds = Array.from({ length: Number(process.env.COUNT ?? usualCount) }, (_, at) => first + at);
  const text = seeds.map((seed) => write(`m${seed}`, seed)).join('');
  assertSimulatesAlike(
    text,
    seeds.map((seed) => `m${seed}`),
    'random.v',
    'icarus',
    steps,
  );
}

test('random expressions over signals have the values that Icarus gives', () => {
  checkSeeds(20, 40, (name, seed) => randomExpressions(name, seed, false));
});

test('random constant expressions fold to the values that Icarus gives', () => {
  checkSeeds(60, 1, (name, seed) => randomExpressions(name, seed, true));
});

test('random processes, functions and memories step as in Icarus', () => {
  checkSeeds(20, 60, randomModule);
});
