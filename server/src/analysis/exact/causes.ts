import { remember } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { isNegated, type Literal, literalOf, nodeOf } from '../../circuit/aig.ts';
import { nameOfBit, qualify, type Scope } from '../../lower/lowering.ts';
import type { ClosedModel, ClosedQueue } from '../../model/closed-model.ts';

interface Place {
  readonly name: string;
  readonly span: Span;
}

/** What a node stands for, in the terms in which a wait is told. `willing` is true when it has room or a packet. */
export type Cause = Place &
  (
    | { readonly kind: 'room' | 'packet'; readonly willing: Literal; readonly queue: ClosedQueue }
    | {
        readonly kind: 'source';
        readonly willing: Literal;
        readonly taken: Literal;
        readonly excuse?: string;
        readonly isResponse?: boolean;
      }
    | { readonly kind: 'sink'; readonly willing: Literal; readonly excuse?: string }
    | { readonly kind: 'register'; readonly bit: string; readonly bits: readonly (Literal | undefined)[] }
    | { readonly kind: 'contents'; readonly queue: ClosedQueue }
    | { readonly kind: 'data'; readonly taken: Literal }
    | { readonly kind: 'input' | 'tick'; readonly isNegated?: boolean }
  );

/** By node. A gate that has a cause hides the logic behind it, and a leaf that has none cannot be changed. */
export function causesOf(model: ClosedModel, queues: readonly ClosedQueue[]): Map<number, Cause> {
  const { aig, environment, lowering } = model;
  const causes = new Map<number, Cause>();
  const add = (literal: Literal, cause: Cause): void => {
    if (nodeOf(literal) !== 0 && !causes.has(nodeOf(literal))) causes.set(nodeOf(literal), cause);
  };
  for (const [index, { name, span, valid, bus }] of environment.sources.entries()) {
    const willing = lowering.bit(lowering.top, valid.node);
    const source = model.sources[index];
    const taken = aig.and(source.valid, source.ready);
    add(willing, { kind: 'source', name, span, willing, taken, excuse: bus?.excuse, isResponse: bus?.isResponse });
    for (const { node } of bus?.payload ?? [])
      for (const bit of lowering.bits(lowering.top, node)) add(bit, { kind: 'data', name, span, taken });
  }
  for (const { name, span, ready, bus } of environment.sinks) {
    const willing = lowering.bit(lowering.top, ready.node);
    add(willing, { kind: 'sink', name, span, willing, excuse: bus?.excuse });
  }
  for (const key of environment.feeds.keys()) {
    const [signal, bit] = key.split(' ').map(Number);
    const place = { scope: lowering.top, signal, bit };
    const literal = lowering.signalBit(lowering.top, signal, bit);
    add(literal, {
      kind: 'input',
      name: nameOfBit(place),
      span: lowering.top.module.signals[signal].span,
      isNegated: isNegated(literal),
    });
  }
  for (const queue of queues) {
    const { name, span } = queue.site;
    add(queue.ready, { kind: 'room', name, span, willing: queue.ready, queue });
    add(queue.valid, { kind: 'packet', name, span, willing: queue.valid, queue });
  }

  const queuesByScope = new Map(queues.map((queue) => [queue.site.scope, queue]));
  const queueAround = (scope: Scope): ClosedQueue | undefined => {
    let around: Scope | undefined = scope;
    while (around && !queuesByScope.has(around)) around = around.parent;
    return around && queuesByScope.get(around);
  };
  const sources = new Map(model.sources.map((source) => [source.name, source]));
  const registers = new Map<string, (Literal | undefined)[]>();
  const causeOfLeaf = (node: number): Cause | undefined => {
    const origin = lowering.origin(node);
    const bit = model.nameOf(node);
    if (bit === undefined) return undefined;
    if (!origin) {
      const source = sources.get(bit.replace(/\.(held|data)\[\d+\]$/, ''));
      return (
        source && { kind: 'data', name: source.name, span: source.span, taken: aig.and(source.valid, source.ready) }
      );
    }
    if (!('scope' in origin)) return { kind: 'tick', name: bit, span: lowering.top.module.span };
    const { module } = origin.scope;
    const queue = queueAround(origin.scope);
    if (queue) return { kind: 'contents', name: queue.site.name, span: queue.site.span, queue };
    if (origin.kind === 'memory')
      return { kind: 'register', name: bit, span: module.memories[origin.memory].span, bit, bits: [] };
    if (!('signal' in origin)) return { kind: 'input', name: bit, span: 'span' in origin ? origin.span : module.span };
    const { name, span, width, synthetic } = module.signals[origin.signal];
    // What an agent remembers is no part of the design.
    if (synthetic && !origin.scope.parent) return undefined;
    if (aig.isInput(node)) return { kind: 'input', name: bit, span };
    const path = qualify(origin.scope, name);
    const bits = remember(registers, path, () => new Array(width).fill(undefined));
    bits[origin.bit] = literalOf(node);
    return { kind: 'register', name: path, span, bit, bits };
  };
  lowering.complete();
  for (const node of [...aig.inputs, ...aig.latches]) {
    const cause = causeOfLeaf(node);
    if (cause) add(literalOf(node), cause);
  }
  return causes;
}
