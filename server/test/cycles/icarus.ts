import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Design } from '../../src/circuit/netlist.ts';
import { acyclicVerilog } from '../../src/report/acyclic-verilog.ts';

export function withFile<Result>(text: string, use: (file: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), 'weft-cycles-'));
  try {
    writeFileSync(join(folder, 'design.v'), text);
    return use(join(folder, 'design.v'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The lines that the text prints. */
export function simulate(text: string): string[] {
  return withFile(text, (file) => {
    execFileSync('iverilog', ['-o', `${file}.vvp`, file]);
    return execFileSync('vvp', ['-n', `${file}.vvp`], { encoding: 'utf8', timeout: 60_000 })
      .trim()
      .split('\n');
  });
}

/** For modules `m0`, `m1`, … with an input `i` and an output `o`: by module and input, the bits of `o`, lowest first. */
export function truthTables(modules: readonly string[], inputs: number, widths: readonly number[]): string[][][] {
  const bench = `module bench;
    reg [${inputs - 1}:0] i;
    ${widths.map((width, at) => `wire [${width - 1}:0] o${at}; m${at} u${at} (i, o${at});`).join('\n')}
    initial begin
      i = 0;
      repeat (${2 ** inputs}) begin
        #1 $display("${widths.map(() => '%b').join(' ')}", ${widths.map((_, at) => `o${at}`).join(', ')});
        i = i + 1;
      end
    end
  endmodule`;
  const rows = simulate([...modules, bench].join('\n')).map((line) => line.split(' '));
  return widths.map((_, at) => rows.map((row) => [...row[at]].reverse()));
}

export function exported(design: Design): string {
  const result = acyclicVerilog(design);
  if ('problem' in result) throw new Error(result.problem.message);
  return result.text;
}
