import type { Budget } from '../../base/budget.ts';

/** A node of one manager. Equal functions are equal numbers. */
export type Bdd = number;

export const ZERO: Bdd = 0;
export const ONE: Bdd = 1;

/** The variable of the two constants, which lie below every real variable. */
export const TERMINAL: number = 0x7fffffff;

/** An operation gave up. The manager stays usable, and every earlier result stays valid. */
export class BddLimitError extends Error {}

export interface BddLimits {
  readonly nodeLimit?: number;
  readonly budget?: Budget;
}

const FREED = -1;
const DEFAULT_NODE_LIMIT = 1 << 22;
const CACHE_FIELDS = 4;
const POLL_MASK = 0x3fff;
/** Recursion is as deep as a path has variables, and the stack ends not far beyond this. */
const DEPTH_LIMIT = 3000;

function hash(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
}

/**
 * Reduced ordered binary decision diagrams. A variable is any non-negative integer, and smaller ones lie nearer the
 * root. A new manager takes a few kilobytes, so a small job may simply make its own.
 */
export class BddManager {
  /** Nodes in use, including garbage that `collect` has not freed yet. */
  size = 2;
  nodeLimit: number;
  private readonly budget: Budget | undefined;
  private variables: Int32Array = new Int32Array(128).fill(TERMINAL, 0, 2);
  private lows: Int32Array = new Int32Array(128);
  private highs: Int32Array = new Int32Array(128);
  private unique: Int32Array = new Int32Array(256);
  /** Three operands and a result. The first operand is never a constant, so zeros mark an empty entry. */
  private cache: Int32Array = new Int32Array(128 * CACHE_FIELDS);
  private end = 2;
  private free: number[] = [];
  private steps = 0;

  constructor(limits: BddLimits = {}) {
    this.nodeLimit = limits.nodeLimit ?? DEFAULT_NODE_LIMIT;
    this.budget = limits.budget;
  }

  topVariable(f: Bdd): number {
    return this.variables[f];
  }

  low(f: Bdd): Bdd {
    return this.lows[f];
  }

  high(f: Bdd): Bdd {
    return this.highs[f];
  }

  variable(index: number): Bdd {
    return this.node(index, ZERO, ONE);
  }

  /** `variable` must lie above those of both children. */
  node(variable: number, low: Bdd, high: Bdd): Bdd {
    if (low === high) return low;
    const found = this.unique[this.slot(variable, low, high)];
    if (found !== 0) return found;
    if (this.size >= this.nodeLimit) throw new BddLimitError(`a decision diagram grew past ${this.nodeLimit} nodes`);
    if (this.free.length === 0 && this.end === this.variables.length) this.grow();
    const node = this.free.pop() ?? this.end++;
    this.size++;
    this.variables[node] = variable;
    this.lows[node] = low;
    this.highs[node] = high;
    this.unique[this.slot(variable, low, high)] = node;
    return node;
  }

  ite(condition: Bdd, whenTrue: Bdd, whenFalse: Bdd): Bdd {
    return this.choose(condition, whenTrue, whenFalse, 0);
  }

  not(f: Bdd): Bdd {
    return this.ite(f, ZERO, ONE);
  }

  and(f: Bdd, g: Bdd): Bdd {
    return f < g ? this.ite(f, g, ZERO) : this.ite(g, f, ZERO);
  }

  /** `f` and not `g`, without building the complement. */
  without(f: Bdd, g: Bdd): Bdd {
    return this.ite(g, ZERO, f);
  }

  or(f: Bdd, g: Bdd): Bdd {
    return f < g ? this.ite(f, ONE, g) : this.ite(g, ONE, f);
  }

  implies(f: Bdd, g: Bdd): Bdd {
    return this.ite(f, g, ONE);
  }

  xor(f: Bdd, g: Bdd): Bdd {
    return this.ite(f, this.not(g), g);
  }

  iff(f: Bdd, g: Bdd): Bdd {
    return this.ite(f, g, this.not(g));
  }

  /** The conjunction of variables: the form in which quantifiers take them. */
  cube(variables: Iterable<number>): Bdd {
    const ascending = Int32Array.from(new Set(variables)).sort();
    return ascending.reduceRight((below, variable) => this.node(variable, ZERO, below), ONE);
  }

  exists(f: Bdd, cube: Bdd): Bdd {
    return this.andExists(f, ONE, cube);
  }

  /** The relational product, which never builds the whole conjunction. */
  andExists(f: Bdd, g: Bdd, cube: Bdd): Bdd {
    return this.product(f, g, cube, 0);
  }

  /** Replaces variables by functions, all at once. A variable mapped to `undefined` stays. */
  compose(f: Bdd, replacement: (variable: number) => Bdd | undefined): Bdd {
    const results = new Map<Bdd, Bdd>();
    const resultOf = (node: Bdd): Bdd => results.get(node) ?? node;
    for (const node of this.nodesOf([f])) {
      const variable = this.variables[node];
      const condition = replacement(variable) ?? this.variable(variable);
      results.set(node, this.ite(condition, resultOf(this.highs[node]), resultOf(this.lows[node])));
    }
    return resultOf(f);
  }

  /** Linear in the size of `f` when the renaming keeps the order, and correct when it does not. */
  rename(f: Bdd, renamed: (variable: number) => number): Bdd {
    return this.compose(f, (variable) => this.variable(renamed(variable)));
  }

