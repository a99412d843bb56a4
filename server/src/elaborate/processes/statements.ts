import type * as ast from '../../syntax/ast/index.ts';
import { assigned, condition } from '../expressions/operand.ts';
import { wholeVariable } from '../expressions/targets.ts';
import { invalid, Problem, unsupported } from '../problems.ts';
import { high, low } from '../values/constants.ts';
import type { Term } from '../values/terms.ts';
import { assign, type ProcessContext, store } from './assignments.ts';
import { executeBlock } from './blocks.ts';
import { executeCall, resultName } from './calls.ts';
import { executeCase } from './cases.ts';
import type { Branch, Execution } from './execution.ts';
import { executeLoop } from './loops.ts';
import { hasNoEffects } from './system-tasks.ts';

/** Where values are computed rather than built, an X takes the `else`, as Verilog says. In hardware it may go either way. */
export function decided(run: Execution, test: Term): Term {
  const computes = run.mode === 'initial' || run.mode === 'expression';
  return computes && test.op === 'constant' && test.unknown !== 0n ? low : test;
}

/** `unique` and `priority` promise that some branch is taken. */
export const promisesMatch = (run: Execution, qualifier: ast.Qualifier | undefined): boolean =>
  run.mode === 'combinational' && (qualifier === 'unique' || qualifier === 'priority');

function executeIf(context: ProcessContext, statement: ast.IfStatement, inherited?: ast.Qualifier): void {
  const { whenTrue, whenFalse, span } = statement;
  const qualifier = statement.qualifier ?? inherited;
  const taken: Branch = {
    condition: decided(context.run, condition(context, statement.condition)),
    place: { span: whenTrue.span, message: 'this branch does not assign it' },
    run: () => execute(context, whenTrue),
  };
  const skipped: Branch = {
    condition: high,
    place: whenFalse
      ? { span: whenFalse.span, message: 'this `else` branch does not assign it' }
      : {
          span: { ...span, end: Math.max(span.start, statement.condition.span.end + 1) },
          message: 'this `if` has no `else`',
        },
    isDontCare: !whenFalse && promisesMatch(context.run, qualifier),
    run: () => {
      if (whenFalse?.kind === 'if') executeIf(context, whenFalse, qualifier);
      else if (whenFalse) execute(context, whenFalse);
    },
  };
  context.run.choose([taken, skipped]);
}

/** Synthesis ignores a delay in a process that an event control starts, and so does Weft. */
function checkTiming(run: Execution, control: ast.TimingControl): void {
  if (control.kind !== 'delay') throw unsupported(control.span, 'waiting for an event inside a process');
  const isZero = control.amount.kind === 'number' && Number(control.amount.digits) === 0;
  if (run.mode === 'initial' && !isZero) throw unsupported(control.span, 'a delay in an `initial` block');
}

/** An assignment to a variable such as a `string`, which no modelled logic can read, leaves the rest of its process alone. */
function isForDisplay({ scope }: ProcessContext, { target, value }: ast.Assignment): boolean {
  if (target.kind !== 'name' || target.scope) return false;
  try {
    scope.lookup(target.name, target.span);
    return false;
  } catch (error) {
    if (!(error instanceof Problem && error.isUnsupported && hasNoEffects(value))) throw error;
    scope.builder.report(error.diagnostic);
    return true;
  }
}

function executeReturn(context: ProcessContext, { value, span }: ast.ReturnStatement): void {
  const result = context.scope.lookup(resultName, span);
  if (value && result?.kind !== 'variable') throw invalid(span, 'Only a function that is not void can return a value.');
  if (value && result?.kind === 'variable') {
    store(context.run, wholeVariable(result.variable, span), assigned(context, value, result.variable.type), true);
  }
  if (!context.run.jump('return', span)) throw invalid(span, '`return` has to be in a function or a task.');
}

function dispatch(context: ProcessContext, statement: ast.Statement): void {
  const { scope, run } = context;
  const { span } = statement;
  switch (statement.kind) {
    case 'empty':
      break;
    case 'block':
      executeBlock(context, statement);
      break;
    case 'assign':
      if (statement.timing) checkTiming(run, statement.timing);
      if (!isForDisplay(context, statement)) assign(context, statement, statement.isBlocking);
      break;
    case 'if':
      executeIf(context, statement);
      break;
    case 'case':
      executeCase(context, statement);
      break;
    case 'timed':
      checkTiming(run, statement.control);
      execute(context, statement.body);
      break;
    case 'call':
      executeCall(context, statement.call);
      break;
    case 'return':
      executeReturn(context, statement);
      break;
    case 'break':
    case 'continue':
      if (!run.jump(statement.kind, span)) throw invalid(span, `\`${statement.kind}\` has to be in a loop.`);
      break;
    case 'disable':
      if (statement.target.kind === 'name' && run.jump(`:${statement.target.name}`, span)) break;
      throw unsupported(span, '`disable` of anything but a block around it');
    case 'immediate-assertion':
    case 'concurrent-assertion':
      if (run.mode !== 'reset')
        scope.builder.assertionSites.push({ kind: 'statement', scope, statement, run: run.snapshot() });
      break;
    case 'unsupported':
      throw unsupported(span, `this ${statement.what}`);
    default:
      executeLoop(context, statement);
  }
}

/** After a mistake in a process, the statements that follow are still checked. */
export function execute(context: ProcessContext, statement: ast.Statement): void {
  const { scope, run } = context;
  scope.builder.count('statements', statement.span);
  try {
    dispatch(context, statement);
  } catch (error) {
    const goesOn = error instanceof Problem && !error.isUnsupported && error.diagnostic.code !== 'limit-exceeded';
    if (!goesOn || run.callDepth > 0) throw error;
    scope.builder.report(error.diagnostic);
    run.failure ??= error;
  }
}

export function executeAll(context: ProcessContext, statements: readonly ast.Statement[]): void {
  for (const statement of statements) {
    if (context.run.isDead) return;
    execute(context, statement);
  }
}
