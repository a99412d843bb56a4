import type { Aig, Literal } from './aig.ts';

/** One step is one cycle: inputs take any values that meet the constraints, then each latch takes its next value. */
export interface TransitionSystem {
  readonly aig: Aig;
  /** Assumed in every cycle of a run. */
  readonly constraints: readonly Literal[];
  /** Already proved to hold in every cycle of every run. They only make proofs easier. */
  readonly invariants: readonly Literal[];
  readonly hints?: Hints;
}

/** An input at the level that brings a fairness condition about. */
export interface Lever {
  readonly condition: Literal;
  readonly choice: Literal;
}

/** What helps the engines. No answer depends on it. */
export interface Hints {
  readonly levers: readonly Lever[];
  /** The inputs that make up a number, such as an address, least significant first. */
  readonly words: readonly (readonly number[])[];
  /** The same of latches. */
  readonly registers?: readonly (readonly number[])[];
  /** Values that a design hands on, and that the rules of a bus only ask questions of. */
  readonly fields?: readonly (readonly Literal[])[];
}

/** Can a run reach a cycle in which `bad` is true? */
export interface SafetyQuestion {
  readonly kind: 'safety';
  readonly bad: Literal;
}

/**
 * Is there an infinite run in which `stuck` is true in every cycle from some point on, and each of `fairness` is
 * true infinitely often?
 */
export interface LivenessQuestion {
  readonly kind: 'liveness';
  readonly stuck: Literal;
  readonly fairness: readonly Literal[];
}

export type Question = SafetyQuestion | LivenessQuestion;

/** A run, given by the nodes that are 1 where there is a choice. Every other choice is 0. */
export interface Trace {
  /** Latches with initial value `any` that start at 1. */
  readonly initiallyHigh: readonly number[];
  /** For each cycle, the inputs that are 1. */
  readonly steps: readonly (readonly number[])[];
  /** For a lasso: the inputs repeat for ever from this step. Latches that the question ignores need not repeat with them. */
  readonly loopStart?: number;
}

/** `holds` says that there is no such run, `fails` that the trace is one. */
export type Answer =
  | { readonly status: 'holds'; readonly engine: string }
  | { readonly status: 'fails'; readonly engine: string; readonly trace: Trace }
  | { readonly status: 'unknown'; readonly reason: string };

/** What an export writes, and what reading one gives. */
export interface NamedProblem {
  readonly system: TransitionSystem;
  readonly questions: readonly { readonly name: string; readonly question: Question }[];
  /** Of an input or latch. */
  readonly nameOf: (node: number) => string | undefined;
}
