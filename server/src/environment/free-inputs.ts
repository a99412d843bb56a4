// The inputs of a top that nothing constrains, and the level at which each is likely to leave the design in peace.
import type { Design } from '../circuit/netlist.ts';
import { clockingOf } from '../lower/lowering.ts';
import type { Tap } from './buses/bus.ts';
import { terminalsOf } from './buses/terminals.ts';
import { environmentOf, openTop, withEnvironment } from './close.ts';
import { calmLevelByName } from './names.ts';
import { inputsOfTap, resolveInput } from './probe.ts';
import { judge } from './resets/infer.ts';
import { feedKey } from './types.ts';

export interface FreeInput {
  readonly tap: Tap;
  /** By `feedKey`. */
  readonly keys: readonly string[];
}

export function calmLevel(design: Design, { text, width, source }: Tap): bigint | undefined {
  const top = openTop(design);
  const named = calmLevelByName(text);
  if (named !== undefined) return named ? (1n << BigInt(width)) - 1n : 0n;
  const port = top.ports.findIndex(
    ({ signal }) => 'signal' in source && signal === source.signal && top.signals[signal].width === 1,
  );
  // Whatever its name, an input that clears most registers acts as a flush.
  const effect = port < 0 ? undefined : judge(top, port);
  return effect && effect.share > 0.5 && effect.all > 1 ? BigInt(!effect.activeHigh) : undefined;
}

export function freeInputsOf(design: Design, isRelevant: (key: string) => boolean): FreeInput[] {
  const top = openTop(design);
  const { feeds, resets, clocks, sources, sinks } = environmentOf(design);
  const closed = withEnvironment(design).top;
  const written = [...sources, ...sinks].flatMap(({ bus, valid, ready, data }) =>
    bus ? [] : [valid, ready, data ?? []].flat(),
  );
  const spoken = [
    ...[...resets, ...clocks, ...written].flatMap((value) => resolveInput(closed, value)),
    ...clockingOf(closed).roots.map(({ input }) => input),
  ];
  const taken = new Set(spoken.flatMap((input) => (input ? feedKey(input.signal, input.bit) : [])));
  return terminalsOf(top).flatMap(({ isInput, elements }) =>
    (isInput ? elements : []).flatMap((tap) => {
      const keys = inputsOfTap(top, tap).flatMap((input) => (input ? feedKey(input.signal, input.bit) : []));
      const isFree = keys.every((key) => !feeds.has(key) && !taken.has(key)) && keys.some(isRelevant);
      return isFree ? [{ tap, keys }] : [];
    }),
  );
}
