import type { Span } from '../../../server/src/base/source.ts';
import { element } from '../../../server/src/report/drawing/element.ts';
import type { MessageToViewer, View, ViewGoal } from '../../../server/src/report/view.ts';
import { fill, find, sentence, toNode, verdictIcon } from './dom.ts';
import { frame } from './frame.ts';
import { connect } from './host.ts';
import { litNames, marksOf, namesAround } from './marks.ts';
import { Picture } from './picture.ts';
import { Player } from './player.ts';
import { drawSidebar, type Selection } from './sidebar.ts';

/** Opening the groups around more matches than this would bury them. */
const mostToReveal = 40;

document.body.append(...frame.map((part) => toNode(part)));

let view: View = { title: '', goals: [], traces: [], invariants: [] };
let selection: Selection = { search: '' };
const picture = new Picture();
const player = new Player(() => {
  picture.mark(marksOf(view, selection, player));
  host.send({ kind: 'values', values: player.inlineValues() });
});
const host = connect((message) => void show(message));

function select(change: Partial<Selection>): void {
  selection = { ...selection, ...change };
  const trace = view.traces[selection.goal?.trace ?? -1];
  if (JSON.stringify(trace) !== JSON.stringify(player.trace)) player.load(trace);
  const listPlace = document.querySelector('aside .list')?.scrollTop ?? 0;
  fill(find('aside'), drawSidebar(view, selection));
  document.querySelector('aside .list')?.scrollTo(0, listPlace);
  picture.mark(marksOf(view, selection, player));
}

function revealLit(): void {
  const names = litNames(view, selection);
  if (!names) picture.fit();
  else if (names.size <= mostToReveal) void picture.reveal(names);
}

function selectGoal(goal: ViewGoal | undefined): void {
  select({ goal, invariant: undefined });
  find('aside').scrollTop = 0;
  if (goal && goal.kind !== 'contract') void picture.reveal(namesAround(goal));
}

function drawHeading(): void {
  const tally = (['proved', 'refuted', 'unknown'] as const).map((verdict) => {
    const count = view.goals.filter((goal) => goal.verdict === verdict).length;
    return count > 0 && element('span', { title: verdict }, verdictIcon(verdict), `${count}`);
  });
  fill(find('#title'), view.title);
  fill(find('#tally'), ...tally);
  fill(find('#notice'), ...(view.notice ? sentence(view.notice) : []));
  find('#prove').hidden = !host.canProve || view.goals.every((goal) => goal.verdict);
  document.body.classList.toggle('no-fabric', !view.fabric?.nodes.length);
}

async function show(message: MessageToViewer): Promise<void> {
  const isSameDesign = message.view.title === view.title;
  const kept = isSameDesign ? selection.goal : undefined;
  view = message.view;
  drawHeading();
  select({ goal: view.goals.find(({ name, kind }) => name === kept?.name && kind === kept.kind) });
  await picture.show(view.fabric, isSameDesign);
  const named = view.goals.filter(({ name }) => name === message.goal);
  if (named.length > 0) selectGoal(named.find(({ trace }) => trace !== undefined) ?? named[0]);
}

function reveal(span: Span | undefined): void {
  if (span) host.send({ kind: 'reveal', span });
}

const actions: Record<string, (index: number, name?: string) => unknown> = {
  zoomIn: () => picture.camera.zoom(1.3),
  zoomOut: () => picture.camera.zoom(1 / 1.3),
  fit: () => picture.fit(),
  expand: () => picture.openAll(true),
  collapse: () => picture.openAll(false),
  sidebar: () => document.body.classList.toggle('no-sidebar'),
  prove: () => host.send({ kind: 'prove' }),
  goal: (index) => selectGoal(view.goals[index] === selection.goal ? undefined : view.goals[index]),
  invariant: (index) => {
    const { text } = view.invariants[index];
    select({ invariant: text === selection.invariant ? undefined : text });
    revealLit();
  },
  wait: (index) => reveal(selection.goal?.blockage?.waits[index].span),
  place: (index) => reveal(view.fabric?.nodes[index].span),
  signal: (_, name) => reveal(player.trace?.signals.find((signal) => signal.name === name)?.span),
  cycle: (index) => player.goTo(index),
  first: () => player.goTo(0),
  back: () => player.goTo(player.cycle - 1),
  forward: () => player.forward(),
  play: () => player.togglePlaying(),
  closeTrace: () => selectGoal(undefined),
  closeSource: () => fill(find('#source')),
};

function activate(target: EventTarget | null): void {
  const control = target instanceof Element && target.closest<HTMLElement>('[data-action], [data-group], [data-node]');
  if (!control) return;
  const { action, index, name, group, node } = control.dataset;
  if (action) actions[action](Number(index), name);
  else if (group) void picture.toggle(group);
  else reveal(view.fabric?.nodes.find(({ id }) => id === node)?.span);
}

const actionsByKey: Record<string, string> = {
  ArrowLeft: 'back',
  ArrowRight: 'forward',
  Home: 'first',
  Escape: 'closeTrace',
  '+': 'zoomIn',
  '-': 'zoomOut',
  '0': 'fit',
};

addEventListener('click', ({ target }) => activate(target));
addEventListener('keydown', (event) => {
  if (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === 'Enter' && event.target instanceof SVGElement) activate(event.target);
  else if (event.key in actionsByKey) {
    event.preventDefault();
    actions[actionsByKey[event.key]](0);
  }
});
const search = find<HTMLInputElement>('#search');
search.addEventListener('input', () => {
  select({ search: search.value.trim().toLowerCase(), invariant: undefined });
  revealLit();
});
addEventListener('unhandledrejection', ({ reason }) =>
  fill(find('#notice'), `The fabric could not be drawn: ${reason}`),
);
host.send({ kind: 'ready' });
