// The bus of Böhm and Melham, "Design and Verification of On-Chip Communication Protocols": a sequential master, a
// pipelined one made of two sequential ones, and a burst master around either. All meet transfers.sv.
//
//   weft prove bus.sv transfers.sv                              sequential
//   weft prove bus.sv transfers.sv -P PIPELINED=1               pipelined
//   weft prove bus.sv transfers.sv -P PIPELINED=1 -P BURST=1    burst; it also works without PIPELINED
//
// BUG=1 takes the write data from the master in the address phase, BUG=2 (pipelined) gives the host the read data of
// the first inner master only, and BUG=3 (burst) lets the arbiter break a burst.
//
// Where the paper is wrong or silent:
// - The printed update of `vreq` sets it when a data phase ends with the bus granted, even without `startreq`. That
//   would repeat the transfer for ever.
// - A sequential slave is said to answer whenever it is selected in the cycle after `rdy`. That also fires in the first
//   cycle of a data phase. Here each slave keeps track of the phase.
// - Nothing gives the first `rdy`. Here slave 0 starts in the data phase of an idle transfer.
// - The pipelined master's read data is not defined. It is that of the inner master that finished last.
// - A burst has `bsize + 1` beats in section V and `bsize` in definition 14. Here it has `bsize + 1`. The master tells
//   the arbiter to hold the grant, where the paper has the arbiter count the beats too.
package bus_pkg;
  localparam MASTERS = 2, ADDRESS = 2, WIDTH = 2;

  // The top bit of the address selects one of two slaves.
  typedef struct packed {
    logic               write;
    logic [ADDRESS-1:0] address;
    logic [WIDTH-1:0]   data;
  } request_t;

  typedef struct packed {
    logic               trans;
    logic               write;
    logic [ADDRESS-1:0] address;
  } control_t;

  typedef enum logic [1:0] {IDLE, ADDRESS_PHASE, DATA_PHASE} state_t;
endpackage

module sequential_master
  import bus_pkg::*;
(
    input                  clk,
    input                  startreq,
    input request_t        hreq,
    output                 busy,
    output reg [WIDTH-1:0] lrdata,
    output                 req,
    input                  grant,
    input                  rdy,
    input      [WIDTH-1:0] rdata,
    output control_t       control,
    output     [WIDTH-1:0] wdata,
    output state_t         state = IDLE
);
  reg vreq = 0;
  request_t held;

  wire finishing = state == DATA_PHASE && rdy;
  wire accepted = startreq && !busy;
  assign busy = state == IDLE ? vreq : !(finishing && grant);
  assign req = accepted && !grant;
  assign control = {vreq && state == ADDRESS_PHASE, held.write, held.address};
  assign wdata = held.data;

  always @(posedge clk) begin
    if (rdy) state <= state == ADDRESS_PHASE ? DATA_PHASE : grant ? ADDRESS_PHASE : IDLE;
    if (accepted) {vreq, held} <= {1'b1, hreq};
    else if (finishing) vreq <= 0;
    if (finishing && !held.write) lrdata <= rdata;
  end
endmodule

// Definitions 7 to 9. The second master runs only while the first is one phase ahead, and never asks for the bus.
module pipelined_master
  import bus_pkg::*;
#(
    parameter BUG = 0
) (
    input              clk,
    input              startreq,
    input request_t    hreq,
    output             busy,
    output [WIDTH-1:0] lrdata,
    output             req,
    input              grant,
    input              rdy,
    input  [WIDTH-1:0] rdata,
    output control_t   control,
    output [WIDTH-1:0] wdata
);
  state_t state1, state2;
  control_t control1, control2;
  wire busy1, busy2;
  wire [WIDTH-1:0] lrdata1, lrdata2, wdata1, wdata2;
  wire grant2 = grant && state1 == ADDRESS_PHASE;
  reg second_finished = 0;

  sequential_master m1 (.*, .busy(busy1), .lrdata(lrdata1), .control(control1), .wdata(wdata1), .state(state1));
  sequential_master m2 (.*, .startreq(startreq && grant2), .grant(grant2), .req(),
                        .busy(busy2), .lrdata(lrdata2), .control(control2), .wdata(wdata2), .state(state2));

  assign control = state2 == ADDRESS_PHASE ? control2 : control1;
  assign wdata = state2 == DATA_PHASE ? wdata2 : wdata1;
  assign lrdata = second_finished && BUG != 2 ? lrdata2 : lrdata1;
  assign busy = busy1 && busy2 || busy1 && state1 == IDLE && state2 == IDLE
             || state1 == ADDRESS_PHASE && !grant || state1 == DATA_PHASE && !(grant && rdy);

  always @(posedge clk) second_finished <= state2 == DATA_PHASE;
