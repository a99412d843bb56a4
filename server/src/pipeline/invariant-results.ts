import { rankFacts, termsByName } from '../analysis/invariants/subjects.ts';
import type { Invariants } from '../analysis/invariants/types.ts';
import type { Design } from '../circuit/netlist.ts';
import type { Network } from '../model/network.ts';
import { queueSitesOf } from '../model/queue-sites.ts';
import type { ReportedInvariant, Subject } from './results.ts';

export function reportedInvariants({ linear }: Invariants): ReportedInvariant[] {
  return linear.map((invariant) => ({
    text: invariant.text,
    terms: termsByName(invariant),
    constant: invariant.constant,
  }));
}

/** Every queue, and each register of which something is known. */
export function subjectsOf(design: Design, network: Network, invariants: Invariants): Subject[] {
  const ranked = rankFacts(invariants);
  const queueFacts = new Map(network.queues.map(({ name }, index) => [name, ranked.queues.get(index)]));
  const queues = queueSitesOf(design).map(
    ({ name, span }): Subject => ({ name, span, kind: 'queue', facts: queueFacts.get(name) ?? [] }),
  );
  const registers = [...ranked.registers].flatMap(([index, facts]): Subject[] => {
    const { name, span, owner } = network.registers[index];
    return owner === 'design' ? [{ name, span, kind: 'register', facts }] : [];
  });
  return [...queues, ...registers];
}
