import type { Level } from './level.ts';

/**
 * The parts in the order in which packets reach them. A loop is cut wherever packets enter it, at all such places at
 * once, so that twin lanes which share a buffer stand side by side.
 */
export function flowOrder({ parts, wires }: Level): number[] {
  const successors = parts.map((): number[] => []);
  const predecessors = parts.map((): number[] => []);
  const entered = new Set<number>();
  for (const { from, to } of wires) {
    if (typeof to === 'string' || from === to) continue;
    if (typeof from === 'string') entered.add(to);
    else {
      successors[from].push(to);
      predecessors[to].push(from);
    }
  }
  const waiting = new Set(parts.keys());
  const waitsOnlyForItself = (part: number): boolean => {
    const reached = new Set([part]);
    for (const from of reached) for (const to of successors[from]) if (waiting.has(to)) reached.add(to);
    return predecessors[part].every((from) => reached.has(from) || !waiting.has(from));
  };
  const nextParts = (): number[] => {
    const free = [...waiting].filter((part) => !predecessors[part].some((from) => waiting.has(from)));
    if (free.length > 0) return free;
    const entries = [...waiting].filter((part) => entered.has(part) && waitsOnlyForItself(part));
    return entries.length > 0 ? entries : [[...waiting].find(waitsOnlyForItself) ?? [...waiting][0]];
  };
  const order: number[] = [];
  while (waiting.size > 0) {
    for (const part of nextParts()) {
      order.push(part);
      waiting.delete(part);
      for (const to of successors[part]) entered.add(to);
    }
  }
  return order;
}
