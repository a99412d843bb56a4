import { type Aig, FALSE, type Literal, nodeOf } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { Network } from '../../model/network.ts';
import type { Port } from './ports.ts';

/** Words of 32 samples. */
export const BLOCKS = 16;

/** The value of every signal in some random cycles, also of the gates that are added later. */
export class Samples {
  private words: Int32Array;
  private known: number;

  constructor(
    private readonly aig: Aig,
    network: Network,
    ports: readonly Port[],
  ) {
    const random = new Random();
    const simulator = new Simulator(aig);
    const drive = (literal: Literal, word: number): void => {
      if (aig.isInput(nodeOf(literal))) simulator.set(nodeOf(literal), word ^ -(literal & 1));
    };
    this.known = aig.size;
    this.words = new Int32Array(aig.size * BLOCKS);
    simulator.reset(() => random.word());
    for (let block = 0; block < BLOCKS; block++) {
      for (const node of aig.inputs) simulator.set(node, random.word());
      // A transfer needs several ports to be willing at once.
      if (block % 4 !== 0) for (const { willing } of ports) drive(willing, random.word() | random.word());
      for (const { enter, valid } of network.queues) if (enter === FALSE) drive(valid, 0);
      simulator.evaluate();
      for (let node = 1; node < aig.size; node++) this.words[node * BLOCKS + block] = simulator.words[node];
      simulator.advance();
    }
  }

  word(literal: Literal, block: number): number {
    if (nodeOf(literal) >= this.known) this.catchUp();
    return this.words[nodeOf(literal) * BLOCKS + block] ^ -(literal & 1);
  }

  private catchUp(): void {
    const { aig } = this;
    if (this.words.length < aig.size * BLOCKS) {
      const grown = new Int32Array(2 * aig.size * BLOCKS);
      grown.set(this.words);
      this.words = grown;
    }
    while (this.known < aig.size) {
      const node = this.known++;
      for (let block = 0; block < BLOCKS && aig.isAnd(node); block++) {
        this.words[node * BLOCKS + block] = this.word(aig.left(node), block) & this.word(aig.right(node), block);
      }
    }
  }
}
