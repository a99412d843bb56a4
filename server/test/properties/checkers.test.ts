import assert from 'node:assert/strict';
import { test } from 'node:test';
import { errorsOf, goalsOf } from './verdicts.ts';

/** Every rule is proved of the sound design, and the Nth bug refutes just the rules in the Nth list. */
async function checkBugs(text: string, rules: number, broken: readonly string[]): Promise<void> {
  for (const [bug, expected] of ['', ...broken].entries()) {
    const goals = Object.values(await goalsOf(text, { BUG: bug }));
    const unproved = goals.filter(({ verdict }) => verdict !== 'proved');
    assert.equal(goals.length, rules);
    assert.equal(unproved.map(({ name }) => name).join(' '), expected, `bug ${bug}`);
    assert.ok(unproved.every(({ verdict }) => verdict === 'refuted'));
  }
}

test('valid/ready: what comes in is assumed, and what goes out is proved', async () => {
  const text = `module top #(parameter BUG = 0)(input clk, input offer, output take, input [1:0] word, input go, output [1:0] out);
      wire send = offer && (BUG != 1 || word != 0 || !go);
      assign take = go && BUG != 1 || BUG == 2, out = word;
      /*@ annotate checker;
        valid_ready(.valid(offer), .ready(take), .data(word)) in;
        valid_ready(.valid(send), .ready(go), .data(out)) out;
      endannotate */
    endmodule`;
  await checkBugs(text, 2, ['out.valid_held', 'out.valid_held out.data_held']);
});

test('AXI-Stream, found by prefix, with an active-low reset', async () => {
  const text = `module top #(parameter BUG = 0)(input aclk, input aresetn,
        input S_TVALID, output S_TREADY, input [1:0] S_TDATA, input S_TLAST,
        output reg m_tvalid, input m_tready, output reg [1:0] m_tdata, output reg m_tlast);
      assign S_TREADY = !m_tvalid || m_tready;
      always @(posedge aclk) begin
        if (S_TREADY) {m_tvalid, m_tdata} <= {S_TVALID, S_TDATA};
        if (S_TREADY || BUG == 1) m_tlast <= S_TLAST;
        if (!aresetn && BUG != 2) m_tvalid <= 0;
      end
      /*@ annotate checker; axi_stream(.prefix(s_)) in; axi_stream(.prefix(m)) out; endannotate */
    endmodule`;
  await checkBugs(text, 3, ['out.data_held', 'out.idle_after_reset']);
});

test('AXI-Lite', async () => {
  const text = `module top #(parameter BUG = 0)(input clk, input rst,
        input awvalid, output awready, input wvalid, output wready, output reg bvalid, input bready,
        input arvalid, output arready, input [1:0] araddr, output reg rvalid, input rready, output reg [1:0] rdata);
      wire write = awvalid && (wvalid || BUG == 1) && (!bvalid || BUG == 2);
      assign awready = write, wready = write, arready = !rvalid && (BUG != 4 || !awvalid);
      always @(posedge clk) begin
        bvalid <= !rst && (write || bvalid && !bready);
        rvalid <= !rst && (arvalid && arready || rvalid && !rready);
        if (arready || BUG == 3) rdata <= araddr;
      end
      /*@ annotate checker; axi_lite(.outstanding(3)) port; endannotate */
    endmodule`;
  const goals = Object.values(await goalsOf(text));
  assert.deepEqual(
    goals.filter(({ verdict }) => verdict !== 'proved'),
    [],
  );
  assert.ok(goals[0].assumptions.some((each) => each === 'the manager of `port` keeps the rules of AXI-Lite'));
  for (const [bug, rule] of ['b_requested', 'write_answered', 'r_data_held', 'read_accepted'].entries()) {
    assert.equal((await goalsOf(text, { BUG: bug + 1 }))[`port.${rule}`].verdict, 'refuted', rule);
  }
});

test('APB', async () => {
  const text = `module top #(parameter BUG = 0)(input pclk, input presetn, input start, input [1:0] address, input pready,
        output reg psel, output reg penable, output reg [1:0] paddr);
      always @(posedge pclk) begin
        if (!psel || penable && (pready || BUG == 1)) {psel, penable, paddr} <= {start, start && psel && BUG == 2, address};
        else penable <= 1;
        if (!presetn) {psel, penable} <= 0;
      end
      /*@ annotate checker; apb bus; endannotate */
    endmodule`;
  await checkBugs(text, 4, ['bus.access_follows bus.control_held', 'bus.setup_first']);
});

test('AHB', async () => {
  const text = `module top #(parameter BUG = 0)(input hclk, input hresetn, input hsel, input [1:0] htrans, input hready,
        input fail, input stall, output hreadyout, output hresp);
      reg active, failing, waited;
      assign hresp = failing || active && fail;
      assign hreadyout = failing || !active || (fail ? BUG == 1 : !stall || waited);
      always @(posedge hclk) begin
        if (hready) active <= hsel && (htrans[1] || BUG == 2);
        {failing, waited} <= {hresp && !hreadyout, !hreadyout && BUG != 3};
        if (!hresetn) {active, failing} <= 0;
      end
      /*@ annotate checker; ahb port; endannotate */
    endmodule`;
  await checkBugs(text, 5, ['port.response_starts_waiting', 'port.idle_answered_at_once', 'port.answered']);
});

test('a checker that cannot be attached says why', () => {
  const mistakes: [line: string, place: string, message: RegExp][] = [
    ['axi bus;', 'axi', /no checker `axi`/],
    ['valid_ready(.prefix(in_)) bus;', 'bus', /no signal `in_valid`/],
    ['valid_ready(.valit(valid)) bus;', 'valit', /Did you mean `valid`/],
    ['valid_ready(.data(word)) bus;', 'word', /not declared/],
    ['valid_ready bus;', 'bus', /could each be the reset/],
  ];
  for (const [line, place, message] of mistakes) {
    const errors = errorsOf(
      `module top(input clk, rst, reset_n, valid, ready); /*@ annotate checker; ${line} endannotate */ endmodule`,
    );
    assert.deepEqual(
      errors.map((error) => error.place),
      [place],
      line,
    );
    assert.match(errors[0].message, message);
  }
});
