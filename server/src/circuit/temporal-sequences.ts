import { type Aig, FALSE, type Literal, not, TRUE } from './aig.ts';
import type { Sequence } from './temporal.ts';

/** A property whose monitor would be too large to build. */
export class MonitorTooLarge extends Error {
  override message = 'the monitor for the property would be too large';
}

const MOST_TERMS = 200_000;

/** Numbers equal terms equally, so that rewriting reaches a fixed set of them. Operands get lower numbers. */
export class TermTable<Term> {
  private readonly terms: Term[] = [];
  private readonly numbers = new Map<string, number>();

  add(term: Term): number {
    const key = JSON.stringify(term);
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    if (this.terms.length >= MOST_TERMS) throw new MonitorTooLarge();
    this.numbers.set(key, this.terms.length);
    return this.terms.push(term) - 1;
  }

  get(number: number): Term {
    return this.terms[number];
  }
}

export type Regex = number;

type RegexTerm =
  | { readonly kind: 'empty' }
  | { readonly kind: 'cycle'; readonly guard: Literal }
  | { readonly kind: 'concatenate' | 'fuse' | 'union' | 'intersect'; readonly left: Regex; readonly right: Regex }
  | { readonly kind: 'repeat'; readonly body: Regex; readonly least: number; readonly most: number }
  | { readonly kind: 'firstMatch'; readonly threads: readonly Regex[] };

/** In a cycle where `guard` is true, `rest` is left to match. */
export interface Move {
  readonly guard: Literal;
  readonly rest: Regex;
}

const EMPTY: Regex = 0;
const MOST_SPLITS = 4096;

/**
 * Rewrites sequences by one letter (partial derivatives). Moves with a false guard are kept: the standard asks
 * whether a sequence could still match if every condition came true, so `##[1:$] 0` never fails.
 */
export class SequenceRewriter {
  private readonly table = new TermTable<RegexTerm>();
  private readonly knownMoves = new Map<Regex, readonly Move[]>();
  private readonly knownNullable = new Map<Regex, boolean>();
  private readonly knownContinuing = new Map<Regex, boolean>();

  constructor(
    private readonly aig: Aig,
    private readonly tick: Literal,
  ) {
    this.table.add({ kind: 'empty' });
  }

  translate(sequence: Sequence<Literal>): Regex {
    switch (sequence.kind) {
      case 'empty':
        return EMPTY;
      case 'anyCycle':
        return this.atNextTick(TRUE);
      case 'cycle':
        return this.atNextTick(sequence.value ? sequence.atom : not(sequence.atom));
      case 'repeat':
        return this.repeat(this.translate(sequence.body), sequence.least, sequence.most);
      case 'firstMatch':
        return this.firstMatch([this.translate(sequence.body)]);
      default:
        return this.binary(sequence.kind, this.translate(sequence.left), this.translate(sequence.right));
    }
  }

  /** Whether it matches no cycles at all: after a move, that the match ends in this cycle. */
  isNullable(regex: Regex): boolean {
    let nullable = this.knownNullable.get(regex);
    if (nullable === undefined) {
      nullable = this.findNullable(this.table.get(regex));
      this.knownNullable.set(regex, nullable);
    }
    return nullable;
  }

  /** Whether some further cycles could complete a match. */
  canContinue(regex: Regex): boolean {
    if (!this.knownContinuing.has(regex)) this.findContinuing(regex);
    return this.knownContinuing.get(regex) === true;
  }

  moves(regex: Regex): readonly Move[] {
    let moves = this.knownMoves.get(regex);
    if (moves === undefined) {
      const guards = new Map<Regex, Literal>();
      for (const { guard, rest } of this.findMoves(this.table.get(regex))) {
        guards.set(rest, this.aig.or(guards.get(rest) ?? FALSE, guard));
      }
      moves = Array.from(guards, ([rest, guard]) => ({ guard, rest }));
      this.knownMoves.set(regex, moves);
    }
    return moves;
  }

  private atNextTick(guard: Literal): Regex {
    const sampled = this.table.add({ kind: 'cycle', guard: this.aig.and(this.tick, guard) });
    if (this.tick === TRUE) return sampled;
    const idle = this.table.add({ kind: 'cycle', guard: not(this.tick) });
    return this.binary('concatenate', this.repeat(idle, 0, Number.POSITIVE_INFINITY), sampled);
  }

