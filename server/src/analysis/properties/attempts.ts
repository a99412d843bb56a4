import { remember } from '../../base/collections.ts';
import { FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import type { NodeId } from '../../circuit/netlist.ts';
import type { LinearClaim } from '../../circuit/temporal.ts';
import { mapAtoms } from '../../circuit/temporal-atoms.ts';
import type { Attempts } from '../../circuit/temporal-monitor.ts';
import { isOneCycle } from '../../circuit/temporal-operators.ts';
import { MonitorTooLarge } from '../../circuit/temporal-sequences.ts';
import type { Lowering, Scope } from '../../lower/lowering.ts';

/** The claim cannot be checked. The message is the reason for its `unknown`. */
export class Uncheckable extends Error {}

/** What `build` gives, or the reason why it cannot be built. */
export function orReason<Result extends object>(build: () => Result): Result | string {
  try {
    return build();
  } catch (error) {
    if (error instanceof Uncheckable || error instanceof MonitorTooLarge) return error.message;
    if (error instanceof RangeError && /call stack/.test(error.message)) return 'the property is nested too deeply';
    throw error;
  }
}

/** The claim over the literals of one instance. */
export function lowerAttempts(lowering: Lowering, scope: Scope, claim: LinearClaim<NodeId>): Attempts {
  const { aig } = lowering;
  const { clock } = claim;
  if (!clock && !claim.isGlobal && lowering.clocking.mode === 'ticks' && !isOneCycle(claim.property)) {
    throw new Uncheckable('the property names no clock, and the design has several');
  }
  const samples = new Map<Literal, Literal>();
  const before = (literal: Literal): Literal => remember(samples, literal, () => aig.delayed(literal));
  const ahead = lowering.tick(scope, clock && { node: clock.signal, edge: clock.edge });
  // The edge of a gated or divided clock shows only once it has come, so the monitor runs one step behind.
  const sampled = (node: NodeId): Literal =>
    ahead === undefined ? before(lowering.bit(scope, node)) : lowering.bit(scope, node);
  let edge = ahead ?? TRUE;
  if (clock && ahead === undefined) {
    const active = lowering.bit(scope, clock.signal) ^ Number(clock.edge === 'negedge');
    edge = aig.and(active, before(not(active)));
  }
  return {
    property: mapAtoms(claim.property, sampled),
    tick: clock?.gate === undefined ? edge : aig.and(edge, sampled(clock.gate)),
    attempts: claim.attempts,
    enable: claim.enable === undefined ? TRUE : sampled(claim.enable),
    disable: claim.disable === undefined ? FALSE : sampled(claim.disable),
  };
}
