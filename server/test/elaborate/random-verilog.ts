import { Random } from '../../src/circuit/random.ts';

interface Vector {
  readonly name: string;
  readonly width: number;
  readonly left: number;
  readonly right: number;
  readonly signed: boolean;
}

const widths = [1, 1, 2, 3, 4, 5, 7, 8, 9, 13, 16, 31, 32, 33, 40];
const unary = ['+', '-', '~', '!', '&', '|', '^', '~&', '~|', '~^'];
const binary = '+ - + - * & | ^ ~^ << >> <<< >>> >>> == != < <= > >= && ||'.split(' ');

const declared = ({ name, left, right, signed }: Vector): string =>
  `${signed ? 'signed ' : ''}[${left}:${right}] ${name}`;

/** Writes seeded random Verilog-2005. An X may reach an output, but never a condition or another expression's input. */
class Writer {
  readonly random: Random;
  readable: Vector[] = [];
  private calls: string[] = [];

  /** In a process, Icarus 11 reads a signed shift amount as negative, so there it is made unsigned. */
  constructor(
    seed: number,
    private readonly isProcedural = false,
  ) {
    this.random = new Random(seed);
  }

  private chance(oneIn: number): boolean {
    return this.random.below(oneIn) === 0;
  }

  list<Item>(count: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: count }, (_, index) => make(index));
  }

  vector(name: string): Vector {
    const width = this.random.pick(widths);
    const lowest = this.chance(3) ? this.random.below(7) - 3 : 0;
    const [left, right] = this.chance(4) ? [lowest, lowest + width - 1] : [lowest + width - 1, lowest];
    return { name, width, left, right, signed: this.chance(2) };
  }

  sized(width = this.random.pick(widths)): string {
    const value = this.random.pick([0n, 1n, -1n, 3n, BigInt(this.random.word()) * 977n, BigInt(this.random.word())]);
    return `${width}'${this.chance(2) ? 's' : ''}h${BigInt.asUintN(width, value).toString(16)}`;
  }

  /** A select with constant bounds, which with `mayBeX` can reach outside. */
  private fixedSelect({ name, left, right, width }: Vector, mayBeX: boolean): string {
    // A range of one bit has no direction, so the standard does not say on which side the outside lies.
    const slack = mayBeX && width > 1 ? 2 : 0;
    const place = (): number => Math.min(left, right) - slack + this.random.below(width + 2 * slack);
    const [low, high] = [place(), place()].sort((first, second) => first - second);
    const range = left >= right ? `${high}:${low}` : `${low}:${high}`;
    return `${name}[${this.random.pick([range, low, `${low} +: ${high - low + 1}`, `${high} -: ${high - low + 1}`])}]`;
  }

  private index(): string {
    const from = this.random.pick(this.readable);
    const low = Math.min(from.left, from.right);
    const bits = `${from.name}[${low} +: ${Math.min(from.width, 2 + this.random.below(3))}]`;
    // Without the braces, Icarus 11 lets a select of all bits keep the vector's sign.
    return this.chance(3) ? `$signed(${bits})` : `{${bits}}`;
  }

  private movingSelect({ name, width }: Vector): string {
    return `${name}[${this.index()}${width > 1 ? this.random.pick(['', ' +: 3', ' -: 2', ' +: 1']) : ''}]`;
  }

  private leaf(mayBeX: boolean, isSized: boolean): string {
    const vector = this.random.pick(this.readable);
    const kind = this.random.below(10);
    if (kind === 0) return isSized ? this.sized() : this.random.pick(['0', '1', '5', '33', "'hF", "'sd7", '(-2)']);
    if (kind === 1) return this.sized();
    if (kind === 2) return this.fixedSelect(vector, mayBeX);
    return kind === 3 && mayBeX ? this.movingSelect(vector) : vector.name;
  }

  expression(depth: number, mayBeX: boolean, isSized = false): string {
    if (depth === 0 || this.chance(8)) return this.leaf(mayBeX, isSized);
    const part = (): string => this.expression(depth - 1, mayBeX, isSized);
    const member = (): string => this.expression(depth - 1, mayBeX, true);
    const known = (): string => this.expression(depth - 1, false, true);
    switch (this.random.below(16)) {
      case 0:
      case 1:
        return `(${this.random.pick(unary)}${part()})`;
      case 2:
        return `(${part()} ? ${part()} : ${part()})`;
      case 3:
        return `{${member()}, ${member()}}`;
      case 4:
        return `{${1 + this.random.below(3)}{${member()}}}`;
      case 5:
        return `$${this.random.pick(['signed', 'unsigned'])}(${part()})`;
      case 6: {
        const divisor = mayBeX ? this.leaf(true, isSized) : `$signed({${this.leaf(false, true)}, 1'b1})`;
        return `(${this.leaf(mayBeX, isSized)} ${this.random.pick(['/', '%'])} ${divisor})`;
      }
      case 7:
        return `(${known()} ${this.random.pick(['===', '!=='])} ${known()})`;
      case 8:
        if (this.calls.length > 0) return `${this.random.pick(this.calls)}(${known()}, ${known()})`;
        return `(${this.leaf(mayBeX, isSized)} ** 2'd${this.random.below(4)})`;
      default: {
        const operator = this.random.pick(binary);
        if (!/<<|>>/.test(operator)) return `(${part()} ${operator} ${part()})`;
        const amount = this.chance(4) ? member() : this.index();
        return `(${part()} ${operator} ${this.isProcedural ? `{1'b0, ${amount}}` : amount})`;
      }
    }
  }

  private target(writable: readonly Vector[]): string {
    const vector = this.random.pick(writable);
    const others = writable.filter((each) => each !== vector);
    const kind = this.random.below(8);
    if (kind === 0) return this.fixedSelect(vector, false);
    if (kind === 1) return this.movingSelect(vector);
    return kind === 2 && others.length > 0 ? `{${vector.name}, ${this.random.pick(others).name}}` : vector.name;
  }

  private caseStatement(body: () => string): string {
    const keyword = this.random.pick(['case', 'case', 'casez', 'casex']);
    const wildcards = { case: [], casez: ['?'], casex: ['x', 'z'] }[keyword] ?? [];
    const pattern = (): string => `3'b${this.list(3, () => this.random.pick(['0', '1', ...wildcards])).join('')}`;
    // Icarus 11 narrows an unsized label, so that 3 matches a two-bit -1.
    const label = (): string =>
      this.random.pick([
        pattern,
        pattern,
        () => `6'sh${((this.random.below(6) - 2) & 63).toString(16)}`,
        () => this.index(),
      ])();
    const arms = this.list(
      1 + this.random.below(4),
      () => `${this.list(1 + this.random.below(2), label).join(', ')}: ${body()}`,
    );
    if (this.chance(2)) arms.splice(this.random.below(arms.length + 1), 0, `default: ${body()}`);
    return `${keyword} (${this.index()})\n${arms.join('\n')}\nendcase`;
  }

  /** `assign` gives the text of one assignment. */
  statement(depth: number, assign: () => string, exit?: string): string {
    if (depth === 0) return exit && this.chance(6) ? `disable ${exit};` : assign();
    const body = (): string => this.statement(depth - 1, assign, exit);
    switch (this.random.below(7)) {
      case 0:
        return `if (${this.expression(1, false)}) begin ${body()} end`;
      case 1:
        return `if (${this.index()}) begin ${body()} end else ${body()}`;
      case 2:
        return this.caseStatement(body);
      case 3:
        return `repeat (${this.chance(2) ? 2 : `{${this.fixedSelect(this.random.pick(this.readable), false)} !== 0, 1'b1}`}) ${body()}`;
      default:
        return `begin\n${this.list(1 + this.random.below(3), body).join('\n')}\nend`;
    }
  }

  assignment(writable: readonly Vector[], operator: string): string {
    return `${this.target(writable)} ${operator} ${this.expression(2, false)};`;
  }

  function(name: string): string {
    const outer = this.readable;
    const [result, first, second] = ['s', 'p', 'q'].map((each) => this.vector(each));
    this.readable = [first, second];
    const start = `s = ${this.expression(2, false)};`;
    this.readable = [first, second, result];
    const body = this.statement(2, () => this.assignment([result, first], '='));
    this.readable = outer;
    this.calls = [name];
    const header = `function ${declared(this.vector(name))}(input ${declared(first)}, input ${declared(second)});`;
    return `${header}\nreg ${declared(result)};\nbegin\n${start}\n${body}\n${name} = s;\nend\nendfunction`;
  }

  memory(): { declaration: string; word: () => string } {
    const [first, last] = this.random.pick([
      [0, 7],
      [5, 0],
      [2, 6],
      [3, 11],
    ]);
    const fill = `initial for (n = ${Math.min(first, last)}; n <= ${Math.max(first, last)}; n = n + 1) store[n] = n * 37;`;
    const word = (): string =>
      `store[${this.index()}]${this.random.pick(['', '', '[5:2]', `[{${this.index()}} % 9]`])}`;
    return { declaration: `reg signed [8:0] store [${first}:${last}];\ninteger n;\n${fill}`, word };
  }
}

function moduleText(name: string, ports: readonly string[], items: readonly string[]): string {
  return `module ${name} (\n${ports.join(',\n')});\n${items.join('\n')}\nendmodule\n`;
}

/** Each output is one expression: over inputs, or with `isConstant` over parameters, which elaboration folds. */
export function randomExpressions(name: string, seed: number, isConstant: boolean): string {
  const writer = new Writer(seed);
  const operands = writer.list(6, (at) => writer.vector(`a${at}`));
  const outputs = writer.list(25, (at) => writer.vector(`y${at}`));
  writer.readable = operands;
  const ports = outputs.map((each) => `output ${declared(each)}`);
  const assignments = outputs.map((each) => `assign ${each.name} = ${writer.expression(3, true)};`);
  if (!isConstant)
    return moduleText(name, [...operands.map((each) => `input ${declared(each)}`), ...ports], assignments);
  return moduleText(name, ports, [
    ...operands.map((each) => `localparam ${declared(each)} = ${writer.sized()};`),
    ...assignments,
  ]);
}

/** A function, a combinational process, and a clocked one with both kinds of assignment and a memory. */
export function randomModule(name: string, seed: number): string {
  const writer = new Writer(seed, true);
  const [inputs, wires, registers, temporaries] = ['a', 'w', 'r', 't'].map((stem) =>
    writer.list(3, (at) => writer.vector(`${stem}${at}`)),
  );
  const items = [writer.function('f')];
  writer.readable = [...inputs, ...registers];
  const defaults = wires.map((each) => `${each.name} = ${writer.expression(1, false)} ^ a0;`);
  writer.readable = [...inputs, ...registers, ...wires];
  const body = writer.statement(3, () => writer.assignment(wires, '='));
  items.push(`always @* begin\n${defaults.join('\n')}\n${body}\nend`);
  const memory = writer.memory();
  items.push(memory.declaration, `assign fetched = ${memory.word()};`);
  writer.readable = [...writer.readable, ...temporaries];
  const assignments = [
    () => writer.assignment(registers, '<='),
    () => writer.assignment(temporaries, '='),
    () => `${memory.word()} ${seed % 2 ? '<=' : '='} ${writer.expression(1, false)};`,
    () => `loaded <= ${memory.word()};`,
  ];
  const steps = writer.list(3, () => writer.statement(3, () => writer.random.pick(assignments)(), 'step'));
  const reset = `if (rst) begin ${registers.map((each) => `${each.name} <= ${writer.sized()};`).join(' ')} end`;
  items.push(
    `always @(posedge clk${seed % 3 ? '' : ' or posedge rst'}) ${reset} else begin : step\n${steps.join('\n')}\nend`,
  );
  const ports = [
    'input clk, input rst, output [11:0] fetched, output reg [11:0] loaded',
    ...inputs.map((each) => `input ${declared(each)}`),
    ...wires.map((each) => `output reg ${declared(each)}`),
    ...[...registers, ...temporaries].map((each) => `output reg ${declared(each)} = ${writer.sized()}`),
  ];
  return moduleText(name, ports, items);
}
