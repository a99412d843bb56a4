import { WordGraph } from '../analysis/cycles/word-graph.ts';
import { remember } from '../base/collections.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import { FALSE, type Literal, not } from '../circuit/aig.ts';
import type { Design, Memory, Port } from '../circuit/netlist.ts';
import { Rail } from '../lower/context.ts';
import { type Drive, Level, resolveDrives } from '../lower/drive.ts';
import { Lowering, nameOfBit, type Origin, type Scope, type SignalBit } from '../lower/lowering.ts';
import { hasNetType } from '../lower/nets.ts';
import { reservedWords } from '../syntax/keywords.ts';
import { GateWriter, UNKNOWN_BIT } from './verilog/expressions.ts';
import { StorageWriter } from './verilog/storage.ts';

class NotExportable extends Error {
  constructor(
    readonly span: Span,
    message: string,
  ) {
    super(message);
  }
}

function identifier(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !reservedWords.has(name) ? name : `\\${name.replace(/\s/g, '_')} `;
}

/** A memory in a loop is unrolled with the loop, word by word. Any other is read as an array. */
function memoriesInLoops(design: Design): Set<Memory> {
  const memories = new Set<Memory>();
  new WordGraph(design.top).searchLoops(({ module }, id) => {
    const node = module.nodes[id];
    if (node.op === 'read') memories.add(module.memories[node.memory]);
  });
  return memories;
}

class ModuleWriter {
  private readonly lowering: Lowering;
  private readonly gates: GateWriter;
  private readonly storage: StorageWriter;
  private readonly taken: Set<string>;
  private readonly reads: Map<string, string> = new Map();
  /** The address of one read may be the data of another, so reads are connected afterwards. */
  private readonly unconnected: (() => string)[] = [];
  private readonly prefix: string;

  constructor(design: Design) {
    const unrolled = memoriesInLoops(design);
    this.lowering = new Lowering(design, {
      ignoreClocks: true,
      memory: (_, memory) => (unrolled.has(memory) ? 'exact' : 'free'),
    });
    this.taken = new Set(design.top.ports.map(({ name }) => name));
    let prefix = '_';
    while (design.top.signals.some(({ name }) => name.startsWith(`${prefix}n`))) prefix += '_';
    this.prefix = prefix;
    this.gates = new GateWriter(this.lowering.aig, prefix, (node) => this.nameOfLeaf(node));
    this.storage = new StorageWriter(
      this.lowering,
      this.gates,
      (name) => this.freshName(name),
      (scope) => this.onlyClock(scope),
    );
  }

