import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Design } from '../../src/circuit/netlist.ts';
import { Elaborator } from '../../src/elaborate/elaborator.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';
import { compareRuns, type Reference } from './differential.ts';
import { runInWeft } from './stimulus.ts';

export function designOf(text: string, top = 'top'): Design {
  return new Elaborator(workspaceOfTexts({ 'design.sv': text })).elaborate(top);
}

/** Wherever the reference knows a bit of one of the `tops`, Weft has to give it that value and no other. */
export function assertSimulatesAlike(
  text: string,
  tops: readonly string[],
  file: string,
  reference: Reference,
  steps = 48,
): void {
  const elaborator = new Elaborator(workspaceOfTexts({ [file]: text }));
  const runs = tops.map((top, seed) => {
    const design = elaborator.elaborate(top);
    assert.deepEqual(
      design.diagnostics.map(({ message, span }) => `${message} ${text.slice(span.start, span.end)}`),
      [],
      top,
    );
    return runInWeft(design, steps, seed);
  });
  const folder = mkdtempSync(join(tmpdir(), 'weft-sources-'));
  try {
    writeFileSync(join(folder, file), text);
    const faults = compareRuns(runs, [join(folder, file)], reference).flatMap((result, at) => {
      const undecided = reference === 'icarus' ? result.firstUndecided : undefined;
      const fault =
        result.mismatch ?? undecided ?? (result.compared > result.undecided ? undefined : 'too few bits are known');
      return fault ? [`${tops[at]}, ${fault}`] : [];
    });
    assert.deepEqual(faults, []);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Each diagnostic as its code and the text that it points at. */
export function findings(text: string): string[] {
  return designOf(text).diagnostics.map(({ code, span }) => `${code}: ${text.slice(span.start, span.end)}`);
}
