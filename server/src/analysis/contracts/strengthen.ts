import type { Budget } from '../../base/budget.ts';
import { groupBy } from '../../base/collections.ts';
import { type Aig, type Literal, literalOf, not, TRUE } from '../../circuit/aig.ts';
import { atMost, constantWord, equalsConstant, lessThan, subtract, type Word } from '../../circuit/words.ts';
import type { Claim } from './claims.ts';
import type { ContractModel, TrackedPacket } from './contract-model.ts';
import { type Guesses, proveByInduction } from './induction.ts';
import {
  type Column,
  columnsOf,
  congruences,
  type Relation,
  rangeGuesses,
  relationsAmong,
  WIDEST_FLAGS,
  wholeColumn,
} from './relations.ts';
import { Samples } from './samples.ts';
import { plausible } from './survey.ts';

const WIDEST_COUNTER = 24;
const MOST_REGISTERS = 48;
/** Each flag doubles the table of situations. */
const MOST_FLAGS = 6;
const MOST_DATA_LATCHES = 80;
/** With more latches than this on the way of one bit, packets may move through them as through a shift register. */
const MOST_PIPELINE_LATCHES = 4;

/** The latches that the handshakes or the addresses of the memories depend on. */
function controlLatches(model: ContractModel): number[] {
  const { aig, lowering, ports } = model;
  const addresses = lowering.scopes.flatMap((scope) => [
    ...scope.module.memories.flatMap((memory) => memory.writes.flatMap((write) => lowering.bits(scope, write.address))),
    ...scope.module.nodes.flatMap((node) => (node.op === 'read' ? lowering.bits(scope, node.address) : [])),
  ]);
  lowering.complete();
  return aig.cone([ports.ready, ports.valid, ...addresses], 'sequential').filter((node) => aig.isLatch(node));
}

function registersAmong({ lowering }: ContractModel, latches: readonly number[]): Word[] {
  const bits = latches.flatMap((node) => {
    const origin = lowering.origin(node);
    return origin?.kind === 'register' ? [{ ...origin, literal: literalOf(node) }] : [];
  });
  return Array.from(groupBy(bits, ({ scope, signal }) => `${scope.id} ${signal}`).values(), (register) =>
    register.sort((a, b) => a.bit - b.bit).map(({ literal }) => literal),
  )
    .filter((word) => word.length <= WIDEST_COUNTER)
    .slice(0, MOST_REGISTERS);
}

/** Each value of the flags, with each small value of the number and with all greater ones. */
function situations(aig: Aig, flags: Word, number: Word): Literal[] {
  const small = Math.min(flags.length + 1, 2 ** number.length - 1);
  const classes = Array.from({ length: small }, (_, value) => equalsConstant(aig, number, value));
  return Array.from({ length: 2 ** flags.length }, (_, value) => equalsConstant(aig, flags, value)).flatMap((setting) =>
    [...classes, not(aig.any(classes))].map((isInClass) => aig.and(setting, isInClass)),
  );
}

/**
 * Guesses an inductive invariant of a queue whose size does not grow with the depth: how its pointers relate to its
 * count and to the place of the tracked packet, and which register holds that packet in which situation.
 */
export class Strengthening {
  /** For a simulation to fill. */
  readonly samples: readonly Samples[];
  private readonly control: ReadonlySet<number>;
  private readonly registers: readonly Word[];
  private readonly depths: readonly number[];

  constructor(
    private readonly model: ContractModel,
    private readonly packet: TrackedPacket | undefined,
  ) {
    const latches = controlLatches(model);
    const addresses = model.tracked.map(({ address }) => address);
    this.control = new Set(latches);
    this.registers = registersAmong(model, latches);
    this.depths = [
      ...new Set(model.lowering.scopes.flatMap(({ module }) => module.memories.map(({ depth }) => depth))),
    ];
    this.samples = [
      new Samples(model.running, [...this.registers, model.count]),
      ...(packet ? [new Samples(packet.isInside, [...this.registers, packet.ahead, ...addresses])] : []),
    ];
  }

