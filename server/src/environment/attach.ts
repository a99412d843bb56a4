// Reads the rules of one bus in both ways: as an agent for what the environment drives, and as goals for the rest.
import { groupBy } from '../base/collections.ts';
import type { Annotated, NodeId } from '../circuit/netlist.ts';
import type { Assertion, Property } from '../circuit/temporal.ts';
import { cycle, eventually, holds, implication } from '../circuit/temporal-operators.ts';
import { type Bus, type BusSignal, textOf } from './buses/bus.ts';
import type { Logic, Wire } from './logic.ts';
import { inputsOfTap } from './probe.ts';
import { otherSide, type Side } from './protocols/protocol.ts';
import { type Channel, type Promised, type Rule, Rulebook, type Setting } from './protocols/rulebook.ts';
import { protocolNamed } from './protocols/table.ts';
import {
  type BusSummary,
  type Condition,
  type Duty,
  type Environment,
  type Feed,
  feedKey,
  type Lane,
  type Lever,
  type OnBus,
} from './types.ts';

/** What the buses of one module add up to. */
export class Closure {
  readonly assertions: Assertion<NodeId>[] = [];
  readonly sources: Lane[] = [];
  readonly sinks: Lane[] = [];
  readonly duties: Duty[] = [];
  readonly feeds: Map<string, Feed> = new Map();
  readonly constraints: Condition[] = [];
  readonly fairness: Condition[] = [];
  readonly safeguards: Environment['safeguards'][number][] = [];
  readonly fields: Wire[] = [];
  readonly dataChoices: Set<NodeId> = new Set();
  readonly statements: string[] = [];
  readonly buses: BusSummary[] = [];
  hasDetail = false;

  /** `reserved` has the keys of the input bits that something else drives. */
  constructor(
    readonly logic: Logic,
    private readonly reserved: ReadonlySet<string> = new Set(),
  ) {}

  /** False if the value is not made of input bits that are still free. */
  feed(tap: Parameters<typeof inputsOfTap>[1], node: Wire): boolean {
    const inputs = inputsOfTap(this.logic.module, tap);
    const keys = inputs.map((input) => input && feedKey(input.signal, input.bit));
    const isFree = (key: string | undefined): boolean =>
      key !== undefined && !this.feeds.has(key) && !this.reserved.has(key);
    if (!keys.every(isFree) || new Set(keys).size < keys.length) return false;
    for (const [bit, key] of keys.entries())
      this.feeds.set(key as string, { node, bit, inverted: inputs[bit]?.inverted === true });
    return true;
  }
}

/** The sides whose signals come from the module's inputs. */
export function receivedSides({ signals, protocol }: Bus): Set<Side> {
  const inOrder = [...Object.keys(protocol.roles), ...signals.keys()].flatMap((role) => signals.get(role) ?? []);
  return new Set(
    (['manager', 'subordinate'] as const).filter((side) => inOrder.find((each) => each.side === side)?.isReceived),
  );
}

const MOST_SHOWN = 12;
/** One of these makes sense only beside the others. */
const BURST_FIELD = /^a[rw](?:addr|len|size|burst)$/;

class Attachment {
  private readonly rules: Rulebook;
  private readonly logic: Logic;
  private readonly assumed: string[] = [];
  private readonly checked: BusSummary['checked'][number][] = [];
  private readonly title: string;
  /** Those of the signals named so far that the design drives. */
  private readonly outputs: Set<Wire> = new Set();

  constructor(
    private readonly closure: Closure,
    private readonly bus: Bus,
    private readonly setting: Setting,
  ) {
    this.logic = setting.logic;
    this.rules = new Rulebook(bus, setting).fill();
    this.title = bus.protocol.title((role) => bus.signals.get(role)?.width);
  }

  run(): void {
    const { closure, bus, rules, setting } = this;
    for (const side of setting.agents) this.describeAgent(side);
    for (const text of rules.statements) closure.statements.push(this.assume(text));
    this.driveAgents();
    this.checkRules();
    for (const promised of rules.promises) if (rules.isAgent(promised.side)) this.assumeFair(promised);
    this.checkPromises(rules.promises.filter(({ side }) => !rules.isAgent(side)));
    if (setting.infers) for (const channel of rules.channels) this.addLane(channel);
    closure.fields.push(...rules.fields);
    closure.hasDetail ||= rules.hasDetail;
    const own = (['manager', 'subordinate'] as const).filter((side) => !rules.isAgent(side));
    closure.buses.push({
      name: bus.name,
      title: `${this.title} ${own.length === 1 ? bus.protocol.sides[own[0]] : own.length === 0 ? 'monitor' : 'bus'}`,
      isDeclared: bus.isDeclared,
      isPlain:
        !bus.isDeclared && bus.protocol === protocolNamed('valid_ready') && !rules.has('last') && !rules.has('rvalid'),
      spans: [bus.span, ...Array.from(bus.signals.values(), ({ span }) => span)],
      assumed: [...new Set(this.assumed)],
      checked: this.checked,
    });
  }

