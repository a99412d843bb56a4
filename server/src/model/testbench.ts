import type { Annotated, Module } from '../circuit/netlist.ts';
import { qualify, type Scope, scopesOf } from '../lower/lowering.ts';
import type { Waveform, WaveSignal } from './goal.ts';

/** A liveness failure, in the words of the annotation that states the goal. */
export type Stall = { readonly scope: Scope } & (
  | { readonly kind: 'handshake'; readonly valid: Annotated; readonly ready: Annotated }
  /** Its valid may come and go, as that of a `channel` may. */
  | { readonly kind: 'no transfer'; readonly valid: Annotated; readonly ready: Annotated }
  /** What waits is an agent's own state, so the design's outputs on that bus are compared in every turn. */
  | { readonly kind: 'outputs' }
  /** Packets count from cycle `start`. Without it they are not counted, as when the sides have their own clocks. */
  | { readonly kind: 'queue'; readonly enter: Annotated; readonly exit: Annotated; readonly start?: number }
);

export interface TestbenchOptions {
  readonly goal: string;
  /** Overrides, as Verilog expressions. By default every parameter that has a number or a string is set. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** Without it, the failure counts as shown when the design's signals take the values of the waveform. */
  readonly stall?: Stall;
}

const TURNS = 4;

const identifier = (name: string): string => (/^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name.replace(/\s/g, '_')} `);

/** `g[0].t` as a hierarchical name below the instance under test. */
function inDesign(path: string): string {
  const parts = path
    .split('.')
    .map((part) => part.replace(/^(.+?)((?:\[-?\d+\])*)$/s, (_, name, indices) => identifier(name) + indices));
  return ['dut', ...parts].join('.');
}

const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replace(/%/g, '%%').replace(/\s/g, ' ')}"`;

function numberText(value: bigint): string {
  const magnitude = value < 0n ? -value : value;
  return magnitude < 2n ** 31n
    ? `${value}`
    : `${value < 0n ? '-' : ''}${magnitude.toString(2).length + 1}'sd${magnitude}`;
}

function parametersOf(module: Module): Record<string, string> {
  return Object.fromEntries(
    module.parameters.flatMap(({ name, text, value }) => {
      if (text.startsWith('"')) return [[name, text]];
      return value === undefined ? [] : [[name, numberText(value)]];
    }),
  );
}

/** A comment, a based number, or a name with whatever joins it to what stands before. */
const TOKEN = /\/\/.*|'[sS]?[bodhBODH]\s*[\w?]+|(?:[.$`']|::)?\w[\w$]*(?:::)?/g;

/** The annotation's text as the testbench must write it. A select needs a constant, so parameters become numbers. */
function valueIn(scope: Scope, text: string): string {
  const parameters = new Map(Object.entries(parametersOf(scope.module)));
  const rewritten = text.replace(TOKEN, (token) => {
    if (token.startsWith('//')) return '';
    if (!/^[A-Za-z_][\w$]*$/.test(token) || token === 'inside') return token;
    return parameters.get(token) ?? inDesign(qualify(scope, token));
  });
  return `(${rewritten.replace(/\s*\n\s*/g, ' ')})`;
}

function stallChecks(stall: Stall): string[] {
  const expression = (value: Annotated): string => `(|${valueIn(stall.scope, value.text)})`;
  const expect = (condition: string, complaint: string): string =>
    `if (weft_looping && (${condition}) !== 1'b1) weft_differ("${complaint}");`;
  if (stall.kind === 'outputs') return [];
  if (stall.kind === 'no transfer')
    return [expect(`!(${expression(stall.valid)} && ${expression(stall.ready)})`, 'the offer is taken')];
  if (stall.kind === 'handshake') {
    return [
      expect(expression(stall.valid), 'nothing is offered'),
      expect(`!${expression(stall.ready)}`, 'the offer is taken'),
    ];
  }
  const stays = expect(`!${expression(stall.exit)}`, 'a packet leaves');
  if (stall.start === undefined) return [stays];
  return [
    stays,
    expect('weft_packets > 0', 'the queue is empty'),
    `if (weft_cycle >= ${stall.start}) weft_packets = weft_packets + ${expression(stall.enter)} - ${expression(stall.exit)};`,
  ];
}

