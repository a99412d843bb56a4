import { groupBy, remember } from '../base/collections.ts';
import type { Span } from '../base/source.ts';
import { type Design, type Module, operandsOf, type QueueAnnotation, type SignalId } from '../circuit/netlist.ts';
import { portHandshakes } from '../environment/buses/recognise.ts';
import { environmentOf, withEnvironment } from '../environment/close.ts';
import { common, type Known, KnownValues, knownWord, NOTHING_KNOWN } from '../environment/known-values.ts';
import { probeOf, resolveInput } from '../environment/probe.ts';
import { type InferredReset, inferResets } from '../environment/resets/infer.ts';
import { hasStartUpReset } from '../environment/types.ts';
import { type Scope, scopesOf } from '../lower/lowering.ts';

/** An instance of a module that is annotated as a queue. */
export interface QueueSite {
  /** Its path below the top; for the top itself, the module's name. */
  readonly name: string;
  readonly span: Span;
  readonly scope: Scope;
  readonly annotation: QueueAnnotation;
  /** The same for all instances of its module. */
  readonly resets: readonly InferredReset[];
  /** Whether it is reset with the top and never again, so that its contract describes it for the whole run. */
  readonly followsReset: boolean;
  /** What is certain of each of its ports after reset. */
  readonly inputs: readonly Known[];
}

/** The instances of one module with one set of parameters, which share a contract. */
export interface QueueGroup {
  readonly module: Module;
  readonly annotation: QueueAnnotation;
  readonly resets: readonly InferredReset[];
  readonly sites: readonly QueueSite[];
  /** The port bits that have the same constant in every instance, once reset is over. */
  readonly tied: readonly Known[];
}

export function queueAnnotationOf(module: Module): QueueAnnotation | undefined {
  return module.annotations.find((each): each is QueueAnnotation => each.kind === 'queue' || each.kind === 'register');
}

/** What is known at the top's ports while reset is asserted, or after it. */
function topInputs(design: Design, asserted: boolean): Known[] {
  const { top } = design;
  const environment = environmentOf(design);
  const inputs = top.ports.map(() => NOTHING_KNOWN);
  for (const reset of environment.resets) {
    const [input] = resolveInput(top, reset);
    if (!input || (asserted ? !reset.isAssertedAtStart : reset.isFree)) continue;
    const port = top.ports.findIndex((each) => each.signal === input.signal);
    const isHigh = asserted !== input.inverted;
    const mask = 1n << BigInt(input.bit);
    inputs[port] = { mask: inputs[port].mask | mask, value: inputs[port].value | (isHigh ? mask : 0n) };
  }
  return inputs;
}

/** Instances with equal inputs share their evaluation, so a long cascade costs one stage. */
function knownInputs(design: Design, asserted: boolean): (scope: Scope) => readonly Known[] {
  const shared = new Map<Module, Map<string, KnownValues>>();
  const byScope = new Map<Scope, KnownValues>();
  const inputsOf = (scope: Scope): readonly Known[] =>
    scope.parent && scope.instance ? valuesIn(scope.parent).inputsOf(scope.instance) : topInputs(design, asserted);
  const valuesIn = (scope: Scope): KnownValues =>
    remember(byScope, scope, () => {
      const inputs = inputsOf(scope);
      const byInputs = remember(shared, scope.module, () => new Map());
      return remember(byInputs, KnownValues.keyOf(inputs), () => new KnownValues(scope.module, inputs));
    });
  return inputsOf;
}

/** The signals that the annotation's transfers and data name, and the handshake ports. */
export function trafficSignals(
  module: Module,
  { inputTransfer, outputTransfer, inputData }: QueueAnnotation,
): Set<SignalId> {
  const nodes = new Set([inputTransfer, outputTransfer, inputData].flatMap((value) => value?.node ?? []));
  for (const node of nodes) for (const operand of operandsOf(module.nodes[node])) nodes.add(operand);
  return new Set([
    ...[...nodes].map((id) => module.nodes[id]).flatMap((node) => (node.op === 'signal' ? node.signal : [])),
    ...portHandshakes(module).flatMap(({ valid, ready }) => [valid.terminal.port.signal, ready.terminal.port.signal]),
  ]);
}

/** Whether an input has a say in the queue's handshakes. One that only clears a statistic does not empty it. */
function steersQueue(module: Module, { inputReady, outputReady }: QueueAnnotation, port: number): boolean {
  const probe = probeOf(module);
  const flags = [inputReady, outputReady].map(({ node }) => probe.bit(probe.top, node));
  probe.complete();
  return probe.aig.leaves(flags, 'sequential').some((node) => {
    const origin = probe.origin(node);
    return origin?.kind === 'input' && origin.signal === module.ports[port].signal;
  });
}

/** The side ports that an instance connects to the top's reset, and the other resets that reach its handshakes. */
function queueResets(
  module: Module,
  annotation: QueueAnnotation,
  during: readonly Known[],
  after: readonly Known[],
): InferredReset[] {
  const own = inferResets(module);
  const traffic = trafficSignals(module, annotation);
  return module.ports.flatMap(({ signal }, port): InferredReset[] => {
    if (module.signals[signal].width !== 1) return [];
    const changes = (during[port].mask & after[port].mask & (during[port].value ^ after[port].value)) === 1n;
    const known = own.find((each) => each.port === port);
    const isReset = known ? changes || steersQueue(module, annotation, port) : changes && !traffic.has(signal);
    return isReset
      ? [{ port, activeHigh: known?.activeHigh ?? during[port].value === 1n, needed: known?.needed ?? true }]
      : [];
  });
}

function findSites(design: Design): QueueSite[] {
  const hasReset = hasStartUpReset(environmentOf(design));
  const during = knownInputs(design, true);
  const after = knownInputs(design, false);
  const resetsOf = new Map<Module, InferredReset[]>();
  return scopesOf(design.top).flatMap((scope) => {
    const annotation = queueAnnotationOf(scope.module);
    if (!annotation) return [];
    const inputs = after(scope);
    const resets = remember(resetsOf, scope.module, () => queueResets(scope.module, annotation, during(scope), inputs));
    const areAll = (known: readonly Known[], active: boolean): boolean =>
      resets.every(({ port, activeHigh }) => {
        const level = knownWord(active === activeHigh ? 1n : 0n, 1);
        return common(known[port], level).mask === 1n;
      });
    const startsRight = hasReset
      ? resets.length > 0 && areAll(during(scope), true)
      : !resets.some((each) => each.needed);
    const followsReset = scope.module.origin !== 'source' || (startsRight && areAll(inputs, false));
    const span = scope.instance?.span ?? scope.module.span;
    return [{ name: scope.path || scope.module.name, span, scope, annotation, resets, followsReset, inputs }];
  });
}

const sites: WeakMap<Module, readonly QueueSite[]> = new WeakMap();

/** In the order of the hierarchy. Their scopes are those of `withEnvironment(design)`. */
export function queueSitesOf(design: Design): readonly QueueSite[] {
  const closed = withEnvironment(design);
  return remember(sites, closed.top, () => findSites(closed));
}

export function queueGroupsOf(design: Design): QueueGroup[] {
  return Array.from(
    groupBy(queueSitesOf(design), (site) => site.scope.module),
    ([module, members]) => ({
      module,
      annotation: members[0].annotation,
      resets: members[0].resets,
      sites: members,
      tied: module.ports.map((_, port) =>
        members.reduce((known, site) => common(known, site.inputs[port]), members[0].inputs[port]),
      ),
    }),
  );
}
