import type { Span } from '../../base/source.ts';
import type { Candidate, Explanation } from '../../model/goal.ts';

export type LivenessEngine = 'events' | 'averages';

export interface LivenessGoal {
  readonly name: string;
  readonly subject: 'queue' | 'source' | 'channel';
  readonly span: Span;
}

export type LivenessOutcome =
  | {
      readonly verdict: 'proved';
      readonly engine: LivenessEngine;
      readonly explanation: Explanation;
      /** The texts of the network's constraints, and of the fairness conditions that the proof or its lemmas used. */
      readonly assumptions: readonly string[];
    }
  | { readonly verdict: 'unknown'; readonly reason: string; readonly candidate?: Candidate };

/** A proof says that no fair run is stuck. Whether there is any fair run is for the caller to check. */
export type LivenessResult = LivenessGoal & LivenessOutcome & { readonly seconds: number };

/** What is proved of every fair run, goal or not, by name. */
export interface LivenessLemmas {
  /** Queues that infinitely often are empty or send a packet. */
  readonly drains: readonly string[];
  /** Queues that infinitely often hold or receive a packet. */
  readonly fed: readonly string[];
}

export interface LivenessReport {
  /** One for each wanted goal: queues, then sources, then channels, in the network's order. */
  readonly results: readonly LivenessResult[];
  /** False if more time or larger windows might prove more. */
  readonly isFinal: boolean;
  readonly lemmas: LivenessLemmas;
  /** How many windows were cut out, and how many times one went to a solver rather than to the cache. */
  readonly windows: { readonly built: number; readonly solved: number };
}
