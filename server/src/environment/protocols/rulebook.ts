// The terms in which a protocol is written. A rule says what one signal must be; that both drives and checks it.
import { remember } from '../../base/collections.ts';
import type { Clock } from '../../circuit/netlist.ts';
import type { Witness } from '../../circuit/temporal.ts';
import { type Bus, type BusSignal, textOf, wireOf } from '../buses/bus.ts';
import type { AmongLanes, SharedSignals } from '../lane-sharing.ts';
import type { Logic, Pending, Wire } from '../logic.ts';
import type { InputBit } from '../probe.ts';
import type { Detail, Guess } from '../types.ts';
import type { Side } from './protocol.ts';

/** Where a bus stands. */
export interface Setting {
  readonly logic: Logic;
  readonly clock: Clock | undefined;
  /** Whether there are steps of the model without an edge of the clock. */
  readonly hasIdleSteps: boolean;
  readonly reset: Wire | undefined;
  /** The inputs that the start-up reset asserts. */
  readonly resetInputs: readonly InputBit[];
  /** Those by which any credit link gives the design credits. */
  readonly creditInputs: readonly BusSignal[];
  /** Whether one cycle of reset reaches every register. */
  readonly isResetPrompt: boolean;
  /** For how many cycles after reset the agents start nothing. */
  readonly quietCycles: number;
  /** The sides that the environment has. */
  readonly agents: ReadonlySet<Side>;
  /** Whether this is the top, and its environment is inferred. */
  readonly infers: boolean;
  readonly detail: Detail;
  /** Any ID, the same for ever and on all buses. */
  watchedId(width: number): Wire;
  readonly shared: SharedSignals;
  /** Notes a guess, and says whether it is made. */
  guess(guess: Guess): boolean;
  /** True while a stream that has no frames, and that may fall silent, offers nothing. */
  readonly isStarved: Wire;
  /** True while a source offers that no standard keeps idle after reset. */
  readonly isPressed: Wire;
}

export interface Rule {
  /** Without one, it binds agents only. */
  readonly goal?: Goal;
  readonly role: string;
  readonly when: Wire;
  legal(value: Wire): Wire;
  /** What an agent takes in place of its choice. */
  repair(value: Wire): Wire;
  /** A limit of Weft's own: where the design drives the signal, it is assumed. */
  readonly limit?: string;
  /** It binds the design only, since a habit holds agents to more. */
  readonly isLenient?: boolean;
}

export interface Goal {
  readonly name: string;
  readonly text: string;
  /** Other rules are off during reset. */
  readonly isAboutReset?: boolean;
}

/** While `trigger`, `progress` comes in the end: a goal for the design, and a fairness condition for an agent. */
export interface Promised {
  readonly side: Side;
  readonly text: string;
  readonly trigger: Wire;
  readonly progress: Wire;
  /** The name of its goal below the bus, and what a refutation of that says. */
  readonly goal?: { readonly name: string; readonly failure?: string };
  /** It is the acceptance of this channel, and the channel's goal. */
  readonly accepts?: Channel;
  /** What an agent is held to, if that is less than `progress`. */
  readonly step?: Wire;
  /** The role whose choice brings it about, and the level that does. */
  readonly lever?: string | readonly [role: string, value: boolean];
  readonly shown?: readonly string[];
}

export interface Channel {
  readonly validRole: string;
  readonly readyRole: string;
  readonly sender: Side;
  readonly valid: Wire;
  readonly ready: Wire;
  readonly payload: readonly string[];
  /** Whether `valid` and `ready` are other than those two signals. */
  readonly isDerived?: boolean;
  /** Whether an agent offers infinitely often. */
  readonly isEager?: boolean;
  /** Whether its sender only answers. */
  readonly isResponse?: boolean;
  /** These end a sentence on why an agent's valid, or its ready, stays low. */
  readonly whySilent?: string;
  readonly whyBusy?: string;
}

export interface Clause {
  /** While `when`, the signal is `value`. */
  fix(role: string, when: Wire, value: Wire): Clause;
  /** While `when`, the signal is `legal`. An agent whose choice is not takes `otherwise`. */
  check(role: string, when: Wire, legal: Rule['legal'], otherwise: Wire | Rule['repair']): Clause;
}

