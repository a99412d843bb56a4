// Sets of packets as text: `0` for bit 0 set, `0,!2` for bit 0 set and bit 2 clear, `7:4=9` for a field.
import type { NetworkQueue } from '../../model/network.ts';
import { type Bdd, type BddManager, ONE } from '../../solvers/bdd/manager.ts';
import { type Cube, coverOf, supportOf } from '../../solvers/bdd/queries.ts';

const MOST_CUBES = 6;

/** Splits where an index is not one more than the one before. */
function runsOf(indices: readonly number[]): number[][] {
  const runs: number[][] = [];
  for (const index of indices) {
    if (runs.at(-1)?.at(-1) === index - 1) runs[runs.length - 1].push(index);
    else runs.push([index]);
  }
  return runs;
}

const describeRun = (run: readonly number[]): string => (run.length > 1 ? `${run.at(-1)}:${run[0]}` : `${run[0]}`);

/** `[3:0,7]`. */
export function describeBits(indices: readonly number[]): string {
  return `[${runsOf(indices).map(describeRun).join(',')}]`;
}

function describeCube(cube: Cube, { data }: NetworkQueue): string {
  const bits = new Map([...cube].map(([position, isHigh]) => [data[position].index, isHigh]));
  const fields = runsOf([...bits.keys()].sort((a, b) => a - b)).map((run) => {
    if (run.length === 1) return `${bits.get(run[0]) ? '' : '!'}${run[0]}`;
    const value = run.reduceRight((high, index) => 2n * high + (bits.get(index) ? 1n : 0n), 0n);
    return `${describeRun(run)}=${value > 255n ? `0x${value.toString(16)}` : value}`;
  });
  return fields.join(',');
}

/** `7:0=10..99`, if the set is a range of one field. */
function describeRange(manager: BddManager, set: Bdd, { data }: NetworkQueue): string | undefined {
  const positions = supportOf(manager, set).sort((a, b) => data[a].index - data[b].index);
  const runs = runsOf(positions.map((position) => data[position].index));
  if (runs.length !== 1) return undefined;
  const extreme = (isHigh: boolean): { value: bigint; within: Bdd } => {
    let rest = set;
    const digits = positions.toReversed().map((position) => {
      const preferred = isHigh ? manager.variable(position) : manager.not(manager.variable(position));
      const isPossible = manager.and(rest, preferred) !== 0;
      if (isPossible) rest = manager.and(rest, preferred);
      return { preferred, isPossible };
    });
    return {
      value: digits.reduce((high, { isPossible }) => 2n * high + (isPossible === isHigh ? 1n : 0n), 0n),
      within: digits.reduceRight(
        (low, { preferred, isPossible }) =>
          isPossible ? manager.implies(preferred, low) : manager.without(low, preferred),
        ONE,
      ),
    };
  };
  const [least, most] = [extreme(false), extreme(true)];
  return manager.and(least.within, most.within) === set
    ? `${describeRun(runs[0])}=${least.value}..${most.value}`
    : undefined;
}

/** For a set that is neither empty nor full, with positions as variables. Undefined if it has no short description. */
export function describePackets(manager: BddManager, set: Bdd, queue: NetworkQueue): string | undefined {
  const cubesOf = (packets: Bdd): string | undefined =>
    coverOf(manager, packets, MOST_CUBES)
      ?.map((cube) => describeCube(cube, queue))
      .join(' | ');
  const direct = cubesOf(set);
  if (direct !== undefined && !direct.includes('|')) return direct;
  const complement = cubesOf(manager.not(set));
  const forms = [direct, describeRange(manager, set, queue), complement && `!(${complement})`];
  return forms.filter((form) => form !== undefined).sort((a, b) => a.length - b.length)[0];
}
