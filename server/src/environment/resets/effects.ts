// Measures what holding inputs at a level does to the registers of a module and of all below it.
import { remember } from '../../base/collections.ts';
import type { Module, NodeId, Register, Signal, SignalId } from '../../circuit/netlist.ts';
import { type Known, KnownValues, knownDriver, NOTHING_KNOWN, type Relays } from '../known-values.ts';
import { isNamedReset } from '../names.ts';
import { isInputSignal, nodesOfDriver, supportOf } from '../support.ts';

/** Counts of registers, in which one that is known in part counts in part. `bare` ones have no `initial` value. */
export interface Effect {
  all: number;
  bare: number;
  /** They take a constant at the next edge. */
  forced: number;
  forcedBare: number;
  /** Of those, the ones that are no relays. */
  forcedEnds: number;
  /** They take a value that no register has a say in, such as an input. */
  loadedBare: number;
}

interface Step {
  readonly effect: Effect;
  readonly after: Relays | undefined;
}

const WIDEST_RELAY = 8;
const LARGEST_RELAY_LOGIC = 64;
const LONGEST_CHAIN = 8;
const LONGEST_STRETCH = 40;

const relaySets: WeakMap<Module, ReadonlySet<SignalId>> = new WeakMap();
const steps: WeakMap<Module, Map<string, Step>> = new WeakMap();

/** The registers that may carry a reset on: they follow one input alone, as a synchroniser does, or are named so. */
function relaysOf(module: Module): ReadonlySet<SignalId> {
  const isRelay = ({ name, width, drivers, synthetic }: Signal): boolean => {
    if (synthetic || width > WIDEST_RELAY || !drivers.some(({ kind }) => kind === 'register')) return false;
    if (isNamedReset(name)) return true;
    const support = supportOf(module, drivers.flatMap(nodesOfDriver), () => true, LARGEST_RELAY_LOGIC);
    if (!support || support.readsChild || support.readsOther) return false;
    const inputs = [...support.signals].filter((signal) => isInputSignal(module, signal));
    return inputs.length === 1 && module.signals[inputs[0]].width === 1;
  };
  return remember(
    relaySets,
    module,
    () => new Set([...module.signals.keys()].filter((id) => isRelay(module.signals[id]))),
  );
}

const onesIn = (mask: bigint): number => (mask === 0n ? 0 : mask.toString(2).replaceAll('0', '').length);

function nextValue(values: KnownValues, { reset, next }: Register): Known {
  return values.of(reset && values.of(reset.active).value === 1n ? reset.value : next);
}

function isLoaded(values: KnownValues, { reset, next }: Register): boolean {
  if (reset && values.of(reset.active).value === 1n) return true;
  const { module } = values;
  let chosen: NodeId = next;
  for (let node = module.nodes[chosen]; node.op === 'mux'; node = module.nodes[chosen]) {
    const condition = values.of(node.condition);
    if (condition.mask === 0n) break;
    chosen = condition.value === 1n ? node.whenTrue : node.whenFalse;
  }
  const support = chosen === next ? undefined : supportOf(module, [chosen], () => true, LARGEST_RELAY_LOGIC);
  const isRegister = (signal: SignalId): boolean =>
    module.signals[signal].drivers.some(({ kind }) => kind !== 'assign');
  return support !== undefined && ![...support.signals].some(isRegister);
}

function ownEffect(values: KnownValues, relays: ReadonlySet<SignalId>): Effect {
  const effect: Effect = { all: 0, bare: 0, forced: 0, forcedBare: 0, forcedEnds: 0, loadedBare: 0 };
  for (const [id, { synthetic, initial, drivers }] of values.module.signals.entries()) {
    const bare = Number(initial === undefined || initial.unknown !== 0n);
    for (const driver of synthetic ? [] : drivers) {
      if (driver.kind !== 'register') continue;
      // Sixty-fourths add up without rounding, so equal effects compare as equal.
      const forced = Math.ceil((64 * onesIn(nextValue(values, driver).mask)) / driver.width) / 64;
      effect.all++;
      effect.bare += bare;
      effect.forced += forced;
      effect.forcedBare += forced * bare;
      effect.forcedEnds += relays.has(id) ? 0 : forced;
      effect.loadedBare += Number(bare === 1 && forced < 1 && isLoaded(values, driver));
    }
  }
  return effect;
}

function step(module: Module, inputs: readonly Known[], before: Relays | undefined): Step {
  const known = remember(steps, module, () => new Map());
  return remember(known, `${KnownValues.keyOf(inputs)} ${before?.key}`, () => {
    const values = new KnownValues(module, inputs, before ?? 'any cycle');
    const relays = relaysOf(module);
    const effect = ownEffect(values, relays);
    const children = module.instances.map((instance, index) => {
      const below = step(instance.module, values.inputsOf(instance), before?.children[index]);
      for (const key of Object.keys(effect) as (keyof Effect)[]) effect[key] += below.effect[key];
      return below.after;
    });
    const own = new Map<SignalId, Known>();
    for (const id of relays) {
      const next = knownDriver(module.signals[id], (each) =>
        each.kind === 'register' ? nextValue(values, each) : NOTHING_KNOWN,
      );
      if (next.mask !== 0n) own.set(id, next);
    }
    if (own.size === 0 && children.every((child) => !child)) return { effect, after: undefined };
    const key = `${[...own.keys()]}:${KnownValues.keyOf([...own.values()])}(${children.map((child) => child?.key)})`;
    return { effect, after: { own, children, key } };
  });
}

/** Cycle by cycle, until nothing changes any more. */
function run(module: Module, inputs: readonly Known[], from: Relays | undefined, mostSteps: number): Step[] {
  const seen = [step(module, inputs, from)];
  for (let before = from; seen.length < mostSteps && seen[seen.length - 1].after?.key !== before?.key; ) {
    before = seen[seen.length - 1].after;
    seen.push(step(module, inputs, before));
  }
  return seen;
}

/** In the first cycle with these inputs, and once they have been held for long. */
export function effectsOf(module: Module, inputs: readonly Known[]): { first: Effect; last: Effect } {
  const seen = run(module, inputs, undefined, LONGEST_CHAIN);
  return { first: seen[0].effect, last: seen[seen.length - 1].effect };
}

/** For how many cycles a reset must be `asserted` to reach all registers, and for how many it lingers in the design. */
export function resetTiming(
  module: Module,
  asserted: readonly Known[],
  released: readonly Known[],
): { cycles: number; lingers: number } {
  const held = run(module, asserted, undefined, LONGEST_CHAIN);
  const idle = run(module, released, undefined, LONGEST_CHAIN);
  // What becomes known whatever the level, such as a chain that fills with ones, is not the reset's doing.
  const gained = held.map(({ effect }, cycle) => effect.forced - idle[Math.min(cycle, idle.length - 1)].effect.forced);
  const ends = run(module, released, held[held.length - 1].after, LONGEST_STRETCH).map(
    ({ effect }) => effect.forcedEnds,
  );
  return { cycles: 1 + gained.indexOf(Math.max(...gained)), lingers: ends.indexOf(Math.min(...ends)) };
}
