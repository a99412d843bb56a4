import { remember } from '../base/collections.ts';
import type { RelatedPlace } from '../base/diagnostic.ts';
import type { Literal } from '../circuit/aig.ts';
import { type Lowering, nameOfBit, type Origin, qualify } from '../lower/lowering.ts';

export function nameOfWord({ scope, memory, address }: Extract<Origin, { kind: 'memory' }>): string {
  const { name, firstIndex } = scope.module.memories[memory];
  return `${qualify(scope, name)}[${address === 'tracked' ? address : firstIndex + address}]`;
}

/** A name that is the same in every lowering of the design; undefined for what only one abstraction has. */
export function nameOfOrigin(origin: Origin | undefined): string | undefined {
  switch (origin?.kind) {
    case 'input':
    case 'register':
    case 'latch':
      return nameOfBit(origin);
    case 'undriven':
    case 'unsettled':
      return `${origin.kind} ${nameOfBit(origin)}`;
    case 'memory':
      return `${nameOfWord(origin)}[${origin.bit}]`;
    case 'x':
    case 'blackbox':
    case 'choice':
      return qualify(origin.scope, `$${origin.kind}${origin.node}[${origin.bit}]`);
    case 'tick':
      return `tick ${origin.clock}`;
    default:
      return undefined;
  }
}

/** The first construct that is not modelled, and that the roots depend on. Complete the lowering first. */
export function unsupportedIn(lowering: Lowering, roots: readonly Literal[]): RelatedPlace | undefined {
  const originOf = (node: number): RelatedPlace | undefined => {
    const origin = lowering.origin(node);
    return origin?.kind === 'unsupported' ? { span: origin.span, message: origin.reason } : undefined;
  };
  if (!lowering.aig.inputs.some(originOf)) return undefined;
  return lowering.aig.cone(roots, 'sequential').map(originOf).find(Boolean);
}

/** The leaves that are bits of one port, choice, register or word of a memory, least significant first. */
export function wordsAmong(lowering: Lowering, leaves: readonly number[]): number[][] {
  const words = new Map<string, number[]>();
  for (const node of leaves) {
    const origin = lowering.origin(node);
    const add = (key: string, bit: number): void => {
      remember(words, key, () => [])[bit] = node;
    };
    if (origin?.kind === 'choice') add(`${origin.scope.id} choice ${origin.node}`, origin.bit);
    else if (origin?.kind === 'memory') add(`${origin.scope.id} memory ${origin.memory} ${origin.address}`, origin.bit);
    else if (origin?.kind === 'input' || origin?.kind === 'register')
      add(`${origin.scope.id} ${origin.signal}`, origin.bit);
  }
  return [...words.values()].map((word) => word.filter(Boolean)).filter((word) => word.length > 1);
}
