import { type Aig, FALSE, isNegated, type Literal, nodeOf, not, TRUE } from './aig.ts';
import type { Demand, Obligation, PropertyRewriter } from './temporal-obligations.ts';
import { MonitorTooLarge } from './temporal-sequences.ts';

const MOST_STATES = 20_000;

/** The signals of a circuit that keeps one latch for each open obligation. */
export interface Enforcement {
  /** An open obligation is broken in this cycle. */
  readonly failure: Literal;
  /** Some obligation was open at the start of this cycle. */
  readonly open: Literal;
  /** Some obligation is left for the next cycle. */
  readonly pending: Literal;
  /** No strong obligation waits for ever if, and only if, this is true from some cycle on and `fairness` recurs. */
  readonly settled: Literal;
  readonly fairness: readonly Literal[];
}

/** The obligations that rewriting can reach from one root: an alternating automaton. */
export class Automaton {
  /** Whether a choice between alternatives depends on the future, so that a free input has to guess it. */
  readonly guesses: boolean;
  /** The obligations that an earlier cycle can leave, with those that they can leave in turn. */
  private readonly successors = new Map<Obligation, readonly Obligation[]>();
  /** Every demand of every obligation, each before its parts. */
  private readonly demands: readonly Demand[];
  /** Whether a demand can be met, and whether it is met whatever the future brings. */
  private readonly possible = new Map<Demand, Literal>();
  private readonly certain = new Map<Demand, Literal>();
  private readonly guessed = new Set<Demand>();
  private readonly looping: ReadonlySet<Obligation>;

  constructor(
    private readonly aig: Aig,
    private readonly rewriter: PropertyRewriter,
    private readonly root: Obligation,
  ) {
    const demands = new Set<Demand>();
    const states = new Set(this.explore(root, demands));
    for (const state of states) {
      if (states.size > MOST_STATES) throw new MonitorTooLarge();
      const successors = this.explore(state, demands);
      this.successors.set(state, successors);
      for (const successor of successors) states.add(successor);
    }
    const ascending = [...demands].sort((a, b) => a - b);
    for (const demand of ascending) this.estimate(demand);
    this.demands = ascending.reverse();
    this.guesses = this.guessed.size > 0;
    this.looping = statesNearLoops(this.successors);
  }

  /** Whether an infinite run can meet the root without ever being done with it. */
  get canHoldForEver(): boolean {
    return [...this.looping].some((state) => !this.rewriter.isStrong(state) && this.canRecur(state));
  }

  /** Opens the root obligation in each cycle where `start` is true, which may be `once` or `repeatedly`. */
  enforce(start: Literal, starts: 'once' | 'repeatedly'): Enforcement {
    const { aig, rewriter } = this;
    const takesLeft = this.choices();
    const open = new Map(Array.from(this.successors.keys(), (state) => [state, aig.latch(0)]));
    const { failure, left } = this.propagate([...open, [this.root, start]], takesLeft);
    for (const [state, latch] of open) aig.setNext(latch, left.get(state) ?? FALSE);

    const waiting = [...this.looping].filter((state) => rewriter.isStrong(state));
    const weakLoops = [...this.looping].filter((state) => !rewriter.isStrong(state));
    const reopened = starts === 'once' ? this.reachableFrom(weakLoops) : this.looping;
    const recurring = waiting.filter((state) => reopened.has(state));
    const transient = waiting.filter((state) => !reopened.has(state));
    return {
      failure,
      open: aig.any(open.values()),
      pending: aig.any(left.values()),
      settled: not(aig.any(transient.map((state) => open.get(state) ?? FALSE))),
      fairness: recurring.length > 0 ? [this.breakpoint(recurring, left, takesLeft)] : [],
    };
  }

  /**
   * Strong obligations that keep being opened may never be closed all at once. So a batch of them is followed
   * until it is done, and then the next batch (Miyano and Hayashi). The result is true between batches.
   */
  private breakpoint(
    states: readonly Obligation[],
    left: ReadonlyMap<Obligation, Literal>,
    takesLeft: ReadonlyMap<Demand, Literal>,
  ): Literal {
    const { aig } = this;
    const owed = new Map(states.map((state) => [state, aig.latch(0)]));
    const stillOwed = this.propagate(owed, takesLeft).left;
    const done = not(aig.any(owed.values()));
    for (const [state, latch] of owed) {
      aig.setNext(latch, aig.mux(done, left.get(state) ?? FALSE, stillOwed.get(state) ?? FALSE));
    }
    return done;
  }

  private propagate(
    open: Iterable<readonly [Obligation, Literal]>,
    takesLeft: ReadonlyMap<Demand, Literal>,
  ): { failure: Literal; left: Map<Obligation, Literal> } {
    const { aig, rewriter } = this;
    const needed = new Map<Demand, Literal>();
    const need = (demand: Demand, when: Literal): void => {
      needed.set(demand, aig.or(needed.get(demand) ?? FALSE, when));
    };
    let failure = FALSE;
    for (const [state, when] of open) {
      need(rewriter.step(state), when);
      // The choices take an alternative that is possible whenever there is one, so only the whole can fail.
      failure = aig.or(failure, aig.and(when, not(this.possible.get(rewriter.step(state)) ?? TRUE)));
    }
    const left = new Map<Obligation, Literal>();
    for (const demand of this.demands) {
      const when = needed.get(demand) ?? FALSE;
      const term = rewriter.demands.get(demand);
      if (term.kind === 'later') left.set(term.obligation, when);
      else if (term.kind !== 'now') {
        const choice = takesLeft.get(demand);
        need(term.left, aig.and(when, choice ?? TRUE));
        need(term.right, aig.and(when, choice === undefined ? TRUE : not(choice)));
      }
    }
    return { failure, left };
  }

