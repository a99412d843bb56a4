// The three-stage ALU of Amjad, "Combining model checking and theorem proving", chapter 7: fetch, execute and write
// back, with two bypasses. The thesis checks up to eight 8-bit registers, and runs out of memory at sixteen.
//
//   weft prove alu.sv                    everything is proved
//   weft prove alu.sv -P REGISTERS=16    the same
//   weft prove alu.sv -P BUG=1           the older of two results in flight is bypassed, not the newer
//
// As printed, formula 7.3 selects the first operand by `src1`; it has to be `src0`. Formula 7.1 has one opening
// parenthesis too many. The thesis does not say which value of `ctrl` means NOR; here it is 1.
module alu #(
    parameter  REGISTERS = 8,
    parameter  WIDTH     = 8,
    parameter  BUG       = 0,
    localparam ADDRESS   = $clog2(REGISTERS)
) (
    input                    clk,
    input                    stall,
    input                    ctrl,
    input      [ADDRESS-1:0] src0,
    input      [ADDRESS-1:0] src1,
    input      [ADDRESS-1:0] dest,
    output reg [  WIDTH-1:0] res
);
  // Nothing is reset: the properties hold from any state.
  reg [WIDTH-1:0] file[REGISTERS];
  reg [WIDTH-1:0] op0, op1;
  reg execute_valid, execute_ctrl, write_valid;
  reg [ADDRESS-1:0] execute_dest, write_dest;

  function automatic [WIDTH-1:0] operate(input invert, input [WIDTH-1:0] a, input [WIDTH-1:0] b);
    operate = invert ? ~(a | b) : a | b;
  endfunction

  wire [WIDTH-1:0] computed = operate(execute_ctrl, op0, op1);

  function automatic [WIDTH-1:0] operand(input [ADDRESS-1:0] source);
    reg executing, writing;
    executing = execute_valid && execute_dest == source;
    writing = write_valid && write_dest == source;
    if (executing && !(BUG == 1 && writing)) operand = computed;
    else if (writing) operand = res;
    else operand = file[source];
  endfunction

  always @(posedge clk) begin
    {execute_valid, execute_ctrl, execute_dest} <= {!stall, ctrl, dest};
    op0 <= operand(src0);
    op1 <= operand(src1);

    {write_valid, write_dest} <= {execute_valid, execute_dest};
    res <= computed;

    if (write_valid) file[write_dest] <= res;
  end

  // An instruction reads the file as it is two cycles later, once those before it are done, and its result shows
  // after three.
  /*@ annotate property;
    // Formulas 7.1, 7.3 and 7.4.
    result: ctl forall i in [0:WIDTH-1]. AG (!stall -> (
        (exists r in [0:REGISTERS-1]. dest == r && AX AX AX file[r][i])
        <-> (!ctrl <-> exists r in [0:REGISTERS-1]. (src0 == r || src1 == r) && AX AX file[r][i])));

    // Formula 7.5.
    others_unchanged: ctl forall r in [0:REGISTERS-1]. forall i in [0:WIDTH-1].
        AG (stall || dest != r -> (AX AX file[r][i] <-> AX AX AX file[r][i]));

    // Formula 7.2: later instructions cannot affect the next three states of the file.
    determined: ctl forall r in [0:REGISTERS-1]. forall i in [0:WIDTH-1]. AG (
        (EX file[r][i] <-> AX file[r][i]) && (EX EX file[r][i] <-> AX AX file[r][i])
        && (EX EX EX file[r][i] <-> AX AX AX file[r][i]));
  endannotate */

`ifdef FORMAL
  // The first formula again, in SVA and on whole words.
  result_word: assert property (@(posedge clk)
      !stall |-> ##3 file[$past(dest, 3)] == $past(operate($past(ctrl, 2), file[$past(src0, 2)], file[$past(src1, 2)])));
`endif
endmodule
