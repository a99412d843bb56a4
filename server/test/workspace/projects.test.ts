import assert from 'node:assert/strict';
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { Ajv } from 'ajv';
import { InputError } from '../../src/base/diagnostic.ts';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { projectOfArguments, projectOfFolder } from '../../src/workspace/configuration.ts';
import { settingKeys } from '../../src/workspace/settings.ts';
import { Workspace } from '../../src/workspace/workspace.ts';
import { folderWith } from '../editor/client.ts';
import { designOf } from '../support/design.ts';
import { faultsIn, workspaceOf } from '../syntax/support.ts';

const module = (name: string, body = ''): string => `module ${name}; ${body} endmodule\n`;
const topsOf = (workspace: Workspace): string[] => workspace.tops().map((top) => top.module);
const within = (folder: string, files: readonly string[]): string[] => files.map((file) => relative(folder, file));

test('a folder needs no configuration', () => {
  const folder = folderWith({
    'my rtl/tôp.sv': `\`include "lib/defs.svh"\n${module('top', 'if (`N) leaf u(); `include "part.v"')}`,
    'my rtl/part.v': 'assign x = 1;',
    'include/lib/defs.svh': '`define N 1',
    'ip/leaf.v': module('leaf'),
    'node_modules/other.v': 'not Verilog',
  });
  const workspace = new Workspace(projectOfFolder(folder));
  assert.deepEqual([faultsIn(workspace), topsOf(workspace)], [[], ['top']]);
  assert.deepEqual(within(folder, workspace.filesOf('top')).sort(), [
    'include/lib/defs.svh',
    'ip/leaf.v',
    'my rtl/part.v',
    'my rtl/tôp.sv',
  ]);
});

test('tops are the modules that nothing instantiates or binds, and one of each ring', () => {
  const texts = [
    module('a', 'a again(); b u();'),
    module('b'),
    module('bound'),
    'bind b bound u();',
    module('x', 'y u();'),
    module('y', 'x u();'),
  ];
  assert.deepEqual(topsOf(workspaceOf(texts.join(''))), ['a', 'x']);
});

test('-P goes to the tops that have the parameter', () => {
  const workspace = workspaceOf(module('a', 'parameter N = 1;') + module('b'), { parameters: { N: '2' } });
  assert.deepEqual(
    workspace.tops().map((top) => top.parameters),
    [{ N: '2' }, {}],
  );
});

test('file lists nest, with -f relative to the root and -F to the list', () => {
  process.env.WEFT_TEST_IP = 'ip';
  const folder = folderWith({
    'lists/main.f':
      '// comment\n+incdir+inc+ip +define+A+B=2 # comment\n-F $(WEFT_TEST_IP)/ip.f /* gone.v */ "my top.v"\n-y lib +libext+.vl --top top -Wall',
    'ip/ip.f': 'core.v\n-v cells.v',
    'ip/core.v': module('core', 'unit u();'),
    'ip/cells.v': module('unit') + module('unused'),
    'core.v': 'not this one',
    'inc/d.vh': '',
    'lib/leaf.vl': module('leaf'),
    'my top.v': `\`include "d.vh"\n${module('top', 'core c(); leaf l();')}`,
  });
  const project = projectOfArguments(['-f', 'lists/main.f', '-DC=x', '-PN=3'], folder);
  assert.deepEqual(within(folder, project.files), ['ip/core.v', 'my top.v']);
  assert.deepEqual(project.defines, { A: '1', B: '2', C: 'x' });
  const workspace = new Workspace(project);
  assert.deepEqual(workspace.tops(), [{ module: 'top', parameters: { N: '3' } }]);
  assert.deepEqual(within(folder, workspace.filesOf('top')), [
    'my top.v',
    'inc/d.vh',
    'ip/core.v',
    'lib/leaf.vl',
    'ip/cells.v',
  ]);
  assert.deepEqual(faultsIn(workspace), ['main.f:4 information ignored-option `-Wall`']);
});

test('a fault in a list is reported at its word', () => {
  const folder = folderWith({ 'a.f': 'gone.v\n$WEFT_UNSET/x.v\n-f a.f\n-y' });
  assert.deepEqual(faultsIn(new Workspace(projectOfArguments(['-f', 'a.f'], folder))), [
    'a.f:1 error missing-file `gone.v`',
    'a.f:2 error bad-configuration `$WEFT_UNSET/x.v`',
    'a.f:3 error bad-configuration `a.f`',
    'a.f:4 error bad-configuration `-y`',
  ]);
});

