// Pairs terminals into handshakes by their names, and finds the payload of each.
import { groupBy } from '../../base/collections.ts';
import type { Module } from '../../circuit/netlist.ts';
import { isDirectionWord, withoutSides } from '../names.ts';
import { type Terminal, wordsOfTerminal } from './terminals.ts';

/** A terminal read as it is, or inverted: `full` is the opposite of a ready. */
export interface Half {
  readonly terminal: Terminal;
  readonly inverted: boolean;
  /** The words of the name around the one that gives its role. */
  readonly stem: readonly string[];
}

export interface PortHandshake {
  readonly name: string;
  /** Its name in the table of protocols. */
  readonly protocol: string;
  readonly valid: Half;
  readonly ready: Half;
  /** The terminals that travel with `valid`, the main payload first. */
  readonly data: readonly Terminal[];
}

interface Family {
  readonly protocol: string;
  /** These match one word, or two joined by `_`. Captured letters belong to the channel's name, as the `aw` of `awvalid`. */
  readonly valid: RegExp;
  readonly ready: RegExp;
  /** The half that is a flag of a FIFO. */
  readonly flag?: 'valid' | 'ready';
  /** Whether a final `n` inverts a half. Elsewhere it may as well mean north. */
  readonly hasActiveLow?: boolean;
  readonly fallbackName?: string;
}

const VALID = /^(\w*?)(?:valid|vld|irdy)$/;
const SHORT_VALID = /^(?:v|val|vld|valid)$/;
const FAMILIES: readonly Family[] = [
  { protocol: 'valid_ready', valid: VALID, ready: /^(\w*?)(?:ready|trdy|(?<!i)rdy)$/ },
  { protocol: 'valid_ready', valid: SHORT_VALID, ready: /^(?:ready_and|ready|rdy)$/ },
  { protocol: 'ready_then', valid: SHORT_VALID, ready: /^ready_then$/ },
  { protocol: 'valid_yumi', valid: SHORT_VALID, ready: /^yumi$/ },
  {
    protocol: 'fifo_write',
    valid: /^(?:push|wr|we|wen|wren|write|winc|enq|wrreq)$/,
    ready: /^(?:w|wr)?full$/,
    flag: 'ready',
    hasActiveLow: true,
    fallbackName: 'push',
  },
  {
    protocol: 'fifo_read',
    valid: /^(?:r|rd)?empty$/,
    ready: /^(?:pop|rd|re|ren|rden|read|rinc|deq|rdreq)$/,
    flag: 'valid',
    hasActiveLow: true,
    fallbackName: 'pop',
  },
  { protocol: 'req_gnt', valid: /^(?:req|reqs|request)$/, ready: /^(?:gnt|gnts|grant)$/, fallbackName: 'req' },
  { protocol: 'valid_ready', valid: /^src_rdy$/, ready: /^dst_rdy$/, hasActiveLow: true },
  {
    protocol: 'credit',
    valid: /^(?:v|val|vld|valid|send)$/,
    ready: /^(?:credits?|crd|crdt)_(?:return|ret|valid|vld|v|back)$|^(?:credits?|crd|crdt|yummy)$/,
  },
];

const MAIN_PAYLOAD_WORD = /(?:data|payload|bits|msg)$|^(?:d|q|din|dout|dat)$/;
const OTHER_PAYLOAD_WORD = /^(?:flit|addr|we|be|strb|sel|dest|id|last|keep|user|atop|sop|eop)$/;

const isPlainWord = (word: string): boolean => !isDirectionWord(word) && word !== 'en';
const withoutDirection = (stem: readonly string[]): string[] => stem.filter(isPlainWord);
const outerStem = ({ outerWords }: Terminal): string[] =>
  outerWords.filter((word, place) => withoutSides([word]).length > 0 || (place === 0 && /^(?:in|out)$/.test(word)));

