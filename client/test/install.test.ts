import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { example, folderWith } from '../../server/test/editor/client.ts';
import { fromRoot } from './vscode.ts';

// What "npm run" sets would aim the installs at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function run(cwd: string, command: string, ...words: string[]): string {
  return execFileSync(command, words, { cwd, env, encoding: 'utf8' });
}

function assertProvesAfterInstalling(source: string): void {
  const folder = folderWith({
    'package.json': '{ "private": true }',
    'xmas.v': example('fabrics/xmas.v'),
    'fork_join.v': example('fabrics/fork_join.v'),
  });
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  const weft = join(folder, 'node_modules/.bin/weft');
  // Each method loads other WebAssembly and workers from the package.
  for (const engine of ['events', 'averages', 'exact']) {
    const { goals } = JSON.parse(
      run(folder, weft, 'prove', '--top', 'fork_join', '--engine', engine, '--json', '--html', 'report.html'),
    );
    const proved = goals.filter(
      (goal: { kind: string; verdict: string }) => goal.kind === 'liveness' && goal.verdict === 'proved',
    );
    assert.deepEqual(proved.map(({ name }: { name: string }) => name).sort(), ['b1', 'b2', 'b3', 'in'], engine);
  }
}

test('the package from `npm pack` proves a design', () => {
  const folder = folderWith({});
  const name = run(fromRoot(''), 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
  assertProvesAfterInstalling(join(folder, name ?? ''));
});

test('the package from a git URL proves a design', () => {
  assertProvesAfterInstalling(`git+${pathToFileURL(fromRoot('')).href.replace(/\/$/, '')}`);
});
