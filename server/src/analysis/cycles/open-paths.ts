// A loop's paths are as a rule chosen by a few select bits. Trying their values is linear in the loop, where a SAT
// solver has to learn that an order has no cycle, which it is slow at.
import { type Aig, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { GateKind, type Wire } from '../../lower/gates.ts';
import type { Loop } from '../../lower/loop.ts';
import { LANE_PATTERNS } from '../../solvers/truth-table.ts';

const MOST_SELECT_BITS = 10;

/** A gate waits for this operand while the literal is true. */
interface Path {
  readonly operand: number;
  readonly isOpen: Literal;
}

function pathsInto(loop: Loop, index: number, side: (wire: Wire) => Literal): Path[] {
  const operands = loop.operands(index);
  const kind = loop.gates.kind(loop.members[index]);
  const outer = operands.find((wire) => loop.indexOf(wire) === undefined);
  const isSelected = kind === GateKind.mux && outer === operands[0];
  const control = outer !== undefined && (isSelected || kind === GateKind.and) ? side(outer) : TRUE;
  return operands.flatMap((wire, position) => {
    const operand = loop.indexOf(wire);
    return operand === undefined ? [] : { operand, isOpen: isSelected && position === 2 ? not(control) : control };
  });
}

/** What `hasOpenPath` asks, by trying every value of the selects. Undefined if they are too many. */
export function isEverOpen(aig: Aig, loop: Loop, side: (wire: Wire) => Literal): boolean | undefined {
  const paths = loop.members.map((_, index) => pathsInto(loop, index, side));
  const cone = aig.cone(new Set(paths.flatMap((each) => each.map(({ isOpen }) => isOpen))), 'combinational');
  const selects = cone.filter((node) => node !== 0 && !aig.isAnd(node));
  if (selects.length > MOST_SELECT_BITS) return undefined;
  const readers: number[][] = paths.map(() => []);
  for (const [index, each] of paths.entries()) for (const { operand } of each) readers[operand].push(index);
  const slots = new Map(cone.map((node, slot) => [node, slot]));
  const words = new Int32Array(cone.length + 1);
  const wordOf = (literal: Literal): number => words[slots.get(nodeOf(literal)) ?? cone.length] ^ -(literal & 1);

  for (let block = 0; block < 2 ** (selects.length - LANE_PATTERNS.length); block++) {
    for (const [slot, node] of cone.entries()) {
      const bit = aig.isAnd(node) ? -1 : selects.indexOf(node);
      if (bit >= 0) words[slot] = LANE_PATTERNS[bit] ?? -((block >> (bit - LANE_PATTERNS.length)) & 1);
      else if (node !== 0) words[slot] = wordOf(aig.left(node)) & wordOf(aig.right(node));
    }
    if (someGateWaits(loop, paths, readers, wordOf)) return true;
  }
  return false;
}

/** In 32 lanes at once, all gates wait at first, and each stops once no open path leads to it from one that waits. */
function someGateWaits(
  loop: Loop,
  paths: readonly (readonly Path[])[],
  readers: readonly (readonly number[])[],
  wordOf: (literal: Literal) => number,
): boolean {
  const waits = new Int32Array(paths.length).fill(-1);
  const pending = loop.order.toReversed();
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    let lanes = 0;
    for (const { operand, isOpen } of paths[index]) if (waits[operand] !== 0) lanes |= waits[operand] & wordOf(isOpen);
    if (lanes === waits[index]) continue;
    waits[index] = lanes;
    for (const reader of readers[index]) pending.push(reader);
  }
  return waits.some((lanes) => lanes !== 0);
}
