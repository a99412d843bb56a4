import { join } from 'node:path';
import { remember } from '../base/collections.ts';
import type { Waveform } from '../model/goal.ts';
import type { ProveResult } from '../pipeline/results.ts';
import { writeVcd } from '../report/vcd.ts';
import { waveformOf } from '../report/view.ts';
import { writeOutput } from './output.ts';

const LONGEST_STEM = 150;

/** A VCD for each goal that has a trace, and a testbench for each refuted one. */
export function writeTraces(folder: string, results: readonly ProveResult[]): void {
  const uses = new Map<string, number>();
  const texts = new Map<Waveform, string>();
  for (const { top, goals } of results) {
    for (const goal of goals) {
      const waveform = waveformOf(goal);
      if (!waveform) continue;
      // A goal's name is the user's text, and must not lead out of the folder.
      const parts = [top, goal.name, ...(goal.kind === 'liveness' ? [] : [goal.kind])];
      const stem = parts
        .join('.')
        .replace(/[^\w.]+|^\./g, '_')
        .slice(0, LONGEST_STEM);
      const earlier = uses.get(stem.toLowerCase()) ?? 0;
      uses.set(stem.toLowerCase(), earlier + 1);
      const path = join(folder, earlier === 0 ? stem : `${stem}-${earlier + 1}`);
      writeOutput(
        `${path}.vcd`,
        remember(texts, waveform, () => writeVcd(waveform)),
      );
      if (goal.verdict === 'refuted' && goal.testbench) writeOutput(`${path}.tb.v`, goal.testbench);
    }
  }
}
