import { FALSE, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import {
  add,
  atMost,
  constantWord,
  countOnes,
  equal,
  lessThan,
  multiply,
  resize,
  type Word,
} from '../../circuit/words.ts';
import { qualify } from '../../lower/lowering.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Network } from '../../model/network.ts';
import { packetIsIn } from '../invariants/packet-set.ts';
import type { Invariants, LinearInvariant, Quantity } from '../invariants/types.ts';
import type { LivenessLemmas } from '../liveness/types.ts';
import type { QueueGhost } from './queue-ghost.ts';

/** What earlier analyses have established. It is trusted. */
export interface Knowledge {
  readonly network: Network;
  readonly invariants: Invariants;
  readonly lemmas?: LivenessLemmas;
}

export interface KnownFact {
  readonly text: string;
  readonly literal: Literal;
}

/** What may be spoken of. A fact about anything else is left out. */
export interface Vocabulary {
  /** By its index in the network. */
  readonly queue: (index: number) => { readonly ghost: QueueGhost; readonly hasContents: boolean } | undefined;
  readonly hasLatch: (latch: Literal) => boolean;
}

function allDefined<Item>(items: (Item | undefined)[]): items is Item[] {
  return items.every((item) => item !== undefined);
}

/** The network's invariants as literals of the closed model. */
class Translation {
  /** Undefined for a bit with several drivers, which has a latch for each. */
  private readonly latches: Map<string, Literal | undefined> = new Map();
  /** For each latch of the network, its register and bit. */
  private readonly places: Map<number, { readonly register: number; readonly bit: number; readonly negated: number }> =
    new Map();

  constructor(
    private readonly model: ClosedModel,
    private readonly network: Network,
    private readonly vocabulary: Vocabulary,
  ) {
    for (const node of model.aig.latches) {
      const origin = model.lowering.origin(node);
      if (origin?.kind !== 'register' && origin?.kind !== 'latch') continue;
      const name = qualify(origin.scope, origin.scope.module.signals[origin.signal].name);
      const key = `${name} ${origin.bit}`;
      this.latches.set(
        key,
        this.latches.has(key) || !vocabulary.hasLatch(literalOf(node)) ? undefined : literalOf(node),
      );
    }
    for (const [register, { bits }] of network.registers.entries()) {
      for (const [bit, latch] of bits.entries()) {
        if (latch !== undefined) this.places.set(nodeOf(latch), { register, bit, negated: latch & 1 });
      }
    }
  }

  quantity(quantity: Quantity): Word | undefined {
    const { aig } = this.model;
    if (quantity.kind === 'derived') return this.logicOnLatches(quantity.word);
    if (quantity.kind === 'bit' || quantity.kind === 'register') {
      const { register } = quantity;
      const places = quantity.kind === 'bit' ? [quantity.bit] : [...this.network.registers[register].bits.keys()];
      const bits = places.map((bit) => this.registerBit(register, bit));
      return allDefined(bits) ? bits : undefined;
    }
    const queue = this.vocabulary.queue(quantity.queue);
    if (!queue || quantity.kind === 'count') return queue?.ghost.real.count;
    if (!queue.hasContents || queue.ghost.head.length === 0) return undefined;
    const members = queue.ghost.slots.map((slot, place) =>
      aig.and(
        this.isOccupied(queue.ghost, place),
        packetIsIn(aig, quantity.packets, (position) => slot[position]),
      ),
    );
    return countOnes(aig, members);
  }

  isOccupied({ real: { count } }: QueueGhost, place: number): Literal {
    return lessThan(this.model.aig, constantWord(place, count.length), count);
  }

  /** Terms with a negative coefficient move to the other side, so that both sides are unsigned and never wrap. */
  equation({ terms, constant }: LinearInvariant): Literal | undefined {
    const { aig } = this.model;
    const words = terms.map(({ quantity }) => this.quantity(quantity));
    if (!allDefined(words)) return undefined;
    const weights = terms.map(({ coefficient }) => BigInt(Math.abs(coefficient)));
    const largest = words.reduce(
      (sum, word, index) => sum + (weights[index] << BigInt(word.length)),
      BigInt(Math.abs(constant)),
    );
    const width = largest.toString(2).length;
    const sides: Word[] = [constantWord(Math.max(0, -constant), width), constantWord(Math.max(0, constant), width)];
    for (const [index, word] of words.entries()) {
      const side = terms[index].coefficient > 0 ? 0 : 1;
      sides[side] = add(aig, sides[side], multiply(aig, resize(word, width), constantWord(weights[index], width)));
    }
    return equal(aig, sides[0], sides[1]);
  }

  /** A latch of the network, or the `valid` of one of these queues. */
  literal(literal: Literal, queues: readonly number[]): Literal | undefined {
    const place = this.places.get(nodeOf(literal));
    const queue = queues.find((index) => nodeOf(this.network.queues[index].valid) === nodeOf(literal));
    if (place) {
      const latch = this.registerBit(place.register, place.bit);
      return latch === undefined ? undefined : latch ^ place.negated ^ (literal & 1);
    }
    const valid = queue === undefined ? undefined : this.vocabulary.queue(queue)?.ghost.real.valid;
    return valid === undefined || queue === undefined ? undefined : valid ^ this.network.queues[queue].valid ^ literal;
  }

  private logicOnLatches(word: Word): Word | undefined {
    const { aig } = this.network;
    const leaves = aig.leaves(word);
    const latches = leaves.map((node) => this.literal(literalOf(node), []));
    if (!allDefined(latches)) return undefined;
    const copies = new Map(leaves.map((node, index) => [node, latches[index]]));
    return new Extraction(aig, { into: this.model.aig, substitute: (node) => copies.get(node) }).copyAll(word);
  }

  private registerBit(register: number, bit: number): Literal | undefined {
    const { name, owner } = this.network.registers[register];
    return owner === 'design' ? this.latches.get(`${name} ${bit}`) : undefined;
  }
}

/** Each is true in every cycle of the closed model. */
export function knownFacts(
  model: ClosedModel,
  { network, invariants }: Knowledge,
  vocabulary: Vocabulary,
): KnownFact[] {
  const { aig } = model;
  const translation = new Translation(model, network, vocabulary);
  const facts: KnownFact[] = [];
  const note = (text: string, literal: Literal | undefined): void => {
    if (literal !== undefined) facts.push({ text, literal: aig.or(model.inReset, literal) });
  };
  const slotsOf = (index: number): readonly Word[] | undefined => {
    const queue = vocabulary.queue(index);
    return queue?.hasContents ? queue.ghost.slots : undefined;
  };
  /** In each place of the queue that holds a packet. */
  const everyPacket = (index: number, holds: (slot: Word, place: number) => Literal): Literal | undefined => {
    const ghost = vocabulary.queue(index)?.ghost;
    const each =
      ghost &&
      slotsOf(index)?.map((slot, place) => aig.implies(translation.isOccupied(ghost, place), holds(slot, place)));
    return each && aig.all(each);
  };

  for (const invariant of invariants.linear) note(invariant.text, translation.equation(invariant));
  for (const { text, quantity, least, most } of invariants.bounds) {
    const word = translation.quantity(quantity);
    if (!word) continue;
    const largest = 2 ** word.length - 1;
    const below = least > largest ? FALSE : atMost(aig, constantWord(Math.max(0, least), word.length), word);
    note(text, most >= largest ? below : aig.and(below, atMost(aig, word, constantWord(most, word.length))));
  }
  for (const { text, queue, packets } of invariants.values) {
    note(
      text,
      everyPacket(queue, (slot) => packetIsIn(aig, packets, (position) => slot[position])),
    );
  }
  for (const { text, queues, bits } of invariants.lockstep) {
    const [first, second] = queues.map((index) => vocabulary.queue(index)?.ghost);
    if (!first?.isAbstractable || !second?.isAbstractable) continue;
    const agree = aig.all(bits.map(([a, b]) => aig.iff(first.head[a], second.head[b])));
    note(text, aig.implies(aig.and(first.real.valid, second.real.valid), agree));
  }
  for (const { text, clause, queues } of invariants.registerFacts) {
    const literals = clause.map((literal) => translation.literal(literal, queues));
    if (allDefined(literals)) note(text, aig.any(literals));
  }
  return facts;
}
