// From control logic to an xMAS network (Joosten, Verification of Interconnects, chapter 6).
import type { Budget } from '../../base/budget.ts';
import { listed } from '../../base/wording.ts';
import type { Network } from '../../model/network.ts';
import { LocalSolver } from '../../solvers/local-solver.ts';
import { findInvariants } from '../invariants/find.ts';
import { findArbiters } from './arbiters.ts';
import { isTransferEquivalent } from './equivalence.ts';
import { FairnessChecker } from './fairness.ts';
import { orientedComponents } from './orient.ts';
import { type Port, portsOf } from './ports.ts';
import { type Region, regionsOf } from './regions.ts';
import { Structure } from './structure.ts';
import type { Fabric, FabricEdge, FabricNode, UnrecoveredPlace } from './types.ts';
import { findWaits } from './waits.ts';
import { type Primitive, portsAmong, reach, wire } from './wiring.ts';

/** A primitive is placed by the queues among this many of its neighbours. */
const NEIGHBOURS = 32;

/** The primitives between some ports. Each channel has the signal that says when it transfers. */
export interface Piece {
  readonly region: Region;
  readonly primitives: readonly Primitive[];
}

/** Works on `solver.aig`, a copy of the network's graph. */
export function* findPieces(network: Network, ports: readonly Port[], solver: LocalSolver): Generator<Piece> {
  const invariants = findInvariants(network, solver.budget.share(0.3));
  for (const region of regionsOf(network, invariants, ports, solver)) {
    const structure = new Structure(region);
    findArbiters(structure);
    for (const component of orientedComponents(structure)) {
      yield { region, primitives: wire(component, findWaits(region, component)) };
    }
  }
}

/** In the innermost scope around the queues that feed it, or else around those that it feeds. */
function placeOf(primitive: Primitive): Pick<FabricNode, 'path' | 'span'> {
  const [upstream, downstream] = (['upstream', 'downstream'] as const).map((direction) =>
    portsAmong(reach(primitive, direction, NEIGHBOURS)).map((port) => port.node),
  );
  const queues = [upstream, downstream].map((nodes) => nodes.filter(({ kind }) => kind === 'queue'));
  const neighbours = [...queues, upstream, downstream].find((nodes) => nodes.length > 0) ?? [];
  const path = neighbours[0]?.path ?? [];
  const depth = path.findIndex((scope, level) => neighbours.some((node) => node.path[level] !== scope));
  return { path: depth < 0 ? path : path.slice(0, depth), span: neighbours[0]?.span };
}

function describeWait(logic: Primitive): string {
  const [{ from, to }] = [...logic.inputs, ...logic.outputs];
  const ports = portsAmong(from === logic ? reach(to, 'downstream', NEIGHBOURS) : reach(from, 'upstream', NEIGHBOURS));
  const names = ports.map(({ node }) => `\`${node.name}\``);
  const place = names.length === 0 ? 'here' : `${from === logic ? 'to' : 'from'} ${listed(names)}`;
  return `transfers ${place} wait for logic whose structure was not recovered`;
}

export async function extractFabric(network: Network, budget: Budget): Promise<Fabric> {
  const solver = new LocalSolver(network.aig.clone(), budget);
  const ports = portsOf(solver.aig, network);
  const nodes = [...new Set(ports.map((port) => port.node))];
  const edges: FabricEdge[] = [];
  const unrecovered: UnrecoveredPlace[] = [];
  const merges: { position: number; region: Region; merge: Primitive }[] = [];
  let isProved = true;
  try {
    for (const { region, primitives } of findPieces(network, ports, solver)) {
      // Without time the structure is missed, and what is left may hold for no good reason.
      isProved &&= isTransferEquivalent(region, primitives) && !budget.isSpent;
      const ids = new Map<Primitive, string>();
      for (const primitive of primitives) {
        const { kind, port, role } = primitive;
        const id = port?.node.id ?? `n${nodes.length}`;
        ids.set(primitive, id);
        if (kind === 'merge') merges.push({ position: nodes.length, region, merge: primitive });
        if (!port) nodes.push({ id, kind, ...placeOf(primitive), ...(role ? { role } : {}) });
        if (role === 'logic') unrecovered.push({ node: id, message: describeWait(primitive) });
      }
      for (const [{ outputs }, from] of ids)
        for (const { to } of outputs) edges.push({ from, to: ids.get(to) ?? from });
    }
    const reason = budget.isSpent ? budget.reason : 'the check was too hard for the SAT solver';
    // Fairness comes last, so that a short time limit costs verdicts and not the picture.
    const checker = new FairnessChecker(network, budget);
    for (const { position, region, merge } of merges) {
      solver.moveTo(region, Infinity);
      nodes[position] = { ...nodes[position], fairness: await checker.check(region, merge) };
    }
    return {
      nodes,
      edges,
      unrecovered,
      equivalence: isProved ? { verdict: 'proved' } : { verdict: 'unknown', reason },
    };
  } finally {
    solver.dispose();
  }
}
