import { suggestion } from '../../base/wording.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { Problem, unsupported } from '../problems.ts';
import type { Binding, Context, Scope } from '../scope.ts';
import { constantInteger } from './operand.ts';

/** A name that may lie in another module. */
export interface Resolved {
  readonly binding: Binding;
  /** The instances that lead to it. */
  readonly path: readonly number[];
  /** How many modules up the path starts. */
  readonly levels?: number;
}

const here: readonly number[] = [];

/** A class and the like declare names that the tree does not list, so a name that one mentions may well exist. */
function hiddenBy(scope: Scope, name: string): ast.Unsupported | undefined {
  for (let each: Scope | undefined = scope; each; each = each.parent) {
    const imported = each.index.imports.flatMap((from) => each.builder.library.package(from.scope.name)?.items ?? []);
    for (const item of [...each.items, ...imported]) {
      if (item.kind === 'unsupported' && item.names.some((inside) => inside.name === name)) return item;
    }
  }
  return undefined;
}

export function unknownName(context: Context, { name, span, scope: from }: ast.NameExpression): Problem {
  const scope = from && from.name !== '$unit' ? context.scope.builder.packageScope(from) : context.scope;
  const hidden = hiddenBy(scope, name);
  if (hidden) return unsupported(span, `\`${name}\`, which belongs to a ${hidden.what}`);
  if (['$', 'null', 'this', 'super', 'process', 'mailbox', 'semaphore'].includes(name))
    return unsupported(span, `\`${name}\``);
  const where = from ? ` in \`${from.name}\`` : '';
  return new Problem(
    'unknown-name',
    span,
    `\`${name}\` is not declared${where}.${suggestion(name, scope.visibleNames())}`,
  );
}

function lookupName({ scope }: Context, { name, span, scope: from }: ast.NameExpression): Binding | undefined {
  if (!from) return scope.lookup(name, span);
  if (from.name === '$unit') {
    let outermost = scope;
    while (outermost.parent) outermost = outermost.parent;
    return outermost.lookup(name, span);
  }
  if (!scope.builder.library.package(from.name) && (from.name === 'std' || hiddenBy(scope, from.name))) {
    throw unsupported(span, `the members of \`${from.name}\``);
  }
  return scope.builder.packageScope(from).exported(name, span);
}

/** The first step of a dotted name may also be the module's own name, or be found in the modules above. */
export function resolveHead(context: Context, head: ast.Expression): Resolved | undefined {
  const isIndexed = head.kind === 'index' && head.target.kind === 'name' && !resolve(context, head.target);
  const resolved = isIndexed ? elementOf(context, resolveHead(context, head.target), head) : resolve(context, head);
  if (resolved) return resolved;
  const isRooted = head.kind === 'member' && head.target.kind === 'name' && head.target.name === '$root';
  const name = isRooted ? head.member.name : head.kind === 'name' && !head.scope ? head.name : undefined;
  if (name === undefined || name === '$root') return undefined;
  for (let scope: Scope | undefined = context.scope; scope; scope = scope.parent) {
    if (scope.options.definition?.name.name === name) return { binding: { kind: 'scope', scope }, path: here };
  }
  const { builder } = context.scope;
  // This also holds for the top, which as an instance would have modules above it.
  builder.isBoundToParent = true;
  const above = builder.parent && resolveHead({ scope: builder.parent }, head);
  if (above) return { ...above, levels: (above.levels ?? 0) + 1 };
  throw unsupported(head.span, `a hierarchical name that starts outside the design, as \`${name}\` does`);
}

function resolveMember({ binding, path }: Resolved, member: ast.Identifier): Resolved | undefined {
  if (binding.kind === 'array') {
    // The elements of an array of interfaces share their parameters, and tools let them be read without an index.
    const [first] = binding.elements.values();
    const isInterface = first?.kind === 'scope' && first.scope.options.definition;
    const shared = isInterface ? resolveMember({ binding: first, path }, member) : undefined;
    return shared?.binding.kind === 'constant' || shared?.binding.kind === 'type' ? shared : undefined;
  }
  if (binding.kind !== 'scope' && binding.kind !== 'instance') return undefined;
  const scope = binding.kind === 'scope' ? binding.scope : binding.instance.child().scope;
  const inner = binding.kind === 'scope' ? path : [...path, binding.instance.index];
  const renamed =
    binding.kind === 'scope' && binding.modport?.ports.find((port) => port.name.name === member.name)?.value;
  if (renamed) return { binding: { kind: 'expression', expression: renamed, context: { scope } }, path: inner };
  const found = scope.own(member.name, member.span);
  if (found?.kind === 'modport') return { binding: { kind: 'scope', scope, modport: found.declaration }, path: inner };
  if (found) return { binding: found, path: inner };
  if (hiddenBy(scope, member.name) || scope.builder.origin !== 'source' || scope.builder.isHollow) {
    throw unsupported(member.span, `\`${member.name}\`, whose declaration is not elaborated`);
  }
  const hint = suggestion(member.name, scope.index.names.keys());
  throw new Problem('unknown-name', member.span, `\`${member.name}\` is not declared in that scope.${hint}`);
}

/** A name that goes up and comes down again the same way means a module that is still being built. */
function backDown(from: Scope, resolved: Resolved): Resolved {
  const { binding, path, levels } = resolved;
  if (!levels || path.length > 0 || binding.kind !== 'instance') return resolved;
  let scope: Scope | undefined = from;
  for (let level = 1; level < levels; level++) scope = scope?.builder.parent;
  if (scope?.builder.instanceName !== binding.instance.name) return resolved;
  while (scope.parent && !scope.parent.options.isShared) scope = scope.parent;
  return { binding: { kind: 'scope', scope }, path, levels: levels - 1 };
}

/** Follows a name through scopes and instances. Undefined if it is not declared, or goes on into a value. */
export function resolve(context: Context, expression: ast.Expression): Resolved | undefined {
  if (expression.kind === 'name') {
    const binding = lookupName(context, expression);
    return binding && { binding, path: here };
  }
  if (expression.kind === 'member') {
    const head = resolveHead(context, expression.target);
    const outer = head && backDown(context.scope, head);
    const inner = outer && resolveMember(outer, expression.member);
    return inner && { ...inner, levels: outer?.levels };
  }
  return expression.kind === 'index' ? elementOf(context, resolve(context, expression.target), expression) : undefined;
}

function elementOf(
  context: Context,
  outer: Resolved | undefined,
  expression: ast.IndexExpression,
): Resolved | undefined {
  if (outer?.binding.kind !== 'array') return undefined;
  const index = constantInteger(context, expression.index);
  const binding = outer.binding.elements.get(index);
  if (!binding)
    throw new Problem('unknown-name', expression.span, `There is no block or instance with index ${index}.`);
  return { ...outer, binding };
}

export const bindingOf = (context: Context, expression: ast.Expression): Binding | undefined =>
  resolve(context, expression)?.binding;
