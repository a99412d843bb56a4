// What the suites share. A suite is bench/suites/NAME.mjs, whose default export is an async function that returns rows:
// { work, measured, target?, met? }, all text but `met`. Suites may import TypeScript from server/.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** A folder of public checkouts. Rows that need it say so when it is not set. */
export const corpus = process.env.CORPUS;

const scratch = mkdtempSync(join(tmpdir(), 'weft-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function scratchFile(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/** Wall time of a whole process. */
export function timeCommand(command, args, { cwd = scratch, limit = 600, env } = {}) {
  const start = performance.now();
  const options = { cwd, env, encoding: 'utf8', timeout: limit * 1000, killSignal: 'SIGKILL', maxBuffer: 1 << 30 };
  const child = spawnSync(command, args, options);
  const timedOut = child.error?.code === 'ETIMEDOUT';
  if (child.error && !timedOut) throw child.error;
  return { ...child, seconds: (performance.now() - start) / 1000, timedOut };
}

const reportUsage =
  "data:text/javascript,import{isMainThread as m}from'node:worker_threads';" +
  "if(m)process.on('exit',()=>console.error('usage',JSON.stringify(process.resourceUsage())))";

/** Runs `weft ARGS --json`, and adds its report, peak memory and processor time. */
export function timeWeft(args, options) {
  const run = timeCommand(
    process.execPath,
    ['--import', reportUsage, fromRoot('dist/weft.js'), ...args, '--json'],
    options,
  );
  if (run.timedOut) return run;
  if (run.status === 2 || !run.stdout) throw new Error(`weft ${args.join(' ')} failed: ${run.stderr}`);
  const usage = JSON.parse(/^usage (.*)$/m.exec(run.stderr)[1]);
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { ...run, report: JSON.parse(run.stdout), megabytes: usage.maxRSS / 1024, cpuSeconds };
}

/** The run with the median time. */
export function median(count, run) {
  return Array.from({ length: count }, run).sort((a, b) => a.seconds - b.seconds)[count >> 1];
}

export const showSeconds = (seconds) => `${seconds < 10 ? seconds.toFixed(2) : seconds.toFixed(0)} s`;
