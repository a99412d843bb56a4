import { groupBy } from '../../base/collections.ts';
import { FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Annotated, SignalId } from '../../circuit/netlist.ts';
import { Lowering, type Scope } from '../../lower/lowering.ts';
import type { QueueGroup } from '../queue-sites.ts';

/**
 * A queue module seen from outside, after reset: its ports and its annotation as functions of ready, valid and head
 * data. It is lowered once, and each instance then costs a few gates whatever the depth.
 */
export class QueueTemplate {
  /** Which outputs follow an input within a cycle. */
  readonly passes: 'nothing' | 'ready' | 'more';
  private readonly lowering: Lowering;
  /** Nodes that the annotation names. They become free variables. */
  private readonly anchors: Set<number>;
  /** The bits of the head that each of those stands for. */
  private readonly headBits: Map<number, number[]>;
  /** Gates that lead to an anchor or an input. Any other is state that nothing is known about. */
  private readonly transparent: Set<number> = new Set();
  /** What stands for a literal once ready has been parted from valid. */
  private readonly parted: Map<Literal, Literal> = new Map();

  constructor({ module, annotation, resets, tied }: QueueGroup, isExact: boolean) {
    this.lowering = new Lowering(
      { top: module },
      {
        ignoreClocks: true,
        memory: () => 'addressed',
        override: ({ signal, bit }) => {
          const port = module.ports.findIndex((each) => each.signal === signal);
          const reset = resets.find((each) => each.port === port);
          if (reset) return reset.activeHigh ? FALSE : TRUE;
          if (((tied[port].mask >> BigInt(bit)) & 1n) === 0n) return undefined;
          return (tied[port].value >> BigInt(bit)) & 1n ? TRUE : FALSE;
        },
      },
    );
    const { aig, top } = this.lowering;
    const bitsOf = (value: Annotated | undefined): Literal[] => (value ? this.lowering.bits(top, value.node) : []);
    const shown = [annotation.inputReady, annotation.outputReady, annotation.outputData].flatMap(bitsOf);
    const outputs = module.ports
      .filter((port) => port.direction === 'output')
      .flatMap((port) => this.lowering.signalBits(top, port.signal));
    for (const value of [annotation.inputTransfer, annotation.outputTransfer, annotation.inputData]) bitsOf(value);
    const isPort = (node: number): boolean => this.lowering.origin(node)?.kind === 'input';
    const [ready, valid] = shown;
    const readsPort = (literals: readonly Literal[]): boolean => aig.cone(literals, 'combinational').some(isPort);
    const others = [...shown.slice(1), ...outputs.filter((literal) => nodeOf(literal) !== nodeOf(ready))];
    const passesMore = module.ports.some((port) => port.direction === 'inout') || readsPort(others);
    this.passes = passesMore || isPort(nodeOf(ready)) ? 'more' : readsPort([ready]) ? 'ready' : 'nothing';
    this.anchors = new Set(shown.map(nodeOf));
    const head = bitsOf(annotation.outputData);
    this.headBits = groupBy(head.keys(), (bit) => nodeOf(head[bit]));
    const leadsOut = (literal: Literal): boolean =>
      literal > TRUE &&
      (this.anchors.has(nodeOf(literal)) || this.transparent.has(nodeOf(literal)) || isPort(nodeOf(literal)));
    for (let node = 1; node < aig.size; node++) {
      if (aig.isAnd(node) && !this.anchors.has(node) && (leadsOut(aig.left(node)) || leadsOut(aig.right(node))))
        this.transparent.add(node);
    }
    if (isExact && ready > TRUE && ready === not(valid)) this.partReady(ready);
  }

  /**
   * In a queue of one place, ready is the negation of valid. That would join the logic on its two sides, and a fabric
   * of them into one block. The facts of an exact queue say as much, so ready gets a variable of its own.
   */
  private partReady(ready: Literal): void {
    const { aig } = this.lowering;
    this.parted.set(ready, aig.input());
    for (const node of [...this.transparent]) {
      const gate = aig.and(this.standIn(aig.left(node)), this.standIn(aig.right(node)));
      this.parted.set(literalOf(node), gate).set(not(literalOf(node)), not(gate));
      if (aig.isAnd(nodeOf(gate)) && !this.anchors.has(nodeOf(gate))) this.transparent.add(nodeOf(gate));
    }
  }

  private standIn(literal: Literal): Literal {
    return this.parted.get(literal) ?? literal;
  }

  /** `outer` gives the bits at the instance's inputs. `onHead` learns which of its new inputs is a bit of the head. */
  instantiate(outer: Lowering, scope: Scope, onHead: (node: number, bit: number) => void): QueueInstance {
    const { lowering } = this;
    const extraction = new Extraction(lowering.aig, {
      into: outer.aig,
      substitute: (node) => {
        const origin = lowering.origin(node);
        if (origin?.kind === 'input') return outer.signalBit(scope, origin.signal, origin.bit);
        if (this.transparent.has(node)) return undefined;
        const free = outer.aig.input();
        for (const bit of this.headBits.get(node) ?? []) onHead(nodeOf(free), bit);
        return free;
      },
    });
    return {
      bit: (value, bit = 0) => extraction.copy(this.standIn(lowering.bit(lowering.top, value.node, bit))),
      signalBit: (signal, bit) => extraction.copy(this.standIn(lowering.signalBit(lowering.top, signal, bit))),
    };
  }
}

export interface QueueInstance {
  bit(value: Annotated, bit?: number): Literal;
  signalBit(signal: SignalId, bit: number): Literal;
}
