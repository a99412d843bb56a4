import { remember } from '../base/collections.ts';
import type { RelatedPlace } from '../base/diagnostic.ts';
import { Aig, FALSE, type Literal, nodeOf, not, TRUE } from '../circuit/aig.ts';
import type { Annotated, Clock, Design, Handshake as HandshakeAnnotation } from '../circuit/netlist.ts';
import type { Hints, Trace, TransitionSystem } from '../circuit/system.ts';
import type { Word } from '../circuit/words.ts';
import { environmentOf, withEnvironment } from '../environment/close.ts';
import {
  type Condition,
  type Environment,
  feedKey,
  hasStartUpReset,
  type Lane,
  type Reset,
} from '../environment/types.ts';
import { Lowering, type LoweringOptions, qualify, type Scope, type SignalBit } from '../lower/lowering.ts';
import { describeReset, describeSink, describeSource } from './assumptions.ts';
import { tickOfHandshake } from './domains.ts';
import type { Waveform } from './goal.ts';
import { InputDrive, type Offer } from './input-drive.ts';
import { nameOfOrigin, unsupportedIn, wordsAmong } from './leaves.ts';
import type { Assumed, Handshake, Source } from './network.ts';
import { ghostCount, lowerQueuePorts, type QueuePorts, resetOfSite, widthOfCount } from './queue-ports.ts';
import { type QueueSite, queueSitesOf } from './queue-sites.ts';
import { behavesAsQueue } from './sourceless-queue.ts';
import { startUp } from './start-up.ts';
import { recordWaveform, type Shown } from './waveform.ts';

export type Purpose = 'liveness' | 'assertions' | 'rules';

export interface ClosedModelOptions extends Pick<LoweringOptions, 'cut' | 'memory'> {
  /** For the outputs of cut instances. While the model is being made, only `aig`, `lowering` and `inReset` are set. */
  readonly override?: (bit: SignalBit, model: ClosedModel) => Literal | undefined;
  /**
   * For `assertions`, a reset that was only inferred may come again at any time. For the `rules` of buses only the one
   * main reset may, and only if a cycle of it reaches every register. The default is `liveness`.
   */
  readonly purpose?: Purpose;
  /** Lets the first reset last any number of cycles. */
  readonly longReset?: boolean;
}

/** A queue with its real logic, and latches beside it that count its packets. */
export interface ClosedQueue extends QueuePorts {
  readonly site: QueueSite;
  readonly count: Word;
  readonly holds: Literal;
}

/**
 * The top with its environment: the full circuit, on which traces are replayed. Bits are lowered on demand, so ask for
 * all the literals of a question first, and then for `system()`. A handshake's `valid` is false during reset, and its
 * `ready` is false in steps where its clock does not tick.
 */
export class ClosedModel {
  /** The design that was given, with an environment block in its top. */
  readonly design: Design;
  readonly environment: Environment;
  readonly purpose: Purpose;
  readonly aig: Aig = new Aig();
  readonly lowering: Lowering;
  /** True during the reset that starts the run; never, if there is none. */
  readonly inReset: Literal;
  /** True once that reset has lasted as long as it must. */
  readonly hasStarted: Literal;
  /** Where that reset is optional, the latch whose first value says whether the run has one. */
  readonly resetIsWanted: Literal | undefined;
  /** True whenever a reset other than a side reset is asserted. */
  readonly reset: Literal;
  /** The resets that may come again. */
  readonly lateResets: readonly Assumed[];
  /** Callers may add to these two. */
  readonly constraints: Assumed[] = [];
  readonly fairness: Assumed[] = [];
  readonly sources: readonly Source[];
  readonly sinks: readonly Handshake[];
  /** Handshakes whose clock could not be told among several. No liveness verdict may be given while there is one. */
  readonly unclocked: string[];
  readonly drive: InputDrive;
  private readonly builtIn: string[];
  private readonly queues: Map<QueueSite, ClosedQueue> = new Map();
  private words: (Pick<Hints, 'words' | 'registers'> & { readonly leaves: number }) | undefined;
  private allChannels: readonly Handshake[] | undefined;

