import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

function noticeOf(folder) {
  const { name, version, license, repository } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /licen[cs]e|notice|copying/i.test(file));
  if (!license && files.length === 0) throw new Error(`${name} is bundled, but states no licence`);
  const heading = `${name} ${version} (${license})\nSource: ${repository?.url ?? repository ?? `https://www.npmjs.com/package/${name}`}`;
  return [heading, ...files.map((file) => readFileSync(join(folder, file), 'utf8').trim())].join('\n\n');
}

/** The licence of every package that one of these files comes from. */
export function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = new Set([...folders].filter((folder) => existsSync(folder)).map(noticeOf));
  return `${['Weft contains these packages, unmodified but for bundling.', ...[...notices].sort()].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
