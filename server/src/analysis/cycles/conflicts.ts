import { groupBy, remember, uniqueBy } from '../../base/collections.ts';
import { type Diagnostic, diagnostic, type RelatedPlace } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import type { Module, SignalId } from '../../circuit/netlist.ts';
import { Rail } from '../../lower/context.ts';
import { type Drive, Level } from '../../lower/drive.ts';
import type { Lowering, SignalBit } from '../../lower/lowering.ts';
import { hasNetType, type Net } from '../../lower/nets.ts';
import { wiringOf } from '../../lower/wiring.ts';
import { describeCondition, describeReach } from './condition.ts';
import { evaluator, examine, type Hazard, type OpenModel, placeIn } from './hazard.ts';
import { describeBits, keyOfSpan, nameOfSignal } from './naming.ts';
import type { Waivers } from './waivers.ts';

/** The bits of one signal that have several drivers. */
export interface SharedSignal {
  readonly bits: readonly SignalBit[];
  readonly hazard: Hazard;
}

/** Signals that may have a second driver on some bit. */
function candidatesOf(module: Module): SignalId[] {
  const { ports, aliases, switches } = wiringOf(module);
  return [...module.signals.keys()].filter((id) => {
    const { drivers, netType } = module.signals[id];
    if (aliases.has(id) || switches.has(id)) return true;
    if (drivers.length === 0) return false;
    if (netType.startsWith('supply') || ports.get(id)?.some((port) => module.ports[port].direction === 'input'))
      return true;
    const sorted = drivers.toSorted((a, b) => a.offset - b.offset);
    return sorted.some(({ offset }, at) => at > 0 && offset < sorted[at - 1].offset + sorted[at - 1].width);
  });
}

/** What is outside an inout of the top gives way to the design, and is no party to a conflict. */
function rivalsOf({ nets }: Lowering, place: SignalBit): Drive[] {
  const drives = nets.island(place)?.drives.flat() ?? nets.drives(place);
  return drives.filter(({ levels }) => levels[0] !== Level.outside);
}

/** It takes two drivers, so that a short circuit is not found again on every net that copies it. */
function conflictAt(lowering: Lowering, place: SignalBit): Literal {
  const { aig, nets } = lowering;
  let [high, low, clash] = [FALSE, FALSE, FALSE];
  for (const { wire } of rivalsOf(lowering, place)) {
    const [one, zero] = [Rail.high, Rail.low].map((rail) => lowering.literal(wire(rail)));
    clash = aig.any([clash, aig.and(high, zero), aig.and(low, one)]);
    [high, low] = [aig.or(high, one), aig.or(low, zero)];
  }
  const isShorted = aig.all([Rail.high, Rail.low].map((rail) => lowering.literal(nets.wire(place, rail))));
  return aig.and(clash, isShorted);
}

/** An unsettled loop may show any values, and has a finding of its own. */
export function whileSettled(lowering: Lowering, bad: Literal): Literal {
  const { aig } = lowering;
  const origins = aig.leaves([bad]).map((node) => lowering.origin(node));
  return aig.all([bad, ...origins.flatMap((origin) => (origin?.kind === 'unsettled' ? [not(origin.when)] : []))]);
}

export function examineSharedSignals(open: OpenModel): SharedSignal[] {
  const { lowering } = open;
  const candidates = new Map<Module, SignalId[]>();
  const nets = new Set<Net>();
  for (const scope of lowering.scopes) {
    for (const signal of remember(candidates, scope.module, () => candidatesOf(scope.module))) {
      const { width } = scope.module.signals[signal];
      for (let bit = 0; bit < width; bit++) nets.add(lowering.nets.at({ scope, signal, bit }));
    }
  }
  const contested = [...nets]
    .filter((net) => !hasNetType(net, 'wand', 'wor'))
    .map(({ names }) => names[0])
    .filter((place) => rivalsOf(lowering, place).length > 1);
  return [...groupBy(contested, nameOfSignal).values()].map((bits) => {
    const build = (target: Lowering): Literal =>
      whileSettled(target, target.aig.any(bits.map((place) => conflictAt(target, placeIn(target, place)))));
    return { bits, hazard: examine(open, build(lowering), build) };
  });
}

/** Where the drive enters the module that declares the net: the same assignment may serve many instances. */
function entryOf({ scope }: SignalBit, drive: Drive): Span {
  for (let inner = drive.scope; inner !== scope && inner.parent && inner.instance; inner = inner.parent) {
    if (inner.parent === scope) return inner.instance.span;
  }
  return drive.span;
}

function describeDrive({ scope, span }: Drive, value: number): RelatedPlace {
  return { span, message: `this drives ${value}${scope.parent ? `, in \`${scope.path}\`` : ''}` };
}

function reportConflict(lowering: Lowering, { bits, hazard }: SharedSignal, waivers: Waivers): Diagnostic[] {
  const { outcome } = hazard;
  if (outcome.status !== 'reachable' && outcome.status !== 'undecided') return [];
  // What a testbench or a missing module drives is not known, and that has its own diagnostic.
  const isUnmodelled = (node: number): boolean => lowering.origin(node)?.kind === 'unsupported';
  if (outcome.status === 'undecided' && lowering.aig.leaves([hazard.bad]).some(isUnmodelled)) return [];
  if (!outcome.example) {
    const message = `The drivers of ${describeBits(bits)} may conflict.${describeReach(outcome)}`;
    return [waivers.apply(diagnostic('undecided-conflict', rivalsOf(lowering, bits[0])[0].span, message))];
  }
  const evaluate = evaluator(lowering.aig, outcome.example);
  const place = bits.find((each) => evaluate(conflictAt(lowering, each)) === TRUE) ?? bits[0];
  const rivals = rivalsOf(lowering, place);
  const strongest = (rail: Rail, other?: Drive): Drive | undefined =>
    rivals
      .filter((drive) => drive !== other && evaluate(lowering.literal(drive.wire(rail))) === TRUE)
      .sort((a, b) => Math.max(...b.levels) - Math.max(...a.levels))[0];
  const one = strongest(Rail.high) ?? rivals[0];
  const zero = strongest(Rail.low, one) ?? one;
  const condition = describeCondition(lowering, conflictAt(lowering, place), outcome.example);
  const message = `Two drivers force 0 and 1 on ${describeBits([place])} ${condition}.${describeReach(outcome)}`;
  const related = [describeDrive(zero, 0), describeDrive(one, 1)];
  const span = entryOf(place, rivals.findLast((drive) => drive === zero || drive === one) ?? one);
  const code = outcome.status === 'reachable' ? 'driver-conflict' : 'undecided-conflict';
  const assignments = rivals.flatMap((drive) => [drive.span, entryOf(place, drive)]);
  return [waivers.apply(diagnostic(code, span, message, { related }), assignments)];
}

export function reportConflicts(lowering: Lowering, shared: readonly SharedSignal[], waivers: Waivers): Diagnostic[] {
  // Nets that switches join have the same drivers, and so have the instances of one module.
  const likeness = ({ bits, hazard }: SharedSignal): string =>
    `${hazard.outcome.status} ${rivalsOf(lowering, bits[0]).map((drive) => keyOfSpan(entryOf(bits[0], drive)))}`;
  return uniqueBy(shared, likeness).flatMap((each) => reportConflict(lowering, each, waivers));
}
