// The least and greatest value of each counter and small register.
import { remember } from '../../base/collections.ts';
import type { Literal } from '../../circuit/aig.ts';
import { atMost, constantWord, type Word } from '../../circuit/words.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import type { Cluster } from './clusters.ts';
import { initialOf, nextOf } from './latches.ts';
import { numberOf, wordOf } from './quantities.ts';
import type { Claim, Guesses, Search } from './search.ts';

export interface Range {
  least: number;
  most: number;
}

interface Guess extends Range {
  readonly register: number;
  readonly now: Word;
  readonly next: Word;
  widenings: number;
}

/** A counterexample moves an end by one step, so after this many the end is given up. */
const MOST_WIDENINGS = 16;

export class RangeGuesses implements Guesses {
  private readonly guesses: Map<Cluster, Guess[]> = new Map();

  constructor(
    private readonly search: Search,
    registers: Iterable<number>,
  ) {
    const { aig, network, clusters } = search;
    for (const register of registers) {
      const now = wordOf(aig, network.registers[register]);
      if (!now) continue;
      const initial = numberOf(now, (bit) => initialOf(aig, bit) === 1);
      const guess = {
        register,
        now,
        next: now.map((bit) => nextOf(aig, bit)),
        least: initial,
        most: initial,
        widenings: 0,
      };
      remember(this.guesses, clusters.ofRegister[register], () => []).push(guess);
    }
  }

  /** By register. */
  get ranges(): Map<number, Range> {
    return new Map([...this.guesses.values()].flat().map(({ register, least, most }) => [register, { least, most }]));
  }

  observe(cluster: Cluster, value: Valuation, origin: 'simulation' | 'counterexample'): boolean {
    let changed = false;
    for (const guess of this.guesses.get(cluster) ?? []) {
      const seen = numberOf(guess.next, value);
      if (seen >= guess.least && seen <= guess.most) continue;
      changed = true;
      const givesUp = origin === 'counterexample' && ++guess.widenings > MOST_WIDENINGS;
      if (seen < guess.least) guess.least = givesUp ? 0 : seen;
      else guess.most = givesUp ? 2 ** guess.now.length - 1 : seen;
    }
    return changed;
  }

  claims(cluster: Cluster): Claim[] {
    return (this.guesses.get(cluster) ?? []).map((guess) => ({
      literal: this.isWithin(guess.next, guess),
      drop: () => Object.assign(guess, { least: 0, most: 2 ** guess.now.length - 1 }),
    }));
  }

  premises(cluster: Cluster): Literal[] {
    return (this.guesses.get(cluster) ?? []).map((guess) => this.isWithin(guess.now, guess));
  }

  private isWithin(word: Word, { least, most }: Range): Literal {
    const { aig } = this.search;
    return aig.and(
      atMost(aig, constantWord(least, word.length), word),
      atMost(aig, word, constantWord(most, word.length)),
    );
  }
}
