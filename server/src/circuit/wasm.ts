// Writes the small part of WebAssembly that straight-line vector code needs.

export const Vector = { not: 0x4d, and: 0x4e, andNot: 0x4f, or: 0x50, xor: 0x51 } as const;

const TYPE = { i32: 0x7f, v128: 0x7b, function: 0x60 } as const;
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const VECTOR_PREFIX = 0xfd;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** Every function takes this many addresses, and returns nothing. */
export const PARAMETERS = 2;

class Bytes {
  private buffer: Uint8Array = new Uint8Array(256);
  private length = 0;

  get view(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  number(value: number): this {
    let rest = value;
    for (; rest > 127; rest >>>= 7) this.byte((rest & 127) | 128);
    return this.byte(rest);
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  sized(bytes: ArrayLike<number>): this {
    return this.number(bytes.length).append(bytes);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.view);
    this.buffer = larger;
  }
}

/** The body of one function. Its locals are vectors, and come after the parameters. */
export class FunctionBody {
  private readonly code: Bytes = new Bytes();
  private locals = 0;

  newLocal(): number {
    return PARAMETERS + this.locals++;
  }

  get(local: number): void {
    this.code.byte(0x20).number(local);
  }

  set(local: number): void {
    this.code.byte(0x21).number(local);
  }

  /** Pushes the address that `load` and `store` add their offset to: a parameter, or 0. */
  base(parameter?: number): void {
    if (parameter === undefined) this.code.byte(0x41).byte(0);
    else this.get(parameter);
  }

  load(offset: number): void {
    this.code.byte(VECTOR_PREFIX).byte(0x00).byte(0).number(offset);
  }

  store(offset: number): void {
    this.code.byte(VECTOR_PREFIX).byte(0x0b).byte(0).number(offset);
  }

  zero(): void {
    this.code.byte(VECTOR_PREFIX).byte(0x0c).append(new Uint8Array(16));
  }

  vector(operation: (typeof Vector)[keyof typeof Vector]): void {
    this.code.byte(VECTOR_PREFIX).byte(operation);
  }

  /** With this function's own arguments. */
  call(index: number): void {
    for (let parameter = 0; parameter < PARAMETERS; parameter++) this.get(parameter);
    this.code.byte(0x10).number(index);
  }

  finish(): Uint8Array {
    return new Bytes().byte(1).number(this.locals).byte(TYPE.v128).append(this.code.view).byte(0x0b).view;
  }
}

/** A module that imports `env.memory`, and exports functions by their index. */
export function encodeModule(functions: readonly FunctionBody[], exported: ReadonlyMap<string, number>): Uint8Array {
  const text = (name: string): Uint8Array => new TextEncoder().encode(name);
  const module = new Bytes().append(HEADER);
  const section = <Item>(id: number, items: readonly Item[], write: (bytes: Bytes, item: Item) => void): void => {
    const bytes = new Bytes().number(items.length);
    for (const item of items) write(bytes, item);
    module.byte(id).sized(bytes.view);
  };
  section(SECTION.types, [0], (bytes) => bytes.byte(TYPE.function).sized(new Array(PARAMETERS).fill(TYPE.i32)).byte(0));
  section(SECTION.imports, [0], (bytes) => bytes.sized(text('env')).sized(text('memory')).append([2, 0, 0]));
  section(SECTION.functions, functions, (bytes) => bytes.byte(0));
  section(SECTION.exports, [...exported], (bytes, [name, index]) => bytes.sized(text(name)).byte(0).number(index));
  section(SECTION.code, functions, (bytes, body) => bytes.sized(body.finish()));
  return module.view;
}
