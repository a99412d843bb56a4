import { contractSite } from '../analysis/contracts/contracts.ts';
import { propertySites } from '../analysis/properties/sites.ts';
import { groupBy } from '../base/collections.ts';
import { InputError } from '../base/diagnostic.ts';
import type { Design } from '../circuit/netlist.ts';
import { environmentOf } from '../environment/close.ts';
import { qualify, scopesOf } from '../lower/lowering.ts';
import { channelsOf } from '../model/closed-model.ts';
import type { GoalSite } from '../model/goal.ts';
import { goalKey } from '../model/goal.ts';
import { queueGroupsOf, queueSitesOf } from '../model/queue-sites.ts';
import type { ProveOptions } from './results.ts';

function livenessSites(design: Design): GoalSite[] {
  const channels = scopesOf(design.top).flatMap((scope) =>
    channelsOf(scope).map(({ name, span }) => ({ name: qualify(scope, name), span })),
  );
  const { sources, duties } = environmentOf(design);
  return [...queueSitesOf(design), ...sources, ...channels, ...duties].map(({ name, span }) => ({
    name,
    span,
    kind: 'liveness',
  }));
}

/** Contracts, then liveness, then assertions and covers. */
export function goalSitesOf(design: Design): GoalSite[] {
  return [...queueGroupsOf(design).map(contractSite), ...livenessSites(design), ...propertySites(design)];
}

/** Only `*` and `?` are special, because goal names hold brackets and dots. */
export function goalMatcher(patterns: readonly string[] | undefined): (name: string) => boolean {
  if (!patterns) return () => true;
  const exact = new Set(patterns);
  const expressions = patterns
    .filter((pattern) => /[*?]/.test(pattern))
    .map((pattern) =>
      pattern.replace(/\*+|[^\w]/g, (part) => (part === '?' ? '.' : part[0] === '*' ? '.*' : `\\${part}`)),
    )
    .map((source) => new RegExp(`^${source}$`, 's'));
  return (name) => exact.has(name) || expressions.some((expression) => expression.test(name));
}

/** A shard is a run of neighbours, which share their lemmas. */
export function selectGoals(sites: readonly GoalSite[], { goals, kinds, shard }: ProveOptions): GoalSite[] {
  const matches = goalMatcher(goals);
  const chosen = sites.filter(({ name, kind }) => matches(name) && (kinds?.includes(kind) ?? true));
  if (!shard) return chosen;
  const edge = (index: number): number => Math.floor((chosen.length * index) / shard.count);
  return chosen.slice(edge(shard.index - 1), edge(shard.index));
}

/** A pattern that names nothing is a mistake, and must not pass as "nothing wrong". */
export function requireMatches(patterns: readonly string[] | undefined, names: readonly string[]): void {
  const stray = patterns?.find((pattern) => !names.some(goalMatcher([pattern])));
  if (stray !== undefined) throw new InputError(`no goal is named \`${stray}\``);
}

/** Verdicts are kept by name, so one on either of two such goals would pass for both. */
export function sharingNames(sites: readonly GoalSite[]): GoalSite[] {
  return [...groupBy(sites, goalKey).values()].filter(({ length }) => length > 1).flat();
}
