// The averages method of Joosten's "Verification of Interconnects", chapter 5. A finite circuit with a stuck fair run
// has one that ends in a loop. Each event has an average over that loop, which is positive iff the event recurs.
import type { Budget } from '../../base/budget.ts';
import { type Literal, literalOf } from '../../circuit/aig.ts';
import { Smt, type SmtAssumption } from '../../solvers/smt.ts';
import type { Guess, Guesser } from './events.ts';
import type { Claim, Fact, LoopFacts } from './loop-facts.ts';
import { implications, type Polynomial, polynomialsOf } from './polynomials.ts';

const recursName = (event: number): string => `recurs${event}`;
const reasonName = (reason: number): string => `reason${reason}`;
const claimText = (claim: Claim): string => (claim > 0 ? recursName(claim) : `(not ${recursName(-claim)})`);
const numberText = (value: number): string => (value < 0 ? `(- ${-value}.0)` : `${value}.0`);

export class AverageGuesser implements Guesser {
  private readonly smt: Smt = new Smt();
  private readonly monomials: Set<string> = new Set();
  private readonly polynomialOf: (literal: Literal) => Polynomial;
  private readonly eventNames: readonly string[];

  constructor(
    loop: LoopFacts,
    private readonly budget: Budget,
  ) {
    const { smt } = this;
    const roots = [...loop.events, ...loop.balances.flatMap(({ events }) => events)];
    this.polynomialOf = polynomialsOf(loop.aig, roots);
    for (const node of loop.aig.cone(roots, 'combinational')) {
      if (loop.aig.isAnd(node)) this.boundGate(literalOf(node), loop.aig.left(node), loop.aig.right(node));
    }
    this.eventNames = loop.events.map((_, event) => recursName(event));
    for (const reason of loop.reasons.keys()) smt.add(`(declare-const ${reasonName(reason)} Bool)`);
    for (const [event, literal] of loop.events.entries()) {
      const average = this.average(literal);
      smt.add(`(declare-const ${recursName(event)} Bool) (declare-const average${event} Real)`);
      smt.add(`(assert (and (= average${event} ${average}) (<= 0.0 average${event} 1.0)))`);
      smt.add(`(assert (= ${recursName(event)} (> average${event} 0.0)))`);
    }
    for (const { events, reasons } of loop.balances) {
      this.assertGiven(reasons, `(= ${this.average(events[0])} ${this.average(events[1])})`);
    }
    for (const [whole, factor] of implications(this.monomials)) {
      smt.add(`(assert (<= ${this.variable(whole)} ${this.variable(factor)}))`);
    }
  }

  add({ claims, reasons }: Fact): void {
    this.assertGiven(reasons, `(or false ${claims.map(claimText).join(' ')})`);
  }

  async guess(claims: readonly Claim[], granted: readonly number[]): Promise<Guess> {
    const assumptions = [
      ...claims.map((claim): SmtAssumption => [recursName(Math.abs(claim)), claim > 0]),
      ...granted.map((reason): SmtAssumption => [reasonName(reason), true]),
    ];
    const answer = await this.smt.check(assumptions, this.eventNames, this.budget);
    if (answer.status === 'sat') return { status: 'sat', recurs: answer.values };
    if (answer.status === 'unknown') return answer;
    return { status: 'unsat', reasons: granted.filter((reason) => answer.core.has(reasonName(reason))) };
  }

  dispose(): void {
    this.smt.dispose();
  }

  /** None of the four combinations of a gate's operands has a negative average. */
  private boundGate(gate: Literal, left: Literal, right: Literal): void {
    const [both, first, second] = [gate, left, right].map((literal) => this.average(literal));
    this.smt.add(`(assert (and (<= 0.0 ${both} ${first}) (<= (- (+ ${first} ${second}) 1.0) ${both} ${second})))`);
  }

  private assertGiven(reasons: readonly number[], formula: string): void {
    this.smt.add(`(assert (=> (and true ${reasons.map(reasonName).join(' ')}) ${formula}))`);
  }

  private average(literal: Literal): string {
    const terms = [...this.polynomialOf(literal)].map(([monomial, coefficient]) =>
      monomial === '' ? numberText(coefficient) : `(* ${numberText(coefficient)} ${this.variable(monomial)})`,
    );
    return `(+ 0.0 0.0 ${terms.join(' ')})`;
  }

  private variable(monomial: string): string {
    const name = `m${monomial}`;
    if (!this.monomials.has(monomial)) this.smt.add(`(declare-const ${name} Real) (assert (<= 0.0 ${name} 1.0))`);
    this.monomials.add(monomial);
    return name;
  }
}
