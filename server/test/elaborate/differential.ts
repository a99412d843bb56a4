import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Run, resetLevel } from './stimulus.ts';

export type Reference = 'icarus' | 'verilator';

export interface Comparison {
  /** Bits that both sides know, over all steps. */
  readonly compared: number;
  /** Bits that the reference knows, and that Weft lets take either value. */
  readonly undecided: number;
  /** The first bit that both sides know, and on which they differ. */
  readonly mismatch?: string;
  readonly firstUndecided?: string;
}

const binary = (bits: readonly boolean[]): string => bits.map(Number).reverse().join('');

/** A module that replays the run's inputs, and prints the watched signals in each step. */
function testbench(run: Run, folder: string): string {
  const { top, inputs, clocks, watched, steps } = run;
  const { name } = top;
  const widths = inputs.map((signal) => top.signals[signal].width);
  const total = widths.reduce((sum, width) => sum + width, 1);
  const lines = steps.map((step) => `${binary(step.ticks)}${binary(step.inputs.flat())}0`);
  writeFileSync(join(folder, `${name}.steps`), `${lines.join('\n')}\n`);
  // Resets start released, so that asserting them is an edge.
  const before = inputs.flatMap((signal, at) => {
    const level = widths[at] === 1 ? resetLevel(top.signals[signal].name) : undefined;
    return level === undefined ? steps[0].inputs[at] : [!level];
  });
  let offset = 1;
  const connections = top.ports.map((port) => {
    if (port.direction !== 'input') return `.\\${port.name} ()`;
    const bits = Array.from({ length: top.signals[port.signal].width }, (_, bit) => {
      const clock = clocks.findIndex(({ input }) => input?.signal === port.signal && input.bit === bit);
      return clock < 0 ? `given[${offset + bit}]` : `clocks[${clock}]`;
    });
    const isPlain = bits.every((bit) => bit.startsWith('given'));
    const value = isPlain ? `given[${offset} +: ${bits.length}]` : `{${bits.reverse().join(', ')}}`;
    offset += bits.length;
    return `.\\${port.name} (${value})`;
  });
  const idle = binary(clocks.map(({ hasLevel, edges }) => !hasLevel && edges[0] === 'negedge'));
  const pulsed = binary(clocks.map(({ hasLevel }) => !hasLevel));
  const shown = watched.map((signal) => `      $display("@${name} %b", dut.\\${top.signals[signal].name} );`);
  return `module bench_${name};
  reg [${total + clocks.length}:0] steps [0:${steps.length - 1}];
  reg [${total - 1}:0] given = ${total}'b${binary(before)}0;
  reg [${clocks.length}:0] clocks = 'b0${idle}, ticks;
  integer step;
  ${name} dut (${connections.join(', ')});
  initial begin
    $readmemb("${name}.steps", steps);
    for (step = 0; step < ${steps.length}; step = step + 1) begin
      #10 {ticks, given} = steps[step];
      #10;
${shown.join('\n')}
      #10 clocks = clocks ^ ticks;
      #10 clocks = clocks ^ (ticks & 'b0${pulsed});
    end
  end
endmodule
`;
}

function compare(run: Run, printed: readonly string[], reference: Reference): Comparison {
  const { top, watched, steps } = run;
  const expected = steps.length * watched.length;
  let [compared, undecided] = [0, 0];
  let firstUndecided: string | undefined;
  if (printed.length !== expected)
    return { compared, undecided, mismatch: `${reference} printed ${printed.length} of ${expected} values` };
  for (const [step, { values }] of steps.entries()) {
    for (const [at, ours] of values.entries()) {
      const theirs = printed[step * watched.length + at];
      const describe = (): string =>
        `step ${step}: ${top.signals[watched[at]].name} is ${ours} in Weft and ${theirs} in ${reference}`;
      if (theirs.length !== ours.length) return { compared, undecided, mismatch: describe() };
      for (let bit = 0; bit < ours.length; bit++) {
        if (theirs[bit] !== '0' && theirs[bit] !== '1') continue;
        if (ours[bit] === theirs[bit]) compared++;
        else if (ours[bit] !== 'x') return { compared, undecided, mismatch: describe() };
        else if (undecided++ === 0) firstUndecided = describe();
      }
    }
  }
  return { compared, undecided, firstUndecided };
}

