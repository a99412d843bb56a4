// Ties the beats of an AXI write to its address, whichever of the two comes first.
import type { Wire } from '../logic.ts';
import { Burst, bytesOf, longestLength, type Request, requestOf } from './axi-address.ts';
import type { Handshake } from './channel.ts';
import type { Rulebook } from './rulebook.ts';
import { Slots } from './transactions.ts';

/** The bursts of which only the address, or only the data, has been offered. */
interface Pairing {
  /** How many beats of this burst have been offered before this cycle. */
  readonly beat: Wire;
  /** Whether the address of the burst that the data is in has been offered. */
  readonly isKnown: Wire;
  /** Whether a new address belongs to a burst that has ended, or to the one that the data is in. */
  readonly followsBurst: Wire;
  readonly joinsBurst: Wire;
  /** Whether data has been offered whose address has not. */
  readonly isDataAhead: Wire;
  /** A field of the address of the current burst, and of the oldest burst that has none yet. */
  field(name: string, ofAddress: Wire, ofData?: Wire): { readonly current: Wire; readonly oldest: Wire };
}

function pair(rules: Rulebook, address: Handshake, data: Handshake, depth: number): Pairing {
  const { logic } = rules;
  const slots = new Slots(rules, 'unpaired', depth);
  const beat = rules.state('beat', rules.width('awlen') ?? 1);
  const holdsData = rules.state('holds_data', 1);
  const isEmpty = logic.isZero(slots.count);
  const hasBursts = logic.without(holdsData.value, isEmpty);
  const hasAddresses = logic.not(logic.or(holdsData.value, isEmpty));
  const joinsBurst = logic.and(address.isNew, isEmpty);
  const followsBurst = logic.and(address.isNew, hasBursts);
  const isKnown = logic.or(hasAddresses, joinsBurst);
  const ends = logic.and(data.isNew, rules.flag('wlast'));
  const keepsAddress = logic.and(address.isNew, logic.or(hasAddresses, logic.without(isEmpty, ends)));
  const keepsBurst = logic.without(ends, isKnown);
  slots.move(logic.or(keepsAddress, keepsBurst), logic.or(followsBurst, logic.and(ends, hasAddresses)));
  holdsData.drive(logic.or(keepsBurst, logic.without(holdsData.value, keepsAddress)));
  beat.drive(logic.mux(ends, logic.low, logic.add(beat.value, data.isNew)));
  return {
    beat: beat.value,
    isKnown,
    followsBurst,
    joinsBurst,
    isDataAhead: logic.or(hasBursts, logic.and(isEmpty, logic.nonZero(beat.value))),
    field: (name, ofAddress, ofData = logic.low) => {
      const [oldest] = slots.column(name, logic.mux(keepsBurst, ofData, ofAddress));
      return { oldest, current: logic.mux(hasAddresses, oldest, ofAddress) };
    },
  };
}

/** The byte lanes that the current beat may write. */
function activeLanes(rules: Rulebook, pairing: Pairing, request: Request, laneBits: number): Wire {
  const { logic } = rules;
  const { length, burst } = request;
  const ones = logic.constant(-1, laneBits);
  const wrap = logic.resize(logic.subtract(bytesOf(rules, length, request.size), logic.high), laneBits);
  const moving = logic.mux(
    logic.is(burst, Burst.fixed),
    logic.low,
    logic.mux(logic.is(burst, Burst.wrapping), wrap, ones),
  );
  const current = (name: string, value: Wire): Wire => pairing.field(name, value).current;
  const start = current('offset', logic.resize(request.address, laneBits));
  const size = current('size', request.size);
  const mask = current('moving', moving);
  const within = logic.lowMask(size, laneBits);
  const stepped = logic.add(logic.without(start, within), logic.shiftLeft(pairing.beat, size, laneBits));
  const first = logic.mux(
    logic.isZero(pairing.beat),
    start,
    logic.or(logic.without(start, mask), logic.and(stepped, mask)),
  );
  const isActive = (lane: number): Wire => {
    const own = logic.constant(lane, laneBits);
    return logic.and(logic.atMost(first, own), logic.equal(logic.or(own, within), logic.or(first, within)));
  };
  return logic.concat(Array.from({ length: 2 ** laneBits }, (_, lane) => isActive(lane)));
}

const hasByteLanes = (rules: Rulebook, fullSize: number | undefined): fullSize is number =>
  fullSize !== undefined && fullSize > 0 && rules.width('wstrb') === 2 ** fullSize && rules.has('awaddr');

/** Any strobes fit such a write. */
function fillBus(rules: Rulebook, fullSize: number, when: Wire, which: string): void {
  const { logic, bus } = rules;
  const laneMask = logic.constant(-1, fullSize);
  rules
    .limit(`a write on \`${bus.name}\` ${which} is aligned, and as wide as the bus`)
    .fix('awsize', when, logic.constant(fullSize))
    .check(
      'awaddr',
      when,
      (own) => logic.isZero(logic.and(own, laneMask)),
      (own) => logic.without(own, laneMask),
    );
}

