import type { Budget } from '../../base/budget.ts';
import type { RelatedPlace } from '../../base/diagnostic.ts';
import { dependsOnUnmodelled, listed } from '../../base/wording.ts';
import { type Literal, not } from '../../circuit/aig.ts';
import type { Design } from '../../circuit/netlist.ts';
import type { NamedProblem, Trace } from '../../circuit/system.ts';
import { type Patience, searchAtRandom } from '../../engines/hunter/search.ts';
import { isOnlyForProofs } from '../../environment/types.ts';
import { ClosedModel } from '../../model/closed-model.ts';
import type { Goal, GoalSite } from '../../model/goal.ts';
import { applyAssumptions } from '../properties/assume.ts';
import { Docket } from './docket.ts';
import { fairnessOf, type Subject, staysStuck, subjectsOf, waitingOf } from './goals.ts';
import { type Knowledge, knownFacts } from './known-facts.ts';
import { ghostsOf, Refinement } from './refinement.ts';
import { checkAssumptions, neverTrue, type Satisfiability } from './vacuity.ts';

export type { Knowledge } from './known-facts.ts';

/** With more queues, lowering the full circuit costs more than a warning is worth. */
const MOST_QUEUES_TO_SURVEY = 200;
const QUICK_BATCHES = 16;
const QUICK_SECONDS_PER_QUEUE = 0.01;
const PATIENT_BATCHES = 512;

/** The liveness goals of a design, decided on its circuit. */
export class ExactLiveness {
  private readonly model: ClosedModel;
  private readonly subjects: readonly Subject[];
  /** An assumption that is not modelled, and that a trace may therefore break. */
  private readonly ignored: RelatedPlace | undefined;

  /** `parameters` are the top's overrides, which a testbench repeats. */
  constructor(
    design: Design,
    private readonly parameters?: Readonly<Record<string, string>>,
  ) {
    this.model = new ClosedModel(design);
    this.ignored = applyAssumptions(this.model);
    this.subjects = subjectsOf(this.model);
  }

  get goals(): GoalSite[] {
    return this.subjects.map(({ name, kind, span }) => ({ name, kind, span }));
  }

  /** The goals that random simulation refutes, by default a short one. */
  async refute(
    names: readonly string[],
    budget: Budget,
    onGoal?: (goal: Goal) => void,
    patience?: Patience,
  ): Promise<Goal[]> {
    if (this.ignored || budget.isSpent) return [];
    const docket = this.docketOf(this.named(names), onGoal);
    for (const { isAffected } of this.impediments(docket.open())) docket.drop(isAffected);
    const seconds = 1 + QUICK_SECONDS_PER_QUEUE * this.model.queueSites.length;
    this.hunt(docket, patience ?? { batches: QUICK_BATCHES, seconds, seed: 2 }, budget);
    return [...docket.settled.values()];
  }

  /** A verdict for each goal. A proof says that no fair run is stuck: see `checkAssumptions`. */
  async decide(
    names: readonly string[],
    knowledge: Knowledge | undefined,
    budget: Budget,
    onGoal?: (goal: Goal) => void,
  ): Promise<Goal[]> {
    const subjects = this.named(names);
    if (subjects.length === 0) return [];
    const docket = this.docketOf(subjects, onGoal);
    let reason: string | undefined;
    if (!budget.isSpent) {
      for (const impediment of this.impediments(docket.open())) docket.giveUp(impediment.reason, impediment.isAffected);
      if (!isOnlyForProofs(this.model.environment.variant))
        this.hunt(docket, { batches: PATIENT_BATCHES, seconds: 0.1 * budget.secondsLeft, seed: 3 }, budget.share(0.7));
      const refinement = new Refinement(this.model, knowledge, docket);
      await refinement.run(budget);
      reason = refinement.reason;
    }
    docket.giveUp(budget.isSpent ? budget.reason : (reason ?? 'no engine could go further'));
    return subjects.flatMap((subject) => docket.settled.get(subject) ?? []);
  }

  checkAssumptions(budget: Budget): Promise<Satisfiability> {
    return checkAssumptions(this.model, budget);
  }

  /** The goals that are proved never to hold a packet, or never to be valid. */
  async untriggered(names: readonly string[], budget: Budget): Promise<string[]> {
    if (this.model.queueSites.length > MOST_QUEUES_TO_SURVEY) return [];
    const subjects = this.named(names);
    const triggers = subjects.map((subject) => waitingOf(this.model, subject).trigger);
    return (await neverTrue(this.model, triggers, budget)).map((place) => subjects[place].name);
  }

  /** The full circuit with its liveness goals, and with each invariant as a safety question for other tools to check. */
  problem(knowledge?: Knowledge): NamedProblem {
    const { model } = this;
    const fairness = fairnessOf(model);
    const goals = this.subjects.map((subject) => ({
      name: subject.name,
      question: staysStuck(waitingOf(model, subject).stuck, fairness),
    }));
    const ghosts = ghostsOf(model, knowledge);
    model.lowering.complete();
    const queue = (index: number) => ({ ghost: ghosts[index], hasContents: ghosts[index].isAbstractable });
    const facts = knowledge ? knownFacts(model, knowledge, { queue, hasLatch: () => true }) : [];
    const invariants = facts.map(({ text, literal }) => ({
      name: `invariant ${text}`,
      question: { kind: 'safety' as const, bad: not(literal) },
    }));
    return { system: model.system(), questions: [...goals, ...invariants], nameOf: (node) => model.nameOf(node) };
  }

  /** Simulates the full circuit, watching all open goals at once. */
  private hunt(docket: Docket, patience: Patience, budget: Budget): void {
    const goals = docket.open();
    const fairness = fairnessOf(this.model);
    const quarry = {
      questions: goals.map((stuck) => staysStuck(stuck, fairness)),
      open: (): number[] => docket.open().map((stuck) => goals.indexOf(stuck)),
      onTrace: (index: number, trace: Trace): boolean => docket.refute(goals[index], 'simulation', trace),
    };
    searchAtRandom(this.model.system(), quarry, patience, budget);
  }

  private docketOf(subjects: readonly Subject[], onGoal: ((goal: Goal) => void) | undefined): Docket {
    return new Docket(this.model, subjects, { parameters: this.parameters, doubt: this.ignored?.message, onGoal });
  }

  private named(names: readonly string[]): Subject[] {
    const wanted = new Set(names);
    return this.subjects.filter(({ name }) => wanted.has(name));
  }

  /** Why some of the goals can have no verdict. */
  private impediments(goals: readonly Literal[]): { reason: string; isAffected: (stuck: Literal) => boolean }[] {
    const { model } = this;
    const fairness = fairnessOf(model);
    if (model.unclocked.length > 0) {
      const names = listed(model.unclocked.map((name) => `\`${name}\``));
      return [{ reason: `there are several clocks, and that of ${names} could not be told`, isAffected: () => true }];
    }
    if (!model.unsupportedIn([...goals, ...fairness])) return [];
    return goals.flatMap((goal) => {
      const construct = model.unsupportedIn([goal, ...fairness]);
      const isAffected = (stuck: Literal): boolean => stuck === goal;
      return construct ? [{ reason: dependsOnUnmodelled(construct.message), isAffected }] : [];
    });
  }
}
