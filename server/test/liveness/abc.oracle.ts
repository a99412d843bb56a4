// Weft against Yosys and ABC, goal by goal. FABRIC_SEEDS=FROM-TO runs other fabrics than the usual ones.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import type { EngineChoice } from '../../src/pipeline/results.ts';
import { type ReferenceDesign, referenceLiveness } from '../support/abc.ts';
import { examplePath, prove, verdicts } from '../support/design.ts';
import { type Fabric, MUTATIONS, mutateFabric, randomFabric, XMAS_PATH } from '../support/random-fabric.ts';

const [first, last] = (process.env.FABRIC_SEEDS ?? '1-20').split('-').map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

const ofFabric = ({ top, verilog }: Fabric): ReferenceDesign => ({ top, verilog, files: [XMAS_PATH] });

async function verdictsOf({ top, files = [], verilog = '', parameters }: ReferenceDesign, engine: EngineChoice) {
  const texts = Object.fromEntries(files.map((file) => [basename(file), readFileSync(file, 'utf8')]));
  return verdicts(await prove({ ...texts, 'fabric.v': verilog }, top, parameters, { engine, seconds: 60 }));
}

async function isProved(design: ReferenceDesign): Promise<boolean> {
  return Object.values(await verdictsOf(design, 'events')).every((verdict) => verdict === 'proved');
}

/** For each engine, how many goals with each of ABC's verdicts got each of Weft's. */
class Tally {
  private readonly counts: Map<string, number> = new Map();

  count(engine: EngineChoice, theirs: string, ours: string): number {
    return this.counts.get(`${engine}: ${theirs} by ABC, ${ours} here`) ?? 0;
  }

  /** Fails on opposite verdicts. */
  async compare(label: string, design: ReferenceDesign, engines: readonly EngineChoice[]): Promise<void> {
    const reference = referenceLiveness(design);
    for (const engine of engines) {
      const ours = await verdictsOf(design, engine);
      assert.deepEqual(Object.keys(ours).sort(), [...reference.keys()].sort(), label);
      for (const [goal, theirs] of reference) {
        const agree = theirs === ours[goal] || theirs === 'unknown' || ours[goal] === 'unknown';
        assert.ok(agree, `${label}: ${goal} is ${theirs} by ABC, but ${ours[goal]} by ${engine}`);
        this.counts.set(`${engine}: ${theirs} by ABC, ${ours[goal]} here`, this.count(engine, theirs, ours[goal]) + 1);
      }
    }
  }

  toString(): string {
    return Array.from(this.counts, ([key, count]) => `${key}: ${count}`)
      .sort()
      .join('; ');
  }
}

test('random fabrics get the verdicts of ABC', async (context) => {
  const tally = new Tally();
  for (const seed of seeds) {
    const fabric = ofFabric(randomFabric(seed, { size: 2, elastic: seed % 3 === 0 }));
    await tally.compare(`seed ${seed}`, fabric, ['auto', 'exact', 'events', 'averages']);
  }
  context.diagnostic(`${tally}`);
  for (const engine of ['auto', 'exact'] as const) {
    assert.equal(tally.count(engine, 'proved', 'unknown') + tally.count(engine, 'refuted', 'unknown'), 0, engine);
    assert.ok(tally.count(engine, 'refuted', 'refuted') > 0, engine);
  }
  for (const engine of ['events', 'averages'] as const) {
    assert.ok(tally.count(engine, 'proved', 'proved') > 3 * tally.count(engine, 'proved', 'unknown'), engine);
  }
});

for (const mutation of MUTATIONS) {
  test(`random live fabrics still get them after ${mutation}`, async (context) => {
    const tally = new Tally();
    let mutants = 0;
    for (let seed = first; mutants < seeds.length / 5; seed++) {
      const original = randomFabric(seed, { size: 2, shape: 'nested' });
      const mutant = mutateFabric(original, mutation, seed);
      if (!mutant || !(await isProved(ofFabric(original)))) continue;
      await tally.compare(`seed ${seed}`, ofFabric(mutant), ['auto', 'events']);
      mutants++;
    }
    context.diagnostic(`${tally}`);
    // Few random fabrics depend on the depth of a queue.
    if (mutation !== 'shrink-queue') assert.ok(tally.count('auto', 'refuted', 'refuted') > 0);
  });
}

for (const [file, top, mutation] of [
  ['lost_credit', 'lost_credit', { BUGGY: 1 }],
  ['arbiters', 'arbiters', { BURST: 0, W: 1 }],
  ['virtual_channels', 'paired_channels', { DEPTH: 1, W: 1 }],
] as const) {
  test(`${top} is proved, but not with ${JSON.stringify(mutation)}, which ABC refutes`, async () => {
    const design = { top, files: [XMAS_PATH, examplePath(`fabrics/${file}.v`)] };
    assert.ok(await isProved(design));
    const tally = new Tally();
    await tally.compare(top, { ...design, parameters: mutation }, ['auto', 'events', 'averages']);
    assert.ok(tally.count('auto', 'refuted', 'refuted') > 0, `${tally}`);
  });
}
