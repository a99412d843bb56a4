// Ways to keep count that the examples don't have. Read it with xmas.v.
`define PORTS input clk, input rst, \
  input in_valid, output in_ready, input [W-1:0] in_data, output out_valid, input out_ready, output [W-1:0] out_data

// The sender trusts its credits and never looks at ready. Flits and credits are in flight for some cycles.
module blind #(parameter W = 1, N = 2) (`PORTS);
  reg [2:0] credits;
  reg [1:0] back;
  reg flit;
  wire [N:0] v, r;
  assign in_ready = credits != 0, v[0] = flit, out_valid = v[N], r[N] = out_ready;
  for (genvar i = 0; i < N; i++) begin : g
    xqueue #(i == 0 ? 5 : 2, 1) q (clk, rst, v[i], r[i], 1'b0, v[i+1], r[i+1], );
  end
  always @(posedge clk) begin
    flit <= !rst && in_valid && in_ready;
    back <= rst ? 0 : {back[0], out_valid && out_ready};
    credits <= rst ? 5 : credits - (in_valid && in_ready) + back[1];
  end
endmodule

module machine #(parameter W = 1) (`PORTS);
  localparam IDLE = 0, SEND = 1, WAIT = 2, DONE = 3;
  reg [1:0] state;
  wire a_ir, a_ov, b_ir, b_ov;
  xqueue #(2, 1) a (clk, rst, state == SEND, a_ir, 1'b0, a_ov, b_ir, );
  xqueue #(2, 1) b (clk, rst, a_ov, b_ir, 1'b0, b_ov, state == WAIT, );
  assign in_ready = state == IDLE, out_valid = state == DONE;
  always @(posedge clk)
    if (rst) state <= IDLE;
    else case (state)
      IDLE: if (in_valid) state <= SEND;
      SEND: if (a_ir) state <= WAIT;
      WAIT: if (b_ov) state <= DONE;
      DONE: if (out_ready) state <= IDLE;
    endcase
endmodule

module classes #(parameter W = 32) (`PORTS);
  reg [3:0] low;
  wire a_ir, a_ov, b_ir;
  wire [W-1:0] a_od;
  wire in_low = in_data < 32'h7654_3211, out_low = out_data < 32'h7654_3211, room = !in_low || low < 5;
  xqueue #(4, W) a (clk, rst, in_valid && room, a_ir, in_data, a_ov, b_ir, a_od);
  xqueue #(300, W) b (clk, rst, a_ov, b_ir, a_od, out_valid, out_ready, out_data);
  assign in_ready = a_ir && room;
  always @(posedge clk) low <= rst ? 0 : low + (in_valid && in_ready && in_low) - (out_valid && out_ready && out_low);
endmodule

module lengths #(parameter W = 6) (`PORTS);
  reg [10:0] used;
  wire a_ir, room = used + in_data <= 128;
  xqueue #(4, W) a (clk, rst, in_valid && room, a_ir, in_data, out_valid, out_ready, out_data);
  assign in_ready = a_ir && room;
  always @(posedge clk)
    used <= rst ? 0 : used + (in_valid && in_ready ? in_data : 0) - (out_valid && out_ready ? out_data : 0);
endmodule

module pointers #(parameter W = 1) (`PORTS);
  reg [2:0] wr, rd;
  wire [2:0] fill = wr - rd;
  wire a_ir, a_ov;
  xqueue #(4, W) a (clk, rst, in_valid && fill != 4, a_ir, in_data, a_ov, out_ready && fill != 0, out_data);
  assign in_ready = a_ir && fill != 4, out_valid = a_ov && fill != 0;
  always @(posedge clk) begin
    wr <= rst ? 0 : wr + (in_valid && in_ready);
    rd <= rst ? 0 : rd + (out_valid && out_ready);
  end
endmodule

// Packets pass a pipeline register that is not annotated. With SET, all are odd.
module staged #(parameter W = 4, SET = 0) (`PORTS);
  reg [1:0] odd;
  reg full;
  reg [W-1:0] held;
  wire a_ir, a_ov, b_ir;
  wire [W-1:0] a_od, packet = in_data | SET;
  wire room = !packet[0] || odd != 2;
  xqueue #(2, W) a (clk, rst, in_valid && room, a_ir, packet, a_ov, !full, a_od);
  xqueue #(2, W) b (clk, rst, full, b_ir, held, out_valid, out_ready, out_data);
  assign in_ready = a_ir && room;
  always @(posedge clk) begin
    if (!full) held <= a_od;
    full <= !rst && (full ? !b_ir : a_ov);
    odd <= rst ? 0 : odd + (in_valid && in_ready && packet[0]) - (out_valid && out_ready && out_data[0]);
  end
endmodule

// Each branch takes the packet when it can, and a flag remembers that it has.
module eager_fork #(parameter W = 1) (`PORTS);
  reg sent_a, sent_b;
  wire h_ov, a_ir, b_ir, a_ov, b_ov, c_ir, c_ov;
  wire done_a = sent_a || a_ir, done_b = sent_b || b_ir;
  xqueue #(2, W) h (clk, rst, in_valid, in_ready, in_data, h_ov, done_a && done_b, );
  xqueue #(2, 1) a (clk, rst, h_ov && !sent_a, a_ir, 1'b0, a_ov, out_ready && c_ov, );
  xqueue #(1, 1) b (clk, rst, h_ov && !sent_b, b_ir, 1'b0, b_ov, c_ir, );
  xqueue #(2, 1) c (clk, rst, b_ov, c_ir, 1'b0, c_ov, out_ready && a_ov, );
  assign out_valid = a_ov && c_ov;
  always @(posedge clk) begin
    sent_a <= !rst && h_ov && done_a && !done_b;
    sent_b <= !rst && h_ov && done_b && !done_a;
  end
endmodule

// Two virtual channels with credits on every link, so that no queue separates the logic of two stages.
module links #(parameter N = 3) (
  input clk, input rst, input enable,
  input [1:0] in_valid, output [1:0] in_ready, output [1:0] out_valid, input [1:0] out_ready
);
  wire [1:0] v [0:N], r [0:N];
  assign v[0] = in_valid, in_ready = r[0], out_valid = v[N], r[N] = out_ready;
  for (genvar i = 0; i < N; i++) begin : g
    localparam CREDITS = 2 + i % 3;
    reg [2:0] c0, c1;
    reg [1:0] back;
    reg turn;
    wire b_ir, b_ov, lane, r0, r1;
    wire asks0 = enable && v[i][0] && c0 != 0, asks1 = enable && v[i][1] && c1 != 0;
    wire wins1 = asks1 && (turn || !asks0);
    assign r[i] = {wins1 && b_ir, asks0 && !wins1 && b_ir};
    xqueue #(2, 1) b (clk, rst, asks0 || asks1, b_ir, wins1, b_ov, lane ? r1 : r0, lane);
    xqueue #(CREDITS, 1) a0 (clk, rst, b_ov && !lane, r0, 1'b0, v[i+1][0], r[i+1][0], );
    xqueue #(CREDITS, 1) a1 (clk, rst, b_ov && lane, r1, 1'b0, v[i+1][1], r[i+1][1], );
    always @(posedge clk) begin
      back <= rst ? 0 : v[i+1] & r[i+1];
      c0 <= rst ? CREDITS : c0 - r[i][0] + back[0];
      c1 <= rst ? CREDITS : c1 - r[i][1] + back[1];
      turn <= !rst && (r[i] != 0 ? !wins1 : turn);
    end
  end
endmodule
