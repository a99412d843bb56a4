import { createHash } from 'node:crypto';
import type { Budget } from '../../base/budget.ts';
import type { Span } from '../../base/source.ts';
import { dependsOnUnmodelled } from '../../base/wording.ts';
import { FALSE, type Literal, not } from '../../circuit/aig.ts';
import type { Annotated } from '../../circuit/netlist.ts';
import { traceFault } from '../../circuit/simulator.ts';
import type { Answer, Trace } from '../../circuit/system.ts';
import { decideAll } from '../../engines/decide.ts';
import type { Waveform } from '../../model/goal.ts';
import { unsupportedIn } from '../../model/leaves.ts';
import { exactFacts, type QueueFacts } from '../../model/queue-facts.ts';
import { recordWaveform, type Shown } from '../../model/waveform.ts';
import { type Breach, type Claim, controlClaims, type OptionalFact, orderClaims, shapeOf } from './claims.ts';
import { ContractModel, type ContractSubject } from './contract-model.ts';
import { Settling } from './settling.ts';
import { Strengthening } from './strengthen.ts';
import { type Survey, survey } from './survey.ts';

/** The most bits of memory that are built to check every bit of the data. */
const LARGEST_WHOLE_MEMORY = 1 << 15;

const MOST_SHAPES = 1000;
const SECONDS_TO_SHORTEN = 0.5;

export type Contract =
  | { readonly verdict: 'proved'; readonly engine: string; readonly facts: QueueFacts }
  | {
      readonly verdict: 'refuted';
      readonly engine: string;
      readonly reason: string;
      /** The line of the annotation that is false. */
      readonly span: Span;
      readonly waveform: Waveform;
      readonly about: Breach['about'];
    }
  /** `facts` are those that nothing has contradicted, and are absent where not even they may be assumed. */
  | { readonly verdict: 'unknown'; readonly reason: string; readonly facts?: QueueFacts };

/** The abstraction of the memory failed on these bits of the data, or on the control logic if there are none. */
interface TooAbstract {
  readonly verdict: 'too abstract';
  readonly bits: readonly number[];
  readonly facts: QueueFacts;
}

/** Proved contracts by a hash of all the logic that they speak of. Queues that differ only in width share one. */
export type ProvedShapes = Map<string, Contract>;

class ContractCheck {
  private readonly model: ContractModel;
  private readonly claims: readonly Claim[];
  private readonly strengthening: Strengthening;
  private readonly answers: Map<Claim, Answer> = new Map();

  constructor(subject: ContractSubject, memories: 'one word' | 'whole', bits: readonly number[]) {
    const model = new ContractModel(subject, memories);
    const packet = bits.length > 0 ? model.trackPacket(bits) : undefined;
    this.model = model;
    this.claims = [...controlClaims(model), ...(packet ? orderClaims(model, packet, bits) : [])];
    this.strengthening = new Strengthening(model, packet);
  }

  async run(budget: Budget, shapes: ProvedShapes): Promise<Contract | TooAbstract> {
    const { model, claims } = this;
    model.system();
    const unsupported = unsupportedIn(model.lowering, [
      model.ports.ready,
      model.ports.valid,
      ...claims.map(({ bad }) => bad),
    ]);
    if (unsupported) return { verdict: 'unknown', reason: dependsOnUnmodelled(unsupported.message) };
    if (!model.ports.isClocked)
      return { verdict: 'unknown', reason: 'the clock of one of its sides could not be told' };

    const { ready, enter, valid, exit } = model.ports;
    const roots = [ready, enter, valid, exit, model.running, ...model.count, ...claims.map(({ bad }) => bad)];
    const whole = [model.bound, claims.length, shapeOf(model, [...roots, ...model.lowering.clockFairness()])];
    const shape = createHash('sha256').update(whole.join(' ')).digest('base64');
    const allowed = budget.secondsLeft;
    const contract = shapes.get(shape) ?? (await this.decide(budget));
    if (shapes.size >= MOST_SHAPES) shapes.clear();
    if (contract.verdict === 'proved' && budget.secondsLeft > allowed / 2) shapes.set(shape, contract);
    return contract;
  }