test('a fault on the command line is bad usage', () => {
  const folder = folderWith({ 'huge.v': '', 'empty/readme': '', 'binary.v': 'ELF\0\0\0' });
  truncateSync(join(folder, 'huge.v'), 65 * 2 ** 20);
  const cases = {
    'gone.v': /gone.v: there is no such file/,
    '--frob': /no option --frob/,
    '-PN': /NAME=VALUE/,
    '--top': /needs a value/,
    'huge.v': /64 MB/,
    'binary.v': /not a text file/,
    empty: /no Verilog file/,
  };
  for (const [word, message] of Object.entries(cases)) {
    assert.throws(
      () => projectOfArguments([word], folder),
      (error) => error instanceof InputError && message.test(error.message),
    );
  }
});

test('the editor and the command line read the same weft.json and verible.filelist', () => {
  const settings =
    '{ "defines": { "W": 8 }, // comment\n "exclude": ["old/**"], "tops": ["b", { "module": "a", "parameters": { "N": 2 } }], }';
  const sources = { 'a.v': module('a'), 'b.v': module('b'), 'old/a.v': '', 'a.vann': '' };
  const folder = folderWith({ ...sources, 'weft.json': settings });
  const project = projectOfFolder(folder);
  assert.deepEqual(projectOfArguments([], folder), project);
  assert.deepEqual(
    [within(folder, project.files), project.defines, project.diagnostics],
    [['a.v', 'a.vann', 'b.v'], { W: '8' }, []],
  );
  assert.deepEqual(projectOfArguments(['--top', 'a'], folder).tops, [{ module: 'a', parameters: { N: '2' } }]);
  const listed = folderWith({ ...sources, 'verible.filelist': 'b.v' });
  assert.deepEqual(within(listed, projectOfFolder(listed).files), ['b.v', 'a.vann']);
});

test('the schema and the reader agree on weft.json', () => {
  const schema = JSON.parse(readFileSync(new URL('../../../schemas/weft.schema.json', import.meta.url), 'utf8'));
  assert.deepEqual(Object.keys(schema.properties).sort(), settingKeys.toSorted());
  const isValid = new Ajv({ strict: false }).compile(schema);
  const good = [{}, { files: ['*.v'], tops: [{ module: 'a' }], defines: { A: '' } }];
  const bad = [
    [],
    { file: [] },
    { files: 'a.v' },
    { files: [''] },
    { tops: [{}] },
    { tops: [3] },
    { defines: { A: true } },
    { defines: { 'a b': 1 } },
    { defines: { A: 0.5 } },
  ];
  for (const settings of [...good, ...bad]) {
    const { diagnostics } = projectOfFolder(folderWith({ 'a.v': '', 'weft.json': JSON.stringify(settings) }));
    assert.deepEqual(
      [isValid(settings), diagnostics.length === 0],
      Array(2).fill(good.includes(settings)),
      JSON.stringify(settings),
    );
  }
  assert.match(projectOfFolder(folderWith({ 'weft.json': '{ "tops": [' })).diagnostics[0].message, /not valid JSON/);
});

test('every encoding gives the same text and places', () => {
  const textWith = (comment: string): string => `module m;\r\n\t/* ${comment} */ wire ;\r\nendmodule\r\n`;
  const [before, after] = textWith('|')
    .split('|')
    .map((part) => Buffer.from(part));
  const files: [comment: string, bytes: Buffer][] = [
    ['é😀', Buffer.from(textWith('é😀'))],
    ['é', Buffer.from(`\ufeff${textWith('é')}`)],
    ['é', Buffer.from(`\ufeff${textWith('é')}`, 'utf16le')],
    ['é', Buffer.from(textWith('é'), 'utf16le').swap16()],
    ['Grüße, été', Buffer.from(textWith('Grüße, été'), 'latin1')],
    ['时钟', Buffer.concat([before, Buffer.from('cab1d6d3', 'hex'), after])],
  ];
  for (const [comment, bytes] of files) {
    const folder = folderWith({});
    writeFileSync(join(folder, 'a.v'), bytes);
    const workspace = new Workspace(projectOfFolder(folder));
    assert.equal(workspace.source(join(folder, 'a.v')).text, textWith(comment));
    assert.deepEqual(faultsIn(workspace), ['a.v:2 error syntax-error `;`']);
  }
});

