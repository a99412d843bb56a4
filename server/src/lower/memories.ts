import { remember } from '../base/collections.ts';
import { FALSE, type Initial, TRUE } from '../circuit/aig.ts';
import type { Memory, NodeId } from '../circuit/netlist.ts';
import { constantWord, equal, equalsConstant, lessThan, resize } from '../circuit/words.ts';
import type { Context, MemoryModel } from './context.ts';
import type { Wire } from './gates.ts';
import type { Scope } from './instances.ts';
import { initialBit, type Storage, type Update } from './storage.ts';

type Address = number | 'tracked';

/** Each bit costs about a kilobyte. */
const MOST_EXACT_BITS = 1 << 19;

/** One memory of one instance. Only the bits of the words that a read can reach are built. */
export class MemoryArray {
  private readonly memory: Memory;
  private readonly model: MemoryModel;
  private readonly tracked: readonly Wire[];
  private readonly cells: Map<number, Wire> = new Map();
  /** The bits that are read at a varying address, and so are built in every word. */
  private readonly columns: Set<number> = new Set();
  private readonly hits: Map<number, Wire> = new Map();

  constructor(
    private readonly context: Context,
    private readonly storage: Storage,
    private readonly scope: Scope,
    private readonly index: number,
  ) {
    this.memory = scope.module.memories[index];
    this.model = context.options.memory?.(scope, this.memory) ?? 'exact';
    const tracked = typeof this.model === 'string' ? [] : this.model.tracked;
    this.tracked = tracked.map((literal) => context.gates.source(() => literal));
  }

  read(node: NodeId, addressNode: NodeId, bit: number): Wire {
    const { context, scope, model } = this;
    const { gates } = context;
    const address = context.nodeWires(scope, addressNode);
    if (model === 'exact') {
      if (address.some((wire) => wire > TRUE) && !this.admitsColumn(bit)) {
        const { name, span } = this.memory;
        const reason = `reading more than ${MOST_EXACT_BITS.toLocaleString('en-US')} bits of the memory \`${name}\``;
        return context.free({ kind: 'unsupported', scope, reason, span });
      }
      const outside = context.free({ kind: 'x', scope, node, bit });
      const word = (at: number): Wire => this.cell(at, bit);
      return gates.pick(address, this.memory.depth, word, () => outside);
    }
    const anything = context.free({ kind: 'abstract-read', scope, memory: this.index, node, bit });
    if (model === 'free') return anything;
    // `wire ^ wire` is 0 once the wire has settled, and unsettled until then.
    if (model === 'addressed') return address.reduce((sum, wire) => gates.xor(sum, gates.xor(wire, wire)), anything);
    return gates.mux(this.matches(address, 'tracked'), this.cell('tracked', bit), anything);
  }

  private admitsColumn(bit: number): boolean {
    if ((this.columns.size + 1) * this.memory.depth <= MOST_EXACT_BITS) this.columns.add(bit);
    return this.columns.has(bit);
  }

  private matches(wires: readonly Wire[], address: Address): Wire {
    const { gates } = this.context;
    if (address !== 'tracked') return equalsConstant(gates, wires, address);
    const { depth } = this.memory;
    const width = Math.max(wires.length, this.tracked.length, depth.toString(2).length);
    const tracked = resize(this.tracked, width);
    return gates.and(lessThan(gates, tracked, constantWord(depth, width)), equal(gates, resize(wires, width), tracked));
  }

  private initial(address: Address, bit: number): Initial {
    const { initial, depth } = this.memory;
    if (address !== 'tracked') return initialBit(initial[address], bit);
    const first = initialBit(initial[0], bit);
    for (let other = 1; other < depth && first !== 'any'; other++) {
      if (initial[other] !== initial[0] && initialBit(initial[other], bit) !== first) return 'any';
    }
    return first;
  }

  private cell(address: Address, bit: number): Wire {
    const { context, scope, memory } = this;
    const row = address === 'tracked' ? 0 : address;
    return remember(this.cells, row * memory.width + bit, () => {
      const updates = memory.writes.flatMap((write, port): Update[] => {
        const position = bit - write.offset;
        if (position < 0 || position >= scope.module.nodes[write.data].width) return [];
        const hit = (): Wire => {
          const isAddressed = this.matches(context.nodeWires(scope, write.address), address);
          return context.gates.and(isAddressed, context.nodeWire(scope, write.enable, 0));
        };
        const enable = (): Wire => remember(this.hits, row * memory.writes.length + port, hit);
        return [{ clock: write.clock, enable, data: () => context.nodeWire(scope, write.data, position) }];
      });
      const initial = this.initial(address, bit);
      if (updates.length === 0 && initial !== 'any') return initial === 1 ? TRUE : FALSE;
      return this.storage.cell(scope, { kind: 'memory', scope, memory: this.index, address, bit }, initial, updates);
    });
  }
}
