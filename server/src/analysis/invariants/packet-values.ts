// Which packets each queue can ever take: a forward fixed point. SAT finds a packet that is missing from a set, a
// decision diagram adds all that could arrive the same way, and the last query proves that none is missing.
import { groupBy, remember } from '../../base/collections.ts';
import { type Aig, isNegated, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Word } from '../../circuit/words.ts';
import { bddToCircuit } from '../../solvers/bdd/circuits.ts';
import { type Bdd, BddLimitError, BddManager, ONE, ZERO } from '../../solvers/bdd/manager.ts';
import { fromCube, supportOf } from '../../solvers/bdd/queries.ts';
import type { Cluster } from './clusters.ts';
import { asVariables, cofactor } from './cofactor.ts';
import { findHolders, type Holder } from './holders.ts';
import { describeBits, describePackets } from './packet-names.ts';
import { toPacketSet } from './packet-set.ts';
import type { Search } from './search.ts';
import type { PacketValues } from './types.ts';

/** Leaves room after each variable for the bits of the packet that enters. Wider packets may take any value. */
const SPACING = 1024;
const NODES_PER_STEP = 50_000;
/** After this many additions in a row, all that feeds a holder is made symbolic at once. */
const NARROW_STEPS = 8;
const MOST_STEPS = 24;
/** A set that keeps growing, as around a loop that counts, is given up. */
const MOST_VISITS = 80;

/** What the data entering a holder is computed from: the heads of queues, and other inputs and latches. */
interface Feeds {
  readonly queues: readonly number[];
  readonly others: Word;
}

/** As a rule a transfer is the AND of its two halves, and saying so would only bring more gates into each question. */
function implication(aig: Aig, transfer: Literal, half: Literal): Literal {
  const node = nodeOf(transfer);
  const isEvident = !isNegated(transfer) && aig.isAnd(node) && (aig.left(node) === half || aig.right(node) === half);
  return isEvident ? TRUE : aig.implies(transfer, half);
}

export class PacketFlow {
  readonly manager: BddManager = new BddManager();
  /** For each holder, over positions in its data. The queues come first. */
  readonly sets: Bdd[];
  /** The queue whose head each node is. */
  readonly owners: Map<number, number> = new Map();
  private readonly holders: readonly Holder[];
  private readonly emptiedBy: ReadonlyMap<Cluster, readonly number[]>;
  private readonly facts: Map<number, Literal> = new Map();
  /** For each holder, the premises under which its set was last shown to be complete. */
  private readonly cores: Map<number, readonly Literal[]> = new Map();
  private readonly feeds: Map<number, Feeds> = new Map();

  constructor(private readonly search: Search) {
    const holders = findHolders(search);
    this.holders = holders;
    this.emptiedBy = groupBy(holders.keys(), (index) => holders[index].emptier);
    this.sets = holders.map(({ inputs, initial }) => {
      if (inputs.length === 0 || inputs.length >= SPACING) return ONE;
      return initial ? fromCube(this.manager, new Map(initial.entries())) : ZERO;
    });
    for (const [index, { data }] of search.network.queues.entries()) {
      for (const { output } of data) if (output > TRUE) this.owners.set(nodeOf(output), index);
    }
    this.growAll();
  }

  get values(): PacketValues[] {
    return this.search.network.queues.flatMap(({ name }, queue) => {
      const set = this.sets[queue];
      return set === ONE ? [] : [{ queue, packets: toPacketSet(this.manager, set), text: this.describe(queue, name) }];
    });
  }

  /** What the assumptions, the annotations and the sets say about a cycle of the cluster. */
  truthsAt(cluster: Cluster): Literal[] {
    const { aig, network } = this.search;
    const { queues } = network;
    const truths = [cluster, ...cluster.neighbours].flatMap((each) => [
      ...each.constraints,
      ...each.entries.map((index) => implication(aig, queues[index].enter, queues[index].ready)),
      ...each.exits.map((index) => implication(aig, queues[index].exit, queues[index].valid)),
      ...(this.emptiedBy.get(each) ?? []).map((index) => this.factOf(index)),
    ]);
    return truths.filter((literal) => literal !== TRUE);
  }

