// What holds in every single cycle of a window: counts as binary words, tied to the ports and to the invariants.
import { Aig, FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import { add, atMost, constantWord, equal, equalsConstant, multiply, resize, type Word } from '../../circuit/words.ts';
import type { Reason, Window, WindowQuantity, WindowQueue, WindowSum } from './window.ts';

export interface QueueState {
  readonly count: Word;
  readonly holds: Literal;
  readonly isFull: Literal;
  /** The count is below the level under which the queue settles to ready. */
  readonly isLow: Literal;
  /** The output data is that of the oldest packet held. */
  readonly showsHead: Literal;
  /** The types whose packets some sum counts. */
  readonly types: { readonly head: Literal; readonly holdsSome: Literal; readonly holdsOthers: Literal }[];
}

export interface States {
  readonly aig: Aig;
  readonly queues: readonly QueueState[];
  /** True in every cycle by the queues' contracts. */
  readonly definitions: readonly Literal[];
  /** True in every cycle, each for a reason that a proof should name. */
  readonly invariants: readonly { readonly literal: Literal; readonly reason: Reason }[];
}

const widthOf = (value: bigint | number): number => BigInt(value).toString(2).length;

function countQueue(aig: Aig, queue: WindowQueue, definitions: Literal[]): QueueState {
  const { bound, facts, ready, enter, valid, exit } = queue;
  const isBounded = bound < Infinity;
  // Of an unbounded count, only whether it is 0 is kept.
  const count = Array.from({ length: isBounded ? widthOf(bound) : 1 }, () => aig.input());
  const isAtMost = (most: number): Literal => atMost(aig, count, constantWord(most, count.length));
  const holds = aig.any(count);
  const isFull = isBounded ? equalsConstant(aig, count, bound) : FALSE;
  definitions.push(aig.implies(enter, ready), aig.implies(exit, valid), isBounded ? isAtMost(bound) : TRUE);
  if (facts.exact) {
    definitions.push(aig.iff(valid, holds), aig.iff(ready, not(isFull)));
    return { count, holds: valid, isFull: not(ready), isLow: ready, showsHead: valid, types: [] };
  }
  // The next count is within its range too.
  definitions.push(aig.implies(aig.and(enter, isFull), exit), aig.implies(aig.and(exit, not(holds)), enter));
  if (facts.validOnlyWhenHolding) definitions.push(aig.implies(valid, holds));
  const level = facts.settlesToReadyBelow;
  const isLow = level <= 0 ? FALSE : level > bound ? TRUE : isBounded ? isAtMost(level - 1) : not(holds);
  const showsHead = aig.and(holds, facts.showsOldest ? valid : exit);
  return { count, holds, isFull, isLow, showsHead, types: [] };
}

function countType(aig: Aig, queue: QueueState, head: Literal, definitions: Literal[]): Word {
  const typed = queue.count.map(() => aig.input());
  const [holdsSome, holdsOthers] = [aig.any(typed), not(equal(aig, typed, queue.count))];
  definitions.push(
    atMost(aig, typed, queue.count),
    aig.implies(queue.showsHead, aig.mux(head, holdsSome, holdsOthers)),
  );
  queue.types.push({ head, holdsSome, holdsOthers });
  return typed;
}

function sumIsInRange(aig: Aig, sum: WindowSum, wordOf: (quantity: WindowQuantity) => Word): Literal {
  const terms = sum.terms.map(({ coefficient, quantity }) => ({ weight: BigInt(coefficient), word: wordOf(quantity) }));
  const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
  const ends = [sum.least, sum.most].filter(Number.isFinite).map((end) => magnitude(BigInt(end)));
  const tops = terms.map(({ weight, word }) => magnitude(weight) << BigInt(word.length));
  // Wide enough that nothing below wraps.
  const width = widthOf([...ends, ...tops].reduce((total, value) => total + value, 0n));
  const sides = [constantWord(0, width), constantWord(0, width)];
  for (const { weight, word } of terms) {
    const side = weight < 0n ? 1 : 0;
    sides[side] = add(aig, sides[side], multiply(aig, resize(word, width), constantWord(magnitude(weight), width)));
  }
  const [gains, losses] = sides;
  const against = (end: number): [Word, Word] => [
    add(aig, gains, constantWord(Math.max(-end, 0), width)),
    add(aig, losses, constantWord(Math.max(end, 0), width)),
  ];
  if (sum.least === sum.most) return equal(aig, ...against(sum.least));
  const isLargeEnough = (): Literal => {
    const [left, right] = against(sum.least);
    return atMost(aig, right, left);
  };
  return aig.and(
    sum.least === -Infinity ? TRUE : isLargeEnough(),
    sum.most === Infinity ? TRUE : atMost(aig, ...against(sum.most)),
  );
}

export function describeStates(window: Window): States {
  const aig = Aig.fromData(window.graph);
  const definitions: Literal[] = [];
  const queues = window.queues.map((queue) => countQueue(aig, queue, definitions));
  const typedCounts: Word[] = [];
  const wordOf = (quantity: WindowQuantity): Word => {
    if (quantity.kind === 'word') return quantity.bits;
    if (quantity.kind === 'count') return queues[quantity.queue].count;
    typedCounts[quantity.type] ??= countType(aig, queues[quantity.queue], quantity.head, definitions);
    return typedCounts[quantity.type];
  };
  const invariants: States['invariants'] = [
    ...window.truths.map((literal, index) => ({ literal, reason: { kind: 'truths', index } as const })),
    ...window.sums.map((sum, index) => ({
      literal: sumIsInRange(aig, sum, wordOf),
      reason: { kind: 'sums', index } as const,
    })),
  ];
  return { aig, queues, definitions, invariants };
}
