// Ports that look like a part of a bus and were not recognised as one. A verdict may then be about another bus than was meant.
import type { Span } from '../../base/source.ts';
import { listed } from '../../base/wording.ts';
import type { Module } from '../../circuit/netlist.ts';
import { isNamedControl, isNamedReset, outermostName } from '../names.ts';
import { protocolNamed, STANDARDS } from '../protocols/table.ts';
import { inferResets } from '../resets/infer.ts';
import type { Bus } from './bus.ts';
import { isPayload, looksLike } from './handshakes.ts';
import type { Recognition } from './recognise.ts';
import { hasRoleName } from './standard.ts';
import type { Terminal } from './terminals.ts';

export interface Stray {
  /** What `accept` names to say that nothing is amiss. */
  readonly name: string;
  readonly span: Span;
  readonly message: string;
  /** Whether a correct design could hardly look like this. The others are worth a word only if a goal fails. */
  readonly isLikely: boolean;
}

const quoted = (terminals: readonly Terminal[]): string =>
  listed(
    terminals.map(({ name }) => `\`${name}\``),
    3,
  );

/** One whose name gives it another job is not worth asking about. */
const mayBeHalf = (terminal: Terminal): boolean =>
  looksLike(terminal) !== 'valid' && !isPayload(terminal) && !isNamedControl(terminal.name);

function loneHalves(spare: readonly Terminal[], buses: readonly Bus[]): Stray[] {
  const uses = (name: string): boolean => buses.some(({ protocol }) => protocol === protocolNamed(name));
  return spare.flatMap((terminal) => {
    const half = looksLike(terminal, uses);
    // One half may be a vector, as with virtual channels.
    const isLanesOfOther = (each: Terminal): boolean => half === 'ready' && looksLike(each) === 'valid';
    const partners = spare.filter(
      (each) =>
        each.isInput !== terminal.isInput && (each.width === terminal.width ? mayBeHalf(each) : isLanesOfOther(each)),
    );
    if (!half || partners.length === 0) return [];
    const message = `\`${terminal.name}\` looks like the ${half} of a handshake, but no ${half === 'valid' ? 'ready' : 'valid'} was found for it, so it has no agent and no goal. If that is ${partners.length > 1 ? 'one of ' : ''}${quoted(partners)}, declare the bus with \`annotate checker\`.`;
    return [
      { name: terminal.name, span: terminal.elements[0].span, message, isLikely: half === 'ready' || terminal.isInput },
    ];
  });
}

function brokenBuses(spare: readonly Terminal[]): Stray[] {
  return STANDARDS.flatMap((protocol) => {
    const steering = Object.keys(protocol.roles).filter((role) =>
      protocol.parts.some(({ needs }) => needs.includes(role)),
    );
    const found = spare.filter((terminal) => steering.some((role) => hasRoleName(terminal, protocol, role)));
    const roles = steering.filter((role) => found.some((terminal) => hasRoleName(terminal, protocol, role)));
    // Those that are named like a valid or a ready have a warning of their own.
    if (
      found.every((terminal) => looksLike(terminal)) ||
      (roles.length < 2 && !protocol.roles.psel && !protocol.roles.htrans)
    )
      return [];
    const message = `${quoted(found)} ${found.length > 1 ? 'look' : 'looks'} like a part of ${protocol.title(() => undefined).replace(/^classic /, '')}, but the rest of that bus was not found, so it has no agent and no goal. Declare it with \`annotate checker\`.`;
    return [{ name: found[0].name, span: found[0].elements[0].span, message, isLikely: true }];
  });
}

/** The roles that change what a plain stream is. */
const SHAPING_ROLES = ['last', 'rvalid'];

function missingSignals({ name, span, protocol, signals }: Bus, lanes: number, { buses, spare }: Recognition): Stray[] {
  const [{ isReceived, side: first }] = signals.values();
  return Object.entries(protocol.roles).flatMap(([role, { matters, side, width }]) => {
    const elsewhere = buses.find((other) => other.protocol === protocol && other.signals.has(role))?.signals.get(role);
    const isNeeded = typeof matters === 'string' && signals.has(matters);
    if (signals.has(role) || !(isNeeded || matters === true || elsewhere)) return [];
    const isInput = isReceived === (side === first);
    const ports = Array.from(signals.values(), ({ text }) => outermostName(text));
    const reversed = spare.find(
      (each) =>
        each.isInput !== isInput && ports.includes(outermostName(each.name)) && hasRoleName(each, protocol, role),
    );
    if (reversed) {
      const message = `\`${name}\` is checked as a bus without \`${role}\`, since \`${reversed.name}\` is an ${isInput ? 'output' : 'input that the design does not drive'}.`;
      return [{ name: `${name}.${role}`, span, message, isLikely: true }];
    }
    const like = isNeeded ? signals.get(matters) : undefined;
    const usual = width ?? (/id$/.test(role) ? like?.width : /len$/.test(role) ? undefined : 1);
    const expected = isNeeded ? usual : (elsewhere?.width ?? usual);
    const fits = (each: Terminal): boolean =>
      !isNamedControl(each.name) &&
      (expected ? each.width === expected * lanes : [4 * lanes, 8 * lanes].includes(each.width));
    const isLikely = isNeeded || (elsewhere !== undefined && (matters === true || SHAPING_ROLES.includes(role)));
    const candidates = spare.filter((each) => each.isInput === isInput && fits(each));
    if (candidates.length === 0) return [];
    const message = `\`${name}\` has no \`${role}\`, and is checked as a bus without one. If that is ${candidates.length > 1 ? 'one of ' : ''}${quoted(candidates)}, declare the bus with \`annotate checker\`.`;
    return [{ name: `${name}.${role}`, span, message, isLikely }];
  });
}

export function straysIn(module: Module, recognition: Recognition): Stray[] {
  const { buses, spare: all } = recognition;
  const resets = inferResets(module).map(({ port }) => module.ports[port]);
  const spare = all.filter(({ port }) => !resets.includes(port) && !isNamedReset(port.name));
  const ports = buses
    .filter(({ name }) => !/\[[1-9]\d*\]$/.test(name))
    .map((bus) => {
      const name = bus.name.replace(/\[0\]$/, '');
      return missingSignals(
        { ...bus, name },
        name === bus.name ? 1 : buses.filter((each) => each.name.startsWith(`${name}[`)).length,
        { ...recognition, spare },
      );
    });
  return [...loneHalves(spare, buses), ...brokenBuses(spare), ...ports.flat()];
}
