import { remember } from '../../base/collections.ts';
import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import { FALSE, not } from '../../circuit/aig.ts';
import type { Driver, Latch, Module, SignalId } from '../../circuit/netlist.ts';
import { describeCondition } from './condition.ts';
import { assignmentOf, type OpenModel, withSolver } from './hazard.ts';
import { describeBits, keyOfSpan } from './naming.ts';
import { usageOf } from './usage.ts';
import type { Waivers } from './waivers.ts';

interface Candidate {
  readonly signal: SignalId;
  readonly driver: Driver & Latch;
}

/** A temporary that is only read after it was assigned holds nothing, and is left out. */
function candidatesOf(module: Module): Candidate[] {
  return module.signals.flatMap(({ drivers }, signal) =>
    drivers.flatMap((driver) =>
      driver.kind === 'latch' && !driver.intended && usageOf(module).signals.has(signal) ? [{ signal, driver }] : [],
    ),
  );
}

/** Synthesis builds the latch whether or not a run reaches the missing branch, so reachability is not asked. */
export function reportLatches({ lowering, budget }: OpenModel, waivers: Waivers): Diagnostic[] {
  const candidates = new Map<Module, Candidate[]>();
  const found = new Map<string, Diagnostic>();
  for (const scope of lowering.scopes) {
    for (const { signal, driver } of remember(candidates, scope.module, () => candidatesOf(scope.module))) {
      const { span, missing, offset, width } = driver;
      const key = `${keyOfSpan(span)} ${keyOfSpan(scope.module.signals[signal].span)}`;
      if (found.has(key)) continue;
      const holds = not(lowering.bit(scope, driver.enable));
      if (holds === FALSE) continue;
      const { status, condition } = withSolver(lowering.aig, (solver) => {
        const status = solver.solve([holds], { budget: budget.share(0.25) });
        if (status !== 'sat') return { status, condition: 'on a path that was not ruled out in time' };
        return { status, condition: describeCondition(lowering, holds, assignmentOf(solver, [holds])) };
      });
      if (status === 'unsat') continue;
      const severity = status === 'sat' ? 'error' : 'warning';
      const bits = describeBits(Array.from({ length: width }, (_, bit) => ({ scope, signal, bit: offset + bit })));
      const advice = 'Assign a default first, or write `always_latch`.';
      const message = `Nothing assigns ${bits} ${condition}, so it becomes a latch. ${advice}`;
      found.set(
        key,
        waivers.apply(diagnostic('inferred-latch', span, message, { severity, related: [missing] }), [missing.span]),
      );
    }
  }
  return [...found.values()];
}
