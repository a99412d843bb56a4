import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findClusters } from '../../src/analysis/invariants/clusters.ts';
import { Budget } from '../../src/base/budget.ts';
import { check, examples, fabric, networkOf, open, prove, verdicts } from '../support/design.ts';

const xmas = examples('fabrics/xmas.v');

/** A top with one source and one sink around the body. */
function around(body, { environment = '', ports = '', more = {} } = {}) {
  const text = `
    module top (input clk, input rst, input iv, output ir, input id, output ov, input or_, output od ${ports});
      /*@ annotate environment; clock clk; reset rst;
            source(.valid(iv), .ready(ir), .data(id)) in; sink(.valid(ov), .ready(or_)) out; ${environment}
          endannotate */
      ${body}
    endmodule`;
  return { ...xmas, 'top.sv': text, ...more };
}

const plainQueue = 'xqueue q (clk, rst, iv, ir, id, ov, or_, od);';
const reasonOf = ({ goals }, name) => goals.find((goal) => goal.name === name && goal.kind === 'liveness').reason;

test('queues of one place, and many that pass ready through, do not join the logic on their two sides', async () => {
  const texts = fabric('virtual_channels');
  const passing = { ...texts, 'xmas.v': texts['xmas.v'].replace('count != DEPTH;', 'count != DEPTH || o_ready;') };
  for (const [design, DEPTH] of [
    [texts, 1],
    [passing, 2],
  ]) {
    const parameters = { STAGES: 8, DEPTH, CREDITS: DEPTH };
    const { goals } = await prove(design, 'virtual_channels', parameters, { engine: 'events' });
    assert.deepEqual([...new Set(goals.map(({ verdict }) => verdict))], ['proved']);
    const network = networkOf(design, 'virtual_channels', parameters);
    assert.ok(findClusters(network).groups.length > 8);
  }
});

test('every engine proves the fork and join, and says which it was', async () => {
  for (const engine of ['events', 'averages', 'exact']) {
    const { goals } = await prove(fabric('fork_join'), 'fork_join', {}, { engine, kinds: ['liveness'] });
    assert.deepEqual(
      goals.map(({ verdict }) => verdict),
      new Array(4).fill('proved'),
    );
    assert.equal(
      goals.every((goal) => goal.engine === engine),
      engine !== 'exact',
    );
  }
});

test('a candidate deadlock is unknown, and names the full and empty queues', async () => {
  const { goals } = await prove(
    fabric('virtual_channels'),
    'paired_channels',
    { CREDITS: 3 },
    { engine: 'events', goals: ['a'] },
  );
  assert.equal(goals[0].verdict, 'unknown');
  assert.ok(goals[0].candidate.full.includes('s.buffer'));
  assert.ok(goals[0].candidate.empty.length > 0);
});

test('assumptions that no run satisfies prove nothing', async () => {
  for (const environment of ['assume !iv;', "fair 1'b0;", 'assume iv && !iv;']) {
    const result = await prove(around(plainQueue, { environment }), 'top');
    assert.deepEqual(verdicts(result), { q: 'unknown', in: 'unknown' }, environment);
    assert.match(reasonOf(result, 'q'), /no run satisfies/);
  }
});

test('a queue that no packet reaches is proved with a warning', async () => {
  const result = await prove(around(`${plainQueue} xqueue idle (clk, rst, 1'b0, , 1'b0, , 1'b0, );`), 'top');
  assert.deepEqual(verdicts(result), { q: 'proved', idle: 'proved', in: 'proved' });
  assert.deepEqual(
    result.diagnostics.map(({ code, message }) => [code, message.split(':')[0]]),
    [['vacuous', '`idle`']],
  );
});

test('an error in the design leaves every goal unknown', async () => {
  const result = await prove(around(`${plainQueue} missing m (clk);`), 'top');
  assert.deepEqual(new Set(result.goals.map(({ verdict }) => verdict)), new Set(['unknown']));
  assert.match(reasonOf(result, 'in'), /missing/);
});

test('a loop is still judged beside a module that is not found', async () => {
  const { cycles } = await check('module top (input a, output y); assign y = a & ~y; missing m (a); endmodule');
  assert.deepEqual(
    cycles.map(({ verdict }) => verdict),
    ['unsafe'],
  );
});

test('only the goals that depend on what is not modelled are unknown', async () => {
  const body = `${plainQueue}
    reg strange; always @(posedge clk) strange <= $test$plusargs("x") ^ $ungetc(0, 0);
    xqueue other (clk, rst, strange, , 1'b0, , 1'b1, );`;
  const result = await prove(around(body), 'top');
  assert.deepEqual(verdicts(result), { q: 'proved', other: 'unknown', in: 'proved' });
  assert.match(reasonOf(result, 'other'), /not modelled/);
});

