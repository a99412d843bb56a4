import type { Budget } from '../base/budget.ts';
import { groupBy } from '../base/collections.ts';
import { type Literal, not } from '../circuit/aig.ts';
import type { TransitionSystem } from '../circuit/system.ts';
import { type Batch, drop, type Finding, type Work } from './engine.ts';
import { replay } from './lassos.ts';
import { type EngineName, entryOf, headStartOf, MANY_QUESTIONS, runEngine, weightOf } from './portfolio.ts';
import { Parts } from './reduce/independence.ts';
import { carryPredicates } from './reduce/predicates.ts';
import { chain, coneOfInfluence, type Problem, type Reduction } from './reduce/reduction.ts';

export interface Report {
  readonly index: number;
  readonly engine: EngineName;
  readonly finding: Finding | { readonly status: 'error'; readonly message: string };
}

/** One cell for each question, shared between threads: 0 while it is open. */
export type Scoreboard = Int32Array;
export const CLOSED = 1;
export const PROVED = 2;

interface Runner {
  readonly engine: EngineName;
  readonly work: Work<void>;
  /** Milliseconds, divided by its weight. */
  charged: number;
}

interface Ticket {
  readonly indices: readonly number[];
  /** Milliseconds that it may use before it must make room for a question that is waiting. */
  readonly allowance: number;
}

interface Attempt extends Ticket {
  runners: Runner[];
  used: number;
  /** It leaves out parts of the circuit, so that it may have more runs. */
  readonly isNarrowed: boolean;
}

const SLICE_MILLISECONDS = 3;
const FIRST_ALLOWANCE = 150;
/** More would hold too many solvers in memory. */
const MOST_ATTEMPTS = 6;

function least<Item>(items: readonly Item[], measure: (item: Item) => number): Item | undefined {
  return items.length === 0 ? undefined : items.reduce((best, item) => (measure(item) < measure(best) ? item : best));
}

/**
 * Shares one thread among engines and questions. Half goes to all the questions of a kind together, or more if they are many. The rest goes to
 * each alone, on its own cone, where each gets a little time before any gets much.
 */
export class Scheduler {
  private readonly waiting: Ticket[];
  private joint: Attempt[];
  private single: Attempt[] = [];
  /** How many milliseconds more the joint attempts have had than the single ones. They get a head start. */
  private lead: number = -2 * FIRST_ALLOWANCE;
  /** What this thread has found, which the scoreboard may not show yet. */
  private readonly own: Scoreboard;
  private readonly reports: Report[] = [];
  private knownParts: Parts | undefined;
  /** The questions whose traces need those parts. */
  private readonly entangled: Set<number> = new Set();
  /** By question, the size of the joint attempt that it is in. */
  private readonly jointLatches: Map<number, number> = new Map();

  constructor(
    private readonly problem: Problem,
    private engines: readonly EngineName[],
    private readonly scoreboard: Scoreboard,
    private readonly budget: Budget,
  ) {
    const { questions } = problem;
    this.own = new Int32Array(questions.length);
    this.waiting = questions.map((_, index) => ({ indices: [index], allowance: FIRST_ALLOWANCE }));
    const open = this.openAmong([...questions.keys()]);
    const byKind = groupBy(open, (index) => questions[index].kind);
    const byPart = groupBy(byKind.get('liveness') ?? [], (index) => this.parts.partOf(questions[index]));
    const kinds = byPart.size > MOST_ATTEMPTS ? [...byKind.values()] : [byKind.get('safety') ?? [], ...byPart.values()];
    this.joint = kinds
      .filter((indices) => indices.length > 1)
      .map((indices) => this.begin({ indices, allowance: Infinity }));
  }

  get isDone(): boolean {
    return this.budget.isSpent || this.joint.length + this.single.length + this.waiting.length === 0;
  }

  private get parts(): Parts {
    this.knownParts ??= new Parts(this.problem.system, this.problem.questions);
    return this.knownParts;
  }

  /** The other engines have been given to other threads. */
  keepOnly(engines: readonly EngineName[]): void {
    this.engines = engines;
    for (const attempt of [...this.joint, ...this.single]) retire(attempt, ({ engine }) => !engines.includes(engine));
  }

  dispose(): void {
    this.keepOnly([]);
  }

  /** Works for a few milliseconds. */
  advance(): Report[] {
    const attempt = this.nextAttempt();
    const runner = attempt && least(attempt.runners, ({ charged }) => charged);
    if (!attempt || !runner) return [];
    const { engine, work } = runner;
    const start = performance.now();
    try {
      let step = work.next();
      while (!step.done && this.reports.length === 0 && performance.now() - start < SLICE_MILLISECONDS)
        step = work.next();
      if (step.done) retire(attempt, (other) => other === runner);
    } catch (error) {
      retire(attempt, (other) => other === runner);
      const finding = { status: 'error', message: (error as Error).message } as const;
      for (const index of this.openAmong(attempt.indices)) this.reports.push({ index, engine, finding });
    }
    const elapsed = performance.now() - start;
    const open = this.openAmong(attempt.indices).length;
    attempt.used += elapsed;
    runner.charged += elapsed / weightOf(engine, open);
    // With one question left, a joint attempt has nothing over a single one but what it has learnt so far.
    if (attempt.indices.length === 1) this.lead -= elapsed;
    else this.lead += elapsed * (open >= MANY_QUESTIONS ? 1 / 4 : open > 1 ? 1 : 2);
    return this.reports.splice(0);
  }

