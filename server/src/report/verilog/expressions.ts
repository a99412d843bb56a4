import { type Aig, isNegated, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { asChoice } from '../../solvers/circuit-solver.ts';

export const UNKNOWN_BIT = "1'bx";

/** Writes literals as Verilog, with a one-bit wire for each gate, so that no tool sees a loop through a vector. */
export class GateWriter {
  /** The declarations of the gates so far, each after its operands. */
  readonly lines: string[] = [];
  private readonly names: Map<number, string> = new Map();

  constructor(
    private readonly aig: Aig,
    private readonly prefix: string,
    private readonly nameOfLeaf: (node: number) => string,
  ) {}

  bit(literal: Literal): string {
    const pending = [nodeOf(literal)];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      const missing = this.names.has(node) ? [] : this.operandsOf(node).filter((each) => !this.names.has(nodeOf(each)));
      if (missing.length > 0) pending.push(...missing.map(nodeOf));
      else if (this.names.has(node)) pending.pop();
      else this.names.set(node, this.declare(node));
    }
    return this.written(literal);
  }

  /** Least significant bit first. */
  word(literals: readonly Literal[]): string {
    const bits = literals.map((literal) => this.bit(literal)).reverse();
    return bits.length === 1 ? bits[0] : `{${bits.join(', ')}}`;
  }

  /** A wire with a name, as an event control needs. */
  wire(expression: string, width = 1): string {
    const name = `${this.prefix}n${this.lines.length}`;
    this.lines.push(`wire ${width > 1 ? `[${width - 1}:0] ` : ''}${name} = ${expression};`);
    return name;
  }

  private written(literal: Literal): string {
    if (literal <= TRUE) return `1'b${literal}`;
    const name = this.names.get(nodeOf(literal));
    return `${isNegated(literal) && name !== UNKNOWN_BIT ? '~' : ''}${name}`;
  }

  private operandsOf(node: number): Literal[] {
    const { aig } = this;
    if (!aig.isAnd(node)) return [];
    const choice = asChoice(aig, node);
    if (!choice) return [aig.left(node), aig.right(node)];
    return isNegated(choice[0]) ? [not(choice[0]), choice[2], choice[1]] : choice;
  }

  /** A multiplexer is written as one, since its three gates could glitch. */
  private declare(node: number): string {
    if (node === 0) return "1'b0";
    const [first, second, third] = this.operandsOf(node).map((literal) => this.written(literal));
    if (first === undefined) return this.nameOfLeaf(node);
    return this.wire(third === undefined ? `${first} & ${second}` : `${first} ? ${second} : ${third}`);
  }
}
