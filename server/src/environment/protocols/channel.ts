// The valid/ready handshake, which most protocols are made of.
import { listed } from '../../base/wording.ts';
import type { Wire } from '../logic.ts';
import { otherSide, type Side } from './protocol.ts';
import type { Channel, Clause, Rulebook } from './rulebook.ts';

export interface ChannelOptions
  extends Pick<Channel, 'validRole' | 'readyRole' | 'sender' | 'whySilent' | 'whyBusy' | 'isEager' | 'isResponse'> {
  /** Its name among the roles' channels. */
  readonly channel: string;
  /** What the names of its rules start with. Without it the rules bind agents only. */
  readonly label?: string;
  /** As in AXI, valid is 0 after reset and does not wait for ready. */
  readonly isStandard?: boolean;
}

export interface Handshake extends Channel {
  readonly transfer: Wire;
  /** Valid, and not with the offer of the cycle before. */
  readonly isNew: Wire;
}

/** Each payload is held while `isHeld`: by `clause`, or if only its name ties it to the channel, by a guess. */
export function holdPayload(rules: Rulebook, channel: string, isHeld: Wire, clause: Clause): void {
  for (const [role, { guessedAs, side, span }] of rules.payloadOf(channel)) {
    const guess = {
      id: `held ${guessedAs}`,
      span,
      text: `\`${guessedAs}\` is held until it is accepted`,
      otherwise: `\`${guessedAs}\` changes while it waits`,
      line: `held ${guessedAs};`,
    };
    const binding = guessedAs === undefined ? clause : rules.guess(side, guess);
    binding?.fix(role, isHeld, rules.previous(rules.signal(role), 'held'));
  }
}

/** A sender that nothing asks to send may stay silent, so no goal fails if its valid waits for ready. */
function offersUnprompted(rules: Rulebook, { validRole, readyRole, channel, label }: ChannelOptions): void {
  if (!rules.has(readyRole)) return;
  const { logic } = rules;
  const wasReady = rules.state(`${channel}was_ready`, 1);
  const isPrompted = logic.or(wasReady.value, rules.flag(readyRole));
  wasReady.drive(isPrompted);
  const offers = logic.without(rules.flag(validRole), rules.reset);
  rules.witnesses.set(`${label}valid_held`, {
    usually: offers,
    also: logic.without(offers, isPrompted),
    lack: `${rules.name(validRole)} is never 1 before ${rules.name(readyRole)} has been, and the standard forbids a valid that waits for ready`,
  });
}

export function handshake(rules: Rulebook, options: ChannelOptions): Handshake {
  const { logic } = rules;
  const { validRole, readyRole, channel, label, isStandard } = options;
  const valid = rules.flag(validRole);
  const ready = rules.flag(readyRole, true);
  const wasWaiting = rules.was(`${channel}pending`, logic.without(valid, ready));
  const payload = rules.payloadOf(channel).map(([role]) => role);
  const [validName, readyName] = [validRole, readyRole].map((role) => rules.name(role));
  const clause = (name: string, text: string, isAboutReset?: boolean): Clause =>
    label === undefined ? rules.habit : rules.rule(label + name, text, isAboutReset);
  rules.lastly(() => {
    clause('valid_held', `${validName} stays 1 until ${readyName}`).fix(validRole, wasWaiting, logic.high);
    const names = listed(
      payload.map((role) => rules.name(role)),
      3,
    );
    const held = clause('data_held', `${names} ${payload.length > 1 ? 'are' : 'is'} held while ${validName} waits`);
    holdPayload(rules, channel, logic.and(wasWaiting, valid), held);
    rules.habit.fix(validRole, rules.isQuiet, logic.low);
    if (!isStandard) return;
    if (!rules.isAgent(options.sender) && rules.isAgent(otherSide(options.sender))) offersUnprompted(rules, options);
    const isExcused = rules.bus.isDeclared || rules.isAgent(options.sender) ? logic.low : rules.setting.isPressed;
    const mustIdle = logic.without(rules.afterReset, isExcused);
    clause('idle_after_reset', `${validName} is 0 after reset`, true).fix(validRole, mustIdle, logic.low);
    rules.habit.fix(validRole, rules.reset, logic.low);
  });
  const result = {
    ...options,
    valid,
    ready,
    payload,
    transfer: logic.and(valid, ready),
    isNew: logic.without(valid, wasWaiting),
  };
  rules.channels.push(result);
  return result;
}

/** The receiver takes each offer in the end. An agent need not while it has an `excuse`. */
export function accepts(rules: Rulebook, channel: Channel, goal?: string, excuse: Wire = rules.logic.low): void {
  const { validRole, readyRole, valid, ready, sender } = channel;
  if (!rules.has(readyRole)) return;
  const side: Side = otherSide(sender);
  rules.promise({
    side,
    text: `${rules.name(validRole)} does not wait for ${rules.name(readyRole)} for ever`,
    trigger: valid,
    progress: ready,
    step: rules.logic.or(ready, excuse),
    goal: goal === undefined ? undefined : { name: goal },
    accepts: channel,
    lever: readyRole,
  });
}

/** Each frame has a last beat. Returns whether one has begun and not ended. */
export function frames(
  rules: Rulebook,
  channel: Pick<Handshake, 'valid' | 'transfer' | 'isNew' | 'sender'>,
  lastRole: string,
  lever: string,
): Wire {
  const { logic, bus, setting } = rules;
  const { valid, transfer, isNew, sender: side } = channel;
  const last = rules.flag(lastRole);
  const inside = rules.state('in_frame', 1);
  inside.drive(logic.mux(transfer, logic.not(last), inside.value));
  const text = `each frame on \`${bus.name}\` ends with ${rules.name(lastRole)}`;
  const isEnding = rules.resolve('ending', side, text, inside.value, logic.and(isNew, last));
  rules.habit.fix(lastRole, logic.and(isEnding, valid), logic.high);
  rules.promise({
    side,
    text,
    trigger: inside.value,
    progress: logic.or(logic.and(valid, last), setting.isStarved),
    step: valid,
    goal: { name: 'frame_ends', failure: `a frame on \`${bus.name}\` never ends` },
    lever,
    shown: [lastRole],
  });
  return inside.value;
}

/** The guess that a sender never falls silent, for protocols with no standard to say that it may. */
export function keepsOffering(rules: Rulebook, role: string, excuse: Wire = rules.logic.low): boolean {
  const { bus, logic, setting } = rules;
  const name = bus.channelNames.get('valid') ?? bus.name;
  const guess = {
    id: `offers ${name}`,
    kind: 'fairness' as const,
    text: `source \`${name}\` offers infinitely often`,
    otherwise: `\`${name}\` falls silent`,
    line: rules.has(role) ? `fair ${rules.name(role).slice(1, -1)};` : `accept ${name};`,
  };
  if (!setting.infers || !rules.guess('manager', guess)) return false;
  rules.promise({
    side: 'manager',
    text: guess.text,
    trigger: logic.high,
    progress: logic.or(rules.flag(role), excuse),
    lever: role,
  });
  return true;
}
