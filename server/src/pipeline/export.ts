import type { Contracts } from '../analysis/contracts/contracts.ts';
import { ExactLiveness } from '../analysis/exact/exact-liveness.ts';
import { findInvariants } from '../analysis/invariants/find.ts';
import { applyAssumptions } from '../analysis/properties/assume.ts';
import { propertyProblem } from '../analysis/properties/problem.ts';
import type { Budget } from '../base/budget.ts';
import { InputError } from '../base/diagnostic.ts';
import { listed } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import type { NamedProblem } from '../circuit/system.ts';
import { buildNetwork } from '../model/abstraction/build-network.ts';
import { proveContracts } from './contract-stage.ts';
import { goalSitesOf, requireMatches, selectGoals } from './goals.ts';
import { Ledger } from './ledger.ts';

export interface Export {
  readonly problem: NamedProblem;
  /** A sentence for each thing that the reader might expect in it, and that is not. */
  readonly leftOut: readonly string[];
}

export async function exportProblem(
  design: Design,
  patterns: readonly string[] | undefined,
  contracts: Contracts,
  budget: Budget,
): Promise<Export> {
  const sites = goalSitesOf(design);
  requireMatches(
    patterns,
    sites.map(({ name }) => name),
  );
  const ledger = new Ledger(selectGoals(sites, { goals: patterns }), {});
  const wanted = new Set(ledger.open('liveness').map(({ name }) => name));
  const properties = ledger.open('assertion', 'cover').map(({ name }) => `\`${name}\``);
  if (wanted.size + properties.length === 0)
    throw new InputError('the design has no liveness goal, assertion or cover to export');
  if (wanted.size === 0) return propertyProblem(design, (site) => ledger.isWanted(site));

  const queues = await proveContracts(design, contracts, ledger, budget.share(0.5));
  const network = buildNetwork(design, { facts: queues.factsOf, constrain: applyAssumptions });
  const isSound = queues.assumed.size === 0;
  const knowledge = isSound ? { network, invariants: await findInvariants(network, budget) } : undefined;
  const problem = new ExactLiveness(design).problem(knowledge);
  const leftOut = [
    ...(isSound ? [] : ['the invariants are left out, as they rest on a contract that is not proved']),
    ...(properties.length > 0
      ? [`reset differs for assertions, so ${listed(properties)} must be exported apart, with --goal`]
      : []),
  ];
  return { problem: { ...problem, questions: problem.questions.filter(({ name }) => wanted.has(name)) }, leftOut };
}
