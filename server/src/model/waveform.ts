import { uniqueBy } from '../base/collections.ts';
import type { Aig, Literal } from '../circuit/aig.ts';
import type { Annotated, SignalId } from '../circuit/netlist.ts';
import { Simulator } from '../circuit/simulator.ts';
import type { Trace } from '../circuit/system.ts';
import { type Lowering, qualify, type Scope } from '../lower/lowering.ts';
import type { Waveform, WaveSignal } from './goal.ts';
import { nameOfWord } from './leaves.ts';

/** A signal to record. */
export interface Shown extends Pick<WaveSignal, 'name' | 'role' | 'span' | 'isOutput'> {
  /** Least significant first. */
  readonly bits: readonly Literal[];
}

export function shownSignal(lowering: Lowering, scope: Scope, signal: SignalId): Shown {
  const { name, span, drivers } = scope.module.signals[signal];
  const isInput =
    !scope.parent && scope.module.ports.some((port) => port.signal === signal && port.direction === 'input');
  const role = isInput ? 'input' : drivers.some((driver) => driver.kind === 'register') ? 'register' : 'wire';
  return { name: qualify(scope, name), span, role, bits: lowering.signalBits(scope, signal) };
}

/** A signal of a bus of the top. One that is a whole input is in every waveform already, and that entry wins. */
export function shownValue(lowering: Lowering, { text, span, node }: Annotated, isOutput: boolean): Shown {
  return { name: text, span, role: 'wire', bits: lowering.bits(lowering.top, node), isOutput };
}

/** Bits that the run does not depend on are left at 0, or at their `initial` value. */
function startValues(lowering: Lowering, latches: readonly number[], trace: Trace): Record<string, string> {
  const high = new Set(trace.initiallyHigh);
  const words = new Map<string, { width: number; value: bigint }>();
  const note = (name: string, width: number, initial: bigint, bit: number, node: number): void => {
    const value = (words.get(name)?.value ?? initial) | (high.has(node) ? 1n << BigInt(bit) : 0n);
    words.set(name, { width, value });
  };
  for (const node of latches.filter((each) => lowering.aig.initial(each) === 'any')) {
    const origin = lowering.origin(node);
    if (origin?.kind === 'memory' && origin.address !== 'tracked') {
      const { width, initial } = origin.scope.module.memories[origin.memory];
      const word = initial[origin.address];
      note(nameOfWord(origin), width, word ? word.value & ~word.unknown : 0n, origin.bit, node);
    } else if (origin?.kind === 'register' || origin?.kind === 'latch') {
      const { name, width, initial, synthetic } = origin.scope.module.signals[origin.signal];
      if (!synthetic)
        note(qualify(origin.scope, name), width, initial ? initial.value & ~initial.unknown : 0n, origin.bit, node);
    }
  }
  return Object.fromEntries(
    [...words].map(([name, { width, value }]) => [name, value.toString(2).padStart(width, '0')]),
  );
}

export function recordSignals(aig: Aig, trace: Trace, shown: readonly Shown[]): WaveSignal[] {
  const simulator = new Simulator(
    aig,
    shown.flatMap((each) => each.bits),
  );
  const values = shown.map((): string[] => []);
  for (const _ of simulator.replay(trace)) {
    for (const [index, { bits }] of shown.entries()) {
      values[index].push(bits.reduce((digits, bit) => (simulator.bit(bit) ? '1' : '0') + digits, ''));
    }
  }
  return shown.map(({ bits, ...signal }, index) => ({ ...signal, width: bits.length, values: values[index] }));
}

/** Runs the trace, and records the inputs of the top and `shown`. */
export function recordWaveform(
  lowering: Lowering,
  trace: Trace,
  shown: readonly Shown[],
  highlights: readonly string[],
): Waveform {
  const { aig, clocking, top } = lowering;
  const plainClocks = clocking.roots.filter((root) => root.input && !root.hasLevel);
  const isClock = (signal: SignalId): boolean =>
    top.module.signals[signal].width === 1 && plainClocks.some((root) => root.input?.signal === signal);
  const inputs = top.module.ports
    .filter((port) => port.direction === 'input' && !isClock(port.signal))
    .map((port) => shownSignal(lowering, top, port.signal));
  lowering.complete();
  const ticks = aig.inputs.flatMap((node): Shown[] => {
    const origin = lowering.origin(node);
    return origin?.kind === 'tick' ? [{ name: `tick ${origin.clock}`, role: 'wire', bits: [2 * node] }] : [];
  });
  const recorded = uniqueBy([...inputs, ...shown, ...ticks], (each) => each.name);
  return {
    cycles: trace.steps.length,
    loopStart: trace.loopStart,
    module: top.module.name,
    clocks: plainClocks.map((root) => root.name),
    signals: recordSignals(aig, trace, recorded),
    highlights,
    initialState: startValues(lowering, aig.latches, trace),
  };
}
