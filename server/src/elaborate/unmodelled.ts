import type * as ast from '../syntax/ast/index.ts';
import { resolve, resolveHead } from './expressions/names.ts';
import { asProblem, type Problem } from './problems.ts';
import { isInertTask } from './processes/system-tasks.ts';
import type { Scope } from './scope.ts';
import { nodesIn, type SyntaxNode, targetsIn } from './syntax-search.ts';

/** The `a` of `a.b` and of `a[0].b`. */
const PATH_HEAD = /(?<![\w$])([\w$]+)\s*(?:\[[^\]]*\]\s*)*\./g;
const UNCONTAINED_WORD = /\b(?:force|assert|cover|expect)\b/;

/** Makes the variable under a target opaque. A target that may lie in another module cannot be contained. */
export function markTarget(scope: Scope, target: ast.Expression, problem: Problem): void {
  for (
    let inner: ast.Expression | undefined = target;
    inner;
    inner = 'target' in inner && typeof inner.target === 'object' ? inner.target : undefined
  ) {
    try {
      const resolved = resolve({ scope }, inner);
      if (!resolved) continue;
      const { binding, path, levels } = resolved;
      if (levels) scope.builder.addGap(problem);
      else if (binding.kind === 'variable' && path.length === 0) binding.variable.unmodelled ??= problem.diagnostic;
      else if (binding.kind === 'expression') markTarget(binding.context.scope, binding.expression, problem);
      else if (['variable', 'instance', 'scope', 'array'].includes(binding.kind)) scope.builder.addGap(problem);
      return;
    } catch (error) {
      asProblem(error, target.span);
      // A plain name that fails has a type that is not modelled, and whatever reads it fails too.
      if (inner.kind !== 'name' && !startsAtValue(scope, inner)) scope.builder.addGap(problem);
      return;
    }
  }
}

function startsAtValue(scope: Scope, expression: ast.Expression): boolean {
  let head = expression;
  while (head.kind === 'member' || head.kind === 'index' || head.kind === 'slice') head = head.target;
  for (let each: Scope | undefined = scope; each && head.kind === 'name'; each = each.parent) {
    if (each.index.names.has(head.name)) return true;
  }
  return false;
}

function markCall(scope: Scope, call: ast.CallExpression, problem: Problem, seen: Set<SyntaxNode>): void {
  const { callee } = call;
  if (callee.kind === 'name' && isInertTask(callee.name)) return;
  let ports: readonly ast.PortDeclaration[] | undefined;
  try {
    const resolved = resolve({ scope }, callee);
    if (resolved?.path.length || resolved?.levels) scope.builder.addGap(problem);
    else if (resolved?.binding.kind === 'subroutine') {
      ports = resolved.binding.declaration.ports;
      markWithin(resolved.binding.scope, resolved.binding.declaration, problem, seen);
    }
  } catch (error) {
    asProblem(error, call.span);
  }
  for (const [position, { name, value }] of call.arguments.entries()) {
    const port = name ? ports?.find((each) => each.name.name === name.name) : ports?.[position];
    if (value && port?.direction !== 'input') for (const each of targetsIn(value)) markTarget(scope, each, problem);
  }
}

/** A name may run code: that of a subroutine or, if its type is not modelled, of any class around. */
function markCodeBehind(scope: Scope, name: ast.NameExpression, problem: Problem, seen: Set<SyntaxNode>): void {
  try {
    const binding = resolve({ scope }, name)?.binding;
    if (binding?.kind === 'subroutine') markWithin(binding.scope, binding.declaration, problem, seen);
  } catch (error) {
    asProblem(error, name.span);
    for (let each: Scope | undefined = scope; each?.definition; each = each.parent) {
      const classes = each.items.filter((item) => item.kind === 'unsupported' && item.what.includes('class'));
      for (const item of classes) markWithin(each, item, problem, seen);
    }
  }
}

function leadsUpward(scope: Scope, head: ast.NameExpression): boolean {
  try {
    return resolveHead({ scope }, head)?.levels !== undefined;
  } catch (error) {
    asProblem(error, head.span);
    return false;
  }
}

/** Text with no tree may assign or call every name in it. */
function markText(scope: Scope, { names, what, raw }: ast.Unsupported, problem: Problem, seen: Set<SyntaxNode>): void {
  const heads = new Set(Array.from(raw.text.matchAll(PATH_HEAD), (match) => match[1]));
  for (const identifier of names) {
    const name = { kind: 'name', ...identifier } as const;
    markTarget(scope, name, problem);
    markCodeBehind(scope, name, problem, seen);
    if (heads.has(name.name) && leadsUpward(scope, name)) scope.builder.addGap(problem);
  }
  if (/force|assert|expect/.test(what) || UNCONTAINED_WORD.test(raw.text)) scope.builder.addGap(problem);
}

/** The variables of the blocks within `root`, which the scope around it does not see. */
function markBlocks(scope: Scope, root: SyntaxNode, problem: Problem): void {
  for (const [statement, inner] of scope.blocks ?? []) {
    if (!nodesIn(root).includes(statement)) continue;
    for (const name of inner.index.names.keys())
      markTarget(inner, { kind: 'name', name, span: statement.span }, problem);
    markBlocks(inner, root, problem);
  }
}

function markWithin(scope: Scope, root: SyntaxNode, problem: Problem, seen: Set<SyntaxNode>): void {
  if (seen.has(root)) return;
  seen.add(root);
  const mark = (target: ast.Expression | undefined): void => {
    for (const each of target ? targetsIn(target) : []) markTarget(scope, each, problem);
  };
  for (const node of nodesIn(root)) {
    switch (node.kind) {
      case 'assign':
      case 'assignment':
      case 'continuous-assign':
        mark(node.target);
        break;
      case 'net':
      case 'port':
        if (node === root) mark({ kind: 'name', ...node.name });
        break;
      case 'instance':
        for (const connection of node.connections) mark(connection.value);
        if (node.wildcard) scope.builder.addGap(problem);
        break;
      case 'gate':
        node.terminals.forEach(mark);
        break;
      case 'alias':
        node.nets.forEach(mark);
        break;
      case 'call':
        if ('callee' in node) markCall(scope, node, problem, seen);
        break;
      case 'name':
        markCodeBehind(scope, node, problem, seen);
        break;
      case 'unsupported':
        markText(scope, node, problem, seen);
        break;
      case 'immediate-assertion':
      case 'concurrent-assertion':
        scope.builder.assertionSites.push({ kind: 'unmodelled', scope, statement: node, reason: problem.message });
        break;
    }
  }
}

/** Assumes the worst of an item that could not be elaborated: all that it may assign is opaque, and its goals are unknown. */
export function markUnmodelled(scope: Scope, item: SyntaxNode, problem: Problem): void {
  markWithin(scope, item, problem, new Set());
  markBlocks(scope, item, problem);
}
