import { type Aig, type AigData, type Literal, literalOf, NodeKind, nodeOf } from '../../circuit/aig.ts';
import { shapeOf } from './links.ts';

const STARTS_AT_ANY_VALUE = 2;

/**
 * Copies cones into plain arrays, visiting operands in the order of their shapes, so that equal logic gives equal
 * arrays wherever it stands. A latch is a free input until it is connected. One copier serves window after window.
 */
export class ConeCopier {
  /** The source node of each node copied, in order; 0 for one that was made up. */
  private origins: number[] = [0];
  private kinds: number[] = [NodeKind.constant];
  private lefts: number[] = [0];
  private rights: number[] = [0];
  private readonly copies: Int32Array;
  private readonly pending: number[] = [];

  constructor(
    private readonly source: Aig,
    private readonly shapes: Int32Array,
  ) {
    this.copies = new Int32Array(shapes.length);
  }

  get size(): number {
    return this.kinds.length;
  }

  originOf(node: number): number {
    return this.origins[node];
  }

  has(literal: Literal): boolean {
    return nodeOf(literal) === 0 || this.copies[nodeOf(literal)] !== 0;
  }

  copy(root: Literal): Literal {
    const { source, shapes, pending } = this;
    if (!this.has(root)) pending.push(nodeOf(root));
    // A complemented entry is a gate whose operands are done.
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node < 0) {
        const left = this.copied(source.left(~node));
        const right = this.copied(source.right(~node));
        this.add(~node, NodeKind.and, Math.min(left, right), Math.max(left, right));
      } else if (this.copies[node] === 0) {
        if (source.isAnd(node)) {
          const left = source.left(node);
          const right = source.right(node);
          if (shapeOf(shapes, left) <= shapeOf(shapes, right)) pending.push(~node, nodeOf(right), nodeOf(left));
          else pending.push(~node, nodeOf(left), nodeOf(right));
        } else this.add(node, NodeKind.input, 0, 0);
      }
    }
    return this.copied(root);
  }

  /** The literal's copy if there is one already, and otherwise a fresh input. */
  copyOrCut(literal: Literal): Literal {
    return this.has(literal) ? this.copied(literal) : literalOf(this.add(0, NodeKind.input, 0, 0));
  }

  connect(latch: number): void {
    const node = nodeOf(this.copy(literalOf(latch)));
    const next = this.copy(this.source.next(latch));
    this.kinds[node] = NodeKind.latch;
    this.lefts[node] = next;
    this.rights[node] = STARTS_AT_ANY_VALUE;
  }

  /** Hands over the copy, and starts a new one. */
  finish(): AigData {
    const graph = {
      kinds: new Uint8Array(this.kinds),
      lefts: new Int32Array(this.lefts),
      rights: new Int32Array(this.rights),
    };
    for (const origin of this.origins) this.copies[origin] = 0;
    [this.origins, this.kinds, this.lefts, this.rights] = [[0], [NodeKind.constant], [0], [0]];
    return graph;
  }

  private copied(literal: Literal): Literal {
    return this.copies[nodeOf(literal)] ^ (literal & 1);
  }

  private add(origin: number, kind: number, left: Literal, right: Literal): number {
    const node = this.kinds.push(kind) - 1;
    this.origins.push(origin);
    this.lefts.push(left);
    this.rights.push(right);
    if (origin !== 0) this.copies[origin] = literalOf(node);
    return node;
  }
}
