import { remember } from '../base/collections.ts';
import type { Diagnostic, RelatedPlace } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import type { Module, NodeId, Race, Strength } from '../circuit/netlist.ts';
import type * as ast from '../syntax/ast/index.ts';
import type { AssertionSite } from './assertion-sites.ts';
import type { TrackedLibrary } from './dependencies.ts';
import type { Segment } from './expressions/targets.ts';
import { Downward } from './hierarchy/downward.ts';
import type { InstanceRecord } from './hierarchy/instances.ts';
import type { InterfacePort } from './hierarchy/interfaces.ts';
import type { ModuleCache } from './hierarchy/module-cache.ts';
import type { PendingPort } from './hierarchy/ports.ts';
import { Probes } from './hierarchy/probes.ts';
import { Emitter } from './output/emitter.ts';
import { asProblem, checkLimit, Problem } from './problems.ts';
import { Scope } from './scope.ts';
import { type ConstantTerm, high } from './values/constants.ts';
import { slice, type Term } from './values/terms.ts';
import { logicType, vector } from './values/types.ts';
import { type Cell, type PendingClock, Variable } from './values/variables.ts';

export interface CellBits {
  readonly cell: Cell;
  readonly offset: number;
}

export interface PendingAlias {
  readonly width: number;
  readonly outer: CellBits;
  /** With an instance, `inner` is a cell of its module. */
  readonly instance?: number;
  readonly inner: CellBits;
  readonly span: Span;
}

export interface PendingSwitch {
  readonly left: CellBits;
  readonly right: CellBits;
  readonly conducts: Term;
  readonly resistive: boolean;
  readonly span: Span;
}

/** Collects one module while it is elaborated. */
export class ModuleBuilder {
  /** Those that become signals or memories, in the order of declaration. */
  readonly variables: Variable[] = [];
  readonly ports: PendingPort[] = [];
  readonly interfacePorts: InterfacePort[] = [];
  /** The nets and variables of each interface in the module, in the order of declaration. */
  readonly members = new Map<Scope, readonly Variable[]>();
  readonly instances: InstanceRecord[] = [];
  /** The top scopes of the interfaces, checkers and nested modules that it instantiates. */
  readonly flattened: Scope[] = [];
  readonly aliases: PendingAlias[] = [];
  readonly switches: PendingSwitch[] = [];
  readonly races: Race[] = [];
  readonly assertionSites: AssertionSite[] = [];
  readonly downward = new Downward();
  readonly probes = new Probes();
  readonly gaps: RelatedPlace[] = [];
  /** Outside a process, the tests of the `?:`, `&&` and `||` around what is being evaluated. */
  readonly conditions: Term[] = [];
  /** An annotation has replaced the body. */
  isHollow = false;
  /** Some text could not be read, so a name that seems undeclared may not be. */
  hasSyntaxErrors = false;
  /** It looked at the modules around it, and so serves this instance only. */
  isBoundToParent = false;
  /** The copies of signals above that hierarchical names read, by the original. */
  readonly imported = new Map<string, Variable>();
  private readonly reported = new Map<string, Diagnostic>();
  private readonly sharedScopes = new Map<object, Scope>();
  private readonly counts = { statements: 0, generateBlocks: 0, names: 0 };
  private madeEmitter: Emitter | undefined;

  constructor(
    readonly cache: ModuleCache,
    readonly library: TrackedLibrary,
    readonly origin: Module['origin'],
    readonly span: Span,
    /** Where it is instantiated, while it is being built. Absent for the top. */
    public parent?: Scope,
    readonly instanceName?: string,
  ) {}

  get diagnostics(): Iterable<Diagnostic> {
    return this.reported.values();
  }

  get emitter(): Emitter {
    this.madeEmitter ??= new Emitter(this.span);
    return this.madeEmitter;
  }

  /** The node for a term. Only for annotations and assertions, which are elaborated after all processes. */
  emit(term: Term): NodeId {
    return this.emitter.emit(term);
  }

  report(diagnostic: Diagnostic): void {
    const { code, span } = diagnostic;
    if (this.hasSyntaxErrors && code !== 'limit-exceeded') return;
    remember(this.reported, `${code} ${span.file} ${span.start} ${span.end}`, () => diagnostic);
  }

  /** Runs one item, and reports and returns the problem that stopped it. */
  attempt(span: Span, action: () => void): Problem | undefined {
    try {
      action();
      return undefined;
    } catch (error) {
      const problem = asProblem(error, span);
      this.report(problem.diagnostic);
      return problem;
    }
  }

  addGap({ diagnostic }: Problem): void {
    this.report(diagnostic);
    const { span, message } = diagnostic;
    if (!this.gaps.some((gap) => gap.span === span)) this.gaps.push({ span, message });
  }

  count(what: 'statements' | 'generateBlocks', span: Span): void {
    checkLimit(what, ++this.counts[what], span);
  }

  /** A name that no source can collide with. */
  freshName(stem: string): string {
    return `$${stem}${++this.counts.names}`;
  }

  /** Drives bits for ever, as `assign` does. */
  drive(segments: readonly Segment[], value: Term, strength?: readonly [Strength, Strength]): void {
    let start = 0;
    for (const { cell, offset, width, span } of segments) {
      if (width > 0) cell?.drivers.push({ kind: 'assign', offset, value: slice(value, start, width), strength, span });
      start += width;
    }
  }

  /** An unnamed register, such as the one behind `$past`. Without a clock it steps with every cycle of the model. */
  addRegister(
    next: Term,
    clock: PendingClock | undefined,
    span: Span,
    initial?: ConstantTerm,
    enable: Term = high,
  ): Term {
    const type = next.width === 1 ? logicType : vector(next.width);
    const variable = new Variable(this.freshName('register'), span, type, { isSynthetic: true });
    const cell = variable.cell();
    cell.drivers.push({ kind: 'register', offset: 0, value: next, enable, clock, span });
    cell.initial = initial;
    return cell.term;
  }

  /** `$unit`, as a definition or package sees it. */
  unitScope(owner: ast.Definition | ast.PackageDeclaration): Scope {
    const items = this.library.unitItems(owner);
    return remember(this.sharedScopes, items, () => new Scope(this, undefined, items, { isShared: true }));
  }

  packageScope({ name, span }: ast.Identifier): Scope {
    const declaration = this.library.package(name);
    if (!declaration) throw new Problem('unknown-name', span, `There is no package \`${name}\`.`);
    return remember(this.sharedScopes, declaration, () => {
      if (declaration.hasErrors) this.noteSyntaxErrors(declaration.name);
      return this.unitScope(declaration).child(declaration.items, { isShared: true });
    });
  }

  noteSyntaxErrors({ name, span }: ast.Identifier): void {
    this.hasSyntaxErrors = true;
    this.gaps.push({ span, message: `\`${name}\` has syntax errors.` });
  }
}
