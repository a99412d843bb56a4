import type { Budget } from '../../base/budget.ts';
import type { Aig, Literal } from '../../circuit/aig.ts';
import type { Network } from '../../model/network.ts';
import type { LocalSolver, Valuation } from '../../solvers/local-solver.ts';
import type { Cluster, Clusters } from './clusters.ts';

/** What the steps of one search share. */
export interface Search {
  readonly network: Network;
  /** A copy of the network's graph, to build questions in. */
  readonly aig: Aig;
  readonly clusters: Clusters;
  readonly solver: LocalSolver;
  readonly budget: Budget;
  /** Why invariants may have been missed. */
  readonly limits: Set<string>;
}

/** What must be true in every cycle of a cluster for a guess to hold in the next cycle. */
export interface Claim {
  readonly literal: Literal;
  /** Withdraws the guess. */
  drop(): void;
}

/** Guesses of one kind. All hold in the first cycle, and they only ever get weaker. */
export interface Guesses {
  /** Weakens them to allow this cycle of the cluster. Says whether that changed any. */
  observe(cluster: Cluster, value: Valuation, origin: 'simulation' | 'counterexample'): boolean;
  /** Called once, between simulation and proof. */
  finishSimulation?(): void;
  claims(cluster: Cluster): Iterable<Claim>;
  /** What they say about the present cycle, in and around the cluster. */
  premises(cluster: Cluster): Literal[];
}
