import { type Aig, isNegated, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import type { Trace, TransitionSystem } from '../../circuit/system.ts';
import type { Work } from '../engine.ts';
import { type Cube, Frames, type Lemma } from './frames.ts';
import { Generaliser } from './generalise.ts';
import { Postponed, type Predecessor, Steps } from './steps.ts';

/** Either a run to the bad literal, or cubes whose complement holds the start, is inductive, and is never bad. */
export type Reachability = { readonly trace: Trace } | { readonly excluded: readonly Cube[] };

export interface Ic3Options {
  /** The states to start from, in place of the initial ones. */
  readonly start?: Cube;
  /** Spend more on each lemma. It pays on some circuits and not on others. */
  readonly thorough?: boolean;
}

/** States from which the bad literal can be reached, and which must be kept out of a frame. */
interface Obligation extends Predecessor {
  readonly successor?: Obligation;
}

export function initialCube(aig: Aig): Cube {
  const fixed = aig.latches.filter((node) => aig.initial(node) !== 'any');
  return fixed.map((node) => literalOf(node) ^ (aig.initial(node) === 1 ? 0 : 1));
}

/**
 * Bradley's IC3, in the form of Eén et al., "Efficient Implementation of Property Directed Reachability". Lemmas
 * don't rest on the bad literal, so later searches reuse them. Gates may be added between searches, but no latches.
 */
export class Ic3 {
  private readonly steps: Steps;
  private readonly frames: Frames;
  private readonly generaliser: Generaliser;

  constructor(
    private readonly system: TransitionSystem,
    private readonly options: Ic3Options = {},
  ) {
    this.steps = new Steps(system, options.start ?? initialCube(system.aig));
    this.frames = new Frames(this.steps.solver);
    this.generaliser = new Generaliser(this.steps, this.frames);
  }

  search(bad: Literal): Work<Reachability>;
  /** Returns undefined once `isStale` says that the caller has another literal to ask about. */
  search(bad: Literal, isStale: () => boolean): Work<Reachability | undefined>;
  *search(bad: Literal, isStale?: () => boolean): Work<Reachability | undefined> {
    const { frames, steps } = this;
    const findBad = (frame: number): Obligation | undefined =>
      steps.canBe(frame, bad) ? steps.widen([bad]) : undefined;
    const immediate = yield* this.patiently(() => findBad(0));
    if (immediate) return { trace: this.traceFrom(immediate) };
    for (;;) {
      for (;;) {
        if (isStale?.()) return undefined;
        const obligation = yield* this.patiently(() => findBad(frames.top));
        if (!obligation) break;
        const reached = yield* this.block(obligation);
        if (reached) return { trace: this.traceFrom(reached) };
      }
      frames.extend();
      const closed = yield* this.pushLemmas();
      if (closed !== undefined) return { excluded: frames.cubesFrom(closed) };
    }
  }

  /** Keeps the states out of the top frame, or returns the start of a run to them. */
  private *block(root: Obligation): Work<Obligation | undefined> {
    const { frames, steps } = this;
    const waiting: Obligation[][] = frames.lemmas.map(() => []);
    waiting[frames.top].push(root);
    for (let frame = frames.top; frame <= frames.top; ) {
      const obligation = waiting[frame].at(-1);
      if (!obligation) {
        frame++;
        continue;
      }
      if (steps.hasInitialState(obligation.cube)) return obligation;
      const outcome = yield* this.patiently(() => this.examine(obligation.cube, frame));
      if (typeof outcome === 'number') {
        // Trying it again in a later frame finds runs that are longer than the number of frames.
        waiting[frame].pop();
        waiting[outcome + 1]?.push(obligation);
      } else waiting[--frame].push({ ...outcome, successor: obligation });
    }
    return undefined;
  }

  /** The last frame that the cube is now kept out of, or states one frame earlier that lead into it. */
  private examine(cube: Cube, frame: number): number | Predecessor {
    const { steps } = this;
    const known = this.frames.lastExcluding(cube, frame);
    if (known >= 0) return known;
    steps.focusOn(cube);
    if (steps.canEnter(frame - 1, cube)) return steps.predecessorOf(cube);
    return this.generaliser.learn(cube, frame, this.options.thorough === true);
  }

  /** Returns a frame that equals the next one, and so is inductive. */
  private *pushLemmas(): Work<number | undefined> {
    const { frames } = this;
    for (let frame = 1; frame < frames.top; frame++) {
      const candidates = frame < frames.lowestChanged ? [] : frames.lemmas[frame];
      for (const lemma of candidates.toSorted((a, b) => a.cube.length - b.cube.length)) {
        if (lemma.frame === frame) yield* this.patiently(() => this.push(lemma));
      }
      if (frames.lemmas[frame].length === 0) return frame;
    }
    frames.lowestChanged = frames.top;
    return undefined;
  }

  private push(lemma: Lemma): void {
    const { frames, steps } = this;
    steps.focusOn(lemma.cube);
    if (steps.canEnter(lemma.frame, lemma.cube)) return;
    const needed = steps.neededPart(lemma.cube);
    if (needed.length < lemma.cube.length) frames.add(needed, lemma.frame + 1);
    else frames.raise(lemma);
  }

  private *patiently<Result>(step: () => Result): Work<Result> {
    for (;;) {
      yield;
      try {
        return step();
      } catch (error) {
        if (!(error instanceof Postponed)) throw error;
        this.steps.conflictLimit *= 1.5;
      }
    }
  }

  private traceFrom(first: Obligation): Trace {
    const steps: (readonly number[])[] = [];
    for (let link: Obligation | undefined = first; link; link = link.successor) steps.push(link.highInputs);
    const high = first.cube.filter((literal) => !isNegated(literal)).map(nodeOf);
    return { initiallyHigh: high.filter((node) => this.system.aig.initial(node) === 'any'), steps };
  }
}
