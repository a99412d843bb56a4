import type { Diagnostic } from '../../base/diagnostic.ts';
import type { Annotation, Module, Parameter, SignalBits } from '../../circuit/netlist.ts';
import { elaborateAssertions } from '../assertions/index.ts';
import type { TrackedLibrary } from '../dependencies.ts';
import type { PendingPort } from '../hierarchy/ports.ts';
import type { CellBits, ModuleBuilder } from '../module-builder.ts';
import { checkLimit } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { emitMemory, settleArrays } from './arrays.ts';
import { emitSignals } from './signals.ts';

/** A finished module, with what its parents need in order to connect to it and to look inside. */
export interface Elaborated {
  readonly module: Module;
  readonly scope: Scope;
  /** Parallel to `module.ports`. */
  readonly ports: readonly PendingPort[];
  /** For each port, whether its drivers have to be resolved together with those of the parent's net. */
  readonly sharesNet: readonly boolean[];
  readonly children: readonly Elaborated[];
  readonly diagnostics: readonly Diagnostic[];
  readonly library: TrackedLibrary;
  /** Some driver in it or below it can give Z. */
  readonly hasZ: boolean;
  /** Of all levels below. */
  readonly instanceCount: number;
}

function sharesNet({ direction, cell }: PendingPort, module: Module, hasZ: boolean): boolean {
  const signal = module.signals[cell.signal ?? 0];
  if (direction === 'inout' || cell.isJoined) return true;
  if (signal.netType === 'variable') return false;
  if (signal.netType !== 'wire' || signal.drivers.some((driver) => driver.kind === 'assign' && driver.strength))
    return true;
  if (direction === 'input') return signal.drivers.length > 0;
  return cell.isRead && (hasZ || signal.drivers.length === 0);
}

/** `annotate` runs once arrays are settled, since that is when terms can become nodes. */
export function finishModule(
  scope: Scope,
  name: string,
  parameters: readonly Parameter[],
  annotate: () => Annotation[],
): Elaborated {
  const builder: ModuleBuilder = scope.builder;
  const { emitter, span } = builder;
  const stored = settleArrays(builder);
  for (const { cell } of builder.ports) emitter.signalOf(cell);
  for (const variable of builder.variables) {
    if (!variable.isArray) emitter.signalOf(variable.cell());
    else if (variable.memory === undefined) {
      for (const cell of [...variable.cells.values()].sort((first, second) => first.address - second.address))
        emitter.signalOf(cell);
    }
  }
  const annotations = annotate();
  const assertions = elaborateAssertions(builder, builder.assertionSites.splice(0));
  const bitsOf = ({ cell, offset }: CellBits): SignalBits => ({ signal: emitter.signalOf(cell), offset });
  const children = builder.instances.map((instance) => instance.child());
  const instanceCount = children.reduce((sum, child) => sum + child.instanceCount + 1, 0);
  checkLimit('instances', instanceCount, span);
  const parts = {
    memories: stored.map((variable) => emitMemory(builder, variable)),
    instances: builder.instances.map((instance, at) => ({
      name: instance.name,
      span: instance.span,
      module: builder.probes.apply(children[at].module, [at]),
      inputs: children[at].ports.map((_, port) => instance.inputs[port] && builder.emit(instance.inputs[port])),
      connectionSpans: children[at].ports.map((_, port) => instance.connectionSpans[port]),
    })),
    aliases: builder.aliases.map((alias) => ({ ...alias, outer: bitsOf(alias.outer), inner: bitsOf(alias.inner) })),
    switches: builder.switches.map((each) => ({
      ...each,
      left: bitsOf(each.left),
      right: bitsOf(each.right),
      conducts: builder.emit(each.conducts),
    })),
  };
  const ports = builder.ports.map(({ name, direction, cell }) => ({ name, direction, signal: emitter.signalOf(cell) }));
  const signals = emitSignals(builder);
  const { origin, gaps, races, library } = builder;
  const module: Module = {
    name,
    span,
    origin,
    parameters,
    ports,
    signals,
    nodes: emitter.nodes,
    ...parts,
    races,
    annotations,
    assertions,
    gaps,
  };
  const hasZ = emitter.hasZ || children.some((child) => child.hasZ);
  emitter.release();
  builder.parent = undefined;
  return {
    module,
    scope,
    ports: builder.ports,
    sharesNet: builder.ports.map((port) => sharesNet(port, module, hasZ)),
    children: [...new Set(children)],
    diagnostics: [...builder.diagnostics],
    library,
    hasZ,
    instanceCount,
  };
}
