import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkBranching } from '../../src/analysis/properties/branching/check.ts';
import { Budget } from '../../src/base/budget.ts';
import { Aig, not, TRUE } from '../../src/circuit/aig.ts';
import { Random } from '../../src/circuit/random.ts';
import { sampleTrace, traceFault } from '../../src/circuit/simulator.ts';
import { quantified, stateNot, stateOr, stateUntil } from '../../src/circuit/temporal-operators.ts';
import { closure, enumerate, fairlyInside } from './explicit.ts';

function randomSystem(random) {
  const aig = new Aig();
  const latches = Array.from({ length: 2 + random.below(4) }, () => aig.latch(random.pick([0, 0, 1, 'any'])));
  const pool = [...latches, ...Array.from({ length: random.below(3) }, () => aig.input())];
  const signal = () => random.pick(pool) ^ random.below(2);
  for (let gate = 0; gate < 8; gate++) pool.push(aig[random.pick(['and', 'xor'])](signal(), signal()));
  for (const latch of latches) aig.setNext(latch, signal());
  const constraints = random.below(4) === 0 ? [aig.or(signal(), signal())] : [];
  const fairness = Array.from({ length: random.below(3) }, signal);
  return { system: { aig, constraints, invariants: [] }, fairness, signal, pool };
}

/** A formula with its meaning. `usable` holds the variables that are under an even number of negations here. */
function randomFormula(random, signal, depth, usable = [], flipped = []) {
  const operand = (names = usable, others = flipped) => randomFormula(random, signal, depth - 1, names, others);
  if (depth === 0) {
    if (usable.length > 0 && random.below(3) > 0) {
      const name = random.pick(usable);
      return { formula: { kind: 'variable', name }, states: (_, values) => values[name] };
    }
    const atom = signal();
    return { formula: { kind: 'atom', atom }, states: (model) => model.where((state) => state.has(atom)) };
  }
  const kind = random.pick(['not', 'and', 'or', 'EX', 'AX', 'EF', 'AF', 'EG', 'AG', 'U', 'W', 'least', 'greatest']);
  if (kind === 'not') {
    const { formula, states } = operand(flipped, usable);
    return { formula: stateNot(formula), states: (model, values) => model.not(states(model, values)) };
  }
  if (kind === 'least' || kind === 'greatest') {
    const name = random.pick(['X', 'Y', 'Z']);
    const body = operand(
      [...usable, name],
      flipped.filter((other) => other !== name),
    );
    const states = (model, values) => {
      for (let value = model.where(() => kind === 'greatest'); ; ) {
        const next = body.states(model, { ...values, [name]: value });
        if (next.size === value.size) return value;
        value = next;
      }
    };
    return { formula: { kind, name, body: body.formula }, states };
  }
  const left = operand();
  if (/^[EA]/.test(kind)) {
    return { formula: quantified(kind, left.formula), states: (m, values) => m[kind](left.states(m, values)) };
  }
  const right = operand();
  const paths = random.pick(['E', 'A']);
  const formula =
    kind === 'and'
      ? { kind, left: left.formula, right: right.formula }
      : kind === 'or'
        ? stateOr(left.formula, right.formula)
        : stateUntil(paths, left.formula, right.formula, kind === 'U');
  const method = kind.length === 1 ? paths + kind : kind;
  return { formula, states: (m, values) => m[method](left.states(m, values), right.states(m, values)) };
}

function explicitModel(graph, fairness) {
  const fair = fairlyInside(new Set(graph.states), fairness);
  const m = {
    fair,
    where: (test) => new Set([...fair].filter(test)),
    not: (a) => m.where((state) => !a.has(state)),
    and: (a, b) => m.where((state) => a.has(state) && b.has(state)),
    or: (a, b) => m.where((state) => a.has(state) || b.has(state)),
    EX: (a) => m.where((state) => state.successors.some((next) => a.has(next))),
    AX: (a) => m.where((state) => state.successors.every((next) => a.has(next) || !fair.has(next))),
    EU: (a, b) => closure(b, 'predecessors', a),
    EW: (a, b) => m.or(m.EU(a, b), m.EG(a)),
    EF: (a) => m.EU(fair, a),
    EG: (a) => fairlyInside(a, fairness),
    AF: (a) => m.not(m.EG(m.not(a))),
    AG: (a) => m.where((state) => [...closure([state], 'successors', fair)].every((next) => a.has(next))),
    AW: (a, b) => {
      const unmet = m.not(b);
      return m.where((state) => b.has(state) || [...closure([state], 'successors', unmet)].every((s) => a.has(s)));
    },
    AU: (a, b) => m.and(m.AW(a, b), m.AF(b)),
  };
  return m;
}

