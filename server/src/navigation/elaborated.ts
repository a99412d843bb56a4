import { remember } from '../base/collections.ts';
import { counted } from '../base/wording.ts';
import { resolveType } from '../elaborate/data-types.ts';
import { ModuleCache } from '../elaborate/hierarchy/module-cache.ts';
import { definitionScope } from '../elaborate/hierarchy/modules.ts';
import { overridesOf, settableParameters } from '../elaborate/hierarchy/parameters.ts';
import { ModuleBuilder } from '../elaborate/module-builder.ts';
import { asProblem, invalid } from '../elaborate/problems.ts';
import type { ConstantBinding, Scope as ElaboratedScope, Override } from '../elaborate/scope.ts';
import { nodesIn } from '../elaborate/syntax-search.ts';
import { digitsOf, integerOf, realOf, textOf } from '../elaborate/values/constants.ts';
import { describeType, isUnpackedArray, lengthOf, type Type } from '../elaborate/values/types.ts';
import type * as ast from '../syntax/ast/index.ts';
import { parseExpression } from '../syntax/expression-parser.ts';
import { rawTextAt } from '../syntax/lexer.ts';
import type { Entity, Occurrence, Scope } from './index/types.ts';
import type { Resolver } from './resolver.ts';

/** The instance that a module is seen as, with its parameters as Verilog text. */
export type InstanceChooser = (
  module: string,
  file: string,
) => { label: string; parameters: Record<string, string> } | undefined;

const MOST_DIGITS = 64;

function describeWidth(type: Type): string {
  const lengths: number[] = [];
  let word = type;
  for (; isUnpackedArray(word); word = word.element) lengths.push(lengthOf(word));
  if (word.kind === 'real' || word.kind === 'string') return word.kind;
  const range = word.kind === 'array' ? ` (\`${describeType(word)}\`)` : '';
  const width = counted(word.width, 'bit') + (range.length <= MOST_DIGITS ? range : '');
  return lengths.length > 0 ? `${lengths.join(' × ')} words of ${width}` : width;
}

function describeValue({ type, value }: ConstantBinding, isText: boolean): string {
  if (type.kind === 'real') return String(realOf(value));
  if (value.unknown !== 0n) return `${value.width}'b${digitsOf(value)}`;
  if (isText || type.kind === 'string') return JSON.stringify(textOf(value));
  const hexadecimal = `${value.width}'h${value.value.toString(16)}`;
  if (value.width > 64 || !type.isPacked) return hexadecimal;
  return value.value > 9n ? `${integerOf(value, type.signed)} = ${hexadecimal}` : String(integerOf(value, type.signed));
}

/** Opens elaboration's scopes, which evaluate only the declarations that are asked for. */
class Inspector {
  /** Which parameter values the answer rests on. */
  setting = '';
  private readonly builder: ModuleBuilder;
  private readonly opened = new Map<Scope, ElaboratedScope>();

  constructor(
    private readonly resolver: Resolver,
    private readonly use: Occurrence,
    private readonly chooseInstance: InstanceChooser,
  ) {
    const cache = new ModuleCache(resolver.workspace.seenFrom(use.scope.unit.file));
    cache.beginRound();
    this.builder = new ModuleBuilder(cache, cache.track(), 'source', use.name.span);
  }

  facts({ name, scope, node, kind }: Entity): string | undefined {
    const opened = this.open(scope);
    if (kind === 'field' && node && !node.kind && 'type' in node)
      return describeWidth(resolveType({ scope: opened }, node.type, node.unpacked));
    if (node?.kind === 'function')
      return node.returnType.kind === 'keyword'
        ? undefined
        : `Returns ${describeWidth(resolveType({ scope: opened }, node.returnType))}`;
    if (!/^(?:port|net|variable|parameter|type|enum member)$/.test(kind)) return undefined;
    const binding = opened.own(name.name, name.span);
    if (binding?.kind === 'variable') return describeWidth(binding.variable.type);
    if (binding?.kind === 'type') return describeWidth(binding.type);
    if (binding?.kind !== 'constant') return undefined;
    const written =
      opened.options.overrides?.get(name.name)?.expression ?? (node?.kind === 'parameter' ? node.value : undefined);
    const value = describeValue(binding, written?.kind === 'string');
    return `\`${value.length > 2 * MOST_DIGITS ? `${value.slice(0, MOST_DIGITS)}…` : value}\`, ${describeWidth(binding.type)}`;
  }

