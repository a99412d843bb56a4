import { type Literal, nodeOf, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { States } from './states.ts';
import type { Window } from './window.ts';

/**
 * A literal that can be true if a handshake's valid can fall without a transfer. The next cycle's inputs are fresh,
 * but for those signals of queues that their contracts keep steady.
 */
export function withdrawal(window: Window, states: States, handshake: number): Literal {
  const { aig } = states;
  const steadyWhen = new Map<number, Literal>();
  for (const [index, { facts, ready, enter, valid, exit, data }] of window.queues.entries()) {
    const isIdle = aig.and(not(enter), not(exit));
    const keeps = (signal: Literal, persists: boolean, transfer: Literal): void => {
      const staysHigh = aig.and(signal, not(transfer));
      if (persists) steadyWhen.set(nodeOf(signal), facts.exact ? aig.or(staysHigh, isIdle) : staysHigh);
    };
    keeps(ready, facts.readyPersists, enter);
    keeps(valid, facts.validPersists, exit);
    if (!facts.validPersists || !facts.showsOldest) continue;
    for (const { output } of data) steadyWhen.set(nodeOf(output), aig.and(states.queues[index].showsHead, not(exit)));
  }
  const substitute = (node: number): Literal | undefined => {
    if (aig.isLatch(node)) return aig.next(node);
    const isSteady = steadyWhen.get(node);
    if (isSteady !== undefined) return aig.mux(isSteady, node << 1, aig.input());
    return aig.isInput(node) ? aig.input() : undefined;
  };
  const { valid, ready } = window.handshakes[handshake];
  return aig.all([valid, not(ready), not(new Extraction(aig, { into: aig, substitute }).copy(valid))]);
}
