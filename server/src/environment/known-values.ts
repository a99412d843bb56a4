// Constant propagation at word level, which is how resets and tied ports are followed without lowering anything.
import { remember } from '../base/collections.ts';
import {
  type Driver,
  type Instance,
  type Module,
  type Node,
  type NodeId,
  operandsOf,
  type Signal,
  type SignalId,
} from '../circuit/netlist.ts';
import { isNamedReset } from './names.ts';

/** The bits of a word that are certain: those set in `mask`, with their values in `value`. */
export interface Known {
  readonly mask: bigint;
  readonly value: bigint;
}

export const NOTHING_KNOWN: Known = { mask: 0n, value: 0n };

/** What is known of the registers that pass a reset on, in a module and in its instances. */
export interface Relays {
  readonly own: ReadonlyMap<SignalId, Known>;
  readonly children: readonly (Relays | undefined)[];
  /** Equal for equal knowledge. */
  readonly key: string;
}

/** Giving up only loses knowledge, so deep logic needs no explicit stack. */
const MOST_DEPTH = 400;
/** Enough for the inverters and gates that a reset passes through. */
const MOST_INPUTS_OF_GATE_MODULE = 2;
const MOST_INPUTS_OF_CELL = 4;

const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

export function knownWord(value: bigint, width: number): Known {
  return { mask: ones(width), value };
}

/** What is certain whichever of the two applies. */
export function common(a: Known, b: Known): Known {
  const mask = a.mask & b.mask & ~(a.value ^ b.value);
  return { mask, value: a.value & mask };
}

/** A signal, from what `read` knows of each of its drivers. Nothing is known of a bit that has several. */
export function knownDriver({ drivers }: Signal, read: (driver: Driver) => Known): Known {
  let [driven, shared, mask, value] = [0n, 0n, 0n, 0n];
  for (const driver of drivers) {
    const offset = BigInt(driver.offset);
    const bits = ones(driver.width) << offset;
    const known = read(driver);
    shared |= driven & bits;
    driven |= bits;
    mask |= known.mask << offset;
    value |= known.value << offset;
  }
  return { mask: mask & ~shared, value: value & ~shared };
}

/** Following every instance would tie a whole fabric together, so only those are entered that a reset passes through. */
function passesReset({ module, inputs }: Instance, output: SignalId): boolean {
  const count = inputs.filter((node) => node !== undefined).length;
  if (count <= MOST_INPUTS_OF_GATE_MODULE) return true;
  const isCell =
    count <= MOST_INPUTS_OF_CELL && module.ports.filter(({ direction }) => direction !== 'input').length === 1;
  return isCell || isNamedReset(module.signals[output].name);
}

function ofOnesAndZeros(high: bigint, low: bigint): Known {
  return { mask: high | low, value: high };
}

function sliceOf({ mask, value }: Known, offset: number, width: number): Known {
  return { mask: (mask >> BigInt(offset)) & ones(width), value: (value >> BigInt(offset)) & ones(width) };
}

const zerosOf = (known: Known): bigint => known.mask & ~known.value;

function flag(isOne: boolean, isZero: boolean): Known {
  return ofOnesAndZeros(isOne ? 1n : 0n, isZero ? 1n : 0n);
}

/** Constant propagation through one module, from what is known of its inputs. */
export class KnownValues {
  private readonly nodes: Map<NodeId, Known> = new Map();
  private readonly ports: Map<SignalId, Known> = new Map();
  private depth = 0;

  /** `inputs` is parallel to `module.ports`. */
  constructor(
    readonly module: Module,
    readonly inputs: readonly Known[],
    /** In the first cycle, registers show their `initial` values. */
    private readonly time: 'any cycle' | 'first cycle' | Relays = 'any cycle',
  ) {
    for (const [index, port] of module.ports.entries()) {
      if (port.direction === 'input') this.ports.set(port.signal, inputs[index]);
    }
  }

  /** Equal for equal inputs. */
  static keyOf(inputs: readonly Known[]): string {
    return inputs.map((known) => (known.mask === 0n ? '' : `${known.mask}=${known.value}`)).join();
  }

  of(node: NodeId): Known {
    if (this.depth > MOST_DEPTH) return NOTHING_KNOWN;
    return remember(this.nodes, node, () => {
      this.nodes.set(node, NOTHING_KNOWN);
      this.depth++;
      const known = this.evaluate(this.module.nodes[node]);
      this.depth--;
      return known;
    });
  }

  inputsOf(instance: Instance): Known[] {
    return instance.inputs.map((node) => (node === undefined ? NOTHING_KNOWN : this.of(node)));
  }

  private ofSignal(id: SignalId): Known {
    const { drivers, width, netType, initial } = this.module.signals[id];
    const isShared = this.module.switches.length > 0 || this.module.aliases.length > 0;
    if (drivers.length === 0) {
      if (netType === 'supply0' || netType === 'supply1')
        return knownWord(netType === 'supply1' ? ones(width) : 0n, width);
      return this.ports.get(id) ?? NOTHING_KNOWN;
    }
    if (this.time === 'first cycle' && initial && drivers.every((each) => each.kind === 'register' && !each.reset)) {
      return { mask: ones(width) & ~initial.unknown, value: initial.value & ~initial.unknown };
    }
    if (this.ports.has(id) || (isShared && this.isJoined(id))) return NOTHING_KNOWN;
    const stored = typeof this.time === 'string' ? undefined : this.time.own.get(id);
    return knownDriver(this.module.signals[id], (driver) => {
      if (driver.kind !== 'register')
        return driver.kind === 'assign' && !driver.strength ? this.of(driver.value) : NOTHING_KNOWN;
      const held = stored ? sliceOf(stored, driver.offset, driver.width) : NOTHING_KNOWN;
      const active = driver.reset && this.of(driver.reset.active);
      if (!driver.reset || (active?.mask === 1n && active.value === 0n)) return held;
      if (active?.value === 1n) return this.of(driver.reset.value);
      return stored ? common(held, this.of(driver.reset.value)) : NOTHING_KNOWN;
    });
  }

