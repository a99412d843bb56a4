import { groupBy } from '../../base/collections.ts';
import { listed } from '../../base/wording.ts';
import { isNegated, type Literal, nodeOf, not } from '../../circuit/aig.ts';
import { type Lowering, qualify } from '../../lower/lowering.ts';
import { nameOfWord } from '../../model/leaves.ts';
import type { CircuitSolver } from '../../solvers/circuit-solver.ts';
import { type Assignment, type Outcome, withSolver } from './hazard.ts';
import { byName, nameOfSignal, nameOfSlice, runsOf } from './naming.ts';

/** An explanation may be longer than need be, but must not hold up the verdict. */
const CONFLICTS = 1000;
const MOST_ATTEMPTS = 150;
/** Past this many groups, the solver's core drops many at once, though not always the earliest. */
const MOST_TRIED_SINGLY = 16;
const LARGEST_DECIMAL = 65535n;

/** A bit of an input, register or memory word, with its value. */
interface NamedBit {
  readonly literal: Literal;
  readonly word: string;
  readonly width: number;
  readonly bit: number;
  readonly isState: boolean;
  /** Of bits `low` to `high`, if the source has a name for them. */
  readonly nameOfRange: (low: number, high: number) => string | undefined;
}

function namedBit(lowering: Lowering, literal: Literal): NamedBit | undefined {
  const origin = lowering.origin(nodeOf(literal));
  if (origin?.kind === 'memory') {
    const word = nameOfWord(origin);
    const { width } = origin.scope.module.memories[origin.memory];
    const nameOfRange = (low: number, high: number): string => `${word}[${low === high ? low : `${high}:${low}`}]`;
    return { literal, word, width, bit: origin.bit, isState: true, nameOfRange };
  }
  if (origin?.kind !== 'input' && origin?.kind !== 'register' && origin?.kind !== 'latch') return undefined;
  const signal = origin.scope.module.signals[origin.signal];
  if (signal.synthetic) return undefined;
  const nameOfRange = (low: number, high: number): string | undefined => nameOfSlice(origin, low, high);
  const word = nameOfSignal(origin);
  return { literal, word, width: signal.width, bit: origin.bit, isState: origin.kind !== 'input', nameOfRange };
}

function wordsIn(lowering: Lowering, assignment: Assignment): NamedBit[][] {
  const bits = assignment.flatMap((literal) => namedBit(lowering, literal) ?? []);
  const words = [...groupBy(bits, ({ word }) => word).values()].map((word) => word.sort((a, b) => a.bit - b.bit));
  return words.sort(([a], [b]) => byName(a.word, b.word));
}

function numberOf(bits: readonly NamedBit[], offset: number): bigint {
  return bits.reduce((sum, { literal, bit }) => (isNegated(literal) ? sum : sum | (1n << BigInt(bit - offset))), 0n);
}

/** Whole inputs and registers in decimal. Input bits that do not matter are 0. Without a run, no register matters. */
export function witnessOf(
  lowering: Lowering,
  { example, step }: Outcome & { status: 'reachable' },
): Record<string, string> {
  const words = wordsIn(lowering, example).filter(([{ isState }]) => !isState || step !== undefined);
  return Object.fromEntries(words.map((bits) => [bits[0].word, `${numberOf(bits, 0)}`]));
}

/** The registers and memory words among the assignment. */
export function stateIn(lowering: Lowering, assignment: Assignment): string[] {
  return wordsIn(lowering, assignment).flatMap(([{ word, isState }]) => (isState ? [word] : []));
}

/**
 * Of assumptions that contradict what the solver holds, drops group after group for as long as the rest still do. Earlier groups are
 * dropped first.
 */
