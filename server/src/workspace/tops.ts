import type { Definition, SourceUnit } from '../syntax/ast/index.ts';
import { instancesIn } from '../syntax/walk.ts';
import type { Library } from './library.ts';
import type { TopSetting } from './project.ts';
import type { Workspace } from './workspace.ts';

/** Modules that no other instantiates, and one module of each ring that only instantiates itself. */
function uninstantiated(library: Library, units: readonly SourceUnit[]): string[] {
  const items = units.flatMap((unit) => unit.items);
  const modules = [...new Set(items.flatMap((item) => (item.kind === 'module' ? [item.name.name] : [])))];
  const used = new Set<string>();
  for (const item of items) {
    const own = item.kind === 'module' ? item.name.name : undefined;
    for (const { module } of instancesIn(item)) if (module.name !== own) used.add(module.name);
  }
  const childrenOf = (name: string): string[] => {
    const definition = library.definition(name);
    return definition ? instancesIn(definition).map(({ module }) => module.name) : [];
  };
  const tops = modules.filter((name) => !used.has(name));
  const reached = new Set<string>();
  const reachFrom = (names: readonly string[]): Set<string> => {
    const fresh = new Set(names.filter((name) => !reached.has(name)));
    for (const name of fresh) {
      reached.add(name);
      for (const child of childrenOf(name)) if (!reached.has(child)) fresh.add(child);
    }
    return fresh;
  };
  // A module may be instantiated only by one from a library, or by a bind.
  reachFrom([
    ...tops.flatMap(childrenOf).filter((child) => !tops.includes(child)),
    ...library
      .binds()
      .flatMap(instancesIn)
      .map(({ module }) => module.name),
  ]);
  const roots = tops.filter((name) => !reached.has(name));
  for (const name of modules) {
    if (reached.has(name) || !used.has(name) || !reachFrom(childrenOf(name)).has(name)) continue;
    roots.push(name);
  }
  return roots;
}

function declaresParameter(definition: Definition | undefined, name: string): boolean {
  if (!definition || definition.kind === 'primitive') return false;
  const declarations = [...(definition.parameters ?? []), ...definition.items];
  return declarations.some(
    (item) => (item.kind === 'parameter' || item.kind === 'type-parameter') && item.name.name === name,
  );
}

/** In a folder, each file that defines a top gives one, and the file then decides between definitions below it. */
function withFiles(workspace: Workspace, tops: readonly TopSetting[]): readonly TopSetting[] {
  if (workspace.project.isOrdered || !workspace.hasDuplicates) return tops;
  return tops.flatMap((top) => {
    const files = new Set(
      workspace.find(top.module).flatMap(({ item }) => (item.kind === 'package' ? [] : [item.span.file])),
    );
    return files.size > 0 ? [...files].map((file) => ({ ...top, file })) : [top];
  });
}

export function inferTops(workspace: Workspace): TopSetting[] {
  const { project } = workspace;
  const inferred = (): TopSetting[] => {
    const libraryFiles = new Set(project.libraryFiles);
    const units = workspace.roots.filter((file) => !libraryFiles.has(file)).map((file) => workspace.units.unit(file));
    return uninstantiated(workspace, units).map((module) => ({ module, parameters: {} }));
  };
  const tops = withFiles(workspace, project.tops.length > 0 ? project.tops : inferred());
  const has = ({ module, file }: TopSetting, name: string): boolean =>
    declaresParameter(workspace.definition(module, file), name);
  // A parameter that no top has goes to all of them, so that elaboration reports it.
  const applies = (top: TopSetting, name: string): boolean => has(top, name) || !tops.some((other) => has(other, name));
  return tops.map((top) => {
    const given = Object.entries(project.parameters).filter(([name]) => applies(top, name));
    return { ...top, parameters: { ...top.parameters, ...Object.fromEntries(given) } };
  });
}
