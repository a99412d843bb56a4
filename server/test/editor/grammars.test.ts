import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { globSync } from 'tinyglobby';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';

const { grammars } = JSON.parse(readFileSync('package.json', 'utf8')).contributes;
await oniguruma.loadWASM(readFileSync('node_modules/vscode-oniguruma/release/onig.wasm'));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(readFileSync(grammars.find((g) => g.scopeName === scope).path, 'utf8')),
});

async function tokenize(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let stack = textmate.INITIAL;
  const tokens = [];
  for (const line of text.split('\n')) {
    const result = grammar.tokenizeLine(line, stack);
    stack = result.ruleStack;
    for (const token of result.tokens) {
      tokens.push({ text: line.slice(token.startIndex, token.endIndex).trim(), scope: token.scopes.at(-1) });
    }
  }
  return { tokens, depth: stack.depth };
}

const cases = [
  ['verilog', 'module fifo #(parameter DEPTH = 2);', { fifo: 'entity.name.type', DEPTH: 'variable.other.constant' }],
  ['verilog', "assign a = 8'hfF + 'bx1 + 1.5e3;", { "8'hfF": 'constant', "'bx1": 'constant', '1.5e3': 'constant' }],
  ['verilog', 'xqueue #(2) q (.clk(c));', { xqueue: 'entity.name.type', clk: 'variable.parameter' }],
  ['verilog', 'xfork split (a, b);', { xfork: 'entity.name.type', a: 'variable' }],
  ['verilog', 'always @(*) y = 1;', { y: 'variable.other' }],
  ['verilog', '(* keep = 1 *) wire w;', { keep: 'entity.other.attribute', wire: 'storage.type' }],
  ['verilog', 'wire \\a/*b ; reg r;', { '\\a/*b': 'variable.other.escaped', reg: 'storage.type' }],
  ['verilog', '`ifdef A\n`W', { '`ifdef': 'keyword.control.directive', '`W': 'entity.name.function.preprocessor' }],
  ['verilog', 'wire logic, wire$1;', { logic: 'variable', wire$1: 'variable' }],
  ['verilog', '$display("open\nreg r;', { $display: 'support.function', reg: 'storage.type' }],
  ['verilog', '// psl assert never (a && b);', { never: 'keyword.control.psl' }],
  ['verilog', '/* annotate queue; */', { 'annotate queue;': 'comment' }],
  [
    'verilog',
    '/*@ annotate queue; upperBound DEPTH;\n  inputReady r; // why */ wire w;',
    { queue: 'entity.name.type', upperBound: 'storage.type.key', r: 'variable', wire: 'storage.type.verilog' },
  ],
  ['systemverilog', 'logic q; always_ff @(posedge c)', { logic: 'storage.type', always_ff: 'keyword.control' }],
  [
    'systemverilog',
    'ok: assert property (a |-> s_eventually p::b);',
    { ok: 'entity.name.label', '|->': 'keyword.operator.temporal', p: 'entity.name.namespace' },
  ],
  [
    'weft-annotations',
    'annotate queue;\n  module(.upperBound(N + 2)) fifo;\nendannotate',
    { module: 'storage.type.key', upperBound: 'variable.parameter', endannotate: 'keyword.control' },
  ],
];

for (const [language, text, expected] of cases) {
  test(`${language}: ${JSON.stringify(text)}`, async () => {
    const { tokens } = await tokenize(language, text);
    for (const [word, scope] of Object.entries(expected)) {
      const found = tokens.find((token) => token.text === word)?.scope;
      assert.ok(found?.startsWith(scope), `${word} is ${found}, not ${scope}`);
    }
  });
}

test('no example leaves a comment, string or attribute open', async () => {
  const languages = { v: 'verilog', sv: 'systemverilog', vann: 'weft-annotations' };
  const files = globSync('examples/{fabrics,axis,cycles}/*.{v,sv,vann}');
  assert.ok(files.length > 10);
  for (const file of files) {
    assert.equal((await tokenize(languages[file.split('.').at(-1)], readFileSync(file, 'utf8'))).depth, 1, file);
  }
});
