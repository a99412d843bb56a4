import { remember } from '../../base/collections.ts';
import { listed } from '../../base/wording.ts';
import type { Literal } from '../../circuit/aig.ts';
import { sampleTrace } from '../../circuit/simulator.ts';
import type { Trace } from '../../circuit/system.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Blockage, Outcome, Waveform, WaveSignal } from '../../model/goal.ts';
import { type Stall, writeTestbench } from '../../model/testbench.ts';
import { recordSignals, type Shown, shownValue } from '../../model/waveform.ts';
import { BlockageFinder, type Frozen } from './blockage.ts';
import { type Subject, waitingOf } from './goals.ts';
import { remarkOnStart } from './with-reset.ts';

const MOST_HIGHLIGHTS = 10;

function describeStall(goal: Subject, { kind }: Blockage): string {
  const starves = kind === 'starvation';
  if (goal.subject === 'handshake' && 'failure' in goal.lane)
    return `${goal.lane.failure}${starves ? ': it starves' : ''}`;
  const stall =
    goal.subject === 'handshake' && goal.lane.bus?.isHidden
      ? 'has something to send, which is never accepted'
      : 'is valid and never accepted';
  const what = goal.subject === 'queue' ? 'holds a packet and never sends one' : stall;
  return `\`${goal.name}\` ${starves ? 'starves: it ' : ''}${what}`;
}

/** Where no queue is stuck, the register that traffic has left with a bad value, and that waits for no other such. */
function rootCause({ kind, stuck, waits }: Blockage, registers: readonly Frozen[]): Frozen | undefined {
  const displaced = registers.filter(({ isDisplaced }) => isDisplaced && kind === 'deadlock' && stuck.length === 0);
  const waitsForOther = ({ name }: Frozen): boolean =>
    waits.some(({ waiter, awaited }) => waiter === name && displaced.some((other) => other.name === awaited));
  return displaced.findLast((each) => !waitsForOther(each)) ?? displaced.at(-1);
}

/** A lasso that was replayed on the full circuit, and what it says about each goal that is stuck in it. */
export class Refutation {
  private readonly finder: BlockageFinder;
  private readonly waveform: Waveform;
  private readonly registers: Map<string, WaveSignal> = new Map();
  private readonly firstCounted: number | undefined;

  constructor(
    private readonly model: ClosedModel,
    private readonly trace: Trace,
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
    const { blockage, registers } = this.finder.explain(goal.name, progress);
    const signals = [...this.waveform.signals, ...this.recorded(registers)];
    const waveform = {
      ...this.waveform,
      signals,
      highlights: this.highlightsOf(goal, blockage, registers),
      freeInputs: model.freeInputsIn([stuck]),
    };
    const options = { goal: goal.name, parameters, stall: this.stallOf(goal) };
    const what = describeStall(goal, blockage);
    const others = blockage.stuck.filter((name) => name !== goal.name).map((name) => `\`${name}\``);
    const also = others.length > 0 ? `; ${listed(others, 4)} ${others.length > 1 ? 'are' : 'is'} stuck too` : '';
    const deepest = rootCause(blockage, registers);
    const cause = deepest ? `; \`${deepest.name}\` stays ${deepest.value}` : '';
    const reason = `from cycle ${waveform.loopStart} on, ${what}${also}${cause}${remarkOnStart(model, this.trace)}`;
    return {
      verdict: 'refuted',
      engine,
      reason,
      waveform,
      blockage,
      testbench: writeTestbench(model.design.top, waveform, options),
    };
  }

  private recorded(registers: readonly Frozen[]): WaveSignal[] {
    const isThere = (name: string): boolean => this.waveform.signals.some((each) => each.name === name);
    return registers
      .filter(({ name }) => !isThere(name))
      .map(({ name, span, role, bits }) =>
        remember(
          this.registers,
          name,
          () => recordSignals(this.model.aig, this.trace, [{ name, span, role, bits }])[0],
        ),
      );
  }

  private stallOf(goal: Subject): Stall {
    if (goal.subject === 'handshake') return goal.stall;
    const { scope, annotation, followsReset } = goal.site;
    const start = followsReset ? this.firstCounted : undefined;
    return { kind: 'queue', scope, enter: annotation.inputTransfer, exit: annotation.outputTransfer, start };
  }

  private highlightsOf(goal: Subject, { waits }: Blockage, registers: readonly Frozen[]): string[] {
    const recorded = new Set([...this.waveform.signals, ...registers].map(({ name }) => name));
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
