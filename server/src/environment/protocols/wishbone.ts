// Wishbone B4: pipelined if the bus has `stall`, and classic if not.
import type { Wire } from '../logic.ts';
import { holdPayload } from './channel.ts';
import { type Protocol, rolesOf } from './protocol.ts';
import type { Rulebook } from './rulebook.ts';
import { boundOf } from './transactions.ts';

const ANSWERS = ['ack', 'err', 'rty'];
const CLASSIC_CYCLE = 0;
const END_OF_BURST = 7;

/** The standard says nothing against a manager that gives up, goes on after an error, or never lets go of the bus. */
function manners(rules: Rulebook, isWaiting: Wire, isOpen: Wire): void {
  const { logic, bus } = rules;
  const cycle = rules.flag('cyc');
  const guess = (habit: string, text: string, otherwise: string, kind: 'safety' | 'fairness' = 'safety') =>
    rules.guess('manager', {
      id: `${habit} ${bus.name}`,
      kind,
      line: `accept ${bus.name}.${habit};`,
      text: `the manager of \`${bus.name}\` ${text}`,
      otherwise: `it ${otherwise}`,
    });
  const [cyc, isBusy] = [rules.name('cyc'), rules.amongLanes('cyc', 'busy', logic.or(isWaiting, isOpen)).any];
  const releases = guess('releases', `drops ${cyc} in the end`, `holds ${cyc} for ever`, 'fairness');
  if (releases) {
    const text = `the manager of \`${bus.name}\` drops ${cyc} in the end`;
    const isLeaving = rules.resolve('release_due', 'manager', text, rules.was('in_cycle', cycle), logic.not(cycle));
    releases.fix('stb', isLeaving, logic.low).fix('cyc', logic.without(isLeaving, isBusy), logic.low);
  }
  guess('completes', `holds ${cyc} until its requests are answered`, `drops ${cyc} while a request is open`)?.fix(
    'cyc',
    isBusy,
    logic.high,
  );
  if (!rules.has('err') || !rules.has('stall')) return;
  guess('stops_at_error', `drops ${cyc} after ${rules.name('err')}`, 'goes on after an error')?.fix(
    'cyc',
    rules.amongLanes('cyc', 'failed', rules.was('failed', logic.and(cycle, rules.flag('err')))).any,
    logic.low,
  );
}

