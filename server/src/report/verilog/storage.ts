import { remember } from '../../base/collections.ts';
import { type Literal, literalOf, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Clock, Constant } from '../../circuit/netlist.ts';
import { digitAt } from '../../lower/constants.ts';
import { type Lowering, nameOfBit, qualify, type Scope, type SignalBit } from '../../lower/lowering.ts';
import { driversAt } from '../../lower/wiring.ts';
import type { GateWriter } from './expressions.ts';

function binary(constant: Constant): string {
  const digits = Array.from({ length: constant.width }, (_, bit) => digitAt(constant, bit));
  return `${constant.width}'b${digits.reverse().join('')}`;
}

/** Writes registers and latches bit by bit, and memories as arrays, each on its own clock. */
export class StorageWriter {
  readonly declarations: string[] = [];
  readonly processes: string[] = [];
  /** Writing a process finds more storage, so processes wait here. */
  private readonly unwritten: (() => void)[] = [];
  private readonly arrays: Map<string, string> = new Map();
  private readonly edges: Map<Literal, string> = new Map();

  constructor(
    private readonly lowering: Lowering,
    private readonly gates: GateWriter,
    /** An identifier like this name, that nothing else has. */
    private readonly freshName: (name: string) => string,
    /** The clock of a register that names none. */
    private readonly defaultClock: (scope: Scope) => Literal,
  ) {}

  /** The variable for a latch of the graph that stands for a bit of a register or latch. */
  bit(node: number, place: SignalBit): string {
    const name = this.freshName(nameOfBit(place));
    const initial = this.lowering.aig.initial(node);
    this.declarations.push(`reg ${name}${initial === 'any' ? '' : ` = 1'b${initial}`};`);
    this.unwritten.push(() => this.processes.push(this.processOf(name, place)));
    return name;
  }

  array(scope: Scope, index: number): string {
    return remember(this.arrays, `${scope.id} ${index}`, () => {
      const memory = scope.module.memories[index];
      const name = this.freshName(qualify(scope, memory.name));
      this.declarations.push(`reg [${memory.width - 1}:0] ${name} [0:${memory.depth - 1}];`);
      memory.initial.forEach((word, address) => {
        if (word) this.processes.push(`initial ${name}[${address}] = ${binary(word)};`);
      });
      this.unwritten.push(() => this.writePorts(name, scope, index));
      return name;
    });
  }

  finish(): void {
    for (const write of this.unwritten) write();
    this.unwritten.length = 0;
  }

  private processOf(name: string, { scope, signal, bit }: SignalBit): string {
    const { lowering, gates } = this;
    const driver = driversAt(scope.module.signals[signal], bit).find(({ kind }) => kind !== 'assign');
    if (!driver || driver.kind === 'assign') throw new Error(`${name} has no register or latch`);
    const value = (node: number): string => gates.bit(lowering.bit(scope, node, bit - driver.offset));
    if (driver.kind === 'latch') {
      // Sampled once the gates have settled, so that a simulator does not latch a glitch.
      const sample = this.freshName(`${nameOfBit({ scope, signal, bit })}_sample`);
      const inputs = gates.wire(`{${gates.bit(lowering.bit(scope, driver.enable))}, ${value(driver.value)}}`, 2);
      this.declarations.push(`reg [1:0] ${sample};`);
      return `always @* ${sample} <= ${inputs}; always @* if (${sample}[1]) ${name} <= ${sample}[0];`;
    }
    const clock = this.edge(this.rising(scope, driver.clock));
    const update = `${name} <= ${value(driver.next)};`;
    if (!driver.reset) return `always @(${clock}) ${update}`;
    const active = lowering.bit(scope, driver.reset.active);
    const reset = `if (${gates.bit(active)}) ${name} <= ${value(driver.reset.value)}; else ${update}`;
    return `always @(${clock}${active <= TRUE ? '' : ` or ${this.edge(active)}`}) ${reset}`;
  }

  /** The ports of one clock share a process, in which the last write wins. */
  private writePorts(name: string, scope: Scope, index: number): void {
    const { lowering, gates } = this;
    const byClock = new Map<Literal, string[]>();
    for (const { clock, enable, address, offset, data } of scope.module.memories[index].writes) {
      const bits = lowering.bits(scope, data);
      const target = `${name}[${gates.word(lowering.bits(scope, address))}][${offset + bits.length - 1}:${offset}]`;
      const statement = `  if (${gates.bit(lowering.bit(scope, enable))}) ${target} <= ${gates.word(bits)};`;
      remember(byClock, this.rising(scope, clock), (): string[] => []).push(statement);
    }
    for (const [clock, statements] of byClock) {
      this.processes.push(`always @(${this.edge(clock)}) begin`, ...statements, 'end');
    }
  }

  private rising(scope: Scope, clock: Clock | undefined): Literal {
    if (!clock) return this.defaultClock(scope);
    const level = this.lowering.bit(scope, clock.node);
    return clock.edge === 'posedge' ? level : not(level);
  }

  private edge(rising: Literal): string {
    return remember(this.edges, rising, () => {
      if (rising <= TRUE) return `posedge ${this.gates.wire("1'b0")}`;
      const level = literalOf(nodeOf(rising));
      return `${rising === level ? 'posedge' : 'negedge'} ${this.gates.bit(level)}`;
    });
  }
}
