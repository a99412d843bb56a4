import { remember } from '../../../base/collections.ts';
import type { Literal } from '../../../circuit/aig.ts';
import type { StateFormula } from '../../../circuit/temporal.ts';
import type { StateSpace } from '../../../engines/symbolic/state-space.ts';
import { type Bdd, ZERO } from '../../../solvers/bdd/manager.ts';

export type Formula = StateFormula<Literal>;
export type FixedPoint = Extract<Formula, { kind: 'least' | 'greatest' }>;
export type Bindings = ReadonlyMap<string, Bdd>;

/** Shared by all subformulas that read the same. */
interface Shape {
  readonly number: number;
  /** Each free variable, and whether the formula grows with it. */
  readonly free: ReadonlyMap<string, boolean>;
  /** The latest result, and the values of the free variables for which it was found. */
  latest?: { readonly values: readonly Bdd[]; readonly result: Bdd };
}

export function operandsOf<Atom>(formula: StateFormula<Atom>): StateFormula<Atom>[] {
  if ('body' in formula) return [formula.body];
  return 'left' in formula ? [formula.left, formula.right] : [];
}

/** Finds the states that satisfy a formula, among those from which a fair run starts. */
export class Evaluator {
  /** The states from which a fair run starts. Every other set lies within it. */
  readonly universe: Bdd;
  private readonly shapes = new Map<string, Shape>();
  private readonly shapeOfFormula = new Map<Formula, Shape>();

  constructor(
    readonly space: StateSpace,
    readonly fairness: readonly Literal[],
  ) {
    this.universe = this.someAlways(space.allowed);
  }

  /** Runs `work`, which may evaluate formulas, with the cached sets safe from collection. */
  run<Result>(work: () => Result): Result {
    const cached = (): Bdd[] =>
      [...this.shapes.values()].flatMap(({ latest }) => (latest ? [...latest.values, latest.result] : []));
    return this.space.holding(() => [this.universe, ...cached()], work);
  }

  statesOf(formula: Formula, bindings: Bindings): Bdd {
    const shape = this.shapeOf(formula);
    const values = Array.from(shape.free.keys(), (name) => bindings.get(name) ?? ZERO);
    if (shape.latest?.values.every((value, index) => value === values[index])) return shape.latest.result;
    const result = this.space.holding(
      () => bindings.values(),
      () => this.compute(formula, bindings, this.headStart(formula, shape, values)),
    );
    shape.latest = { values, result };
    this.space.tidy([result, ...bindings.values()]);
    return result;
  }

  /** Iterates a fixed point's body from `start` until it is stable or `isEnough`; gives the last value put in. */
  iterate(formula: FixedPoint, bindings: Bindings, start: Bdd, isEnough?: (next: Bdd) => boolean): Bdd {
    for (let value = start; ; ) {
      this.space.tidy([value, ...bindings.values()]);
      const next = this.statesOf(formula.body, new Map([...bindings, [formula.name, value]]));
      if (next === value || isEnough?.(next)) return value;
      value = next;
    }
  }

  /**
   * A fixed point resumes from its last value if its free variables have all moved in its own direction since
   * (Emerson and Lei), so that nesting costs a power only where least and greatest alternate.
   */
  private headStart(formula: Formula, { free, latest }: Shape, values: readonly Bdd[]): Bdd | undefined {
    const growing = formula.kind === 'least' || formula.kind === 'someUntil';
    if (!latest || !(growing || formula.kind === 'greatest' || formula.kind === 'someAlways')) return undefined;
    const movedAlong = [...free.values()].every((isPositive, index) => {
      const [before, now] = [latest.values[index], values[index]];
      const [smaller, larger] = isPositive === growing ? [before, now] : [now, before];
      return this.space.manager.without(smaller, larger) === ZERO;
    });
    return movedAlong ? latest.result : undefined;
  }

  private compute(formula: Formula, bindings: Bindings, headStart: Bdd | undefined): Bdd {
    const { space, universe } = this;
    const { manager } = space;
    switch (formula.kind) {
      case 'true':
        return universe;
      case 'atom':
        return manager.and(universe, space.where(formula.atom));
      case 'variable':
        return bindings.get(formula.name) ?? ZERO;
      case 'not':
        return manager.without(universe, this.statesOf(formula.body, bindings));
      case 'someNext':
        return space.predecessors(this.statesOf(formula.body, bindings), universe);
      case 'someAlways':
        return this.someAlways(manager.and(this.statesOf(formula.body, bindings), headStart ?? universe));
      case 'least':
      case 'greatest':
        return this.iterate(formula, bindings, headStart ?? (formula.kind === 'least' ? ZERO : universe));
      case 'and':
      case 'someUntil': {
        const left = this.statesOf(formula.left, bindings);
        const right = space.holding(
          () => [left],
          () => this.statesOf(formula.right, bindings),
        );
        if (formula.kind === 'and') return manager.and(left, right);
        return this.someUntil(left, manager.or(right, headStart ?? ZERO), []);
      }
    }
  }

  private someUntil(through: Bdd, target: Bdd, needed: readonly Bdd[]): Bdd {
    const { space } = this;
    const { manager } = space;
    if (target === ZERO) return ZERO;
    const among = space.simplified(through);
    let reached = space.withoutInputs(target);
    for (let frontier = reached; frontier !== ZERO; ) {
      space.tidy([through, among, target, reached, frontier, ...needed]);
      frontier = manager.without(space.latchesBefore(reached, among), reached);
      reached = manager.or(reached, frontier);
    }
    return manager.or(target, space.predecessors(reached, through));
  }

  /** The states from which a run stays in the set and meets each fairness condition again and again. */
  private someAlways(states: Bdd): Bdd {
    const { space } = this;
    const { manager } = space;
    for (let kept = states; ; ) {
      const before = kept;
      space.tidy([kept]);
      kept = space.predecessors(kept, kept);
      for (const condition of this.fairness) {
        const leadsThere = this.someUntil(kept, manager.and(kept, space.where(condition)), [before]);
        kept = space.predecessors(leadsThere, kept);
      }
      if (kept === before) return kept;
    }
  }

  private shapeOf(formula: Formula): Shape {
    return remember(this.shapeOfFormula, formula, () => {
      const operands = operandsOf(formula).map((operand) => this.shapeOf(operand));
      const label = 'name' in formula ? formula.name : 'atom' in formula ? formula.atom : '';
      const key = [formula.kind, label, ...operands.map((operand) => operand.number)].join(' ');
      const free = new Map(operands.flatMap((operand) => [...operand.free]));
      if (formula.kind === 'variable') free.set(formula.name, true);
      else if (formula.kind === 'not') for (const [name, isPositive] of free) free.set(name, !isPositive);
      else if ('name' in formula) free.delete(formula.name);
      return remember(this.shapes, key, () => ({ number: this.shapes.size, free }));
    });
  }
}
