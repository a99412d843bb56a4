import { type Aig, FALSE, type Literal, not, TRUE } from './aig.ts';
import type { LivenessQuestion } from './system.ts';
import type { Property, Sequence } from './temporal.ts';
import { Automaton } from './temporal-automaton.ts';
import { PropertyRewriter } from './temporal-obligations.ts';
import { isOneCycle } from './temporal-operators.ts';

/** A property, and when it is attempted. */
export interface Attempts {
  readonly property: Property<Literal>;
  /** True in the steps that end with the clock's edge. */
  readonly tick: Literal;
  readonly attempts: 'every' | 'first';
  readonly enable: Literal;
  readonly disable: Literal;
}

/** An attempt fails if, and only if, `bad` becomes true or the run answers `endless`. */
export interface Violation {
  /** True in the cycle that settles a failure, whatever follows. */
  readonly bad: Literal;
  /** For failures that no finite run shows. */
  readonly endless?: LivenessQuestion;
}

/** Every attempt succeeds on a run if, and only if, the monitor's inputs can be chosen to meet these. */
export interface Restriction {
  readonly constraint: Literal;
  readonly fairness: readonly Literal[];
  /** Whether the monitor has inputs of its own. */
  readonly guesses: boolean;
}

function automatonFor(aig: Aig, { property, tick, disable }: Attempts, value: boolean): Automaton {
  // Attempts start on a tick, so a plain condition never waits for one.
  const rewriter = new PropertyRewriter(aig, isOneCycle(property) ? TRUE : tick);
  const whole: Property<Literal> =
    disable === FALSE ? property : { kind: 'accept', condition: disable, body: property, synchronous: false };
  return new Automaton(aig, rewriter, rewriter.translate(whole, value));
}

/** True from the cycle after the first in which `event` is true. */
function hasHappened(aig: Aig, event: Literal): Literal {
  const latch = aig.latch(0);
  aig.setNext(latch, aig.or(latch, event));
  return latch;
}

function startOf(aig: Aig, { tick, attempts, enable }: Attempts): Literal {
  const start = aig.and(tick, enable);
  return attempts === 'every' ? start : aig.and(start, not(hasHappened(aig, tick)));
}

const literalOfCycle = (sequence: Sequence<Literal>): Literal | undefined =>
  sequence.kind === 'cycle' ? sequence.atom ^ Number(!sequence.value) : undefined;

/** The two conditions of `request |-> s_eventually grant`, the commonest claim of liveness. */
function responseOf(property: Property<Literal>): { request: Literal; grant: Literal } | undefined {
  if (property.kind !== 'implication' || property.consequent.kind !== 'not') return undefined;
  const never = property.consequent.body;
  if (never.kind !== 'implication' || never.consequent.kind !== 'not' || never.consequent.body.kind !== 'match')
    return undefined;
  const { antecedent: delay } = never;
  const isAnyDelay =
    delay.kind === 'repeat' && delay.body.kind === 'anyCycle' && delay.least === 1 && delay.most === Infinity;
  const [request, grant] = [property.antecedent, never.consequent.body.sequence].map(literalOfCycle);
  return isAnyDelay && request !== undefined && grant !== undefined ? { request, grant } : undefined;
}

/** One latch follows all attempts at once, so simulation need not pick the right one by luck. */
function waitsForEver(aig: Aig, { tick, disable }: Attempts, request: Literal, grant: Literal): LivenessQuestion {
  const wasWaiting = aig.latch(0);
  const stuck = aig.all([aig.or(wasWaiting, request), not(aig.and(tick, grant)), not(disable)]);
  aig.setNext(wasWaiting, stuck);
  return { kind: 'liveness', stuck, fairness: [] };
}

/** Adds a monitor for an assertion to the circuit. Throws `MonitorTooLarge`. */
export function monitorViolation(aig: Aig, attempts: Attempts): Violation {
  const start = startOf(aig, attempts);
  const response = responseOf(attempts.property);
  if (response)
    return { bad: FALSE, endless: waitsForEver(aig, attempts, aig.and(start, response.request), response.grant) };
  const [success, failure] = [automatonFor(aig, attempts, true), automatonFor(aig, attempts, false)];
  // Following all attempts at once needs no free inputs, which suits both simulation and induction.
  const direct = success.guesses ? undefined : success.enforce(start, 'repeatedly').failure;
  const canFailEndlessly = failure.canHoldForEver;
  if (direct !== undefined && !canFailEndlessly) return { bad: direct };

  // Otherwise one attempt is picked, and followed on its way to failure.
  const offered = aig.and(start, attempts.attempts === 'first' ? TRUE : aig.input());
  const picked = aig.and(offered, not(hasHappened(aig, offered)));
  const followed = failure.enforce(picked, 'once');
  const wasFailing = aig.latch(0);
  const isFailing = aig.and(aig.or(picked, wasFailing), not(followed.failure));
  aig.setNext(wasFailing, isFailing);
  const bad = direct ?? aig.all([isFailing, aig.or(picked, followed.open), not(followed.pending)]);
  if (!canFailEndlessly) return { bad };
  const stuck = aig.and(isFailing, followed.settled);
  return { bad, endless: { kind: 'liveness', stuck, fairness: followed.fairness } };
}

/** Adds a monitor for an assumption to the circuit. Throws `MonitorTooLarge`. */
export function monitorAssumption(aig: Aig, attempts: Attempts): Restriction {
  const success = automatonFor(aig, attempts, true);
  const { failure, fairness } = success.enforce(startOf(aig, attempts), 'repeatedly');
  return { constraint: not(failure), fairness, guesses: success.guesses };
}
