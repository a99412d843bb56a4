import { ThemeColor, ThemeIcon } from 'vscode';
import { worstVerdict } from '../../server/src/lsp/features/verdicts.ts';
import type { GoalSummary } from '../../server/src/lsp/protocol.ts';
import type { Verdict } from '../../server/src/model/goal.ts';

/** Each has its own shape, so that colour is never the only sign. */
const verdictIcons: Readonly<Record<Verdict, ThemeIcon>> = {
  proved: new ThemeIcon('pass', new ThemeColor('testing.iconPassed')),
  refuted: new ThemeIcon('error', new ThemeColor('testing.iconFailed')),
  unknown: new ThemeIcon('question', new ThemeColor('testing.iconQueued')),
};

/** The tick is for when every goal is proved. */
export function iconOf(goals: readonly GoalSummary[], isRunning = false): ThemeIcon {
  if (isRunning) return new ThemeIcon('loading~spin');
  const worst = worstVerdict(goals);
  const isPartial = worst === 'proved' && goals.some(({ verdict, isStale }) => !verdict || isStale);
  if (worst && !isPartial) return verdictIcons[worst];
  return new ThemeIcon(goals.some(({ isStale }) => isStale) ? 'history' : 'circle-large-outline');
}
