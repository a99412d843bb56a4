import { groupBy } from '../../base/collections.ts';
import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import { counted } from '../../base/wording.ts';
import { FALSE, type Literal } from '../../circuit/aig.ts';
import { type Lowering, nameOfBit, type SignalBit } from '../../lower/lowering.ts';
import { placesOfChain } from './chain.ts';
import { witnessOf } from './condition.ts';
import { explain, type JudgedLoop } from './explain.ts';
import { examine, type OpenModel, type Outcome, placeIn, withSolver } from './hazard.ts';
import { findLoops, type NetLoop } from './loops.ts';
import { keyOfSpan } from './naming.ts';
import { isEverOpen } from './open-paths.ts';
import { canStayUnsettled, hasOpenPath, type Question } from './settling.ts';
import type { Cycle, CycleReport, CycleVerdict } from './types.ts';
import type { Waivers } from './waivers.ts';

const VERDICTS: Record<Outcome['status'], CycleVerdict> = {
  impossible: 'safe',
  unreachable: 'safe-when-reachable',
  reachable: 'unsafe',
  pending: 'unknown',
  undecided: 'unknown',
};

function ask(question: Question, lowering: Lowering, { loop }: NetLoop): Literal {
  return question(lowering.aig, loop, (wire) => lowering.literal(wire));
}

function isCutBySelects({ lowering, budget }: OpenModel, found: NetLoop): boolean {
  const tried = isEverOpen(lowering.aig, found.loop, (wire) => lowering.literal(wire));
  if (tried !== undefined) return !tried;
  const isOpen = ask(hasOpenPath, lowering, found);
  if (isOpen === FALSE) return true;
  return withSolver(lowering.aig, (solver) => solver.solve([isOpen], { budget: budget.share(0.5) })) === 'unsat';
}

function examineLoop(open: OpenModel, found: NetLoop): JudgedLoop {
  const rebuild = (lowering: Lowering): Literal => {
    const places = found.nets.map(({ names }) => placeIn(lowering, names[0]));
    return lowering.aig.any(findLoops(lowering, places).map((each) => ask(canStayUnsettled, lowering, each)));
  };
  const isAlwaysCut = isCutBySelects(open, found);
  const hazard = examine(open, isAlwaysCut ? FALSE : ask(canStayUnsettled, open.lowering, found), rebuild);
  return { ...found, isAlwaysCut, hazard };
}

export function examineLoops(open: OpenModel, suspects: readonly SignalBit[]): JudgedLoop[] {
  return findLoops(open.lowering, suspects).map((found) => examineLoop(open, found));
}

/** The bits of a vector, and the instances of a module, would otherwise repeat one finding many times. */
function likenessOf({ nets, hazard }: JudgedLoop): string {
  const declarations = nets.map(({ names: [{ scope, signal }] }) => keyOfSpan(scope.module.signals[signal].span));
  return `${hazard.outcome.status} ${[...new Set(declarations)].sort()}`;
}

export function reportLoops(lowering: Lowering, loops: readonly JudgedLoop[], waivers: Waivers): CycleReport {
  const cycles: Cycle[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const alike of groupBy(loops, likenessOf).values()) {
    const [first] = alike;
    const { outcome } = first.hazard;
    const verdict = VERDICTS[outcome.status];
    const { chain, text } = explain(lowering, first);
    const others = alike.length > 1 ? ` The same signals form ${counted(alike.length - 1, 'more such loop')}.` : '';
    const explanation = text + others;
    const [{ span }] = chain;
    const related = placesOfChain(chain);
    let finding = diagnostic('safe-cycle', span, explanation, { related });
    if (verdict === 'unsafe' || verdict === 'unknown') {
      finding = diagnostic(verdict === 'unsafe' ? 'unsafe-cycle' : 'undecided-cycle', span, explanation, { related });
      const assignments = first.nets.flatMap((net) => lowering.nets.drives(net.names[0]).map((drive) => drive.span));
      finding = waivers.apply(finding, assignments);
    }
    // The model checker usually answers within moments, and a warning that then goes away would be a false alarm.
    diagnostics.push(outcome.status === 'pending' ? { ...finding, severity: 'hint' } : finding);
    cycles.push({
      verdict,
      signals: alike.flatMap(({ nets }) => nets.map(({ names }) => nameOfBit(names[0]))),
      span,
      ...(outcome.status === 'reachable' && { witness: witnessOf(lowering, outcome) }),
      explanation,
      ...(finding.code === 'waived' && { waived: true }),
    });
  }
  return { cycles, diagnostics };
}