  private nextAttempt(): Attempt | undefined {
    const { waiting } = this;
    for (const attempt of [...this.joint, ...this.single]) {
      const { indices, allowance, used, runners, isNarrowed } = attempt;
      const isInVain = isNarrowed && this.openAmong(indices).every((index) => this.entangled.has(index));
      const mustYield = !isInVain && used > allowance && runners.length > 0 && waiting.length > 0;
      if (mustYield) waiting.push({ indices, allowance: allowance * 4 });
      if (mustYield || isInVain || this.openAmong(indices).length === 0) retire(attempt, () => true);
    }
    this.joint = this.joint.filter(({ runners }) => runners.length > 0);
    this.single = this.single.filter(({ runners }) => runners.length > 0);
    const joint = least(this.joint, ({ used }) => used);
    if (joint && (this.lead < 0 || this.single.length + waiting.length === 0)) return joint;
    // A question joins only once the others have had a turn, since their answers may settle it or help it.
    if (this.single.length < MOST_ATTEMPTS && this.single.every(({ used }) => used > FIRST_ALLOWANCE / 3)) {
      const ticket = waiting.shift();
      if (ticket && this.openAmong(ticket.indices).length > 0) this.single.push(this.begin(ticket));
    }
    return least(this.single, ({ used }) => used);
  }

  private begin(ticket: Ticket): Attempt {
    const { system, questions } = this.problem;
    const { indices } = ticket;
    const proved = questions.flatMap((question, index): Literal[] =>
      question.kind === 'safety' && this.statusOf(index) === PROVED ? [not(question.bad)] : [],
    );
    const strengthened = { ...system, invariants: [...system.invariants, ...proved] };
    const { cone, isNarrowed } = this.coneFor(strengthened, indices);
    const placesWith = (status: number): number[] =>
      [...indices.keys()].filter((place) => this.statusOf(indices[place]) === status);
    const batchFor = (engine: EngineName): Batch => ({
      questions: cone.questions,
      open: () => placesWith(0).filter((place) => !(isNarrowed && this.entangled.has(indices[place]))),
      proved: () => placesWith(PROVED),
      settle: (place, found) => {
        const index = indices[place];
        if (this.statusOf(index) !== 0) return;
        const finding = found.status === 'holds' ? found : { ...found, trace: cone.traceBack(found.trace) };
        if (isNarrowed && finding.status === 'fails' && !replay(system, questions[index], finding.trace)) {
          if (!this.entangled.has(index) && indices.length === 1) this.waiting.unshift(ticket);
          this.entangled.add(index);
          return;
        }
        this.own[index] = found.status === 'holds' ? PROVED : CLOSED;
        this.reports.push({ index, engine, finding });
      },
    });
    const isFirst = indices.length > 1 || questions.length === 1;
    const { length: latches } = cone.system.aig.latches;
    if (indices.length > 1) for (const index of indices) this.jointLatches.set(index, latches);
    // A joint attempt explores the same states, unless this cone is a good deal smaller.
    const isCovered =
      !isFirst && !this.entangled.has(indices[0]) && latches > 0.9 * (this.jointLatches.get(indices[0]) ?? Infinity);
    const engines = this.engines.filter((engine) => !(isCovered && entryOf(engine).exploresAll));
    const runners = engines.map((engine) => ({
      engine,
      work: runEngine(engine, cone.system, batchFor(engine), this.budget),
      charged: isFirst ? -headStartOf(engine, cone.system) / entryOf(engine).weight : 0,
    }));
    return { ...ticket, runners, used: 0, isNarrowed };
  }

  private coneFor(system: TransitionSystem, indices: readonly number[]): { cone: Reduction; isNarrowed: boolean } {
    const questions = indices.map((index) => this.problem.questions[index]);
    const whole = { system, questions };
    if (indices.some((index) => this.entangled.has(index))) return { cone: coneOfInfluence(whole), isNarrowed: false };
    const hasAssumptions = questions[0].kind === 'liveness' || system.constraints.length > 0;
    const narrowed = hasAssumptions ? this.parts.narrow(questions) : undefined;
    const plain = coneOfInfluence(
      narrowed ? { ...narrowed, system: { ...system, constraints: narrowed.system.constraints } } : whole,
    );
    const carried = carryPredicates(plain);
    return { cone: carried ? chain(plain, carried) : plain, isNarrowed: (narrowed ?? carried) !== undefined };
  }

  private statusOf(index: number): number {
    return this.own[index] || Atomics.load(this.scoreboard, index);
  }

  private openAmong(indices: readonly number[]): number[] {
    return indices.filter((index) => this.statusOf(index) === 0);
  }
}

function retire(attempt: Attempt, isChosen: (runner: Runner) => boolean): void {
  for (const runner of attempt.runners) if (isChosen(runner)) drop(runner.work);
  attempt.runners = attempt.runners.filter((runner) => !isChosen(runner));
}
