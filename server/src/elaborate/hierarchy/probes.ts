import { remember } from '../../base/collections.ts';
import type { Module, SignalId } from '../../circuit/netlist.ts';
import { constant } from '../values/constants.ts';
import { layoutOf, vector } from '../values/types.ts';

interface Word {
  readonly memory: number;
  readonly address: number;
  readonly signal: SignalId;
}

/**
 * The words of memories below that hierarchical names read. A `child` node names a signal, so the instance gets a copy of
 * its module with one more signal for each such word.
 */
export class Probes {
  /** By the path of the instance. */
  private readonly words = new Map<string, Map<string, Word>>();

  /** `first` is the module of the instance that the path starts with. */
  signalFor(first: Module, path: readonly number[], memory: number, address: number): SignalId {
    const { signals } = path.slice(1).reduce((module, index) => module.instances[index].module, first);
    const words = remember(this.words, `${path},`, () => new Map());
    return remember(words, `${memory} ${address}`, () => ({ memory, address, signal: signals.length + words.size }))
      .signal;
  }

  /** The module to use for the instance at `path`. */
  apply(module: Module, path: readonly number[]): Module {
    if (![...this.words.keys()].some((key) => key.startsWith(`${path},`))) return module;
    const nodes = [...module.nodes];
    const signals = [...module.signals];
    for (const { memory, address } of this.words.get(`${path},`)?.values() ?? []) {
      const { name, span, width, firstIndex } = module.memories[memory];
      const value = nodes.push(constant(32, address), { op: 'read', width, memory, address: nodes.length }) - 1;
      signals.push({
        name: `${name}[${firstIndex + address}]`,
        span,
        width,
        signed: false,
        layout: layoutOf(vector(width)),
        netType: 'variable',
        drivers: [{ kind: 'assign', offset: 0, width, value, span }],
        synthetic: true,
      });
    }
    const instances = module.instances.map((each, at) => ({ ...each, module: this.apply(each.module, [...path, at]) }));
    return { ...module, nodes, signals, instances };
  }
}
