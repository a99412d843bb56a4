import type { Fabric } from '../../analysis/fabric/types.ts';
import { type Box, type Point, type Side, type Size, shifted } from './geometry.ts';
import { arrangeInGrid, findGrid, type Grid, sideFacing } from './grid.ts';
import { type Group, type Hierarchy, type Item, type Leaf, visibleChain } from './hierarchy.ts';
import { arrangeInLayers } from './layered.ts';
import { type ArrangedLevel, type Level, type Part, type Port, portKey, type Wire } from './level.ts';
import { closedGroupSize, isLabelled, leafSize, symbolBox, titleWidth, wireHeight } from './symbols.ts';

export interface PlacedItem extends Box {
  readonly item: Item;
  readonly isOpen: boolean;
}

export interface PlacedChannel {
  readonly from: string;
  readonly to: string;
  readonly points: readonly Point[];
}

export interface Layout extends Size {
  /** A group comes before what it holds. */
  readonly items: readonly PlacedItem[];
  readonly channels: readonly PlacedChannel[];
}

/** The edges from one visible item to another, drawn as one. Each end is a chain of items from the outermost. */
interface Channel {
  readonly from: readonly Item[];
  readonly to: readonly Item[];
}

/** A channel as one group sees it: `side` is where it crosses the group's outline, if it does. */
interface Passage {
  readonly channel: Channel;
  readonly side?: Side;
}

/** A group's inside, from its own top left corner. */
interface Block extends Size {
  readonly items: readonly PlacedItem[];
  readonly routes: ReadonlyMap<Channel, readonly Point[]>;
}

interface Context {
  readonly open: ReadonlySet<string>;
  readonly arranged: Map<string, ArrangedLevel>;
}

function channelsOf(fabric: Fabric, hierarchy: Hierarchy, open: ReadonlySet<string>): Channel[] {
  const channels = new Map<string, Channel>();
  for (const [index, edge] of fabric.edges.entries()) {
    const [from, to] = [edge.from, edge.to].map((node) => visibleChain(hierarchy, open, node));
    const [start, end] = [from[from.length - 1], to[to.length - 1]];
    const isBetweenLeaves = start.kind === 'leaf' && end.kind === 'leaf';
    if (start !== end || isBetweenLeaves)
      channels.set(isBetweenLeaves ? `${index}` : `${start.id}\n${end.id}`, { from, to });
  }
  return [...channels.values()];
}

function leafPart(leaf: Leaf, inputs: readonly number[], outputs: readonly number[]): Part {
  const size = leafSize(leaf, Math.max(inputs.length, outputs.length));
  // The branches of a fork, join, switch or merge have no order, so they take the one with the fewest crossings.
  if (!isLabelled(leaf.node.kind)) return size;
  const ports: Record<number, Port> = {};
  for (const [wires, side, x] of [[inputs, 'WEST', 0] as const, [outputs, 'EAST', size.width] as const]) {
    for (const wire of wires) ports[portKey(wire, side === 'WEST')] = { side, x, y: wireHeight };
  }
  return { ...size, ports };
}

/** A wire runs on from the edge of a leaf's box, which its label may widen, to the symbol. */
function reachOf(item: Item, size: Size): number {
  return item.kind === 'leaf' ? symbolBox(item.node, size).x : 0;
}

async function arrange(level: Level, grid: Grid | undefined, { arranged }: Context): Promise<ArrangedLevel> {
  if (grid) return arrangeInGrid(level, grid);
  const key = JSON.stringify(level);
  const result = arranged.get(key) ?? (await arrangeInLayers(level));
  arranged.set(key, result);
  return result;
}