/** The reference does not accept the sources, or the testbench around them. */
class Rejected extends Error {}

/** Why the reference refused to do this, if it did. */
export function rejectionOf(action: () => void): string | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof Rejected) return error.message;
    throw error;
  }
}

function execute(folder: string, command: string, args: readonly string[]): string {
  const result = spawnSync(command, args, {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 29 - 24,
    timeout: command === 'vvp' ? 30_000 : undefined,
  });
  if (result.error) throw result.error;
  if (result.status === 0) return result.stdout;
  const lines = (result.stderr + result.stdout).split('\n');
  throw new Rejected(lines.find((line) => /error|sorry/i.test(line)) ?? lines[0]);
}

const verilatorOptions = ['-Wno-fatal', '-Wno-lint', '-Wno-style', '--timing', '--timescale', '1ns/1ps'];

function withBenches<Result>(runs: readonly Run[], action: (folder: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), 'weft-differential-'));
  try {
    const instances = runs.map(({ top }) => `  bench_${top.name} ${top.name}_bench ();\n`).join('');
    const end = 40 * Math.max(...runs.map((run) => run.steps.length)) + 10;
    const all = `module benches;\n${instances}  initial #${end} $finish;\nendmodule\n`;
    writeFileSync(
      join(folder, 'benches.v'),
      `\`timescale 1ns/1ps\n${runs.map((run) => testbench(run, folder)).join('')}${all}`,
    );
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Throws `Rejected` if Verilator could not build this run's testbench. */
export function lintBench(run: Run, sources: readonly string[]): void {
  withBenches([run], (folder) =>
    execute(folder, 'verilator', [
      '--lint-only',
      ...verilatorOptions,
      '--top-module',
      'benches',
      ...sources,
      'benches.v',
    ]),
  );
}

/** Throws `Rejected` if Verilator finds an error in the module. */
export function lintModule(name: string, sources: readonly string[]): void {
  const strict = ['-Werror-USERERROR', '-Werror-USERFATAL'];
  execute(tmpdir(), 'verilator', ['--lint-only', ...verilatorOptions, ...strict, '--top-module', name, ...sources]);
}

/** Replays the runs in another simulator, all in one build. `sources` are its arguments: files, `-I` and `-D`. */
export function compareRuns(runs: readonly Run[], sources: readonly string[], reference: Reference): Comparison[] {
  const output = withBenches(runs, (folder) => {
    if (reference === 'icarus') {
      const compile = (generation: string): string =>
        execute(folder, 'iverilog', [
          generation,
          '-gstrict-expr-width',
          '-s',
          'benches',
          '-o',
          'benches',
          ...sources,
          'benches.v',
        ]);
      // Much Verilog borrows a little from SystemVerilog.
      if (rejectionOf(() => compile('-g2005'))) compile('-g2012');
      return execute(folder, 'vvp', ['-n', 'benches']);
    }
    const build = ['--binary', '--x-assign', '0', '--x-initial', '0', '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
    execute(folder, 'verilator', [...build, ...verilatorOptions, '--top-module', 'benches', ...sources, 'benches.v']);
    return execute(folder, join(folder, 'obj_dir/Vbenches'), []);
  });
  const printed = new Map(runs.map(({ top }): [string, string[]] => [top.name, []]));
  for (const [, name, bits] of output.matchAll(/^@(\S+) (\S+)$/gm)) printed.get(name)?.push(bits);
  return runs.map((run) => compare(run, printed.get(run.top.name) ?? [], reference));
}
