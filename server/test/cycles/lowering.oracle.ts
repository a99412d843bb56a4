import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import { Rail } from '../../src/lower/context.ts';
import { Lowering } from '../../src/lower/lowering.ts';
import { compareRuns } from '../elaborate/differential.ts';
import { runInWeft } from '../elaborate/stimulus.ts';
import { truthTables, withFile } from './icarus.ts';
import { load } from './support.ts';

const COUNT = Number(process.env.COUNT ?? 40);
const NETS = 5;
const INPUTS = 5;

function randomSwitches(random: Random, name: string): string {
  const input = (): string => `i[${random.below(INPUTS)}]`;
  const net = (): string => `n${random.below(NETS)}`;
  const pair = (): string => {
    const first = random.below(NETS);
    return `n${first}, n${(first + 1 + random.below(NETS - 1)) % NETS}`;
  };
  const items = [
    () => `tranif1 (${pair()}, ${input()});`,
    () => `tranif0 (${pair()}, ${input()});`,
    () => `tran (${pair()});`,
    () => `tranif1 (${net()}, ${random.pick(['vdd', 'gnd'])}, ${input()});`,
    () => `${random.pick(['bufif1', 'notif0'])} (${net()}, ${input()}, ${input()});`,
    () => `${random.pick(['nmos', 'pmos'])} (${net()}, ${input()}, ${input()});`,
    () => `${random.pick(['pullup', 'pulldown'])} (${net()});`,
    () => `assign (weak0, weak1) ${net()} = ${input()};`,
    () => `assign (strong0, highz1) ${net()} = ${input()};`,
  ];
  const names = Array.from({ length: NETS }, (_, at) => `n${at}`);
  return `module ${name} (input wire [${INPUTS - 1}:0] i, output wire [${NETS - 1}:0] o);
    supply1 vdd; supply0 gnd; wire ${names};
    ${Array.from({ length: 8 }, () => random.pick(items)()).join('\n')}
    ${names.map((each, at) => `assign o[${at}] = ${each};`).join(' ')}
  endmodule\n`;
}

test('random networks of switches and strengths resolve as in Icarus', () => {
  const texts = Array.from({ length: COUNT }, (_, seed) => randomSwitches(new Random(seed), `m${seed}`));
  const tables = truthTables(
    texts,
    INPUTS,
    texts.map(() => NETS),
  );
  for (const [at, text] of texts.entries()) {
    const lowering = new Lowering(load(text).design);
    const { top, nets } = lowering;
    const rails = Array.from({ length: NETS }, (_, bit) =>
      [Rail.high, Rail.low].map((rail) =>
        lowering.literal(nets.wire({ scope: top, signal: top.module.ports[1].signal, bit }, rail)),
      ),
    );
    const simulator = new Simulator(lowering.aig);
    for (const [input, expected] of tables[at].entries()) {
      for (const node of simulator.inputs) {
        const origin = lowering.origin(node);
        if (origin?.kind === 'input') simulator.set(node, -((input >> origin.bit) & 1));
      }
      simulator.evaluate();
      const values = rails.map((pair) => 'z10x'[Number(simulator.unsigned(pair))]);
      assert.deepEqual(values, expected, `i = ${input} in\n${text}`);
    }
  }
});

/** At time 0 a simulator sees an edge in each clock's change from X. */
const STARTED = '`ifdef __ICARUS__\n`define STARTED ($realtime > 0)\n`else\n`define STARTED 1\n`endif\n';

/** Derived clocks are assigned with `=`, so that Icarus too sees no skew between them and their roots. */
function randomClocks(random: Random, name: string): string {
  const registers = 6;
  const operand = (): string => (random.below(3) === 0 ? `d[${random.below(4)}]` : `r${random.below(registers)}`);
  const value = (): string => `${operand()} ^ (${operand()} & ~${operand()})`;
  const clocks = [
    'posedge clk_a',
    'negedge clk_a',
    'posedge clk_b',
    'posedge inverted',
    'posedge gated',
    'posedge half',
  ];
  const processes = Array.from({ length: registers }, (_, at) => {
    const clock = random.pick(clocks);
    const body = `if (\`STARTED${random.below(2) === 0 ? '' : ` && ${operand()}`}) r${at} <= ${value()};`;
    if (random.below(3) > 0) return `always @(${clock}) ${body}`;
    return `always @(${clock} or posedge rst) if (rst) r${at} <= ${random.below(2)}; else ${body}`;
  });
  const names = processes.map((_, at) => `r${at}`);
  return `${STARTED}module ${name} (input wire clk_a, clk_b, rst, input wire [3:0] d, output wire [${registers + 1}:0] o);
    reg ${names.map((each) => `${each} = 0`)}, enabled = 0, half = 0, held;
    reg cells [0:1];
    initial begin cells[0] = 0; cells[1] = 1; end
    wire inverted = ~clk_b;
    always @* if (!clk_a) enabled = d[0];
    wire gated = clk_a & enabled;
    always @(posedge clk_b) half = ~half;
    always @(${random.pick(clocks)}) if (\`STARTED && ${operand()}) cells[${operand()}] <= ${value()};
    always @* if (d[1]) held = d[2];
    ${processes.join('\n')}
    assign o = {${names}, cells[d[3]], held};
  endmodule\n`;
}

test('several clocks, both edges, gated and divided clocks and latches step as in Icarus', () => {
  const texts = Array.from({ length: COUNT }, (_, seed) => randomClocks(new Random(seed), `m${seed}`));
  const runs = texts.map((text, seed) => runInWeft(load(text).design, 120, seed));
  const results = withFile(texts.join(''), (file) => compareRuns(runs, [file], 'icarus'));
  for (const [at, { mismatch, compared }] of results.entries()) {
    assert.equal(mismatch, undefined, `${mismatch}\n${texts[at]}`);
    assert.ok(compared > 500, texts[at]);
  }
});
