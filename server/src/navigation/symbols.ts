import { remember, uniqueBy } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import { type Entity, type EntityKind, isPasted, keyOfPlace, placeOf, type Scope } from './index/types.ts';
import { preprocessedFor } from './macros.ts';
import type { Resolver } from './resolver.ts';

const MOST_MATCHES = 300;

export type SymbolKind = EntityKind | 'macro';

export interface OutlineEntry {
  readonly entity: Entity;
  readonly children: OutlineEntry[];
}

export function ownerOf({ scope }: Entity): Entity | undefined {
  let around: Scope | undefined = scope;
  while (around && !around.owner) around = around.parent;
  return around?.owner;
}

/** The declarations of a file, nested as in its text. */
export function outlineOfFile(resolver: Resolver, file: string): OutlineEntry[] {
  const entries = new Map<Entity, OutlineEntry>();
  const outermost: OutlineEntry[] = [];
  const entryOf = (entity: Entity): OutlineEntry => remember(entries, entity, () => ({ entity, children: [] }));
  for (const entity of resolver.indexFor(file).entities) {
    if (entity.name.span.file !== file) continue;
    const owner = ownerOf(entity);
    (owner?.name.span.file === file ? entryOf(owner).children : outermost).push(entryOf(entity));
  }
  return outermost;
}

export interface Match {
  readonly name: string;
  readonly kind: SymbolKind;
  readonly span: Span;
  readonly container?: string;
}

/** Declarations whose name holds `query`, in any case. An empty query lists what stands outside modules. */
export function searchSymbols(resolver: Resolver, query: string): Match[] {
  const { workspace } = resolver;
  const pattern = new RegExp(query.replace(/\W/g, '\\$&'), 'i');
  const matches: Match[] = [];
  // Files that define a matching module come first, since the search stops early.
  const defines = (file: string): boolean => workspace.units.outline(file).names.some((name) => pattern.test(name));
  for (const file of new Set([...workspace.roots.filter(defines), ...workspace.roots])) {
    if (matches.length >= MOST_MATCHES) break;
    const { output, definitions } = workspace.units.preprocessed(file);
    for (const { name, span } of definitions)
      if (span && query && pattern.test(name)) matches.push({ name, kind: 'macro', span });
    if (!pattern.test(output.text)) continue;
    for (const entity of resolver.indexOf(workspace.units.unit(file)).entities) {
      const container = ownerOf(entity)?.name.name;
      const { name } = entity.name;
      if (query ? pattern.test(name) : !container)
        matches.push({ name, kind: entity.kind, span: entity.name.span, container });
    }
  }
  const rank = ({ name, container }: Match): number => name.search(pattern) * 2 + Number(container !== undefined);
  return uniqueBy(matches, ({ name, span }) => `${name} ${keyOfPlace(span)}`)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_MATCHES);
}

export interface ClassifiedName {
  readonly span: Span;
  readonly kind: SymbolKind;
  readonly isDeclaration: boolean;
}

/** Every name in a file whose meaning is known, in order. */
export function classifyNames(resolver: Resolver, file: string): ClassifiedName[] {
  const names: ClassifiedName[] = [];
  const { definitions, macroUses } = preprocessedFor(resolver.workspace, file);
  for (const { span } of definitions) if (span?.file === file) names.push({ span, kind: 'macro', isDeclaration: true });
  for (const { span, name } of macroUses) {
    if (span.file === file && span.end - span.start === name.length)
      names.push({ span, kind: 'macro', isDeclaration: false });
  }
  for (const occurrence of resolver.indexFor(file).occurrences) {
    const span = placeOf(occurrence.name);
    const kind = span.file === file && !isPasted(occurrence.name) ? resolver.resolve(occurrence)?.kind : undefined;
    if (kind) names.push({ span, kind, isDeclaration: occurrence.lookup.by === 'declaration' });
  }
  return uniqueBy(names, ({ span }) => span.start).sort((a, b) => a.span.start - b.span.start);
}
