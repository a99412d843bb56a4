import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Fabric, FabricKind, FabricNode } from '../../src/analysis/fabric/types.ts';
import { SourceText } from '../../src/base/source.ts';
import { codeBlock, codeSpan, prose } from '../../src/lsp/markdown.ts';
import type { Box, Point } from '../../src/report/drawing/geometry.ts';
import { groupsToOpen, hierarchyOf } from '../../src/report/drawing/hierarchy.ts';
import { type Layout, layOut } from '../../src/report/drawing/layout.ts';
import { fabricSvg } from '../../src/report/drawing/svg.ts';
import { htmlReport } from '../../src/report/html.ts';
import { seededRandom } from '../support/random-fabric.ts';

const kinds: readonly FabricKind[] = ['queue', 'queue', 'fork', 'join', 'switch', 'merge', 'source', 'sink'];

function fabricOf(nodes: FabricNode[], links: readonly (readonly [number, number])[]): Fabric {
  const edges = links.map(([from, to]) => ({ from: nodes[from].id, to: nodes[to].id }));
  return { nodes, edges, unrecovered: [], equivalence: { verdict: 'proved' } };
}

/** Wired at random, with loops, self-loops and wires that cross several boxes. */
function tangle(seed: number): Fabric {
  const random = seededRandom(seed);
  const nodes = Array.from({ length: 4 + random(14) }, (_, index): FabricNode => {
    const path = Array.from({ length: random(3) }, () => `g[${random(2)}]`);
    return {
      id: `n${index}`,
      kind: kinds[random(kinds.length)],
      path,
      name: [...path, `q${index}`].join('.'),
      capacity: 1 + random(12),
    };
  });
  return fabricOf(
    nodes,
    nodes.map(() => [random(nodes.length), random(nodes.length)] as const),
  );
}

function mesh(columns: number, rows: number): Fabric {
  const nodes: FabricNode[] = [];
  const links: [number, number][] = [];
  for (let router = 0; router < columns * rows; router++) {
    for (const kind of ['merge', 'queue', 'switch'] as const)
      nodes.push({ id: `n${nodes.length}`, kind, path: [`r[${router}]`] });
    links.push([3 * router, 3 * router + 1], [3 * router + 1, 3 * router + 2]);
    const neighbours = [router % columns > 0 ? router - 1 : -1, router - columns].filter((other) => other >= 0);
    for (const other of neighbours) links.push([3 * router + 2, 3 * other], [3 * other + 2, 3 * router]);
  }
  return fabricOf(nodes, links);
}

function holds(box: Box, { x, y }: Point): boolean {
  return x >= box.x - 1 && x <= box.x + box.width + 1 && y >= box.y - 1 && y <= box.y + box.height + 1;
}

function assertReadable({ items, channels, width, height }: Layout, label: string): void {
  const shown = items.filter(({ isOpen }) => !isOpen);
  for (const [index, a] of shown.entries()) {
    assert.ok(
      holds({ x: 0, y: 0, width: width - a.width, height: height - a.height }, a),
      `${label}: ${a.item.id} is off the page`,
    );
    const overlaps = (b: Box): boolean =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    assert.ok(!shown.slice(0, index).some(overlaps), `${label}: ${a.item.id} overlaps another`);
  }
  for (const { from, to, points } of channels) {
    for (const [id, end] of [
      [from, points[0]],
      [to, points[points.length - 1]],
    ] as const) {
      assert.ok(
        shown.some((placed) => placed.item.id === id && holds(placed, end)),
        `${label}: a wire misses ${id}`,
      );
    }
  }
}

test('nothing overlaps and every wire joins its symbols, whichever boxes are open', async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const fabric = tangle(seed);
    const hierarchy = hierarchyOf(fabric);
    const all = groupsToOpen(hierarchy, Number.POSITIVE_INFINITY);
    const whole = await layOut(fabric, hierarchy, all);
    assertReadable(whole, `seed ${seed}`);
    assert.equal(whole.channels.length, fabric.edges.length);
    assertReadable(
      await layOut(fabric, hierarchy, new Set([...all].slice(0, seed % 3))),
      `seed ${seed}, partly closed`,
    );
  }
});

test('a mesh stands in rows and columns, and stays readable with a router open', async () => {
  const fabric = mesh(4, 3);
  const hierarchy = hierarchyOf(fabric);
  const { items } = await layOut(fabric, hierarchy, new Set());
  const tracks = (['x', 'y'] as const).map((axis) => new Set(items.map((item) => item[axis])).size);
  assert.deepEqual(tracks.sort(), [3, 4]);
  assertReadable(await layOut(fabric, hierarchy, new Set(['/r[5]'])), 'mesh');
});

test('a name that holds markup stays text in the SVG, the report and hovers', async () => {
  const name = '</script><img/src=x>```[a](b)';
  const span = { file: '/a.v', start: 0, end: 1 };
  const fabric = fabricOf([{ id: 'n0', kind: 'queue', name, path: [], span }], []);
  const view = { title: name, fabric, goals: [], traces: [], invariants: [] };
  for (const page of [await fabricSvg(fabric), htmlReport([view], (file) => new SourceText(file, name), '/')]) {
    assert.ok(page.includes('img/src=x') && !page.includes('<img/'));
  }
  assert.equal(codeSpan(name), `\`\`\`\` ${name} \`\`\`\``);
  assert.equal(codeBlock([name]), `\`\`\`\`text\n${name}\n\`\`\`\``);
  assert.equal(prose('[a](b) `<i>` <b>'), '\\[a\\](b) `<i>` \\<b\\>');
});
