import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { test } from 'node:test';
import { prove, verdicts } from '../support/design.ts';

const warningsOf = ({ diagnostics }) => diagnostics.filter(({ code }) => code === 'guessed-assumption');

function applied(text, { edits }) {
  const texts = { 'design.sv': text };
  for (const { span, text: inserted } of edits.toSorted((a, b) => b.span.start - a.span.start)) {
    const before = texts[basename(span.file)] ?? '';
    texts[basename(span.file)] = before.slice(0, span.start) + inserted + before.slice(span.end);
  }
  return texts;
}

/** Each is live only by a guess, which its warning names. */
const DESIGNS = {
  'a source that keeps offering': [
    /`b` falls silent/,
    `module top (input clk, a_valid, b_valid, output a_ready, b_ready);
      assign a_ready = b_valid, b_ready = 1;
    endmodule`,
  ],
  'data that is held': [
    /`in_kill` changes while it waits/,
    `module top (input clk, rst, in_valid, in_kill, output in_ready);
      reg seen, killed;
      always @(posedge clk) {seen, killed} <= rst ? 0 : {in_valid && !in_ready, in_kill};
      assign in_ready = seen && killed == in_kill;
    endmodule`,
  ],
  'a side reset': [
    /`tx_reset` comes in the middle of a run/,
    `module top (input clk, rst, tx_reset, in_valid, output in_ready);
      reg here, there;
      always @(posedge clk) here <= rst || there;
      always @(posedge clk) if (rst || tx_reset) there <= 0; else there <= here;
      assign in_ready = there;
    endmodule`,
  ],
  "a child's assume": [
    /the parent of `gate` breaks `gate.opens`/,
    `module gate (input clk, open, output ready);
      assign ready = open;
      opens: assume property (@(posedge clk) open);
    endmodule
    module top (input clk, mode, in_valid, output in_ready);
      gate gate (clk, mode, in_ready);
    endmodule`,
  ],
  'one response to each request': [
    /`mem_resp_valid` comes unasked, or never/,
    `module top (input clk, rst, in_valid, output in_ready, output mem_req_valid, input mem_req_ready, mem_resp_valid, output mem_resp_ready);
      reg waits;
      always @(posedge clk) waits <= !rst && (waits ? !mem_resp_valid : mem_req_valid && mem_req_ready);
      assign mem_req_valid = in_valid && !waits, mem_resp_ready = waits, in_ready = waits && mem_resp_valid;
    endmodule`,
  ],
};

for (const [guess, [consequence, text]] of Object.entries(DESIGNS)) {
  test(`a proof that needs ${guess} warns, and its quick fix ends the warning`, async () => {
    const result = await prove(text, 'top');
    assert.ok(result.goals.length > 0 && result.goals.every(({ verdict }) => verdict === 'proved'));
    const [warning, ...others] = warningsOf(result).filter(({ message }) => message.startsWith('The verdict'));
    assert.match(warning.message, consequence);
    assert.deepEqual(others, []);
    for (const fix of warning.fixes) {
      const stated = await prove(applied(text, fix), 'top');
      assert.deepEqual(stated.diagnostics, []);
      assert.deepEqual(verdicts(stated), verdicts(result));
    }
  });
}

test('a guess that a proof does not need is not listed', async () => {
  const { goals, diagnostics } = await prove(`module top (input clk, in_valid, input [3:0] in_data, output in_ready);
    reg turn = 0;
    always @(posedge clk) turn <= !turn;
    assign in_ready = turn;
  endmodule`);
  assert.deepEqual(diagnostics, []);
  assert.equal(goals[0].verdict, 'proved');
  assert.doesNotMatch(goals[0].assumptions.join('\n'), /infinitely often|in_data/);
});

test("`assertAssumptions` makes a goal of a child's assume", async () => {
  const [, text] = DESIGNS["a child's assume"];
  assert.deepEqual(verdicts(await prove(text, 'top', {}, { assertAssumptions: true }), 'assertion'), {
    'gate.opens': 'refuted',
  });
});

