// What a property takes from the scopes around it: named sequences and properties, the default clock and disable.
import { remember } from '../../base/collections.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { expand, rewrite, UnsupportedProperty } from '../../syntax/temporal/expansion.ts';
import { type PslStatement, parsePsl } from '../../syntax/temporal/psl.ts';
import { parseClocking, parseDefaultDisable, parseDefinition } from '../../syntax/temporal/sva.ts';
import type { ClockEvent, Definition } from '../../syntax/temporal/tree.ts';
import { bindingOf } from '../expressions/names.ts';
import { condition } from '../expressions/operand.ts';
import { edgeSignal, isGlobalClock } from '../processes/always.ts';
import type { Scope } from '../scope.ts';
import type { Term } from '../values/terms.ts';
import type { PendingClock } from '../values/variables.ts';

export type Language = 'sva' | 'psl';

/** When values are sampled. Without a clock, that is in every step of the model. */
export interface Timing {
  readonly clock?: PendingClock;
  readonly gate?: Term;
  /** Every step is meant, rather than no clock being known. */
  readonly isGlobal?: boolean;
}

const pslStatements = new WeakMap<ast.PslComment, readonly PslStatement[]>();
const definitions = new WeakMap<ast.TemporalDeclaration, Definition>();
const directives = new WeakMap<readonly ast.Item[], readonly (ast.TemporalDeclaration | PslStatement)[]>();

export function statementsIn(comment: ast.PslComment): readonly PslStatement[] {
  return remember(pslStatements, comment, () => parsePsl(comment.raw));
}

/** What `read` gives for the innermost declaration in the module that it gives anything for. */
function innermost<Found>(
  from: Scope,
  read: (declaration: ast.TemporalDeclaration | PslStatement, scope: Scope) => Found | undefined,
): Found | undefined {
  for (let scope: Scope | undefined = from; scope?.definition; scope = scope.parent) {
    const { items } = scope;
    const declarations = remember(directives, items, () =>
      items.flatMap((item): readonly (ast.TemporalDeclaration | PslStatement)[] =>
        item.kind === 'psl' ? statementsIn(item) : item.kind === 'temporal-declaration' ? [item] : [],
      ),
    );
    for (const declaration of declarations) {
      const found = read(declaration, scope);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

export function timingOf(scope: Scope, event: ClockEvent): Timing {
  const { edge, expression, span } = event;
  const gate = event.condition && condition({ scope }, event.condition);
  if (isGlobalClock(scope, expression)) {
    if (gate) throw new UnsupportedProperty('`iff` on the global clock', span);
    return { isGlobal: true };
  }
  if (edge === 'posedge' || edge === 'negedge') return { clock: { term: edgeSignal(scope, expression), edge }, gate };
  if (expression.kind === 'unsupported') throw new UnsupportedProperty(expression.what, span);
  const binding = edge ? undefined : bindingOf({ scope }, expression);
  if (binding?.kind === 'temporal' && binding.declaration.form === 'clocking') {
    const inner = parseClocking(binding.declaration.raw).event;
    if (inner.edge) return timingOf(binding.scope, inner);
  }
  throw new UnsupportedProperty('clock event that is no single edge', span);
}

export function defaultTiming(from: Scope, language: Language): Timing | undefined {
  const ofPsl = (): Timing | undefined =>
    innermost(from, (each, scope) => (each.kind === 'default-clock' ? timingOf(scope, each.event) : undefined));
  return (
    (language === 'psl' ? ofPsl() : undefined) ??
    innermost(from, (each, scope) => {
      if (each.kind !== 'temporal-declaration' || each.form !== 'clocking' || !each.raw.text.startsWith('default'))
        return undefined;
      const { event } = parseClocking(each.raw);
      // `default clocking name;` declares nothing, so the name is that of another block.
      const named = event.edge ? undefined : clockingNamed(scope, event.expression);
      return named ?? timingOf(scope, event);
    })
  );
}

function clockingNamed(from: Scope, name: ast.Expression): Timing | undefined {
  return innermost(from, (each, scope) => {
    if (each.kind !== 'temporal-declaration' || each.form !== 'clocking') return undefined;
    const { event } = parseClocking(each.raw);
    return name.kind === 'name' && each.name?.name === name.name && event.edge ? timingOf(scope, event) : undefined;
  });
}

export function defaultDisable(from: Scope): { scope: Scope; condition: ast.Expression } | undefined {
  return innermost(from, (each, scope) =>
    each.kind === 'temporal-declaration' && each.form === 'default-disable'
      ? { scope, condition: parseDefaultDisable(each.raw) }
      : undefined,
  );
}

/**
 * Puts declarations in place of their names. A name in a declaration's body means what it means there, so where it
 * would mean something else at the use it gets an alias, which the returned scope defines.
 */
export function expandNames<Tree>(use: Scope, tree: Tree): { scope: Scope; tree: Tree } {
  const scope = use.child([]);
  const moved = new Map<Definition, Map<Scope, Definition>>();
  let aliases = 0;
  const move = (definition: Definition, home: Scope): Definition => {
    if (home === use) return definition;
    const formals = new Set(definition.formals.map(({ name }) => name.name));
    const alias = <Part>(whole: Part): Part =>
      rewrite(whole, (part) => {
        if (part.kind !== 'name' || part.scope || formals.has(part.name)) return undefined;
        const binding = home.lookup(part.name, part.span);
        if (!binding || binding === use.lookup(part.name, part.span)) return undefined;
        const name = `${part.name} ${++aliases}`;
        scope.define(name, binding);
        return { ...part, name };
      });
    const byHome = remember(moved, definition, () => new Map());
    return remember(byHome, home, () => ({
      formals: definition.formals.map((formal) => ({
        ...formal,
        type: alias(formal.type),
        fallback: alias(formal.fallback),
      })),
      body: alias(definition.body),
    }));
  };
  const definitionOf = (name: ast.NameExpression): Definition | undefined => {
    const binding = bindingOf({ scope }, name);
    if (!binding) {
      return innermost(use, (each, home) =>
        each.kind === 'definition' && each.name.name === name.name ? move(each.definition, home) : undefined,
      );
    }
    if (binding.kind !== 'temporal' || !/^(property|sequence)$/.test(binding.declaration.form)) return undefined;
    const { declaration } = binding;
    return move(
      remember(definitions, declaration, () => parseDefinition(declaration.raw)),
      binding.scope,
    );
  };
  return { scope, tree: expand(tree, definitionOf) };
}
