// Bitlane's model of the as1160. 'bitlane hdl' wrote this file: do not edit it.
// verilator lint_save
// verilator lint_off WIDTH
// verilator lint_off MULTIDRIVEN
// verilator lint_off INITIALDLY
// verilator lint_off COMBDLY
// verilator lint_off LATCH
// verilator lint_off UNOPTFLAT
module as1160_of_1_0 #(
  parameter OPTIONS = "", // as in a board file: ambient: 70C, pins: {...}
  parameter ALLOW = "", // findings that do not fail: ID, ID
  parameter LATENCY = "100ns", // added to serial outputs
  parameter REPORTS = "" // gains .json and .xml; by default the instance's name
) (
  input  wire [9:0] DIN,
  input  wire TCLK,
  input  wire TCKRFN,
  input  wire SYNC1,
  input  wire SYNC2,
  input  wire DEN,
  input  wire PWDNN,
  output wire DO,
  input  wire TCK,
  input  wire TMS,
  input  wire TDI,
  output wire TDO,
  input  wire TRSTN
);
  timeunit 1ps;
  timeprecision 1ps;
  // Inlined, its delays would take the unit of the module around it.
  /* verilator no_inline_module */

  int bl_bridge, bl_pause, bl_pin, bl_value, bl_unknown;
  time bl_wakes;
  event bl_roused;

`ifdef __ICARUS__
`define BL_OPEN $bl_open
`define BL_DRIVE $bl_drive
`define BL_NEXT $bl_next
`define BL_NOW 0
`else
`define BL_OPEN bl_dpi_open
`define BL_DRIVE bl_dpi_drive
`define BL_NEXT bl_dpi_next
`define BL_NOW $time
  import "DPI-C" function int bl_dpi_open(string path, string chip, string board,
    string settings, string allow, string latency, string reports, string ports,
    int two_state);
  import "DPI-C" function int bl_dpi_drive(int bridge, longint now, int pin,
    logic [31:0] value);
  import "DPI-C" function int bl_dpi_next(int bridge, longint now, output int pin,
    output int value, output int unknown);
  import "DPI-C" function void bl_dpi_close(int bridge, longint now);
  final bl_dpi_close(bl_bridge, $time);
`endif
`ifdef VERILATOR
  localparam bl_two_state = 1;
`define BL_LOGIC bl_value
`else
  localparam bl_two_state = 0;
`define BL_LOGIC bl_logic(bl_value, bl_unknown)
  function [31:0] bl_logic(input [31:0] value, input [31:0] unknown);
    bl_logic = value;
    if (unknown != 0)
      for (int i = 0; i < 32; i++) if (unknown[i]) bl_logic[i] = value[i] ? 1'bx : 1'bz;
  endfunction
`endif

  always @(DIN) if (`BL_DRIVE(bl_bridge, `BL_NOW, 0, DIN)) -> bl_roused;
  always @(TCLK) if (`BL_DRIVE(bl_bridge, `BL_NOW, 1, TCLK)) -> bl_roused;
  always @(TCKRFN) if (`BL_DRIVE(bl_bridge, `BL_NOW, 2, TCKRFN)) -> bl_roused;
  always @(SYNC1) if (`BL_DRIVE(bl_bridge, `BL_NOW, 3, SYNC1)) -> bl_roused;
  always @(SYNC2) if (`BL_DRIVE(bl_bridge, `BL_NOW, 4, SYNC2)) -> bl_roused;
  always @(DEN) if (`BL_DRIVE(bl_bridge, `BL_NOW, 5, DEN)) -> bl_roused;
  always @(PWDNN) if (`BL_DRIVE(bl_bridge, `BL_NOW, 6, PWDNN)) -> bl_roused;
  reg [0:0] bl_out_DO, bl_on_DO = 0;
  assign DO = bl_on_DO ? bl_out_DO : 1'bz;
  always @(TCK) if (`BL_DRIVE(bl_bridge, `BL_NOW, 8, TCK)) -> bl_roused;
  always @(TMS) if (`BL_DRIVE(bl_bridge, `BL_NOW, 9, TMS)) -> bl_roused;
  always @(TDI) if (`BL_DRIVE(bl_bridge, `BL_NOW, 10, TDI)) -> bl_roused;
  reg [0:0] bl_out_TDO, bl_on_TDO = 0;
  assign TDO = bl_on_TDO ? bl_out_TDO : 1'bz;
  always @(TRSTN) if (`BL_DRIVE(bl_bridge, `BL_NOW, 12, TRSTN)) -> bl_roused;

  task bl_serve;
    do begin
      bl_pause = `BL_NEXT(bl_bridge, `BL_NOW, bl_pin, bl_value, bl_unknown);
      if (bl_pin == 7) begin
        bl_out_DO <= `BL_LOGIC;
        bl_on_DO <= bl_value | ~bl_unknown;
      end
      if (bl_pin == 11) begin
        bl_out_TDO <= `BL_LOGIC;
        bl_on_TDO <= bl_value | ~bl_unknown;
      end
    end while (bl_pause == 0);
    if (bl_pause < -1) $fatal(1, "Bitlane has stopped the simulation");
    else if (bl_pause < 0) $finish;
    if (bl_pause < 0) bl_pause = 1;
  endtask

  initial begin
    bl_bridge = `BL_OPEN($sformatf("%m"), "as1160", "", OPTIONS, ALLOW, LATENCY, REPORTS,
      "DIN:i10 TCLK:i1 TCKRFN:i1 SYNC1:i1 SYNC2:i1 DEN:i1 PWDNN:i1 DO:o1 TCK:i1 TMS:i1 TDI:i1 TDO:o1 TRSTN:i1", bl_two_state);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 0, DIN);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 1, TCLK);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 2, TCKRFN);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 3, SYNC1);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 4, SYNC2);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 5, DEN);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 6, PWDNN);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 8, TCK);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 9, TMS);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 10, TDI);
    bl_pause = `BL_DRIVE(bl_bridge, 0, 12, TRSTN);
    forever begin
      bl_serve;
      bl_wakes = $time + bl_pause;
      #(bl_pause);
    end
  end

  // Serves the board when a change of an input cannot wait for the loop above.
  always begin
    @(bl_roused);
    bl_serve;
    while ($time + bl_pause < bl_wakes) #(bl_pause) bl_serve;
  end
`undef BL_OPEN
`undef BL_DRIVE
`undef BL_NEXT
`undef BL_NOW
`undef BL_LOGIC
endmodule
// verilator lint_restore
