import type { Span } from '../../base/source.ts';
import type { Design } from '../../circuit/netlist.ts';

/** A module with one set of parameter values. Its instances share it, so a million of them cost no more to send. */
export interface HierarchyModule {
  readonly name: string;
  readonly span: Span;
  readonly parameters: Readonly<Record<string, string>>;
  readonly children: ReadonlyMap<string, HierarchyModule>;
}

export function hierarchyOf({ top, modules }: Design): HierarchyModule | undefined {
  const made = new Map<Design['top'], HierarchyModule>();
  for (const module of modules) {
    const children = module.instances.flatMap((instance) => {
      const child = made.get(instance.module);
      return child ? [[instance.name, child] as const] : [];
    });
    const parameters = Object.fromEntries(module.parameters.map(({ name, text }) => [name, text]));
    made.set(module, { name: module.name, span: module.span, parameters, children: new Map(children) });
  }
  return made.get(top);
}

/** The modules from the top down to the instance. Undefined if the path leads nowhere. */
export function modulesAlong(top: HierarchyModule | undefined, path: readonly string[]): HierarchyModule[] | undefined {
  const modules = top ? [top] : [];
  for (const name of path) {
    const child = modules.at(-1)?.children.get(name);
    if (!child) return undefined;
    modules.push(child);
  }
  return top && modules;
}
