/** Seeded pseudo-random numbers (mulberry32), so that a run can be repeated. */
export class Random {
  constructor(private state: number = 1) {}

  /** 32 random bits, as a signed integer. */
  word(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), 1 | this.state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return mixed ^ (mixed >>> 14);
  }

  /** From 0 to `limit - 1`. */
  below(limit: number): number {
    return (this.word() >>> 0) % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
