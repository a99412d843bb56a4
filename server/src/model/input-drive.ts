import { type Aig, FALSE, type Initial, type Literal, nodeOf, not, TRUE } from '../circuit/aig.ts';
import type { Annotated, Handshake, Module } from '../circuit/netlist.ts';
import { resolveInput } from '../environment/probe.ts';
import type { Lowering, SignalBit } from '../lower/lowering.ts';

/** A source's state: whether it made an offer in the cycle before that was not taken. */
export interface Offer {
  readonly pending: Literal;
  /** What the inputs must obey where the annotation is no plain input, and so could not be driven. */
  readonly rules: (lowering: Lowering) => Literal[];
}

/** Drives the inputs of the top as the environment says. A bit gets its logic when the design first reads it. */
export class InputDrive {
  /** The inputs and latches made here, by node. */
  readonly names: Map<number, string> = new Map();
  /** The choices behind the sources' data. */
  readonly dataChoices: Set<number> = new Set();
  private readonly drivers: Map<string, () => Literal> = new Map();

  constructor(
    private readonly aig: Aig,
    private readonly top: Module,
  ) {}

  override({ signal, bit }: SignalBit): Literal | undefined {
    return this.drivers.get(`${signal} ${bit}`)?.();
  }

  choice(name: string): Literal {
    return this.named(this.aig.input(), name);
  }

  latch(name: string, initial: Initial = 0): Literal {
    return this.named(this.aig.latch(initial), name);
  }

  /** Returns the bits of the value that could not be driven: those that are logic, or are driven already. */
  drive(value: Annotated, driver: (bit: number) => Literal): number[] {
    return resolveInput(this.top, value).flatMap((input, bit) => {
      const key = `${input?.signal} ${input?.bit}`;
      if (!input || this.drivers.has(key)) return [bit];
      this.drivers.set(key, () => driver(bit) ^ Number(input.inverted));
      return [];
    });
  }

  /** The caller gives `pending` its next state, once it can lower the source's ready. */
  driveSource({ name, valid, data }: Handshake): Offer {
    const { aig } = this;
    const pending = this.latch(`${name}.pending`);
    const isValidLogic = this.drive(valid, () => aig.or(pending, this.choice(`${name}.offer`))).length > 0;
    const lastOf = (bit: number): Literal => this.latch(`${name}.held[${bit}]`);
    const heldData = (bit: number): Literal => {
      const last = lastOf(bit);
      const fresh = this.choice(`${name}.data[${bit}]`);
      this.dataChoices.add(nodeOf(fresh));
      aig.setNext(last, aig.mux(pending, last, fresh));
      return aig.next(nodeOf(last));
    };
    const logicBits = data ? this.drive(data, heldData) : [];
    const rules = (lowering: Lowering): Literal[] => [
      ...(isValidLogic ? [aig.implies(pending, lowering.bit(lowering.top, valid.node))] : []),
      ...logicBits.map((bit) => {
        const now = lowering.bit(lowering.top, (data as Annotated).node, bit);
        if (now === FALSE || now === TRUE) return TRUE;
        const last = lastOf(bit);
        aig.setNext(last, now);
        return aig.or(not(pending), aig.iff(now, last));
      }),
    ];
    return { pending, rules };
  }

  private named(literal: Literal, name: string): Literal {
    this.names.set(nodeOf(literal), name);
    return literal;
  }
}
