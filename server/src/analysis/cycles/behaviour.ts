import { groupBy, remember } from '../../base/collections.ts';
import { Aig, FALSE, type Literal, nodeOf, TRUE } from '../../circuit/aig.ts';
import { GateKind, type Wire } from '../../lower/gates.ts';
import { type Loop, type Ternary, UNKNOWN } from '../../lower/loop.ts';
import type { Lowering } from '../../lower/lowering.ts';
import type { Net } from '../../lower/nets.ts';
import { irreducible } from './condition.ts';
import { withSolver } from './hazard.ts';
import { byName, nameOfSignal } from './naming.ts';
import type { Question } from './settling.ts';

const CONFLICTS = 5000;
const MOST_USES = 2000;

/** How many stable values an unsettled loop has for these constant side inputs; 2 stands for any more. */
export function countStableValues(loop: Loop, side: (wire: Wire) => Literal): 0 | 1 | 2 | undefined {
  const aig = new Aig();
  const values: Ternary[] = loop.members.map(() => UNKNOWN);
  for (const cut of loop.cuts) values[cut] = { known: TRUE, value: aig.input() };
  let isStable = TRUE;
  for (const index of loop.order) {
    const output = loop.output(aig, index, values, side);
    if (loop.isCut(index)) isStable = aig.and(isStable, aig.iff(output.value, values[index].value));
    else values[index] = output;
  }
  return withSolver(aig, (solver) => {
    const first = solver.solve([isStable], { conflicts: CONFLICTS });
    if (first !== 'sat') return first === 'unsat' ? 0 : undefined;
    const differs = loop.cuts.map((cut) => values[cut].value ^ Number(solver.value(values[cut].value)));
    const second = solver.solve([isStable], { conflicts: CONFLICTS, clause: differs });
    return second === 'unknown' ? undefined : second === 'sat' ? 2 : 1;
  });
}

/** The nearest signals behind a wire. */
function signalsBehind({ gates, nets }: Lowering, wire: Wire): string[] {
  const names = new Set<string>();
  const seen = new Set([nodeOf(wire)]);
  for (const gate of seen) {
    const net = nets.ofGate(gate);
    if (net) names.add(nameOfSignal(net.names[0]));
    else if (gates.kind(gate) !== GateKind.stored)
      for (const operand of gates.operands(gate)) seen.add(nodeOf(operand));
  }
  return [...names].sort();
}

/** The first net that a gate of the loop feeds. */
function netAfter(
  { nets }: Lowering,
  loop: Loop,
  readers: ReadonlyMap<number, number>,
  start: number,
): Net | undefined {
  for (let at: number | undefined = start, steps = 0; at !== undefined && steps < readers.size; steps++) {
    const net = nets.ofGate(loop.members[at]);
    if (net) return net;
    at = readers.get(at);
  }
  return undefined;
}

export interface Breakers {
  /** Signals outside the loop. With any values at its other side inputs, it still settles. */
  readonly controls: readonly string[];
  /** The signals of the loop where those enter. */
  readonly places: readonly string[];
}

/** One gate's reading of a side input. */
interface Use {
  readonly wire: Wire;
  readonly reader: number;
  readonly signals: readonly string[];
}

/** Each use is set free, and then only the groups that are needed are tied to their signals again. */
function neededGroups(lowering: Lowering, loop: Loop, question: Question, groups: readonly Use[][]): Use[][] {
  const { aig } = lowering;
  const switches = groups.map(() => aig.input());
  const isTied = new Map(groups.flatMap((uses, at) => uses.map(({ wire }) => [wire, switches[at]])));
  const bad = question(aig, loop, (wire) => aig.mux(isTied.get(wire) ?? TRUE, lowering.literal(wire), aig.input()));
  const kept = withSolver(aig, (solver) => {
    solver.assert(bad);
    if (solver.solve(switches, { conflicts: CONFLICTS }) !== 'unsat') return switches;
    const core = switches.filter((literal) => solver.failed(literal)).map((literal) => [literal]);
    return irreducible(solver, core);
  });
  return groups.filter((_, at) => kept.includes(switches[at]));
}

/** Why a loop is safe. `question` is one that it has been proved safe by. */
export function findBreakers(lowering: Lowering, loop: Loop, question: Question): Breakers | undefined {
  const behind = new Map<number, string[]>();
  const uses: Use[] = [];
  question(new Aig(), loop, (wire, reader) => {
    const signals = remember(behind, nodeOf(wire), () => signalsBehind(lowering, wire));
    if (lowering.literal(wire) > TRUE) uses.push({ wire, reader, signals });
    return FALSE;
  });
  const groups = [...groupBy(uses, ({ signals }) => `${signals}`).values()];
  const isWorthNarrowing = groups.length > 1 && uses.length <= MOST_USES;
  const needed = (isWorthNarrowing ? neededGroups(lowering, loop, question, groups) : groups).flat();
  const readers = new Map(loop.innerOperands.flatMap((operands, reader) => operands.map((each) => [each, reader])));
  const nets = new Set(needed.flatMap(({ reader }) => netAfter(lowering, loop, readers, reader) ?? []));
  const places = [...new Set([...nets].map(({ names }) => nameOfSignal(names[0])))].sort(byName);
  const controls = [...new Set(needed.flatMap(({ signals }) => signals))].sort(byName);
  return controls.length > 0 ? { controls, places } : undefined;
}