  constructor(design: Design, options: ClosedModelOptions = {}) {
    this.design = withEnvironment(design);
    this.environment = environmentOf(this.design);
    this.purpose = options.purpose ?? 'liveness';
    const { aig, environment } = this;
    this.drive = new InputDrive(aig, this.design.top);
    this.unclocked = [...environment.unclocked];
    this.lowering = new Lowering(this.design, {
      ...options,
      aig,
      feed: ({ signal, bit }) => environment.feeds.get(feedKey(signal, bit)),
      override: (bit) => (bit.scope.parent ? options.override?.(bit, this) : this.drive.override(bit)),
    });
    const starting = hasStartUpReset(environment)
      ? startUp(this.lowering, this.drive, environment.startUp, options.longReset)
      : undefined;
    this.inReset = starting?.inReset ?? FALSE;
    this.hasStarted = starting?.hasTakenEffect ?? TRUE;
    this.resetIsWanted = starting?.isWanted;
    const resets = environment.resets.map((reset) => {
      const recurs = mayRecur(environment, reset, this.purpose);
      const free = recurs || !reset.isAssertedAtStart ? this.drive.choice(`reset ${reset.text}`) : FALSE;
      const level = aig.mux(this.inReset, reset.isAssertedAtStart ? TRUE : free, recurs ? free : FALSE);
      return { reset, recurs, level, isLogic: this.drive.drive(reset, () => level).length > 0 };
    });
    this.lateResets = resets.flatMap(({ reset, recurs, level }) =>
      recurs ? { literal: level, text: reset.text } : [],
    );
    const offers = environment.sources.map((source) => (source.bus ? undefined : this.drive.driveSource(source)));

    // From here on bits are lowered, so every input must have its driver.
    const { top } = this.lowering;
    this.reset = aig.any([
      this.inReset,
      ...resets.flatMap(({ reset, level }) => (reset.origin === 'side' ? [] : level)),
    ]);
    for (const { reset, level } of resets.filter((each) => each.isLogic)) {
      const literal = aig.iff(this.lowering.bit(top, reset.node), level);
      this.constraints.push({ literal, text: `\`${reset.text}\` is true during reset only` });
    }
    const freed = new Set(
      resets.flatMap(({ reset, recurs }) => (recurs && reset.guess ? `${reset.guess.text} (inferred)` : [])),
    );
    this.builtIn = [
      ...resets.flatMap(({ reset, recurs }) => describeReset(reset, environment.startUp, recurs)),
      ...environment.statements.filter((text) => !freed.has(text)),
      ...this.lowering.clocking.assumptions,
    ];
    this.sources = environment.sources.map((source, index) => this.closeSource(source, offers[index]));
    this.sinks = environment.sinks.map((sink) => this.closeSink(sink));
    this.addAgentConditions();
    for (const { node, text } of environment.assume) {
      this.constraints.push({ literal: this.lowering.bit(top, node), text: `\`${text}\` holds in every cycle` });
    }
    for (const { node, text } of environment.fair) {
      this.fairness.push({ literal: this.lowering.bit(top, node), text: `\`${text}\` holds infinitely often` });
    }
    for (const site of this.design.modules.some((module) => module.origin === 'annotated') ? this.queueSites : []) {
      const isFree = site.scope.module.origin === 'annotated' && !options.cut?.(site.scope);
      if (isFree) this.constraints.push(behavesAsQueue(this, site));
    }
    for (const literal of this.lowering.clockFairness())
      this.fairness.push({ literal, text: 'every clock keeps ticking' });
  }

  /** Every sentence that a verdict on this model rests on. */
  get assumptions(): string[] {
    return [...new Set([...this.safetyAssumptions, ...this.fairness.map(({ text }) => text)])];
  }

  /** All but those that only state a fairness condition. */
  get safetyAssumptions(): string[] {
    return [...new Set([...this.builtIn, ...this.constraints.map(({ text }) => text)])];
  }

  get queueSites(): readonly QueueSite[] {
    return queueSitesOf(this.design);
  }

  /** Those of `annotate channel` in every instance, and then the duties of the buses. */
  get channels(): readonly Handshake[] {
    const { top, scopes } = this.lowering;
    this.allChannels ??= [
      ...scopes.flatMap((scope) => channelsOf(scope).map((channel) => this.closeChannel(scope, channel))),
      ...this.environment.duties.map((duty) => this.handshake(top, duty, 'valid').handshake),
    ];
    return this.allChannels;
  }

