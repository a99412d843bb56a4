import { remember } from '../../base/collections.ts';
import { Aig, FALSE, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Memory, Module, QueueAnnotation } from '../../circuit/netlist.ts';
import type { TransitionSystem } from '../../circuit/system.ts';
import { constantWord, equal, equalsConstant, lessThan, muxWords, resize, type Word } from '../../circuit/words.ts';
import type { Known } from '../../environment/known-values.ts';
import type { InferredReset } from '../../environment/resets/infer.ts';
import { Lowering, type MemoryModel, type Scope, type SignalBit } from '../../lower/lowering.ts';
import { InputDrive } from '../../model/input-drive.ts';
import {
  ghostCount,
  LARGEST_UNSTATED_BOUND,
  lowerQueuePorts,
  type QueuePorts,
  stepCount,
  widthOfCount,
} from '../../model/queue-ports.ts';
import { startUp } from '../../model/start-up.ts';

/** Up to this depth, the whole memory is cheaper than an address to track. */
const DEEPEST_WHOLE_MEMORY = 2;

/** A module, and how a design uses it. */
export interface ContractSubject {
  readonly module: Module;
  readonly annotation: QueueAnnotation;
  readonly resets: readonly InferredReset[];
  /** By port, the bits that are constant once reset is over. */
  readonly tied: readonly Known[];
  /** How long the module's resets are asserted at the start. */
  readonly reset: 'never' | 'one cycle' | 'any length';
  /** It may also start from its `initial` values, without one. */
  readonly isResetOptional?: boolean;
}

interface TrackedMemory {
  readonly scope: Scope;
  readonly memory: Memory;
  readonly address: Word;
}

/** One packet, chosen freely as it enters, and followed until it leaves. */
export interface TrackedPacket {
  readonly isInside: Literal;
  /** How many packets are before it. */
  readonly ahead: Word;
  /** The oldest packet is the tracked one, or the queue is empty. */
  readonly isHeadKnown: Literal;
  /** The head differs from that packet, or for an empty queue from the input, in this bit. */
  mismatch(bit: number): Literal;
  /** The latch that remembers this bit of it. */
  stored(bit: number): Literal;
}

/** A queue module alone, with free inputs, beside a count of its packets. */
export class ContractModel {
  readonly aig: Aig = new Aig();
  readonly lowering: Lowering;
  readonly ports: QueuePorts;
  readonly running: Literal;
  readonly bound: number;
  /** One bit wider than the bound needs, so that an overflow shows. */
  readonly count: Word;
  readonly holds: Literal;
  /** The memories of which only one word, at a free but constant address, is kept. */
  readonly tracked: TrackedMemory[] = [];
  private readonly drive: InputDrive;
  private readonly inReset: Literal;

  constructor(
    readonly subject: ContractSubject,
    private readonly memories: 'one word' | 'whole',
  ) {
    const { module, annotation, reset } = subject;
    const { aig } = this;
    this.drive = new InputDrive(aig, module);
    this.lowering = new Lowering(
      { top: module },
      { aig, override: (bit) => this.inputBit(bit), memory: (scope, memory) => this.memoryModel(scope, memory) },
    );
    const start = { cycles: 1, isOptional: subject.isResetOptional === true };
    this.inReset =
      reset === 'never' ? FALSE : startUp(this.lowering, this.drive, start, reset === 'any length').inReset;
    this.running = not(this.inReset);
    this.ports = lowerQueuePorts(this.lowering, this.lowering.top, annotation, this.inReset);
    this.bound = annotation.upperBound ?? LARGEST_UNSTATED_BOUND;
    this.count = ghostCount(aig, this.ports, widthOfCount(this.bound + 1));
    this.holds = aig.any(this.count);
  }

  system(invariants: readonly Literal[] = []): TransitionSystem {
    this.lowering.complete();
    return { aig: this.aig, constraints: [], invariants };
  }

  countBelow(level: number): Literal {
    return lessThan(this.aig, this.count, constantWord(level, this.count.length));
  }

