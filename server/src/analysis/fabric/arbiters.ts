// Explains each balance by merges and switches.
import { FALSE, type Literal, not } from '../../circuit/aig.ts';
import { type Balance, findBalances } from './balances.ts';
import type { Port } from './ports.ts';
import { type Structure, type TransferEvent, transfersOf } from './structure.ts';

function consumersOf({ ports, whole }: TransferEvent): Port[] {
  return ports.length === 0 && whole ? consumersOf(whole) : ports.filter((port) => !port.produces);
}

/** A packet goes from an input to the output without whose readiness it would have stayed. */
function addCrossbar(structure: Structure, [inputs, outputs]: Balance): boolean {
  const { region } = structure;
  const { aig } = region;
  const finders = inputs.map(({ transfer }) => region.finderIn(transfer));
  const columns = outputs.map((output) => {
    const blocked = region.supposing(consumersOf(output).map((port) => [port.willing, FALSE]));
    return inputs.map(({ transfer }, row) =>
      finders[row](aig.all([transfer, output.transfer, not(blocked(transfer))])),
    );
  });
  const lines: [TransferEvent, Literal[]][] = [
    ...inputs.map((input, row): [TransferEvent, Literal[]] => [input, columns.map((column) => column[row])]),
    ...outputs.map((output, column): [TransferEvent, Literal[]] => [output, columns[column]]),
  ];
  const addsUp = ([{ transfer }, channels]: [TransferEvent, Literal[]]): boolean =>
    region.same(transfer, aig.any(channels)) && region.excludeEachOther(channels);
  if (!lines.every(addsUp)) return false;
  for (const [trunk, channels] of lines) {
    structure.addArbiter(
      trunk,
      channels.flatMap((channel) => structure.eventOf(channel) ?? []),
    );
  }
  return true;
}

/** Where all of some events go into one on the other side, that one is split, and the balance gets shorter. */
function peel(structure: Structure, [wholes, others]: Balance): Balance | undefined {
  for (const whole of wholes) {
    const parts = structure.partsOf(whole, others);
    if (parts.length === 0) continue;
    const left = [...wholes.filter((event) => event !== whole), ...structure.split(whole, parts)];
    return [left, others.filter((event) => !parts.includes(event))];
  }
  return undefined;
}

function explain(structure: Structure, balance: Balance): void {
  const { region } = structure;
  for (let rest: Balance | undefined = balance; rest; ) {
    const [left, right]: Balance = rest;
    if (region.excludeEachOther(transfersOf(left))) {
      const single = [left, right].find((side) => side.length === 1);
      const trunk = single?.[0] ?? structure.eventOf(region.aig.any(transfersOf(left)));
      if (trunk) for (const side of rest) structure.addArbiter(trunk, side);
      return;
    }
    rest = peel(structure, [left, right]) ?? peel(structure, [right, left]);
    if (!rest && !addCrossbar(structure, [left, right])) addCrossbar(structure, [right, left]);
  }
}

/**
 * A switch that drops packets leaves no balance, nor does an arbiter with a branch into unannotated logic. What shows
 * is a port with no partner, that transfers only when some other does.
 */
function attachLooseEnds(structure: Structure): void {
  const { region, events, arbiters } = structure;
  const linked = new Set(arbiters.flatMap(({ trunk, branches }) => [trunk, ...branches]));
  const sampled = (event: TransferEvent): number =>
    region
      .signature(event.transfer)
      .reduce((total, word) => total + (word >>> 0).toString(2).replaceAll('0', '').length, 0);
  const rarestFirst =
    events.length < 2
      ? []
      : events.map((event) => ({ event, count: sampled(event) })).sort((a, b) => a.count - b.count);
  for (const { event: whole } of rarestFirst) {
    for (const produces of [true, false]) {
      if (!whole.ports.some((port) => port.produces !== produces)) continue;
      const loose = events.filter(
        (event) =>
          !linked.has(event) && event.ports.length > 0 && event.ports.every((port) => port.produces === produces),
      );
      const parts = structure.partsOf(whole, loose);
      if (parts.length > 0) structure.split(whole, parts);
      for (const part of parts) linked.add(part);
    }
  }
}

export function findArbiters(structure: Structure): void {
  for (const balance of findBalances(structure)) explain(structure, balance);
  attachLooseEnds(structure);
}
