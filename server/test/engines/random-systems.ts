import { Aig, FALSE, not, TRUE } from '../../src/circuit/aig.ts';
import { Random } from '../../src/circuit/random.ts';
import type { Question, TransitionSystem } from '../../src/circuit/system.ts';

/** A small circuit: some have a reset cycle, twin registers, a counter, or constraints. */
export function randomSystem(seed: number, fairnessCount: number) {
  const random = new Random(seed);
  const aig = new Aig();
  const inputs = Array.from({ length: 1 + random.below(2) }, () => aig.input());
  const started = random.below(2) === 0 ? aig.latch(0) : TRUE;
  if (started !== TRUE) aig.setNext(started, TRUE);
  const latches = Array.from({ length: 2 + random.below(6) }, () =>
    aig.latch(random.pick([0, 0, 0, 1, 'any'] as const)),
  );
  const pool = [...inputs, ...latches, ...latches];
  const pick = () => random.pick(pool) ^ random.below(2);
  const gate = () =>
    [aig.and(pick(), pick()), aig.xor(pick(), pick()), aig.mux(pick(), pick(), pick())][random.below(3)];
  for (let count = random.below(12); count > 0; count--) pool.push(gate());

  let carry = pick();
  let previous = pick();
  const counterBits = random.below(5);
  for (const [index, latch] of latches.entries()) {
    let next = [gate(), gate(), aig.or(latch, gate()), aig.and(latch, gate()), previous][random.below(5)];
    if (index < counterBits) [next, carry] = [aig.xor(latch, carry), aig.and(latch, carry)];
    previous = next;
    aig.setNext(latch, random.below(4) === 0 ? next : aig.mux(started, next, random.pick([FALSE, TRUE])));
  }
  const constraints = Array.from({ length: random.pick([0, 0, 1, 2]) }, () => not(aig.and(pick(), gate())));
  const system: TransitionSystem = { aig, constraints, invariants: [] };
  const conjunction = (count: number) => aig.all(Array.from({ length: count }, pick));
  const safety: Question = {
    kind: 'safety',
    bad: aig.and(random.pick([started, TRUE]), conjunction(2 + random.below(3))),
  };
  const fairness = Array.from({ length: fairnessCount }, () => conjunction(1 + random.below(2)));
  const liveness: Question = { kind: 'liveness', stuck: random.pick([TRUE, pick(), pick(), gate()]), fairness };
  return { system, safety, liveness };
}

/** The reference: every reachable state and input, evaluated gate by gate, with no code of the engines. */
export function explicitAnswer({ aig, constraints }: TransitionSystem, question: Question): 'holds' | 'fails' {
  const edges: { from: number; to: number; holds: (literal: number) => boolean }[] = [];
  const reached = new Set<number>();
  for (let state = 0; state < 1 << aig.latches.length; state++) {
    if (aig.latches.every((node, bit) => [(state >> bit) & 1, 'any'].includes(aig.initial(node)))) reached.add(state);
  }
  for (const from of reached) {
    for (let choice = 0; choice < 1 << aig.inputs.length; choice++) {
      const values = new Uint8Array(aig.size);
      const holds = (literal: number) => (values[literal >> 1] ^ (literal & 1)) === 1;
      for (const [bit, node] of aig.latches.entries()) values[node] = (from >> bit) & 1;
      for (const [bit, node] of aig.inputs.entries()) values[node] = (choice >> bit) & 1;
      for (let node = 1; node < aig.size; node++) {
        if (aig.isAnd(node)) values[node] = Number(holds(aig.left(node)) && holds(aig.right(node)));
      }
      if (!constraints.every(holds)) continue;
      const to = aig.latches.reduce((sum, node, bit) => sum | (Number(holds(aig.next(node))) << bit), 0);
      edges.push({ from, to, holds });
      reached.add(to);
    }
  }
  if (question.kind === 'safety') return edges.some((edge) => edge.holds(question.bad)) ? 'fails' : 'holds';

  // Emerson and Lei: keep the stuck steps after which every fairness condition can be met again.
  let kept = edges.filter((edge) => edge.holds(question.stuck));
  for (let before = -1; before !== kept.length; ) {
    before = kept.length;
    for (const condition of [TRUE, ...question.fairness]) {
      const leadsThere = new Set(kept.filter((edge) => edge.holds(condition)).map((edge) => edge.from));
      for (const state of leadsThere) for (const edge of kept) if (edge.to === state) leadsThere.add(edge.from);
      kept = kept.filter((edge) => leadsThere.has(edge.to));
    }
  }
  return kept.length > 0 ? 'fails' : 'holds';
}

/** Both questions of a random circuit, with names. */
export function randomProblem(seed: number) {
  const { system, safety, liveness } = randomSystem(seed, seed % 4);
  const questions = [
    { name: 'never bad', question: safety },
    { name: 'u[0].q', question: liveness },
  ];
  return { system, questions, nameOf: (node: number) => `n|${node}` };
}
