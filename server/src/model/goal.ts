import type { Span } from '../base/source.ts';

export type GoalKind = 'liveness' | 'contract' | 'assertion' | 'cover';

/** A goal before any work on it: enough for a lens or a list. */
export interface GoalSite {
  readonly name: string;
  readonly kind: GoalKind;
  readonly span: Span;
}

/** A queue's contract and its liveness share a name. */
export const goalKey = ({ kind, name }: GoalSite): string => `${kind} ${name}`;

export interface WaveSignal {
  /** Its path below the top. A queue's packet count goes by the queue's name. */
  readonly name: string;
  readonly width: number;
  readonly role: 'input' | 'register' | 'wire' | 'count';
  readonly span?: Span;
  /** One for each cycle, in binary, most significant bit first. */
  readonly values: readonly string[];
  /** Its name is an expression over the outputs of the top, which a testbench can compare. */
  readonly isOutput?: boolean;
}

/** A run that was replayed on the full circuit. */
export interface Waveform {
  readonly cycles: number;
  /** The run goes on for ever by repeating from this cycle. */
  readonly loopStart?: number;
  /** The module that was run: the top, or for a contract the annotated module. */
  readonly module: string;
  /** Inputs of that module that are clocks with one rising edge after each cycle. */
  readonly clocks: readonly string[];
  /** Every input, every queue's count, and the signals that the goal speaks of. */
  readonly signals: readonly WaveSignal[];
  /** The names of the few that matter most, in the order to show them. */
  readonly highlights: readonly string[];
  /** Start values, in binary, that the run needs in registers and memory words that have no `initial` value. */
  readonly initialState: Readonly<Record<string, string>>;
  /** By `feedKey`, the input bits that no agent drives and that the goal depends on. Only for goals that may blame one. */
  readonly freeInputs?: readonly string[];
}

/** One link of "who waits for whom". */
export interface Wait {
  readonly waiter: string;
  readonly awaited: string;
  /** The whole link as a sentence, such as "`a.head` waits for a packet from `a.credit`, which is empty". */
  readonly text: string;
  /** Where `awaited` is. */
  readonly span: Span;
}

export interface Blockage {
  /** In a deadlock nothing that the goal waits for moves; in starvation others are served for ever. */
  readonly kind: 'deadlock' | 'starvation';
  readonly stuck: readonly string[];
  readonly waits: readonly Wait[];
}

/** The goal, and all that is stuck with it. Two goals that share one of these are in the same deadlock. */
export function partiesOf(
  goal: string,
  { stuck = [], waits = [] }: { readonly stuck?: readonly string[]; readonly waits?: readonly Pick<Wait, 'waiter'>[] },
): string[] {
  return [goal, ...stuck, ...waits.map(({ waiter }) => waiter)];
}

/** A state that an abstract method could not rule out. It may be unreachable. */
export interface Candidate {
  readonly full: readonly string[];
  readonly empty: readonly string[];
}

/** What a proof used, beside its assumptions. */
export interface Explanation {
  readonly invariants: readonly string[];
  readonly queues: readonly string[];
  readonly lemmas: readonly string[];
}

export type Outcome =
  | {
      readonly verdict: 'proved';
      readonly engine: string;
      readonly explanation?: Explanation;
      /** For a cover, the run that reaches it. */
      readonly waveform?: Waveform;
    }
  | {
      readonly verdict: 'refuted';
      readonly engine: string;
      /** What goes wrong, in one sentence. */
      readonly reason: string;
      /** Absent only where no single run can show it: an unreachable cover, some branching-time formulas. */
      readonly waveform?: Waveform;
      readonly blockage?: Blockage;
      /** Verilog that replays the waveform in a simulator, and says whether the failure showed. */
      readonly testbench?: string;
      /** The unconstrained inputs without which it does not fail. */
      readonly inputs?: readonly string[];
    }
  | { readonly verdict: 'unknown'; readonly reason: string; readonly candidate?: Candidate };

export type Verdict = Outcome['verdict'];

export type Goal = GoalSite &
  Outcome & {
    readonly assumptions: readonly string[];
    readonly seconds: number;
    /** Such as "the goal is never triggered". */
    readonly warnings?: readonly string[];
    /** Those of the assumptions that are guesses, and that it was not shown to hold without. */
    readonly guesses?: readonly string[];
  };
