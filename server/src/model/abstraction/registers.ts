import { remember } from '../../base/collections.ts';
import { type Literal, nodeOf } from '../../circuit/aig.ts';
import type { Signal } from '../../circuit/netlist.ts';
import { qualify } from '../../lower/lowering.ts';
import type { ClosedModel } from '../closed-model.ts';
import { nameOfWord } from '../leaves.ts';
import type { NetworkRegister } from '../network.ts';
import type { AfterReset } from './after-reset.ts';
import type { CutModel } from './cut-model.ts';

const WIDEST_OBSERVER = 32;
const LARGEST_OBSERVER_CONE = 2000;
const LEAST_OBSERVER_ALLOWANCE = 20_000;

type Register = NetworkRegister & { readonly bits: (Literal | undefined)[] };

function indicesOf({ layout, width }: Pick<Signal, 'width'> & Partial<Signal>): number[] {
  const isPlain = layout?.kind === 'array' && layout.element.kind === 'bit';
  const step = isPlain && layout.left < layout.right ? -1 : 1;
  return Array.from({ length: width }, (_, bit) => (isPlain ? layout.right : 0) + step * bit);
}

/** The copied latches, put together under the names that the source gives them. */
export function registersOf(model: ClosedModel, copy: AfterReset): NetworkRegister[] {
  const registers = new Map<string, Register>();
  const place = (
    name: string,
    shape: Pick<Signal, 'width' | 'span'> & Partial<Signal>,
    bit: number,
    literal: Literal,
  ): void => {
    const owner = shape.synthetic ? 'environment' : 'design';
    const blank = (): Register => ({
      name,
      owner,
      span: shape.span,
      bits: new Array(shape.width).fill(undefined),
      indices: indicesOf(shape),
    });
    const { bits } = remember(registers, name, blank);
    // A bit with several drivers has a latch for each.
    if (bits[bit] === undefined) bits[bit] = literal;
    else place(`${name}$${literal}`, { span: shape.span, width: 1, synthetic: true }, 0, literal);
  };
  for (const [node, literal] of copy.latches) {
    const origin = model.lowering.origin(node);
    if (origin?.kind === 'register' || origin?.kind === 'latch') {
      const signal = origin.scope.module.signals[origin.signal];
      place(qualify(origin.scope, signal.name), signal, origin.bit, literal);
    } else if (origin?.kind === 'memory') {
      const { width, span } = origin.scope.module.memories[origin.memory];
      place(nameOfWord(origin), { width, span }, origin.bit, literal);
    } else {
      const shape = { width: 1, span: model.design.top.span, synthetic: true };
      place(model.nameOf(node) ?? `$state${nodeOf(literal)}`, shape, 0, literal);
    }
  }
  return [...registers.values()];
}

/** Whether the bits follow the control logic that is copied already, with little more logic and no packet data. */
function isObserver(cut: CutModel, copy: AfterReset, bits: readonly Literal[]): boolean {
  const { aig, lowering, inReset } = cut.closed;
  const seen = new Set(bits.map(nodeOf));
  let followsControl = false;
  for (const node of seen) {
    if (node === 0 || node === nodeOf(inReset)) continue;
    if (copy.has(node)) {
      followsControl = true;
      continue;
    }
    const kind = lowering.origin(node)?.kind;
    const isData =
      cut.heads.has(node) || cut.closed.isDataChoice(node) || kind === 'abstract-read' || kind === 'memory';
    if (isData || kind === 'unsupported' || seen.size > LARGEST_OBSERVER_CONE) return false;
    if (aig.isAnd(node)) seen.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    else if (aig.isLatch(node)) seen.add(nodeOf(aig.next(node)));
  }
  return followsControl;
}

/** Copies the registers that only watch the queues, such as a count of packets in flight, for their invariants. */
export function copyObservers(cut: CutModel, copy: AfterReset): void {
  const { aig, lowering } = cut.closed;
  const largestGraph = aig.size + Math.max(aig.size, LEAST_OBSERVER_ALLOWANCE);
  for (const scope of lowering.scopes) {
    if (cut.isInsideQueue(scope)) continue;
    for (const [id, { width, drivers, synthetic }] of scope.module.signals.entries()) {
      if (synthetic || width > WIDEST_OBSERVER || drivers[0]?.kind !== 'register') continue;
      if (aig.size > largestGraph) return;
      // The lowest bit of a register of packet data gives it away before the others are built.
      const isAccepted = (bits: readonly Literal[]): boolean => {
        lowering.complete();
        return isObserver(cut, copy, bits);
      };
      if (!isAccepted([lowering.signalBit(scope, id, 0)])) continue;
      const bits = lowering.signalBits(scope, id);
      if (isAccepted(bits)) for (const bit of bits) copy.copy(bit);
    }
  }
}
