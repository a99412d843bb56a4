import type { Span } from '../base/source.ts';
import type { Aig, Literal } from '../circuit/aig.ts';
import type { QueueFacts } from './queue-facts.ts';

/** A literal with the sentence that lists it among a verdict's assumptions. */
export interface Assumed {
  readonly literal: Literal;
  readonly text: string;
  /** For a fairness condition, the choices with which the environment brings it about. */
  readonly levers?: readonly Literal[];
}

/** A valid/ready pair. A transfer is a cycle with both. */
export interface Handshake {
  readonly name: string;
  readonly span: Span;
  readonly valid: Literal;
  readonly ready: Literal;
  /** What a trace shows as the two, if not they themselves. Only the full circuit has this. */
  readonly shown?: readonly [valid: Literal, ready: Literal];
}

/** Its `valid` and data come from latches of the environment, which hold them until the transfer. */
export interface Source extends Handshake {
  /** Whether it offers infinitely often. If so, that is among the fairness conditions already. */
  readonly fair: boolean;
}

/** One bit of a packet, as it enters and as the head shows it. */
export interface DataBit {
  /** Counts from the least significant bit: the 0 of `buffer{0}`. */
  readonly index: number;
  readonly input: Literal;
  readonly output: Literal;
}

/**
 * `ready`, `valid` and the output data are, as a rule, inputs of the graph (perhaps negated), which only `facts` tie
 * to the count. For a queue with a combinational path through it they are functions of its real logic.
 */
export interface NetworkQueue {
  /** Its instance path below the top, and the name of its liveness goal. */
  readonly name: string;
  readonly span: Span;
  /** `Infinity` if the annotation gives none. */
  readonly bound: number;
  readonly ready: Literal;
  readonly enter: Literal;
  readonly valid: Literal;
  readonly exit: Literal;
  /** Only the bits that some control signal depends on, here or downstream. */
  readonly data: readonly DataBit[];
  readonly facts: QueueFacts;
}

export interface NetworkRegister {
  /** Its path below the top, such as `g[0].used`. */
  readonly name: string;
  readonly span: Span;
  /** `environment` registers are those of the sources: true state, but nothing that the user wrote. */
  readonly owner: 'design' | 'environment';
  /** Latch literals, least significant first; undefined for a bit that nothing here depends on. */
  readonly bits: readonly (Literal | undefined)[];
  /** The index that the declaration gives to each bit: the 2 of `token[2]`. */
  readonly indices: readonly number[];
}

/**
 * The control logic of a design from the cycle after reset on, with the logic of its queues left out. Every real run
 * is a run of it. Each latch belongs to a register, has its next-state function, and starts at the value that reset
 * gives it, or at `any`. Queue counts are not in the graph. Analyses may add nodes to the graph, but no latches.
 */
export interface Network {
  readonly aig: Aig;
  /** True in every cycle. */
  readonly constraints: readonly Assumed[];
  /** Each is true infinitely often: fair sources, sinks, `fair` lines and clock ticks. */
  readonly fairness: readonly Assumed[];
  readonly queues: readonly NetworkQueue[];
  readonly registers: readonly NetworkRegister[];
  /** Sources and channels are liveness goals: whenever valid, a transfer eventually happens. */
  readonly sources: readonly Source[];
  readonly channels: readonly Handshake[];
  readonly sinks: readonly Handshake[];
}
