import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { after, before, test } from 'node:test';
import type * as lsp from 'vscode-languageserver/node';
import { SourceText } from '../../src/base/source.ts';
import { tokenTypes } from '../../src/lsp/navigation/kinds.ts';
import { Editor, folderWith } from '../editor/client.ts';
import { design } from './fixture.ts';

const [top, stage, types, sidecar] = ['rtl/top.sv', 'rtl/stage.sv', 'rtl/types.sv', 'rtl/top.vann'];
let editor: Editor;

before(async () => {
  editor = await Editor.start(folderWith(design));
  for (const name of [top, sidecar]) await editor.open(name);
});
after(() => editor.stop());

function ask<Result>(method: string, name: string, needle: string, rest: object = {}): Promise<Result> {
  return editor.connection.sendRequest(`textDocument/${method}`, { ...editor.place(name, needle), ...rest });
}

const shown = (locations: readonly lsp.Location[]): string[] =>
  locations.map(({ uri, range }) => `${basename(uri)}:${range.start.line + 1}`);

/** Asks at the `§` of a line that is typed before `anchor`. */
async function whileTyping<Result>(
  method: string,
  line: string,
  name = top,
  anchor = '  assign flag',
): Promise<Result> {
  const typed = `${line.replace('§', '')}\n${anchor}`;
  const offset = editor.text(name).indexOf(anchor) + line.indexOf('§');
  await editor.replace(name, anchor, typed);
  const position = new SourceText(name, editor.text(name)).positionAt(offset);
  const result: Result = await editor.connection.sendRequest(`textDocument/${method}`, {
    textDocument: { uri: editor.uri(name) },
    position,
  });
  await editor.replace(name, typed, anchor);
  return result;
}

async function offered(line: string, name?: string, anchor?: string): Promise<string[]> {
  return (await whileTyping<lsp.CompletionList>('completion', line, name, anchor)).items.map(({ label }) => label);
}

test('definitions are found across files, packages, macros and sidecars', async () => {
  const expected: [string, string, string][] = [
    [top, 'stage #(.W', 'stage.sv:4'],
    [top, 'WIDTH(BYTE)', 'stage.sv:4'],
    [top, 'IDLE', 'types.sv:3'],
    [top, 'last |=>', 'types.sv:6'],
    [top, 'valid), .y', 'types.sv:14'],
    [top, 'picked;', 'top.sv:15'],
    [top, 'go ? BUSY', 'top.sv:18'],
    [top, 'go), .ready', 'top.sv:1'],
    [stage, 'FF(', 'flops.svh:4'],
    [stage, 'flops.svh', 'flops.svh:1'],
    [stage, 'word_in)', 'stage.sv:4'],
    [types, 'tag: label', 'types.sv:5'],
    [sidecar, 'go;', 'top.sv:1'],
  ];
  for (const [name, needle, place] of expected)
    assert.deepEqual(shown(await ask('definition', name, needle)), [place], needle);
  assert.deepEqual(shown(await ask('typeDefinition', top, 'packet;')), ['types.sv:7']);
});

test('references follow ports through macros, .name and .*, and highlights tell writes from reads', async () => {
  const references = await ask<lsp.Location[]>('references', stage, 'clk, input', {
    context: { includeDeclaration: false },
  });
  assert.deepEqual(shown(references), ['flops.svh:4', 'top.sv:8', 'top.sv:10']);
  const highlights = await ask<lsp.DocumentHighlight[]>('documentHighlight', top, 'state = IDLE');
  assert.deepEqual(
    highlights.map(({ range, kind }) => `${range.start.line + 1} ${kind}`),
    ['3 2', '20 3', '20 2', '22 2'],
  );
});

test('a rename gives its edits, or its reason', async () => {
  assert.equal((await ask<{ placeholder: string }>('prepareRename', stage, 'word_in, output')).placeholder, 'word_in');
  const { changes } = await ask<lsp.WorkspaceEdit>('rename', stage, 'word_in, output', { newName: 'din' });
  assert.deepEqual(
    changes?.[editor.uri(top)].map(({ newText }) => newText),
    ['din(word_in)', '.din(word_in), '],
  );
  await assert.rejects(
    ask('rename', stage, 'word_in, output', { newName: 'clk' }),
    /already names a port there \(rtl.stage.sv:4\)/,
  );
});

