import type { Fabric, FabricNode } from '../../analysis/fabric/types.ts';
import { groupBy } from '../../base/collections.ts';

export interface Leaf {
  readonly kind: 'leaf';
  readonly id: string;
  /** Its name within the box around it. */
  readonly label: string;
  readonly node: FabricNode;
}

export interface Group {
  readonly kind: 'group';
  /** Made of the instance path, so that it names the same group after the design is saved again. */
  readonly id: string;
  readonly label: string;
  readonly children: readonly Item[];
  /** Every node inside, at any depth. */
  readonly nodes: readonly FabricNode[];
}

export type Item = Leaf | Group;

export interface Hierarchy {
  readonly root: Group;
  /** For each node, the groups around it from the outermost, then its leaf. The root is left out. */
  readonly chains: ReadonlyMap<string, readonly Item[]>;
}

/** A box around fewer nodes than this is only clutter. */
const smallestGroup = 3;

function leafOf(node: FabricNode, scope: readonly string[]): Leaf {
  const prefix = scope.map((step) => `${step}.`).join('');
  const name = node.name ?? '';
  return { kind: 'leaf', id: node.id, label: name.startsWith(prefix) ? name.slice(prefix.length) : name, node };
}

function sharedDepth(nodes: readonly FabricNode[], from: number): number {
  const [{ path }] = nodes;
  let depth = from;
  while (depth < path.length && nodes.every((node) => node.path[depth] === path[depth])) depth++;
  return depth;
}

function itemsIn(scope: readonly string[], nodes: readonly FabricNode[]): Item[] {
  const byStep = groupBy(nodes, (node): string | undefined => node.path[scope.length]);
  return [...byStep].flatMap(([step, members]): Item[] => {
    if (step === undefined || members.length < smallestGroup) return members.map((node) => leafOf(node, scope));
    const path = members[0].path.slice(0, sharedDepth(members, scope.length));
    const label = path.slice(scope.length).join('.');
    return [{ kind: 'group', id: `/${path.join('.')}`, label, children: itemsIn(path, members), nodes: members }];
  });
}

export function hierarchyOf({ nodes }: Fabric): Hierarchy {
  const root: Group = { kind: 'group', id: '/', label: '', children: itemsIn([], nodes), nodes };
  const chains = new Map<string, Item[]>();
  const visit = (item: Item, around: readonly Item[]): void => {
    if (item.kind === 'leaf') chains.set(item.id, [...around, item]);
    else for (const child of item.children) visit(child, [...around, item]);
  };
  for (const child of root.children) visit(child, []);
  return { root, chains };
}

/** Opens level after level, for as long as no more than `limit` symbols and boxes show. */
export function groupsToOpen({ root }: Hierarchy, limit: number): Set<string> {
  const groupsIn = (group: Group): Group[] => group.children.filter((child) => child.kind === 'group');
  const open = new Set<string>();
  let shown = root.children.length;
  for (let level = groupsIn(root); level.length > 0; level = level.flatMap(groupsIn)) {
    shown += level.reduce((sum, group) => sum + group.children.length - 1, 0);
    if (shown > limit) break;
    for (const group of level) open.add(group.id);
  }
  return open;
}

/** The node's chain down to what stands for it on the page: its leaf, or the outermost closed group. */
export function visibleChain({ chains }: Hierarchy, open: ReadonlySet<string>, node: string): readonly Item[] {
  const chain = chains.get(node) ?? [];
  return chain.slice(0, chain.findIndex((item) => !open.has(item.id)) + 1);
}
