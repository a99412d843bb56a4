import { Analyst, Cancelled } from './analyst.ts';
import type { Job, Results, Snapshot, Update } from './jobs.ts';

const millisecondsToKeepSpares = 120_000;

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** Called when the job's turn has come. */
  readonly snapshot: () => Snapshot;
  readonly onUpdate: (update: Update) => void;
}

/** The analysis processes. One is enough until jobs overlap; spare ones are ended when they have been idle for a while. */
export class Pool {
  /** The one that finished a proof last comes first: its caches are the warmest. */
  private analysts: Analyst[] = [];
  private readonly laneEnds = new Map<Job['kind'], Promise<unknown>>();
  private spareTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly memoryLimit: () => number) {}

  get pids(): number[] {
    return this.analysts.flatMap((analyst) => (analyst.isAlive && analyst.pid) || []);
  }

  /** Proofs wait for each other, and so do drawings, but a check waits for nothing. Rejects with `Cancelled` or a `JobFailure`. */
  run<Given extends Job>(job: Given, options: RunOptions): Promise<Results[Given['kind']]> {
    const earlier = job.kind === 'check' ? undefined : this.laneEnds.get(job.kind);
    const result = Promise.resolve(earlier).then(() => this.start(job, options));
    const ignore = (): void => undefined;
    this.laneEnds.set(job.kind, result.then(ignore, ignore));
    return result as Promise<Results[Given['kind']]>;
  }

  /** Starts a process before the first job needs it. */
  warmUp(): void {
    this.idleAnalyst();
  }

  noteDiskChange(files: readonly string[]): void {
    for (const analyst of this.analysts) analyst.noteDiskChange(files);
  }

  close(): void {
    this.isClosed = true;
    for (const analyst of this.analysts) analyst.kill();
  }

  private idleAnalyst(): Analyst {
    for (const analyst of this.analysts)
      if (!analyst.isBusy && analyst.memoryLimit !== this.memoryLimit()) analyst.kill();
    this.analysts = this.analysts.filter(({ isAlive }) => isAlive);
    const idle = this.analysts.find(({ isBusy }) => !isBusy);
    if (idle) return idle;
    this.analysts.push(new Analyst(this.memoryLimit()));
    return this.analysts[this.analysts.length - 1];
  }

  private async start(job: Job, { signal, snapshot, onUpdate }: RunOptions): Promise<Results[keyof Results]> {
    if (this.isClosed || signal?.aborted) throw new Cancelled();
    const analyst = this.idleAnalyst();
    const cancel = (): void => analyst.cancel();
    signal?.addEventListener('abort', cancel);
    try {
      return await analyst.run(job, snapshot(), onUpdate);
    } finally {
      signal?.removeEventListener('abort', cancel);
      const others = this.analysts.filter((other) => other !== analyst);
      if (job.kind === 'prove') this.analysts = [analyst, ...others];
      clearTimeout(this.spareTimer);
      this.spareTimer = setTimeout(() => this.endSpares(), millisecondsToKeepSpares).unref();
    }
  }

  private endSpares(): void {
    for (const analyst of this.analysts.filter(({ isAlive, isBusy }) => isAlive && !isBusy).slice(1)) analyst.kill();
  }
}
