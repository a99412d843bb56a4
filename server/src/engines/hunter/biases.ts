// The habits of each lane. Uniform inputs seldom fill a queue, starve a port or hit an address that is mapped.
import { nodeOf } from '../../circuit/aig.ts';
import { CELL_WORDS } from '../../circuit/kernel.ts';
import type { Random } from '../../circuit/random.ts';
import type { Machine } from './machine.ts';

export class Biases {
  private readonly lean: Int32Array;
  private readonly even: Int32Array;
  private readonly rare: Int32Array;
  /** Places among the inputs. */
  private readonly press: number;
  private readonly words: readonly (readonly number[])[];

  constructor(private readonly machine: Machine) {
    const { pressed, inputNodes } = machine;
    [this.lean, this.even, this.rare] = [machine.lean, machine.evenMask, machine.rareMask].map((range) =>
      machine.all(range),
    );
    const places = new Map(inputNodes.map((node, place) => [node, place]));
    this.press = places.get(nodeOf(pressed.press)) as number;
    this.words = pressed.words.map((word) => word.map((node) => places.get(node) as number));
  }

  renewNoise(random: Random): void {
    const { machine } = this;
    const [even, rare] = [machine.evenNoise, machine.rareNoise].map((range) => machine.all(range));
    for (let word = 0; word < even.length; word++) {
      even[word] = random.word();
      rare[word] = random.word() & random.word() & random.word() & random.word();
    }
  }

  /** In each lane an input is even, leans to 0 or to 1, or is held there. Leaning to 1 is commoner: that is how handshakes say yes. */
  shuffle(random: Random): void {
    const { lean, even, rare } = this;
    for (let word = 0; word < CELL_WORDS; word++) {
      const [eager, calm] = [random.word(), random.word()];
      for (let at = word; at < lean.length; at += CELL_WORDS) {
        lean[at] = random.word() | (eager & (random.word() | random.word()));
        even[at] = random.word() & (random.word() | ~calm);
        rare[at] = random.word();
      }
      for (const bits of this.words) this.keepSmall(bits, word, random);
      this.hold(this.press, word, -1, random.word());
    }
  }

  /**
   * Ends the traffic. In three lanes of eight the environment does only what fairness makes it do. In as many its inputs
   * stay as they lean, so that the circuit falls into a loop. The others go on.
   */
  settle(random: Random): void {
    if (random.below(2) === 0) this.shuffle(random);
    for (let word = 0; word < CELL_WORDS; word++) {
      const held = random.word() | random.word();
      const idle = held & random.word();
      for (let place = 0; place * CELL_WORDS < this.lean.length; place++)
        this.hold(place, word, held, this.lean[place * CELL_WORDS + word] & ~idle);
      this.hold(this.press, word, -1, idle | random.word() | random.word());
    }
  }

  /** Most lanes keep a word below a power of two of their own, and vary the bits under that. */
  private keepSmall(bits: readonly number[], word: number, random: Random): void {
    const small = random.word() | random.word() | random.word();
    const reach = 1 + random.below(Math.ceil(Math.log2(bits.length)) + 1);
    let varying = random.word() | random.word();
    for (const place of bits) {
      this.hold(place, word, small & ~varying, 0);
      this.even[place * CELL_WORDS + word] |= small & varying & (random.word() | random.word());
      let goesOn = 0;
      for (let draw = 0; draw < reach; draw++) goesOn |= random.word();
      varying &= goesOn;
    }
  }

  private hold(place: number, word: number, lanes: number, values: number): void {
    const at = place * CELL_WORDS + word;
    this.lean[at] ^= (this.lean[at] ^ values) & lanes;
    this.even[at] &= ~lanes;
    this.rare[at] &= ~lanes;
  }
}
