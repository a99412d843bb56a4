import type { Budget } from '../../base/budget.ts';
import { type Literal, not } from '../../circuit/aig.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { Answer, LivenessQuestion, Trace, TransitionSystem } from '../../circuit/system.ts';
import { type DecideOptions, decide } from '../../engines/decide.ts';
import type { ContractModel } from './contract-model.ts';
import { LONGEST_LAG } from './survey.ts';

const MOST_LEVELS_TRIED = 4;

/** Whether a queue that is left alone comes to offer what it holds, and to take more. */
export class Settling {
  constructor(
    private readonly model: ContractModel,
    private readonly invariants: readonly Literal[],
    private readonly lag: number,
  ) {}

  validQuestion(): LivenessQuestion {
    const { aig, holds, ports } = this.model;
    return this.question(aig.and(holds, not(ports.exit)), ports.valid);
  }

  toValid(budget: Budget): Promise<Answer> {
    return this.settles(this.model.holds, this.model.ports.valid, this.validQuestion(), budget);
  }

  /** The greatest level found, from `first` down, below which it settles to ready. */
  async readyLevel(first: number, budget: Budget): Promise<number> {
    const { aig, ports } = this.model;
    for (let level = first, tried = 0; level > 0 && tried < MOST_LEVELS_TRIED; tried++) {
      const hasRoom = this.model.countBelow(level);
      const question = this.question(aig.and(hasRoom, not(ports.enter)), ports.ready);
      const answer = await this.settles(hasRoom, ports.ready, question, budget);
      if (answer.status !== 'fails') return answer.status === 'holds' ? level : 0;
      level = this.lastCount(answer.trace);
    }
    return 0;
  }

  private question(stuck: Literal, wanted: Literal): LivenessQuestion {
    return { kind: 'liveness', stuck, fairness: [not(wanted), ...this.model.lowering.clockFairness()] };
  }

  /** A bounded count that moves one way ends up idle, so it is enough that `wanted` comes a fixed time after that. */
  private async settles(
    premise: Literal,
    wanted: Literal,
    question: LivenessQuestion,
    budget: Budget,
  ): Promise<Answer> {
    const { model, lag } = this;
    if (lag <= LONGEST_LAG && model.lowering.clocking.mode === 'cycle') {
      const bad = model.aig.all([model.idleFor(lag), premise, not(wanted)]);
      const ask = (options: DecideOptions, share: number): Promise<Answer> =>
        decide(this.system(), { kind: 'safety', bad }, budget.share(share), options);
      const quick = await ask({ engines: ['k-induction'] }, 0.1);
      const answer = quick.status === 'unknown' ? await ask({}, 0.5) : quick;
      if (answer.status === 'holds') return answer;
    }
    return decide(this.system(), question, budget);
  }

  private system(): TransitionSystem {
    return this.model.system(this.invariants);
  }

  private lastCount(trace: Trace): number {
    const { aig, count } = this.model;
    const simulator = new Simulator(aig, count);
    return Array.from(simulator.replay(trace), () => Number(simulator.unsigned(count))).at(-1) ?? 0;
  }
}
