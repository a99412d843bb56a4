import { remember } from '../base/collections.ts';
import type { RelatedPlace } from '../base/diagnostic.ts';
import { Aig, FALSE, type Literal, not, TRUE } from '../circuit/aig.ts';
import type { Design, Handshake as HandshakeAnnotation } from '../circuit/netlist.ts';
import type { Trace, TransitionSystem } from '../circuit/system.ts';
import type { Word } from '../circuit/words.ts';
import { Lowering, type LoweringOptions, qualify, type Scope, type SignalBit } from '../lower/lowering.ts';
import { describeResets, describeSink, describeSource } from './assumptions.ts';
import { tickOfHandshake } from './domains.ts';
import type { Waveform } from './goal.ts';
import { type Environment, environmentOf, withEnvironment } from './inference/environment.ts';
import { InputDrive, type Offer } from './input-drive.ts';
import { nameOfOrigin, unsupportedIn } from './leaves.ts';
import type { Assumed, Handshake, Source } from './network.ts';
import { ghostCount, lowerQueuePorts, type QueuePorts, resetOfSite, widthOfCount } from './queue-ports.ts';
import { type QueueSite, queueSitesOf } from './queue-sites.ts';
import { behavesAsQueue } from './sourceless-queue.ts';
import { recordWaveform, type Shown } from './waveform.ts';

export interface ClosedModelOptions extends Pick<LoweringOptions, 'cut' | 'memory'> {
  /** For the outputs of cut instances. While the model is being made, only `aig`, `lowering` and `inReset` are set. */
  readonly override?: (bit: SignalBit, model: ClosedModel) => Literal | undefined;
  /** For assertions, a reset that was only inferred may come again at any time. The default is `liveness`. */
  readonly purpose?: 'liveness' | 'assertions';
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
  readonly aig: Aig = new Aig();
  readonly lowering: Lowering;
  /** True during the reset that starts the run; never, if there is none. */
  readonly inReset: Literal;
  /** True whenever a reset is asserted. */
  readonly reset: Literal;
  /** Callers may add to these two. */
  readonly constraints: Assumed[] = [];
  readonly fairness: Assumed[] = [];
  readonly sources: readonly Source[];
  readonly sinks: readonly Handshake[];
  /** Handshakes whose clock could not be told among several. No liveness verdict may be given while there is one. */
  readonly unclocked: string[] = [];
  readonly drive: InputDrive;
  private readonly builtIn: string[];
  private readonly queues: Map<QueueSite, ClosedQueue> = new Map();
  private allChannels: readonly Handshake[] | undefined;

