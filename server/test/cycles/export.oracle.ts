import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { compareRuns } from '../elaborate/differential.ts';
import { runInWeft } from '../elaborate/stimulus.ts';
import { examplePath, examples } from '../support/design.ts';
import { exported, simulate, truthTables, withFile } from './icarus.ts';
import { bruteForce, randomCircuit, verilogOf } from './random-circuits.ts';
import { load } from './support.ts';

const CIRCUITS = Number(process.env.CIRCUITS ?? 150);

test('in Icarus, the export of random cyclic circuits agrees with brute force', () => {
  const circuits = Array.from({ length: CIRCUITS }, (_, seed) => randomCircuit(new Random(seed), seed % 3 > 0));
  const texts = circuits.map((circuit, at) => verilogOf(circuit, `m${at}`));
  const widths = circuits.map(({ nets }) => nets.length);
  const tables = truthTables(
    texts.map((text) => exported(load(text).design)),
    3,
    widths,
  );
  let exact = 0;
  for (const [at, circuit] of circuits.entries()) {
    for (const [input, runs] of bruteForce(circuit).entries()) {
      const shown = tables[at][input];
      const context = `i = ${input} gives ${shown} in\n${texts[at]}`;
      if (runs[0].every((value) => value === '0' || value === '1') && runs.every((run) => `${run}` === `${runs[0]}`)) {
        assert.deepEqual(shown, runs[0], context);
        exact++;
      }
      // Icarus is pessimistic about X. What it does show must hold however a Z or X is read.
      for (const [net, value] of shown.entries()) {
        const fits = (run: (typeof runs)[0]): boolean => run[net] === value || run[net] === undefined;
        if (value !== 'x') assert.ok(runs.every(fits) && runs.some((run) => run[net] === value), context);
      }
    }
  }
  assert.ok(exact > CIRCUITS);
});

const designs = readdirSync(examplePath('cycles')).map((file) => load(examples(`cycles/${file}`)).design);

test('Yosys finds no loop in the export of any example', () => {
  withFile(designs.map(exported).join(''), (file) => {
    const log = execFileSync('yosys', ['-p', `read_verilog ${file}; proc; scc -expect 0`], { encoding: 'utf8' });
    assert.match(log, /Found and expected 0 SCCs/);
  });
});

test('in Icarus, the export of each example steps as its model does', () => {
  const runs = designs.map((design) => {
    const run = runInWeft(design, 60, 1);
    const outputs = design.top.ports.filter(({ direction }) => direction === 'output').length;
    const steps = run.steps.map((step) => ({ ...step, values: step.values.slice(0, outputs) }));
    return { ...run, watched: run.watched.slice(0, outputs), steps };
  });
  const results = withFile(designs.map(exported).join(''), (file) => compareRuns(runs, [file], 'icarus'));
  for (const [at, { mismatch, compared }] of results.entries()) {
    assert.equal(mismatch, undefined, designs[at].top.name);
    assert.ok(compared > 0, designs[at].top.name);
  }
});

test('an exported inout keeps its strengths, and reads what is outside', () => {
  const text = `module pad (input wire oe, d, inout wire p, output wire q);
    pullup (p);
    assign p = oe ? d : 1'bz;
    assign q = ~p;
  endmodule`;
  const bench = `module bench;
    reg oe, d, outside;
    wire p = outside;
    wire q;
    pad u (oe, d, p, q);
    task show(input [2:0] values); begin {oe, d, outside} = values; #1 $display("%v %b", p, q); end endtask
    initial begin show(3'b00z); show(3'b000); show(3'b10z); show(3'b11z); end
  endmodule`;
  assert.deepEqual(simulate(exported(load(text).design) + bench), simulate(`${text}\n${bench}`));
});
