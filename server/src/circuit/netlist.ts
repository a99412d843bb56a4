import type { Diagnostic, RelatedPlace } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import type { Annotation } from './netlist-annotations.ts';
import type { Constant, Node, NodeId, SignalId } from './netlist-nodes.ts';
import type { Assertion } from './temporal.ts';

export type * from './netlist-annotations.ts';
export * from './netlist-nodes.ts';

export interface Design {
  readonly top: Module;
  /** Each distinct module once, children before their parents. */
  readonly modules: readonly Module[];
  /** Of all modules, without repeats. With an error among them, no verdict may be given. */
  readonly diagnostics: readonly Diagnostic[];
}

/** A module with one set of parameter values. Its instances share this object, so identity is a valid cache key. */
export interface Module {
  readonly name: string;
  /** Of the name in the declaration; for a module with no source, in its annotation or instantiation. */
  readonly span: Span;
  /**
   * Without source, the ports come from the instantiation. The outputs are then `anyseq` if the module is `annotated`,
   * and `opaque` if it is `missing`.
   */
  readonly origin: 'source' | 'annotated' | 'missing';
  readonly parameters: readonly Parameter[];
  readonly ports: readonly Port[];
  readonly signals: readonly Signal[];
  /** May hold nodes that nothing uses. */
  readonly nodes: readonly Node[];
  readonly memories: readonly Memory[];
  readonly instances: readonly Instance[];
  readonly aliases: readonly Alias[];
  readonly switches: readonly Switch[];
  readonly races: readonly Race[];
  readonly annotations: readonly Annotation[];
  readonly assertions: readonly Assertion<NodeId>[];
  /** Constructs that are not modelled and whose effect `opaque` can't contain. With one in the design, goals are unknown. */
  readonly gaps: readonly RelatedPlace[];
}

/** A parameter that an instance may set. */
export interface Parameter {
  readonly name: string;
  /** For display: `8`, `"fast"`, `logic [3:0]`. */
  readonly text: string;
  /** Absent for a type, a real or a value with X bits. */
  readonly value?: bigint;
}

export type Direction = 'input' | 'output' | 'inout';

/** An interface port becomes one port per member (`bus.valid`). An unpacked array is one flat signal. */
export interface Port {
  readonly name: string;
  readonly direction: Direction;
  readonly signal: SignalId;
}

/** `tri` and `uwire` are `wire`, `triand` is `wand`, `trior` is `wor`. */
export type NetType = 'variable' | 'wire' | 'wand' | 'wor' | 'tri0' | 'tri1' | 'supply0' | 'supply1';

/** How the source names the bits of a signal; see `bitName`. */
export type Layout =
  | { readonly kind: 'bit' }
  /** As declared, `[left:right]`: the element at `right` is the least significant. */
  | { readonly kind: 'array'; readonly left: number; readonly right: number; readonly element: Layout }
  | { readonly kind: 'struct'; readonly width: number; readonly fields: readonly LayoutField[] };

export interface LayoutField {
  readonly name: string;
  readonly offset: number;
  readonly layout: Layout;
}

export interface Signal {
  /** With its generate path: `g[0].t`. An unpacked array that is neither a memory nor a port has a signal per element: `d[3]`. */
  readonly name: string;
  /** Of the name in the declaration. */
  readonly span: Span;
  readonly width: number;
  readonly signed: boolean;
  readonly layout: Layout;
  /** The pull of `tri0` and the level of `supply0` are implied by this, and are not among the drivers. */
  readonly netType: NetType;
  /**
   * Those inside this module. An input port is also driven by `Instance.inputs`, and aliases and switches bring more.
   * A bit with no driver at all is Z (X in a variable).
   */
  readonly drivers: readonly Driver[];
  /** Of registers and latches, over the whole signal. An X bit, or no value, means any. */
  readonly initial?: Constant;
  /** Made by elaboration, such as the register behind `$past`; not a name to show or to guess invariants over. */
  readonly synthetic?: boolean;
}

/** Weakest first. A stronger driver that is not Z wins; at equal strength, 0 against 1 is X unless the net is `wand` or `wor`. */
export const strengths = ['highz', 'weak', 'pull', 'strong', 'supply'] as const;
export type Strength = (typeof strengths)[number];

/** Drives bits `offset` to `offset + width - 1`. Its word nodes have this width. `span` is of the assignment's target. */
export type Driver = { readonly offset: number; readonly width: number; readonly span: Span } & (
  | Assignment
  | Register
  | Latch
);

/**
 * An `assign`, a gate, an instance's output or a complete combinational process.
 * `bufif`, `notif` and MOS switches are a `mux` with a Z arm; `pullup` is a 1 of strength `pull`.
 */
export interface Assignment {
  readonly kind: 'assign';
  readonly value: NodeId;
  /** The strengths with which it drives a 0 and a 1; both `strong` when absent. */
  readonly strength?: readonly [Strength, Strength];
}

