// Whole runs of `weft check`: against Yosys, at ten times the size, with a deep memory, and on input past a limit.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpus, median, scratchFile, showSeconds, timeCommand, timeWeft } from '../harness.mjs';

const shown = ({ seconds, megabytes }) => `${showSeconds(seconds)}, ${megabytes.toFixed(0)} MB`;

function check(args, expected = []) {
  const run = median(3, () => timeWeft(['check', ...args]));
  const errors = run.report.diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
  if (errors.join() !== expected.join()) throw new Error(`weft check ${args.join(' ')} reports [${errors}]`);
  return run;
}

/** Copies of a file in one file, each with its own module names, under a top that instantiates each `picorv32`. */
function copiesOf(file, count) {
  const text = readFileSync(file, 'utf8');
  const copies = Array.from({ length: count }, (_, copy) => text.replace(/\bpicorv32/g, `core${copy}`));
  const inputs = 'input clk, resetn, mem_ready, pcpi_wr, pcpi_wait, pcpi_ready, input [31:0] mem_rdata, pcpi_rd, irq';
  const connections = inputs.match(/\b(?!input)[a-z]\w*/g).map((name) => `.${name}(${name})`);
  const instances = copies.map((_, copy) => `  core${copy} u${copy}(${connections});\n`);
  return scratchFile(`cores${count}.v`, `${copies.join('')}module cores(${inputs});\n${instances.join('')}endmodule\n`);
}

function corpusRows() {
  const core = join(corpus, 'picorv32/picorv32.v');
  const ours = check([core, '--top', 'picorv32']);
  const yosys = median(3, () => timeCommand('yosys', ['-q', '-p', `read_verilog ${core}; prep -top picorv32`]));
  if (yosys.status !== 0) throw new Error(yosys.stderr);
  const [one, ten] = [1, 10].map((count) => check([copiesOf(core, count), '--top', 'cores']));
  const fifo = check([join(corpus, 'verilog-axis/rtl/axis_fifo.v'), '-P', 'DEPTH=65536']);
  return [
    {
      work: '`weft check` on picorv32',
      measured: shown(ours),
      target: `Yosys's \`read_verilog; prep\`: ${showSeconds(yosys.seconds)}`,
      met: ours.seconds <= yosys.seconds,
    },
    {
      work: 'The same on ten renamed copies, 30,000 lines',
      measured: shown(ten),
      target: `ten times one copy, which takes ${shown(one)}`,
      met: ten.seconds <= 10 * one.seconds && ten.megabytes <= 10 * one.megabytes,
    },
    {
      work: '`weft check` on `axis_fifo` with `DEPTH=65536`',
      measured: shown(fifo),
      target: '2 s, 500 MB',
      met: fifo.seconds < 2 && fifo.megabytes < 500,
    },
  ];
}

export default async function language() {
  const rom = `module rom(input [15:0] at, output [31:0] word);
  reg [31:0] words [0:65535];
  integer i;
  initial for (i = 0; i < 65536; i = i + 1) words[i] = i * i;
  assign word = words[at];
endmodule`;
  const endless = 'module endless; integer i; initial for (i = 0; i < 1 << 30; i = i + 1) ; endmodule';
  return [
    ...(corpus ? corpusRows() : [{ work: 'picorv32 and `axis_fifo`', measured: 'not run: set CORPUS' }]),
    {
      work: '`weft check` on a memory of 65,536 words that a loop fills',
      measured: shown(check([scratchFile('rom.v', rom)])),
    },
    {
      work: 'Refusing a loop of 2³⁰ iterations',
      measured: shown(check([scratchFile('endless.v', endless)], ['limit-exceeded'])),
    },
  ];
}
