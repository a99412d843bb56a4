import { remember } from '../../base/collections.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import type { Flow } from './flows.ts';
import { NullSpace } from './null-space.ts';
import { containsPacket } from './packet-set.ts';
import { numberOf } from './quantities.ts';

/** The quantities that change in a cycle, and by how much. */
export type Row = [columns: number[], changes: number[]];

/** Rows are remembered by a hash, so that a cluster with few kinds of cycle costs no arithmetic. */
const MOST_REMEMBERED = 256;

/** The changes that one cluster was seen to make, less those that are combinations of the others. */
export class ClusterRows {
  readonly kept: Row[] = [];
  /** For each flow, the place of its column among those of the cluster. */
  private readonly places: readonly number[];
  private readonly columns: readonly number[];
  private readonly changes: number[];
  private readonly hashes: Set<number> = new Set([0]);
  private readonly space: NullSpace;

  constructor(private readonly flows: readonly Flow[]) {
    const places = new Map<number, number>();
    this.places = flows.map(({ column }) => remember(places, column, () => places.size));
    this.columns = [...places.keys()];
    this.changes = this.columns.map(() => 0);
    this.space = new NullSpace(places.size);
  }

  /** Says whether the cycle was kept. */
  observe(value: Valuation): boolean {
    if (this.space.equations.size === 0) return false;
    const hash = this.measure(value);
    if (this.hashes.has(hash)) return false;
    if (this.hashes.size < MOST_REMEMBERED) this.hashes.add(hash);
    const [places, changes] = this.changed();
    if (!this.space.addRow(places, changes)) return false;
    this.kept.push([places.map((place) => this.columns[place]), changes]);
    return true;
  }

  rowOf(value: Valuation): Row {
    this.measure(value);
    const [places, changes] = this.changed();
    return [places.map((place) => this.columns[place]), changes];
  }

  /** Fills `changes`, and gives their hash. */
  private measure(value: Valuation): number {
    const { flows, places, changes } = this;
    changes.fill(0);
    for (let index = 0; index < flows.length; index++) {
      const { sign, word, type } = flows[index];
      const amount = numberOf(word, value);
      if (amount === 0 || (type && !containsPacket(type.packets, (position) => value(type.data[position])))) continue;
      changes[places[index]] += sign * amount;
    }
    let hash = 0;
    for (const change of changes) hash = (Math.imul(hash, 1_000_003) + change) | 0;
    return hash;
  }

  private changed(): Row {
    const places = [...this.changes.keys()].filter((place) => this.changes[place] !== 0);
    return [places, places.map((place) => this.changes[place])];
  }
}
