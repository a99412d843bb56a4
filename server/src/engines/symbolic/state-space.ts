import type { Budget } from '../../base/budget.ts';
import type { Literal } from '../../circuit/aig.ts';
import type { Trace, TransitionSystem } from '../../circuit/system.ts';
import { circuitToBdd } from '../../solvers/bdd/circuits.ts';
import { type Bdd, BddLimitError, type BddManager, ONE, ZERO } from '../../solvers/bdd/manager.ts';
import { evaluate, fromCube, pickCube, supportOf } from '../../solvers/bdd/queries.ts';
import { sift } from './sifting.ts';
import { shifted, simplify } from './simplify.ts';

/** The value of every input and latch in one cycle, by place in the variable order. */
export type State = readonly boolean[];

/** A part of the transition relation. */
interface Cluster {
  readonly relation: Bdd;
  readonly nextVariables: readonly number[];
  readonly support: readonly number[];
}

const CLUSTER_NODES = 1000;
/** Sifting leaves out diagrams that are larger. */
const MOST_SIFTED_NODES = 100_000;

const current = (place: number): number => 2 * place;
const following = (place: number): number => 2 * place + 1;
const isCurrent = (variable: number): boolean => variable % 2 === 0;

/** A circuit as a Kripke structure on decision diagrams. Inputs are part of the state, so formulas can name them. */
export class StateSpace {
  initial: Bdd = ZERO;
  /** The states that meet the constraints and, after `keepReachable`, are reachable. All other sets lie within it. */
  allowed: Bdd = ONE;
  /** The values of the latches outside which a set may hold anything. */
  private care: Bdd = ONE;
  private readonly conditions = new Map<Literal, Bdd>();
  /** By the place of each latch. */
  private readonly nextFunctions = new Map<number, Bdd>();
  private clusters: Cluster[] = [];
  private readonly inputs: ReadonlySet<number>;
  /** Sets that a computation under way still needs. */
  private readonly holders = new Set<() => Iterable<Bdd>>();
  /** The sets at work when `tidy` was last called. */
  private latest: readonly Bdd[] = [];
  /** The latest partial result of an image. */
  private halfway: Bdd = ZERO;
  /** The values of the latches that are known to be reachable, and whether those are all. */
  private reached = { latches: ZERO, isComplete: false };
  private nextCollection: number;

  /** Call `build` next. It is a step of its own so that a space that ran out of nodes can still suggest an order. */
  constructor(
    readonly manager: BddManager,
    private readonly system: TransitionSystem,
    private readonly order: readonly number[],
  ) {
    this.inputs = new Set(order.flatMap((node, place) => (system.aig.isInput(node) ? [current(place)] : [])));
    this.nextCollection = manager.nodeLimit / 2;
  }

  build(conditions: readonly Literal[]): void {
    const { manager, order } = this;
    const { aig, constraints } = this.system;
    const places = new Map(order.map((node, place) => [node, place]));
    const build = circuitToBdd(aig, manager, (node) => manager.variable(current(places.get(node) ?? 0)));
    for (const literal of conditions) this.conditions.set(literal, build(literal));
    for (const literal of constraints) this.allowed = manager.and(this.allowed, build(literal));
    const start = new Map<number, boolean>();
    for (const [place, node] of order.entries()) {
      if (!aig.isLatch(node)) continue;
      this.nextFunctions.set(place, build(aig.next(node)));
      if (aig.initial(node) !== 'any') start.set(current(place), aig.initial(node) === 1);
    }
    this.initial = manager.and(this.allowed, fromCube(manager, start));
    this.partition();
  }

  where(condition: Literal): Bdd {
    return this.conditions.get(condition) ?? ZERO;
  }

  /** The values of the latches in the states. */
  withoutInputs(states: Bdd): Bdd {
    return this.manager.exists(states, this.manager.cube(this.inputs));
  }

  /** Those of `among` that have a successor in the set. */
  predecessors(states: Bdd, among: Bdd): Bdd {
    return this.manager.and(among, this.backwards(this.withoutInputs(states), ONE, []));
  }

