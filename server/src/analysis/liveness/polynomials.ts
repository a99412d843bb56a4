// Literals as multilinear polynomials over 0/1 atoms: `¬p` is `1 − p`, and `p ∧ q` is their product. The average of a
// literal over a loop is then the same sum of the averages of its monomials.
import { groupBy } from '../../base/collections.ts';
import { type Aig, isNegated, type Literal, nodeOf } from '../../circuit/aig.ts';

/** A gate whose polynomial would have more terms becomes an atom. */
const MOST_TERMS = 32;

/** Coefficients by monomial, which is its atoms' nodes, ascending, joined by `_`. The empty monomial is 1. */
export type Polynomial = ReadonlyMap<string, number>;

const atomsOf = (monomial: string): string[] => (monomial === '' ? [] : monomial.split('_'));

function addTerm(sum: Map<string, number>, monomial: string, coefficient: number): void {
  const total = (sum.get(monomial) ?? 0) + coefficient;
  if (total === 0) sum.delete(monomial);
  else sum.set(monomial, total);
}

function complement(polynomial: Polynomial): Polynomial {
  const result = new Map([['', 1]]);
  for (const [monomial, coefficient] of polynomial) addTerm(result, monomial, -coefficient);
  return result;
}

function product(left: Polynomial, right: Polynomial): Polynomial {
  const result = new Map<string, number>();
  for (const [first, a] of left) {
    for (const [second, b] of right) {
      const atoms = [...new Set([...atomsOf(first), ...atomsOf(second)])].sort((x, y) => Number(x) - Number(y));
      addTerm(result, atoms.join('_'), a * b);
    }
  }
  return result;
}

/** The pairs in which the first monomial has all the atoms of the second, except those that follow from other pairs. */
export function implications(monomials: Iterable<string>): [string, string][] {
  const all = Array.from(monomials, (name) => ({ name, atoms: atomsOf(name) }));
  all.sort((a, b) => b.atoms.length - a.atoms.length);
  const byFirstAtom = groupBy(all, ({ atoms }) => atoms.at(0));
  const divides = (factor: (typeof all)[number], whole: (typeof all)[number]): boolean =>
    factor.atoms.length < whole.atoms.length && factor.atoms.every((atom) => whole.atoms.includes(atom));
  return all.flatMap((whole) => {
    const largest: typeof all = [];
    const candidates = [...whole.atoms, undefined].flatMap((atom) => byFirstAtom.get(atom) ?? []);
    for (const factor of candidates.sort((a, b) => b.atoms.length - a.atoms.length)) {
      if (divides(factor, whole) && !largest.some((other) => divides(factor, other))) largest.push(factor);
    }
    return largest.map((factor): [string, string] => [whole.name, factor.name]);
  });
}

/** The polynomials of the roots and of everything that they read. */
export function polynomialsOf(aig: Aig, roots: readonly Literal[]): (literal: Literal) => Polynomial {
  const byNode = new Map<number, Polynomial>([[0, new Map()]]);
  const polynomialOf = (literal: Literal): Polynomial => {
    const positive = byNode.get(nodeOf(literal)) as Polynomial;
    return isNegated(literal) ? complement(positive) : positive;
  };
  for (const node of aig.cone(roots, 'combinational')) {
    const expanded = aig.isAnd(node) ? product(polynomialOf(aig.left(node)), polynomialOf(aig.right(node))) : undefined;
    byNode.set(node, expanded && expanded.size <= MOST_TERMS ? expanded : new Map([[String(node), 1]]));
  }
  return polynomialOf;
}
