import type { Design } from '../../circuit/netlist.ts';
import type { NamedProblem } from '../../circuit/system.ts';
import type { GoalSite } from '../../model/goal.ts';
import { modelForProperties } from './assume.ts';
import { lowerAttempts, orReason } from './attempts.ts';
import { questionsFor } from './linear.ts';
import { placedAssertions, siteOf } from './sites.ts';

/**
 * The selected assertions and covers as questions for another model checker. One that can fail both finitely and
 * endlessly makes two. `leftOut` has a sentence for each goal or assumption that cannot be written.
 */
export function propertyProblem(
  design: Design,
  select: (site: GoalSite) => boolean,
): { problem: NamedProblem; leftOut: string[] } {
  const { model, applied } = modelForProperties(design);
  const leftOut = applied.ignored ? [applied.ignored.message] : [];
  const questions = placedAssertions(model.design).flatMap((placed) => {
    const { name, role, scope, claim } = placed;
    if (role === 'assume' || !select(siteOf(placed))) return [];
    const own =
      claim.kind === 'linear'
        ? orReason(() => questionsFor(model, placed, lowerAttempts(model.lowering, scope, claim)))
        : claim.kind === 'unsupported'
          ? claim.reason
          : 'the format has no branching time';
    if (typeof own !== 'string')
      return own.map((question, index) => ({ name: index ? `${name}.endless` : name, question }));
    leftOut.push(`\`${name}\` is left out: ${own}`);
    return [];
  });
  return { problem: { system: model.system(), questions, nameOf: (node) => model.nameOf(node) }, leftOut };
}
