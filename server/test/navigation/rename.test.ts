import assert from 'node:assert/strict';
import { relative, resolve } from 'node:path';
import { test } from 'node:test';
import { InputError, type TextEdit } from '../../src/base/diagnostic.ts';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { placeOf } from '../../src/navigation/index/types.ts';
import { renameAt } from '../../src/navigation/rename.ts';
import { Resolver } from '../../src/navigation/resolver.ts';
import type { Workspace } from '../../src/workspace/workspace.ts';
import { examples, fabric } from '../support/design.ts';
import { type Texts, workspaceOf } from '../syntax/support.ts';
import { design } from './fixture.ts';

const FRESH = 'zz_fresh';

function edited(
  workspace: Workspace,
  texts: Readonly<Record<string, string>>,
  edits: readonly TextEdit[],
): Record<string, string> {
  const result = { ...texts };
  for (const { span, text } of edits.toSorted((a, b) => b.span.start - a.span.start)) {
    const name = relative(workspace.project.root, span.file).replaceAll('\\', '/');
    result[name] = result[name].slice(0, span.start) + text + result[name].slice(span.end);
  }
  return result;
}

/** The netlists of all tops, without their places. */
function circuitOf(workspace: Workspace): string {
  const designs = workspace.tops().map(({ module }) => elaborate(workspace, module));
  const isPlace = (key: string): boolean => /span/i.test(key);
  return JSON.stringify([designs, workspace.diagnostics()], (key, value) =>
    isPlace(key) ? undefined : typeof value === 'bigint' ? `${value}` : value,
  );
}

const designs = { fixture: design, fabric: fabric('fork_join'), interfaces: examples('cycles/buffered_handshake.sv') };
for (const [title, texts] of Object.entries(designs)) {
  test(`renaming any name of the ${title} leaves the circuit as it is`, () => {
    const workspace = workspaceOf(texts);
    const resolver = new Resolver(workspace);
    const circuit = circuitOf(workspace);
    assert.doesNotMatch(circuit, /"severity":"error"/);
    const entities = workspace.roots.flatMap((file) => resolver.indexFor(file).entities);
    assert.ok(entities.length > 10);
    for (const { name } of title === 'fabric' ? entities.filter((_, index) => index % 4 === 0) : entities) {
      const { file, start } = placeOf(name);
      const after = edited(workspace, texts, renameAt(resolver, file, start, FRESH));
      assert.notDeepEqual(after, texts);
      assert.equal(
        circuitOf(workspaceOf(after)).replaceAll(FRESH, () => name.name),
        circuit,
        name.name,
      );
    }
  });
}

/** Renames what the `§` stands before. */
function renamed(marked: Texts, newName = 'fresh'): string {
  const entries = Object.entries(typeof marked === 'string' ? { 'a.sv': marked } : marked);
  const texts = Object.fromEntries(entries.map(([name, text]) => [name, text.replace('§', '')]));
  const [name, text] = entries.find(([, each]) => each.includes('§')) ?? entries[0];
  const workspace = workspaceOf(texts);
  const edits = renameAt(new Resolver(workspace), resolve(workspace.project.root, name), text.indexOf('§'), newName);
  return Object.values(edited(workspace, texts, edits)).join('\n');
}

test('a rename reaches inactive branches, and passes comments and strings by', () => {
  const text = (port: string, signal: string): string =>
    `module s(input ${port}); endmodule module m; wire ${signal}; // a\n initial $display("a"); \`ifdef X s u(.${port}(${signal})); \`endif s v(\`ifdef X .${port}(${signal}) \`endif); endmodule`;
  assert.equal(renamed(text('a', 'a').replace('wire ', 'wire §')), text('a', 'fresh'));
  assert.equal(renamed(text('a', 'a').replace('input ', 'input §')), text('fresh', 'a'));
});

test('a rename reaches delays, attributes, specify blocks and the end label of a primitive', () => {
  const texts = [
    'module m(input c); parameter §old = 1; wire #old a; assign #(1, old) a = (old:1:2); (* at = old *) reg r; specify (c => a) = old; endspecify endmodule',
    'primitive §old(o, i); output o; input i; table 0:1; endtable endprimitive : old',
  ];
  for (const text of texts) assert.equal(renamed(text), text.replace(/§?old/g, 'fresh'));
});

test('a macro is renamed in every file and branch', () => {
  const texts = { 'a.vh': '`define §W 1', 'b.v': '`include "a.vh"\n`ifndef W `W `endif // `W\n`define WW `W' };
  assert.equal(
    renamed(texts),
    '`define fresh 1\n`include "a.vh"\n`ifndef fresh `fresh `endif // `W\n`define WW `fresh',
  );
});

const refusals: Record<string, [text: Texts, reason: RegExp, newName?: string]> = {
  'to a keyword': ['module m; wire §a; endmodule', /reserved/, 'wire'],
  'to no name': ['module m; wire §a; endmodule', /not a Verilog name/, 'a b'],
  'to a name in the same scope': ['module m; wire §a, fresh; endmodule', /already names a net/],
  'to a name in an inner scope': ['module m; wire §a; if (1) begin wire fresh = a; end endmodule', /already names/],
  'to an implicit net': ['module m; wire §a; assign fresh = 1; endmodule', /already names/],
  'to another module': ['module §m; endmodule module fresh; endmodule', /already names a module/],
  'that would hide an import': [
    'package p; localparam §a = 1; endpackage package q; localparam fresh = 2; endpackage module m; import p::*, q::*; wire w = fresh; endmodule',
    /take over/,
  ],
  'of a word that a macro uses for two signals': [
    '`define M assign y = a;\nmodule m; wire §a, y; `M endmodule module n; wire a, y; `M endmodule',
    /something else/,
  ],
  'of a word that a sidecar uses for two modules': [
    {
      'a.v': 'module m(input §c); endmodule module n(input c); endmodule',
      'a.vann': 'annotate environment; module m; module n; clock c; endannotate',
    },
    /something else/,
  ],
  'of a part of a pasted name': ['`define R(n) wire n, n``_q;\nmodule m; `R(§a) assign a_q = 1; endmodule', /pastes/],
  'of a field behind a type parameter': [
    'typedef struct packed { logic §f; } t; module m #(type T = logic) (input T x); wire y = x.f; endmodule',
    /cannot tell/,
  ],
  'of a name that a property takes as a named argument': [
    'module m(input §a); property p(a); a; endproperty assert property (p(.a(a))); endmodule',
    /cannot tell/,
  ],
  'in a file with an error': ['module m; wire §a; assign = a; endmodule', /error may hide/],
  'of a macro that no source defines': ['`ifdef §SIM `endif', /outside the sources/],
};
for (const [title, [text, reason, newName]] of Object.entries(refusals)) {
  test(`refuses a rename ${title}`, () => {
    assert.throws(
      () => renamed(text, newName),
      (error) => error instanceof InputError && reason.test(error.message),
    );
  });
}
