import type { Budget } from '../../base/budget.ts';
import { groupBy } from '../../base/collections.ts';
import { FALSE, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { Extraction, type ExtractOptions } from '../../circuit/extract.ts';
import type { TransitionSystem } from '../../circuit/system.ts';
import { CircuitSolver } from '../../solvers/circuit-solver.ts';
import { nextOf } from '../ic3/steps.ts';
import { RandomRuns } from '../simulation.ts';
import { coneOfInfluence, type Problem, type Reduction } from './reduction.ts';

/** Literals that start at 0 and may always be equal. The first stands for the others. */
type Group = readonly Literal[];

const SIMULATED_STEPS = 48;
const CONFLICTS = 300;

/** Merges the latches that are constant or equal to another, as proved by induction (van Eijk). */
export function mergeRegisters(problem: Problem, budget: Budget): Reduction | undefined {
  let groups = simulate(problem.system);
  while (groups.length > 0 && !budget.isSpent) {
    const refined = refine(problem.system, groups, budget);
    if (refined === groups) return coneOfInfluence(problem, byFirstOfGroup(groups));
    groups = refined;
  }
  return undefined;
}

function split(groups: readonly Group[], key: (literal: Literal) => number): Group[] {
  return groups.flatMap((group) => [...groupBy(group, key).values()].filter((part) => part.length > 1));
}

function simulate(system: TransitionSystem): readonly Group[] {
  const { aig } = system;
  const fixed = aig.latches.filter((node) => aig.initial(node) !== 'any');
  let groups: Group[] = [[FALSE, ...fixed.map((node) => literalOf(node) ^ (aig.initial(node) === 1 ? 1 : 0))]];
  const runs = new RandomRuns(system);
  for (let step = 0; step < SIMULATED_STEPS && groups.length > 0; step++) {
    runs.step();
    runs.simulator.advance();
    groups = split(groups, (literal) => runs.simulator.word(literal) & runs.alive);
  }
  return groups;
}

function byFirstOfGroup(groups: readonly Group[]): ExtractOptions['substitute'] {
  const standIns = new Map<number, Literal>();
  for (const [first, ...others] of groups) for (const other of others) standIns.set(nodeOf(other), first ^ (other & 1));
  return (node, extraction) => {
    const standIn = standIns.get(node);
    return standIn === undefined ? undefined : extraction.copy(standIn);
  };
}

/** The same array if the groups are inductive; otherwise finer groups. */
function refine(system: TransitionSystem, groups: readonly Group[], budget: Budget): readonly Group[] {
  const cycle = new Extraction(system.aig, { latches: 'free', substitute: byFirstOfGroup(groups) });
  const after = (literal: Literal): Literal => (literal === FALSE ? FALSE : cycle.copy(nextOf(system.aig, literal)));
  const solver = new CircuitSolver(cycle.aig);
  try {
    for (const literal of [...system.constraints, ...system.invariants]) solver.assert(cycle.copy(literal));
    const pending = [...groups];
    const finer: Group[] = [];
    let isInductive = true;
    for (let group = pending.pop(); group; group = pending.pop()) {
      const [first, ...others] = group;
      const differences = others
        .map((other) => cycle.aig.xor(after(first), after(other)))
        .filter((each) => each !== FALSE);
      const status =
        differences.length === 0 ? 'unsat' : solver.solve([], { clause: differences, conflicts: CONFLICTS, budget });
      if (status === 'unsat') finer.push(group);
      else isInductive = false;
      if (status === 'sat') pending.push(...split([group], (literal) => Number(solver.value(after(literal)))));
    }
    return isInductive ? groups : finer;
  } finally {
    solver.dispose();
  }
}