function designSignals(module: Module, waveform: Waveform): WaveSignal[] {
  const names = new Set(
    scopesOf(module).flatMap((scope) =>
      scope.module.signals.filter((signal) => !signal.synthetic).map((signal) => qualify(scope, signal.name)),
    ),
  );
  return waveform.signals.filter(
    ({ name, role, isOutput }) => (role === 'register' || role === 'wire') && names.has(name) && !isOutput,
  );
}

/** The testbench's own view of a waveform: what it drives, and what each call of its task is given. */
class Bench {
  readonly inputs: readonly WaveSignal[];
  readonly compared: readonly WaveSignal[];
  /** The arguments of the task, with their value in each cycle. */
  readonly columns: { readonly name: string; readonly width: number; readonly values: readonly string[] }[] = [];
  readonly atStart: string[] = [];
  readonly checks: string[] = [];
  readonly atEdge: string[] = [];
  readonly afterEdge: string[] = [];

  constructor(module: Module, waveform: Waveform, stall: Stall | undefined) {
    const ticksOf = (clock: string): WaveSignal | undefined =>
      waveform.signals.find(({ name }) => name === `tick ${clock}`);
    this.inputs = waveform.signals.filter(({ role, width }) => role === 'input' && width > 0);
    this.compared = stall ? [] : designSignals(module, waveform);
    for (const { name, width, values } of this.inputs) {
      const column = this.column(name, width, values);
      const ticks = ticksOf(name);
      this.atStart.push(`${identifier(name)} = ${column};`);
      // A clock whose level matters changes before the other inputs do, so that registers take their old values.
      if (ticks) this.atEdge.push(`${identifier(name)} = ${column} ^ ${this.column(`tick_${name}`, 1, ticks.values)};`);
    }
    for (const clock of waveform.clocks) {
      const ticks = ticksOf(clock);
      const target = clock.replace(/^[^[]+/, identifier);
      this.atEdge.push(`${target} = ${ticks ? this.column(`tick_${clock}`, 1, ticks.values) : "1'b1"};`);
      this.afterEdge.push(`${target} = 1'b0;`);
    }
    for (const { name, width, values } of this.compared) {
      const differs = `${inDesign(name)} !== ${this.column(name, width, values)}`;
      this.checks.push(`if (weft_cycle < ${waveform.cycles} && ${differs}) weft_differ(${quoted(`${name} differs`)});`);
    }
    for (const { name, width, values } of waveform.signals.filter(
      ({ isOutput }) => isOutput && stall?.kind !== 'queue',
    )) {
      const differs = `${valueIn(scopesOf(module)[0], name)} !== ${this.column(name, width, values)}`;
      const when = stall ? 'weft_looping' : `weft_cycle < ${waveform.cycles}`;
      this.checks.push(`if (${when} && ${differs}) weft_differ(${quoted(`${name} differs`)});`);
    }
    if (stall) this.checks.push(...stallChecks(stall));
  }

  call(cycle: number): string {
    const values = this.columns.map(({ width, values }) =>
      width === 1 ? values[cycle] : `${width}'h${BigInt(`0b${values[cycle]}`).toString(16)}`,
    );
    return `weft_step${values.length > 0 ? `(${values.join(', ')})` : ''};  // ${cycle}`;
  }

  private column(signal: string, width: number, values: readonly string[]): string {
    const name = `v${this.columns.length}_${signal.replace(/\W/g, '_')}`;
    this.columns.push({ name, width, values });
    return name;
  }
}

const indent = (lines: readonly string[]): string[] => lines.map((line) => (line === '' ? line : `  ${line}`));
const range = (width: number): string => (width > 1 ? `[${width - 1}:0] ` : '');

/** Inputs start at X, since an `always @*` block runs only once something changes. That must be no edge of a clock. */
function instantiate(
  module: Module,
  waveform: Waveform,
  { parameters = parametersOf(module) }: TestbenchOptions,
): string[] {
  const hasTicks = waveform.signals.some(({ name }) => name.startsWith('tick '));
  const isDriven = (name: string): boolean =>
    waveform.signals.some((each) => each.role === 'input' && each.name === name);
  const isClock = (name: string): boolean => waveform.clocks.some((clock) => clock.replace(/\[.*/s, '') === name);
  const start = (name: string): string => (hasTicks || isClock(name) || !isDriven(name) ? ' = 0' : '');
  const inputs = module.ports.filter(({ direction }) => direction === 'input');
  const overrides = Object.entries(parameters).map(([name, value]) => `.${identifier(name)}(${value})`);
  const connections = inputs.map(({ name }) => `.${identifier(name)}(${identifier(name)})`);
  return [
    ...inputs.map(({ name, signal }) => `reg ${range(module.signals[signal].width)}${identifier(name)}${start(name)};`),
    '',
    `${identifier(module.name)} ${overrides.length > 0 ? `#(${overrides.join(', ')}) ` : ''}dut (${connections.join(', ')});`,
  ];
}

/** A variable of an enumerated type takes plain bits only by force, and a word of a memory cannot be forced. */
function deposit(target: string, value: string): string {
  return target.endsWith(']') ? `${target} = ${value};` : `force ${target} = ${value}; release ${target};`;
}

function stimulus(bench: Bench, { cycles, loopStart = cycles, initialState }: Waveform): string[] {
  const calls = Array.from({ length: cycles }, (_, cycle) => bench.call(cycle));
  const loop = calls.slice(loopStart);
  return [
    'if ($test$plusargs("vcd")) begin',
    ...indent(['$dumpfile("weft_testbench.vcd");', '$dumpvars(0, weft_testbench);']),
    'end',
    '#1;',
    ...Object.entries(initialState).map(([name, bits]) => deposit(inDesign(name), `${bits.length}'b${bits}`)),
    ...calls.slice(0, loopStart),
    ...(loop.length > 0 ? ['weft_looping = 1;', `repeat (${TURNS}) begin`, ...indent(loop), 'end'] : []),
  ];
}

/** Verilog that drives `module` through the waveform, and prints `REPRODUCED` if the simulator shows the failure too. */
export function writeTestbench(module: Module, waveform: Waveform, options: TestbenchOptions): string {
  const bench = new Bench(module, waveform, options.stall);
  const { goal, stall } = options;
  const shown = stall
    ? `${goal} is stuck from cycle ${waveform.loopStart} on`
    : `the design follows the trace of ${goal}`;
  const success = bench.checks.length > 0 ? `REPRODUCED: ${shown}` : `REPLAYED: the inputs of the trace of ${goal}`;
  const body = [
    ...instantiate(module, waveform, options),
    '',
    'integer weft_cycle = 0, weft_packets = 0, weft_differences = 0;',
    'reg weft_looping = 0;',
    '',
    'task weft_differ(input [8*200:1] what);',
    ...indent([
      'begin',
      '  $display("cycle %0d: %0s", weft_cycle, what);',
      '  weft_differences = weft_differences + 1;',
      'end',
    ]),
    'endtask',
    '',
    'task weft_step;',
    ...indent(bench.columns.map(({ name, width }) => `input ${range(width)}${name};`)),
    '  begin',
    ...indent(indent([...bench.atStart, '#4;', ...bench.checks, '#1;', ...bench.atEdge, '#4;', ...bench.afterEdge])),
    '    #1 weft_cycle = weft_cycle + 1;',
    '  end',
    'endtask',
    '',
    'initial begin',
    ...indent(stimulus(bench, waveform)),
    `  if (weft_differences == 0) $display(${quoted(success)});`,
    `  else $display(${quoted(`NOT SHOWN: the simulator leaves the trace of ${goal}`)});`,
    '  $finish;',
    'end',
  ];
  const head = [
    '// Written by Weft. Run it with the files of the design:',
    '//   iverilog -g2012 -s weft_testbench THIS_FILE FILE... && vvp a.out +vcd',
  ];
  return `${[...head, '`timescale 1ns / 1ps', 'module weft_testbench;', ...indent(body), 'endmodule'].join('\n')}\n`;
}
