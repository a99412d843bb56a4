import { remember } from '../../base/collections.ts';
import type { Module, Port, Signal } from '../../circuit/netlist.ts';
import { type Known, KnownValues, knownWord, NOTHING_KNOWN } from '../known-values.ts';
import { breaksAssumptionAtStart } from './first-cycle.ts';
import { isHandshakeName, wordsOf } from './handshakes.ts';

export interface InferredReset {
  /** Index into `module.ports`. */
  readonly port: number;
  readonly activeHigh: boolean;
  /** Whether it sets a register that has no `initial` value, or an `assume` asks for it at the start. */
  readonly needed: boolean;
}

/** Counts of registers, through the hierarchy. `bare` ones have no `initial` value. */
interface Effect {
  forced: number;
  forcedBare: number;
  bare: number;
}

const RESET_WORD = /^(?:n?[ahps]?|sys|sync|async|por)(?:rst|reset)[nb]?\d*$/;
const LOW_WORD = /^(?:n|ni|b|l|n[ahps]?(?:rst|reset)|\w*(?:rst|reset)[nb])\d*$/;
const ENABLE_WORD = /^(?:en|ena|enable|ce|sel|start|run|go|req|load|stall|hold)\d*$/;

const effects: WeakMap<Module, Map<string, Effect>> = new WeakMap();
const resets: WeakMap<Module, readonly InferredReset[]> = new WeakMap();

function isBare(signal: Signal): boolean {
  return signal.initial === undefined || signal.initial.unknown !== 0n;
}

function effectOf(module: Module, inputs: readonly Known[]): Effect {
  const byInputs = remember(effects, module, () => new Map());
  return remember(byInputs, KnownValues.keyOf(inputs), () => {
    const values = new KnownValues(module, inputs);
    const effect: Effect = { forced: 0, forcedBare: 0, bare: 0 };
    for (const signal of module.signals) {
      for (const driver of signal.synthetic ? [] : signal.drivers) {
        if (driver.kind !== 'register') continue;
        const isForced =
          (driver.reset && values.of(driver.reset.active).value === 1n) || values.of(driver.next).mask !== 0n;
        effect.forced += Number(isForced);
        effect.forcedBare += Number(isForced && isBare(signal));
        effect.bare += Number(isBare(signal));
      }
    }
    for (const instance of module.instances) {
      const below = effectOf(instance.module, values.inputsOf(instance));
      effect.forced += below.forced;
      effect.forcedBare += below.forcedBare;
      effect.bare += below.bare;
    }
    return effect;
  });
}

/** What holding one port at a level adds to the registers that are constant anyway. */
function effectOfLevel(module: Module, port: number, level: bigint): Effect {
  const free = module.ports.map(() => NOTHING_KNOWN);
  const base = effectOf(module, free);
  const held = effectOf(module, free.with(port, knownWord(level, 1)));
  return { forced: held.forced - base.forced, forcedBare: held.forcedBare - base.forcedBare, bare: base.bare };
}

function judge(module: Module, port: number): InferredReset & Effect {
  const high = effectOfLevel(module, port, 1n);
  const low = effectOfLevel(module, port, 0n);
  const isNamedLow = wordsOf(module.ports[port].name).some((word) => LOW_WORD.test(word));
  const activeHigh = high.forced === low.forced ? !isNamedLow : high.forced > low.forced;
  const effect = activeHigh ? high : low;
  const breaksWith = (isHigh: boolean): boolean => {
    const inputs = module.ports.map((_, each) => (each === port ? knownWord(isHigh ? 1n : 0n, 1) : NOTHING_KNOWN));
    return breaksAssumptionAtStart(module, inputs);
  };
  const needed = effect.forcedBare > 0 || (breaksWith(!activeHigh) && !breaksWith(activeHigh));
  return { port, activeHigh, needed, ...effect };
}

function isNamedReset(port: Port): boolean {
  return wordsOf(port.name).some((word) => RESET_WORD.test(word));
}

function findResets(module: Module): InferredReset[] {
  const singles = [...module.ports.entries()].filter(
    ([, port]) => port.direction === 'input' && module.signals[port.signal].width === 1,
  );
  const named = singles.filter(([, port]) => isNamedReset(port)).map(([index]) => judge(module, index));
  if (named.length > 0) return named;
  // Calling an input a reset holds it off for ever, so use alone must be convincing.
  const isOtherwiseNamed = (port: Port): boolean =>
    isHandshakeName(port.name) || wordsOf(port.name).some((word) => ENABLE_WORD.test(word));
  return singles
    .filter(([, port]) => !isOtherwiseNamed(port))
    .map(([index]) => judge(module, index))
    .filter((candidate) => candidate.forcedBare * 2 > candidate.bare)
    .sort((a, b) => b.forcedBare - a.forcedBare)
    .slice(0, 1);
}

/** The inputs that are named like resets, or else the one that clears most of the registers. Use decides the level. */
export function inferResets(module: Module): readonly InferredReset[] {
  return remember(resets, module, () => findResets(module));
}
