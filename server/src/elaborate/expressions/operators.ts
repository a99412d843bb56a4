import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { invalid, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { allX, constant, foldPower, high, integerOf, low, truth } from '../values/constants.ts';
import {
  arithmetic,
  bitwise,
  buffer,
  caseEqual,
  equal,
  equalExcept,
  isTrue,
  less,
  mux,
  negate,
  not,
  reduce,
  shift,
} from '../values/operations.ts';
import { isOne, isZero, knownValue, slice, type Term } from '../values/terms.ts';
import { isAggregate, logicType, type Type, vector } from '../values/types.ts';
import { convert, integral, type Operand, realOperand, realValue, selfValue, simple, truthOf } from './operand.ts';

const reductions = { '&': 'reduceAnd', '|': 'reduceOr', '^': 'reduceXor' } as const;

export function unaryOperand(operator: ast.UnaryOperator, operand: Operand, span: Span): Operand {
  if (operator === '!') return simple(logicType, () => not(truthOf(operand, span)));
  if (operand.type.kind === 'real' && (operator === '+' || operator === '-')) {
    return operator === '+' ? operand : realOperand(() => -realValue(operand, span));
  }
  const type = vector(integral(operand, span).type.width, operand.type.signed);
  switch (operator) {
    case '+':
      return { type, at: operand.at };
    case '-':
      return { type, at: (width, signed) => negate(operand.at(width, signed)) };
    case '~':
      return { type, at: (width, signed) => not(operand.at(width, signed)) };
    case '&':
    case '|':
    case '^':
      return simple(logicType, () => reduce(reductions[operator], selfValue(operand)));
    default: {
      const reduction = operator === '~&' ? 'reduceAnd' : operator === '~|' ? 'reduceOr' : 'reduceXor';
      return simple(logicType, () => not(reduce(reduction, selfValue(operand))));
    }
  }
}

export function commonType(operands: readonly Operand[]): Type {
  const width = operands.reduce((most, operand) => Math.max(most, operand.type.width), 0);
  return vector(
    width,
    operands.every((operand) => operand.type.signed),
  );
}

type Combine = (left: Term, right: Term, signed: boolean, span: Span) => Term;

const combiners: Partial<Record<ast.BinaryOperator, Combine>> = {
  '+': (left, right) => arithmetic('add', left, right),
  '-': (left, right) => arithmetic('subtract', left, right),
  '*': (left, right) => arithmetic('multiply', left, right),
  '/': (left, right, signed) => arithmetic('divide', left, right, signed),
  '%': (left, right, signed) => arithmetic('remainder', left, right, signed),
  '&': (left, right) => bitwise('and', left, right),
  '|': (left, right) => bitwise('or', left, right),
  '^': (left, right) => bitwise('xor', left, right),
  '~^': (left, right) => not(bitwise('xor', left, right)),
};

/** The bits of a term that are the constant Z, or with `includeX` also X: the wildcards of `casez`, `casex` and `==?`. */
export function wildcards(term: Term, includeX: boolean): bigint {
  if (term.op === 'constant') return includeX ? term.unknown : term.unknown & term.value;
  if (term.op !== 'concat') return 0n;
  return term.operands.reduceRight((bits, part) => (bits << BigInt(part.width)) | wildcards(part, includeX), 0n);
}

export const wildcardEqual = (left: Term, right: Term): Term => equalExcept(left, right, wildcards(right, true));

const comparers: Partial<Record<ast.BinaryOperator, Combine>> = {
  '==': equal,
  '!=': (left, right) => not(equal(left, right)),
  '===': (left, right, _, span) => caseEqual(left, right, span),
  '!==': (left, right, _, span) => not(caseEqual(left, right, span)),
  '==?': wildcardEqual,
  '!=?': (left, right) => not(wildcardEqual(left, right)),
  '<': less,
  '>': (left, right, signed) => less(right, left, signed),
  '<=': (left, right, signed) => not(less(right, left, signed)),
  '>=': (left, right, signed) => not(less(left, right, signed)),
};

const realOperators: Partial<Record<ast.BinaryOperator, (left: number, right: number) => number | boolean>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '**': (left, right) => left ** right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '===': (left, right) => left === right,
  '!==': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
};

function realBinary(operator: ast.BinaryOperator, left: Operand, right: Operand, span: Span): Operand {
  const apply = realOperators[operator];
  if (!apply) throw invalid(span, `\`${operator}\` does not take a real.`);
  const compute = (): number => Number(apply(realValue(left, span), realValue(right, span)));
  return comparers[operator] ? simple(logicType, () => truth(compute() === 1)) : realOperand(compute);
}

