// The primitives of one component, joined by channels that know in which cycles they transfer.
import type { Literal } from '../../circuit/aig.ts';
import { type Component, feeds } from './orient.ts';
import type { Port } from './ports.ts';
import type { TransferEvent } from './structure.ts';
import type { FabricKind } from './types.ts';

export interface Primitive {
  readonly kind: FabricKind;
  /** The end of a queue, or the source or sink of the environment, that it is. */
  readonly port?: Port;
  /** For any other source or sink. */
  readonly role?: 'eager' | 'logic';
  readonly inputs: Channel[];
  readonly outputs: Channel[];
}

export interface Channel {
  readonly from: Primitive;
  readonly to: Primitive;
  readonly transfer: Literal;
}

export function wire({ events, kinds }: Component, waits: ReadonlySet<TransferEvent>): Primitive[] {
  const primitives: Primitive[] = [];
  const add = (kind: FabricKind, details: Pick<Primitive, 'port' | 'role'> = {}): Primitive => {
    primitives.push({ kind, ...details, inputs: [], outputs: [] });
    return primitives[primitives.length - 1];
  };
  const ends = new Map(events.map((event) => [event, { before: [] as Primitive[], after: [] as Primitive[] }]));
  const attach = (event: TransferEvent, primitive: Primitive, isBefore: boolean): unknown =>
    ends.get(event)?.[isBefore ? 'before' : 'after'].push(primitive);
  for (const event of events)
    for (const port of event.ports) attach(event, add(port.node.kind, { port }), port.produces);
  for (const [arbiter, kind] of kinds) {
    const primitive = add(kind);
    for (const event of [arbiter.trunk, ...arbiter.branches]) attach(event, primitive, feeds(arbiter, kind, event));
  }
  for (const [event, { before, after }] of ends) {
    const role = waits.has(event) ? 'logic' : 'eager';
    if (after.length === 0) after.push(add('sink', { role }));
    else if (before.length === 0 || role === 'logic') before.push(add('source', { role }));
    const connect = (from: Primitive, to: Primitive): void => {
      const channel = { from, to, transfer: event.transfer };
      from.outputs.push(channel);
      to.inputs.push(channel);
    };
    const first = before.length > 1 ? add('join') : before[0];
    const last = after.length > 1 ? add('fork') : after[0];
    if (before.length > 1) for (const each of before) connect(each, first);
    connect(first, last);
    if (after.length > 1) for (const each of after) connect(last, each);
  }
  return primitives;
}

/** The primitives that packets pass on their way to the start, or from it, nearest first and up to the ports. */
export function reach(start: Primitive, direction: 'upstream' | 'downstream', most = Infinity): Set<Primitive> {
  const reached = new Set([start]);
  for (const { inputs, outputs } of reached) {
    if (reached.size >= most) break;
    if (direction === 'upstream') for (const { from } of inputs) reached.add(from);
    else for (const { to } of outputs) reached.add(to);
  }
  return reached;
}

export const portsAmong = (primitives: Iterable<Primitive>): Port[] =>
  [...primitives].flatMap(({ port }) => port ?? []);
