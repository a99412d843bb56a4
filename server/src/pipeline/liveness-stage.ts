import { ExactLiveness } from '../analysis/exact/exact-liveness.ts';
import type { Invariants } from '../analysis/invariants/types.ts';
import type { LivenessCache } from '../analysis/liveness/cache.ts';
import { proveLiveness } from '../analysis/liveness/prove-liveness.ts';
import type { LivenessEngine, LivenessLemmas, LivenessResult } from '../analysis/liveness/types.ts';
import type { Budget } from '../base/budget.ts';
import { dependsOnUnmodelled, listed } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import type { Patience } from '../engines/hunter/search.ts';
import { environmentOf } from '../environment/close.ts';
import { isOnlyForProofs } from '../environment/types.ts';
import type { DesignNetwork } from '../model/abstraction/build-network.ts';
import type { Goal, GoalSite } from '../model/goal.ts';
import { queueSitesOf } from '../model/queue-sites.ts';
import { losesPackets } from '../model/sourceless-queue.ts';
import type { QueueKnowledge } from './contract-stage.ts';
import type { Ledger } from './ledger.ts';
import type { NetworkFindings, Networks } from './networks.ts';
import type { EngineChoice } from './results.ts';

/** How long the abstract methods run before a deadlock is looked for, since they are slow to give up on one. */
const FIRST_TRY_SECONDS = 1.5;
const FIRST_TRY_SECONDS_PER_QUEUE = 0.05;
const MOST_SECONDS_FOR_WARNINGS = 2;

const firstTryOf = ({ queues }: DesignNetwork, budget: Budget): Budget =>
  budget.atMost(FIRST_TRY_SECONDS + FIRST_TRY_SECONDS_PER_QUEUE * queues.length);

type Undecided = Goal & { readonly verdict: 'unknown' };

export interface LivenessContext {
  readonly design: Design;
  readonly parameters: Readonly<Record<string, string>>;
  readonly queues: QueueKnowledge;
  /** Sentences that every proof rests on, beside those of the model. */
  readonly assumptions: readonly string[];
  readonly engine: EngineChoice;
  readonly cache: LivenessCache;
  readonly networks: Networks;
}

/** Takes the liveness goals through the abstract methods, and what those leave through the exact engines. */
export class LivenessStage {
  private readonly exact: ExactLiveness;
  private readonly undecided: Map<string, Undecided> = new Map();
  private mayHaveNoRun = false;
  private lemmas: LivenessLemmas | undefined;

  constructor(
    private readonly context: LivenessContext,
    private readonly ledger: Ledger,
  ) {
    this.exact = new ExactLiveness(context.design, context.parameters);
  }

  /** Returns the network and its invariants, if it came to finding them. */
  async run(budget: Budget): Promise<NetworkFindings | undefined> {
    const { design, queues, engine, networks } = this.context;
    const { ledger } = this;
    if (queues.broken.length > 0) return this.refuteOnly(budget);
    ledger.begin('building the network');
    const network = networks.of(design, queues.factsOf, 'with assumptions');
    this.leaveOutUnmodelled(network);
    await this.checkAssumptions(budget.share(0.2));
    if (this.open.length === 0) return undefined;

    const invariants = await this.invariantsOf(network, budget);
    if (engine === 'events' || engine === 'averages') await this.proveAbstractly(network, invariants, budget, engine);
    else {
      const firstTry = firstTryOf(network, budget.share(0.7));
      if (engine === 'auto') await this.proveAbstractly(network, invariants, firstTry, 'events');
      const wasCutShort = engine === 'auto' && firstTry.isSpent;
      await this.refute(budget.share(0.3));
      if (wasCutShort) await this.proveAbstractly(network, invariants, budget.share(0.5), 'events');
      // Z3 is slow to load, but it can compare rates where the other methods cannot. Once for a design is enough.
      const mayAverage = engine === 'auto' && !isOnlyForProofs(environmentOf(design).variant);
      await this.decideExactly(network, invariants, mayAverage ? budget.share(0.85) : budget);
      if (mayAverage) await this.proveAbstractly(network, invariants, budget, 'averages');
    }
    for (const site of this.open) {
      const result = this.undecided.get(site.name);
      if (result) ledger.record(result);
      else ledger.giveUp([site], budget.isSpent ? budget.reason : 'only the exact engines can speak of this queue');
    }
    await this.warnOfUntriggered(network, budget.atMost(MOST_SECONDS_FOR_WARNINGS));
    return { network, invariants };
  }

  /** Only looks for deadlocks, and leaves the other goals open. */
  async hunt(patience: Patience, budget: Budget): Promise<undefined> {
    const { engine, queues } = this.context;
    if (engine === 'events' || engine === 'averages') return undefined;
    if (queues.broken.length > 0) return this.refuteOnly(budget, patience);
    await this.refute(budget, patience);
    return undefined;
  }

  private get open(): GoalSite[] {
    return this.ledger.open('liveness');
  }

  private get openNames(): string[] {
    return this.open.map(({ name }) => name);
  }

  /** Where they are slow to find, a deadlock is looked for first, as it needs none. */
  private async invariantsOf(network: DesignNetwork, budget: Budget): Promise<Invariants> {
    const mayRefute = this.context.engine === 'auto' || this.context.engine === 'exact';
    const firstTry = mayRefute ? firstTryOf(network, budget.share(0.4)) : budget.share(0.4);
    this.ledger.begin('finding invariants');
    const found = this.context.networks.invariantsOf(network, firstTry);
    if (!mayRefute || !firstTry.isSpent) return found;
    await this.refute(budget.share(0.2));
    if (this.open.length === 0) return found;
    this.ledger.begin('finding invariants');
    return this.context.networks.invariantsOf(network, budget.share(0.3));
  }

