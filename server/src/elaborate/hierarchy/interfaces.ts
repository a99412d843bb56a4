import { diagnostic } from '../../base/diagnostic.ts';
import type { Direction } from '../../circuit/netlist.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { rangeOf } from '../data-types.ts';
import { isSignalDeclaration, type SignalDeclaration } from '../declarations.ts';
import { resolve, unknownName } from '../expressions/names.ts';
import { constantInteger } from '../expressions/operand.ts';
import { declareBody, Plan } from '../items/structure.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { undrivenRuns } from '../output/signals.ts';
import { asProblem, Problem, unsupported } from '../problems.ts';
import type { Binding, Scope } from '../scope.ts';
import { nodesIn } from '../syntax-search.ts';
import type { Variable } from '../values/variables.ts';
import { arrayBinding, indicesOf } from './arrays.ts';
import { definitionScope } from './modules.ts';
import { settingsKey, settingsOf } from './parameters.ts';

// An interface is flattened into the module that instantiates it. A module with an interface port gets a copy of its
// declarations, and each net and variable of that copy is a port.

export type InterfaceBinding = Extract<Binding, { kind: 'scope' }>;

/** What is connected to a port, element by element. Undefined if nothing is. */
export type InterfaceActuals = (port: string) => readonly InterfaceBinding[] | undefined;

export interface InterfacePort {
  readonly name: string;
  readonly copies: readonly InterfaceBinding[];
}

const badConnection = (at: ast.Located, message: string): Problem => new Problem('bad-connection', at.span, message);

function leavesOf(binding: Binding | undefined, at: ast.Located): InterfaceBinding[] {
  if (binding?.kind === 'array') return [...binding.elements.values()].flatMap((each) => leavesOf(each, at));
  if (binding?.kind === 'scope' && binding.scope.options.definition?.kind === 'interface') return [binding];
  throw badConnection(at, 'An interface is needed here.');
}

export function interfacesIn(scope: Scope, expression: ast.Expression): InterfaceBinding[] {
  const context = { scope };
  const named = expression.kind === 'slice' ? expression.target : expression;
  const resolved = resolve(context, named);
  if (!resolved && named.kind === 'name') throw unknownName(context, named);
  if (resolved?.path.length || resolved?.levels)
    throw unsupported(expression.span, 'an interface that lies inside another module');
  const binding = resolved?.binding;
  if (expression.kind !== 'slice' || binding?.kind !== 'array') return leavesOf(binding, expression);
  const [left, right] = [expression.left, expression.right].map((bound) => constantInteger(context, bound));
  const ends =
    expression.operator === ':' ? [left, right] : [left, left + (expression.operator === '+:' ? right - 1 : 1 - right)];
  const isInside = ([index]: [number, Binding]): boolean => index >= Math.min(...ends) && index <= Math.max(...ends);
  return [...binding.elements].filter(isInside).flatMap(([, each]) => leavesOf(each, expression));
}

function namesInterface(scope: Scope, { type }: SignalDeclaration): boolean {
  if (type.kind !== 'named' || type.scope) return type.kind === 'interface';
  try {
    if (scope.lookup(type.name.name, type.span)) return false;
  } catch (error) {
    asProblem(error, type.span);
    return false;
  }
  return scope.builder.library.definition(type.name.name)?.kind === 'interface';
}

/** The declarations of a module's interface ports. */
export function interfacePortsOf(scope: Scope, definition: ast.ModuleDeclaration): SignalDeclaration[] {
  return definition.ports.flatMap((port) => {
    const declaration = port.kind === 'port' ? port : port.name && scope.index.names.get(port.name.name)?.[0];
    return declaration && isSignalDeclaration(declaration) && namesInterface(scope, declaration) ? [declaration] : [];
  });
}

function copyOf(scope: Scope, port: SignalDeclaration, suffix: string, actual?: InterfaceBinding): InterfaceBinding {
  const { builder } = scope;
  const { type, name } = port;
  const wanted = type.kind === 'named' || type.kind === 'interface' ? type.name : undefined;
  const given = actual?.scope.options.definition;
  if (wanted && given && wanted.name !== given.name.name) {
    throw badConnection(name, `\`${name.name}\` needs a \`${wanted.name}\`, and is given a \`${given.name.name}\`.`);
  }
  const definition = given ?? (wanted && builder.library.definition(wanted.name));
  if (!wanted && !definition) throw unsupported(name.span, 'a generic interface port of the top module');
  if (definition?.kind !== 'interface') {
    throw new Problem('unknown-module', (wanted ?? name).span, `There is no interface \`${wanted?.name}\`.`);
  }
  if (definition.hasErrors) builder.noteSyntaxErrors(definition.name);
  const overrides = actual?.scope.options.overrides;
  const copy = definitionScope(builder, definition, { prefix: `${name.name}${suffix}.`, overrides });
  for (const inner of interfacePortsOf(copy, definition)) {
    copy.define(
      inner.name.name,
      unsupported(inner.name.span, 'an interface port of an interface, seen through a port'),
    );
  }
  if (type.kind !== 'interface' || !type.modport) return { kind: 'scope', scope: copy, modport: actual?.modport };
  const modport = copy.own(type.modport.name, type.modport.span);
  if (modport?.kind === 'modport') return { kind: 'scope', scope: copy, modport: modport.declaration };
  throw new Problem(
    'unknown-name',
    type.modport.span,
    `\`${definition.name.name}\` has no modport \`${type.modport.name}\`.`,
  );
}

