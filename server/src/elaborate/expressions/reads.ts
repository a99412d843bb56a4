import type { Span } from '../../base/source.ts';
import { checkLimit, unsupported } from '../problems.ts';
import type { Context } from '../scope.ts';
import { allX, bitLength, constant, high, mask } from '../values/constants.ts';
import { arithmetic, both, equal, less, mux, select } from '../values/operations.ts';
import { concat, isOne, isZero, leaf, nothing, paddedSlice, resize, slice, type Term } from '../values/terms.ts';
import { lengthOf } from '../values/types.ts';
import type { Cell, Variable } from '../values/variables.ts';
import { selfValue } from './operand.ts';
import { positionOf, type Reference, type Step } from './references.ts';

/** A select within a word, with its index evaluated: `width` bits from bit `position * stride - padding`. */
export interface Selection {
  readonly position: Term;
  readonly stride: number;
  /** Lets a part-select start below bit 0 and still reach some bits. */
  readonly padding: number;
  readonly width: number;
}

export function selectionOf(step: Step): Selection {
  if (step.kind === 'field') return { position: constant(48, step.offset), stride: 1, padding: 0, width: step.width };
  const stride = step.array.element.width;
  const padding = Math.max(0, step.count - 1);
  return {
    position: positionOf(step, 'rightmost', padding),
    stride,
    padding: padding * stride,
    width: step.count * stride,
  };
}

/** Undefined if the position is not constant. An X position lies outside every word. */
export function constantOffset({ position, stride, padding }: Selection): number | undefined {
  if (position.op !== 'constant') return undefined;
  return position.unknown === 0n ? Number(position.value) * stride - padding : Infinity;
}

/** An address that is X or past the end, if it is constant, gives no cell. */
export function cellAt(variable: Variable, address: Term): Cell | undefined {
  const exists = address.op === 'constant' && address.unknown === 0n && address.value < variable.depth;
  return exists ? variable.cell(Number(address.value)) : undefined;
}

function addressOf(variable: Variable, positions: readonly Term[]): Term {
  if (positions.length === 1) return positions[0];
  const width = bitLength(variable.depth);
  let address: Term = constant(width, 0n);
  let isInside: Term = high;
  for (const [at, position] of positions.entries()) {
    const length = lengthOf(variable.dimensions[at]);
    if (length <= mask(position.width))
      isInside = both(isInside, less(position, constant(position.width, length), false));
    address = arithmetic('add', arithmetic('multiply', address, constant(width, length)), resize(position, width));
  }
  return mux(isInside, address, constant(width, variable.depth));
}

export interface Words {
  /** Least significant first; there are several when the reference is to an array as a whole, or to a run of it. */
  readonly addresses: readonly Term[];
  readonly selections: readonly Selection[];
}

const firstWord = [constant(1, 0n)];

/** Evaluates the indices of a reference: those that choose words of the variable, and then those within a word. */
export function wordsOf(variable: Variable, steps: readonly Step[], span: Span): Words {
  if (!variable.isArray) return { addresses: firstWord, selections: steps.map(selectionOf) };
  const [first] = steps;
  if (variable.dimensions.length === 1 && first?.kind === 'elements' && first.count === 1) {
    return { addresses: [positionOf(first, 'lowest', 0)], selections: steps.slice(1).map(selectionOf) };
  }
  let rows: Term[][] = [[]];
  for (const [at, dimension] of variable.dimensions.entries()) {
    const given: Step | undefined = steps[at];
    const whole = {
      array: dimension,
      index: undefined,
      shift: Math.min(dimension.left, dimension.right),
      count: lengthOf(dimension),
    };
    const step = given?.kind === 'elements' ? given : { kind: 'elements' as const, ...whole };
    if (step.count > 1 && steps.length > at + 1) throw unsupported(span, 'a select after a slice of an array');
    checkLimit('separateWords', rows.length * step.count, span);
    const positions = Array.from({ length: step.count }, (_, element) =>
      positionOf({ ...step, shift: step.shift + element, count: 1 }, 'lowest', 0),
    );
    if (dimension.left < dimension.right) positions.reverse();
    rows = rows.flatMap((row) => positions.map((position) => [...row, position]));
  }
  return {
    addresses: rows.map((row) => addressOf(variable, row)),
    selections: steps.slice(variable.dimensions.length).map(selectionOf),
  };
}

type BitReader = (offset: number, width: number) => Term;

