import type { RelatedPlace } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import type { Direction, NetType, SignalId, Strength } from '../../circuit/netlist.ts';
import type { SignalTerm, Term } from './terms.ts';
import { type ArrayType, isUnpackedArray, lengthOf, type Type } from './types.ts';

export interface PendingClock {
  readonly term: Term;
  readonly edge: 'posedge' | 'negedge';
}

export interface PendingReset {
  readonly active: Term;
  readonly value: Term;
}

/** A netlist driver whose values are still terms. A register takes `value` if `enable` is 1, and otherwise holds. */
export type PendingDriver = { readonly offset: number; readonly value: Term; readonly span: Span } & (
  | { readonly kind: 'assign'; readonly strength?: readonly [Strength, Strength] }
  | { readonly kind: 'register'; readonly enable: Term; readonly clock?: PendingClock; readonly reset?: PendingReset }
  | { readonly kind: 'latch'; readonly enable: Term; readonly intended: boolean; readonly missing: RelatedPlace }
);

/** A clocked write to an array. */
export interface ArrayWrite {
  readonly clock?: PendingClock;
  readonly enable: Term;
  readonly address: Term;
  readonly offset: number;
  readonly data: Term;
  readonly span: Span;
}

/** One word of a variable, which becomes a signal unless the variable is a memory or automatic. */
export class Cell {
  readonly term: SignalTerm;
  drivers: PendingDriver[] = [];
  /** Constant in an array. */
  initial: Term | undefined;
  /** Set once the cell has become a signal. */
  signal: SignalId | undefined;
  /** Some node reads the signal. */
  isRead = false;
  /** It is a port that the parent drives. */
  isInput = false;
  /** An alias or a switch joins it to another net. */
  isJoined = false;

  constructor(
    readonly variable: Variable,
    readonly address: number,
  ) {
    this.term = { op: 'signal', width: variable.wordType.width, cell: this };
  }

  get width(): number {
    return this.term.width;
  }

  get name(): string {
    let indices = '';
    let rest = this.address;
    for (const dimension of this.variable.dimensions.toReversed()) {
      const length = lengthOf(dimension);
      indices = `[${Math.min(dimension.left, dimension.right) + (rest % length)}]${indices}`;
      rest = Math.floor(rest / length);
    }
    return this.variable.name + indices;
  }
}

export interface VariableOptions {
  readonly netType?: NetType;
  readonly direction?: Direction;
  /** Lives only while its function or block runs, and never becomes a signal. */
  readonly isAutomatic?: boolean;
  readonly isSynthetic?: boolean;
  /** A copy of a signal of an enclosing module, which a hierarchical name reads. */
  readonly isFromAbove?: boolean;
  /** Keeps an unpacked array in one cell, as a port needs. */
  readonly isFlat?: boolean;
  /** Marked `(* gclk *)`: it has an edge in every step of the model. */
  readonly isGlobalClock?: boolean;
}

/** A net or a variable. An unpacked array has a cell for each word, made when first needed. */
export class Variable {
  readonly netType: NetType;
  readonly isAutomatic: boolean;
  /** The unpacked dimensions that choose a cell. Addresses run from the lowest index of each. */
  readonly dimensions: readonly ArrayType[];
  readonly wordType: Type;
  readonly depth: number;
  readonly cells = new Map<number, Cell>();
  readonly writes: ArrayWrite[] = [];
  /** Some address is not constant. */
  isIndexed = false;
  /** A process has read back what it wrote, as it does with a loop counter. */
  isTemporary = false;
  /** Something that is not modelled may assign to it, so all of it is opaque. */
  unmodelled: RelatedPlace | undefined;
  /** Set once the variable has become a memory. */
  memory: number | undefined;

  constructor(
    readonly name: string,
    readonly span: Span,
    readonly type: Type,
    readonly options: VariableOptions = {},
  ) {
    this.netType = options.netType ?? 'variable';
    this.isAutomatic = options.isAutomatic ?? false;
    const dimensions: ArrayType[] = [];
    let word = type;
    for (; !options.isFlat && isUnpackedArray(word); word = word.element) dimensions.push(word);
    this.dimensions = dimensions;
    this.wordType = word;
    this.depth = dimensions.reduce((product, dimension) => product * lengthOf(dimension), 1);
  }

  get isArray(): boolean {
    return this.dimensions.length > 0;
  }

  cell(address = 0): Cell {
    let cell = this.cells.get(address);
    if (!cell) {
      cell = new Cell(this, address);
      this.cells.set(address, cell);
    }
    return cell;
  }

  allCells(): Cell[] {
    return Array.from({ length: this.depth }, (_, address) => this.cell(address));
  }
}
