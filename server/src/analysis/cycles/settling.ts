import { type Aig, FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import { GateKind, type Wire } from '../../lower/gates.ts';
import { type Loop, type Ternary, UNKNOWN } from '../../lower/loop.ts';

/** The value of a side input, as the gate with this index reads it. */
export type Side = (wire: Wire, reader: number) => Literal;

/** Gives a literal that some choice of its fresh inputs makes true, if the loop can stay unsettled. */
export type Question = (aig: Aig, loop: Loop, side: Side) => Literal;

/**
 * Exact. The fresh inputs guess a value or "not yet known" for each cut. If the gates find out nothing beyond the
 * guess, then neither does the least fixed point. So the question takes one copy of the loop, where the fixed point
 * takes one for each cut.
 */
export const canStayUnsettled: Question = (aig, loop, side) => {
  const values: Ternary[] = loop.members.map(() => UNKNOWN);
  if (loop.cuts.length > 1) for (const cut of loop.cuts) values[cut] = { known: aig.input(), value: aig.input() };
  let learnsNothing = TRUE;
  for (const index of loop.order) {
    const output = loop.output(aig, index, values, (wire) => side(wire, index));
    if (loop.isCut(index)) {
      const isGuessed = aig.and(values[index].known, aig.iff(values[index].value, output.value));
      learnsNothing = aig.and(learnsNothing, aig.implies(output.known, isGuessed));
    } else values[index] = output;
  }
  return aig.and(learnsNothing, not(aig.all(loop.cuts.map((cut) => values[cut].known))));
};

/**
 * Whether the side inputs leave a way round the loop open. The values inside are ignored, so this can be true of a
 * safe loop, but it is far easier to refute.
 */
export const hasOpenPath: Question = (aig, loop, side) => {
  const waits: Literal[] = loop.members.map(() => FALSE);
  for (const cut of loop.cuts) waits[cut] = loop.cuts.length > 1 ? aig.input() : TRUE;
  const waitsAt = (wire: Wire): Literal => {
    const inner = loop.indexOf(wire);
    return inner === undefined ? FALSE : waits[inner];
  };
  const isSide = (wire: Wire): boolean => loop.indexOf(wire) === undefined;
  let isConsistent = TRUE;
  for (const index of loop.order) {
    const operands = loop.operands(index);
    const kind = loop.gates.kind(loop.members[index]);
    let output: Literal;
    if (kind === GateKind.mux && isSide(operands[0])) {
      output = aig.mux(side(operands[0], index), waitsAt(operands[1]), waitsAt(operands[2]));
    } else {
      const openers = kind === GateKind.and ? operands.filter(isSide).map((wire) => side(wire, index)) : [];
      output = aig.all([aig.any(operands.map(waitsAt)), ...openers]);
    }
    if (loop.isCut(index)) isConsistent = aig.and(isConsistent, aig.implies(waits[index], output));
    else waits[index] = output;
  }
  return aig.and(isConsistent, aig.any(loop.cuts.map((cut) => waits[cut])));
};
