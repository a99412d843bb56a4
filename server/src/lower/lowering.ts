import { remember } from '../base/collections.ts';
import { Aig, FALSE, type Literal, not, TRUE } from '../circuit/aig.ts';
import type { Clock, Design, Module, NodeId, SignalId } from '../circuit/netlist.ts';
import { analyseClocks, type Clocking, timingOf } from './clocks.ts';
import { type Context, type LoweringOptions, Rail } from './context.ts';
import { Evaluator } from './evaluator.ts';
import { Gates, type Wire } from './gates.ts';
import { type Scope, type SignalBit, scopesOf } from './instances.ts';
import { MemoryArray } from './memories.ts';
import { Nets } from './nets.ts';
import { Operators } from './operators.ts';
import { type Origin, Origins } from './origins.ts';
import { Storage } from './storage.ts';
import { Ticks } from './ticks.ts';

export type { Clocking, RootClock } from './clocks.ts';
export type { LoweringOptions, MemoryModel } from './context.ts';
export { nameOfBit, qualify, type Scope, type SignalBit, scopesOf } from './instances.ts';
export type { Origin } from './origins.ts';

const clockings = new WeakMap<Module, Clocking>();

/** Which clocks the design below this top has, and what a step of its model is. */
export function clockingOf(top: Module): Clocking {
  return remember(clockings, top, () =>
    analyseClocks(new Lowering({ top }, { ignoreClocks: true, memory: () => 'addressed' })),
  );
}

/**
 * The bits of a design as literals of one `Aig`, built on demand: a bit that nobody asks for costs nothing. Loops are
 * replaced by their fixed point, and an X or a floating bit by an input.
 */
export class Lowering {
  readonly aig: Aig;
  /** Every instance, depth first. */
  readonly scopes: readonly Scope[];
  readonly top: Scope;
  /** The circuit before its loops are broken, for the analysis of those loops. */
  readonly gates: Gates = new Gates();
  readonly nets: Nets;
  readonly context: Context;
  private readonly origins: Origins;
  private readonly evaluator: Evaluator;
  private readonly storage: Storage;
  private readonly ticks: Ticks | undefined;
  private readonly memories: Map<Scope, MemoryArray[]> = new Map();
  private ticked: Literal | undefined;

  /** `ignoreClocks` steps every register in every step, which serves questions about one step alone. */
  constructor(
    design: Pick<Design, 'top'>,
    private readonly options: LoweringOptions & { readonly ignoreClocks?: boolean } = {},
  ) {
    this.aig = options.aig ?? new Aig();
    this.scopes = scopesOf(design.top);
    this.top = this.scopes[0];
    this.origins = new Origins(this.aig);
    const clocking = options.ignoreClocks ? undefined : this.clocking;
    this.ticks = clocking && new Ticks(this.origins, clocking);
    this.context = this.connectParts();
    this.nets = new Nets(this.context);
    this.storage = new Storage(this.context, this.origins, clocking, this.ticks);
    this.evaluator = new Evaluator(this.gates, this.aig, (members, when) => this.unsettledValue(members, when));
  }

  get clocking(): Clocking {
    return clockingOf(this.top.module);
  }

  bit(scope: Scope, node: NodeId, bit = 0): Literal {
    return this.literal(this.context.nodeWire(scope, node, bit));
  }

  bits(scope: Scope, node: NodeId): Literal[] {
    return this.context.nodeWires(scope, node).map((wire) => this.literal(wire));
  }

  signalBit(scope: Scope, signal: SignalId, bit = 0): Literal {
    return this.literal(this.nets.wire({ scope, signal, bit }, Rail.value));
  }

  signalBits(scope: Scope, signal: SignalId): Literal[] {
    return Array.from({ length: scope.module.signals[signal].width }, (_, bit) => this.signalBit(scope, signal, bit));
  }

  literal(wire: Wire): Literal {
    return this.evaluator.literal(wire);
  }

  /**
   * Gives every latch made so far its next-state function, and likewise the latches that those need. Until then a latch
   * holds its value. Call it again after asking for more bits.
   */
  complete(): void {
    for (let each = this.storage.unfinished.pop(); each; each = this.storage.unfinished.pop()) {
      this.aig.setNext(each.latch, this.literal(each.next()));
    }
  }

  /** Of an input or latch node; absent for those that the caller made. */
  origin(node: number): Origin | undefined {
    return this.origins.of(node);
  }

  /** True in the first step only. */
  firstCycle(): Literal {
    return this.literal(this.context.firstCycle());
  }

