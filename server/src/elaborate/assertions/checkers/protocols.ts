// The ready-made checkers. Their rules are SVA over the names of their ports, so they need no files at run time.

/** A manager starts transfers; for a stream it is the sender. */
export type Side = 'manager' | 'subordinate';

export interface Rule {
  readonly name: string;
  /** Whose promise it is. */
  readonly side: Side;
  /** Under `disable iff (reset)`, unless it speaks of `reset` itself. */
  readonly property: string;
  /** The rule is left out unless one of these optional ports is there. */
  readonly needs?: readonly string[];
}

export interface Protocol {
  readonly required: readonly string[];
  /** Each with the expression that stands in when the design lacks it. */
  readonly optional: Readonly<Record<string, string>>;
  /** For each side, a port that it drives. */
  readonly drives: Readonly<Record<Side, string>>;
  /** Counts of open transfers: the events that raise and lower each. */
  readonly counters?: Readonly<Record<string, readonly [up: string, down: string]>>;
  readonly rules: readonly Rule[];
}

const zeros = (names: string): Record<string, string> =>
  Object.fromEntries(names.split(' ').map((name) => [name, "1'b0"]));

/** A property, or a property and the ports of which it needs one. */
type Properties = Readonly<Record<string, string | readonly [property: string, needs: string]>>;

function rulesOf(side: Side, properties: Properties): Rule[] {
  return Object.entries(properties).map(([name, rule]) =>
    typeof rule === 'string'
      ? { name, side, property: rule }
      : { name, side, property: rule[0], needs: rule[1].split(/,? /) },
  );
}

function handshake(label: string, valid: string, ready: string, payload: string): Properties {
  return {
    [`${label}valid_held`]: `${valid} && !${ready} |=> ${valid}`,
    [`${label}data_held`]: [`${valid} && !${ready} |=> !${valid} || $stable({${payload}})`, payload],
  };
}

function axiChannel(channel: string, payload: string, label = `${channel}_`): Properties {
  const [valid, ready] = [`${channel}valid`, `${channel}ready`];
  return { ...handshake(label, valid, ready, payload), [`${label}idle_after_reset`]: `reset |=> !${valid}` };
}

const validReady: Protocol = {
  required: ['valid', 'ready'],
  optional: zeros('data'),
  drives: { manager: 'valid', subordinate: 'ready' },
  rules: rulesOf('manager', handshake('', 'valid', 'ready', 'data')),
};

const axiStream: Protocol = {
  required: ['tvalid'],
  optional: { tready: "1'b1", tkeep: "'1", ...zeros('tdata tstrb tlast tid tdest tuser') },
  drives: { manager: 'tvalid', subordinate: 'tready' },
  rules: rulesOf('manager', {
    ...axiChannel('t', 'tdata, tkeep, tstrb, tlast, tid, tdest, tuser', ''),
    strobes_kept: ['tvalid |-> (tstrb & ~tkeep) == 0', 'tstrb'],
  }),
};

const axiLite: Protocol = {
  required: ['aw', 'w', 'b', 'ar', 'r'].flatMap((channel) => [`${channel}valid`, `${channel}ready`]),
  optional: zeros('awaddr awprot wdata wstrb bresp araddr arprot rdata rresp'),
  drives: { manager: 'arvalid', subordinate: 'rvalid' },
  counters: {
    addresses: ['awvalid && awready', 'bvalid && bready'],
    words: ['wvalid && wready', 'bvalid && bready'],
    reads: ['arvalid && arready', 'rvalid && rready'],
  },
  rules: [
    ...rulesOf('manager', {
      ...axiChannel('aw', 'awaddr, awprot'),
      ...axiChannel('w', 'wdata, wstrb'),
      ...axiChannel('ar', 'araddr, arprot'),
      within_outstanding:
        '!(awvalid && addresses == outstanding || wvalid && words == outstanding || arvalid && reads == outstanding)',
      b_accepted: 'bvalid |-> s_eventually bready',
      r_accepted: 'rvalid |-> s_eventually rready',
    }),
    ...rulesOf('subordinate', {
      ...axiChannel('b', 'bresp'),
      ...axiChannel('r', 'rdata, rresp'),
      b_requested: 'bvalid |-> addresses != 0 && words != 0',
      r_requested: 'rvalid |-> reads != 0',
      b_not_exclusive: ['bvalid |-> bresp != 1', 'bresp'],
      r_not_exclusive: ['rvalid |-> rresp != 1', 'rresp'],
      write_accepted: 'awvalid && wvalid |-> s_eventually awready || wready',
      read_accepted: 'arvalid |-> s_eventually arready',
      write_answered: 'addresses != 0 && words != 0 |-> s_eventually bvalid',
      read_answered: 'reads != 0 |-> s_eventually rvalid',
    }),
  ],
};

