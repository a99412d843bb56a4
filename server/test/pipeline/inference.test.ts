import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { test } from 'node:test';
import { environmentOf } from '../../src/environment/close.ts';
import { check, designOf, fabric, prove, verdicts } from '../support/design.ts';

const bare = (texts) =>
  Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, text.replace(/\/\*@.*?\*\//gs, '')]));

function applied(texts, { edits }) {
  const result = { ...texts };
  for (const { span, text } of edits.toSorted((a, b) => b.span.start - a.span.start)) {
    const before = result[basename(span.file)] ?? '';
    result[basename(span.file)] = before.slice(0, span.start) + text + before.slice(span.end);
  }
  return result;
}

test('with no annotation, the paired channels are proved with their queues as goals, and refuted with three credits', async () => {
  const texts = fabric('virtual_channels');
  const annotated = verdicts(await prove(texts, 'paired_channels'));
  const live = await prove(bare(texts), 'paired_channels');
  assert.equal(Object.keys(annotated).length, 13);
  assert.deepEqual(verdicts(live), annotated);
  assert.ok(live.goals.at(-1).assumptions.some((text) => /xqueue.*inferred, and proved/.test(text)));
  const dead = await prove(bare(texts), 'paired_channels', { CREDITS: 3 });
  assert.deepEqual(Object.values(verdicts(dead)), new Array(13).fill('refuted'));
});

test('a module that looks like a queue and loses count is not taken for one', async () => {
  const texts = bare(fabric('broken_queues'));
  assert.deepEqual(verdicts(await prove(texts, 'broken_queues', { FAULT: 0 })), { q: 'proved', in: 'proved' });
  assert.deepEqual(Object.keys(verdicts(await prove(texts, 'broken_queues', { FAULT: 2 }))), ['in']);
});

test('each quick fix writes annotations that give the same verdicts, with nothing left to infer', async () => {
  const texts = bare(fabric('fork_join'));
  const { diagnostics } = await check(texts, 'fork_join', {}, { forEditor: true });
  assert.match(diagnostics.find(({ code }) => code === 'inferred-queue').message, /at most DEPTH packets/);
  const { fixes } = diagnostics.find(({ code }) => code === 'inferred-environment');
  assert.equal(fixes.length, 2);
  for (const fix of fixes) {
    const result = await prove(applied(texts, fix), 'fork_join', { DEPTH: 3 });
    assert.deepEqual(result.diagnostics, []);
    assert.deepEqual(verdicts(result), { b1: 'proved', b2: 'proved', b3: 'proved', in: 'proved' });
    assert.deepEqual(verdicts(result, 'contract'), { b1: 'proved' });
    assert.ok(!result.goals.flatMap(({ assumptions }) => assumptions).some((text) => text.includes('inferred')));
  }
});

const namings = {
  'input s_tvalid, output s_tready, output m_tvalid, input m_tready': ['s_tvalid s_tready', 'm_tvalid m_tready'],
  'input a_irdy, output a_trdy, output b_irdy, input b_trdy': ['a_irdy a_trdy', 'b_irdy b_trdy'],
  'input vld_i, output rdy_o, output vld_o, input rdy_i': ['vld_i rdy_o', 'vld_o rdy_i'],
  'input push, output full, output empty, input pop': ['push !full', '!empty pop'],
  'input i_wr, output o_wr_full, output o_rd_empty, input i_rd': ['i_wr !o_wr_full', '!o_rd_empty i_rd'],
  'input awvalid, output awready, output bvalid, input bready': ['awvalid awready', 'bvalid bready'],
};
for (const [ports, expected] of Object.entries(namings)) {
  test(`the handshakes of (${ports}) are recognised`, () => {
    const { sources, sinks } = environmentOf(designOf(`module top (${ports}); endmodule`));
    assert.deepEqual(
      [sources, sinks].map((ends) => ends.map(({ valid, ready }) => `${valid.text} ${ready.text}`).join()),
      expected,
    );
  });
}

test('a reset that only an assumption asks for is asserted', async () => {
  for (const assumption of [
    'always @* if (!started) assume (rst);',
    'initial assume (rst);',
    'always @* assume (rst == $initstate);',
  ]) {
    const text = `module top (input clk, rst, in_valid, output in_ready);
      reg turn = 0, started = 0;
      always @(posedge clk) {turn, started} <= {!rst && !turn, 1'b1};
      assign in_ready = turn;
      ${assumption}
    endmodule`;
    assert.deepEqual(verdicts(await prove({ 'top.sv': text }, 'top')), { in: 'proved' }, assumption);
  }
});

test('a queue that is the top is offered its annotation too', async () => {
  const { diagnostics } = await check(bare(fabric('fork_join')), 'xqueue', {}, { forEditor: true });
  assert.deepEqual(
    diagnostics.map(({ code }) => code),
    ['inferred-queue', 'inferred-environment'],
  );
});
