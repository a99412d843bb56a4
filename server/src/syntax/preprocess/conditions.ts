import type { Span } from '../../base/source.ts';
import type { Expression } from '../ast/index.ts';
import { ParseError } from '../token-stream.ts';

interface OpenCondition {
  readonly span: Span;
  isActive: boolean;
  /** No later branch can be chosen: one was, or the text around is inactive. */
  isSettled: boolean;
  hasElse: boolean;
}

/** The `` `ifdef `` directives that are open in one file or macro body. */
export class Conditions {
  private readonly stack: OpenCondition[] = [];

  get isActive(): boolean {
    return this.stack.at(-1)?.isActive ?? true;
  }

  get unclosed(): Span | undefined {
    return this.stack.at(-1)?.span;
  }

  open(span: Span, holds: () => boolean): void {
    const isAroundActive = this.isActive;
    const isActive = isAroundActive && holds();
    this.stack.push({ span, isActive, isSettled: isActive || !isAroundActive, hasElse: false });
  }

  /** An `` `else `` has no test. */
  branch(span: Span, holds?: () => boolean): void {
    const condition = this.innermost(span);
    if (condition.hasElse) throw new ParseError('This condition already has an `else branch.', span);
    condition.hasElse = !holds;
    condition.isActive = !condition.isSettled && (holds?.() ?? true);
    condition.isSettled ||= condition.isActive;
  }

  close(span: Span): void {
    this.innermost(span);
    this.stack.pop();
  }

  private innermost(span: Span): OpenCondition {
    const condition = this.stack.at(-1);
    if (!condition) throw new ParseError('No `ifdef or `ifndef is open here.', span);
    return condition;
  }
}

/** The `(A && !B)` that IEEE 1800-2023 allows after `` `ifdef ``. */
export function conditionHolds(expression: Expression, isDefined: (name: string) => boolean): boolean {
  if (expression.kind === 'name') return isDefined(expression.name);
  if (expression.kind === 'unary' && expression.operator === '!') return !conditionHolds(expression.operand, isDefined);
  if (expression.kind === 'binary') {
    const [left, right] = [expression.left, expression.right].map((side) => conditionHolds(side, isDefined));
    if (expression.operator === '&&') return left && right;
    if (expression.operator === '||') return left || right;
    if (expression.operator === '->') return !left || right;
    if (expression.operator === '<->') return left === right;
  }
  throw new ParseError(
    'Only macro names, `!`, `&&`, `||`, `->` and `<->` can stand in this condition.',
    expression.span,
  );
}
