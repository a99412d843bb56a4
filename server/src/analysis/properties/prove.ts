import type { Budget } from '../../base/budget.ts';
import { groupBy } from '../../base/collections.ts';
import type { Design } from '../../circuit/netlist.ts';
import type { Patience } from '../../engines/hunter/search.ts';
import { environmentOf } from '../../environment/close.ts';
import { mayRecur, type Purpose } from '../../model/closed-model.ts';
import type { Goal, GoalSite } from '../../model/goal.ts';
import { modelForProperties } from './assume.ts';
import { proveBranching } from './branching/goals.ts';
import { Ledger } from './ledger.ts';
import { proveLinear } from './linear.ts';
import { type Placed, placedAssertions, siteOf } from './sites.ts';

export interface PropertyOptions {
  /** Which goals to work on. All by default. */
  readonly select?: (site: GoalSite) => boolean;
  /** Called once for each goal, as its verdict becomes final. */
  readonly onGoal?: (goal: Goal) => void;
  /** Only simulates, and leaves without a verdict what that does not settle. */
  readonly huntOnly?: Patience;
}

async function proveFor(
  purpose: Purpose,
  design: Design,
  properties: readonly Placed[],
  budget: Budget,
  { onGoal, huntOnly }: PropertyOptions,
): Promise<Ledger['goals']> {
  const { model, applied } = modelForProperties(design, purpose);
  const ledger = new Ledger(model, applied, onGoal);
  for (const placed of properties) if (placed.claim.kind === 'unsupported') ledger.giveUp(placed, placed.claim.reason);
  const hasBranching = !huntOnly && properties.some(({ claim }) => claim.kind === 'branching');
  await proveLinear(ledger, properties, hasBranching ? budget.share(0.6) : budget, huntOnly);
  if (hasBranching) proveBranching(ledger, properties, budget);
  return ledger.goals;
}

/** A verdict for each selected assertion and cover, in the order of `propertySites`. */
export async function proveProperties(design: Design, budget: Budget, options: PropertyOptions = {}): Promise<Goal[]> {
  const { select = () => true } = options;
  const properties = placedAssertions(design).filter((each) => each.role !== 'assume' && select(siteOf(each)));
  const environment = environmentOf(design);
  const seeResetAlike = environment.resets.every(
    (reset) => mayRecur(environment, reset, 'rules') === mayRecur(environment, reset, 'assertions'),
  );
  const groups = [...groupBy(properties, ({ rule }): Purpose => (rule && !seeResetAlike ? 'rules' : 'assertions'))];
  const goals = new Map<Placed, Goal>();
  for (const [place, [purpose, group]] of groups.entries()) {
    for (const [placed, goal] of await proveFor(
      purpose,
      design,
      group,
      budget.share(1 / (groups.length - place)),
      options,
    ))
      goals.set(placed, goal);
  }
  return properties.flatMap((placed) => goals.get(placed) ?? []);
}
