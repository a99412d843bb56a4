import { remember } from '../base/collections.ts';
import { nodeOf, not } from '../circuit/aig.ts';
import type { NetType, Switch } from '../circuit/netlist.ts';
import { type Context, Rail } from './context.ts';
import { collectDrives, type Drive, Level, type Rails, resolveDrives } from './drive.ts';
import { NO_WIRE, type Wire } from './gates.ts';
import type { Scope, SignalBit } from './instances.ts';
import { type Link, resolveIsland, weakened } from './switches.ts';
import { aliasesOf, wiringOf } from './wiring.ts';

/** One bit, under all its names. */
export interface Net {
  /** Outermost first. */
  readonly names: readonly SignalBit[];
}

interface NetWires extends Net {
  /** By rail. */
  readonly wires: Wire[];
  drives?: readonly Drive[];
  rails?: Rails;
  island?: Island;
}

/** Nets that switches join. A supply is no member: it is one more drive, behind its switch. */
export interface Island {
  readonly nets: readonly Net[];
  readonly drives: readonly (readonly Drive[])[];
  readonly links: readonly Link[];
}

interface Attachment {
  readonly scope: Scope;
  readonly element: Switch;
  readonly far: SignalBit;
}

export function hasNetType(net: Net, ...types: readonly NetType[]): boolean {
  return net.names.some(({ scope, signal }) => types.includes(scope.module.signals[signal].netType));
}

/** The gates that resolve each net from its drivers. */
export class Nets {
  private readonly byName: Map<Scope, (NetWires | undefined)[][]> = new Map();
  private readonly byGate: Map<number, Net> = new Map();

  constructor(private readonly context: Context) {}

  at(place: SignalBit): Net {
    return this.netAt(place);
  }

  /** The net of which this gate is a rail. */
  ofGate(gate: number): Net | undefined {
    return this.byGate.get(gate);
  }

  wire(place: SignalBit, rail: Rail): Wire {
    const net = this.netAt(place);
    if (net.wires[rail] === NO_WIRE) {
      net.wires[rail] = this.context.gates.later(() => this.build(net, rail));
      this.byGate.set(nodeOf(net.wires[rail]), net);
    }
    return net.wires[rail];
  }

  /** Without what arrives through switches. */
  drives(place: SignalBit): readonly Drive[] {
    return this.drivesOf(this.netAt(place));
  }

  island(place: SignalBit): Island | undefined {
    return this.islandOf(this.netAt(place));
  }

  private bitsOf({ scope, signal }: SignalBit): (NetWires | undefined)[] {
    const signals = remember(this.byName, scope, (): NetWires[][] => []);
    signals[signal] ??= [];
    return signals[signal];
  }

  private netAt(place: SignalBit): NetWires {
    const known = this.bitsOf(place)[place.bit];
    if (known) return known;
    const net = { names: aliasesOf(place), wires: [NO_WIRE, NO_WIRE, NO_WIRE] };
    for (const name of net.names) this.bitsOf(name)[name.bit] = net;
    return net;
  }

  private drivesOf(net: NetWires): readonly Drive[] {
    if (net.drives) return net.drives;
    const drives: Drive[] = [];
    for (const name of net.names) collectDrives(this.context, name, drives);
    net.drives = drives;
    return drives;
  }

  private build(net: NetWires, rail: Rail): Wire {
    const { gates } = this.context;
    const drives = this.drivesOf(net);
    if (!this.islandOf(net) && drives.length === 1 && !drives[0].releases) return drives[0].wire(rail);
    net.rails ??= resolveDrives(gates, drives);
    let { high, low } = net.rails;
    if (hasNetType(net, 'wand')) high = gates.and(high, not(low));
    else if (hasNetType(net, 'wor')) low = gates.and(low, not(high));
    if (rail !== Rail.value) return rail === Rail.high ? high : low;
    if (high === not(low)) return high;
    return gates.mux(gates.xor(high, low), high, this.context.free({ kind: 'undriven', ...net.names[0] }));
  }

  private attachments(net: Net): Attachment[] {
    const found: Attachment[] = [];
    for (const { scope, signal, bit } of net.names) {
      for (const element of wiringOf(scope.module).switches.get(signal) ?? []) {
        const { left, right } = element;
        const isLeft = left.signal === signal && left.offset === bit;
        if (!isLeft && (right.signal !== signal || right.offset !== bit)) continue;
        const far = isLeft ? right : left;
        found.push({ scope, element, far: { scope, signal: far.signal, bit: far.offset } });
      }
    }
    return found;
  }

  private islandOf(start: NetWires): Island | undefined {
    if (start.island || !start.names.some(({ scope }) => scope.module.switches.length > 0)) return start.island;
    if (hasNetType(start, 'supply0', 'supply1') || this.attachments(start).length === 0) return undefined;
    const { gates } = this.context;
    const indices = new Map([[start, 0]]);
    const drives: Drive[][] = [];
    const links: Link[] = [];
    for (const [net, index] of indices) {
      drives.push([...this.drivesOf(net)]);
      for (const { scope, element, far } of this.attachments(net)) {
        const conducts = this.context.nodeWire(scope, element.conducts, 0);
        const other = this.netAt(far);
        if (hasNetType(other, 'supply0', 'supply1')) {
          const level = element.resistive ? weakened(Level.supply) : Level.strong;
          const wire = (rail: Rail): Wire => gates.and(conducts, this.wire(far, rail));
          drives[index].push({ scope, span: element.span, levels: [level, level], releases: true, wire });
          continue;
        }
        const otherIndex = remember(indices, other, () => indices.size);
        if (otherIndex > index) links.push({ ends: [index, otherIndex], conducts, resistive: element.resistive });
      }
    }
    const island = { nets: [...indices.keys()], drives, links };
    for (const [index, rails] of resolveIsland(gates, drives, links).entries()) {
      island.nets[index].rails = rails;
      island.nets[index].island = island;
    }
    return island;
  }
}
