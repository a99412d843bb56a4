import type { Fabric, FabricKind } from '../../../server/src/analysis/fabric/types.ts';
import { listed } from '../../../server/src/base/wording.ts';
import { type Content, classes, element, type Markup } from '../../../server/src/report/drawing/element.ts';
import { symbolOf } from '../../../server/src/report/drawing/symbols.ts';
import { capitalised, type View, type ViewGoal } from '../../../server/src/report/view.ts';
import { sentence, verdictIcon } from './dom.ts';

export interface Selection {
  readonly goal?: ViewGoal;
  /** The text of an invariant. */
  readonly invariant?: string;
  readonly search: string;
}

const mostRows = 300;
const urgency = ['refuted', 'unknown', undefined, 'proved'];

function section(title: string, count: number, ...content: Content[]): Content {
  const more =
    count > mostRows && element('p', { class: 'muted' }, `${count - mostRows} more. Search to narrow the list.`);
  return count > 0 && [element('h2', {}, title, element('span', { class: 'muted' }, ` ${count}`)), content, more];
}

function row(action: string, index: number, isSelected: boolean, ...content: Content[]): Markup {
  const attributes = { class: classes('row', isSelected && 'selected'), 'data-action': action, 'data-index': index };
  return element('button', attributes, content);
}

function folded(title: string, lines: readonly string[] = []): Content {
  const items = lines.map((line) => element('li', {}, sentence(line)));
  return (
    lines.length > 0 &&
    element('details', {}, element('summary', {}, `${title} (${lines.length})`), element('ul', {}, items))
  );
}

function goalDetails(goal: ViewGoal): Markup {
  const { candidate, blockage, explanation } = goal;
  const paragraph = (text: string): Markup => element('p', {}, sentence(capitalised(text)));
  const method = [goal.kind, goal.engine, goal.seconds !== undefined && `${goal.seconds.toFixed(2)} s`];
  return element(
    'div',
    { id: 'details' },
    element('h1', {}, verdictIcon(goal.verdict), `${goal.name}: ${blockage?.kind ?? goal.verdict ?? 'not run'}`),
    goal.reason !== undefined && paragraph(goal.reason),
    goal.warnings?.map(paragraph),
    blockage?.waits.map((wait, index) =>
      row(
        'wait',
        index,
        false,
        element('span', { class: 'step' }, `${index + 1}`),
        element('span', {}, sentence(wait.text)),
      ),
    ),
    candidate &&
      paragraph(
        `Not ruled out: full: ${listed(candidate.full) || 'none'}; empty: ${listed(candidate.empty) || 'none'}.`,
      ),
    folded('Assumptions', goal.assumptions),
    folded('Invariants used', explanation?.invariants),
    folded('Queues used', explanation?.queues),
    folded('Lemmas used', explanation?.lemmas),
    element('p', { class: 'muted' }, method.filter(Boolean).join(' · ')),
  );
}

function doubts(fabric: Fabric | undefined): Content {
  const nodes = fabric?.nodes ?? [];
  const notes = new Map(fabric?.unrecovered.map(({ node, message }) => [node, message]));
  const rows = nodes.flatMap(({ id, fairness }, index) => {
    const note = fairness?.verdict === 'unfair' ? `A merge can starve ${listed(fairness.starved)}.` : notes.get(id);
    return note ? [row('place', index, false, element('span', {}, sentence(note)))] : [];
  });
  if (fabric?.equivalence.verdict === 'unknown') {
    rows.unshift(
      element(
        'p',
        {},
        sentence(`The drawing was not shown to transfer as the design does: ${fabric.equivalence.reason}`),
      ),
    );
  }
  return section('Notes', rows.length, rows.slice(0, mostRows));
}

function legend(fabric: Fabric | undefined): Content {
  const kinds = new Set<FabricKind>(fabric?.nodes.map(({ kind }) => kind));
  const entries = [...kinds].sort().map((kind) => {
    const size = { width: kind === 'queue' ? 31 : 20, height: 22 };
    const symbol = element('g', { class: kind }, symbolOf({ id: kind, kind, path: [], capacity: 2 }, size));
    return element('span', {}, element('svg', { width: 28, height: 20, viewBox: '-2 -2 36 26' }, symbol), kind);
  });
  return entries.length > 0 && [element('h2', {}, 'Symbols'), element('div', { id: 'legend' }, entries)];
}

export function drawSidebar(view: View, selection: Selection): Markup {
  const matches = (text: string): boolean => text.toLowerCase().includes(selection.search);
  const goals = [...view.goals.entries()]
    .filter(([, goal]) => matches(goal.name))
    .sort(([, a], [, b]) => urgency.indexOf(a.verdict) - urgency.indexOf(b.verdict));
  const invariants = [...view.invariants.entries()].filter(([, { text }]) => matches(text));
  const goalRow = ([index, goal]: [number, ViewGoal]): Markup => {
    const tag = goal.trace !== undefined ? 'trace' : goal.kind !== 'liveness' && goal.kind;
    const name = element('code', {}, goal.name);
    return row('goal', index, goal === selection.goal, verdictIcon(goal.verdict), name, tag && element('i', {}, tag));
  };
  return element(
    'div',
    {},
    selection.goal && goalDetails(selection.goal),
    section('Goals', goals.length, element('div', { class: 'list' }, goals.slice(0, mostRows).map(goalRow))),
    section(
      'Invariants',
      invariants.length,
      invariants
        .slice(0, mostRows)
        .map(([index, { text }]) => row('invariant', index, text === selection.invariant, element('code', {}, text))),
    ),
    doubts(view.fabric),
    legend(view.fabric),
  );
}
