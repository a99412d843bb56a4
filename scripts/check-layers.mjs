// A folder of server/src may import from itself and from the folders before it in this list.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { globSync } from 'tinyglobby';

const layers = [
  'base',
  'syntax',
  'workspace',
  'circuit',
  'elaborate',
  'solvers',
  'engines',
  'lower',
  'environment',
  'model',
  'analysis',
  'navigation',
  'pipeline',
  'report',
  'lsp',
  'cli',
];
const root = process.argv[2] ?? 'server/src';
const layerOf = (file) => relative(root, file).split(sep)[0];

const faults = [];
const files = globSync('**/*.ts', { cwd: root }).map((file) => join(root, file));
for (const file of files) {
  const rank = layers.indexOf(layerOf(file));
  if (rank < 0) faults.push(`${file}: is in no layer`);
  for (const [, target] of readFileSync(file, 'utf8').matchAll(/\b(?:from|import)\s*\(?\s*'([^']+)'/g)) {
    if (target.startsWith('vscode') && layerOf(file) !== 'lsp') faults.push(`${file}: only lsp may import ${target}`);
    if (!target.startsWith('.')) continue;
    const imported = layerOf(join(dirname(file), target));
    if (layers.indexOf(imported) > rank) faults.push(`${file}: ${layerOf(file)} may not import ${imported}`);
  }
}
console.log(faults.join('\n') || `Imports point downwards in all ${files.length} files.`);
process.exit(faults.length > 0 ? 1 : 0);
