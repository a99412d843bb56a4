import { listed } from '../../base/wording.ts';
import type { Literal } from '../../circuit/aig.ts';
import { sampleTrace } from '../../circuit/simulator.ts';
import type { Trace } from '../../circuit/system.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Blockage, Outcome, Waveform } from '../../model/goal.ts';
import { type Stall, writeTestbench } from '../../model/testbench.ts';
import { type Shown, shownValue } from '../../model/waveform.ts';
import { BlockageFinder } from './blockage.ts';
import { type Subject, waitingOf } from './goals.ts';

const MOST_HIGHLIGHTS = 10;

function describeStall(goal: Subject, { kind }: Blockage): string {
  const starves = kind === 'starvation';
  if (goal.subject === 'handshake' && 'failure' in goal.lane)
    return `${goal.lane.failure}${starves ? ': it starves' : ''}`;
  const what = goal.subject === 'queue' ? 'holds a packet and never sends one' : 'is valid and never accepted';
  return `\`${goal.name}\` ${starves ? 'starves: it ' : ''}${what}`;
}

/** A lasso that was replayed on the full circuit, and what it says about each goal that is stuck in it. */
export class Refutation {
  private readonly finder: BlockageFinder;
  private readonly waveform: Waveform;
  private readonly firstCounted: number | undefined;

  constructor(
    private readonly model: ClosedModel,
    trace: Trace,
    private readonly parameters: Readonly<Record<string, string>> | undefined,
  ) {
    this.finder = new BlockageFinder(model, trace);
    const transfers = model.queueSites.flatMap((site): Shown[] => {
      const { enter, exit } = model.queue(site);
      return [
        { name: `${site.name}.enter`, span: site.span, role: 'wire', bits: [enter] },
        { name: `${site.name}.exit`, span: site.span, role: 'wire', bits: [exit] },
      ];
    });
    const { lowering, environment } = model;
    const buses = [...environment.sources, ...environment.duties].flatMap(({ bus }) => bus ?? []);
    const outputs = buses.flatMap((bus) => bus.outputs.map((value) => shownValue(lowering, value, true)));
    const others = buses.flatMap((bus) => bus.shown.map((value) => shownValue(lowering, value, false)));
    this.waveform = model.waveform(trace, [...transfers, ...outputs, ...others]);
    const isOneClock = model.lowering.clocking.mode === 'cycle';
    this.firstCounted = isOneClock
      ? sampleTrace(model.aig, trace, [model.inReset]).findIndex(([high]) => !high)
      : undefined;
  }

  shows(stuck: Literal): boolean {
    return this.finder.facts.always[stuck] === 1;
  }

  outcomeOf(goal: Subject, engine: string): Outcome {
    const { model, parameters } = this;
    const { progress, stuck } = waitingOf(model, goal);
    const blockage = this.finder.explain(goal.name, progress);
    const waveform = {
      ...this.waveform,
      highlights: this.highlightsOf(goal, blockage),
      freeInputs: model.freeInputsIn([stuck]),
    };
    const options = { goal: goal.name, parameters, stall: this.stallOf(goal) };
    const what = describeStall(goal, blockage);
    const others = blockage.stuck.filter((name) => name !== goal.name).map((name) => `\`${name}\``);
    const also = others.length > 0 ? `; ${listed(others, 4)} ${others.length > 1 ? 'are' : 'is'} stuck too` : '';
    const reason = `from cycle ${waveform.loopStart} on, ${what}${also}`;
    return {
      verdict: 'refuted',
      engine,
      reason,
      waveform,
      blockage,
      testbench: writeTestbench(model.design.top, waveform, options),
    };
  }

  private stallOf(goal: Subject): Stall {
    if (goal.subject === 'handshake') return goal.stall;
    const { scope, annotation, followsReset } = goal.site;
    const start = followsReset ? this.firstCounted : undefined;
    return { kind: 'queue', scope, enter: annotation.inputTransfer, exit: annotation.outputTransfer, start };
  }

  private highlightsOf(goal: Subject, { waits }: Blockage): string[] {
    const recorded = new Set(this.waveform.signals.map(({ name }) => name));
    const own = goal.subject === 'queue' ? [goal.name, `${goal.name}.enter`, `${goal.name}.exit`] : [];
    const ports =
      goal.subject === 'handshake' && goal.lane.bus?.isHidden ? goal.lane.bus.shown.map(({ text }) => text) : [];
    const names = [goal.name, ...waits.map(({ awaited }) => awaited)].flatMap((name) => [
      name,
      `${name}.valid`,
      `${name}.ready`,
    ]);
    return [...new Set([...own, ...ports, ...names])].filter((name) => recorded.has(name)).slice(0, MOST_HIGHLIGHTS);
  }
}
