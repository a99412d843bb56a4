// What a value of a module is made of, at word level and without looking into instances.
import { type Driver, type Module, type NodeId, operandsOf, type SignalId } from '../circuit/netlist.ts';

export interface Support {
  /** Nearest first. */
  readonly signals: ReadonlySet<SignalId>;
  readonly readsChild: boolean;
  /** It reads a memory, a free choice or something that is not modelled. */
  readonly readsOther: boolean;
}

export function nodesOfDriver(driver: Driver): NodeId[] {
  if (driver.kind === 'assign') return [driver.value];
  if (driver.kind === 'latch') return [driver.enable, driver.value];
  return driver.reset ? [driver.next, driver.reset.active, driver.reset.value] : [driver.next];
}

/** Follows the drivers that `follows` accepts. Undefined if there are more than `mostNodes`. */
export function supportOf(
  module: Module,
  roots: readonly NodeId[],
  follows: (driver: Driver) => boolean,
  mostNodes = Infinity,
): Support | undefined {
  const seen = new Set(roots);
  const support = { signals: new Set<SignalId>(), readsChild: false, readsOther: false };
  for (const id of seen) {
    if (seen.size > mostNodes) return undefined;
    const node = module.nodes[id];
    for (const operand of operandsOf(node)) seen.add(operand);
    if (node.op === 'child') support.readsChild = true;
    else if (['read', 'anyseq', 'anyconst', 'opaque'].includes(node.op)) support.readsOther = true;
    if (node.op !== 'signal' || support.signals.has(node.signal)) continue;
    support.signals.add(node.signal);
    for (const each of module.signals[node.signal].drivers.filter(follows).flatMap(nodesOfDriver)) seen.add(each);
  }
  return support;
}

export function isInputSignal(module: Module, signal: SignalId): boolean {
  return module.ports.some((port) => port.signal === signal && port.direction === 'input');
}
