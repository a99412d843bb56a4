import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { completionsAt } from '../../src/navigation/completion.ts';
import { foldsOf } from '../../src/navigation/folding.ts';
import { hoverTextAt } from '../../src/navigation/hover.ts';
import { Resolver } from '../../src/navigation/resolver.ts';
import { signatureAt } from '../../src/navigation/signatures.ts';
import { classifyNames } from '../../src/navigation/symbols.ts';
import { GrammarTree } from '../../src/syntax/grammar.ts';
import type { Workspace } from '../../src/workspace/workspace.ts';
import { examples } from '../support/design.ts';
import { workspaceOf } from './support.ts';

const start: Record<string, string> = {
  'defs.svh': '`define W 4\n`define FF(q, d) always_ff @(posedge clk) q <= d;\n',
  'a.sv': `\`include "defs.svh"
package p; typedef struct packed { logic [\`W-1:0] x; } t; endpackage
module a import p::*; (input clk, input t d, output t q); // é
  \`FF(q, d)
  initial randcase 1: q = 0; endcase
  class c; int x; endclass
\`ifdef B wire on; \`else wire off; \`endif
endmodule
\`define FROM_A 1`,
  'b.sv': 'module b(input clk); wire [`W:`FROM_A] w; a u(.clk, .d(w), .q()); endmodule',
  'b.vann': 'annotate environment; module b; clock clk; endannotate',
  ...examples('fabrics/fork_join.v', 'cycles/header_fields.sv'),
};
const pieces = [
  ...';()[]{}`"\\.,#@\n é',
  ...'begin end module endmodule /* */ // /*@ `W `endif x ::'.split(' '),
  '`ifdef B ',
  '`define B\n',
  ' wire y; ',
  '',
];

const edit = fc.record({
  file: fc.constantFrom('a.sv', ...Object.keys(start)),
  at: fc.nat(100_000),
  removed: fc.constantFrom(0, 0, 1, 3, 12),
  inserted: fc.constantFrom(...pieces),
  isUndone: fc.boolean(),
});

function modelOf(workspace: Workspace): string {
  const model = [workspace.roots.map((file) => workspace.units.unit(file)), workspace.diagnostics(), workspace.tops()];
  return JSON.stringify(model);
}

function navigate(workspace: Workspace, file: string, offset: number): void {
  const resolver = new Resolver(workspace);
  hoverTextAt(resolver, file, offset, () => undefined);
  completionsAt(resolver, file, offset);
  signatureAt(resolver, file, offset);
  classifyNames(resolver, file);
  foldsOf(workspace.source(file));
}

test('random edits give the model of a fresh parse, and crash nothing', () => {
  const property = fc.property(fc.array(edit, { minLength: 6, maxLength: 6 }), fc.boolean(), (edits, isOrdered) => {
    const texts = { ...start };
    const edited = workspaceOf(texts, { isOrdered });
    modelOf(edited);
    for (const { file, at, removed, inserted, isUndone } of edits) {
      const before = texts[file];
      const offset = at % (before.length + 1);
      const after = before.slice(0, offset) + inserted + before.slice(offset + removed);
      for (const text of isUndone ? [after, before] : [after]) {
        texts[file] = text;
        const path = edited.project.files[0].replace(/a\.sv$/, file);
        edited.setOverlay(path, text);
        navigate(edited, path, Math.min(text.length, offset + inserted.length));
        assert.equal(modelOf(edited), modelOf(workspaceOf(texts, { isOrdered })));
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 15), endOnFailure: true });
});

test('an edited tree follows its text through errors', () => {
  const tree = new GrammarTree();
  const textWith = (middle: string): string => `module m;\n${middle}\ninitial randcase 1: a = 1; endcase\nendmodule`;
  for (const [middle, isValid] of [
    ['', true],
    ['wire', false],
    ['wire é', false],
    ['wire a;\n\n', true],
    ['', true],
  ] as const) {
    const text = textWith(middle);
    tree.update(text);
    assert.equal(tree.parse(), isValid);
    const at = text.indexOf('randcase');
    assert.equal(tree.constructAt(at, at + 1)?.end, isValid ? text.indexOf('\nendmodule') : undefined);
  }
  tree.dispose();
});
