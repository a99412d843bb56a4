import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import { constantInteger } from '../expressions/operand.ts';
import { unsupported } from '../problems.ts';
import type { Override, Scope } from '../scope.ts';

/** A `defparam` or a `bind` on its way down. `path` leads from the module that holds it: `g[0].u.WIDTH`. */
export type Directive = { readonly path: string; readonly span: Span } & (
  | { readonly kind: 'defparam'; readonly override: Override }
  | { readonly kind: 'bind'; readonly bind: ast.BindDirective }
);

/** The steps of a hierarchical name, each with its indices: `g[0]`, `u`. */
function stepsOf(scope: Scope, expression: ast.Expression): string[] {
  if (expression.kind === 'name') return expression.name === '$root' ? [] : [expression.name];
  if (expression.kind === 'member') return [...stepsOf(scope, expression.target), expression.member.name];
  if (expression.kind !== 'index') throw unsupported(expression.span, 'this kind of hierarchical name');
  const steps = stepsOf(scope, expression.target);
  return [...steps.slice(0, -1), `${steps.at(-1)}[${constantInteger({ scope }, expression.index)}]`];
}

/** The path of a name from the top of its module. Undefined if it starts outside. */
export function pathFrom(scope: Scope, expression: ast.Expression): string | undefined {
  const head = headOf(expression);
  for (let each: Scope | undefined = scope; each && head !== undefined; each = each.parent) {
    if (each.declares(head)) return each.prefix + stepsOf(scope, expression).join('.');
    if (each.options.definition?.name.name === head) return each.prefix + stepsOf(scope, expression).slice(1).join('.');
  }
  return undefined;
}

export const targetsOf = (bind: ast.BindDirective): readonly ast.Expression[] =>
  bind.targetInstances.length > 0 ? bind.targetInstances : [bind.target];

/** What a module hands to the instances below it. */
export class Downward {
  /** Those that name a module rather than an instance, and so go to every level below. */
  readonly binds: ast.BindDirective[] = [];
  private waiting: Directive[] = [];

  add(directive: Directive): void {
    this.waiting.push(directive);
  }

  /** The directives for one instance, with their paths from there. */
  take(instance: string): Directive[] {
    const isFor = ({ path }: Directive): boolean => path === instance || path.startsWith(`${instance}.`);
    const taken = this.waiting.filter(isFor);
    if (taken.length > 0) this.waiting = this.waiting.filter((directive) => !isFor(directive));
    return taken.map((directive) => ({ ...directive, path: directive.path.slice(instance.length + 1) }));
  }

  get unclaimed(): readonly Directive[] {
    return this.waiting;
  }
}
