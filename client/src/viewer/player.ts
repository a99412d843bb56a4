import { groupBy } from '../../../server/src/base/collections.ts';
import type { Waveform, WaveSignal } from '../../../server/src/model/goal.ts';
import { element, type Markup } from '../../../server/src/report/drawing/element.ts';
import { excerptKey, type InlineValue } from '../../../server/src/report/view.ts';
import { fill, find, iconButton } from './dom.ts';
import { drawWaveform, valueText } from './waveform.ts';

const millisecondsPerCycle = 600;
const mostRows = 200;
const mostInline = 4;

function distinctParts(names: readonly string[]): string[] {
  const paths = names.map((name) => name.split('.'));
  const differs = (step: string, depth: number): boolean => paths.some((path) => path[depth] !== step);
  return paths.map((path) => path.filter(differs).join('.'));
}

export const playerFrame: Markup = element(
  'section',
  { id: 'player', hidden: '', 'aria-label': 'Trace player' },
  element(
    'div',
    { class: 'tools' },
    element('span', { id: 'transport' }),
    element('input', { id: 'slider', type: 'range', min: 0, 'aria-label': 'Cycle' }),
    element('span', { id: 'position', 'aria-live': 'polite' }),
    element('label', {}, element('input', { id: 'all-signals', type: 'checkbox' }), 'All signals'),
    iconButton('closeTrace', 'Close the trace', 'close'),
  ),
  element('div', { id: 'waves' }),
);

/** Steps through one trace. After the last cycle of a run that goes on for ever comes the start of its loop. */
export class Player {
  trace: Waveform | undefined;
  cycle = 0;
  private timer: number | undefined;
  private readonly slider = find<HTMLInputElement>('#slider');
  private readonly allSignals = find<HTMLInputElement>('#all-signals');

  constructor(private readonly onCycle: () => void) {
    this.slider.addEventListener('input', () => this.goTo(this.slider.valueAsNumber));
    this.allSignals.addEventListener('change', () => this.draw());
    addEventListener('resize', () => this.draw());
  }

  /** Starts where the failure shows. */
  load(trace: Waveform | undefined): void {
    this.pause();
    this.trace = trace;
    find('#player').hidden = !trace;
    this.goTo(trace ? (trace.loopStart ?? trace.cycles - 1) : 0);
  }

  get isInLoop(): boolean {
    return this.cycle >= (this.trace?.loopStart ?? Number.POSITIVE_INFINITY);
  }

  goTo(cycle: number): void {
    this.cycle = Math.max(0, Math.min(cycle, (this.trace?.cycles ?? 1) - 1));
    this.draw();
    this.onCycle();
  }

  forward(): void {
    const next = this.cycle + 1 < (this.trace?.cycles ?? 0) ? this.cycle + 1 : this.trace?.loopStart;
    if (next === undefined) this.pause();
    this.goTo(next ?? this.cycle);
  }

  togglePlaying(): void {
    if (this.timer !== undefined) this.pause();
    else {
      this.timer = window.setInterval(() => this.forward(), millisecondsPerCycle);
      if (this.isInLoop || this.cycle + 1 === this.trace?.cycles) this.goTo(0);
    }
    this.draw();
  }

  packets(): Map<string, number> | undefined {
    const counts = this.trace?.signals.filter(({ role }) => role === 'count');
    return counts && new Map(counts.map(({ name, values }) => [name, Number.parseInt(values[this.cycle], 2)]));
  }

  /** One for each declaration. Where it has several instances, each goes by the part of its path that differs. */
  inlineValues(): InlineValue[] {
    const byPlace = groupBy(this.trace?.signals ?? [], ({ span }) => span && excerptKey(span));
    return [...byPlace.values()].flatMap((signals) => {
      const [{ span }] = signals;
      const counts = signals.filter(({ role }) => role === 'count');
      const shown = counts.length > 0 ? counts : signals;
      const labels = distinctParts(shown.map(({ name }) => name));
      const values = shown
        .slice(0, mostInline)
        .map((signal, index) => [labels[index], valueText(signal, this.cycle)].filter(Boolean).join(': '));
      const text = `${counts.length > 0 ? 'holds' : '='} ${values.join(', ')}${shown.length > mostInline ? ', …' : ''}`;
      return span ? [{ span, text }] : [];
    });
  }

  private pause(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private shownSignals({ signals, highlights }: Waveform): WaveSignal[] {
    const byName = new Map(signals.map((signal) => [signal.name, signal]));
    const few = highlights.flatMap((name) => byName.get(name) ?? []);
    return (this.allSignals.checked || few.length === 0 ? [...new Set([...few, ...signals])] : few).slice(0, mostRows);
  }

  private draw(): void {
    const { trace, cycle } = this;
    if (!trace) return;
    fill(
      find('#transport'),
      iconButton('first', 'First cycle (Home)', 'first'),
      iconButton('back', 'Previous cycle (←)', 'back'),
      this.timer === undefined ? iconButton('play', 'Play', 'play') : iconButton('play', 'Pause', 'pause'),
      iconButton('forward', 'Next cycle (→)', 'forward'),
    );
    this.slider.max = `${trace.cycles - 1}`;
    this.slider.value = `${cycle}`;
    const loop = element(
      'span',
      { class: this.isInLoop ? 'looping' : 'muted' },
      `↻ repeats from ${trace.loopStart} for ever`,
    );
    fill(find('#position'), element('b', {}, `Cycle ${cycle}`), trace.loopStart !== undefined && loop);
    const waves = find('#waves');
    const { scrollTop } = waves;
    fill(waves, ...drawWaveform(trace, this.shownSignals(trace), cycle, waves.clientWidth));
    waves.querySelector('.cursor')?.scrollIntoView({ block: 'nearest', inline: 'center' });
    waves.scrollTop = scrollTop;
  }
}
