// Finds the buses whose standard names their signals: what stands around one of those names stands around the others.
import { groupBy } from '../../base/collections.ts';
import { isDirectionWord, withoutSides } from '../names.ts';
import type { Part, Protocol, Role } from '../protocols/protocol.ts';
import { type Bus, type BusSignal, inLane } from './bus.ts';
import { lanesOf, type Terminal, wordsOfTerminal } from './terminals.ts';

/** The words before and after the name of a role. */
interface Frame {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** Chisel and SpinalHDL put these between a channel and its payload. */
const FILLER_WORD = /^(?:bits|payload)$/;

const plainWords = (terminal: Terminal): string[] =>
  wordsOfTerminal(terminal).filter((word) => !isDirectionWord(word) && !FILLER_WORD.test(word));

/** Ever looser readings of a name. The last one leaves out the struct around it. */
const READINGS: readonly ((terminal: Terminal) => readonly string[])[] = [
  wordsOfTerminal,
  plainWords,
  (terminal) => withoutSides(plainWords(terminal)),
  ({ outerWords, ownWords }) => (outerWords.length > 0 ? ['.', ...ownWords] : []),
];

const namesOf = (role: string, { aliases }: Role): readonly string[] => aliases ?? [role];

/** The name takes whole words, or with `mayBeGlued` a part of one, as in `i_mcyc` and `AWVALIDS0`. */
function frameOf(words: readonly string[], name: string, mayBeGlued: boolean): Frame | undefined {
  for (let first = words.length - 1; first >= 0; first--) {
    const end = [1, 2, 3].map((count) => first + count).find((each) => words.slice(first, each).join('') === name);
    if (end !== undefined) return { before: words.slice(0, first), after: words.slice(end) };
    const at = mayBeGlued ? words[first].lastIndexOf(name) : -1;
    if (at < 0) continue;
    const [head, tail] = [words[first].slice(0, at), words[first].slice(at + name.length)];
    return {
      before: [...words.slice(0, first), head].filter(Boolean),
      after: [tail, ...words.slice(first + 1)].filter(Boolean),
    };
  }
  return undefined;
}

export function hasRoleName(terminal: Terminal, { roles }: Protocol, role: string): boolean {
  return namesOf(role, roles[role]).some((name) => frameOf(wordsOfTerminal(terminal), name, false));
}

class Finder {
  private readonly indices: readonly Map<string, Terminal[]>[];

  constructor(
    private readonly terminals: readonly Terminal[],
    private readonly taken: Set<Terminal>,
  ) {
    this.indices = READINGS.map((read) => groupBy(terminals, (terminal) => read(terminal).join('')));
  }

  /** The terminals of the bus that has `anchor` in this role, by role; empty if no part of the protocol is whole. */
  around(anchor: Terminal, protocol: Protocol, anchorRole: string): Map<string, Terminal> {
    const { roles, parts, mayBeGlued = true } = protocol;
    const frames = READINGS.map((read) =>
      namesOf(anchorRole, roles[anchorRole])
        .map((name) => frameOf(read(anchor), name, mayBeGlued))
        .find(Boolean),
    );
    const found = new Map<string, Terminal>();
    if (!frames[0]) return found;
    const rivals = this.indices[3].get(READINGS[3](anchor).join('')) ?? [];
    if (rivals.filter(({ isInput }) => isInput === anchor.isInput).length > 1) frames[3] = undefined;
    const lookUp = (role: string, isInput: boolean, readings = READINGS.length): void => {
      const candidates = frames
        .slice(0, readings)
        .flatMap((frame, reading) =>
          namesOf(role, roles[role]).flatMap(
            (name) => (frame && this.indices[reading].get([...frame.before, name, ...frame.after].join(''))) ?? [],
          ),
        );
      const used = [...found.values()];
      const match = candidates.find(
        (each) => each.isInput === isInput && !this.taken.has(each) && !used.includes(each),
      );
      if (match) found.set(role, match);
    };
    for (const [role, { side }] of Object.entries(roles)) lookUp(role, anchor.isInput === (side === 'manager'));
    // A monitor has both sides as inputs.
    const answers = Object.keys(roles).filter((role) => roles[role].side === 'subordinate');
    if (anchor.isInput && !answers.some((role) => found.has(role))) for (const role of answers) lookUp(role, true, 1);
    const hasOne = (choices: string): boolean => choices.split('|').some((role) => found.has(role));
    const isWhole = ({ needs, hint }: Part): boolean => needs.every(hasOne) && (!hint || hasOne(hint));
    const whole = parts.filter(isWhole);
    return new Map([...found].filter(([role]) => whole.some((part) => part.roles?.test(role) ?? true)));
  }

