import { remember } from '../base/collections.ts';
import type * as ast from '../syntax/ast/index.ts';

export type SyntaxNode = ast.Expression | ast.Statement | ast.Item | ast.TimingControl;

const contents = new WeakMap<object, readonly SyntaxNode[]>();

/** The node and every node inside it, whether or not parameters would let it run. */
export function nodesIn(root: SyntaxNode): readonly SyntaxNode[] {
  return remember(contents, root, () => {
    const found: SyntaxNode[] = [];
    const stack: object[] = [root];
    for (let next = stack.pop(); next; next = stack.pop()) {
      if ('kind' in next) found.push(next as SyntaxNode);
      for (const [key, value] of Object.entries(next).reverse()) {
        if (typeof value === 'object' && value !== null && key !== 'span' && key !== 'spelling') stack.push(value);
      }
    }
    return found;
  });
}

/** Equal for expressions that are written alike. */
export function spellingOf(expression: SyntaxNode): string {
  return JSON.stringify(expression, (key, value) => (key === 'span' || key === 'spelling' ? undefined : value));
}

/** The expressions that a concatenation on the left of an assignment lists. */
export function targetsIn(expression: ast.Expression): ast.Expression[] {
  if (expression.kind === 'concatenation' || expression.kind === 'stream') return expression.parts.flatMap(targetsIn);
  return expression.kind === 'pattern' ? expression.entries.flatMap((entry) => targetsIn(entry.value)) : [expression];
}

/** The statement inside any `begin … end` that holds nothing else. */
export function unwrapped(statement: ast.Statement): ast.Statement {
  if (statement.kind !== 'block') return statement;
  const inner = statement.statements.filter((each) => each.kind !== 'empty');
  return inner.length === 1 ? unwrapped(inner[0]) : statement;
}
