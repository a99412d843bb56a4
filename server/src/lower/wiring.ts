import { remember } from '../base/collections.ts';
import type { Alias, Driver, Module, Node, Signal, SignalId, Switch } from '../circuit/netlist.ts';
import { hasFloatingBit } from './constants.ts';
import type { Scope, SignalBit } from './instances.ts';

/** A module's connections, indexed by signal. */
export interface Wiring {
  readonly ports: ReadonlyMap<SignalId, readonly number[]>;
  readonly aliases: ReadonlyMap<SignalId, readonly Alias[]>;
  /** By the index of the instance whose signal they name. */
  readonly childAliases: ReadonlyMap<number, readonly Alias[]>;
  readonly switches: ReadonlyMap<SignalId, readonly Switch[]>;
  /** By node: whether a Z constant can come out of it, without passing through a signal. */
  readonly makesFloating: readonly boolean[];
}

const wirings = new WeakMap<Module, Wiring>();
const driversByBit = new WeakMap<Signal, Driver[][]>();

function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = remember(lists, key, (): Value[] => []);
  if (list.at(-1) !== value) list.push(value);
}

/** The operands whose bits the node hands on unchanged, Z included. */
function passedOperands(node: Node): readonly number[] {
  switch (node.op) {
    case 'concat':
      return node.parts;
    case 'mux':
      return [node.whenTrue, node.whenFalse];
    case 'slice':
    case 'repeat':
    case 'select':
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightSigned':
      return [node.operand];
    default:
      return [];
  }
}

export function wiringOf(module: Module): Wiring {
  return remember(wirings, module, () => indexWiring(module));
}

function indexWiring(module: Module): Wiring {
  const ports = new Map<SignalId, number[]>();
  const aliases = new Map<SignalId, Alias[]>();
  const childAliases = new Map<number, Alias[]>();
  const switches = new Map<SignalId, Switch[]>();
  for (const [index, port] of module.ports.entries()) addTo(ports, port.signal, index);
  for (const alias of module.aliases) {
    addTo(aliases, alias.outer.signal, alias);
    if (alias.instance === undefined) addTo(aliases, alias.inner.signal, alias);
    else addTo(childAliases, alias.instance, alias);
  }
  for (const each of module.switches) for (const end of [each.left, each.right]) addTo(switches, end.signal, each);
  const makesFloating: boolean[] = [];
  for (const node of module.nodes) {
    makesFloating.push(
      node.op === 'constant' ? hasFloatingBit(node) : passedOperands(node).some((operand) => makesFloating[operand]),
    );
  }
  return { ports, aliases, childAliases, switches, makesFloating };
}

export function driversAt(signal: Signal, bit: number): readonly Driver[] {
  const { drivers } = signal;
  if (drivers.length === 0 || (drivers.length === 1 && drivers[0].width === signal.width)) return drivers;
  const byBit = remember(driversByBit, signal, () => {
    const lists = Array.from({ length: signal.width }, (): Driver[] => []);
    for (const driver of drivers) for (let at = 0; at < driver.width; at++) lists[driver.offset + at].push(driver);
    return lists;
  });
  return byBit[bit];
}

/** All the names of one bit of one net, outermost first. */
export function aliasesOf(start: SignalBit): SignalBit[] {
  const members = [start];
  if (start.scope.module.aliases.length === 0 && !start.scope.parent?.module.aliases.length) return members;
  const keyOf = ({ scope, signal, bit }: SignalBit): string => `${scope.id} ${signal} ${bit}`;
  const seen = new Set([keyOf(start)]);
  for (const member of members) {
    const cross = (alias: Alias, from: 'outer' | 'inner', scope: Scope): void => {
      const position = member.bit - alias[from].offset;
      if (alias[from].signal !== member.signal || position < 0 || position >= alias.width) return;
      const { signal, offset } = from === 'outer' ? alias.inner : alias.outer;
      const other = { scope, signal, bit: offset + position };
      if (!seen.has(keyOf(other))) members.push(other);
      seen.add(keyOf(other));
    };
    const { scope } = member;
    for (const alias of wiringOf(scope.module).aliases.get(member.signal) ?? []) {
      cross(alias, 'outer', alias.instance === undefined ? scope : scope.children[alias.instance]);
      if (alias.instance === undefined) cross(alias, 'inner', scope);
    }
    if (!scope.parent) continue;
    for (const alias of wiringOf(scope.parent.module).childAliases.get(scope.index) ?? []) {
      cross(alias, 'inner', scope.parent);
    }
  }
  return members.sort((a, b) => a.scope.id - b.scope.id || a.signal - b.signal || a.bit - b.bit);
}
