// Bundles the command line, its workers and the extension into dist/, with the WebAssembly that they load.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { noticesFor } from './notices.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const common = { bundle: true, logLevel: 'warning', legalComments: 'none', metafile: true };
const workers = globSync('server/src/**/*.worker.ts').map((file) => [basename(file, '.ts'), file]);

// Bundled CommonJS libraries still expect these three names.
const commonJsNames = [
  "import { createRequire as weftCreateRequire } from 'node:module';",
  'const require = weftCreateRequire(import.meta.url);',
  'const __filename = import.meta.filename, __dirname = import.meta.dirname;',
].join('\n');

const bundles = [
  {
    entryPoints: { weft: 'server/src/cli/main.ts', ...Object.fromEntries(workers) },
    outdir: 'dist',
    platform: 'node',
    target: 'node20',
    format: 'esm',
    splitting: true,
    mainFields: ['module', 'main'],
    banner: { js: commonJsNames },
  },
  {
    entryPoints: ['client/src/extension.ts'],
    outfile: 'dist/extension.cjs',
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    external: ['vscode'],
  },
  {
    entryPoints: ['client/src/viewer/main.ts', 'client/src/viewer/main.css'],
    outdir: 'dist',
    entryNames: 'viewer',
    platform: 'browser',
    format: 'iife',
    minify: true,
  },
];
const results = await Promise.all(bundles.map((bundle) => build({ ...common, ...bundle })));

const assets = JSON.parse(readFileSync('server/src/base/assets.json', 'utf8'));
for (const [name, source] of Object.entries(assets)) copyFileSync(source, `dist/${name}`);
chmodSync('dist/weft.js', 0o755);

const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor([...bundled, ...Object.values(assets)]));
