import { groupBy } from '../../base/collections.ts';
import { reliesOn } from '../../circuit/reliance.ts';
import { rootsOf } from '../../circuit/simulator.ts';
import type { Question, Trace } from '../../circuit/system.ts';
import { qualify } from '../../lower/lowering.ts';
import type { ClosedModel } from '../../model/closed-model.ts';

/** A read past the end of a memory. */
export interface StrayRead {
  readonly memory: string;
  /** Its address is from `anyconst` or `anyseq`. Code like that is written for Yosys, which wraps the address. */
  readonly isChosen: boolean;
}

/** One whose X the trace relies on. Those with a chosen address come first. */
export function strayReadIn(model: ClosedModel, question: Question, trace: Trace): StrayRead | undefined {
  const { aig, lowering } = model;
  const system = model.system();
  const bits = aig.cone(rootsOf(system, question), 'sequential').flatMap((input) => {
    const origin = lowering.origin(input);
    const read = origin?.kind === 'x' ? origin.scope.module.nodes[origin.node] : undefined;
    return origin?.kind === 'x' && read?.op === 'read' ? [{ input, read, scope: origin.scope, node: origin.node }] : [];
  });
  const reads = Array.from(groupBy(bits, ({ scope, node }) => `${scope.id} ${node}`).values(), (own) => {
    const [{ scope, read }] = own;
    const sources = aig.cone(lowering.bits(scope, read.address), 'combinational');
    return {
      memory: qualify(scope, scope.module.memories[read.memory].name),
      isChosen: sources.some((node) => lowering.origin(node)?.kind === 'choice'),
      inputs: own.map(({ input }) => input),
    };
  }).sort((a, b) => Number(b.isChosen) - Number(a.isChosen));
  return [...groupBy(reads, ({ memory, isChosen }) => `${isChosen} ${memory}`).values()].find((alike) =>
    reliesOn(system, question, trace, new Set(alike.flatMap(({ inputs }) => inputs))),
  )?.[0];
}