function strobeRules(rules: Rulebook, address: Handshake, data: Handshake, pairing: Pairing): void {
  const { logic } = rules;
  const request = requestOf(rules, 'aw');
  const { fullSize } = request;
  if (!hasByteLanes(rules, fullSize) || !(rules.has('awsize') || rules.isAgent('manager'))) return;
  const active = activeLanes(rules, pairing, request, fullSize);
  rules.rule('w_strobes', `${rules.name('wstrb')} marks only the bytes that the address and the size select`).check(
    'wstrb',
    logic.and(data.isNew, pairing.isKnown),
    (own) => logic.isZero(logic.without(own, active)),
    (own) => logic.and(own, active),
  );
  if (!rules.isAgent('manager')) return;
  const strobed = rules.state('strobed_early', 1);
  const isBound = logic.and(strobed.value, pairing.isDataAhead);
  strobed.drive(logic.or(isBound, logic.and(logic.without(data.isNew, pairing.isKnown), rules.flag('wstrb'))));
  fillBus(rules, fullSize, logic.and(address.isNew, isBound), 'whose bytes come before its address');
}

/** Without bursts, a narrow or unaligned write waits until all earlier ones are whole, so one register is enough. */
export function singleStrobeRules(rules: Rulebook, address: Handshake, data: Handshake, isInStep: Wire): void {
  const { logic } = rules;
  const { address: place, size, fullSize } = requestOf(rules, 'aw');
  if (!hasByteLanes(rules, fullSize)) return;
  const lanes = 2 ** fullSize;
  const isFirst = logic.and(address.isNew, isInStep, logic.implies(data.valid, data.isNew));
  fillBus(rules, fullSize, logic.without(address.isNew, isFirst), 'that follows its data or half of another write');
  const first = logic.resize(place, fullSize);
  const end = logic.add(logic.resize(logic.or(first, logic.lowMask(size, fullSize)), fullSize + 1), logic.high);
  const outside = logic.or(logic.lowMask(first, lanes), logic.not(logic.lowMask(end, lanes)));
  const kept = rules.state('idle_lanes', lanes);
  const idle = logic.mux(isFirst, outside, kept.value);
  kept.drive(logic.mux(data.transfer, logic.low, idle));
  rules.habit.check(
    'wstrb',
    data.isNew,
    (own) => logic.isZero(logic.and(own, idle)),
    (own) => logic.without(own, idle),
  );
}

/** In AXI3 each beat repeats the ID of its address. Subordinates need not accept interleaved bursts, so there are none. */
function idRules(rules: Rulebook, data: Handshake, pairing: Pairing): void {
  const { logic } = rules;
  if (!rules.has('wid') || !rules.has('awid')) return;
  const id = rules.signal('wid');
  const early = rules.state('early_id', logic.width(id));
  early.drive(logic.mux(data.isNew, id, early.value));
  const hasBegun = logic.nonZero(pairing.beat);
  const { current, oldest } = pairing.field('id', rules.signal('awid'), id);
  rules
    .rule('w_id', `${rules.name('wid')} is the ID of the burst's address`)
    .fix('awid', pairing.followsBurst, oldest)
    .fix('awid', logic.and(pairing.joinsBurst, hasBegun), early.value)
    .fix('wid', logic.and(data.isNew, hasBegun), early.value)
    .fix('wid', logic.and(data.isNew, pairing.isKnown), current);
}

/** For a bus with a burst length. `bound` bursts may be open, and one more may be on offer. */
export function writeDataRules(rules: Rulebook, address: Handshake, data: Handshake, bound: number): void {
  const { logic } = rules;
  const pairing = pair(rules, address, data, bound + 1);
  const { beat, isKnown } = pairing;
  const { current, oldest } = pairing.field('length', rules.signal('awlen'), beat);
  const isEarly = logic.without(data.isNew, isKnown);
  const longest = 2 ** logic.width(beat) - 1;
  rules
    .rule('w_last', `${rules.name('wlast')} marks the beat that ${rules.name('awlen')} makes the last`)
    .fix('awlen', pairing.followsBurst, oldest)
    .check('awlen', pairing.joinsBurst, (own) => logic.atMost(beat, own), beat)
    .fix('wlast', logic.and(data.isNew, isKnown), logic.equal(beat, current))
    .fix('wlast', logic.and(isEarly, logic.is(beat, longest)), logic.high);
  const withinPage = longestLength(requestOf(rules, 'aw').fullSize ?? 0);
  if (withinPage < longest) {
    rules
      .limit(`a write on \`${rules.bus.name}\` whose data comes before its address has at most ${withinPage + 1} beats`)
      .fix('wlast', logic.and(isEarly, logic.is(beat, withinPage)), logic.high);
  }
  strobeRules(rules, address, data, pairing);
  idRules(rules, data, pairing);
}
