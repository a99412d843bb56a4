import { type Contracts, contractSite, subjectOf } from '../analysis/contracts/contracts.ts';
import { analyseCycles } from '../analysis/cycles/analyse.ts';
import type { CycleReport } from '../analysis/cycles/types.ts';
import { propertySites } from '../analysis/properties/sites.ts';
import type { Budget } from '../base/budget.ts';
import { groupBy, uniqueBy } from '../base/collections.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import type { Design } from '../circuit/netlist.ts';
import { environmentOf } from '../environment/close.ts';
import { goalKey } from '../model/goal.ts';
import { CLAIMED_FACTS, type QueueFacts } from '../model/queue-facts.ts';
import { type QueueGroup, type QueueSite, queueGroupsOf, queueSitesOf } from '../model/queue-sites.ts';
import { proveContracts, type QueueKnowledge } from './contract-stage.ts';
import { type Designs, obstacleIn } from './designs.ts';
import { goalSitesOf } from './goals.ts';
import { guessedInvariants } from './guessed-invariants.ts';
import { reportedInvariants, subjectsOf } from './invariant-results.ts';
import { Ledger } from './ledger.ts';
import type { CheckOptions, CheckResult, Target } from './results.ts';
import { suggestAnnotations } from './suggestions.ts';

const SECONDS_TO_GUESS = 3;
const SECONDS_FOR_CONTRACTS = 5;
const DEEPEST_QUICK_QUEUE = 64;
/** A false annotation as a rule shows in the smallest instances of its module too. */
const MOST_QUICK_PARAMETER_SETS = 8;
/** Nobody has asked for the invariants of a design with no annotation, so they must cost little. */
const SECONDS_FOR_UNASKED_INVARIANTS = 1;
const UNASKED_SECONDS_PER_QUEUE = 0.02;
const MOST_SIGNALS_FOR_UNASKED_INVARIANTS = 400;

type Findings = Pick<CheckResult, 'invariants' | 'bounds' | 'subjects' | 'diagnostics'>;

/** Checks the contracts that are quick or known. Of the other queues, only what the annotation claims is used. */
async function quickContracts(
  design: Design,
  contracts: Contracts,
  budget: Budget,
): Promise<{ facts: QueueKnowledge['factsOf']; diagnostics: Diagnostic[] }> {
  const groups = queueGroupsOf(design);
  const depthOf = ({ annotation }: QueueGroup): number => annotation.upperBound ?? Infinity;
  const shallow = groups
    .filter((group) => depthOf(group) <= DEEPEST_QUICK_QUEUE)
    .sort((a, b) => depthOf(a) - depthOf(b));
  const quick = new Set(
    [...groupBy(shallow, ({ module }) => module.name).values()].flatMap((sets) =>
      sets.slice(0, MOST_QUICK_PARAMETER_SETS),
    ),
  );
  const chosen = groups.filter((group) => quick.has(group) || contracts.isSettled(subjectOf(design, group)));
  const ledger = new Ledger(chosen.map(contractSite), {});
  const { factsOf, assumed, broken } = await proveContracts(design, contracts, ledger, budget);
  const facts = (site: QueueSite): QueueFacts | undefined => {
    if (broken.includes(site.scope.module)) return undefined;
    return (assumed.has(site.scope.module) ? undefined : factsOf(site)) ?? CLAIMED_FACTS;
  };
  return { facts, diagnostics: ledger.diagnostics };
}

/** `design` is the `written` one with its guessed queues. */
async function invariantsOf(written: Design, design: Design, designs: Designs, budget: Budget): Promise<Findings> {
  const { contracts, networks } = designs;
  const { isWritten, sources } = environmentOf(design);
  const isAsked = isWritten || queueSitesOf(written).length > 0;
  const queues = queueSitesOf(design).length;
  const signals = design.modules.reduce((sum, module) => sum + module.signals.length, 0);
  const isWorthIt = isAsked || queues > 0 || (sources.length > 0 && signals <= MOST_SIGNALS_FOR_UNASKED_INVARIANTS);
  if (!isWorthIt || obstacleIn(design)) return { invariants: [], bounds: [], subjects: [], diagnostics: [] };
  const { facts, diagnostics } = await quickContracts(
    design,
    contracts,
    budget.share(0.3).atMost(SECONDS_FOR_CONTRACTS),
  );
  const network = networks.of(design, facts, 'without assumptions');
  const allowance = (): Budget =>
    isAsked ? budget : budget.atMost(SECONDS_FOR_UNASKED_INVARIANTS + UNASKED_SECONDS_PER_QUEUE * queues);
  const found = networks.invariantsOf(network, allowance());
  if (found.incomplete && isAsked) {
    diagnostics.push(
      diagnostic('incomplete-invariants', design.top.span, `There may be more invariants: ${found.incomplete}`),
    );
  }
  diagnostics.push(
    ...guessedInvariants(design, { facts }, { network, invariants: found }, designs.workspace, allowance()),
  );
  const bounds = found.bounds.map(({ text }) => text);
  return { invariants: reportedInvariants(found), bounds, subjects: subjectsOf(design, network, found), diagnostics };
}

/** The outputs of a module that is not found are free, which leaves the loops around it as they are. */
function isWhole({ diagnostics }: Design): boolean {
  return diagnostics.every(({ severity, code }) => severity !== 'error' || code === 'unknown-module');
}

/** What the editor shows on save. */
export async function checkTop(
  designs: Designs,
  target: Target,
  budget: Budget,
  options: CheckOptions,
): Promise<CheckResult> {
  const { workspace } = designs;
  const { forEditor, onQuickAnswer } = options;
  const guessing = (): Budget => budget.share(0.3).atMost(SECONDS_TO_GUESS);
  const written = designs.plain(target);
  const { design } = await designs.withGuesses(written, guessing());
  const findings = await invariantsOf(written, design, designs, budget.share(0.6));
  const hints: Diagnostic[] =
    forEditor && !obstacleIn(written)
      ? suggestAnnotations(written, await designs.candidates(written, guessing()), workspace)
      : [];
  const goals = uniqueBy(
    [...goalSitesOf(design), ...(forEditor ? propertySites(designs.formal(target)) : [])],
    goalKey,
  );
  const withCycles = ({ cycles, diagnostics }: CycleReport): CheckResult => ({
    ...findings,
    top: target.top,
    span: design.top.span,
    goals,
    buses: environmentOf(design).buses,
    cycles,
    diagnostics: [...written.diagnostics, ...diagnostics, ...findings.diagnostics, ...hints],
  });
  if (!isWhole(written)) return withCycles({ cycles: [], diagnostics: [] });
  return withCycles(
    await analyseCycles(written, {
      budget,
      source: (file) => workspace.source(file),
      onQuickAnswer: onQuickAnswer && ((report) => onQuickAnswer(withCycles(report))),
    }),
  );
}
