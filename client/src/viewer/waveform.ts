import type { Waveform, WaveSignal } from '../../../server/src/model/goal.ts';
import { type Content, classes, element, type Markup } from '../../../server/src/report/drawing/element.ts';
import { textWidth } from '../../../server/src/report/drawing/geometry.ts';

const rowHeight = 20;
const rulerHeight = 20;
const [high, low] = [4, 16];

/** Decimal for counts and small numbers, hexadecimal for data. */
export function valueText(signal: WaveSignal, cycle: number): string {
  const bits = signal.values[cycle] ?? 'x';
  if (!/^[01]+$/.test(bits)) return bits;
  const value = BigInt(`0b${bits}`);
  return signal.role === 'count' || value < 10n || signal.width < 8 ? `${value}` : `'h${value.toString(16)}`;
}

function bitWave({ values }: WaveSignal, step: number): Content {
  const levels = values
    .map((value, cycle) => `${cycle === 0 ? 'M0 ' : 'V'}${value === '1' ? high : low}h${step}`)
    .join('');
  return [
    element('path', { class: 'shade', d: `${levels}V${low}H0Z` }),
    element('path', { class: 'level', d: levels }),
  ];
}

function busWave(signal: WaveSignal, step: number): Content {
  const { values } = signal;
  const changes = [...values.keys()].filter((cycle) => cycle === 0 || values[cycle] !== values[cycle - 1]);
  return changes.map((cycle, index) => {
    const [left, right] = [cycle * step, (changes[index + 1] ?? values.length) * step];
    const text = valueText(signal, cycle);
    const outline = `M${left} 10L${left + 3} ${high - 1}H${right - 3}L${right} 10L${right - 3} ${low + 1}H${left + 3}Z`;
    return [
      element('path', { class: classes('level', text !== '0' && 'busy'), d: outline }),
      element('text', { x: (left + right) / 2, y: 14 }, textWidth(text) < right - left - 2 ? text : '…'),
    ];
  });
}

/** The names and values on the left, and the waves with the cursor and the loop on the right. */
export function drawWaveform(trace: Waveform, signals: readonly WaveSignal[], cycle: number, room: number): Markup[] {
  const namesWidth = Math.min(260, Math.max(60, ...signals.map(({ name }) => textWidth(name))) + 60);
  const step = Math.floor(Math.max(22, Math.min(80, (room - namesWidth - 30) / trace.cycles)));
  const height = rulerHeight + signals.length * rowHeight;
  const { loopStart } = trace;
  const names = signals.map((signal) =>
    element(
      'button',
      { class: 'signal', 'data-action': 'signal', 'data-name': signal.name, title: signal.name },
      element('span', {}, signal.name),
      element('b', {}, valueText(signal, cycle)),
    ),
  );
  const waves = element(
    'svg',
    { width: trace.cycles * step + 2, height },
    loopStart !== undefined && [
      element('rect', { class: 'loop', x: loopStart * step, width: (trace.cycles - loopStart) * step, height }),
      element('path', { class: 'loop-start', d: `M${loopStart * step} 0V${height}` }),
    ],
    signals.map((signal, row) =>
      element(
        'g',
        { transform: `translate(0 ${rulerHeight + row * rowHeight})` },
        signal.width === 1 && signal.role !== 'count' ? bitWave(signal, step) : busWave(signal, step),
      ),
    ),
    Array.from({ length: trace.cycles }, (_, column) => [
      element(
        'text',
        { class: 'tick', x: (column + 0.5) * step, y: 14 },
        `${column === loopStart ? '↻' : ''}${column}`,
      ),
      element('rect', {
        class: classes('column', column === cycle && 'cursor'),
        'data-action': 'cycle',
        'data-index': column,
        x: column * step,
        width: step,
        height,
      }),
    ]),
  );
  return [element('div', { class: 'names' }, names), waves];
}
