"""X and Z on what a chip takes are findings from the first word, and harmless where it does not.

A bench holds one instance for each case, so that one simulation tries them all.
"""

from harness import finding_ids, main
from installed import SimulatorCase

# The clock rises at 4 ns and every 8 ns after; the half-rate one has an edge at each of those.
# Word 0 is taken at 4,004 ns.
HOTLINK = """
module tb;
  reg clock = 0, half = 0, reset_n = 0, wren = 1;
  always #4 clock = !clock;
  always @(posedge clock) half = !half;
  integer word = -500, latch = 0;
  always @(negedge clock) if ($time) word <= word + 1;
  reg between = 0;
  initial begin #4007 between = 1; #1 between = 0; end
  CASES
  initial begin
    #50 reset_n = 1;
    for (int i = 0; i < 3; i++) begin #20 latch = i; #20 wren = 0; #20 wren = 1; end
    #5500 $finish;
  end
endmodule
"""


def hotlink(name, txd, txct="2'd0", chip="cyv15g0404dxb", latches=(0xB9, 0xAD, 0xF4), version=1,
            refclk="clock", more=""):
    """The default latches encode, take words on a full-rate REFCLK, and turn both ends on."""
    data = "latch == 0 ? %d : latch == 1 ? %d : %d" % latches
    width, txct = (8, f".TXCTA({txct}), .INSELA(1'b1),") if chip == "cyv15g0404dxb" else (5, "")
    return f"""
      wire [{width - 1}:0] {name}_data = {data};
      {chip} #(.OPTIONS("lock_scale: 0.01"), .FORMAT({version})) {name} (.REFCLKA({refclk}),
        .TXCLKA(clock), .SPDSELA(1'b1), .TXDA({txd}), {txct} {more} .RESET(reset_n), .WREN(wren),
        .ADDR(latch[3:0]), .DATA({name}_data));"""


# TCLK rises at 10 ns and every 20 ns after, and word 0 is taken at 70,010 ns.
LVDS = """
module tb;
  reg clock = 0, awake = 0;
  always #10 clock = !clock;
  integer word = -3500;
  always @(negedge clock) if ($time) word <= word + 1;
  CASES
  initial begin #50000 awake = 1; #22000 $finish; end
endmodule
"""


def as1160(name, din="10'd5", sync="1'b0", tclk="clock", more=""):
    return f"""
      as1160 #(.FORMAT(2)) {name} (.TCLK({tclk}), .TCKRFN(1'b1), .DIN({din}), .SYNC1({sync}), {more}
        .SYNC2(1'b0), .DEN(1'b1), .PWDNN(awake));"""


def as1161(name, line, awake="1'b1", refclk="clock"):
    return f"""
      as1161 #(.OPTIONS("failsafe: true"), .FORMAT(2)) {name} (.RI({line}), .REFCLK({refclk}),
        .RCKRFN(1'b1), .REN(1'b1), .PWDNN({awake}));"""


# CKREF rises at 20 ns and every 40 ns after, and word 0 is taken at 60,020 ns.
FIN24A = """
module tb;
  reg clock = 0, awake = 0;
  always #20 clock = !clock;
  integer word = -1500;
  always @(negedge clock) if ($time) word <= word + 1;
  CASES
  initial begin #1000 awake = 1; #61000 $finish; end
endmodule
"""


def fin24a(name, dp="24'd5", ckref="clock", strobe="clock", sends=1, ds="1'bz", cksi="1'b0"):
    return f"""
      wire [24:1] {name}_dp = {dp};
      wire {name}_ds = {ds};
      fin24a {name} (.DP({name}_dp), .CKREF({ckref}), .STROBE({strobe}), .S1(awake), .S2(awake),
        .DIRI(1'b{sends}), .DS({name}_ds), .CKSI({cksi}));"""


# One access of 32 clocks: SCLK takes bit n at 60,050 ns + n * 100 ns, and P_ADS rises with bit 0.
GX3190 = """
module tb;
  reg xtal = 0, select_n = 1, sclk = 0, strobe_n = 1, parallel_n = 1;
  always #18.518 xtal = !xtal;
  integer n = -1;
  CASES
  initial begin #59900 parallel_n = 0; #50 strobe_n = 0; #100 strobe_n = 1; #30 parallel_n = 1; end
  initial begin
    #60000 select_n = 0;
    for (n = 0; n < 32; n++) begin #50 sclk = 1; #50 sclk = 0; end
    #50 select_n = 1;
    #200 $finish;
  end
endmodule
"""


