import { isDeepStrictEqual } from 'node:util';
import { findInvariants } from '../analysis/invariants/find.ts';
import type { Invariants } from '../analysis/invariants/types.ts';
import { applyAssumptions } from '../analysis/properties/assume.ts';
import { placedAssertions } from '../analysis/properties/sites.ts';
import type { Budget } from '../base/budget.ts';
import type { Design } from '../circuit/netlist.ts';
import { buildNetwork, type DesignNetwork } from '../model/abstraction/build-network.ts';
import type { QueueFacts } from '../model/queue-facts.ts';
import { type QueueSite, queueSitesOf } from '../model/queue-sites.ts';

/** A save checks every top that reads the file. */
const MOST_TOPS = 4;

export interface NetworkFindings {
  readonly network: DesignNetwork;
  readonly invariants: Invariants;
}

interface Built {
  readonly design: Design;
  /** All else that the network was built from. */
  readonly basis: unknown;
  readonly network: DesignNetwork;
  invariants?: Invariants;
}

/** Keeps each top's last network and its invariants, since a proof as a rule needs those of the check before it. */
export class Networks {
  /** The latest comes first. */
  private kept: readonly Built[] = [];

  of(
    design: Design,
    facts: (site: QueueSite) => QueueFacts | undefined,
    assumptions: 'with assumptions' | 'without assumptions',
  ): DesignNetwork {
    const isConstrained =
      assumptions === 'with assumptions' && placedAssertions(design).some(({ role }) => role === 'assume');
    const basis = { isConstrained, facts: queueSitesOf(design).map(facts) };
    const known = this.kept.find((built) => built.design === design && isDeepStrictEqual(built.basis, basis));
    if (known) return known.network;
    const network = buildNetwork(design, { facts, constrain: isConstrained ? applyAssumptions : undefined });
    const others = this.kept.filter((built) => built.design.top.name !== design.top.name);
    this.kept = [{ design, basis, network }, ...others].slice(0, MOST_TOPS);
    return network;
  }

  /** A search that ran out of time is not kept. */
  invariantsOf(network: DesignNetwork, budget: Budget): Invariants {
    const built = this.kept.find((each) => each.network === network);
    const invariants = built?.invariants ?? findInvariants(network, budget);
    if (built && !budget.isSpent) built.invariants = invariants;
    return invariants;
  }
}
