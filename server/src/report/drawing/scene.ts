import type { FabricNode } from '../../analysis/fabric/types.ts';
import { counted } from '../../base/wording.ts';
import type { Verdict } from '../../model/goal.ts';
import { type Content, classes, element, type Markup } from './element.ts';
import { arrowhead, type Box, type Point, pathThrough, rounded, shifted } from './geometry.ts';
import type { Group, Leaf } from './hierarchy.ts';
import type { Layout, PlacedChannel, PlacedItem } from './layout.ts';
import { gaugePitch, mostGauges, queuesIn, symbolBox, symbolOf, verdictBadge } from './symbols.ts';
import { drawWaits } from './waits.ts';

/** What is drawn over a layout. Maps and sets go by the names of queues, sources and sinks. */
export interface Marks {
  readonly verdicts?: ReadonlyMap<string, Verdict>;
  readonly packets?: ReadonlyMap<string, number>;
  /** When present, everything else fades. */
  readonly lit?: ReadonlySet<string>;
  readonly stuck?: ReadonlySet<string>;
  readonly waits?: readonly { readonly waiter: string; readonly awaited: string }[];
  /** Why structure was not recovered, by node id. */
  readonly notes?: ReadonlyMap<string, string>;
}

const worstFirst: readonly Verdict[] = ['refuted', 'unknown', 'proved'];

function translate({ x, y }: Point): string {
  return `translate(${rounded(x)} ${rounded(y)})`;
}

function describe(node: FabricNode, marks: Marks): string {
  const name = node.name ?? '';
  const packets = marks.packets?.get(name);
  const { fairness } = node;
  const lines = [
    [node.role === 'eager' && 'eager', node.kind, node.name].filter(Boolean).join(' '),
    node.capacity !== undefined &&
      (packets === undefined ? `holds up to ${node.capacity}` : `holds ${packets} of ${node.capacity}`),
    marks.verdicts?.get(name),
    fairness?.verdict === 'fair' && 'fair',
    fairness?.verdict === 'unfair' && `unfair: can starve ${fairness.starved.join(', ')}`,
    fairness?.verdict === 'unknown' && `fairness unknown: ${fairness.reason}`,
    marks.notes?.get(node.id),
  ];
  return lines.filter(Boolean).join('\n');
}

function emphasis(nodes: readonly FabricNode[], marks: Marks): string {
  const holdsAny = (names?: ReadonlySet<string>): boolean => nodes.some(({ name = '' }) => names?.has(name));
  return classes(marks.lit && (holdsAny(marks.lit) ? 'lit' : 'faded'), holdsAny(marks.stuck) && 'stuck');
}

function drawLeaf({ node, label }: Leaf, box: Box, marks: Marks): Markup {
  const symbol = symbolBox(node, box);
  const verdict = node.kind === 'sink' ? undefined : marks.verdicts?.get(node.name ?? '');
  const packets = node.kind === 'queue' ? marks.packets?.get(node.name ?? '') : undefined;
  const isUnfair = node.fairness?.verdict === 'unfair';
  return element(
    'g',
    {
      class: classes('node', node.kind, node.role, isUnfair && 'unfair', emphasis([node], marks)),
      transform: translate(box),
      'data-node': node.id,
      'data-name': node.name,
      'data-packets': packets,
      tabindex: node.name === undefined ? undefined : 0,
    },
    element('title', {}, describe(node, marks)),
    element('rect', { class: 'halo', x: -5, y: -2, width: box.width + 10, height: box.height + 4, rx: 6 }),
    element('g', { transform: translate(symbol) }, symbolOf(node, symbol, packets)),
    label !== '' && element('text', { class: 'label', x: box.width / 2, y: 41 }, label),
    packets !== undefined &&
      element('text', { class: 'count', x: symbol.x + symbol.width / 2 - 4, y: 2 }, `${packets}`),
    isUnfair && element('text', { class: 'label warning', x: 8, y: box.height / 2 + 4 }, '!'),
    node.role === 'logic' &&
      element('text', { class: 'label warning', x: symbol.x + (node.kind === 'sink' ? 25 : 9), y: 21 }, '?'),
    verdict && verdictBadge(verdict, { x: symbol.x + symbol.width + 2, y: symbol.y - 4 }),
  );
}

