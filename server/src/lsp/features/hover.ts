import { MarkupKind } from 'vscode-languageserver/node';
import { groupBy, uniqueBy } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { counted, listed } from '../../base/wording.ts';
import { withoutIndices } from '../../environment/names.ts';
import type { BusSummary } from '../../environment/types.ts';
import type { Goal } from '../../model/goal.ts';
import type { Subject } from '../../pipeline/results.ts';
import { capitalised } from '../../report/view.ts';
import type { GoalState, Top } from '../analysis/top.ts';
import { fileOf, rangeOf } from '../convert.ts';
import { codeBlock, codeSpan, prose } from '../markdown.ts';
import { hoverAt } from '../navigation/index.ts';
import type { Context } from './context.ts';
import { navigationHost } from './navigation-host.ts';
import { summariseGoal } from './summaries.ts';
import { tally, verdictSigns } from './verdicts.ts';

const most = { instances: 3, facts: 6, assumptions: 6, buses: 2, rules: 8 };

interface Named {
  readonly name: string;
  readonly span: Span;
}

const holds = (span: Span, place: Span): boolean =>
  span.file === place.file && span.start <= place.start && place.start < span.end;

/** What is declared at `place`. A selected instance hides the others, if it holds any. */
function declaredAt<Entry extends Named>(
  { selectedInstance }: Context,
  top: Top,
  entries: readonly Entry[],
  place: Span,
): Entry[] {
  const here = entries.filter(({ span }) => holds(span, place));
  const prefix = selectedInstance?.top === top.id ? selectedInstance.path.map((step) => `${step}.`).join('') : '';
  const selected = here.filter(({ name }) => `${name}.`.startsWith(prefix));
  return selected.length > 0 ? selected : here;
}

function firstOf(lines: readonly string[], count: number): string[] {
  return lines.length > count + 1 ? [...lines.slice(0, count), `and ${lines.length - count} more`] : [...lines];
}

function describeSubject(top: Top, { name, kind, facts }: Subject): string {
  const heading = `${kind === 'queue' ? 'Queue' : 'Register'} ${codeSpan(name)} in ${codeSpan(top.title)}`;
  if (facts.length === 0) return `${heading}: no invariant ties it to the rest.`;
  return `${heading}, in every cycle:\n${codeBlock(firstOf(facts, most.facts))}`;
}

