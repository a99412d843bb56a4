import { groupBy } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import type { Item, PackageDeclaration, SourceUnit } from '../syntax/ast/index.ts';
import { isNamed } from '../syntax/walk.ts';

export const placeOf = ({ span }: { span: Span }): string => `${span.file}:${span.start}:${span.end}`;

/** What stands outside definitions and packages. A header that several of the files include counts once. */
export function looseItemsOf(units: readonly SourceUnit[]): Item[] {
  const seen = new Set<string>();
  return units.flatMap(({ items }) => {
    // One macro use may give several items with one span, so items are only compared with those of other files.
    const fresh = items.filter((item) => !isNamed(item) && !seen.has(placeOf(item)));
    for (const item of fresh) seen.add(placeOf(item));
    return fresh;
  });
}

function namesDeclaredBy(item: Item): string[] {
  const members = 'type' in item && item.type.kind === 'enum' ? item.type.members : [];
  return [...('name' in item && item.name ? [item.name] : []), ...members.map(({ name }) => name)].map(
    ({ name }) => name,
  );
}

/**
 * `$unit` for one file: its own items, and those of other files where they add a name. Tools differ on whether files
 * share `$unit`, so another file never changes what a name means here, and a name that two others declare is left out.
 */
export function unitItemsFor(
  own: SourceUnit | undefined,
  all: readonly SourceUnit[],
  packageNamed: (name: string) => PackageDeclaration | undefined,
): Item[] {
  const ownItems = own ? looseItemsOf([own]) : [];
  const offered = (item: Item): string[] =>
    item.kind === 'import' && !item.name
      ? (packageNamed(item.scope.name)?.items.flatMap(namesDeclaredBy) ?? [])
      : namesDeclaredBy(item);
  const taken = new Set(ownItems.flatMap(offered));
  const foreign = looseItemsOf(own ? [own, ...all] : all).slice(ownItems.length);
  const claims = groupBy(
    foreign.filter((item) => item.kind !== 'import' && 'name' in item),
    (item) => namesDeclaredBy(item)[0],
  );
  const addsName = (item: Item): boolean =>
    namesDeclaredBy(item).every((name) => !taken.has(name) && (claims.get(name)?.length ?? 0) <= 1);
  return [...ownItems, ...foreign.filter(addsName)].filter(({ kind }) => kind !== 'bind');
}
