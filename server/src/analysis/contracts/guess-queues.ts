import type { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import type { Annotated, Design, Module, QueueAnnotation } from '../../circuit/netlist.ts';
import { annotatedOf, type Tap } from '../../environment/buses/bus.ts';
import { type Half, isPayload, type PortHandshake } from '../../environment/buses/handshakes.ts';
import { frameMarkOf } from '../../environment/buses/plain.ts';
import { portHandshakes, recognise } from '../../environment/buses/recognise.ts';
import { tapOfPort } from '../../environment/buses/terminals.ts';
import { Logic, withModules } from '../../environment/logic.ts';
import { queueAnnotationOf, queueGroupsOf } from '../../model/queue-sites.ts';
import { type Breach, controlClaims } from './claims.ts';
import { ContractModel, type ContractSubject } from './contract-model.ts';
import { type Contracts, keyOfUse, subjectOf } from './contracts.ts';
import { survey } from './survey.ts';

/** The longest run in which simulation tries to fill a queue. */
const LONGEST_FILL = 1 << 17;
/** Simulation may miss the fullest state by a few packets. */
const MOST_RAISES = 3;
const SECONDS_FOR_FRAMES = 8;

/** A contract is checked with free inputs, which a module that counts on `yumi` or on credits does not survive. */
const QUEUE_PROTOCOLS = ['valid_ready', 'fifo_write', 'fifo_read'];

/** What is guessed to come out as it went in. */
type Payload = 'data and frames' | 'data' | 'none';
type Guess = { readonly bound?: number; readonly payload: Payload };

interface Sides {
  readonly input: PortHandshake;
  readonly output: PortHandshake;
}

function holdsState(module: Module): boolean {
  return (
    module.signals.some(({ drivers }) => drivers.some(({ kind }) => kind === 'register')) ||
    module.instances.some((instance) => holdsState(instance.module))
  );
}

/** One handshake in and one out, of one lane each. */
function sidesOf(module: Module): Sides | undefined {
  const isDescribed = module.annotations.some(({ kind }) => kind !== 'channel' && kind !== 'checker');
  if (module.origin !== 'source' || isDescribed) return undefined;
  const handshakes = portHandshakes(module);
  const input = handshakes.find(({ valid, ready }) => valid.terminal.isInput && !ready.terminal.isInput);
  const output = handshakes.find(({ valid }) => !valid.terminal.isInput);
  const isPlain =
    handshakes.length === 2 &&
    handshakes.every(({ valid, protocol }) => valid.terminal.width === 1 && QUEUE_PROTOCOLS.includes(protocol));
  return isPlain && input && output && holdsState(module) ? { input, output } : undefined;
}

/** The main payload: its whole port, unless that is the struct that the valid is in too. */
function payloadOf(module: Module, { valid, data: [main] }: PortHandshake): Tap | undefined {
  if (!main || !isPayload(main)) return undefined;
  return main.port === valid.terminal.port ? main.elements[0] : tapOfPort(module, main.port);
}

function annotate(module: Module, { input, output }: Sides, { bound, payload }: Guess): Module {
  const logic = new Logic(module);
  const level = ({ terminal, inverted }: Half): Annotated => annotatedOf(logic, { ...terminal.elements[0], inverted });
  const both = (left: Annotated, right: Annotated): Annotated =>
    logic.named(logic.and(left.node, right.node), { span: left.span, text: `${left.text} && ${right.text}` });
  const [inputValid, inputReady, outputValid, outputReady] = [input.valid, input.ready, output.valid, output.ready].map(
    level,
  );
  const [inputData, outputData] = [input, output].map((side) => {
    const tap = payload === 'none' ? undefined : payloadOf(module, side);
    const mark = payload === 'data and frames' ? frameMarkOf(side)?.elements[0] : undefined;
    if (!tap || !mark) return tap && annotatedOf(logic, tap);
    const [data, last] = [tap, mark].map((each) => annotatedOf(logic, each));
    return logic.named(logic.concat([data.node, last.node]), { span: data.span, text: `{${last.text}, ${data.text}}` });
  });
  const annotation: QueueAnnotation = {
    kind: 'queue',
    span: module.span,
    upperBound: bound,
    inputReady,
    inputTransfer: both(inputValid, inputReady),
    outputReady: outputValid,
    outputTransfer: both(outputValid, outputReady),
    ...(inputData && inputData.width === outputData?.width ? { inputData, outputData } : {}),
  };
  return logic.finish({ annotations: [...module.annotations, annotation] });
}

/** The most packets that simulation gets into it, or why it is no queue. */
function observedBound(subject: ContractSubject, budget: Budget): number | string {
  const model = new ContractModel(subject, 'one word');
  const { broken, mostPackets } = survey(model, controlClaims(model), [], LONGEST_FILL, budget);
  const [breach] = [...broken.keys()].flatMap((claim) => claim.breach ?? []);
  return breach ? describeBreach(breach.about, breach.text) : mostPackets;
}

function describeBreach(about: Breach['about'], reason: string): string {
  return about === 'bound' ? 'it takes more packets than it ever sends' : reason;
}

/** A width converter and an AXI read port have the ports of a queue too, and a FIFO with enables may count on its user. */
function isLikeQueue(module: Module, { input, output }: Sides): boolean {
  if (recognise(module).buses.some(({ protocol }) => !protocol.isStream)) return false;
  const [inputWidth, outputWidth] = [input, output].map(({ data: [main] }) =>
    main && isPayload(main) ? main.width : 0,
  );
  return inputWidth === outputWidth && [input, output].every(({ protocol }) => protocol === 'valid_ready');
}

/** A module that has the ports of a queue, and fails the contract of one. */
export interface Rejection {
  readonly module: Module;
  readonly reason: string;
}

export interface GuessedDesign {
  /** With an annotation on each module that is proved to be a queue. */
  readonly design: Design;
  /** Those modules, with their annotations. */
  readonly queues: readonly Module[];
  readonly rejections: readonly Rejection[];
  /** Whether there was time for every candidate. */
  readonly isComplete: boolean;
}

/** Finds the queues among modules that have no annotation. A guess counts only once its contract is proved. */
export class QueueGuesser {
  /** One object for each guess, so that its contract is remembered. */
  private readonly variants: WeakMap<Module, Map<string, Module>> = new WeakMap();
  private readonly bounds: WeakMap<Module, Map<string, number | string>> = new WeakMap();
  private metUnknown = false;

  constructor(private readonly contracts: Contracts) {}

  /** The innermost candidates are taken, since a module around a queue is better known by its parts. */
  async guess(design: Design, budget: Budget, includeTop = false): Promise<GuessedDesign> {
    const accepted = new Map<Module, Module>();
    const hasQueue = new Set<Module>();
    const rejections: Rejection[] = [];
    const rejected = new Set<Module>();
    this.metUnknown = false;
    for (const module of design.modules) {
      const isKnown = queueAnnotationOf(module) || module.instances.some((instance) => hasQueue.has(instance.module));
      const sides = isKnown || (module === design.top && !includeTop) ? undefined : sidesOf(module);
      const result = sides && !budget.isSpent ? await this.prove(design, module, sides, budget) : undefined;
      const proved = typeof result === 'string' ? undefined : result;
      const wrapsRejected = module.instances.some((instance) => rejected.has(instance.module));
      const isRejected = typeof result === 'string' && sides !== undefined && isLikeQueue(module, sides);
      if (isRejected && !wrapsRejected) rejections.push({ module, reason: result });
      if (isRejected) rejected.add(module);
      if (proved) accepted.set(module, proved);
      if (proved || isKnown) hasQueue.add(module);
    }
    const guessed = withModules(design, accepted);
    const queues = guessed.modules.filter((_, index) => accepted.has(design.modules[index]));
    return { design: guessed, queues, rejections, isComplete: !budget.isSpent && !this.metUnknown };
  }

  /** The module with its annotation, or why it is no queue; nothing if that is not known. */
  private async prove(
    design: Design,
    module: Module,
    sides: Sides,
    budget: Budget,
  ): Promise<Module | string | undefined> {
    const variant = (guess: Guess): Module =>
      remember(
        remember(this.variants, module, () => new Map()),
        JSON.stringify(guess),
        () => annotate(module, sides, guess),
      );
    const open = variant({ payload: 'data' });
    const trial = withModules(design, new Map([[module, open]]));
    const group = queueGroupsOf(trial).find((each) => each.annotation === queueAnnotationOf(open));
    if (!group) return undefined;
    const subject = (annotated: Module): ContractSubject => ({
      ...subjectOf(trial, group),
      module: annotated,
      annotation: queueAnnotationOf(annotated) as QueueAnnotation,
    });
    const bound = this.boundOf(subject(variant({ payload: 'none' })), budget);
    if (typeof bound === 'string') return bound;
    let guess: Required<Guess> = { bound, payload: 'data' };
    for (let raises = 0; guess.bound > 0 && raises <= MOST_RAISES; ) {
      const contract = await this.contracts.check(subject(variant(guess)), budget.share(0.5));
      if (contract.verdict === 'proved') {
        if (guess.payload === 'none' || !frameMarkOf(sides.input) || !frameMarkOf(sides.output)) return variant(guess);
        const framed = variant({ ...guess, payload: 'data and frames' });
        const { verdict } = await this.contracts.check(subject(framed), budget.share(0.5).atMost(SECONDS_FOR_FRAMES));
        return verdict === 'proved' ? framed : variant(guess);
      }
      this.metUnknown ||= contract.verdict === 'unknown';
      if (contract.verdict === 'refuted' && contract.about === 'bound') {
        guess = { ...guess, bound: guess.bound + 1 };
        raises++;
      } else if (guess.payload !== 'none' && (contract.verdict === 'unknown' || contract.about === 'data'))
        guess = { ...guess, payload: 'none' };
      else return contract.verdict === 'refuted' ? describeBreach(contract.about, contract.reason) : undefined;
    }
    return guess.bound > 0 ? describeBreach('bound', '') : undefined;
  }

  private boundOf(subject: ContractSubject, budget: Budget): number | string {
    const known = remember(this.bounds, subject.module, () => new Map());
    const bound = known.get(keyOfUse(subject)) ?? observedBound(subject, budget);
    if (!budget.isSpent) known.set(keyOfUse(subject), bound);
    return bound;
  }
}