  /** Of an input or latch; undefined for those that a caller made. */
  nameOf(node: number): string | undefined {
    return this.drive.names.get(node) ?? nameOfOrigin(this.lowering.origin(node));
  }

  /** Whether the input is a choice of the environment that only makes payload. */
  isDataChoice(node: number): boolean {
    const origin = this.lowering.origin(node);
    const isOfAgent =
      origin?.kind === 'choice' && !origin.scope.parent && this.environment.dataChoices.has(origin.node);
    return isOfAgent || this.drive.dataChoices.has(node);
  }

  queue(site: QueueSite): ClosedQueue {
    return remember(this.queues, site, () => {
      const { scope, annotation } = site;
      const reset = site.followsReset ? this.inReset : resetOfSite(this.lowering, site);
      const ports = lowerQueuePorts(this.lowering, scope, annotation, reset);
      if (!ports.isClocked) this.unclocked.push(site.name);
      const count = ghostCount(this.aig, ports, widthOfCount(annotation.upperBound), !site.followsReset);
      for (const [bit, latch] of count.entries()) this.drive.names.set(latch >> 1, `${site.name}.packets[${bit}]`);
      // A reset of its own may not empty it, and the count is then too low.
      const shown = site.followsReset ? FALSE : this.aig.all([ports.valid, not(reset), not(this.inReset)]);
      return { ...ports, site, count, holds: this.aig.any([shown, ...count]) };
    });
  }

  /** Completes the latches behind all the literals asked for so far. */
  system(invariants: readonly Literal[] = []): TransitionSystem {
    const { aig, lowering } = this;
    const fields = this.environment.fields.map((node) => lowering.bits(lowering.top, node));
    lowering.complete();
    const constraints = this.constraints.map(({ literal }) => literal);
    const leaves = aig.inputs.length + aig.latches.length;
    if (this.words?.leaves !== leaves)
      this.words = { leaves, words: wordsAmong(lowering, aig.inputs), registers: wordsAmong(lowering, aig.latches) };
    const levers = this.fairness.flatMap(({ literal, levers = [] }) =>
      levers.map((choice) => ({ condition: literal, choice })),
    );
    const { words, registers } = this.words;
    return { aig, constraints, invariants, hints: { levers, words, registers, fields } };
  }

  /** A construct that is not modelled, and that the roots or the constraints depend on. */
  unsupportedIn(roots: readonly Literal[]): RelatedPlace | undefined {
    return unsupportedIn(this.lowering, [...roots, ...this.system().constraints]);
  }

  /** By `feedKey`, the bits of the top's inputs that the roots depend on and that nothing drives. */
  freeInputsIn(roots: readonly Literal[]): string[] {
    return this.aig.leaves(roots, 'sequential').flatMap((node) => {
      const origin = this.lowering.origin(node);
      return origin?.kind === 'input' ? feedKey(origin.signal, origin.bit) : [];
    });
  }

  /** The sources with no standard whose payload the roots depend on. */
  plainSourcesIn(roots: readonly Literal[]): string[] {
    const cone = new Set(this.aig.cone(roots, 'sequential'));
    const isRead = ({ node }: Annotated): boolean =>
      this.lowering.bits(this.lowering.top, node).some((bit) => nodeOf(bit) !== 0 && cone.has(nodeOf(bit)));
    return this.environment.sources.flatMap(({ name, bus }) => (bus?.isPlain && bus.payload.some(isRead) ? name : []));
  }

  /** The trace with every input, handshake and queue count, and `shown`. Those are the highlights by default. */
  waveform(
    trace: Trace,
    shown: readonly Shown[] = [],
    highlights: readonly string[] = shown.map((each) => each.name),
  ): Waveform {
    const counts = this.queueSites.map(
      (site): Shown => ({ name: site.name, span: site.span, role: 'count', bits: this.queue(site).count }),
    );
    const duties = new Set(this.environment.duties.map(({ name }) => name));
    const handshakes = [...this.sources, ...this.sinks, ...this.channels].flatMap(
      ({ name, span, valid, ready, shown: [offered, taken] = [valid, ready] }): Shown[] => [
        { name: `${name}.${duties.has(name) ? 'waits' : 'valid'}`, span, role: 'wire', bits: [offered] },
        { name: `${name}.${duties.has(name) ? 'done' : 'ready'}`, span, role: 'wire', bits: [taken] },
      ],
    );
    return recordWaveform(this.lowering, trace, [...shown, ...counts, ...handshakes], highlights);
  }

