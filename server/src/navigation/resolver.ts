import { remember, uniqueBy } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import type { SourceUnit } from '../syntax/ast/index.ts';
import { rawTextAt } from '../syntax/lexer.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { indexUnit, scopeAt } from './index/binder.ts';
import {
  type CallSite,
  covers,
  type Entity,
  type Occurrence,
  placeOf,
  type Scope,
  type UnitIndex,
} from './index/types.ts';

const indexes = new WeakMap<SourceUnit, UnitIndex>();
const definitionKinds = /^(?:module|interface|program|checker|primitive)$/;

export const isDefinitionEntity = ({ kind }: Entity): boolean => definitionKinds.test(kind);

/** Says what names mean across a workspace. It remembers its answers, so it serves one request. */
export class Resolver {
  private readonly meanings = new Map<Occurrence, readonly Entity[]>();
  private readonly following = new Set<Entity>();
  private looseScopes: readonly Scope[] | undefined;

  constructor(readonly workspace: Workspace) {}

  indexOf(unit: SourceUnit): UnitIndex {
    return remember(indexes, unit, () => {
      const { workspace } = this;
      const textOf = ({ file, start, end }: Span): string => workspace.source(file).text.slice(start, end);
      const regions = workspace.units.preprocessed(unit.file).inactiveRegions;
      // A header's guard hides it where it is included again, which is no other configuration.
      const own = regions.filter(({ file }) => file === unit.file);
      return indexUnit(
        unit,
        own.map((span) => rawTextAt(span.file, span.start, textOf(span))),
      );
    });
  }

  /** The index that holds a file: its own, or that of a file which includes it. */
  indexFor(file: string): UnitIndex {
    return this.indexOf(this.workspace.units.unit(this.workspace.rootsOf(file)[0]));
  }

  /** The indexes of all files in which a word stands. */
  indexesWith(word: string): UnitIndex[] {
    const { workspace } = this;
    const mentions = (file: string): boolean => {
      const { output, comments } = workspace.units.preprocessed(file);
      const texts = [output, workspace.source(file), ...comments.map(({ raw }) => raw)];
      return texts.some(({ text }) => text.includes(word));
    };
    return workspace.roots.filter(mentions).map((file) => this.indexOf(workspace.units.unit(file)));
  }

  scopeAt(file: string, offset: number): Scope {
    const index = this.indexFor(file);
    const scope = scopeAt(index, file, offset);
    const include =
      scope === index.root
        ? this.workspace.units.preprocessed(scope.unit.file).includes.find((each) => each.file === file)
        : undefined;
    return include ? scopeAt(index, include.span.file, include.span.start) : scope;
  }

  /** Of `.name`, the signal comes before the port. */
  occurrencesAt(file: string, offset: number): Occurrence[] {
    const found = this.indexFor(file).occurrences.filter(({ name }) => covers(placeOf(name), file, offset));
    const size = ({ name }: Occurrence): number => placeOf(name).end - placeOf(name).start;
    const rank = (occurrence: Occurrence): number => size(occurrence) + (occurrence.shorthand === 'port' ? 0.5 : 0);
    return found
      .filter((occurrence) => size(occurrence) <= occurrence.name.name.length + 1)
      .sort((a, b) => rank(a) - rank(b));
  }

  resolve(occurrence: Occurrence | undefined): Entity | undefined {
    return occurrence && this.resolveAll(occurrence)[0];
  }

  /** More than one where generate branches of one name each declare it. */
  resolveAll(occurrence: Occurrence): readonly Entity[] {
    return remember(this.meanings, occurrence, () => {
      // `typedef a.b a;` must not run for ever.
      this.meanings.set(occurrence, []);
      const { name, scope, lookup } = occurrence;
      if (lookup.by === 'member') {
        const members = (lookup.of ? this.resolveAll(lookup.of) : []).flatMap((owner) =>
          this.membersNamed(owner, name.name),
        );
        if (members.length > 0 || !lookup.isPatternKey) return members;
      }
      const entity = this.resolveAlone(occurrence, name.name, scope);
      return entity ? [entity] : [];
    });
  }

