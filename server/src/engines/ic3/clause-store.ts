import type { Literal } from '../../circuit/aig.ts';

/** Offsets within a clause's record. */
export const SIZE = 0;
export const GRADE = 1;
/** For a learnt clause, the last conflict that it took part in; otherwise `KEPT`. */
export const USED = 2;
export const LITERALS = 3;

export const KEPT = 0x7fffffff;
/** The grade of the clauses that define gates. */
export const ALWAYS = 0x3fffffff;
export const REMOVED = -1;

/** A clause's place, which stays right when the store is compacted. */
export interface ClauseHandle {
  at: number;
}

export function resized(array: Int32Array, length: number): Int32Array {
  const result = new Int32Array(length);
  result.set(array);
  return result;
}

/** Clauses and their watch lists, each in one typed array. */
export class ClauseStore {
  records: Int32Array = new Int32Array(1024);
  /** Pairs of a clause (complemented for a binary gate clause) and a literal of it that may already satisfy it. */
  watches: Int32Array = new Int32Array(1024);
  /** For each literal: where its watches start, where they end, and where their room ends. */
  lists: Int32Array = new Int32Array(0);
  units: number[] = [];
  learntCount = 0;
  private handles: ClauseHandle[] = [];
  /** 0 is no clause. */
  private recordsEnd = 1;
  private watchesEnd = 0;
  private garbage = 0;

  reserve(variables: number): void {
    this.lists = resized(this.lists, variables * 6);
  }

  add(literals: readonly Literal[], grade: number, used: number): number {
    const at = this.recordsEnd;
    this.recordsEnd += LITERALS + literals.length;
    if (this.recordsEnd > this.records.length) this.records = resized(this.records, this.recordsEnd * 2);
    const { records } = this;
    records[at + SIZE] = literals.length;
    records[at + GRADE] = grade;
    records[at + USED] = used;
    for (let index = 0; index < literals.length; index++) records[at + LITERALS + index] = literals[index];
    if (used !== KEPT) this.learntCount++;
    this.attach(at);
    return at;
  }

  handle(at: number): ClauseHandle {
    const handle = { at };
    this.handles.push(handle);
    return handle;
  }

  /** Not for the clauses of gates. */
  remove(at: number): void {
    const { records } = this;
    records[at + GRADE] = REMOVED;
    this.garbage += LITERALS + records[at + SIZE];
    if (records[at + USED] !== KEPT) this.learntCount--;
    if (records[at + SIZE] === 1) {
      this.units.splice(this.units.lastIndexOf(at), 1);
    } else {
      this.unwatch(records[at + LITERALS], at);
      this.unwatch(records[at + LITERALS + 1], at);
    }
  }

  watch(literal: Literal, clause: number, blocker: Literal): void {
    const { lists } = this;
    const list = literal * 3;
    if (lists[list + 1] === lists[list + 2]) this.relocate(list);
    const end = lists[list + 1];
    this.watches[end] = clause;
    this.watches[end + 1] = blocker;
    lists[list + 1] = end + 2;
  }

  get isWasteful(): boolean {
    return this.garbage > 50_000 && this.garbage * 2 > this.recordsEnd;
  }

  /** Drops removed clauses and, if asked, the staler half of the learnt ones. Nothing may be assigned. */
  compact(dropStale: boolean): void {
    const old = this.records;
    const oldEnd = this.recordsEnd;
    const stale = dropStale ? this.medianUse() : -1;
    this.handles = this.handles.filter((handle) => old[handle.at + GRADE] !== REMOVED);
    this.lists.fill(0);
    this.units = [];
    this.recordsEnd = 1;
    this.watchesEnd = this.garbage = this.learntCount = 0;
    let nextHandle = 0;
    for (let at = 1, length = 0; at < oldEnd; at += length) {
      length = LITERALS + old[at + SIZE];
      if (old[at + GRADE] === REMOVED || old[at + USED] <= stale) continue;
      if (this.handles[nextHandle]?.at === at) this.handles[nextHandle++].at = this.recordsEnd;
      if (old[at + USED] !== KEPT) this.learntCount++;
      old.copyWithin(this.recordsEnd, at, at + length);
      this.attach(this.recordsEnd);
      this.recordsEnd += length;
    }
  }

  private medianUse(): number {
    const { records } = this;
    const uses: number[] = [];
    for (let at = 1; at < this.recordsEnd; at += LITERALS + records[at + SIZE]) {
      if (records[at + USED] !== KEPT && records[at + GRADE] !== REMOVED) uses.push(records[at + USED]);
    }
    return Int32Array.from(uses).sort()[uses.length >> 1] ?? -1;
  }

  private attach(at: number): void {
    const { records } = this;
    if (records[at + SIZE] === 1) {
      this.units.push(at);
      return;
    }
    const isGateBinary = records[at + SIZE] === 2 && records[at + GRADE] === ALWAYS && records[at + USED] === KEPT;
    this.watch(records[at + LITERALS], isGateBinary ? ~at : at, records[at + LITERALS + 1]);
    this.watch(records[at + LITERALS + 1], isGateBinary ? ~at : at, records[at + LITERALS]);
  }

  private unwatch(literal: Literal, clause: number): void {
    const { lists, watches } = this;
    const last = lists[literal * 3 + 1] - 2;
    let index = last;
    while (watches[index] !== clause) index -= 2;
    watches[index] = watches[last];
    watches[index + 1] = watches[last + 1];
    lists[literal * 3 + 1] = last;
  }

  private relocate(list: number): void {
    const { lists } = this;
    const length = lists[list + 1] - lists[list];
    const start = this.watchesEnd;
    this.watchesEnd += Math.max(8, length * 2);
    if (this.watchesEnd > this.watches.length) this.watches = resized(this.watches, this.watchesEnd * 2);
    if (length > 0) this.watches.copyWithin(start, lists[list], lists[list + 1]);
    lists[list] = start;
    lists[list + 1] = start + length;
    lists[list + 2] = this.watchesEnd;
  }
}
