import { remember } from '../../base/collections.ts';
import type { Annotated, Design, EnvironmentAnnotation, Handshake, Module, Port } from '../../circuit/netlist.ts';
import { findHandshakes, type PortHandshake, wordsOf } from './handshakes.ts';
import { ModuleExtension, withModules } from './module-extension.ts';
import { inferResets } from './resets.ts';

export interface InferredEnvironment extends EnvironmentAnnotation {
  readonly inferred: true;
  /** Resets that no register needs. Asserting one would hide the `initial` values. */
  readonly idleResets: readonly Annotated[];
}

export type Environment = (EnvironmentAnnotation & { readonly inferred?: false }) | InferredEnvironment;

const CLOCK_WORD = /^[ahps]?(?:clk|clock)$/;

/** Inputs that clock something directly or are named so. The model finds the real clocks from use alone. */
export function clockPorts(module: Module): Port[] {
  const clockNodes = module.signals.flatMap((signal) =>
    signal.drivers.flatMap((driver) =>
      driver.kind === 'register' && driver.clock ? [module.nodes[driver.clock.node]] : [],
    ),
  );
  const used = new Set(clockNodes.map((node) => (node.op === 'signal' ? node.signal : -1)));
  const isNamedClock = (port: Port): boolean => {
    const words = wordsOf(port.name);
    return words.some((word) => CLOCK_WORD.test(word)) && !words.some((word) => /^(?:en|enable|sel|div)$/.test(word));
  };
  return module.ports.filter(
    (port) =>
      port.direction === 'input' &&
      module.signals[port.signal].width === 1 &&
      (used.has(port.signal) || isNamedClock(port)),
  );
}

export function portHandshakes(module: Module): PortHandshake[] {
  const resets = inferResets(module).map((reset) => module.ports[reset.port]);
  return findHandshakes(module, new Set([...clockPorts(module), ...resets]));
}

function lanesOf(extension: ModuleExtension, handshake: PortHandshake): Handshake[] {
  const valid = extension.level(handshake.valid);
  const ready = extension.level(handshake.ready);
  const lanes = valid.width;
  const data = handshake.inward ? handshake.data.map((port) => extension.port(port)) : [];
  return Array.from({ length: lanes }, (_, lane) => ({
    name: lanes === 1 ? handshake.name : `${handshake.name}[${lane}]`,
    span: valid.span,
    valid: extension.lane(valid, lane, lanes),
    ready: extension.lane(ready, lane, lanes),
    data: extension.joined(data.map((value) => extension.lane(value, lane, lanes))),
    fair: true,
  }));
}

function inferEnvironment(top: Module): Module {
  const extension = new ModuleExtension(top);
  const resets = (needed: boolean): Annotated[] =>
    inferResets(top)
      .filter((reset) => reset.needed === needed)
      .map((reset) => extension.level({ port: top.ports[reset.port], inverted: !reset.activeHigh }));
  const handshakes = (inward: boolean): Handshake[] =>
    portHandshakes(top)
      .filter((handshake) => handshake.inward === inward)
      .flatMap((handshake) => lanesOf(extension, handshake));
  const environment: InferredEnvironment = {
    kind: 'environment',
    inferred: true,
    span: top.span,
    clocks: clockPorts(top).map((port) => extension.port(port)),
    resets: resets(true),
    idleResets: resets(false),
    sources: handshakes(true),
    sinks: handshakes(false),
    fair: [],
    assume: [],
  };
  return extension.finish(environment);
}

const completed: WeakMap<Design, Design> = new WeakMap();

/** The design itself if its top has an environment block, or else a copy with an inferred one. */
export function withEnvironment(design: Design): Design {
  if (design.top.annotations.some((annotation) => annotation.kind === 'environment')) return design;
  return remember(completed, design, () => withModules(design, new Map([[design.top, inferEnvironment(design.top)]])));
}

/** All the environment blocks of the top as one. */
export function environmentOf(design: Design): Environment {
  const blocks = withEnvironment(design).top.annotations.filter((each) => each.kind === 'environment');
  return {
    ...blocks[0],
    clocks: blocks.flatMap((block) => block.clocks),
    resets: blocks.flatMap((block) => block.resets),
    sources: blocks.flatMap((block) => block.sources),
    sinks: blocks.flatMap((block) => block.sinks),
    fair: blocks.flatMap((block) => block.fair),
    assume: blocks.flatMap((block) => block.assume),
  };
}
