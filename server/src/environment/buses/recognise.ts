// The buses among the ports of a module.
import { remember } from '../../base/collections.ts';
import type { Module, SignalId } from '../../circuit/netlist.ts';
import { clockPorts } from '../clocks.ts';
import { isNamedReset } from '../names.ts';
import { STANDARDS } from '../protocols/table.ts';
import type { Bus } from './bus.ts';
import { findHandshakes, type PortHandshake } from './handshakes.ts';
import { plainBuses } from './plain.ts';
import { standardBuses } from './standard.ts';
import { type Terminal, terminalsOf } from './terminals.ts';

export interface Recognition {
  readonly buses: readonly Bus[];
  /** The ports that a bus has some bits of. */
  readonly claimed: ReadonlySet<SignalId>;
  /** Those that are no clock, no reset and part of no bus. */
  readonly spare: readonly Terminal[];
}

const handshakes: WeakMap<Module['ports'], readonly PortHandshake[]> = new WeakMap();
const recognitions: WeakMap<Module['ports'], Recognition> = new WeakMap();

function trafficTerminals(module: Module): Terminal[] {
  const clocks = clockPorts(module);
  const isReset = ({ port, isInput, width }: Terminal): boolean =>
    isInput && isNamedReset(port.name) && width === 1 && module.signals[port.signal].width === 1;
  return terminalsOf(module).filter((terminal) => !clocks.includes(terminal.port) && !isReset(terminal));
}

/** Every pair of a valid and a ready, whichever bus it may be part of. */
export function portHandshakes(module: Module): readonly PortHandshake[] {
  return remember(handshakes, module.ports, () => findHandshakes(module, trafficTerminals(module)));
}

/** The name of the liveness goal that each valid stands for. */
export function channelNamesOf(module: Module): Map<Terminal, string> {
  return new Map(portHandshakes(module).map(({ valid, name }) => [valid.terminal, name]));
}

function recogniseAmong(module: Module, terminals: readonly Terminal[], otherNames: readonly string[]): Recognition {
  const taken = new Set<Terminal>();
  const names = channelNamesOf(module);
  const usedNames = new Set([...otherNames, ...names.values(), ...module.instances.map(({ name }) => name)]);
  const standard = standardBuses(STANDARDS, terminals, taken, names, usedNames);
  const rest = terminals.filter((terminal) => !taken.has(terminal));
  const named = findHandshakes(module, rest).map((each) => {
    const name = names.get(each.valid.terminal) ?? each.name;
    return { ...each, name: otherNames.includes(name) ? each.valid.terminal.name.replace(/\W/g, '_') : name };
  });
  const plain = plainBuses(named, rest, taken);
  return {
    buses: [...standard, ...plain],
    claimed: new Set(Array.from(taken, ({ port }) => port.signal)),
    spare: terminals.filter((terminal) => !taken.has(terminal)),
  };
}

/** `spoken` has the terminals that annotations speak of, and the names that they use. */
export function recognise(
  module: Module,
  spoken?: { terminals: ReadonlySet<Terminal>; names: readonly string[] },
): Recognition {
  if (spoken && spoken.terminals.size + spoken.names.length > 0) {
    return recogniseAmong(
      module,
      trafficTerminals(module).filter((each) => !spoken.terminals.has(each)),
      spoken.names,
    );
  }
  return remember(recognitions, module.ports, () => recogniseAmong(module, trafficTerminals(module), []));
}
