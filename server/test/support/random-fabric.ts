// Seeded random fabrics over examples/fabrics/xmas.v: live ones, dead ones, and faulty copies of either.
import { type Fabric, type Part, renderFabric } from './fabric-verilog.ts';

export { type Fabric, XMAS_PATH } from './fabric-verilog.ts';

export interface FabricOptions {
  /** Roughly how many building steps to take. A step adds about one and a half queues. */
  readonly size?: number;
  /** `nested` blocks are mostly live; `tangled` wiring is mostly dead somewhere. By default the seed decides. */
  readonly shape?: 'nested' | 'tangled';
  /** `flat` is one module with nothing but queues instantiated. By default the seed decides. */
  readonly layout?: 'flat' | 'hierarchical';
  /** Also use a queue whose valid and ready lag behind its count. */
  readonly elastic?: boolean;
}

export type Mutation = 'drop-credit' | 'fix-priority' | 'shrink-queue';
export const MUTATIONS: readonly Mutation[] = ['drop-credit', 'fix-priority', 'shrink-queue'];

/** A function that gives whole numbers below its argument. */
export function seededRandom(seed: number): (below: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x45d9f3b);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % below;
  };
}

class Builder {
  readonly parts: Part[] = [];
  private channels = 0;

  constructor(
    readonly random: (below: number) => number,
    private readonly elastic: boolean,
  ) {}

  channel(): number {
    return this.channels++;
  }

  source(): number {
    const output = this.channel();
    this.parts.push({ kind: 'source', inputs: [], outputs: [output] });
    return output;
  }

  sink(input: number): void {
    this.parts.push({ kind: 'sink', inputs: [input], outputs: [] });
  }

  queue(input: number, output = this.channel()): number {
    const isElastic = this.elastic && this.random(2) === 0;
    this.parts.push({ kind: 'queue', depth: 1 + this.random(3), isElastic, inputs: [input], outputs: [output] });
    return output;
  }

  /** One branch goes straight into a queue, which keeps the fabric free of combinational loops. */
  fork(input: number): number[] {
    const outputs = [this.channel(), this.channel()];
    this.parts.push({ kind: 'fork', inputs: [input], outputs });
    return [this.queue(outputs[0]), outputs[1]];
  }

  join(a: number, b: number): number {
    const output = this.channel();
    this.parts.push({ kind: 'join', inputs: [a, b], outputs: [output] });
    return output;
  }

  switch(input: number, test = ['[0]', '[1]', ' == 2', ' != 0'][this.random(4)]): number[] {
    const outputs = [this.channel(), this.channel()];
    this.parts.push({ kind: 'switch', test, inputs: [input], outputs });
    return outputs;
  }

  merge(a: number, b: number, isFair = true): number {
    const output = this.channel();
    this.parts.push({ kind: 'merge', isFair, inputs: [a, b], outputs: [output] });
    return output;
  }

  map(input: number, operation = [' ^ 1', ' + 1', ' | 1', ' & 2', ' >> 1'][this.random(5)]): number {
    const output = this.channel();
    this.parts.push({ kind: 'map', operation, inputs: [input], outputs: [output] });
    return output;
  }

  /** A pipeline register that is not annotated. */
  stage(input: number): number {
    const output = this.channel();
    this.parts.push({ kind: 'stage', inputs: [input], outputs: [output] });
    return output;
  }

  /** A counter that spends a credit on the way into `inside`, and gets it back on the way out. */
  credit(input: number, inside: (channel: number) => number): number {
    const outputs = [this.channel(), this.channel()];
    const inputs = [input, inside(outputs[0])];
    const [credits, isDelayed] = [1 + this.random(3), this.random(2) === 0];
    this.parts.push({ kind: 'credit', credits, isDelayed, isLossy: false, inputs, outputs });
    return outputs[1];
  }
}

function addNested(build: Builder, input: number, size: number): number {
  if (size <= 0) return build.random(5) === 0 ? build.stage(input) : build.queue(input);
  const split = build.random(size);
  const first = (channel: number) => addNested(build, channel, split);
  const second = (channel: number) => addNested(build, channel, size - 1 - split);
  const rest = (channel: number) => addNested(build, channel, size - 1);
  switch (build.random(8)) {
    case 0:
      return second(build.map(first(input)));
    case 1: {
      const [a, b] = build.fork(input);
      return build.join(split > 0 ? first(a) : a, second(b));
    }
    case 2: {
      const [a, b] = build.switch(input);
      return build.merge(first(a), second(b));
    }
    case 3:
      return build.credit(input, rest);
    case 4:
      return rest(build.merge(input, build.queue(build.source())));
    case 5:
      return build.credit(input, (admitted) => {
        const back = build.channel();
        const [again, done] = build.switch(rest(build.merge(admitted, back)), '[0]');
        build.queue(build.map(again, ' & 2'), back);
        return done;
      });
    case 6: {
      const shared = build.merge(build.map(input, ' | 1'), build.map(build.source(), ' & 2'));
      const [a, b] = build.switch(build.queue(shared), '[0]');
      build.sink(build.queue(b));
      return rest(a);
    }
    default:
      return second(first(input));
  }
}

