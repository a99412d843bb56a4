import { type Aig, isNegated, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { asChoice } from '../../solvers/circuit-solver.ts';
import type { SatStatus } from '../../solvers/sat.ts';
import { ALWAYS, type ClauseHandle, GRADE, KEPT, resized } from './clause-store.ts';
import { Search } from './search.ts';

/** A clause of this frame holds in all frames. */
export const EVERY_FRAME = 0x0fffffff;
/** A query in this frame sees the gates and nothing else. */
export const GATES_ONLY = EVERY_FRAME + 1;

const MOST_OPERANDS = 12;
const gradeOf = (frame: number): number => 2 * frame + 1;

/** One cycle of a circuit with the clauses of every frame. A clause of frame k also holds in the frames below k. */
export class FrameSolver {
  private readonly search: Search = new Search();
  /** For each encoded node, the nodes that its clauses mention. */
  private readonly operands: (readonly number[] | undefined)[] = [];
  private fanouts: Int32Array = new Int32Array(0);
  private isPinned: Int32Array = new Int32Array(0);
  private knownNodes = 0;
  /** The part of the domain that only the present focus needs. */
  private focused: number[] = [];

  constructor(private readonly aig: Aig) {
    this.catchUp();
    this.search.setInDomain(0, true);
    this.isPinned[0] = 1;
    this.operands[0] = [];
    this.search.store.add([TRUE], ALWAYS, KEPT);
  }

  /** After `unsat`, the assumptions that it took. */
  get core(): readonly Literal[] {
    return this.search.core;
  }

  /** After `sat`. Neither literal is true for a node outside the focus. */
  isTrue(literal: Literal): boolean {
    return this.search.values[literal] === 1;
  }

  add(frame: number, clause: readonly Literal[]): ClauseHandle {
    this.search.clear();
    this.catchUp();
    // A lone latch can be satisfied whatever the query, so only queries that depend on it need to assign it.
    if (clause.length > 1 || frame === EVERY_FRAME) this.pin(clause);
    const { store } = this.search;
    return store.handle(store.add(clause, gradeOf(frame), KEPT));
  }

  raise(clause: ClauseHandle, frame: number): void {
    this.search.store.records[clause.at + GRADE] = gradeOf(frame);
  }

  /** Only for a clause that the others imply, since what was learnt from it stays. */
  remove(clause: ClauseHandle): void {
    this.search.clear();
    this.search.store.remove(clause.at);
  }

  /** Later queries may mention only these literals and what they depend on. */
  focus(roots: readonly Literal[]): void {
    const { search } = this;
    search.clear();
    this.catchUp();
    for (const node of this.focused) if (this.isPinned[node] === 0) search.setInDomain(node, false);
    const focused: number[] = [];
    const include = (node: number): void => {
      if (search.isInDomain(node)) return;
      search.setInDomain(node, true);
      focused.push(node);
    };
    for (const root of roots) include(nodeOf(root));
    for (let index = 0; index < focused.length; index++) {
      const operands = this.operands[focused[index]] ?? this.encode(focused[index]);
      for (let place = 0; place < operands.length; place++) include(operands[place]);
    }
    this.focused = focused;
  }

  /** `clause` holds for this query only, and must not repeat a node. */
  solve(
    frame: number,
    assumptions: readonly Literal[],
    clause: readonly Literal[] | undefined,
    conflicts: number,
  ): SatStatus {
    return this.search.solve(gradeOf(frame) - 1, assumptions, clause, conflicts);
  }

  private pin(roots: readonly Literal[]): void {
    const pending = roots.map(nodeOf);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (this.isPinned[node] === 1) continue;
      this.isPinned[node] = 1;
      if (!this.search.isInDomain(node)) this.search.setInDomain(node, true);
      pending.push(...(this.operands[node] ?? this.encode(node)));
    }
  }

  /** The graph may have grown. */
  private catchUp(): void {
    const { aig } = this;
    if (aig.size > this.fanouts.length) {
      const room = aig.size + (this.knownNodes >> 1);
      this.search.reserve(room);
      this.fanouts = resized(this.fanouts, room);
      this.isPinned = resized(this.isPinned, room);
    }
    for (; this.knownNodes < aig.size; this.knownNodes++) {
      const node = this.knownNodes;
      this.operands.push(undefined);
      if (aig.isLatch(node)) this.fanouts[nodeOf(aig.next(node))]++;
      if (!aig.isAnd(node)) continue;
      this.fanouts[nodeOf(aig.left(node))]++;
      this.fanouts[nodeOf(aig.right(node))]++;
    }
  }

  private encode(node: number): readonly number[] {
    this.search.queue.moveToFront(node);
    const operands = this.aig.isAnd(node) ? this.encodeGate(node).map(nodeOf) : [];
    this.operands[node] = operands;
    return operands;
  }

  private encodeGate(node: number): readonly Literal[] {
    const output = node << 1;
    const define = (...clause: Literal[]): void => {
      const distinct = clause.filter((literal, index) => clause.indexOf(literal) === index);
      if (!distinct.some((literal) => distinct.includes(not(literal)))) this.search.store.add(distinct, ALWAYS, KEPT);
    };
    const choice = asChoice(this.aig, node);
    if (choice) {
      const [select, whenTrue, whenFalse] = choice;
      define(not(select), not(whenTrue), output);
      define(not(select), whenTrue, not(output));
      define(select, not(whenFalse), output);
      define(select, whenFalse, not(output));
      return choice;
    }
    const conjuncts = this.conjunctsOf(node);
    for (const conjunct of conjuncts) define(not(output), conjunct);
    define(output, ...conjuncts.map(not));
    return conjuncts;
  }

  /** Gates that only this one uses are folded into it. */
  private conjunctsOf(node: number): Literal[] {
    const { aig } = this;
    const conjuncts: Literal[] = [];
    const pending = [aig.left(node), aig.right(node)];
    for (let literal = pending.pop(); literal !== undefined; literal = pending.pop()) {
      const inner = nodeOf(literal);
      const folds =
        !isNegated(literal) &&
        aig.isAnd(inner) &&
        this.fanouts[inner] === 1 &&
        conjuncts.length + pending.length < MOST_OPERANDS &&
        !asChoice(aig, inner);
      if (folds) pending.push(aig.left(inner), aig.right(inner));
      else conjuncts.push(literal);
    }
    return conjuncts;
  }
}