const FREE_INPUTS = {
  flush: 'reg full = 0; always @(posedge clk) full <= in_valid && !full && !flush; assign in_ready = full;',
  pick: 'assign in_ready = pick;',
  toggle: 'reg before = 0; always @(posedge clk) before <= toggle; assign in_ready = before != toggle;',
};
for (const [input, body] of Object.entries(FREE_INPUTS)) {
  test(`a failure that only \`${input}\` causes names it first, and its quick fix gives a proof`, async () => {
    const text = `module top (input clk, ${input}, in_valid, output in_ready); ${body.replaceAll('before', 'earlier')} endmodule`;
    const [{ code, message, fixes }] = (await prove(text)).diagnostics;
    assert.equal(code, 'deadlock');
    assert.ok(message.startsWith(`\`${input}\` is an input that nothing constrains`), message);
    assert.deepEqual(verdicts(await prove(applied(text, fixes[0]))), { in: 'proved' });
  });
}

test('a deadlock that needs no free input is shown with that input at rest', async () => {
  const { goals } = await prove(`module top (input clk, flush, in_valid, output in_ready);
    reg spent = 0;
    always @(posedge clk) spent <= !flush && (spent || in_valid);
    assign in_ready = !spent;
  endmodule`);
  assert.match(goals[0].reason, /^from cycle \d+ on, `in` is valid and never accepted; `spent` stays 1$/);
});

test('a module that has the ports of a queue and drops packets is named', async () => {
  const result =
    await prove(`module top (input clk, rst, in_valid, output in_ready, output reg out_valid, input out_ready);
    assign in_ready = 1;
    always @(posedge clk) out_valid <= !rst && (in_valid || out_valid && !out_ready);
  endmodule`);
  assert.match(
    warningsOf(result)[0].message,
    /`top` has the ports of a queue, but it takes more packets than it ever sends/,
  );
});

test('a source that its bound holds back does not make a lost response unfair', async () => {
  const result = await prove('module top (input clk, req, output gnt, rvalid); assign gnt = 1, rvalid = 0; endmodule');
  assert.equal(verdicts(result)['req.answered'], 'refuted');
});

test('the two channels of an AXI read port are not taken for a failed queue', async () => {
  const result =
    await prove(`module top (input aclk, aresetn, output reg arvalid, input arready, rvalid, output rready);
    assign rready = 1;
    always @(posedge aclk) arvalid <= aresetn;
  endmodule`);
  assert.deepEqual(result.diagnostics, []);
});

test('`accept` states that a side reset stays off, as `reset` does', async () => {
  const [, text] = DESIGNS['a side reset'];
  const clearing = text.replace('assign in_ready', 'reg own; always @(posedge clk) own <= !tx_reset && !own; $&');
  const block = '/*@ annotate environment; infer; accept tx_reset; endannotate */';
  assert.match(warningsOf(await prove(clearing))[0].message, /write `reset tx_reset;`/);
  assert.deepEqual((await prove(clearing.replace('endmodule', `${block} $&`))).diagnostics, []);
});

test('a source whose valid waits for ready gets a warning, and a prompt or an idle one gets none', async () => {
  const warningsWith = async (next, shown) => {
    const { diagnostics } = await prove(`module top (input aclk, aresetn, m_tready, output m_tvalid);
      reg offers;
      always @(posedge aclk) offers <= aresetn && (${next});
      assign m_tvalid = ${shown};
    endmodule`);
    return diagnostics.map(({ message }) => message).join();
  };
  assert.match(await warningsWith('1', 'offers && m_tready'), /`m_tvalid` is never 1 before `m_tready` has been/);
  assert.match(await warningsWith('offers || m_tready', 'offers'), /`m_tvalid` is never 1 before `m_tready` has been/);
  assert.equal(await warningsWith('1', 'offers'), '');
  assert.equal(await warningsWith('0', 'offers'), '');
});
