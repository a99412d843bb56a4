import { type Aig, FALSE, isNegated, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import { type Bdd, type BddManager, ONE, ZERO } from './manager.ts';

/**
 * Gives the diagram of any literal, within one cycle. `leaf` is asked once for each input and latch, in depth-first
 * order, which makes a fair variable order. Its memory becomes invalid when the manager collects garbage.
 */
export function circuitToBdd(aig: Aig, manager: BddManager, leaf: (node: number) => Bdd): (literal: Literal) => Bdd {
  const built = new Map<number, Bdd>([[0, ZERO]]);
  const conjoin = (left: Literal, a: Bdd, right: Literal, b: Bdd): Bdd => {
    if (isNegated(left)) return isNegated(right) ? manager.not(manager.or(a, b)) : manager.without(b, a);
    return isNegated(right) ? manager.without(a, b) : manager.and(a, b);
  };
  return (literal) => {
    const pending = [nodeOf(literal)];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      if (built.has(node)) pending.pop();
      else if (!aig.isAnd(node)) built.set(node, leaf(node));
      else {
        const a = built.get(nodeOf(aig.left(node)));
        const b = built.get(nodeOf(aig.right(node)));
        if (b === undefined) pending.push(nodeOf(aig.right(node)));
        else if (a === undefined) pending.push(nodeOf(aig.left(node)));
        else built.set(node, conjoin(aig.left(node), a, aig.right(node), b));
      }
    }
    const result = built.get(nodeOf(literal)) ?? ZERO;
    return isNegated(literal) ? manager.not(result) : result;
  };
}

/** One multiplexer for each node of `f`. */
export function bddToCircuit(
  manager: BddManager,
  f: Bdd,
  aig: Aig,
  literalFor: (variable: number) => Literal,
): Literal {
  const built = new Map<Bdd, Literal>([[ONE, TRUE]]);
  const at = (node: Bdd): Literal => built.get(node) ?? FALSE;
  for (const node of manager.nodesOf([f])) {
    built.set(node, aig.mux(literalFor(manager.topVariable(node)), at(manager.high(node)), at(manager.low(node))));
  }
  return at(f);
}
