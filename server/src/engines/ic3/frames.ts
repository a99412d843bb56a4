import { type Literal, not } from '../../circuit/aig.ts';
import type { ClauseHandle } from './clause-store.ts';
import type { FrameSolver } from './frame-solver.ts';

/** A set of states: latch literals that are all true, ascending. */
export type Cube = readonly Literal[];

/** No state of `cube` can be reached in `frame` steps or fewer. */
export interface Lemma {
  readonly cube: Cube;
  readonly signature: number;
  readonly clause: ClauseHandle;
  /** -1 once a stronger lemma has replaced it. */
  frame: number;
}

const signatureOf = (cube: Cube): number => cube.reduce((bits, literal) => bits | (1 << (literal % 31)), 0);

export function isSubset(small: Cube, large: Cube): boolean {
  let place = 0;
  for (const literal of small) {
    while (place < large.length && large[place] < literal) place++;
    if (large[place++] !== literal) return false;
  }
  return true;
}

/** The lemmas, each listed under the last frame in which it is known to hold. Frame 0 is the initial states. */
export class Frames {
  readonly lemmas: Lemma[][] = [[], []];
  /** The lowest frame that has gained a lemma since lemmas were last pushed. */
  lowestChanged = 1;

  constructor(private readonly solver: FrameSolver) {}

  get top(): number {
    return this.lemmas.length - 1;
  }

  extend(): void {
    this.lemmas.push([]);
  }

  /** The last frame, from `frame` on, in which one lemma excludes the whole cube; or -1. */
  lastExcluding(cube: Cube, frame: number): number {
    const outside = ~signatureOf(cube);
    for (let index = this.top; index >= frame; index--) {
      for (const lemma of this.lemmas[index]) {
        if ((lemma.signature & outside) === 0 && isSubset(lemma.cube, cube)) return index;
      }
    }
    return -1;
  }

  /** A lemma of exactly this frame that excludes the cube. */
  findExcluding(cube: Cube, frame: number): Lemma | undefined {
    const outside = ~signatureOf(cube);
    return this.lemmas[frame].find((lemma) => (lemma.signature & outside) === 0 && isSubset(lemma.cube, cube));
  }

  add(cube: Cube, frame: number): void {
    const signature = signatureOf(cube);
    this.lowestChanged = Math.min(this.lowestChanged, frame);
    for (let index = 1; index <= frame; index++) this.removeWeaker(cube, signature, index);
    this.lemmas[frame].push({ cube, signature, frame, clause: this.solver.add(frame, cube.map(not)) });
  }

  /** Moves a lemma up by one frame. */
  raise(lemma: Lemma): void {
    const peers = this.lemmas[lemma.frame];
    peers.splice(peers.indexOf(lemma), 1);
    lemma.frame++;
    this.removeWeaker(lemma.cube, lemma.signature, lemma.frame);
    this.lemmas[lemma.frame].push(lemma);
    this.solver.raise(lemma.clause, lemma.frame);
  }

  cubesFrom(frame: number): Cube[] {
    return this.lemmas.slice(frame).flatMap((lemmas) => lemmas.map((lemma) => lemma.cube));
  }

  private removeWeaker(cube: Cube, signature: number, frame: number): void {
    const lemmas = this.lemmas[frame];
    let kept = 0;
    for (const lemma of lemmas) {
      if ((signature & ~lemma.signature) === 0 && isSubset(cube, lemma.cube)) {
        this.solver.remove(lemma.clause);
        lemma.frame = -1;
      } else lemmas[kept++] = lemma;
    }
    if (kept < lemmas.length) lemmas.length = kept;
  }
}
