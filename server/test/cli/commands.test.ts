import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { examples } from '../support/design.ts';

const program = fileURLToPath(new URL('../../../dist/weft.js', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'weft-cli-'));
after(() => rmSync(scratch, { recursive: true }));

function folderOf(texts) {
  const folder = mkdtempSync(join(scratch, 'design é '));
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  return folder;
}

const weft = (cwd, line) => spawnSync(process.execPath, [program, ...line.split(' ')], { cwd, encoding: 'utf8' });
const loop = 'module top (input a, output y);\n  assign y = a & ~y;\nendmodule\n';
const fabrics = folderOf(examples('fabrics/xmas.v', 'fabrics/fork_join.v', 'fabrics/lost_credit.v'));

test('the exit status tells proved, refuted and unknown apart', () => {
  const status = (options) => weft(fabrics, `prove --top lost_credit ${options}`).status;
  assert.deepEqual(['-P BUGGY=0', '-P BUGGY=1', '-P BUGGY=1 --engine events'].map(status), [0, 1, 3]);
});

test('beside an annotated top, the spare parts of a library are named and not proved', () => {
  const { stdout, status } = weft(fabrics, 'prove xmas.v fork_join.v --json');
  const { tops, diagnostics } = JSON.parse(stdout);
  assert.deepEqual([status, tops], [0, ['fork_join']]);
  assert.deepEqual(
    diagnostics.map(({ code, message }) => `${code} ${message.split(' ')[0]}`),
    ['skipped-top `xswitch`', 'skipped-top `xmerge`'],
  );
  assert.equal(weft(fabrics, 'graph xmas.v fork_join.v').status, 0);
  assert.equal(JSON.parse(weft(fabrics, 'prove xmas.v --top xmerge --json').stdout).goals.length, 2);
});

test('an empty file is no proof', () => {
  const { status, stderr } = weft(folderOf({ 'empty.v': '' }), 'prove empty.v');
  assert.deepEqual([status, stderr], [2, 'weft: there is no module to work on\n']);
});

test('JSON is alone on standard output, with places that count from 1', () => {
  const { stdout, status } = weft(folderOf({ 'a.v': loop }), 'check a.v --json');
  const { format, top, diagnostics, cycles } = JSON.parse(stdout);
  assert.deepEqual([status, format, top], [1, 1, 'top']);
  assert.deepEqual(
    diagnostics.map(({ code, file, line, column }) => [code, file, line, column]),
    [['unsafe-cycle', 'a.v', 2, 10]],
  );
  assert.deepEqual(
    cycles.map(({ verdict, witness }) => [verdict, witness]),
    [['unsafe', { a: '1' }]],
  );
});

test('bad input gets a message at its place, and never a stack trace', () => {
  const folder = folderOf({
    'syntax.v': 'module a;\n  assign = 1;\nendmodule\n',
    'unknown.v': 'module b;\n  nowhere n ();\nendmodule\n',
    'key.v': 'module c (input x);\n  /*@ annotate environment;\n  clok x; endannotate */\nendmodule\n',
    'fine.v': 'module d (input x); endmodule\n',
    'bad.aag': 'aag 1',
  });
  const cases = [
    ['check missing.v', 2, /missing\.v/],
    ['check syntax.v', 1, /syntax\.v:2:\d+ error/],
    ['prove unknown.v', 1, /unknown\.v:2:3 error unknown-module/],
    ['graph key.v', 1, /key\.v:3:3 error/],
    ['check fine.v --top nothing', 2, /nothing/],
    ['check fine.v -P WIDTH=2', 2, /WIDTH/],
    ['check fine.v --frobnicate', 2, /frobnicate/],
    ['prove fine.v --goal q', 2, /no goal is named `q`/],
    ['prove fine.v --shard 3/2', 2, /I\/N/],
    ['prove fine.v', 0, /nothing to prove/],
    ['prove bad.aag', 2, /bad\.aag/],
  ];
  for (const [line, status, message] of cases) {
    const run = weft(folder, line);
    assert.match(run.stdout + run.stderr, message, line);
    assert.doesNotMatch(run.stderr, /internal error|^\s+at /m, line);
    assert.equal(run.status, status, line);
  }
});

test('a refutation writes its trace, SARIF and JUnit', () => {
  weft(fabrics, 'prove --top lost_credit -P BUGGY=1 --trace-dir out --sarif r.sarif --junit r.xml');
  assert.deepEqual(readdirSync(join(fabrics, 'out')), ['lost_credit.in.tb.v', 'lost_credit.in.vcd']);
  const [{ results }] = JSON.parse(readFileSync(join(fabrics, 'r.sarif'), 'utf8')).runs;
  assert.deepEqual(
    results.map(({ ruleId, locations }) => [ruleId, locations[0].physicalLocation.artifactLocation.uri]),
    [['deadlock', 'lost_credit.v']],
  );
  assert.match(
    readFileSync(join(fabrics, 'r.xml'), 'utf8'),
    /<testsuites name="weft" tests="4" failures="1" errors="0"/,
  );
});

