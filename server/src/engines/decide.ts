import type { Budget } from '../base/budget.ts';
import { sampleTrace } from '../circuit/simulator.ts';
import type { Answer, Question, Trace, TransitionSystem } from '../circuit/system.ts';
import { replay } from './lassos.ts';
import { type EngineName, enginesFor } from './portfolio.ts';
import { race } from './race.ts';
import { mergeRegisters } from './reduce/merge-registers.ts';
import { chain, coneOfInfluence, type Problem, type Reduction } from './reduce/reduction.ts';
import { skipReset } from './reduce/skip-reset.ts';
import { CLOSED, PROVED, type Report } from './scheduler.ts';

export interface DecideOptions {
  /** With `refute` or `prove`, only the engines that are best at that answer run. The default is `both`. */
  readonly aim?: 'both' | 'refute' | 'prove';
  /** How many worker threads may race. 0 keeps all work in the calling thread. The default fills the idle cores. */
  readonly workers?: number;
  /** These engines and no others. */
  readonly engines?: readonly EngineName[];
}

export interface DecideAllOptions extends DecideOptions {
  /** Called as soon as a question is settled. */
  readonly onAnswer?: (index: number, answer: Answer) => void;
}

/** Model-checks one question. A trace has been replayed on `system`, and a proof checked by a fresh solver. */
export async function decide(
  system: TransitionSystem,
  question: Question,
  budget: Budget,
  options: DecideOptions = {},
): Promise<Answer> {
  return (await decideAll(system, [question], budget, options))[0];
}

/** Many questions on one system, under one budget. Easy ones are settled first, so a hard one cannot starve them. */
export async function decideAll(
  system: TransitionSystem,
  questions: readonly Question[],
  budget: Budget,
  options: DecideAllOptions = {},
): Promise<Answer[]> {
  const decision = new Decision({ system, questions }, options);
  await decision.run(budget, true);
  if (decision.metSpuriousTrace) await decision.run(budget, false);
  return questions.map(
    (_, index) => decision.answers[index] ?? { status: 'unknown', reason: decision.reason(index, budget) },
  );
}

class Decision {
  readonly answers: (Answer | undefined)[];
  metSpuriousTrace = false;
  private readonly failures: Map<number, string> = new Map();

  constructor(
    private readonly problem: Problem,
    private readonly options: DecideAllOptions,
  ) {
    this.answers = problem.questions.map(() => undefined);
  }

  reason(index: number, budget: Budget): string {
    const stop = budget.isSpent ? budget.reason : 'no engine could go further';
    return this.failures.has(index) ? `${stop} (${this.failures.get(index)})` : stop;
  }

  async run(budget: Budget, mayTransform: boolean): Promise<void> {
    const open = this.openIndices();
    if (open.length === 0 || budget.isSpent) return;
    const questions = open.map((index) => this.problem.questions[index]);
    const reduction = reduce({ system: this.problem.system, questions }, budget, mayTransform);
    const scoreboard = new Int32Array(new SharedArrayBuffer(open.length * 4));
    const onReport = ({ index: place, engine, finding }: Report): void => {
      const index = open[place];
      if (this.answers[index]) return;
      if (finding.status === 'error') this.failures.set(index, `${engine} failed: ${finding.message}`);
      else if (finding.status === 'holds') this.settle(index, { status: 'holds', engine });
      else if (!this.refute(index, engine, reduction.traceBack(finding.trace))) {
        if (mayTransform) {
          this.metSpuriousTrace = true;
          scoreboard.fill(CLOSED);
        } else this.failures.set(index, `a trace of ${engine} did not replay`);
      }
      for (const [cell, other] of open.entries()) {
        const status = this.answers[other]?.status;
        if (status) Atomics.store(scoreboard, cell, status === 'holds' ? PROVED : CLOSED);
      }
    };
    const {
      aim,
      workers,
      engines = enginesFor(
        questions.map(({ kind }) => kind),
        aim,
      ),
    } = this.options;
    await race(reduction, budget, { engines, workers, scoreboard, onReport });
  }

  private openIndices(): number[] {
    return [...this.answers.keys()].filter((index) => !this.answers[index]);
  }

  private settle(index: number, answer: Answer): void {
    this.answers[index] = answer;
    this.options.onAnswer?.(index, answer);
  }

  /** Settles the question if the trace replays, and then every other one that the same run answers. */
  private refute(index: number, engine: string, trace: Trace): boolean {
    if (!this.tryTrace(index, engine, trace)) return false;
    const { system, questions } = this.problem;
    const others = this.openIndices();
    if (others.length === 0) return true;
    const watched = others
      .map((other) => questions[other])
      .map((each) => (each.kind === 'safety' ? each.bad : each.stuck));
    const samples = sampleTrace(system.aig, trace, watched);
    const loop = samples.slice(trace.loopStart ?? samples.length);
    for (const [place, other] of others.entries()) {
      const isShown =
        questions[other].kind === 'safety'
          ? samples.some((values) => values[place])
          : loop.length > 0 && loop.every((values) => values[place]);
      if (isShown) this.tryTrace(other, engine, trace);
    }
    return true;
  }

  private tryTrace(index: number, engine: string, candidate: Trace): boolean {
    const { system, questions } = this.problem;
    const trace = replay(system, questions[index], candidate);
    if (!trace) return false;
    this.settle(index, { status: 'fails', engine, trace });
    return true;
  }
}

/** A trace of a transformed circuit may fail to replay, while one of the plain cone cannot. */
function reduce(problem: Problem, budget: Budget, mayTransform: boolean): Reduction {
  let reduction = coneOfInfluence(problem);
  if (!mayTransform) return reduction;
  const shifted = skipReset(reduction);
  if (shifted) reduction = chain(reduction, shifted);
  const merged = mergeRegisters(reduction, budget.share(0.2).atMost(5));
  return merged ? chain(reduction, merged) : reduction;
}
