import { ahb } from './ahb.ts';
import { apb } from './apb.ts';
import { axiFull, axiLite } from './axi.ts';
import { creditLink } from './credit.ts';
import type { Protocol } from './protocol.ts';
import { axiStream, PLAIN_STREAMS } from './streams.ts';
import { wishbone } from './wishbone.ts';

/** By the name under which `annotate checker` declares one. */
export const PROTOCOLS: ReadonlyMap<string, Protocol> = new Map([
  ['axi4', axiFull],
  ['axi3', axiFull],
  ['axi_lite', axiLite],
  ['axi_stream', axiStream],
  ['apb', apb],
  ['ahb', ahb],
  ['wishbone', wishbone],
  ...Object.entries(PLAIN_STREAMS),
  ['credit', creditLink],
]);

/** Those that are recognised by the names that their standards give, in the order in which they are looked for. */
export const STANDARDS: readonly Protocol[] = [axiFull, axiStream, apb, ahb, wishbone];

export function protocolNamed(name: string): Protocol {
  const protocol = PROTOCOLS.get(name);
  if (!protocol) throw new Error(`there is no protocol ${name}`);
  return protocol;
}
