import type * as ast from '../syntax/ast/index.ts';
import { analyse } from './expressions/analyse.ts';
import { bindingOf, unknownName } from './expressions/names.ts';
import { assigned, constantInteger, requireConstant } from './expressions/operand.ts';
import { checkLimit, invalid, Problem, unsupported } from './problems.ts';
import type { Context, Scope } from './scope.ts';
import { type ConstantTerm, constant, integerOf } from './values/constants.ts';
import {
  arrayOf,
  bitType,
  type Field,
  intType,
  logicType,
  realType,
  stringType,
  type Type,
  vector,
  voidType,
} from './values/types.ts';

export interface Range {
  readonly left: number;
  readonly right: number;
}

export function rangeOf(context: Context, dimension: ast.Dimension): Range {
  if (dimension.kind === 'dynamic') throw unsupported(dimension.span, 'an array with no fixed size');
  if (dimension.kind === 'range') {
    return { left: constantInteger(context, dimension.left), right: constantInteger(context, dimension.right) };
  }
  if (namedType(context, dimension.size)) throw unsupported(dimension.span, 'an associative array');
  const size = constantInteger(context, dimension.size);
  if (size < 1) throw invalid(dimension.span, `An array cannot have ${size} elements.`);
  return { left: 0, right: size - 1 };
}

const integerWidths: Partial<Record<ast.TypeKeyword, number>> = {
  byte: 8,
  shortint: 16,
  int: 32,
  longint: 64,
  integer: 32,
  time: 64,
};

function keywordType({ keyword, signing, span }: ast.KeywordType): Type {
  const width = integerWidths[keyword];
  if (width) {
    const element = keyword === 'integer' || keyword === 'time' ? logicType : bitType;
    return arrayOf(element, width - 1, 0, true, signing ? signing === 'signed' : keyword !== 'time');
  }
  if (keyword === 'bit') return bitType;
  if (keyword === 'logic' || keyword === 'reg') return logicType;
  if (keyword === 'void') return voidType;
  if (keyword === 'string') return stringType(8);
  if (keyword === 'event' || keyword === 'chandle') throw unsupported(span, `the type \`${keyword}\``);
  return realType;
}

function structType(context: Context, type: ast.StructType): Type {
  const members = type.members.map((member) => {
    const memberType = resolveType(context, member.type, member.unpacked);
    if (memberType.kind === 'string') throw unsupported(member.span, 'a string in a struct');
    if (type.isPacked && !memberType.isPacked)
      throw invalid(member.span, `A packed ${type.kind} needs packed members.`);
    if (member.value && type.isPacked)
      throw invalid(member.value.span, `A member of a packed ${type.kind} cannot have a default.`);
    return { name: member.name.name, type: memberType };
  });
  const widths = members.map((member) => member.type.width);
  const width = type.kind === 'union' ? Math.max(...widths) : widths.reduce((sum, each) => sum + each, 0);
  if (type.kind === 'union' && type.isPacked && widths.some((each) => each !== width)) {
    throw invalid(type.span, 'The members of a packed union must all have one width.');
  }
  let offset = width;
  const fields = members.map((member): Field => {
    offset -= member.type.width;
    return { ...member, offset: type.kind === 'union' ? 0 : offset };
  });
  const isFourState = members.some((member) => member.type.isFourState);
  return { kind: type.kind, fields, width, signed: type.signing === 'signed', isFourState, isPacked: type.isPacked };
}

/** `S[2]` declares `S0` and `S1`. Its bounds have to be literals. */
export function enumMemberNames({ name, range }: ast.EnumMember): string[] {
  const literal = (bound: ast.Expression): number =>
    bound.kind === 'number' ? Number.parseInt(bound.digits, bound.base) : 0;
  if (!range || range.kind === 'dynamic') return [name.name];
  const [first, last] =
    range.kind === 'size' ? [0, literal(range.size) - 1] : [literal(range.left), literal(range.right)];
  const length = Math.abs(last - first) + 1;
  checkLimit('separateWords', length, range.span);
  return Array.from({ length }, (_, at) => `${name.name}${first + (last < first ? -at : at)}`);
}

