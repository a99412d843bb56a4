import { type Aig, type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import { type LoopFacts, Simulator } from '../../circuit/simulator.ts';
import type { Trace } from '../../circuit/system.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import type { Cause } from './causes.ts';

/** `wanted` is false, and would have to be true. */
export interface Obstacle {
  readonly cause: Cause;
  readonly wanted: Literal;
  readonly rank: number;
}

/** From what is blamed first to what is blamed last. A `displaced` register has a value that it would not have without traffic. */
export const Rank = {
  environment: 0,
  passing: 1,
  lacking: 2,
  rival: 3,
  displaced: 4,
  register: 5,
  input: 6,
  contents: 7,
} as const;

const MOST_STEPS = 16;
const IDLE_STEPS = 4;
const CONFLICTS = 500;

/** The values, as true literals, that the latches have when the trace's reset ends, or in some idle cycles after it. */
function valuesAtRest(aig: Aig, trace: Trace, inReset: Literal): Set<Literal> {
  const simulator = new Simulator(aig);
  for (const _ of simulator.replay(trace)) if (!simulator.bit(inReset)) break;
  const values = new Set<Literal>();
  for (let step = 0; step < IDLE_STEPS; step++) {
    simulator.apply([]);
    for (const latch of aig.latches.map(literalOf)) values.add(simulator.bit(latch) ? latch : not(latch));
    simulator.advance();
  }
  return values;
}

/** Finds what would have to be different in one cycle of a loop, for an event to happen that never does. */
export class Obstacles {
  /** The value of every node in the first steps of the loop, each step in one bit. */
  private readonly samples: Int32Array;
  private readonly steps: number;
  private readonly atRest: ReadonlySet<Literal>;

  constructor(
    private readonly aig: Aig,
    trace: Trace,
    private readonly facts: LoopFacts,
    private readonly causes: ReadonlyMap<number, Cause>,
    inReset: Literal,
  ) {
    const { loopStart = 0 } = trace;
    const simulator = new Simulator(aig);
    this.atRest = valuesAtRest(aig, trace, inReset);
    this.samples = new Int32Array(aig.size);
    this.steps = Math.min(MOST_STEPS, trace.steps.length - loopStart);
    for (const step of simulator.replay({ ...trace, steps: trace.steps.slice(0, loopStart + this.steps) })) {
      if (step < loopStart) continue;
      for (let node = 0; node < aig.size; node++)
        this.samples[node] |= simulator.words[node] & (1 << (step - loopStart));
    }
  }

  /** The smallest change, in any step, that brings about one of the events. The `fixed` latches keep their values. */
  to(events: readonly Literal[], fixed: readonly Literal[]): Obstacle[] {
    const leaves = new Map<number, Literal>();
    const cone = new Extraction(this.aig, {
      substitute: (node, { aig }) => {
        if (this.aig.isAnd(node) && !this.causes.has(node)) return undefined;
        leaves.set(node, aig.input());
        return leaves.get(node);
      },
    });
    const solver = new CircuitSolver(cone.aig);
    try {
      solver.addClause(cone.copyAll(events));
      for (const latch of fixed) solver.assert(cone.copy(latch) ^ (~this.samples[nodeOf(latch)] & 1));
      const changes = Array.from({ length: this.steps }, (_, step) => this.changeIn(step, solver, leaves));
      const cost = (change: readonly Obstacle[]): number => change.reduce((sum, { rank }) => sum + 8 ** rank, 0);
      return changes.filter((change) => change.length > 0).sort((a, b) => cost(a) - cost(b))[0] ?? [];
    } finally {
      solver.dispose();
    }
  }

  /** Keeps as many values as it can, those that are blamed last before the others. */
  private changeIn(step: number, solver: CircuitSolver, leaves: ReadonlyMap<number, Literal>): Obstacle[] {
    const kept: Literal[] = [];
    const candidates: { obstacle: Obstacle; keep: Literal }[] = [];
    for (const [node, copy] of leaves) {
      const isHigh = (this.samples[node] >>> step) & 1;
      const cause = this.causes.get(node);
      const wanted = literalOf(node) ^ isHigh;
      const keep = not(copy ^ isHigh);
      if (cause) candidates.push({ obstacle: { cause, wanted, rank: this.rankOf(cause, wanted) }, keep });
      else kept.push(keep);
    }
    if (solver.solve(kept, { conflicts: CONFLICTS }) !== 'sat') return [];
    return candidates
      .sort((a, b) => b.obstacle.rank - a.obstacle.rank)
      .filter(({ keep }) => {
        const canStay = solver.solve([...kept, keep], { conflicts: CONFLICTS }) === 'sat';
        if (canStay) kept.push(keep);
        return !canStay;
      })
      .map(({ obstacle }) => obstacle);
  }

  private rankOf(cause: Cause, wanted: Literal): number {
    switch (cause.kind) {
      case 'tick':
        return Rank.environment;
      case 'sink':
        return wanted === cause.willing ? Rank.environment : Rank.input;
      case 'source':
      case 'room':
      case 'packet':
        if (wanted !== cause.willing) return Rank.rival;
        return this.facts.always[not(wanted)] ? Rank.lacking : Rank.passing;
      case 'register':
        return this.atRest.has(not(wanted)) ? Rank.register : Rank.displaced;
      case 'data':
      case 'input':
        return Rank.input;
      case 'contents':
        return Rank.contents;
    }
  }
}
