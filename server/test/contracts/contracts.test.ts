import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkContract } from '../../src/analysis/contracts/check-contract.ts';
import { subjectOf } from '../../src/analysis/contracts/contracts.ts';
import { Budget } from '../../src/base/budget.ts';
import { queueGroupsOf } from '../../src/model/queue-sites.ts';
import { check, designOf, fabric, prove, verdicts } from '../support/design.ts';
import { explore, factsOf } from './explicit.ts';
import { mutants, pipelined, ring, skid, stages, wrap } from './queues.ts';

const contractOf = (design) => checkContract(subjectOf(design, queueGroupsOf(design)[0]), Budget.ofSeconds(600));

const builds = { ring: [ring(3), 3], pipelined: [pipelined(1), 3], skid: [skid, 1], stages: [stages, 2] };
for (const [name, [body, bound]] of Object.entries(builds)) {
  test(`the ${name} queue and its mutants get the verdict and the facts that explicit search finds`, async () => {
    const seen = new Set();
    for (const variant of [body, ...mutants(body)]) {
      const design = designOf(wrap(variant, { bound }));
      const expected = factsOf(explore(design, bound), bound);
      const contract = await contractOf(design);
      seen.add(contract.verdict);
      assert.equal(contract.verdict, expected ? 'proved' : 'refuted', variant);
      if (expected) assert.deepEqual(contract.facts, expected, variant);
    }
    assert.deepEqual([...seen].sort(), ['proved', 'refuted']);
  });
}

test('a queue of 4,096 words of 512 bits is proved', async () => {
  const contract = await contractOf(designOf(wrap(pipelined(12), { bound: 4097, width: 512 })));
  assert.equal(contract.verdict, 'proved');
  assert.equal(contract.facts.settlesToReadyBelow, 4097);
});

test('a bound that is one short of a deep queue is refuted', async () => {
  const contract = await contractOf(designOf(wrap(pipelined(9), { bound: 512, width: 8 })));
  assert.match(contract.reason, /holds 513 packets/);
});

test('a fault in one bit of wide data is found', async () => {
  const body = ring(20).replace('assign od = slots[head];', "assign od = slots[head] & ~(64'd1 << 41);");
  assert.equal((await contractOf(designOf(wrap(body, { bound: 20, width: 64 })))).about, 'data');
});

test('a fault in one word of the memory is found', async () => {
  const body = ring(20).replace('if (push) slots', 'if (push && tail != 17) slots');
  assert.equal((await contractOf(designOf(wrap(body, { bound: 20, width: 2 })))).about, 'data');
});

test('a false annotation is an error on its line, and no liveness is proved on it', async () => {
  const texts = fabric('broken_queues');
  for (const [FAULT, line] of [
    [1, 'annotate queue'],
    [3, 'o_valid'],
    [4, 'o_data'],
  ]) {
    const result = await prove(texts, 'broken_queues', { FAULT });
    const { span } = result.diagnostics.find(({ code }) => code === 'false-annotation');
    assert.ok(texts['broken_queues.v'].startsWith(line, span.start));
    assert.deepEqual(verdicts(result, 'contract'), { q: 'refuted' });
    assert.ok(!Object.values(verdicts(result)).includes('proved'));
  }
});

test('a side port counts as constant only if every instance ties it alike', async () => {
  const flushing = wrap(ring(2).replace('if (rst)', 'if (rst || flush)'), { ports: ', input flush' });
  const top = (second) => `${flushing}
    module top (input clk, input rst, input in_valid, output in_ready, output out_valid, input out_ready, input drop);
      wire valid, ready;
      dut a (clk, rst, in_valid, in_ready, 1'b0, valid, ready, , 1'b0);
      dut b (clk, rst, valid, ready, 1'b0, out_valid, out_ready, , ${second});
    endmodule`;
  assert.deepEqual(verdicts(await prove(top("1'b0")), 'contract'), { a: 'proved' });
  assert.deepEqual(verdicts(await prove(top('drop')), 'contract'), { a: 'refuted' });
});

test('a check reports a false annotation, and finds no invariant on it', async () => {
  const texts = fabric('fork_join');
  assert.deepEqual(
    (await check(texts, 'fork_join')).invariants.map(({ text }) => text),
    ['b1 + b2 = b3'],
  );
  const lossy = { ...texts, 'xmas.v': texts['xmas.v'].replace('count + push - pop', 'count - pop + (push && !pop)') };
  const { diagnostics, invariants } = await check(lossy, 'fork_join');
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code),
    ['false-annotation'],
  );
  assert.ok(invariants.every(({ terms }) => !('b1' in terms)));
});

test('a reset with an odd name is known by its connection', async () => {
  const queue = wrap(stages.replace('if (rst)', 'if (!run)'), { ports: ', input run' }).replace('input rst, ', '');
  const top = `${queue}
    module top (input clk, input rst, input in_valid, output in_ready, input in_data, output out_valid, input out_ready);
      dut q (clk, in_valid, in_ready, in_data, out_valid, out_ready, , !rst);
    endmodule`;
  const result = await prove(top);
  assert.deepEqual([verdicts(result, 'contract'), verdicts(result)], [{ q: 'proved' }, { q: 'proved', in: 'proved' }]);
});

test('a proof is shared by queues of two widths, and not with one that is faulty in a bit', async () => {
  const shapes = new Map();
  const run = (body, width) => {
    const design = designOf(wrap(body, { bound: 3, width }));
    return checkContract(subjectOf(design, queueGroupsOf(design)[0]), Budget.ofSeconds(600), shapes);
  };
  assert.equal(await run(ring(3), 2), await run(ring(3), 9));
  assert.equal((await run(ring(3).replace('od = slots[head]', "od = slots[head] | 9'd256"), 9)).verdict, 'refuted');
});
