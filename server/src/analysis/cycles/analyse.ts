import type { Design } from '../../circuit/netlist.ts';
import { Lowering } from '../../lower/lowering.ts';
import { examineSharedSignals, reportConflicts } from './conflicts.ts';
import { examineLoops, reportLoops } from './cycles.ts';
import { examineFloating, reportFloating } from './floating.ts';
import type { OpenModel } from './hazard.ts';
import { reportLatches } from './latches.ts';
import { examineRaces, reportRaces } from './races.ts';
import { exactUpTo, refine } from './reachability.ts';
import type { CycleOptions, CycleReport } from './types.ts';
import { Waivers } from './waivers.ts';
import { WordGraph } from './word-graph.ts';

const MOST_WORDS_IN_QUICK_ANSWER = 256;

/** Judges every combinational loop, and finds driver conflicts, inferred latches and floating nets that are read. */
export async function analyseCycles(design: Design, options: CycleOptions): Promise<CycleReport> {
  const lowering = new Lowering(design, { ignoreClocks: true, memory: exactUpTo(MOST_WORDS_IN_QUICK_ANSWER) });
  const restrictsInputs = design.top.annotations.some(
    (each) => each.kind === 'environment' && each.assume.length + each.resets.length + each.sources.length > 0,
  );
  const open: OpenModel = { lowering, budget: options.budget, restrictsInputs };
  const graph = new WordGraph(design.top);
  const waivers = new Waivers(options.source);
  const latches = reportLatches(open, waivers);
  const loops = examineLoops(open, graph.suspects());
  const shared = examineSharedSignals(open);
  const races = examineRaces(open);
  const floating = examineFloating(open, graph);
  const report = (): CycleReport => {
    const { cycles, diagnostics } = reportLoops(lowering, loops, waivers);
    const nets = [
      ...reportConflicts(lowering, shared, waivers),
      ...reportRaces(lowering, races, waivers),
      ...reportFloating(lowering, floating, waivers),
    ];
    return { cycles, diagnostics: [...diagnostics, ...latches, ...nets] };
  };

  const hazards = [...loops, ...shared, ...races, ...floating].map(({ hazard }) => hazard);
  const pending = hazards.filter(({ outcome }) => outcome.status === 'pending');
  if (pending.length > 0) {
    options.onQuickAnswer?.(report());
    await refine(design, open, pending, options.workers);
  }
  return report();
}
