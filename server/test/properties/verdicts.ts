import assert from 'node:assert/strict';
import { proveProperties } from '../../src/analysis/properties/prove.ts';
import { Budget } from '../../src/base/budget.ts';
import type { Goal } from '../../src/model/goal.ts';
import { designOf, open } from '../support/design.ts';

/** The errors in the module `top`, each with the text that it points at. */
export function errorsOf(text: string): { message: string; place: string }[] {
  const { session, target } = open(text, 'top');
  const errors = session.design(target).diagnostics.filter(({ severity }) => severity === 'error');
  return errors.map(({ message, span }) => ({ message, place: text.slice(span.start, span.end) }));
}

export async function goalsOf(text: string, parameters?: Record<string, number>): Promise<Record<string, Goal>> {
  const goals = await proveProperties(designOf(text, 'top', parameters), Budget.ofSeconds(120));
  return Object.fromEntries(goals.map((goal) => [goal.name, goal]));
}

const verdictOfLabel: Readonly<Record<string, string>> = {
  yes: 'proved',
  vacuous: 'vacuous',
  no: 'refuted',
  open: 'unknown',
};

/** Each label starts with what is expected of its goal: `yes_`, `no_`, `vacuous_` or `open_`. */
export async function checkLabels(text: string): Promise<Record<string, Goal>> {
  const goals = await goalsOf(text);
  const names = Object.keys(goals);
  for (const [, label] of text.matchAll(/\b((?:yes|no|vacuous|open)_\w+) *:/g)) {
    assert.ok(
      names.some((name) => name.includes(label)),
      `\`${label}\` has no goal`,
    );
  }
  const found = Object.values(goals).map(({ name, verdict, warnings }) => {
    return `${name} ${warnings?.some((warning) => warning.includes('vacuous')) ? 'vacuous' : verdict}`;
  });
  assert.deepEqual(
    found,
    names.map((name) => `${name} ${verdictOfLabel[/([a-z]+)_[^.]*$/.exec(name)?.[1] ?? '']}`),
  );
  return goals;
}