/** The stem of a terminal that has this role, without the struct around it. */
export function stemAround({ ownWords }: Terminal, role: RegExp): string[] | undefined {
  for (const length of [1, 2]) {
    for (let position = ownWords.length - length; position >= 0; position--) {
      const joined = ownWords.slice(position, position + length).join('_');
      const match = length === 1 || role.source.includes('_') ? role.exec(joined) : null;
      const isCutShort = length === 1 && role.source.includes('_') && role.test(`${joined}_${ownWords[position + 1]}`);
      if (match && !isCutShort) return ownWords.toSpliced(position, length, ...(match[1] ? [match[1]] : []));
    }
  }
  return undefined;
}

function halvesOf(terminals: readonly Terminal[], family: Family, half: 'valid' | 'ready'): Half[] {
  return terminals.flatMap((terminal) => {
    const own = stemAround(terminal, family[half]);
    if (!own || (family.protocol === 'credit' && half === 'valid' && stemAround(terminal, family.ready))) return [];
    const low = family.hasActiveLow ? own.findLastIndex((word) => /^n[io]?$/.test(word)) : -1;
    const isLow = low >= 0 && terminal.ownWords[0] !== 'n';
    const stem = [...outerStem(terminal), ...(isLow ? own.toSpliced(low, 1) : own)];
    return [{ terminal, stem, inverted: (family.flag === half) !== isLow }];
  });
}

/**
 * The half of a handshake that the terminal is named like, if it is plain enough to be missed. A `full` or a `req`
 * alone is common, and counts only in a module that has such a protocol.
 */
export function looksLike(
  terminal: Terminal,
  uses: (protocol: string) => boolean = () => false,
): 'valid' | 'ready' | undefined {
  const hasFifo = FAMILIES.some(({ flag, protocol }) => flag && uses(protocol));
  const used = FAMILIES.filter(({ flag, protocol }) => (flag ? hasFifo : uses(protocol)));
  const telling = FAMILIES.filter(({ flag, protocol }) => !flag && protocol !== 'credit');
  if ([...telling, ...used].some(({ ready }) => stemAround(terminal, ready))) return 'ready';
  return [VALID, SHORT_VALID, ...used.map(({ valid }) => valid)].some((valid) => stemAround(terminal, valid))
    ? 'valid'
    : undefined;
}

/** Whole stems first (`i_valid`, `i_ready`), then without their direction (`valid_i`, `ready_o`), then without their struct. */
function pairUp(terminals: readonly Terminal[], family: Family, taken: Set<Terminal>): [Half, Half][] {
  const pairs: [Half, Half][] = [];
  // The `wr` of `wr_full` only says again which side it is.
  const withoutSide = ({ stem }: Half): string[] =>
    withoutDirection(stem).filter((word) => !family.flag || !(family.valid.test(word) || family.ready.test(word)));
  const member = (half: Half): string[] =>
    half.terminal.outerWords.length > 0
      ? ['.', ...half.stem.slice(outerStem(half.terminal).length)]
      : withoutSide(half);
  const fits = ({ terminal: valid }: Half, { terminal: ready }: Half): boolean =>
    ready.width === valid.width || (family.protocol === 'credit' && ready.width % valid.width === 0);
  for (const simplify of [({ stem }: Half) => stem, ({ stem }: Half) => withoutDirection(stem), withoutSide, member]) {
    const free = terminals.filter((terminal) => !taken.has(terminal));
    const readies = groupBy(halvesOf(free, family, 'ready'), (half) => `${simplify(half)}`);
    for (const valid of halvesOf(free, family, 'valid')) {
      const partners = (readies.get(`${simplify(valid)}`) ?? []).filter(
        (each) => !taken.has(each.terminal) && each.terminal.isInput !== valid.terminal.isInput && fits(valid, each),
      );
      if (partners.length === 0 || (simplify === member && partners.length > 1) || taken.has(valid.terminal)) continue;
      taken.add(valid.terminal).add(partners[0].terminal);
      pairs.push([valid, partners[0]]);
    }
  }
  return pairs;
}

