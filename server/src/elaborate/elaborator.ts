import { uniqueBy } from '../base/collections.ts';
import { type Diagnostic, InputError } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import { suggestion } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import type * as ast from '../syntax/ast/index.ts';
import { parseExpression } from '../syntax/expression-parser.ts';
import type { Library } from '../workspace/library.ts';
import { ModuleCache } from './hierarchy/module-cache.ts';
import { instantiate } from './hierarchy/modules.ts';
import { settableParameters } from './hierarchy/parameters.ts';
import { emptyModule } from './hierarchy/sourceless.ts';
import { ModuleBuilder } from './module-builder.ts';
import type { Elaborated } from './output/finish.ts';
import { asProblem } from './problems.ts';
import type { Override, Scope } from './scope.ts';

/** Verilog expressions by parameter name. */
export type ParameterValues = Readonly<Record<string, string>>;

function parseValue(name: string, text: string, span: Span): ast.Expression {
  const parsed = parseExpression({ text, span, spanOf: () => span });
  if ('expression' in parsed) return parsed.expression;
  throw new InputError(`The value \`${text}\` for \`${name}\` is not a Verilog expression. ${parsed.error.message}`);
}

function topOverrides(scope: Scope, top: ast.ModuleDeclaration, values: ParameterValues): Map<string, Override> {
  const settable = settableParameters(top).map((parameter) => parameter.name);
  const overrides = new Map<string, Override>();
  for (const [name, text] of Object.entries(values)) {
    const declared = settable.find((each) => each.name === name);
    if (!declared) {
      const hint = suggestion(
        name,
        settable.map((each) => each.name),
      );
      throw new InputError(`\`${top.name.name}\` has no parameter \`${name}\` that can be set.${hint}`);
    }
    overrides.set(name, { expression: parseValue(name, text, declared.span), scope });
  }
  return overrides;
}

/** Each once, children first. */
function allUnder<Item>(top: Item, childrenOf: (item: Item) => readonly Item[], found = new Set<Item>()): Set<Item> {
  for (const child of childrenOf(top)) if (!found.has(child)) allUnder(child, childrenOf, found);
  return found.add(top);
}

/** Turns sources into netlists. A module stays the same object from call to call until something that it read changes. */
export class Elaborator {
  private readonly cache: ModuleCache;

  constructor(private readonly library: Library) {
    this.cache = new ModuleCache(library);
  }

  /** Throws an `InputError` if there is no such module or parameter. Mistakes in the sources are diagnostics. */
  elaborate(top: string, parameters: ParameterValues = {}): Design {
    const { cache, library } = this;
    cache.beginRound();
    const definition = library.definition(top);
    if (!definition) throw new InputError(`There is no module \`${top}\`.`);
    if (definition.kind === 'primitive') throw new InputError(`\`${top}\` is a primitive, and cannot be the top.`);
    const { span } = definition.name;
    const outside = new ModuleBuilder(cache, cache.track(), 'source', span);
    const overrides = topOverrides(outside.unitScope(definition), definition, parameters);
    const failures: Diagnostic[] = [];
    let root: Elaborated;
    try {
      root = instantiate(cache, { definition, origin: 'source', span, overrides });
    } catch (error) {
      failures.push(asProblem(error, span).diagnostic);
      root = emptyModule(outside, definition.name);
    }
    const all = [...allUnder(root, (each) => each.children)];
    const names = new Set([top, ...all.flatMap((each) => [...each.library.names])]);
    const diagnostics = [
      ...[...names].flatMap((name) => library.diagnosticsOf(name)),
      ...failures,
      ...all.flatMap((each) => each.diagnostics),
    ];
    return {
      top: root.module,
      modules: [...allUnder(root.module, (module) => module.instances.map((instance) => instance.module))],
      diagnostics: uniqueBy(diagnostics, ({ code, span: at }) => `${code} ${at.file} ${at.start} ${at.end}`),
    };
  }
}

export function elaborate(library: Library, top: string, parameters: ParameterValues = {}): Design {
  return new Elaborator(library).elaborate(top, parameters);
}
