import type { Identifier, Located, RawText, Unsupported } from './common.ts';
import type { Declaration, VariableDeclaration } from './declarations.ts';
import type { BinaryOperator, CallExpression, Expression } from './expressions.ts';

export interface EventTerm extends Located {
  readonly edge?: 'posedge' | 'negedge' | 'edge';
  readonly expression: Expression;
  /** What follows `iff`. */
  readonly condition?: Expression;
}

/** `@*`, `@(posedge a or b)`, `#5`, `wait (x)`. */
export type TimingControl =
  | Unsupported
  | (Located &
      (
        | { readonly kind: 'any-change' }
        | { readonly kind: 'events'; readonly events: readonly EventTerm[] }
        | { readonly kind: 'delay'; readonly amount: Expression }
        | { readonly kind: 'wait'; readonly condition: Expression }
      ));

/** `begin … end`. A label before any other statement but an assertion makes a named block around it. */
export interface Block extends Located {
  readonly kind: 'block';
  readonly name?: Identifier;
  readonly declarations: readonly Declaration[];
  readonly statements: readonly Statement[];
  readonly endLabel?: Identifier;
}

/** `x++` is `x += 1`. */
export interface Assignment extends Located {
  readonly kind: 'assign';
  readonly target: Expression;
  /** The `+` of `+=`. */
  readonly operator?: BinaryOperator;
  readonly value: Expression;
  readonly isBlocking: boolean;
  /** The `#1` of `x <= #1 y`. */
  readonly timing?: TimingControl;
}

export type Qualifier = 'unique' | 'unique0' | 'priority';

export interface IfStatement extends Located {
  readonly kind: 'if';
  readonly qualifier?: Qualifier;
  readonly condition: Expression;
  readonly whenTrue: Statement;
  readonly whenFalse?: Statement;
}

export interface CaseArm<Body> extends Located {
  /** Empty for `default`. */
  readonly labels: readonly Expression[];
  readonly body: Body;
}

export interface CaseStatement extends Located {
  readonly kind: 'case';
  readonly matching: 'case' | 'casez' | 'casex' | 'inside';
  readonly qualifier?: Qualifier;
  /** Names of attributes on it, such as `full_case`. */
  readonly attributes: readonly string[];
  readonly subject: Expression;
  readonly arms: readonly CaseArm<Statement>[];
}

export interface ForStatement extends Located {
  readonly kind: 'for';
  /** `for (int i = 0; …)` has declarations, `for (i = 0; …)` has initial assignments. */
  readonly declarations: readonly VariableDeclaration[];
  readonly initial: readonly Statement[];
  readonly condition?: Expression;
  readonly step: readonly Statement[];
  readonly body: Statement;
}

export interface ForeachStatement extends Located {
  readonly kind: 'foreach';
  readonly array: Expression;
  /** One for each dimension; undefined skips it. */
  readonly variables: readonly (Identifier | undefined)[];
  readonly body: Statement;
}

export interface WhileStatement extends Located {
  readonly kind: 'while' | 'do-while';
  readonly condition: Expression;
  readonly body: Statement;
}

export interface RepeatStatement extends Located {
  readonly kind: 'repeat';
  readonly count: Expression;
  readonly body: Statement;
}

export interface ForeverStatement extends Located {
  readonly kind: 'forever';
  readonly body: Statement;
}

export interface TimedStatement extends Located {
  readonly kind: 'timed';
  readonly control: TimingControl;
  readonly body: Statement;
}

/** `f(x);`, `t;`, `void'(f(x));`, `$display(…);`. */
export interface CallStatement extends Located {
  readonly kind: 'call';
  readonly call: CallExpression;
}

export interface ReturnStatement extends Located {
  readonly kind: 'return';
  readonly value?: Expression;
}

export interface DisableStatement extends Located {
  readonly kind: 'disable';
  readonly target: Expression;
}

export interface BareStatement extends Located {
  readonly kind: 'empty' | 'break' | 'continue';
}

export type AssertionVerb = 'assert' | 'assume' | 'cover' | 'restrict';

interface AssertionCommon extends Located {
  readonly verb: AssertionVerb;
  readonly label?: Identifier;
  readonly onPass?: Statement;
  readonly onFail?: Statement;
}

/** A statement, or an item when deferred. */
export interface ImmediateAssertion extends AssertionCommon {
  readonly kind: 'immediate-assertion';
  /** `assert #0` or `assert final`. */
  readonly isDeferred: boolean;
  readonly condition: Expression;
}

/** A statement or an item. */
export interface ConcurrentAssertion extends AssertionCommon {
  readonly kind: 'concurrent-assertion';
  /** `cover sequence`. */
  readonly isSequence: boolean;
  /** What stands between the parentheses, left to syntax/temporal. */
  readonly raw: RawText;
}

export type Statement =
  | Block
  | Assignment
  | IfStatement
  | CaseStatement
  | ForStatement
  | ForeachStatement
  | WhileStatement
  | RepeatStatement
  | ForeverStatement
  | TimedStatement
  | CallStatement
  | ReturnStatement
  | DisableStatement
  | BareStatement
  | ImmediateAssertion
  | ConcurrentAssertion
  | Unsupported;
