import { type Aig, type Literal, nodeOf } from './aig.ts';
import type { Question, Trace, TransitionSystem } from './system.ts';
import { type Schedule, ThreeValuedSimulator } from './three-valued.ts';

/** For each literal, 1 if it is true in every step of a loop, and 1 if it is true in some step of every turn. */
export interface LoopFacts {
  readonly always: Uint8Array;
  readonly sometimes: Uint8Array;
}

/**
 * Runs 32 copies of a circuit at once, one in each bit of a word. A cycle is: `set` the inputs, `evaluate`, read,
 * `advance`. It covers the nodes that exist when it is made: all of them, or the sequential cone of `roots`.
 */
export class Simulator implements Schedule {
  readonly inputs: readonly number[];
  readonly latches: readonly number[];
  /** One word for each node. */
  readonly words: Int32Array;
  readonly gates: Int32Array;
  private readonly nextWords: Int32Array;

  constructor(
    readonly aig: Aig,
    roots?: Iterable<Literal>,
  ) {
    const nodes = roots ? aig.cone(roots, 'sequential') : Array.from({ length: aig.size }, (_, node) => node);
    this.inputs = nodes.filter((node) => aig.isInput(node));
    this.latches = nodes.filter((node) => aig.isLatch(node));
    const gates = nodes.filter((node) => aig.isAnd(node));
    this.gates = new Int32Array(gates.length * 3);
    gates.forEach((node, index) => {
      this.gates[3 * index] = node;
      this.gates[3 * index + 1] = aig.left(node);
      this.gates[3 * index + 2] = aig.right(node);
    });
    this.words = new Int32Array(aig.size);
    this.nextWords = new Int32Array(this.latches.length);
    this.reset();
  }

  /** Back to the first cycle. `choose` gives the word of each latch that may start at any value. */
  reset(choose: (latchNode: number) => number = () => 0): void {
    for (const node of this.latches) {
      const initial = this.aig.initial(node);
      this.words[node] = initial === 'any' ? choose(node) : -initial;
    }
  }

  /** Sets an input or a latch. It keeps the word until it is set again or, for a latch, until `advance`. */
  set(node: number, word: number): void {
    this.words[node] = word;
  }

  evaluate(): void {
    const { gates, words } = this;
    for (let index = 0; index < gates.length; index += 3) {
      const left = gates[index + 1];
      const right = gates[index + 2];
      words[gates[index]] = (words[left >> 1] ^ -(left & 1)) & (words[right >> 1] ^ -(right & 1));
    }
  }

  /** Sets these inputs to 1 and the others to 0, in every lane, and evaluates. */
  apply(highInputs: readonly number[]): void {
    for (const node of this.inputs) this.words[node] = 0;
    for (const node of highInputs) if (this.aig.isInput(node)) this.words[node] = -1;
    this.evaluate();
  }

  /** The latches of lane 0, as text that is equal for equal states. */
  state(): string {
    const bytes = Buffer.alloc((this.latches.length + 7) >> 3);
    for (const [index, node] of this.latches.entries()) bytes[index >> 3] |= (this.words[node] & 1) << (index & 7);
    return bytes.toString('latin1');
  }

  /** The value of each latch in lane 0, as -1 or 0. */
  snapshot(): Int8Array {
    return Int8Array.from(this.latches, (node) => -(this.words[node] & 1));
  }

  /** Whether repeating the loop for ever keeps all of `always` true, and makes each of `recurring` true in every turn. */
  repeatsForEver(
    start: Int8Array,
    loop: Trace['steps'],
    always: readonly Literal[],
    recurring: readonly Literal[],
  ): boolean {
    const facts = this.loopFacts(start, loop, always);
    return always.every((literal) => facts.always[literal]) && recurring.every((literal) => facts.sometimes[literal]);
  }

