// Each module named `case_…` is simulated in Weft and in Icarus.

module scale(x, y);
  parameter FACTOR = 1, OFFSET = 0;
  input [3:0] x;
  output [7:0] y;
  wire [3:0] x;
  reg [7:0] y;
  always @(x) y = x * FACTOR + OFFSET;
endmodule

module scale_twice(input [3:0] x, output [7:0] y, z);
  scale first(x, y);
  genvar i;
  for (i = 0; i < 1; i = i + 1) begin : g
    scale second(x, z);
  end
endmodule

module case_defparam(input [3:0] a, output [7:0] p, q, r, s, t);
  scale #(2, 1) u(a, p);
  defparam u.OFFSET = 9;
  scale_twice v(a, q, r), w(a, s, t);
  defparam v.first.FACTOR = 3, v.g[0].second.FACTOR = 5;
endmodule

module swap(input [1:0] x, input flip, output [1:0] y);
  assign y = flip ? {x[0], x[1]} : x;
endmodule

module case_instance_arrays(input [7:0] a, input [3:0] f, input all, output [7:0] p, q, output [3:0] r);
  swap down[3:0] (a, f, p);
  swap up[0:3] (.x(a), .flip(all), .y({q[3:0], q[7:4]}));
  nand gates[3:0] (r, a[7:4], all, f);
endmodule

module odd_ports(.low(x[1:0]), .high(x[3:2]), {p, q}, , r);
  input [3:0] x;
  output p, q;
  output signed [2:0] r;
  assign {p, q} = x[3:2] ^ x[1:0];
  assign r = x[2:0];
endmodule

