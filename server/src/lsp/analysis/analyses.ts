import { groupBy } from '../../base/collections.ts';
import type { CheckResult, Progress, Target } from '../../pipeline/results.ts';
import type { Projects } from '../projects.ts';
import type { GoalChoice } from '../protocol.ts';
import type { Settings } from '../settings.ts';
import { Cancelled, JobFailure } from './analyst.ts';
import { type Computed, Inputs } from './inputs.ts';
import type { Job, Results, Snapshot, Update } from './jobs.ts';
import { Pool } from './pool.ts';
import { type Survey, surveyOf, surveyTops } from './survey.ts';
import { type ProofTask, type Task, Top } from './top.ts';

/** A check that ends this soon after its first answer leaves its process, with its caches, to the next job. */
const millisecondsToFinish = 500;
const verbs: Record<Job['kind'], string> = { check: 'check', prove: 'prove', graph: 'draw' };

export interface ProgressDisplay {
  report(progress: Progress): void;
  done(): void;
}

export interface AnalysisHost {
  settings(): Settings;
  onChange(): void;
  onFailure(work: string, failure: JobFailure): void;
  showProgress(title: string, cancel: () => void): ProgressDisplay;
}

function idOf(root: string, { top, file, parameters }: Target): string {
  return JSON.stringify([root, file, top, parameters]);
}

/** Decides what is analysed when. Only the tops that use an open file are, so a large workspace costs no more. */
export class Analyses {
  readonly tops = new Map<string, Top>();
  readonly pool: Pool;
  private surveyed: Promise<void> = Promise.resolve();
  private checked: Promise<void> = Promise.resolve();
  private isSurveyWaiting = false;
  private passes = 0;
  /** By id, the modules that the user made tops. */
  private readonly chosen = new Map<string, { readonly root: string; readonly target: Target }>();

  constructor(
    private readonly projects: Projects,
    private readonly host: AnalysisHost,
  ) {
    this.pool = new Pool(() => host.settings().memoryLimit);
  }

  get isIdle(): boolean {
    return this.passes === 0 && [...this.tops.values()].every((top) => top.tasks.length === 0);
  }

  topsUsing(file: string): Top[] {
    return [...this.tops.values()].filter((top) => top.uses(file));
  }

  /** Resolves when `tops` lists those of the open files. */
  whenSurveyed(): Promise<void> {
    return this.surveyed;
  }

  /** Finds the tops of the open files, and checks those that changed. Work on text that is gone is cancelled. */
  refresh({ isSave }: { readonly isSave: boolean }): void {
    if (isSave) {
      this.followEdits();
      const tasks = [...this.tops.values()].flatMap((top) => top.tasks);
      for (const task of tasks) if (task.inputs?.isCurrent === false) task.controller.abort();
    }
    if (!this.isSurveyWaiting) {
      this.isSurveyWaiting = true;
      this.surveyed = this.surveyed.then(() => this.survey()).catch((error) => this.fail('read the workspace', error));
    }
    this.passes++;
    this.checked = Promise.all([this.surveyed, this.checked])
      .then(async () => {
        if (this.host.settings().checkOnSave) for (const top of this.byUrgency()) await this.check(top);
        if (isSave) for (const top of this.tops.values()) this.proveOnSave(top);
      })
      .catch((error) => this.fail('check the design', error))
      .finally(() => this.passes--);
  }

  /** An edit can draw other files into a design, even an edit of a file that was no part of it. */
  followEdits(): void {
    for (const top of this.tops.values()) this.resurvey(top);
  }

  isChosen({ id }: Top): boolean {
    return this.chosen.has(id);
  }

  toggleTop(file: string, module: string): void {
    const choice = { root: this.projects.rootOf(file), target: { top: module, file, parameters: {} } };
    const id = idOf(choice.root, choice.target);
    if (!this.chosen.delete(id)) this.chosen.set(id, choice);
    this.refresh({ isSave: false });
  }

