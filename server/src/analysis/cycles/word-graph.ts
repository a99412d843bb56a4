import { remember } from '../../base/collections.ts';
import { type Driver, type Module, type NodeId, operandsOf, type SignalId } from '../../circuit/netlist.ts';
import { ComponentSearch } from '../../lower/components.ts';
import { descend, type Scope, type SignalBit, scopesOf } from '../../lower/instances.ts';
import { driversAt, wiringOf } from '../../lower/wiring.ts';

/** A vertex of the same instance, a signal of one below, or whatever the parent connects to a port or signal. */
type Edge = number | { readonly path: readonly number[]; readonly vertex: number } | { readonly port: number };

const edgeLists: WeakMap<Module, (readonly Edge[] | undefined)[]> = new WeakMap();

/** A module's vertices are its nodes, its signals, and then for each signal what reaches it from beyond its drivers. */
const signalVertex = (module: Module, signal: SignalId): number => module.nodes.length + signal;
const beyondVertex = (module: Module, signal: SignalId): number => signalVertex(module, signal) + module.signals.length;

function combinationalOperands(driver: Driver): NodeId[] {
  if (driver.kind === 'register') return [];
  return driver.kind === 'latch' ? [driver.enable, driver.value] : [driver.value];
}

function moduleAt(module: Module, path: readonly number[]): Module {
  return path.reduce((parent, index) => parent.instances[index].module, module);
}

function edgesOfNode(module: Module, id: NodeId): readonly Edge[] {
  const node = module.nodes[id];
  if (node.op === 'signal') return [signalVertex(module, node.signal)];
  if (node.op === 'child') return [{ path: node.path, vertex: signalVertex(moduleAt(module, node.path), node.signal) }];
  const whole = node.op === 'slice' ? module.nodes[node.operand] : undefined;
  if (node.op !== 'slice' || whole?.op !== 'signal') return operandsOf(node);
  // A chain through the bits of one vector is common, and this keeps it from looking like a loop.
  const signal = module.signals[whole.signal];
  const drivers = new Set<Driver>();
  const end = node.offset + (signal.drivers.length > 1 ? node.width : 0);
  for (let bit = node.offset; bit < end; bit++) for (const driver of driversAt(signal, bit)) drivers.add(driver);
  const read = signal.drivers.length > 1 ? [...drivers] : signal.drivers;
  return [...read.flatMap(combinationalOperands), beyondVertex(module, whole.signal)];
}

function edgesFromBeyond(module: Module, signal: SignalId): Edge[] {
  const wiring = wiringOf(module);
  const edges: Edge[] = (wiring.ports.get(signal) ?? []).map((port) => ({ port }));
  for (const { outer, inner, instance } of wiring.aliases.get(signal) ?? []) {
    if (instance === undefined) edges.push(signalVertex(module, outer.signal), signalVertex(module, inner.signal));
    else edges.push({ path: [instance], vertex: signalVertex(module.instances[instance].module, inner.signal) });
  }
  for (const { left, right, conducts } of wiring.switches.get(signal) ?? []) {
    edges.push(conducts, signalVertex(module, left.signal), signalVertex(module, right.signal));
  }
  return edges;
}

function edgesOf(module: Module, vertex: number): readonly Edge[] {
  const { nodes, signals } = module;
  if (vertex < nodes.length) return edgesOfNode(module, vertex);
  const signal = vertex - nodes.length;
  if (signal >= signals.length) return edgesFromBeyond(module, signal - signals.length);
  return [...signals[signal].drivers.flatMap(combinationalOperands), beyondVertex(module, signal)];
}

/** What depends on what within one cycle, through the hierarchy, word by word. It has every dependency that bits have. */
export class WordGraph {
  private readonly scopes: readonly Scope[];
  /** By scope, its first vertex and its module's edges; by vertex, its scope. */
  private readonly starts: number[] = [];
  private readonly edges: (readonly Edge[] | undefined)[][];
  private readonly owners: Int32Array;

