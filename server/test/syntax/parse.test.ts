import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Expression, ModuleDeclaration } from '../../src/syntax/ast/index.ts';
import { parseExpression } from '../../src/syntax/expression-parser.ts';
import { rawTextAt } from '../../src/syntax/lexer.ts';
import { faultsIn, faultsOf, workspaceOf } from './support.ts';

const inModule = (body: string): string => `module m;\n${body}\nendmodule`;
const moduleOf = (body: string): ModuleDeclaration => workspaceOf(inModule(body)).definition('m') as ModuleDeclaration;

function bracketed(node: Expression): string {
  if (node.kind === 'binary') return `(${bracketed(node.left)} ${node.operator} ${bracketed(node.right)})`;
  if (node.kind === 'unary') return `(${node.operator}${bracketed(node.operand)})`;
  if (node.kind !== 'conditional') return node.kind === 'name' ? node.name : node.kind;
  return `(${bracketed(node.condition)} ? ${bracketed(node.whenTrue)} : ${bracketed(node.whenFalse)})`;
}

test('operators bind as in IEEE 1800 table 11-2', () => {
  const expected = [
    '(a || (b && (c | (d ^ (e & (f == (g < (h << (i + (j * (k ** l)))))))))))',
    '((a - b) - c)',
    '(((-a) ** b) ** c)',
    '(a ? b : (c ? d : e))',
    '(a -> (b -> (c ? d : e)))',
    '(a & (&b))',
  ];
  for (const text of expected) {
    const parsed = parseExpression(rawTextAt('', 0, text.replace(/[()]/g, '')));
    assert.equal('expression' in parsed && bracketed(parsed.expression), text);
  }
});

const valid: Record<string, string> = {
  'Verilog names that SystemVerilog reserves':
    'reg bit, do, logic; wire final, int; always @* begin bit = do; do = logic; end',
  'escaped names': 'wire \\a+b ; assign \\a+b  = \\module ;',
  'attributes beside @(*)': '(* keep *) reg a; always @(*) (* full_case *) case (a) 0: a = a + (* x *) 1; endcase',
  'a testbench':
    'class c; rand int x; constraint k { x < 3; } endclass initial begin #5 fork $display("a"); join_none end',
  'UVM without its sources':
    '`include "uvm_macros.svh"\nclass c; `uvm_object_utils(c) endclass initial if (1) `uvm_info("a", "b", 0) else $stop;',
  'a specify block': 'specify (a => b) = (1, 2); $setup(a, posedge c, 1); endspecify',
  'a long chain of else if': `always @* ${'if (a) b = 1; else '.repeat(3000)} b = 0;`,
  'a long sum': `assign a = ${'b + '.repeat(50_000)} b;`,
  'a type reference': 'var type(a + b) c;',
};
for (const [name, body] of Object.entries(valid))
  test(`accepts ${name}`, () => assert.deepEqual(faultsOf(inModule(body)), []));

const broken: Record<string, [body: string, place: string, message: RegExp]> = {
  'a missing semicolon': ['wire a\nwire b;', '2 error syntax-error `a`', /Expected `;` after `a`/],
  'a missing operand': ['assign a = b +;', '2 error syntax-error `;`', /Expected an expression/],
  'a missing end': ['always @* begin a = 1;\nalways @* b = 1;', '2 error syntax-error `begin`', /has no `end`/],
  'a missing endcase': ['always @* begin case (a) 0: b = 1; end', '2 error syntax-error `case`', /has no `endcase`/],
  'an assignment without assign': ['a = b;', '2 error syntax-error `a`', /needs `assign`/],
  'a wrong digit': ["assign a = 2'b12;", "2 error syntax-error `2'b12`", /base 2/],
  'a select on a number': ['assign a = 6[1];', '2 error syntax-error `6`', /selected from a number/],
  'mixed connections': ['sub u(.a(a), b);', '2 error syntax-error `b`', /cannot mix/],
  'a wrong end label': ['initial begin : a end : b', '2 warning syntax-error `b`', /should be `a`/],
  'an error in a class': ['class c;\nint x = ;\nendclass', '3 warning syntax-error `=`', /No verdict depends/],
  'deep nesting': [
    `assign a = ${'('.repeat(5000)}b${')'.repeat(5000)};`,
    '2 error limit-exceeded `(`',
    /nested more than 500/,
  ],
};
for (const [name, [body, place, message]] of Object.entries(broken)) {
  test(`reports ${name} once, at its place`, () => {
    const workspace = workspaceOf(inModule(body));
    assert.deepEqual(faultsIn(workspace), [`a.sv:${place}`]);
    assert.match(workspace.diagnostics()[0].message, message);
  });
}

test('an error costs one item, and marks its module alone', () => {
  const workspace = workspaceOf(
    'module m(input a, input [3:] b, output c); wire ; wire kept; endmodule module n; endmodule',
  );
  const { ports, items, hasErrors } = workspace.definition('m') as ModuleDeclaration;
  assert.deepEqual(
    [...ports, ...items].map((item) => 'name' in item && item.name?.name),
    ['a', 'c', 'kept'],
  );
  assert.deepEqual([hasErrors, workspace.definition('n')?.hasErrors], [true, false]);
});

test('what only the grammar knows is kept as unsupported, with its names', () => {
  const { items, hasErrors } = moduleOf('initial randcase 1: a = 1; 2: b = 1; endcase wire after;');
  assert.ok(items[0].kind === 'process' && items[0].body.kind === 'unsupported');
  assert.equal(items[0].body.what, 'randcase statement');
  assert.deepEqual(
    items[0].body.names.slice(-2).map(({ name }) => name),
    ['a', 'b'],
  );
  assert.deepEqual([items[1].kind, hasErrors], ['net', false]);
});

test('an else after an assertion belongs to the assertion unless a semicolon ends it', () => {
  const owners = ['assert (b); else c = 1;', 'assert (b) else c = 1;'].map((text) => {
    const [process] = moduleOf(`initial if (a) ${text}`).items;
    return process.kind === 'process' && process.body.kind === 'if' && process.body.whenFalse ? 'if' : 'assertion';
  });
  assert.deepEqual(owners, ['if', 'assertion']);
});

test('PSL comments stand among the items of their generate block', () => {
  const [branch] = moduleOf('if (1) begin\n // psl assert always\n // a;\n end').items;
  assert.ok(branch.kind === 'generate-if' && branch.whenTrue.items[0].kind === 'psl');
  assert.equal(branch.whenTrue.items[0].raw.text.replace(/\s+/g, ' ').trim(), 'assert always a;');
  assert.deepEqual(faultsOf('// psl assert never a;'), ['a.sv:1 warning skipped-assertion ` assert never a;`']);
});

test('a missing endmodule does not swallow the modules after it', () => {
  const workspace = workspaceOf('module a; wire x; module b; a u(); endmodule');
  assert.deepEqual(faultsIn(workspace), ['a.sv:1 error syntax-error `module`']);
  assert.deepEqual(workspace.tops(), [{ module: 'b', parameters: {} }]);
});

test('encrypted text is unsupported, and no proof may rest on its module', () => {
  const workspace = workspaceOf(inModule('`pragma protect begin_protected\nAb+/*"9\n`pragma protect end_protected'));
  assert.deepEqual(faultsIn(workspace), ['a.sv:2 warning unsupported ``pragma`']);
  assert.equal(workspace.definition('m')?.hasErrors, true);
});

test('thousands of unclosed brackets give one error', () => {
  assert.deepEqual(faultsOf(inModule(`initial begin ${'x[ ;'.repeat(3000)} end`)), ['a.sv:2 error syntax-error `;`']);
});
