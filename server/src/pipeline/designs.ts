import { isDeepStrictEqual } from 'node:util';
import { Contracts } from '../analysis/contracts/contracts.ts';
import { type GuessedDesign, QueueGuesser } from '../analysis/contracts/guess-queues.ts';
import type { Budget } from '../base/budget.ts';
import { remember } from '../base/collections.ts';
import type { Design, Module } from '../circuit/netlist.ts';
import { Elaborator } from '../elaborate/elaborator.ts';
import { frameMarkOf } from '../environment/buses/plain.ts';
import { portHandshakes } from '../environment/buses/recognise.ts';
import { annotationMistakes } from '../environment/checkers.ts';
import { writtenEnvironment } from '../environment/close.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { Networks } from './networks.ts';
import type { Target } from './results.ts';

/** Why no verdict can be given on the design, if there is a reason. */
export function obstacleIn(design: Design): string | undefined {
  const error = design.diagnostics.find(({ severity }) => severity === 'error');
  if (error) return `the design has an error: ${error.message}`;
  const gap = design.modules.find(({ gaps }) => gaps.length > 0)?.gaps[0];
  return gap && `the design has a construct that is not modelled: ${gap.message}`;
}

/** Elaborated designs, and the queues that are found in them. Whatever an edit leaves alone keeps its identity. */
export class Designs {
  readonly contracts: Contracts = new Contracts();
  readonly networks: Networks = new Networks();
  private readonly elaborators: WeakMap<Workspace, Map<string | undefined, Elaborator>> = new WeakMap();
  private readonly designs: WeakMap<Module, Design> = new WeakMap();
  private readonly guessed: WeakMap<Design, GuessedDesign> = new WeakMap();
  private readonly guesser: QueueGuesser = new QueueGuesser(this.contracts);

  constructor(readonly workspace: Workspace) {}

  plain(target: Target): Design {
    return this.elaborate(this.workspace, target);
  }

  /** As a proof reads it: with `FORMAL` defined. Where that changes nothing, it is the plain design itself. */
  formal(target: Target): Design {
    const formal = this.workspace.withDefine('FORMAL');
    const isAlike = formal === this.workspace || this.workspace.readsAlike(formal, target.top, target.file);
    return this.elaborate(isAlike ? this.workspace : formal, target);
  }

  /** Of both readings. */
  filesOf({ top, file }: Target): string[] {
    return [
      ...new Set([this.workspace, this.workspace.withDefine('FORMAL')].flatMap((each) => each.filesOf(top, file))),
    ];
  }

  private elaborate(workspace: Workspace, { top, parameters, file }: Target): Design {
    const byFile = remember(this.elaborators, workspace, () => new Map());
    const elaborator = remember(byFile, file, () => new Elaborator(file ? workspace.seenFrom(file) : workspace));
    const elaborated = elaborator.elaborate(top, parameters);
    const design = { ...elaborated, diagnostics: [...elaborated.diagnostics, ...annotationMistakes(elaborated)] };
    const earlier = this.designs.get(design.top);
    if (earlier && isDeepStrictEqual(earlier.diagnostics, design.diagnostics)) return earlier;
    this.designs.set(design.top, design);
    return design;
  }

  /** A written environment without `infer;` says that the annotations are complete, and then nothing is guessed. */
  async withGuesses(design: Design, budget: Budget): Promise<GuessedDesign> {
    if (!writtenEnvironment(design.top).infers || obstacleIn(design))
      return { design, queues: [], rejections: [], isComplete: true };
    const result = this.guessed.get(design) ?? (await this.guesser.guess(design, budget));
    if (result.isComplete) this.guessed.set(design, result);
    return result;
  }

  /** Frames that pass through a memory are followed by the contract of the queue around it, also if that is the top. */
  async withTopAsQueue(design: Design, guessed: GuessedDesign, budget: Budget): Promise<GuessedDesign> {
    const hasMemory = design.modules.some(({ memories }) => memories.length > 0);
    const hasFrames = portHandshakes(design.top).every(frameMarkOf);
    if (!hasMemory || !hasFrames || !writtenEnvironment(design.top).infers || obstacleIn(design)) return guessed;
    if (guessed.queues.length > 0 || !guessed.isComplete) return guessed;
    return this.guesser.guess(design, budget, true);
  }

  /** The modules that have the ports of a queue and are none, the top too. */
  async rejections(design: Design, budget: Budget): Promise<GuessedDesign['rejections']> {
    if (!writtenEnvironment(design.top).infers) return [];
    const inner = (await this.withGuesses(design, budget)).rejections;
    const ofTop = (await this.guesser.guess(design, budget, true)).rejections.filter(
      ({ module }) => module === design.top,
    );
    return [...inner, ...ofTop];
  }

  /** Every module that could be annotated as a queue, the top too. */
  async candidates(design: Design, budget: Budget): Promise<GuessedDesign['queues']> {
    return (await this.guesser.guess(design, budget, true)).queues;
  }
}
