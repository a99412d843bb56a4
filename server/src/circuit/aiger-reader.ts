import { Aig, FALSE, type Literal, nodeOf, TRUE } from './aig.ts';
import type { NamedProblem, Question } from './system.ts';

/** The file is not valid AIGER. The message is for the user. */
export class AigerError extends Error {}

/** A binary file need not list its inputs, so a short one could ask for any amount of memory. */
const MOST_VARIABLES = 50_000_000;

class Cursor {
  private offset = 0;
  private lineNumber = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  fail(message: string): never {
    throw new AigerError(`line ${this.lineNumber}: ${message}`);
  }

  line(what: string): string {
    this.lineNumber++;
    if (this.isAtEnd) this.fail(`the file ends where ${what} should be`);
    const found = this.bytes.indexOf(10, this.offset);
    const end = found < 0 ? this.bytes.length : found;
    const text = this.bytes.toString('utf8', this.offset, end);
    this.offset = end + 1;
    return text.trimEnd();
  }

  numbers(what: string, least: number, most: number = least): number[] {
    const words = this.line(what).split(' ');
    if (words.length < least || words.length > most || !words.every((word) => /^\d{1,10}$/.test(word))) {
      this.fail(`expected ${what}`);
    }
    return words.map(Number);
  }

  delta(): number {
    for (let value = 0, weight = 1; weight < 2 ** 35; weight *= 128) {
      if (this.isAtEnd) throw new AigerError('the file ends among its gates');
      const byte = this.bytes[this.offset++];
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    throw new AigerError('a gate has an operand out of range');
  }
}

/** The file's variables, built in an order in which operands come first. The ASCII form may list them in any. */
class Variables {
  readonly aig: Aig = new Aig();
  private readonly literals: Map<number, Literal> = new Map([[0, FALSE]]);
  private readonly gates: Map<number, readonly [number, number]> = new Map();

  constructor(private readonly count: number) {}

  defineLeaf(own: number, literal: Literal): Literal {
    this.literals.set(this.claim(own), literal);
    return literal;
  }

  defineGate(own: number, left: number, right: number): void {
    this.gates.set(this.claim(own), [left, right]);
  }

  literal(root: number): Literal {
    const { gates, literals } = this;
    const built = (own: number): Literal => (literals.get(Math.floor(own / 2)) as Literal) ^ (own % 2);
    const open = new Set<number>();
    for (const pending = [Math.floor(root / 2)]; pending.length > 0; ) {
      const variable = pending[pending.length - 1];
      if (literals.has(variable)) {
        pending.pop();
        continue;
      }
      const operands = gates.get(variable);
      if (!operands) throw new AigerError(`literal ${2 * variable} is used, but never defined`);
      const missing = operands.map((own) => Math.floor(own / 2)).find((each) => !literals.has(each));
      open.add(variable);
      if (missing === undefined) literals.set(variable, this.aig.and(built(operands[0]), built(operands[1])));
      else if (open.has(missing)) throw new AigerError(`gate ${2 * missing} depends on itself`);
      else pending.push(missing);
    }
    return built(root);
  }