endmodule

// Definitions 11 to 13: a burst is a run of ordinary requests to the master inside. With a size of 0 this is that master.
module burst_master
  import bus_pkg::*;
#(
    parameter PIPELINED = 0,
    parameter BUG       = 0
) (
    input              clk,
    input              startreq,
    input request_t    hreq,
    input  [      1:0] hbsize,
    output             busy,
    // The data of the next beat is taken from `hreq` now.
    output             bdataupd,
    output [WIDTH-1:0] lrdata,
    output             req,
    output             hold,
    input              grant,
    input              rdy,
    input  [WIDTH-1:0] rdata,
    output control_t   control,
    output [WIDTH-1:0] wdata
);
  reg [1:0] bsize = 0;
  reg write;
  reg [ADDRESS-1:0] address;
  wire inner_busy;

  assign busy = inner_busy || bsize != 0;
  assign bdataupd = !inner_busy && bsize != 0;
  wire inner_start = startreq && !busy || bdataupd;
  request_t beat;
  assign beat = bsize != 0 ? {write, address, hreq.data} : hreq;
  wire [1:0] beats_left = bdataupd ? bsize - 2'd1 : inner_start ? hbsize : bsize;
  assign hold = beats_left != 0 && BUG != 3;

  always @(posedge clk) begin
    bsize <= beats_left;
    if (inner_start) {write, address} <= {beat.write, beat.address + 1'b1};
  end

  if (PIPELINED) begin : pipelined
    pipelined_master #(.BUG(BUG)) inner (.*, .startreq(inner_start), .hreq(beat), .busy(inner_busy));
  end else begin : sequential
    sequential_master inner (.*, .startreq(inner_start), .hreq(beat), .busy(inner_busy), .state());
  end
endmodule

// The paper leaves the choice to any fair function. This one is round robin, with master 0 as the default.
module bus_arbiter
  import bus_pkg::*;
#(
    parameter PIPELINED = 0
) (
    input                    clk,
    input      [MASTERS-1:0] req_in,
    input      [MASTERS-1:0] hold,
    input                    rdy,
    output reg [MASTERS-1:0] grant = 1,
    // Who drives the control bus and the write data.
    output     [MASTERS-1:0] address_owner,
    output     [MASTERS-1:0] data_owner,
    output                   address_ends,
    output                   data_ends
);
  reg [MASTERS-1:0] req = 0, dgrant = 0, ddgrant = 0;
  reg aphase = 0;

  wire [MASTERS-1:0] later = req & ~(grant | grant - 1'b1);
  wire [MASTERS-1:0] waiting = later != 0 ? later : req;
  wire [MASTERS-1:0] chosen = (hold & grant) != 0 ? grant : waiting != 0 ? waiting & -waiting : 1;
  assign address_ends = rdy && (PIPELINED || aphase);
  assign data_ends = rdy && (PIPELINED || !aphase);
  assign {address_owner, data_owner} = PIPELINED ? {dgrant, ddgrant} : {grant, dgrant};

  always @(posedge clk) begin
    if (rdy) aphase <= !aphase;
    if (address_ends) {grant, dgrant, ddgrant} <= {chosen, grant, dgrant};
    req <= req_in | (address_ends ? req & ~chosen : req);
  end

  // Lemma 1.
  // psl default clock = (posedge clk);
  // psl one_grant: assert always onehot(grant);
  // psl grant_moves_on_rdy: assert always !rdy -> next stable(grant);
  for (genvar u = 0; u < MASTERS; u++) begin : requests
    // psl granted: assert always req_in[u] -> next eventually! grant[u];
  end
endmodule

module bus_slave
  import bus_pkg::*;
#(
    parameter PIPELINED = 0,
    parameter FIRST     = 0
) (
    input              clk,
    // The memory asks for another cycle. It gets at most two in a row.
    input              memory_busy,
    input              sel,
    input control_t    control,
    input              rdy,
    input  [WIDTH-1:0] wdata,
    output             rdy_out,
    output [WIDTH-1:0] rdata_out,
    output reg [2**(ADDRESS-1)-1:0][WIDTH-1:0] memory = 0
);
  reg aphase = 0, in_data = FIRST;
  reg [1:0] waited = 0;
  control_t sampled = 0;

  wire [ADDRESS-2:0] word = sampled.address[ADDRESS-2:0];
  wire answers = in_data && !(sampled.trans && memory_busy && waited < 2);
  assign rdy_out = answers || !PIPELINED && aphase && sel;
  assign rdata_out = in_data ? memory[word] : 0;

  always @(posedge clk) begin
    waited <= in_data && !answers ? waited + 2'd1 : 2'd0;
    if (rdy) {aphase, in_data, sampled} <= {!aphase, sel && (PIPELINED || aphase), control};
    if (answers && sampled.trans && sampled.write) memory[word] <= wdata;
  end
