import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import { checkDeclarations, defaultNetType, isSignalDeclaration } from '../declarations.ts';
import { pathFrom, targetsOf } from '../hierarchy/downward.ts';
import { declareInstance, definitionFor } from '../hierarchy/instances.ts';
import { asProblem, Problem, unsupported } from '../problems.ts';
import { declareBlocks } from '../processes/blocks.ts';
import type { Scope } from '../scope.ts';
import { targetsIn } from '../syntax-search.ts';
import { markUnmodelled } from '../unmodelled.ts';
import { logicType } from '../values/types.ts';
import { Variable } from '../values/variables.ts';
import { expandGenerate } from './generate.ts';

export interface Placed {
  readonly scope: Scope;
  readonly item: ast.Item;
  /** For an instance: connects it. */
  readonly run?: () => void;
}

/**
 * A module is elaborated in two passes. The first expands generate constructs and declares every name, so that the
 * second, which this lists the work for, can use names in any order.
 */
export class Plan {
  readonly items: Placed[] = [];
  /** Instances of modules with no source, which are connected last. */
  readonly sourceless: Placed[] = [];
  /** The initial values of the interfaces behind ports. */
  readonly copyItems: Placed[] = [];
  /** Flattened instances whose bodies are still to be declared. */
  readonly inlined: (() => void)[] = [];
  readonly variables = new Set<Variable>();

  /** A copy is the interface behind a port, of which only the declarations count. */
  constructor(readonly isCopy = false) {}
}

function connectedTo(item: ast.Item): readonly ast.Expression[] {
  switch (item.kind) {
    case 'continuous-assign':
      return [item.target];
    case 'instance':
      return item.connections.flatMap((connection) => (connection.isImplicit ? [] : (connection.value ?? [])));
    case 'gate':
      return item.terminals;
    case 'alias':
      return item.nets;
    default:
      return [];
  }
}

function isDeclared(scope: Scope, { name, span }: ast.Identifier): boolean {
  try {
    return scope.declares(name) || scope.lookup(name, span) !== undefined;
  } catch (error) {
    asProblem(error, span);
    return true;
  }
}

function declareImplicitNets(scope: Scope, items: readonly ast.Item[], plan: Plan): void {
  const netType = defaultNetType(scope);
  for (const name of netType ? items.flatMap(connectedTo).flatMap(targetsIn) : []) {
    if (name.kind !== 'name' || name.scope || name.name.startsWith('$') || isDeclared(scope, name)) continue;
    const variable = new Variable(scope.prefix + name.name, name.span, logicType, { netType });
    scope.define(name.name, { kind: 'variable', variable });
    scope.builder.variables.push(variable);
    plan.variables.add(variable);
  }
}

function checkImport(scope: Scope, { scope: from, name }: ast.ImportDeclaration): void {
  if (from.name === 'std' || from.name === '*') return;
  const inside = scope.builder.packageScope(from);
  if (!name || inside.exported(name.name, name.span)) return;
  if (inside.items.some((item) => item.kind === 'unsupported')) return;
  throw new Problem('unknown-name', name.span, `\`${name.name}\` is not declared in \`${from.name}\`.`);
}

function declareItem(scope: Scope, item: ast.Item, plan: Plan): void {
  switch (item.kind) {
    case 'net':
    case 'variable':
    case 'port':
    case 'parameter':
    case 'type-parameter':
    case 'typedef': {
      const binding = scope.own(item.name.name, item.name.span);
      if (binding?.kind !== 'variable' || !isSignalDeclaration(item)) return;
      plan.variables.add(binding.variable);
      if (item.value || item.attributes?.length || item.kind === 'variable') plan.items.push({ scope, item });
      if (item.kind === 'net' && item.netType === 'trireg') throw unsupported(item.span, 'the charge on a `trireg`');
      return;
    }
    case 'instance':
      declareInstance(scope, item, plan);
      return;
    case 'process':
      declareBlocks(scope, item.body);
      plan.items.push({ scope, item });
      return;
    case 'import':
      checkImport(scope, item);
      return;
    case 'module':
    case 'program':
      // A nested module without ports needs no instance.
      if (
        item.ports.length > 0 ||
        scope.items.some((other) => other.kind === 'instance' && other.module.name === item.name.name)
      )
        return;
      declareInstance(
        scope,
        {
          kind: 'instance',
          module: item.name,
          name: item.name,
          parameters: [],
          dimensions: [],
          connections: [],
          span: item.span,
        },
        plan,
      );
      return;
    default:
      plan.items.push({ scope, item });
  }
}

