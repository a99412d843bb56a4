import type { Trace } from '../../../circuit/system.ts';
import type { State } from '../../../engines/symbolic/state-space.ts';
import { type Bdd, ZERO } from '../../../solvers/bdd/manager.ts';
import { type Bindings, type Evaluator, type FixedPoint, type Formula, operandsOf } from './evaluator.ts';

/** Beyond this a greatest fixed point is not unfolded further in search of a loop. */
const MOST_UNFOLDED_STEPS = 2000;

interface Scope {
  readonly bindings: Bindings;
  readonly binders: ReadonlyMap<string, { readonly formula: FixedPoint; readonly scope: Scope }>;
}

/** What remains to be shown of the path's last state. */
interface Task {
  readonly formula: Formula;
  readonly value: boolean;
  readonly scope: Scope;
}

/**
 * A run from `start` that shows why the formula is false there. It ends where the rest of the reason speaks of all
 * runs, as in the state from which `AG EF p` can no longer reach `p`.
 */
export function counterexample(evaluator: Evaluator, formula: Formula, start: State): Trace {
  const walk = new Walk(evaluator, start);
  evaluator.space.holding(
    () => walk.used,
    () => {
      let task: Task | undefined = { formula, value: false, scope: { bindings: new Map(), binders: new Map() } };
      while (task) task = walk.explain(task);
    },
  );
  return evaluator.space.traceOf(walk.path, walk.loopStart);
}

/** Whether showing that the formula has this value can take a step. */
function needsRun(formula: Formula, value: boolean): boolean {
  if (formula.kind.startsWith('some')) return value;
  if (formula.kind === 'variable') return true;
  return operandsOf(formula).some((operand) => needsRun(operand, value !== (formula.kind === 'not')));
}

class Walk {
  readonly path: State[];
  loopStart: number | undefined;
  readonly used = new Set<Bdd>();
  /** For each greatest fixed point, the steps at which it was unfolded. */
  private readonly unfoldings = new Map<FixedPoint, Map<string, number>>();

  constructor(
    private readonly evaluator: Evaluator,
    start: State,
  ) {
    this.path = [start];
  }

  explain(task: Task): Task | undefined {
    const { formula, value, scope } = task;
    const { space } = this.evaluator;
    if (!needsRun(formula, value)) return undefined;
    switch (formula.kind) {
      case 'not':
        return { formula: formula.body, value: !value, scope };
      case 'and': {
        const reasons = operandsOf(formula).filter(
          (operand) => space.contains(this.statesOf(operand, scope), this.last) === value,
        );
        // All parts of a true conjunction are reasons, but one reason is enough for a false one.
        const reason = reasons.find((operand) => needsRun(operand, value) === value) ?? reasons[0];
        return { formula: reason, value, scope };
      }
      case 'someNext':
        this.stepInto(this.statesOf(formula.body, scope));
        return { formula: formula.body, value, scope };
      case 'someUntil':
        this.goTo(this.statesOf(formula.right, scope), this.statesOf(formula.left, scope));
        return { formula: formula.right, value, scope };
      case 'someAlways':
        this.loopWithin(this.statesOf(formula, scope));
        return undefined;
      case 'variable': {
        const binder = scope.binders.get(formula.name);
        return binder && { ...binder, value };
      }
      case 'least':
      case 'greatest':
        return this.unfold(formula, value, scope);
      default:
        return undefined;
    }
  }

  private get last(): State {
    return this.path[this.path.length - 1];
  }

  private statesOf(formula: Formula, scope: Scope): Bdd {
    const states = this.evaluator.statesOf(formula, scope.bindings);
    this.used.add(states);
    return states;
  }

  private unfold(formula: FixedPoint, value: boolean, scope: Scope): Task | undefined {
    const { evaluator } = this;
    let meaning: Bdd;
    if ((formula.kind === 'least') === value) {
      // The approximation just before the one that settles this state: each unfolding comes nearer to the reason.
      const settles = (next: Bdd): boolean => evaluator.space.contains(next, this.last) === value;
      meaning = evaluator.iterate(formula, scope.bindings, value ? ZERO : evaluator.universe, settles);
      this.used.add(meaning);
    } else {
      const visits = this.unfoldings.get(formula) ?? new Map<string, number>();
      const visit = [...scope.bindings.values(), ...this.last].join();
      const earlier = visits.get(visit);
      if (earlier !== undefined && earlier < this.path.length - 1) this.closeLoop(earlier);
      if (earlier !== undefined || this.path.length > MOST_UNFOLDED_STEPS) return undefined;
      this.unfoldings.set(formula, visits.set(visit, this.path.length - 1));
      meaning = this.statesOf(formula, scope);
    }
    const bindings = new Map([...scope.bindings, [formula.name, meaning]]);
    const binders = new Map([...scope.binders, [formula.name, { formula, scope }]]);
    return { formula: formula.body, value, scope: { bindings, binders } };
  }

  private stepInto(states: Bdd): void {
    const { space } = this.evaluator;
    this.path.push(space.pick(space.successorsIn(this.last, states)));
  }

  /** Takes a shortest way to the target, if there is one. */
  private goTo(target: Bdd, through: Bdd): boolean {
    const { space } = this.evaluator;
    const rings = [target];
    for (let outer = target; !space.contains(outer, this.last); rings.push(outer)) {
      space.tidy(rings);
      const wider = space.manager.or(outer, space.predecessors(outer, through));
      if (wider === outer) return false;
      outer = wider;
    }
    for (const ring of rings.slice(0, -1).reverse()) this.stepInto(ring);
    return true;
  }

  /** A lap that cannot return has left a component for a lower one, so some lap closes. */
  private loopWithin(states: Bdd): void {
    const { space, fairness } = this.evaluator;
    for (;;) {
      const lapStart = this.path.length - 1;
      for (const condition of fairness) this.goTo(space.manager.and(states, space.where(condition)), states);
      if (this.path.length - 1 === lapStart) this.stepInto(states);
      if (this.goTo(space.only(this.path[lapStart]), states)) {
        this.closeLoop(lapStart);
        return;
      }
    }
  }

  private closeLoop(start: number): void {
    this.path.pop();
    this.loopStart = start;
  }
}
