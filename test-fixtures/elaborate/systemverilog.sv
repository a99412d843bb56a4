// Each module named `case_…` is simulated in Weft and in Verilator.

package shapes;
  parameter int WIDTH = 6;
  typedef enum logic [2:0] {IDLE, BUSY = 3, DONE, STAGE[2]} state_t;
  typedef struct packed {
    logic [1:0] kind;
    logic signed [WIDTH-1:0] value;
  } item_t;
  typedef union packed {
    item_t item;
    logic [1:0][3:0] nibbles;
  } view_t;
  typedef struct packed {
    int unsigned depth;
    logic [2:0][3:0] table_;
  } config_t;
  localparam config_t DEFAULTS = '{depth: 3, table_: '{4'd1, 4'd2, 4'd7}};
  function automatic logic [7:0] first_one(logic [7:0] bits, int from = 0);
    for (int i = 0; i < 8; i++) begin
      if (i < from) continue;
      if (bits[i]) return 8'(i);
    end
    return '1;
  endfunction
endpackage

module case_types import shapes::*; (input logic [7:0] a, input logic i, output logic [15:0] wide, output logic [3:0] nibble, output item_t item, output logic [31:0] sizes);
  view_t view;
  assign view = a;
  assign wide = 16'(view.item.value);
  assign nibble = view.nibbles[i] + DEFAULTS.table_[a[0]];
  always_comb begin
    item = '{kind: a[1:0], default: '1};
    if (i) item.value[a[1:0]] = 1'b0;
  end
  logic [2:5][3:0] grid [3];
  assign sizes = {8'($bits(grid)), 4'($size(grid, 2)), 4'($left(grid, 2)), 4'($high(grid)), 4'($dimensions(grid)), 8'($bits(config_t))};
endmodule