  private resolveAlone({ lookup }: Occurrence, name: string, scope: Scope): Entity | undefined {
    if (lookup.by === 'declaration') return lookup.entity;
    if (lookup.by === 'definition' || lookup.by === 'package') return this.global(lookup.by, name, scope);
    const local = this.lookUp(name, scope);
    if (lookup.by !== 'scope' || !lookup.mayBeDefinition) return local;
    // An instance may have the name of its module.
    const isMeant = local && (!lookup.isInstantiated || isDefinitionEntity(local));
    return isMeant ? local : this.global('definition', name, scope);
  }

  global(space: 'definition' | 'package', name: string, from: Scope): Entity | undefined {
    const found = this.workspace.choose(name, space === 'package', from.unit.file);
    return found && this.indexOf(found.unit).root.entities.get(name);
  }

  /** The scopes that `entity.` leads into, through its type or module too. */
  insides(entity: Entity): Scope[] {
    const scopes: Scope[] = [];
    const seen = new Set<Entity>();
    for (let next: Entity | undefined = entity; next && !seen.has(next); next = this.resolve(next.typeName)) {
      seen.add(next);
      scopes.push(...next.inner);
    }
    return scopes;
  }

  membersNamed(owner: Entity, name: string): Entity[] {
    const scopes = this.insides(owner);
    const own = scopes.flatMap((scope) => scope.entities.get(name) ?? scope.implicitNets?.get(name) ?? []);
    if (own.length > 0) return owner.kind === 'block' ? own : own.slice(0, 1);
    const items = owner.node?.kind === 'package' ? owner.node.items : [];
    if (
      !items.some((item) => item.kind === 'export' && (!item.name || item.name.name === name)) ||
      this.following.has(owner)
    )
      return [];
    this.following.add(owner);
    const exported = this.imported(name, scopes[0]);
    this.following.delete(owner);
    return exported ? [exported] : [];
  }

  private imported(name: string, scope: Scope): Entity | undefined {
    const byName = scope.imports.filter((item) => item.name?.name === name);
    for (const item of byName.length > 0 ? byName : scope.imports.filter((each) => !each.name)) {
      const from = this.global('package', item.scope.name, scope);
      const [member] = from ? this.membersNamed(from, name) : [];
      if (member) return member;
    }
    return undefined;
  }

  /** From the innermost scope out to the `$unit` of other files. */
  private *outwards(from: Scope): Generator<Scope> {
    for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
      yield scope;
      const host = this.resolve(scope.host);
      if (host) yield* this.insides(host);
    }
    this.looseScopes ??= this.workspace.looseUnits.map((unit) => this.indexOf(unit).root);
    yield* this.looseScopes;
  }

  lookUp(name: string, from: Scope): Entity | undefined {
    let implicitNet: Entity | undefined;
    for (const scope of this.outwards(from)) {
      const own = scope.entities.get(name);
      // Modules and packages have a name space of their own.
      if (own && (scope.parent || !(isDefinitionEntity(own) || own.kind === 'package'))) return own;
      const imported = scope.imports.length > 0 ? this.imported(name, scope) : undefined;
      if (imported) return imported;
      implicitNet = scope.implicitNets?.get(name) ?? implicitNet;
    }
    return implicitNet;
  }

  visibleFrom(from: Scope): Entity[] {
    const all = [...this.outwards(from)].flatMap((scope) => [
      ...[...scope.entities.values()].filter((entity) => scope.parent || !isDefinitionEntity(entity)),
      ...scope.imports.flatMap((item) => {
        const members = this.global('package', item.scope.name, scope)?.inner[0]?.entities.values() ?? [];
        return [...members].filter(({ name }) => !item.name || item.name.name === name.name);
      }),
    ]);
    return uniqueBy(all, ({ name }) => name.name);
  }

  /** The ports or parameters that a list by position fills, in order. A port without a name is undefined. */
  formalsOf(callee: Entity, list: CallSite['list']): (Entity | undefined)[] {
    const { node } = callee;
    if (!node || !('ports' in node) || node.kind === 'modport') return [];
    const named = (name: { name: string } | undefined): Entity | undefined =>
      name && this.membersNamed(callee, name.name)[0];
    if (node.kind === 'primitive') return list === 'ports' ? node.ports.map(named) : [];
    if (list === 'ports') return node.ports.map(({ name }) => named(name));
    const declared = 'items' in node ? (node.parameters ?? node.items) : [];
    return declared.flatMap((item) =>
      (item.kind === 'parameter' || item.kind === 'type-parameter') && !item.isLocal ? [named(item.name)] : [],
    );
  }
}
