import { availableParallelism } from 'node:os';
import type { Budget } from '../../base/budget.ts';
import type { Network } from '../../model/network.ts';
import type { Invariants } from '../invariants/types.ts';
import { Agenda } from './agenda.ts';
import { LivenessCache } from './cache.ts';
import { type Links, linkNetwork } from './links.ts';
import { WindowPool } from './pool.ts';
import { Proofs } from './proofs.ts';
import { Sites } from './sites.ts';
import type { LivenessEngine, LivenessGoal, LivenessOutcome, LivenessReport, LivenessResult } from './types.ts';
import { drains, type Lemma, lemmaKind, lemmaSubject, served } from './window.ts';

export interface LivenessOptions {
  readonly engine?: LivenessEngine | 'auto';
  /** Which goals to report. Whatever their proofs need is proved along the way. All by default. */
  readonly wanted?: (goalName: string) => boolean;
  /** Called once for each wanted goal: for a proof as soon as it is found, and for the others at the end. */
  readonly onResult?: (result: LivenessResult) => void;
  /** Leaves out the large windows, which take seconds each and seldom prove more. */
  readonly quick?: boolean;
  readonly cache?: LivenessCache;
  /** The most threads to start beside this one. By default, one for each further core. */
  readonly workers?: number;
}

function goalsByLemma({ queues, sources, channels }: Network): [Lemma, LivenessGoal][] {
  const goal = ({ name, span }: Omit<LivenessGoal, 'subject'>, subject: LivenessGoal['subject']): LivenessGoal => ({
    name,
    span,
    subject,
  });
  return [
    ...queues.map((queue, index): [Lemma, LivenessGoal] => [drains(index), goal(queue, 'queue')]),
    ...[...sources, ...channels].map((handshake, index): [Lemma, LivenessGoal] => [
      served(index),
      goal(handshake, index < sources.length ? 'source' : 'channel'),
    ]),
  ];
}

function explainFailure({ network }: Links, agenda: Agenda, goal: Lemma, budget: Budget): LivenessOutcome {
  const attempt = agenda.attempts.get(goal);
  if (budget.isSpent) return { verdict: 'unknown', reason: budget.reason };
  if (!attempt?.obstacle) return { verdict: 'unknown', reason: 'the search for a deadlock reached its limit' };
  const { site, ending } = attempt.obstacle;
  const names = (queues: readonly number[]): string[] =>
    queues
      .map((queue) => site.origins.queues[queue])
      .sort((a, b) => a - b)
      .map((queue) => network.queues[queue].name);
  const candidate = { full: names(ending.full), empty: names(ending.empty) };
  const root = agenda.rootCause(goal);
  const claim = lemmaKind(root) === 'fed' ? 'is fed' : 'drains';
  const cause = root === goal ? '' : `; there is no proof that \`${network.queues[lemmaSubject(root)].name}\` ${claim}`;
  return {
    verdict: 'unknown',
    reason: `a deadlock could not be ruled out, though it may be unreachable${cause}`,
    candidate,
  };
}

/** Proves what it can of the network's liveness goals from facts about the long run, and never refutes one. */
export async function proveLiveness(
  network: Network,
  invariants: Invariants,
  options: LivenessOptions,
  budget: Budget,
): Promise<LivenessReport> {
  const { cache = new LivenessCache(), workers = availableParallelism() - 1 } = options;
  const engine = options.engine === 'averages' ? 'averages' : 'events';
  const goals = new Map(goalsByLemma(network).filter(([, goal]) => options.wanted?.(goal.name) ?? true));
  const links = linkNetwork(network, invariants);
  const proofs = new Proofs(links);
  const results = new Map<Lemma, LivenessResult>();
  const report = (lemma: Lemma, outcome: LivenessOutcome, seconds = 0): void => {
    const result = { ...(goals.get(lemma) as LivenessGoal), ...outcome, seconds };
    results.set(lemma, result);
    options.onResult?.(result);
  };

  const sites = new Sites(links, cache, engine, options.quick === true);
  const agenda = new Agenda(sites, [...goals.keys()], proofs, ({ lemma, seconds }, rule) => {
    proofs.add(lemma, rule, engine);
    if (goals.has(lemma)) report(lemma, proofs.outcome(lemma), seconds);
  });
  // Z3 runs in threads of its own, one question at a time.
  const pool = new WindowPool(engine === 'events' ? workers : 0, budget);
  const isOver = (): boolean => results.size === goals.size || budget.isSpent;
  try {
    while (!isOver()) {
      const requests = agenda.advance(isOver);
      if (requests.length === 0 && (isOver() || !agenda.escalate())) break;
      await pool.solveAll(
        requests.map(({ task }) => ({ ...task, engine })),
        (index, findings, seconds) => agenda.record(requests[index], findings, seconds),
      );
    }
  } finally {
    cache.trim();
    await pool.close();
  }

  for (const lemma of goals.keys()) {
    if (results.has(lemma)) continue;
    report(lemma, explainFailure(links, agenda, lemma, budget), agenda.attempts.get(lemma)?.seconds);
  }
  return {
    results: [...goals.keys()].map((lemma) => results.get(lemma) as LivenessResult),
    isFinal: !budget.isSpent && !sites.isCapped,
    lemmas: proofs.lemmas(),
    windows: { built: sites.built, solved: pool.solved },
  };
}
