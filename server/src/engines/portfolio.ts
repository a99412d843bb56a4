import type { Budget } from '../base/budget.ts';
import type { LivenessQuestion, Question, SafetyQuestion, TransitionSystem } from '../circuit/system.ts';
import { boundedLassoSearch, boundedSearch } from './bounded.ts';
import type { Batch, Engine, Method, Work } from './engine.ts';
import { hunt } from './hunter/hunter.ts';
import { ic3Engine } from './ic3/certificate.ts';
import { induction } from './induction.ts';
import { kLiveness } from './k-liveness.ts';
import { rlive } from './rlive.ts';
import { symbolicSearch } from './symbolic/symbolic.ts';

interface Entry {
  readonly safety?: Engine<SafetyQuestion>;
  readonly liveness?: Engine<LivenessQuestion>;
  readonly proves: boolean;
  /** Its work depends on the circuit alone, and hardly on the question. */
  readonly exploresAll?: boolean;
  /** Its share of a thread, against the others there. */
  readonly weight: number;
}

function alone(method: Method<LivenessQuestion>): Engine<LivenessQuestion> {
  return function* (system, batch, budget) {
    const finding = batch.questions.length === 1 ? yield* method(system, batch.questions[0], budget) : undefined;
    if (finding) batch.settle(0, finding);
  };
}

/** Engines start in this order and are dealt to threads in it, which pairs those that differ most. */
const ENGINES = {
  'decision diagrams': { safety: symbolicSearch, liveness: symbolicSearch, proves: true, exploresAll: true, weight: 4 },
  IC3: { safety: ic3Engine(false), proves: true, weight: 4 },
  'k-liveness': { liveness: alone(kLiveness), proves: true, weight: 4 },
  'k-induction': { safety: induction, proves: true, weight: 2 },
  'bounded search': { safety: boundedSearch, liveness: alone(boundedLassoSearch), proves: false, weight: 2 },
  simulation: { safety: hunt, liveness: hunt, proves: false, exploresAll: true, weight: 2 },
  'thorough IC3': { safety: ic3Engine(true), proves: true, weight: 3 },
  rlive: { liveness: alone(rlive), proves: true, weight: 3 },
} satisfies Record<string, Entry>;

export type EngineName = keyof typeof ENGINES;

export const entryOf = (name: EngineName): Entry => ENGINES[name];

export const MANY_QUESTIONS = 16;

/** A large set of assertions is as a rule written to be inductive as a whole. */
export function weightOf(name: EngineName, questions: number): number {
  return entryOf(name).weight * (name === 'k-induction' && questions >= MANY_QUESTIONS ? 16 : 1);
}

const FEW_LATCHES = 64;
const HEAD_START_MILLISECONDS = 300;

/** With few latches, decision diagrams are usually done before the other engines have warmed up. */
export function headStartOf(name: EngineName, { aig }: TransitionSystem): number {
  return name === 'decision diagrams' && aig.latches.length <= FEW_LATCHES ? HEAD_START_MILLISECONDS : 0;
}

export function enginesFor(
  kinds: readonly Question['kind'][],
  aim: 'both' | 'refute' | 'prove' = 'both',
): EngineName[] {
  return (Object.keys(ENGINES) as EngineName[]).filter((name) => {
    const entry = entryOf(name);
    return kinds.some((kind) => entry[kind]) && (aim === 'both' || entry.proves === (aim === 'prove'));
  });
}

/** The questions are all of one kind. An engine that is not for that kind returns at once. */
export function* runEngine(name: EngineName, system: TransitionSystem, batch: Batch, budget: Budget): Work<void> {
  const engine = entryOf(name)[batch.questions[0].kind] as Engine | undefined;
  if (engine) yield* engine({ ...system, aig: system.aig.clone() }, batch, budget);
}
