import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import { containsPacket } from '../../src/analysis/invariants/packet-set.ts';
import { rankFacts } from '../../src/analysis/invariants/subjects.ts';
import type { Invariants } from '../../src/analysis/invariants/types.ts';
import { Budget } from '../../src/base/budget.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import type { Network } from '../../src/model/network.ts';
import { designOf, examples, fabric, networkOf, prove, verdicts } from '../support/design.ts';
import { firstBroken, randomRun } from './reference.ts';

const thesis = (name: string) => examples('fabrics/xmas.v', `thesis/${name}.v`);
const designs = {
  ...examples('fabrics/xmas.v'),
  'designs.sv': readFileSync(new URL('designs.v', import.meta.url), 'utf8'),
};
const texts = (facts: readonly { text: string }[]): string[] => facts.map(({ text }) => text);

function found(network: Network): Invariants {
  const invariants = findInvariants(network, Budget.ofSeconds(120));
  assert.equal(firstBroken(network, invariants, randomRun(network, 1, 750)), undefined);
  return invariants;
}

const equations = (files, top: string, parameters?): string[] => texts(found(networkOf(files, top, parameters)).linear);

/** With only what the annotations claim, as when contracts have not been checked. */
const claimed = (files, top: string, parameters?): string[] =>
  texts(found(buildNetwork(designOf(files, top, parameters))).linear);

test('the scoreboard has the two invariants of Ray and Brayton, with no packet types in them', () => {
  const published = ['b1 + b5 + b6 + b7 + b8 + b9 = b3', 'b2 + b10 + b11 + b12 + b13 + b14 = b4'];
  assert.deepEqual(claimed(thesis('scoreboard'), 'scoreboard').slice(0, 2), published);
});

test('the unary credit counter has the published invariants', () => {
  assert.deepEqual(claimed(thesis('unary_counter'), 'unary_counter'), ['f[0] + f[1] + f[2] = top']);
  assert.deepEqual(claimed(thesis('unary_counter'), 'unary_counter', { CREDITS: 2 }), ['f[0] + f[1] = top']);
});

test('both examples of the thesis are live', async () => {
  for (const top of ['scoreboard', 'unary_counter'])
    assert.deepEqual(new Set(Object.values(verdicts(await prove(thesis(top), top)))), new Set(['proved']));
});

for (const [top, parameters, expected] of [
  ['fork_join', {}, ['b1 + b2 = b3']],
  ['token_flops', {}, ['first + second = q']],
  ['credit_counter', { LIMIT: 2 }, ['q = used']],
  ['credit_counter', { LIMIT: 1000, BITS: 16 }, ['q = used']],
  ['credit_counter', { LIMIT: 5, BITS: 64 }, ['q = used']],
  ['lost_credit', {}, ['q + credits + returned = 3']],
  ['lost_credit', { BUGGY: 1 }, []],
  ['wide_header', { W: 128 }, ['front + req + rsp + rest = pending']],
  ['twin_switches', {}, ['q1 = q2', 'q1{0} = q2{0}']],
] as const) {
  test(`${top} ${JSON.stringify(parameters)}`, () => assert.deepEqual(claimed(fabric(top), top, parameters), expected));
}

for (const [top, expected] of Object.entries({
  blind: 'g[0].q + g[1].q + flit + credits + back[0] + back[1] = 5',
  machine: 'a + b = {state=2}',
  classes: 'a{31:0=1985229329..4294967295} + b{31:0=1985229329..4294967295} + low = a + b',
  lengths: 'a{0} + 2·a{1} + 4·a{2} + 8·a{3} + 16·a{4} + 32·a{5} = used',
  pointers: 'a = {wr-rd}',
  staged: 'a{0} + b{0} + {full&held[0]} = odd',
  eager_fork: 'b + c + sent_a = a + sent_b',
})) {
  test(top, () => assert.deepEqual(equations(designs, top), [expected]));
}

test('an equation that needs exact queues is not reported on the annotations alone', () => {
  assert.deepEqual(equations(fabric('store_forward'), 'store_forward'), ['beats{8} = frames']);
  assert.deepEqual(claimed(fabric('store_forward'), 'store_forward'), []);
});

