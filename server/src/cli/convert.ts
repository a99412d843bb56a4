import { extname } from 'node:path';
import { Budget } from '../base/budget.ts';
import { type Diagnostic, InputError } from '../base/diagnostic.ts';
import { writeAiger } from '../circuit/aiger-writer.ts';
import { asSafety } from '../circuit/liveness-to-safety.ts';
import type { Design } from '../circuit/netlist.ts';
import { writeSmtLib } from '../circuit/smtlib.ts';
import { acyclicVerilog } from '../report/acyclic-verilog.ts';
import { buildReport } from '../report/build-report.ts';
import { fabricDot, fabricJson } from '../report/fabric.ts';
import { ExitStatus } from '../report/report.ts';
import { writeDiagnostics } from '../report/text.ts';
import { usesColour, writeOutput } from './output.ts';
import { CommandDesign } from './workspace.ts';

const SECONDS = 120;

interface ConvertFlags {
  readonly format?: string;
  readonly output?: string;
  readonly timeout?: number;
}

type GraphFlags = ConvertFlags & { readonly [Name in 'svg' | 'dot' | 'json']?: boolean };
type ExportFlags = ConvertFlags & { readonly [Name in 'aiger' | 'smt' | 'verilog' | 'safety']?: boolean } & {
  readonly goal?: readonly string[];
};

/** The one format that the flags name, or else that of the output's ending, or else the first of `byEnding`. */
function chooseFormat(
  flags: ConvertFlags,
  named: readonly (string | false | undefined)[],
  byEnding: Record<string, string>,
): string {
  const chosen = [...new Set([flags.format, ...named].filter((name) => typeof name === 'string'))];
  if (chosen.length > 1) throw new InputError(`choose one format, not ${chosen.join(' and ')}`);
  return chosen[0] ?? byEnding[extname(flags.output ?? '').toLowerCase()] ?? Object.values(byEnding)[0];
}

/** Prints to standard error, since standard output holds the result. Returns whether there is an error. */
function printProblems(design: CommandDesign, diagnostics: readonly Diagnostic[]): boolean {
  const { workspace } = design.session;
  const serious = diagnostics.filter(({ severity }) => severity === 'error' || severity === 'warning');
  const report = buildReport({
    results: [],
    diagnostics: serious,
    sourceOf: (file) => workspace.source(file),
    folder: process.cwd(),
  });
  const options = { colour: usesColour(process.stderr), explain: false, lineAt: design.lineAt.bind(design) };
  process.stderr.write(writeDiagnostics(report.diagnostics, options));
  return serious.some(({ severity }) => severity === 'error');
}

function hasErrors(design: CommandDesign, elaborated: () => Design): boolean {
  const own = design.session.workspace.diagnostics();
  const isUnreadable = own.some(({ severity }) => severity === 'error');
  return printProblems(design, isUnreadable ? own : [...own, ...elaborated().diagnostics]);
}

export async function runGraph(words: readonly string[], flags: GraphFlags): Promise<number> {
  const endings = { '.svg': 'svg', '.dot': 'dot', '.gv': 'dot', '.json': 'json' };
  const format = chooseFormat(flags, [flags.svg && 'svg', flags.dot && 'dot', flags.json && 'json'], endings);
  const design = new CommandDesign(words, false);
  const { session } = design;
  if (hasErrors(design, () => session.design(design.onlyTop()))) return ExitStatus.failed;
  const fabric = await session.graph(design.onlyTop(), Budget.ofSeconds(flags.timeout ?? SECONDS));
  // The layout library takes as long to load as all the analyses.
  const svg = async (): Promise<string> => (await import('../report/drawing/svg.ts')).fabricSvg(fabric);
  writeOutput(flags.output, format === 'svg' ? await svg() : format === 'dot' ? fabricDot(fabric) : fabricJson(fabric));
  for (const { message } of fabric.unrecovered) console.error(`weft: ${message}`);
  if (fabric.equivalence.verdict === 'proved') return ExitStatus.clean;
  console.error(`weft: the drawing may not transfer as the design does: ${fabric.equivalence.reason}`);
  return ExitStatus.undecided;
}

export async function runExport(words: readonly string[], flags: ExportFlags): Promise<number> {
  const endings = { '.aag': 'aag', '.aig': 'aig', '.smt2': 'smt2', '.smt': 'smt2', '.v': 'verilog' };
  const aiger = /\.aig$/i.test(flags.output ?? '') ? 'aig' : 'aag';
  const format = chooseFormat(flags, [flags.aiger && aiger, flags.smt && 'smt2', flags.verilog && 'verilog'], endings);
  const design = new CommandDesign(words, format !== 'verilog');
  const { session } = design;
  if (hasErrors(design, () => session.design(design.onlyTop()))) return ExitStatus.failed;
  const target = design.onlyTop();
  if (format === 'verilog') {
    const result = acyclicVerilog(session.design(target));
    if ('problem' in result) {
      printProblems(design, [result.problem]);
      return ExitStatus.failed;
    }
    writeOutput(flags.output, result.text);
    return ExitStatus.clean;
  }
  const { problem, leftOut } = await session.problem(target, flags.goal, Budget.ofSeconds(flags.timeout ?? SECONDS));
  const written = flags.safety ? asSafety(problem) : problem;
  writeOutput(
    flags.output,
    format === 'smt2' ? writeSmtLib(written) : writeAiger(written, format === 'aig' ? 'binary' : 'ascii'),
  );
  for (const sentence of leftOut) console.error(`weft: ${sentence}`);
  return ExitStatus.clean;
}
