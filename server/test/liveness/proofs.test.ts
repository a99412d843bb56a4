import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NO_INVARIANTS } from '../../src/analysis/invariants/types.ts';
import { LivenessCache } from '../../src/analysis/liveness/cache.ts';
import { type LivenessOptions, proveLiveness } from '../../src/analysis/liveness/prove-liveness.ts';
import type { LivenessReport, LivenessResult } from '../../src/analysis/liveness/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { not } from '../../src/circuit/aig.ts';
import type { Network } from '../../src/model/network.ts';
import { exactFacts, type QueueFacts } from '../../src/model/queue-facts.ts';
import { violations } from './explicit.ts';
import { type Channel, NetworkBuilder } from './network-builder.ts';

const prove = (network: Network, options: LivenessOptions = {}, budget = Budget.ofSeconds(60)) =>
  proveLiveness(network, NO_INVARIANTS, options, budget);
const unproved = ({ results }: LivenessReport): string[] =>
  results.filter(({ verdict }) => verdict !== 'proved').map(({ name }) => name);
const resultOf = ({ results }: LivenessReport, goal: string) =>
  results.find(({ name }) => name === goal) as LivenessResult;

type Stage = (build: NetworkBuilder, input: Channel, index: number) => Channel;

function chain(length: number, stage: Stage = (build, input, index) => build.queue(`q${index}`, input)): Network {
  const build = new NetworkBuilder();
  let channel = build.source('in');
  for (let index = 0; index < length; index++) channel = stage(build, channel, index);
  build.sink('out', channel);
  return build.build();
}

test('a proof names the lemma that it used, and the assumptions of that lemma too', async () => {
  const first = resultOf(await prove(chain(30)), 'q0');
  assert.ok(first.verdict === 'proved');
  assert.deepEqual(first.explanation, { invariants: [], queues: ['q1'], lemmas: ['q1 drains'] });
  assert.deepEqual(first.assumptions, ['out accepts']);
});

test('equal windows are solved once, however long the chain', async () => {
  const [short, long] = [await prove(chain(30)), await prove(chain(3000))];
  assert.deepEqual(unproved(long), []);
  assert.equal(long.windows.solved, short.windows.solved);
});

test('after an edit only the windows that changed are solved, and a fault still shows', async () => {
  const cache = new LivenessCache();
  await prove(chain(40), { cache });
  assert.equal((await prove(chain(41), { cache })).windows.solved, 0);
  const withGate = (isOpen: (build: NetworkBuilder) => number) =>
    chain(40, (build, input, index) => {
      const gate = index === 3 ? isOpen(build) : undefined;
      return build.queue(`q${index}`, gate === undefined ? input : build.gate(input, () => gate));
    });
  const toggling = await prove(
    withGate((build) => build.register(not)),
    { cache },
  );
  assert.deepEqual([unproved(toggling), toggling.windows.solved], [[], 1]);
  const shut = await prove(
    withGate((build) => build.register((old) => old)),
    { cache },
  );
  assert.deepEqual(unproved(shut), ['q0', 'q1', 'q2', 'in']);
});

for (const length of [3, 40]) {
  test(`the queues of a ring of ${length} do not prove each other, and the candidate shows them full`, async () => {
    const build = new NetworkBuilder();
    let channel = build.merge(
      build.source('in'),
      build.queue('q0', () => channel),
    );
    for (let index = 1; index < length; index++) channel = build.queue(`q${index}`, channel);
    const report = await prove(build.build());
    assert.equal(unproved(report).length, length + 1);
    const first = resultOf(report, 'q0');
    assert.ok(first.verdict === 'unknown');
    assert.ok(first.candidate?.full.includes('q1'));
    assert.deepEqual(first.candidate?.empty, []);
  });
}

test('a join needs its other input to be fed, which a source that may stop does not give', async () => {
  for (const fair of [true, false]) {
    const build = new NetworkBuilder();
    let side = build.source('side', fair);
    for (let index = 0; index < 30; index++) side = build.queue(`s${index}`, side);
    build.sink('out', build.join(build.queue('main', build.source('in')), side));
    const main = resultOf(await prove(build.build()), 'main');
    if (main.verdict === 'proved') assert.deepEqual(main.explanation.lemmas, ['s29 is fed']);
    else assert.ok(main.candidate?.empty.includes('s29'));
    assert.equal(main.verdict, fair ? 'proved' : 'unknown');
  }
});

test('a goal far from the fault names it, and a quick run does not call itself final', async () => {
  const shut = () =>
    chain(500, (build, input, index) => build.queue(`q${index}`, index === 400 ? build.gate(input, () => 0) : input));
  for (const quick of [true, false]) {
    const report = await prove(shut(), { quick });
    const source = resultOf(report, 'in');
    assert.ok(source.verdict === 'unknown');
    assert.match(source.reason, /no proof that `q399` drains/);
    assert.deepEqual([unproved(report).length, report.isFinal], [401, !quick]);
  }
});

test('an elastic queue is live only by the facts that it has', async () => {
  const elastic = { ...exactFacts(2), exact: false };
  const stuck = async (facts: Partial<QueueFacts>): Promise<string[]> =>
    unproved(await prove(chain(1, (build, input) => build.queue('q', input, 2, { ...elastic, ...facts }))));
  assert.deepEqual(await stuck({}), []);
  assert.deepEqual(await stuck({ settlesToReadyBelow: 1 }), []);
  assert.deepEqual(await stuck({ settlesToReadyBelow: 0 }), ['in']);
  assert.deepEqual(await stuck({ settlesToValid: false }), ['q', 'in']);
});

test('a queue without a bound accepts for ever, even if nothing leaves it', async () => {
  const blocked = (bound: number) => chain(1, (build, input) => build.gate(build.queue('q', input, bound), () => 0));
  assert.deepEqual(unproved(await prove(blocked(Infinity))), ['q']);
  assert.deepEqual(unproved(await prove(blocked(2))), ['q', 'in']);
});

test('averages show that a loop which drops every other packet runs dry, and events do not', async () => {
  const network = (): Network => {
    const build = new NetworkBuilder();
    const back = build.queue('back', () => kept);
    const work = build.queue('work', build.merge(back, build.source('in'), false));
    const isOdd = build.register((old) => build.aig.xor(old, work.valid()));
    const kept: Channel = build.gate(work, () => build.aig.and(isOdd, kept.ready()), true);
    return build.build();
  };
  assert.ok(violations(network())?.has('in') === false);
  assert.deepEqual(unproved(await prove(network(), { engine: 'events' })), ['in']);
  assert.deepEqual(unproved(await prove(network(), { engine: 'averages' })), []);
});

test('only the wanted goals are reported, each once', async () => {
  const reported: string[] = [];
  const wanted = (name: string): boolean => name === 'q5';
  const report = await prove(chain(30), { wanted, onResult: ({ name }) => reported.push(name) });
  assert.deepEqual([reported, report.results.length, unproved(report)], [['q5'], 1, []]);
});

test('a cancelled run says so, and leaves nothing wrong in the cache', async () => {
  const [cache, cancel] = [new LivenessCache(), new AbortController()];
  const report = await prove(chain(30), { cache, onResult: () => cancel.abort() }, Budget.ofSeconds(60, cancel.signal));
  const first = resultOf(report, 'q0');
  assert.equal(first.verdict === 'unknown' && first.reason, 'cancelled');
  assert.deepEqual(unproved(await prove(chain(30), { cache })), []);
});