const apbUnfinished = 'psel != 0 && !(penable && pready)';

const apb: Protocol = {
  required: ['psel', 'penable'],
  optional: { pready: "1'b1", ...zeros('pwrite paddr pwdata pstrb pprot') },
  drives: { manager: 'psel', subordinate: 'pready' },
  rules: [
    ...rulesOf('manager', {
      one_select: '$onehot0(psel)',
      setup_first: '(psel == 0 || penable && pready) |=> !(psel != 0 && penable)',
      access_follows: `${apbUnfinished} |=> penable && $stable(psel)`,
      control_held: `${apbUnfinished} |=> $stable({paddr, pwrite, pstrb, pprot})`,
      data_held: [`${apbUnfinished} && pwrite |=> $stable(pwdata)`, 'pwdata'],
      no_strobes_in_read: ['psel != 0 && !pwrite |-> pstrb == 0', 'pstrb'],
    }),
    ...rulesOf('subordinate', { answered: 'psel != 0 && penable |-> s_eventually pready' }),
  ],
};

// A wrapping burst has an even `hburst`, and 2 << hburst[2:1] beats.
const ahbWrap = "(hburst & 1 ? ~64'd0 : (64'd2 << (hburst >> 1) << hsize) - 1)";
const ahbNextAddress = `$bits(haddr)'(haddr & ~${ahbWrap} | haddr + (64'd1 << hsize) & ${ahbWrap})`;
const ahbBeat = 'htrans[1] && hready';
const ahbDataPhase = 'hsel && hready ##1 !hready[*] ##1 1';

const ahb: Protocol = {
  required: ['htrans', 'hready'],
  optional: { hsel: "1'b1", hreadyout: 'hready', hburst: "3'd1", ...zeros('hresp haddr hwrite hsize hprot hwdata') },
  drives: { manager: 'htrans', subordinate: 'hreadyout' },
  rules: [
    ...rulesOf('manager', {
      control_held: 'htrans[1] && !hready && hresp == 0 |=> $stable({htrans, haddr, hwrite, hsize, hburst, hprot})',
      data_held: [`${ahbBeat} && hwrite ##1 !hready[+] |=> $stable(hwdata)`, 'hwdata'],
      burst_started: `htrans == 0 || ${ahbBeat} && hburst == 0 |=> !htrans[0]`,
      burst_control_held: '1 ##1 htrans[0] |-> $stable({hwrite, hsize, hburst, hprot})',
      burst_address: [`${ahbBeat} ##1 htrans[0] |-> haddr == $past(${ahbNextAddress})`, 'hsize'],
      busy_address_held: ['htrans == 1 ##1 htrans[0] |-> $stable(haddr)', 'haddr'],
      aligned: ["htrans[1] |-> (haddr & (64'd1 << hsize) - 1) == 0", 'hsize'],
      ready_follows_slave: [`${ahbDataPhase} |-> hready == hreadyout`, 'hreadyout'],
    }),
    ...rulesOf('subordinate', {
      idle_answered_at_once: 'hsel && hready && !htrans[1] |=> hreadyout && hresp == 0',
      response_starts_waiting: ['hreadyout || hresp == 0 |=> !(hreadyout && hresp != 0)', 'hresp'],
      response_takes_two: ['!hreadyout && hresp != 0 |=> hreadyout && $stable(hresp)', 'hresp'],
      answered: `hsel && ${ahbBeat} |=> s_eventually hreadyout`,
    }),
  ],
};

export const protocols: ReadonlyMap<string, Protocol> = new Map([
  ['valid_ready', validReady],
  ['axi_stream', axiStream],
  ['axi_lite', axiLite],
  ['apb', apb],
  ['ahb', ahb],
]);