/** Lays out the open children first, then this group with each of them as one part. */
async function layOutGroup(
  group: Group,
  depth: number,
  passages: readonly Passage[],
  context: Context,
): Promise<Block> {
  const { children } = group;
  const indices = new Map(children.map((child, index) => [child, index]));
  const inner = children.map((): Passage[] => []);
  const inputs = children.map((): number[] => []);
  const outputs = children.map((): number[] => []);
  const channels: Channel[] = [];
  const wires: Wire[] = [];
  for (const { channel, side = 'WEST' } of passages) {
    const [from, to] = [channel.from, channel.to].map((chain) => indices.get(chain[depth]));
    if (from !== undefined && from === to && children[from].kind === 'group') {
      inner[from].push({ channel });
      continue;
    }
    if (from !== undefined) outputs[from].push(wires.length);
    if (to !== undefined) inputs[to].push(wires.length);
    wires.push({ from: from ?? side, to: to ?? side });
    channels.push(channel);
  }

  const isTerminal = (part: number): boolean =>
    children[part].kind === 'leaf' && inputs[part].length + outputs[part].length === 1;
  const isGroupOrTerminal = (child: Item, part: number): boolean => child.kind === 'group' || isTerminal(part);
  const grid = children.every(isGroupOrTerminal) ? findGrid(children.length, wires, isTerminal) : undefined;

  const blocks = new Map<number | Side, Block>();
  const parts: Part[] = [];
  for (const [part, child] of children.entries()) {
    if (child.kind === 'leaf') parts.push(leafPart(child, inputs[part], outputs[part]));
    else if (!context.open.has(child.id)) parts.push(closedGroupSize(child));
    else {
      const crossings = [...inputs[part], ...outputs[part]].map((wire) => {
        const isInput = wires[wire].to === part;
        const other = Number(isInput ? wires[wire].from : wires[wire].to);
        const usualSide: Side = isInput ? 'WEST' : 'EAST';
        const side = grid ? sideFacing(grid, part, other, isInput) : usualSide;
        return { wire, isInput, channel: channels[wire], side };
      });
      const block = await layOutGroup(child, depth + 1, [...inner[part], ...crossings], context);
      const ports = crossings.map(({ wire, isInput, channel, side }): [number, Port] => {
        const { x, y } = block.routes.get(channel)?.at(isInput ? 0 : -1) ?? { x: 0, y: 0 };
        return [portKey(wire, isInput), { x, y, side }];
      });
      blocks.set(part, block);
      parts.push({ width: block.width, height: block.height, ports: Object.fromEntries(ports) });
    }
  }

  const level = await arrange({ parts, wires, leastWidth: titleWidth(group) }, grid, context);
  const items: PlacedItem[] = [];
  const routes = new Map<Channel, readonly Point[]>();
  const routeInside = (part: number | Side, channel: Channel): Point[] =>
    (blocks.get(part)?.routes.get(channel) ?? []).map((point) => shifted(point, level.positions[Number(part)]));
  for (const [part, item] of children.entries()) {
    const { x, y } = level.positions[part];
    items.push({ item, x, y, width: parts[part].width, height: parts[part].height, isOpen: blocks.has(part) });
    for (const placed of blocks.get(part)?.items ?? []) items.push({ ...placed, ...shifted(placed, { x, y }) });
    for (const { channel } of inner[part]) routes.set(channel, routeInside(part, channel));
  }
  for (const [wire, { from, to }] of wires.entries()) {
    const route = [...level.routes[wire]];
    const last = route.length - 1;
    if (typeof from === 'number') route[0] = shifted(route[0], { x: -reachOf(children[from], parts[from]), y: 0 });
    if (typeof to === 'number') route[last] = shifted(route[last], { x: reachOf(children[to], parts[to]), y: 0 });
    routes.set(channels[wire], [...routeInside(from, channels[wire]), ...route, ...routeInside(to, channels[wire])]);
  }
  return { width: level.width, height: level.height, items, routes };
}

/** Places what shows when the groups in `open` are open. */
export async function layOut(fabric: Fabric, hierarchy: Hierarchy, open: ReadonlySet<string>): Promise<Layout> {
  const passages = channelsOf(fabric, hierarchy, open).map((channel) => ({ channel }));
  const { width, height, items, routes } = await layOutGroup(hierarchy.root, 0, passages, {
    open,
    arranged: new Map(),
  });
  const channels = [...routes].map(([{ from, to }, points]) => {
    return { from: from[from.length - 1].id, to: to[to.length - 1].id, points };
  });
  return { width, height, items, channels };
}