function drawGauges(group: Group, marks: Marks): Content {
  const queues = queuesIn(group);
  if (queues.length > mostGauges) return element('text', { class: 'detail', x: 10, y: 45 }, `${queues.length} queues`);
  return queues.map((queue, index) => {
    const share = Math.min(1, (marks.packets?.get(queue.name ?? '') ?? 0) / Math.max(1, queue.capacity ?? 1));
    return element(
      'g',
      {
        class: classes('gauge', emphasis([queue], marks)),
        transform: translate({ x: 11 + index * gaugePitch, y: 28 }),
      },
      element('title', {}, describe(queue, marks)),
      element('path', { class: 'body', d: 'M0 0V22H8V0' }),
      element('path', { class: 'slots', d: 'M0 8H8M0 15H8' }),
      share > 0 && element('rect', { class: 'packet', x: 1, y: 21 - 20 * share, width: 6, height: 20 * share }),
    );
  });
}

/** A closed group is proved only if every queue in it is. */
function verdictOfGroup(group: Group, { verdicts }: Marks): Verdict | undefined {
  const held = new Set(queuesIn(group).map((queue) => verdicts?.get(queue.name ?? '')));
  return worstFirst.find((verdict) => held.has(verdict) && (verdict !== 'proved' || held.size === 1));
}

function drawGroup(group: Group, { isOpen, ...box }: PlacedItem, marks: Marks): Markup {
  const verdict = isOpen ? undefined : verdictOfGroup(group, marks);
  return element(
    'g',
    {
      class: classes('group', isOpen ? 'open' : classes('closed', emphasis(group.nodes, marks))),
      transform: translate(box),
    },
    isOpen && element('rect', { class: 'frame', width: rounded(box.width), height: rounded(box.height), rx: 8 }),
    element(
      'g',
      { class: 'toggle', 'data-group': group.id, tabindex: 0, role: 'button', 'aria-expanded': `${isOpen}` },
      element('title', {}, `${group.id.slice(1)}: ${counted(queuesIn(group).length, 'queue')}`),
      element('rect', {
        class: isOpen ? 'halo' : 'frame',
        width: rounded(box.width),
        height: isOpen ? 24 : box.height,
        rx: 8,
      }),
      element('path', { class: 'chevron', d: isOpen ? 'M9 11L13 15L17 11' : 'M11 9L15 13L11 17' }),
      element('text', { class: 'title', x: 23, y: 17 }, group.label),
      !isOpen && drawGauges(group, marks),
    ),
    verdict && verdictBadge(verdict, { x: box.width - 3, y: 2 }),
  );
}

function drawChannel({ points }: PlacedChannel): Markup {
  const tip = points[points.length - 1];
  const before = points.findLast((point) => Math.hypot(point.x - tip.x, point.y - tip.y) > 1) ?? tip;
  return element(
    'g',
    { class: 'channel' },
    element('path', { class: 'wire', d: pathThrough(points) }),
    element('path', { class: 'head', d: arrowhead(before, tip) }),
  );
}

/** For each name, the box of its symbol or of the closed group that hides it. */
export function boxesByName({ items }: Layout): Map<string, Box> {
  const boxes = new Map<string, Box>();
  for (const placed of items.filter(({ isOpen }) => !isOpen)) {
    const { item } = placed;
    const symbol = item.kind === 'leaf' ? symbolBox(item.node, placed) : undefined;
    const box = symbol ? { ...symbol, ...shifted(symbol, placed) } : placed;
    for (const { name } of item.kind === 'leaf' ? [item.node] : item.nodes) if (name) boxes.set(name, box);
  }
  return boxes;
}

export function drawScene(layout: Layout, marks: Marks): Markup {
  const draw = (placed: PlacedItem): Markup =>
    placed.item.kind === 'leaf' ? drawLeaf(placed.item, placed, marks) : drawGroup(placed.item, placed, marks);
  const symbols = layout.items.filter(({ isOpen }) => !isOpen);
  const boxes = marks.waits && boxesByName(layout);
  const waits = marks.waits?.map(({ waiter, awaited }) => [boxes?.get(waiter), boxes?.get(awaited)] as const);
  return element(
    'g',
    { class: 'scene' },
    layout.items.filter(({ isOpen }) => isOpen).map(draw),
    element('g', { class: marks.lit && 'faded' }, layout.channels.map(drawChannel)),
    symbols.map(draw),
    drawWaits(waits ?? [], symbols),
  );
}