  constructor(top: Module) {
    this.scopes = scopesOf(top);
    let size = 0;
    for (const { module } of this.scopes) {
      this.starts.push(size);
      size += beyondVertex(module, module.signals.length);
    }
    this.owners = new Int32Array(size);
    for (const [id, start] of this.starts.entries()) this.owners.fill(id, start, this.starts[id + 1]);
    this.edges = this.scopes.map(({ module }) =>
      remember(edgeLists, module, () => new Array(beyondVertex(module, module.signals.length))),
    );
  }

  /** The bits that are read inside a word-level loop. A bit-level loop passes through no other nets. */
  suspects(): SignalBit[] {
    const found: SignalBit[] = [];
    this.searchLoops((scope, node) => {
      for (const place of bitsRead(scope, node)) found.push(place);
    });
    return found;
  }

  /** Visits every node that is on a word-level loop. */
  searchLoops(visit: (scope: Scope, node: NodeId) => void): void {
    const search = new ComponentSearch({
      successor: (vertex, position) => this.successor(vertex, position),
      cycle: (members) => {
        for (const vertex of members) {
          const scope = this.scopes[this.owners[vertex]];
          const node = vertex - this.starts[scope.id];
          if (node < scope.module.nodes.length) visit(scope, node);
        }
      },
    });
    for (const { id, module } of this.scopes) {
      const first = this.starts[id] + signalVertex(module, 0);
      for (let signal = 0; signal < module.signals.length; signal++) search.from(first + signal);
    }
  }

  /** Tells whether a node depends on one of these signals. */
  dependsOn(sources: readonly Omit<SignalBit, 'bit'>[]): (scope: Scope, node: NodeId) => boolean {
    const marks = new Uint8Array(this.owners.length);
    for (const { scope, signal } of sources) marks[this.starts[scope.id] + beyondVertex(scope.module, signal)] = 1;
    const isMarked = (vertex: number): boolean => {
      for (let position = 0, next = vertex; next >= 0; next = this.successor(vertex, position++)) {
        if (marks[next] === 1) return true;
      }
      return false;
    };
    const finish = (members: number[]): void => {
      if (members.some(isMarked)) for (const vertex of members) marks[vertex] = 1;
    };
    const search = new ComponentSearch({
      successor: (vertex, position) => this.successor(vertex, position),
      single: (vertex) => finish([vertex]),
      cycle: finish,
    });
    return (scope, node) => {
      search.from(this.starts[scope.id] + node);
      return marks[this.starts[scope.id] + node] === 1;
    };
  }

  private successor(vertex: number, position: number): number {
    const id = this.owners[vertex];
    const start = this.starts[id];
    const scope = this.scopes[id];
    this.edges[id][vertex - start] ??= edgesOf(scope.module, vertex - start);
    const edges = this.edges[id][vertex - start] ?? [];
    if (position >= edges.length) return this.outerAlias(scope, vertex - start, position - edges.length);
    const edge = edges[position];
    if (typeof edge === 'number') return start + edge;
    if ('path' in edge) return this.starts[descend(scope, edge.path).id] + edge.vertex;
    const input = scope.instance?.inputs[edge.port];
    // Positions may not be skipped, so a port with no input leads to itself. That loop holds no node, and is harmless.
    return scope.parent && input !== undefined ? this.starts[scope.parent.id] + input : vertex;
  }

  private outerAlias({ module, parent, index }: Scope, vertex: number, position: number): number {
    const signal = vertex - beyondVertex(module, 0);
    if (signal < 0 || !parent || parent.module.aliases.length === 0) return -1;
    const aliases = wiringOf(parent.module).childAliases.get(index) ?? [];
    const alias = aliases.filter(({ inner }) => inner.signal === signal).at(position);
    return alias ? this.starts[parent.id] + signalVertex(parent.module, alias.outer.signal) : -1;
  }
}

function bitsRead(scope: Scope, id: NodeId): SignalBit[] {
  const { nodes } = scope.module;
  const node = nodes[id];
  const whole = node.op === 'slice' ? nodes[node.operand] : node;
  if (whole.op !== 'signal' && whole.op !== 'child') return [];
  const owner = whole.op === 'child' ? descend(scope, whole.path) : scope;
  const offset = node.op === 'slice' ? node.offset : 0;
  return Array.from({ length: node.width }, (_, bit) => ({ scope: owner, signal: whole.signal, bit: offset + bit }));
}
