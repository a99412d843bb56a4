import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { Editor, folderWith, until } from './client.ts';
import { endless, fabrics, loop, withoutAnnotations } from './designs.ts';

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Resolves once the engines are at work. */
async function startEndlessProof(editor: Editor): Promise<{ ended: Promise<unknown>; token: string }> {
  const started = editor.progress.length;
  const ended = editor.click('endless.sv', /^Prove properties$/);
  return { ended, token: await editor.untilProgress(started, 'report') };
}

test('a proof holds up nothing, and can be cancelled, lost, or outlive no server', async (context) => {
  const editor = await Editor.start(folderWith({ 'endless.sv': endless, 'link.v': loop }), {
    settings: { timeout: 600 },
  });
  context.after(() => editor.server.kill());
  await editor.open('endless.sv');

  const cancelled = await startEndlessProof(editor);
  await editor.open('link.v');
  await until('the loop', () => editor.codes('link.v').includes('unsafe-cycle'));
  assert.equal(editor.top('endless').activity, 'proving');
  await editor.connection.sendNotification('window/workDoneProgress/cancel', { token: cancelled.token });
  await cancelled.ended;
  await editor.settle();
  assert.deepEqual(
    editor.top('endless').goals.map(({ verdict }) => verdict),
    [undefined],
  );
  assert.deepEqual(editor.messages, []);

  const lost = await startEndlessProof(editor);
  for (const pid of (await editor.request('weft/processes', {})).analysts) process.kill(pid, 'SIGKILL');
  await lost.ended;
  assert.match(editor.messages.join(), /could not prove endless: the analysis process stopped/);

  const orphaned = await startEndlessProof(editor);
  orphaned.ended.catch(() => undefined);
  const { analysts } = await editor.request('weft/processes', {});
  assert.ok(analysts.some(isRunning));
  editor.server.kill('SIGKILL');
  await until('the analysis processes to end', () => !analysts.some(isRunning), 20);
});

test('a process that runs out of memory is reported, and the next design is still checked', async (context) => {
  const huge =
    'module huge (input [31:0] a); for (genvar i = 0; i < 60000; i++) begin : g wire [31:0] w = a + i, x = w ^ a, y = x - i, z = y & w; end endmodule';
  const settings = { memoryLimit: 64, engine: 'fastest' };
  const editor = await Editor.start(folderWith({ 'huge.sv': huge, 'link.v': loop }), { settings });
  context.after(() => editor.stop());
  await editor.open('huge.sv');
  await editor.open('link.v');
  await editor.settle();
  assert.equal(editor.messages.length, 2);
  assert.match(editor.messages[0], /weft\.engine must be one of/);
  assert.match(editor.messages[1], /could not check huge: the analysis needed more than 64 MB/);
  assert.deepEqual(editor.codes('link.v'), ['unsafe-cycle']);
});

test('folders are separate designs, which follow renamed, deleted and unsaved files', async (context) => {
  const top = 'module top (input a, output y); wire w; gate g (.a(a), .b(w), .y(w)); assign y = w; endmodule\n';
  const gate = (body: string): string => `module gate (input a, b, output y); assign y = ${body}; endmodule\n`;
  const files = { 'one/top.v': top, 'one/lib/gate.v': gate('a & ~b'), 'two/top.v': top, 'two/gate.v': gate('a') };
  const editor = await Editor.start(folderWith(files), { roots: ['one', 'two'] });
  context.after(() => editor.stop());
  const codesIn = async (...names: string[]): Promise<unknown[]> => {
    await editor.settle();
    return names.flatMap((name) => editor.codes(name));
  };
  await editor.open('one/top.v');
  await editor.open('two/top.v');
  assert.deepEqual(await codesIn('one/top.v', 'one/lib/gate.v'), ['unsafe-cycle']);
  assert.deepEqual(await codesIn('two/top.v', 'two/gate.v'), []);

  await editor.changeOnDisk('one/lib', 'deleted');
  assert.deepEqual(await codesIn('one/top.v', 'one/lib/gate.v'), ['unknown-module']);
  await editor.changeOnDisk('one/renamed.v', 'created', gate('a & ~b'));
  assert.deepEqual(await codesIn('one/top.v', 'one/renamed.v'), ['unsafe-cycle']);
  await editor.changeOnDisk('one/renamed.v', 'changed', gate('a'));
  assert.deepEqual(await codesIn('one/top.v', 'one/renamed.v'), []);

  await editor.open('untitled:Untitled-1', loop);
  assert.deepEqual(await codesIn('untitled:Untitled-1'), ['unsafe-cycle']);
  await editor.close('untitled:Untitled-1');
  assert.deepEqual(await codesIn('untitled:Untitled-1'), []);

  const event = { added: [], removed: [{ name: 'two', uri: editor.uri('two') }] };
  await editor.close('two/top.v');
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', { event });
  await editor.settle();
  assert.deepEqual(
    [...editor.tops.values()].map(({ location }) => location?.uri),
    [editor.uri('one/top.v')],
  );
  assert.deepEqual(editor.messages, []);
});

test('the server watches for an editor that cannot, and quick fixes write what it inferred', async (context) => {
  const folder = folderWith({ 'fork_join.v': withoutAnnotations(fabrics['fork_join.v']) });
  const editor = await Editor.start(folder, { watches: false, settings: { proveOnSave: 'all' } });
  context.after(() => editor.stop());
  await editor.open('fork_join.v');
  await until('the missing modules', () => editor.codes('fork_join.v').includes('unknown-module'));
  writeFileSync(editor.path('xmas.v'), withoutAnnotations(fabrics['xmas.v']));
  await until('the hint', () =>
    editor.diagnostics('fork_join.v', 4).some(({ code }) => code === 'inferred-environment'),
  );

  const fixes = await editor.actions('fork_join.v', 'fork_join #');
  await editor.apply(fixes.find(({ title }) => /sidecar/.test(title))?.edit);
  await editor.settle();
  assert.match(editor.text('xmas.vann'), /annotate queue;/);
  assert.deepEqual(editor.diagnostics('fork_join.v', 4), []);
  assert.equal((await editor.lensTitles('fork_join.v'))[0], '✓ liveness: 5 proved');
});
