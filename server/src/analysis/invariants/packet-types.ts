// Which packets are worth counting apart: those that the logic after a queue tells apart, and those that become such
// packets further down.
import { remember } from '../../base/collections.ts';
import { type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import { type Bdd, type BddManager, ONE, ZERO } from '../../solvers/bdd/manager.ts';
import { evaluate, fromCube, pickCube } from '../../solvers/bdd/queries.ts';
import type { Cluster } from './clusters.ts';
import { asVariables, cofactor } from './cofactor.ts';
import { latchesOf, nextOf } from './latches.ts';
import { describePackets } from './packet-names.ts';
import { toPacketSet } from './packet-set.ts';
import type { PacketFlow } from './packet-values.ts';
import type { Search } from './search.ts';
import type { NamedQuantity } from './types.ts';

const MOST_TYPES_PER_QUEUE = 15;
/** Types are traced upstream until there are this many, and two more for each queue. */
const TYPE_ALLOWANCE = 128;

/** One way from the head of `origin` into a queue: which packets take it, and the bits that they arrive with. */
interface Route {
  readonly origin: number;
  readonly guard: Bdd;
  readonly bits: readonly Bdd[];
}

/** The types of a queue and its count determine the count of each class. */
interface Partition {
  classes: Bdd[];
  readonly types: Bdd[];
}

/** Of a test and its complement, the one that asks for one value, or else the one that an all-zero packet fails. */
function plainer(manager: BddManager, test: Bdd): Bdd {
  const sides = evaluate(manager, test, () => false) ? [manager.not(test), test] : [test, manager.not(test)];
  return sides.find((side) => fromCube(manager, pickCube(manager, side) ?? new Map()) === side) ?? sides[0];
}

class TypeFinder {
  readonly partitions: Map<number, Partition> = new Map();
  private readonly routes: Map<number, Route[]> = new Map();
  private readonly found: { queue: number; type: Bdd }[] = [];

  constructor(
    private readonly search: Search,
    private readonly flow: PacketFlow,
  ) {
    const { aig, network, clusters, solver, budget, limits } = search;
    const { manager } = flow;
    for (const cluster of clusters.all) {
      for (const [queue, view] of this.viewsIn(cluster)) {
        const head = asVariables(manager, flow.headOf(queue));
        flow.attempt(() => this.split(queue, cofactor(aig, manager, [view], head, solver.value)[0]));
      }
    }
    for (const { queue, type } of this.found) {
      if (budget.isSpent) break;
      if (this.found.length > TYPE_ALLOWANCE + 2 * network.queues.length) {
        limits.add('not every type of packet was counted');
        break;
      }
      for (const { origin, guard, bits } of remember(this.routes, queue, () => this.routesInto(queue))) {
        flow.attempt(() => {
          const arrives = manager.compose(type, (position) => bits[position]);
          this.split(origin, manager.and(guard, arrives));
        });
      }
    }
  }

  /** The largest pieces of control logic that read one queue's head and nothing else. */
  private viewsIn({ entries, exits, registers, nodes }: Cluster): [queue: number, view: Literal][] {
    const { aig, network } = this.search;
    if (!nodes.some((node) => this.flow.owners.has(node))) return [];
    const owners = new Map<number, number | undefined>();
    for (const node of nodes) {
      const left = aig.isAnd(node) ? owners.get(nodeOf(aig.left(node))) : undefined;
      const shared = left !== undefined && left === owners.get(nodeOf(aig.right(node))) ? left : undefined;
      owners.set(node, this.flow.owners.get(node) ?? shared);
    }
    const transfers = [
      ...entries.map((index) => network.queues[index].enter),
      ...exits.map((index) => network.queues[index].exit),
    ];
    const updates = registers.flatMap((index) =>
      latchesOf(network.registers[index]).map((latch) => nextOf(aig, latch)),
    );
    const views: [number, Literal][] = [];
    const reached = new Set([...transfers, ...updates].map(nodeOf));
    for (const node of reached) {
      const owner = owners.get(node);
      if (owner !== undefined) views.push([owner, literalOf(node)]);
      else if (aig.isAnd(node)) reached.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    }
    return views.sort((a, b) => a[1] - b[1]);
  }

  private split(queue: number, test: Bdd): void {
    const { manager, sets } = this.flow;
    const partition = remember(this.partitions, queue, () => ({ classes: [ONE], types: [] }));
    const isPossible = (packets: Bdd): boolean => manager.and(packets, sets[queue]) !== ZERO;
    const inside = plainer(manager, test);
    const types: Bdd[] = [];
    const classes = partition.classes.flatMap((packets) => {
      const halves = [manager.and(packets, inside), manager.without(packets, inside)];
      if (!halves.every(isPossible)) return [packets];
      types.push(types.length === 0 ? inside : halves[0]);
      return halves;
    });
    const fits = partition.types.length + types.length <= MOST_TYPES_PER_QUEUE;
    if (fits) partition.classes = classes;
    else this.search.limits.add('not every type of packet was counted');
    // The test alone is still worth counting, as for each bit of a length field.
    const hasRoom = partition.types.length < 2 * MOST_TYPES_PER_QUEUE && !partition.types.includes(inside);
    for (const type of fits ? types : types.slice(0, hasRoom ? 1 : 0)) {
      partition.types.push(type);
      this.found.push({ queue, type });
    }
  }

  private routesInto(index: number): Route[] {
    const { aig, network, clusters, solver } = this.search;
    const { flow } = this;
    const { enter, data } = network.queues[index];
    const cluster = clusters.ofEntry[index];
    const origins = flow.feedsOf(index).queues;
    solver.moveTo(cluster, cluster.nodes.length);
    return origins.flatMap((origin) => {
      const moves = aig.and(enter, network.queues[origin].exit);
      const premises = [moves, ...flow.truthsAt(cluster)];
      const alone = origins.filter((other) => other !== origin).map((other) => not(network.queues[other].exit));
      const isFound = solver.solve([...premises, ...alone]) === 'sat' || solver.solve(premises) === 'sat';
      const head = asVariables(flow.manager, flow.headOf(origin));
      const roots = [moves, ...data.map((bit) => bit.input)];
      const functions = isFound
        ? flow.attempt(() => cofactor(aig, flow.manager, roots, head, solver.value))
        : undefined;
      return functions ? [{ origin, guard: functions[0], bits: functions.slice(1) }] : [];
    });
  }
}

/** Each queue's count, followed by the counts of its types. */
export function queueQuantities(search: Search, flow: PacketFlow): NamedQuantity[] {
  const { partitions } = new TypeFinder(search, flow);
  return search.network.queues.flatMap((queue, index): NamedQuantity[] => [
    { kind: 'count', queue: index, name: queue.name },
    ...(partitions.get(index)?.types ?? []).map((type, position): NamedQuantity => {
      const packets = toPacketSet(flow.manager, type);
      let name: string | undefined;
      return {
        kind: 'type',
        queue: index,
        packets,
        // Most types end up in no invariant, and need no name.
        get name(): string {
          name ??= `${queue.name}{${flow.attempt(() => describePackets(flow.manager, type, queue)) ?? `#${position + 1}`}}`;
          return name;
        },
      };
    }),
  ]);
}
