import type { Verdict } from '../../model/goal.ts';

interface Judged {
  readonly verdict?: Verdict;
  readonly isStale: boolean;
}

export const verdictSigns: Readonly<Record<Verdict, string>> = { refuted: '✗', unknown: '?', proved: '✓' };

const worstFirst: readonly Verdict[] = ['refuted', 'unknown', 'proved'];

export function worstVerdict(goals: readonly Judged[]): Verdict | undefined {
  return worstFirst.find((verdict) => goals.some((goal) => goal.verdict === verdict && !goal.isStale));
}

/** Such as `2 refuted, 8 proved, 1 stale`. A stale verdict is never counted as a verdict. */
export function tally(goals: readonly Judged[]): string {
  const stateOf = ({ verdict, isStale }: Judged): string => (verdict ? (isStale ? 'stale' : verdict) : 'not run');
  const counts = [...worstFirst, 'stale', 'not run'].map((state) => {
    return { state, count: goals.filter((goal) => stateOf(goal) === state).length };
  });
  return counts.flatMap(({ state, count }) => (count > 0 ? `${count} ${state}` : [])).join(', ');
}
