import type { GuessedDesign } from '../analysis/contracts/guess-queues.ts';
import { NO_INVARIANTS } from '../analysis/invariants/types.ts';
import type { LivenessCache } from '../analysis/liveness/cache.ts';
import { applyAssumptions } from '../analysis/properties/assume.ts';
import type { Budget } from '../base/budget.ts';
import type { Diagnostic } from '../base/diagnostic.ts';
import { counted } from '../base/wording.ts';
import type { Design, Module } from '../circuit/netlist.ts';
import { closeDesign, environmentOf, withEnvironment } from '../environment/close.ts';
import { type Goal, goalKey } from '../model/goal.ts';
import { queueAnnotationOf } from '../model/queue-sites.ts';
import { Attempts, isUniversal } from './attempts.ts';
import { blameInputs, freeInputsIn, type Refuted } from './blame-stage.ts';
import { proveContracts } from './contract-stage.ts';
import { type Designs, obstacleIn } from './designs.ts';
import { invertedResetWarnings, queueWarnings, strayWarnings } from './doubts.ts';
import { goalSitesOf, selectGoals, sharingNames } from './goals.ts';
import { guessesOf, weighGuesses } from './guess-stage.ts';
import { guessedInvariants } from './guessed-invariants.ts';
import { reportedInvariants } from './invariant-results.ts';
import { Ledger } from './ledger.ts';
import type { ProveOptions, ProveResult, Target } from './results.ts';

/** Asking why a verdict is as it is may take this long, or a few times as long as the verdict did. */
const LEAST_SECONDS_TO_ASK_WHY = 10;
const SECONDS_FOR_WARNINGS = 2;

function describeGuess(module: Module): string {
  const packets = counted(queueAnnotationOf(module)?.upperBound ?? 0, 'packet');
  return `\`${module.name}\` is a queue of at most ${packets} (inferred, and proved)`;
}

/** Records a verdict for each open goal. Those that a guess or a free input may have decided are looked at again first. */
async function decideOpenGoals(attempts: Attempts, ledger: Ledger, budget: Budget): Promise<Diagnostic[]> {
  const { guesses } = environmentOf(attempts.context.design);
  const start = Date.now();
  const restsOnGuess = (goal: Goal): boolean => isUniversal(goal) && guessesOf(goal, guesses).length > 0;
  const mayBlameInput = (goal: Goal): goal is Refuted =>
    goal.verdict === 'refuted' && attempts.context.engine !== 'simulation' && freeInputsIn(attempts, [goal]).length > 0;
  const heldBack = new Set<string>();
  const onGoal = (goal: Goal): void => {
    if (restsOnGuess(goal) || mayBlameInput(goal)) heldBack.add(goalKey(goal));
    else ledger.record(goal);
  };
  const mayAskWhy = guesses.length > 0 || attempts.hasFreeInputs;
  const goals = await attempts.decide({}, ledger.open(), budget.share(mayAskWhy ? 0.8 : 1), onGoal);
  for (const goal of goals) ledger.amend(goal);

  const doubtful = goals.filter((goal) => heldBack.has(goalKey(goal)));
  const [proved, refuted] = [doubtful.filter(restsOnGuess), doubtful.filter(mayBlameInput)];
  const rest = budget.atMost(Math.max(LEAST_SECONDS_TO_ASK_WHY, (3 * (Date.now() - start)) / 1000));
  for (const { goal, fixes } of await blameInputs(attempts, refuted, rest.share(proved.length > 0 ? 0.5 : 1)))
    ledger.record(goal, { fixes });
  const weighed = await weighGuesses(attempts, proved, rest);
  for (const goal of weighed.goals) ledger.record(goal);
  return weighed.warnings;
}

/** Contracts first, since liveness rests on them. Each stage leaves time for those after it. */
export async function proveTop(
  designs: Designs,
  cache: LivenessCache,
  target: Target,
  options: ProveOptions,
  budget: Budget,
): Promise<ProveResult> {
  const { engine = 'auto', assertAssumptions } = options;
  const { workspace } = designs;
  const written = designs.formal(target);
  const close = ({ design: open }: GuessedDesign): Design =>
    assertAssumptions ? closeDesign(open, { assertsAssumptions: true }) : withEnvironment(open);
  const guessing = budget.share(0.3);
  const inner = await designs.withGuesses(written, guessing);
  const sites = goalSitesOf(close(inner));
  const guessed = await designs.withTopAsQueue(written, inner, guessing);
  const design = close(guessed);
  const ledger = new Ledger(selectGoals(sites, options), options);
  const obstacle = obstacleIn(design);
  if (obstacle) ledger.giveUp(ledger.open(), obstacle);
  ledger.giveUp(sharingNames(sites), 'several goals have this name: rename one of them');

  const hasOthers = ledger.open('liveness', 'assertion', 'cover').length > 0;
  const wantsLiveness = !obstacle && (options.kinds?.includes('liveness') ?? true);
  const queues = await proveContracts(design, designs.contracts, ledger, budget.share(hasOthers ? 0.4 : 1));
  const assumptions = guessed.queues.map(describeGuess);
  const onStage = (stage: string): void => ledger.begin(stage);
  const attempts = new Attempts({ design, designs, cache, target, engine, assumptions, onStage });
  const warnings = await decideOpenGoals(attempts, ledger, budget);
  ledger.giveUp(ledger.open(), budget.isSpent ? budget.reason : 'no method applies');

  const hasFailure = ledger.goals.some(({ verdict }) => verdict === 'refuted');
  const { findings } = attempts;
  const brief = (): Budget => budget.atMost(SECONDS_FOR_WARNINGS);
  if (!obstacle)
    warnings.push(...strayWarnings(design, hasFailure, workspace), ...invertedResetWarnings(design, workspace));
  if (wantsLiveness && !hasFailure)
    warnings.push(...queueWarnings(written, await designs.rejections(written, brief()), workspace));
  const asBuilt = { facts: queues.factsOf, constrain: applyAssumptions };
  if (findings) warnings.push(...guessedInvariants(design, asBuilt, findings, workspace, brief()));
  return {
    ...target,
    diagnostics: [...written.diagnostics, ...ledger.diagnostics, ...warnings],
    invariants: reportedInvariants(findings?.invariants ?? NO_INVARIANTS),
    goals: ledger.goals,
    goalNames: sites.map(({ name }) => name),
  };
}