endmodule

module bus_system
  import bus_pkg::*;
#(
    parameter PIPELINED = 0,
    parameter BURST     = 0,
    parameter BUG       = 0
) (
    input                         clk,
    input           [MASTERS-1:0] startreq,
    input request_t [MASTERS-1:0] hreq,
    input      [MASTERS-1:0][1:0] burst_size,
    input                         memory_busy
);
  wire [MASTERS-1:0] busy, bdataupd, req_in, hold, grant, address_owner, data_owner;
  wire [MASTERS-1:0][1:0] hbsize = BURST ? burst_size : 0;
  wire [MASTERS-1:0][WIDTH-1:0] lrdata, write_data;
  control_t [MASTERS-1:0] controls;
  control_t control;
  logic [WIDTH-1:0] wdata;
  wire address_ends, data_ends;
  wire [1:0] ready;
  wire [1:0][WIDTH-1:0] read_data;
  wire [1:0][2**(ADDRESS-1)-1:0][WIDTH-1:0] memories;
  wire rdy = |ready;
  wire [WIDTH-1:0] rdata = read_data[0] | read_data[1];

  always_comb begin
    {control, wdata} = 0;
    for (int u = 0; u < MASTERS; u++) begin
      if (address_owner[u]) control = controls[u];
      if (BUG == 1 ? address_owner[u] : data_owner[u]) wdata = write_data[u];
    end
  end

  bus_arbiter #(.PIPELINED(PIPELINED)) arbiter (.*);

  for (genvar u = 0; u < MASTERS; u++) begin : masters
    burst_master #(.PIPELINED(PIPELINED), .BUG(BUG)) master (
        .clk, .startreq(startreq[u]), .hreq(hreq[u]), .hbsize(hbsize[u]), .busy(busy[u]), .bdataupd(bdataupd[u]),
        .lrdata(lrdata[u]), .req(req_in[u]), .hold(hold[u]), .grant(grant[u]), .rdy, .rdata,
        .control(controls[u]), .wdata(write_data[u]));
  end

  for (genvar v = 0; v < 2; v++) begin : slaves
    bus_slave #(.PIPELINED(PIPELINED), .FIRST(v == 0)) slave (
        .*, .sel(control.address[ADDRESS-1] == v), .rdy_out(ready[v]), .rdata_out(read_data[v]), .memory(memories[v]));
  end

`ifdef FORMAL
  transfers #(.BURST(BURST)) specification (.*, .trans(control.trans), .memory(memories));
`endif
endmodule