function describeGoal(goal: Goal): string {
  const method = goal.verdict === 'unknown' ? '' : ` by ${prose(goal.engine)} in ${goal.seconds.toFixed(2)} s`;
  const kind = capitalised(goal.kind);
  const candidate = goal.verdict === 'unknown' ? goal.candidate : undefined;
  const names = (queues: readonly string[]): string => listed(queues.map(codeSpan)) || 'none';
  const assumptions = goal.verdict === 'proved' ? firstOf(goal.assumptions, most.assumptions) : [];
  return [
    `${verdictSigns[goal.verdict]} ${kind} of ${codeSpan(goal.name)}: **${goal.verdict}**${method}${assumptions.length > 0 ? ', assuming:' : '.'}`,
    assumptions.map((text) => `- ${prose(text)}`).join('\n'),
    goal.verdict !== 'proved' && prose(capitalised(goal.reason)),
    candidate && `Not ruled out: full: ${names(candidate.full)}; empty: ${names(candidate.empty)}.`,
    goal.guesses && `It holds only by a guess: ${prose(listed(goal.guesses, most.instances))}.`,
    ...(goal.warnings ?? []).map(prose),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeBus({ name, title, isDeclared, assumed, checked }: BusSummary, states: readonly GoalState[]): string {
  const verdicts = new Map(
    states.flatMap(({ goal, isStale }) => (goal && !isStale ? [[goal.name, goal.verdict]] : [])),
  );
  const urgency = (goal: string): number => ['refuted', 'unknown', undefined, 'proved'].indexOf(verdicts.get(goal));
  const rules = checked
    .toSorted((a, b) => urgency(a.goal) - urgency(b.goal))
    .map(({ goal, text }) => {
      const verdict = verdicts.get(goal);
      return `${verdict ? `${verdictSigns[verdict]} ` : ''}${prose(text)}`;
    });
  const list = (label: string, lines: readonly string[]): string[] =>
    lines.length === 0
      ? []
      : [
          `${label}:`,
          firstOf(lines, most.rules)
            .map((line) => `- ${line}`)
            .join('\n'),
        ];
  return [
    `**${prose(title)}** ${codeSpan(name)}, ${isDeclared ? 'declared' : 'recognised by its names'}.`,
    ...list('Assumed', assumed.map(prose)),
    ...list('Checked', rules),
  ].join('\n\n');
}

function busesAt(top: Top, place: Span): string[] {
  const here = (top.currentCheck?.result.buses ?? []).filter(({ spans }) => spans.some((span) => holds(span, place)));
  // The lanes of a vector are alike.
  const kinds = [...groupBy(here, ({ name, title }) => `${title} ${withoutIndices(name)}`).values()];
  return kinds.slice(0, most.buses).flatMap(([first, ...others]) => [
    describeBus(first, top.goals()),
    ...(others.length > 0
      ? [
          `Likewise ${listed(
            others.map(({ name }) => codeSpan(name)),
            most.instances,
          )}.`,
        ]
      : []),
  ]);
}

function sectionsOf(context: Context, top: Top, place: Span): string[] {
  const states = top.goals().filter(({ goal, inputs }) => goal && inputs.isCurrent);
  const goals = declaredAt(
    context,
    top,
    states.map((state) => ({ ...state.site, state })),
    place,
  ).map(({ state }) => state);
  const judged = goals.flatMap(({ goal, isStale }) => (goal && !isStale ? [goal] : []));
  const subjects = declaredAt(context, top, top.currentCheck?.result.subjects ?? [], place);
  const told = subjects.filter(({ kind, facts }) => kind === 'queue' || facts.length > 0);
  const worstFirst = judged.toSorted((a, b) => Number(a.verdict === 'proved') - Number(b.verdict === 'proved'));
  const hidden = uniqueBy([...told.slice(most.instances), ...worstFirst.slice(most.instances)], ({ name }) => name);
  return [
    ...busesAt(top, place),
    ...told.slice(0, most.instances).map((subject) => describeSubject(top, subject)),
    ...worstFirst.slice(0, most.instances).map(describeGoal),
    ...(hidden.length > 0
      ? [`${counted(hidden.length, 'more instance')}. Select one in the instance tree to see it.`]
      : []),
    ...(goals.length > judged.length || (hidden.length > 0 && judged.length > 0)
      ? [`Goals here: ${tally(goals.map(summariseGoal))}.`]
      : []),
  ];
}

/** The declaration comes from navigation; invariants and verdicts follow, if they are of the text as it is now. */
export function registerHover(context: Context): void {
  const { connection, projects, analyses } = context;
  const host = navigationHost(context);
  connection.onHover(({ textDocument, position }) => {
    const file = fileOf(textDocument.uri);
    const source = projects.source(file);
    if (!source) return null;
    context.activeFile = file;
    const offset = source.offsetAt(position);
    const declared = hoverAt(host, file, offset);
    const place = declared?.declaration ?? { file, start: offset, end: offset };
    const tops = analyses.topsUsing(place.file);
    const selected = tops.filter(({ id }) => id === context.selectedInstance?.top);
    const sections = (selected.length > 0 ? selected : tops).flatMap((top) => sectionsOf(context, top, place));
    const value = [declared?.markdown, sections.join('\n\n')].filter(Boolean).join('\n\n---\n\n');
    return value
      ? { contents: { kind: MarkupKind.Markdown, value }, range: declared && rangeOf(source, declared.span) }
      : null;
  });
}
