import type { Budget } from '../base/budget.ts';
import { type Aig, isNegated, type Literal, nodeOf, TRUE } from '../circuit/aig.ts';
import { CircuitSolver } from './circuit-solver.ts';
import type { SatStatus } from './sat.ts';
import { tryAllValues } from './truth-table.ts';

/** The values of the signals in one cycle. */
export type Valuation = (literal: Literal) => boolean;

const MOST_CONFLICTS = 20_000;
/** A new solver costs about as much as carrying this many stale gates through a few queries. */
const STALE_GATES = 400;

function valuationOf(aig: Aig, highLeaves: ReadonlySet<number>): Valuation {
  const known = new Map<number, boolean>();
  const at = (literal: Literal): boolean | undefined => {
    const node = nodeOf(literal);
    const value = aig.isAnd(node) ? known.get(node) : highLeaves.has(node);
    return value === undefined ? undefined : value !== isNegated(literal);
  };
  return (literal) => {
    const pending = at(literal) === undefined ? [nodeOf(literal)] : [];
    for (let node = pending.at(-1); node !== undefined; node = pending.at(-1)) {
      const left = at(aig.left(node));
      const right = left && at(aig.right(node));
      if (right === undefined) pending.push(nodeOf(left === undefined ? aig.left(node) : aig.right(node)));
      else {
        known.set(node, right);
        pending.pop();
      }
    }
    return at(literal) === true;
  };
}

/** Many small questions about one large graph. Nothing is asserted, so the solver can be replaced at any time. */
export class LocalSolver {
  /** Whether some question was given up. */
  gaveUp = false;
  private current: CircuitSolver | undefined;
  private gates = 0;
  private place: { readonly key: unknown; gates: number } = { key: undefined, gates: 0 };
  /** The last answer, if it did not take the SAT solver. */
  private tried: { readonly value?: Valuation; readonly core?: readonly Literal[] } = {};

  constructor(
    readonly aig: Aig,
    readonly budget: Budget,
  ) {}

  /** Says that the next questions are about the place `key`, which has about so many gates. */
  moveTo(key: unknown, gates: number): void {
    if (key === this.place.key) return;
    this.place = { key, gates };
    if (this.gates > STALE_GATES) this.dispose();
  }

  /** Can all of `assumptions` be true, and one of `clause`? */
  solve(assumptions: readonly Literal[], clause?: readonly Literal[]): SatStatus {
    const status = this.budget.isSpent ? 'unknown' : this.decide(assumptions, clause);
    this.gaveUp ||= status === 'unknown';
    return status;
  }

  /** After `sat`. */
  readonly value: Valuation = (literal) => this.tried.value?.(literal) ?? this.solver.value(literal);

  /** After `unsat`: assumptions that are enough for it. */
  core(): readonly Literal[] {
    return this.tried.core ?? this.solver.core();
  }

  dispose(): void {
    this.current?.dispose();
    this.current = undefined;
    this.gates = 0;
  }

  private decide(assumptions: readonly Literal[], clause: readonly Literal[] | undefined): SatStatus {
    const outcome = tryAllValues(this.aig, assumptions, clause ?? [TRUE]);
    if (outcome !== 'too large') {
      this.tried = outcome === 'unsat' ? { core: assumptions } : { value: valuationOf(this.aig, outcome) };
      return outcome === 'unsat' ? 'unsat' : 'sat';
    }
    this.tried = {};
    this.gates += this.place.gates;
    this.place.gates = 0;
    return this.solver.solve(assumptions, { clause, conflicts: MOST_CONFLICTS, budget: this.budget });
  }

  private get solver(): CircuitSolver {
    this.current ??= new CircuitSolver(this.aig);
    return this.current;
  }
}