  private open(scope: Scope): ElaboratedScope {
    return remember(this.opened, scope, () => {
      const node = scope.owner?.inner.includes(scope) && scope.span ? scope.owner.node : undefined;
      if (node?.kind === 'package') return this.builder.packageScope(node.name);
      if (node && 'headerImports' in node) return this.openDefinition(node);
      if (!scope.parent) return this.builder.unitScope(this.packageOfFile(scope));
      const inner = this.open(scope.parent).child(scope.items, { isShared: false });
      for (const { kind, name } of scope.entities.values()) if (kind === 'genvar') inner.define(name.name, { kind });
      return inner;
    });
  }

  /** `$unit` is asked for through something that the file defines. */
  private packageOfFile({ unit }: Scope): ast.PackageDeclaration {
    const span = { file: unit.file, start: 0, end: 0 };
    return { kind: 'package', name: { name: '', span }, items: [], hasErrors: false, span };
  }

  private openDefinition(definition: ast.ModuleDeclaration): ElaboratedScope {
    const { builder } = this;
    const site = this.instantiationOf(definition);
    if (site) {
      const overrides = overridesOf(this.open(site.scope), definition, site.parameters);
      this.setting ||= site.parameters.length > 0 ? ' in this instance' : '';
      return definitionScope(builder, definition, { overrides });
    }
    const chosen = this.chooseInstance(definition.name.name, definition.name.span.file);
    if (settableParameters(definition).length > 0)
      this.setting = chosen ? ` in \`${chosen.label}\`` : ' with the default parameters';
    const overrides = new Map<string, Override>();
    const scope = definitionScope(builder, definition, { overrides });
    const outside = scope.parent ?? scope;
    for (const [name, text] of Object.entries(chosen?.parameters ?? {})) {
      const parsed = parseExpression(rawTextAt('', 0, text));
      // An enumeration's member is named as the module itself sees it.
      if ('expression' in parsed)
        overrides.set(name, {
          expression: parsed.expression,
          scope: parsed.expression.kind === 'name' ? scope : outside,
        });
      else scope.define(name, invalid(definition.name.span, 'unknown value'));
    }
    return scope;
  }

  /** For `.port(…)` and `instance.signal`: the parameters of that instance. */
  private instantiationOf(
    definition: ast.ModuleDeclaration,
  ): { scope: Scope; parameters: readonly ast.Argument[] } | undefined {
    const { resolver, use } = this;
    const owner = use.lookup.by === 'member' ? use.lookup.of : undefined;
    const module = resolver.resolve(owner)?.kind === 'instance' ? resolver.resolve(owner)?.typeName : owner;
    if (!module || resolver.resolve(module)?.node !== definition) return undefined;
    const call = resolver
      .indexOf(module.scope.unit)
      .calls.find(({ callee, list }) => callee === module && list === 'parameters');
    const isRecursive =
      module.scope.unit.file === definition.span.file &&
      module.name.span.start > definition.span.start &&
      module.name.span.end < definition.span.end;
    return call && !isRecursive ? { scope: module.scope, parameters: call.arguments } : undefined;
  }
}

function mayVary({ node }: Entity): boolean {
  if (!node?.kind || ('isLocal' in node && !node.isLocal)) return true;
  return nodesIn(node).some(({ kind }) => /^(?:name|named|type-of)$/.test(kind));
}

/** The width of a signal or type, or the value of a constant. Undefined if that varies, as with a genvar. */
export function elaboratedFacts(
  resolver: Resolver,
  entity: Entity,
  use: Occurrence,
  chooseInstance: InstanceChooser,
): string | undefined {
  try {
    const inspector = new Inspector(resolver, use, chooseInstance);
    const facts = inspector.facts(entity);
    return facts && `${facts}${mayVary(entity) ? inspector.setting : ''}.`;
  } catch (error) {
    asProblem(error, entity.name.span);
    return undefined;
  }
}
