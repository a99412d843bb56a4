import { remember } from '../../base/collections.ts';
import type { Explanation } from '../../model/goal.ts';
import type { PlacedRule } from './agenda.ts';
import type { Links } from './links.ts';
import type { LivenessEngine, LivenessLemmas, LivenessOutcome } from './types.ts';
import { type Lemma, type LemmaKind, lemmaKind, lemmaSubject, type Reason } from './window.ts';

/** Indices into the network's fairness conditions. Proofs along a chain share one set. */
type Conditions = ReadonlySet<number>;

interface Proof extends PlacedRule {
  readonly engine: LivenessEngine;
  readonly conditions: Conditions;
}

function originsOf({ site, rule }: PlacedRule, kind: Exclude<Reason['kind'], 'lemma'>): number[] {
  return rule.reasons.filter((reason) => reason.kind === kind).map((reason) => site.origins[kind][reason.index]);
}

/** The lemmas proved so far, and how to say why in the user's names. */
export class Proofs {
  private readonly proofs: Map<Lemma, Proof> = new Map();
  private readonly assumptions: Map<Conditions, readonly string[]> = new Map();

  constructor(private readonly links: Links) {}

  has(lemma: Lemma): boolean {
    return this.proofs.has(lemma);
  }

  add(lemma: Lemma, rule: PlacedRule, engine: LivenessEngine): void {
    const inherited = rule.premises.map((premise) => (this.proofs.get(premise) as Proof).conditions);
    const [largest, ...others] = [...inherited, new Set(originsOf(rule, 'fairness'))].sort((a, b) => b.size - a.size);
    const missing = others.flatMap((set) => (set === largest ? [] : [...set].filter((index) => !largest.has(index))));
    this.proofs.set(lemma, {
      ...rule,
      engine,
      conditions: missing.length > 0 ? new Set([...largest, ...missing]) : largest,
    });
  }

  outcome(lemma: Lemma): LivenessOutcome {
    const proof = this.proofs.get(lemma) as Proof;
    const { constraints, fairness } = this.links.network;
    // Every constraint is listed, since the invariants may rest on any of them.
    const assumptions = remember(this.assumptions, proof.conditions, () => [
      ...constraints.map((constraint) => constraint.text),
      ...[...proof.conditions].sort((a, b) => a - b).map((index) => fairness[index].text),
    ]);
    return { verdict: 'proved', engine: proof.engine, explanation: this.explain(lemma, proof), assumptions };
  }

  lemmas(): LivenessLemmas {
    const named = (kind: LemmaKind): string[] =>
      [...this.proofs.keys()]
        .filter((lemma) => lemmaKind(lemma) === kind)
        .map((lemma) => this.queueName(lemmaSubject(lemma)));
    return { drains: named('drains'), fed: named('fed') };
  }

  private explain(lemma: Lemma, proof: Proof): Explanation {
    const { truths, sums } = this.links;
    const usedSums = originsOf(proof, 'sums').map((index) => sums[index]);
    const usedTruths = originsOf(proof, 'truths').map((index) => truths[index]);
    const queues = new Set([
      ...originsOf(proof, 'queues'),
      ...proof.premises.map(lemmaSubject),
      ...usedSums.flatMap((sum) => sum.terms.flatMap(({ quantity }) => ('queue' in quantity ? [quantity.queue] : []))),
    ]);
    if (lemmaKind(lemma) !== 'served') queues.delete(lemmaSubject(lemma));
    return {
      invariants: [...usedSums, ...usedTruths.filter((truth) => !truth.isAssumed)].map(({ text }) => text),
      queues: [...queues].sort((a, b) => a - b).map((queue) => this.queueName(queue)),
      lemmas: proof.premises.map(
        (premise) => `${this.queueName(lemmaSubject(premise))} ${lemmaKind(premise) === 'fed' ? 'is fed' : 'drains'}`,
      ),
    };
  }

  private queueName(queue: number): string {
    return this.links.network.queues[queue].name;
  }
}
