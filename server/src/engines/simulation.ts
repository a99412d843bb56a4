import type { Literal } from '../circuit/aig.ts';
import { Random } from '../circuit/random.ts';
import { Simulator } from '../circuit/simulator.ts';
import type { LivenessQuestion, SafetyQuestion, Trace, TransitionSystem } from '../circuit/system.ts';
import type { Engine, Method, Work } from './engine.ts';
import { shorten } from './lassos.ts';

const MOST_RECORDED_WORDS = 8_000_000;
const LONGEST_RUN = 1 << 20;
const RETRIES = 6;
/** Loop lengths to try when no state repeats. Each also covers its divisors. */
const PERIODS = [1, 8, 12, 14, 60];

export interface Lasso {
  readonly stuck: Literal;
  readonly trace: Trace;
}

/**
 * Random inputs for 32 lanes. Uniform ones seldom fill a queue or starve a port, so in each lane an input leans to 0
 * or to 1, or is held there.
 */
class Stimulus {
  private readonly leanings: Int32Array;
  private readonly uniform: Int32Array;
  private readonly leaning: Int32Array;

  constructor(
    inputs: number,
    private readonly random: Random,
  ) {
    this.leanings = new Int32Array(inputs);
    this.uniform = new Int32Array(inputs);
    this.leaning = new Int32Array(inputs);
  }

  /** Inputs that lean to 1 are commoner, since that is how handshakes say yes. */
  shuffle(): void {
    const { random } = this;
    const eager = random.word();
    const calm = random.word();
    for (let index = 0; index < this.leanings.length; index++) {
      this.leanings[index] = random.word() | (eager & (random.word() | random.word()));
      this.uniform[index] = random.word() & (random.word() | ~calm);
      this.leaning[index] = random.word();
    }
  }

  /** In these lanes every input is held, so that the circuit falls into a loop. */
  hold(lanes: number): void {
    for (let index = 0; index < this.leanings.length; index++) {
      this.uniform[index] &= ~lanes;
      this.leaning[index] &= ~lanes;
    }
  }

  word(index: number): number {
    const { random } = this;
    const noise = random.word();
    const rare = noise & ((noise << 11) | (noise >>> 21)) & ((noise << 19) | (noise >>> 13));
    return this.leanings[index] ^ ((noise & this.uniform[index]) | (rare & this.leaning[index]));
  }
}

/** 32 random runs at once, recorded so that any lane can be turned into a trace. */
export class RandomRuns {
  readonly simulator: Simulator;
  /** The lanes that have met every constraint so far. */
  alive = -1;
  /** The lanes whose inputs no longer change. */
  held = 0;
  private readonly random: Random = new Random();
  private readonly stimulus: Stimulus;
  private recorded: Int32Array = new Int32Array(0);
  private starts: Map<number, number> = new Map();
  private length = 0;

  constructor(
    private readonly system: TransitionSystem,
    roots?: readonly Literal[],
  ) {
    this.simulator = new Simulator(system.aig, roots);
    this.stimulus = new Stimulus(this.simulator.inputs.length, this.random);
  }

  /** For run 1, 2, 3 and so on, such that each length gets as much time as any other. */
  lengthOfRun(count: number): number {
    const longest = Math.max(64, Math.min(LONGEST_RUN, MOST_RECORDED_WORDS / (this.simulator.inputs.length + 1)));
    // It takes about as many cycles to fill a circuit as it has queues.
    const shortest = Math.max(64, 2 ** Math.floor(Math.log2(this.simulator.latches.length / 2)));
    return Math.min(shortest * (count & -count), 2 ** Math.floor(Math.log2(longest)));
  }

  restart(mostSteps: number): void {
    const words = mostSteps * this.simulator.inputs.length;
    if (words > this.recorded.length) this.recorded = new Int32Array(words);
    this.alive = -1;
    this.length = 0;
    this.starts = new Map();
    this.stimulus.shuffle();
    this.simulator.reset((node) => {
      const word = this.random.word();
      this.starts.set(node, word);
      return word;
    });
  }

  changeHabits(): void {
    this.stimulus.shuffle();
  }

  /** New habits, and in most lanes constant inputs. */
  settle(): void {
    if (this.random.below(2) === 0) this.stimulus.shuffle();
    this.held = this.random.word() | this.random.word();
    this.stimulus.hold(this.held);
  }

  /** Chooses inputs and evaluates. Lanes that break a constraint draw again a few times. */
  step(): void {
    const { random, simulator, stimulus } = this;
    const { inputs, words } = simulator;
    for (let index = 0; index < inputs.length; index++) words[inputs[index]] = stimulus.word(index);
    let broken = this.evaluate();
    for (let retry = 0; broken !== 0 && retry < RETRIES; retry++) {
      for (const node of inputs) {
        // The last tries are all 0 and all 1, which many assumptions allow.
        const word = retry === RETRIES - 2 ? 0 : retry === RETRIES - 1 ? -1 : random.word();
        words[node] ^= (words[node] ^ word) & broken;
      }
      broken = this.evaluate();
    }
    this.alive &= ~broken;
    const offset = this.length++ * inputs.length;
    for (let index = 0; index < inputs.length; index++) this.recorded[offset + index] = words[inputs[index]];
  }

  /** The run so far in the first of the lanes. */
  trace(lanes: number): Trace {
    const lane = lanes & -lanes;
    const { inputs } = this.simulator;
    const steps = Array.from({ length: this.length }, (_, step) =>
      inputs.filter((_, index) => (this.recorded[step * inputs.length + index] & lane) !== 0),
    );
    return { initiallyHigh: [...this.starts].filter(([, word]) => (word & lane) !== 0).map(([node]) => node), steps };
  }

