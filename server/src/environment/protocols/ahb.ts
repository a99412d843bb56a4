// AHB-Lite, as one manager or one subordinate sees it. With `hsel`, other subordinates share the bus.
import type { Wire } from '../logic.ts';
import { type Protocol, rolesOf } from './protocol.ts';
import type { Clause, Rulebook } from './rulebook.ts';

const Transfer = { idle: 0, busy: 1, first: 2, next: 3 } as const;
const UNDEFINED_LENGTH = 1;
const REGION_BITS = 10;
const BYTES_WIDTH = 12;
const BURST_CONTROL = ['hwrite', 'hsize', 'hburst', 'hprot', 'hnonsec'];
const CONTROL = ['haddr', ...BURST_CONTROL, 'hexcl', 'hauser'];
const WRITE_DATA = ['hwdata', 'hwstrb', 'hwuser'];

/** Where the bus is in its two phases. */
interface Phases {
  readonly transfer: Wire;
  readonly ready: Wire;
  /** A NONSEQ or SEQ is in its address phase, and SEQ or BUSY. */
  readonly isActive: Wire;
  readonly continues: Wire;
  /** The data phase belongs to this subordinate, and is that of a NONSEQ or SEQ. */
  readonly isOurs: Wire;
  readonly hasData: Wire;
  readonly wasWaiting: Wire;
  /** The cycle before may have been the first of an error, ours or another subordinate's. */
  readonly mayCancel: Wire;
}

function phasesOf(rules: Rulebook): Phases {
  const { logic } = rules;
  const transfer = rules.signal('htrans');
  const ready = rules.flag(rules.has('hready') ? 'hready' : 'hreadyout');
  const isActive = logic.slice(transfer, 1);
  const latched = (name: string, value: Wire, initial = 0): Wire => {
    const state = rules.state(name, 1, initial);
    state.drive(logic.mux(ready, value, state.value));
    return state.value;
  };
  const isOurs = rules.has('hsel') ? latched('selected', rules.flag('hsel')) : logic.high;
  const mayFail = logic.mux(isOurs, rules.flag('hresp'), logic.high);
  return {
    transfer,
    ready,
    isActive,
    continues: logic.slice(transfer, 0),
    isOurs,
    hasData: latched('has_data', isActive),
    wasWaiting: rules.was('waiting', logic.not(ready)),
    mayCancel: rules.was('failing', logic.without(mayFail, ready)),
  };
}

