import { Simulator } from '../../src/circuit/simulator.ts';
import { Lowering } from '../../src/lower/lowering.ts';

/** Every state of a queue with one bit of data, each beside the list of the packets that it should hold. */
export function explore(design, bound) {
  const lowering = new Lowering(design);
  const { top, aig } = lowering;
  const port = (name) => lowering.signalBit(top, top.module.ports.find((each) => each.name === name).signal);
  const [rst, iv, ir, id, ov, or_, od] = ['rst', 'iv', 'ir', 'id', 'ov', 'or_', 'od'].map(port);
  lowering.complete();
  const simulator = new Simulator(aig);
  const free = simulator.inputs.filter((node) => node !== rst >> 1);
  const step = (state, choice, reset) => {
    for (const [index, node] of simulator.latches.entries()) simulator.set(node, -((state >> index) & 1));
    for (const [index, node] of free.entries()) simulator.set(node, -((choice >> index) & 1));
    simulator.set(rst >> 1, -reset);
    simulator.evaluate();
    const [offered, ready, input, valid, taken, output] = [iv, ir, id, ov, or_, od].map((bit) => simulator.bit(bit));
    const next = simulator.latches.reduce((sum, node, index) => sum | (simulator.bit(aig.next(node)) << index), 0);
    return {
      ready,
      valid,
      input: `${+input}`,
      output: `${+output}`,
      enter: offered && ready,
      exit: valid && taken,
      next,
    };
  };
  const choices = Array.from({ length: 2 ** free.length }, (_, choice) => choice);
  const moves = new Map();
  for (let state = 0; state < 2 ** simulator.latches.length; state++) {
    for (const choice of choices) moves.set(`${step(state, choice, 1).next}:`, []);
  }
  for (const [key, list] of moves) {
    const [state, packets] = key.split(':');
    for (const choice of choices) {
      const move = step(Number(state), choice, 0);
      const all = packets + (move.enter ? move.input : '');
      const rest = move.exit ? all.slice(1) : all;
      if ((move.exit && all[0] !== move.output) || rest.length > bound) return undefined;
      const to = `${move.next}:${rest}`;
      list.push({ ...move, count: packets.length, oldest: all[0], to });
      if (!moves.has(to)) moves.set(to, []);
    }
  }
  return moves;
}

/** Whether some loop of `allowed` moves has a `marked` one. */
function hasLoop(moves, allowed, marked) {
  const reaches = (from, goal) => {
    const seen = new Set([from]);
    for (const key of seen) for (const move of moves.get(key)) if (allowed(move)) seen.add(move.to);
    return seen.has(goal);
  };
  return [...moves].some(([key, list]) => list.some((move) => allowed(move) && marked(move) && reaches(move.to, key)));
}

/** The facts that are true of the explored queue; nothing if it breaks its annotation. */
export function factsOf(moves, bound) {
  if (
    !moves ||
    hasLoop(
      moves,
      (move) => move.count > 0 && !move.exit,
      (move) => !move.valid,
    )
  )
    return undefined;
  const all = [...moves.values()].flat();
  const persists = (level, transfer) =>
    all.every((move) => !move[level] || move[transfer] || moves.get(move.to).every((next) => next[level]));
  const settles = (level) =>
    !hasLoop(
      moves,
      (move) => move.count < level && !move.enter,
      (move) => !move.ready,
    );
  const validOnlyWhenHolding = all.every((move) => !move.valid || move.count > 0);
  const showsOldest = validOnlyWhenHolding && all.every((move) => !move.valid || move.output === move.oldest);
  return {
    validOnlyWhenHolding,
    showsOldest,
    validPersists: persists('valid', 'exit'),
    readyPersists: persists('ready', 'enter'),
    settlesToValid: true,
    settlesToReadyBelow: Array.from({ length: bound + 1 }, (_, level) => level).findLast(settles),
    exact: showsOldest && all.every((move) => move.valid === move.count > 0 && move.ready === move.count < bound),
  };
}
