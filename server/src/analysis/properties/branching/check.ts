import type { Budget } from '../../../base/budget.ts';
import { remember } from '../../../base/collections.ts';
import type { Literal } from '../../../circuit/aig.ts';
import type { Answer, TransitionSystem } from '../../../circuit/system.ts';
import type { BranchingClaim } from '../../../circuit/temporal.ts';
import { atomsOf } from '../../../circuit/temporal-atoms.ts';
import { StateSpace } from '../../../engines/symbolic/state-space.ts';
import { candidateOrders } from '../../../engines/symbolic/variable-order.ts';
import { BddLimitError, BddManager, ZERO } from '../../../solvers/bdd/manager.ts';
import { Evaluator, type Formula } from './evaluator.ts';
import { counterexample } from './witness.ts';

type Claim = BranchingClaim<Literal>;

/** After each limit that is met, the variables are reordered and the work starts again. */
const NODE_LIMITS = Array.from({ length: 8 }, (_, round) => 1 << (16 + round));
/** The time for finding the reachable states, or for doing without them, grows with the limit. */
const NODES_PER_SECOND = 100_000;
/** A formula shares the state space of a larger cone if its own is at least this part of it. */
const SHARED_CONE = 0.7;
const ENGINE = 'BDD';

const conditionsOf = (claim: Claim): Literal[] => [...atomsOf(claim.formula), ...claim.fairness];

function conjunctsOf(formula: Formula): Formula[] {
  return formula.kind === 'and' ? [formula.left, formula.right].flatMap(conjunctsOf) : [formula];
}

/** Claims with much the same cone, the largest cones first. */
function groupByCone({ aig, constraints }: TransitionSystem, claims: readonly Claim[]): Claim[][] {
  const leavesOf = (claim: Claim): number[] => aig.leaves([...constraints, ...conditionsOf(claim)], 'sequential');
  const groups: { cone: Set<number>; members: Set<Claim> }[] = [];
  const cones = claims.map((claim) => ({ claim, leaves: leavesOf(claim) }));
  for (const { claim, leaves } of cones.sort((a, b) => b.leaves.length - a.leaves.length)) {
    const home = groups.find(
      ({ cone }) => leaves.length >= SHARED_CONE * cone.size && leaves.every((node) => cone.has(node)),
    );
    if (home) home.members.add(claim);
    else groups.push({ cone: new Set(leaves), members: new Set([claim]) });
  }
  return groups.map(({ members }) => claims.filter((claim) => members.has(claim)));
}

/**
 * Decides whether every initial state from which a fair run starts satisfies each claim. The parts of a conjunction
 * are checked on their own cones, so that a schema over the bits of a word costs no more than its slices do.
 */
export function checkBranching(
  system: TransitionSystem,
  claims: readonly Claim[],
  budget: Budget,
  nodeLimits: readonly number[] = NODE_LIMITS,
): Answer[] {
  const parts = claims.map((claim) => conjunctsOf(claim.formula).map((formula) => ({ ...claim, formula })));
  const siblings = new Map(parts.flatMap((all) => all.map((part) => [part, all] as const)));
  const answers = new Map<Claim, Answer>();
  const isOpen = (part: Claim): boolean =>
    !answers.has(part) && !siblings.get(part)?.some((other) => answers.get(other)?.status === 'fails');
  const searches = groupByCone(system, parts.flat()).map((group) => new Search(system, group, answers, isOpen));
  let reason = budget.reason;
  for (const nodeLimit of nodeLimits) {
    for (const search of searches) if (!budget.isSpent) reason = search.attempt(nodeLimit, budget) ?? reason;
  }
  return parts.map((all) => {
    const found = all.map(
      (part): Answer => answers.get(part) ?? { status: 'unknown', reason: budget.isSpent ? budget.reason : reason },
    );
    return (
      found.find(({ status }) => status === 'fails') ?? found.find(({ status }) => status === 'unknown') ?? found[0]
    );
  });
}

/** The work on claims that share a state space and their common subformulas. */
class Search {
  private readonly conditions: readonly Literal[];
  private order: readonly number[] | undefined;
  private earlier: StateSpace | undefined;

  constructor(
    private readonly system: TransitionSystem,
    private readonly claims: Claim[],
    private readonly answers: Map<Claim, Answer>,
    private readonly isOpen: (claim: Claim) => boolean,
  ) {
    this.conditions = [...new Set(claims.flatMap(conditionsOf))];
  }

  /** Returns why it stopped short, if it did. */
  attempt(nodeLimit: number, budget: Budget): string | undefined {
    if (!this.claims.some(this.isOpen)) return undefined;
    const { system, conditions } = this;
    const orders = this.order ? [this.order] : candidateOrders(system.aig, [...system.constraints, ...conditions]);
    const trial = (): Budget => budget.atMost(nodeLimit / NODES_PER_SECOND);
    const [best] = orders
      .map((order) => {
        const space = new StateSpace(new BddManager({ nodeLimit, budget }), system, order);
        return { space, limit: limitMet(() => space.build(conditions)) };
      })
      .sort((a, b) => a.space.manager.size - b.space.manager.size);
    const { space } = best;
    if (best.limit) {
      if (this.order) this.order = space.betterOrder(trial());
      return best.limit;
    }
    // Knowing the reachable states shortens most fixed points, but can cost more than they do.
    const unreached = limitMet(() => space.keepReachable(trial(), this.earlier));
    const limit = unreached ?? limitMet(() => this.decideClaims(space));
    this.earlier = limit ? space : undefined;
    if (!limit) return undefined;
    this.order = space.betterOrder(trial());
    if (!unreached) return limit;
    const whole = new StateSpace(new BddManager({ nodeLimit, budget: trial().share(0.25) }), system, this.order);
    return limitMet(() => {
      whole.build(conditions);
      this.decideClaims(whole);
    });
  }

  private decideClaims(space: StateSpace): void {
    let evaluators = new Map<string, Evaluator>();
    for (const claim of [...this.claims]) {
      // A claim that meets the limit goes last next time, so that it does not hold up the others.
      this.claims.push(...this.claims.splice(0, 1));
      if (!this.isOpen(claim)) continue;
      const key = claim.fairness.join();
      // Only the evaluator at work keeps its sets through a collection.
      if (!evaluators.has(key)) evaluators = new Map();
      const evaluator = remember(evaluators, key, () => new Evaluator(space, claim.fairness));
      this.answers.set(
        claim,
        evaluator.run(() => decideClaim(evaluator, claim.formula)),
      );
    }
  }
}

function limitMet(work: () => void): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof BddLimitError) return error.message;
    if (error instanceof RangeError && /call stack/.test(error.message)) return 'the formula has too many variables';
    throw error;
  }
}

function decideClaim(evaluator: Evaluator, formula: Formula): Answer {
  const { space } = evaluator;
  const satisfying = evaluator.statesOf(formula, new Map());
  const starts = space.manager.and(space.initial, evaluator.universe);
  if (starts === ZERO) return { status: 'unknown', reason: 'no run satisfies the assumptions and fairness conditions' };
  const failing = space.manager.without(starts, satisfying);
  if (failing === ZERO) return { status: 'holds', engine: ENGINE };
  return { status: 'fails', engine: ENGINE, trace: counterexample(evaluator, formula, space.pick(failing)) };
}
