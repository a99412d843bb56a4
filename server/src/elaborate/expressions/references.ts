import { remember } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { suggestion } from '../../base/wording.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { checkLimit, invalid, Problem, unsetParameter, unsupported } from '../problems.ts';
import { callOperand } from '../processes/calls.ts';
import type { Context, Scope } from '../scope.ts';
import { allX, bitLength, constant, integerOf } from '../values/constants.ts';
import { arithmetic } from '../values/operations.ts';
import { resize, type Term } from '../values/terms.ts';
import { type ArrayType, arrayOf, asArray, describeType, lengthOf, type Type } from '../values/types.ts';
import { Variable } from '../values/variables.ts';
import { analyse } from './analyse.ts';
import { methodOperand } from './methods.ts';
import { type Resolved, resolve, unknownName } from './names.ts';
import { constantInteger, integral, type Operand, selfValue, simple } from './operand.ts';
import { readReference } from './reads.ts';

/** `count` neighbouring elements of an array, of which the one with the lowest index is `index + shift`. */
export interface ElementStep {
  readonly kind: 'elements';
  readonly array: ArrayType;
  readonly index: Operand | undefined;
  readonly shift: number;
  readonly count: number;
}

export type Step = ElementStep | { readonly kind: 'field'; readonly offset: number; readonly width: number };

/** A variable or a value, with the selects that follow it. Its indices are not evaluated yet. */
export interface Reference {
  readonly type: Type;
  readonly root: Operand | { readonly variable: Variable; readonly path: readonly number[] };
  readonly steps: readonly Step[];
  readonly span: Span;
}

const noSteps: readonly Step[] = [];

/**
 * How many elements lie between the array's first one and the first of the step, plus `padding`.
 * It is unsigned, and an index before the first element gives a number past the last.
 */
export function positionOf(step: ElementStep, first: 'lowest' | 'rightmost', padding: number): Term {
  const { array, index } = step;
  const isReversed = first === 'rightmost' && array.left < array.right;
  const lowest = Math.min(array.left, array.right);
  const offset = padding + (isReversed ? array.right - step.count + 1 - step.shift : step.shift - lowest);
  const value = index ? selfValue(index) : constant(1, 0n);
  const signed = index?.type.signed ?? false;
  if (value.op === 'constant') {
    if (value.unknown !== 0n) return allX(1);
    const position = offset + Number(integerOf(value, signed)) * (isReversed ? -1 : 1);
    return constant(48, position < 0 || position > 2 ** 47 ? 2 ** 47 : position);
  }
  if (offset === 0 && !isReversed && !signed) return value;
  const width = Math.max(value.width, bitLength(offset), bitLength(lengthOf(array) + padding)) + 2;
  const wide = resize(value, width, signed);
  if (isReversed) return arithmetic('subtract', constant(width, offset), wide);
  return offset === 0 ? wide : arithmetic('add', wide, constant(width, offset));
}

/** A signal of a module above comes in through an input port that each module on the way gains. */
function importedVariable(
  { builder }: Scope,
  original: Variable,
  path: readonly number[],
  levels: number,
  span: Span,
): Variable {
  const { parent } = builder;
  if (!parent) throw unsupported(span, 'this hierarchical name');
  return remember(builder.imported, `${levels} ${path} ${original.name}`, () => {
    const { type } = original;
    checkLimit('width', type.width, span);
    const root =
      levels > 1
        ? { variable: importedVariable(parent, original, path, levels - 1, span), path: [] }
        : { variable: original, path };
    const fromAbove = readReference({ scope: parent }, { type, root, steps: noSteps, span });
    const options = {
      netType: 'wire',
      direction: 'input',
      isFlat: true,
      isFromAbove: true,
      isSynthetic: true,
    } as const;
    const variable = new Variable(builder.freshName(original.name), span, type, options);
    variable.cell().isInput = true;
    builder.ports.push({ name: variable.name, direction: 'input', cell: variable.cell(), fromAbove });
    return variable;
  });
}