  private binary(kind: 'concatenate' | 'fuse' | 'union' | 'intersect', left: Regex, right: Regex): Regex {
    if (kind === 'concatenate' && (left === EMPTY || right === EMPTY)) return left === EMPTY ? right : left;
    if ((kind === 'union' || kind === 'intersect') && left === right) return left;
    return this.table.add({ kind, left, right });
  }

  private repeat(body: Regex, least: number, most: number): Regex {
    if (most === 0 || body === EMPTY) return EMPTY;
    if (least === 1 && most === 1) return body;
    return this.table.add({ kind: 'repeat', body, least: this.isNullable(body) ? 0 : least, most });
  }

  private firstMatch(threads: readonly Regex[]): Regex {
    if (threads.some((thread) => this.isNullable(thread))) return EMPTY;
    return this.table.add({ kind: 'firstMatch', threads: [...new Set(threads)].sort((a, b) => a - b) });
  }

  private findNullable(term: RegexTerm): boolean {
    switch (term.kind) {
      case 'empty':
        return true;
      case 'concatenate':
      case 'intersect':
        return this.isNullable(term.left) && this.isNullable(term.right);
      case 'union':
        return this.isNullable(term.left) || this.isNullable(term.right);
      case 'repeat':
        return term.least === 0;
      default:
        return false;
    }
  }

  private findMoves(term: RegexTerm): readonly Move[] {
    switch (term.kind) {
      case 'empty':
        return [];
      case 'cycle':
        return [{ guard: term.guard, rest: EMPTY }];
      case 'union':
        return [...this.moves(term.left), ...this.moves(term.right)];
      case 'concatenate':
        return [
          ...this.movesBefore(term.left, term.right),
          ...(this.isNullable(term.left) ? this.moves(term.right) : []),
        ];
      case 'repeat':
        return this.movesBefore(term.body, this.repeat(term.body, Math.max(term.least - 1, 0), term.most - 1));
      case 'fuse':
        return this.moves(term.left).flatMap(({ guard, rest }) => [
          ...(rest === EMPTY ? [] : [{ guard, rest: this.binary('fuse', rest, term.right) }]),
          ...(this.isNullable(rest) ? this.moves(term.right) : []).map((move) => ({
            guard: this.aig.and(guard, move.guard),
            rest: move.rest,
          })),
        ]);
      case 'intersect':
        return this.moves(term.left).flatMap((left) =>
          this.moves(term.right).map((right) => ({
            guard: this.aig.and(left.guard, right.guard),
            rest: this.binary('intersect', left.rest, right.rest),
          })),
        );
      case 'firstMatch':
        return this.movesOfAll(term.threads);
    }
  }

  private movesBefore(first: Regex, second: Regex): Move[] {
    return this.moves(first).map(({ guard, rest }) => ({ guard, rest: this.binary('concatenate', rest, second) }));
  }

  /** The first match ends all threads, so they move together: one case for each set of guards that are true. */
  private movesOfAll(threads: readonly Regex[]): Move[] {
    const moves = threads.flatMap((thread) => this.moves(thread));
    let cases: { guard: Literal; rests: Regex[] }[] = [{ guard: TRUE, rests: [] }];
    for (const guard of new Set(moves.map((move) => move.guard))) {
      const rests = moves.filter((move) => move.guard === guard).map((move) => move.rest);
      cases = cases
        .flatMap((before) => [
          { guard: this.aig.and(before.guard, guard), rests: [...before.rests, ...rests] },
          { guard: this.aig.and(before.guard, not(guard)), rests: before.rests },
        ])
        .filter((split) => split.guard !== FALSE);
      if (cases.length > MOST_SPLITS) throw new MonitorTooLarge();
    }
    cases.push({ guard: FALSE, rests: moves.map((move) => move.rest) });
    return cases
      .filter(({ rests }) => rests.length > 0)
      .map(({ guard, rests }) => ({ guard, rest: this.firstMatch(rests) }));
  }

  private findContinuing(root: Regex): void {
    const sources = new Map<Regex, Regex[]>([[root, []]]);
    const continuing = new Set<Regex>();
    for (const regex of sources.keys()) {
      for (const { rest } of this.moves(regex)) {
        if (this.isNullable(rest) || this.knownContinuing.get(rest) === true) continuing.add(regex);
        if (this.knownContinuing.has(rest)) continue;
        if (!sources.has(rest)) sources.set(rest, []);
        sources.get(rest)?.push(regex);
      }
    }
    for (const regex of continuing) for (const source of sources.get(regex) ?? []) continuing.add(source);
    for (const regex of sources.keys()) this.knownContinuing.set(regex, continuing.has(regex));
  }
}
