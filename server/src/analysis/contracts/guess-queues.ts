import type { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import type { Design, Module, QueueAnnotation } from '../../circuit/netlist.ts';
import { portHandshakes } from '../../model/inference/environment.ts';
import { isPayload, type PortHandshake } from '../../model/inference/handshakes.ts';
import { ModuleExtension, withModules } from '../../model/inference/module-extension.ts';
import { queueAnnotationOf, queueGroupsOf } from '../../model/queue-sites.ts';
import { controlClaims } from './claims.ts';
import { ContractModel, type ContractSubject } from './contract-model.ts';
import { type Contracts, keyOfUse, subjectOf } from './contracts.ts';
import { survey } from './survey.ts';

/** The longest run in which simulation tries to fill a queue. */
const LONGEST_FILL = 1 << 17;
/** Simulation may miss the fullest state by a few packets. */
const MOST_RAISES = 3;

type Guess = { readonly bound?: number; readonly hasData: boolean };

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
  if (module.origin !== 'source' || module.annotations.some(({ kind }) => kind !== 'channel')) return undefined;
  const handshakes = portHandshakes(module);
  const input = handshakes.find(({ inward }) => inward);
  const output = handshakes.find(({ inward }) => !inward);
  const isPlain =
    handshakes.length === 2 && handshakes.every(({ valid }) => module.signals[valid.port.signal].width === 1);
  return isPlain && input && output && holdsState(module) ? { input, output } : undefined;
}

function annotate(module: Module, { input, output }: Sides, { bound, hasData }: Guess): Module {
  const extension = new ModuleExtension(module);
  const [inputValid, inputReady, outputValid, outputReady] = [input.valid, input.ready, output.valid, output.ready].map(
    (level) => extension.level(level),
  );
  const [inputData, outputData] = [input, output].map(({ data: [port] }) =>
    hasData && port && isPayload(port) ? extension.port(port) : undefined,
  );
  const annotation: QueueAnnotation = {
    kind: 'queue',
    span: module.span,
    upperBound: bound,
    inputReady,
    inputTransfer: extension.both(inputValid, inputReady),
    outputReady: outputValid,
    outputTransfer: extension.both(outputValid, outputReady),
    ...(inputData && inputData.width === outputData?.width ? { inputData, outputData } : {}),
  };
  return extension.finish(annotation);
}

/** The most packets that simulation gets into it; nothing if it loses or makes packets. */
function observedBound(subject: ContractSubject, budget: Budget): number | undefined {
  const model = new ContractModel(subject, 'one word');
  const { broken, mostPackets } = survey(model, controlClaims(model), [], LONGEST_FILL, budget);
  return mostPackets === 0 || [...broken.keys()].some((claim) => claim.breach) ? undefined : mostPackets;
}

export interface GuessedDesign {
  /** With an annotation on each module that is proved to be a queue. */
  readonly design: Design;
  /** Those modules, with their annotations. */
  readonly queues: readonly Module[];
  /** Whether there was time for every candidate. */
  readonly isComplete: boolean;
}

/** Finds the queues among modules that have no annotation. A guess counts only once its contract is proved. */
export class QueueGuesser {
  /** One object for each guess, so that its contract is remembered. */
  private readonly variants: WeakMap<Module, Map<string, Module>> = new WeakMap();
  private readonly bounds: WeakMap<Module, Map<string, number>> = new WeakMap();
  private metUnknown = false;

  constructor(private readonly contracts: Contracts) {}

  /** The innermost candidates are taken, since a module around a queue is better known by its parts. */
  async guess(design: Design, budget: Budget, includeTop = false): Promise<GuessedDesign> {
    const accepted = new Map<Module, Module>();
    const hasQueue = new Set<Module>();
    this.metUnknown = false;
    for (const module of design.modules) {
      const isKnown = queueAnnotationOf(module) || module.instances.some((instance) => hasQueue.has(instance.module));
      const sides = isKnown || (module === design.top && !includeTop) ? undefined : sidesOf(module);
      const proved = sides && !budget.isSpent ? await this.prove(design, module, sides, budget) : undefined;
      if (proved) accepted.set(module, proved);
      if (proved || isKnown) hasQueue.add(module);
    }
    const guessed = withModules(design, accepted);
    const queues = guessed.modules.filter((_, index) => accepted.has(design.modules[index]));
    return { design: guessed, queues, isComplete: !budget.isSpent && !this.metUnknown };
  }

  private async prove(design: Design, module: Module, sides: Sides, budget: Budget): Promise<Module | undefined> {
    const variant = (guess: Guess): Module =>
      remember(
        remember(this.variants, module, () => new Map()),
        JSON.stringify(guess),
        () => annotate(module, sides, guess),
      );
    const open = variant({ hasData: true });
    const trial = withModules(design, new Map([[module, open]]));
    const group = queueGroupsOf(trial).find((each) => each.annotation === queueAnnotationOf(open));
    if (!group) return undefined;
    const subject = (annotated: Module): ContractSubject => ({
      ...subjectOf(trial, group),
      module: annotated,
      annotation: queueAnnotationOf(annotated) as QueueAnnotation,
    });
    let guess: Required<Guess> = { bound: this.boundOf(subject(variant({ hasData: false })), budget), hasData: true };
    for (let raises = 0; guess.bound > 0 && raises <= MOST_RAISES; ) {
      const contract = await this.contracts.check(subject(variant(guess)), budget.share(0.5));
      if (contract.verdict === 'proved') return variant(guess);
      this.metUnknown ||= contract.verdict === 'unknown';
      if (contract.verdict === 'refuted' && contract.about === 'bound') {
        guess = { ...guess, bound: guess.bound + 1 };
        raises++;
      } else if (guess.hasData && (contract.verdict === 'unknown' || contract.about === 'data'))
        guess = { ...guess, hasData: false };
      else break;
    }
    return undefined;
  }

  private boundOf(subject: ContractSubject, budget: Budget): number {
    const known = remember(this.bounds, subject.module, () => new Map());
    const bound = known.get(keyOfUse(subject)) ?? observedBound(subject, budget) ?? 0;
    if (!budget.isSpent) known.set(keyOfUse(subject), bound);
    return bound;
  }
}