  /** The same over values of the latches alone, which lets the inputs go early. `among` may be simplified. */
  latchesBefore(latches: Bdd, among: Bdd): Bdd {
    return this.manager.and(this.care, this.backwards(latches, among, this.inputs));
  }

  /** The values that the latches take after the allowed states of the set. */
  latchesAfter(states: Bdd): Bdd {
    const { manager } = this;
    const everyVariable = this.order.map((_, place) => current(place));
    return shifted(manager, this.product(manager.and(states, this.allowed), this.clusters, everyVariable), -1);
  }

  simplified(states: Bdd): Bdd {
    return simplify(this.manager, states, this.care);
  }

  /** Narrows the space to the reachable states, starting from those that a space in another order has found. */
  keepReachable(budget: Budget, earlier?: StateSpace): void {
    const { manager } = this;
    let reached = manager.or(this.withoutInputs(this.initial), earlier ? this.reachedBy(earlier) : ZERO);
    for (let frontier = earlier?.reached.isComplete ? ZERO : reached; frontier !== ZERO && reached !== ONE; ) {
      this.reached = { latches: reached, isComplete: false };
      if (budget.isSpent) throw new BddLimitError(budget.reason);
      this.tidy([reached, frontier]);
      frontier = manager.without(this.latchesAfter(frontier), reached);
      reached = manager.or(reached, frontier);
    }
    this.reached = { latches: reached, isComplete: true };
    this.allowed = manager.and(this.allowed, reached);
    this.care = reached;
    if (reached === ONE) return;
    for (const [place, next] of this.nextFunctions) this.nextFunctions.set(place, this.simplified(next));
    this.partition();
  }

  /** Keeps the sets from being collected while `work` runs. */
  holding<Result>(sets: () => Iterable<Bdd>, work: () => Result): Result {
    this.holders.add(sets);
    try {
      return work();
    } finally {
      this.holders.delete(sets);
    }
  }

  /** When memory runs short, frees every set that is neither held nor given here. */
  tidy(needed: readonly Bdd[]): void {
    const { manager } = this;
    this.latest = needed;
    if (manager.size < this.nextCollection) return;
    manager.collect([
      ...[this.initial, this.reached.latches, this.halfway, ...needed, ...this.definitions()],
      ...this.clusters.map((cluster) => cluster.relation),
      ...[...this.holders].flatMap((sets) => [...sets()]),
    ]);
    this.nextCollection = manager.size + (manager.nodeLimit - manager.size) / 2;
  }

  /** An order that suits the circuit and the sets last at work. */
  betterOrder(budget: Budget): number[] {
    const { manager, order } = this;
    const roots = [
      ...this.latest,
      this.halfway,
      ...this.definitions(),
      ...this.clusters.map(({ relation }) => relation),
    ];
    const affordable = roots.filter((root) => manager.nodesOf([root]).length < MOST_SIFTED_NODES);
    return sift(manager, affordable, order.length, budget).map((place) => order[place]);
  }

  contains(states: Bdd, state: State): boolean {
    return evaluate(this.manager, states, (variable) => state[variable >> 1]);
  }

  only(state: State): Bdd {
    return fromCube(this.manager, new Map(state.map((value, place) => [current(place), value])));
  }

  pick(states: Bdd): State {
    const cube = pickCube(this.manager, states);
    if (!cube) throw new Error('a state was asked of an empty set');
    return this.order.map((_, place) => cube.get(current(place)) ?? false);
  }

  /** The state's successors among `states`. They differ only in their inputs. */
  successorsIn(state: State, states: Bdd): Bdd {
    const latches = Array.from(this.nextFunctions, ([place, f]) => [current(place), this.contains(f, state)] as const);
    return this.manager.and(states, fromCube(this.manager, new Map(latches)));
  }

  traceOf(path: readonly State[], loopStart: number | undefined): Trace {
    const { aig } = this.system;
    const high = (state: State): number[] => this.order.filter((_, place) => state[place]);
    return {
      initiallyHigh: high(path[0]).filter((node) => aig.isLatch(node) && aig.initial(node) === 'any'),
      steps: path.map((state) => high(state).filter((node) => aig.isInput(node))),
      ...(loopStart === undefined ? {} : { loopStart }),
    };
  }

