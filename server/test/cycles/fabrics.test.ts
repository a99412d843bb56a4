import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, examples, prove, verdicts } from '../support/design.ts';

/** Two queues fill together, and share one output by turns. `pick` decides the turn, and `data` drives the bus. */
function fabric(pick: string, data: string): Record<string, string> {
  const text = `module top (
      input clk, rst, in_valid, output in_ready, input [3:0] in_data,
      output out_valid, input out_ready, output [3:0] out_data
    );
    wire a_iv, a_ir, b_iv, b_ir, c_ir;
    wire [1:0] request, grant;
    wire [3:0] a_data, b_data, bus;
    wire valid;
    reg [1:0] token;
    xfork split (in_valid, in_ready, a_iv, a_ir, b_iv, b_ir);
    xqueue #(2, 4) a (clk, rst, a_iv, a_ir, in_data, request[0], grant[0] && c_ir, a_data);
    xqueue #(2, 4) b (clk, rst, b_iv, b_ir, in_data, request[1], grant[1] && c_ir, b_data);
    xqueue #(2, 4) c (clk, rst, valid, c_ir, bus, out_valid, out_ready, out_data);
    always @(posedge clk) if (rst) token <= 1; else if (valid && c_ir) token <= {grant[0], grant[1]};
    ${pick}
    ${data}
  endmodule`;
  return { ...examples('fabrics/xmas.v'), 'top.v': text };
}

const RING = `wire [1:0] offer = token | {offer[0] & ~request[0], offer[1] & ~request[1]};
  assign grant = offer & request;`;
const BY_TURNS = 'assign grant = token & request;';
const BUS = `assign bus = grant[0] ? a_data : 'z; assign bus = grant[1] ? b_data : 'z;
  pulldown (valid); assign valid = grant[0] ? 1'b1 : 1'bz; assign valid = grant[1] ? 1'b1 : 1'bz;`;

test('liveness is proved through a cyclic arbiter and a tristate bus', async () => {
  const texts = fabric(RING, BUS);
  const { cycles, diagnostics } = await check(texts, 'top');
  assert.deepEqual(
    cycles.map(({ verdict }) => verdict),
    ['safe-when-reachable'],
  );
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity !== 'hint'),
    [],
  );
  assert.deepEqual(verdicts(await prove(texts, 'top')), { a: 'proved', b: 'proved', c: 'proved', in: 'proved' });
});

test('an invariant is found through a safe loop and a tristate bus', async () => {
  const loop = `wire [1:0] open = {token[0] ? !open[0] : 1'b1, token[0] ? 1'b1 : !open[1]};
    assign grant = open & request;`;
  for (const pick of [BY_TURNS, loop]) {
    const { invariants } = await check(fabric(pick, BUS), 'top');
    const texts = invariants.map(({ text }) => text);
    assert.ok(
      invariants.some(({ terms }) => terms.a === -terms.b && terms.a !== undefined),
      `${texts}`,
    );
  }
});

test('a short circuit is a local X, and proves nothing else', async () => {
  const text = `module top (input clk, a, output shorted, sum);
    assign shorted = 1'b0;
    assign shorted = 1'b1;
    assign sum = a ^ a;
    high: assert property (@(posedge clk) shorted);
    low: assert property (@(posedge clk) !shorted);
    wrong: assert property (@(posedge clk) a);
    right: assert property (@(posedge clk) !sum);
  endmodule`;
  const expected = { high: 'refuted', low: 'refuted', wrong: 'refuted', right: 'proved' };
  assert.deepEqual(verdicts(await prove(text), 'assertion'), expected);
});
