/** A time limit and a way to cancel. Long loops poll `isSpent`, and give up with `unknown`. */
export class Budget {
  constructor(
    /** In `Date.now()` milliseconds, so that it means the same in every thread. */
    readonly deadline: number,
    readonly signal?: AbortSignal,
  ) {}

  static ofSeconds(seconds: number, signal?: AbortSignal): Budget {
    return new Budget(Date.now() + seconds * 1000, signal);
  }

  get isSpent(): boolean {
    return Date.now() >= this.deadline || this.signal?.aborted === true;
  }

  get secondsLeft(): number {
    return this.isSpent ? 0 : (this.deadline - Date.now()) / 1000;
  }

  /** The reason to give for an `unknown` once the budget is spent. */
  get reason(): string {
    return this.signal?.aborted ? 'cancelled' : 'the time limit was reached';
  }

  atMost(seconds: number): Budget {
    return new Budget(Math.min(this.deadline, Date.now() + seconds * 1000), this.signal);
  }

  share(fraction: number): Budget {
    return this.atMost(this.secondsLeft * fraction);
  }
}
