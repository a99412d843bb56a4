import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isTransferEquivalent } from '../../src/analysis/fabric/equivalence.ts';
import { extractFabric, findPieces, type Piece } from '../../src/analysis/fabric/extract.ts';
import { portsOf } from '../../src/analysis/fabric/ports.ts';
import type { Fabric } from '../../src/analysis/fabric/types.ts';
import type { Channel, Primitive } from '../../src/analysis/fabric/wiring.ts';
import { Budget } from '../../src/base/budget.ts';
import type { Literal } from '../../src/circuit/aig.ts';
import type { Network } from '../../src/model/network.ts';
import { LocalSolver } from '../../src/solvers/local-solver.ts';
import { randomNetwork } from '../invariants/random-network.ts';
import { randomRun } from '../invariants/reference.ts';
import { fabric, networkOf } from '../support/design.ts';
import { textsOfFabric } from '../support/random-design.ts';
import { randomFabric } from '../support/random-fabric.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 1);
const networkOfSeed = (seed: number, options = {}): Network =>
  networkOf(textsOfFabric(randomFabric(seed, { size: 3 + (seed % 5), ...options })), 'fabric');

function withPieces(network: Network, use: (pieces: Piece[], solver: LocalSolver, ports) => void): void {
  const solver = new LocalSolver(network.aig.clone(), Budget.ofSeconds(60));
  const ports = portsOf(solver.aig, network);
  use([...findPieces(network, ports, solver)], solver, ports);
  solver.dispose();
}

function obeys({ kind, port, inputs, outputs }: Primitive, value: (literal: Literal) => boolean): boolean {
  const moving = (channels: Channel[]): number => channels.filter(({ transfer }) => value(transfer)).length;
  if (kind === 'merge') return outputs.length === 1 && moving(inputs) === moving(outputs);
  if (kind === 'switch') return inputs.length === 1 && moving(inputs) === moving(outputs);
  const channels = [...inputs, ...outputs];
  if (port) return channels.length === 1 && value(channels[0].transfer) === value(port.transfer);
  return moving(channels) % channels.length === 0;
}

function assertTransfersAlike(network: Network, seed: number): void {
  withPieces(network, (pieces, { aig }, ports) => {
    assert.ok(
      pieces.every(({ region, primitives }) => isTransferEquivalent(region, primitives)),
      `seed ${seed}`,
    );
    const primitives = pieces.flatMap((piece) => piece.primitives);
    const unconnected = ports.filter((port) => !primitives.some((primitive) => primitive.port === port));
    for (const { value } of randomRun({ ...network, aig }, seed, 500)) {
      assert.equal(primitives.find((primitive) => !obeys(primitive, value))?.kind, undefined, `seed ${seed}`);
      assert.ok(!unconnected.some((port) => value(port.transfer)), `seed ${seed}`);
    }
  });
}

test('random fabrics come back transfer-equivalent, by SAT and in simulation', () => {
  for (let seed = 0; seed < 25 * SEEDS; seed++) assertTransfersAlike(networkOfSeed(seed), seed);
});

test('so does arbitrary logic', () => {
  for (let seed = 0; seed < 100 * SEEDS; seed++) assertTransfersAlike(randomNetwork(seed), seed);
});

test('the check fails on a network with a wrong primitive', () => {
  withPieces(networkOf(fabric('arbiters'), 'arbiters'), (pieces) => {
    const { region, primitives } = pieces.find((piece) => piece.primitives.some(({ kind }) => kind === 'merge'));
    const wrong = primitives.map((each): Primitive => (each.kind === 'merge' ? { ...each, kind: 'join' } : each));
    assert.equal(isTransferEquivalent(region, wrong), false);
  });
});

/** Equal for graphs that differ only in their ids and in the scopes of their names. */
function shapeOf({ nodes, edges }: Fabric): string[] {
  let labels = new Map(nodes.map(({ id, kind, name, role }) => [id, `${kind} ${name?.split('.').at(-1)} ${role}`]));
  for (let round = 0; round < 2; round++) {
    const around = (id: string): string[] =>
      edges.flatMap(({ from, to }) => (from === id ? `>${labels.get(to)}` : to === id ? `<${labels.get(from)}` : []));
    labels = new Map(nodes.map(({ id }) => [id, `${labels.get(id)}(${around(id).sort()})`]));
  }
  return [...labels.values()].sort();
}

test('a flattened design gives the same network', async () => {
  for (let seed = 0; seed < 12 * SEEDS; seed++) {
    const shapes = [];
    for (const layout of ['flat', 'hierarchical'])
      shapes.push(shapeOf(await extractFabric(networkOfSeed(seed, { layout }), Budget.ofSeconds(60))));
    assert.deepEqual(shapes[0], shapes[1], `seed ${seed}`);
  }
});

test('a fabric of xMAS primitives alone leaves nothing unrecovered', async () => {
  let checked = 0;
  for (let seed = 0; checked < 15 * SEEDS; seed++) {
    const drawn = randomFabric(seed, { size: 3 + (seed % 3) });
    if (drawn.parts.some(({ kind }) => kind === 'stage' || kind === 'credit')) continue;
    checked++;
    const { unrecovered } = await extractFabric(networkOf(textsOfFabric(drawn), 'fabric'), Budget.ofSeconds(60));
    assert.deepEqual(unrecovered, [], `seed ${seed}`);
  }
});

test('round-robin merges are never called unfair, and fixed priority is, also next to queues of one place', async () => {
  for (const seed of [253, 423, 567, 801, 1012]) {
    const drawn = randomFabric(seed, { size: 3 + (seed % 5) });
    const { nodes } = await extractFabric(networkOf(textsOfFabric(drawn), 'fabric'), Budget.ofSeconds(60));
    assert.equal(
      nodes.some(({ fairness }) => fairness?.verdict === 'unfair'),
      drawn.parts.some((part) => part.kind === 'merge' && !part.isFair),
      `seed ${seed}`,
    );
  }
});
