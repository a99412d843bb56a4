// Ports whose transfers share no logic have nothing to do with each other, so each region is worked on alone.
import { groupBy, remember } from '../../base/collections.ts';
import { type Aig, FALSE, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Network } from '../../model/network.ts';
import type { LocalSolver } from '../../solvers/local-solver.ts';
import type { SatStatus } from '../../solvers/sat.ts';
import { queueSignals } from '../invariants/clusters.ts';
import { connect, findHubs, LARGE_GROUP, membersOf } from '../invariants/connectivity.ts';
import { latchesOf, nextOf } from '../invariants/latches.ts';
import { showsPacket } from '../invariants/packet-set.ts';
import { bitsOf } from '../invariants/quantities.ts';
import { Sum } from '../invariants/sums.ts';
import type { Invariants } from '../invariants/types.ts';
import type { Port } from './ports.ts';
import { BLOCKS, Samples } from './samples.ts';

const MOST_LOOKALIKES = 32;

export class Region {
  readonly aig: Aig;
  /** The samples in which the premises hold. */
  private readonly mask: readonly number[];

  constructor(
    readonly ports: readonly Port[],
    /** True in every cycle. */
    readonly premises: readonly Literal[],
    /** The leaves that no port controls: the design's registers, and inputs that belong to no handshake. */
    readonly hidden: ReadonlySet<number>,
    readonly solver: LocalSolver,
    private readonly samples: Samples,
  ) {
    this.aig = solver.aig;
    this.mask = Array.from({ length: BLOCKS }, (_, block) =>
      premises.reduce((mask, premise) => mask & samples.word(premise, block), -1),
    );
  }

  signature(literal: Literal): number[] {
    return this.mask.map((mask, block) => mask & this.samples.word(literal, block));
  }

  solve(literals: readonly Literal[]): SatStatus {
    return this.solver.solve([...this.premises, ...literals]);
  }

  /** Whether it is proved that no cycle has them all true. */
  never(...literals: Literal[]): boolean {
    const isSeen = this.mask.some(
      (mask, block) => literals.reduce((hits, literal) => hits & this.samples.word(literal, block), mask) !== 0,
    );
    return !isSeen && (literals.includes(FALSE) || this.solve(literals) === 'unsat');
  }

  same(a: Literal, b: Literal): boolean {
    return a === b || this.never(this.aig.xor(a, b));
  }

  /** Whether at most one of them is true at a time. */
  excludeEachOther(literals: readonly Literal[]): boolean {
    const { aig } = this;
    let [some, two] = [FALSE, FALSE];
    for (const literal of literals) [some, two] = [aig.or(some, literal), aig.or(two, aig.and(some, literal))];
    return this.never(two);
  }

  /** What any signal would be, were each key replaced by its value. */
  supposing(replacements: Iterable<readonly [Literal, Literal]>): (literal: Literal) => Literal {
    const { aig } = this;
    const byNode = new Map(Array.from(replacements, ([from, to]) => [nodeOf(from), to ^ (from & 1)]));
    const substitute = (node: number): Literal | undefined =>
      byNode.get(node) ?? (aig.isAnd(node) ? undefined : 2 * node);
    const extraction = new Extraction(aig, { into: aig, substitute });
    return (literal) => extraction.copy(literal);
  }

  /** Swaps a signal for an equal one among those that `root` is made of, which as a rule has far less logic. */
  finderIn(root: Literal): (signal: Literal) => Literal {
    const literals = this.aig.cone([root], 'combinational').flatMap((node) => [2 * node, 2 * node + 1]);
    return (signal) => {
      const words = this.signature(signal);
      const looksEqual = (other: Literal): boolean =>
        words.every((word, block) => word === (this.mask[block] & this.samples.word(other, block)));
      if (this.never(signal)) return FALSE;
      return (
        literals
          .filter(looksEqual)
          .slice(0, MOST_LOOKALIKES)
          .find((other) => this.same(signal, other)) ?? signal
      );
    };
  }

  leavesOf(literal: Literal): number[] {
    return this.aig.leaves([literal]);
  }
}

/** The assumptions, and the invariants that need no count to state. */
function truthsOf(aig: Aig, network: Network, { registerFacts, linear, lockstep }: Invariants): Literal[] {
  const { queues, constraints } = network;
  const sums = linear
    .filter(({ terms }) => terms.every(({ quantity }) => !('queue' in quantity)))
    .map(({ terms, constant }) =>
      terms
        .reduce((sum, { coefficient, quantity }) => sum.add(coefficient, bitsOf(network, quantity)), new Sum())
        .add(-constant, [TRUE])
        .isZero(aig),
    );
  const equalHeads = lockstep.map((pair) => {
    const [first, second] = pair.queues.map((index) => queues[index]);
    const agree = aig.all(pair.bits.map(([a, b]) => aig.iff(first.data[a].output, second.data[b].output)));
    return aig.implies(aig.and(showsPacket(first), showsPacket(second)), agree);
  });
  return [
    ...constraints.map(({ literal }) => literal),
    ...queues.filter(({ enter }) => enter === FALSE).map((queue) => not(aig.or(queue.exit, showsPacket(queue)))),
    ...registerFacts.map(({ clause }) => aig.any(clause)),
    ...sums,
    ...equalHeads,
  ];
}

function groupPorts(aig: Aig, network: Network, ports: readonly Port[]): number[][] {
  const transfers = ports.map((port) => [port.transfer]);
  let labels: number[] | undefined;
  return membersOf(connect(aig, transfers)).flatMap((members) => {
    if (members.length <= LARGE_GROUP) return [members];
    labels ??= connect(aig, transfers, findHubs(aig, queueSignals(network)));
    return [...groupBy(members, (index) => labels?.[index]).values()];
  });
}

export function* regionsOf(
  network: Network,
  invariants: Invariants,
  ports: readonly Port[],
  solver: LocalSolver,
): Generator<Region> {
  const { aig } = solver;
  const samples = new Samples(aig, network, ports);
  const truthsAt = new Map<number, Literal[]>();
  for (const truth of truthsOf(aig, network, invariants)) {
    for (const leaf of aig.leaves([truth])) remember(truthsAt, leaf, () => []).push(truth);
  }
  const sourceState = network.registers
    .filter(({ owner }) => owner === 'environment')
    .flatMap((register) => latchesOf(register).flatMap((latch) => [latch, nextOf(aig, latch)]));
  const heads = network.queues.flatMap(({ data }) => data.map((bit) => bit.output));
  const ofPorts = new Set(aig.leaves([...ports.map((port) => port.willing), ...heads]));
  const ofSources = new Set(aig.leaves(sourceState));
  const designState = new Set(
    network.registers
      .filter(({ owner }) => owner === 'design')
      .flatMap(latchesOf)
      .map(nodeOf),
  );
  const isHidden = (leaf: number): boolean => !ofPorts.has(leaf) && (designState.has(leaf) || !ofSources.has(leaf));
  for (const indices of groupPorts(aig, network, ports)) {
    const members = indices.map((index) => ports[index]);
    const nodes = aig.cone(
      members.map((port) => port.transfer),
      'combinational',
    );
    const leaves = nodes.filter((node) => !aig.isAnd(node));
    const premises = new Set([
      ...leaves.flatMap((leaf) => truthsAt.get(leaf) ?? []),
      ...members.map(({ transfer, willing }) => aig.implies(transfer, willing)),
    ]);
    solver.moveTo(members, nodes.length);
    yield new Region(members, [...premises], new Set(leaves.filter(isHidden)), solver, samples);
  }
}
