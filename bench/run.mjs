// Prints a table for each suite: `npm run bench`, or `npm run bench -- NAME…` for some of them.
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { fromRoot } from './harness.mjs';

const all = readdirSync(fromRoot('bench/suites')).map((file) => basename(file, '.mjs'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const missing = chosen.filter((name) => !all.includes(name));
if (missing.length > 0) {
  console.error(`No suite named ${missing.join(', ')}. The suites are ${all.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores`);
for (const name of chosen) {
  const { default: suite } = await import(`./suites/${name}.mjs`);
  const rows = await suite();
  console.log(`\n### ${name}\n\n| Work | Measured | Target | Met |\n|---|---|---|---|`);
  for (const { work, measured, target = '', met } of rows) {
    console.log(`| ${work} | ${measured} | ${target} | ${met === undefined ? '' : met ? 'yes' : '**no**'} |`);
    if (met === false) process.exitCode = 1;
  }
}
process.exit();
