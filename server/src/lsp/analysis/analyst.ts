import { type ChildProcess, fork } from 'node:child_process';
import { builtPath } from '../../base/assets.ts';
import type { Job, Order, Reply, Results, Snapshot, Update } from './jobs.ts';

export class Cancelled extends Error {}

/** A job that ended without a result. `details` is for the log. */
export class JobFailure extends Error {
  constructor(
    message: string,
    readonly details?: string,
  ) {
    super(message);
  }
}

/** A process that stops by itself within this time keeps its caches. */
const millisecondsToStop = 300;

interface Running {
  readonly onUpdate: (update: Update) => void;
  readonly resolve: (result: Results[keyof Results]) => void;
  readonly reject: (error: Error) => void;
  killTimer?: NodeJS.Timeout;
}

/** One analysis process, which runs one job at a time and keeps its caches between them. */
export class Analyst {
  private readonly child: ChildProcess;
  private running: Running | undefined;
  private lastWords = '';
  private readonly changedOnDisk = new Set<string>();
  isAlive = true;

  constructor(readonly memoryLimit: number) {
    this.child = fork(builtPath('analysis.worker.js'), {
      execArgv: [`--max-old-space-size=${Math.round(memoryLimit)}`],
      serialization: 'advanced',
      // Standard output is the editor's channel, and nothing else may write to it.
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.child.stderr?.on('data', (chunk) => {
      this.lastWords = `${this.lastWords}${chunk}`.slice(-8000);
    });
    this.child.on('message', (reply) => this.receive(reply as Reply));
    this.child.on('error', (error) => this.lose(error.message));
    this.child.on('close', (code, signal) => this.lose(signal ? `signal ${signal}` : `exit status ${code}`));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  noteDiskChange(files: readonly string[]): void {
    for (const file of files) this.changedOnDisk.add(file);
  }

  run(job: Job, snapshot: Snapshot, onUpdate: Running['onUpdate']): Promise<Results[keyof Results]> {
    return new Promise((resolve, reject) => {
      this.running = { onUpdate, resolve, reject };
      this.send({ kind: 'run', job, snapshot, changedOnDisk: [...this.changedOnDisk] });
      this.changedOnDisk.clear();
    });
  }

  cancel(): void {
    if (!this.running || this.running.killTimer) return;
    this.running.killTimer = setTimeout(() => this.kill(), millisecondsToStop);
    this.send({ kind: 'cancel' });
  }

  kill(): void {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    this.finish()?.reject(new Cancelled());
  }

  private send(order: Order): void {
    // A process that cannot be written to is about to be reported as lost.
    this.child.send(order, () => undefined);
  }

  private finish(): Running | undefined {
    const { running } = this;
    this.running = undefined;
    clearTimeout(running?.killTimer);
    return running;
  }

  private receive(reply: Reply): void {
    const isCancelled = this.running?.killTimer !== undefined;
    if (reply.kind !== 'done' && reply.kind !== 'failed') {
      if (!isCancelled) this.running?.onUpdate(reply);
    } else if (isCancelled) this.finish()?.reject(new Cancelled());
    else if (reply.kind === 'done') this.finish()?.resolve(reply.result);
    else {
      this.finish()?.reject(new JobFailure(reply.message, reply.stack));
      // After a fault of its own, its caches can't be trusted.
      if (reply.stack) this.kill();
    }
  }

  private lose(cause: string): void {
    this.isAlive = false;
    const message = /out of memory|allocation failed/i.test(this.lastWords)
      ? `the analysis needed more than ${this.memoryLimit} MB (weft.memoryLimit). A new process takes over.`
      : `the analysis process stopped (${cause}). A new one takes over.`;
    this.finish()?.reject(new JobFailure(message, this.lastWords));
  }
}
