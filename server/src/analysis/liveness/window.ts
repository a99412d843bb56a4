import type { AigData, Literal } from '../../circuit/aig.ts';
import type { QueueFacts } from '../../model/queue-facts.ts';

/** A port whose logic lies outside the window has free inputs for its signals. */
export interface WindowQueue {
  readonly bound: number;
  readonly facts: QueueFacts;
  readonly hasEntry: boolean;
  readonly hasExit: boolean;
  readonly ready: Literal;
  readonly enter: Literal;
  readonly valid: Literal;
  readonly exit: Literal;
  /** The bits of the head that the window reads, with the bits that enter if their logic is in the window too. */
  readonly data: readonly { readonly output: Literal; readonly input?: Literal }[];
}

export type WindowQuantity =
  | { readonly kind: 'count'; readonly queue: number }
  /** The packets of a queue that, at its head, make `head` true. Equal `type` numbers mean equal types. */
  | { readonly kind: 'type'; readonly queue: number; readonly type: number; readonly head: Literal }
  | { readonly kind: 'word'; readonly bits: readonly Literal[] };

/** The terms sum to between `least` and `most`, which may be infinite. An unbounded queue counts as 1 at most. */
export interface WindowSum {
  readonly terms: readonly { readonly coefficient: number; readonly quantity: WindowQuantity }[];
  readonly least: number;
  readonly most: number;
}

/**
 * Part of a network, as plain data without names, numbered in an order that depends on its shape. Every fair run of
 * the network is a fair run of the window, so what is proved here holds wherever an equal window is found.
 */
export interface Window {
  readonly graph: AigData;
  readonly queues: readonly WindowQueue[];
  readonly handshakes: readonly { readonly valid: Literal; readonly ready: Literal }[];
  readonly fairness: readonly Literal[];
  /** Constraints and invariants that are true in every cycle. */
  readonly truths: readonly Literal[];
  readonly sums: readonly WindowSum[];
  /** Groups of latches whose values are followed one by one, such as an arbiter's pointer. */
  readonly registers: readonly (readonly Literal[])[];
}

/** A claim about every fair run. It is numbered within a window, or within the whole network. */
export type Lemma = number;

/**
 * - `drains`: infinitely often, the queue is empty or sends a packet.
 * - `fed`: infinitely often, the queue holds or receives a packet.
 * - `served`: whenever the handshake is valid, a transfer follows.
 */
export type LemmaKind = 'drains' | 'fed' | 'served';
const LEMMA_KINDS: readonly LemmaKind[] = ['drains', 'fed', 'served'];

export const drains = (queue: number): Lemma => 3 * queue;
export const fed = (queue: number): Lemma => 3 * queue + 1;
export const served = (handshake: number): Lemma => 3 * handshake + 2;
export const lemmaKind = (lemma: Lemma): LemmaKind => LEMMA_KINDS[lemma % 3];
/** The index of the lemma's queue or handshake. */
export const lemmaSubject = (lemma: Lemma): number => Math.floor(lemma / 3);

/** Something that a proof can rest on: an item of the window's list of that name, or a lemma. */
export interface Reason {
  readonly kind: 'queues' | 'fairness' | 'truths' | 'sums' | 'lemma';
  readonly index: number;
}

/** Wherever the premises hold, so does the conclusion. */
export interface Rule {
  readonly conclusion: Lemma;
  readonly premises: readonly Lemma[];
  readonly reasons: readonly Reason[];
}

/** An ending of a run that fits every fact of the window. Only a lemma that it violates can rule it out. */
export interface Ending {
  readonly violated: readonly Lemma[];
  readonly full: readonly number[];
  readonly empty: readonly number[];
}

export interface Findings {
  readonly rules: Rule[];
  readonly endings: Ending[];
  /** Goals on which the search reached one of its limits. */
  readonly undecided: Lemma[];
}
