import { Aig, FALSE, type Literal, TRUE } from '../../src/circuit/aig.ts';
import { Random } from '../../src/circuit/random.ts';
import { add, subtract } from '../../src/circuit/words.ts';
import type { Network, NetworkRegister } from '../../src/model/network.ts';
import { CLAIMED_FACTS, exactFacts } from '../../src/model/queue-facts.ts';

const span = { file: 'random.v', start: 0, end: 0 };

type Block = Pick<Network, 'queues' | 'registers'>;

/** `outside` are signals of other blocks that it may read. */
function randomBlock(aig: Aig, random: Random, prefix: string, outside: readonly Literal[]): Block {
  const several = <Item>(count: number, make: (index: number) => Item): Item[] =>
    Array.from({ length: count }, (_, index) => make(index));
  const ports = several(2 + random.below(3), () => ({
    ready: aig.input(),
    valid: aig.input(),
    head: several(random.below(3), () => aig.input()),
  }));
  const words = several(1 + random.below(3), () =>
    several(random.pick([1, 1, 2, 4]), () => aig.latch(random.pick([0, 0, 0, 0, 0, 1, 1, 'any'] as const))),
  );
  const signals = [
    ...ports.flatMap(({ ready, valid, head }) => [ready, valid, ...head]),
    ...words.flat(),
    aig.input(),
    ...outside,
  ];
  const any = (): Literal => random.pick(signals) ^ random.below(2);
  for (let gate = 0; gate < 6; gate++) signals.push(aig.and(any(), any()));
  const moves = several(3 + random.below(3), () => {
    const [from, to] = [0, 1].map(() => [...new Set(several(random.below(3), () => random.pick(ports)))]);
    const willing = [...from.map((port) => port.valid), ...to.map((port) => port.ready)];
    return { from, to, happens: aig.all([...willing, random.pick([TRUE, any(), aig.input()])]) };
  });
  const dataBit = several(2, () => random.pick([FALSE, any(), any(), aig.input()]));
  const queues = ports.map((port, index) => {
    const bound = 1 + random.below(3);
    const elastic = { ...exactFacts(bound), exact: false };
    return {
      name: `${prefix}q${index}`,
      span,
      bound,
      ready: port.ready,
      valid: port.valid,
      enter: aig.any(moves.filter(({ to }) => to.includes(port)).map((move) => move.happens)),
      exit: aig.any(moves.filter(({ from }) => from.includes(port)).map((move) => move.happens)),
      data: port.head.map((output, bit) => ({ index: bit, output, input: random.pick([dataBit[bit], any()]) })),
      facts: random.pick([exactFacts(bound), exactFacts(bound), elastic, CLAIMED_FACTS]),
    };
  });
  const registers = words.map((bits, index): NetworkRegister => {
    const { enter, exit } = random.pick(queues);
    const [up, down] = [enter, exit].map((usual) =>
      random.pick([usual, usual, random.pick([random.pick(moves).happens, ...outside])]),
    );
    const one = (bit: Literal): Literal[] => bits.map((_, position) => (position === 0 ? bit : FALSE));
    const next = random.pick([
      subtract(aig, add(aig, bits, one(up)), one(down)),
      bits.map((bit) => aig.mux(up, any(), bit)),
    ]);
    for (const [position, bit] of bits.entries()) aig.setNext(bit, next[position]);
    return { name: `${prefix}r${index}`, span, owner: 'design', bits, indices: [...bits.keys()] };
  });
  return { queues, registers };
}

/** Queues and registers under arbitrary logic, which no xMAS network would give. Each block reads the one before. */
export function randomNetwork(seed: number, blocks = 1): Network {
  const random = new Random(seed);
  const aig = new Aig();
  const shared = [aig.input(), aig.input()];
  const constraints = seed % 3 === 0 ? [{ literal: aig.implies(shared[0], shared[1]), text: 'an assumption' }] : [];
  const all: Block[] = [];
  while (all.length < blocks) {
    const last = all.at(-1);
    const before = last ? [random.pick(last.queues).exit, random.pick(last.registers).bits[0]] : [];
    all.push(randomBlock(aig, random, `b${all.length}.`, [...shared, ...before]));
  }
  const [queues, registers] = [all.flatMap((block) => block.queues), all.flatMap((block) => block.registers)];
  return {
    aig,
    queues,
    registers,
    constraints,
    sources: [],
    sinks: [],
    channels: [],
    fairness: [],
  };
}
