import { Budget } from '../../base/budget.ts';
import type { Literal } from '../../circuit/aig.ts';
import type { Answer, Trace } from '../../circuit/system.ts';
import { decideAll } from '../../engines/decide.ts';
import { isOnlyForProofs } from '../../environment/types.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import { Abstraction } from './abstraction.ts';
import type { Docket } from './docket.ts';
import type { Knowledge } from './known-facts.ts';
import { LEVELS, type Level, QueueGhost } from './queue-ghost.ts';

/** A queue with more control bits than this starts without its contents. */
const SMALL_STORAGE = 64;
/** With more than this, a shift register is no better than the queue's own logic. */
const MOST_STORAGE = 1024;
/** A network with more queues than this is first tried with the live ones behind a horizon. */
const SMALL_NETWORK = 12;

function countedLevel(ghost: QueueGhost): Level {
  return ghost.storage <= SMALL_STORAGE ? 'contents' : 'counter';
}

function finerLevel(ghost: QueueGhost, level: Level): Level {
  if (level === 'ports') return countedLevel(ghost);
  const fits = ghost.known.facts.exact && ghost.storage <= MOST_STORAGE;
  return level === 'counter' && fits ? 'contents' : 'real';
}

/** Counterexample-guided refinement: a queue gets more of its logic back when a trace does not replay. */
export class Refinement {
  /** Why the last attempt left goals open. */
  reason: string | undefined;
  private readonly ghosts: readonly QueueGhost[];

  constructor(
    private readonly model: ClosedModel,
    private readonly knowledge: Knowledge | undefined,
    private readonly docket: Docket,
  ) {
    this.ghosts = ghostsOf(model, knowledge);
  }

  async run(budget: Budget): Promise<void> {
    const levelsOf = (level: (ghost: QueueGhost) => Level): Map<QueueGhost, Level> =>
      new Map(this.ghosts.map((ghost) => [ghost, ghost.isAbstractable ? level(ghost) : 'real']));
    const drains = new Set(this.knowledge?.lemmas?.drains);
    if (this.ghosts.length > SMALL_NETWORK && drains.size > 0) {
      const near = levelsOf((ghost) => (drains.has(ghost.known.name) ? 'ports' : countedLevel(ghost)));
      await this.refine(near, budget.share(0.4));
    }
    const levels = levelsOf(countedLevel);
    const isReal = (): boolean => [...levels.values()].every((level) => level === 'real');
    await this.refine(levels, isReal() ? budget : budget.share(0.75));
    await this.refine(
      levelsOf(() => 'real'),
      budget,
    );
  }

  private async refine(levels: Map<QueueGhost, Level>, budget: Budget): Promise<void> {
    for (let open = this.docket.open(); open.length > 0 && !budget.isSpent; open = this.docket.open()) {
      const abstraction = new Abstraction(this.model, levels, this.knowledge, open);
      const spurious = await this.attempt(abstraction, open, budget);
      if (!spurious) return;
      const disagreeing = abstraction.disagreeing(spurious);
      const reached = [...abstraction.reached];
      const coarsest = LEVELS.find((level) => reached.some((ghost) => levels.get(ghost) === level));
      const chosen = disagreeing.length > 0 ? disagreeing : reached.filter((ghost) => levels.get(ghost) === coarsest);
      if (chosen.length === 0) {
        this.reason = 'a trace did not replay on the full circuit';
        return;
      }
      for (const ghost of chosen) levels.set(ghost, finerLevel(ghost, levels.get(ghost) ?? 'real'));
    }
  }

  /** Settles what it can, and stops at the first trace that does not replay. */
  private async attempt(
    abstraction: Abstraction,
    open: readonly Literal[],
    budget: Budget,
  ): Promise<Trace | undefined> {
    const { docket } = this;
    const stop = new AbortController();
    const signal = budget.signal ? AbortSignal.any([budget.signal, stop.signal]) : stop.signal;
    let spurious: Trace | undefined;
    const onAnswer = (index: number, answer: Answer): void => {
      if (answer.status === 'holds') docket.prove(open[index], answer.engine, abstraction.explanation);
      if (answer.status === 'fails' && !spurious && docket.open().includes(open[index])) {
        const run = abstraction.traceBack(answer.trace);
        if (!docket.refute(open[index], answer.engine, run)) spurious = run;
      }
      if (spurious || docket.open().length === 0) stop.abort();
    };
    const answers = await decideAll(abstraction.system, abstraction.questions, new Budget(budget.deadline, signal), {
      onAnswer,
      aim: isOnlyForProofs(this.model.environment.variant) ? 'prove' : 'both',
    });
    if (!stop.signal.aborted) this.reason = answers.find((answer) => answer.status === 'unknown')?.reason;
    return spurious;
  }
}

/** One for each queue of the network, in its order. */
export function ghostsOf(model: ClosedModel, knowledge: Knowledge | undefined): QueueGhost[] {
  const sites = new Map(model.queueSites.map((site) => [site.name, site]));
  return (knowledge?.network.queues ?? []).map((known) => {
    const site = sites.get(known.name);
    if (!site) throw new Error(`the network's queue ${known.name} is not in the design`);
    return new QueueGhost(model, model.queue(site), known);
  });
}
