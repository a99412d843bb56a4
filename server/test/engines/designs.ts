import { examples } from '../support/design.ts';

/** A module with one source and one sink, beside the xMAS primitives and the ring. */
export function oneLane(body: string, environment = '') {
  const text = `module top (
  input clk, input rst, input [1:0] mode,
  input  in_valid,  output in_ready,  input  [3:0] in_data,
  output out_valid, input  out_ready, output [3:0] out_data
);
  /*@ annotate environment;
        clock clk;
        reset rst;
        source(.valid(in_valid), .ready(in_ready), .data(in_data)) in;
        sink(.valid(out_valid), .ready(out_ready)) out;
        ${environment}
      endannotate */
${body}
endmodule`;
  return { ...examples('fabrics/xmas.v', 'fabrics/ring.v'), 'top.v': text };
}

/** The sender waits for a free-running 32-bit timer, and a packet of 9 blocks the queue for ever. */
export const TIMED = oneLane(`
  reg [31:0] timer;
  wire q_ir, q_ov;
  wire slot = timer[0] ^ timer[31];
  always @(posedge clk) timer <= rst ? 0 : timer + 1;
  xqueue #(2, 4) q (clk, rst, in_valid && slot, q_ir, in_data, q_ov, out_ready && out_data != 9, out_data);
  assign in_ready = q_ir && slot;
  assign out_valid = q_ov && out_data != 9;`);

/** A pseudo-random sequence decides when the queue may send, and one 32-bit value blocks it. */
export const RARE = {
  ...examples('fabrics/xmas.v'),
  'top.sv': `module top (input clk, input rst, input in_valid, output in_ready, input [31:0] in_data);
  reg [31:0] noise;
  wire [31:0] head;
  always @(posedge clk) noise <= rst ? 1 : {noise[30:0], noise[31] ^ noise[21] ^ noise[1] ^ noise[0]};
  xqueue #(2, 32) q (clk, rst, in_valid, in_ready, in_data, , noise[0] && head != 32'hdeadbeef, head);
endmodule`,
};

/** Failures that a testbench needs care for: each has a module `top`. */
export const AWKWARD = {
  'two clocks and an asynchronous reset': `module top (
  input aclk, input bclk, input rst_n, input in_valid, output in_ready, input [1:0] in_data);
  /*@ annotate environment;
        clock aclk; clock bclk; reset !rst_n;
        source(.valid(in_valid), .ready(in_ready), .data(in_data)) in;
      endannotate */
  reg request, done;
  reg [1:0] requests, dones, held;
  assign in_ready = !request && !dones[1];
  always @(posedge aclk or negedge rst_n)
    if (!rst_n) {request, dones, held} <= 0;
    else begin
      dones <= {dones[0], done};
      if (in_valid && in_ready) {request, held} <= {1'b1, in_data};
      else if (dones[1]) request <= 0;
    end
  always @(posedge bclk or negedge rst_n)
    if (!rst_n) {done, requests} <= 0;
    else {done, requests} <= {requests[1] || done && held == 3, requests[0], request};
endmodule`,
  'a channel that names an enumeration and parameters': `module target #(parameter N = 2) (
  input clk, input rst, input [N-1:0] v, output [N-1:0] r);
  localparam LAST = N - 1;
  enum logic [1:0] {IDLE, BUSY, FAILED} state;
  /*@ annotate channel; channel(.valid(v[LAST] && state != IDLE), .ready(r[N-1:N-1] == 1'b1)) high; endannotate */
  always_ff @(posedge clk)
    if (rst) state <= IDLE;
    else if (state == IDLE && v[0]) state <= BUSY;
    else if (state == BUSY && &v) state <= FAILED;
    else if (state == BUSY) state <= IDLE;
  assign r = {N{state == IDLE}};
endmodule
module top (input clk, input rst, input [1:0] in_valid, output [1:0] in_ready);
  target #(2) t (clk, rst, in_valid, in_ready);
endmodule`,
  'a gated clock': `module top (input clk, input rst, input in_valid, output in_ready);
  reg enable;
  reg [1:0] taken;
  wire gated = clk & enable;
  always @(negedge clk) enable <= in_valid || rst;
  always @(posedge gated or posedge rst) if (rst) taken <= 0; else taken <= taken + (taken != 3);
  assign in_ready = taken != 3;
endmodule`,
};

/** A ring of two nodes, which is live only by its timing, between two long pipelines. */
export function ringInPipeline(stages: number) {
  const pipeline = (name: string, from: string, to: string) => `
  wire [${stages}:0] ${name}_valid, ${name}_ready;
  wire [${4 * stages + 3}:0] ${name}_data;
  assign {${name}_valid[0], ${from}_ready, ${name}_data[3:0]} = {${from}_valid, ${name}_ready[0], ${from}_data};
  assign {${to}_valid, ${name}_ready[${stages}], ${to}_data} = {${name}_valid[${stages}], ${to}_ready, ${name}_data[${4 * stages} +: 4]};
  for (genvar i = 0; i < ${stages}; i = i + 1) begin : ${name}
    xqueue #(2, 4) q (clk, rst, ${name}_valid[i], ${name}_ready[i], ${name}_data[4*i +: 4],
      ${name}_valid[i+1], ${name}_ready[i+1], ${name}_data[4*i+4 +: 4]);
  end`;
  return oneLane(`
  wire a_valid, a_ready, b_valid, b_ready, other_ready, other_valid;
  wire [3:0] a_data, b_data, other_data;
  ${pipeline('front', 'in', 'a')}
  ring r (clk, rst, {1'b1, a_valid}, {other_ready, a_ready}, {2'b0, mode, a_data},
    {other_valid, b_valid}, {1'b1, b_ready}, {other_data, b_data});
  ${pipeline('back', 'b', 'out')}`);
}

/** The examples that have a refuted goal: file, top, parameters. */
export const REFUTED = [
  ['virtual_channels', 'paired_channels', { CREDITS: 3 }],
  ['arbiters', 'arbiters', { BURST: 0 }],
  ['lost_credit', 'lost_credit', { BUGGY: 1 }],
  ['ring', 'ring', { AW: 2 }],
  ['ring', 'ring', { BUBBLE: 1 }],
  ['split_write', 'split_write', { SERIAL: 1 }],
  ['store_forward', 'store_forward', { FRAME: 5 }],
  ...[1, 2, 3, 4].map((FAULT) => ['broken_queues', 'broken_queues', { FAULT }]),
] as const;