test('CTL and μ-calculus verdicts under fairness agree with explicit-state checking', () => {
  const random = new Random(8);
  const seen = { holds: 0, fails: 0, unknown: 0 };
  for (let round = 0; round < 400; round++) {
    const { system, fairness, signal, pool } = randomSystem(random);
    const cases = Array.from({ length: 6 }, () => randomFormula(random, signal, 1 + random.below(5)));
    const graph = enumerate(system.aig, system.constraints, pool);
    const model = explicitModel(graph, fairness);
    const starts = graph.initial.filter((state) => model.fair.has(state));
    const claims = cases.map(({ formula }) => ({ kind: 'branching', formula, fairness }));
    // The small limit forces collections and restarts.
    const answers = checkBranching(
      system,
      claims,
      Budget.ofSeconds(60),
      round % 2 ? [60, 100, 200, 1 << 16] : undefined,
    );
    for (const [index, answer] of answers.entries()) {
      const states = cases[index].states(model, {});
      const expected = starts.length === 0 ? 'unknown' : starts.every((s) => states.has(s)) ? 'holds' : 'fails';
      assert.equal(answer.status, expected, `round ${round}: ${JSON.stringify(cases[index].formula)}`);
      if (answer.status === 'fails') {
        assert.equal(traceFault(system, { kind: 'safety', bad: TRUE }, answer.trace), undefined);
      }
      seen[answer.status]++;
    }
  }
  assert.ok(seen.holds > 400 && seen.fails > 400 && seen.unknown > 50, JSON.stringify(seen));
});

test('a counterexample to a response property is a fair loop in which the answer never comes', () => {
  const random = new Random(9);
  let loops = 0;
  for (let round = 0; round < 300; round++) {
    const { system, fairness, signal } = randomSystem(random);
    const [request, answer] = [signal(), signal()];
    const response = stateOr({ kind: 'atom', atom: not(request) }, quantified('AF', { kind: 'atom', atom: answer }));
    const claim = { kind: 'branching', formula: quantified('AG', response), fairness };
    const [{ trace }] = checkBranching(system, [claim], Budget.ofSeconds(60));
    if (!trace) continue;
    assert.equal(traceFault(system, { kind: 'liveness', stuck: not(answer), fairness }, trace), undefined);
    const samples = sampleTrace(system.aig, trace, [request, answer]);
    assert.ok(samples.slice(samples.findLastIndex(([, answered]) => answered) + 1).some(([asked]) => asked));
    loops++;
  }
  assert.ok(loops > 40);
});

test('a greatest fixed point that fails is explained by a run to the failure', () => {
  const aig = new Aig();
  const stages = [aig.input(), aig.latch(0), aig.latch(0), aig.latch(0)];
  for (let index = 1; index < 4; index++) aig.setNext(stages[index], stages[index - 1]);
  const safe = { kind: 'atom', atom: not(stages[3]) };
  const body = { kind: 'and', left: safe, right: quantified('AX', { kind: 'variable', name: 'X' }) };
  const claim = { kind: 'branching', formula: { kind: 'greatest', name: 'X', body }, fairness: [] };
  const system = { aig, constraints: [], invariants: [] };
  const [{ trace }] = checkBranching(system, [claim], Budget.ofSeconds(60));
  assert.equal(traceFault(system, { kind: 'safety', bad: stages[3] }, trace), undefined);
  assert.equal(checkBranching(system, [claim], Budget.ofSeconds(0))[0].status, 'unknown');
});