  private claim(own: number): number {
    const variable = own / 2;
    if (own % 2 === 1 || own === 0 || variable > this.count) throw new AigerError(`literal ${own} cannot be defined`);
    if (this.literals.has(variable) || this.gates.has(variable))
      throw new AigerError(`literal ${own} is defined twice`);
    return variable;
  }
}

function readHeader(cursor: Cursor): { isAscii: boolean; counts: number[] } {
  const header = /^(aag|aig)((?: \d{1,10}){5,9})$/.exec(cursor.line('the header'));
  if (!header) return cursor.fail('expected a header such as "aig M I L O A"');
  const counts = [...header[2].trim().split(' ').map(Number), 0, 0, 0, 0];
  const [variables, inputs, latches, , gates] = counts;
  const isAscii = header[1] === 'aag';
  if (variables > MOST_VARIABLES) cursor.fail(`at most ${MOST_VARIABLES} variables can be read`);
  if (isAscii ? inputs + latches + gates > variables : inputs + latches + gates !== variables) {
    cursor.fail('the counts of inputs, latches and gates do not add up to the number of variables');
  }
  return { isAscii, counts };
}

function readSymbols(cursor: Cursor): Map<string, string> {
  const symbols = new Map<string, string>();
  while (!cursor.isAtEnd) {
    const line = cursor.line('a symbol');
    if (line === 'c' || /^c\D/.test(line)) break;
    const symbol = /^([ilobcjf]\d+) (.*)$/.exec(line);
    if (symbol) symbols.set(symbol[1], symbol[2]);
    else if (line !== '') cursor.fail('expected a symbol or a comment');
  }
  return symbols;
}

function repeat<Item>(count: number, read: (index: number) => Item): Item[] {
  const items: Item[] = [];
  while (items.length < count) items.push(read(items.length));
  return items;
}

/** AIGER 1.9, ASCII or binary. In a file with no bad states and no justice, the outputs are the bad states. */
export function readAiger(bytes: Uint8Array): NamedProblem {
  const cursor = new Cursor(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const { isAscii, counts } = readHeader(cursor);
  const [count, inputCount, latchCount, outputCount, gateCount, badCount, constraintCount, justiceCount, fairCount] =
    counts;
  const variables = new Variables(count);
  const { aig } = variables;
  const list = (length: number, what: string): number[] => repeat(length, () => cursor.numbers(what, 1)[0]);

  const inputs = repeat(inputCount, (index) =>
    variables.defineLeaf(isAscii ? cursor.numbers('an input', 1)[0] : 2 * (index + 1), aig.input()),
  );
  const latches = repeat(latchCount, (index) => {
    const [own, next, initial = 0] = isAscii
      ? cursor.numbers('a latch', 2, 3)
      : [2 * (inputCount + index + 1), ...cursor.numbers('a latch', 1, 2)];
    if (initial > 1 && initial !== own) cursor.fail('a latch starts at 0, at 1, or at its own literal');
    return { literal: variables.defineLeaf(own, aig.latch(initial === 0 || initial === 1 ? initial : 'any')), next };
  });
  const outputs = list(outputCount, 'an output');
  const bad = list(badCount, 'a bad state');
  const constraints = list(constraintCount, 'a constraint');
  const justice = list(justiceCount, 'the size of a justice property').map((size) => list(size, 'a justice literal'));
  const fairness = list(fairCount, 'a fairness constraint');
  for (let index = 0; index < gateCount; index++) {
    if (isAscii) {
      const [own, left, right] = cursor.numbers('a gate', 3);
      variables.defineGate(own, left, right);
    } else {
      const own = 2 * (inputCount + latchCount + index + 1);
      const left = own - cursor.delta();
      variables.defineGate(own, left, left - cursor.delta());
    }
  }
  const symbols = readSymbols(cursor);

  const literal = (own: number): Literal => variables.literal(own);
  for (const latch of latches) aig.setNext(latch.literal, literal(latch.next));
  const named = (key: string, question: Question): NamedProblem['questions'][number] => ({
    name: symbols.get(key) ?? key,
    question,
  });
  const [letter, unsafe] = badCount + justiceCount === 0 ? ['o', outputs] : ['b', bad];
  const questions = [
    ...unsafe.map((own, index) => named(`${letter}${index}`, { kind: 'safety', bad: literal(own) })),
    ...justice.map((own, index) =>
      named(`j${index}`, { kind: 'liveness', stuck: TRUE, fairness: [...own, ...fairness].map(literal) }),
    ),
  ];
  const keys = new Map([
    ...inputs.map((input, index): [number, string] => [nodeOf(input), `i${index}`]),
    ...latches.map((latch, index): [number, string] => [nodeOf(latch.literal), `l${index}`]),
  ]);
  const nameOf = (node: number): string | undefined => symbols.get(keys.get(node) ?? '') ?? keys.get(node);
  return { system: { aig, constraints: constraints.map(literal), invariants: [] }, questions, nameOf };
}
