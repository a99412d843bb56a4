// Short random runs in the interpreter, which cost less than compiling would. They show what is worth trying to prove.
import type { Literal } from '../circuit/aig.ts';
import { Random } from '../circuit/random.ts';
import { Simulator } from '../circuit/simulator.ts';
import type { TransitionSystem } from '../circuit/system.ts';
import type { Work } from './engine.ts';

const RETRIES = 6;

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

  word(index: number): number {
    const { random } = this;
    const noise = random.word();
    const rare = noise & ((noise << 11) | (noise >>> 21)) & ((noise << 19) | (noise >>> 13));
    return this.leanings[index] ^ ((noise & this.uniform[index]) | (rare & this.leaning[index]));
  }
}

/** 32 random runs at once. */
export class RandomRuns {
  readonly simulator: Simulator;
  /** The lanes that have met every constraint so far. */
  alive = -1;
  private readonly random: Random = new Random();
  private readonly stimulus: Stimulus;

  constructor(
    private readonly system: TransitionSystem,
    roots?: readonly Literal[],
  ) {
    this.simulator = new Simulator(system.aig, roots);
    this.stimulus = new Stimulus(this.simulator.inputs.length, this.random);
    this.stimulus.shuffle();
    this.simulator.reset(() => this.random.word());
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
  }

  private evaluate(): number {
    this.simulator.evaluate();
    let met = -1;
    for (const literal of this.system.constraints) met &= this.simulator.word(literal);
    return this.alive & ~met;
  }
}

const SURVEY_STEPS = 256;

/** The places of the literals that stay false throughout a short random run. */
export function* neverSeenTrue(system: TransitionSystem, literals: readonly Literal[]): Work<number[]> {
  const runs = new RandomRuns(system, [...literals, ...system.constraints]);
  let unseen = [...literals.keys()];
  for (let step = 0; step < SURVEY_STEPS && unseen.length > 0; step++) {
    runs.step();
    unseen = unseen.filter((place) => (runs.simulator.word(literals[place]) & runs.alive) === 0);
    runs.simulator.advance();
    yield;
  }
  return unseen;
}
