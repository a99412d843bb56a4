import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import { Lowering } from '../../src/lower/lowering.ts';
import { bruteForce, randomCircuit, verilogOf } from './random-circuits.ts';
import { analyse, load } from './support.ts';

const CIRCUITS = Number(process.env.CIRCUITS ?? 120);

for (const hasTristates of [false, true]) {
  test(`random cyclic circuits ${hasTristates ? 'with' : 'without'} tristates agree with brute force`, async () => {
    const seen = { safe: 0, unsafe: 0, conflicts: 0 };
    for (let seed = 1; seed <= CIRCUITS; seed++) {
      const circuit = randomCircuit(new Random(seed), hasTristates);
      const text = verilogOf(circuit, 'top');
      const outcomes = bruteForce(circuit);
      const isUnsettled = outcomes.map((runs) => runs.some((values) => values.includes(undefined)));
      const { cycles, diagnostics } = await analyse(text);
      const unsafe = cycles.filter(({ verdict }) => verdict !== 'safe');
      assert.equal(unsafe.length > 0, isUnsettled.includes(true), text);
      for (const { verdict, witness } of unsafe) {
        assert.equal(verdict, 'unsafe', text);
        assert.ok(isUnsettled[Number(witness?.i ?? 0)], text);
      }
      if (unsafe.length > 0) {
        seen.unsafe++;
        continue;
      }
      const hasShort = outcomes.flat(2).includes('x');
      assert.equal(
        diagnostics.some(({ code }) => code === 'driver-conflict'),
        hasShort,
        text,
      );
      seen.safe += Number(cycles.length > 0);
      seen.conflicts += Number(hasShort);
    }
    assert.ok(seen.safe > 0 && seen.unsafe > 0 && seen.conflicts > 0 === hasTristates, JSON.stringify(seen));
  });
}

test('the acyclic circuit has the values of brute force, and lets a net that does not settle take either value', () => {
  for (let seed = 1; seed <= CIRCUITS; seed++) {
    const circuit = randomCircuit(new Random(seed), false);
    const text = verilogOf(circuit, 'top');
    const lowering = new Lowering(load(text).design);
    const outputs = lowering.signalBits(lowering.top, lowering.top.module.ports[1].signal);
    const simulator = new Simulator(lowering.aig);
    const random = new Random(seed);
    for (const [input, [expected]] of bruteForce(circuit).entries()) {
      const seen = outputs.map(() => new Set<boolean>());
      for (let round = 0; round < 4; round++) {
        for (const node of simulator.inputs) {
          const origin = lowering.origin(node);
          simulator.set(node, origin?.kind === 'input' ? -((input >> origin.bit) & 1) : random.word());
        }
        simulator.evaluate();
        for (const [net, output] of outputs.entries()) {
          for (let lane = 0; lane < 32; lane++) seen[net].add(simulator.bit(output, lane));
        }
      }
      const values = seen.map((each) => (each.size > 1 ? undefined : each.has(true) ? '1' : '0'));
      const settled = values.map((value, net) => (expected[net] === undefined ? undefined : value));
      assert.deepEqual(settled, expected, text);
      assert.equal(values.includes(undefined), expected.includes(undefined), text);
    }
  }
});
