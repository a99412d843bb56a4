// The resets of a top, written and inferred, and how its runs start.
import type { Annotated } from '../../circuit/netlist.ts';
import { annotatedOf } from '../buses/bus.ts';
import { bitsOfPort } from '../buses/terminals.ts';
import type { Guesses } from '../guesses.ts';
import type { Logic } from '../logic.ts';
import { type InputBit, resolveInput } from '../probe.ts';
import type { Guess, Reset, StartUp } from '../types.ts';
import { effectsOf, resetTiming } from './effects.ts';
import { holding, inferResets, type PortLevel } from './infer.ts';

export interface Resets {
  readonly resets: readonly Reset[];
  readonly startUp: StartUp;
  /** The inputs that start-up asserts, and all that are resets. */
  readonly asserted: readonly InputBit[];
  readonly inputs: readonly InputBit[];
  /** For how many cycles after its end the reset still holds registers. */
  readonly lingers: number;
}

/** `isSpokenFor` tells the ports that an annotation gives another role. */
export function resetsOf(
  logic: Logic,
  written: readonly Annotated[],
  guesses: Guesses | undefined,
  isSpokenFor: (signal: number) => boolean,
): Resets {
  const top = logic.module;
  const writtenInputs = written.flatMap((value) => resolveInput(top, value)[0] ?? []);
  const resets: Reset[] = written.map((value) => ({
    ...value,
    origin: 'written',
    isAssertedAtStart: true,
    isFree: false,
  }));
  const [asserted, inputs] = [[...writtenInputs], [...writtenInputs]];
  if (!guesses) return { resets, asserted, inputs, lingers: 0, startUp: { cycles: 1, isOptional: false } };

  const levels: PortLevel[] = writtenInputs.map(({ signal, inverted }) => ({
    port: top.ports.findIndex((each) => each.signal === signal),
    activeHigh: !inverted,
  }));
  const { all, bare } = effectsOf(top, holding(top, [])).first;
  // With no `initial` value at all, nobody means it to run without a reset.
  let isNeeded = written.length > 0 || (all > 0 && bare === all);
  for (const { port, activeHigh, needed, isMain, isAssertedAtStart } of inferResets(top)) {
    const { signal, name } = top.ports[port];
    if (isSpokenFor(signal) || writtenInputs.some((each) => each.signal === signal)) continue;
    const taps = bitsOfPort(top, top.ports[port]).map((tap) => ({ ...tap, inverted: !activeHigh }));
    const values = taps.map((tap) => annotatedOf(logic, tap));
    const acceptance = `accept ${name};`;
    const guess: Guess = {
      id: `reset ${name}`,
      span: values[0].span,
      kind: 'safety',
      text: `\`${name}\` is a reset that never comes after start-up`,
      otherwise: `\`${name}\` comes in the middle of a run`,
      line: isAssertedAtStart ? values.map(({ text }) => `reset ${text};`).join(' ') : acceptance,
    };
    const manner = isMain
      ? { origin: 'main' as const, isFree: false }
      : { origin: 'side' as const, guess, isFree: !guesses.make(guess, false, acceptance) };
    resets.push(...values.map((value): Reset => ({ ...value, ...manner, isAssertedAtStart })));
    const bits = taps.map((_, bit) => ({ signal, bit, inverted: !activeHigh }));
    inputs.push(...bits);
    if (!isAssertedAtStart) continue;
    asserted.push(...bits);
    levels.push({ port, activeHigh });
    isNeeded ||= needed;
  }
  const { cycles, lingers } =
    levels.length > 0 ? resetTiming(top, holding(top, levels), holding(top, levels, false)) : { cycles: 1, lingers: 0 };
  return { resets, asserted, inputs, lingers, startUp: { cycles, isOptional: !isNeeded } };
}
