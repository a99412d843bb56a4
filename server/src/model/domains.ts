import { remember } from '../base/collections.ts';
import { type Literal, TRUE } from '../circuit/aig.ts';
import type { Annotated, Clock } from '../circuit/netlist.ts';
import { clocksBehind, probeOf } from '../environment/probe.ts';
import { timingOf } from '../lower/clocks.ts';
import type { Lowering, Scope } from '../lower/lowering.ts';

const onlyTicks: WeakMap<Lowering, readonly Literal[]> = new WeakMap();

/** With one clock at the inputs, transfers count at its rising edge, or at its falling edge if only that is used. */
function tickOfOnlyClock(lowering: Lowering): Literal | undefined {
  const { clocking, top } = lowering;
  if (clocking.roots.length !== 1) return undefined;
  return remember(onlyTicks, lowering, () => {
    const wanted = `${clocking.roots[0].edges}` === 'negedge' ? 'negedge' : 'posedge';
    const declared = top.module.annotations.flatMap((each) => (each.kind === 'environment' ? each.clocks : []));
    const uses: [Scope, Clock][] = [
      ...lowering.scopes.flatMap((scope) =>
        timingOf(scope.module).clocks.map((clock): [Scope, Clock] => [scope, clock]),
      ),
      ...declared.map(({ node }): [Scope, Clock] => [top, { node, edge: wanted }]),
    ];
    const use = uses.find(([scope, clock]) => {
      const source = clocking.sourceOf(scope, clock);
      return source.kind === 'root' && source.edge === wanted;
    });
    const tick = use && lowering.tick(...use);
    return tick === undefined ? [] : [tick];
  })[0];
}

/** Whether no register in or below the instance has a gated or divided clock. */
export function hasOnlyRootClocks(lowering: Lowering, scope: Scope): boolean {
  return (
    timingOf(scope.module).clocks.every((clock) => lowering.tick(scope, clock) !== undefined) &&
    scope.children.every((child) => hasOnlyRootClocks(lowering, child))
  );
}

/** Found in a lowering of its own, since the registers of a cut instance are not in the caller's. */
function ticksBehind(lowering: Lowering, scope: Scope, value: Annotated): Set<Literal | undefined> {
  const probe = probeOf(lowering.top.module);
  return new Set(clocksBehind(probe, [probe.bit(scope, value.node)]).map((use) => lowering.tick(...use)));
}

/**
 * The steps in which a handshake is sampled. With several clocks it is the one clock of the registers behind the
 * first of `values` that has any; undefined if that does not single one out.
 */
export function tickOfHandshake(lowering: Lowering, scope: Scope, values: readonly Annotated[]): Literal | undefined {
  if (lowering.clocking.mode === 'cycle') return TRUE;
  const only = tickOfOnlyClock(lowering);
  if (only !== undefined) return only;
  const ticks = values.map((value) => ticksBehind(lowering, scope, value)).find((found) => found.size > 0);
  return ticks?.size === 1 ? [...ticks][0] : undefined;
}