function power(base: Term, signed: boolean, exponent: Term, exponentSigned: boolean, span: Span): Term {
  const { width } = base;
  if (exponent.op === 'constant' && exponent.unknown !== 0n) return allX(width);
  if (base.op === 'constant' && exponent.op === 'constant') {
    return foldPower(base, signed, integerOf(exponent, exponentSigned));
  }
  const one = constant(width, 1n);
  let result: Term = one;
  if (knownValue(base) === 2n) result = shift('shiftLeft', one, exponent);
  else {
    const bits = exponent.op === 'constant' ? exponent.value.toString(2).length : exponent.width;
    if (bits > 64) throw unsupported(span, 'a power with an exponent of more than 64 bits');
    let square = base;
    for (let bit = 0; bit < bits; bit++) {
      result = mux(slice(exponent, bit, 1), result === one ? square : arithmetic('multiply', result, square), result);
      square = arithmetic('multiply', square, square);
    }
  }
  if (!exponentSigned) return result;
  const minusOne = constant(width, -1n);
  const ofMinusOne = mux(slice(exponent, 0, 1), minusOne, one);
  const ofOthers = mux(isTrue(base), mux(equal(base, one), one, constant(width, 0n)), allX(width));
  const whenNegative = signed ? mux(equal(base, minusOne), ofMinusOne, ofOthers) : ofOthers;
  return mux(slice(exponent, exponent.width - 1, 1), whenNegative, result);
}

/** Evaluates one of two values, so that the side effects and assertions of a function in it happen only when it is taken. */
function underCondition(context: Context, test: Term, span: Span, whenTrue: () => void, whenFalse: () => void): void {
  if (!context.run) {
    const { conditions } = context.scope.builder;
    const place = conditions.push(test) - 1;
    try {
      whenTrue();
      conditions[place] = not(test);
      whenFalse();
    } finally {
      conditions.pop();
    }
    return;
  }
  const place = { span, message: 'it is assigned on one side of this only' };
  context.run.choose([
    { condition: test, place, run: whenTrue },
    { condition: high, place, run: whenFalse },
  ]);
}

function logical(context: Context, operator: '&&' | '||' | '->', left: Operand, right: Operand, span: Span): Term {
  const first = operator === '->' ? not(truthOf(left, span)) : truthOf(left, span);
  const isAnd = operator === '&&';
  if (isAnd ? isZero(first) : isOne(first)) return isAnd ? low : high;
  let second: Term = allX(1);
  const evaluate = (): void => {
    second = truthOf(right, span);
  };
  underCondition(context, isAnd ? first : not(first), span, evaluate, () => {});
  return knownValue(first) === undefined ? bitwise(isAnd ? 'and' : 'or', first, second) : buffer(second);
}

export function binaryOperand(
  context: Context,
  operator: ast.BinaryOperator,
  left: Operand,
  right: Operand,
  span: Span,
): Operand {
  if (operator === '&&' || operator === '||' || operator === '->') {
    return simple(logicType, () => logical(context, operator, left, right, span));
  }
  if (operator === '<->')
    return simple(logicType, () => not(bitwise('xor', truthOf(left, span), truthOf(right, span))));
  if (left.type.kind === 'real' || right.type.kind === 'real') return realBinary(operator, left, right, span);
  const compare = comparers[operator];
  if (compare && (operator[0] === '=' || operator[0] === '!') && isAggregate(left.type)) {
    return simple(logicType, () => compare(selfValue(left), convert(right, left.type, span), false, span));
  }
  const type = commonType([integral(left, span), integral(right, span)]);
  if (compare) {
    const { width, signed } = type;
    return simple(logicType, () => compare(left.at(width, signed), right.at(width, signed), signed, span));
  }
  const combine = combiners[operator];
  if (combine)
    return { type, at: (width, signed) => combine(left.at(width, signed), right.at(width, signed), signed, span) };
  return {
    type: commonType([left]),
    at: (width, signed) => {
      const [value, amount] = [left.at(width, signed), selfValue(right)];
      if (operator === '**') return power(value, signed, amount, right.type.signed, span);
      const rightShift = operator === '>>>' && signed ? 'shiftRightSigned' : 'shiftRight';
      return shift(operator[0] === '<' ? 'shiftLeft' : rightShift, value, amount);
    },
  };
}

export function conditionalOperand(
  context: Context,
  test: Operand,
  whenTrue: Operand,
  whenFalse: Operand,
  span: Span,
): Operand {
  if (whenTrue.type.kind === 'real' || whenFalse.type.kind === 'real') {
    return realOperand(() => realValue(realValue(test, span) === 0 ? whenFalse : whenTrue, span));
  }
  const keepsType = whenTrue.type === whenFalse.type || isAggregate(whenTrue.type);
  if (keepsType && whenTrue.type.width !== whenFalse.type.width)
    throw invalid(span, 'The two arms have different types.');
  return {
    type: keepsType ? whenTrue.type : commonType([whenTrue, integral(whenFalse, span)]),
    at: (width, signed) => {
      const selector = truthOf(test, span);
      if (knownValue(selector) !== undefined) return (isOne(selector) ? whenTrue : whenFalse).at(width, signed);
      const arms: Term[] = [];
      const evaluate = (arm: Operand) => (): void => {
        arms.push(arm.at(width, signed));
      };
      underCondition(context, selector, span, evaluate(whenTrue), evaluate(whenFalse));
      return mux(selector, arms[0], arms[1]);
    },
  };
}
