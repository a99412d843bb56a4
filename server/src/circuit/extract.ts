import { Aig, FALSE, type Literal, literalOf, nodeOf } from './aig.ts';
import type { Hints, Trace } from './system.ts';

export interface ExtractOptions {
  /** With `free`, latches become inputs, so that only one cycle is copied. The default is `keep`. */
  readonly latches?: 'keep' | 'free';
  /**
   * Asked once for each source node that is reached. It may return a literal of the *target* to stand for the node,
   * such as `extraction.aig.input()` to cut there, or `extraction.copy(other)` for a node that doesn't depend on it.
   */
  readonly substitute?: (node: number, extraction: Extraction) => Literal | undefined;
  /** The graph to copy into. The default is a fresh one. */
  readonly into?: Aig;
}

/** Copies cones of one graph into another, on demand. The cost follows the size of the cones, not of the source. */
export class Extraction {
  readonly aig: Aig;
  /** For each input and latch node that was copied, the source node. Substitutes are not listed. */
  readonly origins: Map<number, number> = new Map();
  /** For each source node reached so far, its literal in `aig`. */
  readonly copies: Map<number, Literal> = new Map([[0, FALSE]]);
  private readonly unconnected: number[] = [];
  private depth = 0;

  constructor(
    readonly source: Aig,
    private readonly options: ExtractOptions = {},
  ) {
    this.aig = options.into ?? new Aig();
  }

  /** The literal's counterpart in `aig`, with all that it depends on. */
  copy(literal: Literal): Literal {
    this.depth++;
    const result = this.copyWithinCycle(literal);
    // Only the outermost call follows latches: a substitute's logic may lead back to the node that it stands for.
    while (this.depth === 1 && this.unconnected.length > 0) {
      for (const latch of this.unconnected.splice(0)) {
        this.aig.setNext(this.copied(literalOf(latch)), this.copyWithinCycle(this.source.next(latch)));
      }
    }
    this.depth--;
    return result;
  }

  copyAll(literals: readonly Literal[]): Literal[] {
    return literals.map((literal) => this.copy(literal));
  }

  /** The counterpart, if the literal has been copied. */
  find(literal: Literal): Literal | undefined {
    return this.copies.has(nodeOf(literal)) ? this.copied(literal) : undefined;
  }

  /** As far as they speak of what has been copied. */
  findHints(hints: Hints | undefined): Hints | undefined {
    if (!hints) return undefined;
    const found = (literals: readonly Literal[]): Literal[] => literals.flatMap((literal) => this.find(literal) ?? []);
    const levers = hints.levers.flatMap(({ condition: given, choice: wanted }) => {
      const [condition, choice] = [given, wanted].map((literal) => this.find(literal));
      return condition !== undefined && choice !== undefined && this.aig.isInput(nodeOf(choice))
        ? [{ condition, choice }]
        : [];
    });
    const leaves = (words: Hints['words'], isKept: (node: number) => boolean): number[][] =>
      words.map((word) => found(word.map(literalOf)).map(nodeOf).filter(isKept)).filter((word) => word.length > 1);
    return {
      levers,
      words: leaves(hints.words, (node) => this.aig.isInput(node)),
      registers: leaves(hints.registers ?? [], (node) => this.aig.isLatch(node)),
      fields: hints.fields?.map(found).filter((field) => field.length > 1),
    };
  }

  /** A run of the copy as a run of the source. Choices for substitutes and freed latches are dropped. */
  traceBack(trace: Trace): Trace {
    const back = (nodes: readonly number[]): number[] => nodes.flatMap((node) => this.origins.get(node) ?? []);
    const steps = trace.steps.map((inputs) => back(inputs).filter((node) => this.source.isInput(node)));
    return { ...trace, initiallyHigh: back(trace.initiallyHigh), steps };
  }

  private copied(literal: Literal): Literal {
    return (this.copies.get(nodeOf(literal)) as Literal) ^ (literal & 1);
  }

  private copyWithinCycle(root: Literal): Literal {
    const { aig, copies, source } = this;
    // A complemented entry is a gate whose operands are done.
    const pending = [nodeOf(root)];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node < 0) {
        copies.set(~node, aig.and(this.copied(source.left(~node)), this.copied(source.right(~node))));
      } else if (!copies.has(node)) {
        const substitute = this.options.substitute?.(node, this);
        if (substitute !== undefined) copies.set(node, substitute);
        else if (source.isAnd(node)) pending.push(~node, nodeOf(source.right(node)), nodeOf(source.left(node)));
        else this.copyLeaf(node);
      }
    }
    return this.copied(root);
  }

  private copyLeaf(node: number): void {
    const isLatch = this.source.isLatch(node) && this.options.latches !== 'free';
    const literal = isLatch ? this.aig.latch(this.source.initial(node)) : this.aig.input();
    if (isLatch) this.unconnected.push(node);
    this.copies.set(node, literal);
    this.origins.set(nodeOf(literal), node);
  }
}
