import { type Bdd, type BddManager, ONE, ZERO } from './manager.ts';

/** Values for some variables. The others may be anything. */
export type Cube = ReadonlyMap<number, boolean>;

/** The variables that `f` depends on, ascending. */
export function supportOf(manager: BddManager, f: Bdd): number[] {
  return [...new Set(manager.nodesOf([f]).map((node) => manager.topVariable(node)))].reverse();
}

export function evaluate(manager: BddManager, f: Bdd, isHigh: (variable: number) => boolean): boolean {
  let node = f;
  while (node > ONE) node = isHigh(manager.topVariable(node)) ? manager.high(node) : manager.low(node);
  return node === ONE;
}

/** One way to satisfy `f`, with zeros where there is a choice. */
export function pickCube(manager: BddManager, f: Bdd): Cube | undefined {
  if (f === ZERO) return undefined;
  const cube = new Map<number, boolean>();
  for (let node = f; node > ONE; ) {
    const isHigh = manager.low(node) === ZERO;
    cube.set(manager.topVariable(node), isHigh);
    node = isHigh ? manager.high(node) : manager.low(node);
  }
  return cube;
}

export function fromCube(manager: BddManager, cube: Cube): Bdd {
  return [...cube]
    .sort(([a], [b]) => b - a)
    .reduce(
      (below, [variable, isHigh]) =>
        isHigh ? manager.node(variable, ZERO, below) : manager.node(variable, below, ZERO),
      ONE,
    );
}

/** Prime implicants that together cover `f`, or `undefined` if that takes more than `limit`. */
export function coverOf(manager: BddManager, f: Bdd, limit: number): Cube[] | undefined {
  const cover: Cube[] = [];
  let uncovered = f;
  for (let path = pickCube(manager, uncovered); path; path = pickCube(manager, uncovered)) {
    if (cover.length === limit) return undefined;
    const prime = new Map(path);
    for (const [variable, isHigh] of path) {
      prime.delete(variable);
      if (manager.without(fromCube(manager, prime), f) !== ZERO) prime.set(variable, isHigh);
    }
    cover.push(prime);
    uncovered = manager.without(uncovered, fromCube(manager, prime));
  }
  return cover;
}
