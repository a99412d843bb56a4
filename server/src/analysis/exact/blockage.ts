import { remember, uniqueBy } from '../../base/collections.ts';
import { type Literal, literalOf, nodeOf, not } from '../../circuit/aig.ts';
import { factsOfLasso, type LoopFacts } from '../../circuit/simulator.ts';
import type { Trace } from '../../circuit/system.ts';
import { wordValue } from '../../circuit/words.ts';
import type { ClosedModel, ClosedQueue } from '../../model/closed-model.ts';
import type { Blockage, Wait } from '../../model/goal.ts';
import type { Shown } from '../../model/waveform.ts';
import { type Cause, causesOf } from './causes.ts';
import { type Obstacle, Obstacles, Rank } from './obstacles.ts';

/** Something that never happens in the loop, and who needs it to. */
interface Want {
  readonly waiter: string;
  readonly event: Literal;
  /** What a sentence about it starts with. */
  readonly subject: string;
  /** The waiter's own bits, if it is a register. Any change in them will do where `event` is more than a step away. */
  readonly state?: readonly Literal[];
}

/** How a sentence about an obstacle goes on, and where the chain of waits leads from it. */
interface Finding {
  readonly text: string;
  readonly isMoving?: boolean;
  readonly next?: Want;
  readonly frozen?: Frozen;
}

/** A register that never changes in the loop. */
export interface Frozen extends Shown {
  readonly value: bigint | number;
  /** Whether it has a value that it would not have without traffic. */
  readonly isDisplaced: boolean;
}

type Link = Finding & { readonly wait: Wait };

const MOST_WAITS = 24;

const toSend = (name: string, event: Literal): Want => ({ waiter: name, event, subject: `\`${name}\`` });

/** Explains the goals that one lasso refutes: who waits for whom, and whether anything that they wait for moves. */
export class BlockageFinder {
  readonly facts: LoopFacts;
  private readonly stuck: readonly string[];
  private readonly obstacles: Obstacles;
  /** The valids of the agents that owe no response in the loop. */
  private readonly unasked: readonly Literal[];
  private readonly links: Map<string, readonly Link[]> = new Map();

  constructor(
    private readonly model: ClosedModel,
    trace: Trace,
  ) {
    const queues = model.queueSites.map((site) => model.queue(site));
    const causes = causesOf(model, queues);
    this.facts = factsOfLasso(model.aig, trace);
    this.obstacles = new Obstacles(model.aig, trace, this.facts, causes, model.inReset);
    this.unasked = [...causes.values()].flatMap((cause) =>
      cause.kind === 'source' && cause.isResponse && this.isNever(cause.willing)
        ? literalOf(nodeOf(cause.willing))
        : [],
    );
    this.stuck = queues.filter((queue) => this.isStuck(queue)).map(({ site }) => site.name);
  }

  /** The registers come in the order of the chain. */
  explain(goal: string, progress: Literal): { blockage: Blockage; registers: Frozen[] } {
    const wants = [toSend(goal, progress)];
    const keyOf = ({ waiter, event }: Want): string => `${event} ${waiter}`;
    const seen = new Set(wants.map(keyOf));
    const found: Link[] = [];
    for (const want of wants) {
      if (found.length >= MOST_WAITS) break;
      for (const link of remember(this.links, keyOf(want), () => this.linksOf(want))) {
        found.push(link);
        if (!link.next || seen.has(keyOf(link.next))) continue;
        seen.add(keyOf(link.next));
        wants.push(link.next);
      }
    }
    const kind = found.some(({ isMoving }) => isMoving) ? 'starvation' : 'deadlock';
    const waits = uniqueBy(found, ({ wait }) => wait.text).map(({ wait }) => wait);
    const registers = uniqueBy(
      found.flatMap(({ frozen }) => frozen ?? []),
      ({ name }) => name,
    );
    return { blockage: { kind, stuck: this.stuck, waits }, registers };
  }

  private isNever(literal: Literal): boolean {
    return this.facts.always[not(literal)] === 1;
  }

  private isStuck({ holds, exit }: ClosedQueue): boolean {
    return this.isNever(not(holds)) && this.isNever(exit);
  }

  private obstaclesTo({ event, state = [] }: Want, alsoFixed: readonly Literal[]): Obstacle[] {
    const { aig } = this.model;
    const fixed = [...state, ...alsoFixed];
    const changes = state.map((latch) => aig.next(nodeOf(latch)) ^ Number(!this.isNever(latch)));
    const direct = this.obstacles.to([event], fixed);
    const all = direct.length > 0 ? direct : this.obstacles.to(changes, fixed);
    // What is lacking for ever is reason enough. What comes and goes matters only if nothing else is in the way.
    const choices = [
      all.filter(({ rank }) => rank === Rank.lacking),
      all.filter(({ rank }) => rank > Rank.passing),
      all,
    ];
    return choices.find((each) => each.length > 0) ?? [];
  }

