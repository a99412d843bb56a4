// Where transfers wait for something other than the ports around them, such as a counter or an unannotated register.
import { FALSE, type Literal, literalOf, not, TRUE } from '../../circuit/aig.ts';
import type { Component } from './orient.ts';
import type { Region } from './regions.ts';
import { type TransferEvent, transfersOf } from './structure.ts';

const MOST_WITNESSES = 32;

/** Is there a hidden state in which no behaviour of the ports makes the transfer happen? */
function canBeBlocked(region: Region, transfer: Literal): boolean {
  const { aig, solver } = region;
  const leaves = region.leavesOf(transfer);
  const hidden = leaves.filter((leaf) => region.hidden.has(leaf)).map(literalOf);
  const shown = leaves.filter((leaf) => !region.hidden.has(leaf)).map(literalOf);
  let unexplained = hidden.length > 0 ? TRUE : FALSE;
  for (let round = 0; round < MOST_WITNESSES; round++) {
    const status = unexplained === FALSE ? 'unsat' : region.solve([unexplained]);
    if (status !== 'sat') return status !== 'unsat';
    const state = hidden.map((leaf) => (solver.value(leaf) ? leaf : not(leaf)));
    if (region.solve([transfer, ...state]) !== 'sat') return true;
    const witness = region.supposing(shown.map((leaf) => [leaf, solver.value(leaf) ? TRUE : FALSE]));
    unexplained = aig.and(unexplained, not(witness(transfer)));
  }
  return true;
}

/** The events that need a source or sink of control logic to hold them back. */
export function findWaits(region: Region, { events, kinds }: Component): Set<TransferEvent> {
  const { aig } = region;
  const willing = events.flatMap((event) => event.ports.map((port) => port.willing));
  const canStall = !region.never(aig.all(willing), not(aig.any(transfersOf(events))));
  if (kinds.size === 0) return new Set(canStall ? events : []);
  const branchesOf = (wanted: string): TransferEvent[] =>
    [...kinds].flatMap(([{ branches }, kind]) => (kind === wanted ? branches : []));
  // A switch may route by its state, so a branch that it leaves out is not held back.
  const routed = new Set(branchesOf('switch'));
  const blocked = new Set(events.filter((event) => !routed.has(event) && canBeBlocked(region, event.transfer)));
  const waits = new Set(blocked);
  for (const [{ trunk, branches }, kind] of kinds) {
    if (kind !== 'merge' || !blocked.has(trunk)) continue;
    for (const branch of branches) if (branch.ports.some((port) => port.produces)) waits.delete(branch);
  }
  if (!canStall) return waits;
  const onward = new Set([...branchesOf('merge'), ...[...kinds.keys()].map((arbiter) => arbiter.trunk)]);
  const dropped = [...routed].filter((event) => !onward.has(event) && event.ports.every((port) => port.produces));
  const suspects = [...waits, ...dropped];
  return new Set(suspects.length > 0 ? suspects : [[...kinds.keys()][0].trunk]);
}
