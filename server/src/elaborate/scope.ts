import type { Span } from '../base/source.ts';
import type * as ast from '../syntax/ast/index.ts';
import { declareName, indexDeclarations, type NameIndex } from './declarations.ts';
import type { InstanceRecord } from './hierarchy/instances.ts';
import type { ModuleBuilder } from './module-builder.ts';
import { asProblem, invalid, Problem } from './problems.ts';
import type { Execution } from './processes/execution.ts';
import type { ConstantTerm } from './values/constants.ts';
import type { Type } from './values/types.ts';
import type { Variable } from './values/variables.ts';

export interface ConstantBinding {
  readonly kind: 'constant';
  readonly type: Type;
  readonly value: ConstantTerm;
}

export interface TypeBinding {
  readonly kind: 'type';
  readonly type: Type;
}

export type ParameterBinding = ConstantBinding | TypeBinding;

/** What a name stands for. */
export type Binding =
  | ParameterBinding
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'subroutine'; readonly declaration: ast.SubroutineDeclaration; readonly scope: Scope }
  /** A generate block, a named block or an interface. */
  | { readonly kind: 'scope'; readonly scope: Scope; readonly modport?: ast.ModportDeclaration }
  /** The blocks of a generate loop, or an array of instances. `elements` runs from left to right. */
  | { readonly kind: 'array'; readonly elements: Map<number, Binding> }
  | { readonly kind: 'instance'; readonly instance: InstanceRecord }
  | { readonly kind: 'modport'; readonly declaration: ast.ModportDeclaration }
  /** A property, sequence, `let` or clocking block, with the scope in which its names are looked up. */
  | { readonly kind: 'temporal'; readonly declaration: ast.TemporalDeclaration; readonly scope: Scope }
  /** Another name for an expression: a formal argument of a `let`, or a modport's `.name(value)`. */
  | { readonly kind: 'expression'; readonly expression: ast.Expression; readonly context: Context }
  | { readonly kind: 'genvar' };

/** Where an expression is evaluated. Inside a process, `run` holds what its blocking assignments have done so far. */
export interface Context {
  readonly scope: Scope;
  readonly run?: Execution;
}

/** The value that an instance, a `defparam` or the command line gives to a parameter. */
export interface Override {
  readonly expression: ast.Expression;
  readonly scope: Scope;
}

export interface ScopeOptions {
  /** What the names of signals and instances start with, such as `g[0].`. The parent's, if absent. */
  readonly prefix?: string;
  readonly overrides?: ReadonlyMap<string, Override>;
  /** Whether its variables live only while it runs. The parent's, if absent. */
  readonly isAutomatic?: boolean;
  /** For the top scope of a module or interface. */
  readonly definition?: ast.ModuleDeclaration;
  /** For a package or `$unit`, whose variables would be shared between modules. */
  readonly isShared?: boolean;
}

/** Declarations are evaluated when first looked up, so a scope costs nothing to open and order does not matter. */
export class Scope {
  readonly prefix: string;
  readonly isAutomatic: boolean;
  /** The module or interface that this is part of. */
  readonly definition: ast.ModuleDeclaration | undefined;
  readonly index: NameIndex;
  /** Enumerations that are declared here, so that their members and their variables get one type. */
  enumerations: Map<ast.EnumType, Type> | undefined;
  /** The scopes of the statements in it, which keep their static variables from one pass to the next. */
  blocks: Map<ast.Statement, Scope> | undefined;
  private readonly bindings = new Map<string, Binding | Problem | 'evaluating'>();

  constructor(
    readonly builder: ModuleBuilder,
    readonly parent: Scope | undefined,
    readonly items: readonly ast.Item[],
    readonly options: ScopeOptions = {},
  ) {
    this.prefix = options.prefix ?? parent?.prefix ?? '';
    this.isAutomatic = options.isAutomatic ?? parent?.isAutomatic ?? false;
    this.definition = options.definition ?? parent?.definition;
    this.index = indexDeclarations(items);
  }

  child(items: readonly ast.Item[], options?: ScopeOptions): Scope {
    return new Scope(this.builder, this, items, options);
  }

  define(name: string, binding: Binding | Problem): void {
    this.bindings.set(name, binding);
  }

  declares(name: string): boolean {
    return this.bindings.has(name) || this.index.names.has(name);
  }

  /** Looks in this scope alone, and not at its imports. */
  own(name: string, use: Span): Binding | undefined {
    let binding = this.bindings.get(name);
    if (binding === undefined) {
      const declarations = this.index.names.get(name);
      if (!declarations) return undefined;
      this.bindings.set(name, 'evaluating');
      try {
        binding = declareName(this, name, declarations);
      } catch (error) {
        binding = asProblem(error, use);
      }
      this.bindings.set(name, binding);
    }
    if (binding === 'evaluating') throw invalid(use, `\`${name}\` is defined in terms of itself.`);
    if (binding instanceof Problem) throw binding;
    return binding;
  }

  /** What a package offers: its own names, and those that it exports. */
  exported(name: string, use: Span): Binding | undefined {
    const isExported = this.index.exports.some((each) => !each.name || each.name.name === name);
    return this.own(name, use) ?? (isExported ? this.imported(name, use) : undefined);
  }

  private imported(name: string, use: Span): Binding | undefined {
    for (const each of this.index.imports) {
      if (each.name && each.name.name !== name) continue;
      const from = this.builder.packageScope(each.scope);
      const binding = from === this ? undefined : from.exported(name, use);
      if (binding) return binding;
    }
    return undefined;
  }

  lookup(name: string, use: Span): Binding | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      // In `localparam W = W + 1` inside a block, the second `W` is the outer one.
      const isShadowing = scope.bindings.get(name) === 'evaluating' && scope.parent?.lookup(name, use);
      const binding = isShadowing || (scope.own(name, use) ?? scope.imported(name, use));
      if (binding) return binding;
    }
    return undefined;
  }

  /** Every name that could be meant here, for suggestions. */
  visibleNames(): string[] {
    return [...this.bindings.keys(), ...this.index.names.keys(), ...(this.parent?.visibleNames() ?? [])];
  }
}
