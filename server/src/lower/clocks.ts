import { remember, uniqueBy } from '../base/collections.ts';
import { type Aig, FALSE, isNegated, type Literal, nodeOf, not, TRUE } from '../circuit/aig.ts';
import type { Clock, Module, NodeId } from '../circuit/netlist.ts';
import { atomsOf } from '../circuit/temporal-atoms.ts';
import { nameOfBit, qualify, type Scope, type SignalBit } from './instances.ts';
import type { Origin } from './origins.ts';

export type Edge = Clock['edge'];

/** A clock that nothing in the design computes: an input of the top, an output of a black box, or an undriven net. */
export interface RootClock {
  readonly name: string;
  /** Absent when it is not an input of the top. */
  readonly input?: SignalBit;
  /** Those on which registers take their values directly. */
  readonly edges: readonly Edge[];
  /** Whether its level matters too: it has both edges in use, or it feeds a derived clock, a latch or what has no clock. */
  readonly hasLevel: boolean;
}

export type ClockSource =
  | { readonly kind: 'root'; readonly root: RootClock; readonly edge: Edge }
  /** Gated, divided or selected. */
  | { readonly kind: 'derived' }
  /** Tied to a constant. */
  | { readonly kind: 'stopped' };

export interface Clocking {
  /**
   * `cycle`: all registers share one edge of one clock, and a step is a cycle. `ticks`: each root clock has an edge in
   * any step that it likes.
   */
  readonly mode: 'cycle' | 'ticks';
  readonly roots: readonly RootClock[];
  /** What the model takes for granted about time, as sentences for the user. */
  readonly assumptions: readonly string[];
  sourceOf(scope: Scope, clock: Clock): ClockSource;
}

/** A lowering in which a step is a cycle, used only to see what each clock is made of. */
export interface ClockProbe {
  readonly aig: Aig;
  readonly scopes: readonly Scope[];
  bit(scope: Scope, node: NodeId, bit: number): Literal;
  bits(scope: Scope, node: NodeId): Literal[];
  origin(node: number): Origin | undefined;
}

interface Timing {
  /** Each once. */
  readonly clocks: readonly Clock[];
  readonly latchEnables: readonly NodeId[];
  readonly asynchronousResets: readonly NodeId[];
  /** What registers and assertions with no clock of their own read, in every step. */
  readonly unclocked: readonly NodeId[];
}

const CLOCK_NAME = /cl(oc)?k(?![_a-z]*(en|sel|gate))/i;
const timings = new WeakMap<Module, Timing>();

export function timingOf(module: Module): Timing {
  return remember(timings, module, () => {
    const drivers = module.signals.flatMap((signal) => signal.drivers);
    const clocked = [
      ...drivers.filter((driver) => driver.kind === 'register'),
      ...module.memories.flatMap((memory) => memory.writes),
    ].flatMap(({ clock }) => clock ?? []);
    const sampled = module.assertions.flatMap(({ claim }): Clock[] =>
      claim.kind === 'linear' && claim.clock ? [{ node: claim.clock.signal, edge: claim.clock.edge }] : [],
    );
    const clocks = uniqueBy([...clocked, ...sampled], ({ node, edge }) => (edge === 'posedge' ? node : ~node));
    const enables = drivers.flatMap((driver) => (driver.kind === 'latch' ? [driver.enable] : []));
    const unclocked = [
      ...drivers.flatMap((driver) => (driver.kind === 'register' && !driver.clock ? [driver.next] : [])),
      ...module.assertions.flatMap(({ claim }) =>
        claim.kind === 'linear' && !claim.clock ? [...atomsOf(claim.property), ...[claim.enable ?? []].flat()] : [],
      ),
    ];
    const resets = drivers.flatMap((driver) =>
      driver.kind === 'register' && driver.reset ? [driver.reset.active] : [],
    );
    return { clocks, latchEnables: [...new Set(enables)], asynchronousResets: [...new Set(resets)], unclocked };
  });
}