/** Both halves are inputs of a module that only watches. */
function watchedPairs(terminals: readonly Terminal[], taken: Set<Terminal>): [Half, Half][] {
  const free = terminals.filter((terminal) => terminal.isInput && !taken.has(terminal));
  const readies = halvesOf(free, FAMILIES[0], 'ready');
  return halvesOf(free, FAMILIES[0], 'valid').flatMap((valid): [Half, Half][] => {
    const ready = readies.find(
      ({ stem, terminal }) => `${stem}` === `${valid.stem}` && terminal.width === valid.terminal.width,
    );
    if (!ready || withoutDirection(valid.stem).length === 0 || taken.has(ready.terminal)) return [];
    taken.add(valid.terminal).add(ready.terminal);
    return [[valid, ready]];
  });
}

/** How well a terminal's name fits a channel's stem; 0 if not at all. */
function affinity(terminal: Terminal, valid: Half): number {
  const words = wordsOfTerminal(terminal);
  const hasAll = (stem: readonly string[]): boolean =>
    stem.every((part) =>
      words.some(
        (word) => word === part || (/[a-z]/.test(part) && word.length > part.length + 1 && word.startsWith(part)),
      ),
    );
  const own = withoutDirection(valid.stem);
  const together = Number(terminal.port === valid.terminal.port) / 4;
  if (valid.stem.some((word) => word.length > 1) && hasAll(valid.stem))
    return 1 + valid.stem.join('').length + together;
  if (own.length > 0) return hasAll(own) ? 1 + own.join('').length + together : 0;
  // A lone `i` or `o` marks every port of that direction, so only a payload's name ties it to the channel.
  const isNamed = isPayload(terminal) || words.some((word) => OTHER_PAYLOAD_WORD.test(word));
  return isNamed ? 1 + Number(hasAll(valid.stem)) / 2 + together : together;
}

export function isPayload(terminal: Terminal): boolean {
  return wordsOfTerminal(terminal).some((word) => MAIN_PAYLOAD_WORD.test(word));
}

function channelName({ stem: words, terminal }: Half, family: Family): string {
  const stem = words.filter((word) => word !== 't' && word !== 'en');
  const name = withoutDirection(stem).join('_');
  const direction = terminal.isInput ? 'in' : 'out';
  if (name === '') return family.fallbackName ?? direction;
  const whole = /^(?:in|out)$/.test(stem[0]) ? stem.join('_') : name;
  return /^\d/.test(whole) ? `${direction}${whole}` : whole;
}

export function findHandshakes(module: Module, terminals: readonly Terminal[]): PortHandshake[] {
  const taken = new Set<Terminal>();
  const pairs = [
    ...FAMILIES.flatMap((family) =>
      pairUp(terminals, family, taken).map(([valid, ready]) => ({ family, valid, ready })),
    ),
    ...watchedPairs(terminals, taken).map(([valid, ready]) => ({ family: FAMILIES[0], valid, ready })),
  ];
  const owners = groupBy(
    terminals.filter((terminal) => !taken.has(terminal)),
    (terminal) =>
      pairs
        .filter(
          ({ valid }) => valid.terminal.isInput === terminal.isInput && terminal.width % valid.terminal.width === 0,
        )
        .filter(({ valid }) => affinity(terminal, valid) > 0)
        .sort((a, b) => affinity(terminal, b.valid) - affinity(terminal, a.valid))[0],
  );
  // An instance may be a queue, whose goal has its name.
  const names = new Set(module.instances.map(({ name }) => name));
  return pairs.map((pair) => {
    const { family, valid, ready } = pair;
    const preferred = channelName(valid, family);
    const name = names.has(preferred) ? valid.terminal.name.replace(/\W/g, '_') : preferred;
    names.add(name);
    const data = (owners.get(pair) ?? []).toSorted((a, b) => Number(isPayload(b)) - Number(isPayload(a)));
    return { name, protocol: family.protocol, valid, ready, data };
  });
}
