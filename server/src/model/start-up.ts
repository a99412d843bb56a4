// The reset with which a run starts.
import { FALSE, type Literal, nodeOf, not, TRUE } from '../circuit/aig.ts';
import type { StartUp } from '../environment/types.ts';
import type { Lowering } from '../lower/lowering.ts';
import type { InputDrive } from './input-drive.ts';

export interface Starting {
  /** With one clock and no `mayLast`, this is a latch. */
  readonly inReset: Literal;
  /** True once the reset has lasted as long as it must, or from the start if the run has none. */
  readonly hasTakenEffect: Literal;
  /** Where the reset is optional, the latch whose first value says whether the run has one. */
  readonly isWanted?: Literal;
}

/** False until every clock has ticked, so many times in turn. */
function afterRounds(lowering: Lowering, drive: InputDrive, rounds: number): Literal {
  const { aig } = lowering;
  let done = lowering.everyClockHasTicked();
  for (let round = 1; round < rounds; round++) {
    const edges = lowering.clockEdges();
    const seen = (edges.length > 0 ? edges : [TRUE]).map((edge, index) => {
      const latch = drive.latch(`reset.round${round}[${index}]`);
      aig.setNext(latch, edge === TRUE ? done : aig.or(latch, aig.and(done, edge)));
      return latch;
    });
    done = aig.all(seen);
  }
  return done;
}

/** With `mayLast`, the reset goes on for as long as a choice says. */
export function startUp(
  lowering: Lowering,
  drive: InputDrive,
  { cycles, isOptional }: StartUp,
  mayLast = false,
): Starting {
  const { aig } = lowering;
  let required = not(afterRounds(lowering, drive, cycles));
  const isWanted = isOptional ? drive.latch('reset.wanted', 'any') : undefined;
  if (isWanted !== undefined) {
    if (lowering.clocking.mode === 'cycle') {
      aig.setNext(isWanted, cycles === 1 ? FALSE : aig.and(isWanted, aig.next(nodeOf(required)) ^ (required & 1)));
      required = isWanted;
    } else required = aig.and(required, isWanted);
  }
  const hasTakenEffect = not(required);
  if (!mayLast) return { inReset: required, hasTakenEffect, isWanted };
  const released = drive.latch('reset.released');
  const inReset = aig.or(required, aig.and(not(released), drive.choice('reset.lasts')));
  aig.setNext(released, not(inReset));
  return { inReset, hasTakenEffect, isWanted };
}