  private async decide(budget: Budget): Promise<Contract | TooAbstract> {
    const { model, claims, answers, strengthening } = this;
    const seen = survey(model, claims, strengthening.samples, 2 * model.bound + 64, budget.share(0.25));
    for (const [claim, trace] of seen.broken) {
      const isReplayed = traceFault(model.system(), { kind: 'safety', bad: claim.bad }, trace) === undefined;
      if (isReplayed) answers.set(claim, { status: 'fails', engine: 'simulation', trace });
    }
    const early = this.failure(seen);
    if (early) return early.verdict === 'refuted' ? this.shortened(seen, budget) : early;

    const helpers = strengthening.invariants(
      claims.filter((claim) => !answers.has(claim)),
      budget.share(0.5),
    );
    for (const claim of claims.filter(({ bad }) => bad === FALSE || helpers.includes(not(bad)))) {
      answers.set(claim, { status: 'holds', engine: 'induction' });
    }
    const open = claims.filter((claim) => !answers.has(claim));
    const questions = open.map(({ bad }) => ({ kind: 'safety', bad }) as const);
    const found = await decideAll(model.system(helpers), questions, budget.share(0.7));
    for (const [index, claim] of open.entries()) answers.set(claim, found[index]);
    return this.failure(seen) ?? this.conclude(seen, [...helpers, ...this.provedControl()], budget);
  }

  /** Simulation finds long traces, and bounded search the shortest. */
  private async shortened(seen: Survey, budget: Budget): Promise<Contract | TooAbstract> {
    const broken = [...seen.broken.keys()].filter(({ breach }) => breach);
    const questions = broken.map(({ bad }) => ({ kind: 'safety', bad }) as const);
    const found = await decideAll(this.model.system(), questions, budget.atMost(SECONDS_TO_SHORTEN), {
      engines: ['bounded search'],
    });
    for (const [index, answer] of found.entries())
      if (answer.status === 'fails') this.answers.set(broken[index], answer);
    return this.failure(seen) as Contract | TooAbstract;
  }

  private provedControl(): Literal[] {
    return this.claims
      .filter((claim) => claim.bit === undefined && this.answers.get(claim)?.status === 'holds')
      .map(({ bad }) => not(bad));
  }

  private async conclude(
    seen: Survey,
    invariants: readonly Literal[],
    budget: Budget,
  ): Promise<Contract | TooAbstract> {
    const { model } = this;
    const required = this.claims.flatMap((claim) => (claim.breach ? [this.answers.get(claim) as Answer] : []));
    const facts = this.facts((answer) => answer?.status === 'holds', 0);
    const settling = new Settling(model, invariants, seen.lag);
    const offers = facts.exact ? undefined : await settling.toValid(budget.share(0.6));
    if (offers?.status === 'fails') {
      const { stuck, fairness } = settling.validQuestion();
      if (model.isAbstract([stuck, ...fairness]))
        return { verdict: 'too abstract', bits: [], facts: this.hopedFacts(seen) };
      const { text, span } = model.subject.annotation.outputReady;
      const reason = `it holds a packet for ever, and \`${text}\` does not stay true`;
      const breach: Breach = { text: reason, span, about: 'handshake' };
      return this.refutation({ bad: stuck, breach }, offers);
    }
    const undecided = [...required, offers].find((answer) => answer?.status === 'unknown');
    if (undecided) return { verdict: 'unknown', reason: undecided.reason, facts: this.hopedFacts(seen) };
    const engine = [...new Set(required.flatMap((answer) => (answer.status === 'holds' ? answer.engine : [])))].join(
      ', ',
    );
    if (facts.exact) return { verdict: 'proved', engine, facts };
    return {
      verdict: 'proved',
      engine,
      facts: { ...facts, settlesToReadyBelow: await settling.readyLevel(seen.stallLevel, budget) },
    };
  }