export function irreducible(solver: CircuitSolver, groups: readonly (readonly Literal[])[]): Literal[] {
  let kept = groups.flat();
  let untried = groups.filter((group) => group.length > 0);
  // The step doubles while it succeeds, so a few needed groups among many cost few questions.
  for (let attempts = 0, step = 1; untried.length > 0 && attempts < MOST_ATTEMPTS; attempts++) {
    const dropped = new Set(untried.slice(0, step).flat());
    const rest = kept.filter((literal) => !dropped.has(literal));
    if (solver.solve(rest.toReversed(), { conflicts: CONFLICTS }) === 'unsat') {
      kept = groups.length > MOST_TRIED_SINGLY ? rest.filter((literal) => solver.failed(literal)) : rest;
      const left = new Set(kept);
      untried = untried.filter((group) => group.some((literal) => left.has(literal)));
      step = Math.min(2 * step, untried.length);
    } else if (step > 1) step >>= 1;
    else untried = untried.slice(1);
  }
  return kept;
}

function describeWord(bits: readonly NamedBit[]): string[] {
  const equation = (name: string, value: bigint): string =>
    `\`${name}\` = ${value > LARGEST_DECIMAL ? `'h${value.toString(16)}` : value}`;
  const [{ word, width, nameOfRange }] = bits;
  if (bits.length === width) return [equation(word, numberOf(bits, 0))];
  return runsOf(bits).flatMap((run) => {
    const name = nameOfRange(run[0].bit, run[run.length - 1].bit);
    if (name) return [equation(name, numberOf(run, run[0].bit))];
    return run.map((each) => equation(nameOfRange(each.bit, each.bit) ?? word, numberOf([each], each.bit)));
  });
}

function describeUnnamed(lowering: Lowering, literal: Literal): string[] {
  const origin = lowering.origin(nodeOf(literal));
  switch (origin?.kind) {
    case 'register':
      return namedBit(lowering, literal) ? [] : ['what an earlier cycle left behind'];
    case 'x':
      return ['an X'];
    case 'undriven':
    case 'unsettled':
      return [`${origin.kind} \`${nameOfSignal(origin)}\``];
    case 'blackbox':
      return [`the outputs of \`${origin.scope.path}\``];
    case 'abstract-read':
      return [`the contents of \`${qualify(origin.scope, origin.scope.module.memories[origin.memory].name)}\``];
    case 'choice':
      return ['a free variable'];
    case 'unsupported':
      return ['a construct that is not modelled'];
    default:
      return [];
  }
}

/** A part of the example that is enough for `bad`, and from which nothing can be left out. */
export function smallestCondition(lowering: Lowering, bad: Literal, example: Assignment): Assignment {
  const guesses = example.filter((literal) => !lowering.origin(nodeOf(literal)));
  const unnamed = example.filter((literal) => lowering.origin(nodeOf(literal)) && !namedBit(lowering, literal));
  const words = wordsIn(lowering, example).sort(([a], [b]) => Number(b.isState) - Number(a.isState));
  return withSolver(lowering.aig, (solver) => {
    // As assumptions, these would be propagated anew after every conflict.
    for (const literal of [not(bad), ...guesses]) solver.assert(literal);
    const coarse = irreducible(solver, [unnamed, ...words.map((bits) => bits.map(({ literal }) => literal))]);
    const bitByBit = coarse.map((literal) => [literal]);
    return irreducible(solver, bitByBit);
  });
}

/** Such as "when `en` = 1 and `mode` = 2". */
export function describeAssignment(lowering: Lowering, assignment: Assignment): string {
  const equations = wordsIn(lowering, assignment).flatMap(describeWord);
  const others = [...new Set(assignment.flatMap((literal) => describeUnnamed(lowering, literal)))];
  const rest = others.length > 0 ? [`for some value of ${listed(others)}`] : [];
  const parts = [...(equations.length > 0 ? [`when ${listed(equations)}`] : []), ...rest];
  return parts.length > 0 ? parts.join(', ') : 'whatever the inputs';
}

export function describeCondition(lowering: Lowering, bad: Literal, example: Assignment): string {
  return describeAssignment(lowering, smallestCondition(lowering, bad, example));
}

/** A sentence on whether the condition can arise, with a space before it; empty if that needs no saying. */
export function describeReach(outcome: Outcome): string {
  switch (outcome.status) {
    case 'reachable':
      return outcome.step === undefined ? '' : ` A run gets there in cycle ${outcome.step}.`;
    case 'pending':
      return ' Weft is checking whether that is reachable.';
    case 'undecided':
      return ` Whether that is reachable is undecided: ${outcome.reason}.`;
    default:
      return '';
  }
}
