import type * as ast from '../../syntax/ast/index.ts';
import { namedType, typeOfExpression } from '../data-types.ts';
import { checkLimit, invalid, Problem, unsetParameter } from '../problems.ts';
import type { Context } from '../scope.ts';
import { concat, repeat, type Term } from '../values/terms.ts';
import {
  type ArrayType,
  asArray,
  describeType,
  isAggregate,
  isUnpackedArray,
  lengthOf,
  type Type,
} from '../values/types.ts';
import { analyse } from './analyse.ts';
import { assigned, constantInteger, convert, type Operand, selfValue, simple } from './operand.ts';

/** What fills the members that no name or index picks out. */
interface Fallbacks {
  readonly byType: Map<string, ast.Expression>;
  byDefault?: ast.Expression;
}

/** The types of a struct's fields or an array's elements, from left to right. */
export function memberTypes(type: Type, { span }: ast.Located): Type[] {
  if (type.kind === 'struct') return type.fields.map((field) => field.type);
  const array = asArray(type);
  if (!array) throw invalid(span, `An assignment pattern cannot make a \`${describeType(type)}\`.`);
  checkLimit('width', type.width, span);
  return new Array<Type>(lengthOf(array)).fill(array.element);
}

export function patternOperand(context: Context, pattern: ast.AssignmentPattern, expected: Type | undefined): Operand {
  const type = pattern.type ? typeOfExpression(context, pattern.type) : expected;
  if (!type) throw invalid(pattern.span, 'An assignment pattern needs a target that gives it a type.');
  if (type.placeholder && pattern.entries.some(({ key }) => key !== 'default')) {
    throw unsetParameter(type.placeholder, 'has a default with no members');
  }
  const isKeyed = pattern.entries.some((entry) => entry.key !== undefined);
  return simple(type, () => concat((isKeyed ? byKey : byPosition)(context, pattern, type).reverse()));
}

function byPosition(context: Context, pattern: ast.AssignmentPattern, type: Type): Term[] {
  const members = memberTypes(type, pattern);
  const { entries } = pattern;
  const given = entries.length * (pattern.count ? constantInteger(context, pattern.count) : 1);
  if (given !== members.length)
    throw invalid(pattern.span, `This pattern has ${given} values, and its type needs ${members.length}.`);
  return members.map((member, position) => assigned(context, entries[position % entries.length].value, member));
}

function positionOfKey(context: Context, key: ast.Expression, type: Type): number {
  if (type.kind === 'struct') {
    const position = type.fields.findIndex((field) => key.kind === 'name' && field.name === key.name);
    if (position < 0) throw new Problem('unknown-name', key.span, 'The struct has no such field.');
    return position;
  }
  const array = asArray(type);
  const index = constantInteger(context, key);
  const position = array && (array.left > array.right ? array.left - index : index - array.left);
  if (!array || position === undefined || position < 0 || position >= lengthOf(array)) {
    throw invalid(key.span, `The array has no index ${index}.`);
  }
  return position;
}

function byKey(context: Context, pattern: ast.AssignmentPattern, type: Type): Term[] {
  const fallbacks: Fallbacks = { byType: new Map() };
  const picked = new Map<number, ast.Expression>();
  for (const { key, value, span } of pattern.entries) {
    if (key === undefined) throw invalid(span, 'A pattern gives its values either all by position or all by key.');
    if (key === 'default') {
      fallbacks.byDefault = value;
      continue;
    }
    const isField =
      type.kind === 'struct' && type.fields.some((field) => key.kind === 'name' && field.name === key.name);
    const keyType = isField ? undefined : namedType(context, key);
    if (keyType) fallbacks.byType.set(describeType(keyType), value);
    else picked.set(positionOfKey(context, key, type), value);
  }
  const filled = new Map<Type, Term>();
  return memberTypes(type, pattern).map((member, position) => {
    const value = picked.get(position);
    if (value) return assigned(context, value, member);
    const term = filled.get(member) ?? fill(context, fallbacks, member, pattern);
    filled.set(member, term);
    return term;
  });
}

/** IEEE 1800 sections 10.9.1 and 10.9.2: a default descends into members until it meets one that it fits. */
function fill(context: Context, fallbacks: Fallbacks, type: Type, pattern: ast.AssignmentPattern): Term {
  const typed = fallbacks.byType.size > 0 ? fallbacks.byType.get(describeType(type)) : undefined;
  if (typed) return assigned(context, typed, type);
  const value = fallbacks.byDefault;
  const descends = isAggregate(type) || (type.kind === 'struct' && fallbacks.byType.size > 0);
  const fits =
    value &&
    (!descends || value.kind === 'pattern' || describeType(analyse(context, value).type) === describeType(type));
  if (fits) return assigned(context, value, type);
  if (isUnpackedArray(type)) return repeat(fill(context, fallbacks, type.element, pattern), lengthOf(type));
  if (type.kind !== 'struct') throw invalid(pattern.span, 'This pattern leaves a member without a value.');
  return concat(type.fields.map((field) => fill(context, fallbacks, field.type, pattern)).reverse());
}

/** `{a, b}` assigned to an unpacked array lists its elements, or arrays of them. */
export function arrayConcatenation(context: Context, { parts, span }: ast.Concatenation, type: ArrayType): Operand {
  return simple(type, () => {
    const terms = parts.map((part) => {
      const operand = analyse(context, part, type.element);
      const isRun = isUnpackedArray(operand.type) && operand.type.element.width === type.element.width;
      return isRun ? selfValue(operand) : convert(operand, type.element, part.span);
    });
    const value = concat(terms.reverse());
    if (value.width !== type.width) throw invalid(span, `The array needs ${lengthOf(type)} elements.`);
    return value;
  });
}