test('a cascade has one short equation for each channel of each stage', () => {
  const { linear } = found(networkOf(fabric('virtual_channels'), 'virtual_channels', { STAGES: 12 }));
  assert.equal(linear.length, 24);
  for (const { terms, text } of linear) {
    assert.ok(terms.length <= 5, text);
    assert.equal(new Set(text.match(/g\[\d+\]/g)).size, 1, text);
  }
});

test('cutting a large cluster apart loses no equation', () => {
  const many = equations(designs, 'links', { N: 26 });
  assert.equal(many.length, 52);
  assert.deepEqual(many.slice(0, 6), equations(designs, 'links', { N: 3 }));
});

test('a credit loop through very many queues is one equation', () => {
  assert.deepEqual(
    found(networkOf(designs, 'blind', { N: 70 })).linear.map(({ terms }) => terms.length),
    [74],
  );
});

test('each queue of a mesh holds exactly the destinations that dimension-ordered routing sends there', () => {
  const network = networkOf(fabric('mesh'), 'mesh', { AW: 2 });
  const { values } = found(network);
  for (const [index, { name }] of network.queues.entries()) {
    const [node, port] = name.match(/\d+/g).map(Number);
    const [atX, atY] = [node % 4, node >> 2];
    const packets = values.find(({ queue }) => queue === index)?.packets;
    for (let packet = 0; packet < 16; packet++) {
      const [x, y] = [packet % 4, packet >> 2];
      const expected = [
        true,
        atX < 3 && x <= atX,
        atX > 0 && x >= atX,
        atY < 3 && x === atX && y <= atY,
        atY > 0 && x === atX && y >= atY,
      ];
      const isHigh = (position: number): boolean => ((packet >> network.queues[index].data[position].index) & 1) === 1;
      assert.equal(packets ? containsPacket(packets, isHigh) : true, expected[port], `${name} ${packet}`);
    }
  }
});

test('packet values carry through a pipeline register', () => {
  const { values } = found(networkOf(designs, 'staged', { SET: 1 }));
  assert.deepEqual(texts(values), ['a holds only packets {0}', 'b holds only packets {0}']);
});

test('queues in lockstep, and bounds', () => {
  const { lockstep } = found(networkOf(fabric('twin_switches'), 'twin_switches'));
  assert.deepEqual(texts(lockstep), ['q1[0] and q2[0] hold the same values in the same order']);
  assert.deepEqual(texts(found(networkOf(fabric('arbiters'), 'arbiters', { BURST: 5 })).bounds), ['streak ≤ 5']);
  assert.deepEqual(texts(found(networkOf(fabric('token_flops'), 'token_flops')).bounds), ['q ≤ 2']);
});

test('a hover has equations first, then bounds, and nothing about the state of a source', () => {
  const network = networkOf(designs, 'blind');
  const credits = network.registers.findIndex(({ name }) => name === 'credits');
  const { registers } = rankFacts(found(network));
  assert.deepEqual(registers.get(credits), ['g[0].q + g[1].q + flit + credits + back[0] + back[1] = 5', 'credits ≤ 5']);
  assert.doesNotMatch([...registers.values()].join(), /pending/);
});

test('a queue that passes packets straight through does not vouch for its own data', () => {
  const text = `
    module bypass (input clk, input rst, input i_valid, output i_ready, input i_data, output o_valid, input o_ready, output o_data);
      /*@ annotate queue;
            upperBound 1;
            inputReady i_ready;  inputTransfer i_valid && i_ready;  inputData i_data;
            outputReady o_valid; outputTransfer o_valid && o_ready; outputData o_data;
          endannotate */
      reg full, held;
      assign i_ready = !full, o_valid = full || i_valid, o_data = full ? held : i_data;
      always @(posedge clk) begin
        full <= !rst && o_valid && !o_ready;
        if (!full) held <= i_data;
      end
    endmodule
    module top (input clk, input rst, input in_valid, output in_ready, input in_data, output out_valid, input out_ready);
      wire valid, data;
      bypass q (clk, rst, in_valid, in_ready, in_data, valid, 1'b1, data);
      xqueue ones (clk, rst, valid && data, , 1'b0, out_valid, out_ready, );
    endmodule`;
  const network = buildNetwork(designOf({ ...examples('fabrics/xmas.v'), 'top.v': text }, 'top'));
  assert.equal(network.queues[0].data.length, 1);
  assert.deepEqual(found(network).values, []);
});
