import { remember } from '../base/collections.ts';
import type { Waveform } from '../model/goal.ts';

const CYCLE = 10;

interface Variable {
  readonly path: readonly string[];
  readonly type: 'wire' | 'reg';
  readonly width: number;
  /** At the start of each cycle, and then in its middle. */
  readonly valueAt: (cycle: number, isLate: boolean) => string;
}

interface Folder {
  readonly declarations: string[];
  readonly children: Map<string, Folder>;
}

function codeOf(index: number): string {
  const digit = String.fromCharCode(33 + (index % 94));
  return index < 94 ? digit : codeOf(Math.floor(index / 94) - 1) + digit;
}

function variablesOf({ clocks, signals, loopStart }: Waveform): Variable[] {
  const bit = (path: string[], isHigh: (cycle: number, isLate: boolean) => boolean): Variable => ({
    path,
    type: 'wire',
    width: 1,
    valueAt: (cycle, isLate) => (isHigh(cycle, isLate) ? '1' : '0'),
  });
  const drawn = clocks.filter((clock) => !signals.some(({ name }) => name === clock));
  return [
    ...drawn.map((clock) => {
      const ticks = signals.find(({ name }) => name === `tick ${clock}`);
      return bit([clock], (cycle, isLate) => !isLate && cycle > 0 && ticks?.values[cycle - 1] !== '0');
    }),
    ...(loopStart === undefined ? [] : [bit(['weft_in_loop'], (cycle) => cycle >= loopStart)]),
    ...signals.map(
      ({ name, role, width, values }): Variable => ({
        path: role === 'count' ? [...name.split('.'), 'weft_packets'] : name.split('.'),
        type: role === 'register' ? 'reg' : 'wire',
        width,
        valueAt: (cycle) => values[cycle],
      }),
    ),
  ].filter(({ width }) => width > 0);
}

/** A name ends at white space, and one that starts with `$` would read as a keyword. */
const plain = (name: string): string => name.replace(/[^!-~]|^\$/g, '_') || '_';

function declare(name: string, { declarations, children }: Folder): string[] {
  const inner = [...children].flatMap(([childName, child]) => declare(childName, child));
  return [`$scope module ${plain(name)} $end`, ...declarations, ...inner, '$upscope $end'];
}

/** A value change dump. Each cycle starts with the clock edge that ends the one before. */
export function writeVcd(waveform: Waveform): string {
  const variables = variablesOf(waveform);
  const newFolder = (): Folder => ({ declarations: [], children: new Map() });
  const root = newFolder();
  for (const [index, { path, type, width }] of variables.entries()) {
    const folder = path.slice(0, -1).reduce((parent, name) => remember(parent.children, name, newFolder), root);
    const range = width > 1 ? ` [${width - 1}:0]` : '';
    folder.declarations.push(`$var ${type} ${width} ${codeOf(index)} ${plain(path[path.length - 1])}${range} $end`);
  }
  const { cycles, loopStart } = waveform;
  const lines = [
    '$version Weft $end',
    ...(loopStart === undefined ? [] : [`$comment Cycles ${loopStart} to ${cycles - 1} repeat for ever. $end`]),
    '$timescale 1ns $end',
    ...declare(waveform.module, root),
    '$enddefinitions $end',
  ];
  const last: string[] = [];
  for (let half = 0; half < 2 * cycles; half++) {
    lines.push(`#${(half * CYCLE) / 2}`);
    for (const [index, { width, valueAt }] of variables.entries()) {
      const value = valueAt(half >> 1, half % 2 === 1);
      if (value !== last[index]) lines.push(width > 1 ? `b${value} ${codeOf(index)}` : `${value}${codeOf(index)}`);
      last[index] = value;
    }
  }
  return `${lines.join('\n')}\n#${cycles * CYCLE}\n`;
}