module case_enums(input logic clk, rst, go, output shapes::state_t state, output logic [7:0] found);
  import shapes::*;
  always_ff @(posedge clk)
    if (rst) state <= state.first();
    else
      unique case (state)
        IDLE: if (go) state <= BUSY;
        STAGE1: state <= state_t'(0);
        default: state <= state.next();
      endcase
  assign found = first_one(.from(1), .bits({go, 4'b0, state})) + first_one({7'b0, go});
endmodule

module case_operators(input logic [7:0] a, b, input logic signed [3:0] s, output logic [5:0] tests, output logic [7:0] reversed, swapped, stepped, output logic [11:0] casts, output logic [3:0] ones, p, q);
  assign tests = {a inside {1, [4:9], 8'b1?1?????}, a ==? 8'b1???_???0, $onehot(a), $onehot0(b), a[0] -> b[0], a[3:0] + b[3:0] inside {4'd1, 5'd16}};
  assign reversed = {<<{a}};
  assign swapped = {<<2{b}};
  assign casts = 12'(s) + 12'(unsigned'(s)) + signed'(a[2:0]) + 3'(a + b);
  assign ones = 4'($countones(a));
  assign {>>{p, q}} = b;
  always_comb begin
    stepped = a;
    stepped += b;
    stepped++;
    stepped >>= 1;
    stepped ^= 8'(s);
    case (b) inside
      [0:15]: stepped--;
      8'b1???_??1?: stepped <<= 2;
      default: ;
    endcase
  end
endmodule

module case_loops(input logic [7:0] a, output logic [3:0] leading, skipped, output logic [7:0] mixed);
  logic [1:0] parts [2][2];
  always_comb begin
    leading = 0;
    for (int i = 7; i >= 0; i--) begin
      if (a[i]) break;
      leading++;
    end
    skipped = 0;
    foreach (a[i]) begin
      automatic int twice = 2 * i;
      if (a[i]) continue;
      skipped ^= 4'(twice);
    end
    foreach (parts[i, j]) parts[i][j] = a[4*i + 2*j +: 2];
    mixed = 0;
    begin
      automatic int n = 0;
      do begin
        mixed = {mixed[5:0], parts[n % 2][n / 2]};
        n++;
      end while (n < 4);
    end
  end
endmodule

module delay #(parameter type T = logic, parameter int N = 1, parameter T START = '0) (input logic clk, rst, input T d, output T q);
  T stages [N];
  always_ff @(posedge clk or posedge rst)
    if (rst) stages <= '{default: START};
    else begin
      stages[0] <= d;
      for (int i = 1; i < N; i++) stages[i] <= stages[i-1];
    end
  assign q = stages[N-1];
endmodule

module rotate(input logic [3:0] x [3], output logic [3:0] y [2:0]);
  assign y = '{x[1], x[2], x[0]};
endmodule

module case_type_parameters(input logic clk, rst, input shapes::item_t d, output shapes::item_t q, output logic [11:0] turned);
  delay #(.T(shapes::item_t), .N(shapes::DEFAULTS.depth), .START(8'h7e)) u(.*);
  logic [3:0] x [3], y [3];
  assign x = '{0: d[3:0], 2: d[7:4], default: 4'h9};
  rotate v(.x, .y);
  assign turned = {y[0], y[1], y[2]};
endmodule

interface stream #(parameter int W = 2) (input logic clk);
  typedef logic [W-1:0] word_t;
  logic valid, ready;
  word_t data;
  logic [1:0] halves;
  wire fires = valid && ready;
  function automatic word_t doubled();
    return data << 1;
  endfunction
  modport source(input clk, ready, fires, output valid, data);
  modport sink(input clk, valid, data, fires, output ready, import doubled);
endinterface

module producer(stream.source out, input logic rst, go);
  assign out.valid = go;
  always_ff @(posedge out.clk) out.data <= rst ? '0 : out.data + out.fires;
endmodule

module consumer(stream.sink in, input logic take, output logic [7:0] seen);
  assign in.ready = take;
  assign seen = 8'(in.doubled());
endmodule

module half #(parameter int AT = 0) (stream bus, input logic value, output logic other);
  assign bus.halves[AT] = value;
  assign other = bus.halves[1-AT];
endmodule

module consumers(stream.sink ins [2], input logic [1:0] take, output logic [1:0][7:0] seen);
  for (genvar i = 0; i < 2; i++) consumer u(ins[i], take[i], seen[i]);
endmodule

module case_interfaces(input logic clk, rst, input logic [1:0] go, take, output logic [15:0] seen, output logic [1:0] crossed);
  stream #(5) links [2] (clk);
  stream plain(.clk);
  for (genvar i = 0; i < 2; i++) producer u(links[i], rst, go[i]);
  consumers all(.ins(links), .take, .seen);
  half #(0) low(plain, go[0], crossed[0]);
  half #(1) high(plain, go[1], crossed[1]);
endmodule

module probe(input logic [3:0] inner, output logic parity);
  assign parity = ^inner;
endmodule

module watched(input logic [3:0] a, output logic parity);
  wire [3:0] inner = a + 4'd3;
endmodule

bind watched probe bound(.*);

module case_bind(input logic [3:0] a, output logic parity);
  watched u(.*);
endmodule

module case_latch(input logic clk, input logic [3:0] d, output logic [3:0] q);
  always_latch if (!clk) q = d;
endmodule

module case_tables(input logic [1:0] i, input logic [7:0] a, output logic [7:0] p, q, output logic same);
  typedef logic [7:0] row_t [4];
  function automatic void split(input logic [7:0] whole, output logic [3:0] high, low);
    {high, low} = whole;
  endfunction
  localparam row_t SQUARES = '{1, 2, 5, 10};
  localparam string MODE = "fast";
  row_t copy;
  always_comb begin
    copy = SQUARES;
    copy[i] = a;
    split(copy[1], q[3:0], q[7:4]);
  end
  if (MODE == "fast") assign p = SQUARES[i];
  else assign p = 0;
  assign same = copy == SQUARES;
endmodule
