import { Aig, FALSE, type Initial, type Literal, literalOf, nodeOf, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { ClosedModel } from '../closed-model.ts';

/**
 * Copies a closed model from the cycle after its reset on: the reset is constantly off, and a latch starts at what the
 * reset leaves in it, or at any value. With several clocks the reset has no fixed length, and the copy is a plain one.
 */
export class AfterReset {
  readonly aig: Aig = new Aig();
  /** The model's latches and inputs that have been copied, with their literals here. */
  readonly latches: Map<number, Literal> = new Map();
  readonly inputs: Map<number, Literal> = new Map();
  private readonly extraction: Extraction;
  /** The last cycle of the reset, in which the latches hold what the cycles before have made certain. */
  private readonly resetCycle: Extraction | undefined;
  private readonly unconnected: number[] = [];

  /** `onReach` is told of each node of the model once, and must not copy. */
  constructor(
    private readonly model: ClosedModel,
    onReach: (node: number) => void,
  ) {
    const { aig, inReset, lowering } = model;
    const isShifted = inReset !== FALSE && lowering.clocking.mode === 'cycle';
    this.resetCycle = isShifted ? lastCycleOfReset(model) : undefined;
    this.extraction = new Extraction(aig, {
      into: this.aig,
      substitute: (node) => {
        if (isShifted && node === nodeOf(inReset)) return FALSE ^ (inReset & 1);
        onReach(node);
        return aig.isAnd(node) ? undefined : this.copyLeaf(node);
      },
    });
  }

  /** With all the state that it depends on. */
  copy(literal: Literal): Literal {
    const { extraction, unconnected } = this;
    const result = extraction.copy(literal);
    for (let node = unconnected.pop(); node !== undefined; node = unconnected.pop()) {
      this.aig.setNext(extraction.copy(literalOf(node)), extraction.copy(this.model.aig.next(node)));
    }
    return result;
  }

  has(node: number): boolean {
    return this.extraction.copies.has(node);
  }

  private copyLeaf(node: number): Literal {
    const isLatch = this.model.aig.isLatch(node);
    const literal = isLatch ? this.aig.latch(this.startOf(node)) : this.aig.input();
    (isLatch ? this.latches : this.inputs).set(node, literal);
    if (isLatch) this.unconnected.push(node);
    return literal;
  }

  private startOf(latch: number): Initial {
    const { aig, lowering } = this.model;
    lowering.complete();
    if (!this.resetCycle) return aig.initial(latch);
    const value = this.resetCycle.copy(aig.next(latch));
    const start = value === FALSE ? 0 : value === TRUE ? 1 : 'any';
    return this.model.environment.startUp.isOptional && start !== aig.initial(latch) ? 'any' : start;
  }
}

function lastCycleOfReset({ aig, inReset, environment }: ClosedModel): Extraction {
  const cycleAfter = (before: Extraction | undefined): Extraction => {
    const substitute = (node: number): Literal | undefined => {
      if (node === nodeOf(inReset)) return TRUE ^ (inReset & 1);
      if (!aig.isLatch(node)) return undefined;
      const value = before ? before.copy(aig.next(node)) : aig.initial(node);
      return value === FALSE || value === TRUE ? value : undefined;
    };
    return new Extraction(aig, { latches: 'free', substitute });
  };
  let cycle = cycleAfter(undefined);
  for (let count = 1; count < environment.startUp.cycles; count++) cycle = cycleAfter(cycle);
  return cycle;
}
