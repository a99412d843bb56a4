import type { Design, NodeId } from '../../circuit/netlist.ts';
import type { Assertion } from '../../circuit/temporal.ts';
import { qualify, type Scope, scopesOf } from '../../lower/lowering.ts';
import type { GoalSite } from '../../model/goal.ts';

/** An assertion in one instance, with the name and the role that it has there. */
export interface Placed extends Assertion<NodeId> {
  readonly scope: Scope;
}

export function placedAssertions(design: Design): Placed[] {
  if (design.modules.every((module) => module.assertions.length === 0)) return [];
  return scopesOf(design.top).flatMap((scope) =>
    scope.module.assertions.map((assertion) => ({
      ...assertion,
      scope,
      name: qualify(scope, assertion.name),
      role: assertion.isAboutInputs && !scope.parent ? 'assume' : assertion.role,
    })),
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
