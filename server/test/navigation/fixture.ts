/** A small design that names things in every way that a rename has to follow. */
export const design: Readonly<Record<string, string>> = {
  'include/flops.svh': `\`ifndef FLOPS
\`define FLOPS
// A register on the module's clock.
\`define FF(q, d) always_ff @(posedge clk) q <= d;
\`endif
`,
  'rtl/types.sv': `package types;
  localparam int TAG_BITS = 3;
  typedef enum logic [1:0] {IDLE, BUSY} state_t;
  typedef struct packed {
    logic [TAG_BITS-1:0] tag;
    logic last; // Ends a burst.
  } packet_t;
  function automatic packet_t wrap(input logic [TAG_BITS-1:0] label, input logic closes);
    return '{tag: label, last: closes};
  endfunction : wrap
endpackage : types

interface link;
  logic valid;
  modport sender(output valid);
endinterface
`,
  'rtl/stage.sv': `\`include "flops.svh"
/* Delays a word
 * by one cycle. */
module stage #(parameter WIDTH = 4) (input logic clk, input logic [WIDTH-1:0] word_in, output logic [WIDTH-1:0] word_out);
  \`FF(word_out, word_in)
\`ifdef TRACE
  wire traced = word_in[0];
\`endif
endmodule : stage

module announce(link.sender bus, input logic go);
  assign bus.valid = go;
endmodule

module legacy(a, y);
  input a;
  output y;
  reg y;
  always @* y = !a;
endmodule
`,
  'rtl/top.sv': `module top import types::*; (input logic clk, input logic [7:0] word_in, input logic go, output logic [7:0] result, output logic flag);
  localparam BYTE = 2 * 4;
  state_t state = IDLE;
  packet_t packet;
  logic [BYTE-1:0] word_out, middle;
  logic [1:0] history [0:15];
  link wires();
  stage #(.WIDTH(BYTE)) first (.clk, .word_in, .word_out(middle));
  stage #(8) second (clk, middle, result);
  stage #(8) third (.*);
  announce announce (.bus(wires), .go(go));
  legacy old (.a(wires.valid), .y(undeclared));
  assign packet = types::wrap(word_out[2:0], .closes(undeclared));
  for (genvar lane = 0; lane < 2; lane++) begin : lanes
    wire picked = packet.tag[lane];
  end : lanes
  always_ff @(posedge clk) begin : step
    logic go;
    go = lanes[1].picked;
    state <= go ? BUSY : state;
  end
  assign flag = packet.last && state == BUSY;
  steady: assert property (@(posedge clk) packet.last |=> first.word_out == $past(word_in));
  /*@ annotate channel; channel(.valid(go), .ready(flag)) request; endannotate */
endmodule
`,
  'rtl/top.vann': 'annotate environment;\n  module top;\n  clock clk;\n  fair go;\nendannotate\n',
};
