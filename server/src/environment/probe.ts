// Looks through the logic of a top, to see which inputs and registers a value is made of.
import { remember } from '../base/collections.ts';
import { FALSE, isNegated, type Literal, nodeOf, TRUE } from '../circuit/aig.ts';
import type { Annotated, Clock, Module, SignalId } from '../circuit/netlist.ts';
import { Lowering, type Scope } from '../lower/lowering.ts';
import type { Tap } from './buses/bus.ts';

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

function inputOf(probe: Lowering, literal: Literal): InputBit | undefined {
  const origin = probe.origin(nodeOf(literal));
  return origin?.kind === 'input'
    ? { signal: origin.signal, bit: origin.bit, inverted: isNegated(literal) }
    : undefined;
}

/** For each bit of an annotation's value, the input that it merely names; undefined where it is logic. */
export function resolveInput(top: Module, value: Pick<Annotated, 'node'>): (InputBit | undefined)[] {
  const probe = probeOf(top);
  return probe.bits(probe.top, value.node).map((literal) => inputOf(probe, literal));
}

export function bitsOfTap(lowering: Lowering, { source, width, inverted }: Tap): Literal[] {
  const bitAt = (bit: number): Literal => {
    if ('constant' in source) return (source.constant >> BigInt(bit)) & 1n ? TRUE : FALSE;
    if ('node' in source) return lowering.bit(lowering.top, source.node, source.offset + bit);
    return lowering.signalBit(lowering.top, source.signal, source.offset + bit);
  };
  return Array.from({ length: width }, (_, bit) => bitAt(bit) ^ Number(inverted === true));
}

/** As `resolveInput`. */
export function inputsOfTap(top: Module, tap: Tap): (InputBit | undefined)[] {
  const { source, width, isReceived, inverted = false } = tap;
  if (isReceived && 'signal' in source) {
    return Array.from({ length: width }, (_, bit) => ({ signal: source.signal, bit: source.offset + bit, inverted }));
  }
  const probe = probeOf(top);
  return bitsOfTap(probe, tap).map((literal) => inputOf(probe, literal));
}

/** The clocks of the registers that the literals read within a cycle. */
export function clocksBehind(probe: Lowering, literals: readonly Literal[]): [Scope, Clock | undefined][] {
  return probe.aig.leaves(literals).flatMap((node) => {
    const origin = probe.origin(node);
    if (origin?.kind !== 'register') return [];
    const { drivers } = origin.scope.module.signals[origin.signal];
    return drivers.flatMap((each): [Scope, Clock | undefined][] =>
      each.kind === 'register' ? [[origin.scope, each.clock]] : [],
    );
  });
}
