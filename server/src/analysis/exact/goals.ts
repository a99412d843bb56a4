import { type Literal, not } from '../../circuit/aig.ts';
import type { LivenessQuestion } from '../../circuit/system.ts';
import type { Duty, Lane } from '../../environment/types.ts';
import { type ClosedModel, type ClosedQueue, channelsOf } from '../../model/closed-model.ts';
import type { GoalSite } from '../../model/goal.ts';
import type { Handshake } from '../../model/network.ts';
import type { QueueSite } from '../../model/queue-sites.ts';
import type { Stall } from '../../model/testbench.ts';

/** A liveness goal of a closed model. A queue's logic is lowered only when its `Waiting` is asked for. */
export type Subject = GoalSite &
  (
    | { readonly subject: 'queue'; readonly site: QueueSite }
    | {
        readonly subject: 'handshake';
        readonly handshake: Handshake;
        readonly lane: Lane | Duty;
        readonly stall: Stall;
      }
  );

/** The goal fails if `stuck` is true for ever: `trigger` without `progress`. */
export interface Waiting {
  readonly trigger: Literal;
  readonly progress: Literal;
  readonly stuck: Literal;
  readonly queue?: ClosedQueue;
}

/** Queues, then sources, then channels, then the duties of buses. */
export function subjectsOf(model: ClosedModel): Subject[] {
  const { top, scopes } = model.lowering;
  const { sources, duties } = model.environment;
  const ofTop = (lane: Lane): { lane: Lane; stall: Stall } => ({
    lane,
    stall: lane.bus?.isHidden
      ? { kind: 'outputs', scope: top }
      : { kind: 'handshake', scope: top, valid: lane.valid, ready: lane.ready },
  });
  const lanes = [
    ...sources.map(ofTop),
    ...scopes.flatMap((scope) =>
      channelsOf(scope).map((lane): { lane: Lane; stall: Stall } => ({
        lane,
        stall: { kind: 'no transfer', scope, valid: lane.valid, ready: lane.ready },
      })),
    ),
    ...duties.map(ofTop),
  ];
  return [
    ...model.queueSites.map(
      (site): Subject => ({ name: site.name, span: site.span, kind: 'liveness', subject: 'queue', site }),
    ),
    ...[...model.sources, ...model.channels].map((handshake, index): Subject => {
      return {
        name: handshake.name,
        span: handshake.span,
        kind: 'liveness',
        subject: 'handshake',
        handshake,
        ...lanes[index],
      };
    }),
  ];
}

export function waitingOf(model: ClosedModel, goal: Subject): Waiting {
  const { aig } = model;
  if (goal.subject === 'handshake') {
    const { valid, ready } = goal.handshake;
    return { trigger: valid, progress: ready, stuck: aig.and(valid, not(ready)) };
  }
  const queue = model.queue(goal.site);
  return { trigger: queue.holds, progress: queue.exit, stuck: aig.and(queue.holds, not(queue.exit)), queue };
}

export function fairnessOf(model: ClosedModel): Literal[] {
  return model.fairness.map(({ literal }) => literal);
}

export function staysStuck(stuck: Literal, fairness: readonly Literal[]): LivenessQuestion {
  return { kind: 'liveness', stuck, fairness };
}
