// AXI4, AXI3 and AXI-Lite. They are one protocol, in which a signal that is missing has its default.
import type { Wire } from '../logic.ts';
import { isOnlyForProofs } from '../types.ts';
import { addressRules } from './axi-address.ts';
import { singleStrobeRules, writeDataRules } from './axi-write-data.ts';
import { accepts, type ChannelOptions, type Handshake, handshake } from './channel.ts';
import { type Protocol, type Role, rolesOf, type Side } from './protocol.ts';
import type { Rulebook } from './rulebook.ts';
import {
  boundOf,
  countTransactions,
  listTransactions,
  type Tracked,
  type Transactions,
  watchTransactions,
  withinBound,
} from './transactions.ts';

const EXCLUSIVE_OKAY = 1;

function channelOf(
  rules: Rulebook,
  channel: string,
  sender: Side,
  why: Pick<ChannelOptions, 'whySilent' | 'whyBusy'>,
): Handshake {
  const roles = {
    validRole: `${channel}valid`,
    readyRole: `${channel}ready`,
    sender,
    isResponse: sender === 'subordinate',
  };
  return handshake(rules, { ...roles, ...why, channel, label: `${channel}_`, isStandard: true });
}

/** How the transactions of one direction are followed. */
interface Direction {
  readonly hasId: boolean;
  readonly isListed: boolean;
  /** Whether bursts are held to their lengths. */
  readonly countsBeats: boolean;
  readonly bound: number;
  track(tracked: Pick<Tracked, 'opens' | 'closes' | 'answerable'>): Transactions;
}

function directionOf(rules: Rulebook, request: 'aw' | 'ar', response: 'b' | 'r', lastRole: string): Direction {
  const { logic, setting } = rules;
  const name = request === 'aw' ? 'writes' : 'reads';
  const hasId = rules.has(`${request}id`) && rules.has(`${response}id`);
  const hasLength = rules.has(`${request}len`);
  const isDetailed = hasId || hasLength || rules.has(`${request}lock`);
  // Without the signal that ends a burst, only its length can.
  const mayCount = setting.agents.size > 0 && (!hasLength || rules.has(lastRole));
  const detail = mayCount ? setting.detail : 'exact';
  const isListed = isDetailed && detail !== 'counted' && detail !== 'few';
  const isWatched = isListed && detail === 'watched';
  const countsBeats = hasLength && isListed;
  rules.hasDetail ||= isDetailed && setting.agents.size > 0;
  const bound = boundOf(rules, name, isListed);
  const responseId = rules.signal(`${response}id`);
  const ids = hasId
    ? ([logic.resize(rules.signal(`${request}id`), logic.width(responseId)), responseId] as const)
    : undefined;
  if (ids && (isWatched || !isListed)) rules.fields.push(...ids);
  if (!hasId) rules.habit.fix(`${response}id`, logic.high, logic.low);
  const track: Direction['track'] = (tracked) =>
    (isWatched ? watchTransactions : isListed ? listTransactions : countTransactions)(rules, {
      ...tracked,
      name,
      bound,
      ids,
    });
  return { hasId, isListed, countsBeats, bound, track };
}

interface Answering {
  readonly channel: 'b' | 'r';
  readonly address: Handshake;
  readonly response: Handshake;
  readonly open: Transactions;
  readonly direction: Direction;
  /** Whether some transaction may be answered. */
  readonly isOwed: Wire;
  readonly last: Wire;
}

/** The design is held to less than agents are: which transaction was the exclusive one is costly to prove. */
function exclusiveRules(rules: Rulebook, { channel, address, response, open }: Answering): void {
  const { logic } = rules;
  const [lock, kind] = channel === 'b' ? ['awlock', 'write'] : ['arlock', 'read'];
  const role = `${channel}resp`;
  const isExclusive = logic.is(rules.signal(lock), 1);
  const wasAny = rules.state(`${kind}_exclusive`, 1);
  const mayBe = logic.and(wasAny.value, logic.nonZero(open.count));
  wasAny.drive(logic.or(mayBe, logic.and(address.transfer, isExclusive)));
  const isPlain = (own: Wire): Wire => logic.not(logic.is(own, EXCLUSIVE_OKAY));
  rules
    .rule(`${channel}_not_exclusive`, `${rules.name(role)} is EXOKAY only after an exclusive ${kind}`)
    .check(role, logic.without(response.valid, mayBe), isPlain, logic.low);
  const isThisOne =
    rules.has(lock) && rules.isAgent('subordinate') ? open.field?.('exclusive', isExclusive) : undefined;
  if (isThisOne === undefined) return;
  rules.habit.check(
    role,
    logic.and(logic.without(response.valid, isThisOne), open.isRemembered ?? logic.high),
    isPlain,
    logic.low,
  );
}

