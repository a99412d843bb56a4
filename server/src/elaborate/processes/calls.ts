import { remember } from '../../base/collections.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import { matchArguments, raise } from '../arguments.ts';
import { resolveType } from '../data-types.ts';
import { analyse } from '../expressions/analyse.ts';
import { letOperand } from '../expressions/let.ts';
import { methodOperand } from '../expressions/methods.ts';
import { resolve, unknownName } from '../expressions/names.ts';
import { assigned, convert, type Operand, selfValue, simple } from '../expressions/operand.ts';
import { systemFunction } from '../expressions/system-functions.ts';
import { type Target, targetOf, wholeVariable } from '../expressions/targets.ts';
import { checkLimit, invalid, Problem, unsupported } from '../problems.ts';
import type { Binding, Context, Scope } from '../scope.ts';
import { nodesIn, type SyntaxNode } from '../syntax-search.ts';
import { high } from '../values/constants.ts';
import { both } from '../values/operations.ts';
import { nothing, type Term } from '../values/terms.ts';
import { describeType, stringType, type Type } from '../values/types.ts';
import { Variable } from '../values/variables.ts';
import { type ProcessContext, readTarget, store } from './assignments.ts';
import { enterDeclarations, variableNamed } from './blocks.ts';
import { Execution } from './execution.ts';
import { executeAll } from './statements.ts';
import { executeSystemTask } from './system-tasks.ts';

/** Under this name, which no identifier can have, a function's scope holds the variable that `return` assigns. */
export const resultName = ' result';

type Subroutine = Extract<Binding, { kind: 'subroutine' }>;

const scopeItems = new WeakMap<ast.SubroutineDeclaration, readonly ast.Item[]>();

function calleeBinding(context: Context, callee: ast.Expression): Binding | undefined {
  const resolved = resolve(context, callee);
  if (resolved?.path.length || resolved?.levels) throw unsupported(callee.span, 'a call into another module');
  let binding = resolved?.binding;
  // Inside a function its name is the result, and a recursive call has to look past that.
  for (let scope: Scope | undefined = context.scope; scope && binding?.kind === 'variable'; scope = scope.parent) {
    binding = callee.kind === 'name' ? scope.lookup(callee.name, callee.span) : undefined;
  }
  return binding;
}

const assignsTo = (subroutine: ast.SubroutineDeclaration, name: string): boolean =>
  nodesIn(subroutine).some((node) => node.kind === 'assign' && headOf(node.target) === name);

interface Passed {
  readonly formal: Target;
  readonly variable: Variable;
  readonly value?: Term;
  readonly copiesTo?: Target;
}

function passArguments(
  caller: ProcessContext,
  scope: Scope,
  subroutine: Subroutine,
  call: ast.CallExpression,
): Passed[] {
  const { ports, name } = subroutine.declaration;
  const given = matchArguments(
    call.arguments,
    ports.map((port) => port.name.name),
    name.name,
    'argument',
    raise,
  );
  return ports.flatMap((port): Passed | [] => {
    const actual = given.get(port.name.name)?.value;
    const expression = actual ?? port.value;
    if (!expression)
      throw new Problem('bad-connection', call.span, `\`${name.name}\` needs a value for \`${port.name.name}\`.`);
    const context = actual ? caller : { scope: subroutine.scope, run: caller.run };
    if (port.type.kind === 'keyword' && port.type.keyword === 'string' && port.direction === 'input') {
      // A string has no fixed width, so it takes that of its argument.
      const value = selfValue(analyse(context, expression));
      if (value.op !== 'constant' || assignsTo(subroutine.declaration, port.name.name))
        throw unsupported(port.span, 'a string variable');
      scope.define(port.name.name, { kind: 'constant', type: stringType(value.width), value });
      return [];
    }
    const variable = variableNamed(scope, port.name);
    if (port.direction === 'ref' && caller.run.mode !== 'expression') {
      const shared = expression.kind === 'name' ? resolve(context, expression)?.binding : undefined;
      if (shared?.kind === 'variable' && describeType(shared.variable.type) === describeType(variable.type)) {
        scope.define(port.name.name, shared);
        return [];
      }
      // A copy will do only if the subroutine has no other way to the variable.
      const head = headOf(expression);
      const isPassedTwice = call.arguments.filter(({ value }) => value && headOf(value) === head).length > 1;
      const mayReach = (node: SyntaxNode): boolean =>
        'callee' in node ? !headOf(node.callee)?.startsWith('$') : node.kind === 'name' && node.name === head;
      if (isPassedTwice || nodesIn(subroutine.declaration).some(mayReach))
        throw unsupported(
          expression.span,
          'a `ref` to part of a variable that the subroutine may also reach otherwise',
        );
    }
    const formal = wholeVariable(variable, port.name.span);
    const copiesBack = port.direction !== 'input' && !(port.direction === 'ref' && caller.run.mode === 'expression');
    return {
      formal,
      variable,
      value: port.direction === 'output' ? undefined : assigned(context, expression, variable.type),
      copiesTo: copiesBack ? targetOf(context, expression) : undefined,
    };
  });
}

