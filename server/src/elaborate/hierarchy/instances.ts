import { diagnostic } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { suggestion } from '../../base/wording.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { matchArguments } from '../arguments.ts';
import { rangeOf } from '../data-types.ts';
import { assigned, requireConstant } from '../expressions/operand.ts';
import { elaboratePrimitive } from '../items/primitives.ts';
import { declareBody, type Plan } from '../items/structure.ts';
import type { Elaborated } from '../output/finish.ts';
import { asProblem, invalid, Problem, unsupported } from '../problems.ts';
import type { Binding, Scope } from '../scope.ts';
import { targetsIn } from '../syntax-search.ts';
import { markTarget } from '../unmodelled.ts';
import { leaf, type Term } from '../values/terms.ts';
import { arrayBinding, type Element, indicesOf } from './arrays.ts';
import { connect, connectBits, type Formal } from './connections.ts';
import { type InterfaceBinding, interfacePortsOf, interfacesIn } from './interfaces.ts';
import { definitionScope, instantiate, type ModuleRequest } from './modules.ts';
import { overridesOf, settableParameters } from './parameters.ts';
import { declarePorts, type PendingPort, portNames } from './ports.ts';
import { emptyModule, sourcelessModule } from './sourceless.ts';

export interface InstanceRecord {
  readonly name: string;
  readonly span: Span;
  /** In the module's list of instances. */
  readonly index: number;
  /** Elaborates it when first called, by which time each `defparam` is known. */
  child(): Elaborated;
  /** Parallel to the child's ports. */
  readonly inputs: (Term | undefined)[];
  readonly connectionSpans: (Span | undefined)[];
}

/** One instance, or one element of an array of them. */
export interface Site extends Element {
  readonly scope: Scope;
  readonly instance: ast.Instance;
  /** With its generate path and indices. */
  readonly name: string;
  readonly span: Span;
}

type Connections = ReadonlyMap<string, ast.Expression | undefined>;

function connectionsOf({ scope, instance }: Site, definition: ast.ModuleDeclaration): Connections {
  const names = portNames(definition);
  const report = (problem: Problem): void => {
    if (!definition.hasErrors) scope.builder.report(problem.diagnostic);
  };
  const given = matchArguments(instance.connections, names, definition.name.name, 'port', report);
  const connections = new Map(Array.from(given, ([name, { value }]) => [name, value]));
  const { wildcard } = instance;
  for (const [position, name] of wildcard ? names.entries() : []) {
    const port = definition.ports[position];
    if (!wildcard || connections.has(name) || !port.name) continue;
    const usesDefault = port.kind === 'port' && port.value && !scope.lookup(name, wildcard.span);
    if (!usesDefault) connections.set(name, { kind: 'name', name, span: wildcard.span });
  }
  return connections;
}

/** An array of instances shares out an array of interfaces. */
function interfacesFor(site: Site, expression: ast.Expression | undefined): InterfaceBinding[] | undefined {
  const all = expression && interfacesIn(site.scope, expression);
  if (!all || site.count === 1 || all.length % site.count !== 0) return all;
  const share = all.length / site.count;
  return all.slice(site.position * share, (site.position + 1) * share);
}

function connectPorts(site: Site, inner: Scope, formals: readonly Formal[], connections: Connections): void {
  const { scope } = site;
  const byName = new Map(formals.map((formal) => [formal.name, formal]));
  for (const [name, expression] of connections) {
    const formal = byName.get(name);
    if (formal && expression) connect(scope, formal, expression, site);
    if (formal || !expression) continue;
    try {
      inner.own(name, expression.span);
    } catch (error) {
      const problem = asProblem(error, expression.span);
      for (const part of targetsIn(expression)) markTarget(scope, part, problem);
    }
  }
  for (const port of inner.options.definition?.ports ?? []) {
    if (port.kind !== 'port' || port.direction !== 'input' || !port.value) continue;
    const { value } = port;
    const formal = connections.has(port.name.name) ? undefined : byName.get(port.name.name);
    if (!formal) continue;
    const fallback = requireConstant(assigned({ scope: inner }, value, formal.cell.variable.type), value.span);
    formal.drive(fallback, site.span);
  }
}

