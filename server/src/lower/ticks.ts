import { remember } from '../base/collections.ts';
import { type Literal, not, TRUE } from '../circuit/aig.ts';
import type { Clocking, Edge, RootClock } from './clocks.ts';
import type { SignalBit } from './instances.ts';
import type { Origins } from './origins.ts';

/** The free-running clocks that are inputs of the top, when a step is not a cycle. */
export class Ticks {
  private readonly changes: Map<RootClock, Literal> = new Map();
  private readonly levels: Map<RootClock, Literal> = new Map();

  constructor(
    private readonly origins: Origins,
    private readonly clocking: Clocking,
  ) {}

  /** True in the step at whose end the edge comes. */
  edge(root: RootClock, edge: Edge): Literal {
    if (this.clocking.mode === 'cycle') return TRUE;
    if (!root.hasLevel) return this.change(root);
    const level = this.level(root);
    return this.origins.aig.and(this.change(root), edge === 'posedge' ? not(level) : level);
  }

  /** The value of an input of the top, if it is a clock whose level matters. */
  levelOf({ signal, bit }: SignalBit): Literal | undefined {
    const root = this.clocking.roots.find(({ input }) => input?.signal === signal && input.bit === bit);
    return root?.hasLevel ? this.level(root) : undefined;
  }

  /** Every edge that a clock at an input can have. */
  allEdges(): Literal[] {
    if (this.clocking.mode === 'cycle') return [];
    return this.clocking.roots.flatMap((root) => {
      const edges: readonly Edge[] = root.hasLevel ? ['posedge', 'negedge'] : root.edges;
      return root.input ? edges.map((edge) => this.edge(root, edge)) : [];
    });
  }

  private change(root: RootClock): Literal {
    return remember(this.changes, root, () => this.origins.input({ kind: 'tick', clock: root.name }));
  }

  private level(root: RootClock): Literal {
    return remember(this.levels, root, () => {
      const { aig } = this.origins;
      const level = this.origins.latch({ kind: 'internal' }, 'any');
      aig.setNext(level, aig.xor(level, this.change(root)));
      return level;
    });
  }
}
