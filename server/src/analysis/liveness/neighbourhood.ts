// Chooses the parts of a window. Ring 0 is all the logic that reaches the seed without passing through a queue; each
// further ring crosses one more queue, or takes in a cluster that the window's invariants mention.
import type { ConeCopier } from './cone-copier.ts';
import {
  type Links,
  type Part,
  PartKind,
  partIndex,
  partKind,
  partOf,
  partsOfSubject,
  type Subject,
  subjectsOf,
} from './links.ts';

/** A signal that more conditions read than this, such as a global enable, does not make them all neighbours. */
const MOST_NEIGHBOURS_OF_A_SIGNAL = 24;
/** Nor does a longer invariant make neighbours of its terms. */
const MOST_TERMS_THAT_LINK = 16;

export interface Neighbourhood {
  /** The parts whose logic was copied, in order. */
  readonly parts: ReadonlySet<Part>;
  /** The seeds, with ring 0 and its clusters if they fitted. */
  readonly centre: readonly Part[];
  /** Each queue of which a signal was copied, with its number in the window. */
  readonly queues: ReadonlyMap<number, number>;
  /** Invariants that mention the window. They are copied without what they lead to. */
  readonly truths: ReadonlySet<number>;
  readonly sums: ReadonlySet<number>;
  readonly isDetailed: boolean;
  /** Whether a larger radius or size would add nothing. */
  readonly isClosed: boolean;
}

class Walk {
  readonly parts: Set<Part> = new Set();
  readonly queues: Map<number, number> = new Map();
  readonly truths: Set<number> = new Set();
  readonly sums: Set<number> = new Set();
  ring: Part[] = [];
  nextRing: Part[] = [];
  private readonly passedThrough: number[] = [];
  private readonly linked: Set<Subject> = new Set();
  private scanned = 1;

  constructor(
    private readonly links: Links,
    private readonly copier: ConeCopier,
  ) {}

  /** Takes in the ring and all that it leads to. False if that would pass `mostNodes`. */
  takeRing(mostNodes: number): boolean {
    for (let position = 0; position < this.ring.length; position++) {
      if (this.parts.has(this.ring[position])) continue;
      if (this.parts.size > 0 && this.copier.size > mostNodes) return false;
      this.take(this.ring[position]);
      this.followNewNodes();
    }
    return true;
  }

  /** The ports and latches of the clusters that hold the seeds, or a latch or the exit of a queue taken so far. */
  clusterParts(seeds: readonly Part[]): Part[] {
    const { clusters, network, registerOfLatch } = this.links;
    const subjects = [...this.parts].flatMap((part) => {
      const [kind, index] = [partKind(part), partIndex(part)];
      if (kind === PartKind.exit || (kind === PartKind.entry && seeds.includes(part))) return index;
      const register = kind === PartKind.latch ? registerOfLatch.get(index) : undefined;
      return register === undefined ? [] : ~register;
    });
    const members = new Set(subjects.flatMap((subject) => clusters.get(subject) ?? []));
    return [...members].flatMap((subject) => partsOfSubject(network, subject));
  }

  /** Copies what enters a queue, for each bit of its head that the window reads. False if there was nothing new. */
  takeData(): boolean {
    const { copier, links } = this;
    const before = copier.size;
    for (const queue of this.passedThrough) {
      for (const bit of links.network.queues[queue].data) if (copier.has(bit.output)) copier.copy(bit.input);
    }
    this.followNewNodes();
    return copier.size > before;
  }

  private take(part: Part): void {
    const { copier, links } = this;
    const [kind, index] = [partKind(part), partIndex(part)];
    this.parts.add(part);
    if (kind === PartKind.entry || kind === PartKind.exit) {
      const { ready, enter, valid, exit } = links.network.queues[index];
      const otherPort = partOf(kind === PartKind.entry ? PartKind.exit : PartKind.entry, index);
      this.meetQueue(index);
      copier.copy(kind === PartKind.entry ? ready : valid);
      copier.copy(kind === PartKind.entry ? enter : exit);
      if (this.parts.has(otherPort)) this.passedThrough.push(index);
      else this.nextRing.push(otherPort);
    } else if (kind === PartKind.handshake) {
      copier.copy(links.handshakes[index].valid);
      copier.copy(links.handshakes[index].ready);
    } else if (kind === PartKind.latch) copier.connect(index);
    else if (kind === PartKind.fairness) copier.copy(links.network.fairness[index].literal);
    else {
      this.truths.add(index);
      copier.copy(links.truths[index].literal);
    }
  }

  private followNewNodes(): void {
    const { copier, links } = this;
    for (; this.scanned < copier.size; this.scanned++) {
      const node = copier.originOf(this.scanned);
      if (links.network.aig.isLatch(node)) {
        this.ring.push(partOf(PartKind.latch, node));
        this.meetSums(links.sumsOfLatch.get(node));
      }
      const neighbours = links.partsAt.get(node);
      if (neighbours) for (const part of neighbours) this.follow(part, neighbours.length);
    }
  }

  private follow(part: Part, neighbourCount: number): void {
    const [kind, index] = [partKind(part), partIndex(part)];
    if (kind === PartKind.entry || kind === PartKind.exit) {
      this.meetQueue(index);
      this.ring.push(part);
    } else if (neighbourCount > MOST_NEIGHBOURS_OF_A_SIGNAL) this.nextRing.push(part);
    else if (kind === PartKind.truth && !this.links.truths[index].isAssumed) {
      this.truths.add(index);
      this.nextRing.push(part);
    } else this.ring.push(part);
  }

  private meetQueue(queue: number): void {
    if (this.queues.has(queue)) return;
    this.queues.set(queue, this.queues.size);
    this.meetSums(this.links.sumsOfQueue.get(queue));
  }

  private meetSums(indices: readonly number[] = []): void {
    for (const index of indices) {
      const sum = this.links.sums[index];
      if (this.sums.has(index)) continue;
      this.sums.add(index);
      const subjects = sum.terms.length <= MOST_TERMS_THAT_LINK ? subjectsOf(sum) : [];
      for (const subject of subjects.flatMap((each) => this.links.clusters.get(each) ?? each)) {
        if (!this.linked.has(subject)) this.nextRing.push(...partsOfSubject(this.links.network, subject));
        this.linked.add(subject);
      }
    }
  }
}

export interface Reach {
  readonly radius: number;
  /** Whether to take in clusters, sums and the values of registers. Without them, far more windows are equal. */
  readonly isDetailed: boolean;
  readonly mostNodes: number;
}

/** Copies the logic around the seeds into `copier`. */
export function gather(links: Links, copier: ConeCopier, seeds: readonly Part[], reach: Reach): Neighbourhood {
  const walk = new Walk(links, copier);
  const take = (ring: readonly Part[]): boolean => {
    walk.ring = [...ring];
    let fits = walk.takeRing(reach.mostNodes);
    while (fits && walk.takeData()) fits = walk.takeRing(reach.mostNodes);
    return fits;
  };
  let fits = take(seeds);
  let centre = fits ? [...walk.parts] : seeds;
  if (fits && reach.isDetailed) {
    const members = walk.clusterParts(seeds);
    fits = take(members);
    if (fits) centre = [...centre, ...members];
  }
  for (let ring = 0; fits && ring < reach.radius && walk.nextRing.length > 0; ring++)
    fits = take(walk.nextRing.splice(0));
  const { parts, queues, truths, sums } = walk;
  const isClosed = fits && walk.nextRing.every((part) => parts.has(part));
  return { parts, centre, queues, truths, sums, isDetailed: reach.isDetailed || isClosed, isClosed };
}
