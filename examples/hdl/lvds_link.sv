// Wakes an AS1160 and an AS1161, holds SYNC until they lock, and checks pseudo-random words.
`timescale 1ns / 1ps

module lvds_link;
  localparam WORDS = 2000;

  reg clock = 0;
  always #12.5 clock = !clock;

  // PWDNN must stay low for 50 us after power-up.
  reg [11:0] waited = 0;
  wire awake = waited[11];
  always @(negedge clock) if (!awake) waited <= waited + 1;

  function [9:0] after(input [9:0] word);
    after = {word[8:0], word[9] ^ word[6]};
  endfunction

  // DIN needs 4 ns of hold after TCLK rises, so it changes as TCLK falls.
  wire lock_n;
  reg sync = 1;
  reg [9:0] sent = 1;
  always @(negedge clock) begin
    sync <= lock_n !== 0;
    sent <= after(sent);
  end

  wire line, recovered_clock;
  wire [9:0] received;

  as1160 #(.FORMAT(2), .FATAL(1)) serializer (
      .TCLK(clock), .TCKRFN(1'b1), .DIN(sent), .SYNC1(sync), .SYNC2(1'b0), .DEN(1'b1),
      .PWDNN(awake), .DO(line),
      .TCK(1'b0), .TMS(1'b1), .TDI(1'b1), .TRSTN(1'b0)
  );

  as1161 #(.OPTIONS("failsafe: true"), .FORMAT(2), .FATAL(1)) deserializer (
      .RI(line), .REFCLK(clock), .RCKRFN(1'b1), .REN(1'b1), .PWDNN(awake),
      .ROUT(received), .RCLK(recovered_clock), .LOCKN(lock_n),
      .TCK(1'b0), .TMS(1'b1), .TDI(1'b1), .TRSTN(1'b0)
  );

  // SYNC patterns go on for a while after lock, so checking starts with the first good run.
  reg [9:0] last;
  integer good = 0;
  always @(posedge recovered_clock) begin
    last <= received;
    if (received === after(last) && lock_n === 0) good <= good + 1;
    else if (good > 16) $fatal(1, "got %h after %h", received, last);
    else good <= 0;
    if (good == WORDS) begin
      $display("%0d words arrived intact", good);
      $finish;
    end
  end

  initial #1ms $fatal(1, "the link never came up");
endmodule
