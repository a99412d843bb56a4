import type { Rulebook } from './rulebook.ts';

/** A manager starts transfers; for a stream it is the sender. */
export type Side = 'manager' | 'subordinate';

export interface Role {
  /** Who drives it. */
  readonly side: Side;
  /** In one lane, if the protocol fixes it. */
  readonly width?: number;
  /** Whether its width tells how many lanes there are. */
  readonly marksLanes?: boolean;
  /** The channel whose payload it is. */
  readonly channel?: string;
  /** What it is called among the ports, if not by the name of its role. */
  readonly aliases?: readonly string[];
  /** A bus that lacks it behaves otherwise. With the name of a role, it is expected wherever that one is. */
  readonly matters?: true | string;
}

/** What can be there by itself, as the reads of AXI can without the writes. */
export interface Part {
  /** Each is a role, or several joined by `|` of which one must be there. Recognition starts from the first. */
  readonly needs: readonly string[];
  /** One of these must be there too, unless the bus is declared. */
  readonly hint?: string;
  /** Its roles; all by default. */
  readonly roles?: RegExp;
}

/** One definition gives the agent for a side that the environment has, and the goals for a side that the design has. */
export interface Protocol {
  /** For a bus whose signals have no name of their own in common. */
  readonly shortName: string;
  title(has: (role: string) => number | undefined): string;
  /** What the two sides are called. */
  readonly sides: Readonly<Record<Side, string>>;
  /** The first that a bus has of each side tells who drives that side. */
  readonly roles: Readonly<Record<string, Role>>;
  readonly parts: readonly Part[];
  /** Whether a role's name counts as a part of a longer word. */
  readonly mayBeGlued?: boolean;
  /** A stream promises no progress by itself. Its goals and fairness come only with an inferred environment. */
  readonly isStream?: boolean;
  /** A declared bus has these goals even if it lacks the signals that could break them. */
  readonly constantGoals?: readonly string[];
  define(rules: Rulebook): void;
}

export const otherSide = (side: Side): Side => (side === 'manager' ? 'subordinate' : 'manager');

/** Roles with the same properties, from their names with spaces between. */
export function rolesOf(names: string, role: Role): Record<string, Role> {
  return Object.fromEntries(names.split(' ').map((name) => [name, role]));
}
