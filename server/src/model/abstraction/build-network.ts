import type { RelatedPlace } from '../../base/diagnostic.ts';
import { type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import type { Design } from '../../circuit/netlist.ts';
import type { ClosedModel } from '../closed-model.ts';
import type { Assumed, DataBit, Handshake, Network, NetworkQueue } from '../network.ts';
import { CLAIMED_FACTS, type QueueFacts } from '../queue-facts.ts';
import type { QueueSite } from '../queue-sites.ts';
import { AfterReset } from './after-reset.ts';
import { type AbstractQueue, CutModel, type HeadBit } from './cut-model.ts';
import { copyObservers, registersOf } from './registers.ts';
import { goalsOnUnsupported } from './unsupported.ts';

export interface NetworkOptions {
  /** What may be used about a queue; by default, what its annotation claims. With nothing, it stays as plain logic. */
  readonly facts?: (site: QueueSite) => QueueFacts | undefined;
  /** May add constraints and fairness conditions before the network is made. */
  readonly constrain?: (model: ClosedModel) => void;
}

/** A network with what a verdict on it has to mention. */
export interface DesignNetwork extends Network {
  /** The sentences about clocks, resets and sources that every verdict rests on, and those of the constraints. */
  readonly assumptions: readonly string[];
  /** The liveness goals that depend on a construct that is not modelled. */
  readonly unsupported: ReadonlyMap<string, RelatedPlace>;
  /** As `ClosedModel.unclocked`. */
  readonly unclocked: readonly string[];
}

/** A queue that is reset apart from the top, or has a derived clock, is plain logic here and not among the queues. */
export function buildNetwork(design: Design, options: NetworkOptions = {}): DesignNetwork {
  const cut = new CutModel(design, options.facts ?? (() => CLAIMED_FACTS));
  const { closed } = cut;
  options.constrain?.(closed);
  const neededHeads: HeadBit[] = [];
  const after = new AfterReset(closed, (node) => {
    for (const head of cut.heads.get(node) ?? []) neededHeads.push(head);
  });
  const copy = (literal: Literal): Literal => after.copy(literal);
  const handshake = <Kind extends Handshake>(each: Kind): Kind => ({
    ...each,
    shown: undefined,
    valid: copy(each.valid),
    ready: copy(each.ready),
  });
  const assumed = (conditions: readonly Assumed[]): Assumed[] =>
    conditions.map(({ literal, text }) => ({ literal: copy(literal), text })).filter(({ literal }) => literal !== TRUE);

  const members = new Map(cut.queues.map((queue) => [queue.site, { queue, data: [] as DataBit[] }]));
  const queues = Array.from(members.values(), ({ queue, data }) => networkQueue(queue, data, copy));
  const ends = {
    sources: closed.sources.map(handshake),
    channels: closed.channels.map(handshake),
    sinks: closed.sinks.map(handshake),
    constraints: assumed(closed.constraints),
    fairness: assumed(closed.fairness),
  };
  for (let head = neededHeads.pop(); head; head = neededHeads.pop()) {
    const member = members.get(head.site);
    const { inputData, outputData } = head.site.annotation;
    if (!member || !inputData || !outputData) continue;
    const [input, output] = [inputData, outputData].map((value) => copy(member.queue.bit(value, head.bit)));
    member.data.push({ index: head.bit, input, output });
  }
  for (const { data } of members.values()) data.sort((a, b) => a.index - b.index);
  if (queues.length > 0 || closed.environment.isWritten) copyObservers(cut, after);

  const unsupported = new Map<number, RelatedPlace>();
  for (const [node, literal] of after.inputs) {
    const origin = closed.lowering.origin(node);
    if (origin?.kind === 'unsupported') unsupported.set(nodeOf(literal), { span: origin.span, message: origin.reason });
  }
  const network: Network = { aig: after.aig, queues, ...ends, registers: registersOf(closed, after) };
  return {
    ...network,
    assumptions: closed.safetyAssumptions,
    unsupported: goalsOnUnsupported(network, unsupported),
    unclocked: closed.unclocked,
  };
}

function networkQueue(
  queue: AbstractQueue,
  data: readonly DataBit[],
  copy: (literal: Literal) => Literal,
): NetworkQueue {
  const { name, span, annotation } = queue.site;
  return {
    name,
    span,
    bound: annotation.upperBound ?? Infinity,
    ready: copy(queue.ready),
    enter: copy(queue.enter),
    valid: copy(queue.valid),
    exit: copy(queue.exit),
    data,
    facts: queue.facts,
  };
}