  /** Members of a channel's own struct that the protocol does not name, such as `aw.snoop`. */
  extrasOf(found: ReadonlyMap<string, Terminal>, { roles }: Protocol): [Terminal, Role][] {
    const structOf = ({ name }: Terminal): string => name.slice(0, Math.max(0, name.lastIndexOf('.')));
    const structs = groupBy(
      [...found].filter(([, each]) => each.outerWords.length > 0),
      ([, each]) => structOf(each),
    );
    return this.terminals.flatMap((terminal): [Terminal, Role][] => {
      const known = (structs.get(structOf(terminal)) ?? []).map(([role]) => roles[role]);
      const isOneChannel =
        known.length > 0 && known.every(({ channel }) => channel !== undefined && channel === known[0].channel);
      return isOneChannel && !this.taken.has(terminal) ? [[terminal, known[0]]] : [];
    });
  }
}

function nameOf(anchor: Terminal, protocol: Protocol, role: string): string {
  const frame = namesOf(role, protocol.roles[role])
    .map((name) => frameOf(wordsOfTerminal(anchor), name, true))
    .find(Boolean);
  const words = [...(frame?.before ?? []), ...(frame?.after ?? [])];
  const lead = /^(?:in|out)$/.test(words[0]) ? [words[0]] : [];
  const name = [...lead, ...withoutSides(words)].join('_');
  return /^[a-z]/.test(name) ? name : `${protocol.shortName}${name}`;
}

/** How many lanes the signals of known width ask for. */
export function laneCount({ roles }: Protocol, widths: Iterable<readonly [role: string, width: number]>): number {
  const counts = Array.from(widths, ([role, width]) =>
    roles[role]?.marksLanes ? width / (roles[role].width ?? 1) : 1,
  );
  return Math.max(1, ...counts.filter(Number.isInteger));
}

function busesOf(
  name: string,
  protocol: Protocol,
  found: ReadonlyMap<string, Terminal>,
  extras: readonly [Terminal, Role][],
  channelNames: ReadonlyMap<Terminal, string>,
): Bus[] {
  const { roles } = protocol;
  const lanes = laneCount(
    protocol,
    Array.from(found, ([role, { width }]) => [role, width]),
  );
  const isSingle = (role: string): boolean => lanes > 1 && found.get(role)?.width === roles[role].width;
  // Where a decoder gives one `hwrite` to all its lanes, it gives them one address too.
  const isShared = (role: string): boolean =>
    roles[role].width
      ? isSingle(role)
      : [...found.keys()].some((each) => roles[each].side === roles[role].side && isSingle(each));
  return Array.from({ length: lanes }, (_, lane): Bus => {
    const signals = new Map<string, BusSignal>();
    const names = new Map<string, string>();
    for (const [role, terminal] of found) {
      const { side, channel } = roles[role];
      const taps = isShared(role) ? terminal.elements : lanesOf(terminal, lanes)?.[lane];
      if (taps?.length === 1) signals.set(role, { ...taps[0], side, channel });
      const channelName = channelNames.get(terminal);
      if (channelName) names.set(role, inLane(channelName, lane, lanes));
    }
    for (const [terminal, { side, channel }] of extras) {
      for (const tap of lanesOf(terminal, lanes)?.[lane] ?? [])
        signals.set(`+${signals.size}`, { ...tap, side, channel });
    }
    const { span } = [...found.values()][0].elements[0];
    return {
      name: inLane(name, lane, lanes),
      span,
      protocol,
      isDeclared: false,
      signals,
      channelNames: names,
      settings: {},
    };
  });
}

/** Adds the terminals that they are made of to `taken`. `channelNames` has the name of each valid's liveness goal. */
export function standardBuses(
  protocols: readonly Protocol[],
  terminals: readonly Terminal[],
  taken: Set<Terminal>,
  channelNames: ReadonlyMap<Terminal, string>,
  usedNames: Set<string>,
): Bus[] {
  const finder = new Finder(terminals, taken);
  const buses: Bus[] = [];
  for (const protocol of protocols) {
    for (const anchorRole of protocol.parts.map(({ needs }) => needs[0])) {
      for (const anchor of terminals) {
        const found = taken.has(anchor) ? undefined : finder.around(anchor, protocol, anchorRole);
        if (found?.get(anchorRole) !== anchor) continue;
        for (const terminal of found.values()) taken.add(terminal);
        const extras = finder.extrasOf(found, protocol);
        for (const [terminal] of extras) taken.add(terminal);
        const ownChannel = protocol.isStream ? channelNames.get(anchor) : undefined;
        const plain = nameOf(anchor, protocol, anchorRole);
        const choices = [plain, `${plain}_${anchor.isInput ? 'in' : 'out'}`, anchor.name.replace(/\W/g, '_')];
        const name = ownChannel ?? choices.find((each) => !usedNames.has(each)) ?? anchor.name;
        usedNames.add(name);
        buses.push(...busesOf(name, protocol, found, extras, channelNames));
      }
    }
  }
  return buses;
}