def gspi(name, sdin="1'b0", version=1, xtal="xtal", more=""):
    return f"""
      gx3190 #(.FORMAT({version})) {name} (.REF_CLK_IN({xtal}), .HOST_SP(1'b1), .P_CS(1'b0), {more}
        .S_CS(select_n), .SCLK(sclk), .SDIN({sdin}));"""


def appi(name, address="12'd0", data="16'd0"):
    return f"""
      wire [15:0] {name}_data = {data};
      gx3190 {name} (.REF_CLK_IN(xtal), .HOST_SP(1'b0), .S_CS(1'b0), .P_CS(parallel_n),
        .P_ADS(strobe_n), .P_RW(1'b0), .P_ADD({address}), .P_DAT({name}_data));"""


VHDL = """
library ieee;
use ieee.std_logic_1164.all;
entity tb is end;
architecture test of tb is
  signal clock, awake, odd : std_logic := '0';
  SIGNALS
begin
  clock <= not clock after 10 ns;
  awake <= '1' after 50 us;
  odd <= '1' after 70000 ns, '0' after 70020 ns;
  CASES
  process begin wait for 71 us; std.env.finish; end process;
end;
"""

BOARD = """
    bitlane: 1
    parts:
      ref:  {type: clock, rate: 125MHz}
      fpga: {type: rtl, inputs: [{name: clock}], outputs: [{name: txd, width: 8}]}
      ser:  {type: cyv15g0403tb, lock_scale: 0.01, pins: {SPDSELA: high, TXDA9..8: 1}}
    wires:
      - {from: ref.out, to: [fpga.clock, ser.REFCLKA]}
      - {from: fpga.txd, to: ser.TXDA7..0}
    script: [ser.reset: {}, ser.start: {channel: A, outputs: both}, wait: 30us]
    """

CROSSPOINT = """
    bitlane: 1
    parts:
      xtal: {type: clock, rate: 27MHz}
      fpga: {type: rtl, outputs: [{name: unused}, {name: routed}]}
      xpt:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
      sink: {type: bit-sink, file: out.bits}
    wires:
      - {from: xtal.out, to: xpt.REF_CLK_IN}
      - {from: fpga.unused, to: xpt.SDI4}
      - {from: fpga.routed, to: xpt.SDI5}
      - {from: xpt.SDO200, to: sink.in}
    script: [xpt.start: {}, xpt.route: {input: 5, output: 200}, wait: 20ms]
    """

OPEN_WIRE = """
    bitlane: %d
    parts:
      ref:    {type: clock, rate: 125MHz}
      source: {type: word-source, file: words.hex, repeat: true}
      ser:    {type: cyv15g0403tb, lock_scale: 0.01, pins: {SPDSELA: high}}
    wires:
      - {from: ref.out, to: [source.clk, ser.REFCLKA]}
      - {from: source.data, to: ser.TXDA}
    script:
      - ser.reset: {}
      - ser.start: {channel: A, outputs: both}
      - wait: 10us
      - fault: {at: ser.TXDA, cut: true, for: 24ns}
      - wait: 1us
    """


