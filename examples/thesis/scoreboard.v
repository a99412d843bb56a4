// A two-entry scoreboard, after the description in Joosten, Verification of Interconnects, §7.1.2. A transaction takes
// a tag, passes two phases that both entries share, and gives the tag back as it retires.
// Read it with ../fabrics/xmas.v.

// One entry's share of a phase: it sends a request, and keeps the transaction until the response is back.
module phase_client (
  input  i_valid,        output i_ready,
  output wait_iv,        input  wait_ir,
  output request_valid,  input  request_ready,
  input  wait_ov,        output wait_or,
  input  response_valid, output response_ready,
  output o_valid,        input  o_ready
);
  xfork ask (i_valid, i_ready, wait_iv, wait_ir, request_valid, request_ready);
  xjoin answer (wait_ov, wait_or, response_valid, response_ready, o_valid, o_ready);
endmodule

// Answers the requests of both entries in order.
module phase #(parameter DEPTH = 2) (
  input clk, input rst,
  input  [1:0] request_valid,  output [1:0] request_ready,
  output [1:0] response_valid, input  [1:0] response_ready
);
  wire work_iv, work_ir, work_id, work_ov, work_or, work_od;

  xmerge share (clk, rst,
    request_valid[1], request_ready[1], 1'b1, request_valid[0], request_ready[0], 1'b0, work_iv, work_ir, work_id);
  xqueue #(DEPTH, 1) work (clk, rst, work_iv, work_ir, work_id, work_ov, work_or, work_od);
  xswitch route (work_od, work_ov, work_or, response_valid[1], response_ready[1], response_valid[0], response_ready[0]);
endmodule

module scoreboard #(parameter TAGS = 1, parameter DEPTH = 2, parameter W = 3) (
  input clk, input rst,
  input  in_valid,  output in_ready,  input  [W-1:0] in_data,
  output out_valid, input  out_ready, output [W-1:0] out_data
);
  /*@ annotate environment;
        clock clk;
        reset rst;
        source(.valid(in_valid), .ready(in_ready), .data(in_data)) in;
        sink(.valid(out_valid), .ready(out_ready)) out;
      endannotate */
  // Bit N of these belongs to queue bN. Bit 0 of a transaction is its tag.
  wire [14:1] iv, ir, ov, ordy;
  wire [W:0]  d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, done_data;
  wire [1:0]  ask1_valid, ask1_ready, reply1_valid, reply1_ready, ask2_valid, ask2_ready, reply2_valid, reply2_ready;
  wire [1:0]  free_valid, free_ready;
  wire tag_valid, tag_ready, tag, tagged_valid, tagged_ready, done_valid, done_ready, back_valid, back_ready;

  // b1 and b2 hold the free tags; b3 and b4 count those that exist.
  xfork issue1 (1'b1, , iv[1], ir[1], iv[3], ir[3]);
  xfork issue0 (1'b1, , iv[2], ir[2], iv[4], ir[4]);
  xqueue #(TAGS, 1) b1 (clk, rst, iv[1], ir[1], 1'b0, ov[1], ordy[1], );
  xqueue #(TAGS, 1) b2 (clk, rst, iv[2], ir[2], 1'b0, ov[2], ordy[2], );
  xqueue #(TAGS, 1) b3 (clk, rst, iv[3], ir[3], 1'b0, ov[3], ordy[3], );
  xqueue #(TAGS, 1) b4 (clk, rst, iv[4], ir[4], 1'b0, ov[4], ordy[4], );

  xmerge pick (clk, rst, ov[1], ordy[1], 1'b1, ov[2], ordy[2], 1'b0, tag_valid, tag_ready, tag);
  xjoin admit (in_valid, in_ready, tag_valid, tag_ready, tagged_valid, tagged_ready);
  xswitch enter (tag, tagged_valid, tagged_ready, iv[5], ir[5], iv[10], ir[10]);

  xqueue #(DEPTH, W + 1) b5 (clk, rst, iv[5], ir[5], {in_data, tag}, ov[5], ordy[5], d5);
  xqueue #(DEPTH, W + 1) b6 (clk, rst, iv[6], ir[6], d5, ov[6], ordy[6], d6);
  xqueue #(DEPTH, W + 1) b7 (clk, rst, iv[7], ir[7], d6, ov[7], ordy[7], d7);
  xqueue #(DEPTH, W + 1) b8 (clk, rst, iv[8], ir[8], d7, ov[8], ordy[8], d8);
  xqueue #(DEPTH, W + 1) b9 (clk, rst, iv[9], ir[9], d8, ov[9], ordy[9], d9);
  phase_client first1 (ov[5], ordy[5], iv[6], ir[6], ask1_valid[1], ask1_ready[1],
    ov[6], ordy[6], reply1_valid[1], reply1_ready[1], iv[7], ir[7]);
  phase_client second1 (ov[7], ordy[7], iv[8], ir[8], ask2_valid[1], ask2_ready[1],
    ov[8], ordy[8], reply2_valid[1], reply2_ready[1], iv[9], ir[9]);

  xqueue #(DEPTH, W + 1) b10 (clk, rst, iv[10], ir[10], {in_data, tag}, ov[10], ordy[10], d10);
  xqueue #(DEPTH, W + 1) b11 (clk, rst, iv[11], ir[11], d10, ov[11], ordy[11], d11);
  xqueue #(DEPTH, W + 1) b12 (clk, rst, iv[12], ir[12], d11, ov[12], ordy[12], d12);
  xqueue #(DEPTH, W + 1) b13 (clk, rst, iv[13], ir[13], d12, ov[13], ordy[13], d13);
  xqueue #(DEPTH, W + 1) b14 (clk, rst, iv[14], ir[14], d13, ov[14], ordy[14], d14);
  phase_client first0 (ov[10], ordy[10], iv[11], ir[11], ask1_valid[0], ask1_ready[0],
    ov[11], ordy[11], reply1_valid[0], reply1_ready[0], iv[12], ir[12]);
  phase_client second0 (ov[12], ordy[12], iv[13], ir[13], ask2_valid[0], ask2_ready[0],
    ov[13], ordy[13], reply2_valid[0], reply2_ready[0], iv[14], ir[14]);

  phase #(DEPTH) phase1 (clk, rst, ask1_valid, ask1_ready, reply1_valid, reply1_ready);
  phase #(DEPTH) phase2 (clk, rst, ask2_valid, ask2_ready, reply2_valid, reply2_ready);

  xmerge #(W + 1) finish (clk, rst, ov[9], ordy[9], d9, ov[14], ordy[14], d14, done_valid, done_ready, done_data);
  xfork retire (done_valid, done_ready, out_valid, out_ready, back_valid, back_ready);
  xswitch give_back (done_data[0], back_valid, back_ready, free_valid[1], free_ready[1], free_valid[0], free_ready[0]);
  xjoin free1 (free_valid[1], free_ready[1], ov[3], ordy[3], , 1'b1);
  xjoin free0 (free_valid[0], free_ready[0], ov[4], ordy[4], , 1'b1);

  assign out_data = done_data[W:1];
endmodule
