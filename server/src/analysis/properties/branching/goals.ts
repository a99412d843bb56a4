import type { Budget } from '../../../base/budget.ts';
import { FALSE, type Literal, TRUE } from '../../../circuit/aig.ts';
import type { NodeId } from '../../../circuit/netlist.ts';
import type { Answer } from '../../../circuit/system.ts';
import type { BranchingClaim } from '../../../circuit/temporal.ts';
import { atomsOf, mapAtoms } from '../../../circuit/temporal-atoms.ts';
import { quantified, stateNot, stateOr, stateUntil } from '../../../circuit/temporal-operators.ts';
import type { ClosedModel } from '../../../model/closed-model.ts';
import { fairnessOf } from '../../exact/goals.ts';
import { type Ledger, VACUOUS } from '../ledger.ts';
import { waveformOf } from '../shown.ts';
import type { Placed } from '../sites.ts';
import { checkBranching } from './check.ts';
import type { Formula } from './evaluator.ts';

interface Task {
  readonly placed: Placed;
  readonly claim: BranchingClaim<Literal>;
  /** Holds if no run triggers the claim. */
  readonly vacuity?: BranchingClaim<Literal>;
  readonly assumptions: readonly string[];
}

/** For a conjunction of formulas `AG (a -> b)`, the claim that no `a` ever holds. */
function neverTriggered(formula: Formula): Formula | undefined {
  if (formula.kind === 'and') {
    const [left, right] = [neverTriggered(formula.left), neverTriggered(formula.right)];
    return left && right && { kind: 'and', left, right };
  }
  const search = formula.kind === 'not' && formula.body.kind === 'someUntil' ? formula.body : undefined;
  if (search?.left.kind !== 'true' || search.right.kind !== 'and') return undefined;
  // Were the left part a negation, this would be `AG (a || b)`, which has no trigger.
  return search.right.left.kind === 'not' ? undefined : quantified('AG', stateNot(search.right.left));
}

/** Registers hold no meaningful values until the first reset is over, so the formula speaks of the states after it. */
function afterReset(model: ClosedModel, formula: Formula): Formula {
  const { inReset } = model;
  if (inReset === FALSE) return formula;
  if (formula.kind === 'and')
    return { kind: 'and', left: afterReset(model, formula.left), right: afterReset(model, formula.right) };
  const waiting: Formula = { kind: 'atom', atom: inReset };
  return stateUntil('A', waiting, stateNot(stateOr(waiting, stateNot(formula))), false);
}

function taskFor(model: ClosedModel, placed: Placed, source: BranchingClaim<NodeId>): Task {
  const literalOf = (node: NodeId): Literal => model.lowering.bit(placed.scope, node);
  const formula = mapAtoms(source.formula, literalOf);
  const own = source.fairness.map(literalOf);
  const fairness = [...fairnessOf(model), ...own].filter((literal) => literal !== TRUE);
  const claimOf = (each: Formula): BranchingClaim<Literal> => ({
    kind: 'branching',
    formula: afterReset(model, each),
    fairness,
  });
  const untriggered = neverTriggered(formula);
  return {
    placed,
    claim: claimOf(formula),
    vacuity: untriggered && claimOf(untriggered),
    assumptions: (source.fairnessTexts ?? []).map((text) => `\`${text}\` holds infinitely often`),
  };
}

function settle(ledger: Ledger, { placed, assumptions }: Task, answer: Answer, isVacuous: boolean): void {
  const remarks = { usesFairness: true, assumptions };
  if (answer.status === 'unknown') ledger.giveUp(placed, answer.reason);
  else if (answer.status === 'holds') {
    const warnings = isVacuous ? [VACUOUS] : [];
    ledger.settle(placed, { verdict: 'proved', engine: answer.engine }, { ...remarks, warnings });
  } else {
    const waveform = waveformOf(ledger.model, placed, answer.trace);
    const reason = `\`${placed.text}\` is false in a starting state`;
    ledger.settle(placed, { verdict: 'refuted', engine: answer.engine, reason, waveform }, remarks);
  }
}

/** Settles every formula of CTL and the μ-calculus among the properties. */
export function proveBranching(ledger: Ledger, properties: readonly Placed[], budget: Budget): void {
  const { model, applied } = ledger;
  const tasks = properties.flatMap((placed) => {
    if (placed.claim.kind !== 'branching') return [];
    const task = taskFor(model, placed, placed.claim);
    // A formula may claim that a run exists, so a model with too many runs is unsound for a proof as well.
    const doubt = applied.guessing
      ? `the assumption \`${applied.guessing}\` depends on the future in a way that branching time cannot follow`
      : ledger.doubtAbout([...atomsOf(task.claim.formula), ...task.claim.fairness]);
    if (doubt) ledger.giveUp(placed, doubt);
    return doubt ? [] : [task];
  });
  const claims = [...tasks.map(({ claim }) => claim), ...tasks.flatMap(({ vacuity }) => vacuity ?? [])];
  const answers = checkBranching(model.system(), claims, budget);
  for (const [place, task] of tasks.entries()) {
    const isVacuous = task.vacuity !== undefined && answers[claims.indexOf(task.vacuity)].status === 'holds';
    settle(ledger, task, answers[place], isVacuous);
  }
}
