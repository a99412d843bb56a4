import type { Fabric } from '../analysis/fabric/types.ts';
import { remember } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import type { Blockage, Candidate, Explanation, Goal, GoalSite, Verdict, Waveform } from '../model/goal.ts';
import type { ReportedInvariant, Target } from '../pipeline/results.ts';

/** A goal with no verdict has not been run. */
export interface ViewGoal extends GoalSite {
  readonly verdict?: Verdict;
  readonly reason?: string;
  readonly engine?: string;
  readonly seconds?: number;
  readonly assumptions?: readonly string[];
  readonly warnings?: readonly string[];
  readonly explanation?: Explanation;
  readonly candidate?: Candidate;
  readonly blockage?: Blockage;
  /** An index into the view's traces, which goals may share. */
  readonly trace?: number;
}

/** All that the viewer shows of one top module, in the editor and in the HTML report. */
export interface View {
  readonly title: string;
  readonly fabric?: Fabric;
  /** Why there is no fabric, or what else the reader must know first. */
  readonly notice?: string;
  readonly goals: readonly ViewGoal[];
  readonly traces: readonly Waveform[];
  readonly invariants: readonly ReportedInvariant[];
}

export interface Excerpt {
  readonly file: string;
  /** Both count from 1. */
  readonly line: number;
  readonly firstLine: number;
  readonly lines: readonly string[];
}

/** What an HTML report holds in place of an editor. */
export interface EmbeddedViews {
  readonly views: readonly View[];
  readonly excerpts: Readonly<Record<string, Excerpt>>;
}

export type MessageToViewer = { readonly kind: 'view'; readonly view: View; readonly goal?: string };

export interface InlineValue {
  readonly span: Span;
  readonly text: string;
}

export type MessageFromViewer =
  | { readonly kind: 'ready' }
  | { readonly kind: 'reveal'; readonly span: Span }
  | { readonly kind: 'prove' }
  | { readonly kind: 'values'; readonly values: readonly InlineValue[] };

export function excerptKey(span: Span): string {
  return `${span.file}:${span.start}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function titleOf({ top, parameters }: Target): string {
  const settings = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  return settings.length > 0 ? `${top} (${settings.join(', ')})` : top;
}

export function waveformOf(goal: Goal): Waveform | undefined {
  return goal.verdict === 'unknown' ? undefined : goal.waveform;
}

export function viewGoalsOf(goals: readonly (Goal | GoalSite)[]): Pick<View, 'goals' | 'traces'> {
  const traces = new Map<Waveform, number>();
  const viewGoals = goals.map((goal): ViewGoal => {
    if (!('verdict' in goal)) return goal;
    const { waveform, testbench: _, ...rest } = { waveform: undefined, testbench: undefined, ...goal };
    return { ...rest, trace: waveform && remember(traces, waveform, () => traces.size) };
  });
  return { goals: viewGoals, traces: [...traces.keys()] };
}
