import { rootsOf, Simulator } from './simulator.ts';
import type { Question, Trace, TransitionSystem } from './system.ts';
import { ThreeValuedSimulator } from './three-valued.ts';

/**
 * Whether other values of the `doubtful` inputs might keep the trace from answering the question. It errs towards yes,
 * but follows a lasso through one turn only.
 */
export function reliesOn(
  system: TransitionSystem,
  question: Question,
  trace: Trace,
  doubtful: ReadonlySet<number>,
): boolean {
  const { aig, constraints } = system;
  const roots = rootsOf(system, question);
  const schedule = new Simulator(aig, roots);
  const run = new ThreeValuedSimulator(schedule, aig.size);
  const startHigh = new Set(trace.initiallyHigh);
  for (const node of schedule.latches)
    run.set(node, aig.initial(node) === 'any' ? startHigh.has(node) : aig.initial(node) === 1);
  for (const [step, highInputs] of trace.steps.entries()) {
    run.apply(highInputs, doubtful);
    const decisive = step >= (trace.loopStart ?? trace.steps.length - 1) ? roots : constraints;
    if (!decisive.every((literal) => run.isKnown(literal))) return true;
    run.advance();
  }
  return false;
}
