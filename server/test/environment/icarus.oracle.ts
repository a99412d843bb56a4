import assert from 'node:assert/strict';
import { test } from 'node:test';
import { examples, prove } from '../support/design.ts';
import { simulate } from '../support/tools.ts';
import { LINKS, linkText } from './links.ts';

test('a hang after DECERR names its counter, and Icarus shows it', async () => {
  const texts = examples('buses/read_splitter.v');
  const { goals } = await prove(texts, 'read_splitter', { BUGGY: 1 }, { goals: ['s_ar'] });
  assert.match(goals[0].reason, /`open_reads` stays 3/);
  assert.match(simulate(texts, goals[0].testbench), /^REPRODUCED: s_ar is stuck/m);
  assert.match(simulate(texts, goals[0].testbench.replace('.BUGGY(1)', '.BUGGY(0)')), /^NOT SHOWN/m);
});

test('Icarus wakes the `always @*` blocks whose inputs never change', async () => {
  const texts = {
    'top.v': `module top (input clk, in_tvalid, other_tvalid, output reg in_tready = 0, output other_tready);
      reg next;
      always @* next = other_tvalid;
      always @(posedge clk) in_tready <= next;
      assign other_tready = 1;
    endmodule`,
  };
  const { goals } = await prove(texts, 'top', {}, { goals: ['in'] });
  assert.match(simulate(texts, goals[0].testbench), /^REPRODUCED/m);
});

const FAULTS = {
  AXI4: { wlast: 0 },
  'AXI-Stream': { tready: 1 },
  APB: { pready: 0 },
  AHB: { hready: 0 },
  'pipelined Wishbone': { ack: 0 },
  'credit link': { credit: 0 },
};
for (const [title, tied] of Object.entries(FAULTS)) {
  test(`Icarus reproduces each failure of a faulty ${title} link`, async () => {
    const texts = { 'top.sv': linkText(LINKS[title], { tied }) };
    const { goals } = await prove(texts, 'top', {}, { seconds: 5 });
    const refuted = goals.filter(({ verdict }) => verdict === 'refuted');
    assert.ok(refuted.length > 0);
    for (const { name, testbench } of refuted) assert.match(simulate(texts, testbench), /^REPRODUCED/m, name);
  });
}
