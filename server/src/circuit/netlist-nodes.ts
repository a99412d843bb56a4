import type { Span } from '../base/source.ts';

/** Index into `Module.nodes`. Operands always have smaller indices than their users. */
export type NodeId = number;
/** Index into `Module.signals`. */
export type SignalId = number;

/**
 * A four-valued word. Bit i is 0 or 1 as in `value` where `unknown` has a 0.
 * Where `unknown` has a 1, it is X if `value` has a 0, and Z if `value` has a 1.
 */
export interface Constant {
  readonly width: number;
  readonly value: bigint;
  readonly unknown: bigint;
}

/**
 * A word-level operation; bit 0 is the least significant, and `width` is at least 1.
 * Widths and signs are already resolved: nothing is extended implicitly.
 * Only `signal`, `child`, `slice`, `concat`, `repeat`, `select`, the shifts and `mux` pass a Z on; the rest read it as X.
 */
export type Node = { readonly width: number } & (Leaf | Wiring | Logic | Arithmetic | Choice);

type Leaf =
  /** A constant with X bits is never shared between two places in the source. */
  | { readonly op: 'constant'; readonly value: bigint; readonly unknown: bigint }
  /** The resolved value of a whole signal of this module. */
  | { readonly op: 'signal'; readonly signal: SignalId }
  /** A whole signal below: `path` indexes `instances`, level by level. Output ports and hierarchical names read this. */
  | { readonly op: 'child'; readonly path: readonly number[]; readonly signal: SignalId }
  /** Zeros and ones, chosen per instance: once for ever (`anyconst`) or in each cycle (`anyseq`). A real choice. */
  | { readonly op: 'anyconst' | 'anyseq'; readonly span: Span }
  /** One bit: 1 in the first cycle only. */
  | { readonly op: 'initstate' }
  /** Not modelled. Treating it as any value is sound for a proof; a trace that relies on it refutes nothing. */
  | { readonly op: 'opaque'; readonly reason: string; readonly span: Span };

type Wiring =
  /** Always within the operand. */
  | { readonly op: 'slice'; readonly operand: NodeId; readonly offset: number }
  /** Least significant part first. */
  | { readonly op: 'concat'; readonly parts: readonly NodeId[] }
  /** Copies of the operand, to fill `width`. */
  | { readonly op: 'repeat'; readonly operand: NodeId };

type Logic =
  /** Per bit, as Verilog's gates: 0 decides `and` and 1 decides `or`; any other X or Z gives X. */
  | { readonly op: 'not'; readonly operand: NodeId }
  | { readonly op: 'and' | 'or' | 'xor'; readonly left: NodeId; readonly right: NodeId }
  /** One bit: the gate folded over the operand's bits. */
  | { readonly op: 'reduceAnd' | 'reduceOr' | 'reduceXor'; readonly operand: NodeId }
  /** One bit, over operands of one width. `equal` is `&(left ~^ right)`; `identical` is `===`, and never X. */
  | { readonly op: 'equal' | 'identical'; readonly left: NodeId; readonly right: NodeId };

/** Both operands have one width. Any X or Z in an operand makes the whole result X in Verilog. */
type Arithmetic =
  /** Modulo 2^width. Bit i depends only on bits 0 to i of the operands. */
  | { readonly op: 'add' | 'subtract' | 'multiply'; readonly left: NodeId; readonly right: NodeId }
  /** Rounds towards zero, and the remainder takes the sign of `left`. X when `right` is 0. */
  | { readonly op: 'divide' | 'remainder'; readonly left: NodeId; readonly right: NodeId; readonly signed: boolean }
  /** One bit. */
  | { readonly op: 'less'; readonly left: NodeId; readonly right: NodeId; readonly signed: boolean };

type Choice =
  /** `condition` is one bit. When it is X or Z, bits where both arms are the same 0 or 1 keep it, and the rest are X. */
  | { readonly op: 'mux'; readonly condition: NodeId; readonly whenTrue: NodeId; readonly whenFalse: NodeId }
  /** `amount` is unsigned, of any width. Zeros come in, or copies of the top bit for `shiftRightSigned`. */
  | {
      readonly op: 'shiftLeft' | 'shiftRight' | 'shiftRightSigned';
      readonly operand: NodeId;
      readonly amount: NodeId;
    }
  /** Bit i is bit `index * stride + i` of the operand, or X past its end. `index` is unsigned, of any width. */
  | { readonly op: 'select'; readonly operand: NodeId; readonly index: NodeId; readonly stride: number }
  /** The word of `Module.memories[memory]` as it is now, before this cycle's writes; X when `address >= depth`. */
  | { readonly op: 'read'; readonly memory: number; readonly address: NodeId };

export function operandsOf(node: Node): readonly NodeId[] {
  switch (node.op) {
    case 'constant':
    case 'signal':
    case 'child':
    case 'anyconst':
    case 'anyseq':
    case 'initstate':
    case 'opaque':
      return [];
    case 'concat':
      return node.parts;
    case 'slice':
    case 'repeat':
    case 'not':
    case 'reduceAnd':
    case 'reduceOr':
    case 'reduceXor':
      return [node.operand];
    case 'mux':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightSigned':
      return [node.operand, node.amount];
    case 'select':
      return [node.operand, node.index];
    case 'read':
      return [node.address];
    default:
      return [node.left, node.right];
  }
}