  /** The inner nodes under the roots, children before parents. */
  nodesOf(roots: Iterable<Bdd>): Bdd[] {
    const seen = new Set<Bdd>();
    const pending = [...roots];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node <= ONE || seen.has(node)) continue;
      seen.add(node);
      pending.push(this.lows[node], this.highs[node]);
    }
    return [...seen].sort((a, b) => this.variables[b] - this.variables[a]);
  }

  /** Frees every node that is not under a root. Kept nodes keep their numbers; all others become invalid. */
  collect(roots: Iterable<Bdd>): void {
    const kept = new Uint8Array(this.end);
    const pending = [...roots];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node <= ONE || kept[node]) continue;
      kept[node] = 1;
      pending.push(this.lows[node], this.highs[node]);
    }
    this.free = [];
    for (let node = this.end - 1; node > ONE; node--) {
      if (kept[node]) continue;
      this.variables[node] = FREED;
      this.free.push(node);
    }
    this.size = this.end - this.free.length;
    this.reindex();
  }

  private choose(f: Bdd, whenTrue: Bdd, whenFalse: Bdd, depth: number): Bdd {
    if (f === ONE) return whenTrue;
    if (f === ZERO) return whenFalse;
    const g = whenTrue === f ? ONE : whenTrue;
    const h = whenFalse === f ? ZERO : whenFalse;
    if (g === h) return g;
    if (g === ONE && h === ZERO) return f;
    const cached = this.recall(f, g, h);
    if (cached >= 0) return cached;
    this.poll(depth);
    const { variables, lows, highs } = this;
    const top = Math.min(variables[f], variables[g], variables[h]);
    const splitsF = variables[f] === top;
    const splitsG = variables[g] === top;
    const splitsH = variables[h] === top;
    const low = this.choose(splitsF ? lows[f] : f, splitsG ? lows[g] : g, splitsH ? lows[h] : h, depth + 1);
    const high = this.choose(splitsF ? highs[f] : f, splitsG ? highs[g] : g, splitsH ? highs[h] : h, depth + 1);
    return this.remember(f, g, h, this.node(top, low, high));
  }

  private product(first: Bdd, second: Bdd, quantified: Bdd, depth: number): Bdd {
    if (first === ZERO || second === ZERO) return ZERO;
    const f = Math.max(first, second);
    const g = first === second ? ONE : Math.min(first, second);
    if (f === ONE) return ONE;
    const { variables, lows, highs } = this;
    const top = Math.min(variables[f], variables[g]);
    let cube = quantified;
    while (variables[cube] < top) cube = highs[cube];
    if (cube === ONE) return this.choose(f, g, ZERO, depth);
    // The complemented cube keeps these entries apart from those of `choose`.
    const cached = this.recall(f, g, ~cube);
    if (cached >= 0) return cached;
    this.poll(depth);
    const splitsF = variables[f] === top;
    const splitsG = variables[g] === top;
    const isQuantified = variables[cube] === top;
    const low = this.product(splitsF ? lows[f] : f, splitsG ? lows[g] : g, cube, depth + 1);
    if (isQuantified && low === ONE) return this.remember(f, g, ~cube, ONE);
    const high = this.product(splitsF ? highs[f] : f, splitsG ? highs[g] : g, cube, depth + 1);
    return this.remember(f, g, ~cube, isQuantified ? this.choose(low, ONE, high, depth) : this.node(top, low, high));
  }

  private poll(depth: number): void {
    if (depth > DEPTH_LIMIT) throw new BddLimitError(`a decision diagram has over ${DEPTH_LIMIT} variables on a path`);
    if ((++this.steps & POLL_MASK) === 0 && this.budget?.isSpent) throw new BddLimitError(this.budget.reason);
  }

  private recall(a: number, b: number, c: number): Bdd {
    const { cache } = this;
    const at = (hash(a, b, c) * CACHE_FIELDS) & (cache.length - 1);
    return cache[at] === a && cache[at + 1] === b && cache[at + 2] === c ? cache[at + 3] : -1;
  }

  private remember(a: number, b: number, c: number, result: Bdd): Bdd {
    const { cache } = this;
    const at = (hash(a, b, c) * CACHE_FIELDS) & (cache.length - 1);
    cache[at] = a;
    cache[at + 1] = b;
    cache[at + 2] = c;
    cache[at + 3] = result;
    return result;
  }

  private slot(variable: number, low: Bdd, high: Bdd): number {
    const { unique, variables, lows, highs } = this;
    const mask = unique.length - 1;
    for (let slot = hash(variable, low, high) & mask; ; slot = (slot + 1) & mask) {
      const node = unique[slot];
      if (node === 0 || (variables[node] === variable && lows[node] === low && highs[node] === high)) return slot;
    }
  }

  private grow(): void {
    const doubled = (old: Int32Array): Int32Array => {
      const grown = new Int32Array(old.length * 2);
      grown.set(old);
      return grown;
    };
    this.variables = doubled(this.variables);
    this.lows = doubled(this.lows);
    this.highs = doubled(this.highs);
    this.reindex();
  }

  private reindex(): void {
    this.unique = new Int32Array(this.variables.length * 2);
    this.cache = new Int32Array(this.variables.length * CACHE_FIELDS);
    for (let node = ONE + 1; node < this.end; node++) {
      if (this.variables[node] === FREED) continue;
      this.unique[this.slot(this.variables[node], this.lows[node], this.highs[node])] = node;
    }
  }
}
