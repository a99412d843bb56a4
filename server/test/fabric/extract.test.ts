import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { extractFabric } from '../../src/analysis/fabric/extract.ts';
import type { Fabric } from '../../src/analysis/fabric/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import { fabricDot, fabricJson } from '../../src/report/fabric.ts';
import { designOf, examples, fabric } from '../support/design.ts';

const extract = (texts, top: string, parameters?, seconds = 120): Promise<Fabric> =>
  extractFabric(buildNetwork(designOf(texts, top, parameters)), Budget.ofSeconds(seconds));

const example = (top: string, parameters?): Promise<Fabric> => extract(fabric(top), top, parameters);

function edgesOf({ nodes, edges }: Fabric): string[] {
  const names = new Map(nodes.map(({ id, name, kind, role }) => [id, name ?? (role ? `${role} ${kind}` : kind)]));
  return edges.map(({ from, to }) => `${names.get(from)} > ${names.get(to)}`).sort();
}

const count = ({ nodes }: Fabric, kind: string): number => nodes.filter((node) => node.kind === kind).length;
const fairnessOf = ({ nodes }: Fabric) => nodes.flatMap(({ fairness }) => fairness ?? []);

test('fork_join comes back as it was drawn', async () => {
  const found = await example('fork_join');
  const drawn = ['b1 > b2', 'b2 > join', 'b3 > join', 'fork > b1', 'fork > b3', 'in > fork', 'join > out'];
  assert.deepEqual(edgesOf(found), drawn);
  assert.deepEqual([found.unrecovered, found.equivalence], [[], { verdict: 'proved' }]);
});

test('a switch straight into a merge, with no queue between', async () => {
  const found = await example('ring');
  assert.equal(edgesOf(found).filter((edge) => edge === 'switch > merge').length, 2);
  assert.deepEqual([count(found, 'switch'), count(found, 'merge'), found.unrecovered], [2, 2, []]);
});

test('the credit loops of virtual channels start at eager sources, in the scope of their lane', async () => {
  const { nodes, unrecovered } = await example('virtual_channels');
  const eager = nodes.filter(({ role }) => role === 'eager').map(({ kind, path }) => `${kind} ${path.join('/')}`);
  assert.deepEqual([eager, unrecovered], [['source g[0]/s/a', 'source g[0]/s/b'], []]);
});

test('a router is a crossbar of switches and fair merges', async () => {
  const found = await example('mesh');
  assert.equal(count(found, 'switch'), 12);
  assert.deepEqual(fairnessOf(found), new Array(12).fill({ verdict: 'fair' }));
  assert.deepEqual([found.unrecovered, found.equivalence], [[], { verdict: 'proved' }]);
});

test('a merge with fixed priority is unfair, and one that counts its bursts is fair', async () => {
  assert.deepEqual(fairnessOf(await example('arbiters', { BURST: 0 })), [{ verdict: 'unfair', starved: ['qb'] }]);
  assert.deepEqual(fairnessOf(await example('arbiters', { BURST: 5 })), [{ verdict: 'fair' }]);
});

test('a credit counter shows as logic that was not recovered', async () => {
  const found = await example('lost_credit');
  assert.deepEqual(edgesOf(found), ['in > join', 'join > q', 'logic source > join', 'q > out']);
  assert.deepEqual(
    found.unrecovered.map(({ message }) => message),
    ['transfers to `q` wait for logic whose structure was not recovered'],
  );
});

test('counters on every link do not hide the arbiters of a long chain', async () => {
  const designs = readFileSync(new URL('../invariants/designs.v', import.meta.url), 'utf8');
  const found = await extract({ ...examples('fabrics/xmas.v'), 'designs.sv': designs }, 'links', { N: 26 });
  assert.deepEqual([count(found, 'merge'), count(found, 'switch'), found.equivalence], [26, 26, { verdict: 'proved' }]);
});

test('with no time, the queues are still there and nothing is called proved', async () => {
  const found = await extract(fabric('arbiters'), 'arbiters', {}, 0);
  assert.equal(count(found, 'queue'), 3);
  assert.deepEqual(found.equivalence, { verdict: 'unknown', reason: 'the time limit was reached' });
});

test('JSON and DOT keep an escaped identifier as text', async () => {
  const texts = fabric('fork_join');
  texts['fork_join.v'] = texts['fork_join.v'].replace(' b2 (', ' \\a"];&lt;\\N  (');
  const found = await extract(texts, 'fork_join');
  const json = JSON.parse(fabricJson(found));
  assert.equal(json.format, 1);
  assert.deepEqual(json.edges, found.edges);
  assert.ok(json.nodes.some(({ name }) => name?.includes('a"];&lt;\\N')));
  assert.ok(fabricDot(found).includes('a\\"];&amp;lt;\\\\N'));
});