function burstRules(rules: Rulebook, { transfer, ready, isActive, continues, isOurs }: Phases): void {
  const { logic, bus } = rules;
  const burst = rules.isAgent('manager')
    ? rules.signalOrHidden('hburst', 3, 'manager')
    : rules.signal('hburst', logic.constant(UNDEFINED_LENGTH));
  const bytesOfBus = (rules.width('hwdata') ?? rules.width('hrdata') ?? 0) / 8;
  const fullSize = bytesOfBus >= 1 ? Math.floor(Math.log2(bytesOfBus)) : undefined;
  const size = rules.signal('hsize', logic.constant(fullSize ?? 2));
  const address = rules.signal('haddr');
  const isFixed = logic.nonZero(logic.slice(burst, 1, 2));
  const isWrapping = logic.without(isFixed, logic.slice(burst, 0));
  const beats = logic.shiftLeft(logic.constant(2), logic.slice(burst, 1, 2), 5);
  const bytes = logic.shiftLeft(beats, size, BYTES_WIDTH);
  const accepted = logic.and(isActive, ready);
  const starts = logic.and(ready, logic.is(transfer, Transfer.first));

  const [isOpen, hasLength, hasFailed] = ['in_burst', 'fixed_length', 'failed'].map((name) => rules.state(name, 1));
  const left = rules.state('beats_left', 5);
  const leftAfter = logic.subtract(logic.mux(starts, beats, left.value), logic.high);
  const staysOpen = logic.mux(
    starts,
    logic.nonZero(burst),
    logic.and(isOpen.value, logic.implies(hasLength.value, logic.nonZero(leftAfter))),
  );
  isOpen.drive(logic.mux(accepted, staysOpen, logic.and(isOpen.value, continues)));
  hasLength.drive(logic.mux(starts, isFixed, hasLength.value));
  left.drive(logic.mux(accepted, logic.mux(isFixed, leftAfter, logic.low), left.value));
  hasFailed.drive(logic.or(logic.and(isOurs, rules.flag('hresp')), logic.without(hasFailed.value, starts)));
  const width = logic.width(address);
  const moving = logic.mux(
    isWrapping,
    logic.resize(logic.subtract(bytes, logic.high), width),
    logic.constant(-1, width),
  );
  const stepped = logic.add(address, logic.shiftLeft(logic.high, size, width));
  const expected = rules.state('next_address', width);
  expected.drive(
    logic.mux(accepted, logic.or(logic.without(address, moving), logic.and(stepped, moving)), expected.value),
  );

  const ending = `each burst and each locked sequence on \`${bus.name}\` ends`;
  const isUndefined = logic.without(isOpen.value, hasLength.value);
  const isEnding = rules.resolve('burst_due', 'manager', ending, isUndefined, logic.not(continues));
  const stop = (own: Wire): Wire => logic.without(own, logic.high);
  const stops = (own: Wire): Wire => logic.not(logic.slice(own, 0));
  rules.habit.check('htrans', isEnding, stops, stop);
  rules
    .rule('burst_started', 'SEQ and BUSY come only inside a burst that has beats left')
    .check('htrans', logic.not(isOpen.value), stops, stop);
  // An interconnect may cut a burst short, so only a manager's own port is held to its length.
  const isOwnPort =
    !rules.has('hsel') && !rules.has('hgrant') && ((rules.width('hresp') ?? 1) === 1 || rules.setting.agents.size > 0);
  if (isOwnPort && (rules.has('hburst') || rules.isAgent('manager'))) {
    rules.rule('burst_length', `a burst of fixed length has all its beats, unless one gets an error`).check(
      'htrans',
      logic.without(logic.and(isOpen.value, hasLength.value), hasFailed.value),
      (own) => logic.slice(own, 0),
      (own) => logic.or(own, logic.high),
    );
  }

  // A manager without `hsize` has not said how far its address steps.
  const sized = (name: string, text: string): Clause => (rules.has('hsize') ? rules.rule(name, text) : rules.habit);
  const beatMask = logic.lowMask(size, width);
  const inRegion = sized('within_1kb', 'no burst crosses a 1 KB boundary');
  if (width >= REGION_BITS) {
    const isAtBoundary = logic.and(isUndefined, logic.isZero(logic.slice(expected.value, 0, REGION_BITS)));
    inRegion.check(
      'htrans',
      isAtBoundary,
      (own) => logic.not(logic.is(own, Transfer.next)),
      logic.constant(Transfer.first),
    );
  }
  if (fullSize !== undefined) {
    rules
      .rule('size_fits', `${rules.name('hsize')} is no wider than the data bus`)
      .check('hsize', isActive, (own) => logic.atMost(own, logic.constant(fullSize)), logic.constant(fullSize));
  }
  const isFirst = logic.is(transfer, Transfer.first);
  const runsOn = logic.and(isFirst, logic.without(isFixed, isWrapping));
  const region = logic.constant(2 ** REGION_BITS);
  rules.habit.check(
    'hsize',
    logic.and(isFirst, isFixed),
    (own) => logic.atMost(logic.shiftLeft(beats, own, BYTES_WIDTH), region),
    logic.low,
  );
  sized('aligned', `${rules.name('haddr')} is aligned to ${rules.name('hsize')}`).check(
    'haddr',
    isActive,
    (own) => logic.isZero(logic.and(own, beatMask)),
    (own) => logic.without(own, beatMask),
  );
  inRegion.check(
    'haddr',
    runsOn,
    (own) => logic.atMost(logic.add(logic.resize(logic.slice(own, 0, REGION_BITS), BYTES_WIDTH + 1), bytes), region),
    (own) => logic.without(own, logic.constant(-1, REGION_BITS)),
  );
  sized('burst_address', `${rules.name('haddr')} steps as the burst says`).fix(
    'haddr',
    logic.and(continues, isOpen.value),
    expected.value,
  );
  rules
    .rule('busy_address_held', `${rules.name('haddr')} is held after BUSY`)
    .fix(
      'haddr',
      logic.and(continues, rules.was('was_busy', logic.is(transfer, Transfer.busy))),
      rules.previous(address, 'haddr'),
    );
  const steady = rules.rule('burst_control_held', 'the control signals are held throughout a burst');
  const inBurst = logic.and(continues, isOpen.value);
  if (rules.has('hmastlock')) {
    const isLocked = rules.was('locked', rules.flag('hmastlock'));
    const isUnlocking = rules.resolve('unlock_due', 'manager', ending, isLocked, logic.not(rules.flag('hmastlock')));
    rules.habit.fix('hmastlock', isUnlocking, logic.low);
  }
  for (const role of [...BURST_CONTROL, 'hsel', 'hmastlock', 'hmaster']) {
    (BURST_CONTROL.includes(role) ? steady : rules.habit).fix(role, inBurst, rules.previous(rules.signal(role), role));
  }
  const isBusy = logic.is(transfer, Transfer.busy);
  const isResuming = rules.resolve('resume_due', 'manager', ending, rules.previous(isBusy), logic.not(isBusy));
  rules.habit.check(
    'htrans',
    isResuming,
    (own) => logic.not(logic.is(own, Transfer.busy)),
    logic.mux(hasLength.value, logic.constant(Transfer.next), logic.low),
  );
  if (rules.isAgent('manager')) return;
  const goal = { name: 'burst_resumes', failure: `\`${bus.name}\` stays BUSY for ever` };
  rules.promise({
    side: 'manager',
    text: `no burst on \`${bus.name}\` stays BUSY`,
    // Most managers are never BUSY, and that is not worth a warning.
    trigger: logic.high,
    progress: logic.not(isBusy),
    goal,
    shown: ['htrans', 'hready', 'hreadyout'],
  });
}

