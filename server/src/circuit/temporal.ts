import type { Span } from '../base/source.ts';
import type { Annotated } from './netlist-annotations.ts';

// The core that SVA, PSL, CTL and the μ-calculus are translated to. An `Atom` is a one-bit value: a node of a
// netlist module, a literal of a circuit, or a letter in a test. temporal-operators.ts derives the other operators.

/** A regular expression over cycles. */
export type Sequence<Atom> =
  | { readonly kind: 'empty' }
  | { readonly kind: 'anyCycle' }
  | { readonly kind: 'cycle'; readonly atom: Atom; readonly value: boolean }
  /** `fuse` overlaps its operands by one cycle; `intersect` needs both to match the same cycles. */
  | {
      readonly kind: 'concatenate' | 'fuse' | 'union' | 'intersect';
      readonly left: Sequence<Atom>;
      readonly right: Sequence<Atom>;
    }
  /** `most` may be `Infinity`. */
  | { readonly kind: 'repeat'; readonly body: Sequence<Atom>; readonly least: number; readonly most: number }
  | { readonly kind: 'firstMatch'; readonly body: Sequence<Atom> };

/** A claim about one run, from some cycle on. A strong operator also promises that what it waits for arrives. */
export type Property<Atom> =
  | { readonly kind: 'match'; readonly sequence: Sequence<Atom>; readonly strong: boolean }
  | { readonly kind: 'not'; readonly body: Property<Atom> }
  | { readonly kind: 'and' | 'or'; readonly left: Property<Atom>; readonly right: Property<Atom> }
  /** The consequent starts in the last cycle of each match. */
  | { readonly kind: 'implication'; readonly antecedent: Sequence<Atom>; readonly consequent: Property<Atom> }
  | { readonly kind: 'until'; readonly left: Property<Atom>; readonly right: Property<Atom>; readonly strong: boolean }
  /** Holds as soon as the condition does, unless the body failed before. Only a synchronous one waits for the clock. */
  | { readonly kind: 'accept'; readonly condition: Atom; readonly body: Property<Atom>; readonly synchronous: boolean };

/** A claim about a state and the tree of fair runs from it. */
export type StateFormula<Atom> =
  | { readonly kind: 'true' }
  | { readonly kind: 'atom'; readonly atom: Atom }
  | { readonly kind: 'not' | 'someNext' | 'someAlways'; readonly body: StateFormula<Atom> }
  | { readonly kind: 'and' | 'someUntil'; readonly left: StateFormula<Atom>; readonly right: StateFormula<Atom> }
  | { readonly kind: 'variable'; readonly name: string }
  /** The variable stands under an even number of negations. */
  | { readonly kind: 'least' | 'greatest'; readonly name: string; readonly body: StateFormula<Atom> };

export interface AssertionClock<Atom> {
  readonly signal: Atom;
  readonly edge: 'posedge' | 'negedge';
  /** What follows `iff`: only edges at which it is true count. */
  readonly gate?: Atom;
}

export interface LinearClaim<Atom> {
  readonly kind: 'linear';
  readonly property: Property<Atom>;
  /** Without one, the property is looked at in every step. */
  readonly clock?: AssertionClock<Atom>;
  /** It names the global clock, so every step is what it means. */
  readonly isGlobal?: boolean;
  /** An attempt starts at every tick, or only at the first, as in an `initial` block. */
  readonly attempts: 'every' | 'first';
  /** The conditions of the statements around it. No attempt starts while this is false. */
  readonly enable?: Atom;
  /** `disable iff`: drops the attempts that are under way. */
  readonly disable?: Atom;
}

/** Holds when every initial state satisfies the formula. */
export interface BranchingClaim<Atom> {
  readonly kind: 'branching';
  readonly formula: StateFormula<Atom>;
  /** Only runs on which each of these is true infinitely often count. */
  readonly fairness: readonly Atom[];
  /** The same conditions, as the user wrote them. */
  readonly fairnessTexts?: readonly string[];
}

export type Claim<Atom> =
  LinearClaim<Atom> | BranchingClaim<Atom> | { readonly kind: 'unsupported'; readonly reason: string };

export type AssertionRole = 'assert' | 'assume' | 'cover';

/** Hangs on a netlist module, and stands for one goal or assumption in each instance of it. */
export interface Assertion<Atom> {
  readonly role: AssertionRole;
  /** Unique in the module: the label under its generate and named blocks, or a name made from the role and line. */
  readonly name: string;
  readonly span: Span;
  /** As the user wrote it, on one line. */
  readonly text: string;
  readonly claim: Claim<Atom>;
  /** Present for a rule of a protocol, whose `text` is a sentence. Of the signals to show, the design drives `outputs`. */
  readonly rule?: {
    readonly shown: readonly Annotated[];
    readonly outputs: readonly Annotated[];
    readonly witness?: Witness<Atom>;
  };
}

/** What no single run can break: a design that ever does `usually` must be able to do `also`. */
export interface Witness<Atom> {
  readonly usually: Atom;
  readonly also: Atom;
  /** The warning if it cannot. */
  readonly lack: string;
}
