// What Weft adds to the language server protocol. The extension imports this file too, so it holds no code.
import type { Location, Range } from 'vscode-languageserver/node';
import type { Span } from '../base/source.ts';
import type { GoalKind, Verdict } from '../model/goal.ts';
import type { View, ViewGoal } from '../report/view.ts';

/** Each takes one `GoalChoice`. With `{ uri }` it acts on the tops of that file, and with nothing on those of the file used last. */
export const ServerCommand = {
  prove: 'weft.server.prove',
  cancel: 'weft.server.cancel',
  report: 'weft.server.report',
  /** Takes a `ModuleChoice` instead. */
  toggleTop: 'weft.server.toggleTop',
} as const;

/** Commands of the VS Code extension that lenses name, each with one `GoalChoice`. */
export const ViewerCommand = {
  showFabric: 'weft.showFabric',
  showTrace: 'weft.showTrace',
  setParameters: 'weft.setParameters',
} as const;

export interface GoalChoice {
  /** The id of a top. */
  readonly top: string;
  /** Every goal if absent. */
  readonly goals?: readonly string[];
  readonly kinds?: readonly GoalKind[];
}

/** A module that the user wants analysed on its own, though another instantiates it. */
export interface ModuleChoice {
  readonly uri: string;
  readonly module: string;
}

export const livenessKinds: readonly GoalKind[] = ['liveness', 'contract'];

export interface GoalSummary {
  readonly name: string;
  readonly kind: GoalKind;
  readonly verdict?: Verdict;
  /** The verdict is of text that has changed since. */
  readonly isStale: boolean;
  readonly isRunning: boolean;
  readonly hasTrace: boolean;
  readonly seconds?: number;
}

export interface TopSummary {
  readonly id: string;
  readonly title: string;
  readonly location?: Location;
  readonly parameters: Readonly<Record<string, string>>;
  /** The files that it is made of. */
  readonly uris: readonly string[];
  readonly activity?: 'checking' | 'proving';
  /** Its text has changed since the last check. */
  readonly isStale: boolean;
  /** Grows with each check. */
  readonly revision: number;
  readonly goals: readonly GoalSummary[];
}

export interface InstanceChoice {
  /** The id of a top. */
  readonly top: string;
  /** The instances that lead to it, outermost first. Empty for the top itself. */
  readonly path: readonly string[];
}

export interface InstanceSummary extends InstanceChoice {
  readonly name: string;
  readonly module: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** Of its module's name. */
  readonly location?: Location;
  readonly hasChildren: boolean;
}

/** Parameters and result of each request. */
export interface Requests {
  /** The tops that use a file, those nearest to the line first. */
  'weft/topsAt': [{ uri: string; line?: number }, TopSummary[]];
  'weft/goal': [{ top: string; name: string; kind: GoalKind }, { goal: ViewGoal; location?: Location } | null];
  'weft/view': [{ top: string }, View];
  /** Where spans of a top's view are now. With `exact`, nothing is found once the design has changed. */
  'weft/locate': [{ top: string; spans: readonly Span[]; exact: boolean }, (Location | null)[]];
  'weft/setParameters': [{ top: string; parameters: Record<string, string> }, null];
  'weft/instances': [{ parent?: InstanceChoice }, InstanceSummary[]];
  'weft/selectInstance': [{ instance?: InstanceChoice }, null];
  'weft/inactiveRegions': [{ uri: string }, Range[]];
  /** For bug reports and benchmarks. */
  'weft/processes': [Record<string, never>, { server: number; analysts: number[]; isIdle: boolean }];
}

export const topsChanged = 'weft/topsChanged';

export interface TopsChanged {
  readonly changed: readonly TopSummary[];
  readonly removed: readonly string[];
}

export interface InitializationOptions {
  /** The client has the viewer commands, and takes `weft/topsChanged`. */
  readonly viewer?: boolean;
  readonly settings?: unknown;
}
