/** Twice a node's index, plus 1 when negated. Node 0 is the constant. */
export type Literal = number;

export const FALSE: Literal = 0;
export const TRUE: Literal = 1;

export const not = (literal: Literal): Literal => literal ^ 1;
export const nodeOf = (literal: Literal): number => literal >> 1;
export const isNegated = (literal: Literal): boolean => (literal & 1) === 1;
export const literalOf = (node: number): Literal => node << 1;

/** A latch's value in the first cycle. */
export type Initial = 0 | 1 | 'any';

export const NodeKind = { constant: 0, input: 1, latch: 2, and: 3 } as const;

/** An `Aig` as plain data, for sending to a worker. */
export interface AigData {
  readonly kinds: Uint8Array;
  readonly lefts: Int32Array;
  readonly rights: Int32Array;
}

const ANY = 2;

/**
 * A sequential and-inverter graph with structural hashing. It only grows, so literals stay valid, and the operands
 * of an AND always come before it.
 */
export class Aig {
  size = 1;
  /** Input and latch nodes, in order of creation. */
  readonly inputs: number[] = [];
  readonly latches: number[] = [];
  private kinds: Uint8Array = new Uint8Array(256);
  /** An AND's operands; a latch's next-state literal and initial value. */
  private lefts: Int32Array = new Int32Array(256);
  private rights: Int32Array = new Int32Array(256);
  private table: Int32Array = new Int32Array(512);

  static fromData(data: AigData): Aig {
    const aig = new Aig();
    aig.size = data.kinds.length;
    aig.kinds = data.kinds;
    aig.lefts = data.lefts;
    aig.rights = data.rights;
    aig.grow();
    for (let node = 1; node < aig.size; node++) {
      if (aig.isInput(node)) aig.inputs.push(node);
      else if (aig.isLatch(node)) aig.latches.push(node);
    }
    return aig;
  }

  toData(): AigData {
    const { kinds, lefts, rights, size } = this;
    return { kinds: kinds.slice(0, size), lefts: lefts.slice(0, size), rights: rights.slice(0, size) };
  }

  /** Every literal means the same in the copy. */
  clone(): Aig {
    return Aig.fromData(this.toData());
  }

  kind(node: number): number {
    return this.kinds[node];
  }

  isInput(node: number): boolean {
    return this.kinds[node] === NodeKind.input;
  }

  isLatch(node: number): boolean {
    return this.kinds[node] === NodeKind.latch;
  }

  isAnd(node: number): boolean {
    return this.kinds[node] === NodeKind.and;
  }

  left(andNode: number): Literal {
    return this.lefts[andNode];
  }

  right(andNode: number): Literal {
    return this.rights[andNode];
  }

  next(latchNode: number): Literal {
    return this.lefts[latchNode];
  }

  initial(latchNode: number): Initial {
    return this.rights[latchNode] === ANY ? 'any' : (this.rights[latchNode] as 0 | 1);
  }

  input(): Literal {
    const node = this.add(NodeKind.input, 0, 0);
    this.inputs.push(node);
    return literalOf(node);
  }

  /** The latch holds its value until `setNext` is called. */
  latch(initial: Initial): Literal {
    const node = this.add(NodeKind.latch, literalOf(this.size), initial === 'any' ? ANY : initial);
    this.latches.push(node);
    return literalOf(node);
  }

  /** A new latch that shows the literal a cycle later, and 0 in the first. */
  delayed(literal: Literal): Literal {
    const latch = this.latch(0);
    this.setNext(latch, literal);
    return latch;
  }

  setNext(latch: Literal, next: Literal): void {
    this.lefts[nodeOf(latch)] = next ^ (latch & 1);
  }

  setInitial(latchNode: number, initial: Initial): void {
    this.rights[latchNode] = initial === 'any' ? ANY : initial;
  }

  and(a: Literal, b: Literal): Literal {
    const low = a < b ? a : b;
    const high = a < b ? b : a;
    if (low === FALSE || low === not(high)) return FALSE;
    if (low === TRUE || low === high) return high;
    const found = this.table[this.slot(low, high)];
    if (found !== 0) return literalOf(found);
    const node = this.add(NodeKind.and, low, high);
    this.table[this.slot(low, high)] = node;
    return literalOf(node);
  }

  or(a: Literal, b: Literal): Literal {
    return not(this.and(not(a), not(b)));
  }

  implies(a: Literal, b: Literal): Literal {
    return this.or(not(a), b);
  }

  xor(a: Literal, b: Literal): Literal {
    // One polarity for the operands, so that all four sign combinations share their nodes.
    const x = a & ~1;
    const y = b & ~1;
    return this.and(not(this.and(x, y)), not(this.and(not(x), not(y)))) ^ ((a ^ b) & 1);
  }

  iff(a: Literal, b: Literal): Literal {
    return not(this.xor(a, b));
  }

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (whenTrue === whenFalse) return whenTrue;
    if (whenTrue === TRUE || whenTrue === select) return this.or(select, whenFalse);
    if (whenFalse === TRUE) return this.implies(select, whenTrue);
    if (whenFalse === select) return this.and(select, whenTrue);
    return this.or(this.and(select, whenTrue), this.and(not(select), whenFalse));
  }

  all(literals: Iterable<Literal>): Literal {
    let result = TRUE;
    for (const literal of literals) result = this.and(result, literal);
    return result;
  }

  any(literals: Iterable<Literal>): Literal {
    let result = FALSE;
    for (const literal of literals) result = this.or(result, literal);
    return result;
  }

  /** The nodes that the roots depend on, ascending: within one cycle, or through latches too. */
  cone(roots: Iterable<Literal>, depth: 'combinational' | 'sequential'): number[] {
    const seen = new Set<number>();
    const pending = Array.from(roots, nodeOf);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node === 0 || seen.has(node)) continue;
      seen.add(node);
      if (this.isAnd(node)) pending.push(nodeOf(this.lefts[node]), nodeOf(this.rights[node]));
      else if (depth === 'sequential' && this.isLatch(node)) pending.push(nodeOf(this.lefts[node]));
    }
    return Array.from(Int32Array.from(seen).sort());
  }

  /** The inputs and latches of that cone. */
  leaves(roots: Iterable<Literal>, depth: 'combinational' | 'sequential' = 'combinational'): number[] {
    return this.cone(roots, depth).filter((node) => !this.isAnd(node));
  }

  private add(kind: number, left: number, right: number): number {
    if (this.size === this.kinds.length) this.grow();
    this.kinds[this.size] = kind;
    this.lefts[this.size] = left;
    this.rights[this.size] = right;
    return this.size++;
  }

  private slot(left: Literal, right: Literal): number {
    const mask = this.table.length - 1;
    const hash = Math.imul(left, 0x9e3779b1) ^ Math.imul(right, 0x85ebca6b);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const node = this.table[slot];
      if (node === 0 || (this.lefts[node] === left && this.rights[node] === right)) return slot;
    }
  }

  private grow(): void {
    const capacity = 2 ** (32 - Math.clz32(this.size));
    const { kinds, lefts, rights } = this;
    this.kinds = new Uint8Array(capacity);
    this.lefts = new Int32Array(capacity);
    this.rights = new Int32Array(capacity);
    this.kinds.set(kinds);
    this.lefts.set(lefts);
    this.rights.set(rights);
    this.table = new Int32Array(capacity * 2);
    for (let node = 1; node < this.size; node++) {
      if (this.isAnd(node)) this.table[this.slot(lefts[node], rights[node])] = node;
    }
  }
}
