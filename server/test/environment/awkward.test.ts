// What each agent can do, and what it cannot, in assertions that share nothing with the definitions of the protocols.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { prove } from '../support/design.ts';
import { LINKS, linkText, notProved } from './links.ts';

const fire = (channel) => `s_${channel}valid && s_${channel}ready`;
const [aw, w, b, ar, r] = ['aw', 'w', 'b', 'ar', 'r'].map((channel) => `(${fire(channel)})`);
const fromStart = (sequence) => `$fell(rst) ##0 (${sequence})`;

const OF_AXI_LITE = {
  can: {
    send_data_before_its_address: fromStart(`!s_awvalid [*1:$] ##0 ${w} ##1 !s_awvalid [*4] ##1 s_awvalid`),
    send_two_addresses_before_any_data: fromStart(`!s_wvalid throughout ${aw} [->2]`),
    wait_for_both_halves: `(s_awvalid && !s_wvalid && !s_awready) [*6] ##1 ${aw} && ${w}`,
    take_the_address_only_after_the_data: `(s_awvalid && !s_awready) [*3] ##0 ${w} ##1 ${aw}`,
    be_ready_before_valid_and_withdraw: '!s_arvalid && s_arready ##1 s_arvalid && !s_arready',
    refuse_a_response: '(s_bvalid && !s_bready) [*8]',
    give_errors: `${r} && s_rresp == 3 ##1 ${b} && s_bresp == 2`,
    fall_silent: `${ar} ##1 (!s_arvalid && !s_awvalid && !s_wvalid) [*12]`,
    have_four_reads_open: fromStart(`!s_rvalid throughout ${ar} [->4]`),
  },
  never: {
    drops_an_offer: 's_awvalid && !s_awready |=> s_awvalid && $stable(s_awaddr)',
    answers_unasked: `$fell(rst) |-> !s_rvalid until_with ${ar}`,
    answers_before_the_data: `$fell(rst) |-> !s_bvalid until_with ${w}`,
  },
};

