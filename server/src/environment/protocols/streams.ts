// AXI-Stream, and the handshakes that have no standard: valid/ready, req/gnt, yumi and the enables of a FIFO.
import type { Wire } from '../logic.ts';
import { accepts, frames, type Handshake, handshake, keepsOffering } from './channel.ts';
import { type Protocol, type Role, rolesOf } from './protocol.ts';
import type { Clause, Rulebook } from './rulebook.ts';
import { boundOf, withinBound } from './transactions.ts';

const STREAM = {
  sides: { manager: 'source', subordinate: 'sink' },
  isStream: true,
} as const satisfies Partial<Protocol>;

export const PLAIN_ROLES: Readonly<Record<string, Role>> = {
  valid: { side: 'manager', width: 1, marksLanes: true },
  data: { side: 'manager', channel: '' },
  ...rolesOf('last first', { side: 'manager', width: 1, channel: '' }),
};

export const axiStream: Protocol = {
  ...STREAM,
  shortName: 'axis',
  title: () => 'AXI-Stream',
  roles: {
    tvalid: { side: 'manager', width: 1, marksLanes: true },
    tready: { side: 'subordinate', width: 1, matters: 'tvalid' },
    ...rolesOf('tdata tkeep tstrb tid tdest tuser', { side: 'manager', channel: 't' }),
    tlast: { side: 'manager', width: 1, channel: 't', matters: true },
  },
  parts: [{ needs: ['tvalid'], hint: 'tready|tdata|tlast' }],
  mayBeGlued: false,
  define(rules) {
    const { logic } = rules;
    const roles = { validRole: 'tvalid', readyRole: 'tready', sender: 'manager' } as const;
    const beat = handshake(rules, {
      ...roles,
      channel: 't',
      label: '',
      isStandard: true,
      whySilent: 'has fallen silent, as AXI-Stream allows',
    });
    accepts(rules, beat);
    if (rules.has('tlast') && rules.setting.infers) frames(rules, beat, 'tlast', 'tvalid');
    const kept = rules.signal('tkeep', logic.constant(-1, rules.width('tstrb') ?? 1));
    rules.rule('strobes_kept', `${rules.name('tstrb')} marks only bytes that ${rules.name('tkeep')} keeps`).check(
      'tstrb',
      beat.valid,
      (strobes) => logic.isZero(logic.without(strobes, kept)),
      (strobes) => logic.and(strobes, kept),
    );
  },
};

/** Frames of a plain stream, where it has them. */
export function plainFrames(
  rules: Rulebook,
  beat: Pick<Handshake, 'valid' | 'transfer' | 'isNew' | 'sender'>,
  lever: string,
): void {
  if (!rules.has('last') || !rules.setting.infers) return;
  const inside = frames(rules, beat, 'last', lever);
  rules.habit.fix('first', beat.valid, rules.logic.not(inside));
}

/** Each request gets one response, in order. Returns whether no more may be open. */
function responses(rules: Rulebook, request: Handshake): Wire {
  const { logic, bus } = rules;
  const [ask, answer] = [rules.name('valid'), rules.name('rvalid')];
  const guess = {
    id: `answers ${bus.name}`,
    text: `${answer} comes once for each transfer of ${ask}`,
    otherwise: `${answer} comes unasked, or never`,
    line: `accept ${bus.name}.responses;`,
  };
  const { isResponseGuessed } = bus.settings;
  const roles = { validRole: 'rvalid', readyRole: 'rready', sender: 'subordinate' } as const;
  const whySilent = `owes no response${isResponseGuessed ? ', if each request gets one' : ''}`;
  const response = handshake(rules, { ...roles, channel: 'r', isResponse: true, whySilent });
  accepts(rules, response);
  if (isResponseGuessed && !rules.guess('subordinate', guess)) return logic.low;
  const bound = boundOf(rules, 'requests', false);
  const open = rules.counter('open', bound, request.transfer, response.transfer);
  withinBound(rules, request, logic.is(open, bound));
  rules
    .lenient('response_requested', `${answer} is 1 only while a request is open`)
    .fix('rvalid', logic.without(logic.isZero(open), request.transfer), logic.low);
  rules.habit.fix('rvalid', logic.isZero(open), logic.low);
  rules.promise({
    side: 'subordinate',
    text: `each request on \`${bus.name}\` is answered`,
    trigger: logic.nonZero(open),
    progress: response.valid,
    goal: { name: 'answered', failure: `a request on \`${bus.name}\` is never answered` },
    lever: 'rvalid',
    shown: ['valid', 'ready', 'rvalid'],
  });
  return logic.is(open, bound);
}

