// A queue beside a credit counter that counts in unary, like a shift register (Joosten, Verification of
// Interconnects, figure 7.3b). Read it with ../fabrics/xmas.v.
module unary_counter #(parameter CREDITS = 3, parameter W = 8) (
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
  reg [CREDITS-1:0] f;
  wire top_ir, top_ov;
  wire room  = !f[CREDITS-1];
  wire some  = f[0];
  wire taken = in_valid && in_ready;
  wire freed = out_valid && out_ready;

  xqueue #(CREDITS, W) top (clk, rst, in_valid && room, top_ir, in_data, top_ov, out_ready && some, out_data);

  assign in_ready  = top_ir && room;
  assign out_valid = top_ov && some;

  always @(posedge clk)
    if (rst) f <= 0;
    else if (taken && !freed) f <= f << 1 | 1'b1;
    else if (freed && !taken) f <= f >> 1;
endmodule
