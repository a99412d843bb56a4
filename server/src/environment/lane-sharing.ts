// Lets the agents of lanes that have a signal in common, such as one `hready`, agree on it.
import { groupBy, remember } from '../base/collections.ts';
import type { Bus, Tap } from './buses/bus.ts';
import type { Logic, Pending, Wire } from './logic.ts';

/** Whether a condition is true in some lane that shares the signal, and in some earlier one. */
export interface AmongLanes {
  readonly any: Wire;
  readonly earlier: Wire;
}

export class SharedSignals {
  private readonly users: Map<string, Tap[]>;
  private readonly pools: Map<string, { readonly any: Pending; readonly parts: Wire[] }> = new Map();

  constructor(
    private readonly logic: Logic,
    buses: readonly Bus[],
  ) {
    this.users = groupBy(
      buses.flatMap(({ signals }) => [...signals.values()]),
      ({ text }) => text,
    );
  }

  /** Each lane gives its own value of the condition, under the same name. */
  among(shared: Tap | undefined, name: string, own: Wire): AmongLanes {
    const { logic } = this;
    if (!shared || (this.users.get(shared.text)?.length ?? 0) < 2) return { any: own, earlier: logic.low };
    const key = `${shared.text}.${name}`;
    const { any, parts } = remember(this.pools, key, () => ({ any: logic.wire(key, 1, shared.span), parts: [] }));
    const earlier = logic.or(...parts);
    parts.push(own);
    return { any: any.value, earlier };
  }

  /** Once every lane has spoken. */
  finish(): void {
    for (const { any, parts } of this.pools.values()) any.drive(this.logic.or(...parts));
  }
}
