import { type Literal, not, TRUE } from '../circuit/aig.ts';
import { constantWord, equal, equalsConstant, lessThan, muxWords } from '../circuit/words.ts';
import type { ClosedModel } from './closed-model.ts';
import type { Assumed } from './network.ts';
import { stepCount } from './queue-ports.ts';
import type { QueueSite } from './queue-sites.ts';

const LARGEST_STORE = 4096;

/** Whether a queue with no source has too much data to stand in for. A trace through it then refutes nothing. */
export function losesPackets({ scope, annotation }: QueueSite): boolean {
  const { inputData, outputData, upperBound = Infinity } = annotation;
  return (
    scope.module.origin !== 'source' && !!inputData && !!outputData && inputData.width * upperBound > LARGEST_STORE
  );
}

/** That the head is the oldest packet, which a shift register beside the queue remembers. */
function showsOldest(model: ClosedModel, site: QueueSite): Literal {
  const { aig, lowering } = model;
  const { inputData, outputData, upperBound = 0 } = site.annotation;
  if (!inputData || !outputData || losesPackets(site)) return TRUE;
  const { count, holds, enter, exit } = model.queue(site);
  const [input, output] = [inputData, outputData].map(({ node }) => lowering.bits(site.scope, node));
  const slots = Array.from({ length: upperBound }, () => input.map(() => aig.latch(0)));
  const remaining = stepCount(aig, count, not(TRUE), exit);
  for (const [place, slot] of slots.entries()) {
    const kept = muxWords(aig, exit, slots[place + 1] ?? constantWord(0, input.length), slot);
    const next = muxWords(aig, aig.and(enter, equalsConstant(aig, remaining, place)), input, kept);
    for (const [bit, latch] of slot.entries()) aig.setNext(latch, next[bit]);
  }
  return aig.implies(holds, equal(aig, output, slots[0] ?? output));
}

/** The outputs of a module with no source are free, so only this makes them those of a queue. */
export function behavesAsQueue(model: ClosedModel, site: QueueSite): Assumed {
  const { aig } = model;
  const { count, holds, ready, valid, enter, exit } = model.queue(site);
  const { upperBound } = site.annotation;
  const hasRoom = upperBound === undefined ? TRUE : lessThan(aig, count, constantWord(upperBound, count.length));
  const rules = [aig.iff(valid, holds), aig.iff(ready, hasRoom), aig.implies(enter, ready), aig.implies(exit, valid)];
  return {
    literal: aig.all([...rules, showsOldest(model, site)]),
    text: `\`${site.scope.module.name}\` has no source, and is valid when not empty and ready when not full`,
  };
}