  private evaluate(): number {
    this.simulator.evaluate();
    let met = -1;
    for (const literal of this.system.constraints) met &= this.simulator.word(literal);
    return this.alive & ~met;
  }
}

/** Random runs in search of a fair loop in which one of several literals stays true. */
export class LoopSearch {
  private readonly runs: RandomRuns;

  constructor(
    private readonly system: TransitionSystem,
    private readonly fairness: readonly Literal[],
    allStuck: readonly Literal[],
  ) {
    this.runs = new RandomRuns(system, [...allStuck, ...fairness, ...system.constraints]);
  }

  /** Compares each state with one saved at growing intervals, as in Brent's cycle detection. */
  *run(watched: readonly Literal[], count: number): Work<Lasso | undefined> {
    const { fairness, runs } = this;
    const { simulator } = runs;
    const { latches, words } = simulator;
    const length = runs.lengthOfRun(count);
    const half = length >> 1;
    const saved = new Int32Array(latches.length);
    const met = new Int32Array(fairness.length);
    const stuck = new Int32Array(watched.length);
    let loopStart = 0;
    let anyStuck = 0;
    let fairAndStuck = 0;
    runs.restart(length);
    for (let step = 0; step < length && runs.alive !== 0; step++) {
      if (step === half) runs.settle();
      const since = step % half;
      if ((since & (since - 1)) === 0 || anyStuck === 0) {
        for (let index = 0; index < latches.length; index++) saved[index] = words[latches[index]];
        met.fill(0);
        stuck.fill(-1);
        loopStart = step;
      }
      runs.step();
      anyStuck = 0;
      for (let index = 0; index < stuck.length; index++) {
        stuck[index] &= simulator.word(watched[index]);
        anyStuck |= stuck[index] & runs.alive;
      }
      fairAndStuck = anyStuck;
      for (let index = 0; index < met.length; index++) {
        met[index] |= simulator.word(fairness[index]);
        fairAndStuck &= met[index];
      }
      simulator.advance();
      let lanes = fairAndStuck;
      for (let index = 0; lanes !== 0 && index < latches.length; index++)
        lanes &= ~(saved[index] ^ words[latches[index]]);
      if (lanes !== 0) {
        const place = stuck.findIndex((word) => (word & lanes & -lanes) !== 0);
        return { stuck: watched[place], trace: { ...runs.trace(lanes), loopStart } };
      }
      if (step % 16 === 0) yield;
    }
    const lanes = fairAndStuck & runs.alive;
    if (lanes === 0 || length - loopStart < half >> 1) return undefined;
    const held = lanes & runs.held || lanes;
    return this.closeLoosely(watched[stuck.findIndex((word) => (word & held & -held) !== 0)], runs.trace(held));
  }

  /** A run that has long been stuck may never repeat a state, because a timer or another part is still running. */
  private closeLoosely(stuck: Literal, run: Trace): Lasso | undefined {
    const { fairness, system } = this;
    const { simulator } = this.runs;
    const always = [stuck, ...system.constraints];
    for (const step of simulator.replay(run)) {
      const period = run.steps.length - step;
      if (!PERIODS.includes(period)) continue;
      if (simulator.repeatsForEver(simulator.snapshot(), run.steps.slice(step), always, fairness)) {
        return { stuck, trace: { ...run, loopStart: step } };
      }
    }
    return undefined;
  }
}

export const simulateToBad: Engine<SafetyQuestion> = function* (system, batch) {
  const { questions } = batch;
  const runs = new RandomRuns(system, [...questions.map(({ bad }) => bad), ...system.constraints]);
  for (let count = 1; batch.open().length > 0; count++) {
    const length = runs.lengthOfRun(count);
    const reached = new Map<number, Trace>();
    const open = batch.open();
    runs.restart(length);
    for (let step = 0; step < length && runs.alive !== 0 && reached.size < open.length; step++) {
      if (step === length >> 1) runs.changeHabits();
      runs.step();
      for (const index of open) {
        const lanes = runs.alive & runs.simulator.word(questions[index].bad);
        if (lanes !== 0 && !reached.has(index)) reached.set(index, runs.trace(lanes));
      }
      runs.simulator.advance();
      if (step % 16 === 0) yield;
    }
    for (const [index, trace] of reached) {
      if (batch.open().includes(index))
        batch.settle(index, { status: 'fails', trace: shorten(system, questions[index], trace) });
      yield;
    }
    yield;
  }
};

export const simulateToLoop: Method<LivenessQuestion> = function* (system, question) {
  const search = new LoopSearch(system, question.fairness, [question.stuck]);
  for (let count = 1; ; count++) {
    const lasso = yield* search.run([question.stuck], count);
    if (lasso) return { status: 'fails', trace: shorten(system, question, lasso.trace) };
  }
};

const SURVEY_STEPS = 256;

/** The places of the literals that stay false throughout a short random run. */
export function* neverSeenTrue(system: TransitionSystem, literals: readonly Literal[]): Work<number[]> {
  const runs = new RandomRuns(system, [...literals, ...system.constraints]);
  let unseen = [...literals.keys()];
  runs.restart(SURVEY_STEPS);
  for (let step = 0; step < SURVEY_STEPS && unseen.length > 0; step++) {
    runs.step();
    unseen = unseen.filter((place) => (runs.simulator.word(literals[place]) & runs.alive) === 0);
    runs.simulator.advance();
    yield;
  }
  return unseen;
}
