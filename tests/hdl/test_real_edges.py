"""Chips' modules on clocks and lines that the RTL makes with jitter."""

from harness import main
from installed import SimulatorCase

# Each edge is within JITTER picoseconds of its place. Each period grows by SWEEP of itself in 1 us.
CLOCK = """
  reg clock = 0;
  integer late;
  realtime due = 0;
  initial forever begin
    late = $urandom % (2 * JITTER + 1) - JITTER;
    due += HALF * (1 + SWEEP * due / 1000);
    #(due + late * 0.001 - $realtime) clock = !clock;
  end
"""

HOTLINK = "module tb;" + CLOCK + """
  reg reset_n = 1, write_n = 1, line = 0, idle = 1, counting = 0;
  reg [3:0] address = 0;
  reg [7:0] data = 0, word = 0, last = 0;
  wire sent, good, rxclk;
  wire [7:0] rxd;
  wire [2:0] rxst;
  integer words = 0, wrong = 0;
  always @(negedge clock) {idle, word} <= {$realtime < 7000, word + 8'd1};
  always @(sent) line <= #(0.1 + $urandom % (SPREAD + 1) * 0.001) sent;
  always @(posedge rxclk) begin
    if (counting) words++;
    if (counting && (rxst != 0 || rxd != last + 8'd1)) wrong++;
    last = rxd;
  end
  cyv15g0404dxb #(.FORMAT(2), .OPTIONS("lock_scale: 0.002, pins: {ULCA: high, LDTDEN: high}")) u (
    .SPDSELA(1'b1), .INSELA(1'b1), .REFCLKA(clock), .TXDA(word), .TXCTA({1'b0, idle}),
    .OUTA1(sent), .INA1(line), .LFIA(good), .RXDA(rxd), .RXSTA(rxst), .RXCLKA(rxclk),
    .RESET(reset_n), .WREN(write_n), .ADDR(address), .DATA(data));
  task write(input [3:0] latch, input [7:0] value);
    #20 {address, data} = {latch, value};
    #20 write_n = 0;
    #20 write_n = 1;
  endtask
  initial begin
    #50 reset_n = 0;
    #50 reset_n = 1;
    write(0, 8'hB8);
    write(1, 8'hAD);
    write(2, 8'hF7);
    #8000 counting = 1;
    #6000 $display("LFI %b, %0d words, %0d wrong", good, words, wrong);
    $finish;
  end
endmodule
"""

FIN24A = "module tb;" + CLOCK + """
  reg awake = 0, counting = 0;
  reg [19:0] word = 0, last = 0;
  integer words = 0, wrong = 0;
  always @(negedge clock) word <= word + 20'd40503;
  wire [24:1] from, to;
  assign from[22:1] = word;
  wire sent, bit_clock, ckp;
  fin24a #(.FORMAT(2)) tx (.DP(from), .CKREF(clock), .STROBE(clock), .DS(sent), .CKSO(bit_clock),
    .S1(awake), .S2(awake), .DIRI(1'b1));
  fin24a #(.FORMAT(2)) rx (.DP(to), .CKREF(1'b0), .STROBE(1'b0), .DS(sent), .CKSI(bit_clock),
    .CKP(ckp), .S1(awake), .S2(awake), .DIRI(1'b0));
  always @(posedge ckp) begin
    if (counting) words++;
    if (counting && to[20:1] != last + 20'd40503) wrong++;
    last = to[20:1];
  end
  initial begin
    #1000 awake = 1;
    #42000 counting = 1;
    #10000 $display("%0d words, %0d wrong", words, wrong);
    $finish;
  end
endmodule
"""

AS116X = """
library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all, ieee.math_real.all;
entity tb is end;
architecture bench of tb is
  signal clock, awake, line : std_logic := '0';
  signal sent, lock_n, rclk : std_logic;
  signal word : unsigned(9 downto 0) := (others => '0');
  signal rout : std_logic_vector(9 downto 0);
  signal words, wrong : natural := 0;
begin
  process
    variable a, b : positive := 1;
    variable draw : real;
  begin
    uniform(a, b, draw);
    clock <= not clock after integer(draw * 300.0) * 1 ps;
    wait for 12500 ps;
  end process;
  process (sent)
    variable a, b : positive := 2;
    variable draw : real;
  begin
    uniform(a, b, draw);
    line <= transport to_x01z(sent) after integer(draw * 500.0) * 1 ps;
  end process;
  word <= word + 389 when falling_edge(clock);
  awake <= '1' after 51 us;
  tx : entity work.as1160 generic map (FORMAT => 2) port map (TCLK => clock, TCKRFN => '1',
    DIN => std_logic_vector(word), SYNC1 => lock_n, SYNC2 => '0', DEN => '1', PWDNN => awake,
    DO => sent);
  rx : entity work.as1161 generic map (FORMAT => 2, OPTIONS => "failsafe: true") port map (
    RI => line, REFCLK => clock, RCKRFN => '1', REN => '1', PWDNN => '1', ROUT => rout,
    RCLK => rclk, LOCKN => lock_n);
  process (rclk)
    variable last : unsigned(9 downto 0);
  begin
    if rising_edge(rclk) and now > 72 us then
      words <= words + 1;
      if words > 0 and unsigned(rout) /= last + 389 then wrong <= wrong + 1; end if;
      last := unsigned(rout);
    end if;
  end process;
  process
  begin
    wait for 82 us;
    report to_string(words) & " words, " & to_string(wrong) & " wrong";
    std.env.finish;
  end process;
end;
"""


def bench(text, half_ns, jitter, spread=0, sweep=0):
    for name, value in dict(HALF=half_ns, JITTER=jitter, SPREAD=spread, SWEEP=sweep).items():
        text = text.replace(name, str(value))
    return text


class RealEdges(SimulatorCase):
    def assert_no_findings(self, *names):
        for name in names:
            self.assertEqual(self.report(f"tb.{name}")["findings"], [])

    def test_hotlink(self):
        for simulate, *clock in ((self.icarus, 1), (self.icarus, 0, 590), (self.icarus, 0, 0, 3e-4),
                                 (self.verilator, 200, 300)):
            with self.subTest(simulate=simulate.__name__, clock=clock):
                log = simulate(bench(HOTLINK, 4, *clock), "cyv15g0404dxb")
                self.assertRegex(log, "LFI 1, (74[7-9]|75[01]) words, 0 wrong")
                self.assert_no_findings("u")

    def test_fin24a(self):
        for clock in ((400,), (0, 0, 1e-4)):
            with self.subTest(clock):
                self.assertRegex(self.icarus(bench(FIN24A, 20, *clock), "fin24a"),
                                 "(24[89]|25[01]) words, 0 wrong")
                self.assert_no_findings("tx", "rx")

    def test_as1160_and_as1161_in_ghdl(self):
        self.assertRegex(self.ghdl(AS116X, "as1160", "as1161"), "(399|40[01]) words, 0 wrong")
        self.assert_no_findings("tx", "rx")


if __name__ == "__main__":
    main()
