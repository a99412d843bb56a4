// Looks for failures by compiled random simulation: a spell of traffic, and then a fair environment that waits for a loop.
import type { Budget } from '../../base/budget.ts';
import { literalOf } from '../../circuit/aig.ts';
import { LANES } from '../../circuit/kernel.ts';
import { Random } from '../../circuit/random.ts';
import type { LivenessQuestion, Question, Trace, TransitionSystem } from '../../circuit/system.ts';
import type { Engine, Work } from '../engine.ts';
import { findLasso, replay, shorten } from '../lassos.ts';
import { Biases } from './biases.ts';
import { withLevers } from './levers.ts';
import { firstLane, Machine } from './machine.ts';
import { type Script, Shrinker } from './shrink.ts';
import { closeLoosely, searchFromEnd } from './stalls.ts';

export interface Catch {
  /** Of the question. */
  readonly index: number;
  readonly trace: Trace;
}

/** What a batch saw in one lane. The loop starts at the last checkpoint, and ends with step `end`. */
interface Sighting {
  readonly index: number;
  readonly lane: number;
  readonly end: number;
  readonly loopStart?: number;
  /** `stalled` runs were stuck until the batch ended, and no state came round. */
  readonly kind: 'bad' | 'loop' | 'stalled' | 'stalled unfairly';
}

const SHORTEST_BATCH = 64;
/** In steps times inputs. A trace of more would take longer to replay than to find. */
const LARGEST_BATCH = 8_000_000;
const LONGEST_BATCH = 1 << 17;
const GATES_BETWEEN_YIELDS = 2_000_000;
const BATCHES_PER_NOISE = 64;
const REDRAWS = ['fewer', 'noise', 'fewer', 'noise', 'noise', 'low', 'high'] as const;
/** Of the time, for runs that stalled without coming round. */
const SHARE_OF_STALLS = 0.25;
const LEAST_SECONDS_FOR_STALL = 0.1;

/** Call `dispose` when done. */
export class Hunter {
  /** Cycles simulated so far, over all lanes. */
  cycles = 0;
  private readonly machine: Machine;
  private readonly biases: Biases;
  private readonly born: number = performance.now();
  private spentOnStalls = 0;
  private batches = 0;

  /** Give it the cone of the questions, as it runs all that they and the constraints depend on. */
  constructor(
    private readonly system: TransitionSystem,
    private readonly questions: readonly Question[],
    private readonly seed: number = 1,
  ) {
    this.machine = new Machine(withLevers(system, questions));
    this.biases = new Biases(this.machine);
  }

  dispose(): void {
    this.machine.dispose();
  }

  /** Runs one more batch, with new biases. Each length of batch gets as much time as any other. */
  *next(open: readonly number[], budget: Budget): Work<Catch | undefined> {
    if (this.batches % BATCHES_PER_NOISE === 0) this.biases.renewNoise(new Random(~(this.seed + this.batches)));
    this.batches++;
    const sighting = yield* this.batch(open);
    if (!sighting) return undefined;
    const { index, kind } = sighting;
    const isStall = kind === 'stalled' || kind === 'stalled unfairly';
    const start = performance.now();
    const allowance = SHARE_OF_STALLS * (start - this.born) - this.spentOnStalls;
    if (isStall && allowance < 0) return undefined;
    const script = yield* this.scriptOf(sighting, open);
    const trace = yield* this.traceOf(
      sighting,
      script,
      budget.atMost(Math.max(LEAST_SECONDS_FOR_STALL, allowance / 1000)),
    );
    if (isStall && !trace) this.spentOnStalls += performance.now() - start;
    return trace && { index, trace };
  }

  private get length(): number {
    const { inputNodes, latchNodes } = this.machine;
    const powerBelow = (value: number): number => 2 ** Math.floor(Math.log2(Math.max(SHORTEST_BATCH, value)));
    // It takes about as many cycles to fill a circuit as it has queues.
    const shortest = powerBelow(latchNodes.length / 16);
    return Math.min(
      shortest * (this.batches & -this.batches),
      powerBelow(Math.min(LONGEST_BATCH, LARGEST_BATCH / inputNodes.length)),
    );
  }