function waitRules(
  rules: Rulebook,
  { transfer, ready, isActive, isOurs, hasData, wasWaiting, mayCancel }: Phases,
): void {
  const { logic } = rules;
  const before = (role: string): Wire => rules.previous(rules.signal(role), role);
  const wasHeld = logic.and(wasWaiting, rules.previous(isActive));
  const held = rules.rule(
    'control_held',
    'a transfer is held while the one before it waits, unless that one gets an error',
  );
  held.fix('htrans', logic.without(wasHeld, mayCancel), before('htrans'));
  rules.habit.check(
    'htrans',
    wasHeld,
    (own) => logic.or(logic.equal(own, before('htrans')), logic.and(mayCancel, logic.isZero(own))),
    before('htrans'),
  );
  for (const role of CONTROL) held.fix(role, logic.without(wasHeld, mayCancel), before(role));
  for (const role of [...CONTROL, 'hsel', 'hmastlock', 'hmaster'])
    rules.habit.fix(role, logic.and(wasHeld, isActive), before(role));
  const isWrite = rules.state('writing', 1);
  isWrite.drive(logic.mux(ready, rules.flag('hwrite'), isWrite.value));
  const dataHeld = rules.rule('data_held', 'the data is held while a write waits');
  for (const role of WRITE_DATA) dataHeld.fix(role, logic.and(wasWaiting, hasData, isWrite.value), before(role));
  rules
    .rule('idle_in_reset', `${rules.name('htrans')} is IDLE during reset`, true)
    .fix('htrans', logic.and(rules.reset, rules.afterReset), logic.low);
  rules.habit.fix('htrans', logic.or(rules.reset, rules.isQuiet), logic.low);
  if (!rules.has('hready')) return;

  // Where the design has several subordinates on this bus, none of them is another's environment.
  const isInside = rules.amongLanes('hready', 'selected', isOurs).any;
  const isStalled = rules.amongLanes('hready', 'stalled', logic.without(isOurs, rules.flag('hreadyout'))).any;
  const isElsewhere = logic.without(hasData, isInside);
  rules.habit
    .fix('hready', logic.not(isElsewhere), logic.high)
    .fix('hready', logic.and(wasHeld, logic.isZero(transfer)), logic.high);
  rules
    .rule(
      'ready_follows_slave',
      `${rules.name('hready')} is ${rules.name('hreadyout')} in this subordinate's data phase`,
    )
    .fix('hready', isOurs, rules.flag('hreadyout'));
  rules.habit.fix('hready', isInside, logic.not(isStalled)).fix('hready', rules.reset, logic.high);
  if (rules.isAgent('manager')) {
    const text = `the other subordinates of \`${rules.bus.name}\` end their transfers`;
    rules.promise({ side: 'manager', text, trigger: isElsewhere, progress: ready, lever: 'hready' });
  }
}

