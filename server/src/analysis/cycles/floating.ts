import { remember, uniqueBy } from '../../base/collections.ts';
import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { FALSE, type Literal, literalOf, not, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Layout, Module, NodeId, Signal, SignalId } from '../../circuit/netlist.ts';
import { Rail } from '../../lower/context.ts';
import type { Lowering, Scope, SignalBit } from '../../lower/lowering.ts';
import { wiringOf } from '../../lower/wiring.ts';
import { describeCondition, describeReach } from './condition.ts';
import { whileSettled } from './conflicts.ts';
import { evaluator, examine, type Hazard, type OpenModel } from './hazard.ts';
import { describeBits, keyOfSpan, nameOfSignal } from './naming.ts';
import { nodesOfDriver, nodesOfWrite, usageOf } from './usage.ts';
import type { Waivers } from './waivers.ts';
import type { WordGraph } from './word-graph.ts';

/** Where a value has an effect: a register, latch or memory takes it, or it leaves the top. */
interface Reader {
  readonly scope: Scope;
  readonly node: NodeId;
  readonly span: Span;
  readonly isOutput: boolean;
  /** One bit: the value is taken only while this is 1. */
  readonly enable?: NodeId;
}

/** Bits of one signal that may float, with the readers that may see it. */
export interface FloatingSignal {
  readonly bits: readonly SignalBit[];
  readonly readers: readonly Reader[];
  readonly isUndriven: boolean;
  readonly hazard: Hazard;
}

function isAlwaysDriven(module: Module, { drivers, width, netType }: Signal): boolean {
  if (/^(?:supply|tri)[01]$/.test(netType)) return true;
  const { makesFloating } = wiringOf(module);
  let end = 0;
  for (const driver of drivers.toSorted((a, b) => a.offset - b.offset)) {
    const releases = driver.kind === 'assign' && (makesFloating[driver.value] || driver.strength?.includes('highz'));
    if (!releases && driver.offset <= end) end = Math.max(end, driver.offset + driver.width);
  }
  return end === width;
}

function isDrivenFromOutside({ module, instance, parent }: Scope, signal: SignalId): boolean {
  return (wiringOf(module).ports.get(signal) ?? []).some((port) => {
    if (!parent) return module.ports[port].direction !== 'output';
    const input = instance?.inputs[port];
    return input !== undefined && !wiringOf(parent.module).makesFloating[input];
  });
}

function candidatesIn(scopes: readonly Scope[]): Omit<SignalBit, 'bit'>[] {
  const byModule = new Map<Module, SignalId[]>();
  const found: Omit<SignalBit, 'bit'>[] = [];
  for (const scope of scopes) {
    const { module } = scope;
    const open = (): SignalId[] =>
      [...module.signals.keys()].filter((id) => !isAlwaysDriven(module, module.signals[id]));
    for (const signal of remember(byModule, module, open)) {
      if (!isDrivenFromOutside(scope, signal) && usageOf(module).signals.has(signal)) found.push({ scope, signal });
    }
  }
  return found;
}

function readersIn(scope: Scope): Reader[] {
  const { module } = scope;
  const { signals, memories } = usageOf(module);
  const outputs = new Set(scope.parent ? [] : module.ports.map(({ signal }) => signal));
  const readers = (nodes: readonly NodeId[], span: Span, isOutput: boolean, enable?: NodeId): Reader[] =>
    nodes.map((node) => ({ scope, node, span, isOutput, enable: node === enable ? undefined : enable }));
  const ofSignals = [...signals].flatMap((signal) =>
    module.signals[signal].drivers.flatMap((driver) => {
      const isOutput = driver.kind === 'assign';
      if (isOutput && !outputs.has(signal)) return [];
      return readers(nodesOfDriver(driver), driver.span, isOutput, driver.kind === 'latch' ? driver.enable : undefined);
    }),
  );
  const ofMemories = [...memories].flatMap((index) =>
    module.memories[index].writes.flatMap((write) => readers(nodesOfWrite(write), write.span, false, write.enable)),
  );
  return [...ofSignals, ...ofMemories];
}

/** An output may pass the Z of a tristate net on, but not that of a net which has no driver at all. */
function valuesSeen(lowering: Lowering, reader: Reader, isUndriven: boolean): Literal[] {
  const scope = lowering.scopes[reader.scope.id];
  const rails = reader.isOutput && !isUndriven ? [Rail.high, Rail.low] : [Rail.value];
  const { width } = scope.module.nodes[reader.node];
  const enable = reader.enable === undefined ? TRUE : lowering.bit(scope, reader.enable);
  const valueAt = (bit: number, rail: Rail): Literal =>
    lowering.aig.and(enable, lowering.literal(lowering.context.nodeWire(scope, reader.node, bit, rail)));
  return rails.flatMap((rail) => Array.from({ length: width }, (_, bit) => valueAt(bit, rail)));
}

