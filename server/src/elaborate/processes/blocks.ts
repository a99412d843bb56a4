import { remember } from '../../base/collections.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { checkDeclarations, isSignalDeclaration } from '../declarations.ts';
import { assigned } from '../expressions/operand.ts';
import { wholeVariable } from '../expressions/targets.ts';
import { invalid } from '../problems.ts';
import type { Scope } from '../scope.ts';
import type { Variable } from '../values/variables.ts';
import { type ProcessContext, store } from './assignments.ts';
import { setInitialValue } from './initial.ts';
import { executeAll } from './statements.ts';

export function variableNamed(scope: Scope, name: ast.Identifier): Variable {
  const binding = scope.own(name.name, name.span);
  if (binding?.kind !== 'variable') throw invalid(name.span, `\`${name.name}\` is not a net or a variable.`);
  return binding.variable;
}

/** The scope of a statement, made once however often a loop runs it. */
export function scopeOfStatement(parent: Scope, statement: ast.Statement, make: () => Scope): Scope {
  parent.blocks ??= new Map();
  return remember(parent.blocks, statement, make);
}

/** Gives the variables of a block or subroutine their first values, and returns those that end with it. */
export function enterDeclarations(context: ProcessContext, declarations: readonly ast.Declaration[]): Variable[] {
  const automatic: Variable[] = [];
  for (const declaration of declarations) {
    if (!isSignalDeclaration(declaration)) continue;
    const binding = context.scope.own(declaration.name.name, declaration.span);
    if (binding?.kind !== 'variable') continue;
    const { variable } = binding;
    if (variable.isAutomatic) automatic.push(variable);
    if (!declaration.value) continue;
    const value = assigned(context, declaration.value, variable.type);
    const dependsOnRun =
      variable.isAutomatic || assigned({ scope: context.scope }, declaration.value, variable.type).op !== 'constant';
    if (dependsOnRun) store(context.run, wholeVariable(variable, declaration.name.span), value, true);
    else setInitialValue(context.scope.builder, variable, value, declaration.name.span);
  }
  return automatic;
}

function blockScope(parent: Scope, block: ast.Block): Scope {
  const { name, declarations } = block;
  if (!name && declarations.length === 0) return parent;
  return scopeOfStatement(parent, block, () => {
    const isAutomatic = parent.isAutomatic || parent.definition?.lifetime === 'automatic';
    const scope = parent.child(declarations, { prefix: name && `${parent.prefix}${name.name}.`, isAutomatic });
    if (name && !parent.declares(name.name)) parent.define(name.name, { kind: 'scope', scope });
    checkDeclarations(scope);
    return scope;
  });
}

/** Declares the named blocks that a process opens with, so that a name may lead into one from anywhere in the module. */
export function declareBlocks(parent: Scope, statement: ast.Statement): void {
  if (statement.kind === 'timed') declareBlocks(parent, statement.body);
  if (statement.kind !== 'block') return;
  const scope = blockScope(parent, statement);
  for (const inner of statement.statements) declareBlocks(scope, inner);
}

export function executeBlock({ scope, run }: ProcessContext, block: ast.Block): void {
  const context = { scope: blockScope(scope, block), run };
  for (const declaration of block.declarations) {
    const binding = isSignalDeclaration(declaration)
      ? context.scope.own(declaration.name.name, declaration.span)
      : undefined;
    if (binding?.kind === 'variable' && binding.variable.isAutomatic) run.renew(binding.variable);
  }
  const automatic = enterDeclarations(context, block.declarations);
  if (block.name) run.withTarget([`:${block.name.name}`], block.span, () => executeAll(context, block.statements));
  else executeAll(context, block.statements);
  for (const variable of automatic) run.forget(variable);
}
