import { remember } from '../../base/collections.ts';
import { type Aig, FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import { atMost, constantWord, equalsConstant, lessThan, type Word } from '../../circuit/words.ts';
import type { ClosedModel, ClosedQueue } from '../../model/closed-model.ts';
import type { NetworkQueue } from '../../model/network.ts';

/**
 * How much of a queue an abstraction keeps, from least to most: nothing but the handshake rules, its count, its count
 * and the bits of its packets that control depends on, or its own logic.
 */
export const LEVELS = ['ports', 'counter', 'contents', 'real'] as const;
export type Level = (typeof LEVELS)[number];

/** A real signal, and what stands for it. In every real run there are choices that make the two equal. */
export interface StandIn {
  readonly real: Literal;
  readonly abstract: Literal;
}

export interface Order {
  /** Each is true in every cycle, or infinitely often. */
  readonly rules: Literal[];
  readonly recurring: Literal[];
}

const MOST_ORDERED_BITS = 2;

/** What a queue's contract says about it, as logic beside the real queue in the closed model's graph. */
export class QueueGhost {
  readonly real: ClosedQueue;
  /** Parallel to `known.data`. */
  readonly head: readonly Literal[];
  private readonly aig: Aig;
  private readonly running: Literal;
  private readonly standIns: Map<Level, readonly StandIn[]> = new Map();
  private ordering: Order | undefined;
  private stored: readonly Word[] | undefined;

  constructor(
    private readonly model: ClosedModel,
    real: ClosedQueue,
    readonly known: NetworkQueue,
  ) {
    this.aig = model.aig;
    this.real = real;
    this.running = not(model.inReset);
    const { scope, annotation } = real.site;
    const { outputData } = annotation;
    this.head = outputData ? known.data.map(({ index }) => model.lowering.bit(scope, outputData.node, index)) : [];
  }

  /** Whether the contract says enough for the queue's logic to be left out. */
  get isAbstractable(): boolean {
    const { data, facts, bound } = this.known;
    const hasData = this.head.length === data.length && this.real.site.annotation.inputData !== undefined;
    return (
      facts.validOnlyWhenHolding && Number.isFinite(bound) && (data.length === 0 || (facts.showsOldest && hasData))
    );
  }

  /** How many latches the `contents` level adds. */
  get storage(): number {
    return this.known.bound * this.head.length;
  }

  /** Ready, valid, and then the head's bits. */
  standInsAt(level: Exclude<Level, 'real'>): readonly StandIn[] {
    return remember(this.standIns, level, () => this.build(level));
  }

  /** Oldest packet first. Places that hold no packet are 0. */
  get slots(): readonly Word[] {
    this.stored ??= this.buildSlots();
    return this.stored;
  }

  /** What the contract says of every cycle, beyond what the stand-ins of an exact queue are built to do. */
  get rules(): Literal[] {
    const { aig } = this;
    const { count, enter, exit, ready, valid } = this.real;
    const { bound } = this.known;
    const overflows = this.known.facts.exact ? FALSE : aig.all([equalsConstant(aig, count, bound), enter, not(exit)]);
    const unless = (transfer: Literal, willing: Literal): Literal =>
      conjunctsOf(aig, transfer).includes(willing) ? TRUE : aig.implies(transfer, willing);
    return [not(overflows), unless(enter, ready), unless(exit, valid)].filter((literal) => literal !== TRUE);
  }

  get withinBound(): Literal {
    const { count } = this.real;
    return atMost(this.aig, count, constantWord(this.known.bound, count.length));
  }

  /** Each is true infinitely often, since an elastic queue that is left alone settles. */
  get settling(): Literal[] {
    const { aig } = this;
    const { exact, settlesToValid, settlesToReadyBelow } = this.known.facts;
    const { count, holds, ready, valid } = this.real;
    if (exact) return [];
    const level = constantWord(Math.min(settlesToReadyBelow, this.known.bound), count.length);
    return [settlesToValid ? aig.implies(holds, valid) : TRUE, aig.implies(lessThan(aig, count, level), ready)];
  }

  /**
   * What order says of the head's bits without keeping them: the last packet to leave is the newest, and a value that
   * has entered is not passed over for ever. That is enough to follow the ends of frames.
   */
  get order(): Order {
    this.ordering ??= this.buildOrder();
    return this.ordering;
  }

  private get entering(): Literal[] {
    const { site } = this.real;
    const { inputData } = site.annotation;
    return this.known.data.map(({ index }) =>
      inputData ? this.model.lowering.bit(site.scope, inputData.node, index) : FALSE,
    );
  }

  private buildOrder(): Order {
    const { aig, running, head, entering } = this;
    const { count, enter, exit, valid } = this.real;
    const order: Order = { rules: [], recurring: [] };
    if (head.length > MOST_ORDERED_BITS) return order;
    const isAlone = aig.all([running, valid, equalsConstant(aig, count, 1)]);
    for (const [position, shown] of head.entries()) {
      const [newest, owed, wasDue] = [0, 1, 2].map(() => aig.latch(0));
      // In a real run the 1 falls due as it leaves, or once nothing leaves any more.
      const isDue = aig.and(owed, aig.or(wasDue, aig.input()));
      const leaves = aig.and(exit, shown);
      aig.setNext(newest, aig.mux(enter, entering[position], newest));
      aig.setNext(owed, aig.and(running, aig.or(aig.and(enter, entering[position]), aig.and(owed, not(leaves)))));
      aig.setNext(wasDue, aig.and(isDue, not(exit)));
      order.rules.push(aig.implies(isAlone, aig.iff(shown, newest)), aig.implies(aig.and(isDue, exit), shown));
      order.recurring.push(aig.implies(owed, isDue));
    }
    return order;
  }

  private build(level: Exclude<Level, 'real'>): StandIn[] {
    const { aig, running } = this;
    const { bound, facts } = this.known;
    const { count, enter, exit, holds, ready, valid } = this.real;
    const isCounted = level !== 'ports';
    const isExact = isCounted && facts.exact;
    const wasReady = facts.readyPersists && !isExact ? aig.delayed(aig.all([running, ready, not(enter)])) : FALSE;
    const keepsHead = facts.validPersists && (!isExact || (level === 'counter' && this.head.length > 0));
    const wasValid = keepsHead ? aig.delayed(aig.all([running, valid, not(exit)])) : FALSE;
    const isReady = isExact ? not(equalsConstant(aig, count, bound)) : aig.or(wasReady, aig.input());
    const isValid = isExact ? holds : aig.and(isCounted ? holds : TRUE, aig.or(wasValid, aig.input()));
    const heads = this.head.map((real, position): StandIn => {
      const abstract =
        level === 'contents'
          ? aig.mux(aig.and(running, isValid), this.slots[0]?.[position] ?? FALSE, aig.input())
          : aig.mux(wasValid, aig.delayed(real), aig.input());
      return { real, abstract };
    });
    // The contract says nothing of the cycles before reset has taken effect.
    const afterReset = (literal: Literal): Literal => aig.mux(running, literal, aig.input());
    return [{ real: ready, abstract: afterReset(isReady) }, { real: valid, abstract: afterReset(isValid) }, ...heads];
  }

  private buildSlots(): Word[] {
    const { aig } = this;
    const { count, enter, exit } = this.real;
    const { entering } = this;
    const slots = Array.from({ length: entering.length > 0 ? this.known.bound : 0 }, () =>
      entering.map(() => aig.latch(0)),
    );
    for (const [place, slot] of slots.entries()) {
      const isLast = aig.mux(exit, equalsConstant(aig, count, place + 1), equalsConstant(aig, count, place));
      for (const [position, latch] of slot.entries()) {
        const shifted = aig.mux(exit, slots[place + 1]?.[position] ?? FALSE, latch);
        aig.setNext(latch, aig.mux(aig.and(enter, isLast), entering[position], shifted));
      }
    }
    return slots;
  }
}

/** The literal, and whatever it is a conjunction of. */
function conjunctsOf(aig: Aig, literal: Literal): Literal[] {
  const found = new Set([TRUE, literal]);
  for (const each of found) {
    if ((each & 1) === 0 && aig.isAnd(each >> 1)) found.add(aig.left(each >> 1)).add(aig.right(each >> 1));
  }
  return [...found];
}