function connectModule(site: Site, record: InstanceRecord, connections: () => Connections): void {
  const { builder } = site.scope;
  const child = record.child();
  const given = connections();
  const formals = child.ports.map((port, at): Formal => {
    const { name, direction, cell } = port;
    record.connectionSpans[at] = given.get(port.name)?.span;
    record.inputs[at] = port.fromAbove;
    return {
      name,
      direction,
      cell,
      instance: record.index,
      sharesNet: child.sharesNet[at],
      value: leaf({ op: 'child', width: cell.width, path: [record.index], signal: child.module.ports[at].signal }),
      drive: (value) => {
        record.inputs[at] = value;
      },
    };
  });
  connectPorts(site, child.scope, formals, given);
  for (const { name, copies } of child.scope.builder.interfacePorts) {
    const expression = given.get(name);
    for (const [element, actual] of (interfacesFor(site, expression) ?? []).entries()) {
      const outer = builder.members.get(actual.scope) ?? [];
      for (const [position, member] of (child.scope.builder.members.get(copies[element].scope) ?? []).entries()) {
        const at = child.ports.findIndex((port) => port.cell === member.cell());
        const cell = outer[position].cell();
        const span = expression?.span ?? site.span;
        record.connectionSpans[at] = span;
        connectBits(builder, formals[at], [{ cell, offset: 0, width: cell.width, span }], cell.term);
      }
    }
  }
}

function requestFor(site: Site, definition: ast.ModuleDeclaration, connections: () => Connections): ModuleRequest {
  const { scope, instance, span } = site;
  const { downward } = scope.builder;
  const overrides = overridesOf(scope, definition, instance.parameters);
  const directives = downward.take(site.name).filter((directive) => {
    if (directive.kind === 'bind' || directive.path.includes('.')) return true;
    const names = settableParameters(definition).map((parameter) => parameter.name.name);
    if (names.includes(directive.path)) overrides.set(directive.path, directive.override);
    else {
      const message = `\`${definition.name.name}\` has no parameter \`${directive.path}\` that can be set.`;
      scope.builder.report(diagnostic('bad-connection', directive.span, message + suggestion(directive.path, names)));
    }
    return false;
  });
  const interfaces = (port: string) => interfacesFor(site, connections().get(port));
  return {
    definition,
    origin: 'source',
    span,
    parent: scope,
    instanceName: site.name,
    overrides,
    interfaces,
    directives,
    binds: downward.binds,
  };
}

/** Without a definition, the module is made up from its connections, once all else that drives them is known. */
function declareModule(site: Site, known: ast.ModuleDeclaration | undefined, plan: Plan): Binding {
  const { scope, instance, name, span } = site;
  const { builder } = scope;
  let definition = known;
  let given: Connections | undefined;
  let child: Elaborated | 'elaborating' | undefined;
  const connections = (): Connections => {
    given ??= definition ? connectionsOf(site, definition) : new Map();
    return given;
  };
  const elaborate = (): Elaborated => {
    try {
      definition ??= sourcelessModule(site);
      const origin = known
        ? 'source'
        : builder.library.annotationsOf(instance.module.name).length > 0
          ? 'annotated'
          : 'missing';
      return instantiate(builder.cache, { ...requestFor(site, definition, connections), origin });
    } catch (error) {
      builder.addGap(asProblem(error, span));
      given = new Map();
      return emptyModule(builder, instance.module);
    }
  };
  const record: InstanceRecord = {
    name,
    span,
    index: builder.instances.length,
    inputs: [],
    connectionSpans: [],
    child: () => {
      if (child === 'elaborating')
        throw unsupported(span, `a name that leads into \`${name}\` from its parameters or from inside it`);
      if (child) return child;
      child = 'elaborating';
      child = elaborate();
      return child;
    },
  };
  builder.instances.push(record);
  const step = { scope, item: instance, run: () => connectModule(site, record, connections) };
  (known ? plan.items : plan.sourceless).push(step);
  return { kind: 'instance', instance: record };
}

function inlineFormal(scope: Scope, port: PendingPort): Formal {
  const { cell, direction } = port;
  const drive: Formal['drive'] = (value, span) =>
    scope.builder.drive([{ cell, offset: 0, width: cell.width, span }], value);
  return { ...port, sharesNet: direction === 'inout', value: cell.term, drive };
}

