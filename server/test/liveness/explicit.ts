// Liveness by listing every state of a network. Each queue may do anything that its facts allow.
import { groupBy, remember } from '../../src/base/collections.ts';
import { type Literal, nodeOf } from '../../src/circuit/aig.ts';
import { Simulator } from '../../src/circuit/simulator.ts';
import type { Network, NetworkQueue } from '../../src/model/network.ts';

interface QueueState {
  readonly packets: readonly boolean[];
  readonly owesValid: boolean;
  readonly owesReady: boolean;
}

interface State {
  readonly latches: readonly boolean[];
  readonly queues: readonly QueueState[];
}

/** `marks` has a bit for each observation that is true in the step. */
interface Edge {
  readonly from: number;
  readonly to: number;
  readonly marks: number;
}

/** A run with `request` infinitely often must have `response` infinitely often. */
interface Duty {
  readonly request: number;
  readonly response: number;
}

type Read = (literal: Literal) => boolean;

function stepQueue(queue: NetworkQueue, state: QueueState, read: Read): QueueState | undefined {
  const { facts, bound } = queue;
  const [ready, enter, valid, exit] = [queue.ready, queue.enter, queue.valid, queue.exit].map(read);
  const count = state.packets.length;
  const packets = enter ? [...state.packets, read(queue.data[0].input)] : state.packets;
  const showsHead = exit || (valid && facts.showsOldest && count > 0);
  const isAllowed =
    (!facts.exact || (valid === count > 0 && ready === count < bound)) &&
    (valid ? count > 0 || !facts.validOnlyWhenHolding : !state.owesValid) &&
    (ready || !state.owesReady) &&
    (!showsHead || packets[0] === read(queue.data[0].output)) &&
    packets.length - Number(exit) <= bound;
  if (!isAllowed) return undefined;
  return {
    packets: exit ? packets.slice(1) : packets,
    owesValid: !facts.exact && facts.validPersists && valid && !exit,
    owesReady: !facts.exact && facts.readyPersists && ready && !enter,
  };
}

function components(edges: readonly Edge[]): Edge[][] {
  const visit = (
    roots: Iterable<number>,
    links: Map<number, number[]>,
    onLeave: (node: number, root: number) => void,
  ) => {
    const seen = new Set<number>();
    for (const root of roots) {
      const pending = [root];
      for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
        if (node < 0) onLeave(~node, root);
        else if (!seen.has(node)) {
          seen.add(node);
          pending.push(~node, ...(links.get(node) ?? []));
        }
      }
    }
  };
  const linksBy = (start: 'from' | 'to', end: 'from' | 'to') =>
    new Map([...groupBy(edges, (edge) => edge[start])].map(([node, list]) => [node, list.map((edge) => edge[end])]));
  const [forward, order, roots] = [linksBy('from', 'to'), [] as number[], new Map<number, number>()];
  visit(forward.keys(), forward, (node) => order.push(node));
  visit(order.reverse(), linksBy('to', 'from'), (node, root) => roots.set(node, root));
  const inner = edges.filter((edge) => roots.get(edge.from) === roots.get(edge.to));
  return [...groupBy(inner, (edge) => roots.get(edge.from)).values()];
}

/** The states on fair loops of these edges. */
function onFairLoops(edges: readonly Edge[], duties: readonly Duty[]): number[] {
  return components(edges).flatMap((component) => {
    const marks = component.reduce((all, edge) => all | edge.marks, 0);
    const banned = duties.reduce((all, duty) => (marks & duty.response ? all : all | duty.request), 0) & marks;
    if (banned === 0) return component.map((edge) => edge.from);
    return onFairLoops(
      component.filter((edge) => (edge.marks & banned) === 0),
      duties,
    );
  });
}

type Observation = (read: Read, state: State) => boolean;