  /** Resolves with the first answer. The check may go on to refine it. */
  async check(top: Top): Promise<void> {
    if (top.checking?.inputs?.isCurrent === false) top.checking.controller.abort();
    if (top.checking?.controller.signal.aborted) await top.checking.ended;
    if (top.currentCheck || top.failedOn?.isCurrent || top.checking || !this.tops.has(top.id)) return;
    const task: Top['checking'] = { controller: new AbortController() };
    top.checking = task;
    this.host.onChange();
    await new Promise<void>((answered) => {
      task.ended = this.runCheck(top, task, () => setTimeout(answered, millisecondsToFinish)).then(answered);
    });
  }

  async prove(top: Top, { goals, kinds }: Omit<GoalChoice, 'top'>): Promise<void> {
    for (const earlier of top.proving) if (earlier.inputs?.isCurrent === false) earlier.controller.abort();
    const task: ProofTask = { controller: new AbortController(), names: goals && new Set(goals), kinds };
    top.proving.add(task);
    this.host.onChange();
    const display = this.host.showProgress(`Proving ${top.title}`, () => task.controller.abort());
    // The check leaves the design in the cache of the process that then proves it.
    await this.checked;
    await this.check(top);

    const { engine, timeout } = this.host.settings();
    const job = { kind: 'prove', target: top.target, seconds: timeout, options: { goals, kinds, engine } } as const;
    const proved = await this.run(top, job, task, (update) => {
      if (task.inputs) task.proof ??= { inputs: task.inputs, goals: new Map(), diagnostics: [] };
      if (update.kind === 'progress') display.report(update.progress);
      if (update.kind !== 'goal' || !task.proof) return;
      top.record(task.proof, [update.goal]);
      this.host.onChange();
    });
    if (proved && task.proof) {
      task.proof.diagnostics = proved.result.diagnostics;
      top.record(task.proof, proved.result.goals);
    }
    display.done();
    top.proving.delete(task);
    this.host.onChange();
  }

  async draw(top: Top): Promise<void> {
    await this.checked;
    await this.check(top);
    if (top.drawing?.inputs.isCurrent) return;
    const task: Task = { controller: new AbortController() };
    const { target, title } = top;
    top.whyNotDrawn = undefined;
    const display = this.host.showProgress(`Drawing ${title}`, () => task.controller.abort());
    const drawing = await this.run(top, { kind: 'graph', target, seconds: this.host.settings().timeout }, task);
    if (top.title === title) top.drawing = drawing;
    display.done();
  }

  setParameters(top: Top, parameters: Target['parameters']): void {
    top.setParameters(parameters);
    this.host.onChange();
    this.refresh({ isSave: false });
  }

  /** Those declared in the file that was opened or edited last come first. */
  private byUrgency(): Top[] {
    const recency = [...this.projects.overlays.keys()];
    return [...this.tops.values()].sort(
      (a, b) => recency.indexOf(b.survey.result.span.file) - recency.indexOf(a.survey.result.span.file),
    );
  }

  private async runCheck(top: Top, task: Task, onQuickAnswer: () => void): Promise<void> {
    const accept = (result: CheckResult): void => {
      if (top.checking !== task || !task.inputs) return;
      top.check = { result, inputs: task.inputs };
      top.revision++;
      this.host.onChange();
    };
    const job = { kind: 'check', target: top.target, seconds: this.host.settings().timeout } as const;
    const check = await this.run(top, job, task, (update) => {
      if (update.kind === 'hierarchy' && task.inputs) top.hierarchy = { result: update.top, inputs: task.inputs };
      if (update.kind !== 'quick') return;
      accept(update.result);
      onQuickAnswer();
    });
    if (check) accept(check.result);
    if (top.checking !== task) return;
    top.checking = undefined;
    top.failedOn = check || task.controller.signal.aborted ? undefined : task.inputs;
    // A first answer that was never refined must not pass for the last word if its text comes back.
    if (!check && top.check && top.check.inputs === task.inputs && !top.failedOn) top.check.inputs.withdraw();
    this.host.onChange();
  }

  private proveOnSave(top: Top): void {
    const policy = this.host.settings().proveOnSave;
    if (policy === 'off' || !top.currentCheck) return;
    const wanted = top
      .goals()
      .filter(({ goal, isStale, isRunning }) => !isRunning && (goal ? isStale : policy === 'all'));
    if (wanted.length > 0) void this.prove(top, { goals: wanted.map(({ site }) => site.name) });
  }

