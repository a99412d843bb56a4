import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { builtPath } from '../../base/assets.ts';
import type { Budget } from '../../base/budget.ts';
import { solveWindow, type WindowTask } from './solve-window.ts';
import type { Findings } from './window.ts';

/** Workers are started only when the tasks at hand promise this much work, since they take long to warm up. */
const SECONDS_WORTH_A_WORKER = 1;

interface Batch {
  readonly waiting: number[];
  readonly tasks: readonly WindowTask[];
  readonly running: Promise<void>[];
  readonly onSolved: (index: number, findings: Findings, seconds: number) => void;
}

/** Solves windows in this thread, and in workers too once there are enough of them. */
export class WindowPool {
  solved = 0;
  private readonly workers: Worker[] = [];
  private readonly idle: Worker[] = [];
  private batch: Batch | undefined;
  private secondsSolving = 0;

  constructor(
    private readonly mostWorkers: number,
    private readonly budget: Budget,
    private readonly threshold: number = SECONDS_WORTH_A_WORKER,
  ) {}

  async solveAll(tasks: readonly WindowTask[], onSolved: Batch['onSolved']): Promise<void> {
    const batch: Batch = { tasks, onSolved, waiting: [...tasks.keys()].reverse(), running: [] };
    this.batch = batch;
    while (!this.budget.isSpent && batch.waiting.length + batch.running.length > 0) {
      const index = batch.waiting.pop();
      if (index === undefined) await batch.running.pop();
      else {
        this.startWorkersFor(batch);
        for (const worker of this.idle.splice(0)) this.employ(worker);
        const start = performance.now();
        this.finish(batch, index, await solveWindow(tasks[index], this.budget), start);
        // Lets in the workers' answers, and a request to cancel.
        await setImmediate();
      }
    }
    this.batch = undefined;
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private finish(batch: Batch, index: number, findings: Findings, start: number): void {
    const seconds = (performance.now() - start) / 1000;
    this.secondsSolving += seconds;
    this.solved++;
    if (batch === this.batch) batch.onSolved(index, findings, seconds);
  }

  private startWorkersFor({ waiting }: Batch): void {
    const expected = this.solved < 4 ? 0 : (waiting.length * this.secondsSolving) / this.solved;
    while (
      this.workers.length < Math.min(this.mostWorkers, waiting.length) &&
      expected >= this.threshold * (this.workers.length + 1)
    ) {
      const worker = new Worker(builtPath('window.worker.js'));
      this.workers.push(worker);
      // A worker that fails is not used again, and this thread does its share.
      worker.on('error', () => undefined);
      worker.once('message', () => this.employ(worker));
    }
  }

  private employ(worker: Worker): void {
    const { batch } = this;
    const index = batch?.waiting.pop();
    if (batch === undefined || index === undefined) {
      this.idle.push(worker);
      return;
    }
    const start = performance.now();
    worker.postMessage({ task: batch.tasks[index], deadline: this.budget.deadline });
    const answered = ([findings]: Findings[]): void => {
      this.finish(batch, index, findings, start);
      this.employ(worker);
    };
    const answer = once(worker, 'message', { signal: this.budget.signal });
    batch.running.push(answer.then(answered, () => void batch.waiting.push(index)));
  }
}
