import type { Literal } from '../../circuit/aig.ts';
import type { Simulator } from '../../circuit/simulator.ts';
import type { Word } from '../../circuit/words.ts';

const MOST_SAMPLES = 3000;

/** The values that some words take in simulation while a guard is true, and how they move from cycle to cycle. */
export class Samples {
  readonly states: (readonly number[])[] = [];
  /** Pairs of states that differ, and follow each other. */
  readonly moves: (readonly [readonly number[], readonly number[]])[] = [];
  private previous: (readonly number[] | undefined)[] = [];

  constructor(
    readonly guard: Literal,
    readonly words: readonly Word[],
  ) {}

  get roots(): Literal[] {
    return [this.guard, ...this.words.flat()];
  }

  /** Call in consecutive cycles, or call `interrupt` between. */
  observe(simulator: Simulator): void {
    if (this.states.length >= MOST_SAMPLES) return;
    const guarded = simulator.word(this.guard);
    const lanes = this.words.map((word) => word.map((bit) => simulator.word(bit)));
    this.previous = Array.from({ length: 32 }, (_, lane) => {
      if (((guarded >>> lane) & 1) === 0) return undefined;
      const state = lanes.map((bits) => bits.reduceRight((sum, bit) => sum * 2 + ((bit >>> lane) & 1), 0));
      const before = this.previous[lane];
      if (before?.every((value, index) => value === state[index])) return before;
      if (before) this.moves.push([before, state]);
      this.states.push(state);
      return state;
    });
  }

  interrupt(): void {
    this.previous = [];
  }

  /** One more than the greatest value that the word was seen to take. */
  range(word: number): number {
    return this.states.reduce((most, state) => Math.max(most, state[word] + 1), 1);
  }
}
