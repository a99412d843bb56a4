// Compiles combinational logic to WebAssembly that runs 128 copies of it at once, one in each bit of a vector.
import { type Aig, type Literal, nodeOf } from './aig.ts';
import { encodeModule, FunctionBody, Vector } from './wasm.ts';

export const LANES = 128;
/** A cell holds one bit of every lane, in so many 32-bit words. */
export const CELL_WORDS = 4;
export const CELL_BYTES = 16;

/** A cell, counted from the start of memory, or from the byte address that is the program's first or second argument. */
export interface Place {
  readonly cell: number;
  readonly argument?: 0 | 1;
}

/** Done in order. A cell that is written may be read by that same assignment, and by no other of the program. */
export type Program = readonly { readonly cell: number; readonly value: Literal }[];

/** The optimiser's time grows faster than a function does. */
const GATES_PER_FUNCTION = 500;
const PAGE_BYTES = 65_536;

/** Each memory reserves gigabytes of address space, so they are used again. */
const idleMemories: WebAssembly.Memory[] = [];

/** The operands of the exclusive or that a gate is, if it is one. */
function xorOperands(aig: Aig, node: number): readonly [Literal, Literal] | undefined {
  const [left, right] = [aig.left(node), aig.right(node)];
  const [a, b] = [nodeOf(left), nodeOf(right)];
  if ((left & right & 1) === 0 || !aig.isAnd(a) || !aig.isAnd(b)) return undefined;
  const isOpposite = aig.left(a) === (aig.left(b) ^ 1) && aig.right(a) === (aig.right(b) ^ 1);
  return isOpposite ? [aig.left(a), aig.right(a)] : undefined;
}

const operandsOf = (aig: Aig, node: number): readonly [Literal, Literal] =>
  xorOperands(aig, node) ?? [aig.left(node), aig.right(node)];

/** Each gate just before its first use, and each assignment as the complement of its index. */
function schedule(aig: Aig, program: Program): number[] {
  const order: number[] = [];
  const state = new Uint8Array(aig.size);
  for (const [index, { value }] of program.entries()) {
    const pending = [nodeOf(value)];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (!aig.isAnd(node) || state[node] === 2) continue;
      if (state[node]++ === 1) order.push(node);
      else
        pending.push(
          node,
          ...operandsOf(aig, node)
            .map(nodeOf)
            .filter((each) => state[each] === 0),
        );
    }
    order.push(~index);
  }
  return order;
}

/** One function of a program, and where it finds the gates that are computed so far. */
interface Chunk {
  readonly body: FunctionBody;
  readonly locals: Map<number, number>;
  readonly spilled: ReadonlyMap<number, Place>;
}

class Compiler {
  readonly functions: FunctionBody[] = [];
  /** Whether the vector that is kept for a node is its complement, which spares every `not` between gates. */
  private readonly isFlipped: Uint8Array;

  /** `cells` are in use so far; values that pass from one function to another get more. */
  constructor(
    private readonly aig: Aig,
    private readonly places: ReadonlyMap<number, Place>,
    public cells: number,
  ) {
    this.isFlipped = new Uint8Array(aig.size);
  }

  /** Returns the index of the function that runs it. */
  add(program: Program): number {
    const { aig } = this;
    const order = schedule(aig, program);
    const lastUse = new Int32Array(aig.size);
    for (const [step, item] of order.entries()) {
      for (const read of item < 0 ? [program[~item].value] : operandsOf(aig, item)) lastUse[nodeOf(read)] = step;
    }
    const spilled = new Map<number, Place>();
    const whole = new FunctionBody();
    for (let start = 0; start < order.length; start += GATES_PER_FUNCTION) {
      const end = start + GATES_PER_FUNCTION;
      const body = new FunctionBody();
      const locals = new Map<number, number>();
      const chunk = { body, locals, spilled };
      for (const item of order.slice(start, end)) {
        if (item < 0) {
          this.store(body, program[~item].cell, () => this.pushExactly(chunk, program[~item].value));
          continue;
        }
        this.compute(chunk, item);
        if (lastUse[item] < end) continue;
        spilled.set(item, { cell: this.cells });
        this.store(body, this.cells++, () => body.get(locals.get(item) as number));
      }
      whole.call(this.functions.push(body) - 1);
    }
    return this.functions.push(whole) - 1;
  }

  private store(body: FunctionBody, cell: number, pushValue: () => void): void {
    body.base();
    pushValue();
    body.store(cell * CELL_BYTES);
  }

  private push({ body, locals, spilled }: Chunk, node: number): void {
    const local = locals.get(node);
    const place = spilled.get(node) ?? this.places.get(node);
    if (local !== undefined) body.get(local);
    else if (place) {
      body.base(place.argument);
      body.load(place.cell * CELL_BYTES);
    } else if (node === 0) body.zero();
    else throw new Error(`node ${node} has no cell`);
  }

  private isNegated(literal: Literal): boolean {
    return (literal & 1) !== this.isFlipped[nodeOf(literal)];
  }

  private pushExactly(chunk: Chunk, literal: Literal): void {
    this.push(chunk, nodeOf(literal));
    if (this.isNegated(literal)) chunk.body.vector(Vector.not);
  }

  private compute(chunk: Chunk, node: number): void {
    const { body, locals } = chunk;
    const isXor = xorOperands(this.aig, node) !== undefined;
    const [first, second] = operandsOf(this.aig, node).toSorted(
      (a, b) => Number(this.isNegated(a)) - Number(this.isNegated(b)),
    );
    const negations = Number(this.isNegated(first)) + Number(this.isNegated(second));
    for (const operand of [first, second]) this.push(chunk, nodeOf(operand));
    body.vector(isXor ? Vector.xor : [Vector.and, Vector.andNot, Vector.or][negations]);
    this.isFlipped[node] = isXor ? negations & 1 : Number(negations === 2);
    const local = body.newLocal();
    locals.set(node, local);
    body.set(local);
  }
}

/** Call `dispose` when done. */
export class Kernel<Name extends string> {
  /** The cells, all 0 at first. */
  readonly words: Int32Array;
  readonly run: Readonly<Record<Name, (first?: number, second?: number) => void>>;
  private readonly memory: WebAssembly.Memory;

  /** `places` has the cell of every input and latch that a program reads. The caller's own cells are the first `cells`. */
  constructor(aig: Aig, places: ReadonlyMap<number, Place>, cells: number, programs: Readonly<Record<Name, Program>>) {
    const compiler = new Compiler(aig, places, cells);
    const exported = new Map(Object.entries<Program>(programs).map(([name, program]) => [name, compiler.add(program)]));
    this.memory = idleMemories.pop() ?? new WebAssembly.Memory({ initial: 1 });
    const missing = compiler.cells * CELL_BYTES - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.words = new Int32Array(this.memory.buffer, 0, cells * CELL_WORDS).fill(0);
    const module = new WebAssembly.Module(encodeModule(compiler.functions, exported));
    this.run = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports as typeof this.run;
  }

  dispose(): void {
    idleMemories.push(this.memory);
  }
}
