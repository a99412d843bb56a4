import { groupOverlapping } from '../../base/collections.ts';
import { FALSE, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import { ComponentSearch } from '../../lower/components.ts';
import { Rail } from '../../lower/context.ts';
import { GateKind, NO_WIRE, type Wire } from '../../lower/gates.ts';
import { indicesAmong, Loop } from '../../lower/loop.ts';
import type { Lowering, SignalBit } from '../../lower/lowering.ts';
import type { Net } from '../../lower/nets.ts';

/** Nets that depend on each other, with the gates between them. */
export interface NetLoop {
  readonly loop: Loop;
  readonly nets: readonly Net[];
}

/** The loops that pass through no nets but these, once constants have been propagated. */
export function findLoops(lowering: Lowering, suspects: readonly SignalBit[]): NetLoop[] {
  const pending = structuralLoops(lowering, suspects);
  const components: number[][] = [];
  for (let members = pending.pop(); members; members = pending.pop()) {
    const parts = withoutDeadPaths(lowering, members);
    if (parts[0]?.length === members.length) components.push(members);
    else for (const part of parts) pending.push(part);
  }
  return joinRails(lowering, components.reverse());
}

function structuralLoops({ gates, nets }: Lowering, suspects: readonly SignalBit[]): number[][] {
  const allowed = new Set(suspects.map((place) => nets.at(place)));
  const components: number[][] = [];
  const search = new ComponentSearch({
    successor: (gate, position) => {
      const net = nets.ofGate(gate);
      const isBoundary = net ? !allowed.has(net) : gates.kind(gate) === GateKind.stored;
      return isBoundary ? -1 : gates.operand(gate, position) >> 1;
    },
    cycle: (members) => components.push(members),
  });
  for (const net of allowed) search.from(nodeOf(nets.wire(net.names[0], Rail.value)));
  return components;
}

/** A constant that arrives through ports can close a gate, or fix a multiplexer, for good. */
function withoutDeadPaths(lowering: Lowering, members: number[]): number[][] {
  const { gates } = lowering;
  const indices = new Map(members.map((gate, index) => [gate, index]));
  const sideValue = (wire: Wire): Literal | undefined =>
    indices.has(nodeOf(wire)) ? undefined : lowering.literal(wire);
  const liveOperands = (gate: number): Wire[] => {
    const operands = gates.operands(gate);
    if (gates.kind(gate) === GateKind.and) return operands.some((wire) => sideValue(wire) === FALSE) ? [] : operands;
    const select = gates.kind(gate) === GateKind.mux ? sideValue(operands[0]) : undefined;
    return select === undefined || select > TRUE ? operands : [operands[select === TRUE ? 1 : 2]];
  };
  const live = members.map(liveOperands);
  if (live.every((wires, index) => gates.operand(members[index], wires.length) === NO_WIRE)) return [members];
  const successors = live.map((wires) => indicesAmong(indices, wires));
  const parts: number[][] = [];
  const search = new ComponentSearch({
    successor: (index, position) => successors[index][position] ?? -1,
    cycle: (part) => parts.push(part.map((index) => members[index])),
  });
  for (const index of members.keys()) search.from(index);
  return parts;
}

/** Around a tristate net, "driven high" and "driven low" can form a loop each. To the user they are one. */
function joinRails({ gates, nets }: Lowering, components: readonly (readonly number[])[]): NetLoop[] {
  const netsOf = (members: readonly number[]): Net[] => members.flatMap((gate) => nets.ofGate(gate) ?? []);
  const joined = groupOverlapping(components, netsOf).map((group) => group.flat());
  return joined.map((members) => ({
    loop: new Loop(gates, members),
    nets: [...new Set(netsOf(members))].sort(outermostFirst),
  }));
}

function outermostFirst({ names: [a] }: Net, { names: [b] }: Net): number {
  return a.scope.id - b.scope.id || a.signal - b.signal || a.bit - b.bit;
}
