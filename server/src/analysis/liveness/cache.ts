import type { Ending, Findings, Rule, Window } from './window.ts';

/** A few tens of megabytes. */
const MOST_NODES_KEPT = 3_000_000;

/** All that solvers have found out about one window. It is true of every equal window, in any design. */
export class Knowledge {
  readonly rules: Rule[] = [];
  readonly endings: Ending[] = [];

  constructor(readonly window: Window) {}

  add({ rules, endings }: Findings): void {
    this.rules.push(...rules);
    this.endings.push(...endings);
  }
}

/** What is known about windows, by their structure alone. Keep one across edits: it never goes stale. */
export class LivenessCache {
  /** The least recently used comes first. */
  private readonly entries: Map<string, Knowledge> = new Map();
  private nodes = 0;

  about(key: string, window: Window): Knowledge {
    const knowledge = this.entries.get(key) ?? new Knowledge(window);
    if (!this.entries.delete(key)) this.nodes += window.graph.kinds.length;
    this.entries.set(key, knowledge);
    return knowledge;
  }

  /** Forgets the oldest windows. Call it between runs. */
  trim(): void {
    for (const [key, { window }] of this.entries) {
      if (this.nodes <= MOST_NODES_KEPT) return;
      this.nodes -= window.graph.kinds.length;
      this.entries.delete(key);
    }
  }
}