  /** Among them is the negation of each claim's `bad` that could be proved along the way. */
  invariants(claims: readonly Claim[], budget: Budget): Literal[] {
    const { model, registers, packet } = this;
    const { aig, running, count, bound } = model;
    const [samples] = this.samples;
    const columns = registers.flatMap((_, word) => columnsOf(samples, word));
    const relations = relationsAmong(samples, [...columns, this.lastColumn(samples)]);
    const related = new Set(relations.flat().map(({ column }) => column));
    const isFlags = (column: Column): boolean =>
      column.bits.length === 1 || (column.bits.length <= WIDEST_FLAGS && !related.has(column));
    const allFlags = columns.filter(isFlags).flatMap(({ bits }) => bits);
    const flags = allFlags.length <= MOST_FLAGS ? allFlags : [];
    const counters = columns.filter((column) => !isFlags(column)).map(({ bits }) => bits);
    const whileRunning = (guess: Literal): Literal => aig.implies(running, guess);
    const known = this.prove([], budget.share(0.6), [
      [aig.or(running, not(model.holds))],
      [atMost(aig, count, constantWord(bound, count.length))],
      ...relations
        .flatMap((relation) => congruences(aig, samples, relation, this.depths))
        .map((guess) => [whileRunning(guess)]),
      ...rangeGuesses(aig, counters, this.depths).map((guess) => [whileRunning(guess)]),
      situations(aig, flags, count).map((situation) => whileRunning(not(situation))),
      ...claims.filter(({ bit }) => bit === undefined).map(({ bad }) => [not(bad)]),
    ]);
    const aboutData = claims.filter(({ bit }) => bit !== undefined);
    if (!packet || aboutData.length === 0) return known;
    const guesses = [
      ...this.placeGuesses(packet, columns).map((guess) => [guess]),
      ...this.holderGuesses(packet, flags, aboutData),
    ].map((group) => group.map((guess) => aig.implies(packet.isInside, guess)));
    // A mode that is never entered may stand between the input and the memory.
    const idle = aig
      .cone(
        aboutData.map(({ bad }) => bad),
        'sequential',
      )
      .filter((node) => !this.control.has(node) && model.lowering.origin(node)?.kind === 'register')
      .slice(0, MOST_DATA_LATCHES)
      .map((node) => [whileRunning(not(literalOf(node)))]);
    return [...known, ...this.prove(known, budget, [...idle, ...guesses, ...aboutData.map(({ bad }) => [not(bad)])])];
  }

  /** The count or the number of packets ahead, neither of which wraps. */
  private lastColumn(samples: Samples): Column {
    return { ...wholeColumn(samples, this.registers.length), range: 2 };
  }

  /** Where the tracked packet is, from the pointers and its address. */
  private placeGuesses({ ahead }: TrackedPacket, columns: readonly Column[]): Literal[] {
    const { aig, count, tracked } = this.model;
    const samples = this.samples[1];
    const last = this.lastColumn(samples);
    const relations = relationsAmong(samples, [...columns, last]).filter(
      (relation) => relation.at(-1)?.column === last,
    );
    const anchored = tracked.flatMap((_, index): Relation[] => {
      const column = wholeColumn(samples, this.registers.length + 1 + index);
      return relations.flatMap((relation) => [1, -1].map((weight) => [...relation, { column, weight }]));
    });
    return [
      lessThan(aig, ahead, count),
      ...tracked.map(({ memory, address }) => atMost(aig, address, constantWord(memory.depth - 1, address.length))),
      ...[...relations, ...anchored].flatMap((relation) => congruences(aig, samples, relation, this.depths)),
    ];
  }

  /** For each latch on the way to a bit of the head, the situations in which it might hold the tracked packet. */
  private holderGuesses(packet: TrackedPacket, flags: Word, claims: readonly Claim[]): Guesses {
    const { aig, lowering, bound, count } = this.model;
    const cases = situations(aig, flags, packet.ahead);
    const byBit = [...groupBy(claims, ({ bit }) => bit as number)].map(([bit, [{ bad }]]) =>
      aig
        .cone([bad], 'sequential')
        .filter((node) => !this.control.has(node) && ['register', 'memory'].includes(lowering.origin(node)?.kind ?? ''))
        .map((node) => aig.iff(literalOf(node), packet.stored(bit))),
    );
    const mayShift = bound <= MOST_DATA_LATCHES && byBit.some((holders) => holders.length > MOST_PIPELINE_LATCHES);
    const places = (mayShift ? [packet.ahead, subtract(aig, count, packet.ahead)] : []).flatMap((distance) =>
      Array.from({ length: bound + 1 }, (_, place) => equalsConstant(aig, distance, place)),
    );
    const held = (holds: Literal): Literal[] => [...cases, ...places].map((situation) => aig.implies(situation, holds));
    return [cases.map(not), ...byBit.flat().slice(0, MOST_DATA_LATCHES).map(held)];
  }

  private prove(known: readonly Literal[], budget: Budget, guesses: Guesses): Literal[] {
    const kept = plausible(this.model, guesses.flat());
    const groups = guesses.map((group) => group.filter((guess) => guess !== TRUE && kept.delete(guess)));
    return proveByInduction(this.model.system(known), groups, budget);
  }
}
