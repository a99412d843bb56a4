// What a transfer is, for every form of the bus in bus.sv (lemma 7 of the paper): each request that a master accepts
// becomes exactly one data transfer of that master, in order. When its data phase ends, a write has changed that word
// and no other, and a read gives the host the word's value. The beats of a burst follow each other.
module transfers
  import bus_pkg::*;
#(
    parameter BURST = 0
) (
    input                             clk,
    // The hosts.
    input               [MASTERS-1:0] startreq,
    input request_t     [MASTERS-1:0] hreq,
    input          [MASTERS-1:0][1:0] hbsize,
    input               [MASTERS-1:0] busy,
    input               [MASTERS-1:0] bdataupd,
    input    [MASTERS-1:0][WIDTH-1:0] lrdata,
    // The abstract transfer of definitions 2 and 6: whose it is, whether it carries data, and when its phases end.
    input               [MASTERS-1:0] address_owner,
    input                             trans,
    input                             address_ends,
    input                             data_ends,
    input [2**ADDRESS-1:0][WIDTH-1:0] memory
);
  default clocking @(posedge clk); endclocking

  reg [MASTERS-1:0] in_data = 0;
  wire [MASTERS-1:0] finishes = data_ends ? in_data : 0;
  wire [MASTERS-1:0] writes;

  always @(posedge clk)
    if (address_ends) in_data <= trans ? address_owner : 0;
    else if (data_ends) in_data <= 0;

  for (genvar u = 0; u < MASTERS; u++) begin : host
    // The requests that are accepted and not finished, oldest first, each with whether more of its burst follows.
    request_t oldest, newest, previous, request;
    reg oldest_goes_on, newest_goes_on;
    reg [1:0] pending = 0, beats_left = 0;

    wire starts = startreq[u] && !busy[u];
    wire accepted = starts || bdataupd[u];
    wire [1:0] beats_after = starts ? hbsize[u] : beats_left - 2'd1;
    wire [1:0] staying = pending - finishes[u];
    assign request = starts ? hreq[u] : {previous.write, previous.address + 1'b1, hreq[u].data};
    assign writes[u] = finishes[u] && oldest.write;

    always @(posedge clk) begin
      pending <= staying + accepted;
      if (finishes[u]) {oldest, oldest_goes_on} <= {newest, newest_goes_on};
      if (accepted) begin
        {previous, beats_left} <= {request, beats_after};
        if (staying == 0) {oldest, oldest_goes_on} <= {request, beats_after != 0};
        else {newest, newest_goes_on} <= {request, beats_after != 0};
      end
    end

    at_most_two: assert property (accepted |-> staying < 2);
    requested: assert property (finishes[u] |-> pending != 0);
    finished: assert property (pending != 0 |-> s_eventually finishes[u]);
    host_gets_a_turn: assert property (s_eventually !busy[u]);
    read: assert property (finishes[u] && !oldest.write |=> lrdata[u] == $past(memory[oldest.address]));
    written: assert property (writes[u] |=> memory == $past(with_word(memory, oldest)));

    if (BURST) begin : burst
      length: assert property (accepted |-> starts == (beats_left == 0));
      unbroken: assert property (finishes[u] && oldest_goes_on |=> (finishes != 0) [->1] ##0 finishes[u]);
    end
  end

  otherwise_unchanged: assert property (writes == 0 |=> $stable(memory));

  function automatic [2**ADDRESS-1:0][WIDTH-1:0] with_word(input [2**ADDRESS-1:0][WIDTH-1:0] words, input request_t write);
    with_word = words;
    with_word[write.address] = write.data;
  endfunction
endmodule
