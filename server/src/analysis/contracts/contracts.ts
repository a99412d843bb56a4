import type { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import { listed } from '../../base/wording.ts';
import type { Design, Module } from '../../circuit/netlist.ts';
import { environmentOf, withEnvironment } from '../../environment/close.ts';
import { KnownValues, NOTHING_KNOWN } from '../../environment/known-values.ts';
import { hasStartUpReset } from '../../environment/types.ts';
import { clockingOf } from '../../lower/lowering.ts';
import type { GoalSite } from '../../model/goal.ts';
import { exactFacts, type QueueFacts } from '../../model/queue-facts.ts';
import { type QueueGroup, trafficSignals } from '../../model/queue-sites.ts';
import { type Contract, checkContract, type ProvedShapes } from './check-contract.ts';
import type { ContractSubject } from './contract-model.ts';

export function contractSite({ sites }: QueueGroup): GoalSite {
  return { name: sites[0].name, kind: 'contract', span: sites[0].span };
}

/** The module as this design uses it. */
export function subjectOf(design: Design, { module, annotation, resets, tied }: QueueGroup): ContractSubject {
  const environment = environmentOf(design);
  const { cycles, isOptional } = environment.startUp;
  const isReset = hasStartUpReset(environment) ? resets.length > 0 : resets.some(({ needed }) => needed);
  const length = cycles === 1 && clockingOf(withEnvironment(design).top).mode === 'cycle' ? 'one cycle' : 'any length';
  const isResetOptional = isReset && hasStartUpReset(environment) && isOptional;
  // A contract may rely on constants at side ports, but never on those of the handshakes or of the annotated data.
  const traffic = trafficSignals(module, annotation);
  const sideTies = module.ports.map(({ signal }, port) =>
    traffic.has(signal) || resets.some((each) => each.port === port) ? NOTHING_KNOWN : tied[port],
  );
  return { module, annotation, resets, tied: sideTies, reset: isReset ? length : 'never', isResetOptional };
}

/** What a verdict on the contract takes for granted. */
export function assumptionsOf({ module, resets, tied, reset, isResetOptional }: ContractSubject): string[] {
  const names = (ports: readonly number[]): string => listed(ports.map((port) => `\`${module.ports[port].name}\``));
  const constants = [...tied.keys()].filter((port) => tied[port].mask !== 0n);
  const timing =
    reset === 'never'
      ? 'never asserted'
      : `asserted at the start${isResetOptional ? ' or not at all' : ''}, and never again`;
  return [
    ...(resets.length > 0
      ? [`in \`${module.name}\`, reset ${names(resets.map(({ port }) => port))} is ${timing}`]
      : []),
    ...(constants.length > 0
      ? [`in \`${module.name}\`, the constants at ${names(constants)} are those of its instances`]
      : []),
    ...clockingOf(module).assumptions,
  ];
}

/** The sentence that lists an unproved contract among a proof's assumptions. */
export function describeAssumed({ module }: ContractSubject, facts: QueueFacts): string {
  const level = facts.exact
    ? 'is valid when not empty and ready when not full'
    : `settles to valid while it holds a packet, and to ready below ${facts.settlesToReadyBelow} packets`;
  const extras = [
    ...(facts.validOnlyWhenHolding ? ['is valid only while it holds one'] : []),
    ...(facts.showsOldest ? ['shows the oldest'] : []),
    ...(facts.validPersists ? ['stays valid until a transfer'] : []),
    ...(facts.readyPersists ? ['stays ready until a transfer'] : []),
  ];
  const claims = listed(['behaves as its annotation says', level, ...(facts.exact ? [] : extras)]);
  return `\`${module.name}\` ${claims} (its contract is not proved)`;
}

/** A contract, and the time that it had if that ran out: it may then be unknown, or lack facts that hold. */
interface Attempt {
  readonly contract: Contract;
  readonly seconds: number;
}

/** Keeps contracts for as long as their modules are in use. One that ran out of time waits for much more of it. */
export class Contracts {
  private readonly attempts: WeakMap<Module, Map<string, Attempt>> = new WeakMap();
  private readonly shapes: ProvedShapes = new Map();

  isSettled(subject: ContractSubject): boolean {
    return this.attempts.get(subject.module)?.get(keyOfUse(subject))?.seconds === Infinity;
  }

  async check(subject: ContractSubject, budget: Budget): Promise<Contract> {
    const { module, annotation } = subject;
    if (module.origin !== 'source') {
      const facts = exactFacts(annotation.upperBound ?? Infinity);
      return { verdict: 'unknown', reason: 'the module has no source', facts };
    }
    const attempts = remember(this.attempts, module, () => new Map());
    const earlier = attempts.get(keyOfUse(subject));
    const allowed = budget.secondsLeft;
    if (earlier && allowed <= 2 * earlier.seconds) return earlier.contract;
    const contract = await checkContract(subject, budget, this.shapes);
    const wasInTime = contract.verdict !== 'unknown' && budget.secondsLeft > allowed / 2;
    if (!budget.signal?.aborted) attempts.set(keyOfUse(subject), { contract, seconds: wasInTime ? Infinity : allowed });
    return contract;
  }
}

/** Equal for equal uses of one module. */
export function keyOfUse({ reset, isResetOptional, resets, tied }: ContractSubject): string {
  return `${reset} ${isResetOptional} ${JSON.stringify(resets)} ${KnownValues.keyOf(tied)}`;
}
