import { type Literal, not } from '../../circuit/aig.ts';
import type { LivenessQuestion } from '../../circuit/system.ts';
import { type ClosedModel, type ClosedQueue, channelsOf } from '../../model/closed-model.ts';
import type { GoalSite } from '../../model/goal.ts';
import type { Handshake } from '../../model/network.ts';
import type { QueueSite } from '../../model/queue-sites.ts';
import type { Stall } from '../../model/testbench.ts';

/** A liveness goal of a closed model. A queue's logic is lowered only when its `Waiting` is asked for. */
export type Subject = GoalSite &
  (
    | { readonly subject: 'queue'; readonly site: QueueSite }
    | { readonly subject: 'handshake'; readonly handshake: Handshake; readonly stall: Stall }
  );

/** The goal fails if `stuck` is true for ever: `trigger` without `progress`. */
export interface Waiting {
  readonly trigger: Literal;
  readonly progress: Literal;
  readonly stuck: Literal;
  readonly queue?: ClosedQueue;
}

/** Queues, then sources, then channels. */
export function subjectsOf(model: ClosedModel): Subject[] {
  const { top, scopes } = model.lowering;
  const lanes = [
    ...model.environment.sources.map((lane) => ({ scope: top, lane })),
    ...scopes.flatMap((scope) => channelsOf(scope).map((lane) => ({ scope, lane }))),
  ];
  return [
    ...model.queueSites.map(
      (site): Subject => ({ name: site.name, span: site.span, kind: 'liveness', subject: 'queue', site }),
    ),
    ...[...model.sources, ...model.channels].map((handshake, index): Subject => {
      const { scope, lane } = lanes[index];
      const stall: Stall = { kind: 'handshake', scope, valid: lane.valid, ready: lane.ready };
      return { name: handshake.name, span: handshake.span, kind: 'liveness', subject: 'handshake', handshake, stall };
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
