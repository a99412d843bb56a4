import { rootsOf, Simulator, traceFault } from '../circuit/simulator.ts';
import type { LivenessQuestion, Question, Trace, TransitionSystem } from '../circuit/system.ts';

/** Follows a run step by step, and notices the first moment at which it has answered the question. */
class Watcher {
  private readonly steps: (readonly number[])[] = [];
  /** For each state since the last progress, when it was first met. */
  private readonly firstVisits: Map<string, number> = new Map();
  private readonly lastMet: number[];

  constructor(
    private readonly system: TransitionSystem,
    private readonly question: Question,
    private readonly simulator: Simulator,
    private readonly initiallyHigh: readonly number[],
  ) {
    const high = new Set(initiallyHigh);
    simulator.reset((node) => (high.has(node) ? -1 : 0));
    this.lastMet = question.kind === 'liveness' ? question.fairness.map(() => -1) : [];
  }

  /** `broken` if an assumption fails, `progress` if a liveness question is not stuck in this step. */
  step(inputs: readonly number[]): Trace | 'broken' | 'progress' | undefined {
    const { firstVisits, initiallyHigh, lastMet, question, simulator, steps } = this;
    const now = steps.push(inputs) - 1;
    simulator.apply(inputs);
    if (!this.system.constraints.every((literal) => simulator.bit(literal))) return 'broken';
    if (question.kind === 'safety') {
      const isBad = simulator.bit(question.bad);
      simulator.advance();
      return isBad ? { initiallyHigh, steps } : undefined;
    }
    if (!simulator.bit(question.stuck)) {
      firstVisits.clear();
      simulator.advance();
      return 'progress';
    }
    if (firstVisits.size === 0) firstVisits.set(simulator.state(), now);
    for (const [index, literal] of question.fairness.entries()) if (simulator.bit(literal)) lastMet[index] = now;
    simulator.advance();
    const state = simulator.state();
    const loopStart = firstVisits.get(state);
    if (loopStart === undefined) firstVisits.set(state, now + 1);
    else if (lastMet.every((step) => step >= loopStart)) return this.lasso(loopStart);
    return undefined;
  }

  lasso(loopStart: number): Trace {
    return { initiallyHigh: this.initiallyHigh, steps: this.steps, loopStart };
  }
}

/** What a step costs beside its gates, counted in gates. */
const STEP_OVERHEAD = 300;

/** Runs candidate traces for one question. */
export class TraceRunner {
  /** Nodes evaluated so far: a measure of effort that does not depend on the machine. */
  effort = 0;
  private readonly simulator: Simulator;

  constructor(
    private readonly system: TransitionSystem,
    private readonly question: Question,
  ) {
    this.simulator = new Simulator(system.aig, rootsOf(system, question));
  }

  /**
   * The shortest start of the run that answers the question. A loop's inputs are repeated, up to `mostSteps` steps in
   * all, since latches that the loop was not closed on may need several turns to come round. With `loose`
   * closing, those that have no say need not.
   */
  run(trace: Trace, mostSteps: number = trace.steps.length, closing: 'exact' | 'loose' = 'loose'): Trace | undefined {
    const watcher = new Watcher(this.system, this.question, this.simulator, trace.initiallyHigh);
    const { steps, loopStart = steps.length } = trace;
    const period = steps.length - loopStart;
    const length = period > 0 ? Math.max(mostSteps, steps.length) : steps.length;
    let turnStart: Int8Array | undefined;
    for (let step = 0; step < length; step++) {
      const turn = Math.floor((step - loopStart) / period);
      const place = step < loopStart ? step : step - turn * period;
      if (closing === 'loose' && place === loopStart && (turn & (turn - 1)) === 0)
        turnStart = this.simulator.snapshot();
      this.effort += STEP_OVERHEAD + this.system.aig.size;
      const outcome = watcher.step(steps[place]);
      if (typeof outcome === 'object') return outcome;
      if (outcome === 'broken' || (outcome === 'progress' && step >= steps.length + 8 * period + 32)) break;
      if (outcome === 'progress') turnStart = undefined;
      if (!turnStart || place < steps.length - 1) continue;
      if (this.repeats(turnStart, steps.slice(loopStart))) return watcher.lasso(step + 1 - period);
      turnStart = undefined;
    }
    return undefined;
  }

  private repeats(start: Int8Array, loop: Trace['steps']): boolean {
    const { question, system } = this;
    if (question.kind === 'safety') return false;
    this.effort += 4 * loop.length * system.aig.size;
    return this.simulator.repeatsForEver(start, loop, [question.stuck, ...system.constraints], question.fairness);
  }
}

const SETTLING_STEPS = 16;
const LEAST_TURNS = 16;
const MOST_STEPS = 20_000;
const REPLAY_EFFORT = 100_000_000;

/** The candidate as a checked run that answers the question, if it can be made into one. */
export function replay(system: TransitionSystem, question: Question, candidate: Trace): Trace | undefined {
  const { steps, loopStart = steps.length } = candidate;
  const affordable = Math.min(MOST_STEPS, REPLAY_EFFORT / system.aig.size);
  const mostSteps = steps.length + Math.max(affordable, LEAST_TURNS * (steps.length - loopStart));
  const runner = new TraceRunner(system, question);
  // A loop in which every latch comes round is easier to read, and worth a few more steps.
  const trace = runner.run(candidate, steps.length + SETTLING_STEPS, 'exact') ?? runner.run(candidate, mostSteps);
  return trace && traceFault(system, question, trace) === undefined ? trace : undefined;
}

/** A fair lasso within a finite run. */
export function findLasso(system: TransitionSystem, question: LivenessQuestion, run: Trace): Trace | undefined {
  return new TraceRunner(system, question).run(run);
}

const SHORTENING_EFFORT = 30_000_000;

/** Leaves out stretches of steps, long ones first, while the rest still answers the question. */
export function shorten(system: TransitionSystem, question: Question, trace: Trace): Trace {
  const runner = new TraceRunner(system, question);
  let best = runner.run(trace) ?? trace;
  for (let span = 2 ** (31 - Math.clz32(best.steps.length)); span >= 1; span >>= 1) {
    for (let start = best.steps.length - span; start >= 0; start = Math.min(start, best.steps.length) - span) {
      if (runner.effort > SHORTENING_EFFORT) return best;
      const steps = best.steps.toSpliced(start, span);
      const loopStart = best.loopStart && best.loopStart - Math.min(span, Math.max(0, best.loopStart - start));
      best = runner.run({ ...best, steps, loopStart }, best.steps.length - 1) ?? best;
    }
  }
  return best;
}
