import type { Node } from '../../circuit/netlist.ts';
import { allX, type ConstantTerm, constant, foldConcat, foldRepeat } from './constants.ts';
import type { Cell, Variable } from './variables.ts';

/**
 * A netlist node in the making. Terms are plain objects, so that the many which a loop computes and forgets cost nothing
 * later: only those that a driver reaches become nodes. Constants fold as terms are built, which is also how
 * parameters and constant functions are evaluated.
 */
export type Term = ConstantTerm | SignalTerm | WordTerm | LeafTerm | Operation;

export interface SignalTerm {
  readonly op: 'signal';
  readonly width: number;
  readonly cell: Cell;
}

/** A word of an array. Whether the array is a memory or a row of signals is known only when the module is complete. */
export interface WordTerm {
  readonly op: 'word';
  readonly width: number;
  readonly variable: Variable;
  readonly operands: readonly [address: Term];
}

export interface LeafTerm {
  readonly op: 'leaf';
  readonly width: number;
  readonly node: Node;
}

export type OperationName = Exclude<
  Node['op'],
  'constant' | 'signal' | 'child' | 'anyconst' | 'anyseq' | 'initstate' | 'opaque' | 'read'
>;

export interface Operation {
  readonly op: OperationName;
  readonly width: number;
  readonly operands: readonly Term[];
  /** The offset of a slice, the stride of a select, or 1 for signed arithmetic. */
  readonly detail: number;
}

export function operation(op: OperationName, width: number, operands: readonly Term[], detail = 0): Term {
  return { op, width, operands, detail };
}

export const leaf = (node: Node): Term => ({ op: 'leaf', width: node.width, node });

/** The value of a constant with no X or Z bit. */
export function knownValue(term: Term): bigint | undefined {
  return term.op === 'constant' && term.unknown === 0n ? term.value : undefined;
}

export const isZero = (term: Term): boolean => knownValue(term) === 0n;
export const isOne = (term: Term): boolean => knownValue(term) === 1n;

/** What `{0{a}}` gives. It disappears in a concatenation. */
export const nothing = constant(0, 0n);

export function slice(term: Term, offset: number, width: number): Term {
  if (offset === 0 && width === term.width) return term;
  if (width === 0) return nothing;
  if (term.op === 'constant') return constant(width, term.value >> BigInt(offset), term.unknown >> BigInt(offset));
  if (term.op === 'slice') return slice(term.operands[0], term.detail + offset, width);
  if (term.op === 'repeat' && term.operands[0].width === 1) return repeat(term.operands[0], width);
  if (term.op !== 'concat') return operation('slice', width, [term], offset);
  const parts: Term[] = [];
  let start = 0;
  for (const part of term.operands) {
    const from = Math.max(offset, start);
    const to = Math.min(offset + width, start + part.width);
    if (from < to) parts.push(slice(part, from - start, to - from));
    start += part.width;
    if (start >= offset + width) break;
  }
  return concat(parts);
}

/** Bits outside the term are X. */
export function paddedSlice(term: Term, offset: number, width: number): Term {
  const from = Math.max(offset, 0);
  const to = Math.min(offset + width, term.width);
  if (from >= to) return allX(width);
  if (to - from === width) return slice(term, offset, width);
  return concat([allX(from - offset), slice(term, from, to - from), allX(offset + width - to)]);
}

/** Least significant first. */
export function concat(parts: readonly Term[]): Term {
  if (parts.length === 1) return parts[0];
  const joined: Term[] = [];
  let constants: ConstantTerm[] = [];
  let width = 0;
  const flush = (): void => {
    if (constants.length === 0) return;
    joined.push(foldConcat(constants));
    constants = [];
  };
  const append = (part: Term): void => {
    width += part.width;
    if (part.op === 'constant') {
      if (part.width > 0) constants.push(part);
      return;
    }
    flush();
    const last = joined.at(-1);
    const continues =
      last?.op === 'slice' &&
      part.op === 'slice' &&
      last.operands[0] === part.operands[0] &&
      last.detail + last.width === part.detail;
    if (continues) joined[joined.length - 1] = slice(last.operands[0], last.detail, last.width + part.width);
    else joined.push(part);
  };
  for (const part of parts) {
    if (part.op === 'concat') part.operands.forEach(append);
    else append(part);
  }
  flush();
  return joined.length > 1 ? operation('concat', width, joined) : (joined[0] ?? nothing);
}

export function repeat(term: Term, count: number): Term {
  if (count === 1) return term;
  if (count === 0 || term.width === 0) return nothing;
  return term.op === 'constant' ? foldRepeat(term, count) : operation('repeat', term.width * count, [term]);
}

/** Truncates, or extends with zeros or the sign. */
export function resize(term: Term, width: number, signed = false): Term {
  if (width <= term.width) return slice(term, 0, width);
  if (signed && term.width > 0) return concat([term, repeat(slice(term, term.width - 1, 1), width - term.width)]);
  if (term.op === 'constant') return constant(width, term.value, term.unknown);
  return concat([term, constant(width - term.width, 0n)]);
}

/** Equal runs of bits, least significant first. */
export function split(term: Term, width: number): Term[] {
  const count = term.width / width;
  if (count === 1) return [term];
  if (count <= 8) return Array.from({ length: count }, (_, at) => slice(term, at * width, width));
  // Halving keeps a long constant or concatenation from being walked once per run.
  const lower = (count >> 1) * width;
  return split(slice(term, 0, lower), width).concat(split(slice(term, lower, term.width - lower), width));
}