  write(): string {
    const { module } = this.lowering.top;
    const ports = module.ports.map((port) => `  ${this.declarationOf(port)}`);
    const assignments = module.ports.flatMap((port) => this.assignmentsOf(port));
    do {
      for (const connect of this.unconnected.splice(0)) assignments.push(connect());
      this.storage.finish();
    } while (this.unconnected.length > 0);
    const body = [this.storage.declarations, this.gates.lines, assignments, this.storage.processes]
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.map((line) => `  ${line}\n`).join(''));
    const header = `// Written by Weft: the design flattened, with each combinational loop replaced by its fixed point.\n`;
    return `${header}module ${identifier(module.name)} (\n${ports.join(',\n')}\n);\n${body.join('\n')}endmodule\n`;
  }

  private declarationOf({ name, direction, signal }: Port): string {
    const { width, signed } = this.lowering.top.module.signals[signal];
    return `${direction} wire ${signed ? 'signed ' : ''}${width > 1 ? `[${width - 1}:0] ` : ''}${identifier(name)}`;
  }

  private portBit(port: Port, bit: number): string {
    return `${identifier(port.name)}${this.lowering.top.module.signals[port.signal].width > 1 ? `[${bit}]` : ''}`;
  }

  private assignmentsOf(port: Port): string[] {
    const { top, nets } = this.lowering;
    if (port.direction === 'input') return [];
    return Array.from({ length: top.module.signals[port.signal].width }).flatMap((_, bit) => {
      const place = { scope: top, signal: port.signal, bit };
      const target = this.portBit(port, bit);
      if (port.direction === 'inout') return this.padAssignments(target, place);
      return [`assign ${target} = ${this.fourValued(nets.wire(place, Rail.high), nets.wire(place, Rail.low))};`];
    });
  }

  /** The simulator resolves an inout with what is outside, so only the design's own drivers are written. */
  private padAssignments(target: string, place: SignalBit): string[] {
    const { nets, gates, top } = this.lowering;
    const net = nets.at(place);
    const isOwn = ({ levels }: Drive): boolean => levels[0] !== Level.outside;
    const drives = nets.drives(place);
    if (nets.island(place) || hasNetType(net, 'wand', 'wor') || drives.filter((each) => !isOwn(each)).length > 1) {
      const message = `The inout \`${nameOfBit(place)}\` is wired, or joined to a switch or to another inout`;
      throw new NotExportable(top.module.signals[place.signal].span, message);
    }
    const bands = [
      ['', Level.strong, Level.supply],
      ['(pull0, pull1) ', Level.pull, Level.pull],
      ['(weak0, weak1) ', Level.weak, Level.weak],
    ] as const;
    return bands.flatMap(([strength, least, most]) => {
      const within = (level: number): number => (least <= level && level <= most ? level : Level.highz);
      const banded = drives.map(
        (drive): Drive => ({ ...drive, levels: [within(drive.levels[0]), within(drive.levels[1])] }),
      );
      const { high, low } = resolveDrives(gates, banded);
      return high === FALSE && low === FALSE ? [] : [`assign ${strength}${target} = ${this.fourValued(high, low)};`];
    });
  }

  private fourValued(highWire: number, lowWire: number): string {
    const [high, low] = [highWire, lowWire].map((wire) => this.lowering.literal(wire));
    if (high === not(low)) return this.gates.bit(high);
    const [one, zero] = [high, low].map((literal) => this.gates.bit(literal));
    return `${one} ? (${zero} ? 1'bx : 1'b1) : (${zero} ? 1'b0 : 1'bz)`;
  }

  private freshName(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name) || name.startsWith(`${this.prefix}n`))
      name = this.taken.has(name) ? `${name}_q` : `r${name}`;
    this.taken.add(name);
    return identifier(name);
  }

  private onlyClock(scope: Scope): Literal {
    const { lowering } = this;
    const [root, ...others] = lowering.clocking.roots;
    if (!root?.input || others.length > 0) {
      throw new NotExportable(scope.module.span, 'A register here names no clock, and the top has not exactly one');
    }
    const level = lowering.signalBit(lowering.top, root.input.signal, root.input.bit);
    return root.edges[0] === 'negedge' ? not(level) : level;
  }

  private nameOfLeaf(node: number): string {
    const { top } = this.lowering;
    const origin = this.lowering.origin(node);
    switch (origin?.kind) {
      case 'input':
        return this.portBit(top.module.ports.filter(({ signal }) => signal === origin.signal)[0], origin.bit);
      case 'register':
      case 'latch':
        return this.storage.bit(node, origin);
      case 'memory':
        return `${this.storage.array(origin.scope, origin.memory)}[${origin.address}][${origin.bit}]`;
      case 'abstract-read':
        return `${this.readPort(origin)}[${origin.bit}]`;
      case 'x':
      case 'undriven':
      case 'unsettled':
        return UNKNOWN_BIT;
      case 'blackbox':
        throw new NotExportable(origin.scope.instance?.span ?? origin.span, `\`${origin.scope.path}\` is a black box`);
      case 'choice':
        throw new NotExportable(origin.span, 'A free variable has no circuit');
      case 'unsupported':
        throw new NotExportable(origin.span, `An output depends on what is not modelled (${origin.reason})`);
      default:
        throw new NotExportable(top.module.span, 'An output depends on whether this is the first cycle');
    }
  }

  private readPort({ scope, memory, node }: Extract<Origin, { kind: 'abstract-read' }>): string {
    return remember(this.reads, `${scope.id} ${node}`, () => {
      const read = scope.module.nodes[node];
      if (read.op !== 'read') throw new Error(`node ${node} of ${scope.module.name} reads no memory`);
      const array = this.storage.array(scope, memory);
      const name = this.freshName(`read${this.reads.size}`);
      this.storage.declarations.push(`wire [${read.width - 1}:0] ${name};`);
      this.unconnected.push(
        () => `assign ${name} = ${array}[${this.gates.word(this.lowering.bits(scope, read.address))}];`,
      );
      return name;
    });
  }
}

/** One flat Verilog-2005 module with the top's ports and behaviour, and no combinational loop. What stays unsettled is X. */
export function acyclicVerilog(design: Design): { readonly text: string } | { readonly problem: Diagnostic } {
  try {
    const [gap] = design.modules.flatMap((module) => module.gaps);
    if (gap) throw new NotExportable(gap.span, `The design has what is not modelled (${gap.message})`);
    return { text: new ModuleWriter(design).write() };
  } catch (error) {
    if (!(error instanceof NotExportable)) throw error;
    const message = `${error.message}, so the design cannot be written as Verilog.`;
    return { problem: diagnostic('unsupported', error.span, message, { severity: 'error' }) };
  }
}
