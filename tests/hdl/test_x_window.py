"""With `x_window`, RTL that samples a chip's output outside its valid window gets X, or garbage."""

import re

from harness import main
from installed import SimulatorCase

# A CYV15G0404DXB in local loopback at 125 MHz, whose transmit bus counts. tRXDv+ is 2.2 ns, and
# tRXDv- 2.5 ns, so the next word is valid from 5.5 ns after RXCLK.
BENCH = """
module tb;
  reg clock = 0, reset_n = 0, wren = 1;
  reg [7:0] count = 0;
  always #4 clock = !clock;
  always @(negedge clock) count <= count + 1;
  integer latch = 0;
  wire [7:0] data = latch == 0 ? 8'hB9 : latch == 1 ? 8'hAD : 8'hF7;
  wire [7:0] rxd;
  wire rxclk;
  reg idle = 1;
  cyv15g0404dxb #(.OPTIONS("lock_scale: 0.001, SETTINGS")) phy (.REFCLKA(clock), .SPDSELA(1'b1),
    .TXDA(count), .TXCTA({1'b0, idle}), .INSELA(1'b1), .LPENA(1'b1), .RESET(reset_n), .WREN(wren),
    .ULCA(1'b1), .LDTDEN(1'b1), .ADDR(latch[3:0]), .DATA(data), .RXDA(rxd), .RXCLKA(rxclk));
  for (genvar i = 0; i < 4; i++) begin : at
    localparam real AFTER = i == 0 ? 2.2 : i == 1 ? 2.21 : i == 2 ? 5.49 : 5.501;
    reg [7:0] last = 0;
    integer wrong = 0, unknown = 0;
    always @(posedge rxclk) begin
      #(AFTER);
      if ($time > 7000 && $time < 7800) begin
        wrong += rxd !== last + 8'd1;
        unknown += $isunknown(rxd);
      end
      last = rxd;
    end
    initial #7900 $display("sampler %0d: %0d wrong, %0d unknown", i, wrong, unknown);
  end
  initial begin
    #50 reset_n = 1;
    for (int i = 0; i < 3; i++) begin #20 latch = i; #20 wren = 0; #20 wren = 1; end
    #5770 idle = 0;
    #2000 $finish;
  end
endmodule
"""


class XWindow(SimulatorCase):
    def samples(self, simulate, settings):
        log = simulate(BENCH.replace("SETTINGS", settings), "cyv15g0404dxb")
        rows = sorted(re.findall(r"sampler (\d): (\d+) wrong, (\d+) unknown", log))
        self.assertEqual(len(rows), 4, log)
        return [int(row[1]) for row in rows], [int(row[2]) for row in rows]

    def test_x_at_every_corner(self):
        for corner in "min", "typ", "max":
            wrong, unknown = self.samples(self.icarus, f"x_window: true, corner: {corner}")
            self.assertEqual([count > 95 for count in unknown], [False, True, True, False], corner)
            self.assertEqual((wrong[0], unknown[0], unknown[3]), (0, 0, 0))

    def test_none_without_the_option(self):
        self.assertEqual(self.samples(self.icarus, "corner: typ"), ([0] * 4, [0] * 4))

    def test_garbage_under_verilator(self):
        wrong, unknown = self.samples(self.verilator, "x_window: true")
        self.assertEqual([count > 40 for count in wrong], [False, True, True, False], wrong)
        self.assertEqual((wrong[0], wrong[3], unknown), (0, 0, [0] * 4))


if __name__ == "__main__":
    main()
