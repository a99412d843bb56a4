// The AHB with the APB behind a bridge as its slave 1, after section 4 of Amjad, "Model checking the AMBA protocol in
// HOL". The paper carries the universal properties over by a composition theorem, which does not cover deadlock
// freedom. Here the properties of both buses are checked on the whole system, with coherence from an AHB master to an
// APB register and back.
//
//   weft prove ahb.sv apb.sv bridge.sv --top amba_system             everything is proved
//   weft prove ahb.sv apb.sv bridge.sv --top amba_system -P BUG=1    the bridge takes a BUSY cycle for a beat
//
// Definition 30 makes the bridge the conjunction of an AHB slave and the APB master, which share no signal, so no
// transfer crosses it. This bridge turns each beat into one APB transfer, with one wait state.
module ahb_to_apb
  import ahb_pkg::*;
#(
    parameter BUG = 0
) (
    input            clk,
    input            hsel,
    input control_t  control,
    input            hready,
    output           hreadyout,
    output reg       start = 0,
    output reg       write,
    output reg [1:0] address,
    input            penable
);
  wire is_beat = BUG == 1 ? control.trans != IDLE : control.trans[1];

  assign hreadyout = !start || penable;
  always @(posedge clk) if (hready) {start, write, address} <= {hsel && is_beat, control.write, control.address[1:0]};
endmodule

module amba_system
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
  wire hready, hreadyout1, start, write, penable;
  wire [1:0] address;
  wire [WIDTH-1:0] hwdata, hrdata1, prdata;

  assign hrdata1 = penable ? prdata : 0;

  ahb_bus ahb (.*, .hmaster(), .hresp1(OKAY));
  ahb_to_apb #(.BUG(BUG)) bridge (.*, .hsel(control.address[2]), .hreadyout(hreadyout1));
  apb_bus #(.ADDRESS(2), .WIDTH(WIDTH)) apb (.*, .psel(), .pwrite(), .paddr(), .pwdata(hwdata));
endmodule
