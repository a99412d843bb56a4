import type { Span } from '../../base/source.ts';
import type { Range } from '../data-types.ts';
import { checkLimit } from '../problems.ts';
import type { Binding } from '../scope.ts';
import { lengthOf } from '../values/types.ts';

/** The indices of each element of an array of instances, from left to right. With no ranges there is one element. */
export function indicesOf(ranges: readonly Range[], span: Span): number[][] {
  let indices: number[][] = [[]];
  for (const range of ranges) {
    checkLimit('generateBlocks', indices.length * lengthOf(range), span);
    const row = Array.from({ length: lengthOf(range) }, (_, at) => range.left + (range.left > range.right ? -at : at));
    indices = indices.flatMap((outer) => row.map((index) => [...outer, index]));
  }
  return indices;
}

export function arrayBinding(indices: readonly (readonly number[])[], leaves: readonly Binding[]): Binding {
  if (indices[0].length === 0) return leaves[0];
  const elements = new Map<number, Binding>();
  const rowLength = indices.findLastIndex((index) => index[0] === indices[0][0]) + 1;
  for (let start = 0; start < indices.length; start += rowLength) {
    const inner = indices.slice(start, start + rowLength).map((index) => index.slice(1));
    elements.set(indices[start][0], arrayBinding(inner, leaves.slice(start, start + rowLength)));
  }
  return { kind: 'array', elements };
}

/** The place of an instance in its array, counted from the left. */
export interface Element {
  readonly position: number;
  readonly count: number;
}
