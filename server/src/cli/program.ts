import { setFlagsFromString } from 'node:v8';
import { Command, InvalidArgumentError, Option } from 'commander';
import { VERSION } from '../base/version.ts';
import type { ProveOptions } from '../pipeline/results.ts';

const DESIGN_HELP = `
Design options (with no files, weft.json, verible.filelist or all sources below this folder are read):
  --top MODULE              the top module; by default, each module that nothing instantiates
  -P NAME=VALUE             set a parameter of the top
  -D NAME[=VALUE]           define a macro; also +define+NAME=VALUE
  -I DIR                    look for includes here; also +incdir+DIR
  -y DIR, -v FILE           look for modules here; +libext+.v sets the endings for -y
  -f LIST, -F LIST          read a file list, with paths relative to this folder (-f) or to the list (-F)`;

const STATUS_HELP = `
Exit status:
  0  nothing wrong                    2  bad usage or unreadable input
  1  an error or a refuted goal       3  nothing refuted, but something unknown`;

/** A check is over before deep inlining repays its compile time. The engines of a proof do gain from it. */
function compileForShortRun(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}

const KINDS: readonly string[] = ['liveness', 'contract', 'assertion', 'cover'];

function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (!(seconds > 0 && Number.isFinite(seconds)))
    throw new InvalidArgumentError('It must be a number of seconds above 0.');
  return seconds;
}

function parseShard(text: string): ProveOptions['shard'] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count) throw new InvalidArgumentError('It must be I/N, with I from 1 to N.');
  return { index, count };
}

function append(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function appendKind(value: string, earlier: readonly string[] = []): string[] {
  if (!KINDS.includes(value)) throw new InvalidArgumentError(`It must be one of ${KINDS.join(', ')}.`);
  return append(value, earlier);
}

/** Design options stay among the arguments, in their order, because a file list may hold them too. */
function designCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('[files...]', 'Verilog and SystemVerilog sources, and .vann sidecars')
    .allowUnknownOption()
    .option('--timeout <seconds>', 'the time limit for each top module', parseSeconds)
    .addHelpText('after', DESIGN_HELP);
}

function withReportOptions(command: Command): Command {
  return command
    .option('--json', 'print the report as JSON, and nothing else')
    .option('--sarif <file>', 'also write the report as SARIF')
    .option('--junit <file>', 'also write the report as JUnit XML')
    .option('--strict', 'exit with 3 if something rests on a guess, or there is no goal')
    .option('--explain', 'list everything, with what each proof used');
}

/** Commands load their code when they run, so that `--help` waits for no solver. */
export function createProgram(finish: (status: number) => void): Command {
  const program = new Command('weft')
    .description('Combinational loops, queue invariants and deadlock proofs for Verilog and SystemVerilog')
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for the options)')
    .addHelpText('afterAll', STATUS_HELP);
  const watch = new Option('--watch', 'run again whenever a file changes');
  const goal = new Option(
    '--goal <glob>',
    'only the goals with this name; * and ? are wildcards; repeatable',
  ).argParser(append);

  withReportOptions(designCommand(program, 'check', 'report diagnostics, combinational loops and invariants'))
    .addOption(watch)
    .hook('preAction', compileForShortRun)
    .action(async (words, options) => finish(await (await import('./analyse.ts')).runCheck(words, options)));

  withReportOptions(designCommand(program, 'prove', 'prove contracts, liveness and assertions'))
    .addOption(goal)
    .addOption(
      new Option('--engine <name>', 'the method for liveness; simulation only hunts for bugs, in assertions too')
        .choices(['auto', 'events', 'averages', 'exact', 'simulation'])
        .default('auto'),
    )
    .option('--kind <kind>', `only the goals of this kind: ${KINDS.join(', ')}; repeatable`, appendKind)
    .option('--assert-assumptions', 'make each `assume` below the top a goal')
    .option('--shard <I/N>', 'prove the Ith of N parts of the goals; `weft merge` joins the reports', parseShard)
    .option('--trace-dir <folder>', 'write a VCD and a testbench for each refuted goal')
    .option('--html <file>', 'also write the fabric, verdicts and traces as one page')
    .addOption(watch)
    .action(async (words, options) => finish(await (await import('./analyse.ts')).runProve(words, options)));

  designCommand(program, 'graph', 'draw the fabric as SVG, DOT or JSON')
    .addOption(
      new Option('--format <name>', 'by default, the ending of the output file, or svg').choices([
        'svg',
        'dot',
        'json',
      ]),
    )
    .option('--svg', 'the same as --format svg')
    .option('--dot', 'the same as --format dot')
    .option('--json', 'the same as --format json')
    .option('-o, --output <file>', 'write here instead of to standard output')
    .action(async (words, options) => finish(await (await import('./convert.ts')).runGraph(words, options)));

  designCommand(program, 'export', 'write the model as AIGER or SMT-LIB, or the circuit as Verilog without loops')
    .addOption(
      new Option('--format <name>', 'by default, the ending of the output file, or aag').choices([
        'aig',
        'aag',
        'smt2',
        'verilog',
      ]),
    )
    .option('--aiger', 'AIGER 1.9: binary into a .aig file, else text')
    .option('--smt', 'the same as --format smt2')
    .option('--verilog', 'the same as --format verilog')
    .option('--safety', 'turn liveness into safety, for tools that read no justice properties')
    .addOption(goal)
    .option('-o, --output <file>', 'write here instead of to standard output')
    .action(async (words, options) => finish(await (await import('./convert.ts')).runExport(words, options)));

  withReportOptions(program.command('merge').description('join the JSON reports of several shards into one'))
    .argument('<reports...>', 'files written by `weft prove --json`')
    .action(async (files, options) => finish((await import('./output.ts')).runMerge(files, options)));

  program
    .command('lsp')
    .description('run the language server')
    .option('--stdio', 'speak over standard input and output (the default)')
    .option('--clientProcessId <id>', 'end when this process does')
    .action(async () => (await import('../lsp/server.ts')).startServer());
  return program;
}
