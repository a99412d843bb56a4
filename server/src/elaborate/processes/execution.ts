import type { Span } from '../../base/source.ts';
import type { Problem } from '../problems.ts';
import { allX, constant, high, low } from '../values/constants.ts';
import { both, either, not } from '../values/operations.ts';
import { concat, isOne, isZero, slice, type Term } from '../values/terms.ts';
import type { ArrayWrite, Cell, PendingClock, Variable } from '../values/variables.ts';
import { mergePieces, overwrite, overwriteAll, type Pieces, readPieces, type Way, type Written } from './pieces.ts';

/**
 * `expression` runs functions outside any process. `reset` looks at a clocked process with one of its asynchronous
 * resets taken as asserted.
 */
export type Mode = 'combinational' | 'clocked' | 'reset' | 'initial' | 'expression';

/** Blocking assignments go to the cell, and non-blocking ones to its term, which reads never look at. */
export type Slot = Cell | Cell['term'];
type Changes = Map<Slot, Pieces>;

/** What one branch has assigned, over what was assigned before it. */
interface Layer {
  readonly parent: Layer | undefined;
  changes: Changes;
}

export interface Branch extends Way {
  /** One bit. The first branch whose condition holds is taken. */
  readonly condition: Term;
  readonly run: () => void;
}

interface Outcome extends Way {
  readonly condition: Term;
  readonly path: Term;
  readonly changes: Changes;
}

/** Where `break`, `continue`, `return` or `disable` goes. */
interface JumpTarget {
  readonly labels: readonly string[];
  readonly layer: Layer;
  readonly exits: Outcome[];
}

const none: Pieces = [];

/**
 * Runs a process along all its paths at once. Branches run on layers of their own, which are then merged by multiplexers.
 * A jump sets its state aside until its target ends, so that a loop's counter stays constant on the path that goes on.
 */
export class Execution {
  /** Clocked writes to arrays, in order. */
  readonly arrayWrites: { variable: Variable; write: ArrayWrite; isBlocking: boolean }[] = [];
  /** Arrays that this process resets asynchronously, and which therefore cannot be memories. */
  readonly resetArrays = new Set<Variable>();
  /** A statement could not be elaborated, so the results mean nothing. */
  failure: Problem | undefined;
  hasBlockingArrayWrites = false;
  callDepth = 0;
  private layer: Layer = { parent: undefined, changes: new Map() };
  private targets: JumpTarget[] = [];
  private writtenArrays = new Set<Variable>();
  private pendingExits = 0;
  /** The condition for reaching this point from the start of the current function. */
  private localPath: Term = high;

  constructor(
    readonly mode: Mode,
    readonly clock?: PendingClock,
    /** The condition for reaching the call of the current function. */
    private callerPath: Term = high,
  ) {}

  /** One bit: whether the statement that is being elaborated runs. */
  get path(): Term {
    return both(this.callerPath, this.localPath);
  }

  /** Every path has jumped away. */
  get isDead(): boolean {
    return isZero(this.localPath);
  }

  /** How many jumps wait for their targets. */
  get exitCount(): number {
    return this.pendingExits;
  }

  /** What the process leaves in each signal: a non-blocking assignment wins over a blocking one. */
  results(): Map<Cell, Pieces> {
    const results = new Map<Cell, Pieces>();
    for (const [slot, pieces] of this.layer.changes) {
      const cell = 'cell' in slot ? slot.cell : slot;
      if (cell.variable.isAutomatic || pieces.length === 0) continue;
      results.set(cell, results.has(cell) ? overwriteAll(this.piecesOf(cell), this.piecesOf(cell.term)) : pieces);
    }
    return results;
  }

  piecesOf(slot: Slot, from: Layer | undefined = this.layer): Pieces {
    for (let layer: Layer | undefined = from; layer; layer = layer.parent) {
      const pieces = layer.changes.get(slot);
      if (pieces) return pieces;
    }
    return none;
  }

  /** `held` is the cell's value before the process ran. */
  read(cell: Cell, offset: number, width: number, held: Term = cell.term): Term {
    const pieces = this.piecesOf(cell);
    if (pieces.length > 0) cell.variable.isTemporary = true;
    return readPieces(pieces, offset, offset + width, (from, to) => slice(this.before(cell, held), from, to - from));
  }

  private before(cell: Cell, held: Term): Term {
    const { variable } = cell;
    if (!variable.isAutomatic) return this.mode === 'initial' ? (cell.initial ?? held) : this.afterEdge(cell, held);
    return variable.wordType.isFourState ? allX(cell.width) : constant(cell.width, 0n);
  }

  /** A process runs once its edge has come, so it reads its own clock at the new level. */
  private afterEdge(cell: Cell, held: Term): Term {
    if (this.mode !== 'clocked' || !this.clock) return held;
    const { term, edge } = this.clock;
    const [whole, bit] = term.op === 'slice' ? [term.operands[0], term.detail] : [term, 0];
    if (whole !== cell.term) return held;
    return concat([slice(held, 0, bit), edge === 'posedge' ? high : low, slice(held, bit + 1, held.width - bit - 1)]);
  }

  write(cell: Cell, written: Written, isBlocking: boolean): void {
    const slot = isBlocking || cell.variable.isAutomatic ? cell : cell.term;
    this.layer.changes.set(slot, overwrite(this.piecesOf(slot), written));
    if (isBlocking && cell.variable.isArray) this.writtenArrays.add(cell.variable);
  }

  /** Whether a blocking assignment may have changed a cell of the array. */
  hasWritten(variable: Variable): boolean {
    return this.writtenArrays.has(variable);
  }