test('a queue with no source stands in as an exact one, under an assumption', async () => {
  const more = {
    'vendor.vann': `annotate queue; module(.upperBound(2)) vendor; inputReady r; inputTransfer v && r; inputData d;
      outputReady ov; outputTransfer ov && take; outputData od; endannotate`,
  };
  const vendor = (take, data) => `wire valid, head; assign ov = valid && ${take};
    vendor q (.clk(clk), .v(iv), .r(ir), .d(${data}), .ov(valid), .take(or_ && ${take}), .od(head));`;
  const live = await prove(around(vendor('head', "1'b1"), { more }), 'top');
  assert.deepEqual(verdicts(live), { q: 'proved', in: 'proved' });
  assert.deepEqual(verdicts(live, 'contract'), { q: 'unknown' });
  assert.ok(live.goals.at(-1).assumptions.some((text) => /vendor.*not proved/.test(text)));
  assert.deepEqual(verdicts(await prove(around(vendor('head', 'id'), { more }), 'top')), {
    q: 'refuted',
    in: 'refuted',
  });
});

test('a queue that is reset apart from the top keeps its logic', async () => {
  const body = `wire v1, r1, v2, r2;
    assign ir = r1 && r2; assign ov = v1 && v2;
    xqueue a (clk, rst, iv && r2, r1, id, v1, or_ && v2, );
    xqueue b (clk, rst || drop, iv && r1, r2, id, v2, or_ && v1, );`;
  const texts = around(body, { ports: ', input drop' });
  assert.deepEqual((await check(texts, 'top')).invariants, []);
  assert.equal(verdicts(await prove(texts, 'top')).a, 'refuted');
});

test('a second clock is not merged with the first', async () => {
  const body = `reg waiting, seen;
    wire valid, take = or_ && seen;
    assign ov = valid;
    xqueue q (clk, rst, iv, ir, id, valid, take, od);
    always @(posedge clk) waiting <= !rst && !waiting;
    always @(posedge CLOCK) seen <= waiting;`;
  const withClock = async (clock) =>
    verdicts(
      await prove(around(body.replace('CLOCK', clock), { ports: ', input other', environment: 'assume or_;' }), 'top'),
    ).q;
  assert.equal(await withClock('clk'), 'proved');
  assert.equal(await withClock('other'), 'refuted');
});

test('shards cover the goals once, and brackets in a pattern are plain text', async () => {
  const names = async (options) =>
    (await prove(fabric('virtual_channels'), 'virtual_channels', {}, options)).goals.map(
      ({ kind, name }) => `${kind} ${name}`,
    );
  const parts = [];
  for (const index of [1, 2, 3]) parts.push(...(await names({ shard: { index, count: 3 } })));
  assert.deepEqual(parts, await names({}));
  assert.deepEqual(await names({ goals: ['g[0].s.?.tail'] }), ['liveness g[0].s.a.tail', 'liveness g[0].s.b.tail']);
});

test('a cancelled proof gives every goal as unknown', async () => {
  const { session, target } = open(fabric('fork_join'), 'fork_join');
  const { goals } = await session.prove(target, {}, Budget.ofSeconds(60, AbortSignal.abort()));
  assert.deepEqual(
    goals.map(({ reason }) => reason),
    new Array(5).fill('cancelled'),
  );
});

test('an edit changes the verdict of the same session, also where only the queue changed', async () => {
  const texts = fabric('fork_join');
  const { session, target } = open(texts, 'fork_join');
  const run = () => session.prove(target, {}, Budget.ofSeconds(120));
  const file = session.workspace.roots.find((path) => path.endsWith('xmas.v'));
  assert.equal(verdicts(await run()).in, 'proved');
  session.workspace.setOverlay(file, texts['xmas.v'].replace('count != 0', 'count > 1'));
  assert.deepEqual(verdicts(await run(), 'contract'), { b1: 'refuted' });
  session.workspace.setOverlay(file, texts['xmas.v']);
  assert.equal(verdicts(await run()).in, 'proved');
});

test('goals that share a name get no verdict, as one would pass for both', async () => {
  const stuck = 'wire v = 1, r = 0; /*@ annotate channel; channel(.valid(v), .ready(r)) NAME; endannotate */';
  const named = async (name) => verdicts(await prove(around(`${plainQueue} ${stuck.replace('NAME', name)}`), 'top'));
  assert.deepEqual(await named('c'), { q: 'proved', in: 'proved', c: 'refuted' });
  assert.deepEqual(await named('in'), { q: 'proved', in: 'unknown' });
  assert.deepEqual(await named('q'), { q: 'unknown', in: 'proved' });
});

test('an inferred source does not take the name of an instance', async () => {
  const top = `module top (input clk, rst, q_valid, output q_ready, out_valid, input out_ready);
      wire ready; xqueue q (clk, rst, 1'b1, ready, 1'b0, out_valid, out_ready, ); assign q_ready = 0;
    endmodule`;
  assert.deepEqual(verdicts(await prove({ ...xmas, 'top.sv': top }, 'top')), { q: 'proved', q_valid: 'refuted' });
});
