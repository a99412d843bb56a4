// The sentences that list what the model itself takes for granted.
import { counted } from '../base/wording.ts';
import type { Handshake } from '../circuit/netlist.ts';
import type { Reset, StartUp } from '../environment/types.ts';

/** A side reset that stays off is a guess, and has a sentence of its own. */
export function describeReset(
  { text, origin, isAssertedAtStart }: Reset,
  { cycles, isOptional }: StartUp,
  recurs: boolean,
): string[] {
  if (!isAssertedAtStart) return [];
  const start = `${isOptional ? 'may be' : 'is'} asserted in the first ${cycles === 1 ? 'cycle' : counted(cycles, 'cycle')}`;
  const later = recurs ? ', and is free after it' : origin === 'side' ? '' : ', and never again';
  return [`reset \`${text}\` ${start}${later}${origin === 'written' ? '' : ' (inferred)'}`];
}

export function describeSource({ name, valid, data, fair }: Handshake): string {
  const held = `holds \`${valid.text}\`${data ? ` and \`${data.text}\`` : ''} until it is accepted`;
  return `source \`${name}\` ${fair ? 'offers infinitely often, and ' : ''}${held}`;
}

export function describeSink({ name, valid, ready }: Handshake): string {
  return `sink \`${name}\` never leaves \`${valid.text}\` waiting for \`${ready.text}\` for ever`;
}
