// One deadlock refutes many goals, and is one entry in Problems.
import { groupOverlapping, uniqueBy } from '../../base/collections.ts';
import type { Diagnostic } from '../../base/diagnostic.ts';
import { listed } from '../../base/wording.ts';

const MOST_NAMED = 4;

function folded([first, ...others]: readonly Diagnostic[]): Diagnostic {
  if (others.length === 0) return first;
  const names = others.map(({ involves = [] }) => `\`${involves[0]}\``);
  return {
    ...first,
    message: `${first.message}. The same deadlock stops ${listed(names, MOST_NAMED)}`,
    related: [...(first.related ?? []), ...others.map(({ span, message }) => ({ span, message }))],
    fixes: uniqueBy(
      [first, ...others].flatMap(({ fixes = [] }) => fixes),
      ({ title }) => title,
    ),
  };
}

/** Of the diagnostics of one top. */
export function foldDeadlocks(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = uniqueBy(diagnostics, (each) => each.involves?.[0] ?? each);
  return groupOverlapping(distinct, ({ involves = [] }) => involves).map(folded);
}
