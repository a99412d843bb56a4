// The AHB of Amjad, "Model checking the AMBA protocol in HOL", section 3: three masters (a dummy, the default and one
// more), two slaves, four-beat bursts, busy and wait cycles, and the ERROR, RETRY and SPLIT responses. The paper
// leaves the datapath out; this has one, and proves it coherent.
//
//   weft prove ahb.sv             everything is proved
//   weft prove ahb.sv -P BUG=1    a SPLIT masks the master in the address phase, not the one in the data phase
//
// The printed model is a relation, and parts of it cannot be built or contradict the text:
// - Definition 13 masks the master in HMASTER. That is BUG=1: the master that was split may no longer own the address
//   bus. It also grants both master 0 and master 1 when both real masters are masked, against theorem 20.
// - Definition 18 answers every NSQ or SEQ after an OKAY with HREADY and OKAY, which leaves no way to start a wait
//   state, RETRY or SPLIT there. Here a slave may do any of these in any beat.
// - Theorem 27 counts `HREADY && OK` as the end of a transfer, but that is already true in the cycle in which the
//   address is taken, and after each beat. The latencies below count to the end of the last beat. A single transfer
//   can take six cycles, not two, and ten for a burst needs the four wait states to be shared by its beats.
package ahb_pkg;
  localparam [1:0] IDLE = 0, BUSY = 1, NONSEQ = 2, SEQ = 3;
  localparam [1:0] OKAY = 0, ERROR = 1, RETRY = 2, SPLIT = 3;
  localparam [2:0] SINGLE = 0, INCR4 = 3;
  localparam WIDTH = 2;

  // The top bit of an address selects the slave. A burst covers all four of its words.
  typedef struct packed {
    logic [1:0] trans;
    logic [2:0] burst;
    logic       write;
    logic [2:0] address;
  } control_t;

  typedef struct packed {
    logic             start;
    logic             burst;
    logic             write;
    logic [2:0]       address;
    logic [WIDTH-1:0] data;
  } job_t;
endpackage

module ahb_master
  import ahb_pkg::*;