function validReady(rules: Rulebook): Handshake {
  const roles = { validRole: 'valid', readyRole: 'ready', sender: 'manager' } as const;
  // Outside a standard an arbiter may change its offer, so only a declared bus is held to the rules.
  const label = rules.bus.isDeclared ? '' : undefined;
  // A source that its bound holds back cannot offer, and were that unfair, no run with a lost response would count.
  const isHeldBack = rules.has('rvalid') ? rules.wire('held_back', 1) : undefined;
  const isEager = keepsOffering(rules, 'valid', isHeldBack?.value) && !isHeldBack;
  const beat = handshake(rules, { ...roles, channel: '', label, isEager });
  accepts(rules, beat);
  plainFrames(rules, beat, 'valid');
  isHeldBack?.drive(responses(rules, beat));
  return beat;
}

/** The sender raises valid only when it has `room`. It waits in its own state, as a signal that the bus lacks. */
export function sendsWhenAble(rules: Rulebook, readyRole: string, room: Wire): void {
  const { logic } = rules;
  const valid = rules.flag('valid');
  const payload = rules.payloadOf('').map(([role]) => role);
  const roles = { validRole: 'valid', readyRole, sender: 'manager', ready: room, payload, isDerived: true } as const;
  const transfer = logic.and(valid, room);
  plainFrames(rules, { valid, transfer, isNew: transfer, sender: 'manager' }, 'wish');
  if (!rules.isAgent('manager')) {
    rules.channels.push({ ...roles, valid });
    return;
  }
  const wish = rules.signalOrHidden('wish', 1, 'manager');
  rules.habit
    .fix('wish', rules.was('pending', logic.without(wish, room)), logic.high)
    .fix('wish', rules.isQuiet, logic.low)
    .fix('valid', logic.high, logic.and(wish, room));
  const channel = { ...roles, valid: wish, isEager: keepsOffering(rules, 'wish') };
  rules.channels.push(channel);
  if (!rules.isAgent('subordinate')) accepts(rules, channel);
  // While it has no room, going on with a frame is to wish to.
  const frame = rules.promises.findIndex(({ goal }) => goal?.name === 'frame_ends');
  if (frame >= 0) rules.promises[frame] = { ...rules.promises[frame], step: wish };
}

function readyThenValid(rules: Rulebook, clause: Clause): void {
  const { logic } = rules;
  const ready = rules.flag('ready');
  sendsWhenAble(rules, 'ready', ready);
  clause.fix('valid', logic.not(ready), logic.low);
  rules.habit.fix('ready', rules.was('had_room', logic.without(ready, rules.flag('valid'))), logic.high);
  const text = `${rules.name('ready')} holds infinitely often, and until the next transfer`;
  if (rules.isAgent('subordinate'))
    rules.promise({ side: 'subordinate', text, trigger: logic.high, progress: ready, lever: 'ready' });
}

function validThenReady(rules: Rulebook, clause: Clause): void {
  clause.fix('ready', rules.logic.not(validReady(rules).valid), rules.logic.low);
}

const onlyWhen = (rules: Rulebook, first: string, second: string): Clause =>
  rules.rule(`${first}_when_${second}`, `${rules.name(first)} is 1 only while ${rules.name(second)} is`);

/** Most FIFOs ignore an enable that they cannot serve, and designs rely on that. */
const enableRule = (rules: Rulebook, first: string, second: string): Clause =>
  rules.bus.isDeclared ? onlyWhen(rules, first, second) : rules.habit;

function plain(title: string, define: Protocol['define'], more: Protocol['roles'] = {}): Protocol {
  const roles = { ...PLAIN_ROLES, ready: { side: 'subordinate', width: 1 } as const, ...more };
  return { ...STREAM, shortName: 'stream', title: () => title, roles, parts: [{ needs: ['valid', 'ready'] }], define };
}

const RESPONSE_ROLES: Protocol['roles'] = {
  rvalid: { side: 'subordinate', width: 1 },
  rready: { side: 'manager', width: 1 },
};

export const PLAIN_STREAMS: Readonly<Record<string, Protocol>> = {
  valid_ready: plain('valid/ready', validReady),
  req_gnt: plain('req/gnt', validReady, RESPONSE_ROLES),
  valid_yumi: plain('valid/yumi', (rules) => validThenReady(rules, onlyWhen(rules, 'ready', 'valid'))),
  ready_then: plain('ready-then-valid', (rules) => readyThenValid(rules, onlyWhen(rules, 'valid', 'ready'))),
  fifo_write: plain('FIFO write', (rules) => readyThenValid(rules, enableRule(rules, 'valid', 'ready'))),
  fifo_read: plain('FIFO read', (rules) => validThenReady(rules, enableRule(rules, 'ready', 'valid'))),
};
