import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { analyse } from '../expressions/analyse.ts';
import { assigned, convert, selfValue, simple } from '../expressions/operand.ts';
import { referenceOf } from '../expressions/references.ts';
import { reorder } from '../expressions/streams.ts';
import { cutSegments, type Segment, segmentsOf, targetOf } from '../expressions/targets.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { asProblem, Problem } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { targetsIn } from '../syntax-search.ts';
import { markTarget } from '../unmodelled.ts';
import { leaf, slice, type Term } from '../values/terms.ts';
import { isAggregate, type Type } from '../values/types.ts';
import type { Cell } from '../values/variables.ts';
import type { Element } from './arrays.ts';
import type { PendingPort } from './ports.ts';

/** A port as its parent sees it. */
export interface Formal extends PendingPort {
  /** Absent for an interface or another instance that is flattened into its parent. */
  readonly instance?: number;
  readonly sharesNet: boolean;
  readonly value: Term;
  drive(value: Term, span: Span): void;
}

/** Makes the segments one net with the bits of `inner`, from the least significant up. */
export function joinNets(builder: ModuleBuilder, segments: readonly Segment[], inner: Cell, instance?: number): void {
  let start = 0;
  for (const { cell, offset, width: whole, span } of segments) {
    const width = Math.min(whole, inner.width - start);
    if (cell && width > 0) {
      cell.isJoined = true;
      inner.isJoined ||= instance === undefined;
      builder.aliases.push({ width, outer: { cell, offset }, instance, inner: { cell: inner, offset: start }, span });
    }
    start += whole;
  }
}

/** Where an element of an array finds its bits in a connection of `width` bits. Undefined if all elements get all of it. */
function offsetOf({ position, count }: Element, own: number, width: number, at: ast.Located): number | undefined {
  if (count === 1 || width === own) return undefined;
  if (width === own * count) return (count - 1 - position) * own;
  const message = `This has ${width} bits, and ${count} instances need either ${own} or ${own * count}.`;
  throw new Problem('bad-connection', at.span, message);
}

export function inputValue(scope: Scope, expression: ast.Expression, type: Type, element: Element): Term {
  const context = { scope };
  const isUnsized = expression.kind === 'fill' || (expression.kind === 'number' && expression.size === undefined);
  if (element.count === 1 || isUnsized || expression.kind === 'pattern') return assigned(context, expression, type);
  const operand = analyse(context, expression);
  const offset = offsetOf(element, type.width, operand.type.width, expression);
  return offset === undefined ? convert(operand, type, expression.span) : slice(selfValue(operand), offset, type.width);
}

/** The bits that one instance drives, and their type unless they are a share of a wider connection. */
export function outputBits(
  scope: Scope,
  expression: ast.Expression,
  width: number,
  element: Element,
): { readonly segments: Segment[]; readonly type?: Type } {
  const target = targetOf({ scope }, expression);
  const segments = segmentsOf(target);
  const offset = offsetOf(element, width, target.type.width, expression);
  if (offset === undefined) return { segments, type: target.type };
  return { segments: cutSegments(segments, offset, width, expression.span) };
}

/** Whether the expression is made of signals of this module at fixed places, so that it could be driven. */
export function isConnectable(scope: Scope, expression: ast.Expression): boolean {
  const context = { scope };
  return targetsIn(expression).every((part) => {
    if (part.kind !== 'name' && part.kind !== 'index' && part.kind !== 'slice' && part.kind !== 'member') return false;
    const { root, steps } = referenceOf(context, part);
    const isFixed = steps.every(
      (step) => step.kind === 'field' || !step.index || selfValue(step.index).op === 'constant',
    );
    return !('at' in root) && root.path.length === 0 && !root.variable.options.isFromAbove && isFixed;
  });
}

const isNet = ({ cell }: Segment): boolean => cell?.variable.netType !== 'variable';

/** Connects bits that are as wide as the port. */
export function connectBits(builder: ModuleBuilder, formal: Formal, segments: readonly Segment[], value: Term): void {
  if (formal.direction === 'inout' || (formal.sharesNet && segments.every(isNet))) {
    joinNets(builder, segments, formal.cell, formal.instance);
  } else if (formal.direction === 'input') formal.drive(value, segments[0].span);
  else builder.drive(segments, formal.value);
}

function connectExpression(scope: Scope, formal: Formal, expression: ast.Expression, element: Element): void {
  const { builder } = scope;
  const { direction, cell } = formal;
  const { span } = expression;
  const own = cell.variable.type;
  const mayJoin = formal.sharesNet && (direction === 'output' || isConnectable(scope, expression));
  const bits = direction === 'output' || mayJoin ? outputBits(scope, expression, own.width, element) : undefined;
  const joins = mayJoin && bits && (direction === 'inout' || bits.segments.every(isNet));
  if (joins) joinNets(builder, bits.segments, cell, formal.instance);
  const width = bits?.type?.width ?? own.width;
  if (direction !== 'output' || !bits) {
    if (!joins) formal.drive(inputValue(scope, expression, own, element), span);
    return;
  }
  let { value } = formal;
  if (expression.kind === 'stream')
    value = reorder(
      { scope },
      expression,
      slice(value, Math.max(0, own.width - width), Math.min(width, own.width)),
      true,
    );
  const isFlattened =
    isAggregate(own) && (expression.kind === 'pattern' || expression.kind === 'concatenation') && width === own.width;
  const source = value;
  if (bits.type && !isFlattened && value.width === own.width)
    value = convert(
      simple(own, () => source),
      bits.type,
      span,
    );
  if (!joins) builder.drive(bits.segments, value);
  else if (width > own.width) {
    builder.drive(
      cutSegments(bits.segments, own.width, width - own.width, span),
      slice(value, own.width, width - own.width),
    );
  }
}

/** A connection that cannot be modelled leaves both its ends opaque. */
export function connect(scope: Scope, formal: Formal, expression: ast.Expression, element: Element): void {
  try {
    connectExpression(scope, formal, expression, element);
  } catch (error) {
    const problem = asProblem(error, expression.span);
    const { message: reason, span } = problem.diagnostic;
    scope.builder.report(problem.diagnostic);
    if (formal.direction !== 'output')
      formal.drive(leaf({ op: 'opaque', width: formal.cell.width, reason, span }), span);
    if (formal.direction !== 'input') for (const part of targetsIn(expression)) markTarget(scope, part, problem);
  }
}
