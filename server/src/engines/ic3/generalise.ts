import { type Literal, nodeOf } from '../../circuit/aig.ts';
import type { Cube, Frames } from './frames.ts';
import type { Steps } from './steps.ts';

const MOST_OBSTACLES = 3;

/** Turns a cube that cannot be entered into a short lemma, in as late a frame as it holds. */
export class Generaliser {
  private bump = 1;

  constructor(
    private readonly steps: Steps,
    private readonly frames: Frames,
  ) {}

  /**
   * Call right after `canEnter(frame - 1, cube)` said no. Returns the lemma's frame. With `clearsObstacles`, states
   * that keep a literal in the lemma are blocked first (Hassan et al., "Better Generalization in IC3").
   */
  learn(cube: Cube, frame: number, clearsObstacles: boolean): number {
    const { frames, steps } = this;
    let lemma = this.shrink(steps.neededPart(cube), frame, clearsObstacles);
    let last = frame;
    steps.focusOn(lemma);
    for (; last < frames.top && !steps.canEnter(last, lemma); last++) lemma = steps.neededPart(lemma);
    frames.add(lemma, last);
    this.reward(lemma);
    return last;
  }

  private shrink(start: Cube, frame: number, clearsObstacles: boolean): Cube {
    const { steps } = this;
    // A lemma that the frame below has too is likelier to be pushed on, so its literals are tried last.
    const parent = this.frames.findExcluding(start, frame - 1)?.cube ?? [];
    const order = steps.mostActiveFirst(start).reverse();
    const needed = new Set<Literal>();
    let cube = start;
    steps.focusOn(cube);
    for (const literal of [
      ...order.filter((each) => !parent.includes(each)),
      ...order.filter((each) => parent.includes(each)),
    ]) {
      if (cube.length === 1 || !cube.includes(literal)) continue;
      const without = cube.filter((other) => other !== literal);
      const smaller = this.inductivePart(without, frame, needed, clearsObstacles);
      if (smaller) {
        cube = smaller;
        steps.focusOn(cube);
      } else {
        needed.add(literal);
        if (clearsObstacles) steps.focusOn(cube);
      }
    }
    return cube;
  }

  /** A part of the cube, with all of `needed`, that cannot be entered. */
  private inductivePart(
    start: Cube,
    frame: number,
    needed: ReadonlySet<Literal>,
    clearsObstacles: boolean,
  ): Cube | undefined {
    const { steps } = this;
    let cube = start;
    let obstacles = 0;
    while (!steps.hasInitialState(cube)) {
      if (!steps.canEnter(frame - 1, cube)) return steps.neededPart(cube);
      const shared = cube.filter((literal) => steps.solver.isTrue(literal));
      if (clearsObstacles && frame > 1 && obstacles < MOST_OBSTACLES) {
        const isCleared = this.block(steps.predecessorOf(cube).cube, frame - 1);
        steps.focusOn(cube);
        if (isCleared) {
          obstacles++;
          continue;
        }
      }
      if (cube.some((literal) => needed.has(literal) && !shared.includes(literal))) return undefined;
      obstacles = 0;
      cube = shared;
    }
    return undefined;
  }

  private block(obstacle: Cube, frame: number): boolean {
    const { steps } = this;
    if (steps.hasInitialState(obstacle)) return false;
    steps.focusOn(obstacle);
    if (steps.canEnter(frame - 1, obstacle)) return false;
    this.learn(obstacle, frame, false);
    return true;
  }

  private reward(lemma: Cube): void {
    const { activity } = this.steps;
    for (const literal of lemma) activity[nodeOf(literal)] += this.bump;
    this.bump /= 0.99;
    if (this.bump < 1e100) return;
    for (let node = 0; node < activity.length; node++) activity[node] /= this.bump;
    this.bump = 1;
  }
}
