import assert from 'node:assert/strict';
import { test } from 'node:test';
import { surveyOf } from '../../src/lsp/analysis/survey.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';

const top = 'module top; sub u ();\n`ifdef SAFE\nwire ok = 1;\n`endif\nendmodule';
const setupOf = (texts, defines = {}) =>
  surveyOf(workspaceOfTexts(texts, { isOrdered: true, defines }), { top: 'top', parameters: {} })?.setup;

test('the order of the files is part of the set-up where it changes what a macro means', () => {
  const sub = '`define SAFE\nmodule sub; endmodule';
  assert.notEqual(setupOf({ 'top.sv': top, 'sub.sv': sub }), setupOf({ 'sub.sv': sub, 'top.sv': top }));
});

test('a file outside the design changes the set-up only through its macros', () => {
  const after = (text) =>
    setupOf({ 'first.sv': text, 'top.sv': top, 'sub.sv': 'module sub; endmodule' }, { SAFE: '1' });
  assert.notEqual(after(''), after('`undef SAFE\n'));
  assert.equal(after(''), after('module other; endmodule'));
});
