import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { invalid, Problem, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { type ConstantTerm, constant, fromReal, fromText, integerOf, realOf, truth } from '../values/constants.ts';
import { isTrue } from '../values/operations.ts';
import { concat, resize, slice, type Term } from '../values/terms.ts';
import { describeType, isAggregate, isUnpackedArray, lengthOf, realType, type Type } from '../values/types.ts';
import { analyse } from './analyse.ts';

/**
 * An expression whose own type is known, and whose value waits for the width and sign of its context
 * (IEEE 1800 section 11.8.2). Nothing is evaluated until `at` is called, so `$bits` and an untaken arm have no effects.
 */
export interface Operand {
  readonly type: Type;
  /** `width` is at least the type's. A real ignores both arguments. */
  at(width: number, signed: boolean): Term;
}

/** An operand that is worked out by itself, and only then extended. */
export function simple(type: Type, compute: () => Term): Operand {
  return { type, at: (width, signed) => (type.kind === 'real' ? compute() : resize(compute(), width, signed)) };
}

export const realOperand = (compute: () => number): Operand => simple(realType, () => fromReal(compute()));

export const selfValue = (operand: Operand): Term => operand.at(operand.type.width, operand.type.signed);

export function integral(operand: Operand, span: Span): Operand {
  if (operand.type.isPacked) return operand;
  throw invalid(span, `An integer is needed here, and this is \`${describeType(operand.type)}\`.`);
}

export function requireConstant(term: Term, span: Span): ConstantTerm {
  if (term.op === 'constant') return term;
  throw new Problem('not-constant', span, 'This has to be a constant, but it depends on a signal.');
}

export function realValue(operand: Operand, span: Span): number {
  const term = selfValue(operand);
  if (term.op !== 'constant') throw unsupported(span, 'real arithmetic on signals');
  if (operand.type.kind === 'real') return realOf(term);
  return Number(integerOf(constant(term.width, term.value & ~term.unknown), operand.type.signed));
}

/** Halves round away from zero. */
function rounded(value: number): bigint {
  return Number.isFinite(value) ? BigInt(Math.sign(value) * Math.round(Math.abs(value))) : 0n;
}

function sameShape(left: Type, right: Type): boolean {
  if (!isUnpackedArray(left) || !isUnpackedArray(right)) {
    return left.width === right.width && isAggregate(left) === isAggregate(right);
  }
  return lengthOf(left) === lengthOf(right) && sameShape(left.element, right.element);
}

/** The value that an assignment to `type` stores. */
export function convert(operand: Operand, type: Type, span: Span): Term {
  const from = operand.type;
  if (from.kind === 'void') throw invalid(span, 'This has no value.');
  if (type.kind === 'real') return fromReal(realValue(operand, span));
  if (from.kind === 'real') return constant(type.width, rounded(realValue(operand, span)));
  if ((isAggregate(type) || isAggregate(from)) && !sameShape(type, from)) {
    throw invalid(span, `\`${describeType(from)}\` cannot be assigned to \`${describeType(type)}\`.`);
  }
  const term = slice(operand.at(Math.max(type.width, from.width), from.signed), 0, type.width);
  const dropsUnknown = !type.isFourState && term.op === 'constant' && term.unknown !== 0n;
  return dropsUnknown ? constant(term.width, term.value & ~term.unknown) : term;
}

export function assigned(context: Context, expression: ast.Expression, type: Type): Term {
  if (expression.kind === 'string' && isUnpackedArray(type) && type.element.width === 8) {
    // A string fills an array of bytes from the left.
    return fromText(expression.value.padEnd(lengthOf(type), '\0').slice(0, lengthOf(type)));
  }
  const operand = analyse(context, expression, type);
  if (expression.kind !== 'stream') return convert(operand, type, expression.span);
  // A stream fills its target from the left.
  const spare = type.width - operand.type.width;
  if (spare < 0)
    throw invalid(expression.span, `This stream has ${operand.type.width} bits, and its target only ${type.width}.`);
  return concat([constant(spare, 0n), selfValue(operand)]);
}

export function truthOf(operand: Operand, span: Span): Term {
  if (operand.type.kind === 'real') return truth(realValue(operand, span) !== 0);
  return isTrue(selfValue(integral(operand, span)));
}

/** One bit: whether the expression is not zero. */
export function condition(context: Context, expression: ast.Expression): Term {
  return truthOf(analyse(context, expression), expression.span);
}

export const isSmallDecimal = (expression: ast.Expression): expression is ast.NumberLiteral & { isBased: false } =>
  expression.kind === 'number' && !expression.isBased && expression.digits.length < 10;

export function constantInteger(context: Context, expression: ast.Expression): number {
  if (isSmallDecimal(expression)) return Number(expression.digits);
  const operand = analyse(context, expression);
  if (operand.type.kind === 'real') return Number(rounded(realValue(operand, expression.span)));
  const value = requireConstant(selfValue(integral(operand, expression.span)), expression.span);
  if (value.unknown !== 0n)
    throw new Problem('not-constant', expression.span, 'This has to be a number, but it has X or Z bits.');
  // Tools hold ranges and counts in an `int`, so an unsigned `WIDTH - 1` with a `WIDTH` of 0 is -1.
  return Number(
    integerOf(value, operand.type.signed || (value.width >= 32 && value.value >> BigInt(value.width - 2) === 3n)),
  );
}
