import type { Budget } from '../../base/budget.ts';
import { type Literal, literalOf, not } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import { Simulator } from '../../circuit/simulator.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import type { SatStatus } from '../../solvers/sat.ts';
import type { Fact, LoopFacts } from './loop-facts.ts';

/** A cycle that takes more conflicts than this to find or to exclude is left undecided. */
const MOST_CONFLICTS = 20_000;
/** A near copy of a cycle differs from it in up to this many inputs and latches. */
const MOST_FLIPS = 4;
/** Each objection weighs this much more than the one before. */
const RECENCY = 1.05;

/** Bit `n` stands for event `n`. */
type EventSet = Int32Array;

const contains = (set: EventSet, event: number): boolean => (set[event >> 5] & (1 << event)) !== 0;

function include(set: EventSet, more: EventSet): void {
  for (let word = 0; word < set.length; word++) set[word] |= more[word];
}

/**
 * Checks a guess at which events recur. Each of them must happen in some cycle of the ending, and in that cycle the
 * invariants hold and no other event happens. Where no such cycle exists, the reason is a new fact.
 */
export class Witnesses {
  private readonly solver: CircuitSolver;
  private readonly simulator: Simulator;
  private readonly random: Random = new Random();
  private readonly leaves: readonly number[];
  /** The events that are true in each cycle found so far. */
  private readonly cycles: EventSet[] = [];
  private readonly invariants: readonly Literal[];
  /** Events of recent objections come first. They are the likeliest to fail again, and keep the objections short. */
  private readonly order: number[];
  private readonly activity: Float64Array;
  private weight = 1;

  constructor(
    private readonly loop: LoopFacts,
    private readonly budget: Budget,
  ) {
    const { aig, events, states } = loop;
    this.solver = new CircuitSolver(aig);
    this.simulator = new Simulator(aig);
    this.leaves = [...aig.inputs, ...aig.latches];
    for (const definition of states.definitions) this.solver.assert(definition);
    this.invariants = states.invariants.map((invariant) => invariant.literal);
    this.order = [...events.keys()].slice(1);
    this.activity = new Float64Array(events.length);
  }

  /** The reasons why a literal is false in every cycle, if it is. */
  exclude(literal: Literal): number[] | undefined {
    return this.solve([literal]) === 'unsat' ? this.usedInvariants() : undefined;
  }

  /** A fact that the guess breaks, or `none` if every recurring event has its cycle. */
  objection(recurs: readonly boolean[]): Fact | 'none' | 'unknown' {
    const { events } = this.loop;
    const absent = this.order.filter((event) => !recurs[event]);
    const assumptions = absent.map((event) => not(events[event]));
    const witnessed = this.witnessedWithout(this.setOf((event) => !recurs[event]));
    for (const event of this.order) {
      if (!recurs[event] || contains(witnessed, event)) continue;
      const status = this.solve([events[event], ...assumptions]);
      if (status === 'unknown') return status;
      if (status === 'sat') {
        this.harvest(assumptions, witnessed);
        continue;
      }
      const needed = absent.filter((_, position) => this.solver.failed(assumptions[position]));
      this.promote([event, ...needed]);
      return {
        claims: this.solver.failed(events[event]) ? [-event, ...needed] : needed,
        reasons: this.usedInvariants(),
      };
    }
    return 'none';
  }

  dispose(): void {
    this.solver.dispose();
  }

  private promote(events: readonly number[]): void {
    const { activity } = this;
    for (const event of events) activity[event] += this.weight;
    this.order.sort((a, b) => activity[b] - activity[a]);
    this.weight *= RECENCY;
    if (this.weight < 1e100) return;
    for (const event of this.order) activity[event] /= this.weight;
    this.weight = 1;
  }

  /** Simulates the solver's cycle beside 31 near copies, and keeps those that are allowed and show a new event. */
  private harvest(assumptions: readonly Literal[], witnessed: EventSet): void {
    const { simulator, random, leaves } = this;
    const { events, states } = this.loop;
    for (const leaf of leaves) simulator.set(leaf, this.solver.value(literalOf(leaf)) ? -1 : 0);
    for (let lane = 1; lane < 32 && leaves.length > 0; lane++) {
      for (let flips = lane % MOST_FLIPS; flips >= 0; flips--) simulator.words[random.pick(leaves)] ^= 1 << lane;
    }
    simulator.evaluate();
    let allowed = -1;
    for (const list of [assumptions, this.invariants, states.definitions]) {
      for (const literal of list) allowed &= simulator.word(literal);
    }
    for (let event = 1; event < events.length; event++) {
      const lanes = simulator.word(events[event]) & allowed;
      if (lanes === 0 || contains(witnessed, event)) continue;
      const lane = 31 - Math.clz32(lanes);
      const cycle = this.setOf((other) => simulator.bit(events[other], lane));
      this.cycles.push(cycle);
      include(witnessed, cycle);
    }
  }

  private solve(assumptions: readonly Literal[]): SatStatus {
    return this.solver.solve([...assumptions, ...this.invariants], { budget: this.budget, conflicts: MOST_CONFLICTS });
  }

  private usedInvariants(): number[] {
    return this.invariants.flatMap((literal, reason) => (this.solver.failed(literal) ? [reason] : []));
  }

  private setOf(isMember: (event: number) => boolean): EventSet {
    const count = this.loop.events.length;
    const set = new Int32Array((count + 31) >> 5);
    for (let event = 1; event < count; event++) if (isMember(event)) set[event >> 5] |= 1 << event;
    return set;
  }

  private witnessedWithout(absent: EventSet): EventSet {
    const witnessed = new Int32Array(absent.length);
    for (const cycle of this.cycles) {
      let word = 0;
      while (word < cycle.length && (cycle[word] & absent[word]) === 0) word++;
      if (word === cycle.length) include(witnessed, cycle);
    }
    return witnessed;
  }
}
