import { remember } from '../../base/collections.ts';
import type { Knowledge, LivenessCache } from './cache.ts';
import { type Origins, WindowCutter } from './cut-window.ts';
import { homeOf, type Links, type Part, PartKind, partOf } from './links.ts';
import type { Reach } from './neighbourhood.ts';
import type { LivenessEngine } from './types.ts';
import { type Lemma, lemmaKind, lemmaSubject } from './window.ts';

const EVERYTHING: Reach = { radius: Infinity, isDetailed: true, mostNodes: Infinity };
const NEAREST: Reach = { radius: 0, isDetailed: false, mostNodes: 6000 };
const around = (radius: number): Reach => ({ radius, isDetailed: true, mostNodes: 6000 * (radius + 2) });

/** Up to this many queues, one window over everything is cheaper than several that overlap. */
const MOST_QUEUES_OF_A_SMALL_NETWORK = 24;
const MOST_QUEUES_IN_ONE_WINDOW = 400;

/** A window at its place in the network. */
export class Site {
  constructor(
    readonly knowledge: Knowledge,
    readonly origins: Origins,
    /** No larger window would hold more. */
    readonly isLargest: boolean,
  ) {}

  toNetwork(local: Lemma): Lemma {
    return 3 * this.subjects(local)[lemmaSubject(local)] + (local % 3);
  }

  toWindow(lemma: Lemma): Lemma {
    return 3 * this.subjects(lemma).indexOf(lemmaSubject(lemma)) + (lemma % 3);
  }

  private subjects(lemma: Lemma): readonly number[] {
    return lemmaKind(lemma) === 'served' ? this.origins.handshakes : this.origins.queues;
  }
}

/** The windows of one network, in levels of growing size. Lemmas whose logic is joined share a window. */
export class Sites {
  built = 0;
  readonly isCapped: boolean;
  private readonly reaches: readonly Reach[];
  private readonly cutter: WindowCutter;
  private readonly byLevel: Map<Part, Site>[];

  constructor(
    private readonly links: Links,
    private readonly cache: LivenessCache,
    private readonly engine: LivenessEngine,
    isQuick: boolean,
  ) {
    const size = links.network.queues.length;
    const isSmall = size <= MOST_QUEUES_OF_A_SMALL_NETWORK;
    const large = isQuick ? [] : [around(3), size <= MOST_QUEUES_IN_ONE_WINDOW ? EVERYTHING : around(8)];
    this.reaches = isSmall ? [NEAREST, EVERYTHING] : [NEAREST, around(0), around(1), ...large];
    this.isCapped = isQuick && !isSmall;
    this.cutter = new WindowCutter(links);
    this.byLevel = this.reaches.map(() => new Map());
  }

  /** The level whose one window holds the whole network, unless the network is too large for that. */
  get wholeLevel(): number | undefined {
    return this.reaches.includes(EVERYTHING) ? this.reaches.length - 1 : undefined;
  }

  isWholeNetwork(level: number): boolean {
    return this.reaches[level] === EVERYTHING;
  }

  siteOf(lemma: Lemma, level: number): Site {
    const sites = this.byLevel[level];
    return remember(sites, homeOf(lemma), () => {
      const seeds = this.isWholeNetwork(level) ? this.allPorts() : [homeOf(lemma)];
      const { key, window, origins, centre, isClosed } = this.cutter.cut(seeds, this.reaches[level]);
      const isLargest = isClosed || level === this.reaches.length - 1;
      const site = new Site(this.cache.about(`${this.engine} ${key}`, window), origins, isLargest);
      for (const part of centre) if (!sites.has(part)) sites.set(part, site);
      this.built++;
      return site;
    });
  }

  private allPorts(): Part[] {
    const { network, handshakes } = this.links;
    return [
      ...network.queues.flatMap((_, index) => [partOf(PartKind.exit, index), partOf(PartKind.entry, index)]),
      ...handshakes.map((_, index) => partOf(PartKind.handshake, index)),
    ];
  }
}
