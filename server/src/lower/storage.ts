import { remember } from '../base/collections.ts';
import { FALSE, type Initial, type Literal, not, TRUE } from '../circuit/aig.ts';
import type { Clock, Constant, Latch, Register } from '../circuit/netlist.ts';
import type { Clocking } from './clocks.ts';
import { digitAt } from './constants.ts';
import type { Context } from './context.ts';
import type { Wire } from './gates.ts';
import type { Scope, SignalBit } from './instances.ts';
import type { Origin, Origins } from './origins.ts';
import type { Ticks } from './ticks.ts';

/** At an edge of the clock, if `enable` is 1, take `data`. */
export interface Update {
  readonly clock: Clock | undefined;
  readonly enable: () => Wire;
  readonly data: () => Wire;
}

interface Reset {
  readonly active: Wire;
  readonly value: Wire;
}

/**
 * When an edge is seen. That of a root clock is chosen ahead, so the register takes its value at the end of the step.
 * That of a derived clock shows only once it has come, so the register then takes what it sampled a step before.
 */
export interface Trigger {
  readonly when: 'ahead' | 'behind';
  readonly wire: Wire;
}

export function initialBit(constant: Constant | undefined, bit: number): Initial {
  const digit = constant ? digitAt(constant, bit) : 'x';
  if (digit === '0') return 0;
  return digit === '1' ? 1 : 'any';
}

/** Registers and latches. A latch of the graph is made when its value is first needed, and its logic later still. */
export class Storage {
  /** Latches that still lack their next-state function. */
  readonly unfinished: { readonly latch: Literal; readonly next: () => Wire }[] = [];
  private readonly samples: Map<Wire, Wire> = new Map();

  constructor(
    private readonly context: Context,
    private readonly origins: Origins,
    private readonly clocking: Clocking | undefined,
    private readonly ticks: Ticks | undefined,
  ) {}

  state(origin: Origin, initial: Initial, next: () => Wire): Wire {
    return this.context.gates.source(() => {
      const latch = this.origins.latch(origin, initial);
      this.unfinished.push({ latch, next });
      return latch;
    });
  }

  /** The wire's value in the step before; 0 in the first. */
  previous(wire: Wire): Wire {
    if (wire === FALSE) return FALSE;
    return remember(this.samples, wire, () => this.state({ kind: 'internal' }, 0, () => wire));
  }

  trigger(scope: Scope, clock: Clock | undefined): Trigger {
    const { context, clocking, ticks } = this;
    if (!clock || !ticks || !clocking) return { when: 'ahead', wire: TRUE };
    const source = clocking.sourceOf(scope, clock);
    if (source.kind === 'stopped') return { when: 'ahead', wire: FALSE };
    if (clocking.mode === 'cycle') return { when: 'ahead', wire: TRUE };
    if (source.kind === 'root' && source.root.input) {
      return { when: 'ahead', wire: context.gates.source(() => ticks.edge(source.root, source.edge)) };
    }
    const level = context.nodeWire(scope, clock.node, 0);
    const active = clock.edge === 'posedge' ? level : not(level);
    return { when: 'behind', wire: context.gates.and(active, this.previous(not(active))) };
  }

  /** One bit of a register or of a memory. The last update wins. */
  cell(scope: Scope, origin: Origin, initial: Initial, updates: readonly Update[], reset?: Reset): Wire {
    const { gates } = this.context;
    const afterReset = (wire: Wire): Wire => (reset ? gates.mux(reset.active, reset.value, wire) : wire);
    return gates.stored(() => {
      const triggers = updates.map(({ clock }) => this.trigger(scope, clock));
      let shown = this.state(origin, initial, () => {
        let next = shown;
        for (const [index, { enable, data }] of updates.entries()) {
          const { when, wire } = triggers[index];
          if (when === 'ahead') next = gates.mux(gates.and(wire, enable()), data(), next);
        }
        return afterReset(next);
      });
      for (const [index, { enable, data }] of updates.entries()) {
        const { when, wire } = triggers[index];
        if (when === 'ahead') continue;
        shown = gates.mux(gates.and(wire, this.previous(enable())), this.previous(afterReset(data())), shown);
      }
      shown = afterReset(shown);
      return shown;
    });
  }

  register(place: SignalBit, driver: Register, position: number): Wire {
    const { context } = this;
    const { scope } = place;
    const update = {
      clock: driver.clock,
      enable: () => TRUE,
      data: () => context.nodeWire(scope, driver.next, position),
    };
    const reset = driver.reset && {
      active: context.nodeWire(scope, driver.reset.active, 0),
      value: context.nodeWire(scope, driver.reset.value, position),
    };
    const initial = initialBit(scope.module.signals[place.signal].initial, place.bit);
    return this.cell(scope, { kind: 'register', ...place }, initial, [update], reset);
  }

  latch(place: SignalBit, driver: Latch, position: number): Wire {
    const { context } = this;
    const { scope } = place;
    const initial = initialBit(scope.module.signals[place.signal].initial, place.bit);
    const held = this.state({ kind: 'latch', ...place }, initial, () => shown);
    const enable = context.nodeWire(scope, driver.enable, 0);
    const shown: Wire = context.gates.mux(enable, context.nodeWire(scope, driver.value, position), held);
    return shown;
  }
}
