// Collects the guesses of one environment, and finds those that the `assume`s of its instances are.
import { remember } from '../base/collections.ts';
import type { Design, Module, NodeId } from '../circuit/netlist.ts';
import type { Assertion } from '../circuit/temporal.ts';
import { atomsOf } from '../circuit/temporal-atoms.ts';
import { qualify, scopesOf } from '../lower/lowering.ts';
import { isNamedClock, isNamedReset } from './names.ts';
import { supportOf } from './support.ts';
import type { Guess, Variant } from './types.ts';

const obligations: WeakMap<Assertion<NodeId>, boolean> = new WeakMap();

export const assumeId = (name: string): string => `assume ${name}`;

export class Guesses {
  readonly all: Map<string, Guess> = new Map();
  /** Of those that are made, or that an annotation states. */
  readonly statements: Set<string> = new Set();

  /** `accepted` has the `held` and `accept` lines of the written blocks. */
  constructor(
    private readonly variant: Variant,
    private readonly accepted: ReadonlySet<string>,
  ) {}

  /** Says whether it is made. One that `isListed` elsewhere gets no statement. */
  make(guess: Guess, isListed = guess.kind === 'fairness', otherLine = guess.line): boolean {
    const isAccepted = this.accepted.has(guess.line) || this.accepted.has(otherLine);
    if (!isAccepted) remember(this.all, guess.id, () => guess);
    if (!isAccepted && (this.variant.withoutTraffic || this.variant.dropped?.has(guess.id))) return false;
    if (!isListed) this.statements.add(isAccepted ? guess.text : `${guess.text} (inferred)`);
    return true;
  }

  /** An `assume` below the top speaks of what its parent gives it, and the parent may not keep to that. */
  addInnerAssumptions({ top, modules }: Design): void {
    const hasAny = modules.some((module) => module !== top && module.assertions.some(({ role }) => role === 'assume'));
    if (!hasAny || this.variant.assertsAssumptions) return;
    for (const scope of scopesOf(top).slice(1)) {
      const paths = scope.path.split('.').map((_, last, steps) => steps.slice(0, last + 1).join('.'));
      if (paths.some((path) => this.accepted.has(`accept ${path};`))) continue;
      for (const assertion of scope.module.assertions) {
        if (assertion.role !== 'assume' || !isObligation(scope.module, assertion)) continue;
        const name = qualify(scope, assertion.name);
        const line = `accept ${/[@#]/.test(name) ? scope.path : name};`;
        const guess = { id: assumeId(name), span: assertion.span, line, kind: 'safety' as const };
        this.make(
          {
            ...guess,
            text: `\`${name}\` assumes \`${assertion.text}\``,
            otherwise: `the parent of \`${scope.path}\` breaks \`${name}\``,
          },
          true,
        );
      }
    }
  }
}

/** Whether it reads what the module is given. One that only restricts the module's own free choices asks nothing of anyone. */
function isObligation(module: Module, assertion: Assertion<NodeId>): boolean {
  return remember(obligations, assertion, () => {
    const { claim } = assertion;
    if (claim.kind !== 'linear') return false;
    const support = supportOf(module, atomsOf(claim.property), () => true);
    const isGiven = ({ signal, direction, name }: Module['ports'][number]): boolean =>
      direction !== 'output' && support?.signals.has(signal) === true && !isNamedReset(name) && !isNamedClock(name);
    return support?.readsChild === true || module.ports.some(isGiven);
  });
}