  /** True once nothing has entered or left in this cycle and the `cycles` before it, all after reset. */
  idleFor(cycles: number): Literal {
    const { aig, ports } = this;
    const isIdle = aig.all([this.running, not(ports.enter), not(ports.exit)]);
    let result = isIdle;
    for (let step = 0; step < cycles; step++) result = aig.and(isIdle, aig.delayed(result));
    return result;
  }

  /** Whether the roots depend on a read of a memory that is not kept whole. */
  isAbstract(roots: readonly Literal[]): boolean {
    if (this.tracked.length === 0) return false;
    return this.aig.cone(roots, 'sequential').some((node) => this.lowering.origin(node)?.kind === 'abstract-read');
  }

  /** `outputs` are the bits of the head that will be compared: they decide which memories there are. */
  trackPacket(outputs: readonly number[]): TrackedPacket {
    const { aig, lowering, ports, count } = this;
    const { inputData, outputData } = this.subject.annotation;
    if (!inputData || !outputData) throw new Error('a packet without data cannot be tracked');
    for (const bit of outputs) lowering.bit(lowering.top, outputData.node, bit);
    lowering.complete();
    const isInside = aig.latch(0);
    const ahead = count.map(() => aig.latch(0));
    const isFirst = aig.and(isInside, equalsConstant(aig, ahead, 0));
    const stays = aig.and(ports.enter, aig.or(this.holds, not(ports.exit)));
    const isPicked = aig.all([
      not(isInside),
      stays,
      aig.input(),
      ...this.tracked.map((each) => this.isWrittenTo(each)),
    ]);
    const remains = aig.and(isInside, not(aig.and(isFirst, ports.exit)));
    aig.setNext(isInside, aig.or(isPicked, remains));
    const nextAhead = stepCount(aig, muxWords(aig, isInside, ahead, count), FALSE, ports.exit);
    for (const [bit, next] of nextAhead.entries()) aig.setNext(ahead[bit], aig.and(aig.next(nodeOf(isInside)), next));
    const input = (bit: number): Literal => lowering.bit(lowering.top, inputData.node, bit);
    const latches = new Map<number, Literal>();
    const stored = (bit: number): Literal =>
      remember(latches, bit, () => {
        const latch = aig.latch(0);
        aig.setNext(latch, aig.mux(isInside, latch, input(bit)));
        return latch;
      });
    return {
      isInside,
      ahead,
      stored,
      isHeadKnown: aig.or(isFirst, not(this.holds)),
      mismatch: (bit) =>
        aig.xor(lowering.bit(lowering.top, outputData.node, bit), aig.mux(this.holds, stored(bit), input(bit))),
    };
  }

  /**
   * The first write of this cycle, if there is one, goes to the tracked address. Each packet meets this for some
   * address, so asking it of the tracked packet leaves none out.
   */
  private isWrittenTo({ scope, memory, address }: TrackedMemory): Literal {
    const { aig, lowering } = this;
    return memory.writes.reduceRight((otherwise, write) => {
      const target = resize(lowering.bits(scope, write.address), address.length);
      return aig.mux(lowering.bit(scope, write.enable), equal(aig, target, address), otherwise);
    }, TRUE);
  }

  private memoryModel(scope: Scope, memory: Memory): MemoryModel {
    const { depth, writes } = memory;
    // In a shift register, a packet does not stay at one address.
    const isAddressed = writes.length > 0 && writes.length < depth - 1;
    if (this.memories === 'whole' || depth <= DEEPEST_WHOLE_MEMORY || !isAddressed) return 'exact';
    const address = Array.from({ length: widthOfCount(memory.depth - 1) }, () => this.aig.latch('any'));
    this.tracked.push({ scope, memory, address });
    return { tracked: address };
  }

  private inputBit({ signal, bit }: SignalBit): Literal | undefined {
    const { module, resets, tied } = this.subject;
    const port = module.ports.findIndex((each) => each.signal === signal);
    const reset = resets.find((each) => each.port === port);
    if (reset) return reset.activeHigh ? this.inReset : not(this.inReset);
    if (((tied[port].mask >> BigInt(bit)) & 1n) === 0n) return undefined;
    return this.aig.mux(this.inReset, this.aig.input(), (tied[port].value >> BigInt(bit)) & 1n ? TRUE : FALSE);
  }
}
