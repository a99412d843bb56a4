import type { Literal } from '../../circuit/aig.ts';
import type { Trace } from '../../circuit/system.ts';
import { replay } from '../../engines/lassos.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Explanation, Goal, Outcome } from '../../model/goal.ts';
import { fairnessOf, type Subject, staysStuck, waitingOf } from './goals.ts';
import { Refutation } from './refutation.ts';
import { withReset } from './with-reset.ts';

export interface DocketOptions {
  readonly parameters?: Readonly<Record<string, string>>;
  /** Why no trace can be trusted to be a run that the user allows. */
  readonly doubt?: string;
  readonly onGoal?: (goal: Goal) => void;
}

/** The goals of one call and their verdicts so far. Engines know a goal by its `stuck` literal. */
export class Docket {
  readonly settled: Map<Subject, Goal> = new Map();
  private readonly pending: Map<Subject, Literal>;
  private readonly start: number = performance.now();

  constructor(
    private readonly model: ClosedModel,
    goals: readonly Subject[],
    private readonly options: DocketOptions,
  ) {
    this.pending = new Map(goals.map((goal) => [goal, waitingOf(model, goal).stuck]));
  }

  open(): Literal[] {
    return [...new Set(this.pending.values())];
  }

  prove(stuck: Literal, engine: string, explanation: Explanation): void {
    this.settleWhere(
      (each) => each === stuck,
      () => ({ verdict: 'proved', engine, explanation }),
    );
  }

  /** False if the run does not replay on the full circuit. Otherwise every goal that is stuck in it is settled. */
  refute(stuck: Literal, engine: string, run: Trace): boolean {
    const { model } = this;
    const question = staysStuck(stuck, fairnessOf(model));
    const trace = replay(model.system(), question, run);
    if (!trace) return false;
    const { doubt, parameters } = this.options;
    const refutation = new Refutation(model, withReset(model, question, trace), parameters);
    this.settleWhere(
      (each) => refutation.shows(each),
      (goal) =>
        doubt
          ? { verdict: 'unknown', reason: `a run was found in which it is stuck, but ${doubt}` }
          : refutation.outcomeOf(goal, engine),
    );
    return true;
  }

  giveUp(reason: string, isChosen: (stuck: Literal) => boolean = () => true): void {
    this.settleWhere(isChosen, () => ({ verdict: 'unknown', reason }));
  }

  /** Leaves these goals without a verdict. */
  drop(isChosen: (stuck: Literal) => boolean): void {
    for (const [goal, stuck] of this.pending) if (isChosen(stuck)) this.pending.delete(goal);
  }

  private settleWhere(isChosen: (stuck: Literal) => boolean, outcomeOf: (goal: Subject) => Outcome): void {
    for (const [subject, stuck] of this.pending) {
      if (!isChosen(stuck)) continue;
      const { name, kind, span } = subject;
      const { assumptions } = this.model;
      const goal = {
        name,
        kind,
        span,
        ...outcomeOf(subject),
        assumptions,
        seconds: (performance.now() - this.start) / 1000,
      };
      this.pending.delete(subject);
      this.settled.set(subject, goal);
      this.options.onGoal?.(goal);
    }
  }
}