  /** The same batch gives the same runs. `onStep` is called while a step's values can be read, and ends the batch by returning true. */
  private *batch(open: readonly number[], onStep?: (step: number) => boolean): Work<Sighting | undefined> {
    const { machine, biases, questions, length } = this;
    const random = new Random(Math.imul(this.seed, 0x9e3779b1) + Math.imul(this.batches, 0x85ebca6b));
    const endless = open.filter((index) => questions[index].kind === 'liveness');
    const settlesAt = endless.length > 0 ? length / 2 : length;
    const stepsPerYield = Math.ceil(GATES_BETWEEN_YIELDS / (machine.pressed.system.aig.size + 500));
    const sight = (
      kind: Sighting['kind'],
      among: readonly number[],
      end: number,
      loopStart?: number,
    ): Sighting | undefined => {
      for (const index of among) {
        const lanes = machine.lanesOf(index, kind !== 'stalled unfairly');
        const lane = firstLane(
          kind === 'bad' || kind === 'loop' ? lanes.map((word, place) => word & machine.failing[place]) : lanes,
        );
        if (lane !== undefined) return { index, lane, end, loopStart, kind };
      }
      return undefined;
    };
    machine.restart(open, () => random.word());
    let loopStart = 0;
    for (let step = 0; step < length; step++) {
      if (step === settlesAt) biases.settle(random);
      else if (step === 0 || (step === length / 4 && random.below(2) === 0)) biases.shuffle(random);
      // Checkpoints lie ever further apart, as in Brent's cycle detection.
      const since = step - settlesAt;
      if (since >= 0 && (since & (since - 1)) === 0) {
        machine.checkpoint();
        loopStart = step;
      }
      machine.draw(random.word(), random.word());
      for (let tries = 0; machine.evaluate() && tries < REDRAWS.length; tries++)
        machine.redraw(random.word(), REDRAWS[tries]);
      this.cycles += LANES;
      if (onStep?.(step)) return undefined;
      if (machine.screen() && !onStep)
        return sight(
          'bad',
          open.filter((index) => questions[index].kind === 'safety'),
          step,
        );
      if (since >= 0 && machine.watch() && !onStep) return sight('loop', endless, step, loopStart);
      machine.advance();
      if (step % stepsPerYield === stepsPerYield - 1) yield;
    }
    const turn = this.batches % Math.max(1, endless.length);
    const rotated = [...endless.slice(turn), ...endless.slice(0, turn)];
    return (
      sight('stalled', rotated, length - 1, loopStart) ?? sight('stalled unfairly', rotated, length - 1, loopStart)
    );
  }

  /** Runs the batch again, and writes down one lane. */
  private *scriptOf({ lane, end, loopStart, kind }: Sighting, open: readonly number[]): Work<Script> {
    const { machine } = this;
    const highIn = (nodes: readonly number[]): number[] =>
      [...nodes.keys()].filter((place) => machine.valueOf(literalOf(nodes[place]), lane));
    const steps: number[][] = [];
    let start: number[] = [];
    const { cycles } = this;
    yield* this.batch(open, (step) => {
      if (step === 0)
        start = highIn(machine.latchNodes).filter(
          (place) => machine.pressed.system.aig.initial(machine.latchNodes[place]) === 'any',
        );
      steps.push(highIn(machine.inputNodes));
      return step === end;
    });
    this.cycles = cycles;
    if (loopStart === undefined) return { start, prefix: steps, loop: [], tail: 0 };
    const turn = steps.slice(loopStart);
    const isHeld = (step: readonly number[]): boolean => `${step}` === `${turn[0]}`;
    if (!turn.every(isHeld))
      return { start, prefix: steps.slice(0, loopStart), loop: turn, tail: turn.length * (kind === 'loop' ? 4 : 1) };
    const prefix = steps.slice(0, steps.findLastIndex((step) => !isHeld(step)) + 1);
    return { start, prefix, loop: [turn[0]], tail: 2 * Math.max(SHORTEST_BATCH / 2, steps.length - prefix.length) };
  }

  private *traceOf({ index, kind }: Sighting, script: Script, budget: Budget): Work<Trace | undefined> {
    const { system, machine } = this;
    const question = this.questions[index];
    const shrinker = new Shrinker(machine, index, kind === 'loop', script);
    const close = (run: Trace): Trace | undefined => {
      if (question.kind === 'safety') return replay(system, question, run);
      return (kind === 'loop' ? findLasso(system, question, run) : undefined) ?? closeLoosely(system, question, run);
    };
    let found: Trace | undefined;
    if (kind === 'stalled' || kind === 'stalled unfairly') {
      const run = shrinker.trace();
      found = kind === 'stalled' ? close(run) : undefined;
      if (!found) {
        const lasso = yield* searchFromEnd(system, question as LivenessQuestion, run, budget);
        return lasso && shorten(system, question, lasso);
      }
    }
    yield* shrinker.run();
    found = close(shrinker.trace()) ?? found;
    return found && shorten(system, question, found);
  }
}

export const hunt: Engine = function* (system, batch, budget) {
  const hunter = new Hunter(system, batch.questions);
  try {
    for (let open = batch.open(); open.length > 0; open = batch.open()) {
      const found = yield* hunter.next(open, budget);
      if (found) batch.settle(found.index, { status: 'fails', trace: found.trace });
      yield;
    }
  } finally {
    hunter.dispose();
  }
};
