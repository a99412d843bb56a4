// Arbiters show as balances: in every cycle, as many events happen on one side as on the other.
import { not } from '../../circuit/aig.ts';
import { shortenAll } from '../invariants/elimination.ts';
import { type Coefficients, NullSpace } from '../invariants/null-space.ts';
import { Sum } from '../invariants/sums.ts';
import type { Structure, TransferEvent } from './structure.ts';

export type Balance = readonly [readonly TransferEvent[], readonly TransferEvent[]];

/** A short basis of them, guessed from the samples and proved by SAT. */
export function findBalances({ region, events }: Structure): Balance[] {
  if (events.length < 3) return [];
  const { aig, solver } = region;
  const space = new NullSpace(events.length);
  const ones = events.map(() => 1);
  const addCycle = (happens: (column: number) => boolean): boolean =>
    space.addRow([...events.keys()].filter(happens), ones);
  const signatures = events.map((event) => region.signature(event.transfer));
  // Counterexamples are cheap where there are few events.
  const samples = Math.min(32 * signatures[0].length, 16 * events.length);
  for (let sample = 0; sample < samples && space.equations.size > 0; sample++) {
    const [block, lane] = [sample % signatures[0].length, Math.floor(sample / signatures[0].length)];
    addCycle((column) => ((signatures[column][block] >>> lane) & 1) === 1);
  }
  const proved = new Set<Coefficients>();
  // A proved equation is true of every later row, so it never changes again.
  for (const equation of space.equations) {
    while (space.equations.has(equation)) {
      const { integers } = equation;
      const sum = new Sum();
      for (const [column, coefficient] of integers ?? []) sum.add(coefficient, [events[column].transfer]);
      const status = integers ? region.solve([not(sum.isZero(aig))]) : 'unknown';
      if (status === 'unsat' && integers) {
        proved.add(integers);
        break;
      }
      if (status !== 'sat' || !addCycle((column) => solver.value(events[column].transfer))) space.remove(equation);
    }
  }
  return shortenAll([...proved])
    .filter((equation) => [...equation.values()].every((coefficient) => Math.abs(coefficient) === 1))
    .sort((a, b) => a.size - b.size)
    .map((equation) => {
      const side = (sign: number): TransferEvent[] => events.filter((_, column) => equation.get(column) === sign);
      return [side(1), side(-1)];
    });
}
