import { type Aig, FALSE, type Literal, not, TRUE } from '../circuit/aig.ts';
import type { QueueAnnotation } from '../circuit/netlist.ts';
import { add, type Word } from '../circuit/words.ts';
import type { Lowering, Scope } from '../lower/lowering.ts';
import { hasOnlyRootClocks, tickOfHandshake } from './domains.ts';
import type { QueueSite } from './queue-sites.ts';

/** The counter of a queue that gives no bound. Its contract checks that this is enough. */
export const LARGEST_UNSTATED_BOUND: number = 2 ** 16 - 1;

/** A queue's annotation over its real logic. Nothing enters or leaves while `reset` is true. */
export interface QueuePorts {
  readonly reset: Literal;
  readonly ready: Literal;
  readonly enter: Literal;
  readonly valid: Literal;
  readonly exit: Literal;
  /** False if, among several clocks, that of one side could not be told. No verdict may then rest on the ports. */
  readonly isClocked: boolean;
}

/** The module's own reset inputs, as this instance sees them. */
export function resetOfSite(lowering: Lowering, { scope, resets }: QueueSite): Literal {
  const { ports } = scope.module;
  return lowering.aig.any(
    resets.map(({ port, activeHigh }) => lowering.signalBit(scope, ports[port].signal) ^ Number(!activeHigh)),
  );
}

export function lowerQueuePorts(
  lowering: Lowering,
  scope: Scope,
  annotation: QueueAnnotation,
  reset: Literal,
): QueuePorts {
  const { aig } = lowering;
  const { inputReady, inputTransfer, outputReady, outputTransfer } = annotation;
  const [ready, pushed, valid, popped] = [inputReady, inputTransfer, outputReady, outputTransfer].map(({ node }) =>
    lowering.bit(scope, node),
  );
  const ownTick = lowering.tickOfScope(scope);
  const inputTick = ownTick ?? tickOfHandshake(lowering, scope, [inputReady, inputTransfer]);
  const outputTick = ownTick ?? tickOfHandshake(lowering, scope, [outputReady, outputTransfer]);
  return {
    reset,
    ready,
    enter: aig.all([not(reset), pushed, inputTick ?? TRUE]),
    valid,
    exit: aig.all([not(reset), popped, outputTick ?? TRUE]),
    isClocked: inputTick !== undefined && outputTick !== undefined && hasOnlyRootClocks(lowering, scope),
  };
}

export function widthOfCount(bound: number | undefined): number {
  return Math.max(1, (bound ?? LARGEST_UNSTATED_BOUND).toString(2).length);
}

/** `count`, plus one if `up`, less one if `down`. */
export function stepCount(aig: Aig, count: Word, up: Literal, down: Literal): Literal[] {
  return add(
    aig,
    count,
    count.map(() => down),
    up,
  );
}

/** New latches that count the packets inside. With `staysAtZero`, a packet that was not counted in is not counted out. */
export function ghostCount(
  aig: Aig,
  ports: Pick<QueuePorts, 'reset' | 'enter' | 'exit'>,
  width: number,
  staysAtZero = false,
): Word {
  const count = Array.from({ length: width }, () => aig.latch(0));
  const exit = staysAtZero ? aig.and(ports.exit, aig.any([ports.enter, ...count])) : ports.exit;
  for (const [bit, next] of stepCount(aig, count, ports.enter, exit).entries()) {
    aig.setNext(count[bit], aig.mux(ports.reset, FALSE, next));
  }
  return count;
}
