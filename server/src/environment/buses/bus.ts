import type { Span } from '../../base/source.ts';
import type { Annotated, NodeId, SignalBits } from '../../circuit/netlist.ts';
import type { Logic, Wire } from '../logic.ts';
import type { Protocol, Side } from '../protocols/protocol.ts';

/** A value of a module that a bus is made of: some bits of a port, or what an annotation gives. */
export interface Tap {
  readonly text: string;
  readonly span: Span;
  readonly width: number;
  /** Whether it comes from the module's inputs alone. */
  readonly isReceived: boolean;
  /** `full` is the opposite of a ready. `text` is of the port as it is. */
  readonly inverted?: boolean;
  readonly source: SignalBits | { readonly node: NodeId; readonly offset: number } | { readonly constant: bigint };
}

export interface BusSignal extends Tap {
  readonly side: Side;
  /** The channel whose payload it is. */
  readonly channel?: string;
  /** The port, if only its name says that it is held with that channel. */
  readonly guessedAs?: string;
}

/** One lane of a port, with the role that each of its signals has in a protocol. */
export interface Bus {
  readonly name: string;
  readonly span: Span;
  readonly protocol: Protocol;
  readonly isDeclared: boolean;
  /** By role. Payload that the protocol does not know has a role of its own making. */
  readonly signals: ReadonlyMap<string, BusSignal>;
  /** The name of each channel's liveness goal, by the role of its valid. */
  readonly channelNames: ReadonlyMap<string, string>;
  readonly settings: BusSettings;
}

export interface BusSettings {
  readonly outstanding?: number;
  readonly credits?: number;
  /** Only the names say that each request gets one response. */
  readonly isResponseGuessed?: boolean;
}

export function wireOf(logic: Logic, { source, width, inverted }: Tap): Wire {
  let wire: Wire;
  if ('constant' in source) wire = logic.constant(source.constant, width);
  else wire = logic.slice('node' in source ? source.node : logic.signal(source.signal), source.offset, width);
  return inverted ? logic.not(wire) : wire;
}

export function textOf({ text, width, inverted }: Tap): string {
  return inverted ? `${width === 1 ? '!' : '~'}${text}` : text;
}

export function annotatedOf(logic: Logic, tap: Tap): Annotated {
  return logic.named(wireOf(logic, tap), { span: tap.span, text: textOf(tap) });
}

export const inLane = (name: string, lane: number, lanes: number): string => (lanes === 1 ? name : `${name}[${lane}]`);
