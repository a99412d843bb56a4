import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { tokenize } from '../../src/syntax/lexer.ts';
import { folderWith } from '../editor/client.ts';
import { examples } from '../support/design.ts';
import { workspaceOf } from './support.ts';

const names = [
  'fabrics/xmas.v',
  'cycles/function_order.v',
  'cycles/lane_chain.v',
  'cycles/wired_status.v',
  'cycles/decoded_bus.v',
];
const texts = Object.values(examples(...names));

function icarusOn(text: string): 'accepts' | 'syntax error' | 'other error' {
  const file = join(folderWith({ 'a.v': text }), 'a.v');
  const { error, status, stderr } = spawnSync('iverilog', ['-g2012', '-tnull', file], { encoding: 'utf8' });
  if (error) throw error;
  return status === 0 ? 'accepts' : /syntax error/.test(stderr) ? 'syntax error' : 'other error';
}

const mutants = fc
  .tuple(fc.constantFrom(...texts), fc.nat(1e6), fc.nat(1e6), fc.nat(2))
  .map(([text, first, second, change]) => {
    // Icarus rejects an empty item, and a port without a direction, which the standard allows.
    const tokens = tokenize(text).filter((token) => !/^(?:input|output|inout|)$/.test(token.text));
    const [{ start, end, text: own }, other] = [first, second].map((index) => tokens[index % tokens.length]);
    return `${text.slice(0, start)} ${['', other.text, `${other.text} ${own}`][other.text === ';' ? 0 : change]} ${text.slice(end)}`;
  });

test('after one token is dropped, replaced or added, Weft finds the syntax errors that Icarus finds', () => {
  const disagreements: string[] = [];
  const seen = new Set<string>();
  for (const text of fc.sample(mutants, { seed: 1, numRuns: Number(process.env.RUNS ?? 100), unbiased: true })) {
    const workspace = workspaceOf(text);
    const [error] = workspace.diagnostics().filter(({ code }) => code === 'syntax-error');
    const verdict = icarusOn(text);
    seen.add(verdict);
    // `a b;` may declare a variable of a type from another file, so only elaboration can reject it.
    const isSilent = (): boolean =>
      [...workspace.names].every(
        (name) => !workspace.definition(name) || elaborate(workspace, name).diagnostics.length === 0,
      );
    const isWrong =
      verdict === 'accepts' ? error?.severity === 'error' : verdict === 'syntax error' && !error && isSilent();
    if (isWrong)
      disagreements.push(
        `Icarus: ${verdict}: ${text.split('\n').find((line) => !texts.some((each) => each.includes(line)))}`,
      );
  }
  assert.deepEqual(disagreements, []);
  assert.ok(seen.has('accepts') && seen.has('syntax error'));
});
