// An arbiter is a merge if packets flow from its branches to its trunk, and a switch if they flow the other way.
// An event with no way in, or no way out, needs a source or sink that the design has no port for.
import { groupBy, remember } from '../../base/collections.ts';
import type { Arbiter, Structure, TransferEvent } from './structure.ts';

export type ArbiterKind = 'merge' | 'switch';

/** Events that arbiters connect. */
export interface Component {
  readonly events: readonly TransferEvent[];
  readonly kinds: ReadonlyMap<Arbiter, ArbiterKind>;
}

/** The search for a better orientation stops after this many steps. */
const MOST_STEPS = 20_000;
const KINDS: readonly ArbiterKind[] = ['merge', 'switch'];

const eventsOf = ({ trunk, branches }: Arbiter): TransferEvent[] => [trunk, ...branches];

/** Whether packets flow from the arbiter into the event. */
export function feeds(arbiter: Arbiter, kind: ArbiterKind, event: TransferEvent): boolean {
  return (event === arbiter.trunk) === (kind === 'merge');
}

/** Branch and bound on the number of sources and sinks to add. The first descent is greedy. */
function orient(arbiters: readonly Arbiter[], links: ReadonlyMap<TransferEvent, Arbiter[]>): Map<Arbiter, ArbiterKind> {
  const kinds = new Map<Arbiter, ArbiterKind>();
  const costAt = (event: TransferEvent): number => {
    const directions = new Set(event.ports.map((port) => port.produces));
    for (const arbiter of links.get(event) ?? []) {
      const kind = kinds.get(arbiter);
      if (!kind) return 0;
      directions.add(feeds(arbiter, kind, event));
    }
    return 2 - directions.size;
  };
  const choices = (depth: number, before: number): { depth: number; kind: ArbiterKind; cost: number }[] =>
    KINDS.map((kind) => {
      kinds.set(arbiters[depth], kind);
      const cost = eventsOf(arbiters[depth]).reduce((total, event) => total + costAt(event), before);
      kinds.delete(arbiters[depth]);
      return { depth, kind, cost };
    }).sort((a, b) => b.cost - a.cost);
  let best = { kinds: new Map<Arbiter, ArbiterKind>(), cost: Infinity };
  const pending = arbiters.length > 0 ? choices(0, 0) : [];
  for (let steps = 0, choice = pending.pop(); choice && steps < MOST_STEPS + arbiters.length; choice = pending.pop()) {
    steps++;
    if (choice.cost >= best.cost) continue;
    while (kinds.size > choice.depth) kinds.delete(arbiters[kinds.size - 1]);
    kinds.set(arbiters[choice.depth], choice.kind);
    if (kinds.size === arbiters.length) best = { kinds: new Map(kinds), cost: choice.cost };
    else pending.push(...choices(kinds.size, choice.cost));
  }
  return best.kinds;
}

export function orientedComponents({ events, arbiters }: Structure): Component[] {
  const links = new Map<TransferEvent, Arbiter[]>();
  for (const arbiter of arbiters) for (const event of eventsOf(arbiter)) remember(links, event, () => []).push(arbiter);
  const origins = new Map<TransferEvent, TransferEvent>();
  for (const start of events.filter((event) => event.ports.length > 0 || links.has(event))) {
    const reached = new Set(origins.has(start) ? [] : [start]);
    for (const event of reached) {
      origins.set(event, start);
      for (const neighbour of (links.get(event) ?? []).flatMap(eventsOf)) reached.add(neighbour);
    }
  }
  return [...groupBy(origins.keys(), (event) => origins.get(event)).values()].map((members) => ({
    events: members,
    kinds: orient([...new Set(members.flatMap((event) => links.get(event) ?? []))], links),
  }));
}
