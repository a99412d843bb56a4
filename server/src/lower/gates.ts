import { FALSE, type Literal, not, TRUE } from '../circuit/aig.ts';
import type { Logic } from '../circuit/words.ts';

/** Twice a gate's index, plus 1 when negated. Gate 0 is the constant, so `FALSE`, `TRUE` and `not` apply. */
export type Wire = number;

export const GateKind = {
  /** A literal from outside the graph. */
  source: 0,
  buffer: 1,
  /** A buffer at a register's output: an asynchronous reset passes through it, but that makes no combinational loop. */
  stored: 2,
  and: 3,
  xor: 4,
  /** Select, then the values for 1 and for 0. */
  mux: 5,
} as const;

export const NO_WIRE = -1;

const OPERAND_COUNTS = [0, 1, 1, 2, 2, 3];
const FIELDS = 4;

/**
 * Single-bit gates that may form loops, built as they are looked at. Only constants are folded: `y | ~y` stays, since
 * it is not 1 while `y` is unsettled.
 */
export class Gates implements Logic {
  size = 1;
  /** For each gate, its kind and three operands. */
  private fields: Int32Array = new Int32Array(256 * FIELDS);
  /** What a source or a buffer has yet to ask for. */
  private readonly deferred: ((() => number) | undefined)[] = [() => FALSE];

  kind(gate: number): number {
    return this.fields[gate * FIELDS];
  }

  /** `NO_WIRE` past the last operand. */
  operand(gate: number, position: number): Wire {
    if (position >= OPERAND_COUNTS[this.fields[gate * FIELDS]]) return NO_WIRE;
    const build = this.deferred[gate];
    if (build) {
      this.deferred[gate] = undefined;
      const wire = build();
      this.fields[gate * FIELDS + 1] = wire;
    }
    return this.fields[gate * FIELDS + 1 + position];
  }

  operands(gate: number): Wire[] {
    const wires: Wire[] = [];
    for (let at = 0; at < OPERAND_COUNTS[this.kind(gate)]; at++) wires.push(this.operand(gate, at));
    return wires;
  }

  literalOfSource(gate: number): Literal {
    const supply = this.deferred[gate];
    if (supply) {
      this.deferred[gate] = undefined;
      const literal = supply();
      this.fields[gate * FIELDS + 1] = literal;
    }
    return this.fields[gate * FIELDS + 1];
  }

  /** `supply` is called once, if the value is ever needed. */
  source(supply: () => Literal): Wire {
    return this.add(GateKind.source, 0, 0, 0, supply);
  }

  /** `build` is called once, when something looks behind the wire. This keeps deep logic off the call stack. */
  later(build: () => Wire): Wire {
    return this.add(GateKind.buffer, 0, 0, 0, build);
  }

  stored(build: () => Wire): Wire {
    return this.add(GateKind.stored, 0, 0, 0, build);
  }

  and(a: Wire, b: Wire): Wire {
    if (a === FALSE || b === FALSE) return FALSE;
    if (a === TRUE || a === b) return b;
    return b === TRUE ? a : this.add(GateKind.and, a, b, 0);
  }

  or(a: Wire, b: Wire): Wire {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Wire, b: Wire): Wire {
    return a <= TRUE || b <= TRUE ? a ^ b : this.add(GateKind.xor, a, b, 0);
  }

  iff(a: Wire, b: Wire): Wire {
    return not(this.xor(a, b));
  }

  mux(select: Wire, whenTrue: Wire, whenFalse: Wire): Wire {
    if (select === TRUE || whenTrue === whenFalse) return whenTrue;
    return select === FALSE ? whenFalse : this.add(GateKind.mux, select, whenTrue, whenFalse);
  }

  all(wires: Iterable<Wire>): Wire {
    let result = TRUE;
    for (const wire of wires) result = this.and(result, wire);
    return result;
  }

  any(wires: Iterable<Wire>): Wire {
    let result = FALSE;
    for (const wire of wires) result = this.or(result, wire);
    return result;
  }

  /** `choice(index)`, or `outside()` from `count` on. Only choices that the index can reach are built. */
  pick(index: readonly Wire[], count: number, choice: (index: number) => Wire, outside: () => Wire): Wire {
    const levels = Math.min(index.length, Math.ceil(Math.log2(Math.max(count, 1))));
    const between = (select: Wire, high: () => Wire, low: () => Wire): Wire => {
      if (select <= TRUE) return select === TRUE ? high() : low();
      return this.mux(select, this.later(high), this.later(low));
    };
    const subtree = (first: number, level: number): Wire => {
      if (first >= count) return outside();
      if (level === 0) return choice(first);
      const upper = (): Wire => subtree(first + 2 ** (level - 1), level - 1);
      return between(index[level - 1], upper, () => subtree(first, level - 1));
    };
    return between(this.any(index.slice(levels)), outside, () => subtree(0, levels));
  }

  private add(kind: number, first: Wire, second: Wire, third: Wire, deferred?: () => number): Wire {
    const at = this.size * FIELDS;
    if (at === this.fields.length) this.fields = grown(this.fields, at);
    this.fields[at] = kind;
    this.fields[at + 1] = first;
    this.fields[at + 2] = second;
    this.fields[at + 3] = third;
    this.deferred.push(deferred);
    return this.size++ << 1;
  }
}

/** A copy that has room for the index. */
export function grown(array: Int32Array, index: number): Int32Array {
  const larger = new Int32Array(2 * index + 16);
  larger.set(array);
  return larger;
}
