import type { Literal } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { Trace, TransitionSystem } from '../../circuit/system.ts';
import type { Word } from '../../circuit/words.ts';

/**
 * Random simulation in which each lane leans on each input for a while: held low, held high or left to chance. Fair
 * coins would never fill a deep queue.
 */
export class Stress {
  readonly simulator: Simulator;
  /** The lanes that have met every constraint so far. */
  alive = -1;
  private readonly random: Random;
  private readonly startWords: Map<number, number> = new Map();
  private readonly history: Int32Array[] = [];
  private held: number[] = [];
  private levels: number[] = [];

  /** Latches in `startLow` start at 0, where they could start at any value. */
  constructor(
    private readonly system: TransitionSystem,
    roots: readonly Literal[],
    seed: number,
    startLow: ReadonlySet<number> = new Set(),
  ) {
    this.random = new Random(seed);
    this.simulator = new Simulator(system.aig, [...roots, ...system.constraints]);
    this.simulator.reset((node) => {
      this.startWords.set(node, startLow.has(node) ? 0 : this.random.word());
      return this.startWords.get(node) as number;
    });
    this.lean();
  }

  /** Draws new leanings. */
  lean(): void {
    this.held = this.simulator.inputs.map(() => this.random.word() | this.random.word());
    this.levels = this.simulator.inputs.map(() => this.random.word());
  }

  /** Moves to the next cycle, whose values can then be read. */
  step(): void {
    const { simulator, held, levels } = this;
    if (this.history.length > 0) simulator.advance();
    const words = Int32Array.from(held, (mask, index) => (mask & levels[index]) | (~mask & this.random.word()));
    for (const [index, node] of simulator.inputs.entries()) simulator.set(node, words[index]);
    this.history.push(words);
    simulator.evaluate();
    for (const constraint of this.system.constraints) this.alive &= simulator.word(constraint);
  }

  lanesWith(literal: Literal): number {
    return this.simulator.word(literal) & this.alive;
  }

  /** The greatest or least value that the word has in the given lanes, of which there must be one. */
  extreme(word: Word, lanes: number, which: 'greatest' | 'least'): number {
    let leaders = lanes;
    let value = 0;
    for (let bit = word.length - 1; bit >= 0; bit--) {
      const high = this.simulator.word(word[bit]);
      const better = leaders & (which === 'greatest' ? high : ~high);
      if (better !== 0) leaders = better;
      value = value * 2 + Number((leaders & high) !== 0);
    }
    return value;
  }

  /** The run so far of one of the lanes. */
  traceOf(lanes: number): Trace {
    const lane = lanes & -lanes;
    return {
      initiallyHigh: [...this.startWords].filter(([, word]) => word & lane).map(([node]) => node),
      steps: this.history.map((words) => this.simulator.inputs.filter((_, index) => words[index] & lane)),
    };
  }
}
