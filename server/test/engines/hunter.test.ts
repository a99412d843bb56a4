import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Aig, nodeOf } from '../../src/circuit/aig.ts';
import { CELL_WORDS, Kernel } from '../../src/circuit/kernel.ts';
import { Random } from '../../src/circuit/random.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import { examples, prove, verdicts } from '../support/design.ts';

test('compiled logic computes what the interpreter does, in all 128 lanes', () => {
  for (const [seed, gates] of [3, 40, 600, 5000].entries()) {
    const random = new Random(seed);
    const aig = new Aig();
    const inputs = Array.from({ length: 12 }, () => aig.input());
    const pool = [0, ...inputs];
    const pick = () => random.pick(random.below(2) ? pool.slice(-20) : pool) ^ random.below(2);
    while (aig.size < gates + 12)
      pool.push([aig.and(pick(), pick()), aig.xor(pick(), pick()), aig.mux(pick(), pick(), pick())][random.below(3)]);
    const outputs = Array.from({ length: 200 }, pick);
    const places = new Map(inputs.map((input, cell) => [nodeOf(input), { cell }]));
    const program = outputs.map((value, index) => ({ cell: inputs.length + index, value }));
    const kernel = new Kernel(aig, places, inputs.length + outputs.length, { program });
    for (let word = 0; word < inputs.length * CELL_WORDS; word++) kernel.words[word] = random.word();
    kernel.run.program();
    const simulator = new Simulator(aig, outputs);
    for (let word = 0; word < CELL_WORDS; word++) {
      for (const [cell, input] of inputs.entries())
        simulator.set(nodeOf(input), kernel.words[cell * CELL_WORDS + word]);
      simulator.evaluate();
      assert.deepEqual(
        program.map(({ cell }) => kernel.words[cell * CELL_WORDS + word]),
        outputs.map((output) => simulator.word(output)),
      );
    }
    kernel.dispose();
  }
});

test('simulation alone refutes with a short trace, and proves nothing', async () => {
  const stop = new AbortController();
  const options = { engine: 'simulation', kinds: ['liveness'], signal: stop.signal, onGoal: () => stop.abort() };
  const { goals } = await prove(examples('buses/read_splitter.v'), 'read_splitter', { BUGGY: 1 }, options);
  const [hang, ...others] = goals;
  assert.deepEqual([hang.name, hang.verdict, hang.engine], ['s_ar', 'refuted', 'simulation']);
  assert.ok(hang.waveform.cycles <= 8);
  assert.ok(others.every(({ verdict }) => verdict === 'unknown'));
});

test('a fault that needs more open transactions than a proof allows is found first', async () => {
  const text = `module top (input clk, rst, input s_arvalid, s_rready, output s_arready, s_rvalid);
    reg [5:0] open;
    assign s_arready = 1, s_rvalid = open != 0;
    always @(posedge clk) open <= rst ? 0 : open + s_arvalid - (s_rvalid && s_rready);
  endmodule`;
  assert.equal(verdicts(await prove(text, 'top', {}, { kinds: ['liveness'] }))['s.read_answered'], 'refuted');
});
