import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '../../src/circuit/random.ts';
import { bruteForce, randomCircuit, verilogOf } from './random-circuits.ts';
import { analyse } from './support.ts';

const CIRCUITS = Number(process.env.CIRCUITS ?? 90);
const STATES = 8;

/** The register `s` starts by its `initial` value, a synchronous reset or an asynchronous one. */
function machine(style: number, start: number, successors: readonly number[][], width: number): string {
  const steps = successors.map(([first, second], state) => `${state}: s <= a ? ${first} : ${second};`);
  return `module top (input clk, rst, a, output [${width - 1}:0] o);
    reg [2:0] s ${style === 0 ? `= ${start}` : ''};
    circuit u (s, o);
    always @(posedge clk ${style === 2 ? 'or posedge rst' : ''})
      ${style === 0 ? '' : `if (rst) s <= ${start}; else`} case (s) ${steps.join(' ')} endcase
  endmodule`;
}

test('random loops behind a state machine get the verdict of an explicit search', async () => {
  const seen = new Set<string>();
  for (let seed = 1; seed <= CIRCUITS; seed++) {
    const random = new Random(seed);
    const circuit = randomCircuit(random, seed % 4 === 0);
    const isUnsettled = bruteForce(circuit).map((runs) => runs.some((values) => values.includes(undefined)));
    const successors = Array.from({ length: STATES }, (_, state) => [random.below(STATES), state]);
    const start = random.below(STATES);
    const reachable = new Set([start]);
    for (const state of reachable) reachable.add(successors[state][0]);
    const harmless = isUnsettled.includes(true) ? 'safe-when-reachable' : 'safe';
    const expected = [...reachable].some((state) => isUnsettled[state]) ? 'unsafe' : harmless;

    const text = verilogOf(circuit, 'circuit') + machine(seed % 3, start, successors, circuit.nets.length);
    const { cycles } = await analyse(text);
    const worst = ['unknown', 'unsafe', 'safe-when-reachable'].find((each) =>
      cycles.some(({ verdict }) => verdict === each),
    );
    assert.equal(worst ?? 'safe', expected, text);
    for (const state of cycles.flatMap(({ witness }) => witness?.s ?? []).map(Number)) {
      assert.ok(reachable.has(state) && isUnsettled[state], text);
    }
    seen.add(expected);
  }
  assert.equal(seen.size, 3);
});