  /**
   * What is certain when these inputs repeat for ever, from the snapshot. A latch that does not come back to its value
   * counts as unknown from then on, so a timer that has no say need not come round. Once one of `needed` is not always
   * true, it gives up and reports nothing as certain.
   */
  loopFacts(start: Int8Array, loop: Trace['steps'], needed: readonly Literal[] = []): LoopFacts {
    const { latches } = this;
    const run = new ThreeValuedSimulator(this, this.words.length);
    const { certain } = run;
    const [always, sometimes] = [0, 1].map(() => new Uint8Array(certain.length));
    const isKnown = new Uint8Array(latches.length).fill(1);
    for (let hasWidened = true; hasWidened; ) {
      for (const [index, node] of latches.entries()) run.set(node, isKnown[index] ? start[index] !== 0 : undefined);
      always.fill(1);
      sometimes.fill(0);
      for (const highInputs of loop) {
        run.apply(highInputs);
        if (!needed.every((literal) => certain[literal])) return { always: always.fill(0), sometimes: always };
        for (let literal = 0; literal < certain.length; literal++) {
          always[literal] &= certain[literal];
          sometimes[literal] |= certain[literal];
        }
        run.advance();
      }
      hasWidened = false;
      for (const [index, node] of latches.entries()) {
        if (!isKnown[index] || certain[2 * node + (~start[index] & 1)]) continue;
        isKnown[index] = 0;
        hasWidened = true;
      }
    }
    return { always, sometimes };
  }

  word(literal: Literal): number {
    return this.words[nodeOf(literal)] ^ -(literal & 1);
  }

  bit(literal: Literal, lane = 0): boolean {
    return ((this.word(literal) >>> lane) & 1) === 1;
  }

  /** Bits, least significant first, as an unsigned number. */
  unsigned(bits: readonly Literal[], lane = 0): bigint {
    return bits.reduceRight((value, bit) => (value << 1n) | (this.bit(bit, lane) ? 1n : 0n), 0n);
  }

  /** The clock edge. Call `evaluate` first. */
  advance(): void {
    const { aig, latches, nextWords, words } = this;
    for (let index = 0; index < latches.length; index++) nextWords[index] = this.word(aig.next(latches[index]));
    for (let index = 0; index < latches.length; index++) words[latches[index]] = nextWords[index];
  }

  /** Runs a trace in every lane, and yields each step's number while that step's values can be read. */
  *replay(trace: Trace): Generator<number> {
    const high = new Set(trace.initiallyHigh);
    this.reset((node) => (high.has(node) ? -1 : 0));
    for (const [step, inputs] of trace.steps.entries()) {
      this.apply(inputs);
      yield step;
      this.advance();
    }
  }
}

/** The value of each literal in each step of a trace: `result[step][index]`. */
export function sampleTrace(aig: Aig, trace: Trace, literals: readonly Literal[]): boolean[][] {
  const simulator = new Simulator(aig, literals);
  return Array.from(simulator.replay(trace), () => literals.map((literal) => simulator.bit(literal)));
}

/** What is certain of the roots' cone, or of the whole graph, from the start of a lasso's loop on. */
export function factsOfLasso(
  aig: Aig,
  { initiallyHigh, steps, loopStart = 0 }: Trace,
  roots?: readonly Literal[],
): LoopFacts {
  const simulator = new Simulator(aig, roots);
  Array.from(simulator.replay({ initiallyHigh, steps: steps.slice(0, loopStart) }));
  return simulator.loopFacts(simulator.snapshot(), steps.slice(loopStart));
}

/** The literals that decide whether a run answers the question. */
export function rootsOf(system: TransitionSystem, question: Question): Literal[] {
  const asked = question.kind === 'safety' ? [question.bad] : [question.stuck, ...question.fairness];
  return [...asked, ...system.constraints];
}

/**
 * Why the trace is not a run that the question asks for, or undefined if it is one. `bad` must be true in the last
 * step. A lasso must stay stuck and fair however often its loop is repeated.
 */
export function traceFault(system: TransitionSystem, question: Question, trace: Trace): string | undefined {
  const last = trace.steps.length - 1;
  const loopStart = trace.loopStart ?? -1;
  if (last < 0) return 'the trace is empty';
  if (question.kind === 'liveness' && (loopStart < 0 || loopStart > last)) return 'the trace has no loop';
  const simulator = new Simulator(system.aig, rootsOf(system, question));
  for (const step of simulator.replay(trace)) {
    if (!system.constraints.every((literal) => simulator.bit(literal))) return `an assumption fails in step ${step}`;
    if (question.kind === 'safety') {
      if (step === last && !simulator.bit(question.bad)) return 'the last step is not bad';
    } else if (step === loopStart) {
      const always = [question.stuck, ...system.constraints];
      const repeats = simulator.repeatsForEver(
        simulator.snapshot(),
        trace.steps.slice(step),
        always,
        question.fairness,
      );
      return repeats ? undefined : 'the loop does not stay stuck and fair';
    }
  }
  return undefined;
}
