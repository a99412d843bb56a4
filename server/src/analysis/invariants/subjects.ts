import { remember } from '../../base/collections.ts';
import { registersOf } from './quantities.ts';
import type { Invariants, LinearInvariant, Quantity } from './types.ts';

/** By index into `Network.queues` and `Network.registers`. */
export interface RankedFacts {
  readonly queues: ReadonlyMap<number, readonly string[]>;
  readonly registers: ReadonlyMap<number, readonly string[]>;
}

/** The terms by name, as reports give them. */
export function termsByName(invariant: LinearInvariant): Record<string, number> {
  return Object.fromEntries(invariant.terms.map((term) => [term.quantity.name, term.coefficient]));
}

function isAboutOneQueue({ terms }: LinearInvariant): boolean {
  const owners = new Set(terms.map(({ quantity }) => ('queue' in quantity ? quantity.queue : -1)));
  return owners.size === 1 && !owners.has(-1);
}

/**
 * The sentences about each queue and register, those that matter most first: equations that tie it to others,
 * shortest first, then bounds, lockstep, packet values and facts about bits.
 */
export function rankFacts(invariants: Invariants): RankedFacts {
  const queues = new Map<number, string[]>();
  const registers = new Map<number, string[]>();
  const note = (owners: Map<number, string[]>, index: number, text: string): void => {
    const facts = remember(owners, index, () => []);
    if (!facts.includes(text)) facts.push(text);
  };
  const noteFor = (quantity: Quantity, text: string): void => {
    if ('queue' in quantity) note(queues, quantity.queue, text);
    else for (const register of registersOf(quantity)) note(registers, register, text);
  };
  const noteEquations = (equations: readonly LinearInvariant[]): void => {
    for (const { terms, text } of equations) for (const term of terms) noteFor(term.quantity, text);
  };
  const equations = invariants.linear.toSorted((a, b) => a.terms.length - b.terms.length);
  noteEquations(equations.filter((equation) => !isAboutOneQueue(equation)));
  for (const bound of invariants.bounds) noteFor(bound.quantity, bound.text);
  for (const pair of invariants.lockstep) for (const queue of pair.queues) note(queues, queue, pair.text);
  for (const values of invariants.values) note(queues, values.queue, values.text);
  for (const fact of invariants.registerFacts.filter((each) => !each.isAboutSource)) {
    for (const register of fact.registers) note(registers, register, fact.text);
    for (const queue of fact.queues) note(queues, queue, fact.text);
  }
  noteEquations(equations.filter(isAboutOneQueue));
  return { queues, registers };
}
