// A sum of quantities is constant if, in every cycle, what each cluster adds to it is 0.
import { remember } from '../../base/collections.ts';
import { type Literal, TRUE } from '../../circuit/aig.ts';
import { atMost, constantWord } from '../../circuit/words.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import { ClusterRows } from './cluster-rows.ts';
import type { Cluster } from './clusters.ts';
import { Counts } from './counts.ts';
import { type Flows, findFlows } from './flows.ts';
import { type Coefficients, type Equation, NullSpace } from './null-space.ts';
import { packetIsIn } from './packet-set.ts';
import { bitsOf, initialValue, naturalLimit } from './quantities.ts';
import type { Claim, Guesses, Search } from './search.ts';
import { Sum } from './sums.ts';
import type { NamedQuantity } from './types.ts';

/** Equations that share no quantity with a cluster are among its premises while the total stays below this. */
const NEARBY_TERMS = 48;
/** Of a longer equation, a cluster is told only what it says about the cluster's own quantities. */
const LONG_EQUATION = 24;

export class LinearGuesses implements Guesses {
  private readonly space: NullSpace;
  private readonly flows: Flows['at'];
  private readonly rows: Map<Cluster, ClusterRows> = new Map();
  private readonly counts: Counts;
  private readonly balances: WeakMap<Coefficients, Map<Cluster, Literal>> = new WeakMap();
  private readonly statements: WeakMap<Coefficients, Map<Cluster | undefined, Literal[]>> = new WeakMap();

  constructor(
    private readonly search: Search,
    private readonly quantities: readonly NamedQuantity[],
  ) {
    const { at, columns } = findFlows(search, quantities);
    this.flows = at;
    this.space = new NullSpace(columns);
    this.counts = new Counts(search.aig);
  }

  /** By index into the quantities. Each sum keeps the value that it has in the first cycle. */
  get equations(): Coefficients[] {
    return [...this.space.equations]
      .map(({ integers = [] }) => this.withoutWires(integers))
      .filter((equation) => equation.size > 0);
  }

  observe(cluster: Cluster, value: Valuation, origin: 'simulation' | 'counterexample'): boolean {
    const flows = this.flows.get(cluster);
    if (!flows) return false;
    const rows = remember(this.rows, cluster, () => new ClusterRows(flows));
    return origin === 'simulation' ? rows.observe(value) : this.space.addRow(...rows.rowOf(value));
  }

  /**
   * Simulated cycles take effect only now, cluster by cluster. Taken as they came, the first packets would leave
   * equations that run through the whole fabric, at quadratic cost.
   */
  finishSimulation(): void {
    for (const cluster of this.search.clusters.all)
      for (const row of this.rows.get(cluster)?.kept ?? []) this.space.addRow(...row);
  }

  *claims(cluster: Cluster): Iterable<Claim> {
    for (const equation of this.equationsAt(cluster)) {
      const { integers } = equation;
      if (!integers) continue;
      const balances = remember(this.balances, integers, () => new Map());
      const literal = remember(balances, cluster, () => this.balance(integers, cluster));
      yield { literal, drop: () => this.space.remove(equation) };
    }
  }

  premises(cluster: Cluster): Literal[] {
    const equations = this.equationsAt(cluster);
    let terms = 0;
    for (const equation of equations) terms += equation.residues.size;
    for (const equation of equations) {
      if (terms >= NEARBY_TERMS) break;
      for (const other of [...equation.residues.keys()].flatMap((column) => [...this.space.mentions[column]])) {
        if (equations.has(other) || terms + other.residues.size > NEARBY_TERMS) continue;
        equations.add(other);
        terms += other.residues.size;
      }
    }
    const { queues } = this.search.network;
    const bounded = [...cluster.entries, ...cluster.exits]
      .map((index) => queues[index])
      .filter(({ bound }) => bound < Infinity);
    return [
      ...bounded.map((queue) => this.counts.of(queue).definition),
      ...[...equations].flatMap(({ integers }) => (integers ? this.statement(integers, cluster) : [])),
    ];
  }

  private withoutWires(terms: Iterable<readonly [number, number]>): Coefficients {
    return new Map([...terms].filter(([column]) => column < this.quantities.length));
  }

  private equationsAt(cluster: Cluster): Set<Equation> {
    const equations = new Set<Equation>();
    for (const { column } of this.flows.get(cluster) ?? []) {
      for (const equation of this.space.mentions[column]) equations.add(equation);
    }
    return equations;
  }

  private balance(integers: Coefficients, cluster: Cluster): Literal {
    const { aig } = this.search;
    const sum = new Sum();
    for (const { column, sign, word, type } of this.flows.get(cluster) ?? []) {
      const coefficient = integers.get(column);
      if (coefficient === undefined) continue;
      const isCounted = type ? packetIsIn(aig, type.packets, (position) => type.data[position]) : TRUE;
      sum.add(
        sign * coefficient,
        word.map((bit) => aig.and(bit, isCounted)),
      );
    }
    return sum.isZero(aig);
  }

  private statement(integers: Coefficients, cluster: Cluster): Literal[] {
    const place = integers.size > LONG_EQUATION ? cluster : undefined;
    const known = remember(this.statements, integers, () => new Map());
    return remember(known, place, () => this.state(integers, place));
  }

  /**
   * The equation and the definitions of its counts; nothing if a count is unbounded. With a `cluster`, the terms that
   * it does not touch become one word that takes any value in their range.
   */
  private state(integers: Coefficients, cluster: Cluster | undefined): Literal[] {
    const { aig, network } = this.search;
    const near = cluster && new Set(this.flows.get(cluster)?.map((flow) => flow.column));
    const sum = new Sum();
    const definitions: Literal[] = [];
    let [offset, slack] = [0n, 0n];
    for (const [column, coefficient] of this.withoutWires(integers)) {
      const quantity = this.quantities[column];
      const limit = naturalLimit(network, quantity);
      if (limit === Infinity) return [];
      offset -= BigInt(coefficient) * BigInt(initialValue(network, quantity));
      if (near && !near.has(column)) {
        const extreme = BigInt(coefficient) * BigInt(limit);
        slack += extreme < 0n ? -extreme : extreme;
        if (extreme < 0n) offset += extreme;
      } else if ('queue' in quantity) {
        const queue = network.queues[quantity.queue];
        const count = quantity.kind === 'type' ? this.counts.ofType(queue, quantity.packets) : this.counts.of(queue);
        definitions.push(count.definition);
        sum.add(coefficient, count.word);
      } else sum.add(coefficient, bitsOf(network, quantity));
    }
    const rest = slack === 0n ? [] : Array.from(slack.toString(2), () => aig.input());
    sum.add(offset, [TRUE]).add(1, rest);
    return [...definitions, atMost(aig, rest, constantWord(slack, rest.length)), sum.isZero(aig)];
  }
}
