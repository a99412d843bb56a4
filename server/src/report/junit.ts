import { groupBy } from '../base/collections.ts';
import { escapeMarkup, markupAttributes } from '../base/wording.ts';
import type { DiagnosticEntry, GoalEntry, Place, Report } from './report.ts';

interface TestCase {
  readonly suite: string;
  readonly name: string;
  readonly place?: Place;
  readonly seconds: number;
  /** An unknown goal is an `error`: as `skipped` it would leave a dashboard green. */
  readonly problem?: { readonly element: 'failure' | 'error'; readonly type: string; readonly message: string };
  readonly details: readonly string[];
}

function goalCase(goal: GoalEntry): TestCase {
  const element = goal.verdict === 'refuted' ? 'failure' : 'error';
  return {
    suite: `${goal.top}.${goal.kind}`,
    name: goal.name,
    place: goal,
    seconds: goal.seconds,
    problem: goal.verdict === 'proved' ? undefined : { element, type: goal.verdict, message: goal.reason ?? '' },
    details: [
      ...(goal.waits ?? []).map((wait) => wait.message),
      ...(goal.warnings ?? []),
      ...goal.assumptions.map((text) => `assumes: ${text}`),
    ],
  };
}

function diagnosticCase(entry: DiagnosticEntry): TestCase {
  return {
    suite: 'diagnostics',
    name: `${entry.code} at ${entry.file}:${entry.line}:${entry.column}`,
    place: entry,
    seconds: 0,
    problem: { element: entry.severity === 'error' ? 'failure' : 'error', type: entry.code, message: entry.message },
    details: (entry.related ?? []).map((note) => `${note.file}:${note.line}: ${note.message}`),
  };
}

function casesOf(report: Report): TestCase[] {
  const placeOf = (place: Place): string => `${place.file}:${place.line}:${place.column}`;
  const refuted = new Set(report.goals.filter((goal) => goal.verdict === 'refuted').map(placeOf));
  const undecided = new Set(report.cycles.filter((cycle) => cycle.verdict === 'unknown').map(placeOf));
  const faults = report.diagnostics
    .filter((entry) => (entry.severity === 'error' ? !refuted.has(placeOf(entry)) : undecided.has(placeOf(entry))))
    .map(diagnosticCase);
  const clean: TestCase = { suite: 'diagnostics', name: 'no errors', seconds: 0, details: [] };
  return [...(faults.length > 0 ? faults : [clean]), ...report.goals.map(goalCase)];
}

function totals(name: string, cases: readonly TestCase[]): string {
  const count = (element: string): number => cases.filter((each) => each.problem?.element === element).length;
  const time = cases.reduce((sum, each) => sum + each.seconds, 0).toFixed(3);
  return markupAttributes({ name, tests: cases.length, failures: count('failure'), errors: count('error'), time });
}

function caseXml({ suite, name, place, seconds, problem, details }: TestCase): string {
  const head = markupAttributes({
    classname: suite,
    name,
    file: place?.file,
    line: place?.line,
    time: seconds.toFixed(3),
  });
  const element = problem?.element ?? 'system-out';
  const extra = markupAttributes({ type: problem?.type, message: problem?.message });
  return `    <testcase${head}><${element}${extra}>${escapeMarkup(details.join('\n'))}</${element}></testcase>`;
}

export function writeJunit(report: Report): string {
  const cases = casesOf(report);
  const suites = [...groupBy(cases, (each) => each.suite)].flatMap(([name, members]) => [
    `  <testsuite${totals(name, members)}>`,
    ...members.map(caseXml),
    '  </testsuite>',
  ]);
  const declaration = '<?xml version="1.0" encoding="UTF-8"?>';
  return [declaration, `<testsuites${totals('weft', cases)}>`, ...suites, '</testsuites>', ''].join('\n');
}
