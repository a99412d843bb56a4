// Simulates every module of some RTL in Weft and in another simulator, on the same random inputs, cycle by cycle.
//   node --import tsx scripts/differential.ts [--steps N] [--seed N] [--only REGEX] FOLDER-or-FILE… [-I DIR] [-D NAME]
// Verilog goes to Icarus. SystemVerilog, and what Icarus rejects or simulates differently, goes to Verilator.
import { Elaborator } from '../server/src/elaborate/elaborator.ts';
import { projectOfArguments } from '../server/src/workspace/configuration.ts';
import { isSource } from '../server/src/workspace/project.ts';
import { Workspace } from '../server/src/workspace/workspace.ts';
import {
  type Comparison,
  compareRuns,
  lintBench,
  lintModule,
  rejectionOf,
} from '../server/test/elaborate/differential.ts';
import { type Run, resetLevel, runInWeft } from '../server/test/elaborate/stimulus.ts';

const MOST_MEMORY_BITS = 2 ** 19;
const MODULES_PER_BUILD = 32;

const args = process.argv.slice(2);
const option = (name: string): string | undefined =>
  args.includes(name) ? args.splice(args.indexOf(name), 2)[1] : undefined;
const steps = Number(option('--steps') ?? 500);
const seed = Number(option('--seed') ?? 1);
const only = new RegExp(option('--only') ?? '');

const project = projectOfArguments(args, process.cwd());
const workspace = new Workspace(project);
const elaborator = new Elaborator(workspace);
const items = (file: string) => workspace.units.unit(file).items;
const hasPackage = (file: string): boolean => items(file).some((item) => item.kind === 'package');
const files = project.files
  .filter(isSource)
  .sort((first, second) => Number(hasPackage(second)) - Number(hasPackage(first)));
const options = [
  ...project.includeDirectories.map((folder) => `-I${folder}`),
  ...Object.entries(project.defines).map(([name, value]) => `-D${name}=${value}`),
];
const counts = { alike: 0, different: 0, skipped: 0, bits: 0, undecided: 0 };

function skip(name: string, reason: string): undefined {
  counts.skipped++;
  console.log(`skipped   ${name}: ${reason}`);
}

function record({ top }: Run, { compared, undecided, mismatch }: Comparison): void {
  if (!mismatch && compared === 0) skip(top.name, 'no bit is known on both sides');
  else {
    counts[mismatch ? 'different' : 'alike']++;
    counts.bits += compared;
    counts.undecided += undecided;
    console.log(
      mismatch
        ? `DIFFERENT ${top.name}: ${mismatch}`
        : `alike     ${top.name}: ${compared} bits, ${undecided} left open by Weft`,
    );
  }
}

/** Icarus never runs an `always @*` that reads nothing, and takes the `else` on the X that this leaves. */
function settledByIcarus(run: Run, sources: readonly string[]): boolean {
  let result: Comparison | undefined;
  rejectionOf(() => {
    [result] = compareRuns([run], sources, 'icarus');
  });
  if (result?.mismatch) console.log(`retried   ${run.top.name}: ${result.mismatch}`);
  else if (result) record(run, result);
  return result !== undefined && !result.mismatch;
}

/** Returns the run if it is left for Verilator. */
function examine(name: string, sources: readonly string[]): Run | undefined {
  const design = elaborator.elaborate(name);
  const error = design.diagnostics.find(({ severity }) => severity === 'error');
  if (error) {
    if (rejectionOf(() => lintModule(name, sources))) return skip(name, `both tools reject it: ${error.message}`);
    counts.different++;
    console.log(`DIFFERENT ${name}: only Weft rejects it: ${error.message}`);
    return undefined;
  }
  if (design.modules.some((module) => module.memories.some(({ width, depth }) => width * depth > MOST_MEMORY_BITS))) {
    return skip(name, 'a memory is too large to simulate bit by bit');
  }
  const run = runInWeft(design, steps, seed);
  if (run.clocks.some((clock) => resetLevel(clock.name) !== undefined && !/cl(oc)?k/i.test(clock.name))) {
    return skip(name, 'a reset is used as a clock, so a simulator would race');
  }
  if (!sources.some((source) => source.endsWith('.sv')) && settledByIcarus(run, sources)) return undefined;
  const rejection = rejectionOf(() => lintBench(run, sources));
  return rejection ? skip(name, `Verilator says: ${rejection}`) : run;
}

function sourcesOf(modules: readonly string[]): string[] {
  const used = new Set(modules.flatMap((name) => workspace.filesOf(name)));
  return [...options, ...files.filter((file) => used.has(file))];
}

/** Verilator's builds are slow, so one serves many modules. If it fails, halving finds the module at fault. */
function settleByVerilator(runs: readonly Run[]): void {
  const rejection = rejectionOf(() => {
    const results = compareRuns(runs, sourcesOf(runs.map((run) => run.top.name)), 'verilator');
    for (const [at, run] of runs.entries()) record(run, results[at]);
  });
  if (!rejection) return;
  const half = runs.length >> 1;
  if (half === 0) skip(runs[0].top.name, `Verilator's build says: ${rejection}`);
  else [runs.slice(0, half), runs.slice(half)].forEach(settleByVerilator);
}

const names = files.flatMap((file) => items(file).flatMap((item) => (item.kind === 'module' ? item.name.name : [])));
const left = [...new Set(names)]
  .filter((name) => only.test(name))
  .flatMap((name) => examine(name, sourcesOf([name])) ?? []);
while (left.length > 0) settleByVerilator(left.splice(0, MODULES_PER_BUILD));
const { alike, different, skipped, bits, undecided } = counts;
console.log(
  `${alike} alike, ${different} different, ${skipped} skipped; ${bits} bits compared, ${undecided} left open by Weft`,
);
process.exitCode = different > 0 || alike === 0 ? 1 : 0;
