// The clock ports of a top, and the clock that each bus runs on.
import { remember } from '../base/collections.ts';
import type { Clock, EnvironmentAnnotation, Module, Port } from '../circuit/netlist.ts';
import { clockingOf, type RootClock } from '../lower/lowering.ts';
import { annotatedOf, type Bus, wireOf } from './buses/bus.ts';
import { tapOfPort } from './buses/terminals.ts';
import { Logic } from './logic.ts';
import { isNamedClock, nearestByName } from './names.ts';
import { bitsOfTap, clocksBehind, probeOf } from './probe.ts';

const ports: WeakMap<Module['ports'], readonly Port[]> = new WeakMap();
const timedTops: WeakMap<Module['ports'], Module> = new WeakMap();

/** Inputs that clock something directly or are named so. The model finds the real clocks from use alone. */
export function clockPorts(module: Module): readonly Port[] {
  return remember(ports, module.ports, () => {
    const clockNodes = module.signals.flatMap(({ drivers }) =>
      drivers.flatMap((driver) =>
        driver.kind === 'register' && driver.clock ? [module.nodes[driver.clock.node]] : [],
      ),
    );
    const used = new Set(clockNodes.map((node) => (node.op === 'signal' ? node.signal : -1)));
    return module.ports.filter(
      ({ direction, signal, name }) =>
        direction === 'input' && module.signals[signal].width === 1 && (used.has(signal) || isNamedClock(name)),
    );
  });
}

/** A block that names the clock ports, which tells them from the other inputs of a clock gate. */
export function clockBlock(logic: Logic): EnvironmentAnnotation {
  const { module } = logic;
  const clocks = clockPorts(module).map((port) => annotatedOf(logic, tapOfPort(module, port)));
  const nothing = { resets: [], sources: [], sinks: [], fair: [], assume: [], steady: [], accepted: [] };
  return { kind: 'environment', span: module.span, infers: true, clocks, ...nothing };
}

/** The top with the clocks that its environment will have. */
function timedTop(top: Module, infers: boolean): Module {
  if (!infers) return top;
  return remember(timedTops, top.ports, () => {
    const logic = new Logic(top);
    return logic.finish({ annotations: [...top.annotations, clockBlock(logic)] });
  });
}

export const hasIdleSteps = (top: Module, infers: boolean): boolean =>
  clockingOf(timedTop(top, infers)).mode === 'ticks';

function rootOf(timed: Module, bus: Bus): RootClock | undefined {
  const clocking = clockingOf(timed);
  const { mode, roots } = clocking;
  if (mode === 'cycle') return roots.find(({ edges }) => edges.length > 0) ?? roots[0];
  if (roots.length === 1) return roots[0];
  const probe = probeOf(timed);
  const steering = [...bus.signals.values()].filter(
    ({ isReceived, channel, width }) => !isReceived && channel === undefined && width <= 2,
  );
  const sources = clocksBehind(
    probe,
    steering.flatMap((tap) => bitsOfTap(probe, tap)),
  ).map(([scope, clock]) => clock && clocking.sourceOf(scope, clock));
  const behind = [...new Set(sources.map((source) => (source?.kind === 'root' ? source.root : undefined)))];
  if (behind.length === 1) return behind[0];
  const [{ text }] = bus.signals.values();
  return nearestByName(roots, ({ name }) => name, text);
}

/** Undefined where a step is a cycle and no input is the clock; `unknown` if none of several can be singled out. */
export function clockOfBus(logic: Logic, bus: Bus): Clock | undefined | 'unknown' {
  const timed = timedTop(logic.module, true);
  const root = rootOf(timed, bus);
  if (!root?.input) return clockingOf(timed).mode === 'cycle' ? undefined : 'unknown';
  const source = { signal: root.input.signal, offset: root.input.bit };
  const node = wireOf(logic, { text: root.name, span: bus.span, width: 1, isReceived: true, source });
  return { node, edge: `${root.edges}` === 'negedge' ? 'negedge' : 'posedge' };
}