  feedsOf(index: number): Feeds {
    return remember(this.feeds, index, () => {
      const { aig } = this.search;
      const queues = new Set<number>();
      const others: Literal[] = [];
      const seen = new Set([0]);
      // Depth first and bit by bit, which makes a good order of variables.
      const pending = this.holders[index].inputs.map(nodeOf).reverse();
      for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
        if (seen.has(node)) continue;
        seen.add(node);
        const owner = this.owners.get(node);
        if (owner !== undefined) queues.add(owner);
        else if (aig.isAnd(node)) pending.push(nodeOf(aig.left(node)), nodeOf(aig.right(node)));
        else others.push(literalOf(node));
      }
      return { queues: [...queues], others };
    });
  }

  headOf(index: number): Word {
    return this.holders[index].outputs;
  }

  /** Undefined if the diagrams grow too large. */
  attempt<Result>(work: () => Result): Result | undefined {
    this.manager.nodeLimit = this.manager.size + NODES_PER_STEP;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof BddLimitError)) throw error;
      return undefined;
    } finally {
      this.manager.nodeLimit = Infinity;
    }
  }

  private describe(index: number, name: string): string {
    const set = this.sets[index];
    if (set === ZERO) return `${name} never takes a packet`;
    const queue = this.search.network.queues[index];
    const packets = this.attempt(() => describePackets(this.manager, set, queue));
    if (packets !== undefined) return `${name} holds only packets {${packets}}`;
    const bits = supportOf(this.manager, set).map((position) => queue.data[position].index);
    return `${name} holds only some values of the bits ${describeBits(bits)}`;
  }

  private isInSet(index: number, packet: Word): Literal {
    return bddToCircuit(this.manager, this.sets[index], this.search.aig, (position) => packet[position]);
  }

  private update(index: number, set: Bdd): void {
    this.sets[index] = set;
    this.facts.delete(index);
  }

  private factOf(index: number): Literal {
    if (this.sets[index] === ONE) return TRUE;
    const { shows, outputs, passes } = this.holders[index];
    // Of a packet that passes straight through, nothing may be assumed: it is the one to be judged.
    return remember(this.facts, index, () => this.search.aig.any([not(shows), this.isInSet(index, outputs), passes]));
  }

  /** Sweeps downstream, over the holders whose premises changed, until there are none. */
  private growAll(): void {
    const { holders } = this;
    const { all } = this.search.clusters;
    const readers = new Map(all.map((cluster) => [cluster, [cluster]]));
    for (const cluster of all) for (const neighbour of cluster.neighbours) readers.get(neighbour)?.push(cluster);
    const filledBy = groupBy(holders.keys(), (index) => holders[index].filler);
    const visits = holders.map(() => 0);
    const stale = new Set(all);
    while (stale.size > 0) {
      for (const cluster of all) {
        while (stale.delete(cluster)) {
          // Registers first, as they feed the queues.
          for (const index of (filledBy.get(cluster) ?? []).toReversed()) {
            if (this.sets[index] === ONE || !this.grow(index)) continue;
            if (++visits[index] > MOST_VISITS) this.update(index, ONE);
            for (const reader of readers.get(holders[index].emptier) ?? []) stale.add(reader);
          }
        }
      }
    }
  }

  private grow(index: number): boolean {
    const { solver } = this.search;
    const { sets } = this;
    const { takes, inputs, filler } = this.holders[index];
    const before = sets[index];
    solver.moveTo(filler, filler.nodes.length);
    for (let step = 0; sets[index] !== ONE; step++) {
      const enters = [takes, ...this.truthsAt(filler)];
      const question = [...enters, not(this.isInSet(index, inputs))];
      if (this.cores.get(index)?.every((literal) => question.includes(literal))) break;
      const status = solver.solve(question);
      if (status === 'unsat') {
        this.cores.set(index, solver.core());
        break;
      }
      const more =
        status === 'sat' && step < MOST_STEPS ? this.attempt(() => this.arrivals(index, enters, step)) : undefined;
      this.update(index, more ?? ONE);
    }
    return sets[index] !== before;
  }

  /** The holder's set, with the packet that the solver found and those like it. */
  private arrivals(index: number, enters: readonly Literal[], step: number): Bdd {
    const { holders, manager } = this;
    const { value } = this.search.solver;
    const { queues, others } = this.feedsOf(index);
    const heads = queues.filter((each) => value(holders[each].gives)).map((each) => holders[each].outputs);
    const narrow = heads.length === 0 || step % 4 === 3 ? [...heads, others] : heads;
    const groups = step < NARROW_STEPS ? narrow : [[...others, ...heads.flat()]];
    const packet = fromCube(manager, new Map(holders[index].inputs.map(value).entries()));
    return groups.reduce(
      (set, group) => manager.or(set, this.image(index, enters, group)),
      manager.or(this.sets[index], packet),
    );
  }

  /** The packets that enter as the signals of `group` vary. */
  private image(index: number, enters: readonly Literal[], group: Word): Bdd {
    const { aig, solver } = this.search;
    const { manager } = this;
    const symbolic = asVariables(manager, group, (position) => position * SPACING);
    const { inputs } = this.holders[index];
    const functions = cofactor(aig, manager, [...inputs, ...enters], symbolic, solver.value);
    const bits = functions.slice(0, inputs.length).map((bit, position) => {
      const variable = (supportOf(manager, bit).at(-1) ?? 0) + 1 + position;
      return manager.iff(manager.variable(variable), bit);
    });
    const all = (parts: readonly Bdd[]): Bdd => parts.reduceRight((rest, part) => manager.and(part, rest), ONE);
    const hidden = manager.cube(group.map((_, position) => position * SPACING));
    const image = manager.andExists(all(functions.slice(inputs.length)), all(bits), hidden);
    return manager.rename(image, (variable) => (variable % SPACING) - 1);
  }
}