/** A checker's arguments are substituted, as those of a property are. */
function substituteArguments(site: Site, inner: Scope, definition: ast.ModuleDeclaration, given: Connections): void {
  for (const port of definition.ports) {
    if (port.kind !== 'port') continue;
    const { name, type, direction } = port;
    const actual = given.get(name.name);
    const operand = actual ?? port.value;
    if (!operand) continue;
    const { span } = operand;
    const isUntyped =
      (type.kind === 'implicit' && type.packed.length === 0) ||
      (type.kind === 'keyword' && type.keyword === 'event') ||
      (type.kind === 'named' && /^(untyped|sequence|property)$/.test(type.name.name));
    const context = { scope: actual ? site.scope : inner };
    const raw = { kind: 'expression', expression: operand, context } as const;
    if (isUntyped || direction !== 'input' || port.unpacked.length > 0) {
      inner.define(name.name, raw);
      continue;
    }
    // The type is looked up in the checker, and the value outside it.
    const scope = inner.child([]);
    scope.define(' actual', raw);
    const value: ast.Expression = { kind: 'name', name: ' actual', span };
    const expression: ast.Expression = { kind: 'cast', target: { kind: 'type', type, span }, operand: value, span };
    inner.define(name.name, { kind: 'expression', expression, context: { scope } });
  }
}

/** Interfaces, checkers and nested modules are flattened into the module around them. */
function declareInline(site: Site, definition: ast.ModuleDeclaration, around: Scope | undefined, plan: Plan): Binding {
  const { scope, instance } = site;
  const { builder } = scope;
  if (definition.hasErrors) builder.noteSyntaxErrors(definition.name);
  const overrides = overridesOf(scope, definition, instance.parameters);
  const inner = definitionScope(builder, definition, { prefix: `${site.name}.`, overrides }, around);
  if (!plan.isCopy) builder.flattened.push(inner);
  const given = connectionsOf(site, definition);
  if (definition.kind === 'checker') substituteArguments(site, inner, definition, given);
  plan.inlined.push(() => {
    for (const { name } of interfacePortsOf(inner, definition)) {
      const [actual, ...others] = interfacesFor(site, given.get(name.name)) ?? [];
      const problem = unsupported(name.span, `an open or arrayed interface port of a nested ${definition.kind}`);
      inner.define(name.name, actual && others.length === 0 ? actual : problem);
    }
    const formals = declarePorts(inner, definition).map((port) => inlineFormal(scope, port));
    declareBody(inner, definition, plan);
    plan.items.push({ scope, item: instance, run: () => connectPorts(site, inner, formals, given) });
  });
  return { kind: 'scope', scope: inner };
}

/** A nested declaration hides those of the library. */
export function definitionFor(scope: Scope, name: string): { definition?: ast.Definition; around?: Scope } {
  for (let around: Scope | undefined = scope; around && !around.options.isShared; around = around.parent) {
    const definition = around.index.definitions.get(name);
    if (definition) return { definition, around };
  }
  return { definition: scope.builder.library.definition(name) };
}

export function declareInstance(scope: Scope, instance: ast.Instance, plan: Plan): void {
  const { builder } = scope;
  const { module } = instance;
  const { definition, around } = definitionFor(scope, module.name);
  if (plan.isCopy && definition?.kind !== 'interface') return;
  const { name, span } = instance.name ?? { name: builder.freshName(module.name), span: module.span };
  if (!instance.name && definition && definition.kind !== 'primitive')
    throw invalid(span, 'This instance needs a name.');
  if (scope.declares(name)) throw new Problem('duplicate-name', span, `\`${name}\` is already declared.`);
  const indices = indicesOf(
    instance.dimensions.map((dimension) => rangeOf({ scope }, dimension)),
    span,
  );
  const leaves = indices.map((index, position): Binding => {
    builder.count('generateBlocks', span);
    const path = scope.prefix + name + index.map((each) => `[${each}]`).join('');
    const site: Site = { scope, instance, name: path, span, position, count: indices.length };
    if (definition?.kind === 'primitive') {
      plan.items.push({ scope, item: instance, run: () => elaboratePrimitive(site, definition) });
      return { kind: 'scope', scope: scope.child([]) };
    }
    const isInline = definition && (around || definition.kind === 'interface' || definition.kind === 'checker');
    return isInline ? declareInline(site, definition, around, plan) : declareModule(site, definition, plan);
  });
  scope.define(name, arrayBinding(indices, leaves));
}