export interface Clock {
  /** One bit. It may be an input, an alias of one, or any logic (a gated or divided clock). */
  readonly node: NodeId;
  readonly edge: 'posedge' | 'negedge';
}

/** Takes `next` at the clock's edge. Enables and synchronous resets are inside `next`, which then reads the signal. */
export interface Register {
  readonly kind: 'register';
  /** Absent for a register that steps with every cycle of the model (`@($global_clock)`, a flop with no clock). */
  readonly clock?: Clock;
  readonly next: NodeId;
  /** Asynchronous: while the one bit `active` is 1, the register both shows and stores `value`. */
  readonly reset?: { readonly active: NodeId; readonly value: NodeId };
}

/**
 * Bits that some path through a combinational process leaves unassigned: `value` while the one bit `enable` is 1, else held.
 * A `case` whose constant labels cover all values is complete, and makes no latch. Beyond that the test is structural,
 * so `enable` may still be always 1 (`if (a) … else if (!a) …`).
 */
export interface Latch {
  readonly kind: 'latch';
  readonly enable: NodeId;
  readonly value: NodeId;
  /** Written as `always_latch`, or a sequential primitive. */
  readonly intended: boolean;
  /** Such as "this `if` has no `else`". */
  readonly missing: RelatedPlace;
}

/** An array that only clocked processes write. Addresses are unsigned, of any width, and count from 0. */
export interface Memory {
  readonly name: string;
  readonly span: Span;
  readonly width: number;
  readonly depth: number;
  /** The declared index of address 0, for display. Several dimensions are flattened, and then this is 0. */
  readonly firstIndex: number;
  /** Where several write one bit at one edge, the last wins. An address past the end writes nothing. */
  readonly writes: readonly MemoryWrite[];
  /** By address. An X bit, or a missing word, means any. Equal words are often one object. */
  readonly initial: readonly (Constant | undefined)[];
}

/** Writes `data` to bits `offset` and up of the word, if the one bit `enable` is 1. */
export interface MemoryWrite {
  readonly clock?: Clock;
  readonly enable: NodeId;
  readonly address: NodeId;
  readonly offset: number;
  readonly data: NodeId;
  readonly span: Span;
}

/**
 * Values enter through `inputs`. They leave through drivers of the parent that read a `child` node.
 * An `inout` is an alias instead, and so is any port across which strength, net type or a Z has to be resolved.
 */
export interface Instance {
  /** With its generate path and array index: `g[0].s`, `u[3]`. */
  readonly name: string;
  /** Of the instance's name. */
  readonly span: Span;
  readonly module: Module;
  /** Parallel to `module.ports`: a node of the parent, of the port's width, that drives it strongly. */
  readonly inputs: readonly (NodeId | undefined)[];
  /** Parallel to `module.ports`: the connected expression, whatever the direction. Absent for an open port. */
  readonly connectionSpans: readonly (Span | undefined)[];
}

export interface SignalBits {
  readonly signal: SignalId;
  readonly offset: number;
}

/** Two runs of bits that are one net, with the drivers of both. This is no dependency. */
export interface Alias {
  readonly width: number;
  readonly outer: SignalBits;
  /** The index of the instance whose signal `inner` names; absent when both are in this module. */
  readonly instance?: number;
  readonly inner: SignalBits;
  readonly span: Span;
}

/** `tran`, `tranif0` or `tranif1`: joins two single bits, in both directions, while the one bit `conducts` is 1. */
export interface Switch {
  readonly left: SignalBits;
  readonly right: SignalBits;
  readonly conducts: NodeId;
  /** `rtran`: what passes drops a level of strength. Otherwise only `supply` drops, to `strong`. */
  readonly resistive: boolean;
  readonly span: Span;
}

/** Two processes on one clock assign the same bits of a register. It takes X at an edge where `condition` is 1. */
export interface Race {
  readonly signal: SignalId;
  /** One bit: both assign, and their values differ. */
  readonly condition: NodeId;
  readonly spans: readonly [Span, Span];
}

export function layoutWidth(layout: Layout): number {
  if (layout.kind === 'bit') return 1;
  if (layout.kind === 'struct') return layout.width;
  return (Math.abs(layout.left - layout.right) + 1) * layoutWidth(layout.element);
}

/** The source's name for one bit: `a`, `b[2]`, `request.data[1][7]`. */
export function bitName(signal: Signal, bit: number): string {
  let name = signal.name;
  let layout = signal.layout;
  let offset = bit;
  while (layout.kind !== 'bit') {
    if (layout.kind === 'array') {
      const stride = layoutWidth(layout.element);
      const position = Math.floor(offset / stride);
      name += `[${layout.left >= layout.right ? layout.right + position : layout.right - position}]`;
      offset -= position * stride;
      layout = layout.element;
      continue;
    }
    const field = layout.fields.find(
      (each) => each.offset <= offset && offset < each.offset + layoutWidth(each.layout),
    );
    if (!field) return `${name}[${offset}]`;
    name += `.${field.name}`;
    offset -= field.offset;
    layout = field.layout;
  }
  return name;
}
