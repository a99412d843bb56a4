import type { Fabric } from '../../../server/src/analysis/fabric/types.ts';
import type { Box } from '../../../server/src/report/drawing/geometry.ts';
import { groupsToOpen, type Hierarchy, hierarchyOf } from '../../../server/src/report/drawing/hierarchy.ts';
import { type Layout, layOut } from '../../../server/src/report/drawing/layout.ts';
import { boxesByName, drawScene, type Marks } from '../../../server/src/report/drawing/scene.ts';
import { Camera } from './camera.ts';
import { fill, find } from './dom.ts';

/** About as many symbols as stay readable in half a window. */
const symbolsAtFirst = 70;
const noFabric: Fabric = { nodes: [], edges: [], unrecovered: [], equivalence: { verdict: 'proved' } };

function boxAround(boxes: readonly Box[], margin: number): Box {
  const x = Math.min(...boxes.map((box) => box.x)) - margin;
  const y = Math.min(...boxes.map((box) => box.y)) - margin;
  const width = Math.max(...boxes.map((box) => box.x + box.width)) + margin - x;
  return { x, y, width, height: Math.max(...boxes.map((box) => box.y + box.height)) + margin - y };
}

/** The drawn fabric: which groups are open, where everything lies, and what is marked. */
export class Picture {
  private readonly stage = find<SVGGElement>('#stage');
  readonly camera = new Camera(find<SVGSVGElement>('#canvas'), this.stage);
  private fabric = noFabric;
  private hierarchy: Hierarchy = hierarchyOf(noFabric);
  private open = new Set<string>();
  private layout: Layout | undefined;
  private marks: Marks = {};
  private layoutsStarted = 0;

  /** A new version of the same design keeps its open groups and its zoom. */
  async show(fabric: Fabric | undefined, isSameDesign: boolean): Promise<void> {
    const keepsPlace = isSameDesign && this.layout !== undefined;
    if (keepsPlace && JSON.stringify(fabric) === JSON.stringify(this.fabric)) return;
    this.fabric = fabric ?? noFabric;
    this.hierarchy = hierarchyOf(this.fabric);
    if (!keepsPlace) this.open = groupsToOpen(this.hierarchy, symbolsAtFirst);
    await this.arrange();
    if (!keepsPlace || this.camera.isFitting) this.fit();
  }

  mark(marks: Marks): void {
    this.marks = marks;
    fill(this.stage, this.layout && drawScene(this.layout, marks));
  }

  fit(): void {
    if (this.layout) this.camera.fit({ x: 0, y: 0, width: this.layout.width, height: this.layout.height });
  }

  async toggle(group: string): Promise<void> {
    const place = (): Box | undefined => this.layout?.items.find(({ item }) => item.id === group);
    const before = place();
    if (!this.open.delete(group)) this.open.add(group);
    await this.arrange();
    const after = place();
    if (this.camera.isFitting) this.fit();
    else if (before && after) this.camera.follow(before, after);
  }

  async openAll(isOpen: boolean): Promise<void> {
    this.open = isOpen ? groupsToOpen(this.hierarchy, Number.POSITIVE_INFINITY) : new Set();
    await this.arrange();
    this.fit();
  }

  /** Opens the groups around these queues, sources and sinks, and brings them into view. */
  async reveal(names: ReadonlySet<string>): Promise<void> {
    const openBefore = this.open.size;
    for (const { id, name = '' } of this.fabric.nodes) {
      if (names.has(name))
        for (const group of this.hierarchy.chains.get(id)?.slice(0, -1) ?? []) this.open.add(group.id);
    }
    if (this.open.size !== openBefore) await this.arrange();
    if (!this.layout) return;
    const boxes = [...boxesByName(this.layout)].filter(([name]) => names.has(name)).map(([, box]) => box);
    if (boxes.length === 0 || this.layout.items.length <= symbolsAtFirst) this.fit();
    else this.camera.fit(boxAround(boxes, 120));
  }

  private async arrange(): Promise<void> {
    const turn = ++this.layoutsStarted;
    const layout =
      this.fabric.nodes.length > 0 ? await layOut(this.fabric, this.hierarchy, new Set(this.open)) : undefined;
    if (turn !== this.layoutsStarted) return;
    this.layout = layout;
    this.mark(this.marks);
  }
}
