import { FALSE } from '../circuit/aig.ts';
import { beneath, type Drive, Level, type Rails, RELEASED, railsAtLevel, together } from './drive.ts';
import type { Gates, Wire } from './gates.ts';

/** A switch between two nets of an island, which are given by their indices. */
export interface Link {
  readonly ends: readonly [number, number];
  readonly conducts: Wire;
  readonly resistive: boolean;
}

/** The level that is left behind a resistive switch. */
export function weakened(level: number): number {
  return level > Level.pull ? Level.pull : Math.max(level - 1, Level.small);
}

/**
 * The rails of nets that bidirectional switches join. A net is driven by whatever it has a conducting path to. That is
 * a matter of paths, not of feedback, so the gates built here have no loop.
 */
export function resolveIsland(gates: Gates, drives: readonly (readonly Drive[])[], links: readonly Link[]): Rails[] {
  let totals = drives.map(() => RELEASED);
  const weaker: { level: number; net: number; rails: Rails }[] = [];
  for (let level: number = Level.supply; level >= Level.small; level--) {
    const sources = drives.map((each) => railsAtLevel(gates, each, level));
    for (const late of weaker) {
      if (late.level === level) sources[late.net] = together(gates, sources[late.net], late.rails);
    }
    if (sources.every(({ high, low }) => high === FALSE && low === FALSE)) continue;
    const lossless = links.filter((link) => !link.resistive || level === Level.small);
    const stronger = totals;
    const arriving = spread(gates, sources, lossless).map((rails, net) => beneath(gates, stronger[net], rails));
    for (const { ends, conducts } of links.filter((link) => link.resistive)) {
      for (const [from, net] of [ends, ends.toReversed()]) {
        weaker.push({ level: weakened(level), net, rails: gated(gates, conducts, arriving[from]) });
      }
    }
    totals = stronger.map((rails, net) => together(gates, rails, arriving[net]));
  }
  return totals;
}

function gated(gates: Gates, conducts: Wire, { high, low }: Rails): Rails {
  return { high: gates.and(conducts, high), low: gates.and(conducts, low) };
}

/** Gaussian elimination over AND and OR. Nets with few neighbours go first, which keeps chains and trees linear. */
function spread(gates: Gates, sources: readonly Rails[], links: readonly Link[]): Rails[] {
  const rails = [...sources];
  const paths = sources.map(() => new Map<number, Wire>());
  const connect = (a: number, b: number, conducts: Wire): void => {
    const either = gates.or(paths[a].get(b) ?? FALSE, conducts);
    paths[a].set(b, either);
    paths[b].set(a, either);
  };
  for (const { ends, conducts } of links) if (ends[0] !== ends[1]) connect(ends[0], ends[1], conducts);

  const eliminated: number[] = [];
  const remaining = new Set(sources.keys());
  for (let degree = 2; remaining.size > 0; degree++) {
    for (const net of remaining) {
      if (paths[net].size > degree) continue;
      remaining.delete(net);
      eliminated.push(net);
      const neighbours = [...paths[net]];
      for (const [position, [other, conducts]] of neighbours.entries()) {
        paths[other].delete(net);
        rails[other] = together(gates, rails[other], gated(gates, conducts, rails[net]));
        for (const [third, onward] of neighbours.slice(0, position)) connect(other, third, gates.and(conducts, onward));
      }
    }
  }
  for (const net of eliminated.reverse()) {
    for (const [other, conducts] of paths[net]) {
      rails[net] = together(gates, rails[net], gated(gates, conducts, rails[other]));
    }
  }
  return rails;
}
