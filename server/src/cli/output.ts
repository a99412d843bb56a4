import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../base/diagnostic.ts';
import { VERSION } from '../base/version.ts';
import { writeJunit } from '../report/junit.ts';
import { mergeReports, parseReport } from '../report/merge.ts';
import { exitStatusOf, type Report } from '../report/report.ts';
import { writeSarif } from '../report/sarif.ts';
import { type TextOptions, writeText } from '../report/text.ts';
import { decode } from '../workspace/encoding.ts';

export interface ReportFlags {
  readonly json?: boolean;
  readonly sarif?: string;
  readonly junit?: string;
  readonly explain?: boolean;
  readonly strict?: boolean;
}

function withFileError<Result>(action: string, file: string, access: () => Result): Result {
  try {
    return access();
  } catch (error) {
    const reason = /^\w+: ([^,]+)/.exec((error as Error).message)?.[1] ?? (error as Error).message;
    throw new InputError(`cannot ${action} ${file}: ${reason}`);
  }
}

export function readInput(file: string): Buffer {
  return withFileError('read', file, () => readFileSync(file));
}

/** To standard output if there is no file. */
export function writeOutput(file: string | undefined, content: string | Uint8Array): void {
  if (file === undefined) {
    process.stdout.write(content);
    return;
  }
  withFileError('write', file, () => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
  });
}

export function usesColour(stream: NodeJS.WriteStream): boolean {
  return process.env.FORCE_COLOR ? process.env.FORCE_COLOR !== '0' : stream.isTTY === true && stream.hasColors();
}

/** Returns the exit status. */
export function emitReport(report: Report, flags: ReportFlags, lineAt: TextOptions['lineAt']): number {
  if (flags.sarif) writeOutput(flags.sarif, writeSarif(report, VERSION));
  if (flags.junit) writeOutput(flags.junit, writeJunit(report));
  const options = { colour: usesColour(process.stdout), explain: flags.explain === true, lineAt };
  process.stdout.write(flags.json ? `${JSON.stringify(report, null, 2)}\n` : writeText(report, options));
  return exitStatusOf(report, flags.strict);
}

export function runMerge(files: readonly string[], flags: ReportFlags): number {
  const parts = files.map((file) => ({ file, report: parseReport(file, decode(readInput(file))) }));
  return emitReport(mergeReports(parts), flags, () => undefined);
}
