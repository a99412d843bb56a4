// Keeps track of the requests that wait for their response.
import type { Pending, Wire } from '../logic.ts';
import type { Detail } from '../types.ts';
import type { Handshake } from './channel.ts';
import type { Rulebook } from './rulebook.ts';

/** How many may be open where a counter is enough, and where each needs a slot. */
const BOUNDS: Readonly<Record<Detail | 'watching', readonly [counted: number, slots: number]>> = {
  exact: [31, 4],
  deep: [300, 20],
  counted: [31, 4],
  few: [3, 3],
  watched: [3, 3],
  watching: [31, 8],
};

/** The most that may be open at once. Where an agent keeps to it, it is listed. */
export function boundOf(rules: Rulebook, what: string, needsSlots: boolean): number {
  const { bus, setting } = rules;
  const usual = BOUNDS[setting.agents.size > 0 ? setting.detail : 'watching'][Number(needsSlots)];
  rules.hasDetail ||= setting.agents.size > 0 && bus.settings.outstanding === undefined;
  const bound = bus.settings.outstanding ?? usual;
  if (setting.agents.size > 0) rules.statements.push(`at most ${bound} ${what} are open on \`${bus.name}\` at once`);
  return bound;
}

/** An agent on either side keeps to the bound. Between two parts of the design it is a goal, past which nothing is followed. */
export function withinBound(rules: Rulebook, request: Handshake, isFull: Wire): void {
  const { logic, bus } = rules;
  const { validRole, readyRole, transfer } = request;
  rules.habit.fix(validRole, isFull, logic.low).fix(readyRole, isFull, logic.low);
  const canRefuse = rules.isAgent('subordinate') && rules.has(readyRole);
  if (rules.isAgent('manager') || (canRefuse && !bus.isDeclared)) return;
  const text = `no more transactions are open on \`${bus.name}\` than \`.outstanding(…)\` allows`;
  const isOver = bus.settings.outstanding === undefined ? logic.and(isFull, request.ready) : isFull;
  rules.rule('within_outstanding', text).fix(validRole, isOver, logic.low);
  if (canRefuse) return;
  const wasOver = rules.state(`${validRole}_overflow`, 1);
  wasOver.drive(logic.or(wasOver.value, logic.and(isFull, transfer)));
  rules.overflows.push(wasOver.value);
}

/** A list in order of age, from which any one entry may leave. Each field is a column. */
export class Slots {
  readonly count: Wire;
  private readonly enters: Pending;
  private readonly leaving: Pending;

  constructor(
    private readonly rules: Rulebook,
    private readonly name: string,
    readonly depth: number,
  ) {
    this.enters = rules.wire(`${name}_enters`, 1);
    this.leaving = rules.wire(`${name}_leaving`, depth);
    this.count = rules.counter(name, depth, this.enters.value, rules.logic.nonZero(this.leaving.value));
  }

  isUsed(place: number): Wire {
    const { logic } = this.rules;
    return logic.less(logic.constant(place), this.count);
  }

  /** `leaving` has one bit for each place, of which at most one is 1. */
  move(enters: Wire, leaving: Wire): void {
    this.enters.drive(enters);
    this.leaving.drive(leaving);
  }

  /** Places that are not used hold 0. */
  column(field: string, entering: Wire, edit: (stored: Wire, place: number) => Wire = (stored) => stored): Wire[] {
    const { rules, depth } = this;
    const { logic } = rules;
    const slots = Array.from({ length: depth }, (_, place) =>
      rules.state(`${this.name}_${field}${place}`, logic.width(entering)),
    );
    const edited = slots.map(({ value }, place) => edit(value, place));
    const leaves = logic.nonZero(this.leaving.value);
    for (const [place, slot] of slots.entries()) {
      const movesUp = logic.nonZero(logic.slice(this.leaving.value, 0, place + 1));
      const isEnd = logic.mux(leaves, logic.is(this.count, place + 1), logic.is(this.count, place));
      const kept = logic.mux(movesUp, edited[place + 1] ?? logic.low, edited[place]);
      slot.drive(logic.mux(logic.and(this.enters.value, isEnd), entering, kept));
    }
    return slots.map(({ value }) => value);
  }
}

export interface Tracked {
  /** `reads` or `writes`. */
  readonly name: string;
  readonly bound: number;
  readonly opens: Wire;
  readonly closes: Wire;
  /** Of the request and of the response, where the bus has both. */
  readonly ids?: readonly [request: Wire, response: Wire];
  /** How many of the oldest may be answered; all by default. */
  readonly answerable?: Wire;
}

