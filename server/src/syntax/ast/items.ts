import type { Diagnostic } from '../../base/diagnostic.ts';
import type { Annotation } from './annotations.ts';
import type { Identifier, Located, RawText } from './common.ts';
import type {
  Attribute,
  Declaration,
  Direction,
  Lifetime,
  NetDeclaration,
  NetType,
  ParameterDeclaration,
  PortDeclaration,
  Strength,
  SubroutineDeclaration,
  TypeParameterDeclaration,
} from './declarations.ts';
import type { Argument, CallExpression, Expression } from './expressions.ts';
import type { CaseArm, ConcurrentAssertion, ImmediateAssertion, Statement } from './statements.ts';
import type { Dimension } from './types.ts';

export interface GenvarDeclaration extends Located {
  readonly kind: 'genvar';
  readonly name: Identifier;
}

/** One assignment of an `assign`. Its delay is not kept. */
export interface ContinuousAssignment extends Located {
  readonly kind: 'continuous-assign';
  readonly target: Expression;
  readonly value: Expression;
  readonly strength?: Strength;
}

export interface NetAlias extends Located {
  readonly kind: 'alias';
  readonly nets: readonly Expression[];
}

/** The body of `always @(…) s` is a `timed` statement. */
export interface Process extends Located {
  readonly kind: 'process';
  readonly keyword: 'always' | 'always_comb' | 'always_ff' | 'always_latch' | 'initial' | 'final';
  readonly body: Statement;
}

export interface Connection extends Argument {
  /** `.name` without parentheses; `value` is then that name. */
  readonly isImplicit?: boolean;
}

/** One instance of a module, interface, program, checker or user-defined primitive. */
export interface Instance extends Located {
  readonly kind: 'instance';
  readonly module: Identifier;
  /** For a primitive, these are its delays. */
  readonly parameters: readonly Argument[];
  /** Only a primitive may lack one. */
  readonly name?: Identifier;
  readonly dimensions: readonly Dimension[];
  /** Empty for `()`. */
  readonly connections: readonly Connection[];
  /** `.*`. */
  readonly wildcard?: Located;
  readonly strength?: Strength;
  readonly attributes?: readonly Attribute[];
}

export type GateType =
  | ('and' | 'nand' | 'or' | 'nor' | 'xor' | 'xnor' | 'buf' | 'not')
  | ('bufif0' | 'bufif1' | 'notif0' | 'notif1' | 'pullup' | 'pulldown')
  | ('nmos' | 'pmos' | 'rnmos' | 'rpmos' | 'cmos' | 'rcmos')
  | ('tran' | 'rtran' | 'tranif0' | 'tranif1' | 'rtranif0' | 'rtranif1');

export interface GateInstance extends Located {
  readonly kind: 'gate';
  readonly gate: GateType;
  readonly name?: Identifier;
  readonly dimensions: readonly Dimension[];
  readonly terminals: readonly Expression[];
  readonly strength?: Strength;
}

export interface Defparam extends Located {
  readonly kind: 'defparam';
  readonly target: Expression;
  readonly value: Expression;
}

/** `generate … endgenerate` leaves no node. A body without `begin` is a block with `hasBegin` false. */
export interface GenerateBlock extends Located {
  readonly kind: 'generate-block';
  readonly name?: Identifier;
  readonly hasBegin: boolean;
  readonly endLabel?: Identifier;
  readonly items: readonly Item[];
}

export interface GenerateIf extends Located {
  readonly kind: 'generate-if';
  readonly condition: Expression;
  readonly whenTrue: GenerateBlock;
  readonly whenFalse?: GenerateBlock;
}

export interface GenerateCase extends Located {
  readonly kind: 'generate-case';
  readonly subject: Expression;
  readonly arms: readonly CaseArm<GenerateBlock>[];
}

export interface GenerateFor extends Located {
  readonly kind: 'generate-for';
  readonly variable: Identifier;
  /** `for (genvar i = …`. */
  readonly declaresVariable: boolean;
  readonly initial: Expression;
  readonly condition: Expression;
  /** The variable as the step names it. */
  readonly stepVariable: Identifier;
  /** The variable's next value: `i++` gives `i + 1`. */
  readonly next: Expression;
  readonly body: GenerateBlock;
}

export interface ModportPort extends Located {
  readonly direction: Direction | 'import' | 'export' | 'clocking';
  readonly name: Identifier;
  /** The `x` of `.name(x)`. */
  readonly value?: Expression;
}

