import { type Aig, FALSE, isNegated, type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import type { TransitionSystem } from '../../circuit/system.ts';
import { EVERY_FRAME, FrameSolver, GATES_ONLY } from './frame-solver.ts';
import type { Cube } from './frames.ts';

/** Thrown when a query takes so long that other engines should have a turn. The step can be tried again. */
export class Postponed extends Error {}

/** States that, under these inputs, meet the constraints and do what a query asked. */
export interface Predecessor {
  readonly cube: Cube;
  readonly highInputs: readonly number[];
}

export const ascending = (a: number, b: number): number => a - b;

export const nextOf = (aig: Aig, latch: Literal): Literal => aig.next(nodeOf(latch)) ^ (latch & 1);

/** The questions that IC3 asks about one step of a system. */
export class Steps {
  readonly solver: FrameSolver;
  /** How often each latch has been in a lemma lately. */
  readonly activity: Float64Array;
  conflictLimit = 2000;
  private readonly aig: Aig;
  /** The literals that are true in every initial state. */
  private readonly isInitial: Uint8Array;

  constructor(
    private readonly system: TransitionSystem,
    start: Cube,
  ) {
    this.aig = system.aig;
    this.solver = new FrameSolver(system.aig);
    this.activity = new Float64Array(system.aig.size);
    this.isInitial = new Uint8Array(system.aig.size * 2);
    for (const literal of start) {
      this.isInitial[literal] = 1;
      this.solver.add(0, [literal]);
    }
    for (const literal of [...system.constraints, ...system.invariants]) this.solver.add(EVERY_FRAME, [literal]);
  }

  hasInitialState(cube: Cube): boolean {
    return cube.every((literal) => this.isInitial[not(literal)] === 0);
  }

  canBe(frame: number, literal: Literal): boolean {
    this.solver.focus([literal]);
    return this.ask(frame, [literal]);
  }

  /** Narrows the solver to what `canEnter` needs, for this cube or any part of it. */
  focusOn(cube: Cube): void {
    this.solver.focus([...cube, ...cube.map((literal) => nextOf(this.aig, literal))]);
  }

  /** Can a state of the frame that is outside the cube step into it? */
  canEnter(frame: number, cube: Cube): boolean {
    const targets = this.mostActiveFirst(cube).map((literal) => nextOf(this.aig, literal));
    return this.ask(frame, targets, cube.map(not));
  }

  /** After `canEnter` said no: the part of the cube that this rests on, still without an initial state. */
  neededPart(cube: Cube): Cube {
    const { core } = this.solver;
    const needed = cube.filter((literal) => core.includes(nextOf(this.aig, literal)));
    if (!this.hasInitialState(needed)) return needed;
    const apart = this.mostActiveFirst(cube).find((literal) => this.isInitial[not(literal)] === 1) as Literal;
    return [...needed, apart].sort(ascending);
  }

  /** After `canEnter` said yes. */
  predecessorOf(cube: Cube): Predecessor {
    return this.widen(cube.map((literal) => nextOf(this.aig, literal)));
  }

  /** After a query said yes: its state, less the latches that neither the targets nor the constraints need. */
  widen(targets: readonly Literal[]): Predecessor {
    const { aig, solver } = this;
    const modelOf = (nodes: readonly number[]): Literal[] => {
      const literals: Literal[] = [];
      for (const node of nodes) {
        if (solver.isTrue(literalOf(node))) literals.push(literalOf(node));
        else if (solver.isTrue(not(literalOf(node)))) literals.push(not(literalOf(node)));
      }
      return literals;
    };
    const inputs = modelOf(aig.inputs);
    let state = this.mostActiveFirst(modelOf(aig.latches));
    const missed = [...new Set([...targets, ...this.system.constraints])].map(not).filter((miss) => miss !== FALSE);
    for (let pass = 0; pass < 2; pass++) {
      if (this.ask(GATES_ONLY, [...inputs, ...state], missed)) throw new Error('A model does not fix its own step');
      const needed = new Set(solver.core);
      state = state.filter((literal) => needed.has(literal)).reverse();
    }
    return { cube: state.sort(ascending), highInputs: inputs.filter((input) => !isNegated(input)).map(nodeOf) };
  }

  mostActiveFirst(cube: Cube): Literal[] {
    const { activity } = this;
    return cube.toSorted((a, b) => activity[b >> 1] - activity[a >> 1]);
  }

  private ask(frame: number, assumptions: readonly Literal[], clause?: readonly Literal[]): boolean {
    const status = this.solver.solve(frame, assumptions, clause, this.conflictLimit);
    if (status === 'unknown') throw new Postponed();
    return status === 'sat';
  }
}
