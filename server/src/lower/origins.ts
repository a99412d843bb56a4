import type { Span } from '../base/source.ts';
import type { Aig, Initial, Literal } from '../circuit/aig.ts';
import type { NodeId } from '../circuit/netlist.ts';
import type { Scope, SignalBit } from './instances.ts';

/** What an input or latch of the graph stands for. */
export type Origin =
  /** Inputs: a bit of an input or inout of the top, and of an output of a cut instance. */
  | ({ readonly kind: 'input' | 'cut' } & SignalBit)
  /** Latches: what a register bit stores, and what a level-sensitive latch holds while closed. */
  | ({ readonly kind: 'register' | 'latch' } & SignalBit)
  /** Latch: a bit of a memory word, or of the one word that an abstracted memory keeps. */
  | {
      readonly kind: 'memory';
      readonly scope: Scope;
      readonly memory: number;
      readonly address: number | 'tracked';
      readonly bit: number;
    }
  /** Input: what a read of an abstracted memory returns. The real memory may never return it. */
  | {
      readonly kind: 'abstract-read';
      readonly scope: Scope;
      readonly memory: number;
      readonly node: NodeId;
      readonly bit: number;
    }
  /** Input: an X from a constant, an index out of range or a division by zero. */
  | { readonly kind: 'x'; readonly scope: Scope; readonly node: NodeId; readonly bit: number }
  /** Input: a net while nothing drives it, or its drivers disagree. */
  | ({ readonly kind: 'undriven' } & SignalBit)
  /** Input: a gate of the loop through this net. It is read only `when` the loop does not settle. */
  | ({ readonly kind: 'unsettled'; readonly when: Literal } & SignalBit)
  /** Inputs: a black box's output, and `anyseq`. Latch: `anyconst`. */
  | {
      readonly kind: 'blackbox' | 'choice';
      readonly scope: Scope;
      readonly node: NodeId;
      readonly bit: number;
      readonly span: Span;
    }
  /** Input: the value of a construct that is not modelled. A trace that relies on it refutes nothing. */
  | { readonly kind: 'unsupported'; readonly scope: Scope; readonly reason: string; readonly span: Span }
  /** Input: whether the clock has an edge at the end of this step. */
  | { readonly kind: 'tick'; readonly clock: string }
  /** Latch: a clock's level, a sample from the step before, or the mark of the first step. */
  | { readonly kind: 'internal' };

/** Makes inputs and latches, and remembers why. */
export class Origins {
  private readonly byNode: Map<number, Origin> = new Map();

  constructor(readonly aig: Aig) {}

  of(node: number): Origin | undefined {
    return this.byNode.get(node);
  }

  input(origin: Origin): Literal {
    this.byNode.set(this.aig.size, origin);
    return this.aig.input();
  }

  latch(origin: Origin, initial: Initial): Literal {
    this.byNode.set(this.aig.size, origin);
    return this.aig.latch(initial);
  }
}
