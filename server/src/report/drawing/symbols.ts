import type { FabricKind, FabricNode } from '../../analysis/fabric/types.ts';
import type { Verdict } from '../../model/goal.ts';
import { classes, element, type Markup } from './element.ts';
import { type Box, type Point, rounded, type Size, textWidth } from './geometry.ts';
import type { Group, Leaf } from './hierarchy.ts';

const mostSlots = 8;
const slotWidth = 11;
const queueMouth = 9;
export const branchPitch = 14;

/** Queues, sources and sinks are wired at this height, and labelled below it. */
export const wireHeight = 17;

export const openGroupPadding = { top: 30, side: 18, bottom: 14 } as const;

function slotCount(node: FabricNode): number {
  return Math.max(1, Math.min(node.capacity ?? 3, mostSlots));
}

export function isLabelled(kind: FabricKind): boolean {
  return kind === 'queue' || kind === 'source' || kind === 'sink';
}

export function leafSize({ node, label }: Leaf, branches: number): Size {
  if (!isLabelled(node.kind)) return { width: 20, height: Math.max(2, branches) * branchPitch };
  const symbolWidth = node.kind === 'queue' ? queueMouth + slotCount(node) * slotWidth : 22;
  return { width: Math.max(symbolWidth, textWidth(label)), height: label ? 44 : 2 * wireHeight };
}

/** The part of a leaf's box that its symbol covers. */
export function symbolBox(node: FabricNode, size: Size): Box {
  if (!isLabelled(node.kind)) return { ...size, x: 0, y: 0 };
  const width = node.kind === 'queue' ? queueMouth + slotCount(node) * slotWidth : 22;
  return { x: (size.width - width) / 2, y: wireHeight - 11, width, height: 22 };
}

function path(name: string, d: string): Markup {
  return element('path', { class: name, d });
}

/** Packets stand at the head, on the right. A deep queue fills its few slots in proportion. */
function queueSymbol(node: FabricNode, { width, height }: Size, packets: number): Markup[] {
  const slots = slotCount(node);
  const filled = Math.min(slots, Math.ceil((packets * slots) / Math.max(node.capacity ?? slots, 1)));
  const slotStart = (slot: number): number => width - (slot + 1) * slotWidth;
  const walls = Array.from({ length: slots }, (_, slot) => `M${slotStart(slot)} 0V${height}`);
  return [
    path('body', `M0 0H${width}V${height}H0`),
    path('slots', walls.join('')),
    ...Array.from({ length: filled }, (_, slot) =>
      element('rect', { class: 'packet', x: slotStart(slot) + 2, y: 3, width: 7, height: height - 6, rx: 1.5 }),
    ),
  ];
}

/** One wire on the left, fanning out to the bar on the right. A join is its mirror image. */
function forkSymbol({ width, height }: Size): Markup[] {
  const middle = height / 2;
  const arc = `M${width} 4Q5 4 5 ${middle}Q5 ${height - 4} ${width} ${height - 4}`;
  return [path('line', `M0 ${middle}H5${arc}`), path('bar', `M${width - 1} 0V${height}`)];
}

function switchSymbol({ width, height }: Size): Markup[] {
  return [path('body', `M0 ${height / 2 - 5}L${width} 0V${height}L0 ${height / 2 + 5}Z`)];
}

function mirrored(parts: Markup[], width: number): Markup[] {
  return [element('g', { transform: `translate(${width} 0) scale(-1 1)` }, parts)];
}

/** The xMAS symbol of a node, with its top left corner at the origin. */
export function symbolOf(node: FabricNode, size: Size, packets = 0): Markup[] {
  switch (node.kind) {
    case 'queue':
      return queueSymbol(node, size, packets);
    case 'fork':
      return forkSymbol(size);
    case 'join':
      return mirrored(forkSymbol(size), size.width);
    case 'switch':
      return switchSymbol(size);
    case 'merge':
      return mirrored(switchSymbol(size), size.width);
    case 'source':
      return [element('circle', { class: 'body', cx: 9, cy: 11, r: 8 }), path('line', 'M17 11H22')];
    case 'sink':
      return [path('line', 'M0 11H8M8 1V21M13 5V17M18 8.5V13.5')];
  }
}

const badgeShapes: Readonly<Record<Verdict, readonly [outline: string, sign: string]>> = {
  proved: ['M-7 0A7 7 0 1 0 7 0A7 7 0 1 0-7 0', 'M-3.4 .2L-1 2.8L3.4-2.6'],
  refuted: ['M-6.5-6.5H6.5V6.5H-6.5Z', 'M-3-3L3 3M3-3L-3 3'],
  unknown: ['M0-8.5L8.5 0L0 8.5L-8.5 0Z', 'M-2-2A2 2 0 1 1 0 0V1M0 3.6V3.7'],
};

/** Each verdict has its own outline and sign, so that colour is never the only difference. */
export function verdictBadge(verdict: Verdict, at: Point): Markup {
  const [outline, sign] = badgeShapes[verdict];
  const transform = `translate(${rounded(at.x)} ${rounded(at.y)})`;
  return element('g', { class: classes('badge', verdict), transform }, path('outline', outline), path('sign', sign));
}

/** A closed group shows one gauge for each of its queues, if they are no more than this. */
export const mostGauges = 12;
export const gaugePitch = 12;

export function queuesIn(group: Group): FabricNode[] {
  return group.nodes.filter((node) => node.kind === 'queue');
}

export function titleWidth(group: Group): number {
  return textWidth(group.label) + 38;
}

export function closedGroupSize(group: Group): Size {
  const gauges = Math.min(queuesIn(group).length, mostGauges);
  return { width: Math.max(titleWidth(group), gauges * gaugePitch + 20, 96), height: 62 };
}
