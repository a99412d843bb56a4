import { type HierarchyModule, modulesAlong } from '../analysis/hierarchy.ts';
import type { Top } from '../analysis/top.ts';
import type { InstanceSummary } from '../protocol.ts';
import { type Context, onRequest } from './context.ts';

function summarise(top: Top, path: readonly string[], module: HierarchyModule): InstanceSummary {
  return {
    top: top.id,
    path,
    name: path.at(-1) ?? top.title,
    module: module.name,
    parameters: module.parameters,
    location: top.hierarchy?.inputs.locate(module.span),
    hasChildren: module.children.size > 0,
  };
}

export function registerInstances(context: Context): void {
  const { analyses } = context;
  onRequest(context, 'weft/instances', ({ parent }) => {
    if (!parent)
      return [...analyses.tops.values()].flatMap((top) =>
        top.hierarchy ? summarise(top, [], top.hierarchy.result) : [],
      );
    const top = analyses.tops.get(parent.top);
    const module = modulesAlong(top?.hierarchy?.result, parent.path)?.at(-1);
    return top && module
      ? [...module.children].map(([name, child]) => summarise(top, [...parent.path, name], child))
      : [];
  });
  onRequest(context, 'weft/selectInstance', ({ instance }) => {
    context.selectedInstance = instance;
    return null;
  });
}
