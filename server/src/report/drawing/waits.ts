import { element, type Markup } from './element.ts';
import { arrowhead, type Box, centreOf, type Point, rounded } from './geometry.ts';

interface Arc {
  readonly start: Point;
  readonly control: Point;
  readonly end: Point;
}

/** How far an arc may bow to its left, in the order of preference. */
const bows = [40, -40, 70, -70, 110, -110, 160, -160];
const samples = Array.from({ length: 19 }, (_, index) => (index + 1) / 20);

function rimPoint(box: Box, towards: Point): Point {
  const centre = centreOf(box);
  const [dx, dy] = [towards.x - centre.x, towards.y - centre.y];
  const share = Math.min((box.width / 2 + 4) / Math.abs(dx), (box.height / 2 + 4) / Math.abs(dy));
  return { x: rounded(centre.x + dx * share), y: rounded(centre.y + dy * share) };
}

function arcBetween(from: Box, to: Box, bow: number): Arc {
  const [a, b] = [centreOf(from), centreOf(to)];
  const lean = bow / Math.hypot(b.x - a.x, b.y - a.y);
  const control = {
    x: rounded((a.x + b.x) / 2 + (b.y - a.y) * lean),
    y: rounded((a.y + b.y) / 2 - (b.x - a.x) * lean),
  };
  return { start: rimPoint(from, control), control, end: rimPoint(to, control) };
}

function pointOn({ start, control, end }: Arc, share: number): Point {
  const along = (axis: 'x' | 'y'): number =>
    rounded((1 - share) ** 2 * start[axis] + 2 * share * (1 - share) * control[axis] + share ** 2 * end[axis]);
  return { x: along('x'), y: along('y') };
}

function covers(boxes: readonly Box[], { x, y }: Point, margin: number): boolean {
  return boxes.some(
    (box) =>
      x > box.x - margin && x < box.x + box.width + margin && y > box.y - margin && y < box.y + box.height + margin,
  );
}

/** Numbered arcs from waiter to awaited. Each takes the bow that hides the least of the symbols and of earlier arcs. */
export function drawWaits(
  links: readonly (readonly [Box | undefined, Box | undefined])[],
  symbols: readonly Box[],
): Markup[] {
  const earlier: Box[] = [];
  const costOf = (arc: Arc): number => {
    const points = samples.map((share) => pointOn(arc, share));
    const hidden =
      points.filter((point) => covers(symbols, point, 0)).length +
      points.filter((point) => covers(earlier, point, 6)).length / 2;
    return hidden + (covers([...symbols, ...earlier], pointOn(arc, 0.5), 9) ? 4 : 0);
  };
  return links.flatMap(([from, to], index) => {
    if (!from || !to || from === to) return [];
    const choices = bows
      .map((bow) => arcBetween(from, to, bow))
      .map((arc, rank) => ({ arc, cost: costOf(arc) + rank / 3 }));
    const [{ arc }] = choices.sort((a, b) => a.cost - b.cost);
    const { start, control, end } = arc;
    const middle = pointOn(arc, 0.5);
    earlier.push(...samples.map((share) => ({ ...pointOn(arc, share), width: 0, height: 0 })));
    return element(
      'g',
      { class: 'wait' },
      element('path', { class: 'arc', d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}` }),
      element('path', { class: 'head', d: arrowhead(control, end, 11) }),
      element('circle', { cx: middle.x, cy: middle.y, r: 8 }),
      element('text', { x: middle.x, y: middle.y + 3.5 }, `${index + 1}`),
    );
  });
}
