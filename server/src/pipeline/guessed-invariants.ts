// An invariant that holds only by a guess gets a warning, as a proof does.
import { findInvariants } from '../analysis/invariants/find.ts';
import type { Budget } from '../base/budget.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import { listed } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import { closeDesign, environmentOf } from '../environment/close.ts';
import type { Guess } from '../environment/types.ts';
import { buildNetwork, type DesignNetwork, type NetworkOptions } from '../model/abstraction/build-network.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { reportedInvariants } from './invariant-results.ts';
import type { NetworkFindings } from './networks.ts';
import type { ReportedInvariant } from './results.ts';
import { fixesToState } from './suggestions.ts';

const MOST_TRIED_ALONE = 6;
const ROUNDING = 1e-9;

type Row = Map<string, number>;

/** Tells whether an equation is a linear combination of these. */
function spanOf(equations: readonly ReportedInvariant[]): (equation: ReportedInvariant) => boolean {
  const basis: [pivot: string, row: Row][] = [];
  const reduce = ({ terms, constant }: ReportedInvariant): Row => {
    const rest: Row = new Map([...Object.entries(terms), ['=', constant]]);
    for (const [pivot, row] of basis) {
      const factor = (rest.get(pivot) ?? 0) / (row.get(pivot) ?? 1);
      if (factor !== 0) for (const [term, weight] of row) rest.set(term, (rest.get(term) ?? 0) - factor * weight);
    }
    return new Map([...rest].filter(([, weight]) => Math.abs(weight) > ROUNDING));
  };
  for (const equation of equations) {
    const row = reduce(equation);
    for (const pivot of [...row.keys()].slice(0, 1)) basis.push([pivot, row]);
  }
  return (equation) => reduce(equation).size === 0;
}

const sizeOf = ({ aig, queues }: DesignNetwork): string =>
  `${aig.latches.length} ${aig.inputs.length} ${queues.length}`;

/** `usual` is the network that `options` make of the design, and `found` are its invariants. */
export function guessedInvariants(
  design: Design,
  options: NetworkOptions,
  { network: usual, invariants: found }: NetworkFindings,
  workspace: Workspace,
  budget: Budget,
): Diagnostic[] {
  const { guesses: all, variant } = environmentOf(design);
  const guesses = all.filter(({ kind, id }) => kind === 'safety' && (options.constrain || !id.startsWith('assume ')));
  if (guesses.length === 0 || found.linear.length + found.bounds.length === 0) return [];
  const lostWithout = (dropped: readonly Guess[]): string[] => {
    const network = buildNetwork(
      closeDesign(design, { ...variant, dropped: new Set(dropped.map(({ id }) => id)) }),
      options,
    );
    // A guess about data that steers nothing leaves the network as it is.
    if (sizeOf(network) === sizeOf(usual) && dropped.every(({ id }) => id.startsWith('held '))) return [];
    const bare = findInvariants(network, budget);
    const follows = spanOf(reportedInvariants(bare));
    const bounds = new Set(bare.bounds.map(({ text }) => text));
    const lost = [
      ...reportedInvariants(found).filter((each) => !follows(each)),
      ...found.bounds.filter(({ text }) => !bounds.has(text)),
    ];
    return lost.map(({ text }) => text);
  };
  const lost = lostWithout(guesses);
  if (lost.length === 0) return [];
  const isWorthTelling = guesses.length > 1 && guesses.length <= MOST_TRIED_ALONE && !budget.isSpent;
  const guilty = isWorthTelling ? guesses.filter((guess) => lostWithout([guess]).length > 0) : [];
  const named = guilty.length > 0 ? guilty : guesses;
  const lines = named.map(({ line }) => line);
  const message = `${listed(
    lost.map((text) => `\`${text}\``),
    3,
  )} ${lost.length > 1 ? 'rest' : 'rests'} on a guess: ${listed(
    named.map(({ text }) => text),
    3,
  )}. If ${listed(
    named.map(({ otherwise }) => otherwise),
    3,
  )}, ${lost.length > 1 ? 'they are' : 'it is'} not found to hold.`;
  return [
    diagnostic('guessed-assumption', named[0].span, message, {
      fixes: fixesToState('the assumption', design, 'environment', lines, workspace),
    }),
  ];
}
