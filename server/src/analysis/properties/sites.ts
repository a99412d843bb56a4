import type { Design, NodeId } from '../../circuit/netlist.ts';
import type { Assertion } from '../../circuit/temporal.ts';
import { environmentOf, withEnvironment } from '../../environment/close.ts';
import { assumeId } from '../../environment/guesses.ts';
import { qualify, type Scope, scopesOf } from '../../lower/lowering.ts';
import type { GoalSite } from '../../model/goal.ts';

/** An assertion in one instance, with the name and the role that it has there. */
export interface Placed extends Assertion<NodeId> {
  readonly scope: Scope;
}

/** With the rules of the buses. The scopes are those of `withEnvironment(design)`. */
export function placedAssertions(design: Design): Placed[] {
  const { top, modules } = withEnvironment(design);
  if (modules.every((module) => module.assertions.length === 0)) return [];
  const { dropped, assertsAssumptions } = environmentOf(design).variant;
  return scopesOf(top).flatMap((scope) =>
    scope.module.assertions.flatMap((assertion) => {
      const name = qualify(scope, assertion.name);
      const isInnerAssumption = assertion.role === 'assume' && scope.parent !== undefined;
      if (isInnerAssumption && dropped?.has(assumeId(name))) return [];
      return [{ ...assertion, scope, name, role: isInnerAssumption && assertsAssumptions ? 'assert' : assertion.role }];
    }),
  );
}

export function siteOf({ name, role, span }: Placed): GoalSite {
  return { name, kind: role === 'cover' ? 'cover' : 'assertion', span };
}

/** The design's assertions and covers, in every instance. */
export function propertySites(design: Design): GoalSite[] {
  return placedAssertions(design)
    .filter(({ role }) => role !== 'assume')
    .map(siteOf);
}
