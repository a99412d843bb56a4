// Facts about one or two bits of state: one-hot and thermometer codes, flags that exclude or imply each other.
import { remember } from '../../base/collections.ts';
import { type Literal, not, TRUE } from '../../circuit/aig.ts';
import type { Valuation } from '../../solvers/local-solver.ts';
import type { Cluster } from './clusters.ts';
import { initialOf, nextOf } from './latches.ts';
import { nameOfBit } from './quantities.ts';
import type { Claim, Guesses, Search } from './search.ts';
import type { RegisterFact } from './types.ts';

/** A signal or its complement. */
interface Atom {
  readonly now: Literal;
  /** Implies that `now` is true in the next cycle. */
  readonly next: Literal;
  readonly holdsAtFirst: boolean;
  readonly name: string;
  readonly isNegated: boolean;
  readonly register?: number;
  readonly queue?: number;
}

/** One of the two is true. A clause of one atom has it twice. */
type Clause = readonly [Atom, Atom];

/** In a cluster with more latches, only bits of one register, or of registers of one bit, are paired. */
const MOST_PAIRED = 24;

const isUnit = ([a, b]: Clause): boolean => a === b;
const show = ({ name, isNegated }: Atom, negate = false): string => (isNegated !== negate ? `!${name}` : name);

function describe([a, b]: Clause): string {
  if (a === b) return `${a.name} = ${a.isNegated ? 0 : 1}`;
  const [cause, effect] = b.isNegated && !a.isNegated ? [b, a] : [a, b];
  return `${show(cause, true)} → ${show(effect)}`;
}

export class ClauseGuesses implements Guesses {
  private readonly clauses: Map<Cluster, Clause[]> = new Map();

  constructor(
    private readonly search: Search,
    registers: ReadonlySet<number>,
  ) {
    for (const cluster of search.clusters.all) {
      const groups = cluster.registers.filter((index) => registers.has(index)).map((index) => this.atomsOf(index));
      if (groups.length > 0) this.clauses.set(cluster, this.guess(cluster, groups));
    }
  }

  /** Without those that follow from one or two others. */
  get facts(): RegisterFact[] {
    return [...this.clauses.keys()].flatMap((cluster) => {
      const clauses = this.strongest(cluster);
      const implied = new Map<Literal, Set<Literal>>();
      const effectsOf = (cause: Literal): Set<Literal> => remember(implied, cause, () => new Set());
      for (const [a, b] of clauses) {
        effectsOf(not(a.now)).add(b.now);
        effectsOf(not(b.now)).add(a.now);
      }
      const isNeeded = ([a, b]: Clause): boolean => {
        if (a === b || ![...effectsOf(not(a.now))].some((middle) => effectsOf(middle).has(b.now))) return true;
        effectsOf(not(a.now)).delete(b.now);
        effectsOf(not(b.now)).delete(a.now);
        return false;
      };
      return clauses.filter(isNeeded).map((clause) => ({
        text: describe(clause),
        clause: [...new Set(clause.map((atom) => atom.now))],
        registers: [...new Set(clause.flatMap((atom) => atom.register ?? []))],
        queues: clause.flatMap((atom) => atom.queue ?? []),
        isAboutSource: clause.some((atom) => this.isOfSource(atom)),
      }));
    });
  }

  observe(cluster: Cluster, value: Valuation): boolean {
    return this.keep(cluster, ([a, b]) => value(a.next) || value(b.next));
  }

  /**
   * A flag implies a queue's `valid` by design if it is only ever set while the queue waits. Other such clauses follow
   * from the equations if they hold at all, and would each take a costly query.
   */
  finishSimulation(): void {
    const { solver } = this.search;
    for (const cluster of this.clauses.keys()) {
      solver.moveTo(cluster, cluster.nodes.length);
      this.keep(
        cluster,
        ([a, b]) => b.queue === undefined || solver.solve([a.now, not(a.next), not(b.next)]) === 'unsat',
      );
    }
  }

  claims(cluster: Cluster): Claim[] {
    return this.strongest(cluster).map((clause) => ({
      literal: this.search.aig.or(clause[0].next, clause[1].next),
      drop: () => this.keep(cluster, (other) => other !== clause),
    }));
  }

  premises(cluster: Cluster): Literal[] {
    return this.strongest(cluster).map(([a, b]) => this.search.aig.or(a.now, b.now));
  }

  private keep(cluster: Cluster, isKept: (clause: Clause) => boolean): boolean {
    const clauses = this.clauses.get(cluster);
    if (!clauses || clauses.every(isKept)) return false;
    this.clauses.set(cluster, clauses.filter(isKept));
    return true;
  }

  private strongest(cluster: Cluster): Clause[] {
    const clauses = this.clauses.get(cluster) ?? [];
    const units = new Set(clauses.filter(isUnit).map(([atom]) => atom));
    return clauses.filter(([a, b]) => a === b || !(units.has(a) || units.has(b)));
  }

  private isOfSource({ register }: Atom): boolean {
    return register !== undefined && this.search.network.registers[register].owner === 'environment';
  }

  private atomsOf(index: number): Atom[] {
    const { aig, network } = this.search;
    const register = network.registers[index];
    return register.bits.flatMap((latch, bit) =>
      latch === undefined || latch <= TRUE
        ? []
        : [latch, not(latch)].map((now) => ({
            now,
            next: nextOf(aig, now),
            holdsAtFirst: initialOf(aig, now) === 1,
            name: nameOfBit(register, bit),
            isNegated: now !== latch,
            register: index,
          })),
    );
  }

  private guess(cluster: Cluster, groups: readonly Atom[][]): Clause[] {
    const { aig, network } = this.search;
    const isOwn = (atom: Atom): boolean => !this.isOfSource(atom);
    const all = groups.flat();
    const isSmall = all.length <= 2 * MOST_PAIRED;
    const flags = isSmall ? all : groups.filter((group) => group.length === 2).flat();
    const paired = [flags.slice(0, 4 * MOST_PAIRED), ...(isSmall ? [] : groups.filter((group) => group.length > 2))];
    const clauses = all.filter(isOwn).map((atom): Clause => [atom, atom]);
    for (const atoms of paired.filter((each) => each.length <= 4 * MOST_PAIRED)) {
      for (const [position, a] of atoms.entries()) {
        for (const b of atoms.slice(position + 1))
          if (a.now !== not(b.now) && (isOwn(a) || isOwn(b))) clauses.push([a, b]);
      }
    }
    for (const queue of isSmall ? cluster.exits.slice(0, MOST_PAIRED) : []) {
      const { name, valid, exit, facts } = network.queues[queue];
      if (!facts.validPersists) continue;
      const next = aig.and(valid, not(exit));
      const offers: Atom = { now: valid, next, holdsAtFirst: false, name: `${name}.valid`, isNegated: false, queue };
      for (const atom of all.filter(isOwn)) clauses.push([atom, offers]);
    }
    return clauses.filter(([a, b]) => a.holdsAtFirst || b.holdsAtFirst);
  }
}
