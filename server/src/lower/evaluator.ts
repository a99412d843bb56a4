import { type Aig, FALSE, type Literal, nodeOf, TRUE } from '../circuit/aig.ts';
import { ComponentSearch } from './components.ts';
import { unrollLoop } from './fixed-point.ts';
import { GateKind, type Gates, grown, type Wire } from './gates.ts';
import { Loop } from './loop.ts';

/** Turns wires into literals. Loops are replaced by their fixed point, and logic behind a constant is never built. */
export class Evaluator {
  private literals: Int32Array = new Int32Array(256);
  private readonly search: ComponentSearch;

  constructor(
    private readonly gates: Gates,
    private readonly aig: Aig,
    /** Makes a value for one of these gates while their loop is unsettled. */
    private readonly unsettled: (members: readonly number[], when: Literal) => Literal,
  ) {
    this.search = new ComponentSearch({
      successor: (gate, position) => this.neededOperand(gate, position) >> 1,
      single: (gate) => this.store(gate, this.compute(gate)),
      cycle: (members) => this.computeLoop(members),
    });
  }

  literal(wire: Wire): Literal {
    this.search.from(nodeOf(wire));
    if (!this.search.isFinished(nodeOf(wire))) throw new Error('an overridden bit was defined in terms of itself');
    return this.read(wire);
  }

  /** A skipped operand reads as a constant, which is harmless since its gate ignores it. */
  private read(wire: Wire): Literal {
    return (this.literals[nodeOf(wire)] ?? FALSE) ^ (wire & 1);
  }

  private store(gate: number, literal: Literal): void {
    if (gate >= this.literals.length) this.literals = grown(this.literals, gate);
    this.literals[gate] = literal;
  }

  private neededOperand(gate: number, position: number): Wire {
    const { gates } = this;
    const first = gates.operand(gate, 0);
    if (position === 0) return first;
    const kind = gates.kind(gate);
    if ((kind === GateKind.and || kind === GateKind.mux) && this.search.isFinished(nodeOf(first))) {
      const control = this.read(first);
      if (control === FALSE) return gates.operand(gate, position + 1);
      if (control === TRUE && position === 2) return gates.operand(gate, 3);
    }
    return gates.operand(gate, position);
  }

  private compute(gate: number): Literal {
    const { gates, aig } = this;
    const kind = gates.kind(gate);
    if (kind === GateKind.source) return gates.literalOfSource(gate);
    const first = this.read(gates.operand(gate, 0));
    if (kind === GateKind.buffer || kind === GateKind.stored) return first;
    const second = this.read(gates.operand(gate, 1));
    if (kind === GateKind.and) return aig.and(first, second);
    if (kind === GateKind.xor) return aig.xor(first, second);
    const third = this.read(gates.operand(gate, 2));
    return first <= TRUE ? (first === TRUE ? second : third) : aig.mux(first, second, third);
  }

  private computeLoop(members: readonly number[]): void {
    const literals = unrollLoop(
      this.aig,
      new Loop(this.gates, members),
      (wire) => this.read(wire),
      (when) => this.unsettled(members, when),
    );
    for (const [index, gate] of members.entries()) this.store(gate, literals[index]);
  }
}
