import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { test } from 'node:test';
import type { Diagnostic } from '../../src/base/diagnostic.ts';
import { examples } from '../support/design.ts';
import { analyse, findings } from './support.ts';

async function messageOf(file: string): Promise<string> {
  return (await analyse(examples(`cycles/${file}`))).diagnostics[0].message;
}

test('a message gives a condition with nothing to spare, and what the loop does then', async () => {
  assert.match(await messageOf('inverter_ring.v'), /when `en` = 1\. .* oscillates/);
  assert.match(await messageOf('nor_pair.v'), /when `r` = 0 and `s` = 0\. .* holds state/);
  assert.match(await messageOf('either_polarity.v'), /when `en` = 1\. .* gate delays/);
  assert.match(await messageOf('keyed_loopback.v'), /when `key` = 'h5a3c96e1\./);
  assert.match(await messageOf('windowed_bus.v'), /`bus\[[01]\]` when `addr` = 12, `io_data/);
  assert.match(await messageOf('fork_join.sv'), /^The valid\/ready loop/);
});

test('the chain and the behaviour fit the condition, not just one example of it', async () => {
  const pairs = await analyse(`module top (input [3:0] s, output [3:0] y);
    for (genvar i = 0; i < 4; i++) assign y[i] = |(y & s & ~(4'b1 << i));
  endmodule`);
  const [{ message }] = pairs.diagnostics;
  const [chain, condition] = message.split(' when ').map((part) => part.match(/(?<=[[:])\d/g)?.sort());
  assert.deepEqual(chain, condition, message);
  const either = await analyse('module top (input en, d, output y); assign y = en & (y ^ d); endmodule');
  assert.match(either.diagnostics[0].message, /when `en` = 1\. Depending .* oscillates or holds state/);
});

test('a safe loop says what breaks it, or what it relies on', async () => {
  assert.match(await messageOf('add_shift_share.v'), /broken by `add_first`, at `add_in` and `shift_in`\./);
  assert.match(await messageOf('token_arbiter_a.v'), /values that `token` can take.*reset `rst` is asserted/);
});

test('a witness holds the inputs and registers of the failing cycle', async () => {
  const [cycle] = (await analyse(examples('cycles/timed_alarm.sv'))).cycles;
  assert.deepEqual(cycle.witness, { arm: '1', slot: '21', trigger: '0' });
  assert.deepEqual(cycle.signals.toSorted(), ['alarm', 'sustain']);
});

test('bits of one vector get verdicts of their own', async () => {
  const { cycles } = await analyse(`module top (input s, output [3:0] y);
    assign y = {s & y[2], ~s & y[3], s & y[0], s & y[1]};
  endmodule`);
  assert.deepEqual(cycles.map(({ verdict, signals }) => `${verdict} ${signals}`).sort(), [
    'safe y[2],y[3]',
    'unsafe y[0],y[1]',
  ]);
});

test('the chain follows the loop that is open, across files', async () => {
  const texts: Record<string, string> = {
    'top.v': `module top (input s, output y);
      wire back, idle = y & s & ~s;
      relay u (.a(~y), .q(back));
      assign y = back | idle;
    endmodule`,
    'relay.v': 'module relay (input a, output q); assign q = a; endmodule',
  };
  const [{ related = [] }] = (await analyse(texts)).diagnostics;
  const steps = related.map(({ span, message }) => `${basename(span.file)}: ${message}`);
  assert.deepEqual(steps.toSorted(), [
    'relay.v: `u.q` depends on `u.a`',
    'top.v: `back` depends on `u.q`',
    'top.v: `u.a` depends on `y`',
    'top.v: `y` depends on `back`',
  ]);
});

test('an inferred latch points at the branch that is missing', async () => {
  const texts = examples('cycles/operand_select.v');
  const [{ message, related = [] }] = (await analyse(texts)).diagnostics;
  assert.match(message, /`operand` when `use_a` = 0 and `use_b` = 0/);
  assert.match(texts['operand_select.v'].slice(related[0].span.start), /^if \(use_b\)/);
});

function fixed(text: string, { fixes = [] }: Diagnostic): string {
  const [{ span, text: inserted }] = fixes[0].edits;
  return text.slice(0, span.start) + inserted + text.slice(span.end);
}

test('the quick fix waives its finding, and keeps the line endings', async () => {
  for (const file of ['nor_pair.v', 'nested_stall.v', 'windowed_bus.v', 'operand_select.v']) {
    const text = examples(`cycles/${file}`)[file].replaceAll('\n', '\r\n');
    const waived = fixed(text, (await analyse(text)).diagnostics[0]);
    assert.doesNotMatch(waived, /[^\r]\n/);
    const { cycles, diagnostics } = await analyse(waived);
    assert.deepEqual(
      diagnostics.map(({ code, severity }) => `${code} ${severity}`),
      ['waived hint'],
    );
    assert.ok(cycles.every((cycle) => cycle.waived && cycle.verdict === 'unsafe'));
  }
});

test('a waiver covers its own line and code only', async () => {
  const design = (first: string, second: string): string =>
    `module top (input a, output p, q);\n assign p = a & p; ${first}\n assign q = a & q; ${second}\nendmodule`;
  assert.equal(await findings(design('// weft-waive unsafe-cycle', '')), 'unsafe unsafe waived');
  assert.equal(await findings(design('// weft-waive floating-net', '')), 'unsafe unsafe');
  assert.equal(await findings(design('', '/* weft-waive floating-net, unsafe-cycle */')), 'unsafe unsafe waived');
});
