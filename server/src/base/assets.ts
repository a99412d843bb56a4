import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sources from './assets.json' with { type: 'json' };

const isBundled: boolean = !import.meta.url.endsWith('.ts');

function fromHere(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** A file that is loaded at run time: beside the bundle, or in its package when running from source. */
export function assetPath(name: keyof typeof sources): string {
  return fromHere(isBundled ? name : `../../../${sources[name]}`);
}

/** A product of the build, such as `race.worker.js`. Workers run from their bundle even when the caller does not. */
export function builtPath(name: string): string {
  const path = fromHere(isBundled ? name : `../../../dist/${name}`);
  if (!existsSync(path)) throw new Error(`${name} has not been built: run "npm run build"`);
  return path;
}