(
    input                  clk,
    input job_t            job,
    // Asks for a BUSY cycle. A burst gets at most one.
    input                  pause,
    output                 active,
    output                 done,
    // A beat of this master ends well in this cycle.
    output                 beat,
    output                 beat_write,
    output     [      2:0] beat_address,
    output reg             hbusreq = 0,
    input                  hgrant,
    input                  hready,
    input      [      1:0] hresp,
    output control_t       control,
    output     [WIDTH-1:0] hwdata
);
  reg owns = 0, in_data = 0, in_burst = 0, pausing = 0, cancelling = 0;
  reg may_pause, burst, write, slave;
  reg [1:0] word, last_word, data_word;
  reg [WIDTH-1:0] data;

  wire [1:0] trans = !owns || !hbusreq || cancelling ? IDLE : !in_burst ? NONSEQ : pausing ? BUSY : SEQ;
  assign control = {trans, burst ? INCR4 : SINGLE, write, slave, word};
  assign hwdata = data + data_word;
  assign active = hbusreq || in_data;
  assign beat = in_data && hready && hresp == OKAY;
  assign {beat_write, beat_address} = {write, slave, data_word};
  assign done = beat && !hbusreq;

  always @(posedge clk) begin
    if (job.start && !active) begin
      {hbusreq, may_pause, burst, write, slave, data} <= {2'b11, job.burst, job.write, job.address[2], job.data};
      word <= job.burst ? 2'd0 : job.address[1:0];
      last_word <= job.burst ? 2'd3 : job.address[1:0];
    end
    if (hready) begin
      {owns, in_data, pausing, cancelling} <= {hgrant, trans[1], 2'b00};
      if (trans[1]) begin
        data_word <= word;
        word <= word + 2'd1;
        hbusreq <= word != last_word;
        in_burst <= burst && word != last_word;
        if (burst && word != last_word && pause && may_pause) {pausing, may_pause} <= 2'b10;
      end
    end else if (in_data && hresp != OKAY) begin
      // An ERROR ends the job. After RETRY or SPLIT, the beats that remain go as single transfers.
      {cancelling, in_burst, pausing, burst} <= 4'b1000;
      hbusreq <= hresp != ERROR;
      word <= data_word;
    end
  end
endmodule

// Master 1 has priority, and is the default. Master 0, the dummy, gets the bus when master 1 may not.
module ahb_arbiter
  import ahb_pkg::*;
#(
    parameter BUG = 0
) (
    input            clk,
    input      [2:1] hbusreq,
    input      [2:1] hsplit,
    input control_t  control,
    input            hready,
    input      [1:0] hresp,
    output     [2:0] hgrant,
    output reg [1:0] hmaster = 0,
    output reg [1:0] data_master = 0,
    output reg [2:1] hmask = 0
);
  reg  [1:0] beats = 0;
  wire [2:1] asking = hbusreq & ~hmask;
  wire burst_goes_on = control.trans == NONSEQ ? control.burst == INCR4
                     : control.trans == BUSY || control.trans == SEQ && beats != 3;
  wire [1:0] chosen = burst_goes_on ? hmaster : asking[1] ? 2'd1 : asking[2] ? 2'd2 : hmask[1] ? 2'd0 : 2'd1;
  assign hgrant = 3'b001 << chosen;

  always @(posedge clk) begin
    if (hready) {hmaster, data_master} <= {chosen, hmaster};
    if (hready && control.trans[1]) beats <= control.trans == NONSEQ ? 2'd1 : beats + 2'd1;
    for (int m = 1; m <= 2; m++) begin
      if (hresp == SPLIT && !hready && (BUG == 1 ? hmaster : data_master) == m) hmask[m] <= 1;
      else if (hsplit[m]) hmask[m] <= 0;
    end
  end
endmodule

// It keeps nothing about a transfer that it has sent back, so it can refuse both masters at once.
module ahb_slave
  import ahb_pkg::*;
#(
    parameter [1:0] REFUSAL = RETRY
) (
    input              clk,
    // Its free choices: to wait, to refuse, to fail, and to call back the masters that it has split.
    input              stall,
    input              refuse,
    input              fail,
    input              resume,
    input              hsel,
    input control_t    control,
    input  [      1:0] hmaster,
    input              hready,
    input  [WIDTH-1:0] hwdata,
    output             hreadyout,
    output [      1:0] hresp,
    output [      2:1] hsplit,
    output [WIDTH-1:0] hrdata
);
  reg [WIDTH-1:0] words[4];
  reg in_data = 0, write;
  reg [1:0] word, master, second_cycle = OKAY;
  reg [2:0] waits = 0;
  reg [2:1] split = 0;

  wire waiting = in_data && second_cycle == OKAY && stall && waits < 4;
  assign hresp = second_cycle != OKAY ? second_cycle : !in_data || waiting ? OKAY : fail ? ERROR : refuse ? REFUSAL : OKAY;
  assign hreadyout = !waiting && hresp == second_cycle;
  assign hsplit = resume ? split : 2'b00;
  assign hrdata = in_data ? words[word] : 0;

  always @(posedge clk) begin
    second_cycle <= hreadyout ? OKAY : hresp;
    if (waiting) waits <= waits + 3'd1;
    if (hready) begin
      {in_data, write, word, master} <= {hsel && control.trans[1], control.write, control.address[1:0], hmaster};
      if (control.trans == NONSEQ) waits <= 0;
    end
    if (in_data && write && hreadyout && hresp == OKAY) words[word] <= hwdata;
    for (int m = 1; m <= 2; m++) begin
      if (hresp == SPLIT && !hreadyout && master == m) split[m] <= 1;
      else if (resume) split[m] <= 0;
    end
  end
endmodule

// All but slave 1, which the top supplies.
module ahb_bus
  import ahb_pkg::*;
