// Decides which lemma to try in which window. Windows yield rules, such as "`a` drains if `b` drains". A lemma counts
// as proved only once all the premises of one of its rules are, so rules that lean on each other prove nothing.
import { remember } from '../../base/collections.ts';
import type { Knowledge } from './cache.ts';
import type { Site, Sites } from './sites.ts';
import type { WindowTask } from './solve-window.ts';
import { findWeakLinks } from './weak-links.ts';
import { drains, type Ending, type Findings, fed, type Lemma, lemmaKind, type Rule } from './window.ts';

/** Up to this level, only the weak links move to larger windows. */
const LAST_TARGETED_LEVEL = 2;

export interface PlacedRule {
  readonly site: Site;
  readonly rule: Rule;
  /** Numbered in the network. */
  readonly premises: readonly Lemma[];
}

export interface Attempt {
  readonly lemma: Lemma;
  level: number;
  /** Stop waiting for the premises of its rules, and see what the proved lemmas alone give. */
  isImpatient: boolean;
  /** The highest level at which it had no rule; -1 if it always had one. */
  failedAt: number;
  readonly rules: PlacedRule[];
  /** The lemmas that it waits for in its present window. */
  awaited: readonly Lemma[];
  /** The latest ending that violates it. */
  obstacle?: { readonly site: Site; readonly ending: Ending };
  undecidedAt?: Site;
  seconds: number;
}

export interface Request {
  readonly site: Site;
  readonly question: Question;
  readonly attempts: Attempt[];
  readonly task: Omit<WindowTask, 'engine' | 'goals'> & { readonly goals: Lemma[] };
}

/** What a window has yet to be asked about an attempt. */
type Question = 'with suppositions' | 'from proved lemmas';

export class Agenda {
  readonly attempts: Map<Lemma, Attempt> = new Map();
  private readonly watchers: Map<Lemma, Set<Attempt>> = new Map();
  private readonly rootCauses: Map<Lemma, Lemma> = new Map();
  private readonly woken: Set<Attempt> = new Set();

  constructor(
    private readonly sites: Sites,
    private readonly goals: readonly Lemma[],
    private readonly proved: { has(lemma: Lemma): boolean },
    private readonly onProof: (attempt: Attempt, proof: PlacedRule) => void,
  ) {
    for (const goal of goals) this.want(goal);
  }

  /** Applies what is known, and returns what must be solved next: at most one request for each kind of window. */
  advance(shouldStop: () => boolean): Request[] {
    const requests = new Map<Knowledge, Request>();
    const deferred = new Map<Attempt, Question>();
    for (const attempt of this.woken) {
      if (shouldStop()) return [];
      this.woken.delete(attempt);
      const question = this.review(attempt);
      if (question === undefined) deferred.delete(attempt);
      else deferred.set(attempt, question);
    }
    for (const [attempt, question] of deferred) {
      this.woken.add(attempt);
      const site = this.siteOf(attempt);
      const request = remember(requests, site.knowledge, () => {
        const suppositions = question === 'with suppositions' ? this.suppositions(attempt) : [[]];
        const task = { window: site.knowledge.window, goals: [], known: this.knownAt(site), suppositions };
        return { site, question, attempts: [], task };
      });
      if (request.site !== site || request.question !== question) continue;
      request.attempts.push(attempt);
      request.task.goals.push(site.toWindow(attempt.lemma));
    }
    return [...requests.values()];
  }

  record({ site, attempts, task }: Request, findings: Findings, seconds: number): void {
    site.knowledge.add(findings);
    for (const [index, attempt] of attempts.entries()) {
      attempt.seconds += seconds / attempts.length;
      if (findings.undecided.includes(task.goals[index])) attempt.undecidedAt = site;
    }
  }