function floats(lowering: Lowering, place: SignalBit): Literal {
  const rails = [Rail.high, Rail.low].map((rail) => lowering.literal(lowering.nets.wire(place, rail)));
  return not(lowering.aig.any(rails));
}

/** True when the floating bits, read as other values, would change what a reader sees. */
function makesDifference(lowering: Lowering, { bits, readers, isUndriven }: Omit<FloatingSignal, 'hazard'>): Literal {
  const { aig } = lowering;
  const [{ scope, signal }] = bits;
  const offsets = new Set(bits.map(({ bit }) => bit));
  const other = new Extraction(aig, {
    into: aig,
    substitute: (node) => {
      if (aig.isAnd(node)) return undefined;
      const origin = lowering.origin(node);
      const isOwn = origin?.kind === 'undriven' && origin.scope.id === scope.id && origin.signal === signal;
      if (!isOwn || !offsets.has(origin.bit)) return literalOf(node);
      return aig.mux(floats(lowering, origin), aig.input(), literalOf(node));
    },
  });
  const seen = readers.flatMap((reader) => valuesSeen(lowering, reader, isUndriven));
  return whileSettled(lowering, aig.any(seen.map((literal) => aig.xor(literal, other.copy(literal)))));
}

/** `[N-1:0]` with N = 0, which has two bits where none were meant. */
const hasEmptyRange = (layout: Layout): boolean =>
  layout.kind === 'array' && ((layout.left === -1 && layout.right === 0) || hasEmptyRange(layout.element));

export function examineFloating(open: OpenModel, graph: WordGraph): FloatingSignal[] {
  const { lowering } = open;
  const { ports, signals } = lowering.top.module;
  // Such a top has placeholders for its parameters, and its loops of no iterations drive nothing.
  if (ports.some(({ signal }) => hasEmptyRange(signals[signal].layout))) return [];
  const candidates = candidatesIn(lowering.scopes);
  if (candidates.length === 0) return [];
  const isExposed = graph.dependsOn(candidates);
  const found = new Map<string, { bits: Map<number, SignalBit>; readers: Set<Reader>; isUndriven: boolean }>();
  for (const reader of lowering.scopes.flatMap(readersIn).filter(({ scope, node }) => isExposed(scope, node))) {
    for (const node of lowering.aig.leaves(lowering.bits(reader.scope, reader.node))) {
      const origin = lowering.origin(node);
      if (origin?.kind !== 'undriven' || floats(lowering, origin) === FALSE) continue;
      const isUndriven = lowering.nets.drives(origin).length === 0 && !lowering.nets.island(origin);
      const key = `${isUndriven} ${nameOfSignal(origin)}`;
      const { bits, readers } = remember(found, key, () => ({
        bits: new Map(),
        readers: new Set<Reader>(),
        isUndriven,
      }));
      bits.set(origin.bit, origin);
      readers.add(reader);
    }
  }
  return [...found.values()].map(({ bits, readers, isUndriven }) => {
    const signal = { bits: [...bits.values()].sort((a, b) => a.bit - b.bit), readers: [...readers], isUndriven };
    const hazard = examine(open, makesDifference(lowering, signal), (target) => makesDifference(target, signal));
    return { ...signal, hazard };
  });
}

function reportSignal(lowering: Lowering, floating: FloatingSignal, waivers: Waivers): Diagnostic[] {
  const { bits, readers, isUndriven, hazard } = floating;
  const { outcome } = hazard;
  if (outcome.status !== 'reachable') return [];
  const evaluate = evaluator(lowering.aig, outcome.example);
  const [{ scope, signal }] = bits;
  const port = wiringOf(scope.module).ports.get(signal)?.[0];
  const isOpenInput = isUndriven && port !== undefined && scope.module.ports[port].direction === 'input';
  const declaration = scope.module.signals[signal].span;
  const span = (isOpenInput && scope.instance?.span) || declaration;
  const affected = bits.filter((place) => evaluate(floats(lowering, place)) === TRUE);
  const names = describeBits(affected.length > 0 ? affected : bits);
  const when = (): string => describeCondition(lowering, floats(lowering, affected[0] ?? bits[0]), outcome.example);
  const message = isUndriven
    ? `The design reads ${names}, which ${isOpenInput ? 'is not connected' : 'nothing drives'}.`
    : `The design reads ${names} while no driver is on, ${when()}.${describeReach(outcome)}`;
  const related = [{ span: readers[0].span, message: 'its value can end up here' }];
  return [waivers.apply(diagnostic('floating-net', span, message, { related }))];
}

export function reportFloating(lowering: Lowering, signals: readonly FloatingSignal[], waivers: Waivers): Diagnostic[] {
  const findings = signals.flatMap((each) => reportSignal(lowering, each, waivers));
  return uniqueBy(
    findings,
    ({ span, related }) => `${keyOfSpan(span)} ${related?.map((each) => keyOfSpan(each.span))}`,
  );
}
