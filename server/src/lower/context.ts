import type { Aig, Literal } from '../circuit/aig.ts';
import type { Latch, Memory, NodeId, Register } from '../circuit/netlist.ts';
import type { Word } from '../circuit/words.ts';
import type { Gates, Wire } from './gates.ts';
import type { Scope, SignalBit } from './instances.ts';
import type { Origin } from './origins.ts';

/**
 * How a memory is modelled. `free` reads any value, and stores nothing. `addressed` does too, but a read is unsettled
 * while its address is. `tracked` keeps the word at an address that the caller holds constant, and reads any value
 * elsewhere.
 */
export type MemoryModel = 'exact' | 'free' | 'addressed' | { readonly tracked: Word };

export interface LoweringOptions {
  /** The graph to build into; a new one by default. */
  readonly aig?: Aig;
  /** Whether to ignore what drives this instance's outputs. They become inputs, or what `override` gives. */
  readonly cut?: (scope: Scope) => boolean;
  /**
   * Asked once for each bit that is needed of the top's inputs and of the outputs of cut instances; `undefined` makes
   * it a free input. It may lower other bits, as long as they don't depend on this one within a cycle.
   */
  readonly override?: (bit: SignalBit) => Literal | undefined;
  /** Logic of the top that drives one of its own inputs. Unlike `override`, it may close a loop. */
  readonly feed?: (
    bit: SignalBit,
  ) => { readonly node: NodeId; readonly bit: number; readonly inverted: boolean } | undefined;
  /** Asked once for each memory that is read; `exact` by default. */
  readonly memory?: (scope: Scope, memory: Memory) => MemoryModel;
}

/**
 * The three views of a four-valued bit. `high` and `low` say whether it is driven to 1 and to 0: Z is neither, and a
 * short circuit both. `value` is what a gate reads, which in those two cases is arbitrary.
 */
export const Rail = { value: 0, high: 1, low: 2 } as const;
export type Rail = (typeof Rail)[keyof typeof Rail];

export function railOfBinary(wire: Wire, rail: Rail): Wire {
  return rail === Rail.low ? wire ^ 1 : wire;
}

/** How the parts of lowering reach each other. None of these looks behind the wire that it returns. */
export interface Context {
  readonly gates: Gates;
  readonly options: LoweringOptions;
  nodeWire(scope: Scope, node: NodeId, bit: number, rail?: Rail): Wire;
  nodeWires(scope: Scope, node: NodeId): Wire[];
  signalWire(place: SignalBit, rail?: Rail): Wire;
  /** Any value, in each cycle anew. */
  free(origin: Origin): Wire;
  /** Any value, the same in all cycles. */
  frozen(origin: Origin): Wire;
  firstCycle(): Wire;
  /** What arrives from outside at an input of the top or an output of a cut instance. */
  boundary(kind: 'input' | 'cut', place: SignalBit): Wire;
  storage(place: SignalBit, driver: (Register | Latch) & { readonly offset: number }): Wire;
  memoryRead(scope: Scope, read: NodeId, bit: number): Wire;
}
