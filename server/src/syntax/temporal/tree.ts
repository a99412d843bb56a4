// Properties as written, before names are resolved. PSL is read into the operators of SVA.
import type { DataType, EventTerm, Expression, Identifier, Located, Unsupported } from '../ast/index.ts';

/** Without `most`, it has no upper bound. */
export interface Range {
  readonly least: Expression;
  readonly most?: Expression;
}

export type SequenceOperator = 'intersect' | 'within' | 'throughout';
export type UntilOperator = 'until' | 's_until' | 'until_with' | 's_until_with';
export type SuffixOperator = '|->' | '|=>' | '#-#' | '#=#';
export type InfixOperator = 'and' | 'or' | 'implies' | 'iff' | SequenceOperator | UntilOperator | SuffixOperator;
export type RangedOperator = 'nexttime' | 's_nexttime' | 'always' | 's_always' | 'eventually' | 's_eventually';
export type AbortOperator = 'accept_on' | 'reject_on' | 'sync_accept_on' | 'sync_reject_on';

export interface TemporalArgument {
  readonly name?: Identifier;
  /** Absent when left to its default. */
  readonly value?: Temporal;
}

/** An expression, a sequence or a property. Which of them a name stands for is known only once it is resolved. */
export type Temporal =
  | Unsupported
  | (Located &
      (
        | { readonly kind: 'expression'; readonly expression: Expression }
        /** A named sequence or property with an argument that is no expression. */
        | { readonly kind: 'instance'; readonly callee: Expression; readonly arguments: readonly TemporalArgument[] }
        | { readonly kind: 'delay'; readonly left?: Temporal; readonly range: Range; readonly right: Temporal }
        | {
            readonly kind: 'repetition';
            readonly operator: '*' | '->' | '=';
            readonly operand: Temporal;
            readonly range: Range;
          }
        | {
            readonly kind: 'infix';
            readonly operator: InfixOperator;
            readonly left: Temporal;
            readonly right: Temporal;
          }
        | {
            readonly kind: 'prefix';
            /** `matched` is PSL's: `strong` for a sequence, and nothing for a property. */
            readonly operator: 'not' | 'strong' | 'weak' | 'first_match' | 'matched';
            readonly operand: Temporal;
          }
        | {
            readonly kind: 'ranged';
            readonly operator: RangedOperator;
            readonly range?: Range;
            readonly operand: Temporal;
          }
        | {
            readonly kind: 'abort';
            readonly operator: AbortOperator | 'disable';
            readonly condition: Expression;
            readonly operand: Temporal;
          }
        | {
            readonly kind: 'if';
            readonly condition: Expression;
            readonly whenTrue?: Temporal;
            readonly whenFalse?: Temporal;
          }
        | { readonly kind: 'clocked'; readonly event: ClockEvent; readonly operand: Temporal }
        /** Only as the argument for a formal that is used as a clock. */
        | { readonly kind: 'event'; readonly event: ClockEvent }
      ));

/** Without an edge, the expression may name a clocking block or a formal argument. */
export type ClockEvent = EventTerm;

export interface Formal {
  readonly name: Identifier;
  /** Absent when untyped, and for a sequence, a property or an event. */
  readonly type?: DataType;
  readonly fallback?: Temporal;
}

/** A named sequence or property, or a `let`. */
export interface Definition {
  readonly formals: readonly Formal[];
  readonly body: Temporal;
}

export interface Clocking {
  readonly isDefault: boolean;
  readonly event: ClockEvent;
}

/** CTL and the μ-calculus. */
export type Branching = Located &
  (
    | { readonly kind: 'expression'; readonly expression: Expression }
    | { readonly kind: 'variable'; readonly name: string }
    | { readonly kind: 'not'; readonly operand: Branching }
    | { readonly kind: '&&' | '||' | '->' | '<->'; readonly left: Branching; readonly right: Branching }
    | { readonly kind: 'path'; readonly operator: 'EX' | 'EF' | 'EG' | 'AX' | 'AF' | 'AG'; readonly operand: Branching }
    | {
        readonly kind: 'until';
        readonly paths: 'E' | 'A';
        readonly strong: boolean;
        readonly left: Branching;
        readonly right: Branching;
      }
    | { readonly kind: 'mu' | 'nu'; readonly name: string; readonly operand: Branching }
    | { readonly kind: 'forall' | 'exists'; readonly name: string; readonly range: Range; readonly operand: Branching }
  );