  /** Nothing is proved on a false annotation, and the packets of its own queue cannot even be counted. */
  private async refuteOnly(budget: Budget, patience?: Patience): Promise<undefined> {
    const { design, queues } = this.context;
    const modules = listed([...new Set(queues.broken.map(({ name }) => `\`${name}\``))]);
    const reason = `the annotation of ${modules} is false, so no proof may rest on it`;
    const miscounted = new Set(
      queueSitesOf(design).flatMap(({ name, scope }) => (queues.broken.includes(scope.module) ? name : [])),
    );
    this.ledger.giveUp(
      this.open.filter(({ name }) => miscounted.has(name)),
      reason,
    );
    await this.refute(budget, patience);
    this.ledger.giveUp(this.open, reason);
    return undefined;
  }

  private leaveOutUnmodelled({ unsupported, unclocked }: DesignNetwork): void {
    if (unclocked.length > 0) {
      this.ledger.giveUp(
        this.open,
        `among several clocks, that of ${listed(unclocked.map((name) => `\`${name}\``))} could not be told`,
      );
    }
    for (const site of this.open) {
      const cause = unsupported.get(site.name);
      if (cause) this.ledger.giveUp([site], dependsOnUnmodelled(cause.message));
    }
  }

  private async checkAssumptions(budget: Budget): Promise<void> {
    if (this.open.length === 0) return;
    const answer = await this.exact.checkAssumptions(budget);
    if (answer === 'contradictory') this.ledger.giveUp(this.open, 'no run satisfies the assumptions');
    this.mayHaveNoRun = answer === 'unknown';
  }

  private async refute(budget: Budget, patience?: Patience): Promise<void> {
    if (this.open.length === 0) return;
    this.ledger.begin('looking for a deadlock');
    await this.exact.refute(this.openNames, budget, (goal) => this.record(goal), patience);
  }

  private async decideExactly(network: DesignNetwork, invariants: Invariants, budget: Budget): Promise<void> {
    if (this.open.length === 0) return;
    this.ledger.begin('model checking');
    await this.exact.decide(this.openNames, { network, invariants, lemmas: this.lemmas }, budget, (goal) => {
      if (goal.verdict === 'unknown') this.leaveOpen(goal, true);
      else this.record(goal);
    });
  }

  private async proveAbstractly(
    network: DesignNetwork,
    invariants: Invariants,
    budget: Budget,
    engine: LivenessEngine,
  ): Promise<void> {
    const wanted = new Set(this.openNames);
    if (wanted.size === 0) return;
    this.ledger.begin('proving liveness');
    const onResult = ({ subject: _, ...result }: LivenessResult): void => {
      if (result.verdict === 'unknown') this.leaveOpen({ ...result, kind: 'liveness', assumptions: [] });
      else this.record({ ...result, kind: 'liveness', assumptions: [...network.assumptions, ...result.assumptions] });
    };
    const options = { engine, wanted: (name: string) => wanted.has(name), onResult, cache: this.context.cache };
    this.lemmas = (await proveLiveness(network, invariants, options, budget)).lemmas;
  }

  /** Keeps the first candidate deadlock. The reason of the exact engines outranks that of an abstract method. */
  private leaveOpen(goal: Undecided, outranks = false): void {
    const earlier = this.undecided.get(goal.name);
    const reason = earlier && !outranks ? earlier.reason : goal.reason;
    const seconds = goal.seconds + (earlier?.seconds ?? 0);
    this.undecided.set(goal.name, { ...goal, reason, seconds, candidate: earlier?.candidate ?? goal.candidate });
  }

  private record(goal: Goal): void {
    const { design, queues, assumptions } = this.context;
    const { name, kind, span, seconds } = goal;
    const lossy = goal.verdict === 'refuted' ? queueSitesOf(design).find(losesPackets) : undefined;
    if (lossy) {
      const reason = `a deadlock was found, but with any data at the head of \`${lossy.name}\`, which has no source`;
      this.ledger.record({ name, kind, span, seconds, verdict: 'unknown', reason, assumptions: [] });
    } else if (goal.verdict === 'proved' && this.mayHaveNoRun) {
      const reason = 'no run is stuck, but it was not shown in time that some run satisfies the assumptions';
      this.ledger.record({ name, kind, span, seconds, verdict: 'unknown', reason, assumptions: [] });
    } else if (goal.verdict === 'proved') {
      const all = [...new Set([...goal.assumptions, ...assumptions, ...queues.assumed.values()])];
      this.ledger.record({ ...goal, assumptions: all });
    } else this.ledger.record(goal);
  }

  private async warnOfUntriggered(network: DesignNetwork, budget: Budget): Promise<void> {
    const busy = new Set([
      ...(this.lemmas?.fed ?? []),
      ...network.sources.flatMap(({ name, fair }) => (fair ? name : [])),
    ]);
    const doubtful = this.ledger.goals.filter(
      ({ kind, verdict, name }) => kind === 'liveness' && verdict === 'proved' && !busy.has(name),
    );
    if (doubtful.length === 0) return;
    const idle = new Set(
      await this.exact.untriggered(
        doubtful.map(({ name }) => name),
        budget,
      ),
    );
    for (const goal of doubtful)
      if (idle.has(goal.name)) this.ledger.warn(goal, 'no packet ever comes here, so the goal is never triggered');
  }
}
