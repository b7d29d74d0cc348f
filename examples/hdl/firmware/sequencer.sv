// On `start`, holds the crosspoint in reset for CYCLES of 10 us, and is ready 60 us after that.
`timescale 1ns / 1ps
module sequencer #(parameter CYCLES = 1002);
  wire clock, start;
  integer count = 0;
  wire reset_n = count == 0 || count > CYCLES;
  wire ready = count > CYCLES + 6;
  always @(posedge clock) if (start === 1'b1 && !ready) count <= count + 1;
  card_board board (.*);
endmodule
