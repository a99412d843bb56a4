import { type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { LivenessQuestion, Trace, TransitionSystem } from '../../circuit/system.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Explanation } from '../../model/goal.ts';
import { fairnessOf, staysStuck } from './goals.ts';
import { type Knowledge, knownFacts } from './known-facts.ts';
import type { Level, QueueGhost } from './queue-ghost.ts';

/** The level of each queue of the network, in the network's order. */
export type Levels = ReadonlyMap<QueueGhost, Level>;

/** The closed model with stand-ins for the outputs of some queues. Every real run is a run of it. */
export class Abstraction {
  readonly system: TransitionSystem;
  readonly questions: readonly LivenessQuestion[];
  readonly explanation: Explanation;
  /** The abstracted queues that the questions depend on. */
  readonly reached: Set<QueueGhost> = new Set();
  private readonly extraction: Extraction;
  private readonly lemmas: string[] = [];

  constructor(
    private readonly model: ClosedModel,
    private readonly levels: Levels,
    private readonly knowledge: Knowledge | undefined,
    stuck: readonly Literal[],
  ) {
    const extraction = this.extractWithStandIns();
    this.extraction = extraction;
    const copy = (literal: Literal): Literal => {
      model.lowering.complete();
      return extraction.copy(literal);
    };
    const copied = stuck.map(copy);
    const { constraints, fairness } = this.gatherAssumptions(copy);
    const facts = this.facts();
    const bounds = [...this.reached].filter((ghost) => this.isCounted(ghost)).map((ghost) => ghost.withinBound);
    const invariants = [...bounds, ...facts.map(({ literal }) => literal)].map(copy);
    this.system = { aig: extraction.aig, constraints, invariants, hints: extraction.findHints(model.system().hints) };
    this.questions = copied.map((literal) => staysStuck(literal, fairness));
    // An invariant or a lemma may rest on the contract of any queue.
    const relied = facts.length + this.lemmas.length > 0 ? levels.keys() : this.reached;
    const queues = Array.from(relied, (ghost) => ghost.known.name);
    this.explanation = { invariants: facts.map(({ text }) => text), queues, lemmas: this.lemmas };
  }

  /** With the choices of the stand-ins, which the real logic ignores. */
  traceBack(trace: Trace): Trace {
    return this.extraction.traceBack(trace);
  }

  /** The queues that, in this run of the closed model, do other than their stand-ins said. */
  disagreeing(run: Trace): QueueGhost[] {
    const { aig, inReset } = this.model;
    const mismatches = Array.from(this.reached, (ghost) => {
      const differences = this.standInsOf(ghost).map(({ real, abstract }) => aig.xor(real, abstract));
      const [ready, valid, ...head] = differences;
      return {
        ghost,
        literal: aig.and(not(inReset), aig.any([ready, valid, aig.and(ghost.real.valid, aig.any(head))])),
      };
    });
    this.model.lowering.complete();
    const simulator = new Simulator(
      aig,
      mismatches.map(({ literal }) => literal),
    );
    const found = new Set<QueueGhost>();
    for (const _ of simulator.replay(run)) {
      for (const { ghost, literal } of mismatches) if (simulator.bit(literal)) found.add(ghost);
    }
    return [...found];
  }

  private standInsOf(ghost: QueueGhost): ReturnType<QueueGhost['standInsAt']> {
    const level = this.levels.get(ghost) ?? 'real';
    return level === 'real' ? [] : ghost.standInsAt(level);
  }

  private isCounted(ghost: QueueGhost): boolean {
    return this.levels.get(ghost) !== 'ports';
  }

  private extractWithStandIns(): Extraction {
    const cuts = new Map<number, { readonly ghost: QueueGhost; readonly literal: Literal }>();
    for (const ghost of this.levels.keys()) {
      for (const { real, abstract } of this.standInsOf(ghost)) {
        const node = nodeOf(real);
        if (node !== 0 && !cuts.has(node)) cuts.set(node, { ghost, literal: abstract ^ (real & 1) });
      }
    }
    // Stand-ins are built from these, so cutting one would define it by itself.
    for (const node of this.model.aig.cone([this.model.inReset], 'combinational')) cuts.delete(node);
    return new Extraction(this.model.aig, {
      substitute: (node, extraction) => {
        const cut = cuts.get(node);
        if (cut) this.reached.add(cut.ghost);
        return cut && extraction.copy(cut.literal);
      },
    });
  }

  /** Assumptions bring more of the circuit in, and with it more assumptions. Leaving one out is always sound. */
  private gatherAssumptions(copy: (literal: Literal) => Literal): { constraints: Literal[]; fairness: Literal[] } {
    const { model, extraction } = this;
    const hasHorizon = [...this.levels.values()].includes('ports');
    const constraints: Literal[] = [];
    const fairness: Literal[] = [];
    const own = new Set(model.aig.cone([model.inReset], 'combinational'));
    const leavesOf = (literal: Literal): number[] => model.aig.leaves([literal]).filter((node) => !own.has(node));
    const pending = new Set([
      ...model.constraints.map(({ literal }) => ({ literal, list: constraints })),
      ...fairnessOf(model).map((literal) => ({ literal, list: fairness })),
    ]);
    const described = new Set<QueueGhost>();
    for (let size = -1; size !== extraction.copies.size; ) {
      size = extraction.copies.size;
      for (const each of pending) {
        if (hasHorizon && !leavesOf(each.literal).some((node) => extraction.copies.has(node))) continue;
        pending.delete(each);
        each.list.push(copy(each.literal));
      }
      for (const ghost of this.reached) {
        if (described.has(ghost)) continue;
        described.add(ghost);
        if (this.isCounted(ghost)) constraints.push(...ghost.rules.map(copy));
        fairness.push(...this.recurring(ghost).map(copy));
        if (this.levels.get(ghost) !== 'counter' || !this.model.environment.duties.length) continue;
        constraints.push(...ghost.order.rules.map(copy));
        fairness.push(...ghost.order.recurring.map(copy));
      }
    }
    const distinct = (literals: Literal[]): Literal[] => [...new Set(literals)].filter((literal) => literal !== TRUE);
    return { constraints: distinct(constraints), fairness: distinct(fairness) };
  }

  /** Beyond the horizon, only lemmas say that a queue ever has room or a packet. */
  private recurring(ghost: QueueGhost): Literal[] {
    if (this.isCounted(ghost)) return ghost.settling;
    const { name, facts } = ghost.known;
    const drains = this.knowledge?.lemmas?.drains.includes(name) && facts.settlesToReadyBelow > 0;
    const isFed = this.knowledge?.lemmas?.fed.includes(name) && facts.settlesToValid;
    if (drains) this.lemmas.push(`\`${name}\` drains`);
    if (isFed) this.lemmas.push(`\`${name}\` is fed`);
    return [drains ? ghost.real.ready : TRUE, isFed ? ghost.real.valid : TRUE];
  }

  private facts(): ReturnType<typeof knownFacts> {
    if (!this.knowledge) return [];
    const ghosts = [...this.levels.keys()];
    return knownFacts(this.model, this.knowledge, {
      hasLatch: (latch) => this.extraction.find(latch) !== undefined,
      queue: (index) => {
        const ghost = ghosts[index];
        const level = this.levels.get(ghost);
        const isPresent =
          level === 'real' ? this.extraction.find(ghost.real.exit) !== undefined : this.reached.has(ghost);
        return isPresent && level !== 'ports' ? { ghost, hasContents: level === 'contents' } : undefined;
      },
    });
  }
}
