import { availableParallelism } from 'node:os';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { builtPath } from '../base/assets.ts';
import type { Budget } from '../base/budget.ts';
import type { AigData, Literal } from '../circuit/aig.ts';
import type { Hints, Question } from '../circuit/system.ts';
import type { EngineName } from './portfolio.ts';
import type { Problem } from './reduce/reduction.ts';
import { type Report, Scheduler, type Scoreboard } from './scheduler.ts';

/** What a worker is started with. */
export interface Assignment {
  readonly aig: AigData;
  readonly constraints: readonly Literal[];
  readonly invariants: readonly Literal[];
  readonly hints?: Hints;
  readonly questions: readonly Question[];
  readonly engines: readonly EngineName[];
  readonly scoreboard: Scoreboard;
  readonly deadline: number;
}

export interface RaceOptions {
  readonly engines: readonly EngineName[];
  readonly workers?: number;
  /** The race ends when `onReport` has closed every question. */
  readonly scoreboard: Scoreboard;
  readonly onReport: (report: Report) => void;
}

/** A worker takes about this long to start and warm up, so easy questions are done without. */
const QUICK_TRY_MILLISECONDS = 400;

/** Shared by races that overlap in time. The calling thread takes one core. */
let idleCores: number = availableParallelism() - 1;

/** Runs all engines in the calling thread at first, and then deals them out to workers. */
export async function race(problem: Problem, budget: Budget, options: RaceOptions): Promise<void> {
  const { engines, scoreboard, onReport } = options;
  const scheduler = new Scheduler(problem, engines, scoreboard, budget);
  const workers = new Set<Worker>();
  const reports: Report[] = [];
  let dealAt = Date.now() + QUICK_TRY_MILLISECONDS;
  try {
    while (!budget.isSpent && scoreboard.includes(0) && (!scheduler.isDone || workers.size + reports.length > 0)) {
      if (reports.length === 0) reports.push(...scheduler.advance());
      const report = reports.shift();
      if (report) onReport(report);
      else if (Date.now() > dealAt && budget.secondsLeft * 1000 > QUICK_TRY_MILLISECONDS) {
        dealAt = Infinity;
        const threads = 1 + Math.max(0, Math.min(options.workers ?? idleCores, engines.length - 1));
        const hand = (thread: number): EngineName[] => engines.filter((_, index) => index % threads === thread);
        for (let thread = 1; thread < threads; thread++) {
          startWorker(assignment(problem, hand(thread), scoreboard, budget), workers, reports);
        }
        scheduler.keepOnly(hand(0));
      }
      await (scheduler.isDone && workers.size > 0 ? setTimeout(2) : setImmediate());
    }
  } finally {
    scheduler.dispose();
    await Promise.all([...workers].map((worker) => worker.terminate()));
  }
}

function assignment(
  problem: Problem,
  engines: readonly EngineName[],
  scoreboard: Scoreboard,
  budget: Budget,
): Assignment {
  const { system, questions } = problem;
  const { constraints, invariants, hints } = system;
  return {
    aig: system.aig.toData(),
    constraints,
    invariants,
    hints,
    questions,
    engines,
    scoreboard,
    deadline: budget.deadline,
  };
}

function startWorker(workerData: Assignment, workers: Set<Worker>, reports: Report[]): void {
  const worker = new Worker(builtPath('race.worker.js'), { workerData, execArgv: [] });
  workers.add(worker);
  idleCores--;
  worker.on('message', (report: Report) => reports.push(report));
  worker.on('error', ({ message }: Error) => {
    for (const index of workerData.questions.keys()) {
      reports.push({ index, engine: workerData.engines[0], finding: { status: 'error', message } });
    }
  });
  worker.on('exit', () => {
    workers.delete(worker);
    idleCores++;
  });
}