export interface Transactions {
  readonly count: Wire;
  /** Whether a response may have this ID. */
  isOpen(id: Wire): Wire;
  /** One that it may have, whenever there is any. */
  readonly someId: Wire;
  /** That the followed transaction is answered in the end says so of all: it is the oldest, or has the watched ID. */
  readonly isFollowing: Wire;
  readonly followedId: Wire;
  /** A field of the transaction that the response belongs to; absent if they are only counted. */
  field?(name: string, entering: Wire, edit?: (stored: Wire, isAnswered: Wire) => Wire): Wire;
  /** Whether the response belongs to a transaction whose fields are kept. */
  readonly isRemembered?: Wire;
  /** An ID that an agent may well choose. */
  readonly likelyId?: Wire;
}

/** The cost does not grow with the bound, nor much with the width of the IDs. */
export function countTransactions(rules: Rulebook, { name, bound, opens, closes, ids }: Tracked): Transactions {
  const { logic } = rules;
  const count = rules.counter(name, bound, opens, closes);
  const isAny = logic.nonZero(count);
  if (!ids) return { count, isOpen: () => isAny, someId: logic.low, isFollowing: isAny, followedId: logic.low };
  const watched = rules.setting.watchedId(logic.width(ids[1]));
  const [asked, answered] = ids.map((id) => logic.equal(id, watched));
  const own = rules.counter(`${name}_watched`, bound, logic.and(opens, asked), logic.and(closes, answered));
  const isFollowing = logic.nonZero(own);
  return {
    count,
    isOpen: (id) => logic.mux(logic.equal(id, watched), isFollowing, logic.less(own, count)),
    someId: logic.mux(isFollowing, watched, logic.not(watched)),
    isFollowing,
    followedId: watched,
  };
}

/** Responses come in order within an ID, and in any order between IDs. */
export function listTransactions(
  rules: Rulebook,
  { name, bound, opens, closes, ids, answerable }: Tracked,
): Transactions {
  const { logic } = rules;
  const slots = new Slots(rules, name, bound);
  const places = Array.from({ length: bound }, (_, place) => place);
  const stored = ids ? slots.column('id', ids[0]) : places.map(() => logic.low);
  const holds = (id: Wire): Wire[] =>
    places.map((place) => logic.and(slots.isUsed(place), logic.equal(stored[place], id)));
  const matches = holds(ids?.[1] ?? logic.low);
  const answered = matches.map((match, place) => logic.without(match, logic.or(...matches.slice(0, place))));
  // A response in the cycle of its request breaks a rule, but it has answered.
  slots.move(
    logic.without(opens, logic.without(closes, slots.isUsed(0))),
    logic.concat(answered.map((each) => logic.and(each, closes))),
  );
  const isReady = (place: number): Wire => (answerable ? logic.less(logic.constant(place), answerable) : logic.high);
  const select = (chosen: readonly Wire[], column: readonly Wire[]): Wire =>
    column.reduceRight((rest, each, place) => logic.mux(chosen[place], each, rest), logic.low);
  const pick = rules.choice(`${name}_pick`, Math.max(1, (bound - 1).toString(2).length));
  return {
    count: slots.count,
    isOpen: (id) => logic.or(...holds(id).map((each, place) => logic.and(each, isReady(place)))),
    someId: stored[0],
    isFollowing: slots.isUsed(0),
    followedId: stored[0],
    field: (field, entering, edit) =>
      select(answered, slots.column(field, entering, edit && ((each, place) => edit(each, answered[place])))),
    likelyId: select(
      places.map((place) => logic.is(pick, place)),
      stored,
    ),
  };
}

/** Like a list, which tells only the watched ID from the others, and keeps the fields of that one. */
export function watchTransactions(rules: Rulebook, tracked: Tracked): Transactions {
  const { logic } = rules;
  if (!tracked.ids) return listTransactions(rules, tracked);
  const watched = rules.setting.watchedId(logic.width(tracked.ids[1]));
  const [asked, answered] = tracked.ids.map((id) => logic.equal(id, watched));
  const list = listTransactions(rules, { ...tracked, ids: [asked, answered] });
  const idOf = (isWatched: Wire): Wire => logic.mux(isWatched, watched, logic.not(watched));
  return {
    count: list.count,
    isOpen: (id) => list.isOpen(logic.equal(id, watched)),
    someId: idOf(list.someId),
    isFollowing: list.isOpen(logic.high),
    followedId: watched,
    field: (name, entering, edit) =>
      list.field?.(
        name,
        logic.mux(asked, entering, logic.low),
        edit && ((stored, isAnswered) => edit(stored, logic.and(isAnswered, answered))),
      ) ?? entering,
    isRemembered: answered,
  };
}