  /** For when `advance` has nothing left: tries harder where that is cheapest. False if nothing more can be tried. */
  escalate(): boolean {
    const open = new Set(this.goals.filter((goal) => !this.proved.has(goal)));
    for (const lemma of open) for (const awaited of this.openPremises(lemma)) open.add(awaited);
    const attempts = [...open].map((lemma) => this.want(lemma));
    const canGrow = (attempt: Attempt): boolean => !this.siteOf(attempt).isLargest;
    const levelOf = (lemma: Lemma): number => (canGrow(this.want(lemma)) ? this.want(lemma).level : Infinity);
    const weakLinks = findWeakLinks(open, (lemma) => this.openPremises(lemma), levelOf)
      .map((lemma) => this.want(lemma))
      .filter(canGrow);
    const targeted = weakLinks.filter(
      ({ level }) => level < LAST_TARGETED_LEVEL && !this.sites.isWholeNetwork(level + 1),
    );
    if (this.grow(targeted)) return true;

    // Lemmas can add nothing to a window that holds the whole network.
    const goals = this.goals.filter((goal) => open.has(goal)).map((goal) => this.want(goal));
    if (this.sites.isWholeNetwork(1)) return this.grow(goals.filter(canGrow)) || this.losePatience(goals);
    return (
      this.losePatience(attempts) ||
      this.grow(weakLinks.filter(({ level }) => !this.sites.isWholeNetwork(level + 1))) ||
      this.grow(goals.filter((goal) => canGrow(goal) && goal.level < LAST_TARGETED_LEVEL)) ||
      this.grow(
        goals.filter((goal) => canGrow(goal) && this.sites.wholeLevel !== undefined),
        this.sites.wholeLevel,
      )
    );
  }

  /** Once the work is over: where the chain of lemmas that this one waits for ends, or closes on itself. */
  rootCause(lemma: Lemma): Lemma {
    const path = new Set<Lemma>();
    let root = lemma;
    while (!path.has(root) && !this.rootCauses.has(root)) {
      path.add(root);
      root = this.openPremises(root)[0] ?? root;
    }
    root = this.rootCauses.get(root) ?? root;
    for (const step of path) this.rootCauses.set(step, root);
    return root;
  }

  private grow(attempts: readonly Attempt[], level?: number): boolean {
    for (const attempt of attempts) {
      attempt.level = level ?? attempt.level + 1;
      attempt.isImpatient = this.sites.isWholeNetwork(attempt.level);
      attempt.awaited = [];
      this.woken.add(attempt);
    }
    return attempts.length > 0;
  }

  private losePatience(attempts: readonly Attempt[]): boolean {
    const patient = attempts.filter((attempt) => !attempt.isImpatient);
    for (const attempt of patient) {
      attempt.isImpatient = true;
      this.woken.add(attempt);
    }
    return patient.length > 0;
  }

  private openPremises(lemma: Lemma): Lemma[] {
    return this.want(lemma).awaited.filter((premise) => !this.proved.has(premise));
  }

  private want(lemma: Lemma): Attempt {
    return remember(this.attempts, lemma, () => {
      const attempt: Attempt = {
        lemma,
        level: 0,
        isImpatient: false,
        failedAt: -1,
        rules: [],
        awaited: [],
        seconds: 0,
      };
      this.woken.add(attempt);
      return attempt;
    });
  }

  private siteOf(attempt: Attempt): Site {
    return this.sites.siteOf(attempt.lemma, attempt.level);
  }

  private knownAt(site: Site): Lemma[] {
    const locals = [...site.origins.queues.keys()].flatMap((queue) => [drains(queue), fed(queue)]);
    return locals.filter((local) => this.proved.has(site.toNetwork(local)));
  }

  /**
   * A queue that leads out of the window is supposed to drain, and failing that, one that leads in to be fed. Many a
   * queue is not fed, such as one behind a switch, so that is not supposed once it has failed in as large a window.
   */
  private suppositions(attempt: Attempt): [Lemma[], Lemma[]] {
    const site = this.siteOf(attempt);
    const [leavers, feeders]: Lemma[][] = [[], []];
    for (const [queue, { hasEntry, hasExit }] of site.knowledge.window.queues.entries()) {
      if (hasEntry && !hasExit) leavers.push(drains(queue));
      else if (hasExit && !hasEntry && this.mayFeed(site.toNetwork(fed(queue)), attempt)) feeders.push(fed(queue));
    }
    return [leavers, [...leavers, ...feeders]];
  }

