// The derived operators of SVA (IEEE 1800, annex F), PSL and CTL, in terms of the core.
import type { Property, Sequence, StateFormula } from './temporal.ts';

/** `most` may be `Infinity`. */
export interface Count {
  readonly least: number;
  readonly most: number;
}

export const ANY_NUMBER: Count = { least: 0, most: Number.POSITIVE_INFINITY };

export const exactly = (times: number): Count => ({ least: times, most: times });

const shifted = (count: Count, by: number): Count => ({ least: count.least + by, most: count.most + by });

export function cycle<Atom>(atom: Atom, value = true): Sequence<Atom> {
  return { kind: 'cycle', atom, value };
}

export function repeat<Atom>(body: Sequence<Atom>, count: Count): Sequence<Atom> {
  return { kind: 'repeat', body, least: count.least, most: count.most };
}

export function cycles<Atom>(count: Count): Sequence<Atom> {
  return repeat({ kind: 'anyCycle' }, count);
}

export function concatenate<Atom>(left: Sequence<Atom>, right: Sequence<Atom>): Sequence<Atom> {
  return { kind: 'concatenate', left, right };
}

/** `left ##[least:most] right`, or `##[least:most] right` without a left operand. */
export function delay<Atom>(left: Sequence<Atom> | undefined, count: Count, right: Sequence<Atom>): Sequence<Atom> {
  if (left === undefined) return concatenate(cycles(count), right);
  const overlapped: Sequence<Atom> = { kind: 'fuse', left, right };
  if (count.most === 0) return overlapped;
  const gap = { least: Math.max(count.least - 1, 0), most: count.most - 1 };
  const apart: Sequence<Atom> = concatenate(left, concatenate(cycles<Atom>(gap), right));
  return count.least > 0 ? apart : { kind: 'union', left: overlapped, right: apart };
}

/** `atom[->count]` */
export function goto<Atom>(atom: Atom, count: Count): Sequence<Atom> {
  return repeat(concatenate(repeat(cycle(atom, false), ANY_NUMBER), cycle(atom)), count);
}

/** `atom[=count]` */
export function occurrences<Atom>(atom: Atom, count: Count): Sequence<Atom> {
  return concatenate(goto(atom, count), repeat(cycle(atom, false), ANY_NUMBER));
}

/** Both start together, and the match ends with the later one. */
export function both<Atom>(left: Sequence<Atom>, right: Sequence<Atom>): Sequence<Atom> {
  return {
    kind: 'union',
    left: { kind: 'intersect', left: concatenate(left, cycles(ANY_NUMBER)), right },
    right: { kind: 'intersect', left, right: concatenate(right, cycles(ANY_NUMBER)) },
  };
}

export function within<Atom>(inner: Sequence<Atom>, outer: Sequence<Atom>): Sequence<Atom> {
  const padded = concatenate<Atom>(cycles(ANY_NUMBER), concatenate(inner, cycles(ANY_NUMBER)));
  return { kind: 'intersect', left: padded, right: outer };
}

export function throughout<Atom>(atom: Atom, sequence: Sequence<Atom>): Sequence<Atom> {
  return { kind: 'intersect', left: repeat(cycle(atom), ANY_NUMBER), right: sequence };
}

export function holds<Atom>(atom: Atom): Property<Atom> {
  return { kind: 'match', sequence: cycle(atom), strong: false };
}

export function negation<Atom>(body: Property<Atom>): Property<Atom> {
  return body.kind === 'not' ? body.body : { kind: 'not', body };
}

export function implies<Atom>(left: Property<Atom>, right: Property<Atom>): Property<Atom> {
  return { kind: 'or', left: negation(left), right };
}

export function iff<Atom>(left: Property<Atom>, right: Property<Atom>): Property<Atom> {
  return { kind: 'and', left: implies(left, right), right: implies(right, left) };
}

/** `|->`, or `|=>` when not overlapping. */
export function implication<Atom>(
  sequence: Sequence<Atom>,
  consequent: Property<Atom>,
  overlapping = true,
): Property<Atom> {
  const antecedent = overlapping ? sequence : concatenate(sequence, { kind: 'anyCycle' });
  return { kind: 'implication', antecedent, consequent };
}

/** `#-#`, or `#=#` when not overlapping. */
export function followedBy<Atom>(sequence: Sequence<Atom>, rest: Property<Atom>, overlapping = true): Property<Atom> {
  return negation(implication(sequence, negation(rest), overlapping));
}

