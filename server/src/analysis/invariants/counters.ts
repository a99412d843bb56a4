// Tells counters from other registers. A wrong answer only changes which guesses are made.
import { nodeOf } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { Network } from '../../model/network.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import { latchesOf, nextOf } from './latches.ts';
import { numberOf, wordOf } from './quantities.ts';

/** A pointer or a beat counter moves one way, and a count of credits both. */
export type Motion = 'one way' | 'both ways';

/** Values must be exact in a double. */
const WIDEST_COUNTER = 48;
/** A register that never moved in the samples is taken for a counter only if it is wider than this. */
const WIDEST_UNSEEN = 8;
const ROUNDS = 4;

/** The registers in which a carry can ripple to the top bit, and which mostly move by small steps. */
export function findCounters({ aig, registers }: Network): Map<number, Motion> {
  const candidates = [...registers.entries()].flatMap(([index, register]) => {
    const word = register.owner === 'design' ? wordOf(aig, register) : undefined;
    if (!word || word.length < 2 || word.length > WIDEST_COUNTER) return [];
    const next = word.map((bit) => nextOf(aig, bit));
    const read = new Set(aig.cone(next.slice(-1), 'combinational'));
    const ripples = latchesOf(register).every((bit) => read.has(nodeOf(bit)));
    return ripples ? [{ index, word, next, ups: 0, downs: 0, jumps: 0 }] : [];
  });
  if (candidates.length === 0) return new Map();
  const random = new Random();
  const simulator = new Simulator(aig);
  for (let round = 0; round < ROUNDS; round++) {
    for (const node of [...aig.inputs, ...aig.latches]) simulator.set(node, random.word());
    simulator.evaluate();
    for (const candidate of candidates) {
      const size = 2 ** candidate.word.length;
      const step = Math.max(1, size / 8);
      for (let lane = 0; lane < 32; lane++) {
        const value: Valuation = (bit) => simulator.bit(bit, lane);
        const after = numberOf(candidate.next, value);
        const change = (after - numberOf(candidate.word, value) + size) % size;
        if (change === 0 || after === 0) continue;
        if (change <= step) candidate.ups++;
        else if (change >= size - step) candidate.downs++;
        else candidate.jumps++;
      }
    }
  }
  return new Map(
    candidates
      .filter(({ word, ups, downs, jumps }) => ups + downs > 2 * jumps || (jumps === 0 && word.length > WIDEST_UNSEEN))
      .map(({ index, ups, downs }) => [index, ups > 0 !== downs > 0 ? 'one way' : 'both ways']),
  );
}
