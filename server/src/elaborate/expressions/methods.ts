import type * as ast from '../../syntax/ast/index.ts';
import { Problem, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { allX, constant, textOf } from '../values/constants.ts';
import { arithmetic, bitwise, equal, foldTree, mux } from '../values/operations.ts';
import { split, type Term } from '../values/terms.ts';
import { describeType, type EnumType, intType, isUnpackedArray, lengthOf } from '../values/types.ts';
import { analyse } from './analyse.ts';
import { constantInteger, type Operand, requireConstant, selfValue, simple } from './operand.ts';

const arrayReductions = new Map<string, (left: Term, right: Term) => Term>([
  ['sum', (left, right) => arithmetic('add', left, right)],
  ['product', (left, right) => arithmetic('multiply', left, right)],
  ['and', (left, right) => bitwise('and', left, right)],
  ['or', (left, right) => bitwise('or', left, right)],
  ['xor', (left, right) => bitwise('xor', left, right)],
]);

function stepThrough(type: EnumType, value: Term, distance: number): Term {
  const { members } = type;
  const at = (position: number): Term => members[((position % members.length) + members.length) % members.length].value;
  return members.reduceRight<Term>(
    (rest, member, position) => mux(equal(value, member.value), at(position + distance), rest),
    type.isFourState ? allX(type.width) : constant(type.width, 0n),
  );
}

/** The built-in methods of enums, fixed arrays and constant strings. */
export function methodOperand(context: Context, callee: ast.MemberExpression, given: readonly ast.Argument[]): Operand {
  const subject = analyse(context, callee.target);
  const { type } = subject;
  const { name, span } = callee.member;
  if (type.kind === 'enum') {
    const { members } = type;
    if (name === 'num') return simple(intType, () => constant(32, members.length));
    if (name === 'first' || name === 'last')
      return simple(type, () => members[name === 'first' ? 0 : members.length - 1].value);
    if (name === 'next' || name === 'prev') {
      const distance = given[0]?.value ? constantInteger(context, given[0].value) : 1;
      return simple(type, () => stepThrough(type, selfValue(subject), name === 'next' ? distance : -distance));
    }
  }
  if (isUnpackedArray(type)) {
    const reduction = arrayReductions.get(name);
    if (name === 'size') return simple(intType, () => constant(32, lengthOf(type)));
    if (reduction)
      return simple(type.element, () => foldTree(split(selfValue(subject), type.element.width), reduction));
  }
  if (type.isPacked && name === 'len') {
    return simple(intType, () => constant(32, textOf(requireConstant(selfValue(subject), span)).length));
  }
  if (type.kind === 'enum' || isUnpackedArray(type) || given.length > 0)
    throw unsupported(span, `the method \`${name}\``);
  throw new Problem('unknown-name', span, `\`${describeType(type)}\` has no member \`${name}\`.`);
}
