import type { Fabric } from '../../analysis/fabric/types.ts';
import type { Diagnostic } from '../../base/diagnostic.ts';
import type { Goal, GoalSite } from '../../model/goal.ts';
import { goalKey } from '../../model/goal.ts';
import type { CheckResult, Target } from '../../pipeline/results.ts';
import { titleOf } from '../../report/view.ts';
import type { GoalChoice } from '../protocol.ts';
import type { HierarchyModule } from './hierarchy.ts';
import type { Computed, Inputs } from './inputs.ts';
import type { Survey } from './survey.ts';

/** One run of the prover. It is kept for as long as one of its verdicts is the latest. */
export interface Proof {
  readonly inputs: Inputs;
  readonly goals: Map<string, Goal>;
  diagnostics: readonly Diagnostic[];
}

export interface Task {
  readonly controller: AbortController;
  /** Known once the job has started. */
  inputs?: Inputs;
}

export interface ProofTask extends Task {
  readonly names?: ReadonlySet<string>;
  readonly kinds?: GoalChoice['kinds'];
  proof?: Proof;
}

/** A goal with its latest verdict, if any. */
export interface GoalState {
  readonly site: GoalSite;
  /** The text that the site's span is in. */
  readonly inputs: Inputs;
  readonly goal?: Goal;
  readonly isStale: boolean;
  readonly isRunning: boolean;
}

function awaits({ names, kinds, proof }: ProofTask, site: GoalSite): boolean {
  return (names?.has(site.name) ?? true) && (kinds?.includes(site.kind) ?? true) && !proof?.goals.has(goalKey(site));
}

/** All that is known of one top module. */
export class Top {
  check: Computed<CheckResult> | undefined;
  /** It is a top only because its file was open and no other top used it. */
  isStandIn = false;
  /** Counts the checks. */
  revision = 0;
  hierarchy: Computed<HierarchyModule> | undefined;
  drawing: Computed<Fabric> | undefined;
  whyNotDrawn: string | undefined;
  /** The text on which the check failed last. It is not tried again until that changes. */
  failedOn: Inputs | undefined;
  checking: (Task & { ended?: Promise<void> }) | undefined;
  readonly proving = new Set<ProofTask>();
  private proofs: Proof[] = [];
  private overrides: Target['parameters'] | undefined;

  constructor(
    readonly id: string,
    readonly root: string,
    public survey: Computed<Survey>,
  ) {}

  get target(): Target {
    const { target } = this.survey.result;
    return { ...target, parameters: this.overrides ?? target.parameters };
  }

  get title(): string {
    return titleOf(this.target);
  }

  /** A top that the user has worked on stays when its files are closed. */
  get isKept(): boolean {
    return (
      this.proofs.length > 0 || this.proving.size > 0 || this.drawing !== undefined || this.overrides !== undefined
    );
  }

  get currentCheck(): Computed<CheckResult> | undefined {
    return this.check?.inputs.isCurrent ? this.check : undefined;
  }

  get tasks(): Task[] {
    return [this.checking, ...this.proving].filter((task) => task !== undefined);
  }

  uses(file: string): boolean {
    return this.survey.result.files.includes(file);
  }

  /** Other parameters make another design, of which nothing is known yet. */
  setParameters(parameters: Target['parameters']): void {
    this.cancelAll();
    this.overrides = parameters;
    this.check = this.hierarchy = this.drawing = this.failedOn = undefined;
    this.checking = undefined;
    this.proofs = [];
    this.revision++;
  }

  cancelAll(): void {
    for (const task of this.tasks) task.controller.abort();
  }

  record(proof: Proof, goals: readonly Goal[]): void {
    for (const goal of goals) {
      for (const earlier of this.proofs) earlier.goals.delete(goalKey(goal));
      proof.goals.set(goalKey(goal), goal);
    }
    this.proofs = [...this.proofs.filter((other) => other !== proof && other.goals.size > 0), proof];
  }

  /** Only those computed from the text as it is now. */
  diagnostics(): Computed<readonly Diagnostic[]>[] {
    const ofCheck = this.check ? [{ result: this.check.result.diagnostics, inputs: this.check.inputs }] : [];
    const ofProofs = this.proofs.map(({ diagnostics, inputs }) => ({ result: diagnostics, inputs }));
    return [...ofCheck, ...ofProofs].filter(({ inputs }) => inputs.isCurrent);
  }

  goals(): GoalState[] {
    const states = new Map<string, Omit<GoalState, 'isRunning'>>();
    const { check, currentCheck } = this;
    if (check)
      for (const site of check.result.goals) states.set(goalKey(site), { site, inputs: check.inputs, isStale: false });
    for (const { goals, inputs } of this.proofs) {
      const isStale = !inputs.isCurrent;
      for (const [key, goal] of goals) {
        const listed = states.get(key);
        if (!isStale || (!listed && !currentCheck)) states.set(key, { site: goal, inputs, goal, isStale });
        else if (listed) states.set(key, { ...listed, goal, isStale });
      }
    }
    const tasks = [...this.proving];
    return [...states.values()].map((state) => ({
      ...state,
      isRunning: tasks.some((task) => awaits(task, state.site)),
    }));
  }
}
