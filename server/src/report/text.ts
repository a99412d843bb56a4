import picocolors from 'picocolors';
import { groupBy, groupOverlapping } from '../base/collections.ts';
import { counted, listed } from '../base/wording.ts';
import { partiesOf } from '../model/goal.ts';
import type { DiagnosticEntry, GoalEntry, Place, Report, TraceEntry } from './report.ts';

type Colours = ReturnType<typeof picocolors.createColors>;

export interface TextOptions {
  readonly colour: boolean;
  /** Every goal, invariant and assumption, and what each proof used. */
  readonly explain: boolean;
  /** The text of a line, if its file is at hand. */
  readonly lineAt: (place: Place) => string | undefined;
}

const MOST_LISTED = 24;
const MOST_TRACE_CYCLES = 32;
const EXCERPT_WIDTH = 140;

/** A source file must not be able to send commands to the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
}

function where(place: Place): string {
  return printable(`${place.file}:${place.line}:${place.column}`);
}

function excerpt(place: Place, whole: string, paint: (text: string) => string): string[] {
  const start = Math.max(0, place.column - 1 - EXCERPT_WIDTH / 2);
  const line = printable(whole.slice(start, start + EXCERPT_WIDTH));
  const column = place.column - 1 - start;
  const end = place.endLine === place.line ? Math.min(place.endColumn - 1 - start, line.length) : line.length;
  const indent = line.slice(0, column).replace(/[^\t]/g, ' ');
  const gutter = `${place.line}`.padStart(5);
  return [
    `${gutter} | ${line}`,
    `${' '.repeat(gutter.length)} | ${indent}${paint('^'.repeat(Math.max(1, end - column)))}`,
  ];
}

function diagnosticLines(entry: DiagnosticEntry, options: TextOptions, colours: Colours): string[] {
  const paint = { error: colours.red, warning: colours.yellow, information: colours.cyan, hint: colours.cyan }[
    entry.severity
  ];
  const [first, ...rest] = printable(entry.message).split('\n');
  const source = options.lineAt(entry);
  return [
    `${colours.bold(where(entry))} ${paint(`${entry.severity} ${entry.code}`)}: ${first}`,
    ...rest.map((line) => `  ${line.trim()}`),
    ...(source === undefined ? [] : excerpt(entry, source, paint)),
    ...capped(
      (entry.related ?? []).map((note) => `  ${colours.dim(where(note))} ${printable(note.message)}`),
      options,
    ),
    '',
  ];
}

function capped(lines: readonly string[], options: TextOptions): readonly string[] {
  if (options.explain || lines.length <= MOST_LISTED) return lines;
  return [...lines.slice(0, MOST_LISTED), `  … and ${lines.length - MOST_LISTED} more (--explain lists all)`];
}

function traceLines({ cycles, loopStart, signals }: TraceEntry): string[] {
  const first = Math.max(0, cycles - MOST_TRACE_CYCLES);
  const header = Array.from({ length: cycles }, (_, cycle) => `${cycle}`);
  const rows = [['cycle', header] as const, ...Object.entries(signals)];
  const nameWidth = Math.max(...rows.map(([name]) => name.length));
  const widths = header.map((_, cycle) => Math.max(...rows.map(([, values]) => values[cycle].length)));
  const cell = (value: string, cycle: number): string =>
    (cycle === loopStart ? '| ' : '') + value.padStart(widths[cycle]);
  const table = rows.map(([name, values]) => `${name.padEnd(nameWidth)}  ${values.map(cell).slice(first).join(' ')}`);
  return loopStart === undefined ? table : [...table, `(from cycle ${loopStart} on, this repeats for ever)`];
}

/** One deadlock often refutes many goals, and is worth reading once. For each of those, the first with its trace. */
function repeatsAmong(goals: readonly GoalEntry[], options: TextOptions): Map<GoalEntry, GoalEntry> {
  const blocked = options.explain ? [] : goals.filter(({ failure }) => failure === 'deadlock');
  const groups = groupOverlapping(blocked, (goal) =>
    partiesOf(goal.name, goal).map((name) => JSON.stringify([goal.top, goal.topFile, goal.parameters, name])),
  );
  return new Map(groups.flatMap(([first, ...rest]) => rest.map((goal) => [goal, first] as const)));
}

