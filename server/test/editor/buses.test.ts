import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Editor, example, folderWith } from './client.ts';
import { fabrics } from './designs.ts';

const PRIORITY = `module priority_mux (input clk, a_valid, b_valid, output a_ready, b_ready, out_valid, input out_ready);
  assign out_valid = a_valid || b_valid, a_ready = out_ready, b_ready = out_ready && !a_valid;
endmodule`;

let editor: Editor;
before(async () => {
  const channels = example('fabrics/virtual_channels.v').replaceAll('CREDITS = 2', 'CREDITS = 3');
  const files = { 'xmas.v': fabrics['xmas.v'], 'channels.v': channels, 'mux.v': PRIORITY };
  editor = await Editor.start(folderWith({ ...files, 'splitter.v': example('buses/read_splitter.v') }));
});
after(() => editor.stop());

async function proved(file: string, top: string) {
  await editor.open(file);
  await editor.settle();
  await editor.execute('weft.server.prove', { top: editor.top(top).id });
  await editor.settle();
  return editor.diagnostics(file, 1);
}

test('a hover on any signal of a bus tells what is assumed and what is checked', async () => {
  await editor.open('splitter.v');
  await editor.settle();
  const hover = await editor.hover('splitter.v', 's_araddr,');
  assert.match(
    hover,
    /AXI\W+Lite subordinate\*\* `s`.*Assumed:.*keeps the rules.*Checked:.*each read on `s` is answered/s,
  );
  assert.match(await editor.hover('splitter.v', 'm_rdata,'), /manager\*\* `m\[0\]`.*Likewise `m\[1\]`/s);
  assert.doesNotMatch(await editor.hover('splitter.v', 'open_reads,'), /Assumed/);
});

test('one deadlock is one entry in Problems, with its other goals as related places', async () => {
  const [entry, ...others] = await proved('channels.v', 'paired_channels');
  assert.deepEqual(others, []);
  assert.equal(entry.code, 'deadlock');
  assert.match(entry.message, /The same deadlock stops .* and \d+ more/s);
});

test('starvation is called starvation, under its released code', async () => {
  const [entry] = await proved('mux.v', 'priority_mux');
  assert.equal(entry.code, 'deadlock');
  assert.match(entry.message, /`b` starves/);
});
