import assert from 'node:assert/strict';
import { test } from 'node:test';
import { prove, verdicts } from '../support/design.ts';

const all = (result) => Object.fromEntries(result.goals.map(({ name, verdict }) => [name, verdict]));
const refutedIn = (result) => result.goals.filter(({ verdict }) => verdict !== 'proved').map(({ name }) => name);
const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');

test('of two AHB subordinates on one `hready`, neither is assumed to answer', async () => {
  const withWait = (lane, stays) =>
    prove(`module top (input hclk, hresetn, hready, input [1:0] hsel, htrans, output [1:0] hreadyout);
      reg waits;
      always @(posedge hclk) waits <= hresetn && (${stays} || hsel[${lane}] && hready && htrans[1]);
      assign hreadyout = ~(2'(waits) << ${lane});
    endmodule`);
  for (const lane of [0, 1]) {
    assert.deepEqual(refutedIn(await withWait(lane, 'waits')), [`ahb[${lane}].answered`]);
    assert.deepEqual(refutedIn(await withWait(lane, '0')), []);
  }
});

test('Wishbone lanes have goals of their own, also when they share `cyc`', async () => {
  const own = await prove(`module top (input clk, input [1:0] m_cyc, m_stb, output [1:0] m_ack);
    assign m_ack = {1'b0, m_cyc[0] && m_stb[0]};
  endmodule`);
  assert.deepEqual(verdicts(own), { 'm[0]': 'proved', 'm[1]': 'refuted' });
  const shared = await prove(`module top (input clk, m_cyc, input [1:0] m_stb, output [1:0] m_ack, m_stall);
    assign m_ack = {1'b0, m_cyc && m_stb[0]}, m_stall = 0;
  endmodule`);
  assert.deepEqual(refutedIn(shared), ['m[1].answered']);
});

test('the later signals of APB and AHB are held like the others', async () => {
  const requester = (
    signal,
  ) => `module top (input clk, rst, pready, output reg psel, penable, ${signal}, output pwrite);
    always @(posedge clk) {psel, penable, ${signal}} <= rst ? 0 : {1'b1, psel && !(penable && pready), !${signal}};
    assign pwrite = 1;
  endmodule`;
  const manager = (
    signal,
  ) => `module top (input hclk, hresetn, hready, output [1:0] htrans, output hwrite, output reg ${signal});
    reg sends;
    always @(posedge hclk) {sends, ${signal}} <= hresetn ? {1'b1, !${signal}} : 0;
    assign htrans = {sends, 1'b0}, hwrite = 1;
  endmodule`;
  assert.deepEqual(refutedIn(await prove(requester('pauser'))), ['apb.control_held']);
  assert.deepEqual(refutedIn(await prove(requester('pwuser'))), ['apb.data_held']);
  assert.deepEqual(refutedIn(await prove(manager('hexcl'))), ['ahb.control_held']);
  assert.deepEqual(refutedIn(await prove(manager('hwstrb'))), ['ahb.data_held']);
});

test('an AXI-Lite manager strobes no byte below its address, and still sends unaligned writes', async () => {
  const result = await prove(`module top (input aclk, aresetn, awvalid, wvalid, bready, input [3:0] awaddr, wstrb,
      output awready, wready, output reg bvalid);
    assign awready = awvalid && wvalid && !bvalid, wready = awready;
    always @(posedge aclk) bvalid <= aresetn && (awready || bvalid && !bready);
    fits: assert property (@(posedge aclk) disable iff (!aresetn) awready |-> (wstrb & ~(4'hf << awaddr[1:0])) == 0);
    odd: cover property (@(posedge aclk) awready && awaddr[1:0] == 1 && wstrb == 4'b1110);
  endmodule`);
  assert.deepEqual([all(result).fits, all(result).odd], ['proved', 'proved']);
});

const LINK = 'credit(.valid(valid), .credit(credit), .credits(4)) link;';

test('a receiver that loses some credits is not proved in silence', async () => {
  const receiver = (next) => `module top (input clk, rst, valid, output credit);
    reg [2:0] owed;
    always @(posedge clk) owed <= rst ? 0 : ${next};
    assign credit = owed != 0;
    /*@ annotate checker; ${LINK} endannotate */
  endmodule`;
  assert.match(messagesOf(await prove(receiver('valid && !credit'))), /a credit of `link` is never given back/);
  assert.equal(messagesOf(await prove(receiver('owed + valid - credit'))), '');
});

test('a sender that spends a credit too many still gets the others back', async () => {
  const result = await prove(`module top (input clk, rst, in_valid, credit, output in_ready, valid);
    reg [2:0] left;
    always @(posedge clk) left <= rst ? 5 : left + credit - valid;
    assign in_ready = left != 0, valid = in_valid && in_ready;
    /*@ annotate checker; ${LINK} endannotate */
  endmodule`);
  assert.deepEqual(refutedIn(result), ['link.within_credits']);
});

test('a handshake whose halves differ in width, and a ready that is not driven, get a warning', async () => {
  const beside = (ports, body, before = '') =>
    prove(`${before} module top (input clk, a_valid, output a_ready, ${ports}); assign a_ready = 1; ${body} endmodule`);
  const uneven = await beside('input [1:0] b_valid, output b_ready', 'assign b_ready = 0;');
  assert.match(messagesOf(uneven), /`b_ready` looks like the ready of a handshake.* `b_valid`/);
  const bus = 'interface apb_if; logic psel, penable, pready, pslverr; endinterface';
  assert.match(messagesOf(await beside('apb_if p', 'assign p.pslverr = 0;', bus)), /`p.pready` is an input/);
});

test('a rule that fails only while a free input changes names that input', async () => {
  const result = await prove(`module top (input aclk, aresetn, input [3:0] mode, input m_tready, output reg m_tvalid,
      output [3:0] m_tdata);
    always @(posedge aclk) m_tvalid <= aresetn;
    assign m_tdata = mode;
  endmodule`);
  assert.match(messagesOf(result), /^`mode` is an input that nothing constrains.* held steady/);
});

test('two declared AHB buses on one `htrans` may be selected together', async () => {
  const result =
    await prove(`module top (input hclk, hresetn, hready, hsel, upper, input [1:0] htrans, output hreadyout);
    reg hung;
    always @(posedge hclk) hung <= hresetn && (hung || hsel && upper && hready && htrans[1]);
    assign hreadyout = !hung;
    /*@ annotate checker; ahb whole; ahb(.hsel(hsel && upper)) part; endannotate */
  endmodule`);
  assert.deepEqual([all(result)['whole.answered'], all(result)['part.answered']], ['refuted', 'refuted']);
});

test('a link inside a design is held to a number of credits only if that is stated', async () => {
  const declaredAs = (line) =>
    prove(`module top (input clk, rst, output valid);
      reg [2:0] left, late;
      wire credit = late[2];
      always @(posedge clk) {left, late} <= rst ? {3'd4, 3'd0} : {3'(left + credit - valid), late[1:0], valid};
      assign valid = left != 0;
      /*@ annotate checker; ${line} endannotate */
    endmodule`);
  assert.deepEqual(refutedIn(await declaredAs('credit link;')), []);
  assert.ok(refutedIn(await declaredAs('credit(.credits(2)) link;')).includes('link.within_credits'));
});
