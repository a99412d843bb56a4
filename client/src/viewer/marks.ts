import type { Verdict } from '../../../server/src/model/goal.ts';
import type { Marks } from '../../../server/src/report/drawing/scene.ts';
import type { View, ViewGoal } from '../../../server/src/report/view.ts';
import type { Player } from './player.ts';
import type { Selection } from './sidebar.ts';

/** The queues, sources and sinks that a goal's verdict speaks of. */
export function namesAround({ name, blockage, explanation, candidate }: ViewGoal): Set<string> {
  const waiting = blockage?.waits.flatMap(({ waiter, awaited }) => [waiter, awaited]) ?? [];
  return new Set([
    name,
    ...waiting,
    ...(explanation?.queues ?? []),
    ...(candidate?.full ?? []),
    ...(candidate?.empty ?? []),
  ]);
}

export function litNames(view: View, { invariant, search, goal }: Selection): Set<string> | undefined {
  const terms = view.invariants.find(({ text }) => text === invariant)?.terms;
  // A term such as `buffer{0}` counts some of the packets of `buffer`.
  if (terms) return new Set(Object.keys(terms).map((term) => term.replace(/\{[^{]*\}$/, '')));
  const names = view.fabric?.nodes.flatMap(({ name }) => name ?? []) ?? [];
  if (search) return new Set(names.filter((name) => name.toLowerCase().includes(search)));
  return goal?.kind === 'liveness' && goal.trace === undefined ? namesAround(goal) : undefined;
}

export function marksOf(view: View, selection: Selection, player: Player): Marks {
  const verdicts = new Map<string, Verdict>();
  // A verdict speaks of all runs, so beside the packets of one run only that of the played goal is shown.
  const judged = player.trace && selection.goal ? [selection.goal] : view.goals;
  for (const { name, kind, verdict } of judged) if (kind === 'liveness' && verdict) verdicts.set(name, verdict);
  const blockage = player.isInLoop ? selection.goal?.blockage : undefined;
  return {
    verdicts,
    // A contract's trace is a run of one module alone, so its counts are not those of the fabric.
    packets: selection.goal?.kind === 'contract' ? undefined : player.packets(),
    lit: litNames(view, selection),
    stuck: new Set(blockage?.stuck),
    waits: blockage?.waits,
    notes: new Map(view.fabric?.unrecovered.map(({ node, message }) => [node, message])),
  };
}
