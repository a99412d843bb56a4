import type { Span } from '../../base/source.ts';
import type { Layout } from '../../circuit/netlist.ts';
import type { ConstantTerm } from './constants.ts';

interface Common {
  /** In bits. Unpacked types are laid out like packed ones: the first element or field is the most significant. */
  readonly width: number;
  readonly signed: boolean;
  readonly isFourState: boolean;
  readonly isPacked: boolean;
  /** The type parameter of the top that this is the default of. Such a `logic` often only stands in for a struct. */
  readonly placeholder?: { readonly name: string; readonly span: Span };
}

export interface ArrayType extends Common {
  readonly kind: 'array';
  readonly left: number;
  readonly right: number;
  readonly element: Type;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
}

export interface StructType extends Common {
  readonly kind: 'struct' | 'union';
  /** In the order of declaration. */
  readonly fields: readonly Field[];
}

export interface EnumType extends Common {
  readonly kind: 'enum';
  readonly base: Type;
  readonly members: readonly { readonly name: string; readonly value: ConstantTerm }[];
}

/** A `string` takes the width of the constant that it is given. */
export type Type = ArrayType | StructType | EnumType | (Common & { readonly kind: 'bit' | 'real' | 'string' | 'void' });

export const logicType: Type = { kind: 'bit', width: 1, signed: false, isFourState: true, isPacked: true };
export const bitType: Type = { ...logicType, isFourState: false };
export const realType: Type = { kind: 'real', width: 64, signed: true, isFourState: false, isPacked: false };
export const voidType: Type = { kind: 'void', width: 0, signed: false, isFourState: false, isPacked: false };
export const stringType = (width: number): Type => ({ ...bitType, kind: 'string', width });

export const lengthOf = (range: { readonly left: number; readonly right: number }): number =>
  Math.abs(range.left - range.right) + 1;

export function arrayOf(element: Type, left: number, right: number, isPacked: boolean, signed = false): ArrayType {
  const width = element.width * lengthOf({ left, right });
  return { kind: 'array', left, right, element, width, signed, isPacked, isFourState: element.isFourState };
}

const vectors = new Map<number, Type>();

/** `logic [width-1:0]`. */
export function vector(width: number, signed = false): Type {
  const key = signed ? -width : width;
  let type = vectors.get(key);
  if (!type) {
    type = { ...arrayOf(logicType, width - 1, 0, true, signed), width };
    vectors.set(key, type);
  }
  return type;
}

export const integerType = vector(32, true);
export const intType: Type = arrayOf(bitType, 31, 0, true, true);

export const isUnpackedArray = (type: Type): type is ArrayType & { isPacked: false } =>
  type.kind === 'array' && !type.isPacked;

/** An unpacked array, struct or union, which operators do not take. */
export const isAggregate = (type: Type): boolean => !type.isPacked && type.kind !== 'real' && type.kind !== 'void';

/** The array that a select on this type indexes: a packed struct or an enum is a vector too. */
export function asArray(type: Type): ArrayType | undefined {
  if (type.kind === 'array') return type;
  if (type.kind === 'enum') return asArray(type.base);
  if (type.kind === 'string') return arrayOf(vector(8), 0, type.width / 8 - 1, true);
  return type.isPacked ? arrayOf(type.isFourState ? logicType : bitType, type.width - 1, 0, true) : undefined;
}

/** Close to how the source would write it. Two types with one description behave alike. */
export function describeType(type: Type): string {
  const signing = type.signed ? ' signed' : '';
  switch (type.kind) {
    case 'bit':
      return `${type.isFourState ? 'logic' : 'bit'}${signing}`;
    case 'array': {
      let ranges = '';
      let element: Type = type;
      for (; element.kind === 'array' && element.isPacked === type.isPacked; element = element.element) {
        ranges += `[${element.left}:${element.right}]${element.element.signed ? 's' : ''}`;
      }
      return `${describeType(element)}${signing} ${type.isPacked ? '' : '$'}${ranges}`;
    }
    case 'struct':
    case 'union': {
      const fields = type.fields.map((field) => `${describeType(field.type)} ${field.name};`).join(' ');
      return `${type.kind}${type.isPacked ? ' packed' : ''}${signing} {${fields}}`;
    }
    case 'enum':
      return `enum ${describeType(type.base)} {${type.members.map((each) => `${each.name}=${each.value.value}`).join(', ')}}`;
    default:
      return type.kind;
  }
}

const layouts = new WeakMap<Type, Layout>();
const bitLayout: Layout = { kind: 'bit' };

export function layoutOf(type: Type): Layout {
  let layout = layouts.get(type);
  if (layout) return layout;
  if (type.kind === 'bit') layout = bitLayout;
  else if (type.kind === 'enum') layout = layoutOf(type.base);
  else if (type.kind === 'array') {
    layout = { kind: 'array', left: type.left, right: type.right, element: layoutOf(type.element) };
  } else if (type.kind === 'struct') {
    const fields = type.fields.map(({ name, offset, type: each }) => ({ name, offset, layout: layoutOf(each) }));
    layout = { kind: 'struct', width: type.width, fields };
  } else layout = layoutOf(vector(type.width));
  layouts.set(type, layout);
  return layout;
}
