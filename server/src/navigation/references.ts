import { uniqueBy } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import {
  type CallSite,
  type Entity,
  isSameEntity,
  keyOfPlace,
  type Occurrence,
  placeOf,
  type UnitIndex,
} from './index/types.ts';
import { includeAt, macroAt, macroPlaces } from './macros.ts';
import type { Resolver } from './resolver.ts';

export interface Reference {
  readonly span: Span;
  readonly isDeclaration: boolean;
  readonly isWrite: boolean;
}

/** A port and a signal that `.*` joins. */
export interface WildcardLink {
  readonly call: CallSite;
  readonly wildcard: Span;
  readonly side: 'port' | 'signal';
}

export function entityAt(
  resolver: Resolver,
  file: string,
  offset: number,
): { entity: Entity; occurrence: Occurrence } | undefined {
  for (const occurrence of resolver.occurrencesAt(file, offset)) {
    const entity = resolver.resolve(occurrence);
    if (entity) return { entity, occurrence };
  }
  return undefined;
}

export function definitionsAt(resolver: Resolver, file: string, offset: number): Span[] {
  const included = includeAt(resolver.workspace, file, offset);
  if (included) return [{ file: included.file, start: 0, end: 0 }];
  const macro = macroAt(resolver.workspace, file, offset);
  if (macro) return macro.macro?.span ? [macro.macro.span] : [];
  const entities = resolver.occurrencesAt(file, offset).flatMap((occurrence) => resolver.resolveAll(occurrence));
  return uniqueBy(
    entities.map(({ name }) => placeOf(name)),
    keyOfPlace,
  );
}

/** The module of an instance, or the typedef of a signal. */
export function typeDefinitionsAt(resolver: Resolver, file: string, offset: number): Span[] {
  const type = resolver.resolve(entityAt(resolver, file, offset)?.entity.typeName);
  return type ? [placeOf(type.name)] : [];
}

export function occurrencesOf(resolver: Resolver, entity: Entity, indexes: readonly UnitIndex[]): Occurrence[] {
  const isMeant = (occurrence: Occurrence): boolean =>
    occurrence.name.name === entity.name.name &&
    resolver.resolveAll(occurrence).some((meant) => isSameEntity(meant, entity));
  return indexes.flatMap(({ occurrences }) => occurrences.filter(isMeant));
}

export function wildcardLinksOf(resolver: Resolver, entity: Entity): WildcardLink[] {
  if (!/^(?:port|net|variable|instance|parameter)$/.test(entity.kind)) return [];
  const { name } = entity.name;
  return resolver.indexesWith('.*').flatMap(({ calls }) =>
    calls.flatMap((call): WildcardLink[] => {
      const { wildcard, callee } = call;
      if (!wildcard || call.arguments.some((connection) => connection.name?.name === name)) return [];
      const module = resolver.resolve(callee);
      const port = module && resolver.formalsOf(module, 'ports').find((formal) => formal?.name.name === name);
      const signal = port && resolver.lookUp(name, callee.scope);
      if (!signal) return [];
      if (isSameEntity(port, entity)) return [{ call, wildcard, side: 'port' }];
      return isSameEntity(signal, entity) ? [{ call, wildcard, side: 'signal' }] : [];
    }),
  );
}

/** Across the workspace or, for highlights, in the same file alone. */
export function referencesAt(
  resolver: Resolver,
  file: string,
  offset: number,
  reach: 'workspace' | 'file',
): Reference[] {
  const macro = macroAt(resolver.workspace, file, offset);
  if (macro) return macroPlaces(resolver.workspace, macro.name, reach === 'file' ? file : undefined);
  const entity = entityAt(resolver, file, offset)?.entity;
  if (!entity) return [];
  const indexes = reach === 'file' ? [resolver.indexFor(file)] : indexesFor(resolver, entity, file);
  const references = occurrencesOf(resolver, entity, indexes).map(({ name, lookup, isWrite }) => ({
    span: placeOf(name),
    isDeclaration: lookup.by === 'declaration',
    isWrite: isWrite === true,
  }));
  const wildcards = reach === 'file' ? [] : wildcardLinksOf(resolver, entity);
  const all = [
    ...references,
    ...wildcards.map(({ wildcard }) => ({ span: wildcard, isDeclaration: false, isWrite: false })),
  ];
  return uniqueBy(all, ({ span }) => keyOfPlace(span))
    .filter(({ span }) => reach === 'workspace' || span.file === file)
    .sort((a, b) => a.span.file.localeCompare(b.span.file) || a.span.start - b.span.start);
}

/** Where an entity may be named. A header that nothing includes, or a file of a library folder, is no root. */
export function indexesFor(resolver: Resolver, entity: Entity, askedFrom: string): UnitIndex[] {
  const own = [resolver.indexFor(askedFrom), resolver.indexOf(entity.scope.unit)];
  return [...new Set([...own, ...resolver.indexesWith(entity.name.name)])];
}