  private reachedBy({ manager: from, order, reached }: StateSpace): Bdd {
    const { manager } = this;
    const places = new Map(this.order.map((node, place) => [node, place]));
    const copies = new Map<Bdd, Bdd>();
    const copyOf = (node: Bdd): Bdd => copies.get(node) ?? node;
    for (const node of from.nodesOf([reached.latches])) {
      const variable = manager.variable(current(places.get(order[from.topVariable(node) >> 1]) ?? 0));
      copies.set(node, manager.ite(variable, copyOf(from.high(node)), copyOf(from.low(node))));
    }
    return copyOf(reached.latches);
  }

  private definitions(): Bdd[] {
    return [this.allowed, ...this.conditions.values(), ...this.nextFunctions.values()];
  }

  /** Exact for the allowed states, since their steps stay within `care`. */
  private backwards(latches: Bdd, among: Bdd, dropped: Iterable<number>): Bdd {
    const { manager } = this;
    const support = new Set<number>();
    const target = shifted(manager, this.simplified(latches), 1, support);
    // Every state has exactly one next value for each latch, so a cluster that the set ignores adds nothing.
    const needed = this.clusters.filter(({ nextVariables }) => nextVariables.some((next) => support.has(next - 1)));
    const last = { relation: among, nextVariables: [], support: supportOf(manager, among) };
    return this.product(
      target,
      [...needed, last],
      [...needed.flatMap(({ nextVariables }) => nextVariables), ...dropped],
    );
  }

  /** Conjoins the clusters in turn, and quantifies each variable after the last that has it. */
  private product(start: Bdd, clusters: readonly Cluster[], quantified: readonly number[]): Bdd {
    const { manager } = this;
    const lastUse = new Map(quantified.map((variable) => [variable, -1]));
    for (const [index, { support }] of clusters.entries()) {
      for (const variable of support) if (lastUse.has(variable)) lastUse.set(variable, index);
    }
    const cube = (index: number): Bdd => manager.cube(quantified.filter((variable) => lastUse.get(variable) === index));
    let set = manager.exists(start, cube(-1));
    for (const [index, { relation }] of clusters.entries()) {
      this.halfway = set;
      set = this.simplified(manager.andExists(set, relation, cube(index)));
    }
    return set;
  }

  /** Neighbours in the schedule are joined while the relation stays small. */
  private partition(): void {
    const { manager } = this;
    const clusters: Cluster[] = [];
    const clusterOf = (relation: Bdd): Cluster => {
      const support = supportOf(manager, relation);
      return { relation, support, nextVariables: support.filter((variable) => !isCurrent(variable)) };
    };
    const single = Array.from(this.nextFunctions, ([place, next]) =>
      clusterOf(manager.iff(manager.variable(following(place)), next)),
    );
    for (const cluster of scheduled(single)) {
      const last = clusters.at(-1);
      const mayJoin = last && manager.nodesOf([last.relation, cluster.relation]).length <= CLUSTER_NODES;
      const joined = mayJoin ? manager.and(last.relation, cluster.relation) : undefined;
      if (joined !== undefined && manager.nodesOf([joined]).length <= CLUSTER_NODES) {
        clusters[clusters.length - 1] = clusterOf(joined);
      } else clusters.push(cluster);
    }
    this.clusters = clusters;
  }
}

/** Greedily takes the part that brings in the fewest new variables and is the last to need the most. */
function scheduled(parts: readonly Cluster[]): Cluster[] {
  const readers = new Map<number, number>();
  for (const variable of parts.flatMap(({ support }) => support))
    readers.set(variable, (readers.get(variable) ?? 0) + 1);
  const seen = new Set<number>();
  const gain = ({ support }: Cluster): number =>
    support.reduce((sum, variable) => sum + Number(readers.get(variable) === 1) - Number(!seen.has(variable)), 0);
  const left = new Set(parts);
  return parts.map(() => {
    const [best] = Array.from(left, (part) => [part, gain(part)] as const).reduce((a, b) => (b[1] >= a[1] ? b : a));
    left.delete(best);
    for (const variable of best.support) {
      seen.add(variable);
      readers.set(variable, (readers.get(variable) ?? 0) - 1);
    }
    return best;
  });
}
