import { groupBy } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { listed } from '../../base/wording.ts';
import { nameOfBit, qualify, type SignalBit } from '../../lower/lowering.ts';

/** Puts `n2` before `n10`, in every locale. */
export function byName(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(10, '0')));
  return Number(left > right) - Number(left < right);
}

export function quoted(names: readonly string[]): string[] {
  return names.map((name) => `\`${name}\``);
}

export function keyOfSpan({ file, start }: Span): string {
  return `${file}:${start}`;
}

export function nameOfSignal({ scope, signal }: Omit<SignalBit, 'bit'>): string {
  return qualify(scope, scope.module.signals[signal].name);
}

/** `u.b[3:1]`; undefined if the source has no such part-select. */
export function nameOfSlice({ scope, signal }: Omit<SignalBit, 'bit'>, low: number, high: number): string | undefined {
  if (low === high) return nameOfBit({ scope, signal, bit: low });
  const [top, bottom] = [high, low].map((bit) => /^(.*)\[(-?\d+)\]$/.exec(nameOfBit({ scope, signal, bit })));
  return top && top[1] === bottom?.[1] ? `${top[1]}[${top[2]}:${bottom[2]}]` : undefined;
}

/** Splits ascending bits where they leave a gap. */
export function runsOf<Item extends { readonly bit: number }>(bits: readonly Item[]): Item[][] {
  const runs = groupBy(bits.entries(), ([position, { bit }]) => bit - position);
  return [...runs.values()].map((entries) => entries.map(([, item]) => item));
}

/** Ascending bits of one signal, in backticks: its name if that is all of them. */
export function describeBits(bits: readonly SignalBit[]): string {
  const [first] = bits;
  if (bits.length === first.scope.module.signals[first.signal].width) return `\`${nameOfSignal(first)}\``;
  const names = runsOf(bits).flatMap(
    (run) => nameOfSlice(first, run[0].bit, run[run.length - 1].bit) ?? run.map(nameOfBit),
  );
  return listed(quoted(names), 3);
}
