// The network has no counts. Proofs get them as free words, tied to the ports by what the contracts say.
import { remember } from '../../base/collections.ts';
import { type Aig, FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import { atMost, constantWord, equal, equalsConstant, type Word } from '../../circuit/words.ts';
import type { NetworkQueue } from '../../model/network.ts';
import { headIsIn, inputIsIn, type PacketSet, showsPacket } from './packet-set.ts';

export interface Count {
  readonly word: Word;
  /** True in every cycle. */
  readonly definition: Literal;
}

export class Counts {
  private readonly known: Map<NetworkQueue | PacketSet, Count> = new Map();

  constructor(private readonly aig: Aig) {}

  /** The queue must have a bound. */
  of(queue: NetworkQueue): Count {
    return remember(this.known, queue, () => this.define(queue));
  }

  /** `packets` must be an object that stands for no type of another queue. */
  ofType(queue: NetworkQueue, packets: PacketSet): Count {
    const { aig } = this;
    const all = this.of(queue);
    return remember(this.known, packets, () => {
      const word = all.word.map(() => aig.input());
      const isHeadCounted = headIsIn(aig, packets, queue);
      const headCounts = aig.mux(isHeadCounted, aig.any(word), not(equal(aig, word, all.word)));
      const passesThrough = queue.facts.validOnlyWhenHolding ? FALSE : aig.and(queue.exit, not(aig.any(all.word)));
      const showsHeld = aig.and(showsPacket(queue), aig.any(all.word));
      return {
        word,
        definition: aig.all([
          all.definition,
          atMost(aig, word, all.word),
          aig.implies(showsHeld, headCounts),
          aig.implies(passesThrough, aig.iff(isHeadCounted, inputIsIn(aig, packets, queue))),
        ]),
      };
    });
  }

  private define({ bound, facts, ready, enter, valid, exit }: NetworkQueue): Count {
    const { aig } = this;
    const word = Array.from(bound.toString(2), () => aig.input());
    const holds = aig.any(word);
    const isFull = equalsConstant(aig, word, bound);
    const rules = facts.exact
      ? [aig.iff(valid, holds), aig.iff(ready, not(isFull))]
      : [
          aig.implies(aig.and(enter, isFull), exit),
          aig.implies(aig.and(exit, not(holds)), facts.validOnlyWhenHolding ? FALSE : enter),
          facts.validOnlyWhenHolding ? aig.implies(valid, holds) : TRUE,
        ];
    return { word, definition: aig.all([atMost(aig, word, constantWord(bound, word.length)), ...rules]) };
  }
}
