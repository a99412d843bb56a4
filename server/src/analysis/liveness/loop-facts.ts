// What every fair run of a window obeys in the long run. An event is a literal of one cycle. It *recurs* if it is true
// infinitely often; otherwise it is false from some cycle on. As there are finitely many events, there is a cycle after
// which only recurring ones happen. Each fact below speaks of the run from that cycle on, its ending.
import { type Aig, FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { equalsConstant, type Word } from '../../circuit/words.ts';
import { type PacketView, packetViews } from './packet-views.ts';
import type { QueueState, States } from './states.ts';
import { drains, fed, type Lemma, type Reason, type Window, type WindowQueue } from './window.ts';

/** A number from 1 up says that the event of that number recurs, and its negative that it does not. */
export type Claim = number;

/** One of the claims is true. The reasons index `LoopFacts.reasons`. */
export interface Fact {
  readonly claims: readonly Claim[];
  readonly reasons: readonly number[];
}

/** Over a loop that returns to its first state, both events happen equally often. */
export interface Balance {
  readonly events: readonly [Literal, Literal];
  readonly reasons: readonly number[];
}

/** A piece of logic over at least this many latches is worth a fact of its own. */
const LATCHES_OF_A_WIDE_TEST = 6;

export class LoopFacts {
  /** By number; there is no event 0. */
  readonly events: Literal[] = [FALSE];
  readonly facts: Fact[] = [];
  readonly balances: Balance[] = [];
  /** The invariants of the states come first, in their order. */
  readonly reasons: Reason[];
  /** For each queue lemma, the claims that together deny it, and the reason that stands for assuming it. */
  readonly lemmas: Map<Lemma, { readonly denial: readonly Claim[]; readonly reason: number }> = new Map();
  readonly aig: Aig;
  private readonly numbers: Map<Literal, number> = new Map();
  private because: readonly number[] = [];

  constructor(
    readonly window: Window,
    readonly states: States,
  ) {
    const { aig } = states;
    this.aig = aig;
    this.reasons = states.invariants.map((invariant) => invariant.reason);
    this.add(this.recurs(TRUE));
    for (const [index, queue] of window.queues.entries()) this.addQueue(index, queue, states.queues[index]);
    for (const [index, condition] of window.fairness.entries()) {
      this.because = [this.reasons.push({ kind: 'fairness', index }) - 1];
      this.add(this.recurs(condition));
    }
    const roots = [
      ...window.queues.flatMap((queue) => [queue.ready, queue.enter, queue.valid, queue.exit]),
      ...window.handshakes.flatMap((handshake) => [handshake.valid, handshake.ready]),
      ...window.fairness,
      ...aig.latches.map((latch) => aig.next(latch)),
    ];
    const counted = states.queues.flatMap((queue) => queue.types.map((type) => type.head));
    for (const view of packetViews(aig, window, [...roots, ...counted])) this.addView(view);
    this.because = [];
    this.addWideTests(roots);
    for (const latch of aig.latches) this.addState(literalOf(latch), aig.next(latch));
    for (const register of window.registers) this.addValues(register);
    for (const { valid, ready } of window.handshakes) {
      for (const event of [aig.and(valid, ready), valid, not(valid)]) this.recurs(event);
    }
    // Solvers number their variables by the events, so none may be added later.
    Object.freeze(this.events);
  }

  recurs(event: Literal): Claim {
    let number = this.numbers.get(event);
    if (number === undefined) {
      number = this.events.push(event) - 1;
      this.numbers.set(event, number);
    }
    return number;
  }

  private add(...claims: Claim[]): void {
    this.facts.push({ claims, reasons: this.because });
  }

  private leadsTo(cause: Literal, effect: Literal): void {
    this.add(-this.recurs(cause), this.recurs(effect));
  }

  private constantUnless(changes: readonly Literal[], signal: Literal): void {
    if (nodeOf(signal) === 0) return;
    this.add(...changes.map((change) => this.recurs(change)), -this.recurs(signal), -this.recurs(not(signal)));
  }

  /** No more packets leave than entered; and no more than the bound enter without leaving. */
  private flowsThrough(queue: WindowQueue, enter: Literal, exit: Literal): void {
    this.leadsTo(exit, enter);
    if (queue.bound === Infinity) return;
    this.leadsTo(enter, exit);
    this.balances.push({ events: [enter, exit], reasons: this.because });
  }

  /** A function of the state can't rise for ever without falling, nor the reverse, nor take both values without rising. */
  private addState(now: Literal, next: Literal): void {
    const [rises, falls] = [this.aig.and(not(now), next), this.aig.and(now, not(next))];
    this.leadsTo(rises, falls);
    this.leadsTo(falls, rises);
    this.constantUnless([rises], now);
    this.balances.push({ events: [now, next], reasons: this.because });
  }

  /** A pointer that only moves towards a waiting port comes to rest, though each of its bits could go on changing. */
  private addValues(register: Word): void {
    const { aig } = this;
    const next = register.map((latch) => aig.next(nodeOf(latch)));
    for (let value = 0; value < 2 ** register.length; value++) {
      this.addState(equalsConstant(aig, register, value), equalsConstant(aig, next, value));
    }
  }

  /** A function of latches that never rise is constant. Without this, a comparison is learnt value by value. */
  private addWideTests(roots: readonly Literal[]): void {
    const { aig } = this;
    const readsOnlyLatches = new Uint8Array(aig.size);
    for (let node = 1; node < aig.size; node++) {
      const operands =
        aig.isAnd(node) && readsOnlyLatches[nodeOf(aig.left(node))] & readsOnlyLatches[nodeOf(aig.right(node))];
      readsOnlyLatches[node] = aig.isLatch(node) || operands ? 1 : 0;
    }
    const nextStates = new Set(aig.latches.map((latch) => nodeOf(aig.next(latch))));
    const reached = new Set(roots.map(nodeOf).filter((node) => !nextStates.has(node)));
    for (const node of reached) {
      if (readsOnlyLatches[node]) {
        const latches = aig.cone([literalOf(node)], 'combinational').filter((leaf) => aig.isLatch(leaf));
        if (latches.length < LATCHES_OF_A_WIDE_TEST) continue;
        const rises = latches.map((latch) => aig.and(not(literalOf(latch)), aig.next(latch)));
        this.constantUnless(rises, literalOf(node));
      } else if (aig.isAnd(node)) reached.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    }
  }

  private addQueue(index: number, queue: WindowQueue, state: QueueState): void {
    const { facts, ready, enter, valid, exit } = queue;
    const { holds, isFull, isLow } = state;
    const isFed = facts.validOnlyWhenHolding ? holds : this.aig.or(holds, enter);
    this.addLemma(drains(index), [this.recurs(holds), -this.recurs(exit)]);
    this.addLemma(fed(index), [-this.recurs(isFed)]);
    this.recurs(ready);

    this.because = this.queueReason(index);
    this.flowsThrough(queue, enter, exit);
    // While none leaves the count only grows, and while none enters it only shrinks.
    this.constantUnless([exit], holds);
    this.constantUnless([enter], isFull);
    for (const type of state.types) this.addCountedType(exit, type);
    if (facts.exact) return;
    // A signal that can fall only after a transfer rises at most once after the last one.
    if (facts.validPersists) this.constantUnless([exit], valid);
    if (facts.readyPersists) this.constantUnless([enter], ready);
    // A queue that sends nothing keeps its packets, and one that takes nothing stays low.
    if (facts.settlesToValid) this.add(this.recurs(exit), -this.recurs(holds), -this.recurs(not(valid)));
    this.add(this.recurs(enter), -this.recurs(isLow), -this.recurs(not(ready)));
    this.constantUnless([enter], isLow);
  }

  private addLemma(lemma: Lemma, denial: readonly Claim[]): void {
    const reason = this.reasons.push({ kind: 'lemma', index: lemma }) - 1;
    this.lemmas.set(lemma, { denial, reason });
    this.facts.push({ claims: denial.map((claim) => -claim), reasons: [reason] });
  }

  private addCountedType(exit: Literal, { head, holdsSome, holdsOthers }: QueueState['types'][number]): void {
    for (const [holdsOne, isOne] of [
      [holdsSome, head],
      [holdsOthers, not(head)],
    ]) {
      const oneExits = this.aig.and(exit, isOne);
      // Packets leave in order, so while any keep leaving, each one that is held has its turn.
      this.add(-this.recurs(exit), -this.recurs(holdsOne), this.recurs(oneExits));
      // While none of a type leaves, their number only grows.
      this.constantUnless([oneExits], holdsOne);
    }
  }

  private addView({ queue: index, head, entering }: PacketView): void {
    const { aig } = this;
    const queue = this.window.queues[index];
    const { showsHead } = this.states.queues[index];
    const [showsOne, showsOther] = [aig.and(showsHead, head), aig.and(showsHead, not(head))];
    this.because = this.queueReason(index);
    // While none leaves, the oldest packet stays the same.
    this.add(this.recurs(queue.exit), -this.recurs(showsOne), -this.recurs(showsOther));
    for (const negation of [0, 1]) {
      const oneExits = aig.and(queue.exit, head ^ negation);
      // The packet that is shown is the next to leave.
      this.add(-this.recurs(queue.exit), -this.recurs(negation ? showsOther : showsOne), this.recurs(oneExits));
      // Packets leave unchanged, so each type flows through as all packets do.
      if (entering !== undefined) this.flowsThrough(queue, aig.and(queue.enter, entering ^ negation), oneExits);
    }
  }

  private queueReason(index: number): number[] {
    const known = this.reasons.findIndex((reason) => reason.kind === 'queues' && reason.index === index);
    return [known >= 0 ? known : this.reasons.push({ kind: 'queues', index }) - 1];
  }
}
