import type { Span } from '../base/source.ts';
import { declarationText } from './describe.ts';
import type { Entity, Scope } from './index/types.ts';
import { knownMacros } from './macros.ts';
import type { Resolver } from './resolver.ts';
import { cursorAt, type OpenList, openLists, type Path } from './tokens.ts';

export interface Signature {
  /** What stands before the `(`. */
  readonly head: string;
  readonly parameters: readonly string[];
  readonly active: number;
}

export function resolvePath(resolver: Resolver, { names, startsWithPackage }: Path, scope: Scope): Entity | undefined {
  const [first, ...rest] = names;
  const start = startsWithPackage
    ? resolver.global('package', first, scope)
    : (resolver.lookUp(first, scope) ?? resolver.global('definition', first, scope));
  return rest.reduce<Entity | undefined>((owner, name) => owner && resolver.membersNamed(owner, name)[0], start);
}

/** The module or subroutine of a list, and what the list's entries fill. */
export function formalsOfList(
  resolver: Resolver,
  { kind, callee }: OpenList,
  scope: Scope,
): { callee: Entity; formals: (Entity | undefined)[] } | undefined {
  const entity =
    kind === 'call' ? resolvePath(resolver, callee, scope) : resolver.global('definition', callee.names[0], scope);
  const formals = entity ? resolver.formalsOf(entity, kind === 'parameters' ? kind : 'ports') : [];
  return entity && formals.length > 0 ? { callee: entity, formals } : undefined;
}

export function signatureAt(resolver: Resolver, file: string, offset: number): Signature | undefined {
  const { workspace } = resolver;
  for (const list of openLists(cursorAt(workspace.source(file), offset).before)) {
    const { kind, position, entryName } = list;
    if (kind === 'macro') {
      const macro = knownMacros(workspace, file).find(({ name }) => name === list.callee.names[0]);
      if (macro?.parameters)
        return { head: `\`${macro.name}`, parameters: macro.parameters.map(({ name }) => name), active: position };
      continue;
    }
    const found = formalsOfList(resolver, list, resolver.scopeAt(file, offset));
    if (!found) continue;
    return {
      head: declarationText(workspace, found.callee) + (kind === 'parameters' ? ' #' : ''),
      parameters: found.formals.map((formal) => (formal ? declarationText(workspace, formal) : '')),
      active: entryName === undefined ? position : found.formals.findIndex((formal) => formal?.name.name === entryName),
    };
  }
  return undefined;
}

export interface ArgumentHint {
  readonly offset: number;
  readonly formal: Entity;
}

/** The port or parameter that each entry by position fills, unless the entry has that very name. */
export function argumentHints(resolver: Resolver, { file, start, end }: Span): ArgumentHint[] {
  const { text } = resolver.workspace.source(file);
  const hints = new Map<number, Entity | undefined>();
  for (const { callee, list, arguments: entries, span } of resolver.indexFor(file).calls) {
    if (span.file !== file || span.end < start || span.start > end || entries.every(({ name }) => name)) continue;
    const entity = resolver.resolve(callee);
    const formals = entity ? resolver.formalsOf(entity, list) : [];
    if (formals.length === 1 && entity?.kind === 'function') continue;
    for (const [position, { name, value, span: place }] of entries.entries()) {
      const formal = formals[position];
      const isFromMacro = text[place.start] === '`' && place.start <= span.start;
      if (
        name ||
        !value ||
        !formal ||
        isFromMacro ||
        place.file !== file ||
        (value.kind === 'name' && value.name === formal.name.name)
      )
        continue;
      // A macro may put one argument in several places.
      hints.set(place.start, hints.has(place.start) && hints.get(place.start) !== formal ? undefined : formal);
    }
  }
  return [...hints].flatMap(([offset, formal]) => (formal ? [{ offset, formal }] : []));
}
