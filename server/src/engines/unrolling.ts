import { Aig, FALSE, type Literal, literalOf, nodeOf, TRUE } from '../circuit/aig.ts';
import type { Trace } from '../circuit/system.ts';

/** Past this many nodes, SAT on an unrolling risks running out of WebAssembly's memory. */
const MOST_NODES = 2_000_000;
const MOST_ENTRIES = 50_000_000;

/** The steps of a circuit side by side in one combinational graph, built on demand. */
export class Unrolling {
  readonly aig: Aig = new Aig();
  /** For each step and source node, its literal, or -1. */
  private readonly steps: Int32Array[] = [];

  /** The source must not grow afterwards. */
  constructor(
    private readonly source: Aig,
    private readonly from: 'start' | 'anywhere',
  ) {}

  get isFull(): boolean {
    return this.aig.size > MOST_NODES || this.steps.length * this.source.size > MOST_ENTRIES;
  }

  at(literal: Literal, step: number): Literal {
    const { source, steps } = this;
    while (steps.length <= step) steps.push(new Int32Array(source.size).fill(-1, 1));
    const pending = [nodeOf(literal), step];
    const operand = (of: Literal, when: number): Literal => {
      const copy = steps[when][nodeOf(of)];
      if (copy < 0) pending.push(nodeOf(of), when);
      return copy < 0 ? -1 : copy ^ (of & 1);
    };
    while (pending.length > 0) {
      const node = pending[pending.length - 2];
      const when = pending[pending.length - 1];
      if (steps[when][node] >= 0) {
        pending.pop();
        pending.pop();
      } else if (source.isAnd(node)) {
        const left = operand(source.left(node), when);
        const right = left <= FALSE ? left : operand(source.right(node), when);
        if (right >= 0) steps[when][node] = this.aig.and(left, right);
      } else if (source.isLatch(node) && when > 0) steps[when][node] = operand(source.next(node), when - 1);
      else steps[when][node] = this.leaf(node);
    }
    return steps[step][nodeOf(literal)] ^ (literal & 1);
  }

  /** The first `length` steps of a model. */
  trace(length: number, value: (literal: Literal) => boolean): Trace {
    const { source } = this;
    const isHigh = (node: number, step: number): boolean => value(this.at(literalOf(node), step));
    return {
      initiallyHigh: source.latches.filter((node) => source.initial(node) === 'any' && isHigh(node, 0)),
      steps: Array.from({ length }, (_, step) => source.inputs.filter((node) => isHigh(node, step))),
    };
  }

  private leaf(node: number): Literal {
    const initial = this.source.isLatch(node) && this.from === 'start' ? this.source.initial(node) : 'any';
    return initial === 'any' ? this.aig.input() : initial === 1 ? TRUE : FALSE;
  }
}
