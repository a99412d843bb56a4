// A link without a ready: the sender spends a credit on each packet, and the receiver gives it back.
import { counted } from '../../base/wording.ts';
import { creditsOf } from './credit-count.ts';
import type { Protocol } from './protocol.ts';
import { PLAIN_ROLES, sendsWhenAble } from './streams.ts';

export const creditLink: Protocol = {
  shortName: 'link',
  title: () => 'credit link',
  sides: { manager: 'sender', subordinate: 'receiver' },
  isStream: true,
  roles: { ...PLAIN_ROLES, credit: { side: 'subordinate' } },
  parts: [{ needs: ['valid', 'credit'] }],
  define(rules) {
    const { logic, bus } = rules;
    const { initial, most, isStated } = creditsOf(rules);
    const valid = rules.flag('valid');
    const returned = rules.signal('credit');
    const width = Math.max(most.toString(2).length, logic.width(returned)) + 1;
    const credits = rules.state('credits', width - 1, initial);
    const supplied = logic.add(logic.resize(credits.value, width), returned);
    // It stays in range when the design breaks a rule, so that the agent still keeps its own.
    const left = logic.subtract(supplied, logic.and(valid, logic.nonZero(supplied)));
    const limit = logic.constant(most);
    credits.drive(logic.resize(logic.mux(logic.less(limit, left), limit, left), width - 1));
    const hasCredit = logic.nonZero(credits.value);
    sendsWhenAble(rules, 'credit', hasCredit);
    const supply = `the ${counted(most, 'credit')} ${isStated ? `of \`${bus.name}\`` : `that \`${bus.name}\` may have`}`;
    if (!isStated) rules.statements.push(`\`${bus.name}\` has as many credits as the design counts on, up to ${most}`);
    rules
      .lenient('within_credits', `${rules.name('valid')} is 1 only while one of ${supply} is left`)
      .fix('valid', logic.without(logic.isZero(returned), hasCredit), logic.low);
    rules
      .lenient('credit_earned', `${rules.name('credit')} never gives more than ${supply}`)
      .check(
        'credit',
        logic.high,
        (back) =>
          logic.atMost(
            logic.add(logic.resize(credits.value, width), back),
            logic.add(logic.resize(limit, width), valid),
          ),
        logic.low,
      );
    rules.habit
      .check(
        'credit',
        logic.high,
        (back) => logic.atMost(logic.add(logic.resize(credits.value, width), back), limit),
        logic.less(credits.value, limit),
      )
      .fix('credit', logic.or(rules.reset, rules.isQuiet), logic.low);
    rules.habit.fix('wish', rules.reset, logic.low);
    if (!rules.isAgent('subordinate') && !isStated) return;
    rules.promise({
      side: 'subordinate',
      text: `${rules.name('credit')} gives each credit back in the end`,
      trigger: logic.less(credits.value, limit),
      progress: logic.nonZero(returned),
      goal: { name: 'credit_returned', failure: `a credit of \`${bus.name}\` is never given back` },
      lever: 'credit',
      shown: ['valid', 'credit'],
    });
  },
};
