"""A failed bench fails the simulation: the error count, FATAL and FORMAT, in each simulator."""

import re
import shutil

from harness import ROOT, finding_ids, main
from installed import SimulatorCase

# TCLK rises at 10 ns and every 20 ns after. At 65,012 ns DIN changes 2 ns after it, and needs 4.
# Beside the chip under test is a twin, whose module release 1.0 wrote.
VERILOG = """
module tb;
  reg clock = 0, awake = 0;
  reg [9:0] din = 0;
  always #10 clock = !clock;
  as1160 #(PARAMETERS) tx (.TCLK(clock), .TCKRFN(1'b1), .DIN(din), .SYNC1(1'b0), .SYNC2(1'b0),
                           .DEN(1'b1), .PWDNN(awake));
  as1160_of_1_0 old (.TCLK(clock), .TCKRFN(1'b1), .DIN(din), .SYNC1(1'b0), .SYNC2(1'b0),
                     .DEN(1'b1), .PWDNN(awake));
  initial begin
    #50000 awake = 1;
    #15012 BEFORE;
    din = $test$plusargs("clean") ? 0 : 1;
    #0.001 AFTER;
    if ($test$plusargs("early")) $finish;
    else begin
      #100000 $display("went on");
      $finish;
    end
  end
endmodule
"""

VHDL = """
library ieee;
use ieee.std_logic_1164.all;
entity tb is generic (word : integer := 1; early : boolean := false); end;
architecture bench of tb is
  signal clock, awake : std_logic := '0';
  signal din : std_logic_vector(9 downto 0) := (others => '0');
begin
  clock <= not clock after 10 ns;
  tx : entity work.as1160 generic map (PARAMETERS) port map (TCLK => clock, TCKRFN => '1',
    DIN => din, SYNC1 => '0', SYNC2 => '0', DEN => '1', PWDNN => awake);
  old : entity work.as1160_of_1_0 port map (TCLK => clock, TCKRFN => '1',
    DIN => din, SYNC1 => '0', SYNC2 => '0', DEN => '1', PWDNN => awake);
  process begin
    wait for 50 us;
    awake <= '1';
    wait for 15012 ns;
    BEFORE;
    if word = 1 then din(0) <= '1'; end if;
    wait for 1 ps;
    AFTER;
    if not early then
      wait for 100 us;
      report "went on";
    end if;
    std.env.finish;
  end process;
end;
"""

# `q` rises at 10,005 ns. So the first step ends at 10,010 ns, and the next checks begin at 15,010.
SCRIPTED = """
    bitlane: 1
    params: {level: 1}
    parts:
      ref:  {type: clock, rate: 1MHz}
      fpga: {type: rtl, inputs: [name: d], outputs: [name: q]}
    wires: [{from: ref.out, to: fpga.d}]
    script:
      - until: {cond: fpga.q == 1, timeout: 30us, every: 10ns}
      - wait: 5us
      - expect: fpga.q == $(level)
      - always: {cond: fpga.q == 1, for: 10us}
      - wait: 100us
      - expect: fpga.q == 0
    """


def fill(text, parameters, before, after):
    return text.replace("PARAMETERS", parameters).replace("BEFORE", before).replace("AFTER", after)


def counts(log):
    return [int(count) for count in re.findall(r"asked: (-?\d+)$", log, re.M)]


