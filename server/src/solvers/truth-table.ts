// Questions about a handful of signals are settled by trying all their values, 32 at a time. That takes a few
// microseconds, where a SAT solver needs a few hundred to read the gates.
import { type Aig, type Literal, nodeOf } from '../circuit/aig.ts';

const MOST_LEAVES = 15;
const MOST_GATES = 400;
/** Gates times values to try. */
const MOST_WORK = 32 * 60_000;
/** The first five leaves vary within a word. */
export const LANE_PATTERNS: readonly number[] = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

const words: Int32Array = new Int32Array(1 + MOST_LEAVES + MOST_GATES);

/** The cone with its leaves first, and each gate after its operands; nothing if it is too large. */
function smallCone(aig: Aig, roots: readonly Literal[]): { leaves: number[]; gates: number[] } | undefined {
  const leaves: number[] = [];
  const gates: number[] = [];
  const seen = new Set(roots.map(nodeOf));
  for (const node of seen) {
    if (aig.isAnd(node)) {
      gates.push(node);
      seen.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    } else if (node !== 0) leaves.push(node);
    if (leaves.length > MOST_LEAVES || gates.length > MOST_GATES) return undefined;
  }
  return gates.length * 2 ** leaves.length > MOST_WORK ? undefined : { leaves, gates: gates.sort((a, b) => a - b) };
}

/** The inputs and latches to set so that all of `all` are true, and one of `some`. The others are to be 0. */
export function tryAllValues(
  aig: Aig,
  all: readonly Literal[],
  some: readonly Literal[],
): ReadonlySet<number> | 'unsat' | 'too large' {
  const cone = smallCone(aig, [...all, ...some]);
  if (!cone) return 'too large';
  const { leaves, gates } = cone;
  const slots = new Map<number, number>().set(0, 0);
  for (const node of [...leaves, ...gates]) slots.set(node, slots.size);
  const local = (literal: Literal): number => 2 * (slots.get(nodeOf(literal)) ?? 0) + (literal & 1);
  const read = (operand: number): number => words[operand >> 1] ^ -(operand & 1);
  const lefts = gates.map((node) => local(aig.left(node)));
  const rights = gates.map((node) => local(aig.right(node)));
  const [needed, options] = [all.map(local), some.map(local)];
  const firstGate = 1 + leaves.length;
  for (let block = 0; block < 2 ** (leaves.length - LANE_PATTERNS.length); block++) {
    for (let leaf = 0; leaf < leaves.length; leaf++) {
      words[1 + leaf] =
        leaf < LANE_PATTERNS.length ? LANE_PATTERNS[leaf] : -((block >> (leaf - LANE_PATTERNS.length)) & 1);
    }
    for (let gate = 0; gate < gates.length; gate++) words[firstGate + gate] = read(lefts[gate]) & read(rights[gate]);
    let hits = 0;
    for (const operand of options) hits |= read(operand);
    for (const operand of needed) hits &= read(operand);
    const lane = hits & -hits;
    if (lane !== 0) return new Set(leaves.filter((_, leaf) => (words[1 + leaf] & lane) !== 0));
  }
  return 'unsat';
}
