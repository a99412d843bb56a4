import assert from 'node:assert/strict';
import { test } from 'node:test';
import { environmentOf } from '../../src/environment/close.ts';
import { designOf, prove, verdicts } from '../support/design.ts';

function resetsOf(inputs, body) {
  const { resets, startUp } = environmentOf(
    designOf(`module top (input clk, d, ${inputs}, output o); ${body} endmodule`),
  );
  return { resets: resets.map(({ text, origin }) => `${origin} ${text}`), ...startUp };
}
const register = (condition, initial = '') =>
  `reg q ${initial}; always @(posedge clk) if (${condition}) q <= 0; else q <= q ^ d; assign o = q;`;

test('the level of a reset comes from its use, whatever its name says', () => {
  assert.deepEqual(resetsOf('reset', register('!reset')).resets, ['main !reset']);
  assert.deepEqual(resetsOf('rst_n', register('rst_n')).resets, ['main rst_n']);
});

test('a reset is followed through a synchroniser, and lasts until it has reached the registers', () => {
  const synchroniser = 'reg [1:0] late; always @(posedge clk) late <= {late[0], !reset};';
  assert.deepEqual(resetsOf('reset', synchroniser + register('late[1]')), {
    resets: ['main !reset'],
    cycles: 3,
    isOptional: false,
  });
});

test('an input that only acts as a reset is one by a guess', () => {
  assert.deepEqual(resetsOf('wipe', register('wipe')).resets, ['side wipe']);
});

test('a design with `initial` values is checked both with its reset and without', async () => {
  const text = (initial, afterReset) => `module top (input clk, rst, in_valid, output in_ready);
    reg open = ${initial};
    always @(posedge clk) if (rst) open <= ${afterReset};
    assign in_ready = open;
  endmodule`;
  const reasonOf = async (...values) => (await prove(text(...values))).goals[0].reason;
  assert.equal(await reasonOf(1, 1), undefined);
  assert.match(await reasonOf(1, 0), /never accepted$/);
  assert.match(await reasonOf(0, 1), /without a reset$/);
  assert.match(await reasonOf(0, 0), /never accepted$/);
});

test('a standard bus has a reset even if the design forgets to use it', async () => {
  const result = await prove(`module top (input aclk, aresetn, m_tready, output reg m_tvalid);
    always @(posedge aclk) m_tvalid <= m_tvalid != m_tready || m_tvalid;
  endmodule`);
  assert.equal(verdicts(result, 'assertion')['m.idle_after_reset'], 'refuted');
});

test('a `channel` goal demands a transfer, also from a valid that comes and goes', async () => {
  const result = await prove(`module top (input clk);
    reg turn = 0;
    always @(posedge clk) turn <= !turn;
    /*@ annotate channel; channel(.valid(turn), .ready(!turn)) blinks; endannotate */
  endmodule`);
  assert.deepEqual(verdicts(result), { blinks: 'refuted' });
});

test("a bus's own reset is the main one, even beside one that clears more", () => {
  const other = 'reg r; always @(posedge clk) r <= !cpu_reset && !r;';
  assert.deepEqual(resetsOf('cpu_reset, S_AXI_ARESETN', other + register('cpu_reset || !S_AXI_ARESETN')).resets, [
    'side cpu_reset',
    'main !S_AXI_ARESETN',
  ]);
});

test('ARESETn that resets while it is 1 gets a warning', async () => {
  const warningsWith = async (condition) => {
    const { diagnostics } = await prove(`module top (input aclk, aresetn, m_tready, output reg m_tvalid);
      always @(posedge aclk) m_tvalid <= ${condition} && !(m_tvalid && m_tready);
    endmodule`);
    return diagnostics.map(({ message }) => message).join();
  };
  assert.match(await warningsWith('!aresetn'), /makes `aresetn` active low, but the design resets while it is 1/);
  assert.equal(await warningsWith('aresetn'), '');
});
