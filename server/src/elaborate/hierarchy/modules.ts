import { remember } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import type { Module } from '../../circuit/netlist.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import { elaborateAnnotations, flattenedAnnotations, replacesBody } from '../annotations.ts';
import { isSmallDecimal } from '../expressions/operand.ts';
import { elaborateBehaviour } from '../items/behaviour.ts';
import { boundInstances, declareBody, Plan } from '../items/structure.ts';
import { ModuleBuilder } from '../module-builder.ts';
import { type Elaborated, finishModule } from '../output/finish.ts';
import { unsupported } from '../problems.ts';
import { type Override, Scope, type ScopeOptions } from '../scope.ts';
import type { Directive } from './downward.ts';
import {
  addInterfacePorts,
  copyInterfaces,
  declareCopies,
  type InterfaceActuals,
  interfacesKey,
} from './interfaces.ts';
import type { ModuleCache } from './module-cache.ts';
import { describeSettings, settingsKey, settingsOf } from './parameters.ts';
import { declarePorts } from './ports.ts';

export interface ModuleRequest {
  readonly definition: ast.ModuleDeclaration;
  readonly origin: Module['origin'];
  /** Of the instance. */
  readonly span: Span;
  /** Where the instance stands. Absent for the top. */
  readonly parent?: Scope;
  readonly instanceName?: string;
  readonly overrides: ReadonlyMap<string, Override>;
  /** Absent for the top, whose interfaces take their defaults. */
  readonly interfaces?: InterfaceActuals;
  readonly directives?: readonly Directive[];
  readonly binds?: readonly ast.BindDirective[];
}

const bodies = new WeakMap<ast.ModuleDeclaration, readonly ast.Item[]>();

function itemsOf(definition: ast.ModuleDeclaration): readonly ast.Item[] {
  return remember(bodies, definition, () => [
    ...definition.headerImports,
    ...(definition.parameters ?? []),
    ...definition.ports.filter((port) => port.kind === 'port'),
    ...definition.items,
  ]);
}

/** The top scope of a module or interface. `around` holds a nested declaration. */
export function definitionScope(
  builder: ModuleBuilder,
  definition: ast.ModuleDeclaration,
  options: ScopeOptions,
  around?: Scope,
): Scope {
  return new Scope(builder, around ?? builder.unitScope(definition), itemsOf(definition), { ...options, definition });
}

function buildBody(scope: Scope, { definition, directives, binds }: ModuleRequest): void {
  const { builder } = scope;
  const plan = new Plan();
  builder.downward.binds.push(...(binds ?? []));
  for (const directive of directives ?? []) builder.downward.add(directive);
  declareCopies(builder, plan);
  builder.ports.push(...declarePorts(scope, definition));
  for (const { direction, cell } of builder.ports) cell.isInput = direction === 'input';
  if (!builder.isHollow) declareBody(scope, definition, plan);
  elaborateBehaviour(plan);
  addInterfacePorts(builder);
  checkDirectives(scope, definition, binds ?? []);
}

function holdsModule(modules: readonly Module[], name: string | undefined): boolean {
  const found = new Set(modules);
  for (const module of found) for (const instance of module.instances) found.add(instance.module);
  return [...found].some((module) => module.name === name);
}

/** A `defparam` or `bind` that found no target must not vanish in silence. */
function checkDirectives(
  scope: Scope,
  definition: ast.ModuleDeclaration,
  inherited: readonly ast.BindDirective[],
): void {
  const { builder } = scope;
  const { downward, isHollow } = builder;
  const children = builder.instances.map((instance) => instance.child().module);
  for (const { span } of isHollow ? boundInstances(scope, definition.name.name) : []) {
    builder.addGap(unsupported(span, 'a `bind` into a black box'));
  }
  const idle = downward.binds.filter(
    (bind) => !inherited.includes(bind) && !holdsModule(children, headOf(bind.target)),
  );
  for (const { kind, span } of [...downward.unclaimed.filter((each) => !isHollow || each.kind === 'bind'), ...idle]) {
    builder.addGap(unsupported(span, `a \`${kind}\` whose target is no instance of a module below it`));
  }
}

function findOrBuild(cache: ModuleCache, request: ModuleRequest): Elaborated {
  const { definition, origin, overrides, directives = [], binds = [] } = request;
  const { name, span } = definition.name;
  const builder = new ModuleBuilder(cache, cache.track(), origin, span, request.parent, request.instanceName);
  if (definition.hasErrors) builder.noteSyntaxErrors(definition.name);
  const scope = definitionScope(builder, definition, { overrides });
  copyInterfaces(scope, definition, request.interfaces);
  const settings = settingsOf(scope, definition);
  const key = [settingsKey(settings), interfacesKey(builder), ...binds.map((bind) => builder.cache.identify(bind))];
  return cache.obtain(definition, directives.length > 0 ? undefined : key.join('\n'), request, () => {
    const annotations = builder.library.annotationsOf(name);
    builder.isHollow = origin !== 'source' || annotations.some(replacesBody);
    buildBody(scope, request);
    return finishModule(scope, name, describeSettings(scope, settings), () => [
      ...elaborateAnnotations(scope, annotations),
      ...builder.flattened.flatMap(flattenedAnnotations),
    ]);
  });
}

export function instantiate(cache: ModuleCache, request: ModuleRequest): Elaborated {
  const { definition, overrides, directives, binds, parent } = request;
  let spelling = parent && !directives?.length && !binds?.length ? `${cache.identify(definition)}` : undefined;
  for (const [name, { expression }] of overrides) {
    spelling = spelling && isSmallDecimal(expression) ? `${spelling} ${name} ${expression.digits}` : undefined;
  }
  return spelling ? cache.bySpelling(spelling, () => findOrBuild(cache, request)) : findOrBuild(cache, request);
}
