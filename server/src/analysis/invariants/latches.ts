import { type Aig, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import type { NetworkRegister } from '../../model/network.ts';

export function latchesOf(register: NetworkRegister): Literal[] {
  return register.bits.filter((bit): bit is Literal => bit !== undefined && bit > TRUE);
}

export function nextOf(aig: Aig, latch: Literal): Literal {
  return latch <= TRUE ? latch : aig.next(nodeOf(latch)) ^ (latch & 1);
}

/** The value in the first cycle of a latch, or of gates over latches; undefined if that is not fixed. */
export function initialOf(aig: Aig, signal: Literal): number | undefined {
  const values = new Map<number, number>();
  const at = (literal: Literal): number | undefined => {
    const node = nodeOf(literal);
    const value = node === 0 ? 0 : aig.isLatch(node) ? aig.initial(node) : values.get(node);
    return value === undefined || value === 'any' ? undefined : value ^ (literal & 1);
  };
  for (const node of aig.isAnd(nodeOf(signal)) ? aig.cone([signal], 'combinational') : []) {
    const operands = aig.isAnd(node) ? [at(aig.left(node)), at(aig.right(node))] : [undefined];
    if (operands.includes(0)) values.set(node, 0);
    else if (!operands.includes(undefined)) values.set(node, 1);
  }
  return at(signal);
}
