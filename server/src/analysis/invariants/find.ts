import type { Budget } from '../../base/budget.ts';
import type { Network } from '../../model/network.ts';
import { LocalSolver } from '../../solvers/local-solver.ts';
import { readableBasis } from './basis.ts';
import { findBounds } from './bounds.ts';
import { ClauseGuesses } from './clause-guesses.ts';
import { findClusters } from './clusters.ts';
import { proveGuesses } from './induction.ts';
import { LinearGuesses } from './linear-guesses.ts';
import { LockstepGuesses } from './lockstep-guesses.ts';
import { queueQuantities } from './packet-types.ts';
import { PacketFlow } from './packet-values.ts';
import { RangeGuesses } from './range-guesses.ts';
import { planRegisters, type RegisterPlan } from './register-plan.ts';
import type { Search } from './search.ts';
import { simulate } from './simulation.ts';
import { type Invariants, NO_INVARIANTS } from './types.ts';

function guessAndProve(search: Search, plan: RegisterPlan): Invariants {
  const { network } = search;
  const flow = new PacketFlow(search);
  const unguessed = (): Invariants => ({ ...NO_INVARIANTS, values: flow.values });
  if (search.budget.isSpent) return unguessed();
  const quantities = [...queueQuantities(search, flow), ...plan.quantities];
  const sums = new LinearGuesses(search, quantities);
  const clauses = new ClauseGuesses(search, plan.withClauses);
  const ranges = new RangeGuesses(search, plan.withRanges);
  const lockstep = new LockstepGuesses(search);
  const guesses = [lockstep, clauses, ranges, sums];
  simulate(search, guesses);

  if (!proveGuesses(search, guesses, (cluster) => flow.truthsAt(cluster))) return unguessed();
  const linear = readableBasis(network, quantities, sums.equations);
  return {
    linear,
    bounds: findBounds(network, linear, ranges.ranges),
    values: flow.values,
    lockstep: lockstep.pairs,
    registerFacts: clauses.facts,
  };
}

/** Everything returned is proved by induction. Running out of time only makes it less. */
export function findInvariants(network: Network, budget: Budget): Invariants {
  const limits = new Set<string>();
  const clusters = findClusters(network);
  // The plan adds gates to the network's graph, which the copy needs too.
  const plan = planRegisters(network, clusters.all, limits);
  const aig = network.aig.clone();
  const solver = new LocalSolver(aig, budget);
  try {
    const invariants = guessAndProve({ network, aig, clusters, solver, budget, limits }, plan);
    if (solver.gaveUp) limits.add('some guesses were too hard to prove');
    if (budget.isSpent) return { ...invariants, incomplete: budget.reason };
    return limits.size > 0 ? { ...invariants, incomplete: [...limits].join('; ') } : invariants;
  } finally {
    solver.dispose();
  }
}
