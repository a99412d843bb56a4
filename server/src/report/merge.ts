import { groupBy, uniqueBy } from '../base/collections.ts';
import { InputError } from '../base/diagnostic.ts';
import type { GoalEntry, Report } from './report.ts';

export interface NamedReport {
  readonly file: string;
  readonly report: Report;
}

export function parseReport(file: string, text: string): Report {
  let value: Partial<Report> | null;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file} is not JSON: ${(error as Error).message}`);
  }
  const lists = [value?.tops, value?.diagnostics, value?.cycles, value?.invariants, value?.bounds, value?.goals];
  if (value?.format !== 1 || !lists.every(Array.isArray)) throw new InputError(`${file} is not a report of format 1`);
  return value as Report;
}

/** A missing shard would make the whole look proved while its goals were never tried. */
function requireAllShards(parts: readonly NamedReport[]): void {
  const shards = parts.flatMap(({ report }) => (report.shard ? [{ ...report.shard, tops: `${report.tops}` }] : []));
  for (const group of groupBy(shards, ({ count, tops, whole }) => `${count} ${tops} ${whole}`).values()) {
    const [{ count, tops, whole }] = group;
    const given = new Set(group.map(({ index }) => index));
    const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !given.has(index));
    if (missing.length > 0) {
      const hint = shards.some((other) => other.tops === tops && other.whole !== whole)
        ? ': the others were cut from another list of goals'
        : '';
      throw new InputError(
        `no report was given for shard ${missing.map((index) => `${index}/${count}`).join(', ')} of ${tops}${hint}`,
      );
    }
  }
}

function mergeGoals(parts: readonly NamedReport[]): GoalEntry[] {
  const merged = new Map<string, GoalEntry>();
  for (const { file, report } of parts) {
    for (const goal of report.goals) {
      const key = JSON.stringify([goal.top, goal.parameters, goal.topFile, goal.kind, goal.name]);
      const earlier = merged.get(key);
      if (!earlier || earlier.verdict === 'unknown') merged.set(key, goal);
      else if (goal.verdict !== 'unknown' && goal.verdict !== earlier.verdict) {
        throw new InputError(
          `${goal.name} is ${goal.verdict} in ${file} but ${earlier.verdict} before: the reports are of different designs`,
        );
      }
    }
  }
  return [...merged.values()];
}

export function mergeReports(parts: readonly NamedReport[]): Report {
  requireAllShards(parts);
  const all = <Entry>(list: (report: Report) => readonly Entry[]): Entry[] =>
    uniqueBy(
      parts.flatMap(({ report }) => list(report)),
      (entry) => JSON.stringify(entry),
    );
  const tops = all((report) => report.tops);
  return {
    format: 1,
    top: tops[0] ?? null,
    tops,
    diagnostics: all((report) => report.diagnostics),
    cycles: all((report) => report.cycles),
    invariants: all((report) => report.invariants),
    bounds: all((report) => report.bounds),
    goals: mergeGoals(parts),
  };
}
