// Adds word-level logic to a copy of a module: agents, checkers and guessed annotations are all made this way.
import type { Span } from '../base/source.ts';
import type { Annotated, Clock, Design, Driver, Module, Node, NodeId, Signal, SignalId } from '../circuit/netlist.ts';

export type Wire = NodeId;

/** A signal that can be read before it is driven. */
export interface Pending {
  readonly value: Wire;
  drive(value: Wire): void;
}

/** Operands of different widths are extended with zeros. */
export class Logic {
  readonly low: Wire;
  readonly high: Wire;
  private readonly nodes: Node[];
  private readonly signals: Signal[];

  constructor(readonly module: Module) {
    this.nodes = [...module.nodes];
    this.signals = [...module.signals];
    this.low = this.constant(0);
    this.high = this.constant(1);
  }

  finish(changes: Partial<Module>): Module {
    return { ...this.module, nodes: this.nodes, signals: this.signals, ...changes };
  }

  node(wire: Wire): Node {
    return this.nodes[wire];
  }

  width(wire: Wire): number {
    return this.nodes[wire].width;
  }

  named(node: Wire, { span, text }: Pick<Annotated, 'span' | 'text'>): Annotated {
    return { node, width: this.width(node), span, text };
  }

  constant(value: bigint | number, width: number = BigInt(value).toString(2).length): Wire {
    return this.push({ op: 'constant', width, value: BigInt.asUintN(width, BigInt(value)), unknown: 0n });
  }

  signal(signal: SignalId): Wire {
    return this.push({ op: 'signal', signal, width: this.signals[signal].width });
  }

  /** Any value: in each cycle anew, or once for ever. */
  choice(width: number, op: 'anyseq' | 'anyconst' = 'anyseq'): Wire {
    return this.push({ op, width, span: this.module.span });
  }

  wire(name: string, width: number, span: Span): Pending {
    return this.declare({ name, width, span }, (value) => ({ kind: 'assign', offset: 0, width, span, value }));
  }

  register(name: string, width: number, span: Span, clock: Clock | undefined, initial = 0): Pending {
    const shape = { name, width, span, initial: { width, value: BigInt(initial), unknown: 0n } };
    return this.declare(shape, (next) => ({ kind: 'register', offset: 0, width, span, clock, next }));
  }

  slice(operand: Wire, offset: number, width = 1): Wire {
    const whole = this.resize(operand, Math.max(this.width(operand), offset + width));
    return width === this.width(whole) ? whole : this.push({ op: 'slice', operand: whole, offset, width });
  }

  /** The first part is the least significant. */
  concat(parts: readonly Wire[]): Wire {
    const width = parts.reduce((sum, part) => sum + this.width(part), 0);
    return parts.length === 1 ? parts[0] : this.push({ op: 'concat', parts, width });
  }

  resize(operand: Wire, width: number): Wire {
    const missing = width - this.width(operand);
    if (missing === 0) return operand;
    return missing > 0 ? this.concat([operand, this.constant(0, missing)]) : this.slice(operand, 0, width);
  }

  not(operand: Wire): Wire {
    if (operand === this.low || operand === this.high) return operand === this.low ? this.high : this.low;
    return this.push({ op: 'not', operand, width: this.width(operand) });
  }

  and(...operands: readonly Wire[]): Wire {
    return operands.length === 0 ? this.high : operands.reduce((left, right) => this.binary('and', left, right));
  }

  or(...operands: readonly Wire[]): Wire {
    return operands.length === 0 ? this.low : operands.reduce((left, right) => this.binary('or', left, right));
  }

  /** Bit by bit, `left` where `right` is 0. */
  without(left: Wire, right: Wire): Wire {
    return this.and(left, this.not(this.resize(right, this.width(left))));
  }

  implies(condition: Wire, consequence: Wire): Wire {
    return this.or(this.not(condition), consequence);
  }

  mux(condition: Wire, whenTrue: Wire, whenFalse: Wire): Wire {
    const [first, second, width] = this.alike(whenTrue, whenFalse);
    return this.push({ op: 'mux', condition, whenTrue: first, whenFalse: second, width });
  }

  nonZero(operand: Wire): Wire {
    return this.width(operand) === 1 ? operand : this.push({ op: 'reduceOr', operand, width: 1 });
  }

  isZero(operand: Wire): Wire {
    return this.not(this.nonZero(operand));
  }

  equal(a: Wire, b: Wire): Wire {
    const [left, right] = this.alike(a, b);
    return this.push({ op: 'equal', left, right, width: 1 });
  }

  /** Whether it has one of the values. */
  is(operand: Wire, ...values: readonly number[]): Wire {
    return this.or(...values.map((value) => this.equal(operand, this.constant(value))));
  }

  less(a: Wire, b: Wire): Wire {
    const [left, right] = this.alike(a, b);
    return this.push({ op: 'less', left, right, signed: false, width: 1 });
  }

  atMost(a: Wire, b: Wire): Wire {
    return this.not(this.less(b, a));
  }

  /** Wraps at the width of the wider operand. */
  add(left: Wire, right: Wire): Wire {
    return this.binary('add', left, right);
  }

  subtract(left: Wire, right: Wire): Wire {
    return this.binary('subtract', left, right);
  }

  shiftLeft(value: Wire, amount: Wire, width: number): Wire {
    return this.push({ op: 'shiftLeft', operand: this.resize(value, width), amount, width });
  }

  /** Ones in the lowest `count` bits. */
  lowMask(count: Wire, width: number): Wire {
    return this.not(this.shiftLeft(this.constant(-1, width), count, width));
  }

  private binary(op: 'and' | 'or' | 'add' | 'subtract', a: Wire, b: Wire): Wire {
    const [left, right, width] = this.alike(a, b);
    return this.push({ op, left, right, width });
  }

  private alike(a: Wire, b: Wire): [Wire, Wire, number] {
    const width = Math.max(this.width(a), this.width(b));
    return [this.resize(a, width), this.resize(b, width), width];
  }

  private declare(shape: Pick<Signal, 'name' | 'width' | 'span' | 'initial'>, by: (value: Wire) => Driver): Pending {
    const { width } = shape;
    const drivers: Driver[] = [];
    const bit = { kind: 'bit' } as const;
    const layout = width === 1 ? bit : ({ kind: 'array', left: width - 1, right: 0, element: bit } as const);
    const id =
      this.signals.push({ ...shape, signed: false, layout, netType: 'variable', drivers, synthetic: true }) - 1;
    return { value: this.signal(id), drive: (value) => drivers.push(by(this.resize(value, width))) };
  }

  private push(node: Node): Wire {
    return this.nodes.push(node) - 1;
  }
}

/** The design with some modules replaced by extended copies. Modules with none of them below keep their identity. */
export function withModules(design: Design, extended: ReadonlyMap<Module, Module>): Design {
  if (extended.size === 0) return design;
  const current = new Map<Module, Module>();
  const latest = (module: Module): Module => current.get(module) ?? module;
  for (const module of design.modules) {
    const own = extended.get(module) ?? module;
    const isAffected = module.instances.some((instance) => latest(instance.module) !== instance.module);
    const instances = isAffected
      ? module.instances.map((each) => ({ ...each, module: latest(each.module) }))
      : undefined;
    current.set(module, instances ? { ...own, instances } : own);
  }
  return { ...design, top: latest(design.top), modules: design.modules.map(latest) };
}