export class Rulebook {
  readonly logic: Logic;
  readonly reset: Wire;
  /** In order. For an agent the later of two rules wins. */
  readonly rules: Rule[] = [];
  readonly goals: Map<string, Goal> = new Map();
  /** By the name of the goal whose proof they put in doubt. */
  readonly witnesses: Map<string, Witness<Wire>> = new Map();
  readonly promises: Promised[] = [];
  readonly channels: Channel[] = [];
  /** What the agents do beyond keeping the rules. */
  readonly statements: string[] = [];
  /** Signals that the bus lacks, and that its rules need. */
  readonly hidden: Map<string, Pending & { readonly side: Side }> = new Map();
  /** What an agent starts from, if not a plain choice. */
  readonly proposals: Map<string, Wire> = new Map();
  readonly choices: Map<string, { readonly value: Wire; readonly node: Wire }> = new Map();
  /** While one of these is true the bus has left what the rules can follow. */
  readonly overflows: Wire[] = [];
  /** Values that the rules only ask questions of. */
  readonly fields: Wire[] = [];
  hasDetail = false;
  private readonly wires: Map<string, Wire> = new Map();
  private readonly delays: Map<Wire, Wire> = new Map();
  private readonly deferred: (() => void)[] = [];

  constructor(
    readonly bus: Bus,
    readonly setting: Setting,
  ) {
    this.logic = setting.logic;
    this.reset = setting.reset ?? this.logic.low;
  }

  /** Writes down the protocol. */
  fill(): this {
    this.bus.protocol.define(this);
    for (const add of this.deferred) add();
    return this;
  }

  has(role: string): boolean {
    return this.bus.signals.has(role);
  }

  isAgent(side: Side): boolean {
    return this.setting.agents.has(side);
  }

  /** The signal; where the bus lacks it, `absent`. */
  signal(role: string, absent: Wire = this.logic.low): Wire {
    const tap = this.bus.signals.get(role);
    if (tap) return remember(this.wires, role, () => wireOf(this.logic, tap));
    return this.hidden.get(role)?.value ?? absent;
  }

  /** The signal; where the bus lacks it, one that only obeys the rules. */
  signalOrHidden(role: string, width: number, side: Side): Wire {
    if (!this.has(role)) remember(this.hidden, role, () => ({ ...this.wire(role, width), side }));
    return this.signal(role);
  }

  /** Whether the signal is not zero. */
  flag(role: string, absent = false): Wire {
    const isThere = this.has(role) || this.hidden.has(role);
    return isThere ? this.logic.nonZero(this.signal(role)) : absent ? this.logic.high : this.logic.low;
  }

  width(role: string): number | undefined {
    return this.bus.signals.get(role)?.width;
  }

  sideOf(role: string): Side | undefined {
    return (this.bus.signals.get(role) ?? this.hidden.get(role))?.side;
  }

  /** As a sentence names it. */
  name(role: string): string {
    const tap = this.bus.signals.get(role);
    return `\`${tap ? textOf(tap) : role}\``;
  }

  payloadOf(channel: string): [string, BusSignal][] {
    return [...this.bus.signals].filter(([, signal]) => signal.channel === channel);
  }

  wire(name: string, width: number): Pending {
    return this.logic.wire(`${this.bus.name}.${name}`, width, this.bus.span);
  }

  /** A register that reset brings back to `initial`. */
  state(name: string, width: number, initial = 0): Pending {
    const { logic, bus, setting } = this;
    const register = logic.register(`${bus.name}.${name}`, width, bus.span, setting.clock, initial);
    const drive = (next: Wire): void => register.drive(logic.mux(this.reset, logic.constant(initial, width), next));
    return { value: register.value, drive };
  }

  /** A count from 0 to `most`. It stays at either end. */
  counter(name: string, most: number, up: Wire, down: Wire): Wire {
    const { logic } = this;
    const { value, drive } = this.state(name, most.toString(2).length);
    const falls = logic.and(down, logic.or(up, logic.nonZero(value)));
    const rises = logic.and(up, logic.or(down, logic.not(logic.is(value, most))));
    drive(logic.subtract(logic.add(value, rises), falls));
    return value;
  }

  /** Looks at a condition in all the lanes that have the same signal in this role. */
  amongLanes(role: string, name: string, own: Wire): AmongLanes {
    return this.setting.shared.among(this.bus.signals.get(role), name, own);
  }

  /** The value in the cycle before, whatever reset does. */
  previous(value: Wire, name = 'before'): Wire {
    const { logic, bus, setting } = this;
    return remember(this.delays, value, () => {
      const register = logic.register(
        `${bus.name}.${name}${this.delays.size}`,
        logic.width(value),
        bus.span,
        setting.clock,
      );
      register.drive(value);
      return register.value;
    });
  }

