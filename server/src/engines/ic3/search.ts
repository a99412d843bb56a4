import type { Literal } from '../../circuit/aig.ts';
import type { SatStatus } from '../../solvers/sat.ts';
import { ALWAYS, ClauseStore, GRADE, KEPT, LITERALS, resized, SIZE, USED } from './clause-store.ts';
import { DecisionQueue } from './decision-queue.ts';

/** Both literals of a variable outside the domain have this value, so that its clauses look satisfied. */
const OUTSIDE = 2;

/**
 * Conflict-driven search for the many small queries of IC3. It differs from a general solver in two ways.
 * Only the variables of a domain are assigned, as in Su et al., "Deeply Optimizing the SAT Solver for the IC3
 * Algorithm". And each clause has a grade: a query sees the clauses at or above its own grade, and a learnt clause
 * gets the lowest grade that it was derived from. So one solver serves all frames, with no activation literals.
 */
export class Search {
  readonly store: ClauseStore = new ClauseStore();
  readonly queue: DecisionQueue = new DecisionQueue();
  /** For each literal: 1, -1, 0 if unassigned, or `OUTSIDE`. */
  values: Int8Array = new Int8Array(0);
  /** After `unsat`, the assumptions that it took. */
  readonly core: Literal[] = [];
  private levels: Int32Array = new Int32Array(0);
  private reasons: Int32Array = new Int32Array(0);
  /** For a variable assigned before any decision, the lowest grade that its value rests on. */
  private grades: Int32Array = new Int32Array(0);
  private phases: Int32Array = new Int32Array(0);
  private seen: Int32Array = new Int32Array(0);
  private trail: Int32Array = new Int32Array(0);
  private readonly levelStarts: number[] = [];
  private level = 0;
  private assigned = 0;
  private propagated = 0;
  private graded = 0;
  private domainSize = 0;
  private grade = 0;
  private learntGrade = 0;
  private conflicts = 0;
  private visit = 0;
  private learntLimit = 2000;
  private readonly temporary: number[] = [];

  reserve(variables: number): void {
    const values = new Int8Array(variables * 2).fill(OUTSIDE);
    values.set(this.values);
    this.values = values;
    this.levels = resized(this.levels, variables);
    this.reasons = resized(this.reasons, variables);
    this.grades = resized(this.grades, variables);
    this.phases = resized(this.phases, variables);
    this.seen = resized(this.seen, variables);
    this.trail = resized(this.trail, variables);
    this.store.reserve(variables);
    this.queue.reserve(variables);
  }

  isInDomain(variable: number): boolean {
    return this.values[variable << 1] !== OUTSIDE;
  }

  /** The domain and the clauses may change only after `clear`. */
  setInDomain(variable: number, inside: boolean): void {
    this.values[variable << 1] = this.values[(variable << 1) | 1] = inside ? 0 : OUTSIDE;
    this.domainSize += inside ? 1 : -1;
  }

  /** Forgets the last query's assignment, and the clauses that held only for it. */
  clear(): void {
    this.unassignFrom(0);
    this.level = this.graded = 0;
    while (this.temporary.length > 0) this.store.remove(this.temporary.pop() as number);
  }

  /** `grade` must be even, and the grades of lasting clauses odd: the even one marks what rests on `clause`. */
  solve(
    grade: number,
    assumptions: readonly Literal[],
    clause: readonly Literal[] | undefined,
    limit: number,
  ): SatStatus {
    const { store, values } = this;
    this.clear();
    if (store.learntCount > this.learntLimit) {
      store.compact(true);
      this.learntLimit += 20;
    } else if (store.isWasteful) store.compact(false);
    this.grade = grade;
    this.core.length = 0;
    if (clause?.length === 0) return 'unsat';
    if (clause) this.temporary.push(store.add(clause, grade, KEPT));
    for (const unit of store.units) {
      if (store.records[unit + GRADE] < grade) continue;
      const literal = store.records[unit + LITERALS];
      if (values[literal] < 0) return 'unsat';
      if (values[literal] === 0) this.assign(literal, unit);
    }
    this.queue.rewind();
    return this.search(assumptions, limit);
  }

  private search(assumptions: readonly Literal[], limit: number): SatStatus {
    const { values } = this;
    let conflicts = 0;
    for (;;) {
      const conflict = this.propagate();
      if (conflict !== 0) {
        if (this.level === 0) return 'unsat';
        if (++conflicts > limit) return 'unknown';
        this.learn(conflict);
        if (conflicts % 128 === 0) this.backtrack(assumptions.length);
      } else if (this.level < assumptions.length) {
        const assumption = assumptions[this.level];
        if (values[assumption] < 0) {
          this.findCore(assumption);
          return 'unsat';
        }
        this.levelStarts[this.level++] = this.assigned;
        if (values[assumption] === 0) this.assign(assumption, 0);
      } else {
        if (this.assigned === this.domainSize) return 'sat';
        const variable = this.queue.next(values);
        this.levelStarts[this.level++] = this.assigned;
        this.assign((variable << 1) | (this.phases[variable] ^ 1), 0);
      }
    }
  }

