import type { RelatedPlace } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { nodeOf, TRUE } from '../../circuit/aig.ts';
import { ComponentSearch } from '../../lower/components.ts';
import { Rail } from '../../lower/context.ts';
import type { Drive } from '../../lower/drive.ts';
import { GateKind, type Wire } from '../../lower/gates.ts';
import type { Loop, Ternary } from '../../lower/loop.ts';
import { type Lowering, nameOfBit } from '../../lower/lowering.ts';
import type { Net } from '../../lower/nets.ts';

const MOST_RELATED = 40;

/** A net, and the assignment by which it follows the link before it. */
export interface Link {
  readonly name: string;
  readonly span: Span;
  /** How many instances lie around that assignment. */
  readonly depth: number;
}

/** For each gate, the operands in the loop that keep it unknown. */
export function waitingOperands(loop: Loop, values: readonly Ternary[], side: (wire: Wire) => number): number[][] {
  return loop.members.map((gate, index) => {
    if (values[index].known === TRUE) return [];
    let operands = loop.operands(index);
    if (loop.gates.kind(gate) === GateKind.mux) {
      const [select, whenTrue, whenFalse] = operands;
      const inner = loop.indexOf(select);
      if (inner === undefined) operands = [side(select) === TRUE ? whenTrue : whenFalse];
      else if (values[inner].known === TRUE) operands = [values[inner].value ^ (select & 1) ? whenTrue : whenFalse];
    }
    return operands.flatMap((wire) => loop.indexOf(wire) ?? []).filter((inner) => values[inner].known !== TRUE);
  });
}

/** Breadth first. Each gate in the result is an operand of the one after it. */
function shortestCycle(operands: readonly (readonly number[])[], start: number): number[] {
  const readers = new Map<number, number>();
  const queue = [start];
  for (const index of queue) {
    for (const operand of operands[index]) {
      if (!readers.has(operand)) queue.push(operand);
      readers.set(operand, readers.get(operand) ?? index);
    }
    if (readers.has(start)) break;
  }
  const cycle = [start];
  for (let at = readers.get(start); at !== undefined && at !== start; at = readers.get(at)) cycle.push(at);
  return cycle;
}

function driveOnCycle({ nets }: Lowering, net: Net, cycle: ReadonlySet<number>): Drive | undefined {
  const drives = nets.island(net.names[0])?.drives.flat() ?? nets.drives(net.names[0]);
  const isOnCycle = (drive: Drive): boolean => Object.values(Rail).some((rail) => cycle.has(nodeOf(drive.wire(rail))));
  return drives.find(isOnCycle) ?? nets.drives(net.names[0])[0];
}

function depthOf(scope: Drive['scope']): number {
  let depth = 0;
  for (let outer = scope.parent; outer; outer = outer.parent) depth++;
  return depth;
}

/** The gates of some loop along these operands; none if there is no loop. */
export function someLoop(operands: readonly (readonly number[])[]): number[] {
  const loops: number[][] = [];
  const search = new ComponentSearch({
    successor: (index, position) => operands[index][position] ?? -1,
    cycle: (members) => loops.push(members),
  });
  for (const index of operands.keys()) search.from(index);
  return loops[0] ?? [];
}

/** One way round the loop along these operands, in the direction of the signal, from its outermost assignment. */
export function chainOf(lowering: Lowering, loop: Loop, operands: readonly (readonly number[])[]): Link[] {
  const netAt = (index: number): Net | undefined => lowering.nets.ofGate(loop.members[index]);
  const rank = (index: number): number => netAt(index)?.names[0].scope.id ?? Number.POSITIVE_INFINITY;
  const start = someLoop(operands).reduce((best, index) => (rank(index) < rank(best) ? index : best));
  const cycle = shortestCycle(operands, start);
  const gates = new Set(cycle.map((index) => loop.members[index]));
  const links = [...new Set(cycle.flatMap((index) => netAt(index) ?? []))].map((net): Link => {
    const [place] = net.names;
    const { scope, span } = driveOnCycle(lowering, net, gates) ?? {
      scope: place.scope,
      span: place.scope.module.signals[place.signal].span,
    };
    return { name: nameOfBit(place), span, depth: depthOf(scope) };
  });
  const first = links.reduce(
    (best, { depth, span }, at) => ((depth - links[best].depth || span.start - links[best].span.start) < 0 ? at : best),
    0,
  );
  return [...links.slice(first), ...links.slice(0, first)];
}

/** The links from the second round to the first. A long ring keeps its two ends. */
export function placesOfChain(chain: readonly Link[]): RelatedPlace[] {
  const places = chain.map((previous, at) => {
    const { name, span } = chain[(at + 1) % chain.length];
    return { span, message: `\`${name}\` depends on ${chain.length === 1 ? 'itself' : `\`${previous.name}\``}` };
  });
  if (places.length <= MOST_RELATED) return places;
  const half = MOST_RELATED / 2;
  const gap = { span: places[half].span, message: `${places.length - MOST_RELATED} more steps follow from here` };
  return [...places.slice(0, half), gap, ...places.slice(-half)];
}
