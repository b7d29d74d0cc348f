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

VHDL_BENCH = """
library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all;
entity tb is end;
architecture bench of tb is
  signal clock, reset_n : std_logic := '0';
  signal wren, idle : std_logic := '1';
  signal count : unsigned(7 downto 0) := x"00";
  signal latch : natural := 0;
  signal data, rxd : std_logic_vector(7 downto 0);
  signal rxclk : std_logic;
  constant lags : time_vector := (2200 ps, 2210 ps, 5490 ps, 5501 ps);
begin
  clock <= not clock after 4 ns;
  count <= count + 1 when falling_edge(clock);
  data <= x"B9" when latch = 0 else x"AD" when latch = 1 else x"F7";
  phy : entity work.cyv15g0404dxb generic map (OPTIONS => "lock_scale: 0.001, SETTINGS")
    port map (REFCLKA => clock, SPDSELA => '1', TXDA => std_logic_vector(count),
      TXCTA => '0' & idle, INSELA => '1', LPENA => '1', RESET => reset_n, WREN => wren, ULCA => '1',
      LDTDEN => '1', ADDR => std_logic_vector(to_unsigned(latch, 4)), DATA => data, RXDA => rxd,
      RXCLKA => rxclk);
  samplers : for i in lags'range generate
    process
      variable last : std_logic_vector(7 downto 0) := x"00";
      variable wrong, unknown : natural := 0;
    begin
      while now < 7800 ns loop
        wait until rising_edge(rxclk);
        wait for lags(i);
        if now > 7000 ns and is_x(rxd) then
          unknown := unknown + 1;
        elsif now > 7000 ns and rxd /= std_logic_vector(unsigned(last) + 1) then
          wrong := wrong + 1;
        end if;
        last := rxd;
      end loop;
      report "sampler " & to_string(i) & ": " & to_string(wrong) & " wrong, " & to_string(unknown)
        & " unknown";
      wait;
    end process;
  end generate;
  process begin
    wait for 50 ns;
    reset_n <= '1';
    for i in 0 to 2 loop
      wait for 20 ns;
      latch <= i;
      wren <= '0' after 20 ns, '1' after 40 ns;
      wait for 40 ns;
    end loop;
    idle <= '0' after 5770 ns;
    wait for 7770 ns;
    std.env.finish;
  end process;
end;
"""

# An AS116x link at 20 MHz and a FIN24A link at 25 MHz, whose lines the simulator carries. It prints
# when each X begins and ends, in picoseconds after RCLK rises or CKP falls.
LVDS_BENCH = """
module tb;
  reg tclk = 0, ckref = 0, awake = 0;
  reg [9:0] din = 0, word = 0;
  always #25 tclk = !tclk;
  always #20 ckref = !ckref;
  always @(negedge tclk) din <= din + 1;
  always @(negedge ckref) word <= word + 1;
  wire line, lock_n, rclk, ds, cks, ckp;
  wire [9:0] rout;
  wire [24:1] sent, dp;
  assign sent[22:1] = word;
  as1160 tx (.DIN(din), .TCLK(tclk), .TCKRFN(1'b1), .SYNC1(lock_n !== 1'b0), .SYNC2(1'b0),
    .DEN(1'b1), .PWDNN(awake), .DO(line));
  as1161 #(.OPTIONS("failsafe: true, SETTINGS")) rx (.RI(line), .REFCLK(tclk), .RCKRFN(1'b1),
    .REN(1'b1), .PWDNN(awake), .LOCKN(lock_n), .ROUT(rout), .RCLK(rclk));
  fin24a ser (.S1(1'b1), .S2(1'b1), .DIRI(1'b1), .CKREF(ckref), .STROBE(ckref), .DP(sent), .DS(ds),
    .CKSO(cks));
  fin24a #(.OPTIONS("SETTINGS")) des (.S1(1'b1), .S2(1'b1), .DIRI(1'b0), .CKREF(1'b0),
    .STROBE(1'b0), .DP(dp), .DS(ds), .CKSI(cks), .CKP(ckp));
  realtime rose, fell;
  always @(posedge rclk) rose = $realtime;
  always @(negedge ckp) fell = $realtime;
  always @(rout[0]) if ($time > 84000)
    $display("as1161 %0d %0.0f", rout[0] === 1'bx, 1000 * ($realtime - rose));
  always @(dp[1]) if ($time > 84000)
    $display("fin24a %0d %0.0f", dp[1] === 1'bx, 1000 * ($realtime - fell));
  initial begin #51000 awake = 1; #34000 $finish; end
endmodule
"""


class XWindow(SimulatorCase):
    def samples(self, simulate, settings, bench=BENCH):
        log = simulate(bench.replace("SETTINGS", settings), "cyv15g0404dxb")
        rows = sorted(re.findall(r"sampler (\d): (\d+) wrong, (\d+) unknown", log))
        self.assertEqual(len(rows), 4, log)
        return [int(row[1]) for row in rows], [int(row[2]) for row in rows]

    def test_x_at_every_corner(self):
        for corner in "min", "typ", "max":
            wrong, unknown = self.samples(self.icarus, f"x_window: true, corner: {corner}")
            self.assertEqual([count > 95 for count in unknown], [False, True, True, False], corner)
            self.assertEqual((wrong[0], unknown[0], unknown[3]), (0, 0, 0))

    def test_x_under_ghdl(self):
        wrong, unknown = self.samples(self.ghdl, "x_window: true", VHDL_BENCH)
        self.assertEqual([count > 95 for count in unknown], [False, True, True, False], unknown)
        self.assertEqual((wrong, unknown[0], unknown[3]), ([0] * 4, 0, 0))

    def test_the_lvds_chips_x_fills_the_time_between_windows(self):
        """tROS and tROH are 0.4 periods. tPDV is 6 bits of 1.538 ns, give or take 3 ns."""
        limits = {("as1161", "1"): 20000, ("as1161", "0"): 30000,
                  ("fin24a", "1"): 40000 - 9231 - 3000, ("fin24a", "0"): 40000 - 9231 + 3000}
        for corner in "min", "typ", "max":
            log = self.icarus(LVDS_BENCH.replace("SETTINGS", f"x_window: true, corner: {corner}"),
                              "as1160", "as1161", "fin24a")
            rows = re.findall(r"^(as1161|fin24a) ([01]) (\d+)$", log, re.MULTILINE)
            self.assertEqual({row[:2] for row in rows}, set(limits), log)
            for chip, is_x, ps in rows:
                self.assertAlmostEqual(int(ps), limits[chip, is_x], delta=5, msg=(chip, corner))

    def test_none_without_the_option(self):
        self.assertEqual(self.samples(self.icarus, "corner: typ"), ([0] * 4, [0] * 4))

    def test_garbage_under_verilator(self):
        wrong, unknown = self.samples(self.verilator, "x_window: true")
        self.assertEqual([count > 40 for count in wrong], [False, True, True, False], wrong)
        self.assertEqual((wrong[0], wrong[3], unknown), (0, 0, [0] * 4))


if __name__ == "__main__":
    main()
