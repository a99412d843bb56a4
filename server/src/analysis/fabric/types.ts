import type { Span } from '../../base/source.ts';

export type FabricKind = 'queue' | 'fork' | 'join' | 'switch' | 'merge' | 'source' | 'sink';

/** Whether an input that keeps asking is served in the end, provided that the merge keeps passing packets on. */
export type MergeFairness =
  | { readonly verdict: 'fair' }
  /** `starved` names the inputs that the merge's own logic can pass over for ever. */
  | { readonly verdict: 'unfair'; readonly starved: readonly string[] }
  | { readonly verdict: 'unknown'; readonly reason: string };

export interface FabricNode {
  /** Unique in its fabric, and made of letters and digits only. */
  readonly id: string;
  readonly kind: FabricKind;
  /** For a queue, its instance path; for a source or sink of the environment, its name. Goals and terms use the same. */
  readonly name?: string;
  /** The instances and generate blocks around the node, outermost first: `['g[0]', 's', 'a']`. */
  readonly path: readonly string[];
  /** A queue's instance or a port's declaration. Other nodes have that of a neighbour. */
  readonly span?: Span;
  /** A queue's upper bound. */
  readonly capacity?: number;
  /**
   * For a source or sink: a port of the `environment`, an `eager` one that is always ready, or one that stands for
   * control `logic` whose structure was not recovered.
   */
  readonly role?: 'environment' | 'eager' | 'logic';
  readonly fairness?: MergeFairness;
}

/** Packets move from `from` to `to`. */
export interface FabricEdge {
  readonly from: string;
  readonly to: string;
}

/** A place where transfers wait for something that the primitives around it don't explain. */
export interface UnrecoveredPlace {
  /** The source or sink with role `logic` that stands in for it. */
  readonly node: string;
  readonly message: string;
}

/** An xMAS network, as plain data. Forks and switches have two or more outputs, joins and merges two or more inputs. */
export interface Fabric {
  readonly nodes: readonly FabricNode[];
  readonly edges: readonly FabricEdge[];
  readonly unrecovered: readonly UnrecoveredPlace[];
  /** Whether every port of the network transfers in exactly the cycles in which the design's port does. */
  readonly equivalence: { readonly verdict: 'proved' } | { readonly verdict: 'unknown'; readonly reason: string };
}
