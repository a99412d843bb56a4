import type { Budget } from '../../base/budget.ts';
import { Sat } from '../../solvers/sat.ts';
import type { Claim, Fact, LoopFacts } from './loop-facts.ts';

export type Guess =
  /** By event number. */
  | { readonly status: 'sat'; readonly recurs: readonly boolean[] }
  /** The reasons that are enough to leave no ending. */
  | { readonly status: 'unsat'; readonly reasons: readonly number[] }
  | { readonly status: 'unknown' };

/** Proposes which events recur, in keeping with all the facts that it was given. */
export interface Guesser {
  add(fact: Fact): void;
  /** A fact counts only if all its reasons are granted. */
  guess(claims: readonly Claim[], granted: readonly number[]): Guess | Promise<Guess>;
  dispose(): void;
}

/** The events method: one propositional variable for each event. */
export class EventGuesser implements Guesser {
  private readonly sat: Sat = new Sat();

  constructor(
    private readonly loop: LoopFacts,
    private readonly budget: Budget,
  ) {
    // With as many events recurring as possible, a guess rests on few absences and its objections are general.
    for (let event = 1; event < loop.events.length; event++) {
      this.sat.addClause([event, -event]);
      this.sat.prefer(event);
    }
  }

  add({ claims, reasons }: Fact): void {
    this.sat.addClause([...claims, ...reasons.map((reason) => -this.variableOf(reason))]);
  }

  guess(claims: readonly Claim[], granted: readonly number[]): Guess {
    const assumptions = [...claims, ...granted.map((reason) => this.variableOf(reason))];
    const status = this.sat.solve(assumptions, { budget: this.budget });
    if (status === 'sat')
      return { status, recurs: this.loop.events.map((_, event) => event > 0 && this.sat.value(event)) };
    if (status === 'unknown') return { status };
    return { status, reasons: granted.filter((reason) => this.sat.failed(this.variableOf(reason))) };
  }

  dispose(): void {
    this.sat.dispose();
  }

  private variableOf(reason: number): number {
    return this.loop.events.length + reason;
  }
}
