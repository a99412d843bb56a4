// Where the start-up reset is optional, a run that has one is the more convincing.
import { nodeOf } from '../../circuit/aig.ts';
import { sampleTrace } from '../../circuit/simulator.ts';
import type { Question, Trace } from '../../circuit/system.ts';
import { replay } from '../../engines/lassos.ts';
import type { ClosedModel } from '../../model/closed-model.ts';

/** Agents stay quiet for a while after a reset that passes through registers. */
const MOST_IDLE_STEPS = 8;

const skipsReset = ({ resetIsWanted }: ClosedModel, { initiallyHigh }: Trace): boolean =>
  resetIsWanted !== undefined && !initiallyHigh.includes(nodeOf(resetIsWanted));

/** The same run after a reset, if that answers the question too. */
export function withReset(model: ClosedModel, question: Question, trace: Trace): Trace {
  if (model.resetIsWanted === undefined || !skipsReset(model, trace)) return trace;
  const initiallyHigh = [...trace.initiallyHigh, nodeOf(model.resetIsWanted)];
  const { cycles } = model.environment.startUp;
  const ticks = model.aig.inputs.filter((node) => model.lowering.origin(node)?.kind === 'tick');
  for (let delay = cycles; delay <= (cycles === 1 ? 3 : cycles + MOST_IDLE_STEPS); delay++) {
    const steps = [...new Array(delay).fill(ticks), ...trace.steps];
    const loopStart = trace.loopStart === undefined ? undefined : trace.loopStart + delay;
    const found = replay(model.system(), question, { initiallyHigh, steps, loopStart });
    if (found) return found;
  }
  return trace;
}

/** Ends the reason of a refutation in which a reset comes after start-up. */
export function remarkOnLateReset({ aig, inReset, lateResets }: ClosedModel, trace: Trace): string {
  const samples = sampleTrace(aig, trace, [inReset, ...lateResets.map(({ literal }) => literal)]);
  const cycle = samples.findLastIndex(([isStarting, ...levels]) => !isStarting && levels.includes(true));
  const reset = lateResets.find((_, place) => samples[cycle]?.[place + 1]);
  return reset ? `; reset \`${reset.text}\` comes in cycle ${cycle}` : '';
}

/** Ends the reason of a refutation. */
export function remarkOnStart(model: ClosedModel, trace: Trace): string {
  return skipsReset(model, trace) ? '; the run starts from the `initial` values, without a reset' : '';
}
