import type { Wire } from '../logic.ts';
import { type Protocol, rolesOf } from './protocol.ts';

export const apb: Protocol = {
  shortName: 'apb',
  title: () => 'APB',
  sides: { manager: 'requester', subordinate: 'completer' },
  roles: {
    psel: { side: 'manager', aliases: ['psel', 'pselx'] },
    penable: { side: 'manager', width: 1, marksLanes: true },
    pwrite: { side: 'manager', width: 1, matters: true },
    ...rolesOf('paddr pwdata pprot pnse pauser pwuser', { side: 'manager' }),
    pstrb: { side: 'manager', aliases: ['pstrb', 'pwstrb'] },
    pready: { side: 'subordinate', matters: true },
    ...rolesOf('prdata pslverr', { side: 'subordinate' }),
  },
  parts: [{ needs: ['psel', 'penable'] }],
  constantGoals: ['control_held'],
  define(rules) {
    const { logic, bus } = rules;
    const selects = rules.signal('psel');
    const isSelected = logic.nonZero(selects);
    const isAccess = logic.and(isSelected, rules.flag('penable'));
    const hasReadyEach = rules.width('pready') === logic.width(selects) && logic.width(selects) > 1;
    const ready = hasReadyEach ? logic.nonZero(logic.and(rules.signal('pready'), selects)) : rules.flag('pready', true);
    const goesOn = rules.was('unfinished', logic.without(isSelected, logic.and(isAccess, ready)));
    const before = (role: string): Wire => rules.previous(rules.signal(role), role);
    const withoutLowest = (own: Wire): Wire => logic.and(own, logic.subtract(own, logic.high));

    rules.rule('one_select', `at most one bit of ${rules.name('psel')} is 1`).check(
      'psel',
      logic.high,
      (own) => logic.isZero(withoutLowest(own)),
      (own) => logic.without(own, withoutLowest(own)),
    );
    rules
      .rule('setup_first', `a transfer starts with ${rules.name('penable')} at 0, after reset too`)
      .fix('penable', logic.without(isSelected, goesOn), logic.low);
    rules
      .rule('no_strobes_in_read', `${rules.name('pstrb')} is 0 in a read`)
      .fix('pstrb', logic.without(isSelected, rules.flag('pwrite', !bus.isDeclared)), logic.low);
    rules
      .rule(
        'access_follows',
        `${rules.name('psel')} is held, and ${rules.name('penable')} is 1, from setup until ${rules.name('pready')}`,
      )
      .fix('psel', goesOn, before('psel'))
      .fix('penable', goesOn, logic.high);
    const held = rules.rule('control_held', 'the address and control signals are held until the transfer ends');
    for (const role of ['paddr', 'pwrite', 'pstrb', 'pprot', 'pnse', 'pauser']) held.fix(role, goesOn, before(role));
    const dataHeld = rules.rule('data_held', 'the data is held until a write ends');
    const isWriting = logic.and(goesOn, rules.previous(rules.flag('pwrite', !bus.isDeclared)));
    for (const role of ['pwdata', 'pwuser']) dataHeld.fix(role, isWriting, before(role));
    const isOff = logic.or(rules.reset, rules.isQuiet);
    rules.habit.fix('psel', isOff, logic.low).fix('penable', isOff, logic.low);
    rules.promise({
      side: 'subordinate',
      text: `each transfer on \`${bus.name}\` ends`,
      trigger: isAccess,
      progress: ready,
      goal: { name: 'answered', failure: `a transfer on \`${bus.name}\` never ends` },
      lever: 'pready',
      shown: ['psel', 'penable', 'pready', 'pwrite'],
    });
  },
};
