import { type Aig, type Literal, literalOf, nodeOf, not, TRUE } from './aig.ts';
import type { LivenessQuestion, NamedProblem } from './system.ts';

interface Named<Value> {
  readonly name: string;
  readonly value: Value;
}

/** The properties of AIGER 1.9. */
interface Sections {
  readonly bad: Named<Literal>[];
  readonly justice: Named<readonly Literal[]>[];
  readonly fairness: readonly Literal[];
  /** Of the inputs and latches that the translation added. */
  readonly names: Map<number, string>;
}

/** Justice can only say "infinitely often", so a free choice starts a watch, during which the goal must stay stuck. */
function translate(aig: Aig, { questions }: NamedProblem): Sections {
  const liveness = questions.flatMap(({ name, question }): Named<LivenessQuestion>[] =>
    question.kind === 'liveness' ? [{ name, value: question }] : [],
  );
  const bad = questions.flatMap(({ name, question }) =>
    question.kind === 'safety' ? [{ name, value: question.bad }] : [],
  );
  const lists = [...new Set(liveness.map(({ value }) => value.fairness))].map((list) => new Set(list));
  const fairness = new Set([...(lists[0] ?? [])].filter((literal) => lists.every((list) => list.has(literal))));
  const names = new Map<number, string>();
  const named = (literal: Literal, name: string): Literal => {
    names.set(nodeOf(literal), name);
    return literal;
  };
  const watching = named(aig.latch(0), '$watching');
  aig.setNext(watching, aig.or(watching, named(aig.input(), '$watch')));
  const justice = liveness.map(({ name, value }) => {
    const own = value.fairness.filter((literal) => !fairness.has(literal));
    if (value.stuck === TRUE) return { name, value: own.length > 0 ? own : [TRUE] };
    const moved = named(aig.latch(0), `$moved ${name}`);
    aig.setNext(moved, aig.or(moved, aig.and(watching, not(value.stuck))));
    return { name, value: [aig.and(watching, not(moved)), ...own] };
  });
  return { bad, justice, fairness: [...fairness], names };
}

function pushDelta(bytes: number[], delta: number): void {
  let rest = delta;
  for (; rest > 127; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
}

/** AIGER 1.9, with the cone of the questions and constraints. Safety questions are its bad states. */
export function writeAiger(problem: NamedProblem, format: 'binary' | 'ascii'): Uint8Array {
  const aig = problem.system.aig.clone();
  const { constraints } = problem.system;
  const { bad, justice, fairness, names } = translate(aig, problem);
  const properties = [...bad.map(({ value }) => value), ...constraints];
  const recurring = [...justice.flatMap(({ value }) => value), ...fairness];
  const cone = aig.cone([...properties, ...recurring], 'sequential');
  const inputs = cone.filter((node) => aig.isInput(node));
  const latches = cone.filter((node) => aig.isLatch(node));
  const gates = cone.filter((node) => aig.isAnd(node));
  const numbers = new Int32Array(aig.size);
  for (const [index, node] of [...inputs, ...latches, ...gates].entries()) numbers[node] = index + 1;
  const number = (literal: Literal): number => 2 * numbers[nodeOf(literal)] + (literal & 1);

  const isAscii = format === 'ascii';
  const counts = [cone.length, inputs.length, latches.length, 0, gates.length];
  counts.push(bad.length, constraints.length, justice.length, fairness.length);
  const latchLine = (node: number): string => {
    const own = number(literalOf(node));
    const initial = aig.initial(node);
    return `${isAscii ? `${own} ` : ''}${number(aig.next(node))} ${initial === 'any' ? own : initial}`;
  };
  const head = [
    `${isAscii ? 'aag' : 'aig'} ${counts.join(' ')}`,
    ...(isAscii ? inputs.map((node) => number(literalOf(node))) : []),
    ...latches.map(latchLine),
    ...properties.map(number),
    ...justice.map(({ value }) => value.length),
    ...recurring.map(number),
  ];
  const deltas: number[] = [];
  for (const node of gates) {
    const own = number(literalOf(node));
    const [low, high] = [number(aig.left(node)), number(aig.right(node))].sort((a, b) => a - b);
    if (isAscii) head.push(`${own} ${high} ${low}`);
    else for (const delta of [own - high, high - low]) pushDelta(deltas, delta);
  }
  const symbols = (letter: string, list: readonly (string | undefined)[]): string[] =>
    list.flatMap((name, index) => (name ? [`${letter}${index} ${name.replace(/[\r\n]+/g, ' ')}`] : []));
  const nameOf = (node: number): string | undefined => names.get(node) ?? problem.nameOf(node);
  const tail = [
    ...symbols('i', inputs.map(nameOf)),
    ...symbols('l', latches.map(nameOf)),
    ...symbols(
      'b',
      bad.map(({ name }) => name),
    ),
    ...symbols(
      'j',
      justice.map(({ name }) => name),
    ),
    'c',
    'Written by Weft.',
  ];
  return Buffer.concat([Buffer.from(`${head.join('\n')}\n`), Buffer.from(deltas), Buffer.from(`${tail.join('\n')}\n`)]);
}
