import { listed } from '../../base/wording.ts';
import { type Literal, literalOf } from '../../circuit/aig.ts';
import { Random } from '../../circuit/random.ts';
import { wordsOf } from '../../environment/names.ts';
import { leastFixedPoint } from '../../lower/fixed-point.ts';
import type { Wire } from '../../lower/gates.ts';
import type { Loop } from '../../lower/loop.ts';
import type { Lowering } from '../../lower/lowering.ts';
import { countStableValues, findBreakers } from './behaviour.ts';
import { chainOf, type Link, someLoop, waitingOperands } from './chain.ts';
import { describeAssignment, describeReach, smallestCondition, stateIn } from './condition.ts';
import { type Assignment, evaluator, type Hazard } from './hazard.ts';
import type { NetLoop } from './loops.ts';
import { quoted } from './naming.ts';
import { canStayUnsettled, hasOpenPath } from './settling.ts';

/** Up to this many gates in all rounds, a condition is made smallest on the exact fixed point. */
const MOST_UNROLLED = 20_000;

/** By the number of stable values. */
const BEHAVIOURS = [
  { reason: 'no stable value', verb: 'oscillates' },
  { reason: 'one stable value', verb: 'settles only if gate delays allow' },
  { reason: 'more than one stable value', verb: 'holds state' },
];

export interface JudgedLoop extends NetLoop {
  /** Its side inputs alone show that it is safe. */
  readonly isAlwaysCut: boolean;
  readonly hazard: Hazard;
}

interface Explanation {
  readonly chain: readonly Link[];
  readonly text: string;
}

function subjectOf(chain: readonly Link[]): string {
  const names = chain.map(({ name }) => name);
  const withRole = (role: RegExp): string | undefined =>
    names.find((name) => wordsOf(name.slice(name.lastIndexOf('.') + 1)).some((word) => role.test(word)));
  const valid = withRole(/(?:valid|vld|^irdy|^val)$/);
  const ready = withRole(/(?:ready|(?<!^i)rdy)$/);
  if (valid && ready && valid !== ready) return `The valid/ready loop through \`${valid}\` and \`${ready}\``;
  return `The loop through ${listed(quoted(names), 3)}`;
}

function explainSafe(lowering: Lowering, { loop, isAlwaysCut }: JudgedLoop): Explanation {
  const chain = chainOf(lowering, loop, loop.innerOperands);
  const breakers = findBreakers(lowering, loop, isAlwaysCut ? hasOpenPath : canStayUnsettled);
  const reason = breakers
    ? `: it is always broken by ${listed(quoted(breakers.controls))}, at ${listed(quoted(breakers.places), 4)}`
    : '';
  return { chain, text: `${subjectOf(chain)} settles for all inputs and register values${reason}.` };
}

type Constants = (wire: Wire) => Literal;

/** The side inputs in the example, and with other values for what the condition leaves open. */
function variations(
  lowering: Lowering,
  loop: Loop,
  example: Assignment,
  needed: Assignment,
  count: number,
): Constants[] {
  const sideWires = [...loop.members.keys()]
    .flatMap((index) => loop.operands(index))
    .filter((wire) => loop.indexOf(wire) === undefined);
  const high = new Set(example);
  const whole = lowering.aig
    .leaves(sideWires.map((wire) => lowering.literal(wire)))
    .map((node) => literalOf(node) ^ Number(!high.has(literalOf(node))));
  const kept = new Set(needed);
  const random = new Random();
  return Array.from({ length: count }, (_, at) => {
    const flips = (): number => (at < 2 ? at : random.below(2));
    const varied = whole.map((literal) => (kept.has(literal) ? literal : literal ^ flips()));
    const evaluate = evaluator(lowering.aig, varied);
    return (wire) => evaluate(lowering.literal(wire));
  });
}

/** Where it can, it takes a way round that the condition opens, not one that is open by chance in the example. */
function openChain(lowering: Lowering, loop: Loop, sides: readonly Constants[]): Link[] {
  const waiting = sides.map((side) => waitingOperands(loop, leastFixedPoint(lowering.aig, loop, side).values, side));
  const always = waiting[0].map((operands, index) =>
    operands.filter((operand) => waiting.every((each) => each[index].includes(operand))),
  );
  return chainOf(lowering, loop, someLoop(always).length > 0 ? always : waiting[0]);
}

function describeBehaviour(loop: Loop, sides: readonly Constants[]): string {
  const counts = new Set(sides.map((side) => countStableValues(loop, side)));
  const found = BEHAVIOURS.filter((_, count) => [...counts].some((each) => each === count));
  if (found.length <= 1) return found.map(({ reason, verb }) => ` It has ${reason} then, and ${verb}.`).join('');
  return ` Depending on the other inputs, it then ${found.map(({ verb }) => verb).join(' or ')}.`;
}

function explainUnsettled(lowering: Lowering, { loop, hazard }: JudgedLoop, example: Assignment): Explanation {
  const { outcome } = hazard;
  const isSmall = loop.cuts.length * loop.members.length <= MOST_UNROLLED;
  const bad = isSmall ? leastFixedPoint(lowering.aig, loop, (wire) => lowering.literal(wire)).unsettled : hazard.bad;
  const needed = smallestCondition(lowering, bad, example);
  const condition = describeAssignment(lowering, needed);
  const sides = variations(lowering, loop, example, needed, isSmall ? 6 : 2);
  const chain = openChain(lowering, loop, sides);
  const subject = subjectOf(chain);
  if (outcome.status === 'unreachable') {
    const state = stateIn(lowering, example);
    const basis = state.length > 0 ? `the values that ${listed(quoted(state))} can take` : 'the environment';
    const assumed = outcome.assumptions.length > 0 ? ` Assumed: ${outcome.assumptions.join('; ')}.` : '';
    const text = `${subject} settles in every reachable state. This relies on ${basis}: it would not settle ${condition}.`;
    return { chain, text: text + assumed };
  }
  const behaviour = describeBehaviour(loop, sides);
  const advice = subject.includes('valid/ready loop')
    ? ' Make valid independent of ready, or put a register between them.'
    : '';
  return { chain, text: `${subject} does not settle ${condition}.${behaviour}${describeReach(outcome)}${advice}` };
}

export function explain(lowering: Lowering, judged: JudgedLoop): Explanation {
  const { outcome } = judged.hazard;
  if (outcome.status === 'impossible') return explainSafe(lowering, judged);
  if (outcome.example) return explainUnsettled(lowering, judged, outcome.example);
  const chain = chainOf(lowering, judged.loop, judged.loop.innerOperands);
  const reason = outcome.status === 'undecided' ? `: ${outcome.reason}` : '';
  return { chain, text: `${subjectOf(chain)} may not settle${reason}.` };
}