  private async survey(): Promise<void> {
    this.isSurveyWaiting = false;
    const openFiles = groupBy(this.projects.overlays.keys(), (file) => this.projects.rootOf(file));
    const gone = new Set(this.tops.values());
    for (const root of this.projects.roots) {
      const isKept = (target: Target): boolean => this.tops.get(idOf(root, target))?.isKept === true;
      const keptStandIns = [...gone]
        .filter((top) => top.isStandIn && top.isKept)
        .map((top) => ({ root: top.root, target: top.survey.result.target }));
      const chosen = [...this.chosen.values(), ...keptStandIns]
        .filter((choice) => choice.root === root)
        .map(({ target }) => target);
      const files = openFiles.get(root) ?? [];
      if (files.length === 0 && ![...gone].some((top) => top.root === root)) continue;
      const limit = this.host.settings().maxTopsPerFile;
      const { wanted, standIns } = await surveyTops(this.projects.workspaceAt(root), { files, limit, isKept, chosen });
      for (const found of [...wanted, ...standIns]) {
        const { target } = found;
        // The text may have changed while the survey gave way.
        const survey = this.surveyNow(root, target);
        if (!survey) continue;
        const id = idOf(root, target);
        const top = this.tops.get(id) ?? new Top(id, root, survey);
        top.survey = survey;
        top.isStandIn ||= standIns.includes(found);
        this.tops.set(id, top);
        gone.delete(top);
      }
    }
    for (const top of gone) {
      top.cancelAll();
      this.tops.delete(top.id);
    }
    this.host.onChange();
  }

  private surveyNow(root: string, target: Target): Computed<Survey> | undefined {
    const result = this.projects.roots.includes(root) ? surveyOf(this.projects.workspaceAt(root), target) : undefined;
    const source = result && this.projects.source(result.span.file);
    return source && { result, inputs: this.inputsOf(new Map([[source.file, source.text]])) };
  }

  /** A module that an edit has broken keeps its last survey, and so its lens. */
  private resurvey(top: Top): void {
    top.survey = this.surveyNow(top.root, top.survey.result.target) ?? top.survey;
  }

  /** Undefined if the job was cancelled, or failed and was reported. */
  private async run<Given extends Job>(
    top: Top,
    job: Given,
    task: Task,
    listen?: (update: Update) => void,
  ): Promise<Computed<Results[Given['kind']]> | undefined> {
    const { signal } = task.controller;
    const { projects } = this;
    let setup = '';
    const snapshot = (): Snapshot => {
      this.resurvey(top);
      setup = top.survey.result.setup;
      const ownFiles = [...projects.overlays.keys()].filter((file) => projects.rootOf(file) === top.root);
      return { project: projects.workspaceAt(top.root).project, overlays: projects.overlays, ownFiles };
    };
    const onUpdate = (update: Update): void => {
      if (update.kind === 'inputs') task.inputs = this.inputsOf(update.texts, () => top.survey.result.setup === setup);
      listen?.(update);
    };
    try {
      const result = await this.pool.run(job, { signal, snapshot, onUpdate });
      return task.inputs && !signal.aborted ? { result, inputs: task.inputs } : undefined;
    } catch (error) {
      if (error instanceof JobFailure && !error.details && job.kind === 'graph') top.whyNotDrawn = error.message;
      else if (!(error instanceof Cancelled)) this.fail(`${verbs[job.kind]} ${top.title}`, error);
      return undefined;
    }
  }

  private fail(work: string, error: unknown): void {
    this.host.onFailure(work, error instanceof JobFailure ? error : new JobFailure(`${error}`, (error as Error).stack));
  }

  private inputsOf(texts: ReadonlyMap<string, string>, isSetupSame?: () => boolean): Inputs {
    // The analysis process looks at the disk before each job, so it may know of a change that no watcher reported.
    const differing = [...texts].filter(
      ([file, text]) => !this.projects.overlays.has(file) && this.projects.source(file)?.text !== text,
    );
    if (differing.length > 0)
      this.projects.changedOnDisk(
        differing.map(([file]) => file),
        false,
      );
    return new Inputs(texts, (file) => this.projects.source(file), isSetupSame);
  }
}
