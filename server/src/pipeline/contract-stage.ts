import type { Contract } from '../analysis/contracts/check-contract.ts';
import type { ContractSubject } from '../analysis/contracts/contract-model.ts';
import {
  assumptionsOf,
  type Contracts,
  contractSite,
  describeAssumed,
  subjectOf,
} from '../analysis/contracts/contracts.ts';
import type { Budget } from '../base/budget.ts';
import type { Design, Module } from '../circuit/netlist.ts';
import type { Goal, GoalSite, Outcome } from '../model/goal.ts';
import type { QueueFacts } from '../model/queue-facts.ts';
import { type QueueSite, queueGroupsOf } from '../model/queue-sites.ts';
import { writeTestbench } from '../model/testbench.ts';
import type { Ledger } from './ledger.ts';

/** What the contracts allow a proof of liveness to use. */
export interface QueueKnowledge {
  factsOf(site: QueueSite): QueueFacts | undefined;
  /** A sentence for each contract that is used without a proof. */
  readonly assumed: ReadonlyMap<Module, string>;
  /** The modules whose annotations are false. */
  readonly broken: readonly Module[];
}

function outcomeOf(contract: Contract, { module }: ContractSubject, site: GoalSite): Outcome {
  if (contract.verdict === 'unknown') return { verdict: 'unknown', reason: contract.reason };
  if (contract.verdict === 'proved') {
    const { exact, settlesToReadyBelow } = contract.facts;
    const level = exact ? 'it is exact' : `it is elastic, and settles to ready below ${settlesToReadyBelow} packets`;
    return { verdict: 'proved', engine: contract.engine, explanation: { invariants: [], queues: [], lemmas: [level] } };
  }
  const { engine, waveform } = contract;
  const reason = `the annotation of \`${module.name}\` is false: ${contract.reason}`;
  return {
    verdict: 'refuted',
    engine,
    reason,
    waveform,
    testbench: writeTestbench(module, waveform, { goal: site.name }),
  };
}

/** Checks the contracts that are goals, and all of them if a liveness goal may need them. */
export async function proveContracts(
  design: Design,
  contracts: Contracts,
  ledger: Ledger,
  budget: Budget,
): Promise<QueueKnowledge> {
  const needsAll = ledger.open('liveness').length > 0;
  const groups = queueGroupsOf(design).filter((group) => needsAll || ledger.isOpen(contractSite(group)));
  const facts = new Map<Module, QueueFacts>();
  const assumed = new Map<Module, string>();
  const broken: Module[] = [];
  for (const [index, group] of groups.entries()) {
    ledger.begin('checking contracts');
    const start = Date.now();
    const subject = subjectOf(design, group);
    const contract = await contracts.check(subject, index === groups.length - 1 ? budget : budget.share(0.5));
    const site = contractSite(group);
    const outcome = outcomeOf(contract, subject, site);
    const goal: Goal = {
      ...site,
      ...outcome,
      assumptions: assumptionsOf(subject),
      seconds: (Date.now() - start) / 1000,
    };
    ledger.record(goal, { fault: contract.verdict === 'refuted' ? contract.span : undefined });
    if (contract.verdict === 'refuted') broken.push(group.module);
    else if (contract.facts) facts.set(group.module, contract.facts);
    if (contract.verdict === 'unknown' && contract.facts)
      assumed.set(group.module, describeAssumed(subject, contract.facts));
  }
  return { factsOf: (site) => facts.get(site.scope.module), assumed, broken };
}