/** The rules that read data and write responses share. Returns whether the agent has resolved to finish a transaction. */
function responseRules(rules: Rulebook, answering: Answering): Wire {
  const { channel, response, open, direction, isOwed, last } = answering;
  const { logic, bus } = rules;
  const { valid, validRole, isNew } = response;
  const [request, kind] = channel === 'b' ? ['aw', 'write'] : ['ar', 'read'];
  const idRole = `${channel}id`;
  const asked = channel === 'b' ? 'an address and the last of its data' : 'an address';
  rules
    .rule(`${channel}_requested`, `${rules.name(validRole)} is 1 only after ${asked}`)
    .fix(validRole, logic.not(isOwed), logic.low);

  const isFollowed = direction.hasId ? logic.equal(rules.signal(idRole), open.followedId) : logic.high;
  const finishes = logic.and(last, logic.implies(open.isFollowing, isFollowed));
  const text = `each ${kind} on \`${bus.name}\` is answered`;
  const mayDawdle = direction.hasId || (channel === 'r' && rules.has('rlast') && !direction.countsBeats);
  const isFinishing = mayDawdle
    ? rules.resolve(`${kind}_due`, 'subordinate', text, logic.or(isOwed, open.isFollowing), logic.and(isNew, finishes))
    : logic.low;
  if (direction.hasId) {
    const width = logic.width(open.followedId);
    if (open.likelyId) rules.proposals.set(idRole, logic.mux(valid, open.likelyId, rules.choice(idRole, width)));
    // Counting cannot tell whether the data of this ID is complete, so it cannot judge a write response.
    const canJudge = direction.isListed || channel === 'r';
    const clause = canJudge
      ? rules.rule(`${channel}_id`, `${rules.name(idRole)} is the ID of a ${kind} that waits for its response`)
      : rules.habit;
    clause.check(idRole, logic.and(valid, isOwed), open.isOpen, open.someId);
    rules.habit.fix(idRole, logic.and(valid, isFinishing, open.isFollowing), open.followedId);
  }

  exclusiveRules(rules, answering);
  accepts(rules, response, `${channel}_accepted`);
  rules.promise({
    side: 'subordinate',
    text,
    trigger: logic.and(isOwed, rules.isAgent('subordinate') ? logic.high : open.isFollowing),
    progress: logic.and(valid, finishes),
    step: valid,
    goal: { name: `${kind}_answered`, failure: `a ${kind} on \`${bus.name}\` is never answered` },
    lever: validRole,
    shown: [
      `${request}valid`,
      `${request}ready`,
      `${request}id`,
      validRole,
      response.readyRole,
      idRole,
      `${channel}last`,
    ],
  });
  return isFinishing;
}