test('a name with markup or a path in it stays text', () => {
  const folder = folderOf({
    'a.sv': 'module top (input clk, input x);\n  \\../<b>&x : assert property (@(posedge clk) x);\nendmodule\n',
  });
  assert.equal(weft(folder, 'prove --trace-dir out --junit r.xml').status, 1);
  assert.deepEqual(readdirSync(folder), ['a.sv', 'out', 'r.xml']);
  assert.equal(readdirSync(join(folder, 'out')).length, 2);
  assert.match(readFileSync(join(folder, 'r.xml'), 'utf8'), /name="\.\.\/&#60;b&#62;&#38;x"/);
});

test('shards merge into the whole report, and a missing one is refused', () => {
  for (const index of [1, 2]) {
    writeFileSync(
      join(fabrics, `${index}.json`),
      weft(fabrics, `prove --top fork_join --json --shard ${index}/2`).stdout,
    );
  }
  const { goals } = JSON.parse(weft(fabrics, 'merge 1.json 2.json --json').stdout);
  assert.deepEqual(
    goals.map(({ name, verdict }) => `${name} ${verdict}`),
    ['b1', 'b1', 'b2', 'b3', 'in'].map((name) => `${name} proved`),
  );
  assert.match(weft(fabrics, 'merge 1.json').stderr, /shard 2\/2/);
});

test('an exported model is read back with the same verdicts', () => {
  assert.equal(weft(fabrics, 'export --top lost_credit -P BUGGY=1 -o model.aig').status, 0);
  const { goals } = JSON.parse(weft(fabrics, 'prove model.aig --json').stdout);
  assert.deepEqual(
    goals.map(({ name, verdict }) => `${name} ${verdict}`),
    ['q proved', 'in refuted'],
  );
});

test('the graph of the fork and join has seven nodes', () => {
  const { nodes } = JSON.parse(weft(fabrics, 'graph --top fork_join --json').stdout);
  assert.equal(`${nodes.map(({ kind }) => kind).sort()}`, 'fork,join,queue,queue,queue,sink,source');
});

test('--watch runs again when an included file is replaced', async (context) => {
  const folder = folderOf({
    'a.v': '`include "op.vh"\nmodule top (input a, output y); assign y = `OP; endmodule',
    'op.vh': '`define OP a',
  });
  const child = spawn(process.execPath, [program, 'check', 'a.v', '--watch'], { cwd: folder });
  context.after(() => child.kill());
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  await once(child.stderr, 'data');
  writeFileSync(join(folder, 'op.new'), '`define OP a & ~y');
  renameSync(join(folder, 'op.new'), join(folder, 'op.vh'));
  while (!output.includes('1 error')) await once(child.stdout, 'data', { signal: AbortSignal.timeout(120_000) });
  assert.match(output, /top: 0 errors[\s\S]*unsafe-cycle/);
});

test('shards that were cut from different lists of goals do not merge', () => {
  writeFileSync(join(fabrics, 'a.json'), weft(fabrics, 'prove --top fork_join --json --shard 1/2').stdout);
  writeFileSync(join(fabrics, 'b.json'), weft(fabrics, 'prove --top fork_join --json --shard 2/2 --goal b*').stdout);
  const { status, stderr } = weft(fabrics, 'merge a.json b.json');
  assert.equal(status, 2);
  assert.match(stderr, /another list of goals/);
});

test('a merge keeps the parameter sets of one top apart', () => {
  const folder = folderOf({
    't.sv': 'module t #(N = 1) (input clk); p: assert property (@(posedge clk) N == 1 || $time == 0); endmodule',
    'weft.json': JSON.stringify({ tops: [1, 2].map((N) => ({ module: 't', parameters: { N } })) }),
  });
  writeFileSync(join(folder, 'r.json'), weft(folder, 'prove --json').stdout);
  const { goals } = JSON.parse(weft(folder, 'merge r.json --json').stdout);
  assert.deepEqual(
    goals.map(({ parameters, verdict }) => `${parameters.N} ${verdict}`),
    ['1 proved', '2 unknown'],
  );
});

test("a list of options adds to a folder's project", () => {
  const folder = folderOf({
    't.sv': 'module t (input clk);\n`ifdef A\n`ifdef B\nassert property (@(posedge clk) 0);\n`endif\n`endif\nendmodule',
    'weft.json': '{ "defines": { "A": 1 } }',
    'o.f': '+define+B',
  });
  assert.deepEqual([weft(folder, 'prove .').status, weft(folder, 'prove . -f o.f').status], [0, 1]);
});
