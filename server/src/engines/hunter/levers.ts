// Makes a circuit fair on demand: while a lane presses, each fairness condition that has just failed gets its way.
import { type Aig, type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Lever, Question, TransitionSystem } from '../../circuit/system.ts';
import { mapQuestion } from '../reduce/reduction.ts';

const FARTHEST_LEVER = 6;

/** The circuit with its levers built in. An input of it that is 0 leaves the environment as idle as fairness allows. */
export interface Pressed {
  readonly system: TransitionSystem;
  readonly questions: readonly Question[];
  readonly press: Literal;
  /** For each input and each latch that starts at any value, of the circuit that was given, its value here. */
  readonly inputs: ReadonlyMap<number, Literal>;
  readonly latches: ReadonlyMap<number, Literal>;
  /** The inputs here that make up each word, least significant first. */
  readonly words: readonly (readonly number[])[];
}

/** Where the environment names no lever, the input nearest to the condition serves, at the level that helps it. */
function nearestLever(aig: Aig, condition: Literal): Literal[] {
  let wanted = [condition];
  for (let depth = 0; depth <= FARTHEST_LEVER && wanted.length > 0; depth++) {
    const inputs = wanted.filter((literal) => aig.isInput(nodeOf(literal)));
    if (inputs.length > 0) return inputs.filter((literal) => !inputs.includes(not(literal)));
    const gates = wanted.filter((literal) => aig.isAnd(nodeOf(literal)));
    wanted = [
      ...new Set(
        gates.flatMap((gate) => [aig.left(nodeOf(gate)), aig.right(nodeOf(gate))].map((each) => each ^ (gate & 1))),
      ),
    ];
  }
  return [];
}

function leversOf({ aig, hints }: TransitionSystem, questions: readonly Question[]): Lever[] {
  const conditions = new Set(questions.flatMap((question) => (question.kind === 'liveness' ? question.fairness : [])));
  const named = (hints?.levers ?? []).filter(({ condition }) => conditions.has(condition));
  for (const { condition } of named) conditions.delete(condition);
  return [
    ...named,
    ...[...conditions].flatMap((condition) => nearestLever(aig, condition).map((choice) => ({ condition, choice }))),
  ];
}

export function withLevers(system: TransitionSystem, questions: readonly Question[]): Pressed {
  const levers = leversOf(system, questions);
  const raw = new Map<number, number>();
  const inputs = new Map<number, Literal>();
  const pulls: [failed: Literal, condition: Literal][] = [];
  const extraction: Extraction = new Extraction(system.aig, {
    substitute: (node) => {
      if (!system.aig.isInput(node)) return undefined;
      let value = aig.input();
      raw.set(node, nodeOf(value));
      for (const { condition, choice } of levers.filter((each) => nodeOf(each.choice) === node)) {
        const failed = aig.latch(0);
        pulls.push([failed, condition]);
        value = aig.mux(failed, (choice & 1) ^ 1, value);
      }
      inputs.set(node, value);
      return value;
    },
  });
  const { aig } = extraction;
  const press = aig.input();
  const copied = questions.map((question) => mapQuestion(question, (literal) => extraction.copy(literal)));
  const constraints = extraction.copyAll(system.constraints);
  for (const [failed, condition] of pulls) aig.setNext(failed, aig.and(press, not(extraction.copy(condition))));
  const free = system.aig.latches.filter((node) => system.aig.initial(node) === 'any' && extraction.copies.has(node));
  return {
    system: { aig, constraints, invariants: [] },
    questions: copied,
    press,
    inputs,
    latches: new Map(free.map((node) => [node, extraction.copy(literalOf(node))])),
    words: (system.hints?.words ?? [])
      .map((word) => word.flatMap((node) => raw.get(node) ?? []))
      .filter((word) => word.length > 1),
  };
}
