import type { Identifier, Located, Unsupported } from './common.ts';
import type { DataType } from './types.ts';

/** `12`, `'hFF`, `4'sb1x_z?`. */
export interface NumberLiteral extends Located {
  readonly kind: 'number';
  /** Undefined when unsized. */
  readonly size: number | undefined;
  /** True for a plain decimal and for `'s`. */
  readonly isSigned: boolean;
  /** False for a plain decimal such as `12`. */
  readonly isBased: boolean;
  readonly base: 2 | 8 | 10 | 16;
  /** Lower case, without underscores, and with `z` for `?`. */
  readonly digits: string;
}

/** `'0`, `'1`, `'x` or `'z`. */
export interface FillLiteral extends Located {
  readonly kind: 'fill';
  readonly bit: '0' | '1' | 'x' | 'z';
}

/** A real number, or a time such as `10ns`. */
export interface RealLiteral extends Located {
  readonly kind: 'real';
  readonly value: number;
  readonly unit?: string;
}

export interface StringLiteral extends Located {
  readonly kind: 'string';
  /** With escapes resolved. */
  readonly value: string;
}

/** `x` or `scope::x`. The tree cannot tell a value from a type: either may be meant. `$`, `$root` and `$unit` are names. */
export interface NameExpression extends Identifier {
  readonly kind: 'name';
  readonly scope?: Identifier;
}

/** A field of a struct or a step of a hierarchical name. */
export interface MemberExpression extends Located {
  readonly kind: 'member';
  readonly target: Expression;
  readonly member: Identifier;
}

export interface IndexExpression extends Located {
  readonly kind: 'index';
  readonly target: Expression;
  readonly index: Expression;
}

export interface SliceExpression extends Located {
  readonly kind: 'slice';
  readonly target: Expression;
  readonly operator: ':' | '+:' | '-:';
  readonly left: Expression;
  readonly right: Expression;
}

/** `^~` is read as `~^`. */
export type UnaryOperator = '+' | '-' | '!' | '~' | '&' | '~&' | '|' | '~|' | '^' | '~^';

export type BinaryOperator =
  | ('+' | '-' | '*' | '/' | '%' | '**')
  | ('&' | '|' | '^' | '~^' | '<<' | '>>' | '<<<' | '>>>')
  | ('==' | '!=' | '===' | '!==' | '==?' | '!=?' | '<' | '<=' | '>' | '>=')
  | ('&&' | '||' | '->' | '<->');

export interface UnaryExpression extends Located {
  readonly kind: 'unary';
  readonly operator: UnaryOperator;
  readonly operand: Expression;
}

export interface BinaryExpression extends Located {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface ConditionalExpression extends Located {
  readonly kind: 'conditional';
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
}

export interface Concatenation extends Located {
  readonly kind: 'concatenation';
  readonly parts: readonly Expression[];
}

export interface Replication extends Located {
  readonly kind: 'replication';
  readonly count: Expression;
  readonly parts: readonly Expression[];
}

export interface StreamExpression extends Located {
  readonly kind: 'stream';
  readonly operator: '<<' | '>>';
  /** A size or a type. */
  readonly slice?: Expression;
  readonly parts: readonly Expression[];
}

/** An argument, a parameter override or a port connection: by position, or `.name(value)`. An empty one has no value. */
export interface Argument extends Located {
  readonly name?: Identifier;
  readonly value?: Expression;
}

/** A call of a function, a task or a method. `$clog2` and `$time` are calls whose callee is a name with its `$`. */
export interface CallExpression extends Located {
  readonly kind: 'call';
  readonly callee: Expression;
  readonly arguments: readonly Argument[];
}

/** `8'(x)`, `word_t'(x)`, `int'(x)` or `signed'(x)`. */
export interface CastExpression extends Located {
  readonly kind: 'cast';
  readonly target: Expression | 'signed' | 'unsigned' | 'const';
  readonly operand: Expression;
}

export interface PatternEntry extends Located {
  /** Absent when by position. A name may be a field, an index or a type. */
  readonly key?: Expression | 'default';
  readonly value: Expression;
}

/** `'{a, b}`, `'{x: 1, default: 0}`, `'{3{a}}` or `pair_t'{a, b}`. */
export interface AssignmentPattern extends Located {
  readonly kind: 'pattern';
  readonly type?: Expression;
  readonly count?: Expression;
  readonly entries: readonly PatternEntry[];
}

/** `[low:high]`, only in the set of an `inside` and among the labels of a `case inside`. */
export interface ValueRange extends Located {
  readonly kind: 'value-range';
  readonly low: Expression;
  readonly high: Expression;
}

export interface InsideExpression extends Located {
  readonly kind: 'inside';
  readonly operand: Expression;
  readonly set: readonly Expression[];
}

/** A type where an expression may stand: `$bits(logic [3:0])`, `.T(int)`. A bare type name is a `name`. */
export interface TypeExpression extends Located {
  readonly kind: 'type';
  readonly type: DataType;
}

/** `(x = y)`, `(x += y)`, `++x` or `x++` used for its value. */
export interface AssignmentExpression extends Located {
  readonly kind: 'assignment';
  readonly target: Expression;
  /** The `+` of `+=` and of `++`. */
  readonly operator?: BinaryOperator;
  readonly value: Expression;
  /** `x++` and `x--` yield the old value. */
  readonly isPostfix: boolean;
}

/** Parentheses leave no node, and `(min:typ:max)` is its typical value. */
export type Expression =
  | NumberLiteral
  | FillLiteral
  | RealLiteral
  | StringLiteral
  | NameExpression
  | MemberExpression
  | IndexExpression
  | SliceExpression
  | UnaryExpression
  | BinaryExpression
  | ConditionalExpression
  | Concatenation
  | Replication
  | StreamExpression
  | CallExpression
  | CastExpression
  | AssignmentPattern
  | ValueRange
  | InsideExpression
  | TypeExpression
  | AssignmentExpression
  | Unsupported;
