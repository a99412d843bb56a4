import assert from 'node:assert/strict';
import { test } from 'node:test';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';
import { runInWeft } from './stimulus.ts';
import { designOf, findings } from './support.ts';

const annotated = (block: string): string => `module top #(parameter DEPTH = 3) (
  input clk, iv, ordy, output ir, ov, input [1:0] vs, rs, input [7:0] d, output [7:0] q);
  /*@ annotate ${block} endannotate */
endmodule`;

const queue =
  'queue; upperBound DEPTH + 1; inputTransfer iv && ir; inputData d; outputReady ov; outputTransfer ov && ordy; outputData q;';
const environment = 'environment; clock clk; source(.valid(vs), .ready(rs), .data(d), .fair(0)) in;';

test('a queue annotation is evaluated with the parameters of its module', () => {
  const { top, diagnostics } = elaborate(workspaceOfTexts({ 'a.v': annotated(queue) }), 'top', { DEPTH: '7' });
  const [found] = top.annotations;
  assert.deepEqual(diagnostics, []);
  assert.ok(found.kind === 'queue');
  assert.equal(found.upperBound, 8);
  assert.equal(found.inputTransfer.text, 'iv && ir');
  assert.deepEqual(top.nodes[found.inputReady.node], { op: 'constant', width: 1, value: 1n, unknown: 0n });
});

test('a vector handshake is split into lanes', () => {
  const { top } = designOf(annotated(environment));
  const [found] = top.annotations;
  assert.ok(found.kind === 'environment');
  const lanes = found.sources.map(({ name, data, fair }) => [name, data?.text, fair]);
  assert.deepEqual(lanes, [
    ['in[0]', 'd[3:0]', false],
    ['in[1]', 'd[7:4]', false],
  ]);
  assert.equal(top.nodes[found.sources[1].data?.node ?? 0].offset, 4);
});

for (const [block, right, wrong, place] of [
  [queue, 'iv && ir', 'iv && rdy', 'rdy'],
  [queue, 'outputReady ov', 'outputReady vs', 'vs'],
  [queue, 'outputData q', 'outputData q[3:0]', 'q[3:0]'],
  [queue, 'DEPTH + 1', 'd', 'd'],
  [queue, 'DEPTH + 1', '-1', '-1'],
  [queue, 'inputData', 'inputDate', 'inputDate'],
  [environment, 'clock clk', 'clock d', 'd'],
  [environment, '.ready(rs)', '.ready(ir)', 'ir'],
  [environment, '.data(d)', '.data(d[2:0])', 'd[2:0]'],
]) {
  test(`\`${wrong}\` is reported at \`${place}\`, and no proof may rest on the block`, () => {
    const text = annotated(block.replace(right, wrong));
    assert.deepEqual(findings(text), [`bad-annotation: ${place}`]);
    assert.deepEqual(designOf(text).top.annotations, []);
    assert.notDeepEqual(designOf(text).top.gaps, []);
  });
}

test('a flop with no source behaves as a register', () => {
  const texts = {
    'a.v': 'module top(input clk, rst, d, output q, n); dff u(.c(clk), .r(rst), .drive(d), .q(q), .notQ(n)); endmodule',
    'a.vann':
      "annotate flop; module dff; value_in drive; value_out q; value_out !notQ; clock c; set 1'b0; reset r; endannotate",
  };
  const design = elaborate(workspaceOfTexts(texts), 'top');
  assert.deepEqual(design.diagnostics, []);
  let stored = false;
  for (const { inputs, values } of runInWeft(design, 40, 1).steps) {
    const [, [reset], [data]] = inputs;
    const shown = stored && !reset;
    assert.deepEqual(values, shown ? ['1', '0'] : ['0', '1']);
    stored = data && !reset;
  }
});

test('a black box has free outputs, whatever its body says', () => {
  const design = designOf(
    'module top(input a, output y); /*@ annotate blackbox; endannotate */ assign y = 0; missing u(); endmodule',
  );
  assert.deepEqual(design.diagnostics, []);
  assert.deepEqual(runInWeft(design, 1, 1).steps[0].values, ['x']);
});

test('the ports of a queue with no source come from its instances', () => {
  const texts = {
    'a.v': `module top(input v, r, input [3:0] d, output ir, ov, output [3:0] q);
      fifo #(.DEPTH(5)) u(.iv(v), .ir(ir), .d(d), .ov(ov), .ordy(r), .q(q));
    endmodule`,
    'a.vann': `annotate queue; module fifo; ${queue.slice('queue;'.length)} endannotate`,
  };
  const { top, diagnostics } = elaborate(workspaceOfTexts(texts), 'top');
  const { ports, origin, annotations } = top.instances[0].module;
  assert.deepEqual(diagnostics, []);
  assert.equal(origin, 'annotated');
  assert.deepEqual(
    ports.filter((port) => port.direction === 'output').map((port) => port.name),
    ['ir', 'ov', 'q'],
  );
  assert.equal(annotations[0].upperBound, 6);
});

test('a channel in an interface is named after each instance', () => {
  const { top } =
    designOf(`interface link; logic v, r; /*@ annotate channel; channel(.valid(v), .ready(r)) c; endannotate */ endinterface
    module top; link a(), b(); endmodule`);
  assert.deepEqual(
    top.annotations.flatMap(({ channels }) => channels.map(({ name }) => name)),
    ['a.c', 'b.c'],
  );
});
