// Checks the finished network against the design, whatever way it was found.
import { type Aig, FALSE, type Literal, not } from '../../circuit/aig.ts';
import { Sum } from '../invariants/sums.ts';
import type { Region } from './regions.ts';
import { type Channel, type Primitive, portsAmong } from './wiring.ts';

function breaksItsRule(aig: Aig, { kind, port, inputs, outputs }: Primitive): Literal {
  const transfers = (channels: readonly Channel[]): Literal[] => channels.map((channel) => channel.transfer);
  if (kind === 'merge' || kind === 'switch') {
    const sum = new Sum();
    for (const transfer of transfers(inputs)) sum.add(1, [transfer]);
    for (const transfer of transfers(outputs)) sum.add(-1, [transfer]);
    return not(sum.isZero(aig));
  }
  const [first, ...rest] = [...transfers([...inputs, ...outputs]), ...(port ? [port.transfer] : [])];
  return aig.any(rest.map((other) => aig.xor(first, other)));
}

/**
 * Whether every port's channel transfers when the design's port does, every primitive passes on what it takes, and
 * the component does not idle while all its ports are willing, unless it has control logic to wait for.
 */
export function isTransferEquivalent(region: Region, primitives: readonly Primitive[]): boolean {
  const { aig } = region;
  const ports = portsAmong(primitives);
  const idles = primitives.some(({ role }) => role === 'logic')
    ? FALSE
    : aig.all(ports.flatMap(({ willing, transfer }) => [willing, not(transfer)]));
  return [idles, ...primitives.map((primitive) => breaksItsRule(aig, primitive))].every((fault) => region.never(fault));
}
