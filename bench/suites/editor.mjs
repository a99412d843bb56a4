// The language server as an editor meets it. Times run from a message to its answer; memory is resident size.
import { execFileSync } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { Editor, folderWith, until } from '../../server/test/editor/client.ts';
import { endless, fabrics } from '../../server/test/editor/designs.ts';
import { showSeconds } from '../harness.mjs';

const [FILES, STAGES_PER_FILE, FAN_OUT] = [500, 39, 5];

function stageText(index) {
  const input = index === 0 ? 'in_data' : `stage${index - 1}`;
  return `  logic [W-1:0] stage${index}, next${index};
  // Stage ${index} mixes its input with its own state.
  always_comb begin
    next${index} = mode == defs::HOLD ? stage${index} : ${input} ^ (stage${index} << ${1 + (index % 3)});
  end
  always_ff @(posedge clk) begin
    if (rst) stage${index} <= \`RESET_VALUE;
    else if (in_valid) stage${index} <= next${index};
  end

`;
}

/** Modules in trees of thirty-one, with a header and a package that all of them use. */
function largeWorkspace() {
  const files = {
    'include/reset.svh': "`define RESET_VALUE '0\n",
    'defs.sv': 'package defs;\n  typedef enum logic [1:0] { RUN, HOLD } mode_t;\nendpackage\n',
  };
  for (let index = 0; index < FILES; index++) {
    const place = index % 31;
    const children = Array.from(
      { length: place < 6 ? FAN_OUT : 0 },
      (_, child) => index - place + place * FAN_OUT + child + 1,
    );
    files[`rtl/part${Math.floor(index / 31)}/block${index}.sv`] = `\`include "reset.svh"
module block${index} #(parameter W = 8) (
  input  logic clk, rst, in_valid,
  input  defs::mode_t mode,
  input  logic [W-1:0] in_data,
  output logic [W-1:0] out_data
);
${Array.from({ length: STAGES_PER_FILE }, (_, stage) => stageText(stage)).join('')}${children
  .filter((child) => child < FILES)
  .map((child) => `  block${child} #(W) u${child} (.clk, .rst, .in_valid, .mode, .in_data, .out_data());\n`)
  .join('')}  assign out_data = stage${STAGES_PER_FILE - 1};
endmodule
`;
  }
  return files;
}

function ps(field, pids) {
  return execFileSync('ps', ['-o', `${field}=`, '-p', pids.join(',')], { encoding: 'utf8' })
    .trim()
    .split(/\s+/);
}

async function megabytes(editor) {
  const { server, analysts } = await editor.request('weft/processes', {});
  return ps('rss', [server, ...analysts]).reduce((sum, size) => sum + size / 1024, 0);
}

async function timed(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

const within = (work, seconds, target) => ({
  work,
  measured: showSeconds(seconds),
  target: `${target} s`,
  met: seconds <= target,
});

async function latencyRow(what, editor, file, ask) {
  const times = [];
  for (let round = 0; round < 200; round++) {
    // Every other request follows a keystroke, so that it must parse again.
    if (round % 2 === 0) await editor.replace(file, '// Stage 0', '// Stage 0.');
    times.push(await timed(() => ask(`next${round % STAGES_PER_FILE};\n  end`)));
    await pause(20);
  }
  const milliseconds = 1000 * times.sort((a, b) => a - b)[Math.floor(0.95 * times.length)];
  const work = `${what} while typing and proving, 95th percentile`;
  return { work, measured: `${milliseconds.toFixed(0)} ms`, target: '50 ms', met: milliseconds <= 50 };
}

async function responsiveness(editor, file) {
  await editor.open('endless.sv');
  const started = editor.progress.length;
  const proof = editor.click('endless.sv', /^Prove properties$/);
  await editor.untilProgress(started, 'report');
  const complete = async (needle) => {
    const list = await editor.connection.sendRequest('textDocument/completion', editor.place(file, needle));
    if ((list.items ?? list).length === 0) throw new Error('No completions');
  };
  const rows = [
    await latencyRow('Hover', editor, file, (needle) => editor.hover(file, needle)),
    await latencyRow('Completion', editor, file, complete),
  ];
  const cancelling = await timed(() => Promise.all([editor.execute('weft.server.cancel'), proof]));
  return [...rows, within('Cancel a proof, until its process has stopped work', cancelling, 1)];
}

/** The least size in a stretch of rounds leaves out garbage that is yet to be collected. */
async function memoryRow(editor, file) {
  await editor.open('fork_join.v');
  const sizes = [];
  for (let round = 0; round < 200; round++) {
    for (let edit = 0; edit < 9; edit++) {
      await editor.replace(
        file,
        edit % 2 === 0 ? '// Stage 1 ' : '// Stage 2 ',
        edit % 2 === 0 ? '// Stage 1  ' : '// Stage 2  ',
      );
      await editor.hover(file, 'next3;');
    }
    await editor.replace(
      'fork_join.v',
      /DEPTH = \d+, parameter W = \d+/.exec(editor.text('fork_join.v'))[0],
      `DEPTH = ${2 + (round % 4)}, parameter W = ${1 + (round >> 2)}`,
    );
    await editor.save('fork_join.v');
    const [top] = await editor.click('fork_join.v', /liveness/);
    if (!top.goals.every(({ verdict, isStale }) => verdict === 'proved' && !isStale)) throw new Error('A proof failed');
    sizes.push(await megabytes(editor));
  }
  const [early, late] = [sizes.slice(50, 100), sizes.slice(150)].map((stretch) => Math.min(...stretch));
  const measured = `${early.toFixed(0)} MB in the second quarter, ${late.toFixed(0)} MB in the last`;
  return { work: 'Memory over 2,000 edits and 200 proofs', measured, target: 'within 10%', met: late <= 1.1 * early };
}

async function largeWorkspaceRows() {
  const files = largeWorkspace();
  const lines = Object.values(files).reduce((sum, text) => sum + text.split('\n').length - 1, 0);
  const folder = folderWith({ ...files, ...fabrics, 'endless.sv': endless });
  const file = 'rtl/part3/block94.sv';
  let editor;
  const firstHover = await timed(async () => {
    editor = await Editor.start(folder, { settings: { timeout: 600 } });
    await editor.open(file);
    if (!(await editor.hover(file, 'next3;'))) throw new Error('No hover');
  });
  // Lenses wait for the tops, which wait for the whole index.
  const indexed = firstHover + (await timed(() => editor.lenses(file)));
  await editor.settle();
  const size = await megabytes(editor);
  const rows = [
    within(`${lines.toLocaleString('en')} lines: from starting the server to the first hover`, firstHover, 1),
    within('The same, to the full index', indexed, 10),
    {
      work: 'Memory of all processes after that and a check',
      measured: `${size.toFixed(0)} MB`,
      target: '500 MB',
      met: size <= 500,
    },
    ...(await responsiveness(editor, file)),
    await memoryRow(editor, file),
  ];
  await editor.stop();
  return rows;
}

async function reproveRow() {
  const file = 'virtual_channels.v';
  const editor = await Editor.start(
    folderWith({ ...fabrics, [file]: fabrics[file].replace('STAGES = 1', 'STAGES = 80') }),
  );
  await editor.open(file);
  const { id } = await until('the top', () =>
    [...editor.tops.values()].find(({ title }) => title === 'virtual_channels'),
  );
  const prove = async () => {
    const [{ goals }] = await editor.execute('weft.server.prove', { top: id });
    if (goals.length < 880 || !goals.every(({ verdict, isStale }) => verdict === 'proved' && !isStale))
      throw new Error('A proof failed');
  };
  await prove();
  const times = [];
  for (let round = 0; round < 3; round++) {
    await editor.settle();
    await editor.replace(file, '  genvar i;', `  wire spare${round} = a_valid;\n  genvar i;`);
    times.push(await timed(() => editor.save(file).then(prove)));
  }
  await editor.stop();
  return within('880 queues: edit the top module, save, prove again (median of 3)', times.sort((a, b) => a - b)[1], 1);
}

export default async function editorSuite() {
  return [...(await largeWorkspaceRows()), await reproveRow()];
}
