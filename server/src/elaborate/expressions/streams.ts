import type * as ast from '../../syntax/ast/index.ts';
import { namedType } from '../data-types.ts';
import { checkLimit, invalid } from '../problems.ts';
import type { Context } from '../scope.ts';
import { concat, slice, type Term } from '../values/terms.ts';
import { vector } from '../values/types.ts';
import { analyse } from './analyse.ts';
import { constantInteger, type Operand, selfValue, simple } from './operand.ts';

/** `{<< n {x}}` cuts blocks from the right and reverses their order. Unpacking undoes that, so its short block is first. */
export function reorder(context: Context, stream: ast.StreamExpression, value: Term, isUnpacking: boolean): Term {
  if (stream.operator === '>>') return value;
  const size = stream.slice ? (namedType(context, stream.slice)?.width ?? constantInteger(context, stream.slice)) : 1;
  if (size < 1) throw invalid(stream.span, `A stream cannot have blocks of ${size} bits.`);
  const blocks: Term[] = [];
  for (let offset = 0; offset < value.width; ) {
    const rest = value.width - offset;
    const width = isUnpacking ? rest % size || size : Math.min(size, rest);
    blocks.push(slice(value, offset, width));
    offset += width;
  }
  return concat(blocks.reverse());
}

export function streamOperand(context: Context, stream: ast.StreamExpression): Operand {
  const parts = stream.parts.map((part) => analyse(context, part));
  const width = parts.reduce((sum, part) => sum + part.type.width, 0);
  checkLimit('width', width, stream.span);
  return simple(vector(width), () => reorder(context, stream, concat(parts.map(selfValue).reverse()), false));
}