  private isJoined(id: SignalId): boolean {
    const { aliases, switches } = this.module;
    return (
      aliases.some(
        (alias) => alias.outer.signal === id || (alias.instance === undefined && alias.inner.signal === id),
      ) || switches.some((each) => each.left.signal === id || each.right.signal === id)
    );
  }

  private ofChild(path: readonly number[], signal: SignalId): Known {
    const instance = this.module.instances[path[0]];
    if (path.length > 1 || !passesReset(instance, signal)) return NOTHING_KNOWN;
    const relays = typeof this.time === 'string' ? undefined : this.time.children[path[0]];
    const child = new KnownValues(instance.module, this.inputsOf(instance), relays);
    child.depth = this.depth;
    return child.ofSignal(signal);
  }

  private evaluate(node: Node): Known {
    const all = ones(node.width);
    switch (node.op) {
      case 'constant':
        return { mask: all & ~node.unknown, value: node.value & ~node.unknown };
      case 'signal':
        return this.ofSignal(node.signal);
      case 'initstate':
        return flag(this.time === 'first cycle', false);
      case 'child':
        return this.ofChild(node.path, node.signal);
      case 'slice':
        return sliceOf(this.of(node.operand), node.offset, node.width);
      case 'add':
      case 'subtract':
      case 'less':
      case 'shiftLeft':
      case 'shiftRight':
        return this.calculated(node);
      case 'concat':
        return this.joined(node.parts);
      case 'repeat':
        return this.joined(new Array(node.width / this.module.nodes[node.operand].width).fill(node.operand));
      case 'not':
        return ofOnesAndZeros(zerosOf(this.of(node.operand)), this.of(node.operand).value);
      case 'and':
      case 'or':
      case 'xor':
      case 'equal':
      case 'identical':
        return this.combined(node.op, node.left, node.right);
      case 'reduceOr':
      case 'reduceAnd': {
        const operand = this.of(node.operand);
        const whole = ones(this.module.nodes[node.operand].width);
        if (node.op === 'reduceOr') return flag(operand.value !== 0n, zerosOf(operand) === whole);
        return flag(operand.value === whole, zerosOf(operand) !== 0n);
      }
      case 'mux': {
        const condition = this.of(node.condition);
        if (condition.mask === 0n) return common(this.of(node.whenTrue), this.of(node.whenFalse));
        return this.of(condition.value === 1n ? node.whenTrue : node.whenFalse);
      }
      default:
        return NOTHING_KNOWN;
    }
  }

  /** Enough for the counters and shift registers that stretch a reset. */
  private calculated(node: Node): Known {
    const [left, right] = operandsOf(node);
    const second = this.of(right);
    if (second.mask !== ones(this.module.nodes[right].width)) return NOTHING_KNOWN;
    const first = this.of(left);
    const all = ones(node.width);
    const amount = second.value < node.width ? second.value : BigInt(node.width);
    if (node.op === 'shiftLeft')
      return ofOnesAndZeros((first.value << amount) & all, ~(~zerosOf(first) << amount) & all);
    if (node.op === 'shiftRight')
      return ofOnesAndZeros(first.value >> amount, ~((~zerosOf(first) & all) >> amount) & all);
    const { width } = this.module.nodes[left];
    if (first.mask !== ones(width)) return NOTHING_KNOWN;
    if (node.op !== 'less')
      return knownWord((first.value + (node.op === 'add' ? 1n : -1n) * second.value) & all, width);
    const [a, b] = [first, second].map(({ value }) => (node.signed ? BigInt.asIntN(width, value) : value));
    return flag(a < b, a >= b);
  }

  private joined(parts: readonly NodeId[]): Known {
    let mask = 0n;
    let value = 0n;
    let offset = 0n;
    for (const part of parts) {
      const known = this.of(part);
      mask |= known.mask << offset;
      value |= known.value << offset;
      offset += BigInt(this.module.nodes[part].width);
    }
    return { mask, value };
  }

  private combined(op: 'and' | 'or' | 'xor' | 'equal' | 'identical', leftNode: NodeId, rightNode: NodeId): Known {
    const left = this.of(leftNode);
    const right = this.of(rightNode);
    if (op === 'and') return ofOnesAndZeros(left.value & right.value, zerosOf(left) | zerosOf(right));
    if (op === 'or') return ofOnesAndZeros(left.value | right.value, zerosOf(left) & zerosOf(right));
    const mask = left.mask & right.mask;
    const difference = { mask, value: (left.value ^ right.value) & mask };
    if (op === 'xor') return difference;
    return flag(zerosOf(difference) === ones(this.module.nodes[leftNode].width), difference.value !== 0n);
  }
}
