// Cycles a second of the bug hunter, beside Verilator on the same closed circuit, each on one core.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ExactLiveness } from '../../server/src/analysis/exact/exact-liveness.ts';
import { Budget } from '../../server/src/base/budget.ts';
import { finish } from '../../server/src/engines/engine.ts';
import { Hunter } from '../../server/src/engines/hunter/hunter.ts';
import { coneOfInfluence } from '../../server/src/engines/reduce/reduction.ts';
import { designOf, examples, fabric } from '../../server/test/support/design.ts';
import { corpus, scratchFile, timeCommand } from '../harness.mjs';

const SECONDS = 3;
const TARGET = 10;

function publicTexts(repository) {
  const folder = join(corpus, repository, 'rtl');
  const files = readdirSync(folder).filter((name) => name.endsWith('.v'));
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

/** The design with its agents, as far as its liveness goals depend on it. */
function closedCircuit(design) {
  const { system, questions } = new ExactLiveness(design).problem();
  return coneOfInfluence({ system, questions: questions.map(({ question }) => question) });
}

/** All that a hunt does counts: drawing inputs, watching for loops, and following up stalls. */
function hunterSpeed({ system, questions }) {
  const budget = Budget.ofSeconds(SECONDS);
  const start = performance.now();
  const hunter = new Hunter(system, questions);
  const open = new Set(questions.keys());
  while (!budget.isSpent) open.delete(finish(hunter.next([...open], budget), budget)?.index);
  hunter.dispose();
  return hunter.cycles / ((performance.now() - start) / 1000);
}

function gatesAsVerilog({ system: { aig }, questions }) {
  const bit = (literal) => (literal < 2 ? `1'b${literal}` : `${literal & 1 ? '~' : ''}n${literal >> 1}`);
  const gates = Array.from({ length: aig.size }, (_, node) => node).filter((node) => aig.isAnd(node));
  const watched = [...new Set(questions.flatMap(({ stuck, fairness }) => [stuck, ...fairness]))];
  return [
    `module circuit (input clk, input [${Math.max(128, aig.inputs.length) - 1}:0] noise, output [${watched.length - 1}:0] watched);`,
    ...aig.inputs.map((node, place) => `wire n${node} = noise[${place}];`),
    ...aig.latches.map((node) => `reg n${node} = ${Number(aig.initial(node) === 1)};`),
    ...gates.map((node) => `wire n${node} = ${bit(aig.left(node))} & ${bit(aig.right(node))};`),
    ...aig.latches.map((node) => `always @(posedge clk) n${node} <= ${bit(aig.next(node))};`),
    `assign watched = {${watched.map(bit).join(', ')}};`,
    'endmodule',
  ].join('\n');
}

/** The source as it is, with random inputs in place of agents, and only its handshakes observed. */
function sourceAsVerilog({ top }, parameters) {
  const widthOf = ({ signal }) => top.signals[signal].width;
  const outputs = top.ports.filter(({ direction, name }) => direction === 'output' && /valid|ready/.test(name));
  let used = 0;
  const inputs = top.ports
    .filter(({ direction }) => direction === 'input')
    .map((port) => {
      used += widthOf(port);
      const value = { clk: 'clk', rst: 'noise[9:0] == 0' }[port.name] ?? `noise[${used - 1} -: ${widthOf(port)}]`;
      return `.${port.name}(${value})`;
    });
  const overrides = Object.entries(parameters).map(([name, value]) => `.${name}(${value})`);
  return [
    `module circuit (input clk, input [${Math.max(128, used) - 1}:0] noise, ${outputs.map((port) => `output [${widthOf(port) - 1}:0] ${port.name}`)});`,
    `${top.name} #(${overrides}) dut (${[...inputs, ...outputs.map(({ name }) => `.${name}(${name})`)]});`,
    'endmodule',
  ].join('\n');
}

const DRIVER = `#include <chrono>
#include <cstdio>
#include "Vcircuit.h"
int main() {
  Vcircuit circuit;
  const auto start = std::chrono::steady_clock::now();
  const auto seconds = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };
  unsigned state = 1;
  long cycles = 0;
  for (; cycles % 1024 != 0 || seconds() < ${SECONDS}; cycles++) {
    for (unsigned word = 0; word < sizeof circuit.noise / 4; word++) {
      state ^= state << 13, state ^= state >> 17, state ^= state << 5;
      circuit.noise[word] = state;
    }
    circuit.clk = 0, circuit.eval();
    circuit.clk = 1, circuit.eval();
  }
  printf("\\n%f", cycles / seconds());
}`;

/** Its compile time is left out, and the hunter's is not. */
function verilatorSpeed(text, name) {
  const sources = [scratchFile('circuit.v', text), scratchFile('driver.cpp', DRIVER)];
  const options = [
    '--cc',
    '--exe',
    '--build',
    '-O3',
    '--x-assign',
    'fast',
    '-Wno-fatal',
    '--top',
    'circuit',
    '-MAKEFLAGS',
    'OPT_FAST=-O2',
  ];
  const build = timeCommand('verilator', [...options, '--Mdir', name, ...sources]);
  if (build.status !== 0) throw new Error(`Verilator failed: ${build.stderr}`);
  return Number(
    timeCommand(join(dirname(sources[0]), name, 'Vcircuit'), [])
      .stdout.split('\n')
      .at(-1),
  );
}

const millions = (speed) => `${Number((speed / 1e6).toPrecision(2))} million`;

export default async function () {
  const two = { S_COUNT: 2, M_COUNT: 2 };
  const designs = [
    [examples('buses/read_splitter.v'), 'read_splitter'],
    [fabric('virtual_channels'), 'paired_channels'],
    ...(corpus
      ? [
          [publicTexts('verilog-axis'), 'axis_switch'],
          [publicTexts('verilog-axi'), 'axi_interconnect', two],
        ]
      : []),
  ];
  const rows = designs.map(([texts, top, parameters = {}]) => {
    const design = designOf(texts, top, parameters);
    const circuit = closedCircuit(design);
    const { aig } = circuit.system;
    const [ours, theirs] = [hunterSpeed(circuit), verilatorSpeed(gatesAsVerilog(circuit), top)];
    const ofSource = verilatorSpeed(
      [...Object.values(texts), sourceAsVerilog(design, parameters)].join('\n'),
      `${top}_source`,
    );
    return {
      work: `\`${top}\`, ${aig.latches.length} flip-flops and ${aig.size - aig.latches.length - aig.inputs.length} gates`,
      measured: `${millions(ours)} cycles a second; Verilator ${millions(theirs)}: ${(ours / theirs).toFixed(0)} times. On the source alone, ${millions(ofSource)}`,
      target: `${TARGET} times`,
      met: ours >= TARGET * theirs,
    };
  });
  return corpus ? rows : [...rows, { work: 'Public designs', measured: 'skipped: set CORPUS' }];
}
