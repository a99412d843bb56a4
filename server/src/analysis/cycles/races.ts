import { uniqueBy } from '../../base/collections.ts';
import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import type { Literal } from '../../circuit/aig.ts';
import type { Race } from '../../circuit/netlist.ts';
import type { Lowering, Scope } from '../../lower/lowering.ts';
import { describeCondition, describeReach } from './condition.ts';
import { examine, type Hazard, type OpenModel } from './hazard.ts';
import { keyOfSpan, nameOfSignal } from './naming.ts';
import type { Waivers } from './waivers.ts';

/** A register that two clocked processes assign. */
export interface SharedRegister {
  readonly scope: Scope;
  readonly race: Race;
  readonly hazard: Hazard;
}

export function examineRaces(open: OpenModel): SharedRegister[] {
  return open.lowering.scopes.flatMap((scope) =>
    scope.module.races.map((race) => {
      const build = (target: Lowering): Literal => target.bit(target.scopes[scope.id], race.condition);
      return { scope, race, hazard: examine(open, build(open.lowering), build) };
    }),
  );
}

export function reportRaces(lowering: Lowering, shared: readonly SharedRegister[], waivers: Waivers): Diagnostic[] {
  const likeness = ({ race, hazard }: SharedRegister): string =>
    `${hazard.outcome.status} ${race.spans.map(keyOfSpan)}`;
  return uniqueBy(shared, likeness).flatMap(({ scope, race, hazard: { bad, outcome } }) => {
    if (outcome.status !== 'reachable' && outcome.status !== 'undecided') return [];
    const name = nameOfSignal({ scope, signal: race.signal });
    const condition = outcome.example ? describeCondition(lowering, bad, outcome.example) : 'in some state, perhaps';
    const message = `Two processes give \`${name}\` different values at one clock edge ${condition}.${describeReach(outcome)}`;
    const [first, second] = race.spans;
    const related = [{ span: first, message: 'this assigns it too' }];
    const code = outcome.status === 'reachable' ? 'driver-conflict' : 'undecided-conflict';
    return [waivers.apply(diagnostic(code, second, message, { related }), [first])];
  });
}