/** Reads only the bits that the constant selects leave, so that a loop over a wide vector stays linear. */
function readSelected(read: BitReader, wordWidth: number, selections: readonly Selection[]): Term {
  let [offset, width, used] = [0, wordWidth, 0];
  for (; used < selections.length; used++) {
    const inner = constantOffset(selections[used]);
    if (inner === undefined || inner < 0 || inner + selections[used].width > width) break;
    offset += inner;
    width = selections[used].width;
  }
  let value = read(offset, width);
  for (const selection of selections.slice(used)) {
    const inner = constantOffset(selection);
    if (inner !== undefined) value = paddedSlice(value, inner, selection.width);
    else
      value = select(concat([allX(selection.padding), value]), selection.position, selection.stride, selection.width);
  }
  return value;
}

export function sameAddress(left: Term, right: Term): Term {
  const width = Math.max(left.width, right.width);
  return equal(resize(left, width), resize(right, width));
}

/** A word as it is before the process runs, and then with the blocking writes that the process has made to it. */
function storedWord({ run }: Context, variable: Variable, address: Term): Term {
  const { width } = variable.wordType;
  let word: Term = { op: 'word', width, variable, operands: [address] };
  for (const each of run?.hasBlockingArrayWrites ? run.arrayWrites : []) {
    if (each.variable !== variable || !each.isBlocking) continue;
    const { enable, offset, data } = each.write;
    const hit = both(enable === run?.path ? high : enable, sameAddress(each.write.address, address));
    if (isZero(hit)) continue;
    const end = offset + data.width;
    const middle = isOne(hit) ? data : mux(hit, data, slice(word, offset, data.width));
    word = concat([slice(word, 0, offset), middle, slice(word, end, width - end)]);
  }
  return word;
}

function wordReader(context: Context, variable: Variable, address: Term, span: Span): BitReader {
  const { run } = context;
  const wordWidth = variable.wordType.width;
  const readCell = (cell: Cell, offset: number, width: number): Term => {
    const held =
      variable.isArray && !variable.isAutomatic ? storedWord(context, variable, constant(48, cell.address)) : cell.term;
    return run ? run.read(cell, offset, width, held) : slice(held, offset, width);
  };
  if (address.op === 'constant') {
    const cell = cellAt(variable, address);
    return (offset, width) => (cell ? readCell(cell, offset, width) : allX(width));
  }
  variable.isIndexed = true;
  if (!variable.isAutomatic && !run?.hasWritten(variable)) {
    return (offset, width) => slice(storedWord(context, variable, address), offset, width);
  }
  checkLimit('separateWords', variable.depth, span);
  return (offset, width) => {
    const words = concat(variable.allCells().map((cell) => readCell(cell, offset, Math.min(width, wordWidth))));
    return select(words, address, width, width);
  };
}

function readBelow({ scope }: Context, variable: Variable, path: readonly number[], address: Term, span: Span): Term {
  const { width } = variable.wordType;
  const { memory, depth } = variable;
  const { probes, instances } = scope.builder;
  const wordAt = (at: number): Term => {
    const signal =
      memory === undefined
        ? variable.cells.get(at)?.signal
        : probes.signalFor(instances[path[0]].child().module, path, memory, at);
    return signal === undefined ? allX(width) : leaf({ op: 'child', width, path, signal });
  };
  if (address.op === 'constant')
    return address.unknown === 0n && address.value < depth ? wordAt(Number(address.value)) : allX(width);
  checkLimit('separateWords', depth, span);
  return select(concat(Array.from({ length: depth }, (_, at) => wordAt(at))), address, width, width);
}

export function readWords(context: Context, variable: Variable, { addresses, selections }: Words, span: Span): Term {
  const { width } = variable.wordType;
  return concat(
    addresses.map((address) => readSelected(wordReader(context, variable, address, span), width, selections)),
  );
}

export function readReference(context: Context, { root, steps, type, span }: Reference): Term {
  if (type.width === 0) return nothing;
  if (
    !context.run &&
    steps.length === 0 &&
    !('at' in root) &&
    root.path.length === 0 &&
    !root.variable.isArray &&
    !root.variable.isAutomatic
  ) {
    return root.variable.cell().term;
  }
  const within = (value: Term, selections: readonly Selection[]): Term =>
    readSelected((offset, width) => slice(value, offset, width), value.width, selections);
  if ('at' in root) return within(selfValue(root), steps.map(selectionOf));
  const { variable, path } = root;
  const words = wordsOf(variable, steps, span);
  if (path.length === 0) return readWords(context, variable, words, span);
  return concat(
    words.addresses.map((address) => within(readBelow(context, variable, path, address, span), words.selections)),
  );
}
