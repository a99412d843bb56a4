// Runs outside tools in a folder that goes when the tests end.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';

export const folder = mkdtempSync(join(tmpdir(), 'weft-tools-'));
after(() => rmSync(folder, { recursive: true, force: true }));

export const run = (command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd: folder, encoding: 'utf8', timeout: 120_000 });

/** What Icarus prints for a testbench of Weft's. */
export function simulate(texts, testbench: string): string {
  const files = { 'testbench.v': testbench, ...texts };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  run('iverilog', '-g2012', '-s', 'weft_testbench', ...Object.keys(files));
  return run('vvp', 'a.out');
}
