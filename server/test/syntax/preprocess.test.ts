import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { ModuleDeclaration } from '../../src/syntax/ast/index.ts';
import { tokenize } from '../../src/syntax/lexer.ts';
import { faultsIn, faultsOf, type Texts, workspaceOf } from './support.ts';

function expanded(texts: Texts, defines: Record<string, string> = {}): string {
  const workspace = workspaceOf(texts, { defines });
  const { output, diagnostics } = workspace.units.preprocessed(workspace.project.files.at(-1) ?? '');
  assert.deepEqual(diagnostics, []);
  return tokenize(output.text)
    .map(({ text }) => text)
    .join(' ')
    .trim();
}

const expansions: Record<string, [source: string, expected: string]> = {
  'arguments and defaults': ['`define M(a, b = 2) a + b\n`M(1) `M(1, 3) `M(, )', '1 + 2 1 + 3 + 2'],
  'commas in brackets and strings': ['`define M(a, b) b a\n`M({x, y}, "p, q")', '"p, q" { x , y }'],
  pasting: ['`define Q(a) a``_q\n`Q(state)', 'state_q'],
  quoting: ['`define S(a) `"a: `\\`"a`\\`"`"\n`S(x)', '"x: \\"x\\""'],
  'no substitution in strings': ['`define S(a) "a" a\n`S(x) "`S(y)"', '"a" x "`S(y)"'],
  'a macro as its own argument': ['`define M(a) (a)\n`M(`M(1))', '( ( 1 ) )'],
  'continued lines with comments': ['`define M a // one \\\n b\n`M c', 'a b c'],
  'a macro as a size': ["`define W 4\n`W'd3", "4'd3"],
  'nested conditions': ['`define A\n`ifdef B b `elsif A `ifndef A x `else a `endif `else e `endif', 'a'],
  'conditions in parentheses': ['`define A\n`ifdef (A && !B) yes `else no `endif', 'yes'],
  undefining: ['`define A\n`undef A\n`ifdef A yes `else no `endif', 'no'],
  'directives in comments': ['// `ifdef A\n/* `endif */ x', 'x'],
  translate_off: ['a // synopsys translate_off\n b // synopsys translate_on\n c', 'a c'],
  'the line number': ['\n\n`__LINE__', '3'],
};
for (const [name, [source, expected]] of Object.entries(expansions)) {
  test(`preprocessing: ${name}`, () => assert.equal(expanded(source), expected));
}

test('a listed file inherits the macros of earlier files and of the project', () => {
  const later = '`ifdef A a `endif `ifdef B b `endif `C';
  assert.equal(expanded({ 'a.v': '`define A\n`undef B', 'b.v': later }, { B: '1', C: '7' }), 'a 7');
});

test('in a folder, a macro of another file is used only if all definitions agree', () => {
  const user = 'module m; wire [`W:0] x; `ifdef W oops `endif endmodule';
  assert.deepEqual(faultsOf({ 'd.vh': '`define W 3', 'm.v': user }, { isOrdered: false }), []);
  const twice = { 'd.vh': '`define W 3', 'e.vh': '`define W 4', 'm.v': user };
  assert.deepEqual(faultsOf(twice, { isOrdered: false }), ['m.v:1 error undefined-macro ``W`']);
});

test('places map back through macros and includes', () => {
  const workspace = workspaceOf({
    'defs.svh': '`define REG(name) logic name, hidden;',
    'body.svh': '\n  wire included;',
    'a.sv': '`include "defs.svh"\nmodule m;\n  `REG(given)\n  `include "body.svh"\n  wire after;\nendmodule',
  });
  const places = (workspace.definition('m') as ModuleDeclaration).items.map((item) => {
    assert.ok(item.kind === 'variable' || item.kind === 'net');
    const { span, spelling } = item.name;
    return [span, spelling].map((place) => place && workspace.source(place.file).text.slice(place.start, place.end));
  });
  assert.deepEqual(places, [
    ['given', undefined],
    ['`REG(given)', 'hidden'],
    ['included', undefined],
    ['after', undefined],
  ]);
});

const faults: Record<string, [source: string, expected: string]> = {
  'a missing include': ['`include "gone.vh"', 'a.sv:1 error missing-file `"gone.vh"`'],
  'an open condition': ['\n`ifdef A', 'a.sv:2 error syntax-error ``ifdef`'],
  'a stray endif': ['`endif', 'a.sv:1 error syntax-error ``endif`'],
  'too many arguments': ['`define M(a)\n`M(1, 2)', 'a.sv:2 error syntax-error ``M(1, 2)`'],
  'an open comment': ['/* never', 'a.sv:1 error syntax-error `/*`'],
  'a bad time scale': ['`timescale 1ps / 1ns', 'a.sv:1 error syntax-error ``timescale`'],
  'a macro that uses itself': ['`define M `M\n`M', 'a.sv:2 error limit-exceeded ``M`'],
  'a file that includes itself': ['`include "a.sv"', 'a.sv:1 error limit-exceeded `"a.sv"`'],
  'an assertion that synthesis skips': [
    'module m;\n/* synthesis translate_off */ assert property (0); /* synthesis translate_on */ endmodule',
    'a.sv:2 warning skipped-assertion `/* synthesis translate_off */`',
  ],
};
for (const [name, [source, expected]] of Object.entries(faults)) {
  test(`reports ${name}`, () => assert.deepEqual(faultsOf(source), [expected]));
}

test('macros that double at each level are refused', () => {
  const levels = Array.from({ length: 40 }, (_, level) => `\`define M${level + 1} \`M${level} \`M${level}`);
  assert.deepEqual(faultsOf([`\`define M0 ${'x'.repeat(5000)}`, ...levels, '`M40'].join('\n')), [
    'a.sv:42 error limit-exceeded ``M40`',
  ]);
});

test('a hole left by a macro marks its module alone', () => {
  const workspace = workspaceOf('module a; `GONE endmodule module b; endmodule');
  assert.equal(faultsIn(workspace).length, 1);
  assert.deepEqual(
    ['a', 'b'].map((name) => workspace.definition(name)?.hasErrors),
    [true, false],
  );
});