module case_port_widths(input signed [2:0] a, input [3:0] b, output [1:0] p, output [7:0] wide, output narrow, output [7:0] s);
  odd_ports u(b[1:0], b[3:2], p, , wide);
  odd_ports v(.low(a), .high(1'b1), .r(narrow));
  scale w(a, s);
endmodule

module case_gates(input a, b, c, output [9:0] y, output bus, pulled, weak_wins, output wand all, output wor any);
  and (y[0], a, b, c);
  nor (y[1], a, b);
  xnor (y[2], a, b, c);
  not (y[3], y[4], a);
  buf #1 (y[5], implicit_net);
  xor (implicit_net, b, c);
  bufif1 (bus, a, c);
  notif0 (bus, b, c);
  nmos (pulled, a, b);
  pullup (pulled);
  assign (weak0, weak1) weak_wins = a;
  bufif0 (weak_wins, b, c);
  assign all = a, all = b, any = a, any = c;
  supply0 ground;
  supply1 power;
  pmos (y[6], power, a);
  nmos (y[6], ground, a);
  cmos (y[7], b, a, ~a);
  cmos (y[7], c, ~a, a);
  tri1 high;
  tri0 low;
  assign high = a ? b : 1'bz;
  tranif1 (low, power, c);
  assign y[9:8] = {high, low};
endmodule

module pad(inout pin, input drive, value, output seen);
  assign pin = drive ? value : 1'bz;
  assign seen = pin;
endmodule

module reads_back(output pin, input drive, value, output seen);
  assign pin = drive ? value : 1'bz;
  assign seen = pin;
endmodule

module case_shared_nets(input a, b, turn, output p, q, r);
  wire line, other;
  pad left(line, turn, a, p), right(line, !turn, b, q);
  reads_back third(other, turn, a, r);
  assign other = turn ? 1'bz : b;
endmodule

primitive choose(y, s, a, b);
  output y;
  input s, a, b;
  table
    0 0 ? : 0;
    0 1 ? : 1;
    1 ? 0 : 0;
    1 ? 1 : 1;
    x 0 0 : 0;
    x 1 1 : 1;
  endtable
endprimitive

primitive flop(q, clock, d, clear);
  output q;
  reg q;
  input clock, d, clear;
  initial q = 1;
  table
    (01) 0 0 : ? : 0;
    r    1 0 : ? : 1;
    ?    ? 1 : ? : 0;
    (?0) ? ? : ? : -;
    ?    * ? : ? : -;
    ?    ? (?0) : ? : -;
  endtable
endprimitive

primitive gate_latch(q, open, d);
  output q;
  reg q;
  input open, d;
  table
    1 0 : ? : 0;
    1 1 : ? : 1;
    0 ? : ? : -;
  endtable
endprimitive

module case_primitives(input clk, rst, s, a, b, output y, q);
  choose (y, s, a, b);
  flop stage(q, clk, y, rst);
endmodule

module case_primitive_latch(input clk, d, output q);
  gate_latch u(q, clk, d);
endmodule

module counter(input clk, rst);
  reg [3:0] count;
  always @(posedge clk) count <= rst ? 0 : count + case_hierarchical_names.step + g[1].t + outer.inner.count[0];
endmodule

module around(input clk, rst);
  counter inner(clk, rst);
endmodule

module case_hierarchical_names(input clk, rst, input [1:0] step, output [3:0] y, output z, \odd.name );
  genvar i;
  generate
    for (i = 0; i < 2; i = i + 1) begin : g
      wire t = step[i];
    end
    if (0) begin : chosen
      wire t = 0;
    end else if (1) begin : chosen
      wire t = g[0].t ^ g[1].t;
    end
  endgenerate
  around outer(clk, rst);
  assign y = outer.inner.count, z = chosen.t, \odd.name = late.held;
  always @(posedge clk) begin : late
    reg held;
    held <= z;
  end
endmodule

module case_subroutines(input clk, input [7:0] a, b, output reg [7:0] low, high, output [4:0] ones, output [31:0] fixed, output reg [2:0] first);
  function integer log2(input integer n);
    for (log2 = 0; (1 << log2) < n; log2 = log2 + 1);
  endfunction
  function automatic integer factorial(input integer n);
    factorial = n < 2 ? 1 : n * factorial(n - 1);
  endfunction
  function [log2(17)-1:0] count;
    input [15:0] bits;
    integer i;
    begin
      count = 0;
      i = 0;
      while (i < 16) begin
        count = count + bits[i];
        i = i + 1;
      end
    end
  endfunction
  task order(inout [7:0] x, y);
    if (x > y) {x, y} = {y, x};
  endtask
  localparam real RATIO = 7 / 2.0;
  localparam ROUNDED = $rtoi(RATIO * 3), NAME = "ab";
  integer k;
  assign ones = count({a, b}), fixed = factorial(6) + ROUNDED + NAME + $clog2(33) + 2 ** 5;
  always @(posedge clk) begin
    low = a;
    high = b;
    order(low, high);
  end
  always @(posedge clk) begin : search
    first <= 0;
    for (k = 0; k < 8; k = k + 1)
      if (a[k]) begin
        first <= k;
        disable search;
      end
  end
endmodule

module case_resets(input clk, rst_n, preset, d, en, output reg p, q, kept, output reg [3:0] r);
  reg [3:0] row [0:1];
  reg set = 0;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) p <= 1;
    else begin
      p <= d;
      kept <= d;
    end
  always @(negedge rst_n, posedge clk) begin
    if (en) q <= d;
    if (~rst_n) q <= 0;
  end
  always @(posedge clk or negedge rst_n)
    if (rst_n == 0) {row[0], row[1]} <= 8'h5a;
    else row[en] <= {row[!en], d};
  always @* r = row[d];
endmodule

module case_clocks(input clk, other_clk, d, output reg rising, falling, crossed, half, output reg [2:0] slow);
  initial {rising, falling, crossed, half, slow} = 0;
  always @(posedge clk) {rising, half} <= {d, !half};
  always @(negedge clk) falling <= rising;
  always @(posedge other_clk) crossed <= falling ^ rising;
  always @(posedge half) slow <= slow + 1;
endmodule

module case_arrays(input clk, input [1:0] i, j, input [7:0] d, input [1:0] lanes, output [7:0] p, q, output reg [7:0] r);
  reg [7:0] grid [1:3][2:0];
  wire [7:0] taps [0:3];
  reg [7:0] scratch [0:3];
  integer n, m;
  initial for (n = 1; n < 4; n = n + 1) for (m = 0; m < 3; m = m + 1) grid[n][m] = 16 * n + m;
  genvar g;
  for (g = 0; g < 4; g = g + 1) assign taps[g] = d >> g;
  for (g = 0; g < 2; g = g + 1) always @(posedge clk) if (lanes[g] && i > 0 && j < 3) grid[i][j][4*g +: 4] <= d[4*g +: 4];
  assign p = j > 0 && i < 3 ? grid[j][i] : 0, q = taps[i];
  always @(d, i, j) begin
    for (n = 0; n < 4; n = n + 1) scratch[n] = n;
    scratch[i] = d;
    r = scratch[j];
  end
endmodule

module table_of(input clk, input [1:0] at, input [3:0] d);
  reg [3:0] words [1:4];
  always @(posedge clk) words[at + 3'd1] <= d;
endmodule

module holder(input clk, input [1:0] at, input [3:0] d, output [3:0] first);
  table_of inner(clk, at, d);
  assign first = inner.words[1];
endmodule

module case_memory_below(input clk, input [1:0] at, from, input [3:0] d, output [3:0] p, q, r);
  holder u(clk, at, d, p), v(clk, from, d, );
  assign q = u.inner.words[3], r = v.inner.words[at + 3'd1];
endmodule

module through(a, a);
  inout a;
endmodule

module renamed(.x(w), .y(w));
  inout w;
endmodule

module case_pass_through(input d, output q, r);
  wire p = d;
  through u(p, q);
  renamed v(.x(r), .y(q));
endmodule

module tree #(parameter N = 5) (input [N-1:0] x, output [3:0] sum);
  generate
    case (N)
      1: assign sum = x;
      default: begin
        wire [3:0] low, high;
        tree #(N / 2) left(x[N/2-1:0], low);
        tree #(N - N / 2) right(x[N-1:N/2], high);
        assign sum = low + high;
      end
    endcase
  endgenerate
endmodule

module typed #(parameter plain = 1, parameter signed negative = 1, parameter [3:0] cut = 1, parameter integer whole = 1) (output [63:0] y);
  assign y = {plain, 16'd0 + negative, cut, 20'sd0 + whole};
endmodule

module case_parameters(input [6:0] x, output [3:0] sum, output [63:0] p, q);
  tree #(7) root(x, sum);
  typed #(3'd5, 4'hf, 8'h7e, 2.5) u(p);
  typed #(.whole(-4'sd3), .cut(4'd15 + 4'd2 >> 1)) v(q);
endmodule
