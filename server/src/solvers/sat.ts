import { Cadical, createModule } from 'cadical-wasm';
import { assetPath } from '../base/assets.ts';
import type { Budget } from '../base/budget.ts';

const cadical = await createModule({ locateFile: () => assetPath('cadical.wasm') });

export type SatStatus = 'sat' | 'unsat' | 'unknown';

/** These apply to one call. Reaching a limit gives `unknown`. */
export interface SolveOptions {
  readonly budget?: Budget;
  readonly conflicts?: number;
  /** One more clause, for this call only. */
  readonly clause?: readonly number[];
}

/** Incremental SAT. A literal is a variable, or its negative. Call `dispose`: the memory is WebAssembly's. */
export class Sat {
  private readonly solver: Cadical = new Cadical(cadical, { quiet: true, factor: false, lucky: false });
  private variables = 0;
  private status: SatStatus = 'unknown';
  private budget: Budget | undefined;
  private pollsBudget = false;

  newVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.status = 'unknown';
    this.solver.addClause(literals);
  }

  /** The value to try first. */
  prefer(literal: number): void {
    this.solver.phase(literal);
  }

  solve(assumptions: readonly number[] = [], options: SolveOptions = {}): SatStatus {
    this.status = 'unknown';
    this.budget = options.budget;
    if (this.budget?.isSpent) return 'unknown';
    if (this.budget && !this.pollsBudget) {
      this.pollsBudget = true;
      this.solver.setTerminate(() => this.budget?.isSpent === true);
    }
    if (options.clause) this.solver.constrain(options.clause);
    const result = this.solver.solve({ assumptions, conflicts: options.conflicts });
    this.status = result === 'satisfiable' ? 'sat' : result === 'unsatisfiable' ? 'unsat' : 'unknown';
    return this.status;
  }

  /** After `sat`, and before the next clause is added. A variable that no clause mentions is false. */
  value(literal: number): boolean {
    this.expect('sat');
    return this.solver.value(Math.abs(literal)) === literal > 0;
  }

  /** After `unsat`: whether the refutation used this assumption. */
  failed(assumption: number): boolean {
    this.expect('unsat');
    return this.solver.failed(assumption);
  }

  dispose(): void {
    this.solver.dispose();
  }

  /** CaDiCaL aborts on a call in the wrong state, which would take every other solver with it. */
  private expect(status: SatStatus): void {
    if (this.status !== status) throw new Error(`The solver holds no "${status}" result`);
  }
}
