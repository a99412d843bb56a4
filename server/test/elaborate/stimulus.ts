import { type Literal, nodeOf } from '../../src/circuit/aig.ts';
import type { Design, Module, SignalId } from '../../src/circuit/netlist.ts';
import { Random } from '../../src/circuit/random.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import { Lowering, type RootClock } from '../../src/lower/lowering.ts';

export interface Step {
  /** By input port, least significant bit first. */
  readonly inputs: readonly (readonly boolean[])[];
  /** By clock: whether it changes at the end of the step. */
  readonly ticks: readonly boolean[];
  /** By watched signal, most significant first. A bit is `x` if it depends on an X or on a state with no reset. */
  readonly values: readonly string[];
}

export interface Run {
  readonly top: Module;
  readonly inputs: readonly SignalId[];
  readonly clocks: readonly RootClock[];
  readonly watched: readonly SignalId[];
  readonly steps: readonly Step[];
}

const RESET_STEPS = 6;

/** The value that asserts a reset, going by its name; undefined for any other input. */
export function resetLevel(name: string): boolean | undefined {
  if (!/rst|reset/i.test(name) || /(first|burst)/i.test(name)) return undefined;
  return !/(rst|reset)_?n/i.test(name);
}

/** The outputs, and the registers that a testbench can name. */
function watchedIn(top: Module): SignalId[] {
  const outputs = top.ports.filter((port) => port.direction === 'output').map((port) => port.signal);
  const registers = top.signals.flatMap(({ name, drivers }, signal) =>
    /^\w+$/.test(name) && drivers.some((driver) => driver.kind === 'register') ? [signal] : [],
  );
  return [...new Set([...outputs, ...registers])];
}

/** Runs of dense, sparse and small values reach states that uniform bits would not. */
function randomBits(random: Random, width: number, style: number): boolean[] {
  const used = style === 3 ? 1 + random.below(4) : width;
  const chance = [4, 7, 1, 4, 4][style];
  return Array.from({ length: width }, (_, bit) => bit < used && random.below(8) < chance);
}

/** Simulates Weft's bit-level model on random inputs. Each of the 32 lanes chooses the unknown values differently. */
export function runInWeft(design: Design, length: number, seed: number): Run {
  const { top } = design;
  const random = new Random(seed);
  const lowering = new Lowering(design);
  const bitsOf = (signal: SignalId): Literal[] => lowering.signalBits(lowering.top, signal);
  const inputs = top.ports.filter((port) => port.direction === 'input').map((port) => port.signal);
  const watched = watchedIn(top);
  const words = watched.map(bitsOf);
  const clocks = lowering.clocking.roots.filter((root) => root.input);
  const levels = clocks.flatMap(({ hasLevel, input }) =>
    hasLevel && input ? [nodeOf(bitsOf(input.signal)[input.bit])] : [],
  );
  lowering.complete();
  const simulator = new Simulator(lowering.aig);
  // Lane 0 takes all zeros, as a two-state simulator does, and lane 1 all ones.
  const choice = (): number => (random.word() & ~1) | 2;
  simulator.reset((node) => (levels.includes(node) ? 0 : choice()));
  let styles = inputs.map(() => 0);
  const steps = Array.from({ length }, (_, step): Step => {
    if (step % 16 === 15) styles = inputs.map(() => random.below(5));
    const isReset = step < RESET_STEPS || random.below(100) === 0;
    const given = inputs.map((signal, at) => {
      const { name, width } = top.signals[signal];
      const level = width === 1 ? resetLevel(name) : undefined;
      const bits = level === undefined ? randomBits(random, width, styles[at]) : [level === isReset];
      for (const { input, edges } of clocks) if (input?.signal === signal) bits[input.bit] = edges[0] === 'negedge';
      return bits;
    });
    const ticks = clocks.map(() => lowering.clocking.mode === 'cycle' || step < RESET_STEPS || random.below(3) > 0);
    for (const node of simulator.inputs) {
      const origin = lowering.origin(node);
      const place = origin?.kind === 'input' ? given[inputs.indexOf(origin.signal)]?.[origin.bit] : undefined;
      const value = origin?.kind === 'tick' ? ticks[clocks.findIndex((clock) => clock.name === origin.clock)] : place;
      simulator.set(node, value === undefined ? choice() : -Number(value));
    }
    simulator.evaluate();
    const digit = (bit: Literal): string => (simulator.word(bit) === 0 ? '0' : simulator.word(bit) === -1 ? '1' : 'x');
    const values = words.map((word) => word.map(digit).reverse().join(''));
    simulator.advance();
    return { inputs: given, ticks, values };
  });
  return { top, inputs, clocks, watched, steps };
}
