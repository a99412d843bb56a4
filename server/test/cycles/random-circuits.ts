import type { Random } from '../../src/circuit/random.ts';

export type Value = '0' | '1' | 'x' | 'z';

/** An operand below `inputs` is an input, and any other is a net. */
interface Gate {
  readonly type: keyof typeof GATES;
  readonly operands: readonly number[];
}

interface Net {
  readonly type: 'wire' | 'wand' | 'wor' | 'tri0' | 'tri1';
  readonly gates: readonly Gate[];
}

export interface Circuit {
  readonly inputs: number;
  readonly nets: readonly Net[];
}

const bit = (isOne: boolean): Value => (isOne ? '1' : '0');

/** `read` turns a Z or X into the value that gates see. A conditional passes them on instead. */
const GATES = {
  and: { arity: 2, text: '$0 & $1', apply: ([a, b], read) => bit(read(0, a) && read(1, b)) },
  or: { arity: 2, text: '$0 | $1', apply: ([a, b], read) => bit(read(0, a) || read(1, b)) },
  nand: { arity: 2, text: '~($0 & $1)', apply: ([a, b], read) => bit(!(read(0, a) && read(1, b))) },
  nor: { arity: 2, text: '~($0 | $1)', apply: ([a, b], read) => bit(!(read(0, a) || read(1, b))) },
  xor: { arity: 2, text: '$0 ^ $1', apply: ([a, b], read) => bit(read(0, a) !== read(1, b)) },
  mux: { arity: 3, text: '$0 ? $1 : $2', apply: ([s, a, b], read) => (read(0, s) ? a : b) },
  on: { arity: 2, text: "$0 ? $1 : 1'bz", apply: ([s, a], read) => (read(0, s) ? a : 'z') },
  off: { arity: 2, text: "$0 ? 1'bz : ~$1", apply: ([s, a], read) => (read(0, s) ? 'z' : bit(!read(1, a))) },
  drain: { arity: 1, text: "$0 ? 1'b0 : 1'bz", apply: ([s], read) => (read(0, s) ? '0' : 'z') },
} satisfies Record<
  string,
  { arity: number; text: string; apply(values: Value[], read: (position: number, value: Value) => boolean): Value }
>;

/**
 * Purely random loops are nearly all unsafe. So most choices are steered by input 0: while it is 1 they read earlier
 * nets, and while it is 0 later ones. The other gates and a few stray operands decide whether that is enough.
 */
export function randomCircuit(random: Random, hasTristates: boolean): Circuit {
  const inputs = 3;
  const count = 2 + random.below(4);
  const between = (from: number, to: number): number =>
    from >= to || random.below(5) === 0 ? 1 + random.below(inputs - 1) : inputs + from + random.below(to - from);
  const gate = (net: number, type: Gate['type']): Gate => {
    const [earlier, later] = [between(0, net), between(net + 1, count)];
    const steered = { mux: [0, earlier, later], on: [0, earlier], off: [0, later] }[type as string];
    const operands = new Set(random.below(8) === 0 ? [] : (steered ?? [random.below(inputs)]));
    while (operands.size < GATES[type].arity) operands.add(random.below(inputs + count));
    return { type, operands: [...operands] };
  };
  const nets = Array.from({ length: count }, (_, net): Net => {
    if (!hasTristates || random.below(2) === 0) {
      const type = random.below(3) === 0 ? random.pick(['and', 'or', 'nand', 'nor', 'xor'] as const) : 'mux';
      return { type: 'wire', gates: [gate(net, type)] };
    }
    const types = random.pick<Gate['type'][]>([['on', 'off'], ['on', 'off'], ['on'], ['off', 'drain'], ['on', 'mux']]);
    const type = random.pick(['wire', 'wire', 'wire', 'wand', 'wor', 'tri0', 'tri1'] as const);
    return { type, gates: types.map((each) => gate(net, each)) };
  });
  return { inputs, nets };
}

/** Input `i`, nets `n0`, `n1`, …, and output `o`, which shows them. */
export function verilogOf({ inputs, nets }: Circuit, name: string): string {
  const nameOf = (operand: number): string => (operand < inputs ? `i[${operand}]` : `n${operand - inputs}`);
  const assignments = nets.flatMap(({ gates }, net) =>
    gates.map(({ type, operands }) => {
      const value = GATES[type].text.replace(/\$(\d)/g, (_, position) => nameOf(operands[position]));
      return `  assign n${net} = ${value};`;
    }),
  );
  return [
    `module ${name} (input wire [${inputs - 1}:0] i, output wire [${nets.length - 1}:0] o);`,
    ...nets.map(({ type }, net) => `  ${type} n${net};`),
    ...assignments,
    ...nets.map((_, net) => `  assign o[${net}] = n${net};`),
    'endmodule\n',
  ].join('\n');
}

function combinations(sets: readonly (readonly Value[])[]): Value[][] {
  return sets.reduce<Value[][]>((all, set) => all.flatMap((some) => set.map((value) => [...some, value])), [[]]);
}

function resolve(type: Net['type'], values: readonly Value[]): Value {
  const high = values.some((value) => value === '1' || value === 'x');
  const low = values.some((value) => value === '0' || value === 'x');
  if (high && low) return type === 'wand' ? '0' : type === 'wor' ? '1' : 'x';
  if (high || low) return bit(high);
  return type === 'tri0' ? '0' : type === 'tri1' ? '1' : 'z';
}

/**
 * Brute force. Each net starts with all four values possible, and the gates rule values out until nothing changes.
 * Bit k of `choices` is what gates read from net k while it is Z or X. A net that stays unsettled is `undefined`.
 */
export function settle({ inputs, nets }: Circuit, input: number, choices: number): (Value | undefined)[] {
  const possible: Value[][] = [
    ...Array.from({ length: inputs }, (_, at) => [bit(((input >> at) & 1) === 1)]),
    ...nets.map((): Value[] => ['0', '1', 'x', 'z']),
  ];
  const outputs = ({ type, operands }: Gate): Value[] => {
    const read = (position: number, value: Value): boolean =>
      value === '1' || (value !== '0' && ((choices >> (operands[position] - inputs)) & 1) === 1);
    const cases = combinations(operands.map((operand) => possible[operand]));
    return [...new Set(cases.map((values) => GATES[type].apply(values, read)))];
  };
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const [net, { type, gates }] of nets.entries()) {
      const values = [...new Set(combinations(gates.map(outputs)).map((driven) => resolve(type, driven)))];
      hasChanged ||= values.length < possible[inputs + net].length;
      possible[inputs + net] = values;
    }
  }
  return possible.slice(inputs).map((values) => (values.length === 1 ? values[0] : undefined));
}

/** For each input, the outcome under every way to read Z and X. */
export function bruteForce(circuit: Circuit): (Value | undefined)[][][] {
  const isPlain = circuit.nets.every(({ gates }) => gates.length === 1 && !GATES[gates[0].type].text.includes('z'));
  return Array.from({ length: 2 ** circuit.inputs }, (_, input) =>
    Array.from({ length: isPlain ? 1 : 2 ** circuit.nets.length }, (_, choices) => settle(circuit, input, choices)),
  );
}
