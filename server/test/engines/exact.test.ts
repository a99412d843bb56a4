import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Docket } from '../../src/analysis/exact/docket.ts';
import { ExactLiveness } from '../../src/analysis/exact/exact-liveness.ts';
import { subjectsOf } from '../../src/analysis/exact/goals.ts';
import { Refinement } from '../../src/analysis/exact/refinement.ts';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import { NO_INVARIANTS } from '../../src/analysis/invariants/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { decideAll } from '../../src/engines/decide.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import { ClosedModel } from '../../src/model/closed-model.ts';
import { exactFacts } from '../../src/model/queue-facts.ts';
import { designOf, fabric, networkOf, prove, verdicts } from '../support/design.ts';
import { oneLane, RARE, ringInPipeline, TIMED } from './designs.ts';

const budget = () => Budget.ofSeconds(120);

async function decide(texts, top, parameters = {}) {
  const exact = new ExactLiveness(designOf(texts, top, parameters));
  const goals = await exact.decide(
    exact.goals.map(({ name }) => name),
    undefined,
    budget(),
  );
  return Object.fromEntries(goals.map((goal) => [goal.name, goal]));
}

const chainOf = ({ blockage }) => blockage.waits.map(({ waiter, awaited }) => `${waiter} > ${awaited}`);

test('a deadlock names the queues of its cycle of waits', async () => {
  const goal = (await decide(fabric('store_forward'), 'store_forward', { FRAME: 5 })).in;
  assert.equal(goal.blockage.kind, 'deadlock');
  assert.deepEqual(goal.blockage.stuck, ['beats']);
  assert.deepEqual(chainOf(goal), ['in > beats', 'beats > frames', 'frames > beats']);
  assert.ok(goal.waveform.cycles <= 8);
});

test('a wait goes on through registers', async () => {
  const goal = (await decide(fabric('lost_credit'), 'lost_credit', { BUGGY: 1 })).in;
  assert.deepEqual(chainOf(goal), ['in > credits', 'credits > returned', 'returned > q', 'q > credits']);
  assert.equal(goal.blockage.waits[0].text, '`in` waits for `credits`, which stays 0');
});

test('starvation names who is served instead, and leaves that one proved', async () => {
  const goals = await decide(fabric('arbiters'), 'arbiters', { BURST: 0 });
  assert.equal(goals.qb.blockage.kind, 'starvation');
  assert.deepEqual(chainOf(goals.qb), ['qb > qa']);
  assert.equal(goals.qa.verdict, 'proved');
});

test('a deadlock is found though a wide timer never lets the state repeat', async () => {
  const { q } = await decide(TIMED, 'top');
  assert.equal(q.verdict, 'refuted');
  assert.ok(q.waveform.cycles < 10);
});

test('a deadlock is found that needs a rare packet, beside a sequence that never repeats', async () => {
  const { q } = await decide(RARE, 'top');
  assert.equal(q.verdict, 'refuted');
  assert.equal(q.blockage.waits[0].text, '`q` has a packet at its head that nothing takes');
});

test('a wait that a slow timer ends is no deadlock', async () => {
  const goals = await decide(
    oneLane(`
    reg [11:0] timer;
    always @(posedge clk) timer <= rst ? 0 : timer + 1;
    assign in_ready = &timer;`),
    'top',
  );
  assert.equal(goals.in.verdict, 'proved');
});

/** Refinement alone, with no simulation of the full circuit before it. */
async function refine(texts, top, parameters, factsOf = exactFacts) {
  const design = designOf(texts, top, parameters);
  const network = buildNetwork(design, { facts: ({ annotation }) => factsOf(annotation.upperBound) });
  const model = new ClosedModel(design);
  const docket = new Docket(model, subjectsOf(model), {});
  await new Refinement(model, { network, invariants: NO_INVARIANTS }, docket).run(budget());
  return Object.fromEntries([...docket.settled.values()].map((goal) => [goal.name, goal]));
}

const elasticFacts = (bound) => ({ ...exactFacts(bound), exact: false });
const verdictsOf = (goals) => [...new Set(Object.values(goals).map(({ verdict }) => verdict))];

test('counters prove a ring that is live by its timing, and the proof names the contracts that it used', async () => {
  const goals = await refine(fabric('ring'), 'ring', {});
  assert.deepEqual(verdictsOf(goals), ['proved']);
  assert.equal(goals['in[0]'].explanation.queues.length, 4);
});

