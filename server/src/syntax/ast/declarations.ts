import type { Identifier, Located, RawText, Unsupported } from './common.ts';
import type { Expression } from './expressions.ts';
import type { Statement } from './statements.ts';
import type { DataType, Dimension } from './types.ts';

// Each declaration has one name: `wire a, b;` is two of them.

export type Direction = 'input' | 'output' | 'inout' | 'ref';

export type Lifetime = 'static' | 'automatic';

export type NetType =
  | ('wire' | 'tri' | 'uwire' | 'wand' | 'triand' | 'wor' | 'trior')
  | ('tri0' | 'tri1' | 'trireg' | 'supply0' | 'supply1');

export type StrengthLevel = 'supply' | 'strong' | 'pull' | 'weak' | 'highz';

/** `(weak0, strong1)`. A pull-up or pull-down may give one side only. */
export interface Strength {
  readonly zero?: StrengthLevel;
  readonly one?: StrengthLevel;
}

/** `(* name = value *)`. */
export interface Attribute extends Located {
  readonly name: Identifier;
  readonly value?: Expression;
}

interface TypedName extends Located {
  readonly name: Identifier;
  readonly type: DataType;
  readonly unpacked: readonly Dimension[];
  /** What follows `=`. */
  readonly value?: Expression;
  readonly attributes?: readonly Attribute[];
}

export interface NetDeclaration extends TypedName {
  readonly kind: 'net';
  readonly netType: NetType;
  readonly strength?: Strength;
}

export interface VariableDeclaration extends TypedName {
  readonly kind: 'variable';
  readonly isConst: boolean;
  readonly lifetime?: Lifetime;
  /** `rand bit x;` in a checker. */
  readonly isRandom?: boolean;
}

/** A port of a module or subroutine. What it inherits from the port before it is already filled in. */
export interface PortDeclaration extends TypedName {
  readonly kind: 'port';
  /** Undefined for an interface port, and for a first port with a named type and no direction. */
  readonly direction: Direction | undefined;
  readonly netType?: NetType;
  /** The keyword `var` was written. */
  readonly isVar: boolean;
}

/** `isLocal` follows the keyword alone; a `specparam` is local. */
export interface ParameterDeclaration extends TypedName {
  readonly kind: 'parameter';
  readonly isLocal: boolean;
}

export interface TypeParameterDeclaration extends Located {
  readonly kind: 'type-parameter';
  readonly name: Identifier;
  readonly isLocal: boolean;
  readonly value?: DataType;
}

/** Forward typedefs leave no node. */
export interface TypedefDeclaration extends Located {
  readonly kind: 'typedef';
  readonly name: Identifier;
  readonly type: DataType;
  readonly unpacked: readonly Dimension[];
}

/** `import scope::name`, or `scope::*` when there is no name. `export *::*` has the scope `*`. */
export interface ImportDeclaration extends Located {
  readonly kind: 'import' | 'export';
  readonly scope: Identifier;
  readonly name?: Identifier;
}

export interface SubroutineDeclaration extends Located {
  readonly kind: 'function' | 'task';
  readonly name: Identifier;
  readonly lifetime?: Lifetime;
  /** `void` for a task. */
  readonly returnType: DataType;
  /** From the header or the body, in order, each with a direction. */
  readonly ports: readonly PortDeclaration[];
  /** A variable here may give the type of a port of the same name: `input x; integer x;`. */
  readonly declarations: readonly Declaration[];
  readonly body: readonly Statement[];
  readonly endLabel?: Identifier;
}

/** Left to syntax/temporal. `raw` runs from the first keyword to the last token, end label and `;` included. */
export interface TemporalDeclaration extends Located {
  readonly kind: 'temporal-declaration';
  /** `clocking` covers `default clocking` and `global clocking`. */
  readonly form: 'property' | 'sequence' | 'let' | 'clocking' | 'default-disable';
  readonly name?: Identifier;
  readonly raw: RawText;
}

/** What may be declared in a block or a subroutine. */
export type Declaration =
  | VariableDeclaration
  | ParameterDeclaration
  | TypeParameterDeclaration
  | TypedefDeclaration
  | ImportDeclaration
  | TemporalDeclaration
  | Unsupported;
