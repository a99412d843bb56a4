// Finds the parts of a circuit that share no input, as the reads and the writes of a bus do.
import { DisjointSets } from '../../base/collections.ts';
import { type Aig, type Literal, nodeOf } from '../../circuit/aig.ts';
import { rootsOf } from '../../circuit/simulator.ts';
import type { Question, TransitionSystem } from '../../circuit/system.ts';
import type { Problem } from './reduction.ts';

const EVERY_PART = -1;

function faninsOf(aig: Aig, node: number): number[] {
  if (aig.isAnd(node)) return [nodeOf(aig.left(node)), nodeOf(aig.right(node))];
  return aig.isLatch(node) ? [nodeOf(aig.next(node))] : [];
}

/** What no input reaches, such as the start-up reset, belongs to no part. */
export class Parts {
  private readonly sets: DisjointSets;
  private readonly isDriven: Uint8Array;

  constructor(
    private readonly system: TransitionSystem,
    questions: readonly Question[],
  ) {
    const { aig } = system;
    this.sets = new DisjointSets(aig.size);
    this.isDriven = new Uint8Array(aig.size);
    const readers = Array.from({ length: aig.size }, (): number[] => []);
    const roots = new Set(questions.flatMap((question) => rootsOf(system, question)));
    for (const node of aig.cone(roots, 'sequential'))
      for (const fanin of faninsOf(aig, node)) readers[fanin].push(node);
    const pending = [...aig.inputs];
    for (const node of pending) this.isDriven[node] = 1;
    for (const node of pending) {
      for (const reader of readers[node]) {
        this.sets.join(node, reader);
        if (!this.isDriven[reader]) pending.push(reader);
        this.isDriven[reader] = 1;
      }
    }
  }

  /** Equal for questions of one part. */
  partOf(question: Question): number {
    const asked = nodeOf(question.kind === 'safety' ? question.bad : question.stuck);
    return this.isDriven[asked] ? this.sets.leaderOf(asked) : EVERY_PART;
  }

  /**
   * The questions without the constraints and fairness conditions of other parts, if they have any. A proof of one is
   * a proof of the original, and a trace may not be a trace of it.
   */
  narrow(questions: readonly Question[]): Problem | undefined {
    const { system, sets, isDriven } = this;
    const parts = new Set(questions.map((question) => this.partOf(question)));
    const matters = (literal: Literal): boolean =>
      !isDriven[nodeOf(literal)] || parts.has(sets.leaderOf(nodeOf(literal)));
    const conditions = questions.flatMap((question) => (question.kind === 'liveness' ? question.fairness : []));
    if (parts.has(EVERY_PART) || [...system.constraints, ...conditions].every(matters)) return undefined;
    return {
      system: { ...system, constraints: system.constraints.filter(matters) },
      questions: questions.map((question) =>
        question.kind === 'liveness' ? { ...question, fairness: question.fairness.filter(matters) } : question,
      ),
    };
  }
}
