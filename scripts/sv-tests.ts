// The pass rate on chipsalliance/sv-tests:  node --import tsx scripts/sv-tests.ts FOLDER [--verbose]
// A test passes if Weft reports an error exactly when the test says that it should fail.
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { globSync } from 'tinyglobby';
import type { Diagnostic } from '../server/src/base/diagnostic.ts';
import { Elaborator } from '../server/src/elaborate/elaborator.ts';
import { projectOfArguments } from '../server/src/workspace/configuration.ts';
import { Workspace } from '../server/src/workspace/workspace.ts';

/** All but classes (8), clocking blocks (14), processes that talk (15), random values (18), files (21) and programs (24). */
const chapters = [5, 6, 7, 9, 10, 11, 12, 13, 16, 20, 22, 23, 25, 26];

const [folder, verbose] = process.argv.slice(2);
if (!folder) throw new Error('Give the folder of a checkout of sv-tests.');

function diagnosticsOf(file: string, field: (name: string) => string | undefined): Diagnostic[] {
  const defines = (field('defines')?.split(/\s+/) ?? []).flatMap((define) => ['-D', define]);
  const workspace = new Workspace(projectOfArguments([file, '-I', dirname(file), ...defines], folder));
  const elaborator = new Elaborator(workspace);
  const isElaborated = /elaboration|simulation/.test(field('type') ?? 'elaboration');
  const tops = isElaborated ? workspace.tops() : [];
  return [...workspace.diagnostics(), ...tops.flatMap((top) => elaborator.elaborate(top.module).diagnostics)];
}

const total = { tests: 0, passed: 0, modelled: 0, falseErrors: 0 };
console.log('| Chapter | Tests | Passed | Passed with nothing `unsupported` | False errors |\n|---|--:|--:|--:|--:|');
for (const chapter of chapters) {
  const row = { tests: 0, passed: 0, modelled: 0, falseErrors: 0 };
  for (const file of globSync('**/*.sv', { cwd: join(folder, 'tests', `chapter-${chapter}`), absolute: true }).sort()) {
    const text = readFileSync(file, 'utf8');
    const field = (name: string): string | undefined => new RegExp(`^\\s*:${name}:(.*)`, 'm').exec(text)?.[1].trim();
    if (field('name') === undefined || /\buvm/.test(field('tags') ?? '')) continue;
    const diagnostics = diagnosticsOf(file, field);
    const error = diagnostics.find(({ severity }) => severity === 'error');
    const reason = field('should_fail_because');
    const passed = (error === undefined) === (reason === undefined);
    for (const counts of [row, total]) {
      counts.tests++;
      counts.passed += Number(passed);
      counts.modelled += Number(passed && !diagnostics.some(({ code }) => code === 'unsupported'));
      counts.falseErrors += Number(!passed && error !== undefined);
    }
    if (verbose && !passed)
      console.error(`${relative(folder, file)}: ${error?.message ?? `no error, though: ${reason}`}`);
  }
  console.log(`| ${[chapter, ...Object.values(row)].join(' | ')} |`);
}
console.log(`| ${['All', ...Object.values(total)].join(' | ')} |`);
console.log(`\n${((100 * total.passed) / total.tests).toFixed(1)}% pass.`);