test('hovers give declarations, comments, widths and values', async () => {
  const expected: [string, string, RegExp][] = [
    [top, 'middle;', /logic \[BYTE-1:0\] middle\n.*8 bits/s],
    [top, 'BYTE =', /`8`, 32 bits/],
    [top, 'history', /16 words of 2 bits/],
    [top, 'last &&', /1 bit.*Ends a burst/s],
    [top, 'packet;', /4 bits/],
    [top, 'word_out(middle)', /8 bits.* in this instance/],
    [
      top,
      'stage #(8) third',
      /parameter WIDTH = 4.*output logic \[WIDTH-1:0\] word_out.*Delays a word\s+by one cycle/s,
    ],
    [top, 'undeclared', /declared only by this use/],
    [stage, 'word_out);', /4 bits.* with the default parameters/],
    [stage, 'FF(', /`define FF\(q, d\) always_ff.*A register on/s],
    [sidecar, 'fair', /infinitely often/],
  ];
  for (const [name, needle, pattern] of expected) assert.match(await editor.hover(name, needle), pattern);
});

test('completion works in text that does not parse', async () => {
  assert.deepEqual(await offered('assign x = packet.§'), ['tag', 'last']);
  assert.deepEqual(await offered('assign x = lanes[0].pi§'), ['lane', 'picked']);
  assert.deepEqual(await offered('wire x = types::§'), ['TAG_BITS', 'state_t', 'IDLE', 'BUSY', 'packet_t', 'wrap']);
  assert.deepEqual(await offered('stage #(8) u (.clk(clk), .§, .word_out(x));'), ['word_in']);
  assert.deepEqual(await offered('stage #(.§'), ['WIDTH']);
  assert.deepEqual(await offered('// packet.§'), []);
  const names = await offered('assign x = mi§');
  assert.deepEqual(
    ['middle', 'BUSY', 'picked'].map((name) => names.includes(name)),
    [true, true, false],
  );
  assert.ok((await offered('`§')).includes('FF'));
});

test('completion writes whole instances, and knows annotations', async () => {
  const { items } = await whileTyping<lsp.CompletionList>('completion', 'sta§');
  const instance = items.find(({ label }) => label === 'stage')?.textEdit?.newText;
  assert.equal(
    instance,
    'stage #(\n\t.WIDTH(4)\n) u_stage (\n\t.clk(clk),\n\t.word_in(word_in),\n\t.word_out(word_out)\n);',
  );
  assert.ok((await offered('/*@ annotate § */')).includes('queue'));
  assert.ok((await offered('/*@ annotate queue; inp§ */')).includes('inputTransfer'));
  assert.deepEqual(await offered('sink(.§', sidecar, 'endannotate'), ['valid', 'ready', 'data', 'fair']);
  assert.ok((await offered('assume §', sidecar, 'endannotate')).includes('middle'));
});

test('signature help marks the argument at the cursor', async () => {
  const active = async (line: string): Promise<string> => {
    const { signatures, activeParameter } = await whileTyping<lsp.SignatureHelp>('signatureHelp', line);
    const [{ label, parameters = [] }] = signatures;
    return label.slice(...(parameters[activeParameter ?? 0].label as [number, number]));
  };
  assert.equal(await active('assign x = wrap({a, b}, §'), 'input logic closes');
  assert.equal(await active('stage #(8) u (clk, §'), 'input logic [WIDTH-1:0] word_in');
  assert.equal(await active('stage u (.word_out(§'), 'output logic [WIDTH-1:0] word_out');
  assert.equal(await active('`FF(a, §'), 'd');
});

test('inlay hints name positional ports, parameters and arguments', async () => {
  const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
  const hints = await ask<lsp.InlayHint[]>('inlayHint', top, 'module', { range });
  assert.deepEqual(
    hints.map(({ position, label }) => `${position.line + 1} ${label}`),
    ['9 WIDTH:', '9 word_in:', '9 word_out:', '10 WIDTH:', '13 label:'],
  );
});

test('symbols nest as in the text, and are found across the workspace', async () => {
  const tree = (symbols: readonly lsp.DocumentSymbol[] = []): string =>
    symbols.map(({ name, children }) => name + (children?.length ? `(${tree(children)})` : '')).join(' ');
  assert.equal(
    tree(await ask('documentSymbol', types, 'package')),
    'types(TAG_BITS state_t IDLE BUSY packet_t(tag last) wrap(label closes)) link(valid sender)',
  );
  const found: lsp.SymbolInformation[] = await editor.connection.sendRequest('workspace/symbol', { query: 'STA' });
  assert.deepEqual(
    found.map(({ name }) => name),
    ['stage', 'state', 'state_t'],
  );
});

test('folding, semantic tokens and inactive regions', async () => {
  const folds = await ask<lsp.FoldingRange[]>('foldingRange', stage, 'module');
  assert.deepEqual(
    folds.map(({ startLine, endLine }) => `${startLine + 1}-${endLine + 1}`),
    ['2-3', '4-8', '6-7', '11-12', '15-19'],
  );
  const { data } = await ask<lsp.SemanticTokens>('semanticTokens/full', top, 'module');
  assert.deepEqual(
    [0, 1, 2].map((index) => tokenTypes[data[5 * index + 3]]),
    ['class', 'namespace', 'parameter'],
  );
  const regions = await editor.request('weft/inactiveRegions', { uri: editor.uri(stage) });
  assert.deepEqual(
    regions.map(({ start, end }) => [start.line + 1, end.line + 1]),
    [[6, 8]],
  );
  assert.deepEqual(await editor.request('weft/inactiveRegions', { uri: editor.uri('include/flops.svh') }), []);
});