export function copyInterfaces(scope: Scope, definition: ast.ModuleDeclaration, actuals?: InterfaceActuals): void {
  const { builder } = scope;
  for (const port of interfacePortsOf(scope, definition)) {
    const { name, span } = port.name;
    try {
      const given = actuals?.(name);
      if (actuals && !given) throw badConnection(port.name, `The interface port \`${name}\` is not connected.`);
      const indices = indicesOf(
        port.unpacked.map((dimension) => rangeOf({ scope }, dimension)),
        span,
      );
      if (given && given.length !== indices.length) {
        throw badConnection(port.name, `\`${name}\` has ${indices.length} interfaces, and is given ${given.length}.`);
      }
      const copies = indices.map((index, at) =>
        copyOf(scope, port, index.map((each) => `[${each}]`).join(''), given?.[at]),
      );
      scope.define(name, arrayBinding(indices, copies));
      builder.interfacePorts.push({ name, copies });
    } catch (error) {
      const problem = asProblem(error, span);
      scope.define(name, problem);
      builder.addGap(problem);
    }
  }
}

export function interfacesKey(builder: ModuleBuilder): string {
  const keyOf = ({ scope, modport }: InterfaceBinding): string => {
    const { definition } = scope.options;
    return definition
      ? `${builder.cache.identify(definition)} ${modport?.name.name} ${settingsKey(settingsOf(scope, definition))}`
      : '';
  };
  const ports = builder.interfacePorts.map(({ name, copies }) => `${name} ${copies.map(keyOf)}`);
  return [...ports, ...builder.gaps.map((gap) => JSON.stringify(gap))].join('\n');
}

/** The interface behind a port of the top has no instance that would hold them. */
function reportSkippedAssertions(builder: ModuleBuilder, item: ast.Item): void {
  const message = 'This is not checked, as its interface is a port of the top. Instantiate the interface in a top.';
  for (const { kind, span } of nodesIn(item)) {
    if (kind === 'psl' || kind.endsWith('assertion')) builder.report(diagnostic('skipped-assertion', span, message));
  }
}

/** Only the initial values of a copy are elaborated, for the registers that this module keeps in it. */
export function declareCopies(builder: ModuleBuilder, plan: Plan): void {
  for (const { scope } of builder.interfacePorts.flatMap((port) => port.copies)) {
    const inner = new Plan(true);
    if (scope.options.definition) declareBody(scope, scope.options.definition, inner);
    for (const placed of inner.items) {
      const { item } = placed;
      const isInitial = item.kind === 'process' && item.keyword === 'initial';
      if (isInitial || (item.kind === 'variable' && item.value)) plan.copyItems.push(placed);
      if (builder.instanceName === undefined) reportSkippedAssertions(builder, item);
    }
  }
}

/** By what the module does to a member, which also serves where there is no modport. */
function directionOf(builder: ModuleBuilder, { scope, modport }: InterfaceBinding, member: Variable): Direction {
  const cell = member.cell();
  if (builder.isHollow) {
    if (!modport) builder.addGap(unsupported(builder.span, 'a black box with an interface port that has no modport'));
    const listed = modport?.ports.find((port) => scope.prefix + port.name.name === member.name)?.direction;
    return listed === 'output' || listed === 'inout' ? listed : 'input';
  }
  if (cell.isJoined) return 'inout';
  if (cell.drivers.length === 0) return member.unmodelled ? 'output' : 'input';
  if (undrivenRuns(cell).length === 0) return 'output';
  cell.isJoined = true;
  return 'inout';
}

export function addInterfacePorts(builder: ModuleBuilder): void {
  for (const copy of builder.interfacePorts.flatMap((port) => port.copies)) {
    for (const member of builder.members.get(copy.scope) ?? []) {
      const direction = directionOf(builder, copy, member);
      member.cell().isInput = direction === 'input';
      builder.ports.push({ name: member.name, direction, cell: member.cell() });
    }
  }
}
