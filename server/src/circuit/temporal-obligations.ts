import { type Aig, FALSE, type Literal, not, TRUE } from './aig.ts';
import type { Property } from './temporal.ts';
import { type Regex, SequenceRewriter, TermTable } from './temporal-sequences.ts';

/** What is left to show of a property, with negations pushed down to the conditions. */
export type Obligation = number;

/** Each pair of dual operators is one term: `and` needs all its parts, and `or` needs one. */
type Junction = 'and' | 'or';

type ObligationTerm =
  | { readonly kind: 'constant'; readonly value: boolean }
  | { readonly kind: 'junction'; readonly junction: Junction; readonly left: Obligation; readonly right: Obligation }
  /** After each match (`and`) or after some match (`or`). If strong, no thread may run for ever. */
  | {
      readonly kind: 'after';
      readonly junction: Junction;
      readonly regex: Regex;
      readonly body: Obligation;
      readonly strong: boolean;
    }
  /** Until (`or`) or release (`and`). */
  | {
      readonly kind: 'until';
      readonly junction: Junction;
      readonly left: Obligation;
      readonly right: Obligation;
      readonly strong: boolean;
    }
  /** Accept (`or`) or reject (`and`). */
  | { readonly kind: 'abort'; readonly junction: Junction; readonly condition: Literal; readonly body: Obligation };

/** What an obligation asks of one cycle: conditions now, and obligations from the next cycle on. */
export type Demand = number;

export type DemandTerm =
  | { readonly kind: 'now'; readonly literal: Literal }
  | { readonly kind: 'later'; readonly obligation: Obligation }
  | { readonly kind: Junction; readonly left: Demand; readonly right: Demand };

const dual = (junction: Junction): Junction => (junction === 'and' ? 'or' : 'and');

/** Rewrites properties by one letter, after Claessen and Mårtensson, for all letters at once. */
export class PropertyRewriter {
  readonly demands = new TermTable<DemandTerm>();
  private readonly obligations = new TermTable<ObligationTerm>();
  private readonly sequences: SequenceRewriter;
  private readonly steps = new Map<Obligation, Demand>();
  private readonly translations = [new Map<Property<Literal>, Obligation>(), new Map<Property<Literal>, Obligation>()];

  constructor(
    private readonly aig: Aig,
    private readonly tick: Literal,
  ) {
    this.sequences = new SequenceRewriter(aig, tick);
  }

  /** The obligation that the property has the given truth value. */
  translate(property: Property<Literal>, value: boolean): Obligation {
    const known = this.translations[Number(value)];
    const obligation = known.get(property) ?? this.translateAnew(property, value);
    known.set(property, obligation);
    return obligation;
  }

  /** Whether putting it off for ever breaks it. */
  isStrong(obligation: Obligation): boolean {
    const term = this.obligations.get(obligation);
    return term.kind === 'abort' ? this.isStrong(term.body) : 'strong' in term && term.strong;
  }

  step(obligation: Obligation): Demand {
    const demand = this.steps.get(obligation) ?? this.stepAnew(obligation);
    this.steps.set(obligation, demand);
    return demand;
  }

  private translateAnew(property: Property<Literal>, value: boolean): Obligation {
    const { obligations } = this;
    const [all, some]: Junction[] = value ? ['and', 'or'] : ['or', 'and'];
    switch (property.kind) {
      case 'not':
        return this.translate(property.body, !value);
      case 'and':
      case 'or': {
        const [left, right] = [this.translate(property.left, value), this.translate(property.right, value)];
        return obligations.add({ kind: 'junction', junction: property.kind === 'and' ? all : some, left, right });
      }
      case 'match': {
        const regex = this.sequences.translate(property.sequence);
        const body = obligations.add({ kind: 'constant', value });
        return obligations.add({ kind: 'after', junction: some, regex, body, strong: property.strong === value });
      }
      case 'implication': {
        const regex = this.sequences.translate(property.antecedent);
        const body = this.translate(property.consequent, value);
        return obligations.add({ kind: 'after', junction: all, regex, body, strong: !value });
      }
      case 'until': {
        const [left, right] = [this.translate(property.left, value), this.translate(property.right, value)];
        return obligations.add({ kind: 'until', junction: some, left, right, strong: property.strong === value });
      }
      case 'accept': {
        const condition = property.synchronous ? this.aig.and(this.tick, property.condition) : property.condition;
        return obligations.add({
          kind: 'abort',
          junction: some,
          condition,
          body: this.translate(property.body, value),
        });
      }
    }
  }

  private stepAnew(obligation: Obligation): Demand {
    const term = this.obligations.get(obligation);
    switch (term.kind) {
      case 'constant':
        return this.now(term.value ? TRUE : FALSE);
      case 'junction':
        return this.join(term.junction, this.step(term.left), this.step(term.right));
      case 'after': {
        const { junction } = term;
        const neutral = this.now(junction === 'and' ? TRUE : FALSE);
        let demand = neutral;
        for (const { guard, rest } of this.sequences.moves(term.regex)) {
          const matched = this.sequences.isNullable(rest) ? this.step(term.body) : neutral;
          const running = this.sequences.canContinue(rest) ? this.later({ ...term, regex: rest }) : neutral;
          demand = this.join(junction, demand, this.guarded(junction, guard, this.join(junction, matched, running)));
        }
        return demand;
      }
      case 'until': {
        const { junction } = term;
        const waiting = this.join(dual(junction), this.step(term.left), this.later(term));
        const atTick = this.guarded(junction, this.tick, this.join(junction, this.step(term.right), waiting));
        return this.join(junction, atTick, this.guarded(junction, not(this.tick), this.later(term)));
      }
      case 'abort': {
        const aborted = this.now(term.junction === 'or' ? term.condition : not(term.condition));
        const wrap = (body: Obligation): Demand => this.later({ ...term, body });
        return this.join(term.junction, aborted, this.replaceLater(this.step(term.body), wrap, new Map()));
      }
    }
  }

  private now(literal: Literal): Demand {
    return this.demands.add({ kind: 'now', literal });
  }

  private later(term: ObligationTerm): Demand {
    return this.demands.add({ kind: 'later', obligation: this.obligations.add(term) });
  }

  /** A part of a junction that counts only when the guard is true. */
  private guarded(junction: Junction, guard: Literal, demand: Demand): Demand {
    return this.join(dual(junction), this.now(junction === 'or' ? guard : not(guard)), demand);
  }

  private join(kind: Junction, left: Demand, right: Demand): Demand {
    if (left === right) return left;
    const [first, second] = [this.demands.get(left), this.demands.get(right)];
    if (first.kind === 'now' && second.kind === 'now') return this.now(this.aig[kind](first.literal, second.literal));
    const neutral = kind === 'and' ? TRUE : FALSE;
    if (first.kind === 'now' && first.literal <= TRUE) return first.literal === neutral ? right : left;
    if (second.kind === 'now' && second.literal <= TRUE) return second.literal === neutral ? left : right;
    return this.demands.add({ kind, left, right });
  }

  private replaceLater(demand: Demand, by: (obligation: Obligation) => Demand, done: Map<Demand, Demand>): Demand {
    const term = this.demands.get(demand);
    if (term.kind === 'now') return demand;
    if (term.kind === 'later') return by(term.obligation);
    const replaced =
      done.get(demand) ??
      this.join(term.kind, this.replaceLater(term.left, by, done), this.replaceLater(term.right, by, done));
    done.set(demand, replaced);
    return replaced;
  }
}
