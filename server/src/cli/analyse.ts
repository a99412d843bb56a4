import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { proveAiger } from '../analysis/exact/aiger-goals.ts';
import { Budget } from '../base/budget.ts';
import { type Diagnostic, diagnostic, InputError } from '../base/diagnostic.ts';
import { SourceText, type Span } from '../base/source.ts';
import { AigerError } from '../circuit/aiger-reader.ts';
import type { GoalKind } from '../model/goal.ts';
import { goalMatcher, requireMatches } from '../pipeline/goals.ts';
import type { CheckResult, EngineChoice, ProveOptions, ProveResult, Target } from '../pipeline/results.ts';
import type { Session } from '../pipeline/session.ts';
import { buildReport } from '../report/build-report.ts';
import { htmlReport } from '../report/html.ts';
import { titleOf, type View, viewGoalsOf } from '../report/view.ts';
import { emitReport, type ReportFlags, readInput, writeOutput } from './output.ts';
import { ProgressLine } from './progress.ts';
import { writeTraces } from './traces.ts';
import { CommandDesign } from './workspace.ts';

const CHECK_SECONDS = 60;
const PROVE_SECONDS = 90;
const PROVE_SECONDS_PER_GOAL = 0.2;
const DRAWING_SECONDS = 60;

interface CheckFlags extends ReportFlags {
  readonly timeout?: number;
  readonly watch?: boolean;
}

interface ProveFlags extends CheckFlags {
  readonly goal?: readonly string[];
  readonly kind?: readonly GoalKind[];
  readonly engine: EngineChoice;
  readonly shard?: ProveOptions['shard'];
  readonly traceDir?: string;
  readonly html?: string;
  readonly assertAssumptions?: boolean;
}

/** Queues are guessed within a time limit, so a slow machine may cut its shard from a shorter list. */
function digestOfGoals(results: readonly (CheckResult | ProveResult)[], { goal, kind }: Partial<ProveFlags>): string {
  const lists = results.map((result) => 'goalNames' in result && [result.parameters, result.goalNames]);
  return createHash('sha256')
    .update(JSON.stringify([goal, kind, lists]))
    .digest('base64url');
}

function report(
  design: CommandDesign,
  results: readonly (CheckResult | ProveResult)[],
  flags: Partial<ProveFlags>,
  notes: readonly Diagnostic[] = [],
): number {
  const { workspace } = design.session;
  const built = buildReport({
    results,
    diagnostics: [...workspace.diagnostics(), ...notes],
    shard: flags.shard && { ...flags.shard, whole: digestOfGoals(results, flags) },
    sourceOf: (file) => workspace.source(file),
    folder: process.cwd(),
  });
  return emitReport(built, flags, (place) => design.lineAt(place));
}

/** Runs the job on each top in turn, with a line of progress. */
async function forEachTop<Result>(
  tops: readonly Target[],
  job: (target: Target, progress: ProgressLine) => Promise<Result>,
): Promise<Result[]> {
  const progress = new ProgressLine();
  const results: Result[] = [];
  try {
    for (const target of tops) {
      progress.show(target.top, { stage: 'reading', done: 0, total: 0 });
      results.push(await job(target, progress));
    }
  } finally {
    progress.clear();
  }
  return results;
}

export function runCheck(words: readonly string[], flags: CheckFlags): Promise<number> {
  const design = new CommandDesign(words, false);
  const { session } = design;
  const check = (target: Target): Promise<CheckResult> =>
    session.check(target, Budget.ofSeconds(flags.timeout ?? CHECK_SECONDS));
  const job = async (): Promise<number> => report(design, await forEachTop(session.tops(), check), flags);
  return flags.watch ? design.watch(job) : job();
}

async function viewOf(session: Session, target: Target, { goals, invariants }: ProveResult): Promise<View> {
  const view = { title: titleOf(target), invariants, ...viewGoalsOf(goals) };
  try {
    return { ...view, fabric: await session.graph(target, Budget.ofSeconds(DRAWING_SECONDS)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...view, notice: error.message };
  }
}

async function proveDesign(design: CommandDesign, flags: ProveFlags): Promise<number> {
  const { session } = design;
  const { tops, spare } = design.mainTops();
  if (tops.length === 0 && session.workspace.diagnostics().every(({ severity }) => severity !== 'error')) {
    throw new InputError('there is no module to work on');
  }
  const results = await forEachTop(tops, (target, progress) => {
    const seconds = flags.timeout ?? PROVE_SECONDS + PROVE_SECONDS_PER_GOAL * session.writtenGoals(target).length;
    const { goal: goals, kind: kinds, engine, shard, assertAssumptions } = flags;
    const options: ProveOptions = {
      goals,
      kinds,
      engine,
      shard,
      assertAssumptions,
      onProgress: (each) => progress.show(target.top, each),
    };
    return session.prove(target, options, Budget.ofSeconds(seconds));
  });
  const names = results.flatMap(({ goalNames }) => goalNames);
  const hasErrors = results.some(({ diagnostics }) => diagnostics.some(({ severity }) => severity === 'error'));
  if (!hasErrors) requireMatches(flags.goal, names);
  if (flags.traceDir) writeTraces(flags.traceDir, results);
  if (flags.html) {
    const views: View[] = [];
    for (const [index, target] of tops.entries()) views.push(await viewOf(session, target, results[index]));
    writeOutput(
      flags.html,
      htmlReport(views, (file) => session.workspace.source(file), process.cwd()),
    );
  }
  const spanOf = (target: Target): Span => session.design(target).top.span;
  const notes = spare.map((target) =>
    diagnostic('skipped-top', spanOf(target), `\`${target.top}\` has no annotation, and is proved only with --top`),
  );
  if (names.length === 0 && !hasErrors && tops.length > 0) {
    const message = 'There is nothing to prove: no queue, bus, source, channel or assertion was found';
    notes.push(diagnostic('no-goals', spanOf(tops[0]), message));
  }
  return report(design, results, flags, notes);
}

async function proveAigerFile(file: string, flags: ProveFlags): Promise<number> {
  if (flags.html || flags.traceDir || flags.watch || flags.shard || flags.kind) {
    throw new InputError('--html, --trace-dir, --watch, --shard and --kind are for Verilog, not for an AIGER file');
  }
  const span = { file: resolve(file), start: 0, end: 0 };
  const budget = Budget.ofSeconds(flags.timeout ?? PROVE_SECONDS);
  const goals = await proveAiger(
    readInput(file),
    span,
    goalMatcher(flags.goal),
    budget,
    flags.engine === 'simulation',
  ).catch((error: unknown) => {
    throw error instanceof AigerError ? new InputError(`${file}: ${error.message}`) : error;
  });
  const goalNames = goals.map(({ name }) => name);
  requireMatches(flags.goal, goalNames);
  const results = [{ top: file, parameters: {}, diagnostics: [], invariants: [], goals, goalNames }];
  const sourceOf = (path: string): SourceText => new SourceText(path, '');
  return emitReport(buildReport({ results, diagnostics: [], sourceOf, folder: process.cwd() }), flags, () => undefined);
}

export function runProve(words: readonly string[], flags: ProveFlags): Promise<number> {
  const aiger = words.find((word) => /\.a[ai]g$/i.test(word));
  if (aiger && words.length > 1) throw new InputError('an AIGER file must be given alone, with no design options');
  if (aiger) return proveAigerFile(aiger, flags);
  const design = new CommandDesign(words, true);
  return flags.watch ? design.watch(() => proveDesign(design, flags)) : proveDesign(design, flags);
}
