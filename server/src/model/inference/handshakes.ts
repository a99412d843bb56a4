import { groupBy } from '../../base/collections.ts';
import type { Module, Port } from '../../circuit/netlist.ts';

/** A port read as it is, or inverted: `full` is the opposite of a ready. */
export interface Level {
  readonly port: Port;
  readonly inverted: boolean;
}

export interface PortHandshake {
  readonly name: string;
  /** Whether packets come into the module. */
  readonly inward: boolean;
  readonly valid: Level;
  readonly ready: Level;
  /** The ports that travel with `valid`, the main payload first. */
  readonly data: readonly Port[];
}

interface Family {
  readonly valid: RegExp;
  readonly ready: RegExp;
  readonly inverted?: 'valid' | 'ready';
  readonly fallbackName?: string;
}

/** The captured letters belong to the channel's name, as the `aw` of `awvalid`. */
const FAMILIES: readonly Family[] = [
  { valid: /^(\w*?)(?:valid|vld|irdy)$/, ready: /^(\w*?)(?:ready|trdy|(?<!i)rdy)$/ },
  { valid: /^val$/, ready: /^rdy$/ },
  { valid: /^(?:push|wr|we|wen|wren|write|winc|enq)$/, ready: /^w?full$/, inverted: 'ready', fallbackName: 'push' },
  { valid: /^r?empty$/, ready: /^(?:pop|rd|re|ren|rden|read|rinc|deq)$/, inverted: 'valid', fallbackName: 'pop' },
];
const DIRECTION_WORD = /^(?:i|o|in|out|en)$/;
const PAYLOAD_WORD = /(?:data|payload|bits|msg)$|^(?:d|q|din|dout|dat)$/;

/** `s_axis_tValid0` gives `s`, `axis`, `t`, `valid`, `0`. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)/g, '_');
  return spaced
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);
}

export function isHandshakeName(name: string): boolean {
  return wordsOf(name).some((word) => FAMILIES.some((family) => family.valid.test(word) || family.ready.test(word)));
}

interface Half {
  readonly port: Port;
  /** The words of the name around the one that gives its role. */
  readonly stem: readonly string[];
}

function halvesOf(ports: readonly Port[], role: RegExp): Half[] {
  return ports.flatMap((port) => {
    const words = wordsOf(port.name);
    const position = words.findLastIndex((word) => role.test(word));
    if (position < 0) return [];
    const prefix = role.exec(words[position])?.[1];
    return [{ port, stem: words.toSpliced(position, 1, ...(prefix ? [prefix] : [])) }];
  });
}

const withoutDirection = (stem: readonly string[]): string[] => stem.filter((word) => !DIRECTION_WORD.test(word));

/** Whole stems first (`i_valid`, `i_ready`), then stems without their direction (`valid_i`, `ready_o`). */
function pairUp(module: Module, family: Family, taken: Set<Port>): [Half, Half][] {
  const pairs: [Half, Half][] = [];
  const width = (half: Half): number => module.signals[half.port.signal].width;
  // The `wr` of `wr_full` only says again which side it is.
  const withoutSide = (stem: readonly string[]): string[] =>
    withoutDirection(stem).filter((word) => !family.inverted || !(family.valid.test(word) || family.ready.test(word)));
  for (const simplify of [(stem: readonly string[]) => stem, withoutDirection, withoutSide]) {
    const free = module.ports.filter((port) => port.direction !== 'inout' && !taken.has(port));
    const readies = groupBy(halvesOf(free, family.ready), (half) => `${simplify(half.stem)}`);
    for (const valid of halvesOf(free, family.valid)) {
      const ready = readies
        .get(`${simplify(valid.stem)}`)
        ?.find(
          (each) =>
            !taken.has(each.port) && each.port.direction !== valid.port.direction && width(each) === width(valid),
        );
      if (!ready || taken.has(valid.port)) continue;
      taken.add(valid.port).add(ready.port);
      pairs.push([valid, ready]);
    }
  }
  return pairs;
}

/** How well a port's name fits a channel's stem; 0 if not at all. */
function affinity(port: Port, valid: Half): number {
  const words = wordsOf(port.name);
  const hasAll = (stem: readonly string[]): boolean =>
    stem.every((part) =>
      words.some(
        (word) => word === part || (/[a-z]/.test(part) && word.length > part.length + 1 && word.startsWith(part)),
      ),
    );
  const own = withoutDirection(valid.stem);
  if (valid.stem.some((word) => word.length > 1) && hasAll(valid.stem)) return 1 + valid.stem.join('').length;
  if (own.length > 0) return hasAll(own) ? 1 + own.join('').length : 0;
  // A lone `i` or `o` marks every port of that direction, so only a payload's name ties it to the channel.
  return words.some((word) => PAYLOAD_WORD.test(word)) ? 1 + Number(hasAll(valid.stem)) / 2 : 0;
}

export function isPayload(port: Port): boolean {
  return wordsOf(port.name).some((word) => PAYLOAD_WORD.test(word));
}

function channelName(valid: Half, family: Family, inward: boolean): string {
  const stem = valid.stem.filter((word) => word !== 't' && word !== 'en');
  const name = withoutDirection(stem).join('_');
  if (name === '') return family.fallbackName ?? (inward ? 'in' : 'out');
  const whole = /^(?:in|out)$/.test(stem[0]) ? stem.join('_') : name;
  return /^\d/.test(whole) ? `${inward ? 'in' : 'out'}${whole}` : whole;
}

/** The valid/ready pairs among a module's ports, by their names. `excluded` ports, such as clocks, are never data. */
export function findHandshakes(module: Module, excluded: ReadonlySet<Port>): PortHandshake[] {
  const taken = new Set(excluded);
  const pairs = FAMILIES.flatMap((family) =>
    pairUp(module, family, taken).map(([valid, ready]) => ({ family, valid, ready })),
  );
  const lanesOf = (port: Port): number => module.signals[port.signal].width;
  const owners = groupBy(
    module.ports.filter((port) => !taken.has(port)),
    (port) =>
      pairs
        .filter(({ valid }) => valid.port.direction === port.direction && lanesOf(port) % lanesOf(valid.port) === 0)
        .filter(({ valid }) => affinity(port, valid) > 0)
        .sort((a, b) => affinity(port, b.valid) - affinity(port, a.valid))[0],
  );
  // An instance may be a queue, whose goal has its name.
  const names = new Set(module.instances.map(({ name }) => name));
  return pairs.map((pair) => {
    const { family, valid, ready } = pair;
    const inward = valid.port.direction === 'input';
    const preferred = channelName(valid, family, inward);
    const name = names.has(preferred) ? valid.port.name.replace(/\W/g, '_') : preferred;
    names.add(name);
    return {
      name,
      inward,
      valid: { port: valid.port, inverted: family.inverted === 'valid' },
      ready: { port: ready.port, inverted: family.inverted === 'ready' },
      data: (owners.get(pair) ?? []).toSorted((a, b) => Number(isPayload(b)) - Number(isPayload(a))),
    };
  });
}
