import { type Aig, isNegated, type Literal, nodeOf } from '../circuit/aig.ts';
import { Sat, type SatStatus, type SolveOptions } from './sat.ts';

/**
 * SAT over the literals of an `Aig`, within one cycle: inputs and latches are free. Gates are encoded when first
 * used, so the graph may be large, and may grow between calls. Call `dispose` when done.
 */
export class CircuitSolver {
  private readonly sat: Sat = new Sat();
  private readonly variables: Map<number, number> = new Map();
  private readonly model: Map<number, boolean> = new Map();
  private assumptions: readonly Literal[] = [];

  constructor(readonly aig: Aig) {
    const constant = this.sat.newVariable();
    this.variables.set(0, constant);
    this.sat.addClause([-constant]);
  }

  /** From now on the literal is true. */
  assert(literal: Literal): void {
    this.addClause([literal]);
  }

  /** From now on one of the literals is true. */
  addClause(literals: readonly Literal[]): void {
    this.sat.addClause(literals.map((literal) => this.encode(literal)));
  }

  /** Can the assumptions all be true? `options.clause` is in the graph's literals too. */
  solve(assumptions: readonly Literal[] = [], options: SolveOptions = {}): SatStatus {
    this.model.clear();
    this.assumptions = assumptions;
    const encoded = assumptions.map((literal) => this.encode(literal));
    const clause = options.clause?.map((literal) => this.encode(literal));
    return this.sat.solve(encoded, { ...options, clause });
  }

  /** After `sat`, and before the next clause. Works for any literal: inputs that the solver never saw are 0. */
  value(literal: Literal): boolean {
    const { aig, model } = this;
    const pending = [nodeOf(literal)];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      const variable = this.variables.get(node);
      if (model.has(node)) pending.pop();
      else if (variable !== undefined) model.set(node, this.sat.value(variable));
      else if (!aig.isAnd(node)) model.set(node, false);
      else {
        const left = model.get(nodeOf(aig.left(node)));
        const right = model.get(nodeOf(aig.right(node)));
        if (left === undefined) pending.push(nodeOf(aig.left(node)));
        else if (right === undefined) pending.push(nodeOf(aig.right(node)));
        else model.set(node, left !== isNegated(aig.left(node)) && right !== isNegated(aig.right(node)));
      }
    }
    return model.get(nodeOf(literal)) !== isNegated(literal);
  }

  /** After `unsat`: whether the refutation used this assumption. */
  failed(assumption: Literal): boolean {
    return this.sat.failed(this.encode(assumption));
  }

  /** After `unsat`: assumptions that are enough for it. Not minimal. */
  core(): Literal[] {
    return this.assumptions.filter((assumption) => this.failed(assumption));
  }

  dispose(): void {
    this.sat.dispose();
  }

  private encode(literal: Literal): number {
    const variable = this.variables.get(nodeOf(literal)) ?? this.encodeCone(nodeOf(literal));
    return isNegated(literal) ? -variable : variable;
  }

  private encodeCone(root: number): number {
    const { aig, sat, variables } = this;
    const gates: number[] = [];
    const declare = (node: number): number => {
      let variable = variables.get(node);
      if (variable === undefined) {
        variable = sat.newVariable();
        variables.set(node, variable);
        if (aig.isAnd(node)) gates.push(node);
      }
      return variable;
    };
    const signed = (literal: Literal): number => declare(nodeOf(literal)) * (isNegated(literal) ? -1 : 1);
    const result = declare(root);
    for (let node = gates.pop(); node !== undefined; node = gates.pop()) {
      const output = declare(node);
      const choice = asChoice(aig, node);
      if (choice) {
        const [select, whenTrue, whenFalse] = choice.map(signed);
        sat.addClause([-select, -whenTrue, output]);
        sat.addClause([-select, whenTrue, -output]);
        sat.addClause([select, -whenFalse, output]);
        sat.addClause([select, whenFalse, -output]);
      } else {
        const left = signed(aig.left(node));
        const right = signed(aig.right(node));
        sat.addClause([-output, left]);
        sat.addClause([-output, right]);
        sat.addClause([output, -left, -right]);
      }
    }
    return result;
  }
}

/** Reads three gates as `select ? whenTrue : whenFalse`, which covers XOR: four clauses in place of nine. */
export function asChoice(aig: Aig, node: number): [Literal, Literal, Literal] | undefined {
  const left = aig.left(node);
  const right = aig.right(node);
  if (!isNegated(left & right) || !aig.isAnd(nodeOf(left)) || !aig.isAnd(nodeOf(right))) return undefined;
  const a = aig.left(nodeOf(left));
  const b = aig.right(nodeOf(left));
  const c = aig.left(nodeOf(right));
  const d = aig.right(nodeOf(right));
  if (a === (c ^ 1)) return [a, b ^ 1, d ^ 1];
  if (a === (d ^ 1)) return [a, b ^ 1, c ^ 1];
  if (b === (c ^ 1)) return [b, a ^ 1, d ^ 1];
  if (b === (d ^ 1)) return [b, a ^ 1, c ^ 1];
  return undefined;
}
