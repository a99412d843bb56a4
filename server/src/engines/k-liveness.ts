import { TRUE } from '../circuit/aig.ts';
import type { LivenessQuestion } from '../circuit/system.ts';
import { HOLDS, type Method } from './engine.ts';
import { checkInvariant } from './ic3/certificate.ts';
import { Ic3 } from './ic3/ic3.ts';
import { findLasso } from './lassos.ts';
import { endOfRound } from './rounds.ts';
import { stabilise } from './stabilise.ts';

/** Proves that no run stays stuck for more than k fair rounds, for growing k. A long enough run holds a lasso. */
export const kLiveness: Method<LivenessQuestion> = function* (original, asked, budget) {
  const question = yield* stabilise(original, asked, budget);
  for (let most = 32, tried = 0; ; tried = most, most *= 4) {
    const aig = original.aig.clone();
    const system = { ...original, aig };
    const ends = endOfRound(aig, question);
    const counted = [TRUE];
    for (let rounds = 1; rounds < most; rounds++) {
      const latch = aig.latch(0);
      aig.setNext(latch, aig.and(question.stuck, aig.or(latch, aig.and(ends, counted[rounds - 1]))));
      counted.push(latch);
    }
    const ic3 = new Ic3(system);
    for (let rounds = tried; rounds < most; rounds += 1 + (rounds >> 2)) {
      const bad = aig.and(ends, counted[rounds]);
      const result = yield* ic3.search(bad);
      if ('excluded' in result) {
        yield* checkInvariant(system, result.excluded, bad, budget);
        return HOLDS;
      }
      const trace = findLasso(original, asked, result.trace);
      if (trace) return { status: 'fails', trace };
    }
  }
};
