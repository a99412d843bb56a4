// What surrounds a top module once written annotations and inference are put together.
import type { Span } from '../base/source.ts';
import type { Annotated, Clock, EnvironmentAnnotation, Handshake, NodeId } from '../circuit/netlist.ts';
import type { Tap } from './buses/bus.ts';

/** Something taken from a name or a habit, which no standard promises. A proof that needs it gets a warning. */
export interface Guess {
  /** The same in every variant of the environment. */
  readonly id: string;
  readonly span: Span;
  /** As it is listed among the assumptions. */
  readonly text: string;
  /** What the environment does without it: "`b` falls silent". */
  readonly otherwise: string;
  /** The line of an environment block that states it. */
  readonly line: string;
  /** What it restricts. `fairness` has no say in invariants, and a `number` cannot be dropped, only stated. */
  readonly kind: 'safety' | 'fairness' | 'number';
}

/** An input that nothing constrains, held at one value, or at any one. */
export interface Pin {
  readonly tap: Tap;
  readonly value: bigint | 'steady';
}

/**
 * How agents keep track of open transactions. `exact` and `deep` agents remember each one, and `deep` ones allow more
 * of them. The others do more than the protocol allows: `counted` agents only count, `few` do so up to a low bound, and
 * `watched` ones remember only the transactions of one ID.
 */
export type Detail = 'exact' | 'deep' | 'counted' | 'few' | 'watched';

/** One of the environments that a design is tried in. */
export interface Variant {
  readonly detail?: Detail;
  /** The ids of the guesses that are not made. */
  readonly dropped?: ReadonlySet<string>;
  readonly pins?: readonly Pin[];
  /** Each `assume` below the top is a goal. */
  readonly assertsAssumptions?: boolean;
  /** Leaves out sources, sinks and agents that are only inferred. */
  readonly withoutTraffic?: boolean;
}

/** Whether its agents do more than their protocols allow, so that its traces refute nothing. */
export const isOnlyForProofs = ({ detail }: Pick<Variant, 'detail'>): boolean =>
  detail === 'counted' || detail === 'few' || detail === 'watched';

export interface Reset extends Annotated {
  /** A `side` reset is one that is only guessed never to come again. */
  readonly origin: 'written' | 'main' | 'side';
  /** If not, it is free during start-up. */
  readonly isAssertedAtStart: boolean;
  /** After start-up, whatever is being proved. */
  readonly isFree: boolean;
  /** That a side reset is not. */
  readonly guess?: Guess;
}

export interface StartUp {
  /** Of the slowest clock. More than one if the reset passes through registers. */
  readonly cycles: number;
  /** The registers have `initial` values, so the design may also start without a reset. */
  readonly isOptional: boolean;
}

/** The choice that an agent has to make for a fairness condition to come true. */
export interface Lever {
  readonly node: NodeId;
  readonly value: boolean;
}

/** One bit of the top, with the sentence that lists it among a verdict's assumptions. */
export interface Condition {
  readonly node: NodeId;
  readonly text: string;
  /** A fairness condition counts at its edges only. */
  readonly clock?: Clock;
  readonly lever?: Lever;
}

/** What ties a handshake or a wait to a bus with an agent. */
export interface OnBus {
  readonly clock: Clock | undefined;
  /** Those of the design's outputs on the bus that steer it. */
  readonly outputs: readonly Annotated[];
  /** The signals that show it in a trace. */
  readonly shown: readonly Annotated[];
  /** Ends a sentence on why the agent's half stays low for ever. */
  readonly excuse?: string;
  /** Whether the agent's valid only answers, so that its silence may be the design's doing. */
  readonly isResponse?: boolean;
  /** Whether no standard says what the payload means. */
  readonly isPlain: boolean;
  /** What travels with the agent's valid. */
  readonly payload: readonly Annotated[];
  /** Whether a half of it is the agent's own state, so that a simulator of the design cannot see it. */
  readonly isHidden: boolean;
}

export interface Lane extends Handshake {
  /** Absent if the lane is written, and the model drives it. */
  readonly bus?: OnBus;
}

/** A liveness goal of a bus: while `valid`, `ready` comes in the end. */
export interface Duty extends Lane {
  readonly bus: OnBus;
  /** What a refutation says: "a read on `s_axi` is never answered". */
  readonly failure: string;
}

/** What an agent gives to one bit of an input. */
export interface Feed {
  readonly node: NodeId;
  readonly bit: number;
  readonly inverted: boolean;
}

/** What the editor shows of a bus. */
export interface BusSummary {
  readonly name: string;
  /** Such as "AXI4 subordinate port". */
  readonly title: string;
  readonly isDeclared: boolean;
  /** Whether a `source` or `sink` line says all that its agent does. */
  readonly isPlain: boolean;
  /** Of its ports' names. */
  readonly spans: readonly Span[];
  readonly assumed: readonly string[];
  readonly checked: readonly { readonly goal: string; readonly text: string }[];
}

/** It takes the place of the written blocks among the annotations of the top. Its nodes are those of that top. */
export interface Environment extends EnvironmentAnnotation {
  readonly variant: Variant;
  /** Whether the top has an environment block. `infers` is true if it has none. */
  readonly isWritten: boolean;
  readonly resets: readonly Reset[];
  readonly startUp: StartUp;
  readonly sources: readonly Lane[];
  readonly sinks: readonly Lane[];
  readonly duties: readonly Duty[];
  /** By `feedKey`. */
  readonly feeds: ReadonlyMap<string, Feed>;
  readonly constraints: readonly Condition[];
  readonly fairness: readonly Condition[];
  /** The rules that agents keep by construction. They become constraints if the design closes a loop through an agent. */
  readonly safeguards: readonly (Condition & { readonly value: NodeId })[];
  /** Values on the buses that their rules only ask questions of. */
  readonly fields: readonly NodeId[];
  /** The choices behind payloads. */
  readonly dataChoices: ReadonlySet<NodeId>;
  /** Assumptions that are built into the agents and clocks. */
  readonly statements: readonly string[];
  /** Those that are made, and those that the variant drops. */
  readonly guesses: readonly Guess[];
  readonly buses: readonly BusSummary[];
  /** Buses whose clock could not be told among several. */
  readonly unclocked: readonly string[];
  /** Whether another `Detail` would make other agents. */
  readonly hasDetail: boolean;
}

export const feedKey = (signal: number, bit: number): string => `${signal} ${bit}`;

export const hasStartUpReset = ({ resets }: Environment): boolean => resets.some((each) => each.isAssertedAtStart);