function goalDetails(goal: GoalEntry, options: TextOptions): string[] {
  const details = [...(goal.reason ? [goal.reason] : []), ...(goal.warnings ?? []).map((text) => `warning: ${text}`)];
  const add = (label: string, names: readonly string[] | undefined): void => {
    if (names?.length) details.push(`${label}: ${listed(names, options.explain ? Infinity : 8)}`);
  };
  add('only by the guess', goal.guesses);
  add('full in the candidate deadlock', goal.candidate?.full);
  add('empty in the candidate deadlock', goal.candidate?.empty);
  if (options.explain) {
    details.push(...(goal.explanation?.invariants ?? []).map((text) => `uses ${text}`));
    add('uses the lemmas', goal.explanation?.lemmas);
    add('looks at', goal.explanation?.queues);
    details.push(...goal.assumptions.map((text) => `assumes ${text}`));
  }
  if (goal.trace && (goal.verdict === 'refuted' || options.explain)) details.push(...traceLines(goal.trace));
  return details.map((line) => `             ${printable(line)}`);
}

function goalLines(goals: readonly GoalEntry[], options: TextOptions, colours: Colours): string[] {
  const paints = { proved: colours.green, refuted: colours.red, unknown: colours.yellow };
  const isPlain = (goal: GoalEntry): boolean => goal.verdict === 'proved' && !goal.warnings?.length && !goal.guesses;
  const hidden = new Set(options.explain ? [] : goals.filter(isPlain).slice(MOST_LISTED));
  const shown = goals.filter((goal) => !hidden.has(goal));
  const width = Math.min(
    48,
    shown.reduce((most, goal) => Math.max(most, goal.name.length), 0),
  );
  const repeats = repeatsAmong(goals, options);
  const lines = shown.flatMap((goal) => {
    const first = repeats.get(goal);
    const remark = colours.dim(first ? `in the deadlock of ${printable(first.name)}` : goal.engine);
    const head = `  ${paints[goal.verdict](goal.verdict.padEnd(7))}  ${goal.kind.padEnd(9)}  ${printable(goal.name).padEnd(width)}`;
    return [`${head}  ${remark}`.trimEnd(), ...(first ? [] : goalDetails(goal, options))];
  });
  return hidden.size > 0 ? [...lines, `  … and ${hidden.size} more proved (--explain lists all)`] : lines;
}

function topLines(report: Report, top: string, options: TextOptions, colours: Colours): string[] {
  const own = <Entry extends { top: string }>(entries: readonly Entry[]): Entry[] =>
    entries.filter((entry) => entry.top === top);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0 ? [] : [colours.bold(`${title} of ${printable(top)}`), ...lines, ''];
  const indented = (texts: Iterable<string>): readonly string[] =>
    capped(
      [...texts].map((text) => `  ${printable(text)}`),
      options,
    );
  const goals = own(report.goals);
  const assumptions = new Set(goals.filter((goal) => goal.verdict === 'proved').flatMap((goal) => goal.assumptions));
  return [
    ...section('Invariants', indented([...own(report.invariants), ...own(report.bounds)].map((entry) => entry.text))),
    ...section('Goals', goalLines(goals, options, colours)),
    ...section('Assumptions', options.explain ? [] : indented(assumptions)),
  ];
}

function summary(report: Report): string {
  const severities = groupBy(report.diagnostics, (entry) => entry.severity);
  const verdicts = groupBy(report.goals, (goal) => goal.verdict);
  const parts = [
    ...(['proved', 'refuted', 'unknown'] as const).flatMap((verdict) =>
      verdicts.has(verdict) ? [`${verdicts.get(verdict)?.length} ${verdict}`] : [],
    ),
    ...(['error', 'warning'] as const).map((severity) => counted(severities.get(severity)?.length ?? 0, severity)),
    ...(report.cycles.length > 0 ? [counted(report.cycles.length, 'combinational loop')] : []),
    counted(report.invariants.length, 'invariant'),
  ];
  const subject = report.tops.length === 1 ? printable(report.tops[0]) : counted(report.tops.length, 'top module');
  return `${subject}: ${parts.join(', ')}`;
}

export function writeDiagnostics(entries: readonly DiagnosticEntry[], options: TextOptions): string {
  const colours = picocolors.createColors(options.colour);
  return entries.map((entry) => `${diagnosticLines(entry, options, colours).join('\n')}\n`).join('');
}

export function writeText(report: Report, options: TextOptions): string {
  const colours = picocolors.createColors(options.colour);
  const lines = [...report.tops.flatMap((top) => topLines(report, top, options, colours)), summary(report), ''];
  const repeats = [...repeatsAmong(report.goals, options).keys()];
  const repeated = new Set(repeats.flatMap(({ name, reason }) => [reason, `\`${name}\`: ${reason}`]));
  const diagnostics = report.diagnostics.filter(({ code, message }) => code !== 'deadlock' || !repeated.has(message));
  return writeDiagnostics(diagnostics, options) + lines.join('\n');
}
