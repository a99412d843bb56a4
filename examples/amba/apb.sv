// The APB of Amjad, "Model checking the AMBA protocol in HOL", section 2: one master, two slaves, two cycles a transfer.
//
//   weft prove apb.sv             everything is proved
//   weft prove apb.sv -P BUG=1    the master does not hold the address for the second cycle
//
// As printed, lines 2 and 3 of definition 3 give PWRITE and each address bit the next value "PSEL implies itself".
// That sets them to 1 after the idle first cycle and keeps them there, so the model never reads, and writes only one
// address. Here the master takes both from its host in SETUP and holds them for ENABLE, as the text describes.
module apb_master #(
    parameter ADDRESS = 3,
    parameter BUG     = 0
) (
    input                    clk,
    // Looked at only while `penable` is low.
    input                    start,
    input                    write,
    input      [ADDRESS-1:0] address,
    output     [        1:0] psel,
    output reg               penable = 0,
    output                   pwrite,
    output     [ADDRESS-1:0] paddr
);
  reg held_write;
  reg [ADDRESS-1:0] held_address;

  assign pwrite = penable ? held_write : write;
  assign paddr  = penable && BUG != 1 ? held_address : address;
  assign psel   = penable || start ? 2'b01 << paddr[ADDRESS-1] : 2'b00;

  always @(posedge clk) begin
    penable <= start && !penable;
    {held_write, held_address} <= {pwrite, paddr};
  end
endmodule

module apb_slave #(
    parameter ADDRESS = 2,
    parameter WIDTH   = 4
) (
    input                clk,
    input                psel,
    input                penable,
    input                pwrite,
    input  [ADDRESS-1:0] paddr,
    input  [  WIDTH-1:0] pwdata,
    output [  WIDTH-1:0] prdata
);
  reg [WIDTH-1:0] words[2**ADDRESS];

  assign prdata = psel ? words[paddr] : 0;
  always @(posedge clk) if (psel && penable && pwrite) words[paddr] <= pwdata;
endmodule

// A whole bus. The top bit of the address selects the slave.
module apb_bus #(
    parameter ADDRESS = 3,
    parameter WIDTH   = 4,
    parameter BUG     = 0
) (
    input                clk,
    input                start,
    input                write,
    input  [ADDRESS-1:0] address,
    output [        1:0] psel,
    output               penable,
    output               pwrite,
    output [ADDRESS-1:0] paddr,
    input  [  WIDTH-1:0] pwdata,
    output [  WIDTH-1:0] prdata
);
  wire [WIDTH-1:0] answers[2];
  assign prdata = answers[0] | answers[1];

  apb_master #(.ADDRESS(ADDRESS), .BUG(BUG)) master (.*);

  for (genvar x = 0; x < 2; x++) begin : slaves
    apb_slave #(.ADDRESS(ADDRESS - 1), .WIDTH(WIDTH)) slave (
        .clk, .psel(psel[x]), .penable, .pwrite, .paddr(paddr[ADDRESS-2:0]), .pwdata, .prdata(answers[x]));
  end

  /*@ annotate checker;
    apb protocol;
  endannotate

  annotate property;
    // Theorem 6.
    latency: ctl forall x in [0:1]. AG (psel[x] && !penable -> AX (psel[x] && penable));
    // The paper cannot state this one in CTL: every transfer takes exactly two cycles.
    two_cycles: assert @(posedge clk) psel != 0 && !penable |=> penable ##1 !penable;
  endannotate */
endmodule

// As in the paper, a transfer copies a register of the master to the slave's register of the same number, or back.
module apb_system #(
    parameter  WORDS   = 4,
    parameter  WIDTH   = 4,
    parameter  BUG     = 0,
    localparam ADDRESS = $clog2(WORDS) + 1
) (
    input               clk,
    input               start,
    input               write,
    input [ADDRESS-1:0] address
);
  reg [WIDTH-1:0] words[WORDS];
  wire [1:0] psel;
  wire penable, pwrite;
  wire [ADDRESS-1:0] paddr;
  wire [ADDRESS-2:0] word = paddr[ADDRESS-2:0];
  wire [WIDTH-1:0] pwdata = words[word];
  wire [WIDTH-1:0] prdata;

  apb_bus #(.ADDRESS(ADDRESS), .WIDTH(WIDTH), .BUG(BUG)) bus (.*);

  always @(posedge clk) if (penable && !pwrite) words[word] <= prdata;

  /*@ annotate property;
    // Theorem 7.
    write_coherence: ctl forall x in [0:1]. forall r in [0:WORDS-1]. forall b in [0:WIDTH-1].
        AG (psel[x] && !penable && pwrite && word == r -> (AX AX bus.slaves[x].slave.words[r][b] <-> words[r][b]));
    read_coherence: ctl forall x in [0:1]. forall r in [0:WORDS-1]. forall b in [0:WIDTH-1].
        AG (psel[x] && !penable && !pwrite && word == r -> (bus.slaves[x].slave.words[r][b] <-> AX AX words[r][b]));

    // Theorem 8: when the bus is idle or a transfer ends, one to any slave can start. The paper has AF before the
    // implication, which any SETUP cycle then satisfies; it holds without.
    no_deadlock: ctl forall y in [0:1]. AG ((psel != 0) == penable -> EX (psel[y] && !penable));
  endannotate */
endmodule
