// What an AXI read or write address must be.
import type { Wire } from '../logic.ts';
import type { Rulebook } from './rulebook.ts';

export const Burst = { fixed: 0, incrementing: 1, wrapping: 2 } as const;

const PAGE_BITS = 12;
/** Enough for 256 beats of 128 bytes, and a page beside them. */
const BYTES_WIDTH = 17;
const WIDEST_SIZE = 7;

/** The fields of an address channel, with the defaults of those that the bus lacks. */
export interface Request {
  readonly address: Wire;
  readonly length: Wire;
  readonly size: Wire;
  readonly burst: Wire;
  /** The size of a beat that fills the data bus, if that is known. */
  readonly fullSize: number | undefined;
}

export function requestOf(rules: Rulebook, channel: 'aw' | 'ar'): Request {
  const { logic } = rules;
  const bits = rules.width(channel === 'aw' ? 'wdata' : 'rdata') ?? rules.width('wdata') ?? rules.width('rdata');
  const bytes = (channel === 'aw' && rules.width('wstrb')) || (bits && bits / 8);
  const fullSize = bytes && Number.isInteger(Math.log2(bytes)) && bytes >= 1 ? Math.log2(bytes) : undefined;
  return {
    address: rules.signal(`${channel}addr`),
    length: rules.signal(`${channel}len`),
    size: rules.signal(`${channel}size`, logic.constant(fullSize ?? 0)),
    burst: rules.signal(`${channel}burst`, logic.constant(Burst.incrementing)),
    fullSize,
  };
}

export function bytesOf({ logic }: Rulebook, length: Wire, size: Wire): Wire {
  return logic.shiftLeft(logic.add(logic.resize(length, BYTES_WIDTH), logic.high), size, BYTES_WIDTH);
}

/** The most beats of this size in one page, less one. */
export const longestLength = (size: number): number => 2 ** (PAGE_BITS - size) - 1;

const isAligned = ({ logic }: Rulebook, value: Wire, mask: Wire): Wire => logic.isZero(logic.and(value, mask));
const isWrappable = ({ logic }: Rulebook, length: Wire): Wire => logic.is(length, 1, 3, 7, 15);

function attributeRules(rules: Rulebook, channel: 'aw' | 'ar', valid: Wire): void {
  const { logic } = rules;
  const { address, length, size } = requestOf(rules, channel);
  const role = (field: string): string => channel + field;
  const bytes = bytesOf(rules, length, size);
  const attributes = rules.rule(
    `${channel}_attributes_legal`,
    `the lock and cache bits on ${rules.name(role('valid'))} fit the burst`,
  );
  const mayBeExclusive = logic.and(
    logic.or(logic.isZero(length), isWrappable(rules, length)),
    logic.atMost(bytes, logic.constant(128)),
    isAligned(rules, address, logic.subtract(bytes, logic.high)),
  );
  attributes.check(
    role('lock'),
    valid,
    (own) => logic.and(logic.not(logic.is(own, 3)), logic.implies(logic.is(own, 1), mayBeExclusive)),
    logic.low,
  );
  attributes.check(
    role('cache'),
    valid,
    (own) => logic.or(logic.slice(own, 1), logic.isZero(logic.slice(own, 2, 2))),
    (own) => logic.slice(own, 0, 2),
  );
}

/** Each field is judged by those before it: length, size, burst type, address and lock. */
export function addressRules(rules: Rulebook, channel: 'aw' | 'ar', valid: Wire): void {
  const { logic } = rules;
  const { length, size, burst, fullSize } = requestOf(rules, channel);
  const role = (field: string): string => channel + field;
  const page = logic.constant(2 ** PAGE_BITS);
  const bytes = bytesOf(rules, length, size);
  const beatMask = logic.lowMask(size, PAGE_BITS);
  const isShort = logic.atMost(length, logic.constant(15));
  const isKind = (kind: Wire, wanted: keyof typeof Burst): Wire => logic.is(kind, Burst[wanted]);

  const inPage = rules.rule(
    `${channel}_within_4kb`,
    `no burst on ${rules.name(role('valid'))} crosses a 4 KB boundary`,
  );
  const shaped = rules.rule(
    `${channel}_burst_legal`,
    `the size, type, length and alignment of a burst on ${rules.name(role('valid'))} fit together`,
  );
  if (!rules.has(role('size'))) {
    inPage.check(
      role('len'),
      valid,
      (own) => logic.atMost(own, logic.constant(longestLength(fullSize ?? 0))),
      logic.low,
    );
  }
  shaped.check(
    role('size'),
    valid,
    (own) => logic.atMost(own, logic.constant(fullSize ?? WIDEST_SIZE)),
    logic.constant(fullSize ?? 0),
  );
  inPage.check(role('size'), valid, (own) => logic.atMost(bytesOf(rules, length, own), page), logic.low);
  const isLegalKind = (own: Wire): Wire =>
    logic.or(
      isKind(own, 'incrementing'),
      logic.and(isKind(own, 'fixed'), isShort),
      logic.and(isKind(own, 'wrapping'), isWrappable(rules, length)),
    );
  shaped.check(role('burst'), valid, isLegalKind, logic.constant(Burst.incrementing));
  if (rules.has(role('burst'))) {
    shaped.check(
      role('addr'),
      logic.and(valid, isKind(burst, 'wrapping')),
      (own) => isAligned(rules, own, beatMask),
      (own) => logic.without(own, beatMask),
    );
  }
  if (rules.has(role('len'))) {
    const end = (own: Wire): Wire => logic.add(logic.without(logic.resize(own, PAGE_BITS), beatMask), bytes);
    const atPageStart = (own: Wire): Wire => logic.without(own, logic.constant(-1, PAGE_BITS));
    inPage.check(
      role('addr'),
      logic.and(valid, isKind(burst, 'incrementing')),
      (own) => logic.atMost(end(own), page),
      atPageStart,
    );
  }

  attributeRules(rules, channel, valid);
  if ((rules.width(role('lock')) ?? 0) > 1) {
    rules
      .limit(`\`${rules.bus.name}\` has no locked transactions`)
      .check(role('lock'), valid, (own) => logic.not(logic.is(own, 2)), logic.low);
  }
  const plain = `\`${rules.bus.name}\` has no atomic transactions`;
  rules.limit(plain, 'both sides').fix(role('atop'), valid, logic.low);
  rules.habit.fix(role('atop'), logic.high, logic.low);
}
