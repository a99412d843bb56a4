import { createHash } from 'node:crypto';
import { groupBy, remember } from '../../base/collections.ts';
import { type Literal, literalOf } from '../../circuit/aig.ts';
import { exactFacts } from '../../model/queue-facts.ts';
import { headIsIn } from '../invariants/packet-set.ts';
import { bitsOf } from '../invariants/quantities.ts';
import type { Term } from '../invariants/types.ts';
import { ConeCopier } from './cone-copier.ts';
import { type Links, latchesOfTerm, type Part, PartKind, partIndex, partKind, partOf, type Sum } from './links.ts';
import { gather, type Neighbourhood, type Reach } from './neighbourhood.ts';
import type { Window, WindowQuantity, WindowQueue, WindowSum } from './window.ts';

/** Each value of a register costs four events. */
const WIDEST_ENUMERATED_REGISTER = 5;

/** For each item of a window's lists, its index in the network's. */
export type Origins = Readonly<Record<'queues' | 'handshakes' | 'fairness' | 'truths' | 'sums', readonly number[]>>;

export interface Cut {
  readonly window: Window;
  /** Equal for equal windows. */
  readonly key: string;
  readonly origins: Origins;
  readonly centre: readonly Part[];
  readonly isClosed: boolean;
}

/** Adds to a range the values `coefficient × [0, most]`. An end that a double can't hold exactly becomes infinite. */
function widen(range: [number, number], coefficient: number, most: number): void {
  const end = coefficient < 0 ? 0 : 1;
  const extreme = coefficient === 0 ? 0 : coefficient * most;
  const isExact = Number.isSafeInteger(extreme) && Number.isSafeInteger(range[end] + extreme);
  range[end] = isExact ? range[end] + extreme : Math.sign(coefficient) * Infinity;
}

export class WindowCutter {
  private readonly copier: ConeCopier;

  constructor(private readonly links: Links) {
    this.copier = new ConeCopier(links.network.aig, links.shapes);
  }

  cut(seeds: readonly Part[], reach: Reach): Cut {
    const { copier, links } = this;
    const around = gather(links, copier, seeds, reach);
    const taken = (kind: number): number[] =>
      [...around.parts].filter((part) => partKind(part) === kind).map(partIndex);
    const sums: WindowSum[] = [];
    const origins = {
      queues: [...around.queues.keys()],
      handshakes: taken(PartKind.handshake),
      fairness: taken(PartKind.fairness),
      truths: [...around.truths],
      sums: [] as number[],
    };
    const types = new Map<string, number>();
    for (const index of around.isDetailed ? around.sums : []) {
      const sum = this.restrict(links.sums[index], around, types);
      if (!sum) continue;
      sums.push(sum);
      origins.sums.push(index);
    }
    const counted = new Set(
      sums.flatMap(({ terms }) => terms.map(({ quantity }) => 'queue' in quantity && quantity.queue)),
    );
    const lists = {
      sums,
      registers: around.isDetailed ? this.copyRegisters(taken(PartKind.latch)) : [],
      truths: origins.truths.map((index) => copier.copy(links.truths[index].literal)),
      fairness: origins.fairness.map((index) => copier.copy(links.network.fairness[index].literal)),
      handshakes: origins.handshakes.map((index) => ({
        valid: copier.copy(links.handshakes[index].valid),
        ready: copier.copy(links.handshakes[index].ready),
      })),
      queues: origins.queues.map((index, local) => this.copyQueue(index, around, counted.has(local))),
    };
    const graph = copier.finish();
    const hash = createHash('sha256').update(JSON.stringify(lists));
    const key = hash.update(graph.kinds).update(graph.lefts).update(graph.rights).digest('base64');
    return { window: { graph, ...lists }, key, origins, centre: around.centre, isClosed: around.isClosed };
  }

  private copyRegisters(latches: readonly number[]): Literal[][] {
    const byRegister = groupBy(latches, (latch) => this.links.registerOfLatch.get(latch));
    return [...byRegister.values()]
      .filter(({ length }) => length >= 2 && length <= WIDEST_ENUMERATED_REGISTER)
      .map((bits) => bits.map((latch) => this.copier.copy(literalOf(latch))));
  }

  private copyQueue(index: number, around: Neighbourhood, isCounted: boolean): WindowQueue {
    const { copier } = this;
    const queue = this.links.network.queues[index];
    // Where no sum reads the count, facts only tell empty, full and neither apart, so all depths from 2 up are alike.
    const isDepthIrrelevant = !isCounted && queue.facts.exact && queue.bound > 2 && queue.bound < Infinity;
    const hasEntry = around.parts.has(partOf(PartKind.entry, index));
    const hasExit = around.parts.has(partOf(PartKind.exit, index));
    return {
      bound: isDepthIrrelevant ? 2 : queue.bound,
      facts: isDepthIrrelevant ? exactFacts(2) : queue.facts,
      hasEntry,
      hasExit,
      ready: copier.copyOrCut(queue.ready),
      enter: copier.copyOrCut(queue.enter),
      valid: copier.copyOrCut(queue.valid),
      exit: copier.copyOrCut(queue.exit),
      data: queue.data
        .filter((bit) => copier.has(bit.output))
        .map(({ output, input }) => ({
          output: copier.copy(output),
          input: hasEntry && hasExit && copier.has(input) ? copier.copy(input) : undefined,
        })),
    };
  }

  /** What a sum says about the window when its other terms take any value. Nothing, if that is no restriction. */
  private restrict(sum: Sum, around: Neighbourhood, types: Map<string, number>): WindowSum | undefined {
    const { network } = this.links;
    const allowed: [number, number] = [sum.least, sum.most];
    const possible: [number, number] = [0, 0];
    const kept: Term[] = [];
    for (const term of sum.terms) {
      const { coefficient, quantity } = term;
      const bits = bitsOf(network, quantity);
      const most = 'queue' in quantity ? network.queues[quantity.queue].bound : 2 ** bits.length - 1;
      const isUnbounded = 'queue' in quantity && most === Infinity;
      const isInside =
        'queue' in quantity
          ? around.queues.has(quantity.queue)
          : latchesOfTerm(network, term).some((latch) => this.copier.has(literalOf(latch)));
      if (!isInside || isUnbounded) widen(allowed, -coefficient, most);
      if (!isInside || (isUnbounded && quantity.kind === 'type')) continue;
      widen(possible, coefficient, isUnbounded ? 1 : most);
      kept.push(term);
    }
    const least = allowed[0] > possible[0] ? allowed[0] : -Infinity;
    const most = allowed[1] < possible[1] ? allowed[1] : Infinity;
    if (least === -Infinity && most === Infinity) return undefined;
    const terms = kept.map((term) => ({
      coefficient: term.coefficient,
      quantity: this.copyQuantity(term, around, types),
    }));
    return { terms, least, most };
  }

  private copyQuantity(term: Term, around: Neighbourhood, types: Map<string, number>): WindowQuantity {
    const { network } = this.links;
    const { quantity } = term;
    if (!('queue' in quantity))
      return { kind: 'word', bits: bitsOf(network, quantity).map((bit) => this.copier.copy(bit)) };
    const queue = around.queues.get(quantity.queue) as number;
    if (quantity.kind === 'count') return { kind: 'count', queue };
    const type = remember(types, `${queue} ${JSON.stringify(quantity.packets)}`, () => types.size);
    const head = this.copier.copy(headIsIn(network.aig, quantity.packets, network.queues[quantity.queue]));
    return { kind: 'type', queue, type, head };
  }
}
