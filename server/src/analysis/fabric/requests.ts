// When an input of a merge asks for a turn, by the handshake rules of the primitives before it.
import { remember } from '../../base/collections.ts';
import { FALSE, type Literal, nodeOf, not, TRUE } from '../../circuit/aig.ts';
import type { Port } from './ports.ts';
import type { Region } from './regions.ts';
import { type Channel, portsAmong, reach } from './wiring.ts';

/** Where the rules don't tell, a request is taken to be made only when it is sure, or whenever it may be. */
export type Estimate = 'sure' | 'possible';

const MOST_DEPTH = 64;

export class Requests {
  private readonly offers: Map<Channel, Literal> = new Map();
  private readonly acceptances: Map<Channel, Literal> = new Map();
  private readonly picks: Map<Channel, Literal> = new Map();
  private depth = 0;

  constructor(
    private readonly region: Region,
    private readonly estimate: Estimate,
  ) {}

  offer(channel: Channel): Literal {
    const { aig } = this.region;
    const { kind, port, role, inputs, outputs } = channel.from;
    return this.follow(this.offers, channel, () => {
      if (port || role) return port?.willing ?? (role === 'eager' ? TRUE : this.guess(channel));
      const offers = inputs.map((input) => this.offer(input));
      if (kind === 'merge') return aig.any(offers);
      if (kind === 'switch') return aig.and(offers[0], this.route(channel));
      return aig.all([...offers, ...outputs.filter((other) => other !== channel).map((other) => this.accept(other))]);
    });
  }

  private accept(channel: Channel): Literal {
    const { aig } = this.region;
    const { kind, port, role, inputs, outputs } = channel.to;
    return this.follow(this.acceptances, channel, () => {
      if (port || role === 'eager') return port?.willing ?? TRUE;
      if (role || kind === 'merge') return this.guess(channel);
      if (kind === 'switch') return aig.any(outputs.map((output) => aig.and(this.route(output), this.accept(output))));
      const others = inputs.filter((other) => other !== channel).map((other) => this.offer(other));
      return aig.all([...others, ...outputs.map((output) => this.accept(output))]);
    });
  }

  private guess(channel: Channel): Literal {
    return this.estimate === 'sure' ? channel.transfer : TRUE;
  }

  private follow(known: Map<Channel, Literal>, channel: Channel, compute: () => Literal): Literal {
    if (this.depth >= MOST_DEPTH) return this.guess(channel);
    return remember(known, channel, () => {
      // A loop of channels comes back to this guess.
      known.set(channel, this.guess(channel));
      this.depth++;
      const result = compute();
      this.depth--;
      return result;
    });
  }

  private route(channel: Channel): Literal {
    const { region } = this;
    const { inputs, outputs } = channel.from;
    const pick = this.pick(channel);
    if (this.estimate === 'sure') return pick;
    // A packet that has no output is held back by something else, such as a registered grant, and may want any.
    const hasNone = not(region.aig.any(outputs.map((output) => this.pick(output))));
    const isReliable = region.never(channel.transfer, not(pick));
    return isReliable ? region.aig.or(pick, region.never(this.offer(inputs[0]), hasNone) ? FALSE : hasNone) : TRUE;
  }

  /** A switch picks the output on which it would transfer if all after it were willing and no rival asked. */
  private pick(channel: Channel): Literal {
    return remember(this.picks, channel, () => {
      const own = new Set(portsAmong(reach(channel.from, 'upstream')).map((port) => nodeOf(port.willing)));
      const after = [...reach(channel.to, 'downstream')];
      const [rivals, partners] = ['merge', 'join'].map(
        (wanted) => new Set(after.flatMap((each) => (each.kind === wanted ? portsAmong(reach(each, 'upstream')) : []))),
      );
      const helps = (port: Port): boolean => !port.produces || (partners.has(port) && !rivals.has(port));
      // In a queue of one place, ready and valid are one signal: the switch's own and its partners' have the last word.
      const others = this.region.ports
        .filter((port) => !own.has(nodeOf(port.willing)))
        .sort((a, b) => Number(partners.has(a)) - Number(partners.has(b)));
      return this.region.supposing(others.map((port) => [port.willing, helps(port) ? TRUE : FALSE]))(channel.transfer);
    });
  }
}
