import { waveformOf } from '../../report/view.ts';
import type { GoalState, Top } from '../analysis/top.ts';
import { uriOf } from '../convert.ts';
import type { GoalSummary, TopSummary } from '../protocol.ts';

export function summariseGoal({ site, goal, isStale, isRunning }: GoalState): GoalSummary {
  const hasTrace = goal !== undefined && !isStale && waveformOf(goal) !== undefined;
  return {
    name: site.name,
    kind: site.kind,
    verdict: goal?.verdict,
    isStale,
    isRunning,
    hasTrace,
    seconds: goal?.seconds,
  };
}

export function summariseTop(top: Top): TopSummary {
  const { result, inputs } = top.survey;
  return {
    id: top.id,
    title: top.title,
    location: inputs.locate(result.span),
    parameters: top.target.parameters,
    uris: result.files.map(uriOf),
    activity: top.proving.size > 0 ? 'proving' : top.checking ? 'checking' : undefined,
    isStale: !top.currentCheck,
    revision: top.revision,
    goals: top.goals().map(summariseGoal),
  };
}
