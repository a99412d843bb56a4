// Cascades of the virtual-channel stage in other forms than the example's, in which every stage is the same module.

const TOP = (body) => `module cascade (
  input clk, input rst,
  input  [1:0] in_valid,  output [1:0] in_ready,  input  [15:0] in_data,
  output [1:0] out_valid, input  [1:0] out_ready, output [15:0] out_data
);
  /*@ annotate environment;
        clock clk;
        reset rst;
        source(.valid(in_valid), .ready(in_ready), .data(in_data)) in;
        sink(.valid(out_valid), .ready(out_ready)) out;
      endannotate */
${body}
endmodule
`;

function cascade(stages, writeStage) {
  const link = (index) => (index === 0 ? 'in' : index === stages ? 'out' : `link${index}`);
  const lines = [];
  for (let index = 0; index < stages; index++) {
    const to = link(index + 1);
    if (to !== 'out') lines.push(`wire [1:0] ${to}_valid, ${to}_ready; wire [15:0] ${to}_data;`);
    lines.push(...writeStage(index, link(index), to));
  }
  return TOP(lines.map((line) => `  ${line}`).join('\n'));
}

/** No two stages have the same credits and depth. Read it with xmas.v and virtual_channels.v. */
export function differingCascade(stages) {
  const sizes = [];
  for (let depth = 1; sizes.length < stages; depth++) {
    for (let credits = 1; credits <= depth; credits++) sizes.push(`${credits}, ${depth}`);
  }
  const port = (link) => `${link}_valid, ${link}_ready, ${link}_data`;
  return cascade(stages, (index, from, to) => [
    `vc_stage #(${sizes[index]}, 8) s${index} (clk, rst, ${port(from)}, ${port(to)});`,
  ]);
}

function flatLane(stage, lane, from, to) {
  const name = `${stage}_${'ab'[lane]}`;
  const port = (link) => `${link}_valid[${lane}], ${link}_ready[${lane}], ${link}_data[${8 * lane} +: 8]`;
  const routed = `${stage}_valid && ${stage}_data[0] == ${1 - lane}`;
  return `
    wire @_credit_room, @_credit_valid, @_granted_room, @_granted_valid, @_head_valid, @_room, @_valid, @_tail_room;
    wire [7:0] @_head_data, @_data;
    wire @_sent;
    wire @_issue = @_credit_room && @_granted_room, @_asks = @_head_valid && @_credit_valid;
    wire @_retire = @_valid && @_tail_room && @_granted_valid;
    xqueue #(2, 1) @_credit (clk, rst, @_issue, @_credit_room, 1'b0, @_credit_valid, @_sent, );
    xqueue #(2, 1) @_granted (clk, rst, @_issue, @_granted_room, 1'b0, @_granted_valid, @_retire, );
    xqueue #(2, 8) @_head (clk, rst, ${port(from)}, @_head_valid, @_sent, @_head_data);
    xqueue #(2, 8) @_ingress (clk, rst, ${routed}, @_room, ${stage}_data[8:1], @_valid, @_retire, @_data);
    xqueue #(2, 8) @_tail (clk, rst, @_retire, @_tail_room, @_data, ${port(to)});`.replaceAll('@', name);
}

/** All the logic between the queues is in the top module. Read it with xmas.v. */
export function flatCascade(stages) {
  return cascade(stages, (index, from, to) => {
    const text = `wire @_room, @_valid; wire [8:0] @_data; reg @_turn;
      ${flatLane(`s${index}`, 0, from, to)}${flatLane(`s${index}`, 1, from, to)}
      wire @_pick = @_a_asks && (@_turn || !@_b_asks);
      assign @_a_sent = @_room && @_pick, @_b_sent = @_room && @_b_asks && !@_pick;
      always @(posedge clk) if (rst) @_turn <= 0; else if (@_a_sent || @_b_sent) @_turn <= !@_pick;
      xqueue #(2, 9) @_buffer (clk, rst, @_a_asks || @_b_asks, @_room,
        @_pick ? {@_a_head_data, 1'b1} : {@_b_head_data, 1'b0}, @_valid, @_data[0] ? @_a_room : @_b_room, @_data);`;
    return text.replaceAll('@_', `s${index}_`).split(/\n\s*/);
  });
}
