// Networks built straight from valid/ready parts, with one data bit, so that tests need no front end.
import type { Span } from '../../src/base/source.ts';
import { Aig, FALSE, type Literal, not, TRUE } from '../../src/circuit/aig.ts';
import type { Random } from '../../src/circuit/random.ts';
import type { Assumed, Handshake, Network, NetworkQueue, NetworkRegister, Source } from '../../src/model/network.ts';
import { exactFacts, type QueueFacts } from '../../src/model/queue-facts.ts';

type Signal = () => Literal;

/** Its reader sets `ready`. */
export interface Channel {
  readonly valid: Signal;
  readonly data: Signal;
  ready: Signal;
}

const span = {} as Span;

export class NetworkBuilder {
  readonly aig: Aig = new Aig();
  /** Signals that come from state alone, which any logic may read without closing a loop. */
  readonly observable: Literal[] = [];
  readonly constraints: Assumed[] = [];
  readonly fairness: Assumed[] = [];
  private readonly queues: NetworkQueue[] = [];
  private readonly registers: NetworkRegister[] = [];
  private readonly sources: Source[] = [];
  private readonly sinks: Handshake[] = [];
  private readonly channels: Handshake[] = [];
  private readonly deferred: (() => void)[] = [];

  transfer = (channel: Channel): Literal => this.aig.and(channel.valid(), channel.ready());

  register(next: (value: Literal) => Literal, owner: NetworkRegister['owner'] = 'design'): Literal {
    const latch = this.aig.latch(0);
    this.registers.push({ name: `r${this.registers.length}`, span, owner, bits: [latch], indices: [0] });
    this.observable.push(latch);
    this.deferred.push(() => this.aig.setNext(latch, next(latch)));
    return latch;
  }

  source(name: string, fair = true): Channel {
    const { aig } = this;
    const waits = (): Literal => aig.and(valid, not(channel.ready()));
    const valid: Literal = this.register(() => aig.or(waits(), aig.input()), 'environment');
    const data = this.register((held) => aig.mux(waits(), held, aig.input()), 'environment');
    const channel = this.channel(
      () => valid,
      () => data,
    );
    if (fair) this.fairness.push({ literal: valid, text: `${name} offers` });
    this.deferred.push(() => this.sources.push({ name, span, valid, ready: channel.ready(), fair }));
    return channel;
  }

  sink(name: string, input: Channel): void {
    const ready = this.aig.input();
    input.ready = () => ready;
    this.deferred.push(() => {
      this.sinks.push({ name, span, valid: input.valid(), ready });
      this.fairness.push({ literal: this.aig.implies(input.valid(), ready), text: `${name} accepts` });
    });
  }

  /** Makes a channel a goal. */
  watch(name: string, channel: Channel): Channel {
    this.deferred.push(() => this.channels.push({ name, span, valid: channel.valid(), ready: channel.ready() }));
    return channel;
  }

  /** `input` may be given later, to close a loop. */
  queue(name: string, input: Channel | (() => Channel), bound = 2, facts: QueueFacts = exactFacts(bound)): Channel {
    const [ready, valid, head] = [this.aig.input(), this.aig.input(), this.aig.input()];
    const output = this.channel(
      () => valid,
      () => head,
    );
    const entry = (): Channel => (typeof input === 'function' ? input() : input);
    this.observable.push(ready, valid, head);
    this.deferred.unshift(() => {
      entry().ready = () => ready;
    });
    this.deferred.push(() => {
      const [enter, exit] = [this.transfer(entry()), this.transfer(output)];
      const data = [{ index: 0, input: entry().data(), output: head }];
      this.queues.push({ name, span, bound, facts, ready, enter, valid, exit, data });
    });
    return output;
  }

  /** The first output must go straight into a queue. */
  fork(input: Channel): [Channel, Channel] {
    const first: Channel = this.channel(() => this.aig.and(input.valid(), second.ready()), input.data);
    const second: Channel = this.channel(() => this.aig.and(input.valid(), first.ready()), input.data);
    input.ready = () => this.aig.and(first.ready(), second.ready());
    return [first, second];
  }

  join(a: Channel, b: Channel): Channel {
    const output = this.channel(() => this.aig.and(a.valid(), b.valid()), a.data);
    a.ready = () => this.aig.and(output.ready(), b.valid());
    b.ready = () => this.aig.and(output.ready(), a.valid());
    return output;
  }

  /** Packets with the bit set take the first output. */
  switch(input: Channel): Channel[] {
    const outputs = [0, 1].map((side) =>
      this.channel(() => this.aig.and(input.valid(), input.data() ^ side), input.data),
    );
    input.ready = () => this.aig.mux(input.data(), outputs[0].ready(), outputs[1].ready());
    return outputs;
  }

