// The places where packets stay from one cycle to the next: queues, and registers that feed them.
import { FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Word } from '../../circuit/words.ts';
import type { Cluster } from './clusters.ts';
import { initialOf, latchesOf, nextOf } from './latches.ts';
import { showsOnlyHeld, showsPacket } from './packet-set.ts';
import { wordOf } from './quantities.ts';
import type { Search } from './search.ts';

/** If `inputs` lie in some set whenever it `takes`, then `outputs` do whenever it `shows`. */
export interface Holder {
  readonly takes: Literal;
  readonly inputs: Word;
  readonly shows: Literal;
  readonly outputs: Word;
  /** Its outputs are passed on in this cycle, as far as is known. */
  readonly gives: Literal;
  /** The outputs are the inputs of this very cycle. */
  readonly passes: Literal;
  /** What it shows in the first cycle. */
  readonly initial?: readonly boolean[];
  readonly filler: Cluster;
  readonly emptier: Cluster;
}

const WIDEST_REGISTER = 64;
const MOST_FLAGS = 4;

function queueHolders({ aig, network, clusters }: Search): Holder[] {
  return network.queues.map((queue, index) => ({
    takes: queue.enter,
    inputs: queue.data.map((bit) => bit.input),
    shows: showsPacket(queue),
    outputs: queue.data.map((bit) => bit.output),
    gives: queue.exit,
    passes: showsOnlyHeld(aig, queue)
      ? FALSE
      : aig.all([queue.enter, ...queue.data.map((bit) => aig.iff(bit.input, bit.output))]),
    filler: clusters.ofEntry[index],
    emptier: clusters.ofExit[index],
  }));
}

/** The queues in their order, and then each register that feeds a holder, under each flag that may say it is full. */
export function findHolders(search: Search): Holder[] {
  const { aig, network, clusters } = search;
  const holders = queueHolders(search);
  const heads = new Set(holders.flatMap(({ outputs }) => outputs.map(nodeOf)));
  const registerAt = new Map<number, number>();
  const flags = new Set<number>();
  for (const [index, register] of network.registers.entries()) {
    const latches = register.owner === 'design' ? latchesOf(register) : [];
    if (wordOf(aig, register)?.length === 1) for (const latch of latches) flags.add(nodeOf(latch));
    else if (latches.length <= WIDEST_REGISTER) for (const latch of latches) registerAt.set(nodeOf(latch), index);
  }
  const seen = new Set<number>();
  for (const { inputs, takes } of registerAt.size > 0 ? holders : []) {
    const leaves = aig.leaves(inputs);
    for (const index of leaves.flatMap((leaf) => registerAt.get(leaf) ?? [])) {
      if (seen.has(index)) continue;
      seen.add(index);
      const outputs = latchesOf(network.registers[index]);
      const next = outputs.map((latch) => nextOf(aig, latch));
      const start = outputs.map((latch) => initialOf(aig, latch));
      const cluster = clusters.ofRegister[index];
      const add = (shows: Literal, initial?: boolean[]): void => {
        const ports = { takes: nextOf(aig, shows), inputs: next, shows, outputs, gives: shows, passes: FALSE };
        holders.push({ ...ports, initial, filler: cluster, emptier: cluster });
      };
      const isKnown = !start.includes(undefined);
      // A register that starts known, beside the heads of queues, is most likely an arbiter's and holds no packet.
      if (isKnown && !leaves.some((leaf) => heads.has(leaf))) add(TRUE, start.map(Boolean));
      const near = [...aig.leaves(next), ...aig.leaves([takes])].filter((leaf) => flags.has(leaf));
      for (const flag of [...new Set(near)].slice(0, MOST_FLAGS).map(literalOf))
        add(initialOf(aig, flag) ? not(flag) : flag);
    }
  }
  return holders;
}
