export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Box = Point & Size;

export type Side = 'NORTH' | 'EAST' | 'SOUTH' | 'WEST';

/** The advance of the 11 px monospace font of labels. */
const characterWidth = 6.7;

export function textWidth(text: string): number {
  return Math.ceil(text.length * characterWidth);
}

export function shifted(point: Point, by: Point): Point {
  return { x: point.x + by.x, y: point.y + by.y };
}

export function centreOf(box: Box): Point {
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

export function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

function coordinates(point: Point): string {
  return `${rounded(point.x)} ${rounded(point.y)}`;
}

/** SVG path data through the points, with round corners. */
export function pathThrough(route: readonly Point[], radius = 6): string {
  const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
  const points = route.filter((point, index) => index === 0 || distance(point, route[index - 1]) > 0.1);
  const towards = (from: Point, to: Point): string => {
    const share = Math.min(radius / distance(from, to), 0.5);
    return coordinates({ x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share });
  };
  const steps = points.map((point, index) => {
    if (index === 0 || index === points.length - 1) return `${index === 0 ? 'M' : 'L'}${coordinates(point)}`;
    return `L${towards(point, points[index - 1])}Q${coordinates(point)} ${towards(point, points[index + 1])}`;
  });
  return steps.join('');
}

/** Path data of an arrowhead whose tip is `tip`, coming from `from`. */
export function arrowhead(from: Point, tip: Point, length = 7): string {
  const angle = Math.atan2(tip.y - from.y, tip.x - from.x);
  const barb = (turn: number): string =>
    coordinates({ x: tip.x - length * Math.cos(angle + turn), y: tip.y - length * Math.sin(angle + turn) });
  return `M${coordinates(tip)}L${barb(0.45)}L${barb(-0.45)}Z`;
}
