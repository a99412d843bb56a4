// The goals that checkers had in release 9942c07. Reports and `--goal` patterns name them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check } from '../support/design.ts';
import { LINKS, linkText } from './links.ts';

const RELEASED = {
  'valid/ready': 's m.valid_held m.data_held',
  'AXI-Stream': 's m.valid_held m.data_held m.idle_after_reset m.strobes_kept',
  'AXI-Lite':
    's_aw s_w s_ar m_b m_r s.b_valid_held s.b_data_held s.b_idle_after_reset s.r_valid_held s.r_data_held s.r_idle_after_reset s.b_requested s.r_requested s.b_not_exclusive s.r_not_exclusive s.write_accepted s.read_accepted s.write_answered s.read_answered m.aw_valid_held m.aw_data_held m.aw_idle_after_reset m.w_valid_held m.w_data_held m.w_idle_after_reset m.ar_valid_held m.ar_data_held m.ar_idle_after_reset m.within_outstanding m.b_accepted m.r_accepted',
  APB: 's.answered m.one_select m.setup_first m.access_follows m.control_held m.data_held m.no_strobes_in_read',
  AHB: 's.idle_answered_at_once s.response_starts_waiting s.response_takes_two s.answered m.control_held m.data_held m.burst_started m.burst_control_held m.burst_address m.busy_address_held m.aligned',
};

for (const [title, names] of Object.entries(RELEASED)) {
  test(`a declared ${title} bus keeps its released goals`, async () => {
    const { goals } = await check(linkText(LINKS[title], { isDeclared: true }));
    const present = new Set(goals.map(({ name }) => name));
    assert.deepEqual(
      names.split(' ').filter((name) => !present.has(name)),
      [],
    );
  });
}