  /**
   * True in the steps at whose end the registers on this clock take their next values; always, when a step is a cycle.
   * Absent for a derived clock, whose edges are not known a step ahead.
   */
  tick(scope: Scope, clock: Clock | undefined): Literal | undefined {
    const { when, wire } = this.storage.trigger(scope, clock);
    return when === 'ahead' ? this.literal(wire) : undefined;
  }

  /** The `tick` that all registers in and below the instance share; absent if they have none, or several. */
  tickOfScope(scope: Scope): Literal | undefined {
    if (this.clocking.mode === 'cycle') return TRUE;
    const found = new Set<Literal | undefined>();
    const below = [scope];
    for (const each of below) {
      for (const clock of timingOf(each.module).clocks) found.add(this.tick(each, clock));
      for (const child of each.children) below.push(child);
    }
    return found.size === 1 ? [...found][0] : undefined;
  }

  /** Each is true infinitely often when every root clock keeps ticking. Empty when a step is a cycle. */
  clockFairness(): Literal[] {
    const { clocking } = this;
    if (!this.ticks || clocking.mode === 'cycle') return [];
    const edges = new Set(this.ticks.allEdges());
    for (const scope of clocking.roots.every((root) => root.input) ? [] : this.scopes) {
      for (const clock of timingOf(scope.module).clocks) {
        const source = clocking.sourceOf(scope, clock);
        if (source.kind !== 'root' || source.root.input) continue;
        const level = this.bit(scope, clock.node);
        edges.add(level).add(not(level));
      }
    }
    return [...edges];
  }

  /** Each edge of each clock at an input. Empty when a step is a cycle. */
  clockEdges(): Literal[] {
    return this.ticks?.allEdges() ?? [];
  }

  /** False until each clock at an input has had each of its edges: a reset has to last this long. */
  everyClockHasTicked(): Literal {
    if (this.ticked !== undefined) return this.ticked;
    const { aig } = this;
    const seen = this.clockEdges().map((edge) => {
      const latch = this.origins.latch({ kind: 'internal' }, 0);
      aig.setNext(latch, aig.or(latch, edge));
      return latch;
    });
    this.ticked = seen.length > 0 ? aig.all(seen) : not(this.firstCycle());
    return this.ticked;
  }

  private connectParts(): Context {
    const { gates, origins } = this;
    const firstCycle = gates.source(() => {
      const latch = origins.latch({ kind: 'internal' }, 1);
      this.aig.setNext(latch, FALSE);
      return latch;
    });
    const context: Context = {
      gates,
      options: this.options,
      nodeWire: (scope, node, bit, rail = Rail.value) => operators.wire(scope, node, bit, rail),
      nodeWires: (scope, node) => operators.wires(scope, node),
      signalWire: (place, rail = Rail.value) => this.nets.wire(place, rail),
      free: (origin) => gates.source(() => origins.input(origin)),
      frozen: (origin) => gates.source(() => origins.latch(origin, 'any')),
      firstCycle: () => firstCycle,
      boundary: (kind, place) => {
        const fed = kind === 'input' ? this.options.feed?.(place) : undefined;
        if (!fed) return gates.source(() => this.boundaryValue(kind, place));
        return gates.later(() => operators.wire(this.top, fed.node, fed.bit, Rail.value) ^ Number(fed.inverted));
      },
      storage: (place, driver) => {
        const position = place.bit - driver.offset;
        if (driver.kind === 'latch') return this.storage.latch(place, driver, position);
        return this.storage.register(place, driver, position);
      },
      memoryRead: (scope, read, bit) => this.memoryRead(scope, read, bit),
    };
    const operators: Operators = new Operators(context);
    return context;
  }

  private boundaryValue(kind: 'input' | 'cut', place: SignalBit): Literal {
    const clockLevel = kind === 'input' ? this.ticks?.levelOf(place) : undefined;
    return clockLevel ?? this.options.override?.(place) ?? this.origins.input({ kind, ...place });
  }

  private memoryRead(scope: Scope, read: NodeId, bit: number): Wire {
    const node = scope.module.nodes[read];
    if (node.op !== 'read') throw new Error(`node ${read} of ${scope.module.name} reads no memory`);
    const arrays = remember(this.memories, scope, (): MemoryArray[] => []);
    arrays[node.memory] ??= new MemoryArray(this.context, this.storage, scope, node.memory);
    return arrays[node.memory].read(read, node.address, bit);
  }

  private unsettledValue(members: readonly number[], when: Literal): Literal {
    for (const gate of members) {
      const net = this.nets.ofGate(gate);
      if (net) return this.origins.input({ kind: 'unsettled', when, ...net.names[0] });
    }
    throw new Error('a loop passes through no net');
  }
}
