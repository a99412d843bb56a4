import { remember } from '../base/collections.ts';
import { FALSE, not, TRUE } from '../circuit/aig.ts';
import type { Module, Node, NodeId } from '../circuit/netlist.ts';
import * as words from '../circuit/words.ts';
import { digitAt, hasFloatingBit } from './constants.ts';
import { type Context, Rail, railOfBinary } from './context.ts';
import type { Wire } from './gates.ts';
import { descend, type Scope } from './instances.ts';

type NodeOf<Op extends Node['op']> = Node & { readonly op: Op };

const RAILS = 3;
const wrapping = { add: words.add, subtract: words.subtract, multiply: words.multiply };
const passesFloating: ReadonlySet<Node['op']> = new Set([
  'constant',
  'mux',
  'select',
  'shiftLeft',
  'shiftRight',
  'shiftRightSigned',
]);

const nodeStarts = new WeakMap<Module, number[]>();
const partStarts = new WeakMap<Node, number[]>();

function startsOf(widths: readonly number[]): number[] {
  let total = 0;
  return widths.map((width) => {
    total += width;
    return total - width;
  });
}

/** The last index whose start is at most `position`. */
function indexAt(starts: readonly number[], position: number): number {
  let low = 0;
  for (let high = starts.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

interface ScopeWires {
  readonly starts: readonly number[];
  readonly bits: Map<number, Wire>;
  /** For operations whose bits share gates, by node and rail. */
  words?: Map<number, readonly Wire[]>;
}

/** The gates of word-level nodes, one bit at a time. */
export class Operators {
  private readonly scopes: Map<Scope, ScopeWires> = new Map();

  constructor(private readonly context: Context) {}

  wire(scope: Scope, root: NodeId, rootBit: number, rail: Rail): Wire {
    const { nodes } = scope.module;
    let id = root;
    let bit = rootBit;
    for (;;) {
      const node = nodes[id];
      switch (node.op) {
        case 'slice':
          bit += node.offset;
          id = node.operand;
          continue;
        case 'repeat':
          id = node.operand;
          bit %= nodes[id].width;
          continue;
        case 'concat': {
          const starts = remember(partStarts, node, () => startsOf(node.parts.map((part) => nodes[part].width)));
          const part = indexAt(starts, bit);
          bit -= starts[part];
          id = node.parts[part];
          continue;
        }
        case 'signal':
          return this.context.signalWire({ scope, signal: node.signal, bit }, rail);
        case 'child':
          return this.context.signalWire({ scope: descend(scope, node.path), signal: node.signal, bit }, rail);
        case 'constant': {
          const digit = digitAt(node, bit);
          if (digit === '0' || digit === '1') return railOfBinary(digit === '1' ? TRUE : FALSE, rail);
          if (digit === 'z' && rail !== Rail.value) return FALSE;
          return railOfBinary(this.deferred(scope, id, bit, Rail.value), rail);
        }
        default:
          if (passesFloating.has(node.op)) return this.deferred(scope, id, bit, rail);
          return railOfBinary(this.deferred(scope, id, bit, Rail.value), rail);
      }
    }
  }

  wires(scope: Scope, node: NodeId, rail: Rail = Rail.value): Wire[] {
    const wires: Wire[] = [];
    for (let bit = 0; bit < scope.module.nodes[node].width; bit++) wires.push(this.wire(scope, node, bit, rail));
    return wires;
  }

  private wiresOf(scope: Scope): ScopeWires {
    const { module } = scope;
    return remember(this.scopes, scope, () => ({
      starts: remember(nodeStarts, module, () => startsOf(module.nodes.map((node) => node.width))),
      bits: new Map(),
    }));
  }

  private deferred(scope: Scope, id: NodeId, bit: number, rail: Rail): Wire {
    const { starts, bits } = this.wiresOf(scope);
    const key = (starts[id] + bit) * RAILS + rail;
    let wire = bits.get(key);
    if (wire === undefined) {
      wire = this.context.gates.later(() => this.build(scope, id, bit, rail));
      bits.set(key, wire);
    }
    return wire;
  }

  private shared(scope: Scope, id: NodeId, rail: Rail, build: () => readonly Wire[]): readonly Wire[] {
    const wires = this.wiresOf(scope);
    wires.words ??= new Map();
    return remember(wires.words, id * RAILS + rail, build);
  }

  private unknownBit(scope: Scope, node: NodeId, bit: number): Wire {
    return this.context.free({ kind: 'x', scope, node, bit });
  }

  private build(scope: Scope, id: NodeId, bit: number, rail: Rail): Wire {
    const { context } = this;
    const { gates } = context;
    const node = scope.module.nodes[id];
    switch (node.op) {
      case 'constant':
        return this.unknownBit(scope, id, bit);
      case 'anyconst':
        return context.frozen({ kind: 'choice', scope, node: id, bit, span: node.span });
      case 'anyseq': {
        const isBlackBox =
          scope.module.origin !== 'source' || scope.module.annotations.some((a) => a.kind === 'blackbox');
        return context.free({ kind: isBlackBox ? 'blackbox' : 'choice', scope, node: id, bit, span: node.span });
      }
      case 'initstate':
        return context.firstCycle();
      case 'opaque':
        return context.free({ kind: 'unsupported', scope, reason: node.reason, span: node.span });
      case 'not':
        return not(this.wire(scope, node.operand, bit, Rail.value));
      case 'and':
      case 'or':
      case 'xor':
        return gates[node.op](this.wire(scope, node.left, bit, rail), this.wire(scope, node.right, bit, rail));
      case 'reduceAnd':
        return gates.all(this.wires(scope, node.operand));
      case 'reduceOr':
        return gates.any(this.wires(scope, node.operand));
      case 'reduceXor':
        return words.parity(gates, this.wires(scope, node.operand));
      case 'equal':
        return words.equal(gates, this.wires(scope, node.left), this.wires(scope, node.right));
      case 'identical':
        return this.identical(scope, node.left, node.right);
      case 'less':
        return words.lessThan(gates, this.wires(scope, node.left), this.wires(scope, node.right), node.signed);
      case 'add':
      case 'subtract':
      case 'multiply': {
        const operate = wrapping[node.op];
        const build = (): Wire[] => operate(gates, this.wires(scope, node.left), this.wires(scope, node.right));
        return this.shared(scope, id, rail, build)[bit];
      }
      case 'divide':
      case 'remainder':
        return this.shared(scope, id, rail, () => this.divide(scope, id, node))[bit];
      case 'mux': {
        const select = this.wire(scope, node.condition, 0, Rail.value);
        return gates.mux(
          select,
          this.wire(scope, node.whenTrue, bit, rail),
          this.wire(scope, node.whenFalse, bit, rail),
        );
      }
      case 'shiftLeft':
      case 'shiftRight':
      case 'shiftRightSigned':
        return this.shared(scope, id, rail, () => this.shift(scope, node, rail))[bit];
      case 'select': {
        const count = Math.ceil((scope.module.nodes[node.operand].width - bit) / node.stride);
        const choice = (index: number): Wire => this.wire(scope, node.operand, index * node.stride + bit, rail);
        const outside = railOfBinary(this.unknownBit(scope, id, bit), rail);
        return gates.pick(this.wires(scope, node.index), count, choice, () => outside);
      }
      case 'read':
        return context.memoryRead(scope, id, bit);
      case 'signal':
      case 'child':
      case 'slice':
      case 'concat':
      case 'repeat':
        return this.wire(scope, id, bit, rail);
    }
  }

  /** An X is any value, so only a comparison with Z differs from `==`. */
  private identical(scope: Scope, left: NodeId, right: NodeId): Wire {
    const { gates } = this.context;
    const operands = [left, right].map((id) => scope.module.nodes[id]);
    const testsFloating = operands.some((node) => node.op === 'constant' && hasFloatingBit(node));
    const rails = testsFloating ? [Rail.high, Rail.low] : [Rail.value];
    return gates.all(rails.map((r) => words.equal(gates, this.wires(scope, left, r), this.wires(scope, right, r))));
  }

  private divide(scope: Scope, id: NodeId, node: NodeOf<'divide' | 'remainder'>): Wire[] {
    const { gates } = this.context;
    const divisor = this.wires(scope, node.right);
    const { quotient, remainder } = words.divide(gates, this.wires(scope, node.left), divisor, node.signed);
    const unknown = divisor.map((_, bit) => this.unknownBit(scope, id, bit));
    return words.muxWords(gates, gates.any(divisor), node.op === 'divide' ? quotient : remainder, unknown);
  }

  private shift(scope: Scope, node: NodeOf<'shiftLeft' | 'shiftRight' | 'shiftRightSigned'>, rail: Rail): Wire[] {
    const operand = this.wires(scope, node.operand, rail);
    const fill = node.op === 'shiftRightSigned' ? operand[operand.length - 1] : railOfBinary(FALSE, rail);
    const shift = node.op === 'shiftLeft' ? words.shiftLeft : words.shiftRight;
    return shift(this.context.gates, operand, this.wires(scope, node.amount), fill);
  }
}
