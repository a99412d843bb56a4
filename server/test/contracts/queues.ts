/** Small queues of several builds, with marked places where a test can put a fault. */

export function wrap(body, { bound = 2, width = 1, ports = '' } = {}) {
  return `
module dut (input clk, input rst, input iv, output ir, input [${width - 1}:0] id,
            output ov, input or_, output [${width - 1}:0] od ${ports});
  /*@ annotate queue;
        upperBound ${bound}; inputReady ir; inputTransfer iv && ir; inputData id;
        outputReady ov; outputTransfer ov && or_; outputData od;
      endannotate */
  localparam W = ${width};
  wire push = iv && ir, pop = ov && or_;
  ${body}
endmodule`;
}

export const ring = (depth) => `
  reg [W-1:0] slots [0:${depth - 1}];
  reg [$clog2(${depth})-1:0] head, tail;
  reg [$clog2(${depth + 1})-1:0] count;
  assign ir = count != ${depth};
  assign ov = count != 0;
  assign od = slots[head];
  always @(posedge clk) begin
    if (push) slots[tail] <= id;
    if (rst) begin head <= 0; tail <= 0; count <= 0; end
    else begin
      if (push) tail <= tail == ${depth - 1} ? 0 : tail + 1;
      if (pop) head <= head == ${depth - 1} ? 0 : head + 1;
      count <= count + push - pop;
    end
  end`;

/** A memory with a registered read: it holds one packet more than its depth. */
export const pipelined = (bits) => `
  reg [W-1:0] slots [0:${2 ** bits - 1}];
  reg [W-1:0] shown;
  reg [${bits}:0] wr, rd;
  reg showing;
  wire fetch = wr != rd && (!showing || or_);
  assign ir = wr != (rd ^ ${2 ** bits});
  assign ov = showing;
  assign od = shown;
  always @(posedge clk) begin
    if (push) slots[wr[${bits - 1}:0]] <= id;
    if (fetch) shown <= slots[rd[${bits - 1}:0]];
    if (rst) begin wr <= 0; rd <= 0; showing <= 0; end
    else begin
      wr <= wr + push;
      rd <= rd + fetch;
      showing <= fetch || (showing && !or_);
    end
  end`;

/** One place, and a path straight through while it is empty. */
export const skid = `
  reg full;
  reg [W-1:0] held;
  assign ir = !full;
  assign ov = full || iv;
  assign od = full ? held : id;
  always @(posedge clk) begin
    if (!full) held <= id;
    if (rst) full <= 0;
    else full <= ov && !or_;
  end`;

/** Two stages, whose ready follows the output's within a cycle. */
export const stages = `
  reg v0, v1;
  reg [W-1:0] d0, d1;
  wire go1 = !v1 || or_;
  assign ir = !v0 || go1;
  assign ov = v1;
  assign od = d1;
  always @(posedge clk) begin
    if (ir) d0 <= id;
    if (go1) d1 <= d0;
    if (rst) begin v0 <= 0; v1 <= 0; end
    else begin
      if (ir) v0 <= iv;
      if (go1) v1 <= v0;
    end
  end`;

const SWAPS = [
  ['&&', '||'],
  ['||', '&&'],
  ['!=', '=='],
  ['<= 0', '<= 1'],
  ['push', 'iv'],
  ['pop', 'or_'],
  ['if (', "if (1'b1 || "],
  ['!', ''],
  ['head', 'tail'],
  ['rd', 'wr'],
  ['assign ir = ', 'assign ir = or_ && '],
  ['assign ov = ', 'assign ov = iv && '],
];

/** Every body that differs in one token of its logic. */
export function mutants(body) {
  const start = body.search(/\b(?:wire|assign)\b/);
  return SWAPS.flatMap(([from, to]) =>
    [...body.matchAll(new RegExp(from.replace(/[|(]/g, '\\$&') + (from === '!' ? '(?!=)' : ''), 'g'))]
      .filter(({ index }) => index >= start)
      .map(({ index }) => body.slice(0, index) + to + body.slice(index + from.length)),
  );
}