  private assume(text: string): string {
    this.assumed.push(text);
    return this.bus.isDeclared ? text : `${text} (inferred)`;
  }

  private describeAgent(side: Side): void {
    const { bus, rules, title } = this;
    const isHeldToRules = rules.rules.some((rule) => rules.sideOf(rule.role) === side && rule.when !== this.logic.low);
    if (!isHeldToRules) return;
    const isPlainSource = bus.protocol.roles.valid !== undefined && side === 'manager' && !rules.hidden.has('wish');
    const text = isPlainSource
      ? `source \`${bus.name}\` holds ${rules.name('valid')}${bus.isDeclared && rules.has('data') ? ` and ${rules.name('data')}` : ''} until it is accepted`
      : `the ${bus.protocol.sides[side]} of \`${bus.name}\` keeps the rules of ${title}`;
    this.closure.statements.push(this.assume(text));
  }

  private driveAgents(): void {
    const { closure, bus, rules, logic, setting } = this;
    const byRole = groupBy(
      rules.rules.filter(({ isLenient }) => !isLenient),
      ({ role }) => role,
    );
    const obeying = (role: string, wish: Wire, only: (rule: Rule) => boolean = () => true): Wire =>
      (byRole.get(role) ?? []).filter(only).reduce((value, { repair }) => repair(value), wish);
    const chosenFor = (role: string, width: number): Wire =>
      obeying(role, logic.resize(rules.proposals.get(role) ?? rules.choice(role, width), width));
    for (const [role, { value, drive }] of rules.hidden) drive(chosenFor(role, logic.width(value)));
    for (const [role, tap] of bus.signals) {
      if (!rules.isAgent(tap.side)) continue;
      const value = chosenFor(role, tap.width);
      const signal = rules.signal(role);
      const text = `${rules.name(role)} keeps the rules of ${this.title}`;
      if (closure.feed(tap, value)) {
        const choice = rules.choices.get(role);
        if (choice && (tap.channel !== undefined || tap.width > 3)) closure.dataChoices.add(choice.node);
        else if (byRole.has(role))
          closure.safeguards.push({ node: logic.equal(signal, obeying(role, signal)), value, text });
      } else if (byRole.has(role)) {
        // Logic that stands for an agent's signal cannot be driven, only held to the rules.
        const binds = ({ goal }: Rule): boolean => tap.isReceived || goal !== undefined;
        const node = logic.equal(signal, obeying(role, signal, binds));
        closure.constraints.push({
          node: tap.isReceived ? node : logic.or(rules.reset, node),
          text,
          clock: setting.clock,
        });
      }
    }
  }

  private isKept({ role, when, legal }: Rule): Wire {
    return this.logic.implies(when, legal(this.rules.signal(role)));
  }

  private checkRules(): void {
    const { bus, rules, logic, closure } = this;
    const ofDesign = rules.rules.filter(({ role }) => rules.has(role) && !rules.isAgent(rules.sideOf(role) as Side));
    for (const rule of ofDesign) {
      if (rule.limit)
        closure.constraints.push({ node: logic.or(rules.reset, this.isKept(rule)), text: this.assume(rule.limit) });
    }
    const byGoal = groupBy(ofDesign, ({ goal }) => goal);
    for (const goal of rules.goals.values()) {
      const own = byGoal.get(goal) ?? [];
      const isConstant = bus.isDeclared && !rules.isAgent('manager') && bus.protocol.constantGoals?.includes(goal.name);
      if (own.length === 0 && !isConstant) continue;
      const isOff = goal.isAboutReset ? logic.low : logic.or(rules.reset, ...rules.overflows);
      const property = holds(logic.or(isOff, logic.and(...own.map((rule) => this.isKept(rule)))));
      this.addAssertion(goal.name, goal.text, property, this.shownAround(own.map(({ role }) => role)), own[0]?.role);
    }
  }

  private addAssertion(
    name: string,
    text: string,
    property: Property<Wire>,
    shown: readonly Annotated[],
    role?: string,
    disable?: Wire,
  ): void {
    const { bus, setting } = this;
    const { clock } = setting;
    const span = (!bus.isDeclared && role && bus.signals.get(role)?.span) || bus.span;
    const claim = {
      kind: 'linear',
      property,
      attempts: 'every',
      disable,
      clock: clock && { signal: clock.node, edge: clock.edge },
    } as const;
    this.closure.assertions.push({
      role: 'assert',
      name: `${bus.name}.${name}`,
      span,
      text,
      claim,
      rule: {
        shown,
        outputs: shown.filter(({ node }) => this.outputs.has(node)),
        witness: this.rules.witnesses.get(name),
      },
    });
    this.checked.push({ goal: `${bus.name}.${name}`, text });
  }

  private assumeFair({ text, trigger, progress, step = progress, lever }: Promised): void {
    const { bus, setting, logic } = this;
    if (bus.protocol.isStream && !setting.infers) return;
    const node = logic.implies(trigger, step);
    this.closure.fairness.push({ node, text: this.assume(text), clock: setting.clock, lever: this.leverOf(lever) });
  }

