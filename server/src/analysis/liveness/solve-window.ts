import type { Budget } from '../../base/budget.ts';
import { not } from '../../circuit/aig.ts';
import { EventGuesser, type Guess, type Guesser } from './events.ts';
import { type Claim, LoopFacts } from './loop-facts.ts';
import { withdrawal } from './next-cycle.ts';
import { describeStates } from './states.ts';
import type { LivenessEngine } from './types.ts';
import { type Ending, type Findings, type Lemma, type Rule, served, type Window } from './window.ts';
import { Witnesses } from './witnesses.ts';

/** Guesses for one goal before it is left undecided. */
const MOST_GUESSES = 10_000;

export interface WindowTask {
  readonly window: Window;
  readonly engine: LivenessEngine;
  readonly goals: readonly Lemma[];
  /** Lemmas that are proved already. */
  readonly known: readonly Lemma[];
  /** Sets of further lemmas that a rule may suppose. They are tried in turn, until one gives a rule. */
  readonly suppositions: readonly (readonly Lemma[])[];
}

interface Denial {
  readonly claims: readonly Claim[];
  readonly reasons: readonly number[];
}

/** The search for an ending of one window's runs. What it learns for one goal serves the next. */
class EndingSearch {
  private readonly witnesses: Witnesses;
  private readonly denials: Map<Lemma, Denial> = new Map();
  private readonly standing: readonly number[];

  constructor(
    private readonly loop: LoopFacts,
    private readonly guesser: Guesser,
    budget: Budget,
  ) {
    this.witnesses = new Witnesses(loop, budget);
    for (const fact of loop.facts) guesser.add(fact);
    this.standing = loop.reasons.flatMap((reason, index) => (reason.kind === 'lemma' ? [] : [index]));
    for (const [lemma, { denial }] of loop.lemmas) this.denials.set(lemma, { claims: denial, reasons: [] });
    for (const index of loop.window.handshakes.keys()) this.denials.set(served(index), this.denyHandshake(index));
  }

  /** An ending that violates the goal and none of the premises, or the reasons why there is none. */
  async search(goal: Lemma, premises: readonly Lemma[]): Promise<Guess> {
    const denial = this.denials.get(goal) as Denial;
    const granted = [...this.standing, ...premises.flatMap((lemma) => this.loop.lemmas.get(lemma)?.reason ?? [])];
    for (let round = 0; round < MOST_GUESSES; round++) {
      const guess = await this.guesser.guess(denial.claims, granted);
      if (guess.status === 'unsat')
        return { status: 'unsat', reasons: [...new Set([...guess.reasons, ...denial.reasons])] };
      if (guess.status === 'unknown') break;
      const objection = this.witnesses.objection(guess.recurs);
      if (objection === 'unknown') break;
      if (objection === 'none') return guess;
      this.guesser.add(objection);
    }
    return { status: 'unknown' };
  }

  describe(recurs: readonly boolean[]): Ending {
    const { loop } = this;
    const isTrue = (claim: Claim): boolean => recurs[Math.abs(claim)] === claim > 0;
    const queues = [...loop.window.queues.keys()];
    const empty = queues.filter((queue) => !recurs[loop.recurs(loop.states.queues[queue].holds)]);
    return {
      violated: [...this.denials].filter(([, denial]) => denial.claims.every(isTrue)).map(([lemma]) => lemma),
      full: queues.filter((queue) => !recurs[loop.recurs(loop.window.queues[queue].ready)] && !empty.includes(queue)),
      empty,
    };
  }

  dispose(): void {
    this.witnesses.dispose();
    this.guesser.dispose();
  }

  /** A valid that waits in vain stays high to the end, unless it can be withdrawn: then only the transfers are known. */
  private denyHandshake(index: number): Denial {
    const { loop } = this;
    const { valid, ready } = loop.window.handshakes[index];
    const noTransfers = -loop.recurs(loop.aig.and(valid, ready));
    const reasons = this.witnesses.exclude(withdrawal(loop.window, loop.states, index));
    return reasons
      ? { claims: [noTransfers, -loop.recurs(not(valid))], reasons }
      : { claims: [noTransfers], reasons: [] };
  }
}

async function makeGuesser(engine: LivenessEngine, loop: LoopFacts, budget: Budget): Promise<Guesser> {
  if (engine === 'events') return new EventGuesser(loop, budget);
  const { AverageGuesser } = await import('./averages.ts');
  return new AverageGuesser(loop, budget);
}

export async function solveWindow(task: WindowTask, budget: Budget): Promise<Findings> {
  const loop = new LoopFacts(task.window, describeStates(task.window));
  const search = new EndingSearch(loop, await makeGuesser(task.engine, loop, budget), budget);
  const findings: Findings = { rules: [], endings: [], undecided: [] };
  const known = new Set(task.known);
  /** A rule, or else whether an ending was found. */
  const attempt = async (goal: Lemma, premises: readonly Lemma[]): Promise<Rule | 'sat' | 'unknown'> => {
    const stands = ({ violated }: Ending): boolean =>
      violated.includes(goal) && !premises.some((lemma) => violated.includes(lemma));
    if (findings.endings.some(stands)) return 'sat';
    const answer = await search.search(goal, premises);
    if (answer.status === 'sat') findings.endings.push(search.describe(answer.recurs));
    if (answer.status !== 'unsat') return answer.status;
    const reasons = answer.reasons.map((index) => loop.reasons[index]);
    const used = reasons.filter((reason) => reason.kind === 'lemma').map((reason) => reason.index);
    return { conclusion: goal, premises: used, reasons };
  };
  const settle = async (goal: Lemma, supposed: readonly Lemma[]): Promise<boolean> => {
    const given = (more: readonly Lemma[]): Lemma[] =>
      [...new Set([...known, ...more])].filter((lemma) => lemma !== goal && loop.lemmas.has(lemma));
    const first = await attempt(goal, given(supposed));
    if (first === 'unknown') findings.undecided.push(goal);
    if (typeof first === 'string') return first === 'unknown';
    // A needless premise could close a circle of lemmas that wait for each other.
    let rule = first;
    for (const premise of first.premises) {
      if (known.has(premise) || !rule.premises.includes(premise)) continue;
      const leaner = await attempt(goal, given(rule.premises.filter((other) => other !== premise)));
      if (typeof leaner !== 'string') rule = leaner;
    }
    findings.rules.push(rule);
    if (rule.premises.every((lemma) => known.has(lemma))) known.add(goal);
    return true;
  };
  try {
    for (const goal of task.goals) {
      for (const supposed of task.suppositions) if (await settle(goal, supposed)) break;
    }
  } finally {
    search.dispose();
  }
  return findings;
}
