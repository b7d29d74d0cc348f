"""The bridge's timing, findings and refusals, at word level."""

import json
import random
import re

from harness import finding_ids, main
from installed import SimulatorCase

SERIALIZER = """
module tb;
  reg clock = 0, awake = 0, enable = ENABLE;
  reg [9:0] din = 0;
  always #10 clock = !clock;
  always @(posedge clock) #HOLD din = NEXT;
  as1160 #(.ALLOW("ALLOWED")) tx (.TCLK(clock), .TCKRFN(1'b1), .DIN(din), .SYNC1(1'b0),
                                  .SYNC2(1'b0), .DEN(enable), .PWDNN(awake));
  initial begin #50000 awake = 1; #15000 $finish; end
endmodule
"""

LOOP = """
    bitlane: 1
    params: {width: 10}
    parts:
      ref:    {type: clock, rate: 74.25MHz/1.001}
      source: {type: word-source, width: $width}
      sink:   {type: word-sink, width: $width, compare: source}
      fpga:
        type: rtl
        inputs: [{name: clock}, {name: d, width: $width}]
        outputs: [{name: q, width: $width, delay: 1ns}]
    wires:
      - {from: ref.out, to: [source.clk, sink.clk, fpga.clock]}
      - {from: source.data, to: fpga.d}
      - {from: fpga.q, to: sink.data}
    script:
      - until: {cond: sink.locked == 1, timeout: 100us}
      - always: {cond: sink.locked == 1, for: 250us}
      - fault: {at: source.data, flip: 3}
      - wait: 1us
      - expect: sink.mismatches == 3
    """

REGISTER = """
module tb;
  wire clock;
  wire [9:0] d;
  reg [9:0] q = 0;
  always @(posedge clock) q <= d;
  EXTRA
  board PARAMETERS b (.*);
endmodule
"""


class Findings(SimulatorCase):
    def serializer(self, hold="4", enable="1", word="din + 1", allowed=""):
        text = SERIALIZER
        for name, value in {"HOLD": hold, "ENABLE": enable, "NEXT": word,
                            "ALLOWED": allowed}.items():
            text = text.replace(name, value)
        return self.icarus(text, "as1160"), self.report("tb.tx")

    def test_hold_time_is_judged_to_the_picosecond(self):
        self.assertEqual(self.serializer(hold="4")[1]["findings"], [])
        log, report = self.serializer(hold="3.999")
        self.assertIn("tb.tx: error data-timing in as1160 at 50013.999 ns: as1160.DIN changed "
                      "3.999 ns after", log)
        self.assertFalse(report["ok"])
        self.assertTrue(self.serializer(hold="3.999", allowed="data-timing")[1]["ok"])

    def test_x_and_z_are_findings_where_they_matter(self):
        for change in ({"enable": "1'bx"}, {"enable": "1'bz"}, {"word": "10'b000x000000"},
                       {"word": "10'bz"}):
            with self.subTest(change):
                self.assertIn("input-floating", finding_ids(self.serializer(**change)[1]))
        self.assertTrue(self.serializer(enable="0", word="10'bx")[1]["ok"])

    def test_x_in_a_host_write(self):
        log = self.icarus("""
            module tb;
              reg reset_n = 0, wren = 1;
              cyv15g0403tb ser (.RESET(reset_n), .WREN(wren), .ADDR(4'd0), .DATA(5'b0x000));
              initial begin #50 reset_n = 1; #50 wren = 0; #20 wren = 1; #20 $finish; end
            endmodule""", "cyv15g0403tb")
        self.assertIn("at 100.000 ns: Bits 0x08 of cyv15g0403tb.DATA are neither low nor high", log)
        self.assertIn("An X or Z from the RTL counts as undriven", log)

    def test_a_read_of_a_shared_bus_and_contention_on_it(self):
        bench = """
            module tb;
              reg xtal = 0, select_n = 1, strobe_n = 1, read = 0, drives = 1;
              always #18.518 xtal = !xtal;
              wire [15:0] bus = drives ? 16'h0003 : 16'bz;
              gx3190 xpt (.REF_CLK_IN(xtal), .HOST_SP(1'b0), .S_CS(1'b0), .SCLK(1'b0), .SDIN(1'b0),
                .P_CS(select_n), .P_ADS(strobe_n), .P_RW(read), .P_ADD(ADDRESS), .P_DAT(bus));
              task cycle;
                #100 select_n = 0;
                #10 strobe_n = 0;
                #80 $display("bus %h", bus);
                strobe_n = 1;
                #20 select_n = 1;
              endtask
              initial begin #70000 cycle; #20000 {read, drives} = AFTER; cycle; #100 $finish; end
            endmodule"""
        log = self.icarus(bench.replace("ADDRESS", "12'h6C9").replace("AFTER", "2'b10"), "gx3190")
        self.assertEqual(re.findall(r"^bus (.*)", log, re.M), ["0003", "0003"])
        self.assertNotIn("bus-contention", log)
        log = self.icarus(bench.replace("ADDRESS", "read ? 12'h6C8 : 12'h6C9")
                          .replace("AFTER", "2'b11"), "gx3190")
        self.assertIn("bus-contention", log)