  private choices(): Map<Demand, Literal> {
    const { aig } = this;
    const takesLeft = new Map<Demand, Literal>();
    for (const demand of this.demands) {
      const term = this.rewriter.demands.get(demand);
      if (term.kind !== 'or') continue;
      const preferred = this.guessed.has(demand) ? aig.or(not(this.undecided(term.right)), aig.input()) : TRUE;
      const worthTrying = aig.all([this.undecided(term.left), not(this.certain.get(term.right) ?? FALSE), preferred]);
      takesLeft.set(demand, aig.or(this.certain.get(term.left) ?? FALSE, worthTrying));
    }
    return takesLeft;
  }

  private undecided(demand: Demand): Literal {
    return this.aig.and(this.possible.get(demand) ?? TRUE, not(this.certain.get(demand) ?? FALSE));
  }

  private estimate(demand: Demand): void {
    const term = this.rewriter.demands.get(demand);
    for (const [values, future] of [
      [this.possible, TRUE],
      [this.certain, FALSE],
    ] as const) {
      if (term.kind === 'now') values.set(demand, term.literal);
      else if (term.kind === 'later') values.set(demand, future);
      else values.set(demand, this.aig[term.kind](values.get(term.left) ?? future, values.get(term.right) ?? future));
    }
    if (term.kind === 'or' && canBothHold(this.aig, this.undecided(term.left), this.undecided(term.right))) {
      this.guessed.add(demand);
    }
  }

  /** The obligations that this one can leave. Adds the parts of its demand to `all`. */
  private explore(obligation: Obligation, all: Set<Demand>): Obligation[] {
    const parts = new Set([this.rewriter.step(obligation)]);
    const successors: Obligation[] = [];
    for (const demand of parts) {
      all.add(demand);
      const term = this.rewriter.demands.get(demand);
      if (term.kind === 'later') successors.push(term.obligation);
      else if (term.kind !== 'now') parts.add(term.left).add(term.right);
    }
    return successors;
  }

  private reachableFrom(states: readonly Obligation[]): Set<Obligation> {
    const reached = new Set(states);
    for (const state of reached) for (const successor of this.successors.get(state) ?? []) reached.add(successor);
    return reached;
  }

  private canRecur(state: Obligation): boolean {
    return this.reachableFrom(this.successors.get(state) ?? []).has(state);
  }
}

/** The states on loops and between them: what remains when sources and sinks are removed again and again. */
function statesNearLoops(successors: ReadonlyMap<Obligation, readonly Obligation[]>): Set<Obligation> {
  const after = new Map(Array.from(successors, ([state, targets]) => [state, new Set(targets)]));
  const before = new Map(Array.from(successors.keys(), (state) => [state, new Set<Obligation>()]));
  for (const [state, targets] of successors) for (const target of targets) before.get(target)?.add(state);
  const kept = new Set(successors.keys());
  const doubtful = [...kept];
  for (let state = doubtful.pop(); state !== undefined; state = doubtful.pop()) {
    const [sources, targets] = [before.get(state), after.get(state)];
    if ((sources?.size && targets?.size) || !kept.delete(state)) continue;
    for (const source of sources ?? []) if (after.get(source)?.delete(state)) doubtful.push(source);
    for (const target of targets ?? []) if (before.get(target)?.delete(state)) doubtful.push(target);
  }
  return kept;
}

const MOST_CASE_SPLITS = 64;

/** False only if the literals exclude each other, which is shown by a short search for opposite conjuncts. */
function canBothHold(aig: Aig, first: Literal, second: Literal): boolean {
  let splitsLeft = MOST_CASE_SPLITS;
  const search = (given: readonly Literal[], alreadySplit: ReadonlySet<Literal>): boolean => {
    const known = new Set([TRUE, ...given]);
    const disjunctions: Literal[] = [];
    for (const literal of known) {
      const node = nodeOf(literal);
      if (known.has(not(literal))) return false;
      if (!aig.isAnd(node)) continue;
      if (!isNegated(literal)) known.add(aig.left(node)).add(aig.right(node));
      else if (!alreadySplit.has(literal)) disjunctions.push(literal);
    }
    if (disjunctions.length === 0 || splitsLeft-- <= 0) return true;
    // The newest gates are the monitor's own, and those are the ones that contradict each other.
    const split = disjunctions.reduce((a, b) => Math.max(a, b));
    const cases = [aig.left(nodeOf(split)), aig.right(nodeOf(split))];
    return cases.some((operand) => search([...given, not(operand)], new Set([...alreadySplit, split])));
  };
  return search([first, second], new Set());
}
