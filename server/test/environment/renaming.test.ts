import assert from 'node:assert/strict';
import { test } from 'node:test';
import { prove } from '../support/design.ts';
import { LINKS, linkText, portsOf } from './links.ts';

/** Each link as it is, and with a fault. */
const FAULTS = {
  'AXI-Lite': { bvalid: '0' },
  'AXI-Stream': { tlast: '0' },
  APB: { pready: '0' },
  'classic Wishbone': { ack: '0' },
  'pipelined Wishbone': { ack: '0' },
  'req/gnt': { rvalid: '0' },
  'valid/ready': { ready: '0' },
  'FIFO write': { full: '1' },
  'credit link': { credit: '0' },
};

/** A fault ends the run. A correct link is only hunted, since proving each of its renamings would take minutes. */
async function outcomeOf(text, isFaulty) {
  const stop = new AbortController();
  const onGoal = ({ verdict }) => verdict === 'refuted' && stop.abort();
  const effort = isFaulty ? {} : { engine: 'simulation', seconds: 0.3 };
  const { goals, diagnostics } = await prove(text, 'top', {}, { ...effort, onGoal, signal: stop.signal });
  return {
    isRefuted: goals.some(({ verdict }) => verdict === 'refuted'),
    isWarned: diagnostics.some(({ severity }) => severity === 'warning'),
  };
}

for (const [title, fault] of Object.entries(FAULTS)) {
  test(`renaming a signal of ${title} changes no verdict without a warning`, async () => {
    const silent = [];
    for (const tied of [{}, fault]) {
      const text = linkText(LINKS[title], { tied });
      const isFaulty = tied === fault;
      assert.equal((await outcomeOf(text, isFaulty)).isRefuted, isFaulty);
      for (const port of ['clk', 'rst', ...portsOf(LINKS[title])]) {
        const { isRefuted, isWarned } = await outcomeOf(
          text.replace(new RegExp(`\\b${port}\\b`, 'g'), 'zebra'),
          isFaulty,
        );
        if (isRefuted !== isFaulty && !isWarned) silent.push(`${port} of the ${isFaulty ? 'faulty' : 'correct'} link`);
      }
    }
    assert.deepEqual(silent, []);
  });
}