const BEHAVIOURS = {
  'AXI-Lite': OF_AXI_LITE,
  AXI4: {
    can: {
      ...OF_AXI_LITE.can,
      answer_out_of_order: fromStart(
        `(!s_rvalid throughout (${ar} [->1] ##0 !s_arid ##1 ${ar} && s_arid)) ##1 ${r} && s_rid`,
      ),
      interleave_reads: `${r} && !s_rlast && !s_rid ##1 ${r} && s_rid ##1 ${r} && !s_rid`,
      send_a_whole_burst_early: fromStart(
        `(!s_awvalid throughout (${w} [->3] ##0 s_wlast)) ##1 s_awvalid && s_awlen == 2`,
      ),
      pause_in_a_burst: `${w} && !s_wlast ##1 !s_wvalid [*5]`,
      use_the_longest_burst: 's_arvalid && s_arlen == 255',
      wrap: 's_arvalid && s_arburst == 2 && s_arlen == 3',
      be_narrow_and_unaligned: 's_awvalid && s_awsize == 0 && s_awaddr[0]',
      write_no_byte: `${w} && s_wstrb == 0`,
      grant_exclusive_access: `${r} && s_rresp == 1`,
    },
    never: {
      ...OF_AXI_LITE.never,
      uses_a_reserved_burst: 's_arvalid |-> s_arburst != 3',
      outgrows_the_bus: 's_awvalid |-> s_awsize <= 1',
      crosses_a_page: 's_arvalid && s_arburst == 1 && s_arsize == 0 |-> s_araddr[11:0] + s_arlen < 4096',
    },
  },
  'AXI-Stream': {
    can: {
      pause_in_a_frame: `${fire('t')} && !s_tlast ##1 !s_tvalid [*8]`,
      send_a_long_frame: `(${fire('t')} && !s_tlast) [*20]`,
      send_null_bytes: 's_tvalid && s_tkeep == 0',
      wait_for_valid: '(!s_tvalid && !s_tready) [*4] ##1 s_tvalid && s_tready',
    },
    never: {
      drops_an_offer: 's_tvalid && !s_tready |=> s_tvalid && $stable({s_tdata, s_tlast})',
      leaves_a_frame_open: `${fire('t')} && !s_tlast |-> s_eventually s_tvalid && s_tlast`,
    },
  },
  APB: {
    can: {
      go_back_to_back: 's_penable && s_psel && s_pready ##1 s_psel && !s_penable',
      wait_long: '(s_psel && s_penable && !s_pready) [*8]',
      be_ready_while_idle: '!s_psel && s_pready',
      give_an_error: 's_psel && s_penable && s_pready && s_pslverr',
    },
    never: { skips_setup: '$rose(s_psel) |-> !s_penable ##1 s_psel && s_penable && $stable(s_paddr)' },
  },
  AHB: {
    can: {
      be_busy_in_a_burst: 's_htrans == 3 ##1 s_htrans == 1 ##1 s_htrans == 3',
      wrap: 's_htrans == 3 && s_hready ##1 s_htrans == 3 && s_haddr < $past(s_haddr) && s_hburst == 2',
      cancel_after_an_error: 's_htrans == 3 && s_hresp && !s_hready ##1 s_htrans == 0',
      go_on_after_an_error: 's_hresp && s_hready && s_htrans == 3',
      start_while_the_last_waits: 's_htrans == 0 && !s_hready ##1 s_htrans == 2',
    },
    never: {
      fails_in_one_cycle: 's_hresp && !s_hready |=> s_hresp && s_hready',
      makes_idle_wait: 's_htrans == 0 && s_hready |=> s_hready && !s_hresp',
      crosses_1kb: 's_htrans[1] && s_hready ##1 s_htrans == 3 |-> $stable(s_haddr[10])',
    },
  },
  'classic Wishbone': {
    can: {
      answer_at_once: '!s_stb ##1 s_stb && s_ack',
      pause_in_a_cycle: 's_ack ##1 (s_cyc && !s_stb) [*3] ##1 s_stb',
      give_an_error: 's_err',
    },
    never: { answers_unasked: 's_ack || s_err |-> s_cyc && s_stb && !(s_ack && s_err)' },
  },
  'pipelined Wishbone': {
    can: {
      have_four_requests_open: '!s_cyc ##1 (s_stb && !s_stall && !s_ack && !s_err) [*4]',
      stall_while_idle: '!s_cyc && s_stall',
    },
    never: { answers_unasked: '!s_cyc |=> !s_ack' },
  },
  'req/gnt': {
    can: { grant_unasked: 's_gnt && !s_req', answer_late: 's_req && s_gnt ##1 !s_rvalid [*6]' },
    never: { answers_unasked: '$fell(rst) |-> !s_rvalid until_with s_req && s_gnt' },
  },
  'valid/yumi': { can: { take_late: '(s_v && !s_yumi) [*5] ##1 s_yumi' }, never: { takes_nothing: 's_yumi |-> s_v' } },
  'FIFO write': { can: { stay_full: 's_full [*6]' }, never: { overruns: 's_push |-> !s_full' } },
};

for (const [title, { can, never }] of Object.entries(BEHAVIOURS)) {
  test(`the agents of ${title} are as awkward as it allows, and no more`, async () => {
    const lines = (verb, properties) =>
      Object.entries(properties).map(
        ([name, text]) => `${name}: ${verb} property (@(posedge clk) disable iff (rst) ${text});`,
      );
    const body = [...lines('cover', can), ...lines('assert', never)].join('\n');
    const goals = [...Object.keys(can), ...Object.keys(never)];
    const result = await prove(linkText(LINKS[title], { body }), 'top', {}, { goals });
    assert.deepEqual(notProved(result), []);
    assert.equal(result.goals.length, goals.length);
    assert.deepEqual(result.diagnostics, []);
  });
}