class Boards(SimulatorCase):
    def module(self, board, *flags, name="board.sv"):
        self.write("board.yaml", board)
        self.bitlane("hdl", "board.yaml", "-o", name, *flags)

    def register(self, parameters="", extra="", **options):
        return self.icarus(REGISTER.replace("PARAMETERS", parameters).replace("EXTRA", extra),
                           "board", **options)

    def test_the_script_runs_beside_the_rtl_and_ends_the_simulation(self):
        self.module(LOOP)
        self.assertIn("PASS", self.register('#(.REPORTS("loop"))'))
        self.assertEqual([row["ok"] for row in self.report("loop")["expectations"]], [True] * 3)

    def test_an_early_finish_fails_what_the_script_has_not_reached(self):
        self.module(LOOP)
        self.register(extra="initial #50001 $finish;")
        report = self.report("tb.b")
        self.assertEqual([row["ok"] for row in report["expectations"]], [True, False, False])
        self.assertAlmostEqual(report["simulated_s"], 50.001e-6, delta=1e-12)

    def test_a_chip_locks_to_a_fractional_clock_that_the_rtl_passes_on(self):
        self.module("""
            bitlane: 1
            parts:
              ref:    {type: clock, rate: 65MHz/1.001, ppm: 3}
              source: {type: word-source}
              tx:     {type: as1160, pins: {DEN: high, TCKRFN: high, SYNC2: low}}
              rx:     {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
              sink:   {type: word-sink, compare: source}
              fpga:
                type: rtl
                inputs: [name: clock, {name: d, width: 10}, name: rclk, {name: rout, width: 10}]
                outputs: [name: tclk, {name: q, width: 10, delay: 5ns}, {name: back, width: 10}]
            wires:
              - {from: ref.out, to: [source.clk, fpga.clock, rx.REFCLK]}
              - {from: source.data, to: fpga.d}
              - {from: fpga.tclk, to: tx.TCLK}
              - {from: fpga.q, to: tx.DIN}
              - {from: tx.DO, to: rx.RI}
              - {from: rx.LOCKN, to: tx.SYNC1}
              - {from: rx.ROUT, to: fpga.rout}
              - {from: rx.RCLK, to: [fpga.rclk, sink.clk]}
              - {from: fpga.back, to: sink.data}
            script:
              - set: {tx.PWDNN: low}
              - wait: 50us
              - set: {tx.PWDNN: high}
              - until: {cond: sink.locked == 1, timeout: 100us}
              - always: {cond: rx.LOCKN == low, for: 300us}
              - expect: sink.compared >= 19000
              - expect: sink.mismatches == 0
            """)
        log = self.register(extra="""wire rclk; wire tclk = clock; wire [9:0] rout;
                                     reg [9:0] back = 0;
                                     always @(posedge rclk) back <= rout;""")
        self.assertIn("4 expectations held, no findings", log)

    def test_any_changes_come_back_at_their_exact_times(self):
        """Bursts that look like clocks or words must not be smoothed or prolonged."""
        self.module(json.dumps({"bitlane": 1, "parts": {"fpga": {
            "type": "rtl", "outputs": [{"name": "a"}, {"name": "b", "width": 20}],
            "inputs": [{"name": "c", "latency": "37ns"},
                       {"name": "d", "width": 20, "latency": "3us"}]}},
            "wires": [{"from": "fpga.a", "to": "fpga.c"}, {"from": "fpga.b", "to": "fpga.d"}]}))
        rng = random.Random(9)
        steps, expected, now = [], {"c": [], "d": []}, 0
        for _ in range(60):
            half = rng.choice([rng.randrange(500, 40000), rng.uniform(3000, 400000)])
            start = now + rng.randrange(100, 9000)
            for edge in range(rng.randrange(1, 90)):
                time = start + int(edge * half)
                level = 1 - len(expected["c"]) % 2
                steps.append(f"#{(time - now) / 1000} a = {level};")
                expected["c"].append((time + 37000, level))
                if level and rng.random() < 0.8:
                    word = len(expected["d"]) * 977 % (1 << 20) + 1
                    steps.append(f"b = {word};")
                    expected["d"].append((time + 3000000, word))
                now = time
        log = self.icarus("module tb; reg a = 0; reg [19:0] b = 0; wire c; wire [19:0] d;\n"
                          'board x (.*); always @(c) $display("c %0t %0d", $realtime, c);\n'
                          'always @(d) $display("d %0t %0d", $realtime, d);\n'
                          "initial begin\n" + "\n".join(steps) + "#4000 $finish; end endmodule",
                          "board")
        for name, changes in expected.items():
            seen = [(int(time), int(value))
                    for time, value in re.findall(rf"^{name} (\d+) (\d+)$", log, re.M)][1:]
            # A clock's edge that is late by a rounding may stand where it was expected.
            for (time, value), (wanted_time, wanted) in zip(seen, changes, strict=True):
                self.assertAlmostEqual(time, wanted_time, delta=2 if name == "c" else 0)
                self.assertEqual(value, wanted, f"{name} at {time} ps")

    def test_a_module_that_does_not_fit_its_board_stops_at_time_zero(self):
        self.module(LOOP)
        self.write("renamed.yaml", LOOP.replace("name: q,", "name: out,").replace(".q", ".out"))
        for parameters, cause in (
                ('#(.BOARD("absent.yaml"))', "absent.yaml.*No such file"),
                ('#(.BOARD("renamed.yaml"))', "renamed.yaml:7: .* not give the RTL a pin 'q'"),
                ('#(.SET("width=8"))', "board.yaml:7: width mismatch: .* q has width 10"),
                ('#(.REPORTS("no/such/folder"))', "no/such/folder")):
            with self.subTest(parameters):
                log = self.register(parameters, 'initial #0.001 $display("ran");', succeeds=False)
                self.assertRegex(log, "bitlane: tb.b: .*" + cause)
                self.assertNotRegex(log, "(?m)^ran")
                self.assertEqual(list(self.dir.glob("tb.b*")), [])

    def test_two_instances_cannot_share_their_reports(self):
        log = self.icarus('module tb; as1160 #(.REPORTS("tx")) a (), b (); endmodule', "as1160",
                          succeeds=False)
        self.assertRegex(log, "bitlane: tb.[ab]: tx.json is also the report of tb.[ab]")

    def test_ghdl_stops_too(self):
        log = self.ghdl("entity tb is end; architecture a of tb is begin\n"
                        'x : entity work.as1160 generic map (OPTIONS => "ambiant: 3C"); end;',
                        "as1160", succeeds=False)
        self.assertRegex(log, "bitlane: tb.x: .*did you mean 'ambient'")
        self.assertIn("@0ms", log)

    def test_a_sound_board_with_a_channel_gets_no_message(self):
        self.write("board.yaml", """
            bitlane: 1
            parts:
              source: {type: bit-source, rate: 1Gb/s}
              sink: {type: bit-sink}
              fpga: {type: rtl, outputs: [name: txd]}
            wires: [{from: source.out, to: sink.in, channel: {fr4: 2in}}]
            script: [expect: sink.in.ber < 1e-9]
            """)
        self.assertEqual(self.bitlane("hdl", "board.yaml", "-o", "top.sv").stderr, "")

    def test_the_command_refuses(self):
        self.module(LOOP, name="loop_board.vhd")
        self.bitlane("check", "board.yaml")
        self.refused("run", "board.yaml", saying="board.yaml:7: 'fpga' stands for RTL")
        self.refused("hdl", "board.yaml", saying="-o board.sv")
        self.refused("hdl", "as1160", "-o", "chip.txt", saying=r"must end in \.sv")
        self.refused("hdl", "as1160", "-o", "my-chip.sv", saying="letters, digits")
        for old, new, saying in (("name: clock", "name: D", "duplicate port"),
                                 ("name: clock", "name: a b", "cannot name a port"),
                                 ("sink:  ", "more: {type: rtl, inputs: [name: a]}\n      sink:",
                                  "only one part of type rtl")):
            self.write("bad.yaml", LOOP.replace(old, new))
            self.refused("hdl", "bad.yaml", "-o", "bad.sv", saying=saying)
        self.write("bad.yaml", LOOP.replace("name: q,", "name: Out,").replace(".q", ".Out"))
        self.refused("hdl", "bad.yaml", "-o", "bad.vhd", saying="bad.yaml:7: 'Out' is a reserved")
        self.write("bad.yaml", "{bitlane: 1, parts: {ref: {type: clock, rate: 1MHz}}}")
        self.refused("hdl", "bad.yaml", "-o", "bad.sv", saying="gives no pins to the RTL")
        self.assertFalse((self.dir / "bad.sv").exists())


if __name__ == "__main__":
    main()
