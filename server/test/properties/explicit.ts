// Explicit-state model checking, as a reference that shares no code with the product's engines.
import { nodeOf } from '../../src/circuit/aig.ts';

/** Every reachable state that meets the constraints. A state gives each input and latch of the cone a value. */
export function enumerate(aig, constraints, roots, mostInputs = 8) {
  const cone = aig.cone([...roots, ...constraints], 'sequential');
  const inputs = cone.filter((node) => aig.isInput(node));
  const latches = cone.filter((node) => aig.isLatch(node));
  if (inputs.length > mostInputs) return undefined;
  const states = [];
  const byLatches = new Map();
  const statesWith = (latchValues) => {
    const key = latchValues.join('');
    if (byLatches.has(key)) return byLatches.get(key);
    const found = [];
    for (let choice = 0; choice < 2 ** inputs.length; choice++) {
      const values = new Uint8Array(aig.size);
      const has = (literal) => (values[nodeOf(literal)] ^ (literal & 1)) === 1;
      for (const [index, node] of latches.entries()) values[node] = latchValues[index];
      for (const [index, node] of inputs.entries()) values[node] = (choice >> index) & 1;
      for (const node of cone) if (aig.isAnd(node)) values[node] = Number(has(aig.left(node)) && has(aig.right(node)));
      if (constraints.every(has)) found.push({ has, successors: [], predecessors: [] });
    }
    byLatches.set(key, found);
    states.push(...found);
    return found;
  };
  const starts = latches.reduce(
    (partial, node) =>
      partial.flatMap((values) =>
        (aig.initial(node) === 'any' ? [0, 1] : [aig.initial(node)]).map((v) => [...values, v]),
      ),
    [[]],
  );
  const initial = starts.flatMap(statesWith);
  for (const state of states) {
    state.successors = statesWith(latches.map((node) => Number(state.has(aig.next(node)))));
    for (const successor of state.successors) successor.predecessors.push(state);
  }
  return { states, initial };
}

export function closure(from, direction, through) {
  const reached = new Set(from);
  for (const state of reached) for (const other of state[direction]) if (through.has(other)) reached.add(other);
  return reached;
}

/** The states with a run inside the set that ends in a component holding a loop and every fairness condition. */
export function fairlyInside(set, fairness) {
  const left = new Set(set);
  const fair = [];
  for (const state of left) {
    const ahead = closure([state], 'successors', left);
    const component = [...closure([state], 'predecessors', ahead)];
    const loops = component.length > 1 || state.successors.includes(state);
    if (loops && fairness.every((literal) => component.some((member) => member.has(literal)))) fair.push(...component);
    for (const member of component) left.delete(member);
  }
  return closure(fair, 'predecessors', set);
}
