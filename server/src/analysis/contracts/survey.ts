import type { Budget } from '../../base/budget.ts';
import { type Literal, nodeOf, not } from '../../circuit/aig.ts';
import type { Trace } from '../../circuit/system.ts';
import type { Claim } from './claims.ts';
import type { ContractModel } from './contract-model.ts';
import type { Samples } from './samples.ts';
import { Stress } from './stress.ts';

/** A queue that lags for longer than this is left to the engines for liveness. */
export const LONGEST_LAG = 16;
const SHORT_PHASE = 6;
const SHORT_PHASES = 12;
/** Tracked addresses this low are reached soon, with a few packets ahead. */
const FREE_ADDRESS_BITS = 3;

/** What simulation saw of a queue. */
export interface Survey {
  readonly broken: ReadonlyMap<Claim, Trace>;
  readonly mostPackets: number;
  /** The fewest packets with which it stayed idle and not ready; the bound if there are none. */
  readonly stallLevel: number;
  /** The most idle cycles after which it still held a packet without offering it, or later became ready. */
  readonly lag: number;
}

function stressOf(model: ContractModel, roots: readonly Literal[]): Stress {
  const startLow = new Set(model.tracked.flatMap(({ address }) => address.slice(FREE_ADDRESS_BITS).map(nodeOf)));
  return new Stress(model.system(), roots, 1, startLow);
}

/** The guesses that a short simulation does not contradict. */
export function plausible(model: ContractModel, guesses: readonly Literal[]): Set<Literal> {
  const stress = stressOf(model, guesses);
  const remaining = new Set(guesses);
  for (let cycle = 0; cycle < 2 * SHORT_PHASES * SHORT_PHASE; cycle++) {
    if (cycle % SHORT_PHASE === 0) stress.lean();
    stress.step();
    for (const guess of remaining) if (stress.lanesWith(not(guess)) !== 0) remaining.delete(guess);
  }
  return remaining;
}

/** Drives the queue at random, and for long enough to fill it unless `longestFill` is less. */
export function survey(
  model: ContractModel,
  claims: readonly Claim[],
  samples: readonly Samples[],
  longestFill: number,
  budget: Budget,
): Survey {
  const { aig, count, holds, running } = model;
  const { ready, valid, enter, exit } = model.ports;
  const isIdle = aig.all([running, not(enter), not(exit)]);
  const isShy = aig.and(holds, not(valid));
  const roots = [
    isIdle,
    isShy,
    ready,
    ...count,
    ...claims.map(({ bad }) => bad),
    ...samples.flatMap(({ roots }) => roots),
  ];
  const stress = stressOf(model, roots);
  const lanesWith = (literal: Literal): number => stress.lanesWith(literal);
  const broken = new Map<Claim, Trace>();
  const seen = { mostPackets: 0, stallLevel: model.bound, lag: 0 };
  /** For each length, the lanes that have been idle for so many cycles before this one. */
  const idleSince: number[] = new Array(LONGEST_LAG + 2).fill(0);
  let wasStalled = 0;

  const step = (isSampled: boolean): void => {
    stress.step();
    for (const claim of claims) {
      if (lanesWith(claim.bad) !== 0 && !broken.has(claim)) broken.set(claim, stress.traceOf(lanesWith(claim.bad)));
    }
    for (const each of samples) isSampled ? each.observe(stress.simulator) : each.interrupt();
    seen.mostPackets = Math.max(seen.mostPackets, stress.extreme(count, -1, 'greatest'));
    const idle = lanesWith(isIdle);
    idleSince[0] = -1;
    const late = (idle & lanesWith(isShy)) | (wasStalled & lanesWith(ready));
    while (seen.lag <= LONGEST_LAG && (idleSince[seen.lag] & late) !== 0) seen.lag++;
    wasStalled = idle & lanesWith(not(ready));
    const settled = wasStalled & idleSince[LONGEST_LAG];
    if (settled !== 0) seen.stallLevel = Math.min(seen.stallLevel, stress.extreme(count, settled, 'least'));
    for (let length = idleSince.length - 1; length > 0; length--) idleSince[length] = idleSince[length - 1] & idle;
  };
  const isSettled = (): boolean => budget.isSpent || [...broken.keys()].some((claim) => claim.breach);
  const mix = (): void => {
    for (let phase = 0; phase < SHORT_PHASES && !isSettled(); phase++) {
      stress.lean();
      for (let cycle = 0; cycle < SHORT_PHASE; cycle++) step(true);
    }
  };
  /** One leaning, for as long as some lane keeps filling. */
  const fill = (): void => {
    stress.lean();
    for (let quiet = 0, cycle = 0; quiet < 2 * LONGEST_LAG && cycle < longestFill && !isSettled(); cycle++) {
      const before = seen.mostPackets;
      step(false);
      quiet = seen.mostPackets > before ? 0 : quiet + 1;
    }
  };
  for (const phase of [mix, fill, mix, fill, mix]) phase();
  return { broken, ...seen };
}
