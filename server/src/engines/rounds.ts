import { type Aig, type Literal, not } from '../circuit/aig.ts';
import type { LivenessQuestion } from '../circuit/system.ts';

/**
 * Adds a monitor, and returns a literal that is true when a round ends: every fairness condition has been true since
 * the last round, with `stuck` true all the while. The monitor's latches are 0 after a round.
 */
export function endOfRound(aig: Aig, { stuck, fairness }: LivenessQuestion): Literal {
  const conditions = [...new Set(fairness)];
  if (conditions.length < 2) return aig.all([stuck, ...conditions]);
  const earlier = conditions.map(() => aig.latch(0));
  const met = conditions.map((condition, index) => aig.or(condition, earlier[index]));
  const ends = aig.and(stuck, aig.all(met));
  const goesOn = aig.and(stuck, not(ends));
  for (const [index, latch] of earlier.entries()) aig.setNext(latch, aig.and(goesOn, met[index]));
  return ends;
}
