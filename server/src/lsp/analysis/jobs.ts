import type { Fabric } from '../../analysis/fabric/types.ts';
import type { Goal } from '../../model/goal.ts';
import type { CheckResult, Progress, ProveOptions, ProveResult, Target } from '../../pipeline/results.ts';
import type { Project } from '../../workspace/project.ts';
import type { HierarchyModule } from './hierarchy.ts';

export type Job = { readonly target: Target; readonly seconds: number } & (
  | { readonly kind: 'check' }
  | { readonly kind: 'graph' }
  | { readonly kind: 'prove'; readonly options: Pick<ProveOptions, 'goals' | 'kinds' | 'engine'> }
);

export interface Results {
  check: CheckResult;
  prove: ProveResult;
  graph: Fabric;
}

/** The editor's state at the moment when a job starts. */
export interface Snapshot {
  readonly project: Project;
  /** The text of each open file. */
  readonly overlays: ReadonlyMap<string, string>;
  /** The open files that belong to the project. */
  readonly ownFiles: readonly string[];
}

export type Order =
  | { readonly kind: 'run'; readonly job: Job; readonly snapshot: Snapshot; readonly changedOnDisk: readonly string[] }
  | { readonly kind: 'cancel' };

export type Update =
  /** Comes first: the text of every file that the rest speaks of. */
  | { readonly kind: 'inputs'; readonly texts: ReadonlyMap<string, string> }
  | { readonly kind: 'hierarchy'; readonly top: HierarchyModule }
  /** A check's first answer, while it goes on deciding which loops can be reached. */
  | { readonly kind: 'quick'; readonly result: CheckResult }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'goal'; readonly goal: Goal };

export type Reply =
  | Update
  | { readonly kind: 'done'; readonly result: Results[keyof Results] }
  /** `stack` is present when the fault is Weft's and not the input's. */
  | { readonly kind: 'failed'; readonly message: string; readonly stack?: string };