function reads(rules: Rulebook): void {
  const { logic } = rules;
  const address = channelOf(rules, 'ar', 'manager', {
    whySilent: 'need not read',
    whyBusy: 'it need not be until the reads before are answered',
  });
  const response = channelOf(rules, 'r', 'subordinate', { whySilent: 'has no read to answer' });
  const direction = directionOf(rules, 'ar', 'r', 'rlast');
  const hasLength = direction.countsBeats;
  const last = hasLength ? logic.nonZero(rules.signalOrHidden('rlast', 1, 'subordinate')) : rules.flag('rlast', true);
  const open = direction.track({ opens: address.transfer, closes: logic.and(response.transfer, last) });
  const isOwed = logic.nonZero(open.count);
  withinBound(rules, address, logic.is(open.count, direction.bound));
  addressRules(rules, 'ar', address.valid);
  accepts(rules, address, 'read_accepted', isOwed);
  const isFinishing = responseRules(rules, { channel: 'r', address, response, open, direction, isOwed, last });
  const countDown = (left: Wire, isAnswered: Wire): Wire =>
    logic.subtract(left, logic.and(isAnswered, response.transfer));
  const left = hasLength ? open.field?.('left', rules.signal('arlen'), countDown) : undefined;
  if (left !== undefined) {
    const isJudged = logic.and(
      response.valid,
      open.isOpen(rules.signal(direction.hasId ? 'rid' : '')),
      open.isRemembered ?? logic.high,
    );
    rules
      .rule('r_last', `${rules.name('rlast')} marks the beat that ${rules.name('arlen')} makes the last`)
      .fix('rlast', isJudged, logic.isZero(left));
    if (open.isRemembered !== undefined)
      rules.habit.fix('rlast', logic.and(logic.without(response.valid, open.isRemembered), isFinishing), logic.high);
  } else {
    // A manager that names no length asks for one beat.
    const isSingle = rules.has('arlen') || rules.isAgent('manager') ? isFinishing : logic.high;
    rules.habit.fix('rlast', logic.and(response.valid, isSingle), logic.high);
  }
}

function writes(rules: Rulebook): void {
  const { logic, bus } = rules;
  const address = channelOf(rules, 'aw', 'manager', {
    whySilent: 'need not write',
    whyBusy: `it need not be until ${rules.name('wvalid')} is 1 and the writes before are answered`,
  });
  const data = channelOf(rules, 'w', 'manager', {
    whySilent: 'need not write',
    whyBusy: `it need not be until it has the address from ${rules.name('awvalid')} and the writes before are answered`,
  });
  const response = rules.has('bvalid')
    ? channelOf(rules, 'b', 'subordinate', { whySilent: 'has no write to answer' })
    : undefined;
  const direction = directionOf(rules, 'aw', 'b', 'wlast');
  const hasLength = direction.countsBeats;
  const last = hasLength ? logic.nonZero(rules.signalOrHidden('wlast', 1, 'manager')) : rules.flag('wlast', true);
  if (!rules.isAgent('manager')) rules.proposals.set('wlast', logic.low);

  const isOwed = rules.wire('write_complete', 1);
  const mayClose = rules.wire('write_completing', 1);
  const closes = response ? logic.and(mayClose.value, response.transfer) : isOwed.value;
  const endsBurst = logic.and(data.transfer, last);
  const bursts = rules.counter('bursts', direction.bound, endsBurst, closes);
  const open = direction.track({ opens: address.transfer, closes, answerable: bursts });
  isOwed.drive(logic.and(logic.nonZero(open.count), logic.nonZero(bursts)));
  const isCompleting = logic.and(
    logic.or(logic.nonZero(open.count), address.transfer),
    logic.or(logic.nonZero(bursts), endsBurst),
  );
  mayClose.drive(rules.isAgent('subordinate') ? isOwed.value : isCompleting);
  const inBurst = rules.state('in_burst', 1);
  inBurst.drive(logic.mux(data.transfer, logic.not(last), inBurst.value));
  withinBound(rules, address, logic.is(open.count, direction.bound));
  withinBound(rules, data, logic.is(bursts, direction.bound));
  addressRules(rules, 'aw', address.valid);

  // A subordinate may serve one write at a time, and wait for both its address and its data, or for either first.
  const [addressLeads, dataLeads] = [logic.less(bursts, open.count), logic.less(open.count, bursts)];
  const waitsForData = logic.without(logic.implies(data.valid, data.ready), dataLeads);
  accepts(rules, address, 'write_accepted', logic.or(isOwed.value, addressLeads, waitsForData));
  accepts(rules, data, 'write_accepted', logic.or(isOwed.value, logic.not(addressLeads)));

  // A manager may not wait for either ready before it offers the other half.
  const text = `each write on \`${bus.name}\` gets its address and all its data, and neither waits for a ready`;
  const shown = ['awvalid', 'awready', 'wvalid', 'wready', 'wlast'];
  rules.promise({
    side: 'manager',
    text,
    trigger: logic.or(addressLeads, inBurst.value, logic.without(address.valid, dataLeads)),
    progress: logic.and(data.valid, last),
    step: data.valid,
    goal: { name: 'write_data_sent', failure: `a write on \`${bus.name}\` never gets all its data` },
    lever: 'wvalid',
    shown,
  });
  rules.promise({
    side: 'manager',
    text,
    trigger: logic.or(dataLeads, logic.without(logic.or(data.valid, inBurst.value), addressLeads)),
    progress: address.valid,
    goal: { name: 'write_address_sent', failure: `a write on \`${bus.name}\` never gets its address` },
    lever: 'awvalid',
    shown,
  });
  if (!rules.has('awlen') && !rules.has('wlast') && rules.isAgent('manager') && !isOnlyForProofs(rules.setting))
    singleStrobeRules(rules, address, data, logic.equal(bursts, open.count));
  if (hasLength) writeDataRules(rules, address, data, direction.bound);
  else if (rules.has('wlast')) {
    const isEnding = rules.resolve('burst_due', 'manager', text, inBurst.value, logic.and(data.isNew, last));
    rules.habit.fix('wlast', logic.and(data.valid, isEnding), logic.high);
  }
  if (response)
    responseRules(rules, { channel: 'b', address, response, open, direction, isOwed: isOwed.value, last: logic.high });
}

