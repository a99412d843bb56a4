// Where logic only asks a question of a wide value, such as "is this the watched ID?", the answer can travel in its place.
import { remember } from '../../base/collections.ts';
import { type Aig, FALSE, type Literal, literalOf, nodeOf, TRUE } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import { rootsOf } from '../../circuit/simulator.ts';
import { coneOfInfluence, type Problem, type Reduction } from './reduction.ts';

const LEAST_OPERANDS = 3;
/** For one predicate. One-hot multiplexers have a case for each subset of their selects. */
const MOST_CASES = 400;

/** A gate that reads nothing but some bits of one field, and latches that never change. */
interface Predicate {
  readonly node: number;
  readonly operands: readonly number[];
}

const isFrozen = (aig: Aig, node: number): boolean => aig.isLatch(node) && aig.next(node) === literalOf(node);

/** The largest ones. */
function predicatesOf(aig: Aig, field: readonly Literal[], roots: readonly Literal[]): Predicate[] {
  const bits = new Set(field.map(nodeOf).filter((node) => node !== 0 && !isFrozen(aig, node)));
  const isPure = new Uint8Array(aig.size);
  const read = new Set([...roots, ...aig.latches.map((node) => aig.next(node))].map(nodeOf));
  for (let node = 1; node < aig.size; node++) {
    const fanins = aig.isAnd(node) && !bits.has(node) ? [aig.left(node), aig.right(node)].map(nodeOf) : undefined;
    isPure[node] = Number(fanins ? fanins.every((each) => isPure[each]) : bits.has(node) || isFrozen(aig, node));
    if (fanins && !isPure[node]) for (const each of fanins) if (isPure[each]) read.add(each);
  }
  return [...read].flatMap((node) => {
    if (!isPure[node] || bits.has(node)) return [];
    const inner = new Set([node]);
    for (const each of inner) {
      if (aig.isAnd(each) && !bits.has(each)) inner.add(nodeOf(aig.left(each))).add(nodeOf(aig.right(each)));
    }
    const operands = [...bits].filter((bit) => inner.has(bit));
    return operands.length >= LEAST_OPERANDS ? [{ node, operands }] : [];
  });
}

/** Adds to `aig` a copy of the roots in which some nodes are replaced, and all other leaves stay. */
function replaced(aig: Aig, roots: readonly Literal[], by: ReadonlyMap<number, Literal>): Literal[] {
  const substitute = (node: number): Literal | undefined =>
    by.get(node) ?? (aig.isAnd(node) ? undefined : literalOf(node));
  return new Extraction(aig, { into: aig, substitute }).copyAll(roots);
}

/** Follows the values of one predicate's operands back through multiplexers and registers. */
class Follower {
  private readonly answers: Map<string, Literal> = new Map();

  constructor(
    private readonly aig: Aig,
    private readonly predicate: Predicate,
  ) {}

  answerFor(value: readonly Literal[]): Literal {
    const { aig, answers } = this;
    const known = answers.get(`${value}`);
    if (known !== undefined) return known;
    const moving = value.map(nodeOf).filter((node) => node !== 0 && !isFrozen(aig, node));
    if (moving.length > 0 && moving.every((node) => aig.isLatch(node)) && answers.size < MOST_CASES) {
      // It may start at either value, which allows more runs.
      const latch = aig.latch('any');
      answers.set(`${value}`, latch);
      aig.setNext(
        latch,
        this.answerFor(value.map((bit) => (nodeOf(bit) === 0 ? bit : aig.next(nodeOf(bit)) ^ (bit & 1)))),
      );
      return latch;
    }
    const select = answers.size < MOST_CASES ? this.selectOf(moving) : undefined;
    const answer = select === undefined ? this.apply(value) : this.byCases(value, select);
    answers.set(`${value}`, answer);
    return answer;
  }

  private apply(value: readonly Literal[]): Literal {
    const { node, operands } = this.predicate;
    return replaced(this.aig, [literalOf(node)], new Map(operands.map((each, place) => [each, value[place]])))[0];
  }

  private byCases(value: readonly Literal[], select: number): Literal {
    const [whenTrue, whenFalse] = [TRUE, FALSE].map((level) =>
      this.answerFor(replaced(this.aig, value, new Map([[select, level]]))),
    );
    return this.aig.mux(literalOf(select), whenTrue, whenFalse);
  }

  /** The node nearest to the bits that most of them read, if they have a register of their own behind it. */
  private selectOf(bits: readonly number[]): number | undefined {
    const { aig } = this;
    const readers = new Map<number, number>();
    for (const bit of new Set(bits)) {
      for (const node of aig.cone([literalOf(bit)], 'combinational')) readers.set(node, (readers.get(node) ?? 0) + 1);
    }
    const isShared = (node: number): boolean => (readers.get(node) ?? 0) > Math.max(1, bits.length / 2);
    const own = new Set(bits);
    for (const node of own) {
      if (aig.isAnd(node) && !isShared(node)) own.add(nodeOf(aig.left(node))).add(nodeOf(aig.right(node)));
    }
    const hasRegister = [...own].some((node) => aig.isLatch(node) && !isShared(node) && !isFrozen(aig, node));
    return hasRegister ? [...own].find((node) => isShared(node) && !isFrozen(aig, node)) : undefined;
  }
}

/** Equal for predicates that ask the same of different operands. */
function shapeOf(aig: Aig, { node, operands }: Predicate): string {
  const frozen: number[] = [];
  const extraction = new Extraction(aig, {
    substitute: (each, { aig: into }) => {
      if (operands.includes(each)) return inputs[operands.indexOf(each)];
      if (aig.isAnd(each)) return undefined;
      frozen.push(each);
      return into.input();
    },
  });
  const inputs = operands.map(() => extraction.aig.input());
  const root = extraction.copy(literalOf(node));
  const { lefts, rights } = extraction.aig.toData();
  return [root, operands.length, frozen, lefts, rights].join(' ');
}

/** Nothing if that spares no latch. A trace that comes back can be spurious. */
export function carryPredicates(problem: Problem): Reduction | undefined {
  const { system, questions } = problem;
  const roots = questions.flatMap((question) => rootsOf(system, question));
  const predicates = (system.hints?.fields ?? []).flatMap((field) => predicatesOf(system.aig, field, roots));
  if (predicates.length === 0) return undefined;
  const aig = system.aig.clone();
  const followers = new Map<string, Follower>();
  const answers = new Map<number, Literal>();
  for (const predicate of predicates) {
    const follower = remember(followers, shapeOf(aig, predicate), () => new Follower(aig, predicate));
    answers.set(predicate.node, follower.answerFor(predicate.operands.map(literalOf)));
  }
  // An answer may be built on the gate that it stands for, where the value comes from no register.
  const open = new Set<number>();
  const reduction = coneOfInfluence({ ...problem, system: { ...system, aig } }, (node, extraction) => {
    const answer = answers.get(node);
    if (answer === undefined || open.has(node)) return undefined;
    open.add(node);
    return extraction.copy(answer);
  });
  if (reduction.system.aig.latches.length >= system.aig.latches.length) return undefined;
  const traceBack: Reduction['traceBack'] = (trace) => {
    const run = reduction.traceBack(trace);
    return { ...run, initiallyHigh: run.initiallyHigh.filter((node) => node < system.aig.size) };
  };
  return { ...reduction, traceBack };
}