/** Runs a step of the first pass. If it fails, all that the item might drive is opaque. */
export function attemptDeclaration(scope: Scope, item: ast.Item, plan: Plan, action: () => void): void {
  const problem = scope.builder.attempt(item.span, action);
  if (!problem) return;
  if (item.kind === 'instance' && item.name && !scope.declares(item.name.name)) scope.define(item.name.name, problem);
  // What it would have held may state goals of its own.
  if (item.kind === 'instance' || item.kind.startsWith('generate')) scope.builder.addGap(problem);
  plan.items.push({ scope, item, run: () => markUnmodelled(scope, item, problem) });
}

export function declareItems(scope: Scope, items: readonly ast.Item[], plan: Plan): void {
  const declare = (item: ast.Item): void => attemptDeclaration(scope, item, plan, () => declareItem(scope, item, plan));
  const isInterface = (item: ast.Item): boolean =>
    item.kind === 'instance' && definitionFor(scope, item.module.name).definition?.kind === 'interface';
  const interfaces = new Set(items.filter(isInterface));
  const inlinedBefore = plan.inlined.length;
  interfaces.forEach(declare);
  declareImplicitNets(scope, items, plan);
  let constructs = 0;
  for (const item of items) {
    if (interfaces.has(item)) continue;
    if (
      item.kind === 'generate-if' ||
      item.kind === 'generate-case' ||
      item.kind === 'generate-for' ||
      item.kind === 'generate-block'
    ) {
      const number = ++constructs;
      attemptDeclaration(scope, item, plan, () => expandGenerate(scope, item, number, plan));
    } else declare(item);
  }
  for (const declareInlined of plan.inlined.splice(inlinedBefore)) {
    const problem = scope.builder.attempt(scope.builder.span, declareInlined);
    if (problem) scope.builder.addGap(problem);
  }
}

/** The instances that `bind` puts into this scope. Those bound to an instance further down are sent on. */
export function boundInstances(scope: Scope, name: string): ast.Instance[] {
  const { downward, library } = scope.builder;
  const arrived = downward.take(scope.prefix.slice(0, -1));
  const instances = arrived.flatMap((each) => (each.kind === 'bind' && each.path === '' ? each.bind.instances : []));
  for (const each of arrived)
    if (each.kind !== 'bind' || each.path !== '') downward.add({ ...each, path: scope.prefix + each.path });
  for (const bind of library.binds().filter(({ target }) => headOf(target) === name)) {
    for (const { span } of bind.targetInstances.filter((each) => !library.definition(headOf(each) ?? ''))) {
      scope.builder.addGap(
        unsupported(span, 'a `bind` outside a module to an instance whose path starts at no module'),
      );
    }
  }
  for (const bind of [...library.binds(), ...downward.binds]) {
    for (const target of targetsOf(bind).filter((each) => headOf(each) === name)) {
      const path = target.kind === 'name' ? scope.prefix : pathFrom(scope, target);
      if (path === scope.prefix) instances.push(...bind.instances);
      else if (path !== undefined) downward.add({ kind: 'bind', bind, path, span: target.span });
    }
  }
  return instances;
}

/** Declares the inside of a module or interface. */
export function declareBody(scope: Scope, definition: ast.ModuleDeclaration, plan: Plan): void {
  const before = plan.variables.size;
  const { name } = definition.name;
  const isOwn = (item: ast.Item): item is ast.BindDirective =>
    item.kind === 'bind' &&
    item.target.kind === 'name' &&
    item.target.name === name &&
    item.targetInstances.length === 0;
  const own = scope.items.filter(isOwn).flatMap((bind) => bind.instances);
  const bound = plan.isCopy ? [] : [...own, ...boundInstances(scope, name)];
  checkDeclarations(scope);
  declareItems(
    scope,
    scope.items.filter((item) => !isOwn(item)),
    plan,
  );
  if (definition.kind === 'interface') scope.builder.members.set(scope, [...plan.variables].slice(before));
  declareItems(scope, bound, plan);
}
