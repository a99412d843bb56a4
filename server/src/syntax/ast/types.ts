import type { Identifier, Located, Unsupported } from './common.ts';
import type { Expression } from './expressions.ts';

/** `[left:right]`, `[size]`, or one of `[]`, `[$]`, `[*]` and `[int]`, which have no fixed size. */
export type Dimension = Located &
  (
    | { readonly kind: 'range'; readonly left: Expression; readonly right: Expression }
    | { readonly kind: 'size'; readonly size: Expression }
    | { readonly kind: 'dynamic' }
  );

export type Signing = 'signed' | 'unsigned';

export type TypeKeyword =
  | ('logic' | 'reg' | 'bit')
  | ('byte' | 'shortint' | 'int' | 'longint' | 'integer' | 'time')
  | ('real' | 'shortreal' | 'realtime' | 'string' | 'void' | 'event' | 'chandle');

/** No type was written, at most a signing and ranges: `wire [3:0] x`, `parameter P`. */
export interface ImplicitType extends Located {
  readonly kind: 'implicit';
  readonly signing?: Signing;
  readonly packed: readonly Dimension[];
}

export interface KeywordType extends Located {
  readonly kind: 'keyword';
  readonly keyword: TypeKeyword;
  readonly signing?: Signing;
  readonly packed: readonly Dimension[];
}

/** A typedef or a type parameter. As the type of a port it may also name an interface. */
export interface NamedType extends Located {
  readonly kind: 'named';
  /** The package of `scope::name`. */
  readonly scope?: Identifier;
  readonly name: Identifier;
  readonly packed: readonly Dimension[];
}

export interface EnumMember extends Located {
  readonly name: Identifier;
  /** `name[N]` or `name[N:M]`. */
  readonly range?: Dimension;
  readonly value?: Expression;
}

export interface EnumType extends Located {
  readonly kind: 'enum';
  readonly base?: DataType;
  readonly members: readonly EnumMember[];
  readonly packed: readonly Dimension[];
}

export interface StructMember extends Located {
  readonly name: Identifier;
  readonly type: DataType;
  readonly unpacked: readonly Dimension[];
  readonly value?: Expression;
}

export interface StructType extends Located {
  readonly kind: 'struct' | 'union';
  readonly isPacked: boolean;
  readonly signing?: Signing;
  readonly members: readonly StructMember[];
  readonly packed: readonly Dimension[];
}

/** `type(x)`, and the `bus.word_t` of `typedef bus.word_t word_t`, where the operand is a `member`. */
export interface TypeReference extends Located {
  readonly kind: 'type-of';
  readonly operand: Expression;
}

/** The type of a port written `bus.modport`, `interface` or `interface.modport`. */
export interface InterfaceType extends Located {
  readonly kind: 'interface';
  readonly name?: Identifier;
  readonly modport?: Identifier;
}

/** Names declared together (`enum {A, B} x, y;`) share one type object. */
export type DataType =
  ImplicitType | KeywordType | NamedType | EnumType | StructType | TypeReference | InterfaceType | Unsupported;