test('a deadlock that only elastic timing allows does not replay, and the real logic proves the goal', async () => {
  const texts = oneLane(`
    reg fresh;
    always @(posedge clk) fresh <= !rst && in_valid && in_ready;
    xqueue #(2, 4) q (clk, rst, in_valid, in_ready, in_data, , fresh, );`);
  const goals = await refine(texts, 'top', {}, elasticFacts);
  assert.deepEqual(verdictsOf(goals), ['proved']);
  assert.deepEqual(goals.q.explanation.queues, []);
});

for (const [name, facts] of [
  ['exact', exactFacts],
  ['elastic', elasticFacts],
]) {
  test(`a real deadlock is found through ${name} counters`, async () => {
    const goals = await refine(fabric('lost_credit'), 'lost_credit', { BUGGY: 1, CREDITS: 7 }, facts);
    assert.deepEqual([goals.in.verdict, goals.q.verdict], ['refuted', 'proved']);
  });
}

test('queues far from the open goals are left out, and lemmas stand for them', async () => {
  const result = await prove(ringInPipeline(12), 'top', {}, { goals: ['r.g[0].n.link'] });
  const [goal] = result.goals.filter(({ kind }) => kind === 'liveness');
  assert.equal(goal.verdict, 'proved');
  assert.ok(goal.explanation.lemmas.includes('`back[0].q` drains'));
});

for (const [name, top] of [
  ['twin_switches'],
  ['lost_credit'],
  ['token_flops'],
  ['virtual_channels', 'paired_channels'],
]) {
  test(`the invariants of ${name}, as the engines are given them, hold on the full circuit`, async () => {
    const network = networkOf(fabric(name), top ?? name);
    const invariants = await findInvariants(network, budget());
    const { system, questions } = new ExactLiveness(designOf(fabric(name), top ?? name)).problem({
      network,
      invariants,
    });
    const asked = questions.flatMap(({ question }) => (question.kind === 'safety' ? [question] : []));
    assert.ok(asked.length >= invariants.linear.length && asked.length > 0);
    const answers = await decideAll(system, asked, budget(), { workers: 0 });
    assert.deepEqual(
      answers.filter(({ status }) => status !== 'holds'),
      [],
    );
  });
}

const GATED = 'assign in_ready = mode == 2;';

for (const [environment, expected] of [
  ['', 'satisfiable'],
  ['assume mode != 3; fair mode == 2;', 'satisfiable'],
  ['fair mode == 1; fair mode == 2;', 'satisfiable'],
  ['assume mode != 2; fair mode == 2;', 'contradictory'],
  ['assume !in_valid;', 'contradictory'],
]) {
  test(`the assumptions "${environment}" are ${expected}`, async () => {
    assert.equal(
      await new ExactLiveness(designOf(oneLane(GATED, environment), 'top')).checkAssumptions(budget()),
      expected,
    );
  });
}

test('assumptions that every run breaks in the end are contradictory, and nothing is proved from them', async () => {
  const texts = oneLane(`${GATED} reg [3:0] age; always @(posedge clk) age <= rst ? 0 : age + 1;`, 'assume age != 11;');
  const { goals } = await prove(texts, 'top');
  assert.deepEqual(
    goals.map(({ verdict }) => verdict),
    ['unknown'],
  );
  assert.match(goals[0].reason, /no run satisfies/);
});

test('a trace obeys the assume statements of the design', async () => {
  assert.equal((await decide(oneLane(GATED), 'top')).in.verdict, 'refuted');
  const assumed = oneLane(`${GATED} assume property (@(posedge clk) s_eventually mode == 2);`);
  assert.equal((await decide(assumed, 'top')).in.verdict, 'proved');
});

test('only a queue that no packet reaches is untriggered', async () => {
  const texts = oneLane(`
    reg [8:0] seen;
    always @(posedge clk) seen <= rst ? 0 : seen == 400 ? seen : seen + 1;
    xqueue #(2, 4) busy (clk, rst, in_valid, in_ready, in_data, out_valid, out_ready, out_data);
    xqueue #(2, 1) late (clk, rst, seen == 399, , 1'b0, , 1'b1, );
    xqueue #(2, 1) idle (clk, rst, seen == 401, , 1'b0, , 1'b1, );`);
  const exact = new ExactLiveness(designOf(texts, 'top'));
  assert.deepEqual(await exact.untriggered(['busy', 'late', 'idle', 'in'], budget()), ['idle']);
});

test('a spent budget gives unknown for every goal', async () => {
  const exact = new ExactLiveness(designOf(fabric('ring'), 'ring'));
  const goals = await exact.decide(['in[0]', 'in[1]'], undefined, Budget.ofSeconds(60, AbortSignal.abort()));
  assert.deepEqual(verdicts({ goals }), { 'in[0]': 'unknown', 'in[1]': 'unknown' });
  assert.equal(goals[0].reason, 'cancelled');
});
