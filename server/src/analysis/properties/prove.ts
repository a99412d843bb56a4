import type { Budget } from '../../base/budget.ts';
import type { Design } from '../../circuit/netlist.ts';
import type { Goal, GoalSite } from '../../model/goal.ts';
import { modelForProperties } from './assume.ts';
import { proveBranching } from './branching/goals.ts';
import { Ledger } from './ledger.ts';
import { proveLinear } from './linear.ts';
import { placedAssertions, propertySites, siteOf } from './sites.ts';

export interface PropertyOptions {
  /** Which goals to work on. All by default. */
  readonly select?: (site: GoalSite) => boolean;
  /** Called once for each goal, as its verdict becomes final. */
  readonly onGoal?: (goal: Goal) => void;
}

/** A verdict for each selected assertion and cover, in the order of `propertySites`. */
export async function proveProperties(design: Design, budget: Budget, options: PropertyOptions = {}): Promise<Goal[]> {
  const { select = () => true, onGoal } = options;
  if (!propertySites(design).some(select)) return [];
  const { model, applied } = modelForProperties(design);
  const properties = placedAssertions(model.design).filter((each) => each.role !== 'assume' && select(siteOf(each)));
  const ledger = new Ledger(model, applied, onGoal);
  for (const placed of properties) if (placed.claim.kind === 'unsupported') ledger.giveUp(placed, placed.claim.reason);
  const hasBranching = properties.some(({ claim }) => claim.kind === 'branching');
  await proveLinear(ledger, properties, hasBranching ? budget.share(0.6) : budget);
  proveBranching(ledger, properties, budget);
  return properties.flatMap((placed) => ledger.goals.get(placed) ?? []);
}
