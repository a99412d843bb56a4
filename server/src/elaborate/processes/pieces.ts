import type { RelatedPlace } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { allX, high } from '../values/constants.ts';
import { both, either, mux, not } from '../values/operations.ts';
import { concat, isOne, slice, type Term } from '../values/terms.ts';

/** What an assignment, or a merge of branches, put at bit `offset` and up of a cell. */
export interface Written {
  readonly offset: number;
  readonly value: Term;
  /** One bit: whether the path taken made this assignment. */
  readonly enable: Term;
  readonly span: Span;
  /** A branch that does not make it, unless `enable` is 1. */
  readonly missing?: RelatedPlace;
}

/** The bits `from` up to but not including `to`, which later assignments have left to `written`. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly written: Written;
}

/** What a process has assigned to one cell so far: sorted, disjoint, and never changed in place. */
export type Pieces = readonly Piece[];

export function valueBetween(written: Written, from: number, to: number): Term {
  return slice(written.value, from - written.offset, to - from);
}

/** The first piece that ends after `bit`. */
function firstAfter(pieces: Pieces, bit: number): number {
  let low = 0;
  let end = pieces.length;
  while (low < end) {
    const middle = (low + end) >> 1;
    if (pieces[middle].to <= bit) low = middle + 1;
    else end = middle;
  }
  return low;
}

/** `held` gives the bits that the process has not assigned. */
export function readPieces(pieces: Pieces, from: number, to: number, held: (from: number, to: number) => Term): Term {
  const parts: Term[] = [];
  let at = from;
  for (let index = firstAfter(pieces, from); index < pieces.length && pieces[index].from < to; index++) {
    const piece = pieces[index];
    const { written } = piece;
    if (at < piece.from) parts.push(held(at, piece.from));
    const start = Math.max(at, piece.from);
    at = Math.min(to, piece.to);
    const value = valueBetween(written, start, at);
    parts.push(isOne(written.enable) ? value : mux(written.enable, value, held(start, at)));
  }
  if (at < to) parts.push(held(at, to));
  return concat(parts);
}

/** Calls `visit` for each run of bits that has one piece, or none, in each list. */
export function overlay(
  first: Pieces,
  second: Pieces,
  visit: (from: number, to: number, inFirst: Written | undefined, inSecond: Written | undefined) => void,
): void {
  let [firstIndex, secondIndex, at] = [0, 0, 0];
  while (firstIndex < first.length || secondIndex < second.length) {
    const one: Piece | undefined = first[firstIndex];
    const other: Piece | undefined = second[secondIndex];
    const from = Math.max(at, Math.min(one?.from ?? Infinity, other?.from ?? Infinity));
    const edge = (piece: Piece | undefined): number => (!piece ? Infinity : piece.from > from ? piece.from : piece.to);
    at = Math.min(edge(one), edge(other));
    visit(
      from,
      at,
      one && one.from <= from ? one.written : undefined,
      other && other.from <= from ? other.written : undefined,
    );
    if (one?.to === at) firstIndex++;
    if (other?.to === at) secondIndex++;
  }
}

function combine(
  first: Pieces,
  second: Pieces,
  join: (from: number, to: number, inFirst: Written | undefined, inSecond: Written | undefined) => Written | undefined,
): Piece[] {
  const result: Piece[] = [];
  overlay(first, second, (from, to, inFirst, inSecond) => {
    const written = join(from, to, inFirst, inSecond);
    if (!written) return;
    const last = result.at(-1);
    if (last?.written === written && last.to === from) result[result.length - 1] = { from: last.from, to, written };
    else result.push({ from, to, written });
  });
  return result;
}

/** `later` wins wherever it is enabled. */
export function overwriteAll(earlier: Pieces, later: Pieces): Pieces {
  return combine(earlier, later, (from, to, old, fresh) => {
    if (!old || !fresh || isOne(fresh.enable)) return fresh ?? old;
    const value = mux(fresh.enable, valueBetween(fresh, from, to), valueBetween(old, from, to));
    return { offset: from, value, enable: either(fresh.enable, old.enable), span: old.span, missing: old.missing };
  });
}

export function overwrite(pieces: Pieces, written: Written): Pieces {
  const piece = { from: written.offset, to: written.offset + written.value.width, written };
  const start = firstAfter(pieces, piece.from);
  let end = start;
  while (end < pieces.length && pieces[end].from < piece.to) end++;
  const covers = start === end || (pieces[start].from >= piece.from && pieces[end - 1].to <= piece.to);
  if (covers && isOne(written.enable)) return pieces.toSpliced(start, end - start, piece);
  return pieces.slice(0, start).concat(overwriteAll(pieces.slice(start, end), [piece]), pieces.slice(end));
}

/** One way through an `if`, a `case` or a jump. */
export interface Way {
  /** What to say if this way leaves a bit unassigned. */
  readonly place: RelatedPlace;
  /** The designer has promised that it is never taken, so an unassigned bit is X rather than held. */
  readonly isDontCare?: boolean;
}

export function mergePieces(condition: Term, whenTrue: Pieces, whenFalse: Pieces, ways: readonly [Way, Way]): Pieces {
  if (whenTrue === whenFalse) return whenTrue;
  return combine(whenTrue, whenFalse, (from, to, taken, skipped) => {
    if (taken === skipped) return taken;
    const other =
      skipped ??
      (taken && ways[1].isDontCare ? { ...taken, offset: from, value: allX(to - from), enable: high } : undefined);
    if (taken && other) {
      const sameEnable = taken.enable === other.enable || (isOne(taken.enable) && isOne(other.enable));
      return {
        offset: from,
        value: mux(condition, valueBetween(taken, from, to), valueBetween(other, from, to)),
        enable: sameEnable ? taken.enable : mux(condition, taken.enable, other.enable),
        span: taken.span,
        missing: taken.missing ?? other.missing,
      };
    }
    if (taken) return { ...taken, enable: both(condition, taken.enable), missing: ways[1].place };
    return other && { ...other, enable: both(not(condition), other.enable), missing: ways[0].place };
  });
}
