import { modulesAlong } from '../analysis/hierarchy.ts';
import { fileOf, rangeOf } from '../convert.ts';
import { inactiveRegions, type NavigationHost } from '../navigation/index.ts';
import { type Context, onRequest } from './context.ts';

/** A module is seen as the selected instance, or as the one around it that it is. A top is seen with its own settings. */
function parametersOf(
  { analyses, selectedInstance }: Context,
  module: string,
  file: string,
): ReturnType<NavigationHost['parametersOf']> {
  const asTops = analyses
    .topsUsing(file)
    .filter(({ target }) => Object.keys(target.parameters).length > 0)
    .map(({ id }) => ({ top: id, path: [] }));
  for (const { top: id, path } of [...(selectedInstance ? [selectedInstance] : []), ...asTops]) {
    const top = analyses.tops.get(id);
    const modules = modulesAlong(top?.hierarchy?.result, path) ?? [];
    const depth = modules.findLastIndex(({ name, span }) => name === module && span.file === file);
    if (!top?.hierarchy?.inputs.isCurrent || depth < 0) continue;
    return { label: [top.target.top, ...path.slice(0, depth)].join('.'), parameters: modules[depth].parameters };
  }
  return undefined;
}

export function navigationHost(context: Context): NavigationHost {
  const { projects } = context;
  return {
    workspaceOf: (file) => projects.workspaceOf(file),
    workspaces: () => projects.roots.map((root) => projects.workspaceAt(root)),
    hasSnippets: () => context.client.textDocument?.completion?.completionItem?.snippetSupport === true,
    parametersOf: (module, file) => parametersOf(context, module, file),
  };
}

export function registerInactiveRegions(context: Context): void {
  onRequest(context, 'weft/inactiveRegions', ({ uri }) => {
    const file = fileOf(uri);
    const source = context.projects.source(file);
    return source ? inactiveRegions(context.projects.workspaceOf(file), file).map((span) => rangeOf(source, span)) : [];
  });
}
