// Sends each AXI-Lite read to one of two subordinates, by its address, and answers the others with DECERR. Responses
// stay in order, since reads to another target wait until all the open ones are answered.
//
// With BUGGY, a read that gets DECERR is not counted as it starts. The count then wraps, and the port hangs.
module read_splitter #(parameter BUGGY = 0) (
  input         clk,
  input         rst,

  input         s_arvalid,
  output        s_arready,
  input  [15:0] s_araddr,
  output        s_rvalid,
  input         s_rready,
  output [31:0] s_rdata,
  output [1:0]  s_rresp,

  output [1:0]  m_arvalid,
  input  [1:0]  m_arready,
  output [31:0] m_araddr,
  input  [1:0]  m_rvalid,
  output [1:0]  m_rready,
  input  [63:0] m_rdata,
  input  [3:0]  m_rresp
);
  localparam [1:0] NOWHERE = 2, DECERR = 3;

  reg [1:0] open_reads, target;
  reg       owes_error;

  wire [1:0] wanted = s_araddr[15:13] == 0 ? {1'b0, s_araddr[12]} : NOWHERE;
  wire may_start = !owes_error && (open_reads == 0 || wanted == target && open_reads != 3);
  wire starts = s_arvalid && s_arready;
  wire ends = s_rvalid && s_rready;

  assign m_arvalid = {wanted == 1, wanted == 0} & {2{s_arvalid && may_start}};
  assign m_araddr  = {2{s_araddr}};
  assign s_arready = may_start && (wanted == NOWHERE || m_arready[wanted[0]]);

  assign s_rvalid = target == NOWHERE ? owes_error : m_rvalid[target[0]];
  assign s_rdata  = target == NOWHERE ? 0 : m_rdata[32 * target[0] +: 32];
  assign s_rresp  = target == NOWHERE ? DECERR : m_rresp[2 * target[0] +: 2];
  assign m_rready = {target == 1, target == 0} & {2{s_rready}};

  always @(posedge clk) begin
    open_reads <= open_reads + (starts && !(BUGGY && wanted == NOWHERE)) - ends;
    owes_error <= starts ? wanted == NOWHERE : owes_error && !ends;
    if (starts) target <= wanted;
    if (rst) {open_reads, target, owes_error} <= 0;
  end
endmodule
