import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import { Budget } from '../../src/base/budget.ts';
import { type Literal, not } from '../../src/circuit/aig.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import type { Network } from '../../src/model/network.ts';
import { designOf, networkOf } from '../support/design.ts';
import { textsOfFabric } from '../support/random-design.ts';
import { type Fabric, randomFabric, XMAS_PATH } from '../support/random-fabric.ts';
import { type Cycle, firstBroken } from './reference.ts';

const CYCLES = 3000;
const RUN_LENGTH = 400;
const folder = mkdtempSync(join(tmpdir(), 'weft-invariants-'));
after(() => rmSync(folder, { recursive: true }));

/** The signals of the network, and where the Verilog has them. */
function probesOf({ queues, registers }: Network): [Literal, string][] {
  return [
    ...queues.flatMap(({ name, enter, exit, valid, data }): [Literal, string][] => [
      [enter, `${name}.push`],
      [exit, `${name}.pop`],
      [valid, `${name}.o_valid`],
      ...data.map(({ input, index }): [Literal, string] => [input, `${name}.i_data[${index}]`]),
    ]),
    ...registers.flatMap(({ name, owner, bits, indices }) =>
      bits.flatMap((bit, position): [Literal, string][] =>
        owner === 'design' && bit ? [[bit, bits.length > 1 ? `${name}[${indices[position]}]` : name]] : [],
      ),
    ),
  ];
}

function testbench({ parts }: Fabric, probes: readonly string[]): string {
  const chance = '($random & 7) < 1 + 3 * (($time / 64 + SALT) % 3)';
  const ends = parts.flatMap(({ kind, inputs, outputs }) => {
    const channel = kind === 'source' ? outputs[0] : inputs[0];
    const [v, r, d] = [...'vrd'].map((letter) => `${letter}${channel}`);
    const drive = chance.replace('SALT', `${channel}`);
    const source = `reg ${v}; reg [1:0] ${d}; always @(posedge clk) if (rst || !${v} || ${r}) {${v}, ${d}} <= {${drive}, 2'($random)};`;
    const sink = `reg ${r}; wire [1:0] ${d}; always @(posedge clk) ${r} <= ${drive};`;
    return kind === 'source' ? [`wire ${r}; ${source}`] : kind === 'sink' ? [`wire ${v}; ${sink}`] : [];
  });
  return `module bench;
    reg clk = 0; integer cycle = 0; wire rst = cycle % ${RUN_LENGTH} == 0;
    ${ends.join('\n')}
    fabric dut (.*);
    always #1 clk = !clk;
    always @(posedge clk) begin
      if (!rst) $display("%b", {${probes.map((probe) => `dut.${probe}`).join(', ')}});
      cycle <= cycle + 1;
      if (cycle == ${CYCLES}) $finish(0);
    end
  endmodule`;
}

function icarusRun(fabric: Fabric, network: Network): Cycle[] {
  const probes = probesOf(network);
  const places = new Map(probes.map(([literal], place) => [literal, place]));
  writeFileSync(
    join(folder, 'bench.sv'),
    `${fabric.verilog}\n${testbench(
      fabric,
      probes.map(([, path]) => path),
    )}`,
  );
  execFileSync('iverilog', ['-g2012', '-s', 'bench', '-o', 'bench', XMAS_PATH, 'bench.sv'], { cwd: folder });
  const lines = execFileSync('vvp', ['-n', 'bench'], { cwd: folder, encoding: 'utf8' }).trim().split('\n');
  return lines.map((line, index) => ({
    isFirst: index % (RUN_LENGTH - 1) === 0,
    value: (literal) => {
      const digit = line[places.get(literal) ?? places.get(not(literal)) ?? -1];
      return digit === '0' || digit === '1' ? (digit === '1') === places.has(literal) : undefined;
    },
  }));
}

test('the invariants of random fabrics hold when Icarus runs their Verilog', () => {
  let equations = 0;
  for (let seed = 100; seed < 100 + 12 * Number(process.env.WEFT_SEEDS ?? 1); seed++) {
    const elastic = seed % 2 === 0;
    const fabric = randomFabric(seed, { size: 5, elastic });
    const texts = textsOfFabric(fabric);
    const network = elastic ? buildNetwork(designOf(texts, 'fabric')) : networkOf(texts, 'fabric');
    const invariants = findInvariants(network, Budget.ofSeconds(60));
    const run = icarusRun(fabric, network);
    assert.ok(run.length > CYCLES * 0.9);
    assert.equal(firstBroken(network, invariants, run), undefined, `seed ${seed}`);
    equations += invariants.linear.length;
  }
  assert.ok(equations >= 12, `only ${equations} equations`);
});
