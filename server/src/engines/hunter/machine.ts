// A circuit that runs in 128 lanes of compiled code, with what it takes to notice a failure in any of them.
import { groupBy } from '../../base/collections.ts';
import { FALSE, type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import { CELL_BYTES, CELL_WORDS, Kernel, type Place, type Program } from '../../circuit/kernel.ts';
import type { Pressed } from './levers.ts';

/** A run of cells. */
export interface Range {
  readonly start: number;
  readonly length: number;
}

/** One bit for each lane. */
export type Lanes = Int32Array;

export const NOISE_CELLS = 2048;

export function firstLane(lanes: Lanes): number | undefined {
  const word = lanes.findIndex((each) => each !== 0);
  return word < 0 ? undefined : 32 * word + 31 - Math.clz32(lanes[word] & -lanes[word]);
}

export const hasLane = (lanes: Lanes, lane: number): boolean => ((lanes[lane >> 5] >>> (lane & 31)) & 1) === 1;

type ProgramName = 'draw' | 'redraw' | 'evaluate' | 'screen' | 'watch' | 'compare';

/** A cycle is: give the inputs their values, `evaluate`, perhaps `watch`, and `advance`. Call `dispose` when done. */
export class Machine {
  /** These have a cell for each input, in the order of `inputNodes`. An input is `lean`, flipped by the noise that its masks let through. */
  readonly inputs: Range;
  readonly lean: Range;
  readonly evenMask: Range;
  readonly rareMask: Range;
  /** Random bits, of which one in 2, and one in 16, is 1. A step reads them from any byte on. */
  readonly evenNoise: Range;
  readonly rareNoise: Range;
  readonly state: Range;
  readonly inputNodes: readonly number[];
  readonly latchNodes: readonly number[];
  /** The lanes that have met every constraint so far, and those that break one in this step. */
  readonly alive: Lanes;
  readonly broken: Lanes;
  /** The lanes in which an open question fails: a bad state, or a repeated state after a stuck and fair loop. */
  readonly failing: Lanes;
  readonly words: Int32Array;
  private cells = 0;
  private readonly places: Map<number, Place> = new Map();
  private readonly kernel: Kernel<ProgramName>;
  private readonly next: Range;
  private readonly saved: Range;
  /** By question: whether it is open, and since the checkpoint whether it was always stuck, and stuck and fair. */
  private readonly open: Range;
  private readonly stuck: Range;
  private readonly fair: Range;
  private readonly met: Range;
  private readonly flags: Range;
  private readonly observed: Map<Literal, number> = new Map();

  constructor(readonly pressed: Pressed) {
    const { system, questions } = pressed;
    const { aig } = system;
    this.inputNodes = [...aig.inputs];
    this.latchNodes = [...aig.latches];
    const [inputs, latches] = [this.inputNodes.length, this.latchNodes.length];
    [this.inputs, this.lean, this.evenMask, this.rareMask] = [0, 1, 2, 3].map(() => this.allocate(inputs));
    [this.evenNoise, this.rareNoise] = [0, 1].map(() => this.allocate(inputs + NOISE_CELLS));
    [this.state, this.next, this.saved] = [0, 1, 2].map(() => this.allocate(latches));
    [this.open, this.stuck, this.fair] = [0, 1, 2].map(() => this.allocate(questions.length));
    const conditions = [
      ...new Set(questions.flatMap((question) => (question.kind === 'liveness' ? question.fairness : []))),
    ];
    this.met = this.allocate(conditions.length);
    this.flags = this.allocate(6);
    for (const [index, node] of this.inputNodes.entries()) this.places.set(node, { cell: this.inputs.start + index });
    for (const [index, node] of this.latchNodes.entries()) this.places.set(node, { cell: this.state.start + index });

    const watched = questions.map((question) => (question.kind === 'safety' ? question.bad : question.stuck));
    const given = [...pressed.inputs.values()].filter((literal) => aig.isAnd(nodeOf(literal)));
    for (const literal of new Set([...watched, ...conditions, ...given]))
      this.observed.set(literal, this.allocate(1).start);
    const programs = { ...this.stimulusPrograms(), ...this.circuitPrograms(), ...this.loopPrograms(conditions) };
    this.kernel = new Kernel(aig, this.places, this.cells, programs);
    this.words = this.kernel.words;
    [this.alive, this.broken, this.failing] = [0, 1, 2].map((flag) => this.cell(this.flags.start + flag));
  }

  dispose(): void {
    this.kernel.dispose();
  }

  cell(cell: number): Lanes {
    return this.words.subarray(cell * CELL_WORDS, (cell + 1) * CELL_WORDS);
  }

  all({ start, length }: Range): Int32Array {
    return this.words.subarray(start * CELL_WORDS, (start + length) * CELL_WORDS);
  }

  /** Of an input, a latch, or what `Pressed.inputs` gives. */
  valueOf(literal: Literal, lane: number): boolean {
    const gate = this.places.has(nodeOf(literal)) ? undefined : this.observed.get(literal);
    const cell = gate ?? (this.places.get(nodeOf(literal)) as Place).cell;
    return (
      ((this.words[cell * CELL_WORDS + (lane >> 5)] >>> (lane & 31)) & 1) !== (gate === undefined ? literal & 1 : 0)
    );
  }

  /** Back to the first cycle, with these questions open. `choose` gives each word of a latch that starts at any value. */
  restart(open: readonly number[], choose: (latch: number, word: number) => number): void {
    const { aig } = this.pressed.system;
    const state = this.all(this.state);
    for (const [index, node] of this.latchNodes.entries()) {
      const initial = aig.initial(node);
      for (let word = 0; word < CELL_WORDS; word++)
        state[index * CELL_WORDS + word] = initial === 'any' ? choose(index, word) : -initial;
    }
    this.all(this.open).fill(0);
    for (const index of open) this.cell(this.open.start + index).fill(-1);
    this.alive.fill(-1);
  }

  close(question: number): void {
    this.cell(this.open.start + question).fill(0);
  }

  /** The two numbers choose where the noise is read. */
  draw(even: number, rare: number): void {
    this.kernel.run.draw(this.addressIn(this.evenNoise, even), this.addressIn(this.rareNoise, rare));
  }

  /** Gives the broken lanes other inputs: noise, all 0, all 1, or the ones that they have with a few cleared. */
  redraw(noise: number, manner: 'noise' | 'low' | 'high' | 'fewer'): void {
    const [keeps, takes, sets] = [3, 4, 5].map((flag) => this.cell(this.flags.start + flag));
    keeps.fill(manner === 'fewer' ? -1 : 0);
    takes.fill(manner === 'noise' ? -1 : 0);
    sets.fill(manner === 'high' ? -1 : 0);
    this.kernel.run.redraw(this.addressIn(this.evenNoise, noise));
  }

  /** Returns whether some lane breaks a constraint. */
  evaluate(): boolean {
    this.kernel.run.evaluate();
    const { broken } = this;
    return (broken[0] | broken[1] | broken[2] | broken[3]) !== 0;
  }

  /** Gives up the broken lanes. Returns whether an open safety question fails in one of the others. */
  screen(): boolean {
    const { alive, broken } = this;
    for (let word = 0; word < CELL_WORDS; word++) alive[word] &= ~broken[word];
    this.kernel.run.screen();
    return this.isFailing();
  }

  advance(): void {
    const { state, next } = this;
    this.words.copyWithin(state.start * CELL_WORDS, next.start * CELL_WORDS, (next.start + next.length) * CELL_WORDS);
  }

  /** A loop may start here. */
  checkpoint(): void {
    this.all(this.saved).set(this.all(this.state));
    this.all(this.stuck).fill(-1);
    this.all(this.met).fill(0);
  }

  /** Call it before `advance`. Returns whether the next state closes a loop that refutes an open question. */
  watch(): boolean {
    this.kernel.run.watch();
    this.kernel.run.compare();
    return this.isFailing();
  }

  /** The living lanes in which the question is bad now, or has been stuck since the checkpoint, and with `isFair` fair too. */
  lanesOf(index: number, isFair = true): Lanes {
    const question = this.pressed.questions[index];
    const cell =
      question.kind === 'safety'
        ? (this.observed.get(question.bad) as number)
        : (isFair ? this.fair : this.stuck).start + index;
    return this.cell(cell).map((word, place) => word & this.alive[place]);
  }

  private isFailing(): boolean {
    const { failing } = this;
    return (failing[0] | failing[1] | failing[2] | failing[3]) !== 0;
  }

  private addressIn({ start }: Range, random: number): number {
    return start * CELL_BYTES + ((random >>> 0) % (NOISE_CELLS * CELL_BYTES));
  }

  private allocate(length: number): Range {
    this.cells += length;
    return { start: this.cells - length, length };
  }

  /** A literal of the graph that reads a cell. */
  private read(cell: number, argument?: 0 | 1): Literal {
    const literal = this.pressed.system.aig.input();
    this.places.set(nodeOf(literal), { cell, argument });
    return literal;
  }

  private stimulusPrograms(): Record<'draw' | 'redraw', Program> {
    const { aig } = this.pressed.system;
    const [broken, keeps, takes, sets] = [1, 3, 4, 5].map((flag) => this.read(this.flags.start + flag));
    const draw = this.inputNodes.map((_, index) => {
      const [lean, even, rare] = [this.lean, this.evenMask, this.rareMask].map(({ start }) => this.read(start + index));
      const flips = aig.or(aig.and(even, this.read(index, 0)), aig.and(rare, this.read(index, 1)));
      return { cell: this.inputs.start + index, value: aig.xor(lean, flips) };
    });
    const redraw = (this.pressed.system.constraints.length > 0 ? this.inputNodes : []).map((node, index) => {
      const other = aig.or(sets, aig.and(this.read(index, 0), aig.or(takes, aig.and(keeps, literalOf(node)))));
      return { cell: this.inputs.start + index, value: aig.mux(broken, other, literalOf(node)) };
    });
    return { draw, redraw };
  }

  private circuitPrograms(): Record<'evaluate' | 'screen', Program> {
    const { system, questions } = this.pressed;
    const { aig, constraints } = system;
    const alive = this.read(this.flags.start);
    const evaluate = [
      ...this.latchNodes.map((node, index) => ({ cell: this.next.start + index, value: aig.next(node) })),
      ...Array.from(this.observed, ([value, cell]) => ({ cell, value })),
      { cell: this.flags.start + 1, value: aig.and(alive, not(aig.all(constraints))) },
    ];
    const bad = questions.map((question, index) =>
      question.kind === 'safety'
        ? aig.and(this.read(this.open.start + index), this.read(this.observed.get(question.bad) as number))
        : FALSE,
    );
    return { evaluate, screen: [{ cell: this.flags.start + 2, value: aig.and(alive, aig.any(bad)) }] };
  }

  private loopPrograms(conditions: readonly Literal[]): Record<'watch' | 'compare', Program> {
    const { system, questions } = this.pressed;
    const { aig } = system;
    const now = (literal: Literal): Literal => this.read(this.observed.get(literal) as number);
    const met = new Map(conditions.map((condition, index) => [condition, this.read(this.met.start + index)]));
    const endless = [...questions.entries()].flatMap(([index, question]) =>
      question.kind === 'liveness' ? [{ index, ...question }] : [],
    );
    const watch = [
      ...conditions.map((condition, index) => ({
        cell: this.met.start + index,
        value: aig.or(met.get(condition) as Literal, now(condition)),
      })),
      ...endless.map(({ index, stuck }) => ({
        cell: this.stuck.start + index,
        value: aig.and(this.read(this.stuck.start + index), now(stuck)),
      })),
    ];
    const refuted = [...groupBy(endless, ({ fairness }) => `${fairness}`).values()].flatMap((group) => {
      const isFair = aig.all(group[0].fairness.map((condition) => met.get(condition) as Literal));
      return group.map(({ index }) => ({
        cell: this.fair.start + index,
        value: aig.and(isFair, this.read(this.stuck.start + index)),
        index,
      }));
    });
    const differs = aig.any(
      this.latchNodes.map((_, index) =>
        aig.xor(this.read(this.saved.start + index), this.read(this.next.start + index)),
      ),
    );
    const fails = aig.any(refuted.map(({ value, index }) => aig.and(value, this.read(this.open.start + index))));
    const closes = { cell: this.flags.start + 2, value: aig.all([this.read(this.flags.start), fails, not(differs)]) };
    return { watch, compare: [...refuted, closes] };
  }
}
