import { type Aig, FALSE, type Literal, not, TRUE } from '../circuit/aig.ts';
import { CircuitSolver } from '../solvers/circuit-solver.ts';
import { GateKind, type Wire } from './gates.ts';
import { type Loop, type Ternary, UNKNOWN } from './loop.ts';

/** The solver only saves rounds here, so it is not given long. */
const CONFLICTS = 2000;

export interface FixedPoint {
  /** For each member of the loop. */
  readonly values: readonly Ternary[];
  /** True when some member stays unknown. */
  readonly unsettled: Literal;
}

/**
 * All gates start as "not yet known". Each round settles at least one more cut or nothing more, so there are at most
 * as many rounds as cuts.
 */
export function leastFixedPoint(aig: Aig, loop: Loop, outside: (wire: Wire) => Literal): FixedPoint {
  const values: Ternary[] = loop.members.map(() => UNKNOWN);
  const knownCuts = (): Literal[] => loop.cuts.map((cut) => values[cut].known);
  let solver: CircuitSolver | undefined;
  const isImpossible = (literal: Literal): boolean => {
    if (literal <= TRUE) return literal === FALSE;
    solver ??= new CircuitSolver(aig);
    return solver.solve([literal], { conflicts: CONFLICTS }) === 'unsat';
  };
  let unsettled = TRUE;
  try {
    for (let round = 1; round <= loop.cuts.length; round++) {
      const before = knownCuts();
      for (const index of loop.order) values[index] = loop.output(aig, index, values, outside);
      const isLast = round === loop.cuts.length;
      if (!isLast && (round & (round - 1)) !== 0) continue;
      const after = knownCuts();
      unsettled = not(aig.all(after));
      if (isImpossible(unsettled)) unsettled = FALSE;
      if (unsettled === FALSE || isLast) break;
      if (isImpossible(aig.any(after.map((known, cut) => aig.and(known, not(before[cut])))))) break;
    }
  } finally {
    solver?.dispose();
  }
  for (const index of loop.order) if (!loop.isCut(index)) values[index] = loop.output(aig, index, values, outside);
  return { values, unsettled };
}

/** The acyclic equivalent of a loop: a literal for each member. A gate that stays unknown takes an `arbitrary` value. */
export function unrollLoop(
  aig: Aig,
  loop: Loop,
  outside: (wire: Wire) => Literal,
  arbitrary: (unsettled: Literal) => Literal,
): Literal[] {
  const { values, unsettled } = leastFixedPoint(aig, loop, outside);
  if (unsettled === FALSE) return values.map(({ value }) => value);
  const literals: Literal[] = loop.members.map(() => FALSE);
  const settle = ({ known, value }: Ternary): Literal =>
    known === TRUE ? value : aig.mux(known, value, arbitrary(unsettled));
  for (const cut of loop.cuts) literals[cut] = settle(values[cut]);
  for (const index of loop.order) {
    if (loop.isCut(index)) continue;
    // Two names for one net must get one value, even an arbitrary one.
    const isCopy = loop.gates.kind(loop.members[index]) === GateKind.buffer;
    const wire = loop.gates.operand(loop.members[index], 0);
    const copied = isCopy ? loop.indexOf(wire) : undefined;
    literals[index] = copied === undefined ? settle(values[index]) : literals[copied] ^ (wire & 1);
  }
  return literals;
}
