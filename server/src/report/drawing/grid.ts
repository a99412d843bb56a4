import { type Box, centreOf, type Point, type Side, shifted } from './geometry.ts';
import { type ArrangedLevel, type Level, portKey, type Wire } from './level.ts';
import { openGroupPadding as padding } from './symbols.ts';

/** A mesh has no direction of flow, so layers would tangle it. This finds its rows and columns instead. */
export interface Grid {
  /** The column and row of each part. A terminal has that of the router that it hangs on. */
  readonly cells: readonly Point[];
  /** The parts that are sources or sinks of one router. */
  readonly terminals: ReadonlySet<number>;
}

function distancesFrom(start: number, neighbours: ReadonlyMap<number, readonly number[]>): Map<number, number> {
  const distances = new Map([[start, 0]]);
  for (const [part, distance] of distances) {
    for (const next of neighbours.get(part) ?? []) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances;
}

/** In a rectangular mesh, the distances to two neighbouring corners give each router's place. */
export function findGrid(
  partCount: number,
  wires: readonly Wire[],
  isTerminal: (part: number) => boolean,
): Grid | undefined {
  const adjacent = Array.from({ length: partCount }, () => new Set<number>());
  const links = new Set(wires.map(({ from, to }) => `${from} ${to}`));
  for (const { from, to } of wires) {
    if (typeof from === 'string' || typeof to === 'string') return undefined;
    if (!isTerminal(from) && !isTerminal(to) && !links.has(`${to} ${from}`)) return undefined;
    adjacent[from].add(to);
    adjacent[to].add(from);
  }
  const parts = [...adjacent.keys()];
  const routers = parts.filter((part) => !isTerminal(part));
  const neighbours = new Map(routers.map((part) => [part, [...adjacent[part]].filter((next) => !isTerminal(next))]));
  const [origin, ...corners] = routers.filter((part) => neighbours.get(part)?.length === 2);
  if (corners.length !== 3) return undefined;

  const fromOrigin = distancesFrom(origin, neighbours);
  const far = (part: number): number => fromOrigin.get(part) ?? Number.NaN;
  const [corner] = corners.sort((a, b) => far(a) - far(b));
  const fromCorner = distancesFrom(corner, neighbours);
  const cells = parts.map((part) => {
    const [router] = isTerminal(part) ? adjacent[part] : [part];
    const x = (far(router) - (fromCorner.get(router) ?? Number.NaN) + far(corner)) / 2;
    return { x, y: far(router) - x };
  });
  const steps = (a: number, b: number): number => Math.abs(cells[a].x - cells[b].x) + Math.abs(cells[a].y - cells[b].y);
  const isMesh =
    cells.every(({ x, y }) => Number.isInteger(x) && x >= 0 && y >= 0) &&
    new Set(routers.map((part) => `${cells[part].x} ${cells[part].y}`)).size === routers.length &&
    routers.every((part) => neighbours.get(part)?.every((next) => steps(part, next) === 1));
  return isMesh ? { cells, terminals: new Set(parts.filter(isTerminal)) } : undefined;
}

/** The side of `part` on which its wire to `other` lies. Sources stand to the west of a router and sinks to the east. */
export function sideFacing({ cells }: Grid, part: number, other: number, isInput: boolean): Side {
  const [here, there] = [cells[part], cells[other]];
  if (here.y !== there.y) return there.y < here.y ? 'NORTH' : 'SOUTH';
  if (here.x !== there.x) return there.x < here.x ? 'WEST' : 'EAST';
  return isInput ? 'WEST' : 'EAST';
}

const terminalGap = 16;
const gutter = { x: 14, y: 36 };

function trackCentres(sizes: readonly number[], start: number, gap: number): { centres: number[]; end: number } {
  let end = start - gap;
  const centres = sizes.map((size) => {
    end += gap + size;
    return end - size / 2;
  });
  return { centres, end };
}

/** Where a wire meets a closed router. The two directions of a link lie side by side, below the terminals' wires. */
function meetingPoint(box: Box, side: Side, isInput: boolean, toTerminal: boolean): Point {
  const centre = centreOf(box);
  const lane = isInput === (side === 'WEST' || side === 'NORTH') ? -6 : 6;
  if (side === 'NORTH' || side === 'SOUTH') {
    return { x: centre.x + lane, y: side === 'NORTH' ? box.y : box.y + box.height };
  }
  return { x: side === 'WEST' ? box.x : box.x + box.width, y: toTerminal ? box.y + 8 : centre.y + 14 + lane };
}

export function arrangeInGrid({ parts, wires }: Level, grid: Grid): ArrangedLevel {
  const { cells, terminals } = grid;
  const ends = wires.map(({ from, to }) => [Number(from), Number(to)]);
  const margin = Math.max(0, ...[...terminals].map((part) => parts[part].width + terminalGap));
  const widths: number[] = [];
  const heights: number[] = [];
  for (const [part, { x, y }] of cells.entries()) {
    widths[x] = Math.max(widths[x] ?? 0, parts[part].width + 2 * margin + gutter.x);
    heights[y] = Math.max(heights[y] ?? 0, parts[part].height);
  }
  const columns = trackCentres(widths, padding.side, 0);
  const rows = trackCentres(heights, padding.top, gutter.y);
  const boxes = parts.map(({ width, height }, part): Box => {
    return {
      x: columns.centres[cells[part].x] - width / 2,
      y: rows.centres[cells[part].y] - height / 2,
      width,
      height,
    };
  });

  const endOn = (part: number, other: number, wire: number, isInput: boolean): Point => {
    const port = parts[part].ports?.[portKey(wire, isInput)];
    if (port) return shifted(port, boxes[part]);
    return meetingPoint(boxes[part], sideFacing(grid, part, other, isInput), isInput, terminals.has(other));
  };
  const routes = ends.map(([from, to], wire): Point[] => {
    if (terminals.has(from) || terminals.has(to)) {
      const isSource = terminals.has(from);
      const [terminal, router] = isSource ? [from, to] : [to, from];
      const meeting = endOn(router, terminal, wire, isSource);
      const tip = shifted(meeting, { x: isSource ? -terminalGap : terminalGap, y: 0 });
      const port = parts[terminal].ports?.[portKey(wire, !isSource)] ?? { x: 0, y: 0 };
      boxes[terminal] = { ...boxes[terminal], x: tip.x - port.x, y: tip.y - port.y };
      return isSource ? [tip, meeting] : [meeting, tip];
    }
    const [start, end] = [endOn(from, to, wire, false), endOn(to, from, wire, true)];
    const lane = from < to ? -4 : 4;
    if (cells[from].y === cells[to].y) {
      const left = Math.min(cells[from].x, cells[to].x);
      const x = columns.centres[left] + widths[left] / 2 + lane;
      return [start, { x, y: start.y }, { x, y: end.y }, end];
    }
    const upper = Math.min(cells[from].y, cells[to].y);
    const y = rows.centres[upper] + (heights[upper] + gutter.y) / 2 + lane;
    return [start, { x: start.x, y }, { x: end.x, y }, end];
  });
  return { width: columns.end + padding.side, height: rows.end + padding.bottom, positions: boxes, routes };
}
