import assert from 'node:assert/strict';
import { test } from 'node:test';
import { clockingOf } from '../../src/lower/lowering.ts';
import { prove, verdicts } from '../support/design.ts';
import { load } from './support.ts';

const design = (body: string): string =>
  `module top (input clk, other, d, output reg q); always @(posedge clk) q <= d; ${body} endmodule`;

test('a step is a cycle only while one edge of one clock does all the work', () => {
  const modeOf = (text: string): string => clockingOf(load(text).design.top).mode;
  assert.equal(modeOf(design('')), 'cycle');
  assert.equal(modeOf(design('wire off = 0; reg r; always @(posedge off) r <= d;')), 'cycle');
  assert.equal(modeOf('module top (output reg q); wire clk; always @(posedge clk) q <= ~q; endmodule'), 'cycle');
  assert.equal(modeOf(design('reg r; always @(negedge clk) r <= d;')), 'ticks');
  assert.equal(modeOf(design('assert property (@(posedge other) d);')), 'ticks');
  assert.equal(modeOf(design('reg r; always @($global_clock) r <= clk;')), 'ticks');
});

test('a register on a clock that is tied off keeps its value', async () => {
  const text = `module flop (input clk, d, output reg q = 0); always @(posedge clk) q <= d; endmodule
    module top (input clk, d);
      wire still, moving;
      flop a (1'b0, d, still), b (clk, d, moving);
      stays: assert property (@(posedge clk) !still);
      moves: assert property (@(posedge clk) !moving);
    endmodule`;
  assert.deepEqual(verdicts(await prove(text), 'assertion'), { stays: 'proved', moves: 'refuted' });
});

test('a clock that is read as data has its edges where its value changes', async () => {
  const text = design(`
    reg last = 1, earlier, started = 0;
    always @($global_clock) {last, earlier, started} <= {clk, q, 1'b1};
    always @* if (started && !(clk && !last)) steady: assert (q == earlier);
    always @* if (started) frozen: assert (q == earlier);`);
  assert.deepEqual(verdicts(await prove(text), 'assertion'), { steady: 'proved', frozen: 'refuted' });
});
