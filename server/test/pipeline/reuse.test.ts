import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Budget } from '../../src/base/budget.ts';
import { CLAIMED_FACTS, exactFacts } from '../../src/model/queue-facts.ts';
import { Designs } from '../../src/pipeline/designs.ts';
import { Networks } from '../../src/pipeline/networks.ts';
import { designOf, examples, fabric, open, verdicts } from '../support/design.ts';

const minute = () => Budget.ofSeconds(60);
const exact = ({ annotation }) => exactFacts(annotation.upperBound);

/** Its queue drains only if `go` is true infinitely often. */
const gated = (more) => ({
  ...examples('fabrics/xmas.v'),
  'top.sv': `
    module top (input clk, rst, go, iv, output ir, input id, output ov, input or_, output od);
      /*@ annotate environment; clock clk; reset rst;
            source(.valid(iv), .ready(ir), .data(id)) in; sink(.valid(ov), .ready(or_)) out;
          endannotate */
      wire valid;
      xqueue q (clk, rst, iv, ir, id, valid, or_ && go, od);
      assign ov = valid && go;
      ${more}
    endmodule`,
});

test('a proof reads the design of the check, unless `FORMAL` changes a tree that it needs', () => {
  const top = 'module top(input a); `ifdef EXTRA wire b; `endif leaf u(a); endmodule';
  const leaf = 'module leaf(input a); endmodule';
  const formal = (text) => `\n\`ifdef FORMAL\n${text}\n\`endif\n`;
  const cases = [
    [true, { 'top.sv': top + leaf, 'other.sv': `module other; ${formal('wire w;')} endmodule` }],
    [false, { 'top.sv': top, 'leaf.sv': leaf.replace(';', `; ${formal('wire w;')}`) }],
    [false, { 'top.sv': `\`include "h.svh"\n${top}${leaf}`, 'h.svh': formal('`define EXTRA') }],
    [false, { 'top.sv': top + leaf, 'binds.sv': formal('bind top leaf v(a);') }],
    [false, { 'top.sv': top + leaf, 'top.vann': formal('annotate environment module top; clock a; endannotate') }],
  ];
  for (const [isShared, texts] of cases) {
    const { session, target } = open(texts, 'top');
    const designs = new Designs(session.workspace);
    assert.equal(designs.formal(target) === designs.plain(target), isShared, JSON.stringify(texts));
  }
});

test('a network is built again for other facts, and for assumptions', () => {
  const networks = new Networks();
  const plain = designOf(gated(''), 'top');
  const network = networks.of(plain, exact, 'without assumptions');
  assert.equal(networks.of(plain, exact, 'with assumptions'), network);
  assert.equal(networks.of(plain, () => CLAIMED_FACTS, 'with assumptions').queues[0].facts.exact, false);

  const assuming = designOf(gated('assume property (@(posedge clk) go);'), 'top');
  const free = networks.of(assuming, exact, 'without assumptions');
  assert.equal(networks.of(assuming, exact, 'with assumptions').constraints.length, free.constraints.length + 1);
});

test('invariants are kept only if their search had its time', () => {
  const networks = new Networks();
  const network = networks.of(designOf(fabric('fork_join'), 'fork_join'), exact, 'without assumptions');
  assert.equal(networks.invariantsOf(network, Budget.ofSeconds(0)).linear.length, 0);
  const found = networks.invariantsOf(network, minute());
  assert.equal(found.linear.length, 1);
  assert.equal(networks.invariantsOf(network, minute()), found);
});

test('verdicts follow the edits of one session, with a check before each proof', async () => {
  const { session, target } = open(gated(''), 'top');
  const file = session.workspace.project.files.find((path) => path.endsWith('top.sv'));
  const assumption = 'assume property (@(posedge clk) go);';
  for (const [more, verdict] of [
    [assumption, 'proved'],
    ['', 'refuted'],
    [`\n\`ifdef FORMAL\n${assumption}\n\`endif\n`, 'proved'],
    [`\n\`ifndef FORMAL\n${assumption}\n\`endif\n`, 'refuted'],
  ]) {
    session.workspace.setOverlay(file, gated(more)['top.sv']);
    await session.check(target, minute(), { forEditor: true });
    for (const engine of ['auto', 'exact'])
      assert.equal(verdicts(await session.prove(target, { engine }, minute())).q, verdict, `${engine}: ${more}`);
  }
});
