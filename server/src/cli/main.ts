#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError } from '../base/diagnostic.ts';
import { ExitStatus } from '../report/report.ts';
import { createProgram } from './program.ts';

function statusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitStatus.clean : ExitStatus.badUsage;
  if (error instanceof InputError) console.error(`weft: ${error.message}`);
  else if (process.env.WEFT_DEBUG) console.error(error);
  else
    console.error(
      `weft: internal error: ${(error as Error).message}\nNo verdict was reached. Set WEFT_DEBUG=1 for details.`,
    );
  return ExitStatus.badUsage;
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? undefined : statusOf(error)),
);

/** Solver threads would keep the process alive, so it ends as soon as its output has gone. */
function finish(status: number): void {
  process.exitCode = status;
  process.stdout.write('', () => process.exit());
}

createProgram(finish)
  .parseAsync()
  .catch((error: unknown) => finish(statusOf(error)));