class Verdicts(SimulatorCase):
    def setUp(self):
        super().setUp()
        for module in (ROOT / "tests/hdl/release_1_0").iterdir():
            shutil.copy(module, self.dir)

    def assert_fatal_runs(self, run, clean, early):
        """`run` takes the simulator's arguments, for a testbench with FATAL set."""
        self.assertEqual(counts(run(*clean, succeeds=True)), [0, 0])

        log = run(succeeds=False)
        self.assertEqual(counts(log), [0, 1])
        self.assertIn("tb.tx: the bench has failed and FATAL is set", log)
        self.assertNotIn("went on", log)
        self.assertEqual(finding_ids(self.report("tb.tx")), ["data-timing"])
        self.assertEqual(finding_ids(self.report("tb.old")), ["data-timing"])
        self.assertLessEqual(self.report("tb.tx")["simulated_s"], 85.013e-6)

        self.assertIn("FATAL is set", run(*early, succeeds=False))
        # Verilator moves on to its next event before it ends.
        self.assertTrue(65.012e-6 < self.report("tb.tx")["simulated_s"] <= 65.020e-6)

    def verilog(self, parameters, count='$display("asked: %0d", tx.bl_errors())'):
        return fill(VERILOG, parameters, count, count), "as1160", "as1160_of_1_0"

    def vhdl(self, generics, count='work.bl_as1160.bl_errors("tb.tx")'):
        say = f'report "asked: " & to_string({count})' if count else "null"
        return fill(VHDL, generics, say, say), "as1160", "as1160_of_1_0"

    def assert_fatal_in_verilog(self, *command):
        def run(*arguments, succeeds):
            return self.tool("sh", "-c", 'ulimit -c 0; "$@"', "sh", *command, *arguments,
                             succeeds=succeeds)
        self.assert_fatal_runs(run, ["+clean"], ["+early"])

    def run_ghdl(self, *arguments, succeeds):
        return self.tool("ghdl", "--elab-run", "--std=08", "tb", *arguments, succeeds=succeeds)

    def test_icarus(self):
        self.icarus(*self.verilog(".FATAL(1)"), succeeds=False)
        self.assert_fatal_in_verilog("vvp", "-n", "a.out")

    def test_verilator(self):
        self.build_with_verilator(*self.verilog(".FATAL(1)"))
        self.assert_fatal_in_verilog("obj_dir/Vtb")

    def test_ghdl(self):
        self.ghdl(*self.vhdl("FATAL => true"), succeeds=False)
        self.assert_fatal_runs(self.run_ghdl, ["-gword=0"], ["-gearly=true"])

    def test_ghdl_at_the_resolution_that_cocotb_sets(self):
        text, *modules = self.vhdl("FATAL => true")
        self.tool("ghdl", "-a", "--std=08", *self.sources(text, ".vhd", modules))
        log = self.tool("ghdl", "--elab-run", "--std=08", "--time-resolution=ps", "tb",
                        "-gearly=true", succeeds=False)
        self.assertEqual(counts(log), [0, 1])
        self.assertIn("tb.tx: error data-timing in as1160 at 65012.000 ns", log)
        self.assertAlmostEqual(self.report("tb.tx")["simulated_s"], 65.012001e-6, delta=1e-13)

    def test_an_error_in_the_last_picosecond_is_fatal_although_nobody_asks(self):
        self.icarus(*self.verilog(".FATAL(1)", count=""), succeeds=False)
        self.assertIn("error data-timing", self.tool("vvp", "a.out", "+early", succeeds=False))
        self.ghdl(*self.vhdl("FATAL => true", count=""), succeeds=False)
        self.assertIn("error data-timing", self.run_ghdl("-gearly=true", succeeds=False))

    def test_without_fatal_the_simulation_goes_on(self):
        for log in (self.icarus(*self.verilog("")), self.ghdl(*self.vhdl("FATAL => false"))):
            self.assertEqual(counts(log), [0, 1])
            self.assertIn("went on", log)

    def test_an_allowed_finding_is_no_error(self):
        log = self.icarus(*self.verilog('.FATAL(1), .ALLOW("data-timing")'))
        self.assertEqual(counts(log), [0, 0])
        self.assertEqual(finding_ids(self.report("tb.tx")), ["data-timing"])

    def test_asking_by_signal(self):
        log = self.icarus(*self.verilog("", 'tx.bl_ask = !tx.bl_ask; '
                                            '$strobe("asked: %0d", tx.bl_answer)'))
        self.assertEqual(counts(log), [0, 1])

    def test_ghdl_refuses_a_wrong_path(self):
        log = self.ghdl(*self.vhdl("FATAL => false", 'work.bl_as1160.bl_errors("tb.rx")'),
                        succeeds=False)
        self.assertIn("Bitlane has no instance 'tb.rx'", log)

    def scripted(self, parameters, body, succeeds=True):
        self.write("board.yaml", SCRIPTED)
        self.bitlane("hdl", "board.yaml", "-o", "board.sv")
        return self.icarus(f"""
            module tb;
              reg q = 0;
              board #({parameters}) b (.q(q));
              task at(input real ns); #(ns - $realtime) $display("asked: %0d", b.bl_errors());
              endtask
              initial #10005 q = 1;
              {body}
            endmodule""", "board", succeeds=succeeds)

    def test_expectations_count_from_the_moment_that_they_fail(self):
        log = self.scripted('.SET("level=0")', """
            initial #20000 q = 0;
            initial begin at(5000); at(15009.999); at(15010); at(20000); at(20000.001); at(99000);
            end""")
        self.assertEqual(counts(log), [0, 0, 1, 1, 2, 2])

    def test_expectations_that_fail_at_the_end_are_fatal(self):
        self.assertIn("PASS", self.scripted(".FATAL(1)", "initial #90000 q = 0;"))
        self.assertIn("FATAL is set", self.scripted(".FATAL(1)", "", succeeds=False))
        log = self.scripted(".FATAL(1)", "initial begin at(30000); $finish; end", succeeds=False)
        self.assertEqual(counts(log), [0])
        self.assertIn("never reached", log)

    def test_a_dead_link_fails_an_until_at_once_and_the_run_at_its_end(self):
        self.write("board.yaml", """
            bitlane: 2
            parts:
              source: {type: bit-source, rate: 1Gb/s}
              sink:   {type: bit-sink, pattern: prbs7}
              fpga:   {type: rtl, outputs: [name: q]}
            wires: [{from: source.out, to: sink.in}]
            script:
              - wait: 10us
              - fault: {at: sink.in, cut: true}
              - wait: 10us
              - until: {cond: sink.errors < 1e9, timeout: 1us}
              - wait: 1ms
            """)
        self.bitlane("hdl", "board.yaml", "-o", "board.sv")
        bench = """module tb; board #(PARAMETERS) b ();
                   initial begin #25000 $display("asked: %0d", b.bl_errors()); $finish; end
                   endmodule"""
        self.assertEqual(counts(self.icarus(bench.replace("PARAMETERS", ""), "board")), [2])

        self.write("board.yaml", re.sub(".*until.*\n", "", (self.dir / "board.yaml").read_text()))
        log = self.icarus(bench.replace("PARAMETERS", ".FATAL(1)"), "board", succeeds=False)
        self.assertEqual(counts(log), [0])
        self.assertEqual(finding_ids(self.report("tb.b")), ["link-down"])

    def test_asking_changes_no_result(self):
        reports = []
        for ask in ("", "always #7.3 if (tx.bl_errors() < 0) $stop;"):
            text, *modules = self.verilog("", count="")
            self.icarus(text.replace("endmodule", ask + " endmodule"), *modules)
            report = self.report("tb.tx")
            reports.append([report[key] for key in ("findings", "parts", "simulated_s")])
        self.assertEqual(reports[0], reports[1])

    def test_a_board_with_a_port_named_fatal(self):
        self.write("board.yaml", "{bitlane: 1, parts: {fpga: {type: rtl, outputs: [name: fatal]}},"
                                 " script: [wait: 1us, expect: fpga.fatal == 1]}")
        self.bitlane("hdl", "board.yaml", "-o", "top.vhd")
        log = self.ghdl("library ieee; use ieee.std_logic_1164.all;\n"
                        "entity tb is end; architecture a of tb is begin\n"
                        "x : entity work.top generic map (BL_FATAL => true) port map ('0'); end;",
                        "top", succeeds=False)
        self.assertIn("FATAL is set", log)

    def test_format_picks_the_checks(self):
        """A TCLK of 15,151 ps is 33 ppm over the chip's 66 MHz, which format 2 lets pass."""
        self.icarus("""
            module tb;
              reg clock = 0, awake = 0;
              always begin #7.575 clock = 1; #7.576 clock = 0; end
              localparam PINS = "pins: {DEN: high, TCKRFN: high, SYNC1: low, SYNC2: low, DIN: 0}";
              as1160 #(.OPTIONS(PINS)) one (.TCLK(clock), .PWDNN(awake));
              as1160 #(.OPTIONS(PINS), .FORMAT(2)) two (.TCLK(clock), .PWDNN(awake));
              initial begin #50000 awake = 1; #10000 $finish; end
            endmodule""", "as1160")
        self.assert_only_format_1_failed()
        self.ghdl("""
            library ieee; use ieee.std_logic_1164.all;
            entity tb is end;
            architecture bench of tb is
              signal clock, awake : std_logic := '0';
              constant pins : string :=
                "pins: {DEN: high, TCKRFN: high, SYNC1: low, SYNC2: low, DIN: 0}";
            begin
              clock <= '1' after 7575 ps when clock = '0' else '0' after 7576 ps;
              awake <= '1' after 50 us;
              one : entity work.as1160 generic map (pins) port map (TCLK => clock, PWDNN => awake);
              two : entity work.as1160 generic map (pins, FORMAT => 2)
                port map (TCLK => clock, PWDNN => awake);
              process begin wait for 60 us; std.env.finish; end process;
            end;""", "as1160")
        self.assert_only_format_1_failed()

    def assert_only_format_1_failed(self):
        self.assertEqual(finding_ids(self.report("tb.one")), ["refclk-out-of-range"])
        self.assertEqual(finding_ids(self.report("tb.two")), [])
        for report in self.dir.glob("*.json"):
            report.unlink()

    def test_a_wrong_format_is_refused(self):
        log = self.icarus(*self.verilog(".FORMAT(3)"), succeeds=False)
        self.assertIn("tb.tx: FORMAT is 3, but must be a number from 1 to 2", log)
        log = self.ghdl(*self.vhdl("FORMAT => 0"), succeeds=False)
        self.assertIn("tb.tx: FORMAT is 0", log)


if __name__ == "__main__":
    main()
