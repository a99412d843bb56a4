// The network without directions. Ports that always transfer together form an event, and an event that is the sum of
// others is the trunk of an arbiter: a merge or a switch.
import { remember } from '../../base/collections.ts';
import { type Literal, not } from '../../circuit/aig.ts';
import type { Port } from './ports.ts';
import type { Region } from './regions.ts';

export interface TransferEvent {
  readonly transfer: Literal;
  /** None for a channel between two arbiters. */
  readonly ports: Port[];
  /** The event that it is a part of, if it has no ports. */
  readonly whole?: TransferEvent;
}

/** The trunk happens exactly when one of the branches does, and no two of those happen together. */
export interface Arbiter {
  readonly trunk: TransferEvent;
  readonly branches: readonly TransferEvent[];
}

export const transfersOf = (events: readonly TransferEvent[]): Literal[] => events.map((event) => event.transfer);

export class Structure {
  readonly events: TransferEvent[] = [];
  readonly arbiters: Arbiter[] = [];
  private readonly bySignature: Map<string, TransferEvent[]> = new Map();

  constructor(readonly region: Region) {
    // A port that never transfers is left unconnected.
    for (const port of region.ports) this.eventOf(port.transfer)?.ports.push(port);
  }

  /** Undefined for a signal that is never true. */
  eventOf(transfer: Literal, whole?: TransferEvent): TransferEvent | undefined {
    const { region } = this;
    if (region.never(transfer)) return undefined;
    const alike = remember(this.bySignature, region.signature(transfer).join(), () => []);
    const known = alike.find((event) => region.same(event.transfer, transfer));
    if (known) return known;
    const event = { transfer, ports: [], whole };
    alike.push(event);
    this.events.push(event);
    return event;
  }

  addArbiter(trunk: TransferEvent, branches: readonly TransferEvent[]): void {
    const isSame = (other: Arbiter): boolean =>
      other.trunk === trunk && branches.every((branch) => other.branches.includes(branch));
    if (branches.length > 1 && !this.arbiters.some(isSame)) this.arbiters.push({ trunk, branches });
  }

  /** Those of the candidates that only happen with `whole`, as far as they exclude each other. */
  partsOf(whole: TransferEvent, candidates: readonly TransferEvent[]): TransferEvent[] {
    const { region } = this;
    const parts: TransferEvent[] = [];
    for (const each of candidates) {
      if (each === whole || !region.never(each.transfer, not(whole.transfer))) continue;
      if (region.never(each.transfer, region.aig.any(transfersOf(parts)))) parts.push(each);
    }
    return parts;
  }

  /** Makes `whole` the trunk of an arbiter over the parts and the rest, if there is a rest. Gives that. */
  split(whole: TransferEvent, parts: readonly TransferEvent[]): TransferEvent[] {
    const { aig } = this.region;
    const rest = this.eventOf(aig.and(whole.transfer, not(aig.any(transfersOf(parts)))), whole);
    const others = rest ? [rest] : [];
    this.addArbiter(whole, [...parts, ...others]);
    return others;
  }
}
