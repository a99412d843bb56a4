import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { after, before, test } from 'node:test';
import { Editor, folderWith } from './client.ts';
import { fabrics, loop } from './designs.ts';

let editor: Editor;
before(async () => {
  editor = await Editor.start(
    folderWith({ ...fabrics, 'link.v': loop, 'bench.v': 'module bench; link dut (); initial $unknown; endmodule' }),
  );
});
after(() => editor.stop());

const topLens = async (file: string): Promise<string> => (await editor.lensTitles(file))[0];

test('a loop under a testbench is reported on opening, withdrawn by an edit, and judged again on saving', async () => {
  await editor.open('link.v');
  await editor.settle();
  assert.deepEqual(
    [...editor.tops.values()].map(({ title }) => title),
    ['link'],
  );
  const [found] = editor.diagnostics('link.v');
  assert.equal(found.code, 'unsafe-cycle');
  assert.ok([2, 3].includes(found.range.start.line));
  assert.ok(found.relatedInformation?.length);

  await editor.replace('link.v', 'module', '\nmodule');
  await editor.settle();
  assert.deepEqual(editor.codes('link.v'), []);
  await editor.save('link.v');
  await editor.settle();
  assert.equal(editor.diagnostics('link.v')[0].range.start.line, found.range.start.line + 1);
});

test('a syntax error shows without saving, and goes when it is mended', async () => {
  await editor.replace('link.v', 'valid, ready;', 'valid, ready');
  await editor.settle();
  assert.deepEqual(editor.codes('link.v'), ['syntax-error']);
  await editor.replace('link.v', 'valid, ready', 'valid, ready;');
  await editor.settle();
  assert.deepEqual(editor.codes('link.v'), ['unsafe-cycle']);
});

test('the quick fix waives a loop', async () => {
  const fixes = await editor.actions(
    'link.v',
    editor.text('link.v').split('\n')[editor.diagnostics('link.v')[0].range.start.line],
  );
  await editor.apply(fixes[0].edit);
  await editor.settle();
  assert.deepEqual(editor.codes('link.v'), []);
  assert.deepEqual(
    editor.diagnostics('link.v', 4).map(({ code }) => code),
    ['waived'],
  );
});

test('a queue has its invariant in a hover, and a plain instance has none', async () => {
  await editor.open('fork_join.v');
  await editor.settle();
  assert.match(await editor.hover('fork_join.v', 'b3 (clk'), /b1 \+ b2 = b3/);
  assert.doesNotMatch(await editor.hover('fork_join.v', 'split ('), /b1 \+ b2/);
});

test('the lens on a queue proves that queue alone, and the lens on the top proves the rest', async () => {
  await editor.click('fork_join.v', /^Prove b2$/);
  const titles = await editor.lensTitles('fork_join.v');
  assert.ok(titles.includes('✓ b2: proved') && titles.includes('Prove b3'), `${titles}`);
  assert.match(titles[0], /^… liveness: .*not run/);

  await editor.click('fork_join.v', /liveness/);
  assert.equal(await topLens('fork_join.v'), '✓ liveness: 5 proved');
  assert.match(await editor.hover('fork_join.v', 'b3 (clk'), /\*\*proved\*\*.*assuming/);
  await editor.settle();
  const kinds = editor.progress.map(({ value }) => value.kind);
  assert.deepEqual(
    kinds.filter((kind) => kind !== 'report'),
    ['begin', 'end', 'begin', 'end'],
  );
});

test('an edit of any file of the design makes its verdicts stale, and undoing it brings them back', async () => {
  await editor.replace('link.v', 'have &', 'have |');
  assert.equal(await topLens('fork_join.v'), '✓ liveness: 5 proved');
  await editor.open('xmas.v');
  await editor.replace('xmas.v', 'count != 0', 'count > 1');
  assert.match(await topLens('fork_join.v'), /stale/);
  assert.doesNotMatch(await editor.hover('fork_join.v', 'b3 (clk'), /proved|b1 \+ b2/);
  await editor.replace('xmas.v', 'count > 1', 'count != 0');
  assert.equal(await topLens('fork_join.v'), '✓ liveness: 5 proved');
  await editor.close('xmas.v');
});