  merge(a: Channel, b: Channel, isFair = true): Channel {
    const { aig } = this;
    const turn = isFair ? this.register((old) => aig.mux(this.transfer(output), not(picksA()), old)) : TRUE;
    const picksA = (): Literal => aig.and(a.valid(), aig.or(turn, not(b.valid())));
    const output: Channel = this.channel(
      () => aig.or(a.valid(), b.valid()),
      () => aig.mux(picksA(), a.data(), b.data()),
    );
    a.ready = () => aig.and(output.ready(), picksA());
    b.ready = () => aig.all([output.ready(), b.valid(), not(picksA())]);
    return output;
  }

  map(input: Channel, data: (old: Literal) => Literal): Channel {
    const output = this.channel(input.valid, () => data(input.data()));
    input.ready = () => output.ready();
    return output;
  }

  /** Lets packets pass only while `isOpen`. Otherwise they wait, or with `drops` they are lost. */
  gate(input: Channel, isOpen: Signal, drops = false): Channel {
    const output = this.channel(() => this.aig.and(input.valid(), isOpen()), input.data);
    input.ready = () => this.aig.mux(isOpen(), output.ready(), drops ? TRUE : FALSE);
    return output;
  }

  build(): Network {
    for (const step of this.deferred.splice(0)) step();
    const { aig, constraints, fairness, queues, registers, sources, sinks, channels } = this;
    return { aig, constraints, fairness, queues, registers, sources, sinks, channels };
  }

  private channel(valid: Signal, data: Signal): Channel {
    return { valid, data, ready: () => FALSE };
  }
}

function randomFacts(random: Random, bound: number): QueueFacts {
  if (random.below(3) > 0) return exactFacts(bound);
  const mostly = (): boolean => random.below(5) > 0;
  return {
    validOnlyWhenHolding: mostly(),
    showsOldest: mostly(),
    validPersists: mostly(),
    readyPersists: mostly(),
    settlesToValid: mostly(),
    settlesToReadyBelow: mostly() ? bound : random.below(bound + 1),
    exact: false,
  };
}

/** A small fabric with stray logic in it. The `idle` queues at its end change only which windows are tried. */
export function randomNetwork(random: Random, idle = 0): Network {
  const build = new NetworkBuilder();
  const { aig } = build;
  let count = 0;
  let observable: Literal[] | undefined;
  const queue = (input: Channel | (() => Channel)): Channel => {
    const bound = 1 + random.below(3);
    return build.queue(`q${count++}`, input, bound, randomFacts(random, bound));
  };
  const seen = (): Literal => random.pick(observable ?? build.observable) ^ random.below(2);
  const stray = (): Signal => {
    let literal: Literal | undefined;
    return () => (literal ??= random.pick([seen(), aig.or(seen(), seen()), aig.xor(seen(), seen())]));
  };
  const open = [build.source('in', random.below(4) > 0)];
  const take = (): Channel => open.splice(random.below(open.length), 1)[0];
  const takeAnother = (): Channel => (open.length > 0 ? take() : build.source(`in${count++}`, random.below(4) > 0));
  const steps: ((input: Channel) => Channel[])[] = [
    (input) => [queue(input)],
    (input) => build.fork(input).map(queue),
    (input) => build.switch(input),
    (input) => [queue(build.join(input, takeAnother()))],
    (input) => [queue(build.merge(input, takeAnother(), random.below(4) > 0))],
    (input) => [build.map(input, random.pick([not, () => TRUE, () => FALSE, stray()]))],
    (input) => [build.gate(input, stray(), random.below(2) === 0)],
    (input) => [build.watch(`channel${count++}`, input)],
    (input) => {
      build.register((old) => aig.xor(old, aig.and(build.transfer(input), aig.or(seen(), seen()))));
      return [input];
    },
    (input) => {
      const back = queue(() => looped);
      const [again, done] = build.switch(queue(build.merge(input, back)));
      const looped: Channel = build.map(again, random.pick([not, (bit) => bit]));
      return [done];
    },
  ];
  for (let left = 2 + random.below(4); left > 0 && count < 3; left--) open.push(...random.pick(steps)(take()));
  for (const [index, channel] of open.entries()) build.sink(`out${index}`, channel);
  if (random.below(4) === 0) build.fairness.push({ literal: stray()(), text: 'a stray condition recurs' });
  if (random.below(6) === 0) build.constraints.push({ literal: aig.or(seen(), seen()), text: 'a stray rule holds' });
  observable = [...build.observable];
  for (let index = 0; index < idle; index++) {
    build.queue(`idle${index}`, { valid: () => FALSE, data: () => FALSE, ready: () => FALSE });
  }
  return build.build();
}
