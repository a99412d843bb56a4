// Tells a failure that only an unconstrained input causes, such as `flush`, from one that the design has anyway.
import type { Budget } from '../base/budget.ts';
import type { Fix } from '../base/diagnostic.ts';
import { listed } from '../base/wording.ts';
import { calmLevel, type FreeInput, freeInputsOf } from '../environment/free-inputs.ts';
import { outermostName } from '../environment/names.ts';
import type { Pin } from '../environment/types.ts';
import { type Goal, goalKey } from '../model/goal.ts';
import { type Attempts, GLANCE } from './attempts.ts';
import { fixesToState } from './suggestions.ts';

export type Refuted = Goal & { readonly verdict: 'refuted' };

export interface Blamed {
  readonly goal: Goal;
  readonly fixes?: readonly Fix[];
}

/** Every value of an input this narrow is tried. */
const WIDEST_ENUMERATED = 3;
const MOST_TRIALS = 24;

const byKey = (goals: readonly Goal[]): Map<string, Goal> => new Map(goals.map((goal) => [goalKey(goal), goal]));
const isRefuted = (goal: Goal | undefined): goal is Refuted => goal?.verdict === 'refuted';
const isReadBy = ({ waveform }: Refuted, { keys }: FreeInput): boolean =>
  keys.some((key) => waveform?.freeInputs?.includes(key));

export function freeInputsIn(attempts: Attempts, goals: readonly Refuted[]): FreeInput[] {
  const read = new Set(goals.flatMap(({ waveform }) => waveform?.freeInputs ?? []));
  return read.size === 0 ? [] : freeInputsOf(attempts.context.design, (key) => read.has(key));
}

const describeInputs = (names: readonly string[]): string =>
  `${listed(names.map((name) => `\`${name}\``))} ${names.length > 1 ? 'are inputs' : 'is an input'} that nothing constrains`;

function blame(attempts: Attempts, goal: Refuted, culprits: readonly Pin[], isProved: boolean): Blamed {
  const { design, designs } = attempts.context;
  const states = listed(
    culprits.map(({ tap, value }) => `\`${tap.text}\` ${value === 'steady' ? 'held steady' : `at ${value}`}`),
  );
  const verdict = isProved
    ? `only that makes it fail, as it is proved with ${states}`
    : `no failure was found with ${states}`;
  const reason = `${describeInputs(culprits.map(({ tap }) => tap.text))}, and ${verdict}: ${goal.reason}`;
  const ports = culprits.map(({ tap }) => outermostName(tap.text));
  const waveform = goal.waveform && {
    ...goal.waveform,
    highlights: [...new Set([...ports, ...goal.waveform.highlights])],
  };
  const lines = culprits.map(({ tap, value }) =>
    value === 'steady' ? `steady ${tap.text};` : `assume ${tap.text} == ${tap.width}'d${value};`,
  );
  const fixes = fixesToState(
    `a constraint on ${culprits.map(({ tap }) => tap.text).join(', ')}`,
    design,
    'environment',
    lines,
    designs.workspace,
  );
  return { goal: { ...goal, reason, waveform, inputs: culprits.map(({ tap }) => tap.text) }, fixes };
}

/** Where no input is shown to be the cause, a designer can still tell whether one is. */
function withSuspects(goal: Refuted, inputs: readonly FreeInput[]): Goal {
  const names = inputs.filter((input) => isReadBy(goal, input)).map(({ tap }) => `\`${tap.text}\``);
  return names.length === 0 ? goal : { ...goal, reason: `${goal.reason}; nothing constrains ${listed(names, 3)}` };
}

/** An acknowledge that has to toggle has no good level, but the waits show it: each chain of them ends there. */
function blameStillInputs({ context }: Attempts, goal: Refuted, inputs: readonly FreeInput[]): Blamed {
  const waits = goal.blockage?.waits ?? [];
  const ends = new Set(
    waits.map(({ awaited }) => awaited).filter((name) => waits.every(({ waiter }) => waiter !== name)),
  );
  const inputOf = (name: string): FreeInput | undefined =>
    inputs.find(({ tap }) => name === tap.text || name.startsWith(`${tap.text}[`));
  const culprits = [...new Set(Array.from(ends, (name) => inputOf(name)?.tap))];
  if (culprits.length === 0 || !culprits.every((tap) => tap !== undefined)) return { goal: withSuspects(goal, inputs) };
  const names = culprits.map(({ text }) => text);
  const reason = `${describeInputs(names)}, and the design waits for a change that never comes: ${goal.reason}`;
  const lines = [...ends].flatMap((name) => [`fair ${name};`, `fair !${name};`]);
  const fixes = fixesToState(
    `that ${names.join(', ')} keeps changing`,
    context.design,
    'environment',
    lines,
    context.designs.workspace,
  );
  return { goal: { ...goal, reason, inputs: names }, fixes };
}