  private linksOf(want: Want): Link[] {
    const easiest = this.obstaclesTo(want, []);
    // A response that nobody owes would only paper over the state that waits for it.
    const needsResponse = easiest.some(({ wanted }) => this.unasked.includes(literalOf(nodeOf(wanted))));
    const within = (needsResponse ? this.obstaclesTo(want, this.unasked) : []).filter(
      ({ rank }) => rank === Rank.displaced,
    );
    const chosen = uniqueBy(within.length > 0 ? within : easiest, ({ cause }) => `${cause.kind} ${cause.name}`);
    return chosen.map((obstacle) => {
      const finding = this.describe(want, obstacle);
      const { name, span } = obstacle.cause;
      return {
        ...finding,
        wait: { waiter: want.waiter, awaited: name, span, text: `${want.subject} ${finding.text}` },
      };
    });
  }

  private describe(want: Want, { cause, wanted, rank }: Obstacle): Finding {
    const name = `\`${cause.name}\``;
    const isMoving = !this.isNever(wanted);
    switch (cause.kind) {
      case 'room':
        return this.describeRoom(cause.queue, wanted);
      case 'packet':
        return this.describePacket(want, cause.queue, wanted);
      case 'register':
        return this.describeRegister(cause, wanted, rank === Rank.displaced);
      case 'source':
        if (wanted === cause.willing) {
          return {
            text: `waits for an offer from ${name}, which ${isMoving ? 'comes at other times' : (cause.excuse ?? 'has stopped')}`,
            isMoving,
          };
        }
        return this.describeRival(cause.name, cause.taken);
      case 'sink':
        return {
          text: `waits for ${name} to be ready, which ${isMoving ? 'it is only at other times' : (cause.excuse ?? 'it need not be until its valid stays true')}`,
          isMoving,
        };
      case 'data':
        return { text: `waits for other data from ${name}, which never comes`, isMoving: !this.isNever(cause.taken) };
      case 'contents':
        return this.describeContents(want, cause.queue);
      case 'input':
      case 'tick':
        return {
          text: `waits for ${name} to be ${1 - ((wanted & 1) ^ Number(cause.isNegated === true))}, which it ${isMoving ? 'is only at other times' : 'never is'}`,
          isMoving,
        };
    }
  }

  private describeRival(name: string, sends: Literal): Finding {
    if (this.isNever(sends)) return { text: `gives way to \`${name}\`, which is stuck too`, next: toSend(name, sends) };
    return { text: `always gives way to \`${name}\`, which keeps sending`, isMoving: true };
  }

  private describeContents({ event }: Want, queue: ClosedQueue): Finding {
    const { name } = queue.site;
    if (event === queue.exit) return { text: 'has a packet at its head that nothing takes' };
    if (!this.isStuck(queue))
      return {
        text: `waits for another kind of packet from \`${name}\`, which never comes`,
        isMoving: !this.isNever(queue.exit),
      };
    return {
      text: `waits for a packet behind the one that is stuck at the head of \`${name}\``,
      next: toSend(name, queue.exit),
    };
  }

  private describeRoom(queue: ClosedQueue, wanted: Literal): Finding {
    const { name } = queue.site;
    const isMoving = !this.isNever(queue.exit);
    if (wanted !== queue.ready) return { text: `waits for \`${name}\` to fill up, which it does not`, isMoving };
    if (isMoving) return { text: `waits for room in \`${name}\`, which others take first`, isMoving };
    if (!this.isStuck(queue)) return { text: `waits for \`${name}\`, which is empty but not ready` };
    return { text: `waits for room in \`${name}\`, which is full`, next: toSend(name, queue.exit) };
  }

  private describePacket({ waiter }: Want, queue: ClosedQueue, wanted: Literal): Finding {
    const { name } = queue.site;
    if (wanted !== queue.valid) return this.describeRival(name, queue.exit);
    if (!this.isNever(queue.exit))
      return { text: `waits for a packet from \`${name}\`, which others take first`, isMoving: true };
    if (!this.isNever(queue.holds)) {
      return {
        text:
          waiter === name
            ? 'holds a packet, but does not offer it'
            : `waits for \`${name}\`, which does not offer its packet`,
      };
    }
    const next = { waiter: name, event: queue.enter, subject: `to get a packet, \`${name}\`` };
    return { text: `waits for a packet from \`${name}\`, which is empty`, next };
  }

  private describeRegister(
    { name, span, bit, bits }: Extract<Cause, { kind: 'register' }>,
    wanted: Literal,
    isDisplaced: boolean,
  ): Finding {
    const level = 1 - (wanted & 1);
    if (!this.isNever(wanted))
      return { text: `waits for \`${bit}\` to be ${level}, which it is only at other times`, isMoving: true };
    const frozen = bits.filter(
      (each): each is Literal => each !== undefined && (this.isNever(each) || this.isNever(not(each))),
    );
    const isWhole = frozen.length > 0 && frozen.length === bits.length;
    const [shown, value] = isWhole ? [name, wordValue(frozen, (each) => !this.isNever(each))] : [bit, 1 - level];
    const event = this.model.aig.next(nodeOf(wanted)) ^ (wanted & 1);
    const next = { waiter: name, event, subject: `to change, \`${name}\``, state: frozen };
    const recorded = isWhole ? frozen : [literalOf(nodeOf(wanted))];
    return {
      text: `waits for \`${shown}\`, which stays ${value}`,
      next,
      frozen: { name: shown, span, role: 'register', bits: recorded, value, isDisplaced },
    };
  }
}
