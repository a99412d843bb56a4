import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import type { CycleReport } from '../../src/analysis/cycles/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { examplePath, examples } from '../support/design.ts';
import { analyse, findings } from './support.ts';

/** Every example that is not listed has no finding. */
const EXAMPLES: Record<string, string> = {
  add_shift_share: 'safe',
  adder_with_probe: 'driver-conflict',
  buffer_pair: 'safe',
  either_polarity: 'unsafe',
  fork_join: 'unsafe',
  function_order: 'safe',
  indirect_lookup: 'unsafe',
  inverter_ring: 'unsafe',
  keyed_loopback: 'unsafe',
  line_repeater: 'safe',
  nested_stall: 'unsafe',
  nor_pair: 'unsafe',
  operand_select: 'inferred-latch',
  pointer_ring: 'safe',
  rivest_ring: 'safe',
  timed_alarm: 'unsafe',
  token_arbiter_a: 'safe-when-reachable',
  token_arbiter_b: 'unsafe',
  wavefront_allocator: 'safe-when-reachable',
  windowed_bus: 'driver-conflict',
};

test('each example gets its verdict', async () => {
  for (const file of readdirSync(examplePath('cycles'))) {
    assert.equal(await findings(examples(`cycles/${file}`)), EXAMPLES[file.split('.')[0]] ?? '', file);
  }
});

const INVERTER = 'module inverter (input wrap, a, output y); assign y = ~(wrap ? y : a); endmodule';
const PAD = "module pad (input oe, d, inout p, output q); assign p = oe ? d : 1'bz; assign q = p; endmodule";
const RING = 'assign y[1:0] = token | {y[0], y[1]};';

/** Pairs of bodies that differ a little, with the findings of each. */
const PAIRS: Record<string, readonly [string, string, string, string]> = {
  'a constant through a port': ["inverter u (1'b0, a, y[0]);", '', "inverter u (1'b1, a, y[0]);", 'unsafe'],
  'a chain within one vector': ['assign y = d ^ (y >> 1);', '', 'assign y = d ^ {y[0], y[3:1]};', 'unsafe'],
  'a carry chain': ['assign y = {y[2:0] + d[2:0], a};', '', "wire c; assign {c, y} = d + 4'd3 + c;", 'unsafe'],
  'a read before the assignment': [
    'reg p, q; always @* begin q = p; p = a & b; end assign y = q;',
    '',
    'reg p, q; always @* begin q = p | a; p = q & b; end assign y = q;',
    'unsafe',
  ],
  'latches in a ring': [
    'logic p, q; always_latch if (clk) p = ~q; always_latch if (!clk) q = p; assign y = q;',
    'safe',
    'logic p, q; always_latch if (clk) p = ~q; always_latch if (clk) q = p; assign y = q;',
    'unsafe',
  ],
  'holding a value': ['logic q; always_latch q = a ? b : q; assign y = q;', '', 'assign y = a ? d : y;', 'unsafe'],
  'an initial value': [
    `reg [1:0] token = 1; always @(posedge clk) token <= {token[0], token[1]}; ${RING}`,
    'safe-when-reachable',
    `reg [1:0] token; always @(posedge clk) token <= {token[0], token[1]}; ${RING}`,
    'unsafe',
  ],
  'an asynchronous reset': [
    `reg [1:0] token; always @(posedge clk or posedge rst) if (rst) token <= 1; else token <= ~token; ${RING}`,
    'safe-when-reachable',
    `reg [1:0] token; always @(posedge clk or posedge rst) if (rst) token <= 3; else token <= ~token; ${RING}`,
    'unsafe',
  ],
  'a loop that the reset closes': [
    'reg q; always @(posedge clk) q <= rst ? 0 : a; assign y[0] = rst & q & ~y[0];',
    'safe-when-reachable',
    'reg q; always @(posedge clk) q <= rst ? 1 : a; assign y[0] = rst & q & ~y[0];',
    'unsafe',
  ],
  'two clocks': [
    'reg p = 0, q = 0; always @(posedge clk) p <= ~p; always @(posedge clk) q <= ~q; assign y[0] = (p ^ q) & ~y[0];',
    'safe-when-reachable',
    'reg p = 0, q = 0; always @(posedge clk) p <= ~p; always @(posedge a) q <= ~q; assign y[0] = (p ^ q) & ~y[0];',
    'unsafe',
  ],
  'an assumption': [
    'assign y[0] = a & b & ~y[0]; /*@ annotate environment; assume !(a && b); endannotate */',
    'safe-when-reachable',
    'assign y[0] = a & b & ~y[0]; /*@ annotate environment; assume a || b; endannotate */',
    'unsafe',
  ],
  'assumptions that no run meets': [
    'assign y[0] = a & ~y[0]; /*@ annotate environment; assume !a; endannotate */',
    'safe-when-reachable',
    'assign y[0] = a & ~y[0]; /*@ annotate environment; assume b; assume !b; endannotate */',
    'unknown',
  ],
  'a deep memory': [
    'reg [3:0] m [0:99999]; always @(posedge clk) m[d] <= d; assign y = m[d];',
    '',
    'reg [3:0] m [0:99999]; always @(posedge clk) m[d] <= d; assign y = m[a ? y : d];',
    'unsafe',
  ],
  'a bus keeper': [
    "assign y[0] = a ? b : 1'bz; assign (weak0, weak1) y[0] = d[0];",
    '',
    "assign y[0] = a ? b : 1'bz; assign (weak0, weak1) y[0] = y[0];",
    'unsafe',
  ],
  'inouts on one net': [
    'wire w; pad p (a, d[0], w, y[0]); pad q (!a, d[1], w, y[1]);',
    '',
    'wire w; pad p (a, d[0], w, y[0]); pad q (b, d[1], w, y[1]);',
    'driver-conflict',
  ],
  'a module that only joins its ports': [
    'wire p = a; wire q; joint u (p, q); assign y = ~q;',
    '',
    'wire p = a; wire q = b; joint u (p, q); assign y = ~q;',
    'driver-conflict',
  ],
  'enables in a register': [
    "reg [1:0] oe; always @(posedge clk) oe <= rst ? 1 : ~oe; assign y = oe[0] ? d : 'z; assign y = oe[1] ? ~d : 'z;",
    '',
    "reg [1:0] oe; always @(posedge clk) oe <= rst ? 1 : oe + 1; assign y = oe[0] ? d : 'z; assign y = oe[1] ? ~d : 'z;",
    'driver-conflict',
  ],
  'drivers that agree': ['assign y = d; assign y = d;', '', 'assign y = d; assign y = d + 1;', 'driver-conflict'],
  'switches between the supplies': [
    'supply1 v; supply0 g; tranif0 (y[0], v, a); tranif1 (y[0], g, a);',
    '',
    'supply1 v; supply0 g; tranif0 (y[0], v, a); tranif1 (y[0], g, b);',
    'driver-conflict',
  ],
  'two clocked processes': [
    'reg q; always @(posedge clk) if (a) q <= 0; always @(posedge clk) if (!a) q <= 1; assign y = q;',
    '',
    'reg q; always @(posedge clk) if (a) q <= 0; always @(posedge clk) if (b) q <= 1; assign y = q;',
    'driver-conflict',
  ],
  'a last branch': [
    'reg q; always @* if (a) q = b; else if (!a) q = 0; assign y = q;',
    '',
    'reg q; always @* if (a) q = b; else if (!b) q = 0; assign y = q;',
    'inferred-latch',
  ],
  'a temporary': [
    'reg t, q; always @* begin q = 0; if (a) begin t = ~b; q = t; end end assign y = q;',
    '',
    'reg t, q; always @* begin q = 0; if (a) t = ~b; q = t; end assign y = q;',
    'inferred-latch',
  ],
  'reading a tristate net': [
    "wire t = a ? b : 1'bz; assign y[0] = a & ~t; assign y[1] = t;",
    '',
    "wire t = a ? b : 1'bz; assign y[0] = ~t;",
    'floating-net',
  ],
  'a pull-up': ["tri1 t = a ? b : 1'bz; assign y = ~t;", '', "tri t = a ? b : 1'bz; assign y = ~t;", 'floating-net'],
  'a vector that is partly driven': [
    'wire [1:0] w; assign w[0] = a; assign y = d & w[0];',
    '',
    'wire [1:0] w; assign w[0] = a; assign y = d & w[1];',
    'floating-net',
  ],
  'an open input': [
    "inverter u (.wrap(1'b0), .a(), .y());",
    '',
    "inverter u (.wrap(1'b0), .a(), .y(y[0]));",
    'floating-net',
  ],
};