/** The ways to hold inputs whose purpose is not known, the mildest first. */
function trialsOf(inputs: readonly FreeInput[]): Pin[][] {
  const ones = ({ tap }: FreeInput): bigint => (1n << BigInt(tap.width)) - 1n;
  const valuesOf = (input: FreeInput): bigint[] =>
    input.tap.width <= WIDEST_ENUMERATED
      ? Array.from({ length: Number(ones(input)) + 1 }, (_, value) => BigInt(value))
      : [0n, 1n, ones(input)];
  const together = (value: (input: FreeInput) => Pin['value']): Pin[] =>
    inputs.map((input) => ({ tap: input.tap, value: value(input) }));
  const joint =
    inputs.length > 1 ? [together(() => 'steady'), together(() => 0n), together(() => 1n), together(ones)] : [];
  const steady = inputs.map(({ tap }): Pin[] => [{ tap, value: 'steady' }]);
  const single = inputs.flatMap((input) => valuesOf(input).map((value): Pin[] => [{ tap: input.tap, value }]));
  return [...[...steady, ...single].slice(0, MOST_TRIALS - joint.length), ...joint];
}

class Blaming {
  readonly done: Blamed[] = [];

  constructor(
    private readonly attempts: Attempts,
    private readonly inputs: readonly FreeInput[],
    private readonly calm: readonly Pin[],
  ) {}

  /** Returns the goals that fail with the calm inputs at rest too, each with a trace that shows it. */
  async byCalmInputs(goals: readonly Refuted[], budget: Budget): Promise<Refuted[]> {
    const { attempts, calm } = this;
    const affected = goals.filter((goal) => this.calmReadBy(goal).length > 0);
    const atRest = byKey(await attempts.decide({ pins: calm }, affected, budget.share(0.7)));
    const cured = affected.filter((goal) => !isRefuted(atRest.get(goalKey(goal))));
    const alone: [Pin, Map<string, Goal>][] = [];
    for (const pin of calm.length > 1 ? calm : []) {
      alone.push([
        pin,
        byKey(await attempts.hunt({ pins: calm.filter((each) => each !== pin) }, cured, GLANCE, budget.share(0.5))),
      ]);
    }
    for (const goal of cured) {
      const guilty = alone.filter(([, failures]) => failures.has(goalKey(goal)));
      const shown = guilty[0]?.[1].get(goalKey(goal));
      const culprits = [...new Set([...guilty.map(([pin]) => pin), ...this.calmReadBy(goal)])];
      this.done.push(
        blame(attempts, isRefuted(shown) ? shown : goal, culprits, atRest.get(goalKey(goal))?.verdict === 'proved'),
      );
    }
    return goals
      .filter((goal) => !cured.includes(goal))
      .map((goal) => [atRest.get(goalKey(goal))].find(isRefuted) ?? goal);
  }

  /** Here only a proof counts, and only if the goal is still put to the test: holding a `start` at 0 cures anything. */
  async byOtherInputs(goals: readonly Refuted[], budget: Budget): Promise<Refuted[]> {
    const { attempts, calm } = this;
    const others = this.inputs.filter(
      (input) => calm.every(({ tap }) => tap !== input.tap) && goals.some((goal) => isReadBy(goal, input)),
    );
    let open = goals;
    for (const pins of trialsOf(others)) {
      const reads = (goal: Refuted): boolean =>
        others.some((input) => isReadBy(goal, input) && pins.some(({ tap }) => tap === input.tap));
      // A rule gets no warning when a level keeps it from being tested, and holding an input steady tries all levels.
      const isTelling = ({ kind }: Refuted): boolean =>
        kind === 'liveness' || pins.every(({ value }) => value === 'steady');
      const tried = budget.isSpent ? [] : open.filter((goal) => isTelling(goal) && reads(goal));
      const variant = { pins: [...calm, ...pins] };
      const failing = byKey(await attempts.hunt(variant, tried, GLANCE, budget));
      const results = byKey(
        await attempts.decide(
          variant,
          tried.filter((goal) => !failing.has(goalKey(goal))),
          budget.share(0.4),
        ),
      );
      const cured = tried.filter(
        (goal) => results.get(goalKey(goal))?.verdict === 'proved' && !results.get(goalKey(goal))?.warnings?.length,
      );
      // Once a proof has shown what these inputs do, it is enough that the other goals no longer fail.
      const spared = cured.length > 0 ? tried.filter((goal) => results.get(goalKey(goal))?.verdict === 'unknown') : [];
      for (const goal of [...cured, ...spared])
        this.done.push(blame(attempts, goal, [...pins, ...this.calmReadBy(goal)], cured.includes(goal)));
      open = open.filter((goal) => !cured.includes(goal) && !spared.includes(goal));
    }
    return [...open];
  }

  private calmReadBy(goal: Refuted): Pin[] {
    return this.calm.filter(({ tap }) => this.inputs.some((input) => input.tap === tap && isReadBy(goal, input)));
  }
}

/** Every goal, still refuted. One whose failure needs no free input gets a trace in which those are at rest. */
export async function blameInputs(attempts: Attempts, goals: readonly Refuted[], budget: Budget): Promise<Blamed[]> {
  const inputs = freeInputsIn(attempts, goals);
  const calm = inputs.flatMap(({ tap }) =>
    [calmLevel(attempts.context.design, tap) ?? []].flat().map((value) => ({ tap, value })),
  );
  const blaming = new Blaming(attempts, inputs, calm);
  const hasOthers = calm.length < inputs.length;
  const rest = await blaming.byOtherInputs(
    await blaming.byCalmInputs(goals, budget.share(hasOthers ? 0.6 : 1)),
    budget,
  );
  const others = inputs.filter(({ tap }) => calm.every((pin) => pin.tap !== tap));
  return [...blaming.done, ...rest.map((goal) => blameStillInputs(attempts, goal, others))];
}