function addTangled(build: Builder, size: number): void {
  const open = [build.queue(build.source())];
  const returns: number[] = [];
  const take = () => (open.length > 0 ? open.splice(build.random(open.length), 1)[0] : build.source());
  const steps = [
    () => [build.queue(take())],
    () => build.fork(take()),
    () => build.switch(take()).map((channel) => (build.random(2) === 0 ? build.queue(channel) : channel)),
    () => [build.join(take(), take())],
    () => [build.queue(build.merge(take(), take(), build.random(5) > 0))],
    () => [build.map(take())],
    () => [build.stage(take())],
    () => [build.credit(take(), (channel) => (build.random(3) > 0 ? build.queue(channel) : build.stage(channel)))],
    () => {
      returns.push(build.channel());
      return [build.queue(build.merge(take(), returns[returns.length - 1]))];
    },
  ];
  for (let step = 0; step < 2 * size; step++) open.push(...steps[build.random(steps.length)]());
  for (const back of returns) {
    const [again, onward] = build.switch(take());
    build.queue(build.map(again), back);
    open.push(onward);
  }
  for (const channel of open) build.sink(channel);
}

/** A fabric whose top module is `fabric`. Read it together with `XMAS_PATH`. */
export function randomFabric(seed: number, options: FabricOptions = {}): Fabric {
  const build = new Builder(seededRandom(seed), options.elastic ?? false);
  const [isNested, isFlat] = [build.random(2) === 0, build.random(2) === 0];
  const { size = 3, shape = isNested ? 'nested' : 'tangled', layout = isFlat ? 'flat' : 'hierarchical' } = options;
  if (shape === 'nested') build.sink(addNested(build, build.source(), size));
  else addTangled(build, size);
  return renderFabric(build.parts, layout);
}

function mutatePart(part: Part, mutation: Mutation): Part | undefined {
  if (mutation === 'drop-credit' && part.kind === 'credit') return { ...part, isLossy: true };
  if (mutation === 'fix-priority' && part.kind === 'merge' && part.isFair) return { ...part, isFair: false };
  if (mutation === 'shrink-queue' && part.kind === 'queue' && part.depth > 1) return { ...part, depth: 1 };
  return undefined;
}

/** The fabric with one part changed, or nothing when it has no part of the right kind. */
export function mutateFabric(fabric: Fabric, mutation: Mutation, seed: number): Fabric | undefined {
  const candidates = fabric.parts.filter((part) => mutatePart(part, mutation));
  if (candidates.length === 0) return undefined;
  const victim = candidates[seededRandom(seed)(candidates.length)];
  const parts = fabric.parts.map((part) => (part === victim && mutatePart(part, mutation)) || part);
  return renderFabric(parts, fabric.layout);
}

/** A block that sends one packet for each that it takes, and ends in a queue. Such blocks nest without deadlock. */
function addLiveBlock(build: Builder, input: number, size: number): number {
  if (size <= 0) return build.queue(build.random(6) === 0 ? build.stage(input) : input);
  const split = build.random(size);
  const first = (channel: number) => addLiveBlock(build, channel, split);
  const second = (channel: number) => addLiveBlock(build, channel, size - 1 - split);
  switch (build.random(4)) {
    case 0: {
      const [a, b] = build.fork(input);
      return build.queue(build.join(first(a), second(b)));
    }
    case 1: {
      const [a, b] = build.switch(input);
      return build.queue(build.merge(first(a), second(b)));
    }
    case 2:
      return build.queue(build.credit(input, (channel) => second(first(channel))));
    default:
      return second(build.map(first(input), [' ^ 1', ' + 1'][build.random(2)]));
  }
}

/** A live chain of random stages with at least that many queues. A stage has about ten. */
export function randomCascade(seed: number, queues: number, layout: Fabric['layout'], elastic = false): Fabric {
  const build = new Builder(seededRandom(seed), elastic);
  let channel = build.source();
  while (build.parts.filter((part) => part.kind === 'queue').length < queues) {
    channel = addLiveBlock(build, channel, 3 + build.random(3));
  }
  build.sink(channel);
  return renderFabric(build.parts, layout);
}