export function choice<Atom>(condition: Atom, whenTrue: Property<Atom>, whenFalse?: Property<Atom>): Property<Atom> {
  const first = implication(cycle(condition), whenTrue);
  return whenFalse ? { kind: 'and', left: first, right: implication(cycle(condition, false), whenFalse) } : first;
}

/** `always [count]` and `s_always [count]`; `nexttime` is the case of one number. */
export function always<Atom>(body: Property<Atom>, count: Count = ANY_NUMBER, strong = false): Property<Atom> {
  const weak = implication(cycles<Atom>(shifted(count, 1)), body);
  if (!strong) return weak;
  const ticksArrive: Property<Atom> = { kind: 'match', sequence: cycles(exactly(count.most + 1)), strong: true };
  return { kind: 'and', left: weak, right: ticksArrive };
}

export function next<Atom>(body: Property<Atom>, ticks: number, strong: boolean): Property<Atom> {
  return strong ? eventually(body, exactly(ticks)) : always(body, exactly(ticks));
}

/** `s_eventually [count]` and `eventually [count]`. */
export function eventually<Atom>(body: Property<Atom>, count: Count = ANY_NUMBER, strong = true): Property<Atom> {
  return negation(always(negation(body), count, !strong));
}

/** The four forms of `until`. An inclusive one needs `left` in the cycle of `right` too. */
export function until<Atom>(
  left: Property<Atom>,
  right: Property<Atom>,
  strong: boolean,
  inclusive: boolean,
): Property<Atom> {
  return { kind: 'until', left, right: inclusive ? { kind: 'and', left, right } : right, strong };
}

export function reject<Atom>(condition: Atom, body: Property<Atom>, synchronous: boolean): Property<Atom> {
  return negation({ kind: 'accept', condition, body: negation(body), synchronous });
}

/**
 * A property that is witnessed when every antecedent on the way to the conclusion matches, or nothing if the
 * conclusion is asked for unconditionally. A property whose trigger never occurs holds vacuously.
 */
export function triggerOf<Atom>(property: Property<Atom>): Property<Atom> | undefined {
  switch (property.kind) {
    case 'implication': {
      const { antecedent } = property;
      const inner = triggerOf(property.consequent);
      if (inner) return followedBy(antecedent, inner);
      const isOnlyDelay = antecedent.kind === 'repeat' && antecedent.body.kind === 'anyCycle';
      return isOnlyDelay ? undefined : { kind: 'match', sequence: antecedent, strong: true };
    }
    case 'and': {
      const [left, right] = [triggerOf(property.left), triggerOf(property.right)];
      return left && right && { kind: 'or', left, right };
    }
    case 'or':
      return property.left.kind === 'not' && isOneCycle(property.left.body) ? property.left.body : undefined;
    case 'accept': {
      const inner = triggerOf(property.body);
      return inner && reject(property.condition, inner, property.synchronous);
    }
    default:
      return undefined;
  }
}

export function isOneCycle<Atom>(property: Property<Atom>): boolean {
  return property.kind === 'match' && property.sequence.kind === 'cycle';
}

export function stateNot<Atom>(body: StateFormula<Atom>): StateFormula<Atom> {
  return body.kind === 'not' ? body.body : { kind: 'not', body };
}

export function stateOr<Atom>(left: StateFormula<Atom>, right: StateFormula<Atom>): StateFormula<Atom> {
  return stateNot({ kind: 'and', left: stateNot(left), right: stateNot(right) });
}

export type PathOperator = 'EX' | 'EF' | 'EG' | 'AX' | 'AF' | 'AG';

export function quantified<Atom>(operator: PathOperator, body: StateFormula<Atom>): StateFormula<Atom> {
  switch (operator) {
    case 'EX':
      return { kind: 'someNext', body };
    case 'EF':
      return { kind: 'someUntil', left: { kind: 'true' }, right: body };
    case 'EG':
      return { kind: 'someAlways', body };
    case 'AX':
      return stateNot(quantified('EX', stateNot(body)));
    case 'AF':
      return stateNot(quantified('EG', stateNot(body)));
    case 'AG':
      return stateNot(quantified('EF', stateNot(body)));
  }
}

/** `E[left U right]` and `A[left U right]`, or with `W` when weak. */
export function stateUntil<Atom>(
  paths: 'E' | 'A',
  left: StateFormula<Atom>,
  right: StateFormula<Atom>,
  strong: boolean,
): StateFormula<Atom> {
  if (paths === 'E') {
    const arrives: StateFormula<Atom> = { kind: 'someUntil', left, right };
    return strong ? arrives : stateOr(arrives, quantified('EG', left));
  }
  const neither = stateNot(stateOr(left, right));
  return stateNot(stateUntil('E', stateNot(right), neither, !strong));
}
