import { remember } from '../base/collections.ts';
import { isNegated, nodeOf } from '../circuit/aig.ts';
import type { Annotated, Module, SignalId } from '../circuit/netlist.ts';
import { Lowering } from '../lower/lowering.ts';

/** One bit of an input of the top, as it is or inverted. */
export interface InputBit {
  readonly signal: SignalId;
  readonly bit: number;
  readonly inverted: boolean;
}

const probes: WeakMap<Module, Lowering> = new WeakMap();

/** A lowering that serves only to see what a value is made of. */
export function probeOf(top: Module): Lowering {
  return remember(probes, top, () => new Lowering({ top }, { ignoreClocks: true, memory: () => 'free' }));
}

/** For each bit of an annotation's value, the input that it merely names; undefined where it is logic. */
export function resolveInput(top: Module, value: Annotated): (InputBit | undefined)[] {
  const probe = probeOf(top);
  return probe.bits(probe.top, value.node).map((literal) => {
    const origin = probe.origin(nodeOf(literal));
    return origin?.kind === 'input'
      ? { signal: origin.signal, bit: origin.bit, inverted: isNegated(literal) }
      : undefined;
  });
}
