import type { Span } from '../../base/source.ts';
import type { CallExpression, Expression, NameExpression } from '../ast/index.ts';
import { ParseError } from '../token-stream.ts';
import type { ClockEvent, Definition, Temporal, TemporalArgument } from './tree.ts';

/** Valid text that Weft cannot model. The message is a noun phrase, such as "local variable". */
export class UnsupportedProperty extends Error {
  constructor(
    what: string,
    readonly span: Span,
  ) {
    super(what);
  }
}

/** Any part of a tree of properties and expressions. */
type Part = Temporal | Expression | (ClockEvent & { readonly kind?: undefined });

/** Copies a tree. Where `replace` gives a part, that stands in the copy as it is. */
export function rewrite<Tree>(tree: Tree, replace: (part: Part) => Part | undefined): Tree {
  if (Array.isArray(tree)) return tree.map((element) => rewrite(element, replace)) as Tree;
  if (typeof tree !== 'object' || tree === null || !('span' in tree || 'value' in tree || 'least' in tree)) return tree;
  const replacement = replace(tree as unknown as Part);
  if (replacement) return replacement as Tree;
  return Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, rewrite(value, replace)])) as Tree;
}

/** Replaces plain names. Only an expression can stand for a name inside an expression. */
export function substitute<Tree>(tree: Tree, actuals: ReadonlyMap<string, Temporal>): Tree {
  const actualOf = (expression: Expression | undefined): Temporal | undefined =>
    expression?.kind === 'name' && !expression.scope ? actuals.get(expression.name) : undefined;
  return rewrite(tree, (part) => {
    if (part.kind === 'name') {
      const actual = actualOf(part);
      if (!actual || actual.kind === 'unsupported') return actual;
      if (actual.kind === 'expression') return actual.expression;
      throw new ParseError(`\`${part.name}\` is used as a value, so its argument must be an expression.`, actual.span);
    }
    if (part.kind === undefined) {
      const actual = part.edge ? undefined : actualOf(part.expression);
      return actual?.kind === 'event' ? actual.event : undefined;
    }
    if (part.kind !== 'expression') return undefined;
    const { expression } = part;
    if (expression.kind !== 'call') return actualOf(expression);
    const passesProperty = expression.arguments.some(({ value }) => (actualOf(value) ?? part).kind !== 'expression');
    return passesProperty ? substitute(instanceOf(expression), actuals) : undefined;
  });
}

function instanceOf({ callee, arguments: list, span }: CallExpression): Temporal & { kind: 'instance' } {
  const asTemporal = (value?: Expression): Temporal | undefined =>
    value && { kind: 'expression', expression: value, span: value.span };
  return {
    kind: 'instance',
    callee,
    arguments: list.map(({ name, value }) => ({ name, value: asTemporal(value) })),
    span,
  };
}

const MOST_EXPANSIONS = 10_000;

/** Puts the bodies of named sequences, properties and `let`s in place of their uses. */
export function expand<Tree>(tree: Tree, definitionOf: (name: NameExpression) => Definition | undefined): Tree {
  let expansions = 0;
  const expandWithin = <Inner>(inner: Inner, open: readonly Definition[]): Inner => {
    const bodyOf = (use: Temporal | Expression): Temporal | undefined => {
      const { callee, arguments: list } =
        use.kind === 'call' ? instanceOf(use) : use.kind === 'instance' ? use : { callee: use, arguments: [] };
      const definition = callee.kind === 'name' ? definitionOf(callee) : undefined;
      if (!definition && use.kind === 'instance')
        throw new ParseError('This names no sequence or property.', callee.span);
      if (!definition) return undefined;
      if (open.includes(definition)) throw new UnsupportedProperty('recursive property', use.span);
      if (++expansions > MOST_EXPANSIONS) throw new UnsupportedProperty('property of this size', use.span);
      const actuals = bindArguments(definition, expandWithin(list, open), use.span);
      return expandWithin(substitute(definition.body, actuals), [...open, definition]);
    };
    return rewrite(inner, (part) => {
      if (part.kind === 'expression') return bodyOf(part.expression);
      if (part.kind === 'instance') return bodyOf(part);
      if (part.kind === 'member' && /^(triggered|matched|ended)$/.test(part.member.name) && bodyOf(part.target)) {
        throw new UnsupportedProperty(`sequence method \`${part.member.name}\``, part.span);
      }
      const body = part.kind === 'name' || part.kind === 'call' ? bodyOf(part) : undefined;
      if (!body || body.kind === 'expression') return body?.expression;
      throw new UnsupportedProperty('sequence or property inside an expression', part.span);
    });
  };
  return expandWithin(tree, []);
}

function bindArguments(definition: Definition, given: readonly TemporalArgument[], span: Span): Map<string, Temporal> {
  const { formals } = definition;
  const stray = given.find(({ name }, index) =>
    name ? !formals.some((f) => f.name.name === name.name) : !formals[index],
  );
  if (stray)
    throw new ParseError('The declaration has no such argument.', stray.name?.span ?? stray.value?.span ?? span);
  return new Map(
    formals.map(({ name, type, fallback }, position) => {
      const argument = given.find((each, index) => (each.name ? each.name.name === name.name : index === position));
      const actual = argument?.value ?? fallback;
      if (!actual) throw new ParseError(`The argument \`${name.name}\` is missing.`, span);
      if (!type || actual.kind !== 'expression') return [name.name, actual];
      const target: Expression = { kind: 'type', type, span: name.span };
      return [
        name.name,
        { ...actual, expression: { kind: 'cast', target, operand: actual.expression, span: actual.span } },
      ];
    }),
  );
}