  /** Being fed rests on all that is upstream, so a goal first tries to do without it among its clusters. */
  private mayFeed(feeder: Lemma, { lemma, level }: Attempt): boolean {
    return (level > 0 || lemmaKind(lemma) === 'fed') && !this.isGivenUp(feeder, level);
  }

  private isGivenUp(lemma: Lemma, level: number): boolean {
    const attempt = this.attempts.get(lemma);
    if (attempt === undefined || attempt.failedAt < 0) return false;
    if (attempt.failedAt >= Math.max(level, LAST_TARGETED_LEVEL) || this.sites.isWholeNetwork(attempt.failedAt + 1))
      return true;
    return attempt.failedAt === attempt.level && this.siteOf(attempt).isLargest;
  }

  private watch(attempt: Attempt, lemmas: readonly Lemma[]): void {
    for (const lemma of lemmas) {
      if (lemma === attempt.lemma || this.proved.has(lemma)) continue;
      remember(this.watchers, lemma, () => new Set()).add(attempt);
    }
  }

  /** Proves the lemma or sets it waiting, if the window's knowledge is enough. */
  private review(attempt: Attempt): Question | undefined {
    if (this.proved.has(attempt.lemma)) return undefined;
    const site = this.siteOf(attempt);
    const local = site.toWindow(attempt.lemma);
    for (const rule of site.knowledge.rules) {
      if (rule.conclusion !== local || attempt.rules.some((placed) => placed.rule === rule && placed.site === site))
        continue;
      const premises = rule.premises.map((premise) => site.toNetwork(premise));
      attempt.rules.push({ site, rule, premises });
      this.watch(attempt, premises);
    }
    const proof = attempt.rules.find(({ premises }) => premises.every((premise) => this.proved.has(premise)));
    if (proof) {
      this.onProof(attempt, proof);
      this.wakeWatchers(attempt.lemma);
      this.watchers.delete(attempt.lemma);
      return undefined;
    }
    const supposed = new Set(this.suppositions(attempt)[1].map((lemma) => site.toNetwork(lemma)));
    const isHopeful = (lemma: Lemma): boolean => supposed.has(lemma) || this.proved.has(lemma);
    const hope = attempt.rules.find((placed) => placed.site === site && placed.premises.every(isHopeful));
    const isUndecided = attempt.undecidedAt === site;
    attempt.awaited = hope?.premises ?? [];
    if (!hope) {
      if (!isUndecided && !this.findObstacle(attempt, isHopeful)) return 'with suppositions';
      this.fail(attempt);
      return undefined;
    }
    const premises = this.openPremises(attempt.lemma).map((premise) => this.want(premise));
    this.grow(premises.filter(({ lemma, level, failedAt }) => lemmaKind(lemma) === 'fed' && failedAt === level));
    if (!attempt.isImpatient || isUndecided) return undefined;
    return this.findObstacle(attempt, (lemma) => this.proved.has(lemma)) ? undefined : 'from proved lemmas';
  }

  private fail(attempt: Attempt): void {
    if (attempt.failedAt === attempt.level) return;
    attempt.failedAt = attempt.level;
    if (lemmaKind(attempt.lemma) === 'fed') this.wakeWatchers(attempt.lemma);
  }

  private wakeWatchers(lemma: Lemma): void {
    for (const watcher of this.watchers.get(lemma) ?? []) this.woken.add(watcher);
  }

  /** Looks for an ending that violates the attempt's lemma, and none that is granted. */
  private findObstacle(attempt: Attempt, isGranted: (lemma: Lemma) => boolean): boolean {
    const site = this.siteOf(attempt);
    const local = site.toWindow(attempt.lemma);
    for (const ending of site.knowledge.endings) {
      if (!ending.violated.includes(local)) continue;
      const violated = ending.violated
        .filter((lemma) => lemma !== local && lemmaKind(lemma) !== 'served')
        .map((lemma) => site.toNetwork(lemma));
      if (violated.some(isGranted)) continue;
      attempt.obstacle = { site, ending };
      this.watch(attempt, violated);
      return true;
    }
    return false;
  }
}