  constructor(design: Design, options: ClosedModelOptions = {}) {
    this.design = withEnvironment(design);
    this.environment = environmentOf(this.design);
    const { aig, environment } = this;
    this.drive = new InputDrive(aig, this.design.top);
    this.lowering = new Lowering(this.design, {
      ...options,
      aig,
      override: (bit) => (bit.scope.parent ? options.override?.(bit, this) : this.drive.override(bit)),
    });
    const mayRecur = options.purpose === 'assertions' && environment.inferred === true;
    this.inReset = environment.resets.length > 0 ? startingReset(this.lowering, this.drive, options.longReset) : FALSE;
    const resets = [...environment.resets, ...(environment.inferred ? environment.idleResets : [])].map((value) => {
      const first = environment.resets.includes(value) ? this.inReset : FALSE;
      const level = mayRecur ? aig.or(first, this.drive.choice(`reset ${value.text}`)) : first;
      return { value, level, isLogic: this.drive.drive(value, () => level).length > 0 };
    });
    const offers = environment.sources.map((source) => this.drive.driveSource(source));

    // From here on bits are lowered, so every input must have its driver.
    const { top } = this.lowering;
    this.reset = aig.any(resets.map(({ level }) => level));
    for (const { value, level } of resets.filter((each) => each.isLogic)) {
      const literal = aig.iff(this.lowering.bit(top, value.node), level);
      this.constraints.push({ literal, text: `\`${value.text}\` is true during reset only` });
    }
    this.builtIn = [...describeResets(environment, mayRecur), ...this.lowering.clocking.assumptions];
    this.sources = environment.sources.map((source, index) => this.closeSource(source, offers[index]));
    this.sinks = environment.sinks.map((sink) => this.closeSink(sink));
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

  /** Those of `annotate channel`, in every instance. */
  get channels(): readonly Handshake[] {
    this.allChannels ??= this.lowering.scopes.flatMap((scope) =>
      channelsOf(scope).map((channel) => this.handshake(scope, channel, 'valid').handshake),
    );
    return this.allChannels;
  }

  /** Of an input or latch; undefined for those that a caller made. */
  nameOf(node: number): string | undefined {
    return this.drive.names.get(node) ?? nameOfOrigin(this.lowering.origin(node));
  }

  queue(site: QueueSite): ClosedQueue {
    return remember(this.queues, site, () => {
      const { scope, annotation } = site;
      const reset = site.followsReset ? this.inReset : resetOfSite(this.lowering, site);
      const ports = lowerQueuePorts(this.lowering, scope, annotation, reset);
      if (!ports.isClocked) this.unclocked.push(site.name);
      const count = ghostCount(this.aig, ports, widthOfCount(annotation.upperBound));
      for (const [bit, latch] of count.entries()) this.drive.names.set(latch >> 1, `${site.name}.packets[${bit}]`);
      return { ...ports, site, count, holds: this.aig.any(count) };
    });
  }

  /** Completes the latches behind all the literals asked for so far. */
  system(invariants: readonly Literal[] = []): TransitionSystem {
    this.lowering.complete();
    return { aig: this.aig, constraints: this.constraints.map(({ literal }) => literal), invariants };
  }

  /** A construct that is not modelled, and that the roots or the constraints depend on. */
  unsupportedIn(roots: readonly Literal[]): RelatedPlace | undefined {
    return unsupportedIn(this.lowering, [...roots, ...this.system().constraints]);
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
    const handshakes = [...this.sources, ...this.sinks, ...this.channels].flatMap(
      ({ name, span, valid, ready }): Shown[] => [
        { name: `${name}.valid`, span, role: 'wire', bits: [valid] },
        { name: `${name}.ready`, span, role: 'wire', bits: [ready] },
      ],
    );
    return recordWaveform(this.lowering, trace, [...shown, ...counts, ...handshakes], highlights);
  }

  /** `own` is the half that the design drives, whose registers tell the clock. */
  private handshake(
    scope: Scope,
    lane: HandshakeAnnotation,
    own: 'valid' | 'ready',
  ): { handshake: Handshake; tick: Literal } {
    const { aig, lowering } = this;
    const name = qualify(scope, lane.name);
    const valid = lowering.bit(scope, lane.valid.node);
    const ready = lowering.bit(scope, lane.ready.node);
    const found = tickOfHandshake(lowering, scope, own === 'valid' ? [lane.valid, lane.ready] : [lane.ready]);
    if (found === undefined) this.unclocked.push(name);
    const tick = found ?? TRUE;
    return {
      handshake: { name, span: lane.span, valid: aig.and(valid, not(this.reset)), ready: aig.and(ready, tick) },
      tick,
    };
  }

  private closeSource(lane: HandshakeAnnotation, offer: Offer): Source {
    const { handshake } = this.handshake(this.lowering.top, lane, 'ready');
    const text = describeSource(lane, this.environment);
    this.aig.setNext(offer.pending, this.aig.and(handshake.valid, not(handshake.ready)));
    for (const literal of offer.rules(this.lowering)) if (literal !== TRUE) this.constraints.push({ literal, text });
    this.builtIn.push(text);
    if (lane.fair) this.fairness.push({ literal: handshake.valid, text });
    return { ...handshake, fair: lane.fair };
  }

  private closeSink(lane: HandshakeAnnotation): Handshake {
    const { handshake, tick } = this.handshake(this.lowering.top, lane, 'valid');
    const literal = this.aig.or(this.aig.and(tick, not(handshake.valid)), handshake.ready);
    if (lane.fair) this.fairness.push({ literal, text: describeSink(lane, this.environment) });
    return handshake;
  }
}

export function channelsOf(scope: Scope): HandshakeAnnotation[] {
  return scope.module.annotations.flatMap((each) => (each.kind === 'channel' ? each.channels : []));
}

/** True until every clock has ticked and, if `mayLast`, for as long after that as a choice says. */
export function startingReset(lowering: Lowering, drive: InputDrive, mayLast = false): Literal {
  const { aig } = lowering;
  const required = not(lowering.everyClockHasTicked());
  if (!mayLast) return required;
  const released = drive.latch('reset.released');
  const asserted = aig.or(required, aig.and(not(released), drive.choice('reset.lasts')));
  aig.setNext(released, not(asserted));
  return asserted;
}
