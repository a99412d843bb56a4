import { uniqueBy } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { counted } from '../../base/wording.ts';
import { type Literal, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import { equalsConstant } from '../../circuit/words.ts';
import type { ContractModel, TrackedPacket } from './contract-model.ts';

export type OptionalFact = 'validOnlyWhenHolding' | 'showsOldest' | 'validPersists' | 'readyPersists' | 'exact';

/** How an annotation can be false, and which line of it then is. */
export interface Breach {
  readonly text: string;
  readonly span: Span;
  readonly about: 'handshake' | 'bound' | 'data';
}

/** Something that must never happen. */
export interface Claim {
  readonly bad: Literal;
  /** A claim has one of these two. */
  readonly breach?: Breach;
  readonly fact?: OptionalFact;
  /** For a claim about the packets' order, the bit of the data that it compares. */
  readonly bit?: number;
}

export function controlClaims(model: ContractModel): Claim[] {
  const { aig, bound, count, holds, running, subject } = model;
  const { ready, enter, valid, exit } = model.ports;
  const { annotation } = subject;
  const required = (
    bad: readonly Literal[],
    text: string,
    span: Span,
    about: Breach['about'] = 'handshake',
  ): Claim => ({
    bad: aig.all(bad),
    breach: { text, span, about },
  });
  const optional = (fact: OptionalFact, bad: Literal): Claim => ({ fact, bad: aig.and(running, bad) });
  const lapses = (level: Literal, transfer: Literal): Literal =>
    aig.and(aig.delayed(aig.all([running, level, not(transfer)])), not(level));
  const overflow =
    annotation.upperBound === undefined
      ? `it holds more than ${bound} packets, and the annotation has no upperBound`
      : `it holds ${counted(bound + 1, 'packet')}, but its upperBound is ${bound}`;
  return [
    required(
      [enter, not(ready)],
      `a packet enters while \`${annotation.inputReady.text}\` is false`,
      annotation.inputReady.span,
    ),
    required(
      [exit, not(valid)],
      `a packet leaves while \`${annotation.outputReady.text}\` is false`,
      annotation.outputReady.span,
    ),
    required([running, equalsConstant(aig, count, bound + 1)], overflow, annotation.span, 'bound'),
    required([exit, not(enter), not(holds)], 'a packet leaves that never entered', annotation.outputTransfer.span),
    optional('validOnlyWhenHolding', aig.and(valid, not(holds))),
    optional('validPersists', lapses(valid, exit)),
    optional('readyPersists', lapses(ready, enter)),
    optional('exact', aig.or(aig.xor(valid, holds), aig.xor(ready, model.countBelow(bound)))),
  ];
}

/** Equal for cones that are copies of each other. */
export function shapeOf(model: ContractModel, roots: readonly Literal[]): string {
  const extraction = new Extraction(model.aig);
  const copies = extraction.copyAll(roots);
  const { kinds, lefts, rights } = extraction.aig.toData();
  return [copies, kinds, lefts, rights].join(' ');
}

/** Bits of the data whose logic has one shape are checked once, which makes the width free. */
export function orderClaims(model: ContractModel, packet: TrackedPacket, bits: readonly number[]): Claim[] {
  const { aig, ports, running } = model;
  const { outputData } = model.subject.annotation;
  const all = bits.map((bit) => {
    const isWrong = aig.and(packet.isHeadKnown, packet.mismatch(bit));
    const sent = aig.all([ports.exit, aig.or(model.holds, ports.enter), isWrong]);
    const shown = aig.all([running, ports.valid, aig.or(model.holds, ports.enter), isWrong]);
    return { bit, sent, shown };
  });
  model.lowering.complete();
  const breach: Breach = {
    about: 'data',
    text: `a packet leaves changed or out of order: \`${outputData?.text}\` is not the oldest packet`,
    span: outputData?.span ?? model.subject.annotation.span,
  };
  return uniqueBy(all, ({ sent, shown }) => shapeOf(model, [sent, shown])).flatMap(({ bit, sent, shown }): Claim[] => [
    { bad: sent, breach, bit },
    { bad: shown, fact: 'showsOldest', bit },
  ]);
}