function explore(network: Network, observations: readonly Observation[], mostSteps: number): Edge[] | undefined {
  const { aig, queues } = network;
  const simulator = new Simulator(aig);
  const states: State[] = [
    {
      latches: aig.latches.map(() => false),
      queues: queues.map(() => ({ packets: [], owesValid: false, owesReady: false })),
    },
  ];
  const numbers = new Map([[JSON.stringify(states[0]), 0]]);
  const edges = new Map<string, Edge>();
  const exact = queues.flatMap((queue) => (queue.facts.exact ? [nodeOf(queue.ready), nodeOf(queue.valid)] : []));
  const free = aig.inputs.filter((node) => !exact.includes(node));
  const read: Read = (literal) => simulator.bit(literal);
  for (const [from, state] of states.entries()) {
    if (states.length * 2 ** free.length > mostSteps) return undefined;
    for (const [index, node] of aig.latches.entries()) simulator.set(node, Number(state.latches[index]));
    for (const [index, { ready, valid, bound }] of queues.entries()) {
      simulator.set(nodeOf(ready), Number(state.queues[index].packets.length < bound));
      simulator.set(nodeOf(valid), Number(state.queues[index].packets.length > 0));
    }
    for (let choice = 0; choice < 2 ** free.length; choice++) {
      for (const [index, node] of free.entries()) simulator.set(node, (choice >> index) & 1);
      simulator.evaluate();
      const stepped = queues.map((queue, index) => stepQueue(queue, state.queues[index], read));
      if (stepped.includes(undefined) || !network.constraints.every(({ literal }) => read(literal))) continue;
      const next = { latches: aig.latches.map((node) => read(aig.next(node))), queues: stepped as QueueState[] };
      const to = remember(numbers, JSON.stringify(next), () => states.push(next) - 1);
      const marks = observations.reduce((all, isTrue, bit) => all | (Number(isTrue(read, state)) << bit), 0);
      edges.set(`${from} ${to} ${marks}`, { from, to, marks });
    }
  }
  return [...edges.values()];
}

/**
 * The goals that some fair run violates, and `NAME starves` for each queue that such a run stops feeding. Undefined if
 * the network is too large.
 */
export function violations(network: Network, mostSteps = 40_000): Set<string> | undefined {
  const observations: Observation[] = [];
  const mark = (observation: Observation): number => 1 << (observations.push(observation) - 1);
  const always = mark(() => true);
  const duties = network.fairness.map(({ literal }) => ({ request: always, response: mark((read) => read(literal)) }));
  /** Each is violated by a step with `trigger` after which `relief` never comes. */
  const claims: { name: string; trigger: number; relief: number }[] = [];
  for (const [index, { name, ready, enter, valid, exit, facts }] of network.queues.entries()) {
    const count = (state: State): number => state.queues[index].packets.length;
    const drains = mark((read, state) => count(state) === 0 || read(exit));
    const isFed = mark((read, state) => count(state) > 0 || read(enter));
    claims.push({ name, trigger: always, relief: drains }, { name: `${name} starves`, trigger: always, relief: isFed });
    if (facts.exact) continue;
    if (facts.settlesToValid) duties.push({ request: mark((read) => !read(valid)), response: drains });
    const response = mark((read, state) => read(enter) || count(state) >= facts.settlesToReadyBelow);
    duties.push({ request: mark((read) => !read(ready)), response });
  }
  for (const { name, valid, ready } of [...network.sources, ...network.channels]) {
    claims.push({ name, trigger: mark((read) => read(valid)), relief: mark((read) => read(valid) && read(ready)) });
  }
  const edges = observations.length > 31 ? undefined : explore(network, observations, mostSteps);
  if (!edges) return undefined;
  const violated = claims.filter(({ trigger, relief }) => {
    const barren = edges.filter((edge) => (edge.marks & relief) === 0);
    const doomed = new Set(onFairLoops(barren, duties));
    const into = groupBy(barren, (edge) => edge.to);
    for (const state of doomed) for (const edge of into.get(state) ?? []) doomed.add(edge.from);
    return barren.some((edge) => edge.marks & trigger && doomed.has(edge.to));
  });
  return new Set(violated.map(({ name }) => name));
}
