import { type Aig, isNegated, type Literal, nodeOf } from '../../circuit/aig.ts';
import { type Bdd, type BddManager, ONE, ZERO } from '../../solvers/bdd/manager.ts';
import type { Valuation } from '../../solvers/local-solver.ts';

/**
 * The roots as functions of the `symbolic` nodes, with every other input and latch fixed at its `value`. Fixing the
 * arbiters and the other queues' heads is what keeps the diagrams small.
 */
export function cofactor(
  aig: Aig,
  manager: BddManager,
  roots: readonly Literal[],
  symbolic: ReadonlyMap<number, Bdd>,
  value: Valuation,
): Bdd[] {
  const built = new Map(symbolic).set(0, ZERO);
  const at = (literal: Literal): Bdd | undefined => {
    const known = built.get(nodeOf(literal));
    return known === undefined || !isNegated(literal) ? known : manager.not(known);
  };
  return roots.map((root) => {
    const pending = [nodeOf(root)];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      if (built.has(node)) pending.pop();
      else if (!aig.isAnd(node)) built.set(node, value(2 * node) ? ONE : ZERO);
      else {
        const left = at(aig.left(node));
        const right = at(aig.right(node));
        if (left === ZERO || right === ZERO) built.set(node, ZERO);
        else if (left === undefined) pending.push(nodeOf(aig.left(node)));
        else if (right === undefined) pending.push(nodeOf(aig.right(node)));
        else built.set(node, manager.and(left, right));
      }
    }
    return at(root) ?? ZERO;
  });
}

/** Makes each literal the variable that `variableAt` gives for its position. */
export function asVariables(
  manager: BddManager,
  literals: readonly Literal[],
  variableAt: (position: number) => number = (position) => position,
): Map<number, Bdd> {
  const variables = new Map<number, Bdd>();
  for (const [position, literal] of literals.entries()) {
    if (variables.has(nodeOf(literal))) continue;
    const variable = manager.variable(variableAt(position));
    variables.set(nodeOf(literal), isNegated(literal) ? manager.not(variable) : variable);
  }
  return variables;
}
