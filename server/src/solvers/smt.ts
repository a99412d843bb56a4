// Z3, for linear arithmetic. It takes over half a second to load, so import this file only when it is needed.
import { createRequire } from 'node:module';
import type { Z3_ast, Z3_context, Z3_solver, Z3LowLevel } from 'z3-solver';
import { init } from 'z3-solver/build/low-level/index.js';
import { assetPath } from '../base/assets.ts';
import type { Budget } from '../base/budget.ts';
import { remember } from '../base/collections.ts';

export type SmtAnswer =
  | { readonly status: 'sat'; readonly values: boolean[] }
  | { readonly status: 'unsat'; readonly core: ReadonlySet<string> }
  | { readonly status: 'unknown' };

/** A Boolean constant of the problem, and the value to assume for it. */
export type SmtAssumption = readonly [name: string, value: boolean];

interface Threads {
  readonly unusedWorkers: { unref(): void }[];
  readonly runningWorkers: { unref(): void }[];
}

const [Z3_FALSE, Z3_TRUE] = [-1, 1];
const LONGEST_TIMEOUT = 2 ** 31 - 1;

// Z3's threads start from the file that holds its loader, so that file stays outside the bundle.
const loader: unknown = createRequire(import.meta.url)(assetPath('z3-built.cjs'));
const { Z3, em }: Z3LowLevel & { em: { PThread: Threads } } = await init(loader, {
  locateFile: () => assetPath('z3-built.wasm'),
});

/** Z3 answers one question at a time, and must not be touched while it works on one. */
let latest: Promise<unknown> = Promise.resolve();

function inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const turn = latest.then(work);
  latest = turn.catch(() => undefined);
  return turn;
}

/** An incremental solver that reads SMT-LIB. Call `dispose`: the memory is WebAssembly's. */
export class Smt {
  private session: { readonly context: Z3_context; readonly solver: Z3_solver } | undefined;
  private unread: string[] = [];
  private readonly constants: Map<string, Z3_ast> = new Map();

  /** Declarations and assertions. */
  add(commands: string): void {
    this.unread.push(commands);
  }

  /** If the assumptions can hold, the answer gives the values of the Boolean constants in `read`. */
  check(assumptions: readonly SmtAssumption[], read: readonly string[], budget: Budget): Promise<SmtAnswer> {
    return inTurn(async (): Promise<SmtAnswer> => {
      if (budget.isSpent) return { status: 'unknown' };
      this.session ??= open(budget);
      const { context, solver } = this.session;
      // One command list at a time, since the text travels on WebAssembly's small stack.
      for (const commands of inChunks(this.unread.splice(0))) {
        Z3.solver_from_string(context, solver, commands);
        const code = Z3.get_error_code(context);
        if (code !== 0) throw new Error(`Z3 rejected its input: ${Z3.get_error_msg(context, code)}`);
      }
      const literals = assumptions.map(([name, value]) => {
        const constant = this.constant(context, name);
        return value ? constant : Z3.mk_not(context, constant);
      });
      const status: number = await Z3.solver_check_assumptions(context, solver, literals);
      // Idle threads would keep the process alive.
      for (const thread of [...em.PThread.unusedWorkers, ...em.PThread.runningWorkers]) thread.unref();
      if (status === Z3_TRUE) return { status: 'sat', values: this.readModel(context, solver, read) };
      if (status !== Z3_FALSE) return { status: 'unknown' };
      const core = Z3.solver_get_unsat_core(context, solver);
      Z3.ast_vector_inc_ref(context, core);
      const size = Z3.ast_vector_size(context, core);
      const members = new Set(Array.from({ length: size }, (_, index) => Z3.ast_vector_get(context, core, index)));
      Z3.ast_vector_dec_ref(context, core);
      const names = assumptions.filter((_, index) => members.has(literals[index])).map(([name]) => name);
      return { status: 'unsat', core: new Set(names) };
    });
  }

  dispose(): void {
    void inTurn(() => {
      if (!this.session) return;
      Z3.solver_dec_ref(this.session.context, this.session.solver);
      Z3.del_context(this.session.context);
      this.session = undefined;
    });
  }

  private constant(context: Z3_context, name: string): Z3_ast {
    return remember(this.constants, name, () =>
      Z3.mk_const(context, Z3.mk_string_symbol(context, name), Z3.mk_bool_sort(context)),
    );
  }

  private readModel(context: Z3_context, solver: Z3_solver, names: readonly string[]): boolean[] {
    const model = Z3.solver_get_model(context, solver);
    Z3.model_inc_ref(context, model);
    const values = names.map((name) => {
      const value = Z3.model_eval(context, model, this.constant(context, name), true);
      return value !== null && Z3.get_bool_value(context, value) === Z3_TRUE;
    });
    Z3.model_dec_ref(context, model);
    return values;
  }
}

function open(budget: Budget): { context: Z3_context; solver: Z3_solver } {
  const config = Z3.mk_config();
  Z3.set_param_value(config, 'timeout', String(Math.min(LONGEST_TIMEOUT, Math.ceil(budget.secondsLeft * 1000) + 1)));
  const context = Z3.mk_context(config);
  Z3.del_config(config);
  const solver = Z3.mk_simple_solver(context);
  Z3.solver_inc_ref(context, solver);
  return { context, solver };
}

function inChunks(commands: readonly string[]): string[] {
  const chunks = [''];
  for (const command of commands) {
    if (chunks[chunks.length - 1].length > 100_000) chunks.push('');
    chunks[chunks.length - 1] += `${command}\n`;
  }
  return chunks;
}
