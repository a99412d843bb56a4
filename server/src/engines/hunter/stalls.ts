// Turns a run that has long been stuck into a lasso, although none of its states has come round.
import type { Budget } from '../../base/budget.ts';
import { literalOf } from '../../circuit/aig.ts';
import { rootsOf, Simulator } from '../../circuit/simulator.ts';
import type { LivenessQuestion, Trace, TransitionSystem } from '../../circuit/system.ts';
import { boundedLassoSearch } from '../bounded.ts';
import { drop, type Work } from '../engine.ts';
import { replay } from '../lassos.ts';

/** Loop lengths to try. Each also covers its divisors. */
const PERIODS = [1, 8, 12, 14, 60];
/** Each is one more step of the search, or a few hundred conflicts. */
const MOST_SLICES = 12;
const MOST_SECONDS = 1;

/** A timer, or another part of the design, may still be running. */
export function closeLoosely(system: TransitionSystem, question: LivenessQuestion, run: Trace): Trace | undefined {
  const simulator = new Simulator(system.aig, rootsOf(system, question));
  const always = [question.stuck, ...system.constraints];
  for (const step of simulator.replay(run)) {
    if (!PERIODS.includes(run.steps.length - step)) continue;
    if (simulator.repeatsForEver(simulator.snapshot(), run.steps.slice(step), always, question.fairness)) {
      return { ...run, loopStart: step };
    }
  }
  return undefined;
}

/** A short bounded search from the state in which the run ends, for the inputs that chance did not find. */
export function* searchFromEnd(
  system: TransitionSystem,
  question: LivenessQuestion,
  run: Trace,
  budget: Budget,
): Work<Trace | undefined> {
  const simulator = new Simulator(system.aig);
  Array.from(simulator.replay(run));
  const aig = system.aig.clone();
  for (const node of aig.latches) aig.setInitial(node, simulator.bit(literalOf(node)) ? 1 : 0);
  const limit = budget.atMost(MOST_SECONDS);
  const search = boundedLassoSearch({ ...system, aig }, question, limit);
  try {
    for (let slice = 0; slice < MOST_SLICES && !limit.isSpent; slice++) {
      const step = search.next();
      if (!step.done) {
        yield;
        continue;
      }
      if (step.value?.status !== 'fails') return undefined;
      const { steps, loopStart = 0 } = step.value.trace;
      return replay(system, question, {
        ...run,
        steps: [...run.steps, ...steps],
        loopStart: run.steps.length + loopStart,
      });
    }
    return undefined;
  } finally {
    drop(search);
  }
}
