import { type Aig, FALSE, type Literal, nodeOf, not, TRUE } from '../circuit/aig.ts';
import { ComponentSearch } from './components.ts';
import { feedbackSet } from './feedback.ts';
import { GateKind, type Gates, type Wire } from './gates.ts';

/** 0, 1 or "not yet known". `value` means nothing where `known` is false. */
export interface Ternary {
  readonly known: Literal;
  readonly value: Literal;
}

export const UNKNOWN: Ternary = { known: FALSE, value: FALSE };

/** The indices of those wires whose gates have one. */
export function indicesAmong(indices: ReadonlyMap<number, number>, wires: readonly Wire[]): number[] {
  const found: number[] = [];
  for (const wire of wires) {
    const index = indices.get(nodeOf(wire));
    if (index !== undefined) found.push(index);
  }
  return found;
}

/** A strongly connected set of gates. Its methods speak of a gate by its index in `members`. */
export class Loop {
  /** Without these, no cycle is left. */
  readonly cuts: readonly number[];
  /** Every gate after those of its operands that are not cuts. */
  readonly order: readonly number[];
  /** For each gate, the operands that are in the loop. */
  readonly innerOperands: readonly (readonly number[])[];
  private readonly indices: Map<number, number> = new Map();
  private readonly cutSet: ReadonlySet<number>;

  constructor(
    readonly gates: Gates,
    readonly members: readonly number[],
  ) {
    for (let index = 0; index < members.length; index++) this.indices.set(members[index], index);
    this.innerOperands = members.map((gate) => indicesAmong(this.indices, gates.operands(gate)));
    this.cuts = feedbackSet(this.innerOperands);
    this.cutSet = new Set(this.cuts);
    const uncut = this.innerOperands.map((operands) => operands.filter((operand) => !this.isCut(operand)));
    const order: number[] = [];
    const search = new ComponentSearch({
      successor: (index, position) => uncut[index][position] ?? -1,
      single: (index) => order.push(index),
      cycle: () => {
        throw new Error('a cycle is left after cutting the feedback set');
      },
    });
    for (const index of [...this.cuts, ...members.keys()]) search.from(index);
    this.order = order;
  }

  isCut(index: number): boolean {
    return this.cutSet.has(index);
  }

  indexOf(wire: Wire): number | undefined {
    return this.indices.get(nodeOf(wire));
  }

  operands(index: number): Wire[] {
    return this.gates.operands(this.members[index]);
  }

  /** What a gate gives for the present values: known as soon as the unknown operands can no longer change it. */
  output(aig: Aig, index: number, values: readonly Ternary[], outside: (wire: Wire) => Literal): Ternary {
    const gate = this.members[index];
    const read = (position: number): Ternary => {
      const wire = this.gates.operand(gate, position);
      const inner = this.indexOf(wire);
      if (inner === undefined) return { known: TRUE, value: outside(wire) };
      return wire & 1 ? { known: values[inner].known, value: not(values[inner].value) } : values[inner];
    };
    switch (this.gates.kind(gate)) {
      case GateKind.and:
        return ternaryAnd(aig, read(0), read(1));
      case GateKind.xor:
        return ternaryXor(aig, read(0), read(1));
      case GateKind.mux:
        return ternaryMux(aig, read(0), read(1), read(2));
      default:
        return read(0);
    }
  }
}

function ternaryAnd(aig: Aig, a: Ternary, b: Ternary): Ternary {
  const isZero = ({ known, value }: Ternary): Literal => aig.and(known, not(value));
  const value = aig.and(a.value, b.value);
  if (a.known === TRUE) return { known: aig.or(b.known, not(a.value)), value };
  if (b.known === TRUE) return { known: aig.or(a.known, not(b.value)), value };
  return { known: aig.any([aig.and(a.known, b.known), isZero(a), isZero(b)]), value };
}

function ternaryXor(aig: Aig, a: Ternary, b: Ternary): Ternary {
  return { known: aig.and(a.known, b.known), value: aig.xor(a.value, b.value) };
}

function ternaryMux(aig: Aig, select: Ternary, a: Ternary, b: Ternary): Ternary {
  const chosen = aig.and(select.known, aig.mux(select.value, a.known, b.known));
  const both = select.known === TRUE ? FALSE : aig.and(a.known, b.known);
  const agree = both === FALSE ? FALSE : aig.and(both, aig.iff(a.value, b.value));
  return { known: aig.or(chosen, agree), value: aig.mux(select.value, a.value, b.value) };
}
