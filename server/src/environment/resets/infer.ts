// Which inputs are resets, and at which level. A name only makes an input a candidate: the logic decides.
import { remember } from '../../base/collections.ts';
import type { Module } from '../../circuit/netlist.ts';
import { recognise } from '../buses/recognise.ts';
import { clockPorts } from '../clocks.ts';
import { type Known, knownWord, NOTHING_KNOWN } from '../known-values.ts';
import { domainWords, isNamedActiveLow, isNamedBusReset, isNamedReset, wordsOf } from '../names.ts';
import { effectsOf } from './effects.ts';
import { breaksAssumptionAtStart } from './first-cycle.ts';

export interface PortLevel {
  /** Index into `module.ports`. */
  readonly port: number;
  readonly activeHigh: boolean;
}

export interface InferredReset extends PortLevel {
  /** Whether it sets a register that has no `initial` value, or an `assume` asks for it at the start. */
  readonly needed: boolean;
}

export interface JudgedReset extends InferredReset {
  /** The start-up reset of a clock. That any other never comes again is a guess. */
  readonly isMain: boolean;
  /** Whether start-up needs it, as it reaches a register that no stronger reset does. */
  readonly isAssertedAtStart: boolean;
}

interface Candidate extends InferredReset {
  /** How many more registers it forces than its other level does, and which share that is of all, or of the bare ones. */
  readonly strength: number;
  readonly share: number;
  /** How many registers there are. */
  readonly all: number;
}

const ENABLE_WORD = /^(?:en|ena|enable|ce|sel|start|run|go|req|load|stall|hold)\d*$/;
const CLEAR_WORD = /^(?:flush|clr|clear|kill|abort|cancel)\d*$/;
const WIDEST_RESET = 32;

const resets: WeakMap<Module['ports'], readonly JudgedReset[]> = new WeakMap();

/** The inputs of the module with these ports active, or inactive, and nothing known of the others. */
export function holding(module: Module, levels: readonly PortLevel[], isActive = true): Known[] {
  const inputs = module.ports.map(() => NOTHING_KNOWN);
  for (const { port, activeHigh } of levels) {
    const { width } = module.signals[module.ports[port].signal];
    inputs[port] = knownWord(activeHigh === isActive ? (1n << BigInt(width)) - 1n : 0n, width);
  }
  return inputs;
}

export function judge(module: Module, port: number): Candidate {
  const at = (activeHigh: boolean): Known[] => holding(module, [{ port, activeHigh }]);
  const [free, low, high] = [holding(module, []), at(false), at(true)].map((inputs) => effectsOf(module, inputs).last);
  const lead = high.forced - low.forced;
  const activeHigh = lead === 0 ? !isNamedActiveLow(module.ports[port].name) : lead > 0;
  const [active, idle] = activeHigh ? [high, low] : [low, high];
  const isAssumed =
    breaksAssumptionAtStart(module, at(!activeHigh)) && !breaksAssumptionAtStart(module, at(activeHigh));
  const setsBare = active.forcedBare + active.loadedBare > free.forcedBare + free.loadedBare;
  const strength = Math.abs(lead);
  const share = Math.max(strength / (free.all || 1), (active.forcedBare - idle.forcedBare) / (free.bare || 1));
  return { port, activeHigh, needed: setsBare || isAssumed, strength, share, all: free.all };
}

/** Calling an input a reset holds it off, so use alone must be convincing. */
function unnamedReset(module: Module, ports: readonly number[]): Candidate[] {
  const hasWord = (port: number, pattern: RegExp): boolean =>
    wordsOf(module.ports[port].name).some((word) => pattern.test(word));
  const { claimed } = recognise(module);
  const clocks = clockPorts(module);
  const isSpare = (port: number): boolean => {
    const { signal } = module.ports[port];
    return module.signals[signal].width === 1 && !claimed.has(signal) && !clocks.includes(module.ports[port]);
  };
  return ports
    .filter((port) => isSpare(port) && !hasWord(port, ENABLE_WORD))
    .map((port) => judge(module, port))
    .filter(({ port, share, needed }) => share > 0.5 && (needed || !hasWord(port, CLEAR_WORD)))
    .sort((a, b) => b.share - a.share || Number(hasWord(a.port, CLEAR_WORD)) - Number(hasWord(b.port, CLEAR_WORD)))
    .slice(0, 1);
}

function addsTo(module: Module, stronger: readonly PortLevel[], reset: PortLevel): boolean {
  const [before, after] = [stronger, [...stronger, reset]].map((levels) => effectsOf(module, holding(module, levels)));
  return (['first', 'last'] as const).some(
    (when) => after[when].forced > before[when].forced || after[when].loadedBare > before[when].loadedBare,
  );
}

function hasStandardBus(module: Module): boolean {
  const isDeclared = module.annotations.some(({ kind }) => kind === 'checker');
  return isDeclared || recognise(module).buses.some(({ signals }) => !signals.has('valid'));
}

function findResets(module: Module): JudgedReset[] {
  const nameOf = (port: number): string => module.ports[port].name;
  const widthOf = (port: number): number => module.signals[module.ports[port].signal].width;
  const inputs = [...module.ports.keys()].filter((port) => module.ports[port].direction === 'input');
  const named = inputs
    .filter((port) => isNamedReset(nameOf(port)) && widthOf(port) <= WIDEST_RESET)
    .map((port) => judge(module, port))
    .filter(({ port, strength }) => strength > 0 || widthOf(port) === 1);
  const others = inputs.filter((port) => !isNamedReset(nameOf(port)));
  const unnamed = named.some(({ strength }) => strength > 0) ? [] : unnamedReset(module, others);
  const isPlain = ({ port }: Candidate): number => Number(domainWords(nameOf(port)).length === 0);
  const standing = (each: Candidate): number => 2 * Number(isNamedBusReset(nameOf(each.port))) + isPlain(each);
  const ranked = [...unnamed, ...named].sort(
    (a, b) => Math.sign(b.strength) - Math.sign(a.strength) || standing(b) - standing(a) || b.strength - a.strength,
  );
  const hasState = effectsOf(module, holding(module, [])).first.all > 0;
  const clocks = clockPorts(module).length;
  const judged: JudgedReset[] = [];
  for (const candidate of ranked) {
    const { port, activeHigh, needed, strength } = candidate;
    const stronger = judged.filter(({ isAssertedAtStart }) => isAssertedAtStart);
    const isFirst = stronger.length === 0;
    // A bus has a reset even if the design forgets to use it.
    const isBare = !hasState || (isFirst && standing(candidate) > 0 && hasStandardBus(module));
    const isAssertedAtStart = (isFirst && (needed || isBare)) || addsTo(module, stronger, candidate);
    const isMain =
      isAssertedAtStart &&
      !unnamed.includes(candidate) &&
      (strength > 0 || isBare) &&
      (isFirst || judged.filter((each) => each.isMain).length < clocks);
    judged.push({ port, activeHigh, needed: needed && isAssertedAtStart, isMain, isAssertedAtStart });
  }
  return judged.sort((a, b) => a.port - b.port);
}

/** The inputs that are named like resets, or else the one that clears most of the registers. */
export function inferResets(module: Module): readonly JudgedReset[] {
  // Copies of a module with more annotations share its ports.
  return remember(resets, module.ports, () => findResets(module));
}
