import type * as ast from '../../syntax/ast/index.ts';
import { resolveType } from '../data-types.ts';
import { analyse } from '../expressions/analyse.ts';
import { condition, selfValue, simple } from '../expressions/operand.ts';
import { binaryOperand } from '../expressions/operators.ts';
import { Forecast } from '../forecast.ts';
import { checkLimit, invalid, unsupported } from '../problems.ts';
import { constant, high, low, truth } from '../values/constants.ts';
import { not } from '../values/operations.ts';
import { isOne, type Term } from '../values/terms.ts';
import { type ArrayType, asArray, integerType, intType, lengthOf, type Type } from '../values/types.ts';
import { Variable } from '../values/variables.ts';
import type { ProcessContext } from './assignments.ts';
import { enterDeclarations, scopeOfStatement, variableNamed } from './blocks.ts';
import { execute, executeAll } from './statements.ts';

type Loop = ast.ForStatement | ast.ForeachStatement | ast.WhileStatement | ast.RepeatStatement | ast.ForeverStatement;

/** A loop whose test depends on signals is unrolled until constants end it, and given up after this many tests. */
const mostUndecidedTests = 1024;

function unroll(context: ProcessContext, loop: Loop, test: (iteration: number) => Term, step?: () => void): void {
  const { run } = context;
  const { span, body } = loop;
  const place = { span, message: 'this loop may end before it is assigned' };
  const runBody = (): void => execute(context, body);
  let undecided = 0;
  run.withTarget(['break'], span, () => {
    for (let iteration = 0; !run.failure; iteration++) {
      checkLimit('iterations', iteration, span);
      const goesOn = test(iteration);
      if (goesOn.op === 'constant' && !isOne(goesOn)) return;
      if (goesOn.op !== 'constant') {
        const leave = { condition: not(goesOn), place, run: () => run.jump('break', span) };
        run.choose([leave, { condition: high, place, run: () => {} }]);
      }
      const before = run.exitCount;
      run.withTarget(['continue'], span, runBody);
      if (run.isDead) return;
      const isOpenEnded =
        goesOn.op !== 'constant' || (loop.kind !== 'for' && loop.kind !== 'foreach' && run.exitCount > before);
      if (isOpenEnded && ++undecided > mostUndecidedTests) throw unsupported(span, 'a loop that no constant bounds');
      if (loop.kind === 'forever' && iteration > 64 * mostUndecidedTests)
        throw unsupported(span, 'a loop that does not end');
      step?.();
    }
  });
}

function executeFor({ scope: outer, run }: ProcessContext, loop: ast.ForStatement): void {
  const scope =
    loop.declarations.length === 0
      ? outer
      : scopeOfStatement(outer, loop, () => {
          const inner = outer.child([]);
          for (const { name, type } of loop.declarations) {
            const variable = new Variable(name.name, name.span, resolveType({ scope: outer }, type), {
              isAutomatic: true,
            });
            inner.define(name.name, { kind: 'variable', variable });
          }
          return inner;
        });
  const context = { scope, run };
  const counters = enterDeclarations(context, loop.declarations);
  executeAll(context, loop.initial);
  const forecast = new Forecast('iterations', loop.condition, loop.body);
  const test = (iteration: number): Term => {
    forecast.check(context, iteration, loop.span);
    return loop.condition ? condition(context, loop.condition) : high;
  };
  unroll(context, loop, test, () => executeAll(context, loop.step));
  for (const variable of counters) run.forget(variable);
}

function executeForeach({ scope: outer, run }: ProcessContext, loop: ast.ForeachStatement): void {
  const counted: { name: ast.Identifier; array: ArrayType }[] = [];
  let type: Type = analyse({ scope: outer, run }, loop.array).type;
  for (const name of loop.variables) {
    const array: ArrayType | undefined = type.kind === 'bit' ? undefined : asArray(type);
    if (!array) throw invalid(name?.span ?? loop.span, 'There are more loop variables than dimensions.');
    if (name) counted.push({ name, array });
    type = array.element;
  }
  const scope = scopeOfStatement(outer, loop, () => {
    const inner = outer.child([]);
    for (const { name } of counted) {
      inner.define(name.name, {
        kind: 'variable',
        variable: new Variable(name.name, name.span, intType, { isAutomatic: true }),
      });
    }
    return inner;
  });
  const counters = counted.map(({ name }) => variableNamed(scope, name));
  const total = counted.reduce((product, { array }) => product * lengthOf(array), 1);
  unroll({ scope, run }, loop, (iteration) => {
    let rest = iteration;
    for (let at = counted.length - 1; at >= 0; at--) {
      const { array, name } = counted[at];
      const position = rest % lengthOf(array);
      const value = constant(32, array.left > array.right ? array.left - position : array.left + position);
      run.write(counters[at].cell(), { offset: 0, value, enable: high, span: name.span }, true);
      rest = Math.floor(rest / lengthOf(array));
    }
    return truth(iteration < total);
  });
  for (const variable of counters) run.forget(variable);
}

export function executeLoop(context: ProcessContext, loop: Loop): void {
  if (loop.kind === 'for') executeFor(context, loop);
  else if (loop.kind === 'foreach') executeForeach(context, loop);
  else if (loop.kind === 'forever') unroll(context, loop, () => high);
  else if (loop.kind === 'repeat') {
    const operand = analyse(context, loop.count);
    const value = selfValue(operand);
    const count = simple(operand.type, () => value);
    const isBelow = (iteration: number): Term =>
      selfValue(
        binaryOperand(
          context,
          '<',
          simple(integerType, () => constant(32, iteration)),
          count,
          loop.span,
        ),
      );
    unroll(context, loop, (iteration) => (value.op === 'constant' && value.unknown !== 0n ? low : isBelow(iteration)));
  } else {
    unroll(context, loop, (iteration) =>
      iteration === 0 && loop.kind === 'do-while' ? high : condition(context, loop.condition),
    );
  }
}