  /** Whether it was true in the cycle before, outside reset. */
  was(name: string, condition: Wire): Wire {
    const { value, drive } = this.state(name, 1);
    drive(condition);
    return value;
  }

  /** The cycles in which the registers show their reset values. */
  get afterReset(): Wire {
    const { logic, reset, setting } = this;
    return logic.and(this.previous(reset), setting.isResetPrompt ? logic.high : logic.not(reset));
  }

  /** The cycles in which an agent starts nothing, as the reset is still on its way through the design. */
  get isQuiet(): Wire {
    const { logic, setting } = this;
    if (setting.isResetPrompt && setting.quietCycles === 0) return logic.low;
    const chain = [this.reset];
    while (chain.length <= setting.quietCycles) chain.push(this.previous(chain[chain.length - 1]));
    return logic.or(...chain);
  }

  /** Any value, which changes only at the edges of the clock. */
  choice(name: string, width: number): Wire {
    return remember(this.choices, name, () => {
      const node = this.logic.choice(width);
      return { node, value: this.setting.hasIdleSteps ? this.previous(node, name) : node };
    }).value;
  }

  /** A rule that binds whoever drives its signals. */
  rule(name: string, text: string, isAboutReset = false): Clause {
    if (isAboutReset && this.setting.reset === undefined) return this.clause(undefined);
    return this.clause({ goal: remember(this.goals, name, () => ({ name, text, isAboutReset })) });
  }

  /** A rule for the design, beside a stricter habit. It may read the other side within the cycle, which agents avoid. */
  lenient(name: string, text: string): Clause {
    return this.clause({ goal: remember(this.goals, name, () => ({ name, text })), isLenient: true });
  }

  /** What agents do and the design need not, since the standard leaves room for both readings. */
  get habit(): Clause {
    return this.clause({});
  }

  /** What the standard allows and Weft leaves out. It is listed. */
  limit(text: string, binds: 'agents' | 'both sides' = 'agents'): Clause {
    return this.clause(binds === 'agents' ? {} : { limit: text }, text);
  }

  /** A habit that no standard promises, which is kept unless the variant drops it. */
  guess(side: Side, guess: Omit<Guess, 'span' | 'kind'> & Partial<Guess>): Clause | undefined {
    if (!this.isAgent(side) || !this.setting.guess({ span: this.bus.span, kind: 'safety', ...guess })) return undefined;
    return this.habit;
  }

  /** Runs once all else is written, for rules that must win. */
  lastly(add: () => void): void {
    this.deferred.push(add);
  }

  promise(promised: Promised): void {
    this.promises.push(promised);
  }

  /**
   * True once an agent has resolved to finish what it is `inside`, and until it is `done`. That it resolves to in the
   * end is fair even while the design stalls it, which "it finishes" would not be: no run with a deadlock would count.
   */
  resolve(name: string, side: Side, text: string, inside: Wire, done: Wire): Wire {
    const { logic } = this;
    if (!this.isAgent(side)) return logic.low;
    const earlier = this.state(name, 1);
    const isResolved = logic.and(inside, logic.or(earlier.value, this.choice(name, 1)));
    earlier.drive(logic.without(isResolved, done));
    this.promise({ side, text, trigger: inside, progress: isResolved, lever: name });
    return isResolved;
  }

  private clause(kind: Pick<Rule, 'goal' | 'limit' | 'isLenient'> | undefined, listed?: string): Clause {
    const { logic } = this;
    const add = (rule: Rule): Clause => {
      const side = this.sideOf(rule.role);
      if (!kind || !side) return clause;
      this.rules.push({ ...rule, ...kind });
      if (listed && this.isAgent(side) && !this.statements.includes(listed)) this.statements.push(listed);
      return clause;
    };
    const clause: Clause = {
      fix: (role, when, value) => {
        const fitted = (like: Wire): Wire => logic.resize(value, logic.width(like));
        return add({
          role,
          when,
          legal: (own) => logic.equal(own, fitted(own)),
          repair: (own) => logic.mux(when, fitted(own), own),
        });
      },
      check: (role, when, legal, otherwise) => {
        const instead = (own: Wire): Wire =>
          logic.resize(typeof otherwise === 'function' ? otherwise(own) : otherwise, logic.width(own));
        return add({
          role,
          when,
          legal,
          repair: (own) => logic.mux(logic.without(when, legal(own)), instead(own), own),
        });
      },
    };
    return clause;
  }
}