test('a change on disk renews only what depends on it', () => {
  const folder = folderWith({ 'a.v': `\`include "d.vh"\n${module('a')}`, 'b.v': module('b'), 'd.vh': '' });
  const workspace = new Workspace(projectOfFolder(folder));
  const header = join(folder, 'd.vh');
  const renewedBy = (change: () => void): string[] => {
    const before = ['a', 'b'].map((name) => workspace.definition(name));
    change();
    workspace.fileChanged(header);
    workspace.setProject(projectOfFolder(folder));
    return ['a', 'b'].filter((name, index) => workspace.definition(name) !== before[index]);
  };
  assert.deepEqual(
    renewedBy(() => writeFileSync(header, '')),
    [],
  );
  assert.deepEqual(
    renewedBy(() => writeFileSync(header, '`define X')),
    ['a'],
  );
  assert.deepEqual(
    renewedBy(() => rmSync(header)),
    ['a'],
  );
  assert.deepEqual(faultsIn(workspace), ['a.v:1 error missing-file `"d.vh"`']);
  assert.deepEqual(
    renewedBy(() => writeFileSync(header, '')),
    ['a'],
  );
  assert.deepEqual(
    renewedBy(() => workspace.setOverlay(join(folder, 'b.v'), module('b'))),
    [],
  );
  assert.deepEqual(
    renewedBy(() => workspace.setOverlay(join(folder, 'b.v'), undefined)),
    [],
  );
});

test('a further define shares the files that do not test it, and follows edits', () => {
  const workspace = workspaceOf({ 'a.v': module('a', '`ifdef FORMAL wire f; `endif'), 'b.v': module('b') });
  const formal = workspace.withDefine('FORMAL');
  assert.notEqual(formal.definition('a'), workspace.definition('a'));
  workspace.setOverlay(workspace.project.files[1], module('c'));
  assert.ok(formal.definition('c'));
  assert.equal(formal.definition('c'), workspace.definition('c'));
});

test('of two definitions in a folder, each file sees the nearer one', () => {
  const texts = { 'x/fifo.v': module('fifo'), 'y/fifo.v': module('fifo'), 'y/top.v': module('top', 'fifo u();') };
  for (const [isOrdered, expected, severity] of [
    [false, 'y/fifo.v', 'information'],
    [true, 'x/fifo.v', 'warning'],
  ] as const) {
    const workspace = workspaceOf(texts, { isOrdered });
    const { root } = workspace.project;
    assert.equal(workspace.tops()[0].file, isOrdered ? undefined : join(root, 'y/top.v'));
    assert.equal(workspace.seenFrom(join(root, 'y/top.v')).definition('fifo')?.span.file, join(root, expected));
    assert.deepEqual(faultsIn(workspace), [`fifo.v:1 ${severity} duplicate-definition \`fifo\``]);
  }
});

test('an include that two folders could supply is not guessed', () => {
  const texts = { 'small/size.vh': '', 'large/size.vh': '', 'top.v': '`include "size.vh"' };
  assert.deepEqual(faultsIn(workspaceOf(texts)), ['top.v:1 error missing-file `"size.vh"`']);
});

test('what other files put in $unit never changes a name that a file has itself', () => {
  const others = {
    'p.sv': 'package p; localparam W = 2; endpackage package q; localparam W = 3, V = 6; endpackage',
    'imports.sv': 'import q::*; import q::W;',
    'declares.sv': 'localparam W = 4, TWICE = 1;',
    'again.sv': 'localparam TWICE = 2;',
  };
  const widthOf = (name: string): number =>
    designOf({ ...others, 'top.sv': `import p::*; module top(input [${name}-1:0] a); endmodule` }, 'top').top.signals[0]
      .width;
  assert.deepEqual(['W', 'V'].map(widthOf), [2, 6]);
  assert.throws(() => widthOf('TWICE'), /TWICE/);
});

test('a file of a library directory keeps its own $unit, and its bind is reported', () => {
  const folder = folderWith({
    'top.sv': module('top', 'leaf u();'),
    'lib/leaf.sv': `localparam W = 2;\n${module('leaf', 'wire [W:0] w;')}bind leaf probe p();`,
  });
  const workspace = new Workspace(projectOfArguments(['top.sv', '-y', 'lib'], folder));
  assert.deepEqual(elaborate(workspace, 'top').diagnostics, []);
  assert.deepEqual(faultsIn(workspace), ['leaf.sv:3 warning unsupported `bind leaf probe p();`']);
});
