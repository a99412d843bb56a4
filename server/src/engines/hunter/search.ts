// A hunt of limited patience, on its own and before any proof is tried.
import type { Budget } from '../../base/budget.ts';
import type { Question, Trace, TransitionSystem } from '../../circuit/system.ts';
import { finish } from '../engine.ts';
import { replay } from '../lassos.ts';
import { coneOfInfluence } from '../reduce/reduction.ts';
import { Hunter } from './hunter.ts';

/** How long to go on after the last failure was found: whichever of the two ends first. */
export interface Patience {
  readonly batches: number;
  readonly seconds: number;
  /** A second hunt for the same goals needs another, or it repeats the runs of the first. */
  readonly seed?: number;
}

export interface Quarry {
  readonly questions: readonly Question[];
  /** Indices into `questions`. */
  open(): number[];
  /** The trace is a candidate, to be replayed. Returns whether it was of use. */
  onTrace(index: number, trace: Trace): boolean;
}

export function searchAtRandom(system: TransitionSystem, quarry: Quarry, patience: Patience, budget: Budget): void {
  if (quarry.open().length === 0 || budget.isSpent) return;
  const cone = coneOfInfluence({ system, questions: quarry.questions });
  const hunter = new Hunter(cone.system, cone.questions, patience.seed);
  try {
    let spell = budget.atMost(patience.seconds);
    for (let left = patience.batches; left > 0 && !spell.isSpent; left--) {
      const open = quarry.open();
      if (open.length === 0) return;
      const found = finish(hunter.next(open, budget), budget);
      if (!found || !quarry.onTrace(found.index, cone.traceBack(found.trace))) continue;
      left = patience.batches + 1;
      spell = budget.atMost(patience.seconds);
    }
  } finally {
    hunter.dispose();
  }
}

/** Whether a few batches find a run that answers the question. Agents keep their rules, so as a rule the first does. */
export function isFoundAtRandom(system: TransitionSystem, question: Question, budget: Budget): boolean {
  let isFound = false;
  const onTrace = (_: number, trace: Trace): boolean => {
    isFound = replay(system, question, trace) !== undefined;
    return isFound;
  };
  searchAtRandom(
    system,
    { questions: [question], open: () => (isFound ? [] : [0]), onTrace },
    { batches: 4, seconds: 1 },
    budget,
  );
  return isFound;
}
