import type { Budget } from '../../base/budget.ts';
import type { Bdd, BddManager } from '../../solvers/bdd/manager.ts';

/** A variable is moved no further once the diagrams have grown by this factor. */
const MOST_GROWTH = 1.2;

/** A copy of some diagrams with reference counts, in which neighbouring variables can change places. */
class Layers {
  size = 0;
  /** By level: the variable, and its nodes. */
  readonly variables: number[];
  readonly layers: number[][];
  private readonly labels: number[] = [-1, -1];
  private readonly lows: number[] = [0, 0];
  private readonly highs: number[] = [0, 0];
  private readonly uses: number[] = [1, 1];
  private readonly free: number[] = [];
  private table = new Int32Array(1024);

  constructor(manager: BddManager, roots: readonly Bdd[], count: number) {
    this.variables = Array.from({ length: count }, (_, variable) => variable);
    this.layers = this.variables.map(() => []);
    const copies = new Map<Bdd, number>();
    const copyOf = (node: Bdd): number => copies.get(node) ?? node;
    for (const node of manager.nodesOf(roots)) {
      const variable = manager.topVariable(node);
      const copy = this.add(variable, copyOf(manager.low(node)), copyOf(manager.high(node)));
      this.layers[variable].push(copy);
      copies.set(node, copy);
    }
    for (const root of roots) this.uses[copyOf(root)]++;
  }

  /** Exchanges the variables at `level` and just below it. Every node keeps its function. */
  swap(level: number): void {
    const { labels, lows, highs, uses, variables, layers } = this;
    const [upper, lower] = [variables[level], variables[level + 1]];
    const sinking: number[] = [];
    const rising: number[] = [];
    for (const node of layers[level]) {
      (labels[lows[node]] === lower || labels[highs[node]] === lower ? rising : sinking).push(node);
    }
    if (rising.length > 0) this.rewrite(rising, sinking, upper, lower);
    for (const node of layers[level + 1]) {
      if (uses[node] > 0) rising.push(node);
      else {
        // Its children live on, under the nodes that took its place.
        uses[lows[node]]--;
        uses[highs[node]]--;
        this.free.push(node);
        this.size--;
      }
    }
    [layers[level], layers[level + 1]] = [rising, sinking];
    [variables[level], variables[level + 1]] = [lower, upper];
  }

  private rewrite(rising: readonly number[], sinking: number[], upper: number, lower: number): void {
    const { labels, lows, highs, uses } = this;
    const capacity = 2 ** (33 - Math.clz32(sinking.length + 2 * rising.length));
    if (this.table.length < capacity) this.table = new Int32Array(capacity);
    const table = this.table.fill(0, 0, capacity);
    const slotOf = (low: number, high: number): number => {
      const mixed = Math.imul(low, 0x9e3779b1) ^ Math.imul(high, 0x85ebca6b);
      let slot = (mixed ^ (mixed >>> 15)) & (capacity - 1);
      while (table[slot] !== 0 && (lows[table[slot]] !== low || highs[table[slot]] !== high))
        slot = (slot + 1) & (capacity - 1);
      return slot;
    };
    const below = (low: number, high: number): number => {
      if (low === high) return low;
      const slot = slotOf(low, high);
      if (table[slot] === 0) {
        table[slot] = this.add(upper, low, high);
        sinking.push(table[slot]);
      }
      return table[slot];
    };
    for (const node of sinking) table[slotOf(lows[node], highs[node])] = node;
    for (const node of rising) {
      const low = lows[node];
      const high = highs[node];
      const splitsLow = labels[low] === lower;
      const splitsHigh = labels[high] === lower;
      lows[node] = below(splitsLow ? lows[low] : low, splitsHigh ? lows[high] : high);
      highs[node] = below(splitsLow ? highs[low] : low, splitsHigh ? highs[high] : high);
      labels[node] = lower;
      uses[lows[node]]++;
      uses[highs[node]]++;
      uses[low]--;
      uses[high]--;
    }
  }

  private add(variable: number, low: number, high: number): number {
    const node = this.free.pop() ?? this.labels.length;
    this.labels[node] = variable;
    this.lows[node] = low;
    this.highs[node] = high;
    this.uses[node] = 0;
    this.uses[low]++;
    this.uses[high]++;
    this.size++;
    return node;
  }
}

/**
 * An order under which the diagrams are smaller, for the pairs of variables 2i and 2i + 1. Each pair in turn is tried
 * at every place, and left at the best (Rudell).
 */
export function sift(manager: BddManager, roots: readonly Bdd[], pairs: number, budget: Budget): number[] {
  const copy = new Layers(manager, roots, 2 * pairs);
  const widthOf = (pair: number): number => copy.layers[2 * pair].length + copy.layers[2 * pair + 1].length;
  const widestFirst = Array.from({ length: pairs }, (_, pair) => pair).sort((a, b) => widthOf(b) - widthOf(a));
  const last = pairs - 1;
  for (const pair of widestFirst) {
    if (budget.isSpent) break;
    const start = copy.variables.indexOf(2 * pair) / 2;
    let place = start;
    let best = { place, size: copy.size };
    const stepTowards = (goal: number): void => {
      const level = 2 * (goal > place ? place++ : --place);
      for (const offset of [1, 0, 2, 1]) copy.swap(level + offset);
    };
    for (const end of place > last / 2 ? [last, 0] : [0, last]) {
      while (place !== start) stepTowards(start);
      while (place !== end && copy.size <= MOST_GROWTH * best.size) {
        stepTowards(end);
        if (copy.size < best.size) best = { place, size: copy.size };
      }
    }
    while (place !== best.place) stepTowards(best.place);
  }
  return copy.variables.flatMap((variable) => (variable % 2 === 0 ? [variable / 2] : []));
}
