import type { EngineChoice } from '../pipeline/results.ts';

/** The `weft.*` settings that the server reads. package.json describes each. */
export interface Settings {
  readonly checkOnSave: boolean;
  readonly proveOnSave: 'off' | 'previous' | 'all';
  readonly timeout: number;
  readonly engine: EngineChoice;
  readonly memoryLimit: number;
  readonly maxTopsPerFile: number;
  readonly codeLens: boolean;
}

export const defaultSettings: Settings = {
  checkOnSave: true,
  proveOnSave: 'off',
  timeout: 60,
  engine: 'auto',
  memoryLimit: 4096,
  maxTopsPerFile: 4,
  codeLens: true,
};

interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

function oneOf(...choices: unknown[]): Rule {
  return { expected: `one of ${choices.join(', ')}`, accepts: (value) => choices.includes(value) };
}

function atLeast(least: number): Rule {
  return { expected: `a number from ${least}`, accepts: (value) => typeof value === 'number' && value >= least };
}

const rules: Record<keyof Settings, Rule> = {
  checkOnSave: oneOf(true, false),
  proveOnSave: oneOf('off', 'previous', 'all'),
  timeout: atLeast(1),
  engine: oneOf('auto', 'events', 'averages', 'exact', 'simulation'),
  memoryLimit: atLeast(64),
  maxTopsPerFile: atLeast(1),
  codeLens: oneOf(true, false),
};

/** A setting that is wrong keeps its default, and is complained of. */
export function readSettings(given: unknown): { settings: Settings; complaints: string[] } {
  const settings: Record<string, unknown> = {};
  const complaints: string[] = [];
  for (const [name, value] of Object.entries(given ?? {})) {
    if (!Object.hasOwn(rules, name)) continue;
    const rule = rules[name as keyof Settings];
    if (rule.accepts(value)) settings[name] = value;
    else complaints.push(`The setting weft.${name} must be ${rule.expected}, not ${JSON.stringify(value)}.`);
  }
  return { settings: { ...defaultSettings, ...settings }, complaints };
}