  /** A jump out of its block takes an automatic variable's value along, which the next pass must not see. */
  renew(variable: Variable): void {
    for (const cell of variable.cells.values()) {
      if (this.piecesOf(cell).length > 0) this.layer.changes.set(cell, none);
    }
  }

  forget(variable: Variable): void {
    for (const cell of variable.cells.values()) this.layer.changes.delete(cell);
  }

  /** The last branch is the default: its condition is not looked at. */
  choose(branches: readonly Branch[]): void {
    const { layer, localPath, pendingExits } = this;
    const outcomes: Outcome[] = [];
    let remaining = localPath;
    for (const [index, branch] of branches.entries()) {
      const isLast = index === branches.length - 1 || isOne(branch.condition);
      if (!isLast && isZero(branch.condition)) continue;
      if (isLast && remaining === localPath) {
        branch.run();
        return;
      }
      this.layer = { parent: layer, changes: new Map() };
      this.localPath = isLast ? remaining : both(remaining, branch.condition);
      try {
        branch.run();
        if (!this.isDead)
          outcomes.push({
            condition: branch.condition,
            place: branch.place,
            isDontCare: branch.isDontCare,
            path: this.localPath,
            changes: this.layer.changes,
          });
      } finally {
        this.layer = layer;
        this.localPath = localPath;
      }
      if (isLast) break;
      remaining = both(remaining, not(branch.condition));
    }
    for (const [slot, pieces] of this.merge(outcomes, layer)) layer.changes.set(slot, pieces);
    if (this.pendingExits !== pendingExits)
      this.localPath = outcomes.reduce<Term>((all, each) => either(all, each.path), low);
  }

  private merge(outcomes: readonly Outcome[], base: Layer | undefined): Changes {
    const last = outcomes.at(-1);
    if (!last) return new Map();
    const merged = last.changes;
    const earlier = (slot: Slot): Pieces => (base ? this.piecesOf(slot, base) : none);
    for (let index = outcomes.length - 2; index >= 0; index--) {
      const outcome = outcomes[index];
      const ways = [outcome, index === outcomes.length - 2 ? last : { place: outcomes[index + 1].place }] as const;
      for (const slot of outcome.changes.keys()) if (!merged.has(slot)) merged.set(slot, earlier(slot));
      for (const [slot, pieces] of merged) {
        merged.set(slot, mergePieces(outcome.condition, outcome.changes.get(slot) ?? earlier(slot), pieces, ways));
      }
    }
    return merged;
  }

  /** Runs `body` as the target of jumps to any of `labels`. */
  withTarget(labels: readonly string[], span: Span, body: () => void): void {
    const { layer, localPath, pendingExits } = this;
    const target: JumpTarget = { labels, layer, exits: [] };
    this.targets.push(target);
    try {
      body();
    } finally {
      this.targets.pop();
      this.pendingExits -= target.exits.length;
    }
    if (target.exits.length === 0) return;
    const place = { span, message: 'it is not assigned on every path through this' };
    const end = { place, condition: high, path: this.localPath, changes: layer.changes };
    const outcomes = this.isDead ? target.exits : [...target.exits, end];
    layer.changes = this.merge(outcomes, layer.parent);
    this.localPath =
      this.pendingExits === pendingExits
        ? localPath
        : outcomes.reduce<Term>((all, each) => either(all, each.path), low);
  }

  /** Returns false if nothing around has this label. */
  jump(label: string, span: Span): boolean {
    const position = this.targets.findLastIndex((target) => target.labels.includes(label));
    if (position < 0) return false;
    const target = this.targets[position];
    // Nothing runs or merges between here and the target, so the layer needs no copy.
    const isDirect =
      this.layer === target.layer && this.targets.slice(position + 1).every((inner) => inner.exits.length === 0);
    target.exits.push({
      place: { span, message: 'this leaves before it is assigned' },
      condition: this.localPath,
      path: this.localPath,
      changes: isDirect ? this.layer.changes : this.flatten(target.layer),
    });
    this.pendingExits++;
    this.localPath = low;
    return true;
  }

  private flatten(outermost: Layer | undefined): Changes {
    const changes: Changes = new Map();
    for (let layer: Layer | undefined = this.layer; layer; layer = layer.parent) {
      for (const [slot, pieces] of layer.changes) if (!changes.has(slot)) changes.set(slot, pieces);
      if (layer === outermost) break;
    }
    return changes;
  }

  /** Runs the body of a subroutine, out of which no jump leads. */
  call(body: () => void): void {
    const { layer, targets, localPath, callerPath } = this;
    this.callerPath = this.path;
    this.localPath = high;
    this.targets = [];
    this.layer = { parent: layer, changes: new Map() };
    this.callDepth++;
    try {
      body();
      for (const [slot, pieces] of this.layer.changes) layer.changes.set(slot, pieces);
    } finally {
      this.callDepth--;
      this.layer = layer;
      this.targets = targets;
      this.localPath = localPath;
      this.callerPath = callerPath;
    }
  }

  /** A copy that goes on seeing the values assigned so far. */
  snapshot(): Execution {
    const copy = new Execution(this.mode, this.clock, this.path);
    copy.layer.changes = this.flatten(undefined);
    copy.writtenArrays = this.writtenArrays;
    copy.hasBlockingArrayWrites = this.hasBlockingArrayWrites;
    if (this.hasBlockingArrayWrites) for (const each of this.arrayWrites) copy.arrayWrites.push(each);
    return copy;
  }
}