  private hopedFacts(seen: Survey): QueueFacts {
    return this.facts((answer) => answer?.status !== 'fails', seen.stallLevel);
  }

  private facts(accepts: (answer: Answer | undefined) => boolean, readyLevel: number): QueueFacts {
    const has = (fact: OptionalFact): boolean =>
      this.claims.every((claim) => claim.fact !== fact || accepts(this.answers.get(claim)));
    if (has('exact') && has('showsOldest')) return exactFacts(this.model.bound);
    return {
      validOnlyWhenHolding: has('validOnlyWhenHolding'),
      showsOldest: has('showsOldest') && has('validOnlyWhenHolding'),
      validPersists: has('validPersists'),
      readyPersists: has('readyPersists'),
      settlesToValid: true,
      settlesToReadyBelow: readyLevel,
      exact: false,
    };
  }

  /** The shortest trace that breaks the annotation, preferring one that needs no memory. */
  private failure(seen: Survey): Contract | TooAbstract | undefined {
    const failures = this.claims
      .flatMap((claim) => {
        const answer = this.answers.get(claim);
        return claim.breach && answer?.status === 'fails' ? [{ claim, answer }] : [];
      })
      .sort((a, b) => a.answer.trace.steps.length - b.answer.trace.steps.length);
    if (failures.length === 0) return undefined;
    const real = failures.find(({ claim }) => !this.model.isAbstract([claim.bad]));
    if (real) return this.refutation(real.claim, real.answer);
    const facts = { ...this.hopedFacts(seen), showsOldest: false, exact: false };
    return { verdict: 'too abstract', bits: failures.flatMap(({ claim }) => claim.bit ?? []), facts };
  }

  private refutation({ breach, bit }: Claim, { engine, trace }: { engine: string; trace: Trace }): Contract {
    const { lowering, subject, count } = this.model;
    const { annotation } = subject;
    const wire = (value: Annotated | undefined): Shown[] =>
      value
        ? [{ name: value.text, span: value.span, role: 'wire', bits: lowering.bits(lowering.top, value.node) }]
        : [];
    const hasData = bit !== undefined && memoryBitsOf(subject) <= LARGEST_WHOLE_MEMORY;
    const shown: Shown[] = [
      ...[annotation.inputReady, annotation.inputTransfer, hasData ? annotation.inputData : undefined].flatMap(wire),
      { name: 'packets', role: 'count', bits: count },
      ...[annotation.outputReady, annotation.outputTransfer, hasData ? annotation.outputData : undefined].flatMap(wire),
    ];
    const waveform = recordWaveform(
      lowering,
      trace,
      shown,
      shown.map(({ name }) => name),
    );
    const { text, span, about } = breach as Breach;
    return { verdict: 'refuted', engine, reason: text, span, waveform, about };
  }
}

function memoryBitsOf({ module }: Pick<ContractSubject, 'module'>): number {
  const own = module.memories.reduce((sum, { width, depth }) => sum + width * depth, 0);
  return module.instances.reduce((sum, instance) => sum + memoryBitsOf(instance), own);
}

/** Checks a module against its annotation, and finds which further facts hold of it. */
export async function checkContract(
  subject: ContractSubject,
  budget: Budget,
  shapes: ProvedShapes = new Map(),
): Promise<Contract> {
  const { inputData, outputData } = subject.annotation;
  const bits = Array.from({ length: inputData && outputData ? outputData.width : 0 }, (_, bit) => bit);
  const first = await new ContractCheck(subject, 'one word', bits).run(budget, shapes);
  if (first.verdict !== 'too abstract') return first;
  const isSmall = memoryBitsOf(subject) <= LARGEST_WHOLE_MEMORY;
  const second = await new ContractCheck(subject, 'whole', isSmall ? bits : first.bits.slice(0, 1)).run(budget, shapes);
  if (second.verdict === 'refuted' || (isSmall && second.verdict !== 'too abstract')) return second as Contract;
  return {
    verdict: 'unknown',
    reason: 'its memory is too large to check whole, and one word of it is not enough',
    facts: first.facts,
  };
}