class Unknown(SimulatorCase):
    def simulate(self, bench, cases, *modules):
        self.icarus(bench.replace("CASES", "".join(cases)), *modules)

    def found(self, instance, finding="input-floating"):
        return [row for row in self.report(f"tb.{instance}")["findings"] if row["id"] == finding]

    def assert_found(self, instance, ns, text, severity="error", finding="input-floating"):
        with self.subTest(instance):
            rows = self.found(instance, finding)
            self.assertEqual([row["severity"] for row in rows], [severity], rows)
            self.assertIn(text, rows[0]["message"])
            self.assertAlmostEqual(rows[0]["time_s"] * 1e9, ns, delta=0.01)

    def assert_harmless(self, *instances):
        for instance in instances:
            with self.subTest(instance):
                self.assertEqual(self.found(instance), [])

    def test_hotlink_transmit_bus(self):
        x = "word == 0 ? 8'b0x00000x : 8'd5"
        wide = dict(txd="word == 0 ? 10'bx000000000 : 10'd5", chip="cyv15g0403tb")
        z = "word == 0 ? 8'bz : 8'd5"
        sync = "word == 0 ? 2'd3 : word > 0 && word <= %d ? 2'bx : 2'd0"
        self.simulate(HOTLINK, [
            hotlink("data", x),
            hotlink("txclk", x, latches=(0xB9, 0xA9, 0xF4)),
            hotlink("half_rate", x, latches=(0xB9, 0xAF, 0xF4), refclk="half"),
            hotlink("half_fall", "word == 1 ? 8'bx : 8'd5", latches=(0xB9, 0xAF, 0xF4),
                    refclk="half"),
            hotlink("control", "8'd5", "word == 0 ? 2'bx1 : 2'd1"),
            hotlink("raw", x, "2'd1", latches=(0xB9, 0xA5, 0xF4)),
            hotlink("tb_refclk", **wide, latches=(0, 0x04, 0x14)),
            hotlink("tb_txclk", **wide, latches=(0, 0x00, 0x14)),
            hotlink("tb_half", **wide, latches=(0, 0x06, 0x14), refclk="half"),
            hotlink("z1", z), hotlink("z2", z, version=2),
            hotlink("after_sync", "8'd5", sync % 16),
            hotlink("in_sync", "word >= 0 && word <= 15 ? 8'bx : 8'd5", sync % 15),
            hotlink("fill", "8'bx", "2'd1", version=2),
            hotlink("off", "8'bx", "2'bx", latches=(0xB9, 0xAD, 0x70)),
            hotlink("glitch", "between ? 8'bx : 8'd5"),
            hotlink("line", "8'd5", more=".INA1(between ? 1'bx : 1'b0),"),
            hotlink("other_line", "8'd5", more=".INA2(between ? 1'bx : 1'b0),"),
        ], "cyv15g0404dxb", "cyv15g0403tb")
        for name in ("data", "txclk", "half_rate", "raw"):
            self.assert_found(name, 4004, "X in bits 0x41 of TXDA")
        self.assert_found("half_fall", 4012, "0xFF of TXDA")
        self.assert_found("control", 4004, "0x2 of TXCTA when")
        for name in ("tb_refclk", "tb_txclk", "tb_half"):
            self.assert_found(name, 4004, "0x200 of TXDA")
        self.assert_found("z1", 4004, "Bits 0x0FF", "warning")
        self.assert_found("z2", 4004, "Bits 0x0FF")
        self.assert_found("after_sync", 4004 + 16 * 8, "0x3 of TXCTA")
        self.assert_found("line", 4007, "INA1 is X")
        self.assert_harmless("in_sync", "fill", "off", "glitch", "other_line")

    def test_hotlink_latch_that_is_open(self):
        self.icarus("""
            module tb;
              reg reset_n = 0, wren = 1, early = 0, late = 0;
              cyv15g0403tb address (.RESET(reset_n), .WREN(wren), .DATA(5'd0),
                                    .ADDR(early ? 4'b00x0 : 4'd0));
              cyv15g0404dxb data (.RESET(reset_n), .WREN(wren), .ADDR(4'd2), .INSELA(1'b1),
                                  .DATA(early ? 8'h7x : 8'h70));
              cyv15g0403tb closed (.RESET(reset_n), .WREN(wren), .ADDR(late ? 4'bx : 4'd0),
                                   .DATA(late ? 5'bx : 5'd0));
              initial begin
                #50 reset_n = 1;
                #50 wren = 0;
                #20 early = 1;
                #20 wren = 1;
                #20 late = 1;
                #200 $finish;
              end
            endmodule""", "cyv15g0403tb", "cyv15g0404dxb")
        self.assert_found("address", 120, "Bits 0x02 of cyv15g0403tb.ADDR")
        self.assert_found("data", 120, "Bits 0x0F of cyv15g0404dxb.DATA")
        self.assert_harmless("closed")

    def test_hotlink_refclk_gap(self):
        gaps = {f"gap{count}": count for count in (1, 2, 3, 8, 13, 100)}
        gated = "clock & (word < 0 || word >= %d)"
        self.simulate(HOTLINK, [
            *(hotlink(name, "8'd5", refclk=gated % count, version=2)
              for name, count in gaps.items()),
            hotlink("old", "8'd5", refclk=gated % 1),
            hotlink("serializer", "10'd5", chip="cyv15g0403tb", latches=(0, 0x04, 0x14),
                    refclk=gated % 1, version=2),
        ], "cyv15g0404dxb", "cyv15g0403tb")
        for name in (*gaps, "serializer"):
            self.assert_found(name, 4004, "REFCLKA", finding="clock-missing")
        self.assert_found("old", 4004, "REFCLKA stopped", "warning", "clock-missing")

    def test_as1160_and_as1161(self):
        gated = "clock & (word != 0)"
        self.simulate(LVDS, [
            "wire line;", as1160("clean", more=".DO(line),", sync="word < -200"),
            as1160("x", "word == 0 ? 10'b0000x00000 : 10'd5"),
            as1160("z", "word == 0 ? 10'b0000z00000 : 10'd5"),
            as1160("syncing", "word == 0 ? 10'bx : 10'd5", sync="1'b1"),
            as1160("tclk_gap", tclk=gated),
            as1161("receiving", "word == 0 ? 1'bx : line"),
            as1161("asleep", "word == 0 ? 1'bx : line", awake="1'b0"),
            as1161("refclk_gap", "line", refclk=gated),
        ], "as1160", "as1161")
        self.assert_found("x", 70010, "DIN is X in bits 0x20")
        self.assert_found("z", 70010, "Bits 0x020 of DIN")
        self.assert_found("receiving", 70000, "RI is X")
        self.assert_harmless("clean", "syncing", "asleep")
        self.assert_found("tclk_gap", 70010, "TCLK", finding="clock-missing")
        self.assert_found("refclk_gap", 70010, "REFCLK", finding="clock-missing")

    def test_fin24a(self):
        quiet = dict(dp="24'bz", ckref="1'b0", strobe="1'b0", sends=0)
        self.simulate(FIN24A, [
            fin24a("x", "word == 0 ? 24'h20000x : 24'd5"),
            fin24a("held", "word == 0 ? 24'bz : 24'd5"),
            fin24a("outputs", "{2'bx, 22'd5}"),
            fin24a("no_strobe", "word == 0 ? 24'bx : 24'd5", strobe="clock & (word != 0)"),
            fin24a("ds", **quiet, ds="word == 0 ? 1'bx : 1'b0"),
            fin24a("cksi", **quiet, ds="1'b0", cksi="word == 0 ? 1'bx : 1'b1"),
            fin24a("ckref_gap", ckref="clock & (word != 0)"),
        ], "fin24a")
        self.assert_found("x", 60020, "DP is X in bits 0xF ")
        self.assert_found("ds", 60000, "DS is X")
        self.assert_found("cksi", 60000, "CKSI is X")
        self.assert_harmless("held", "outputs", "no_strobe")
        rows = self.found("ckref_gap", "clock-missing")
        self.assertEqual(sorted(row["severity"] for row in rows), ["error", "warning"])

    def test_gx3190(self):
        self.simulate(GX3190, [
            "reg blip = 0; initial begin #55000 blip = 1; #40 blip = 0; end",
            gspi("command", "n == 9 ? 1'bx : 1'b0"),
            gspi("word", "n == 31 ? 1'bx : 1'b0"),
            gspi("z1", "n == 20 ? 1'bz : 1'b0"), gspi("z2", "n == 20 ? 1'bz : 1'b0", version=2),
            gspi("reading", "n == 20 ? 1'bx : n == 0"),
            gspi("idle", "blip ? 1'bx : 1'b0"),
            gspi("update", more=".UPDATE_EN(blip ? 8'b0x00 : 8'd0),"),
            gspi("gap", xtal="xtal & !blip"),
            appi("address", address="12'h0x0"), appi("data", data="16'hx000"),
            appi("later", "n > 1 ? 12'bx : 12'd0", "n > 1 ? 16'bx : 16'd0"),
        ], "gx3190")
        self.assert_found("command", 60950, "SDIN is X")
        self.assert_found("word", 63150, "SDIN is X")
        self.assert_found("z1", 62050, "SDIN floats", "warning")
        self.assert_found("z2", 62050, "SDIN floats")
        self.assert_found("update", 55000, "UPDATE_EN is X in bits 0x4 ")
        self.assert_found("address", 60050, "P_ADD is X in bits 0xF0 ")
        self.assert_found("data", 60050, "P_DAT is X in bits 0xF000 ")
        self.assert_harmless("reading", "idle", "later")
        self.assertEqual(len(self.found("gap", "clock-missing")), 1)

    def test_jtag(self):
        # TMS 0, 1, 0, 0 leads to Shift-DR. TCK takes bit n at 1,050 ns + n * 100 ns.
        chips = {"as1160": "TCK", "as1161": "TCK", "gx3190": "TCK", "cyv15g0403tb": "TCLK",
                 "cyv15g0404dxb": "TCLK"}
        cases = {"tms": ("n == 2 ? 1'bx : n == 1", "1'b0"),
                 "tdi": ("n == 1", "n == 6 ? 1'bx : 1'b0"),
                 "unshifted": ("n == 1", "n == 2 ? 1'bx : 1'b0")}
        self.simulate("""
            module tb;
              reg tck = 0;
              integer n = -1;
              CASES
              initial begin
                #1000 for (n = 0; n < 8; n++) begin #50 tck = 1; #50 tck = 0; end
                $finish;
              end
            endmodule""", [
            f"""{chip} {chip}_{name} (.{clock}(tck), .TMS({tms}), .TDI({tdi})
                {", .PWDNN(1'b0)" if chip.startswith("as") else ""});"""
            for chip, clock in chips.items() for name, (tms, tdi) in cases.items()], *chips)
        for chip in chips:
            self.assert_found(f"{chip}_tms", 1250, "TMS is X")
            self.assert_found(f"{chip}_tdi", 1650, "TDI is X")
            self.assert_harmless(f"{chip}_unshifted")

    def test_every_vhdl_value(self):
        values = {"u": "U", "x": "X", "w": "W", "any": "-", "z": "Z", "l": "L", "h": "H"}
        signals = "".join(f"signal {name}_din : std_logic_vector(9 downto 0) := (others => '0');"
                          for name in values)
        cases = "".join(f"""
            {name}_din(3) <= '{value}' when odd = '1' else '0';
            {name} : entity work.as1160 port map (TCLK => clock, TCKRFN => '1', DIN => {name}_din,
              SYNC1 => '0', SYNC2 => '0', DEN => '1', PWDNN => awake);"""
                        for name, value in values.items())
        self.ghdl(VHDL.replace("SIGNALS", signals).replace("CASES", cases), "as1160")
        for name in ("u", "x", "w", "any"):
            self.assert_found(name, 70010, "DIN is X in bits 0x8 ")
        self.assert_found("z", 70010, "Bits 0x008 of DIN")
        self.assert_harmless("l", "h")

    def test_a_boards_rtl_part(self):
        self.write("board.yaml", BOARD)
        for suffix in (".sv", ".vhd"):
            self.bitlane("hdl", "board.yaml", "-o", "bench" + suffix)
        benches = {self.icarus: """
            module tb;
              wire clock;
              reg [7:0] txd = 0;
              bench b (.clock(clock), .txd(txd));
              integer words = 0;
              always @(negedge clock) begin words++; txd <= words == 2500 ? 8'h0x : words; end
            endmodule""", self.ghdl: """
            library ieee;
            use ieee.std_logic_1164.all;
            entity tb is end;
            architecture test of tb is
              signal clock : std_logic;
              signal txd : std_logic_vector(7 downto 0) := x"00";
            begin
              b : entity work.bench port map (clock => clock, txd => txd);
              process begin
                for i in 1 to 2500 loop wait until falling_edge(clock); end loop;
                txd <= "0000UUUU";
                wait until falling_edge(clock);
                txd <= x"00";
                wait;
              end process;
            end;"""}
        for simulate, bench in benches.items():
            with self.subTest(simulate.__name__):
                simulate(bench, "bench")
                self.assertEqual([(row["severity"], row["count"]) for row in self.found("b")],
                                 [("error", 1)])
                self.assertIn("0xF of TXDA", self.found("b")[0]["message"])
                (self.dir / "tb.b.json").unlink()

    def test_a_crosspoint_input_that_is_on(self):
        self.write("board.yaml", CROSSPOINT)
        self.bitlane("hdl", "board.yaml", "-o", "bench.sv")
        self.icarus("""
            module tb;
              reg line = 0;
              bench b (.unused(line), .routed(line));
              initial begin #15000000 line = 1'bx; #1 line = 0; #100 $finish; end
            endmodule""", "bench")
        self.assert_found("b", 15000000, "SDI5 is X")
        self.assertEqual(self.found("b")[0]["count"], 1)

    def test_a_brief_float_fails_only_format_2(self):
        self.write("words.hex", "155\n2AA\n")
        for version, severity in ((1, "warning"), (2, "error")):
            report = self.same_every_way(OPEN_WIRE % version)
            self.assertEqual(report["ok"], version == 1)
            self.assertEqual(finding_ids(report), ["input-floating"])
            self.assertEqual(report["findings"][0]["severity"], severity)


if __name__ == "__main__":
    main()
