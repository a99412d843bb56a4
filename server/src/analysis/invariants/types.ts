import type { Literal } from '../../circuit/aig.ts';
import type { PacketSet } from './packet-set.ts';

/** `queue` and `register` index `Network.queues` and `Network.registers`. */
export type Quantity =
  /** The packets in a queue. */
  | { readonly kind: 'count'; readonly queue: number }
  /** Those of them that lie in `packets`. */
  | { readonly kind: 'type'; readonly queue: number; readonly packets: PacketSet }
  /** A register as an unsigned number. All its bits are in the network. */
  | { readonly kind: 'register'; readonly register: number }
  /** `bit` indexes `NetworkRegister.bits`. */
  | { readonly kind: 'bit'; readonly register: number; readonly bit: number }
  /** An unsigned number made from the latches of `registers`, such as `{state=2}` or `{wr-rd}`. */
  | { readonly kind: 'derived'; readonly registers: readonly number[]; readonly word: readonly Literal[] };

/** Equal names mean equal quantities: `b1`, `buffer{0}`, `used`, `token[2]`. */
export type NamedQuantity = Quantity & { readonly name: string };

export interface Term {
  readonly coefficient: number;
  readonly quantity: NamedQuantity;
}

/** The terms sum to `constant`. All numbers are integers. */
export interface LinearInvariant {
  readonly text: string;
  readonly terms: readonly Term[];
  readonly constant: number;
}

/** Tighter than a queue's own bound, or than a register's width. Both ends are included. */
export interface Bound {
  readonly text: string;
  readonly quantity: NamedQuantity;
  readonly least: number;
  readonly most: number;
}

/** Every packet that the queue ever takes lies in `packets`. So does its head, whenever `showsPacket` is true. */
export interface PacketValues {
  readonly text: string;
  readonly queue: number;
  readonly packets: PacketSet;
}

/** Two queues that enter and exit in the same cycles. While both `showsPacket`, their heads agree on `bits`. */
export interface Lockstep {
  readonly text: string;
  readonly queues: readonly [number, number];
  /** Positions in the `data` of the first and of the second queue. */
  readonly bits: readonly (readonly [number, number])[];
}

/** One of `clause` is true. It holds latches, and perhaps the `valid` of a queue. */
export interface RegisterFact {
  readonly text: string;
  readonly clause: readonly Literal[];
  readonly registers: readonly number[];
  readonly queues: readonly number[];
  /** Whether it names a register of the environment, which the user did not write. */
  readonly isAboutSource: boolean;
}

/** All of this holds in every cycle of every run of the network. */
export interface Invariants {
  readonly linear: readonly LinearInvariant[];
  readonly bounds: readonly Bound[];
  /** Only for queues that cannot take every value. */
  readonly values: readonly PacketValues[];
  readonly lockstep: readonly Lockstep[];
  readonly registerFacts: readonly RegisterFact[];
  /** Why there may be more invariants than these, if the search was cut short. */
  readonly incomplete?: string;
}

export const NO_INVARIANTS: Invariants = { linear: [], bounds: [], values: [], lockstep: [], registerFacts: [] };
