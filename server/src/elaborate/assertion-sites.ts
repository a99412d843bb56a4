import type * as ast from '../syntax/ast/index.ts';
import type { Execution } from './processes/execution.ts';
import type { Scope } from './scope.ts';

export type AssertionStatement = ast.ImmediateAssertion | ast.ConcurrentAssertion;

/** A place that states a goal or an assumption. Sites are collected first, and elaborated when the module is complete. */
export type AssertionSite = { readonly scope: Scope } & (
  | { readonly kind: 'item'; readonly item: AssertionStatement | ast.PslComment }
  /** `run` has the process's `mode` and `clock`, the `path` condition, and the blocking assignments up to here. */
  | { readonly kind: 'statement'; readonly statement: AssertionStatement; readonly run: Execution }
  /** It stands in a process that is not modelled. */
  | { readonly kind: 'unmodelled'; readonly statement: AssertionStatement; readonly reason: string }
  | { readonly kind: 'annotation'; readonly annotation: ast.Annotation }
);
