import type { Span } from '../../base/source.ts';
import {
  type ArithmeticName,
  allX,
  constant,
  foldArithmetic,
  foldBitwise,
  foldEqual,
  foldMerge,
  foldNot,
  foldReduction,
  high,
  integerOf,
  low,
  mask,
  truth,
} from './constants.ts';
import {
  concat,
  isOne,
  isZero,
  knownValue,
  leaf,
  operation,
  paddedSlice,
  repeat,
  resize,
  slice,
  type Term,
} from './terms.ts';

// Only constants are folded here. `y | ~y` and `c ? a : a` stay, since they can close a loop that never settles.

const wiring = new Set<Term['op']>([
  'constant',
  'signal',
  'word',
  'leaf',
  'slice',
  'concat',
  'repeat',
  'select',
  'mux',
  'shiftLeft',
  'shiftRight',
  'shiftRightSigned',
]);

export function not(term: Term): Term {
  return term.op === 'constant' ? foldNot(term) : operation('not', term.width, [term]);
}

/** Turns Z into X, as any gate does. */
export function buffer(term: Term): Term {
  return wiring.has(term.op) ? not(not(term)) : term;
}

export function bitwise(op: 'and' | 'or' | 'xor', left: Term, right: Term): Term {
  if (left.op === 'constant' && right.op === 'constant') return foldBitwise(op, left, right);
  const [fixed, other] = left.op === 'constant' ? [left, right] : [right, left];
  const value = knownValue(fixed);
  if (value !== undefined) {
    const all = mask(left.width);
    if (op !== 'xor' && value === (op === 'and' ? 0n : all)) return fixed;
    if (value === (op === 'and' ? all : 0n) && !wiring.has(other.op)) return other;
  }
  return operation(op, left.width, [left, right]);
}

/** `and` for conditions, where Z and X mean the same. */
export function both(left: Term, right: Term): Term {
  return isOne(left) ? right : isOne(right) ? left : bitwise('and', left, right);
}

/** `or` for conditions, where Z and X mean the same. */
export function either(left: Term, right: Term): Term {
  return isZero(left) ? right : isZero(right) ? left : bitwise('or', left, right);
}

export function reduce(op: 'reduceAnd' | 'reduceOr' | 'reduceXor', term: Term): Term {
  if (term.op === 'constant') return foldReduction(op, term);
  return term.width === 1 && !wiring.has(term.op) ? term : operation(op, 1, [term]);
}

/** One bit that says whether the term is not zero. A single Z stays Z, which every reader of a condition takes as X. */
export function isTrue(term: Term): Term {
  return term.width === 1 && term.op !== 'constant' ? term : reduce('reduceOr', term);
}

export function equal(left: Term, right: Term): Term {
  if (left.op === 'constant' && right.op === 'constant') return foldEqual(left, right);
  return operation('equal', 1, [left, right]);
}

export function identical(left: Term, right: Term): Term {
  if (left.op !== 'constant' || right.op !== 'constant') return operation('identical', 1, [left, right]);
  return truth(left.value === right.value && left.unknown === right.unknown);
}

/** `===`. The model takes an X as some zero or one, so whether a signal is X has no answer in it. */
export function caseEqual(left: Term, right: Term, span: Span): Term {
  const [fixed, other] = left.op === 'constant' ? [left, right] : [right, left];
  if (fixed.op !== 'constant' || other.op === 'constant' || (fixed.unknown & ~fixed.value) === 0n)
    return identical(left, right);
  const isX = leaf({ op: 'opaque', width: 1, reason: 'Weft does not model a test for X.', span });
  return both(equalExcept(left, right, fixed.unknown), isX);
}

export function equalsNumber(term: Term, value: number): Term {
  return BigInt(value) > mask(term.width) ? low : equal(term, constant(term.width, value));
}

export function arithmetic(op: ArithmeticName, left: Term, right: Term, signed = false): Term {
  if (left.op === 'constant' && right.op === 'constant') return foldArithmetic(op, left, right, signed);
  return operation(op, left.width, [left, right], signed && (op === 'divide' || op === 'remainder') ? 1 : 0);
}

export const negate = (term: Term): Term => arithmetic('subtract', constant(term.width, 0n), term);

/** The width below the zeros that extension put on top. */
export function significantWidth(term: Term): number {
  const top = term.op === 'concat' ? term.operands.at(-1) : undefined;
  return top && isZero(top) ? term.width - top.width : term.width;
}

export function less(left: Term, right: Term, signed: boolean): Term {
  if (left.op === 'constant' && right.op === 'constant') {
    return left.unknown === 0n && right.unknown === 0n
      ? truth(integerOf(left, signed) < integerOf(right, signed))
      : allX(1);
  }
  // A count that has passed all that a narrow signal can hold: this is what ends `for (i = 0; i < n; i++)`.
  const [leftValue, rightValue] = [knownValue(left), knownValue(right)];
  const isBeyond = (value: bigint | undefined, other: Term): boolean =>
    value !== undefined && value > mask(significantWidth(other)) && !(signed && value > mask(other.width - 1));
  if (isBeyond(leftValue, right)) return low;
  if (isBeyond(rightValue, left)) return high;
  return operation('less', 1, [left, right], signed ? 1 : 0);
}

export function mux(condition: Term, whenTrue: Term, whenFalse: Term): Term {
  if (condition.op === 'constant') {
    if (condition.unknown === 0n) return condition.value === 1n ? whenTrue : whenFalse;
    if (whenTrue.op === 'constant' && whenFalse.op === 'constant') return foldMerge(whenTrue, whenFalse);
  }
  return operation('mux', whenTrue.width, [condition, whenTrue, whenFalse]);
}

export function shift(op: 'shiftLeft' | 'shiftRight' | 'shiftRightSigned', term: Term, amount: Term): Term {
  const { width } = term;
  if (amount.op !== 'constant') return operation(op, width, [term, amount]);
  if (amount.unknown !== 0n) return allX(width);
  const distance = amount.value > BigInt(width) ? width : Number(amount.value);
  if (op === 'shiftLeft') return concat([constant(distance, 0n), slice(term, 0, width - distance)]);
  const rest = slice(term, distance, width - distance);
  return op === 'shiftRight' ? resize(rest, width) : concat([rest, repeat(slice(term, width - 1, 1), distance)]);
}

/** `width` bits from bit `index * stride`, with X past the end. */
export function select(term: Term, index: Term, stride: number, width: number): Term {
  if (index.op !== 'constant') return operation('select', width, [term, index], stride);
  if (index.unknown !== 0n || index.value > BigInt(term.width)) return allX(width);
  return paddedSlice(term, Number(index.value) * stride, width);
}

/** Folds as a balanced tree, which keeps long lists shallow. */
export function foldTree(terms: readonly Term[], join: (left: Term, right: Term) => Term): Term {
  if (terms.length === 1) return terms[0];
  const middle = terms.length >> 1;
  return join(foldTree(terms.slice(0, middle), join), foldTree(terms.slice(middle), join));
}

/** Equality on the bits where `ignored` has a 0. */
export function equalExcept(left: Term, right: Term, ignored: bigint, compare = equal): Term {
  if (ignored === 0n) return compare(left, right);
  const flags = ignored.toString(2).padStart(left.width, '0');
  const runs = [...flags.matchAll(/0+/g)].reverse();
  if (runs.length === 0) return high;
  const kept = (term: Term): Term =>
    concat(runs.map((run) => slice(term, left.width - run.index - run[0].length, run[0].length)));
  return compare(kept(left), kept(right));
}
