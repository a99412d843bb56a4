import { type Aig, type Literal, not, TRUE } from './aig.ts';

/** A part of a graph, ready to run. */
export interface Schedule {
  readonly aig: Aig;
  readonly inputs: readonly number[];
  readonly latches: readonly number[];
  /** Triples of node, left operand and right operand. */
  readonly gates: Int32Array;
}

/** Runs a circuit in which some values are unknown, as all latches are until they are set. */
export class ThreeValuedSimulator {
  /** For each literal, 1 if it is true whatever the unknown values are. */
  readonly certain: Uint8Array;
  private readonly next: Uint8Array;

  constructor(
    private readonly schedule: Schedule,
    nodeCount: number,
  ) {
    this.certain = new Uint8Array(2 * nodeCount);
    this.certain[TRUE] = 1;
    this.next = new Uint8Array(2 * schedule.latches.length);
  }

  set(node: number, value: boolean | undefined): void {
    this.assign(node, Number(value === true), Number(value === false));
  }

  isKnown(literal: Literal): boolean {
    return this.certain[literal] !== this.certain[not(literal)];
  }

  /** Sets these inputs to 1 and the others to 0, unless they are unknown, and evaluates. */
  apply(highInputs: readonly number[], unknownInputs: Iterable<number> = []): void {
    const { aig, inputs, gates } = this.schedule;
    const { certain } = this;
    for (const node of inputs) this.set(node, false);
    for (const node of highInputs) if (aig.isInput(node)) this.set(node, true);
    for (const node of unknownInputs) this.set(node, undefined);
    for (let index = 0; index < gates.length; index += 3) {
      const left = gates[index + 1];
      const right = gates[index + 2];
      this.assign(gates[index], certain[left] & certain[right], certain[left ^ 1] | certain[right ^ 1]);
    }
  }

  /** The clock edge. Call `apply` first. */
  advance(): void {
    const { aig, latches } = this.schedule;
    const { certain, next } = this;
    for (let rail = 0; rail < next.length; rail++) next[rail] = certain[aig.next(latches[rail >> 1]) ^ (rail & 1)];
    for (const [index, node] of latches.entries()) this.assign(node, next[2 * index], next[2 * index + 1]);
  }

  private assign(node: number, isHigh: number, isLow: number): void {
    this.certain[2 * node] = isHigh;
    this.certain[2 * node + 1] = isLow;
  }
}