function responseRules(rules: Rulebook, { isOurs, hasData }: Phases): void {
  const { logic, bus } = rules;
  const [ready, fails] = [rules.flag('hreadyout'), rules.flag('hresp')];
  const [readyName, responseName] = [rules.name('hreadyout'), rules.name('hresp')];
  if ((rules.width('hresp') ?? 1) > 1) {
    rules
      .limit(`\`${bus.name}\` gives no RETRY or SPLIT`)
      .check('hresp', logic.high, (own) => logic.atMost(own, logic.high), logic.high);
  }
  rules.limit(`\`${bus.name}\` always has its grant`).fix('hgrant', logic.high, logic.high);
  const isSecond = rules.was('failed_once', logic.and(isOurs, logic.without(fails, ready)));
  const ofErrors = (name: string, text: string): Clause => (rules.has('hresp') ? rules.rule(name, text) : rules.habit);
  ofErrors('response_starts_waiting', `${readyName} is 0 in the first cycle of an error`).fix(
    'hreadyout',
    logic.and(isOurs, logic.without(fails, isSecond)),
    logic.low,
  );
  ofErrors('response_takes_two', `${responseName} is held, and ${readyName} is 1, in the second cycle of an error`)
    .fix('hresp', isSecond, rules.previous(rules.signal('hresp'), 'hresp'))
    .fix('hreadyout', isSecond, logic.high);
  const isIdle = logic.without(isOurs, hasData);
  rules
    .rule('idle_answered_at_once', `IDLE and BUSY get ${readyName} at once, and no error`)
    .fix('hresp', isIdle, logic.low)
    .fix('hreadyout', isIdle, logic.high);
  rules.rule('ready_after_reset', `${readyName} is 1 after reset`, true).fix('hreadyout', rules.afterReset, logic.high);
  // A subordinate that is not in a data phase is ready, and some multiplexers rely on that.
  const isResting = logic.or(rules.reset, logic.not(isOurs));
  rules.habit.fix('hresp', isResting, logic.low).fix('hreadyout', isResting, logic.high);
  rules.promise({
    side: 'subordinate',
    text: `each transfer on \`${bus.name}\` ends`,
    trigger: logic.and(isOurs, hasData),
    progress: ready,
    goal: { name: 'answered', failure: `a transfer on \`${bus.name}\` never ends` },
    lever: 'hreadyout',
    shown: ['hsel', 'htrans', 'haddr', 'hburst', 'hreadyout', 'hresp'],
  });
}

export const ahb: Protocol = {
  shortName: 'ahb',
  title: () => 'AHB',
  sides: { manager: 'manager', subordinate: 'subordinate' },
  roles: {
    htrans: { side: 'manager', width: 2, marksLanes: true },
    hreadyout: { side: 'subordinate', width: 1, aliases: ['hreadyout', 'hreadyresp', 'hready'] },
    hready: { side: 'manager', width: 1, aliases: ['hreadyin', 'hreadymux', 'hready'], matters: 'hsel' },
    hsel: { side: 'manager', width: 1, marksLanes: true, aliases: ['hsel', 'hselx'], matters: 'hready' },
    ...rolesOf('hwrite hmastlock hnonsec hexcl', { side: 'manager', width: 1 }),
    ...rolesOf('hsize hburst', { side: 'manager', width: 3, matters: true }),
    ...rolesOf('haddr hprot hwdata hwstrb hauser hwuser hmaster', { side: 'manager' }),
    hresp: { side: 'subordinate', matters: true },
    hrdata: { side: 'subordinate' },
    hgrant: { side: 'subordinate', width: 1 },
  },
  parts: [{ needs: ['htrans', 'hreadyout'] }],
  constantGoals: ['burst_control_held', 'aligned', 'burst_address'],
  define(rules) {
    const phases = phasesOf(rules);
    // Lanes are selected one at a time. Declared buses may lie within each other.
    if (!rules.bus.isDeclared)
      rules.habit.fix('hsel', rules.amongLanes('htrans', 'addressed', rules.flag('hsel')).earlier, rules.logic.low);
    burstRules(rules, phases);
    waitRules(rules, phases);
    responseRules(rules, phases);
  },
};
