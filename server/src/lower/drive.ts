import type { Span } from '../base/source.ts';
import { FALSE, not, TRUE } from '../circuit/aig.ts';
import type { Driver, NetType } from '../circuit/netlist.ts';
import { type Context, Rail, railOfBinary } from './context.ts';
import type { Gates, Wire } from './gates.ts';
import type { Scope, SignalBit } from './instances.ts';
import { driversAt, wiringOf } from './wiring.ts';

/**
 * Strengths, in order. `outside` is whatever is connected to an inout of the top: it overrides a pull-up, and gives
 * way when the design drives.
 */
export const Level = { highz: -1, small: 0, medium: 1, weak: 2, pull: 3, outside: 4, strong: 5, supply: 6 } as const;

/** One thing that drives one bit of a net. */
export interface Drive {
  /** The instance whose source `span` is in. */
  readonly scope: Scope;
  readonly span: Span;
  /** The levels with which it drives a 0 and a 1. */
  readonly levels: readonly [number, number];
  /** Whether it has a Z of its own to give, as opposed to one that it copies from another net. */
  readonly releases: boolean;
  readonly wire: (rail: Rail) => Wire;
}

/** Whether a net is driven to 1 and to 0. */
export interface Rails {
  readonly high: Wire;
  readonly low: Wire;
}

export const RELEASED: Rails = { high: FALSE, low: FALSE };

const STRONG = [Level.strong, Level.strong] as const;
const impliedDrives: Partial<Record<NetType, readonly [Wire, number]>> = {
  tri0: [FALSE, Level.pull],
  tri1: [TRUE, Level.pull],
  supply0: [FALSE, Level.supply],
  supply1: [TRUE, Level.supply],
};

function binaryDrive(scope: Scope, span: Span, level: number, wire: Wire): Drive {
  return { scope, span, levels: [level, level], releases: false, wire: (rail) => railOfBinary(wire, rail) };
}

function nodeDrive(
  context: Context,
  scope: Scope,
  node: number,
  bit: number,
  span: Span,
  levels: Drive['levels'],
): Drive {
  const releases = wiringOf(scope.module).makesFloating[node] || levels.includes(Level.highz);
  return { scope, span, levels, releases, wire: (rail) => context.nodeWire(scope, node, bit, rail) };
}

function ownDrive(context: Context, place: SignalBit, driver: Driver): Drive {
  const { scope, bit } = place;
  if (driver.kind !== 'assign') return binaryDrive(scope, driver.span, Level.strong, context.storage(place, driver));
  const levels = driver.strength ? ([Level[driver.strength[0]], Level[driver.strength[1]]] as const) : STRONG;
  return nodeDrive(context, scope, driver.value, bit - driver.offset, driver.span, levels);
}

/** Adds what drives a net under one of its names. */
export function collectDrives(context: Context, place: SignalBit, drives: Drive[]): void {
  const { scope, bit } = place;
  const { module, parent, instance } = scope;
  const signal = module.signals[place.signal];
  let isCut = false;
  for (const port of wiringOf(module).ports.get(place.signal) ?? []) {
    const { direction } = module.ports[port];
    const input = instance?.inputs[port];
    if (parent && input !== undefined) {
      drives.push(nodeDrive(context, parent, input, bit, instance?.connectionSpans[port] ?? signal.span, STRONG));
    } else if (!parent && direction !== 'output') {
      const givesWay = direction === 'inout' && signal.netType !== 'wand' && signal.netType !== 'wor';
      const level = givesWay ? Level.outside : Level.strong;
      drives.push(binaryDrive(scope, signal.span, level, context.boundary('input', place)));
    }
    isCut ||= direction === 'output' && context.options.cut?.(scope) === true;
  }
  if (isCut) drives.push(binaryDrive(scope, signal.span, Level.strong, context.boundary('cut', place)));
  else for (const driver of driversAt(signal, bit)) drives.push(ownDrive(context, place, driver));
  const implied = impliedDrives[signal.netType];
  if (implied) drives.push(binaryDrive(scope, signal.span, implied[1], implied[0]));
}

export function railsAtLevel(gates: Gates, drives: readonly Drive[], level: number): Rails {
  return {
    high: gates.any(drives.filter((drive) => drive.levels[1] === level).map((drive) => drive.wire(Rail.high))),
    low: gates.any(drives.filter((drive) => drive.levels[0] === level).map((drive) => drive.wire(Rail.low))),
  };
}

/** What a weaker drive adds to a stronger one. Where the two agree, it need not be known whether the stronger is on. */
export function beneath(gates: Gates, stronger: Rails, weaker: Rails): Rails {
  return { high: gates.and(not(stronger.low), weaker.high), low: gates.and(not(stronger.high), weaker.low) };
}

export function together(gates: Gates, a: Rails, b: Rails): Rails {
  return { high: gates.or(a.high, b.high), low: gates.or(a.low, b.low) };
}

export function resolveDrives(gates: Gates, drives: readonly Drive[]): Rails {
  let rails = RELEASED;
  for (let level: number = Level.supply; level >= Level.weak; level--) {
    if (!drives.some((drive) => drive.levels.includes(level))) continue;
    rails = together(gates, rails, beneath(gates, rails, railsAtLevel(gates, drives, level)));
  }
  return rails;
}
