import type { Budget } from '../../base/budget.ts';
import { TRUE } from '../../circuit/aig.ts';
import { rootsOf } from '../../circuit/simulator.ts';
import type { LivenessQuestion, Trace, TransitionSystem } from '../../circuit/system.ts';
import { type Bdd, BddLimitError, BddManager, ZERO } from '../../solvers/bdd/manager.ts';
import { type Batch, HOLDS, type Work } from '../engine.ts';
import { type State, StateSpace } from './state-space.ts';
import { candidateOrders, inBitSlices } from './variable-order.ts';

/** One operation cannot be interrupted, so the limit grows from a small one, with a better order each time. */
const NODE_LIMITS = [1 << 17, 1 << 19, 1 << 21, 1 << 22];
const SIFTING_SECONDS_PER_NODE = 4e-6;
const MOST_VARIABLES = 600;

/** Breadth-first search over sets of states, for one order of the variables. */
class Exploration {
  private readonly manager: BddManager;
  /** Sets that garbage collection must spare. */
  private readonly held: Bdd[][] = [];

  constructor(
    private readonly space: StateSpace,
    private readonly batch: Batch,
  ) {
    this.manager = space.manager;
  }

  *run(): Work<void> {
    const { batch, manager, space } = this;
    const rings = [space.initial];
    const reached = [space.initial];
    this.held.push(rings, reached);
    do {
      for (const index of batch.open()) {
        const question = batch.questions[index];
        const bad = question.kind === 'safety' ? manager.and(rings[rings.length - 1], space.where(question.bad)) : ZERO;
        if (bad !== ZERO)
          batch.settle(index, { status: 'fails', trace: space.traceOf(this.pathThrough(rings, bad), undefined) });
      }
      yield;
      if (batch.open().length === 0) return;
    } while (this.grow(rings, reached, space.allowed));

    for (const index of batch.open()) if (batch.questions[index].kind === 'safety') batch.settle(index, HOLDS);
    for (const [index, question] of batch.questions.entries()) {
      if (question.kind === 'safety' || !batch.open().includes(index)) continue;
      const trace = yield* this.findLasso(question, rings, reached[0]);
      batch.settle(index, trace ? { status: 'fails', trace } : HOLDS);
    }
  }

  private tidy(...needed: Bdd[]): void {
    this.space.holding(
      () => this.held.flat(),
      () => this.space.tidy(needed),
    );
  }

  /** Adds the ring of new successors within a set. False if there are none. */
  private grow(rings: Bdd[], reached: Bdd[], within: Bdd): boolean {
    const { manager, space } = this;
    this.tidy(within, reached[0]);
    const ring = manager.without(manager.and(space.latchesAfter(rings[rings.length - 1]), within), reached[0]);
    if (ring === ZERO) return false;
    reached[0] = manager.or(reached[0], ring);
    rings.push(ring);
    return true;
  }

  /** One state of each ring, ending in `target`, which is a part of the last. */
  private pathThrough(rings: readonly Bdd[], target: Bdd): State[] {
    const { space } = this;
    const path = [space.pick(target)];
    for (let ring = rings.length - 2; ring >= 0; ring--) {
      path.push(space.pick(space.predecessors(space.only(path[path.length - 1]), rings[ring])));
    }
    return path.reverse();
  }

  /** Emerson and Lei: the stuck states from which every fairness condition can be met again and again. */
  private *fairStates({ stuck, fairness }: LivenessQuestion, reached: Bdd): Work<Bdd> {
    const { manager, space } = this;
    let fair = manager.and(reached, space.where(stuck));
    for (let before = ZERO; before !== fair; ) {
      before = fair;
      for (const condition of fairness.length > 0 ? fairness : [TRUE]) {
        let leading = ZERO;
        for (let frontier = manager.and(fair, space.where(condition)); frontier !== ZERO; yield) {
          this.tidy(before, fair, leading, frontier);
          frontier = manager.without(space.predecessors(frontier, fair), leading);
          leading = manager.or(leading, frontier);
        }
        fair = leading;
      }
    }
    return fair;
  }

  /** A shortest path of at least one step, without its start. */
  private *pathFrom(start: State, target: Bdd, within: Bdd): Work<State[] | undefined> {
    const { manager, space } = this;
    const rings = [space.successorsIn(start, within)];
    const reached = [rings[0]];
    this.held.push(rings, reached, [target]);
    try {
      do {
        const found = manager.and(rings[rings.length - 1], target);
        if (found !== ZERO) return this.pathThrough(rings, found);
        yield;
      } while (this.grow(rings, reached, within));
      return undefined;
    } finally {
      this.held.length -= 3;
    }
  }

  private *findLasso(question: LivenessQuestion, rings: readonly Bdd[], reached: Bdd): Work<Trace | undefined> {
    const { manager, space } = this;
    const fair = yield* this.fairStates(question, reached);
    if (fair === ZERO) return undefined;
    const nearest = rings.findIndex((ring) => manager.and(ring, fair) !== ZERO);
    let path = this.pathThrough(rings.slice(0, nearest + 1), manager.and(rings[nearest], fair));
    // A tour that cannot return to its start has left that component for good, so some tour closes.
    for (;;) {
      const loopStart = path.length - 1;
      for (const condition of question.fairness) {
        if (path.slice(loopStart).some((state) => space.contains(space.where(condition), state))) continue;
        path = path.concat((yield* this.pathFrom(path[path.length - 1], space.where(condition), fair)) ?? []);
      }
      const last = path[path.length - 1];
      const back = yield* this.pathFrom(last, space.only(path[loopStart]), fair);
      if (back) return space.traceOf(path.concat(back.slice(0, -1)), loopStart);
      path.push(space.pick(space.successorsIn(last, fair)));
    }
  }
}

/** Reachability and fair cycles on decision diagrams. It decides small, dense control logic on which IC3 is slow. */
export function* symbolicSearch(
  system: TransitionSystem,
  batch: Batch,
  budget: Budget,
  nodeLimits: readonly number[] = NODE_LIMITS,
): Work<void> {
  const roots = [...new Set(batch.questions.flatMap((question) => rootsOf(system, question)))];
  if (system.aig.leaves(roots, 'sequential').length > MOST_VARIABLES) return;
  const clustered = candidateOrders(system.aig, roots).at(-1) ?? [];
  let order = inBitSlices(clustered, system.hints) ?? clustered;
  for (const nodeLimit of nodeLimits) {
    const space = new StateSpace(new BddManager({ nodeLimit, budget }), system, order);
    try {
      space.build([TRUE, ...roots]);
      return yield* new Exploration(space, batch).run();
    } catch (error) {
      if (!(error instanceof BddLimitError)) throw error;
    }
    yield;
    order = space.betterOrder(budget.share(0.1).atMost(nodeLimit * SIFTING_SECONDS_PER_NODE));
    yield;
  }
}