export function analyseClocks(probe: ClockProbe): Clocking {
  const { aig, scopes } = probe;
  const rising = (scope: Scope, { node, edge }: Clock): Literal =>
    edge === 'posedge' ? probe.bit(scope, node, 0) : not(probe.bit(scope, node, 0));
  const clocks = new Set<Literal>();
  const enables = new Set<Literal>();
  for (const scope of scopes) {
    const timing = timingOf(scope.module);
    for (const clock of timing.clocks) clocks.add(rising(scope, clock));
    for (const enable of timing.latchEnables) enables.add(probe.bit(scope, enable, 0));
  }
  for (const constant of [FALSE, TRUE]) {
    clocks.delete(constant);
    enables.delete(constant);
  }

  const isFree = (node: number): boolean =>
    ['input', 'blackbox', 'unsupported', 'undriven'].includes(probe.origin(node)?.kind ?? '');
  const derived = [...clocks].filter((literal) => !isFree(nodeOf(literal)));
  const levels = new Set(aig.cone([...derived, ...enables], 'combinational'));
  const declared = scopes[0].module.annotations.flatMap((each) => (each.kind === 'environment' ? each.clocks : []));
  const direct = [...clocks, ...declared.map(({ node }) => probe.bit(scopes[0], node, 0))].map(nodeOf).filter(isFree);
  // A clock that only reaches gates and latches looks like any other input, so it is known by its name.
  const named = [...levels].filter((node) => isFree(node) && CLOCK_NAME.test(rootName(probe.origin(node))));

  const readInEveryStep = (scope: Scope): Literal[] =>
    timingOf(scope.module).unclocked.flatMap((node) => probe.bits(scope, node));
  const sampled = new Set(aig.cone(direct.length > 0 ? scopes.flatMap(readInEveryStep) : [], 'combinational'));

  const roots = new Map<number, RootClock>();
  for (const node of [...direct, ...(declared.length > 0 ? [] : named)]) {
    const origin = probe.origin(node);
    const edges = (['posedge', 'negedge'] as const).filter((_, negated) => clocks.has(2 * node + negated));
    const input = origin?.kind === 'input' ? origin : undefined;
    const hasLevel = edges.length > 1 || levels.has(node) || sampled.has(node);
    roots.set(node, { name: rootName(origin), input, edges, hasLevel });
  }
  const all = [...roots.values()];
  const isOneClock = clocks.size <= 1 && derived.length === 0 && all.every((root) => !root.hasLevel);
  const mode = isOneClock ? 'cycle' : 'ticks';
  const assumptions = mode === 'cycle' ? [] : describeTicks(all, derived.length > 0);
  if (enables.size > 0) assumptions.push('the enable of a latch has no glitches: it changes at most once in a step');
  const hasComputedReset = (scope: Scope): boolean =>
    timingOf(scope.module).asynchronousResets.some((node) => aig.isAnd(nodeOf(probe.bit(scope, node, 0))));
  if (scopes.some(hasComputedReset)) assumptions.push('an asynchronous reset that logic computes has no glitches');
  return {
    mode,
    roots: all,
    assumptions,
    sourceOf: (scope, clock) => {
      const literal = rising(scope, clock);
      if (literal <= TRUE) return { kind: 'stopped' };
      const root = roots.get(nodeOf(literal));
      return root ? { kind: 'root', root, edge: isNegated(literal) ? 'negedge' : 'posedge' } : { kind: 'derived' };
    },
  };
}

function rootName(origin: Origin | undefined): string {
  if (origin?.kind === 'input' || origin?.kind === 'undriven') return nameOfBit(origin);
  if (origin?.kind !== 'blackbox') return 'a signal that is not modelled';
  const driven = origin.scope.module.signals.find((signal) =>
    signal.drivers.some((driver) => driver.kind === 'assign' && driver.value === origin.node),
  );
  return driven ? qualify(origin.scope, driven.name) : origin.scope.path;
}

function describeTicks(roots: readonly RootClock[], hasDerived: boolean): string[] {
  const sentences = roots.map(({ name }) => `clock ${name} ticks freely and infinitely often`);
  if (roots.some(({ hasLevel }) => hasLevel)) {
    sentences.push('a register that reads a clock through other logic takes its level from before the edge');
  }
  if (hasDerived) {
    sentences.push(
      'a gated or divided clock has no glitches and no skew: its registers take the values from before the edge',
    );
  }
  return sentences;
}
