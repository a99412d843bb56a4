import type * as ast from '../../syntax/ast/index.ts';
import { namedType } from '../data-types.ts';
import { checkLimit, invalid, unsupported } from '../problems.ts';
import { assignExpression } from '../processes/assignments.ts';
import { callOperand } from '../processes/calls.ts';
import type { Context } from '../scope.ts';
import { high, low, truth } from '../values/constants.ts';
import { both, either, foldTree } from '../values/operations.ts';
import { concat, nothing, repeat, split, type Term } from '../values/terms.ts';
import { describeType, isAggregate, isUnpackedArray, logicType, type Type, vector } from '../values/types.ts';
import { literalOperand } from './literals.ts';
import { constantInteger, convert, integral, type Operand, selfValue, simple } from './operand.ts';
import { binaryOperand, commonType, conditionalOperand, unaryOperand } from './operators.ts';
import { arrayConcatenation, patternOperand } from './patterns.ts';
import { referenceOperand } from './references.ts';
import { streamOperand } from './streams.ts';

/** `expected` is the type of the target, which an assignment pattern takes as its own. */
export function analyse(context: Context, expression: ast.Expression, expected?: Type): Operand {
  const { span } = expression;
  switch (expression.kind) {
    case 'number':
    case 'fill':
    case 'real':
    case 'string':
      return literalOperand(expression);
    case 'name':
    case 'member':
    case 'index':
    case 'slice':
      return referenceOperand(context, expression);
    case 'unary':
      return unaryOperand(expression.operator, analyse(context, expression.operand), span);
    case 'binary':
      return binaryExpression(context, expression);
    case 'conditional': {
      const test = analyse(context, expression.condition);
      const whenTrue = analyse(context, expression.whenTrue, expected);
      return conditionalOperand(context, test, whenTrue, analyse(context, expression.whenFalse, expected), span);
    }
    case 'concatenation':
      if (expected && isUnpackedArray(expected)) return arrayConcatenation(context, expression, expected);
      return concatenation(context, expression);
    case 'replication':
      return replication(context, expression);
    case 'stream':
      return streamOperand(context, expression);
    case 'call':
      return callOperand(context, expression);
    case 'cast':
      return cast(context, expression);
    case 'pattern':
      return patternOperand(context, expression, expected);
    case 'inside': {
      const subject = analyse(context, expression.operand);
      return simple(logicType, () => isInside(context, once(subject), expression.set));
    }
    case 'assignment':
      return assignExpression(context, expression);
    case 'unsupported':
      throw unsupported(span, `this ${expression.what}`);
    case 'type':
    case 'value-range':
      throw invalid(span, `A ${expression.kind === 'type' ? 'type' : 'range'} cannot stand where a value is needed.`);
  }
}

function binaryExpression(context: Context, { operator, left, right, span }: ast.BinaryExpression): Operand {
  if (left.kind === 'type' && right.kind === 'type') {
    const [first, second] = [left, right].map((side) => describeType(namedType(context, side) ?? logicType));
    return simple(logicType, () => truth((first === second) === (operator[0] === '=')));
  }
  if (left.kind === 'pattern') {
    const other = analyse(context, right);
    return binaryOperand(context, operator, analyse(context, left, other.type), other, span);
  }
  const first = analyse(context, left);
  return binaryOperand(context, operator, first, analyse(context, right, first.type), span);
}

function concatenation(context: Context, { parts, span }: ast.Concatenation | ast.Replication): Operand {
  const operands = parts.map((part) => integral(analyse(context, part), part.span));
  const width = operands.reduce((sum, operand) => sum + operand.type.width, 0);
  checkLimit('width', width, span);
  return simple(vector(width), () => concat(operands.map(selfValue).reverse()));
}

function replication(context: Context, expression: ast.Replication): Operand {
  const count = constantInteger(context, expression.count);
  const part = concatenation(context, expression);
  const width = Math.max(0, count) * part.type.width;
  checkLimit('width', width, expression.span);
  return simple(vector(width), () => {
    // Only now, since the arm of a `?:` that parameters rule out often has a negative count.
    if (count < 0) throw invalid(expression.count.span, `A replication cannot have ${count} copies.`);
    return count === 0 ? nothing : repeat(selfValue(part), count);
  });
}

function cast(context: Context, { target, operand: inner, span }: ast.CastExpression): Operand {
  if (target === 'const') return analyse(context, inner);
  if (typeof target === 'string') {
    const operand = integral(analyse(context, inner), span);
    return simple(vector(operand.type.width, target === 'signed'), () => selfValue(operand));
  }
  const named = namedType(context, target);
  const operand = analyse(context, inner, named);
  if (named?.kind === 'string') return operand;
  if (named && (isAggregate(named) || isAggregate(operand.type))) {
    if (named.width !== operand.type.width) throw invalid(span, 'A cast of an unpacked value has to keep its width.');
    return simple(named, () => selfValue(operand));
  }
  const type = named ?? vector(constantInteger(context, target), operand.type.signed);
  checkLimit('width', type.width, span);
  return simple(type, () => {
    if (type.width < 1) throw invalid(span, `A cast cannot be to ${type.width} bits.`);
    return convert(operand, type, span);
  });
}

/** Evaluates the operand once for each context, however often it is compared. */
export function once(operand: Operand): Operand {
  const values = new Map<number, Term>();
  return {
    type: operand.type,
    at: (width, signed) => {
      const key = signed ? -width : width;
      const value = values.get(key) ?? operand.at(width, signed);
      values.set(key, value);
      return value;
    },
  };
}

/** The subject and all members are compared at one width and sign, as in a `case`. */
export function isInside(context: Context, subject: Operand, set: readonly ast.Expression[]): Term {
  const comparison = (operator: ast.BinaryOperator, operand: Operand, { span }: ast.Located) => ({
    operator,
    operand,
    span,
  });
  const bound = (operator: '>=' | '<=', limit: ast.Expression) =>
    limit.kind === 'name' && limit.name === '$' ? [] : [comparison(operator, analyse(context, limit), limit)];
  const tests = set.flatMap((member) => {
    if (member.kind === 'value-range') return [[...bound('>=', member.low), ...bound('<=', member.high)]];
    const operand = analyse(context, member);
    let word = operand.type;
    while (isUnpackedArray(word)) word = word.element;
    const words =
      word === operand.type ? [operand] : split(selfValue(operand), word.width).map((each) => simple(word, () => each));
    return words.map((each) => [comparison(word.kind === 'real' ? '==' : '==?', each, member)]);
  });
  const operands = [subject, ...tests.flat().map((test) => test.operand)];
  const left = operands.every((each) => each.type.isPacked) ? { ...subject, type: commonType(operands) } : subject;
  const matches = tests.map((parts) =>
    parts.reduce<Term>(
      (all, { operator, operand, span }) => both(all, selfValue(binaryOperand(context, operator, left, operand, span))),
      high,
    ),
  );
  return matches.length === 0 ? low : foldTree(matches, either);
}