#(
    parameter BUG = 0
) (
    input              clk,
    input job_t [2:1]  jobs,
    input  [      2:1] pause,
    input              stall,
    input              refuse,
    input              fail,
    input              resume,
    output control_t   control,
    output [      1:0] hmaster,
    output             hready,
    output [WIDTH-1:0] hwdata,
    input              hreadyout1,
    input  [      1:0] hresp1,
    input  [WIDTH-1:0] hrdata1
);
  wire [2:0] hgrant;
  wire [2:1] hbusreq, hsplit, hmask, active, done, beat, beat_write;
  wire [2:1][2:0] beat_address;
  wire [1:0] data_master, hresp0;
  wire hreadyout0;
  wire [WIDTH-1:0] hrdata0;
  control_t [2:0] controls;
  wire [2:0][WIDTH-1:0] write_data;

  // A slave that is not in a data phase answers ready, OKAY and zero.
  wire [1:0] hresp = hresp0 | hresp1;
  wire [WIDTH-1:0] hrdata = hrdata0 | hrdata1;
  assign hready = hreadyout0 && hreadyout1;
  assign control = hmaster == 2 ? controls[2] : controls[hmaster[0]];
  assign hwdata = data_master == 2 ? write_data[2] : write_data[data_master[0]];

  assign {controls[0], write_data[0]} = 0;
  for (genvar m = 1; m <= 2; m++) begin : masters
    ahb_master master (
        .clk, .job(jobs[m]), .pause(pause[m]), .active(active[m]), .done(done[m]),
        .beat(beat[m]), .beat_write(beat_write[m]), .beat_address(beat_address[m]),
        .hbusreq(hbusreq[m]), .hgrant(hgrant[m]), .hready, .hresp, .control(controls[m]), .hwdata(write_data[m]));
  end

  ahb_arbiter #(.BUG(BUG)) arbiter (.*);
  ahb_slave #(.REFUSAL(SPLIT)) slave0 (
      .*, .hsel(!control.address[2]), .hreadyout(hreadyout0), .hresp(hresp0), .hrdata(hrdata0));

  wire starts = control.trans == NONSEQ && hready;
  wire ends = beat != 0 && control.trans != SEQ && control.trans != BUSY || hresp != OKAY;

  /*@ annotate checker;
    ahb(.htrans(control.trans), .hburst(control.burst), .hwrite(control.write), .haddr(control.address)) protocol;
  endannotate

  annotate property;
    // Theorems 20, 21 and 22. Master 1 may be split while it waits, so the slave has to call back at some time.
    fair resume;
    one_grant: ctl AG $onehot(hgrant);
    first_is_granted: ctl AG (hbusreq[1] && !hmask[1] -> AF hgrant[1]);
    any_can_be_granted: ctl forall x in [1:2]. AG (hbusreq[x] && !hmask[x] -> EF hgrant[x]);
    // Theorem 23.
    transfers_end: ctl AG (starts -> AX A[!starts U ends]);
    // Theorem 28 says only that every state has a successor, as in any circuit. These rule out the useless loops that
    // the paper leaves open: from any state, all work can drain, and both masters can go on finishing jobs for ever.
    can_drain: ctl AG EF (active == 0 && hmask == 0);
    can_keep_working: mu AG nu Z. (mu X. done[1] && <> Z || <> X) && (mu Y. done[2] && <> Z || <> Y);
  endannotate */

`ifdef FORMAL
  default clocking @(posedge clk); endclocking

  // Theorem 27.
  single_latency: assert property (starts && control.burst == SINGLE |-> ##[1:5] ends);
  burst_latency: assert property (starts && control.burst == INCR4 |-> ##[1:9] ends);
  slowest_burst: cover property (starts ##1 !ends [*8] ##1 done != 0);

  for (genvar m = 1; m <= 2; m++) begin : splits
    stays_off_the_bus: assert property (hresp == SPLIT && !hready && data_master == m |=> !hgrant[m] until_with hsplit[m]);
  end
  both_split: cover property (hmask == 2'b11 && hmaster == 0);

  // Coherence, at any one address: a master reads what either master last wrote there.
  (* anyconst *) reg [2:0] watched;
  reg written = 0;
  reg [WIDTH-1:0] expected;
  for (genvar m = 1; m <= 2; m++) begin : reads
    coherent: assert property (beat[m] && !beat_write[m] && beat_address[m] == watched && written |-> hrdata == expected);
  end
  always @(posedge clk)
    for (int m = 1; m <= 2; m++)
      if (beat[m] && beat_write[m] && beat_address[m] == watched) {written, expected} <= {1'b1, write_data[m]};
`endif
endmodule

// Slave 0 splits, and slave 1 retries.
module ahb_system
  import ahb_pkg::*;
#(
    parameter BUG = 0
) (
    input             clk,
    input job_t [2:1] jobs,
    input       [2:1] pause,
    input             stall,
    input             refuse,
    input             fail,
    input             resume
);
  control_t control;
  wire hready, hreadyout1;
  wire [1:0] hmaster, hresp1;
  wire [WIDTH-1:0] hwdata, hrdata1;

  ahb_bus #(.BUG(BUG)) bus (.*);
  ahb_slave #(.REFUSAL(RETRY)) slave1 (
      .*, .hsel(control.address[2]), .hreadyout(hreadyout1), .hresp(hresp1), .hsplit(), .hrdata(hrdata1));
endmodule
