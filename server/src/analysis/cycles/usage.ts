import { remember } from '../../base/collections.ts';
import {
  type Driver,
  type MemoryWrite,
  type Module,
  type NodeId,
  operandsOf,
  type SignalId,
} from '../../circuit/netlist.ts';

/** The signals and memories of a module that can, in some later cycle, affect what leaves it. */
export interface Usage {
  readonly signals: ReadonlySet<SignalId>;
  readonly memories: ReadonlySet<number>;
}

const usages: WeakMap<Module, Usage> = new WeakMap();

export function nodesOfDriver(driver: Driver): NodeId[] {
  if (driver.kind === 'assign') return [driver.value];
  if (driver.kind === 'latch') return [driver.enable, driver.value];
  const { next, clock, reset } = driver;
  return [next, ...(clock ? [clock.node] : []), ...(reset ? [reset.active, reset.value] : [])];
}

export function nodesOfWrite({ enable, address, data, clock }: MemoryWrite): NodeId[] {
  return [enable, address, data, ...(clock ? [clock.node] : [])];
}

export function usageOf(module: Module): Usage {
  return remember(usages, module, () => {
    const signals = new Set<SignalId>();
    const memories = new Set<number>();
    const nodes = new Set<NodeId>();
    const use = (signal: SignalId): void => {
      if (signals.has(signal)) return;
      signals.add(signal);
      for (const node of module.signals[signal].drivers.flatMap(nodesOfDriver)) nodes.add(node);
    };
    for (const { direction, signal } of module.ports) if (direction !== 'input') use(signal);
    for (const { outer, inner, instance } of module.aliases) {
      use(outer.signal);
      if (instance === undefined) use(inner.signal);
    }
    for (const { left, right, conducts } of module.switches) {
      use(left.signal);
      use(right.signal);
      nodes.add(conducts);
    }
    for (const { module: child, inputs } of module.instances) {
      const below = usageOf(child).signals;
      for (const [port, node] of inputs.entries()) {
        if (node !== undefined && (child.origin !== 'source' || below.has(child.ports[port].signal))) nodes.add(node);
      }
    }
    for (const id of nodes) {
      const node = module.nodes[id];
      for (const operand of operandsOf(node)) nodes.add(operand);
      if (node.op === 'signal') use(node.signal);
      if (node.op !== 'read' || memories.has(node.memory)) continue;
      memories.add(node.memory);
      for (const operand of module.memories[node.memory].writes.flatMap(nodesOfWrite)) nodes.add(operand);
    }
    return { signals, memories };
  });
}