function channelRoles(channel: string, sender: Side, fields: string): Record<string, Role> {
  const payload = fields.split(' ').map((field) => channel + field);
  return {
    [`${channel}valid`]: { side: sender, width: 1, marksLanes: true, matters: channel === 'b' ? 'awvalid' : undefined },
    [`${channel}ready`]: {
      side: sender === 'manager' ? 'subordinate' : 'manager',
      width: 1,
      matters: `${channel}valid`,
    },
    ...rolesOf(payload.join(' '), { side: sender, channel }),
  };
}

const ADDRESS_FIELDS = 'id addr len size burst lock cache prot qos region user atop snoop domain';
const COMPANIONS = {
  awid: 'bid',
  bid: 'awid',
  arid: 'rid',
  rid: 'arid',
  awlen: 'wlast',
  wlast: 'awlen',
  arlen: 'rlast',
  rlast: 'arlen',
};

function axi(fields: Readonly<Record<'address' | 'w' | 'b' | 'r', string>>): Protocol {
  const roles = {
    ...channelRoles('aw', 'manager', fields.address),
    ...channelRoles('w', 'manager', fields.w),
    ...channelRoles('b', 'subordinate', fields.b),
    ...channelRoles('ar', 'manager', fields.address),
    ...channelRoles('r', 'subordinate', fields.r),
  };
  for (const [role, matters] of Object.entries(COMPANIONS)) {
    if (role in roles) roles[role] = { ...roles[role], matters, width: role.endsWith('last') ? 1 : undefined };
  }
  return {
    shortName: 'axi',
    title: (width) => {
      if (width('wid') || width('awlen') === 4 || width('arlen') === 4) return 'AXI3';
      return Object.keys(COMPANIONS).some(width) ? 'AXI4' : 'AXI-Lite';
    },
    sides: { manager: 'manager', subordinate: 'subordinate' },
    roles,
    parts: [
      { needs: ['awvalid', 'awready', 'wvalid', 'wready'], roles: /^(?:aw|w|b)/ },
      { needs: ['arvalid', 'arready', 'rvalid'], roles: /^(?:ar|r)/ },
    ],
    define(rules) {
      if (rules.has('awvalid')) writes(rules);
      if (rules.has('arvalid')) reads(rules);
      if (rules.has('awvalid') && rules.has('arvalid') && rules.isAgent('subordinate')) {
        rules.statements.push(
          `on \`${rules.bus.name}\`, the subordinate's reads and writes do not wait for each other`,
        );
      }
    },
  };
}

export const axiFull: Protocol = axi({
  address: ADDRESS_FIELDS,
  w: 'id data strb last user',
  b: 'id resp user',
  r: 'id data resp last user',
});
export const axiLite: Protocol = axi({ address: 'addr prot', w: 'data strb', b: 'resp', r: 'data resp' });
