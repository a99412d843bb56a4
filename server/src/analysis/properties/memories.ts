import { remember, uniqueBy } from '../../base/collections.ts';
import type { Literal } from '../../circuit/aig.ts';
import type { Design, Memory, NodeId } from '../../circuit/netlist.ts';
import { Lowering, type MemoryModel, type Origin, type Scope } from '../../lower/lowering.ts';
import { ClosedModel, type Purpose } from '../../model/closed-model.ts';
import { fairnessOf } from '../exact/goals.ts';
import { applyAssumptions } from './assume.ts';

const MOST_EXACT_BITS = 1024;

type StandIn = Extract<Origin, { kind: 'memory' | 'abstract-read' }>;

const isLarge = ({ depth, width }: Memory): boolean => depth * width > MOST_EXACT_BITS;

/** The address of a read that stays the same for ever. One chosen by `anyconst` comes before a plain constant. */
function watchedAddress(probe: Lowering, scope: Scope, memory: Memory): NodeId | undefined {
  const { aig } = probe;
  const index = scope.module.memories.indexOf(memory);
  let constant: NodeId | undefined;
  for (const node of scope.module.nodes) {
    if (node.op !== 'read' || node.memory !== index) continue;
    const leaves = aig.leaves(probe.bits(scope, node.address));
    if (leaves.length === 0) constant ??= node.address;
    else if (leaves.every((leaf) => aig.isLatch(leaf) && probe.origin(leaf)?.kind === 'choice')) return node.address;
  }
  return constant;
}

export const hasLargeMemory = (design: Design): boolean =>
  design.modules.some(({ memories }) => memories.some(isLarge));

/** A model with more runs than the design, in which each large memory keeps only the word that an assertion watches. */
export class SmallMemories {
  readonly model: ClosedModel;

  constructor(design: Design, purpose: Purpose) {
    const words = new Map<Scope, Map<Memory, MemoryModel>>();
    this.model = new ClosedModel(design, {
      purpose,
      memory: (scope, memory) => (isLarge(memory) ? (words.get(scope)?.get(memory) ?? 'free') : 'exact'),
    });
    const { lowering } = this.model;
    const probe = new Lowering(design, { ignoreClocks: true, memory: () => 'free' });
    for (const scope of lowering.scopes) {
      for (const memory of scope.module.memories.filter(isLarge)) {
        const address = watchedAddress(probe, scope, memory);
        if (address !== undefined)
          remember(words, scope, () => new Map()).set(memory, { tracked: lowering.bits(scope, address) });
      }
    }
    applyAssumptions(this.model);
  }

  /** How many bits of large memories the roots and the assumptions would bring into an exact model. */
  bitsBehind(roots: readonly Literal[]): number {
    const columns = uniqueBy(this.standIns(roots), ({ scope, memory, bit }) => `${scope.id} ${memory} ${bit}`);
    return columns.reduce((sum, { scope, memory }) => sum + scope.module.memories[memory].depth, 0);
  }

  /** Whether a run that meets the assumptions here shows that the design has one: they read only watched words. */
  get hasRealRuns(): boolean {
    return this.standIns([]).every(({ kind, scope, memory }) => {
      const { initial, depth } = scope.module.memories[memory];
      const startsUniform = initial.length === 0 || (initial.length === depth && new Set(initial).size === 1);
      return kind === 'memory' && startsUniform;
    });
  }

  private standIns(roots: readonly Literal[]): StandIn[] {
    const { aig, lowering } = this.model;
    const all = [...roots, ...this.model.system().constraints, ...fairnessOf(this.model)];
    return aig.cone(all, 'sequential').flatMap((node) => {
      const origin = lowering.origin(node);
      return origin?.kind === 'abstract-read' || (origin?.kind === 'memory' && origin.address === 'tracked')
        ? [origin]
        : [];
    });
  }
}