export const wishbone: Protocol = {
  shortName: 'wb',
  title: (width) => (width('stall') ? 'pipelined Wishbone' : 'classic Wishbone'),
  sides: { manager: 'manager', subordinate: 'subordinate' },
  roles: {
    ...rolesOf('cyc stb', { side: 'manager', width: 1, marksLanes: true }),
    ack: { side: 'subordinate', width: 1 },
    ...rolesOf('stall err rty', { side: 'subordinate', width: 1, matters: true }),
    we: { side: 'manager', width: 1, channel: '' },
    adr: { side: 'manager', channel: '', aliases: ['adr', 'addr'] },
    ...rolesOf('sel tga tgc', { side: 'manager', channel: '' }),
    cti: { side: 'manager', width: 3, channel: '' },
    bte: { side: 'manager', width: 2, channel: '' },
    dat_w: { side: 'manager', aliases: ['dat', 'data', 'datw', 'wdat', 'wdata', 'datwr', 'datms'] },
    dat_r: { side: 'subordinate', aliases: ['dat', 'data', 'datr', 'rdat', 'rdata', 'datrd', 'datsm', 'rdt'] },
  },
  parts: [{ needs: ['cyc', 'stb', 'ack'] }],
  define(rules) {
    const { logic, bus } = rules;
    const cycle = rules.flag('cyc');
    const request = logic.and(cycle, rules.flag('stb'));
    const answer = logic.or(...ANSWERS.map((role) => rules.flag(role)));
    const isPipelined = rules.has('stall');
    const ready = isPipelined ? logic.not(rules.flag('stall')) : answer;
    const transfer = logic.and(request, ready);
    const wasWaiting = rules.was('pending', logic.without(request, ready));
    const bound = isPipelined ? boundOf(rules, 'requests', false) : 1;
    const open = rules.state('open', bound.toString(2).length);
    const isOpen = isPipelined ? logic.nonZero(open.value) : logic.low;
    const counted = logic.subtract(logic.add(open.value, transfer), logic.and(answer, logic.or(isOpen, transfer)));
    open.drive(logic.mux(cycle, counted, logic.low));

    manners(rules, wasWaiting, isOpen);
    if (isPipelined) {
      const isFull = logic.is(open.value, bound);
      rules.habit.fix('stb', isFull, logic.low).fix('stall', isFull, logic.high);
      if (rules.setting.agents.size === 0) {
        rules
          .rule('within_outstanding', `no more requests are open on \`${bus.name}\` than \`.outstanding(…)\` allows`)
          .fix('stb', logic.and(isFull, cycle, ready), logic.low);
      }
    }
    rules
      .limit(`\`${bus.name}\` has no registered-feedback bursts`)
      .check('cti', request, (own) => logic.is(own, CLASSIC_CYCLE, END_OF_BURST), logic.low);
    const taken = rules.name(isPipelined ? 'stall' : 'ack');
    const held = rules.rule(
      'request_held',
      `a request is held until ${taken} lets it pass, or ${rules.name('cyc')} falls`,
    );
    const isHeld = logic.and(wasWaiting, request);
    held.fix('stb', logic.and(wasWaiting, cycle), logic.high);
    holdPayload(rules, '', isHeld, held);
    held.fix('dat_w', logic.and(isHeld, rules.flag('we', true)), rules.previous(rules.signal('dat_w'), 'dat_w'));
    rules
      .rule('idle_after_reset', `${rules.name('cyc')} is 0 after reset`, true)
      .fix('cyc', rules.afterReset, logic.low);
    rules.habit.fix('cyc', logic.or(rules.reset, rules.isQuiet), logic.low).fix('stb', logic.not(cycle), logic.low);

    // A registered answer may come in the cycle in which the manager gives up, and in a burst while it pauses.
    const isLate = logic.without(logic.or(wasWaiting, isOpen), cycle);
    const isBursting = logic.and(cycle, rules.has('cti') ? logic.is(rules.signal('cti'), 1, 2) : logic.low);
    const mayAnswer = logic.or(isLate, isPipelined ? logic.or(isOpen, transfer) : logic.or(request, isBursting));
    const asked = rules.lenient(
      'answer_requested',
      `${rules.name('ack')} and its like come only for a request, and one at a time`,
    );
    for (const [place, role] of ANSWERS.entries()) {
      const isOutdone = logic.or(...ANSWERS.slice(0, place).map((other) => rules.flag(other)));
      asked.fix(role, logic.or(logic.not(mayAnswer), isOutdone), logic.low);
      rules.habit.fix(role, logic.or(rules.reset, isOutdone, logic.not(isPipelined ? isOpen : request)), logic.low);
    }

    const payload = rules.payloadOf('').map(([role]) => role);
    const readyRole = isPipelined ? 'stall' : 'ack';
    const channel = {
      validRole: 'stb',
      readyRole,
      sender: 'manager',
      valid: request,
      ready,
      payload,
      isDerived: true,
      whySilent: 'need not send requests',
    } as const;
    rules.channels.push(channel);
    rules.promise({
      side: 'subordinate',
      text: `each request on \`${bus.name}\` is ${isPipelined ? 'accepted' : 'answered'}`,
      trigger: request,
      progress: logic.or(ready, logic.not(cycle)),
      step: logic.or(ready, isOpen),
      goal: { name: 'accepted' },
      accepts: channel,
      lever: [readyRole, !isPipelined],
    });
    if (!isPipelined) return;
    rules.promise({
      side: 'subordinate',
      text: `each request on \`${bus.name}\` is answered`,
      trigger: rules.isAgent('subordinate') ? isOpen : logic.or(isOpen, transfer),
      progress: logic.or(answer, logic.not(cycle)),
      goal: { name: 'answered', failure: `a request on \`${bus.name}\` is never answered` },
      lever: 'ack',
      shown: ['cyc', 'stb', 'stall', 'ack', 'err'],
    });
  },
};
