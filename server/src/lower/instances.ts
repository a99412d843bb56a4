import { bitName, type Instance, type Module, type SignalId } from '../circuit/netlist.ts';

/** One instance in the hierarchy below a top module. */
export interface Scope {
  /** Its index in `scopesOf(top)`. */
  readonly id: number;
  readonly module: Module;
  /** `g[0].s.buffer`; empty for the top. */
  readonly path: string;
  /** Both absent for the top. */
  readonly parent?: Scope;
  readonly instance?: Instance;
  /** Its index in the parent's `instances` and `children`. */
  readonly index: number;
  readonly children: readonly Scope[];
}

export interface SignalBit {
  readonly scope: Scope;
  readonly signal: SignalId;
  readonly bit: number;
}

const trees = new WeakMap<Module, readonly Scope[]>();

/** Every instance, depth first in source order, from the top. The same objects are returned for the same top. */
export function scopesOf(top: Module): readonly Scope[] {
  const known = trees.get(top);
  if (known) return known;
  const scopes: Scope[] = [];
  const pending: { parent?: Scope & { children: Scope[] }; index: number }[] = [{ index: 0 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { parent, index } = next;
    const instance = parent?.module.instances[index];
    const path = parent && instance ? qualify(parent, instance.name) : '';
    const scope = { id: scopes.length, module: instance?.module ?? top, path, parent, instance, index, children: [] };
    scopes.push(scope);
    parent?.children.push(scope);
    for (let child = scope.module.instances.length - 1; child >= 0; child--)
      pending.push({ parent: scope, index: child });
  }
  trees.set(top, scopes);
  return scopes;
}

/** A name inside an instance, as seen from the top. */
export function qualify(scope: Scope, name: string): string {
  return scope.path === '' ? name : `${scope.path}.${name}`;
}

/** `u.b[2]` */
export function nameOfBit({ scope, signal, bit }: SignalBit): string {
  return qualify(scope, bitName(scope.module.signals[signal], bit));
}

export function descend(scope: Scope, path: readonly number[]): Scope {
  return path.reduce((parent, index) => parent.children[index], scope);
}