  /** `own` is the half that the design drives, whose registers tell the clock. */
  private handshake(scope: Scope, lane: Lane, own: 'valid' | 'ready'): { handshake: Handshake; tick: Literal } {
    const { aig, lowering } = this;
    const name = qualify(scope, lane.name);
    const valid = lowering.bit(scope, lane.valid.node);
    const ready = lowering.bit(scope, lane.ready.node);
    const found = lane.bus
      ? lowering.tick(scope, lane.bus.clock)
      : tickOfHandshake(lowering, scope, own === 'valid' ? [lane.valid, lane.ready] : [lane.ready]);
    if (found === undefined) this.unclocked.push(name);
    const tick = found ?? TRUE;
    return {
      handshake: { name, span: lane.span, valid: aig.and(valid, not(this.reset)), ready: aig.and(ready, tick) },
      tick,
    };
  }

  /** A valid that is taken back still waits for its transfer. */
  private closeChannel(scope: Scope, lane: HandshakeAnnotation): Handshake {
    const { aig } = this;
    const { handshake, tick } = this.handshake(scope, lane, 'valid');
    const { name, valid, ready } = handshake;
    const transfer = aig.and(valid, ready);
    const owed = this.drive.latch(`${name}.owed`);
    aig.setNext(owed, aig.all([aig.or(owed, aig.and(valid, tick)), not(transfer), not(this.reset)]));
    return { ...handshake, valid: aig.or(valid, owed), ready: transfer, shown: [valid, ready] };
  }

  private tickOf(clock: Clock | undefined): Literal {
    return this.lowering.tick(this.lowering.top, clock) ?? TRUE;
  }

  private addAgentConditions(): void {
    const { aig, lowering, environment } = this;
    const bit = (node: Condition['node']): Literal => lowering.bit(lowering.top, node);
    for (const { node, text, clock } of environment.constraints) {
      this.constraints.push({ literal: aig.implies(this.tickOf(clock), bit(node)), text });
    }
    for (const { node, text, clock, lever } of environment.fairness) {
      const levers = lever && lowering.bits(lowering.top, lever.node).map((each) => each ^ Number(!lever.value));
      this.fairness.push({ literal: aig.and(this.tickOf(clock), bit(node)), text, levers });
    }
    const values = environment.safeguards.flatMap(({ value }) => lowering.bits(lowering.top, value));
    if (!aig.leaves(values).some((node) => lowering.origin(node)?.kind === 'unsettled')) return;
    for (const { node, text } of environment.safeguards) this.constraints.push({ literal: bit(node), text });
  }

  private closeSource(lane: Lane, offer: Offer | undefined): Source {
    const { handshake } = this.handshake(this.lowering.top, lane, 'ready');
    if (!offer) return { ...handshake, fair: lane.fair };
    const text = describeSource(lane);
    this.aig.setNext(offer.pending, this.aig.and(handshake.valid, not(handshake.ready)));
    for (const literal of offer.rules(this.lowering)) if (literal !== TRUE) this.constraints.push({ literal, text });
    this.builtIn.push(text);
    if (lane.fair) this.fairness.push({ literal: handshake.valid, text });
    return { ...handshake, fair: lane.fair };
  }

  private closeSink(lane: Lane): Handshake {
    const { handshake, tick } = this.handshake(this.lowering.top, lane, 'valid');
    const literal = this.aig.or(this.aig.and(tick, not(handshake.valid)), handshake.ready);
    if (lane.fair && !lane.bus) this.fairness.push({ literal, text: describeSink(lane) });
    return handshake;
  }
}

export function channelsOf(scope: Scope): HandshakeAnnotation[] {
  return scope.module.annotations.flatMap((each) => (each.kind === 'channel' ? each.channels : []));
}

export function mayRecur({ resets, startUp: { cycles } }: Environment, reset: Reset, purpose: Purpose): boolean {
  if (reset.origin === 'written') return false;
  if (purpose === 'assertions' || reset.isFree) return true;
  const isOnlyMain = resets.every((each) => each === reset || (each.origin === 'side' && !each.isAssertedAtStart));
  return purpose === 'rules' && reset.origin === 'main' && isOnlyMain && cycles === 1;
}
