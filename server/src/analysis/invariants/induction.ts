// Weakens the guesses until they prove each other: assuming all of them in one cycle, every claim holds.
import { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import { type Literal, not, TRUE } from '../../circuit/aig.ts';
import type { Cluster } from './clusters.ts';
import type { Claim, Guesses, Search } from './search.ts';

const CLAIMS_PER_QUERY = 16;
/** Once time is up, the guesses that are not proved are withdrawn. That too must end. */
const SECONDS_TO_WITHDRAW = 0.5;

/** The proofs about one cluster. */
class Proofs {
  /** For each claim, the guesses that its proof used. */
  private readonly cores: Map<Literal, readonly Literal[]> = new Map();
  /** Most clusters need no guess as a premise, and are spared the work of stating them. */
  private usesGuesses = false;
  private premises: Set<Literal> | undefined;
  private known: ReadonlySet<Literal> | undefined;

  constructor(
    private readonly search: Search,
    private readonly cluster: Cluster,
    private readonly guesses: readonly Guesses[],
    private readonly truthsAt: (cluster: Cluster) => Literal[],
  ) {}

  /** Goes on until every claim about the cluster is proved. Says whether a guess was weakened. */
  settle(): boolean {
    let changed = false;
    for (let open = this.openClaims(); open.length > 0; open = this.openClaims())
      changed = this.decide(open) || changed;
    return changed;
  }

  private currentPremises(): Set<Literal> {
    const around = [this.cluster, ...this.cluster.neighbours];
    this.premises ??= new Set(around.flatMap((cluster) => this.guesses.flatMap((each) => each.premises(cluster))));
    return this.premises;
  }

  private openClaims(): Claim[] {
    this.premises = undefined;
    const open: Claim[] = [];
    for (const guesses of this.guesses) {
      for (const claim of guesses.claims(this.cluster)) {
        const core = claim.literal === TRUE ? [] : this.cores.get(claim.literal);
        if (core?.every((premise) => this.currentPremises().has(premise))) continue;
        if (open.push(claim) === CLAIMS_PER_QUERY && !this.search.budget.isSpent) return open;
      }
    }
    return open;
  }

  private decide(claims: readonly Claim[]): boolean {
    const { cluster } = this;
    const { solver, budget } = this.search;
    if (budget.isSpent) {
      for (const claim of claims) claim.drop();
      return true;
    }
    solver.moveTo(cluster, cluster.nodes.length + 20 * claims.length);
    this.known ??= new Set(this.truthsAt(cluster));
    const { known } = this;
    const premises = [...known, ...(this.usesGuesses ? this.currentPremises() : [])];
    const status = solver.solve(
      premises.filter((literal) => literal !== TRUE),
      claims.map(({ literal }) => not(literal)),
    );
    if (status === 'unsat') {
      const core = this.usesGuesses ? solver.core().filter((literal) => !known.has(literal)) : [];
      for (const { literal } of claims) this.cores.set(literal, core);
      return false;
    }
    if (!this.usesGuesses) {
      this.usesGuesses = true;
      return false;
    }
    if (status === 'unknown') {
      if (claims.length > 1) return claims.some((claim) => this.decide([claim]));
      claims[0].drop();
      return true;
    }
    const weakened = this.guesses.filter((each) => each.observe(cluster, solver.value, 'counterexample'));
    if (weakened.length === 0) for (const claim of claims) if (!solver.value(claim.literal)) claim.drop();
    return true;
  }
}

/** `truthsAt` gives what is known already about every cycle of a cluster. If false, no guess may be used. */
export function proveGuesses(
  search: Search,
  guesses: readonly Guesses[],
  truthsAt: (cluster: Cluster) => Literal[],
): boolean {
  let withdrawal: Budget | undefined;
  const proofs = new Map<Cluster, Proofs>();
  const order = [...search.clusters.all];
  // The last pass changes nothing, so it has seen every final claim proved from final premises.
  for (let changed = true; changed; order.reverse()) {
    changed = false;
    for (const cluster of order) {
      if (search.budget.isSpent) withdrawal ??= Budget.ofSeconds(SECONDS_TO_WITHDRAW);
      if (withdrawal?.isSpent) return false;
      if (remember(proofs, cluster, () => new Proofs(search, cluster, guesses, truthsAt)).settle()) changed = true;
    }
  }
  return true;
}
