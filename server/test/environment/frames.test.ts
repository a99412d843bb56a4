import assert from 'node:assert/strict';
import { test } from 'node:test';
import { prove, verdicts } from '../support/design.ts';

/** Too deep for its memory to be searched. */
const DEEP_QUEUE = `module queue (input clk, rst, s_tvalid, s_tlast, input [3:0] s_tdata, output s_tready,
      output m_tvalid, m_tlast, output [3:0] m_tdata, input m_tready);
    reg [4:0] words [0:255];
    reg [8:0] head, tail;
    assign s_tready = (head ^ tail) != 256, m_tvalid = head != tail, {m_tlast, m_tdata} = words[head[7:0]];
    always @(posedge clk) begin
      if (s_tvalid && s_tready) words[tail[7:0]] <= {s_tlast, s_tdata};
      {head, tail} <= rst ? 0 : {head + 9'(m_tvalid && m_tready), tail + 9'(s_tvalid && s_tready)};
    end
  endmodule
  module top #(parameter DROPS = 0)(input clk, rst, s_tvalid, s_tlast, input [3:0] s_tdata, output s_tready,
      output m_tvalid, m_tlast, output [3:0] m_tdata, input m_tready);
    queue queue (.*, .s_tvalid(s_tvalid && !(DROPS && s_tlast)));
  endmodule`;

for (const [top, parameters, verdict] of [
  ['queue', {}, 'proved'],
  ['top', {}, 'proved'],
  ['top', { DROPS: 1 }, 'refuted'],
]) {
  test(`that frames end behind a deep queue is ${verdict} of ${top} with ${JSON.stringify(parameters)}`, async () => {
    assert.equal(verdicts(await prove(DEEP_QUEUE, top, parameters, { kinds: ['liveness'] }))['m.frame_ends'], verdict);
  });
}
