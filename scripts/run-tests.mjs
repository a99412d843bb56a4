// Runs server/test/**/*.KIND.ts: `test` needs only Node, `oracle` also needs Icarus, Verilator, Yosys or Neovim.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { globSync } from 'tinyglobby';

const [kind, ...filters] = process.argv.slice(2);
const files = globSync(`server/test/**/*.${kind}.ts`)
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) {
  console.error(`No ${kind} files match.`);
  process.exit(1);
}
const options = ['--import', 'tsx', '--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism()}`];
process.exit(spawnSync(process.execPath, [...options, ...files], { stdio: 'inherit' }).status ?? 1);