/** Every call gets fresh variables, as in synthesis: nothing carries over from one call of a static function to the next. */
function invoke(caller: ProcessContext, subroutine: Subroutine, call: ast.CallExpression, returnType: Type): Term {
  const { declaration } = subroutine;
  const { run } = caller;
  const { name, span } = declaration.name;
  checkLimit('callDepth', run.callDepth + 1, call.span);
  const items = remember(scopeItems, declaration, () => [...declaration.ports, ...declaration.declarations]);
  const scope = subroutine.scope.child(items, { isAutomatic: true, prefix: `${caller.scope.prefix}${name}.` });
  const context = { scope, run };
  const passed = passArguments(caller, scope, subroutine, call);
  const variable = new Variable(name, span, returnType, { isAutomatic: true });
  scope.define(resultName, returnType.kind === 'void' ? { kind: 'genvar' } : { kind: 'variable', variable });
  if (returnType.kind !== 'void' && !scope.declares(name)) scope.define(name, { kind: 'variable', variable });
  let result: Term = nothing;
  let outputs: Term[] = [];
  run.call(() => {
    for (const { formal, value } of passed) if (value) store(run, formal, value, true);
    const locals = enterDeclarations(context, declaration.declarations);
    run.withTarget(['return', `:${name}`], span, () => executeAll(context, declaration.body));
    if (returnType.kind !== 'void') result = readTarget(context, wholeVariable(variable, span));
    outputs = passed.map(({ formal, copiesTo }) => (copiesTo ? readTarget(context, formal) : nothing));
    for (const each of [variable, ...locals, ...passed.map((argument) => argument.variable)]) run.forget(each);
  });
  for (const [at, { formal, copiesTo }] of passed.entries()) {
    if (copiesTo)
      store(
        run,
        copiesTo,
        convert(
          simple(formal.type, () => outputs[at]),
          copiesTo.type,
          call.span,
        ),
        true,
      );
  }
  return result;
}

export function callOperand(context: Context, call: ast.CallExpression): Operand {
  const { callee } = call;
  if (callee.kind === 'name' && callee.name.startsWith('$')) return systemFunction(context, callee.name, call);
  const binding = calleeBinding(context, callee);
  if (binding?.kind === 'temporal') return letOperand(context, binding, call);
  if (binding?.kind === 'subroutine') {
    const type = resolveType({ scope: binding.scope }, binding.declaration.returnType);
    if (type.kind === 'string') throw unsupported(call.span, 'a function that returns a string');
    return simple(type, () => {
      const { scope } = context;
      const run = context.run ?? new Execution('expression', undefined, scope.builder.conditions.reduce(both, high));
      return invoke({ scope, run }, binding, call, type);
    });
  }
  if (!binding && callee.kind === 'member') return methodOperand(context, callee, call.arguments);
  if (!binding && callee.kind === 'name') throw unknownName(context, callee);
  throw invalid(callee.span, 'This is not a function or a task.');
}

export function executeCall(context: ProcessContext, call: ast.CallExpression): void {
  const { callee } = call;
  if (callee.kind === 'name' && callee.name.startsWith('$')) executeSystemTask(context, callee.name, call);
  else {
    const operand = callOperand(context, call);
    operand.at(operand.type.width, false);
  }
}