function rootReference(context: Context, { binding, path, levels }: Resolved, expression: ast.Expression): Reference {
  const { span } = expression;
  const valued = (root: Operand): Reference => ({ type: root.type, root, steps: noSteps, span });
  switch (binding.kind) {
    case 'variable': {
      const { variable } = binding;
      const root = levels
        ? { variable: importedVariable(context.scope, variable, path, levels, span), path: [] }
        : { variable, path };
      return { type: variable.type, root, steps: noSteps, span };
    }
    case 'constant':
      return valued(simple(binding.type, () => binding.value));
    case 'expression':
      if (path.length > 0 || levels) throw unsupported(span, 'a modport expression of another module');
      return referenceOf({ scope: binding.context.scope, run: context.run }, binding.expression);
    case 'subroutine':
    case 'temporal':
      return valued(callOperand(context, { kind: 'call', callee: expression, arguments: [], span }));
    case 'genvar':
      throw invalid(span, 'A genvar has a value only inside its generate loop.');
    default:
      throw invalid(span, `This names ${binding.kind === 'type' ? 'a type' : 'a scope'}, and a value is needed here.`);
  }
}

function arrayToSelect(outer: Reference, span: Span): ArrayType {
  const array = asArray(outer.type);
  if (!array) throw invalid(span, `\`${describeType(outer.type)}\` has no elements to select.`);
  return array;
}

function sliceStep(context: Context, array: ArrayType, expression: ast.SliceExpression): ElementStep {
  if (expression.operator !== ':') {
    const index = integral(analyse(context, expression.left), expression.left.span);
    const count = Math.max(0, constantInteger(context, expression.right));
    return { kind: 'elements', array, index, shift: expression.operator === '+:' ? 0 : 1 - count, count };
  }
  const [left, right] = [constantInteger(context, expression.left), constantInteger(context, expression.right)];
  const count = lengthOf({ left, right });
  const isBackwards = array.left !== array.right && left !== right && left > right !== array.left > array.right;
  if (!isBackwards) return { kind: 'elements', array, index: undefined, shift: Math.min(left, right), count };
  // `x[WIDTH-1:0]` with a width of 0 is common in code that parameters switch off, so it is X rather than an error.
  const index = simple(array.element, () => {
    const message = `[${left}:${right}] runs against the declared [${array.left}:${array.right}], so it is X.`;
    const isEmpty = Math.abs(left - right) === 1 || array.left === -1;
    if (!isEmpty)
      context.scope.builder.report({ ...invalid(expression.span, message).diagnostic, severity: 'warning' });
    return allX(array.element.width);
  });
  return { kind: 'elements', array, index, shift: 0, count };
}

export function referenceOf(context: Context, expression: ast.Expression): Reference {
  const { span } = expression;
  const resolved = resolve(context, expression);
  if (resolved) return rootReference(context, resolved, expression);
  if (expression.kind === 'name') throw unknownName(context, expression);
  if (expression.kind !== 'member' && expression.kind !== 'index' && expression.kind !== 'slice') {
    const root = analyse(context, expression);
    return { type: root.type, root, steps: noSteps, span };
  }
  const outer = referenceOf(context, expression.target);
  const extended = (type: Type, step: Step): Reference => ({
    type,
    root: outer.root,
    steps: [...outer.steps, step],
    span,
  });
  if (expression.kind === 'member') {
    const fields = outer.type.kind === 'struct' || outer.type.kind === 'union' ? outer.type.fields : undefined;
    const { name } = expression.member;
    const field = fields?.find((each) => each.name === name);
    if (field) return extended(field.type, { kind: 'field', offset: field.offset, width: field.type.width });
    if (outer.type.placeholder) throw unsetParameter(outer.type.placeholder, 'has a default with no members');
    if (!fields) {
      const root = methodOperand(context, expression, []);
      return { type: root.type, root, steps: noSteps, span };
    }
    const hint = suggestion(
      name,
      fields.map((each) => each.name),
    );
    throw new Problem(
      'unknown-name',
      expression.member.span,
      `The ${outer.type.kind} has no field \`${name}\`.${hint}`,
    );
  }
  const array = arrayToSelect(outer, span);
  if (expression.kind === 'index') {
    const index = integral(analyse(context, expression.index), expression.index.span);
    return extended(array.element, { kind: 'elements', array, index, shift: 0, count: 1 });
  }
  const step = sliceStep(context, array, expression);
  const width = step.count * array.element.width;
  checkLimit('width', width, span);
  const [left, right] = array.left < array.right ? [0, step.count - 1] : [step.count - 1, 0];
  return extended({ ...arrayOf(array.element, left, right, array.isPacked), width }, step);
}

export function referenceOperand(context: Context, expression: ast.Expression): Operand {
  const reference = referenceOf(context, expression);
  if (reference.steps.length === 0 && 'at' in reference.root) return reference.root;
  return simple(reference.type, () => readReference(context, reference));
}
