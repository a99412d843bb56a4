// Random runs weed out most wrong guesses for far less than SAT would take. Clusters take turns, upstream first, so a
// packet crosses a fabric of any depth in one sweep.
import { type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import type { Cluster } from './clusters.ts';
import { initialOf, latchesOf } from './latches.ts';
import type { Guesses, Search } from './search.ts';

const SWEEPS_PER_ROUND = 4;
const MOST_ROUNDS = 512;
/** A SAT query costs about as much as this many sweeps of its cluster. */
const SWEEPS_PER_QUERY = 200;
const QUIET_ROUNDS = 2;
const ODDS: readonly number[] = [0, 2, 4, 6, 8];
const TRIES_PER_CYCLE = 4;
const ALWAYS = 0xffffffff;
const NO_DATA: readonly boolean[] = [];

/** A group of clusters, which all move in the same cycle. */
interface Program {
  readonly members: readonly Cluster[];
  readonly entries: readonly number[];
  readonly exits: readonly number[];
  readonly constraints: readonly Literal[];
  readonly inputs: readonly number[];
  /** Triples of node, left operand and right operand. */
  readonly gates: Int32Array;
  readonly latches: readonly number[];
}

class Run {
  /** The queues that have ever taken a packet. */
  readonly reached: Set<number> = new Set();
  private readonly random: Random = new Random();
  private readonly values: Uint8Array;
  /** The last cycle for which each node has its value. */
  private readonly computedIn: Uint32Array;
  private cycle = 0;
  /** For each input, in how many cycles out of 8 it is true. */
  private readonly odds: Uint8Array;
  private readonly contents: (readonly boolean[])[][];
  private readonly programs: readonly Program[];

  constructor(
    private readonly search: Search,
    private readonly guesses: readonly Guesses[],
  ) {
    const { aig, network, clusters } = search;
    this.values = new Uint8Array(aig.size);
    this.computedIn = new Uint32Array(aig.size);
    this.odds = new Uint8Array(aig.size);
    this.contents = network.queues.map(() => []);

    this.programs = clusters.groups.map((members) => {
      const constraints = members.flatMap((cluster) => cluster.constraints);
      const signals = [...constraints, ...members.flatMap((cluster) => cluster.nodes.map(literalOf))];
      const isWhole = members.length === 1 && constraints.length === 0;
      const inputs: number[] = [];
      const gates: number[] = [];
      for (const node of isWhole ? members[0].nodes : aig.cone(signals, 'combinational')) {
        this.computedIn[node] = ALWAYS;
        if (aig.isInput(node)) inputs.push(node);
        else if (aig.isAnd(node)) gates.push(node, aig.left(node), aig.right(node));
      }
      const registers = members.flatMap((cluster) => cluster.registers);
      return {
        members,
        entries: members.flatMap((cluster) => cluster.entries),
        exits: members.flatMap((cluster) => cluster.exits),
        constraints,
        inputs,
        gates: Int32Array.from(gates),
        latches: registers.flatMap((index) => latchesOf(network.registers[index]).map(nodeOf)),
      };
    });
  }

  restart(): void {
    const { aig } = this.search;
    for (const packets of this.contents) packets.length = 0;
    for (const node of aig.latches) this.values[node] = initialOf(aig, literalOf(node)) ?? this.random.below(2);
  }

  /** An eager sweep moves packets as far as they go; the others let them pile up. Gives the guesses weakened. */
  sweep(isEager: boolean): number {
    let weakened = 0;
    for (const program of this.programs) {
      // Bursts and lulls, so that traffic is still uneven after many arbiters.
      for (const node of program.inputs) this.odds[node] = this.random.pick(ODDS);
      const cycles = isEager ? 2 + Math.min(program.latches.length, 4) : this.random.below(3);
      for (let cycle = 0; cycle < cycles; cycle++) {
        if (!this.chooseInputs(program)) break;
        for (const cluster of program.members) {
          for (const guesses of this.guesses) if (guesses.observe(cluster, this.value, 'simulation')) weakened++;
        }
        if (!this.advance(program)) break;
      }
    }
    return weakened;
  }

  private readonly value: Valuation = (literal) => {
    const { aig } = this.search;
    const node = nodeOf(literal);
    // The few gates that only guesses read are computed when asked for.
    if (this.computedIn[node] < this.cycle && aig.isAnd(node)) {
      this.values[node] = this.value(aig.left(node)) && this.value(aig.right(node)) ? 1 : 0;
      this.computedIn[node] = this.cycle;
    }
    return this.values[node] !== (literal & 1);
  };

  private drive(port: Literal, isHigh: boolean): void {
    if (this.search.aig.isInput(nodeOf(port))) this.values[nodeOf(port)] = (isHigh ? 1 : 0) ^ (port & 1);
  }

  /** Queues act as exact ones, which every contract allows. Fails if no inputs are found that meet the assumptions. */
  private chooseInputs(program: Program): boolean {
    const { entries, exits, constraints, inputs, gates } = program;
    const { values, contents, value } = this;
    const { queues } = this.search.network;
    for (let attempt = 0; attempt < TRIES_PER_CYCLE; attempt++) {
      this.cycle++;
      for (const node of inputs) values[node] = (this.random.word() & 7) < this.odds[node] ? 1 : 0;
      for (const index of entries) this.drive(queues[index].ready, contents[index].length < queues[index].bound);
      for (const index of exits) {
        const { valid, data } = queues[index];
        const head = contents[index][0];
        this.drive(valid, head !== undefined);
        for (let bit = 0; head && bit < data.length; bit++) this.drive(data[bit].output, head[bit]);
      }
      for (let at = 0; at < gates.length; at += 3) {
        const left = gates[at + 1];
        const right = gates[at + 2];
        values[gates[at]] = (values[left >> 1] ^ (left & 1)) & (values[right >> 1] ^ (right & 1));
      }
      if (constraints.every(value) && this.keepsBounds(program)) return true;
    }
    return false;
  }

  private keepsBounds({ entries, exits }: Program): boolean {
    const { contents, value } = this;
    const { queues } = this.search.network;
    for (const index of entries) {
      const { enter, exit, bound } = queues[index];
      if (contents[index].length >= bound && value(enter) && !(exits.includes(index) && value(exit))) return false;
    }
    for (const index of exits) {
      const { enter, exit } = queues[index];
      if (contents[index].length === 0 && value(exit) && !(entries.includes(index) && value(enter))) return false;
    }
    return true;
  }

  /** Says whether another cycle is worth a try. */
  private advance({ entries, exits, inputs, latches }: Program): boolean {
    const { values, contents, value } = this;
    const { aig, network } = this.search;
    let isActive = inputs.length > entries.length + exits.length;
    for (const index of entries) {
      const { enter, data } = network.queues[index];
      if (!value(enter)) continue;
      this.reached.add(index);
      contents[index].push(data.length === 0 ? NO_DATA : data.map((bit) => value(bit.input)));
      isActive = true;
    }
    for (const index of exits) if (value(network.queues[index].exit) && contents[index].shift()) isActive = true;
    const flipped = latches.filter((node) => value(aig.next(node)) !== (values[node] === 1));
    for (const node of flipped) values[node] ^= 1;
    return isActive || flipped.length > 0;
  }
}

/** Runs until SAT would find the next wrong guess sooner. */
export function simulate(search: Search, guesses: readonly Guesses[]): void {
  const run = new Run(search, guesses);
  const sweepCost = search.clusters.all.length / SWEEPS_PER_QUERY;
  // Short runs see light traffic and escape deadlocks, and long ones fill the queues.
  let restartAt = 0;
  for (let round = 0, quiet = 0; round < MOST_ROUNDS && quiet < QUIET_ROUNDS && !search.budget.isSpent; round++) {
    if (round >= restartAt) {
      run.restart();
      restartAt = 2 * round;
    }
    const reached = run.reached.size;
    let weakened = 0;
    for (let sweep = 0; sweep < SWEEPS_PER_ROUND; sweep++) weakened += run.sweep(sweep % 2 === 0);
    // Within a group a packet moves one queue a cycle, so the first ones may still be on their way.
    if (run.reached.size > reached && run.reached.size < search.network.queues.length)
      restartAt = Math.max(restartAt, round + 2);
    quiet = weakened < SWEEPS_PER_ROUND * sweepCost ? quiet + 1 : 0;
  }
  for (const each of guesses) each.finishSimulation?.();
}
