import { uniqueBy } from '../../base/collections.ts';
import { dependsOnUnmodelled } from '../../base/wording.ts';
import { FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Design, Memory } from '../../circuit/netlist.ts';
import { Simulator } from '../../circuit/simulator.ts';
import type { Answer, Trace } from '../../circuit/system.ts';
import { decideAll } from '../../engines/decide.ts';
import { closeDesign } from '../../environment/close.ts';
import type { Lowering, MemoryModel } from '../../lower/lowering.ts';
import { ClosedModel } from '../../model/closed-model.ts';
import { nameOfOrigin } from '../../model/leaves.ts';
import {
  type Assignment,
  assignmentOf,
  type Hazard,
  isAbstract,
  type OpenModel,
  type Outcome,
  placeIn,
  withSolver,
} from './hazard.ts';
import { nameOfSignal } from './naming.ts';

const MOST_WORDS_MODEL_CHECKED = 4096;

/** A deeper memory reads any value. */
export function exactUpTo(words: number): (scope: unknown, memory: Memory) => MemoryModel {
  return (_, memory) => (memory.depth <= words ? 'exact' : 'addressed');
}

/**
 * The steps that count. Until the reset has taken effect the registers hold anything. In the first step after that the
 * reset may still be asserted, so that a loop which the reset itself closes is seen.
 */
function countedSteps(model: ClosedModel): Literal {
  const { aig, inReset, hasStarted: hasTakenEffect } = model;
  if (inReset === FALSE) return TRUE;
  const wasProlonged = aig.latch(0);
  aig.setNext(wasProlonged, aig.or(wasProlonged, aig.and(hasTakenEffect, inReset)));
  return aig.and(hasTakenEffect, not(wasProlonged));
}

/** Settles the hazards that are pending. */
export async function refine(
  design: Design,
  open: OpenModel,
  hazards: readonly Hazard[],
  workers: number | undefined,
): Promise<void> {
  const [gap] = design.modules.flatMap((module) => module.gaps);
  if (gap) {
    for (const hazard of hazards) hazard.outcome = undecided(hazard, gap.message);
    return;
  }
  // Nothing that is only guessed from names may excuse a loop.
  const model = new ClosedModel(closeDesign(design, { withoutTraffic: true }), {
    longReset: true,
    memory: exactUpTo(MOST_WORDS_MODEL_CHECKED),
  });
  const counted = countedSteps(model);
  const bads = hazards.map((hazard) => model.aig.and(counted, hazard.rebuild(model.lowering)));
  const mayBeVacuous = model.constraints.length > 0;
  const questions = [...bads, ...(mayBeVacuous ? [counted] : [])].map((bad) => ({ kind: 'safety' as const, bad }));
  const answers = await decideAll(model.system(), questions, open.budget, { workers });
  const hasRun = !mayBeVacuous || answers[bads.length].status === 'fails';

  const outcomeOf = (hazard: Hazard, bad: Literal, answer: Answer): Outcome => {
    if (answer.status === 'unknown') return undecided(hazard, answer.reason);
    if (answer.status === 'holds') {
      if (!hasRun) return undecided(hazard, 'no run was found that meets the assumptions of the environment');
      return { status: 'unreachable', example: exampleOf(hazard), assumptions: model.assumptions };
    }
    const doubt = doubtAbout(model, bad);
    if (doubt) return undecided(hazard, doubt);
    const example = lastStepOf(answer.trace, model.lowering, open, hazard.bad) ?? exampleOf(hazard);
    return { status: 'reachable', example, step: answer.trace.steps.length - 1 };
  };
  for (const [index, hazard] of hazards.entries()) hazard.outcome = outcomeOf(hazard, bads[index], answers[index]);
}

function exampleOf({ outcome }: Hazard): Assignment {
  return outcome.status === 'pending' ? outcome.example : [];
}

function undecided(hazard: Hazard, reason: string): Outcome {
  return { status: 'undecided', example: exampleOf(hazard), reason };
}

/** Why a trace to `bad` may not be a run of the real design. */
function doubtAbout(model: ClosedModel, bad: Literal): string | undefined {
  const { aig, lowering } = model;
  if (!aig.inputs.some((node) => isAbstract(lowering.origin(node)))) return undefined;
  const cone = aig.cone([bad, ...model.system().constraints], 'sequential');
  const origin = cone.map((node) => lowering.origin(node)).find(isAbstract);
  if (origin?.kind === 'unsupported') return dependsOnUnmodelled(origin.reason);
  if (origin?.kind !== 'abstract-read') return undefined;
  const { name } = origin.scope.module.memories[origin.memory];
  return `it depends on the contents of \`${name}\`, which has over ${MOST_WORDS_MODEL_CHECKED} words`;
}

/** All the bits of the registers that `bad` reads, so that a witness shows values which they really have. */
function wholeRegisters(lowering: Lowering, bad: Literal): Literal[] {
  const origins = lowering.aig.leaves([bad]).map((node) => lowering.origin(node));
  const registers = origins.flatMap((origin) => (origin?.kind === 'register' ? [origin] : []));
  return uniqueBy(registers, nameOfSignal).flatMap(({ scope, signal }) => lowering.signalBits(scope, signal));
}

/** The values in the trace's last step, as an assignment that makes `bad` true in the open lowering. */
function lastStepOf(trace: Trace, closed: Lowering, open: OpenModel, bad: Literal): Assignment | undefined {
  const { budget } = open;
  const { aig } = open.lowering;
  let latchesByName: Map<string | undefined, number> | undefined;
  const counterpart = (node: number): Literal | undefined => {
    const origin = open.lowering.origin(node);
    if (origin?.kind === 'input' || origin?.kind === 'register') {
      const { scope, signal, bit } = placeIn(closed, origin);
      return closed.signalBit(scope, signal, bit);
    }
    if (!aig.isLatch(node) || nameOfOrigin(origin) === undefined) return undefined;
    latchesByName ??= new Map(closed.aig.latches.map((latch) => [nameOfOrigin(closed.origin(latch)), latch]));
    const latch = latchesByName.get(nameOfOrigin(origin));
    return latch === undefined ? undefined : literalOf(latch);
  };
  const roots = [bad, ...wholeRegisters(open.lowering, bad)];
  const pairs = aig.leaves(roots).flatMap((node) => {
    const there = counterpart(node);
    return there === undefined ? [] : [{ here: literalOf(node), there }];
  });
  closed.complete();
  const simulator = new Simulator(
    closed.aig,
    pairs.map(({ there }) => there),
  );
  let seen: Literal[] = [];
  for (const step of simulator.replay(trace)) {
    if (step === trace.steps.length - 1) seen = pairs.map(({ here, there }) => here ^ Number(!simulator.bit(there)));
  }
  return withSolver(aig, (solver) => {
    if (solver.solve([bad, ...seen], { budget }) === 'sat') return assignmentOf(solver, roots);
    // An input that the design also drives shows its resolved value, which need not be what came from outside.
    const state = seen.filter((literal) => aig.isLatch(nodeOf(literal)));
    return solver.solve([bad, ...state], { budget }) === 'sat' ? assignmentOf(solver, roots) : undefined;
  });
}