export function resolveEnum(scope: Scope, declaration: ast.EnumType): Type {
  scope.enumerations ??= new Map();
  const known = scope.enumerations.get(declaration);
  if (known) return known;
  const base = declaration.base ? resolveType({ scope }, declaration.base) : intType;
  if (!base.isPacked) throw invalid(declaration.span, 'An enum needs an integer base type.');
  const members: { name: string; value: ConstantTerm }[] = [];
  const { width, signed, isFourState } = base;
  const type: Type = { kind: 'enum', base, members, width, signed, isFourState, isPacked: true };
  // A member's value may use the members before it.
  const earlier = scope.child([]);
  const taken = new Map<string, string>();
  for (const member of declaration.members) {
    for (const [position, name] of enumMemberNames(member).entries()) {
      const given = position === 0 ? member.value : undefined;
      const value = given
        ? explicitEnumValue(earlier, given, base)
        : nextEnumValue(members.at(-1)?.value, base, member.name);
      const key = `${value.value} ${value.unknown}`;
      if (taken.has(key)) throw invalid(member.span, `\`${name}\` has the same value as \`${taken.get(key)}\`.`);
      taken.set(key, name);
      members.push({ name, value });
      earlier.define(name, { kind: 'constant', type, value });
    }
  }
  scope.enumerations.set(declaration, type);
  return type;
}

function explicitEnumValue(scope: Scope, given: ast.Expression, base: Type): ConstantTerm {
  if (given.kind === 'number' && given.size !== undefined && given.size !== base.width) {
    throw invalid(given.span, `This value has ${given.size} bits, and the enum has ${base.width}.`);
  }
  const value = requireConstant(assigned({ scope }, given, { ...base, isFourState: true }), given.span);
  if (value.unknown !== 0n && !base.isFourState) throw invalid(given.span, 'A two-state enum cannot hold X or Z.');
  return value;
}

function nextEnumValue(previous: ConstantTerm | undefined, base: Type, name: ast.Identifier): ConstantTerm {
  if (!previous) return constant(base.width, 0n);
  if (previous.unknown !== 0n) throw invalid(name.span, `\`${name.name}\` follows an X or Z, and so needs a value.`);
  const value = constant(base.width, previous.value + 1n);
  if (integerOf(value, base.signed) > integerOf(previous, base.signed)) return value;
  throw invalid(name.span, `The value of \`${name.name}\` does not fit in the enum.`);
}

function elementType(context: Context, type: ast.DataType): Type {
  switch (type.kind) {
    case 'implicit':
      return logicType;
    case 'keyword':
      return keywordType(type);
    case 'named': {
      const name: ast.NameExpression = { kind: 'name', ...type.name, scope: type.scope };
      const binding = bindingOf(context, name);
      if (!binding) throw unknownName(context, name);
      if (binding.kind !== 'type') throw invalid(type.span, `\`${name.name}\` is not a type.`);
      return binding.type;
    }
    case 'enum':
      return resolveEnum(context.scope, type);
    case 'struct':
    case 'union':
      return structType(context, type);
    case 'type-of':
      return namedType(context, type.operand) ?? analyse(context, type.operand).type;
    case 'interface':
      throw invalid(type.span, 'An interface is not a data type.');
    case 'unsupported':
      throw unsupported(type.span, `this ${type.what}`);
  }
}

export function resolveType(context: Context, written: ast.DataType, unpacked: readonly ast.Dimension[] = []): Type {
  let type = elementType(context, written);
  const packed = 'packed' in written ? written.packed : [];
  if (packed.length > 0 && !type.isPacked) throw invalid(written.span, 'Only a packed type can have a packed range.');
  for (const dimension of packed.toReversed()) {
    const { left, right } = rangeOf(context, dimension);
    type = type === logicType && right === 0 && left >= 0 ? vector(left + 1) : arrayOf(type, left, right, true);
  }
  if (type.isPacked) checkLimit('width', type.width, written.span);
  const isSigned = (written.kind === 'implicit' || written.kind === 'keyword') && written.signing === 'signed';
  if (isSigned) type = { ...type, signed: true };
  if (unpacked.length > 0 && type.kind === 'string') throw unsupported(written.span, 'an array of strings');
  for (const dimension of unpacked.toReversed()) {
    const { left, right } = rangeOf(context, dimension);
    type = arrayOf(type, left, right, false);
  }
  return type;
}

/** The type that an expression names, if it names one. `word_t [3:0]` is parsed as a select. */
export function namedType(context: Context, expression: ast.Expression): Type | undefined {
  if (expression.kind === 'type') return resolveType(context, expression.type);
  const ranges: ast.SliceExpression[] = [];
  let inner: ast.Expression = expression;
  for (; inner.kind === 'slice' && inner.operator === ':'; inner = inner.target) ranges.push(inner);
  const binding = inner.kind === 'name' || inner.kind === 'member' ? bindingOf(context, inner) : undefined;
  if (binding?.kind !== 'type') return undefined;
  return ranges.reduce(
    (type, range) => arrayOf(type, constantInteger(context, range.left), constantInteger(context, range.right), true),
    binding.type,
  );
}

export function typeOfExpression(context: Context, expression: ast.Expression): Type {
  const type = namedType(context, expression);
  if (type) return type;
  if (expression.kind === 'name' && !bindingOf(context, expression)) throw unknownName(context, expression);
  throw new Problem('invalid-construct', expression.span, 'A type is needed here.');
}