test('a new sidecar or define makes verdicts stale, though no text of the design changed', async () => {
  const changes = {
    'more.vann': 'annotate blackbox; module xjoin; endannotate',
    'weft.json': '{ "defines": { "FAST": "1" } }',
  };
  for (const [name, text] of Object.entries(changes)) {
    await editor.changeOnDisk(name, 'created', text);
    await editor.settle();
    assert.match(await topLens('fork_join.v'), /stale/, name);
    await editor.changeOnDisk(name, 'deleted');
    await editor.settle();
    assert.equal(await topLens('fork_join.v'), '✓ liveness: 5 proved', name);
  }
});

test('a proof that an edit overtakes is stale when it arrives', async () => {
  const started = editor.progress.length;
  const proof = editor.click('fork_join.v', /liveness/);
  await editor.untilProgress(started, 'report');
  await editor.replace('fork_join.v', 'b2_od ^ b3_od', 'b2_od | b3_od');
  await proof;
  assert.match(await topLens('fork_join.v'), /stale/);
});

test('with a parameter set, the deadlock is an error with its waits, and has a trace to play', async () => {
  await editor.open('virtual_channels.v');
  await editor.settle();
  const { id } = editor.top('paired_channels');
  await editor.request('weft/setParameters', { top: id, parameters: { CREDITS: '3' } });
  await editor.execute('weft.server.prove', { top: id, goals: ['s.buffer'] });
  await editor.settle();
  const deadlock = editor.diagnostics('virtual_channels.v').find(({ code }) => code === 'deadlock');
  assert.equal(deadlock?.range.start.line, editor.place('virtual_channels.v', 'buffer (clk').position.line);
  assert.ok(deadlock.relatedInformation?.length);
  assert.ok((await editor.lensTitles('virtual_channels.v')).includes('Play the deadlock'));

  const view = await editor.request('weft/view', { top: id });
  assert.equal(view.fabric?.nodes.filter(({ kind }) => kind === 'queue').length, 11);
  assert.notEqual(
    view.traces[view.goals.find(({ verdict }) => verdict === 'refuted')?.trace ?? -1].loopStart,
    undefined,
  );
  const report = `${await editor.execute('weft.server.report', { top: id })}`;
  assert.match(readFileSync(report, 'utf8'), /paired_channels \(CREDITS=3\)/);
  rmSync(dirname(report), { recursive: true });
});

test('the instance tree picks which instance a hover speaks of', async () => {
  const top = editor.top('paired_channels').id;
  const children = await editor.request('weft/instances', { parent: { top, path: ['s'] } });
  assert.deepEqual(
    children.map(({ name }) => name),
    ['a', 'b', 'share', 'buffer', 'route'],
  );
  assert.match(
    await editor.hover('virtual_channels.v', 'credit  (clk'),
    /Queue `s\.a\.credit`[\s\S]*Queue `s\.b\.credit`/,
  );

  await editor.request('weft/selectInstance', { instance: { top, path: ['s', 'b'] } });
  const hover = await editor.hover('virtual_channels.v', 'credit  (clk');
  assert.match(hover, /Queue `s\.b\.credit`/);
  assert.doesNotMatch(hover, /Queue `(s\.a|g\[0\])/);
  assert.match(
    await editor.hover('virtual_channels.v', 'CREDITS, 1) credit'),
    /\b3\b[\s\S]*paired_channels\.s\.b|paired_channels\.s\.b[\s\S]*\b3\b/,
  );
});

test('a module below a top can be made a top itself', async () => {
  const earlierMessages = editor.messages.length;
  await editor.click('virtual_channels.v', /^Use as top$/);
  await editor.settle();
  assert.ok(editor.top('vc_lane').goals.some(({ name }) => name === 'credit'));
  await editor.click('virtual_channels.v', /^Stop using as top$/);
  await editor.settle();
  assert.throws(() => editor.top('vc_lane'));
  assert.deepEqual(editor.messages.slice(earlierMessages), []);
});
