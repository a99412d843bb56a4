import type { Aig, Literal } from '../../circuit/aig.ts';
import type { Handshake, Network } from '../../model/network.ts';
import type { FabricNode } from './types.ts';

/** An end of a queue, a source or a sink. */
export interface Port {
  readonly node: FabricNode;
  /** Whether packets come out of it. */
  readonly produces: boolean;
  /** Its own half of the handshake: valid if it produces, and ready if not. */
  readonly willing: Literal;
  readonly transfer: Literal;
}

/** The scopes around a hierarchical name. A dot within an escaped identifier separates nothing. */
function scopesOf(name: string): string[] {
  return (name.match(/(?:\\\S*\s?|[^.\\])+/g) ?? []).slice(0, -1);
}

/** `aig` is the network's graph, or a copy. */
export function portsOf(aig: Aig, { sources, queues, sinks }: Network): Port[] {
  const environment = (kind: 'source' | 'sink', { name, span, valid, ready }: Handshake, index: number): Port => ({
    node: { id: `${kind}${index}`, kind, name, path: [], span, role: 'environment' },
    produces: kind === 'source',
    willing: kind === 'source' ? valid : ready,
    transfer: aig.and(valid, ready),
  });
  return [
    ...sources.map((source, index) => environment('source', source, index)),
    ...queues.flatMap(({ name, span, bound, ready, enter, valid, exit }, index): Port[] => {
      const capacity = bound < Infinity ? { capacity: bound } : {};
      const node: FabricNode = { id: `queue${index}`, kind: 'queue', name, path: scopesOf(name), span, ...capacity };
      return [
        { node, produces: false, willing: ready, transfer: enter },
        { node, produces: true, willing: valid, transfer: exit },
      ];
    }),
    ...sinks.map((sink, index) => environment('sink', sink, index)),
  ];
}