  private assign(literal: Literal, reason: number): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = -1;
    this.levels[literal >> 1] = this.level;
    this.reasons[literal >> 1] = reason;
    this.trail[this.assigned++] = literal;
  }

  private unassignFrom(start: number): void {
    const { phases, trail, values } = this;
    for (let index = this.assigned - 1; index >= start; index--) {
      const literal = trail[index];
      values[literal] = values[literal ^ 1] = 0;
      phases[literal >> 1] = (literal & 1) ^ 1;
    }
    this.assigned = this.propagated = start;
  }

  private backtrack(level: number): void {
    if (this.level <= level) return;
    this.unassignFrom(this.levelStarts[level]);
    this.level = level;
    this.queue.rewind();
  }

  /** Returns a falsified clause, or 0. */
  private propagate(): number {
    const { grade, store, trail, values } = this;
    const { lists, records } = store;
    let { watches } = store;
    let conflict = 0;
    while (conflict === 0 && this.propagated < this.assigned) {
      const falsified = trail[this.propagated++] ^ 1;
      let end = lists[falsified * 3 + 1];
      for (let index = lists[falsified * 3]; index < end; index += 2) {
        const blocker = watches[index + 1];
        if (values[blocker] > 0) continue;
        let clause = watches[index];
        let implied = blocker;
        if (clause < 0) clause = ~clause;
        else {
          if (records[clause + GRADE] < grade) continue;
          const first = clause + LITERALS;
          implied = records[first] ^ records[first + 1] ^ falsified;
          if (values[implied] > 0) {
            watches[index + 1] = implied;
            continue;
          }
          const last = first + records[clause + SIZE];
          let other = first + 2;
          while (other < last && values[records[other]] < 0) other++;
          if (other < last) {
            records[first] = implied;
            records[first + 1] = records[other];
            records[other] = falsified;
            store.watch(records[first + 1], clause, implied);
            watches = store.watches;
            end -= 2;
            watches[index] = watches[end];
            watches[index + 1] = watches[end + 1];
            index -= 2;
            continue;
          }
        }
        if (values[implied] < 0) {
          conflict = clause;
          break;
        }
        this.assign(implied, clause);
      }
      lists[falsified * 3 + 1] = end;
    }
    return conflict;
  }

  private gradeRootLevel(): void {
    const { grades, reasons, trail } = this;
    const { records } = this.store;
    for (; this.graded < this.levelStarts[0]; this.graded++) {
      const variable = trail[this.graded] >> 1;
      const reason = reasons[variable];
      grades[variable] = records[reason + GRADE];
      for (let index = 0; index < records[reason + SIZE]; index++) {
        grades[variable] = Math.min(grades[variable], grades[records[reason + LITERALS + index] >> 1]);
      }
    }
  }

  /** Learns the clause of the first unique implication point, and jumps back to where it propagates. */
  private learn(conflict: number): void {
    const { grades, levels, seen, trail } = this;
    const { records } = this.store;
    const visit = ++this.visit;
    const literals: Literal[] = [0];
    const involved: number[] = [];
    this.gradeRootLevel();
    this.conflicts++;
    let grade = ALWAYS;
    let open = 0;
    let position = this.assigned;
    for (let clause = conflict; ; clause = this.reasons[trail[position] >> 1]) {
      grade = Math.min(grade, records[clause + GRADE]);
      if (records[clause + USED] !== KEPT) records[clause + USED] = this.conflicts;
      for (let index = clause + LITERALS, end = index + records[clause + SIZE]; index < end; index++) {
        const variable = records[index] >> 1;
        if (seen[variable] === visit) continue;
        if (levels[variable] === 0) {
          grade = Math.min(grade, grades[variable]);
          continue;
        }
        seen[variable] = visit;
        involved.push(variable);
        if (levels[variable] === this.level) open++;
        else literals.push(records[index]);
      }
      do position--;
      while (seen[trail[position] >> 1] !== visit);
      if (--open === 0) break;
    }
    literals[0] = trail[position] ^ 1;
    this.learntGrade = grade;
    this.queue.bump(involved);
    this.assert(literals.filter((literal, index) => index === 0 || !this.isRedundant(literal >> 1, 0)));
  }

  /** Whether the other literals of the clause being learnt imply this one. */
  private isRedundant(variable: number, depth: number): boolean {
    const { levels, seen, visit } = this;
    const { records } = this.store;
    const reason = this.reasons[variable];
    if (reason === 0 || depth > 8) return false;
    let grade = records[reason + GRADE];
    for (let index = reason + LITERALS, end = index + records[reason + SIZE]; index < end; index++) {
      const other = records[index] >> 1;
      if (other === variable || seen[other] === visit) continue;
      if (levels[other] === 0) grade = Math.min(grade, this.grades[other]);
      else if (seen[other] !== -visit && this.isRedundant(other, depth + 1)) seen[other] = visit;
      else {
        seen[other] = -visit;
        return false;
      }
    }
    // A shorter clause is not worth one that fewer queries may use.
    return grade >= this.learntGrade;
  }

  private assert(literals: Literal[]): void {
    const { levels } = this;
    for (let index = 2; index < literals.length; index++) {
      const literal = literals[index];
      if (levels[literal >> 1] <= levels[literals[1] >> 1]) continue;
      literals[index] = literals[1];
      literals[1] = literal;
    }
    this.backtrack(literals.length === 1 ? 0 : levels[literals[1] >> 1]);
    const clause = this.store.add(literals, this.learntGrade, this.conflicts);
    if (this.learntGrade === this.grade) this.temporary.push(clause);
    this.assign(literals[0], clause);
  }

  private findCore(failed: Literal): void {
    const { core, levels, reasons, seen, trail } = this;
    const { records } = this.store;
    const visit = ++this.visit;
    core.push(failed);
    if (levels[failed >> 1] === 0) return;
    seen[failed >> 1] = visit;
    for (let position = this.assigned - 1; position >= this.levelStarts[0]; position--) {
      if (seen[trail[position] >> 1] !== visit) continue;
      const reason = reasons[trail[position] >> 1];
      if (reason === 0) core.push(trail[position]);
      else {
        for (let index = 0; index < records[reason + SIZE]; index++)
          seen[records[reason + LITERALS + index] >> 1] = visit;
      }
    }
  }
}