export interface ModportDeclaration extends Located {
  readonly kind: 'modport';
  readonly name: Identifier;
  readonly ports: readonly ModportPort[];
}

export interface BindDirective extends Located {
  readonly kind: 'bind';
  /** A module's name, or the path of an instance. */
  readonly target: Expression;
  /** The paths of `bind m : a, b …`. */
  readonly targetInstances: readonly Expression[];
  readonly instances: readonly Instance[];
}

/** `$error(…);` and its kin as an item. */
export interface ElaborationTask extends Located {
  readonly kind: 'elaboration-task';
  readonly call: CallExpression;
}

/** A run of `// psl` lines or one block comment, without its markers, among the items of the scope around it. */
export interface PslComment extends Located {
  readonly kind: 'psl';
  readonly raw: RawText;
}

/** A port of a non-ANSI header: `a`, `.a(x[1:0])`, `{a, b}`, or nothing. A `port` item gives each direction. */
export interface PortReference extends Located {
  readonly kind: 'port-reference';
  readonly name?: Identifier;
  readonly value?: Expression;
  /** Only for the ANSI form `input .a(x)`. */
  readonly direction?: Direction;
}

export interface ModuleDeclaration extends Located {
  readonly kind: 'module' | 'interface' | 'program' | 'checker';
  readonly name: Identifier;
  readonly lifetime?: Lifetime;
  /** The imports between the name and the parameters. */
  readonly headerImports: readonly Declaration[];
  /** Undefined without `#(…)`. With it, a `parameter` in the body is local. */
  readonly parameters: readonly (ParameterDeclaration | TypeParameterDeclaration)[] | undefined;
  readonly ports: readonly (PortDeclaration | PortReference)[];
  readonly items: readonly Item[];
  /** Those in its own comments. `Library.annotationsOf` adds those of sidecars. */
  readonly annotations: readonly Annotation[];
  readonly attributes: readonly Attribute[];
  /** As `` `default_nettype `` stood at its header. */
  readonly defaultNetType: NetType | 'none';
  /** The name after `endmodule :`. */
  readonly endLabel?: Identifier;
  /** Some of its text could not be read, so items may be missing and no proof may rest on it. */
  readonly hasErrors: boolean;
}

export interface PackageDeclaration extends Located {
  readonly kind: 'package';
  readonly name: Identifier;
  readonly items: readonly Item[];
  readonly endLabel?: Identifier;
  readonly hasErrors: boolean;
}

/** A row of a primitive's table, in lower case. A symbol is one character, or an edge such as `(01)`. */
export interface PrimitiveRow extends Located {
  readonly inputs: readonly string[];
  /** Only in a sequential primitive. */
  readonly state?: string;
  readonly output: string;
}

export interface PrimitiveDeclaration extends Located {
  readonly kind: 'primitive';
  readonly name: Identifier;
  /** The output comes first. */
  readonly ports: readonly Identifier[];
  readonly isSequential: boolean;
  readonly initial?: Expression;
  readonly rows: readonly PrimitiveRow[];
  readonly endLabel?: Identifier;
  readonly hasErrors: boolean;
}

/** What an instance can name. */
export type Definition = ModuleDeclaration | PrimitiveDeclaration;

/** `specify` blocks and time units leave no node: they do not change what happens in a cycle. */
export type Item =
  | Declaration
  | NetDeclaration
  | PortDeclaration
  | SubroutineDeclaration
  | GenvarDeclaration
  | ContinuousAssignment
  | NetAlias
  | Process
  | Instance
  | GateInstance
  | Defparam
  | GenerateBlock
  | GenerateIf
  | GenerateCase
  | GenerateFor
  | ModportDeclaration
  | BindDirective
  | ElaborationTask
  | ImmediateAssertion
  | ConcurrentAssertion
  | PslComment
  | ModuleDeclaration
  | PackageDeclaration
  | PrimitiveDeclaration;

/** A file with all that it includes. It is the same object until that text or a macro that it uses changes. */
export interface SourceUnit {
  readonly file: string;
  /** Definitions, packages, and the declarations and binds outside them. */
  readonly items: readonly Item[];
  /** Those of a sidecar. */
  readonly annotations: readonly Annotation[];
  /** Text that no node holds in full, such as delays and `specify` blocks. Navigation needs its names. */
  readonly asides: readonly RawText[];
  readonly diagnostics: readonly Diagnostic[];
}
