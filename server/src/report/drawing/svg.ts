import type { Fabric } from '../../analysis/fabric/types.ts';
import { element, serialise } from './element.ts';
import { groupsToOpen, hierarchyOf } from './hierarchy.ts';
import { layOut } from './layout.ts';
import { drawScene } from './scene.ts';
import { paperColour, printedStyle } from './style.ts';

/** The whole fabric, with every group open, as an SVG file. */
export async function fabricSvg(fabric: Fabric): Promise<string> {
  const hierarchy = hierarchyOf(fabric);
  const layout = await layOut(fabric, hierarchy, groupsToOpen(hierarchy, Number.POSITIVE_INFINITY));
  const [width, height] = [Math.ceil(layout.width), Math.ceil(layout.height)];
  const picture = element(
    'svg',
    { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` },
    element('style', {}, printedStyle),
    element('rect', { width, height, fill: paperColour }),
    drawScene(layout, { notes: new Map(fabric.unrecovered.map(({ node, message }) => [node, message])) }),
  );
  return `${serialise(picture)}\n`;
}
