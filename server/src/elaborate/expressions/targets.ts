import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { typeOfExpression } from '../data-types.ts';
import { invalid, Problem, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { constant, high } from '../values/constants.ts';
import { both, equalsNumber, shift } from '../values/operations.ts';
import { concat, isZero, resize, slice, split, type Term } from '../values/terms.ts';
import { type Type, vector } from '../values/types.ts';
import type { Cell, Variable } from '../values/variables.ts';
import { analyse } from './analyse.ts';
import { assigned, selfValue } from './operand.ts';
import { cellAt, constantOffset, type Selection, type Words, wordsOf } from './reads.ts';
import { referenceOf } from './references.ts';
import { reorder } from './streams.ts';

/** One variable on the left of an assignment, with its indices evaluated. */
export interface TargetPart extends Words {
  readonly variable: Variable;
  readonly width: number;
  readonly span: Span;
}

export interface Target {
  readonly type: Type;
  /** Least significant first. */
  readonly parts: readonly TargetPart[];
}

export function wholeVariable(variable: Variable, span: Span): Target {
  const { type } = variable;
  return { type, parts: [{ variable, width: type.width, span, ...wordsOf(variable, [], span) }] };
}

export function targetOf(context: Context, expression: ast.Expression): Target {
  const { span } = expression;
  if (expression.kind === 'concatenation' || expression.kind === 'stream' || expression.kind === 'pattern') {
    const members = expression.kind === 'pattern' ? expression.entries.map((entry) => entry.value) : expression.parts;
    const parts = members
      .map((member) => targetOf(context, member).parts)
      .reverse()
      .flat();
    const width = parts.reduce((sum, part) => sum + part.width, 0);
    const type =
      expression.kind === 'pattern' && expression.type ? typeOfExpression(context, expression.type) : vector(width);
    if (type.width !== width) throw invalid(span, 'The targets do not add up to the width of the type.');
    return { type, parts };
  }
  const { root, steps, type } = referenceOf(context, expression);
  if ('at' in root) throw invalid(span, 'Only a net or a variable can be assigned to.');
  if (root.path.length > 0 || root.variable.options.isFromAbove) {
    const problem = unsupported(span, 'an assignment to a signal of another module');
    context.scope.builder.addGap(problem);
    throw problem;
  }
  return {
    type,
    parts: [{ variable: root.variable, width: type.width, span, ...wordsOf(root.variable, steps, span) }],
  };
}

/** The value that `left = right` stores in `target`. */
export function valueForTarget(context: Context, left: ast.Expression, target: Target, right: ast.Expression): Term {
  const { width } = target.type;
  const unpacks = left.kind === 'stream' || (left.kind === 'pattern' && right.kind !== 'pattern');
  if (!unpacks) return assigned(context, right, target.type);
  const source = selfValue(analyse(context, right));
  if (source.width < width) throw invalid(right.span, `This has ${source.width} bits, and the targets need ${width}.`);
  const leftmost = slice(source, source.width - width, width);
  return left.kind === 'stream' ? reorder(context, left, leftmost, true) : leftmost;
}

/** Bits of a word that are written if `enable` is 1. */
export interface BitWrite {
  readonly offset: number;
  readonly data: Term;
  readonly enable: Term;
}

function clipped(write: BitWrite, offset: number, width: number): BitWrite[] {
  const start = offset + write.offset;
  const from = Math.max(start, 0);
  const to = Math.min(start + write.data.width, width);
  return from < to ? [{ offset: from, data: slice(write.data, from - start, to - from), enable: write.enable }] : [];
}

/** A part-select of bits at an unknown place writes each bit under its own condition; shifting finds them all at once. */
function shiftedWrites(write: BitWrite, { position, padding }: Selection, width: number): BitWrite[] {
  const moved = (term: Term): Term[] => {
    const placed = resize(concat([constant(write.offset, 0n), term]), width + padding);
    return split(slice(shift('shiftLeft', placed, position), padding, width), 1);
  };
  const hits = moved(constant(write.data.width, -1n));
  return moved(write.data).map((data, offset) => ({ offset, data, enable: both(write.enable, hits[offset]) }));
}

/** Where `data` goes in a word of `width` bits. */
export function bitWrites(selections: readonly Selection[], width: number, data: Term): BitWrite[] {
  let writes: BitWrite[] = [{ offset: 0, data, enable: high }];
  for (let level = selections.length - 1; level >= 0; level--) {
    const selection = selections[level];
    const outer = level === 0 ? width : selections[level - 1].width;
    const offset = constantOffset(selection);
    const { position, stride, padding } = selection;
    if (offset !== undefined) writes = writes.flatMap((write) => clipped(write, offset, outer));
    else if (stride === 1 && padding > 0) writes = writes.flatMap((write) => shiftedWrites(write, selection, outer));
    else {
      const inner = writes;
      writes = Array.from({ length: (outer + padding) / stride }, (_, at) => {
        const hit = equalsNumber(position, at);
        const placed = isZero(hit) ? [] : inner.map((write) => ({ ...write, enable: both(hit, write.enable) }));
        return placed.flatMap((write) => clipped(write, at * stride - padding, outer));
      }).flat();
    }
  }
  return writes;
}

/** Bits at a fixed place. Those that a select puts outside their variable have no cell. */
export interface Segment {
  readonly cell: Cell | undefined;
  readonly offset: number;
  readonly width: number;
  readonly span: Span;
}

/** `width` bits from `offset`, with a segment that has no cell wherever they reach outside. */
export function cutSegments(segments: readonly Segment[], offset: number, width: number, span: Span): Segment[] {
  const result: Segment[] = [];
  const pad = (size: number): void => {
    if (size > 0) result.push({ cell: undefined, offset: 0, width: size, span });
  };
  let taken = Math.min(width, Math.max(0, -offset));
  pad(taken);
  let start = 0;
  for (const segment of segments) {
    const from = Math.max(offset, start);
    const to = Math.min(offset + width, start + segment.width);
    if (from < to) {
      result.push({ ...segment, offset: segment.offset + from - start, width: to - from });
      taken += to - from;
    }
    start += segment.width;
  }
  pad(width - taken);
  return result;
}

/** The bits of a target whose indices are all constant, least significant first. */
export function segmentsOf(target: Target): Segment[] {
  const [only] = target.parts;
  if (target.parts.length === 1 && !only.variable.isArray && only.selections.length === 0) {
    return [{ cell: only.variable.cell(), offset: 0, width: only.width, span: only.span }];
  }
  return target.parts.flatMap(({ variable, addresses, selections, span }) =>
    addresses.flatMap((address) => {
      let segments: Segment[] = [{ cell: cellAt(variable, address), offset: 0, width: variable.wordType.width, span }];
      const offsets = selections.map(constantOffset).filter((offset) => offset !== undefined);
      if (address.op !== 'constant' || offsets.length < selections.length) {
        throw new Problem('not-constant', span, 'Outside a process, the indices of a target have to be constant.');
      }
      for (const [at, offset] of offsets.entries())
        segments = cutSegments(segments, offset, selections[at].width, span);
      return segments;
    }),
  );
}