  private leverOf(lever: Promised['lever']): Lever | undefined {
    const [role, value] = typeof lever === 'string' ? [lever, true] : (lever ?? ['', true]);
    const choice = this.rules.choices.get(role);
    return choice && { node: choice.node, value };
  }

  private checkPromises(promises: readonly Promised[]): void {
    const { bus, setting, logic, rules } = this;
    const named = promises.filter(({ goal, progress }) => goal && (bus.isDeclared || progress !== logic.high));
    for (const [name = '', own] of groupBy(named, ({ goal }) => goal?.name)) {
      const [{ text, trigger, progress, goal, shown = [], accepts }] = own;
      const signals = this.annotated(
        accepts ? own.flatMap((each) => [each.accepts?.validRole ?? '', each.accepts?.readyRole ?? '']) : shown,
      );
      if (bus.isDeclared && !bus.protocol.isStream) {
        const parts = own.map((each) => implication(cycle(each.trigger), eventually(holds(each.progress))));
        const property = parts.reduce((left, right) => ({ kind: 'and', left, right }));
        const disable = rules.overflows.length > 0 ? logic.or(rules.reset, ...rules.overflows) : setting.reset;
        this.addAssertion(name, own.map((each) => each.text).join(', and '), property, signals, undefined, disable);
      } else if (setting.infers && goal?.failure) {
        const span = signals[0]?.span ?? bus.span;
        const [valid, ready] = [trigger, progress].map((node) => logic.named(node, { span, text }));
        const onBus = this.onBus(signals, { payload: [], isHidden: true });
        this.closure.duties.push({
          name: `${bus.name}.${name}`,
          span,
          valid,
          ready,
          fair: false,
          failure: goal.failure,
          bus: onBus,
        });
        this.checked.push({ goal: `${bus.name}.${name}`, text });
      }
    }
  }

  private addLane(lane: Channel): void {
    const { validRole, readyRole, sender, valid, ready, payload, isDerived, isEager, isResponse } = lane;
    const { bus, rules, logic, closure } = this;
    const isInward = rules.isAgent(sender);
    if (isInward === rules.isAgent(otherSide(sender)) || !rules.has(readyRole)) return;
    const channel = validRole.replace(/t?valid$|^stb$/, '');
    const name = bus.channelNames.get(validRole) ?? bus.name.replace(/(\[\d+\])?$/, channel ? `_${channel}$1` : '$1');
    const [first, second] = this.annotated([validRole, readyRole]);
    const span = bus.isDeclared ? bus.span : first.span;
    const details = {
      payload: isInward ? this.annotated(payload) : [],
      isHidden: isDerived === true,
      excuse: isInward ? lane.whySilent : lane.whyBusy,
      isResponse,
    };
    const added = {
      name,
      span,
      valid: logic.named(valid, first),
      ready: logic.named(ready, second),
      fair: isInward ? isEager === true : true,
      bus: this.onBus([first, second], details),
    };
    (isInward ? closure.sources : closure.sinks).push(added);
    if (isInward) this.checked.push({ goal: name, text: `each offer of ${rules.name(validRole)} is accepted` });
  }

  private onBus(
    shown: readonly Annotated[],
    details: Pick<OnBus, 'payload' | 'isHidden' | 'excuse' | 'isResponse'>,
  ): OnBus {
    const { bus, rules, setting } = this;
    const steers = ([, { side, channel, width }]: [string, BusSignal]): boolean =>
      !rules.isAgent(side) && channel === undefined && width <= 2;
    const outputs = this.annotated([...bus.signals].filter(steers).map(([role]) => role));
    return { clock: setting.clock, outputs, shown, isPlain: bus.signals.has('valid'), ...details };
  }

  /** The signals of a rule, after the handshake that they travel with. */
  private shownAround(roles: readonly string[]): Annotated[] {
    const { bus, rules } = this;
    const touched = rules.channels.filter(({ validRole, readyRole, payload }) =>
      [validRole, readyRole, ...payload].some((role) => roles.includes(role)),
    );
    const steering = [...bus.signals]
      .filter(([, { channel, width }]) => channel === undefined && width <= 3)
      .map(([role]) => role);
    const context = touched.flatMap(({ validRole, readyRole }) => [validRole, readyRole]);
    const isOfBurst = (role: string): boolean => BURST_FIELD.test(role);
    const burst = roles.some(isOfBurst) ? touched.flatMap(({ payload }) => payload.filter(isOfBurst)) : [];
    return this.annotated([...new Set([...context, ...roles, ...burst, ...steering])]).slice(0, MOST_SHOWN);
  }

  private annotated(roles: readonly string[]): Annotated[] {
    return roles.flatMap((role) => {
      const tap = this.bus.signals.get(role);
      if (tap && !tap.isReceived && !this.rules.isAgent(tap.side)) this.outputs.add(this.rules.signal(role));
      return tap ? [this.logic.named(this.rules.signal(role), { span: tap.span, text: textOf(tap) })] : [];
    });
  }
}

export function attach(closure: Closure, bus: Bus, setting: Setting): void {
  new Attachment(closure, bus, setting).run();
}