test('nothing is said of nets that only a placeholder parameter or a testbench leaves in doubt', async () => {
  const lanes = (count) => `module top #(parameter N = ${count}) (input [N-1:0] a, output [N-1:0] y);
    wire [N-1:0] w;
    for (genvar i = 1; i < N; i++) assign w[i] = a[i];
    assign y = ~w;
  endmodule`;
  assert.deepEqual([await findings(lanes(0)), await findings(lanes(2))], ['', 'floating-net']);
  const bench = `module top (input a, output y);
    reg on; initial #5 on = 1;
    assign y = on ? a : 1'bz; assign y = on ? 1'b1 : 1'bz;
  endmodule`;
  assert.doesNotMatch(await findings(bench), /conflict/);
});

describe('a clean design and its faulty twin', () => {
  const design = (body: string): string =>
    [
      `module top (input clk, rst, a, b, input [3:0] d, output [3:0] y); ${body} endmodule`,
      body.includes('inverter') ? INVERTER : '',
      body.includes('pad') ? PAD : '',
      body.includes('joint') ? 'module joint (w, w); inout w; endmodule' : '',
    ].join('\n');
  for (const [name, [clean, cleanFindings, faulty, faultyFindings]] of Object.entries(PAIRS)) {
    test(name, async () => {
      assert.equal(await findings(design(clean)), cleanFindings);
      assert.equal(await findings(design(faulty)), faultyFindings);
    });
  }
});

test('a quick answer comes first, and only if the model checker is needed', async () => {
  const quick: CycleReport[] = [];
  const onQuickAnswer = (report: CycleReport): number => quick.push(report);
  await analyse(examples('cycles/nor_pair.v'), { onQuickAnswer });
  assert.equal(quick.length, 0);
  const final = await analyse(examples('cycles/token_arbiter_a.v'), { onQuickAnswer });
  const verdicts = [...quick, final].map(({ cycles }) => cycles[0].verdict);
  assert.deepEqual(verdicts, ['unknown', 'safe-when-reachable']);
});

test('a loop whose reachability is not decided is a warning, with the reason', async () => {
  const stop = new AbortController();
  const { cycles, diagnostics } = await analyse(examples('cycles/timed_alarm.sv'), {
    budget: Budget.ofSeconds(60, stop.signal),
    onQuickAnswer: () => stop.abort(),
  });
  assert.equal(cycles[0].verdict, 'unknown');
  assert.equal(cycles[0].witness, undefined);
  assert.equal(diagnostics[0].severity, 'warning');
  assert.match(diagnostics[0].message, /`slot` = 21.*undecided: cancelled/);
});
