import itertools
import math
import re
import shutil
import subprocess

from harness import Case, finding_ids, main

BOARD = """
    bitlane: 1
    parts:
      cap: {{type: capture, file: {file}}}
      sink: {{type: word-sink, width: {width}, file: out.hex}}
      inverter: {{type: gate, op: not}}
    wires: [{wires}]
    script: [{script}]
"""
BUS = "{from: cap.clk, to: sink.clk}, {from: cap.data, to: sink.data}"
INVERTER = "{from: cap.a, to: inverter.a}, {from: inverter.out, to: cap.y}"
HEADER = """$timescale 1ns $end
$var wire 1 ! a $end
$var wire 1 " y $end
$enddefinitions $end
"""
# The count changes at the very edge that samples it, as in any design with no delays.
COUNTER_V = """
    `timescale 1ns/1ps
    module counter(input clk, output reg [9:0] data = 0);
      always @(posedge clk) data <= data + 1;
    endmodule
    module bench;
      reg clk = 0;
      wire [9:0] data;
      reg [63:0] wide = 1;
      real analogue = 0.5;
      counter dut(clk, data);
      always #5 clk = !clk;
      initial begin $dumpfile("in.vcd"); $dumpvars; #6001 $finish; end
    endmodule
"""
COUNTER_VHDL = """
    library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
    entity bench is end;
    architecture run of bench is
      signal clk : std_logic := '0';
      signal data : unsigned(9 downto 0) := (others => '0');
      signal idle : std_logic;
    begin
      clk <= not clk after 5 ns;
      data <= data + 1 when rising_edge(clk);
    end;
"""


def notes(report):
    return "\n".join(str(note) for note in report["notes"])


class Recorded(Case):
    def board(self, file="in.vcd", wires=BUS, script="wait: 7us", width=10):
        return self.write("board.yaml",
                          BOARD.format(file=file, wires=wires, script=script, width=width))

    def words(self):
        return [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]

    def output_of(self, *command):
        if not shutil.which(command[0]):
            self.skipTest(f"{command[0]} is absent")
        return subprocess.run(command, cwd=self.dir, check=True, capture_output=True).stdout


class Simulators(Recorded):
    def test_icarus(self):
        self.write("bench.v", COUNTER_V)
        self.output_of("iverilog", "bench.v")
        self.output_of("vvp", "a.out")
        report = self.same_every_way(self.board(), outputs=["out.hex"])
        self.assertEqual(self.words(), list(range(600)))
        self.assertEqual(report["parts"]["cap"]["done"], 1)
        self.run_board(self.board(wires="{from: cap.bench.dut.clk, to: sink.clk}, "
                                        "{from: cap.bench.dut.data3..2, to: sink.data}", width=2))
        self.assertEqual(self.words(), [i >> 2 & 3 for i in range(600)])

        whole = (self.dir / "in.vcd").read_text()
        self.write("cut.vcd", whole[:whole.index("b100101100 ") + 5].encode())
        self.assertIn("cut.vcd is truncated", notes(self.run_board(self.board("cut.vcd"))))
        self.assertEqual(self.words(), list(range(len(self.words()))))
        self.assertIn(len(self.words()), (299, 300))

    def test_ghdl(self):
        self.write("bench.vhd", COUNTER_VHDL)
        self.output_of("ghdl", "-c", "bench.vhd", "-r", "bench", "--vcd=in.vcd", "--stop-time=3us")
        self.run_board(self.board())
        self.assertEqual(self.words(), list(range(300)))


class Analysers(Recorded):
    def test_sigrok_in_each_of_its_forms(self):
        count = [i * 5 % 8 for i in range(40)]
        self.write("samples.bin", bytes(v << 1 | clk for v in count for clk in (0, 0, 1, 1)))
        wires = ("{from: cap.0, to: sink.clk}, "
                 "{each: {i: 1..3}, from: cap.$(i), to: sink.data$(i-1)}")
        raw = ["-i", "samples.bin", "-I", "binary:numchannels=4:samplerate=24000000"]
        self.output_of("sigrok-cli", *raw, "-o", "session.sr")
        forms = ("vcd", "csv", "csv:time=true:label=channel", "csv:time=true:dedup=true")
        for source, form in itertools.product((raw, ["-i", "session.sr"]), forms):
            with self.subTest(source=source, form=form):
                self.write("in.txt", self.output_of("sigrok-cli", *source, "-O", form))
                report = self.run_board(self.board("in.txt", wires, width=3))
                self.assertEqual(self.words(), count)
                self.assertRegex(notes(report), "resolution is 41.6")

    def test_saleae_as_spreadsheets_save_it(self):
        rows = [("Time [s]", "Channel 0", "data"), ("-0.000000100", "0", "0x05"),
                ("0.000000000", "1", "0x05"), ("0.000000040", "0", "0x2A1"),
                ("0.000000160", "1", "0x2A1")]
        plain = "".join(",".join(row) + "\n" for row in rows)
        for text in (plain, "Export of board 7\n\n" + plain,
                     plain.replace(",", ";").replace(".", ","), plain.replace(",", "\t"),
                     "".join(f"{clk},{time},{data},a remark\n" for time, clk, data in rows),
                     plain.replace("[s],Channel 0,data", ",Channel 0,data\ns,,-"),
                     "".join(",".join(f'"{f}"'.replace(".", ",") for f in row) + "\r\n"
                             for row in rows)):
            self.write("in.csv", text.encode())
            report = self.run_board(self.board("in.csv", BUS.replace("cap.clk", "cap.Channel_0")))
            self.assertEqual(self.words(), [0x005, 0x2A1])
            self.assertEqual(report["parts"]["sink"]["lock_time_s"], 1e-7)
            self.assertIn("resolution is 20 ns", notes(report))

    def test_a_truncated_table_plays_as_far_as_it_goes(self):
        for last in ("4e-6,", "4e-6,1,0x"):
            self.write("in.csv", "Time,clk,data\n0,0,700\n1e-6,1,700\n" + last)
            self.assertIn("breaks off in line 4", notes(self.run_board(self.board("in.csv"))))
            self.assertEqual(self.words(), [700])

    def test_vivado_needs_its_rate(self):
        self.write("in.csv", "Sample in Buffer,Sample in Window,TRIGGER,u/data[9:0],u/clk\n"
                             "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,BINARY\n"
                             "0,0,0,010,0\n1,1,1,010,1\n2,2,0,200,0\n3,3,0,200,1\n")
        self.refused("check", self.board("in.csv"), saying="in.csv:3: .*`rate`")
        report = self.run_board(self.board("in.csv, rate: 10MHz"))
        self.assertEqual(self.words(), [0x010, 0x200])
        self.assertEqual(report["parts"]["sink"]["lock_time_s"], 1e-7)

    def test_padding_shows_the_base_when_no_row_does(self):
        for first, second in [("010", "200"), ("0000010000", "1000000000"), ("16", "512")]:
            self.write("in.csv", "Sample in Buffer,data[9:0],clk\n"
                                 f"0,{first},0\n1,{first},1\n2,{second},0\n3,{second},1\n")
            self.run_board(self.board("in.csv, rate: 10MHz"))
            self.assertEqual(self.words(), [0x010, 0x200])


class Comparing(Recorded):
    def capture(self, changes, options="", status=0):
        self.write("in.vcd", HEADER + changes + "\n#400\n")
        board = self.board("in.vcd" + options, INVERTER, "wait: 1us, expect: cap.mismatches == 0")
        report = self.same_every_way(board)
        self.assertEqual(report["ok"], status == 0)
        return report

    def test_the_first_difference_is_reported_with_its_time(self):
        report = self.capture('#0 0! 1" #100 1! 0" #200 1" #230 0" #300 1"', status=1)
        self.assertEqual(report["parts"]["cap"],
                         {"done": 1, "compared": 5, "mismatches": 2, "first_mismatch_s": 2e-7})
        self.assertIn("y first differs at 200 ns of the recording: recorded 1, simulated 0",
                      notes(report))

    def test_x_and_the_tolerance_excuse_a_difference(self):
        self.capture('#0 0! 1" #100 1! x" #200 0"')
        late = '#0 0! 1" #100 1! #108 0"'
        self.capture(late, status=1)
        self.capture(late, ", tolerance: 10ns")
        self.capture('#0 0! z"', status=1)

    def test_comparing_nothing_is_no_pass(self):
        self.capture('#0 0! x"', status=1)

    def test_bad_recordings_get_line_and_cause(self):
        rows = "Time [s],a,y\n0,0,1\n"
        for text, saying in [
                (HEADER + "#5\n1!\n#4\n0!\n", "in.txt:7: time runs backwards"),
                (HEADER + "#5\n1?\n#6\n", "in.txt:6: no .var declares the identifier '.'"),
                (HEADER + "#5\nb12 !\n#6\n", "in.txt:6: 'b12' is no binary value"),
                (HEADER.replace("1ns", "1 min"), "in.txt:1: '1min' is no timescale"),
                (HEADER[:40], "in.txt:2: the file ends before"),
                (HEADER.replace(" y ", " z "), "board.yaml:6: .*no pin 'y'"),
                ("", "in.txt:1: the file is empty"),
                (rows + "2e-6,1,0\n1e-6,0,1\n", "in.txt:4: time runs backwards"),
                (rows + "2e-6,1\n3e-6,0,1\n", "in.txt:3: a column is missing"),
                (rows + "2e-6,high,0\n", "in.txt:3: 'high' is no value for a"),
                ("Time [s],a,y\n0,5,0,1\n", "in.txt:2: .*decimal commas"),
                ("Time [s],a,y\nn/a,0,1\n1,1,0\n", "in.txt:2: 'n/a' in column 1 is not a number"),
                ("Time [s],a,y\n2021-03-01T10:00:00.1+00:00,0,1\n", "in.txt:2: .*ISO 8601"),
                ("0,0,1\n", "in.txt:1: no row above names the columns")]:
            self.write("in.txt", text.encode())
            self.refused("check", self.board("in.txt", INVERTER), saying=saying)


LVDS = """
    bitlane: 1
    parts:
      tx: {type: as1160, pins: {DEN: high, TCKRFN: high, SYNC2: low}}
      rx: {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
      sink: {type: word-sink, file: out.hex}
      PARTS
    wires:
      - {from: rx.ROUT, to: sink.data}
      - {from: rx.RCLK, to: sink.clk}
      - {from: rx.LOCKN, to: tx.SYNC1}
      WIRES
    script: [SCRIPT]
"""


def lvds(parts, wires, script):
    return (LVDS.replace("PARTS", "\n      ".join(parts)).replace("SCRIPT", script)
            .replace("WIRES", "\n      ".join("- " + wire for wire in wires)))


class Chips(Recorded):
    LIVE = lvds(["ref: {type: clock, rate: 50MHz/1.001}", "source: {type: word-source}"],
                ["{from: ref.out, to: [source.clk, tx.TCLK, rx.REFCLK]}",
                 "{from: source.data, to: tx.DIN}", "{from: tx.DO, to: rx.RI}"],
                "set: {tx.PWDNN: low}, wait: 50us, set: {tx.PWDNN: high}, wait: 30us")

    def test_our_own_vcd_replays_to_the_same_result(self):
        live = self.run_board(self.LIVE, "--vcd", "in.vcd")
        words = self.words()
        self.assertGreater(len(set(words)), 300)
        inputs = ["{from: cap.TCLK, to: [tx.TCLK, rx.REFCLK]}", "{from: cap.DIN, to: tx.DIN}",
                  "{from: cap.tx.PWDNN, to: tx.PWDNN}", "{from: rx.ROUT, to: cap.ROUT}",
                  "{from: rx.LOCKN, to: cap.LOCKN}", "{from: rx.RCLK, to: cap.RCLK}"]
        for lane in ("{from: tx.DO, to: [rx.RI, cap.DO]}", "{from: cap.DO, to: rx.RI}"):
            with self.subTest(lane):
                replay = self.same_every_way(lvds(["cap: {type: capture, file: in.vcd}"],
                                                  inputs + [lane], "wait: 80us"),
                                             slices=("37ns",))
                self.assertEqual(replay["findings"], live["findings"])
                self.assertEqual(replay["parts"]["cap"]["mismatches"], 0, notes(replay))
                self.assertEqual(self.words(), words)

    def test_sigrok_opens_its_form_of_our_vcd(self):
        self.run_board(self.LIVE, "--vcd", "in.vcd", "--vcd-sigrok", "--vcd-signals",
                       "source.data,ref.out", "--vcd-window", "..2us")
        table = self.output_of("sigrok-cli", "-i", "in.vcd", "-I", "vcd", "-O", "csv:label=channel")
        self.assertIn(b"source.data9", table)
        self.run_board(self.LIVE, "--vcd", "plain.vcd", "--vcd-signals", "source.data,ref.out",
                       "--vcd-window", "..2us")
        self.run_board(self.board("plain.vcd", BUS.replace("cap.clk", "cap.out")))
        rows = [row.split(",") for row in re.findall(r"^[01,]+$", table.decode(), re.M)]
        sampled = [int("".join(reversed(row[1:])), 2) for before, row in zip(rows, rows[1:])
                   if (before[0], row[0]) == ("0", "1")]
        self.assertEqual((len(sampled), sampled), (100, self.words()))

    def test_a_coarsely_sampled_clock_still_locks_a_pll(self):
        # 66 MHz at 500 MS/s, from a recording that opens in mid-run and ends after 45 us.
        edges = [(-(-half * 500 // 132) * 2, half % 2) for half in range(6000)]
        self.write("in.vcd", HEADER + "".join(f"#{10**6 + t}\n{level}!\n" for t, level in edges))
        report = self.same_every_way(lvds(
            ["cap: {type: capture, file: in.vcd, resolution: 2ns, paused: true}",
             "source: {type: word-source}"],
            ["{from: cap.a, to: [source.clk, tx.TCLK, rx.REFCLK]}",
             "{from: source.data, to: tx.DIN}", "{from: tx.DO, to: rx.RI}"],
            "set: {tx.PWDNN: low}, wait: 50us, set: {tx.PWDNN: high}, wait: 50.123us, clear: sink, "
            "play: [cap], always: {cond: rx.LOCKN == 0, for: 60us}, expect: sink.words == 3960"),
            slices=("37ns",))
        self.assertEqual((report["ok"], report["findings"]), (True, []))


class HostPort(Recorded):
    breaks_links = True
    BOARD = """
        bitlane: 1
        parts:
          ref: {{type: clock, rate: 125MHz}}
          cap: {{type: capture, file: in.vcd, paused: true{options}}}
          phy: {{type: cyv15g0403tb, lock_scale: 0.01, pins: {{SPDSELA: high, TXDA: 0}}}}
          line: {{type: bit-sink}}
        wires:
          - {{from: ref.out, to: phy.REFCLKA}}
          - {{from: phy.OUTA1, to: line.in}}
          - {{each: {{pin: [WREN, ADDR, DATA]}}, from: cap.$(pin), to: phy.$(pin)}}
        script:
          - phy.reset: {{}}
          - phy.start: {{channel: A}}
          - wait: 20us
          - expect: line.locked == 1
          - play: [cap]
          - wait: 5us
          - expect: line.locked == 0
    """

    def replay(self, pulse_ns, options="", status=0):
        # Latch bank 2 holds channel A's output enables.
        self.write("in.vcd", f"""
            $timescale 1ns $end
            $var wire 1 w WREN $end $var wire 4 a ADDR $end $var wire 5 d DATA $end
            $enddefinitions $end
            #70000000 1w b10 a b10001 d
            #70000100 0w
            #{70000100 + pulse_ns} 1w
        """)
        return self.run_board(self.BOARD.format(options=options), status=status)

    def test_a_recording_takes_over_from_the_script(self):
        self.assertEqual(self.replay(50)["findings"], [])

    def test_rules_finer_than_the_resolution_are_skipped(self):
        self.assertEqual(finding_ids(self.replay(4, status=1)), ["host-timing"])
        self.assertIn("resolution is 20 ns", notes(self.replay(4, ", resolution: 20ns")))

    def test_a_two_way_bus_is_driven_and_compared_in_turn(self):
        board = """
            bitlane: 1
            parts:
              xtal: {type: clock, rate: 27MHz}
              xpt: {type: gx3190, pins: {HOST_SP: low, S_CS: low}}
              CAPTURE
            wires: [{from: xtal.out, to: xpt.REF_CLK_IN}, WIRES]
            script: [SCRIPT]
        """
        pins = ["RESET", "P_CS", "P_ADS", "P_RW", "P_ADD", "P_DAT"]
        live = self.run_board(
            board.replace("CAPTURE", "").replace("WIRES", "").replace(
                "SCRIPT", "xpt.reset: {}, xpt.start: {}, xpt.route: {input: 5, output: 200}, "
                          "xpt.read: {addr: 200, expect: 5}, wait: 1us"),
            "--vcd", "in.vcd", "--vcd-signals", ",".join("xpt." + pin for pin in pins))
        replay = (board.replace("CAPTURE", "cap: {type: capture, file: in.vcd}")
                  .replace("WIRES", ", ".join(f"{{net: [cap.{p}, xpt.{p}]}}" for p in pins))
                  .replace("SCRIPT", "until: {cond: cap.done == 1, timeout: 1s}, "
                                     "expect: cap.mismatches == 0"))
        self.assertEqual(self.run_board(replay)["parts"]["xpt"], live["parts"]["xpt"])

        head, _, tail = (self.dir / "in.vcd").read_text().rpartition("b0000000000000101 ")
        self.write("in.vcd", (head + "b111 " + tail).encode())
        self.assertIn("recorded 0x0007, simulated 0x0005", notes(self.run_board(replay, status=1)))


class RealChips(Recorded):
    """A GX3190 that answers sooner than the model, as analysers see it."""

    BOARD = """
        bitlane: 1
        parts:
          xtal: {{type: clock, rate: 27MHz}}
          cap: {{type: capture, file: in.csv}}
          xpt: {{type: gx3190, pins: {straps}}}
        wires:
          - {{from: xtal.out, to: xpt.REF_CLK_IN}}
          - {{each: {{pin: [{pins}]}}, net: [cap.$(pin), xpt.$(pin)]}}
        script:
          - until: {{cond: cap.done == 1, timeout: 1s}}
          - xpt.read: {{addr: 0x406, expect: 0x13}}
    """

    def replay(self, straps, events, megahertz):
        """Events are (nanoseconds, pin, level), and open with every pin at time 0."""
        levels, rows = {}, {}
        for time, pin, level in sorted(events, key=lambda event: event[0]):
            levels[pin] = level
            rows[math.ceil(time * megahertz / 1e3)] = ",".join(map(str, levels.values()))
        self.write("in.csv", f"Time [s],{','.join(levels)}\n" + "".join(
            f"{sample / megahertz / 1e6:.9f},{row}\n" for sample, row in rows.items()))
        names = ", ".join(pin.split("[")[0] for pin in levels)
        report = self.same_every_way(self.BOARD.format(straps=straps, pins=names), slices=("37ns",))
        self.assertEqual((report["ok"], report["findings"]), (True, []))
        return report

    def serial(self, reply, megahertz):
        events = [(0, "S_CS", 1), (0, "SCLK", 0), (0, "SDIN", 0), (0, "SDOUT", 0)]
        now = 60000.3
        for sent, received in [(0x04060013, 0), (0x84060000, reply)]:
            events.append((now, "S_CS", 0))
            for place in range(31, -1, -1):
                events += [(now + 3, "SDIN", sent >> place & 1), (now + 101.7, "SCLK", 1),
                           (now + 6, "SDOUT", received >> place & 1), (now + 203.4, "SCLK", 0)]
                now += 203.4
            events += [(now + 100, "S_CS", 1), (now + 106, "SDOUT", 0)]
            now += 1000
        return self.replay("{HOST_SP: high, P_CS: low}", events + [(now, "SDIN", 1)], megahertz)

    def test_the_serial_port_at_any_sample_rate(self):
        for megahertz, resolution in [(500, "2 ns"), (24, "41.66"), (16, "62.5 ns")]:
            report = self.serial(0x13, megahertz)
            self.assertEqual(report["parts"]["cap"]["mismatches"], 0, notes(report))
            self.assertIn(f"resolution is {resolution}", notes(report))
            self.assertEqual(self.serial(0x53, megahertz)["parts"]["cap"]["mismatches"], 1)

    def test_a_recording_that_opens_in_mid_run_is_told_to_pause(self):
        self.write("in.csv",
                   "Time [s],S_CS,SCLK,SDIN\n-1e-6,1,0,0\n0,0,0,0\n1e-6,0,1,0\n2e-6,1,0,0\n")
        board = self.BOARD.format(straps="{HOST_SP: high, P_CS: low}", pins="S_CS, SCLK, SDIN")
        self.assertIn("paused: true", self.run_board(board, status=1)["findings"][0]["message"])

    def parallel(self, burst):
        address, data = "P_ADD[11:0]", "P_DAT[15:0]"
        events = [(0, "P_CS", 1), (0, "P_ADS", 1), (0, "P_RW", 0), (0, address, 0), (0, data, 0)]
        for now, at, word in [(60000, 0x406, 0x13), (61000, 0xA03, 1)]:
            events += [(now, address, at), (now, data, word), (now, "P_CS", 0),
                       (now + 20, "P_ADS", 0), (now + 40, "P_ADS", 1), (now + 60, "P_CS", 1)]
        if burst:
            events += [(62000, "P_RW", 1), (62000, address, 0x405), (62010, "P_CS", 0),
                       (62020, "P_ADS", 0), (62060, data, burst[0]), (62180, "P_CS", 1)]
            for i, word in enumerate([*burst[1:], 0x10]):
                events += [(62100 + 20 * i, "P_ADS", 1), (62106 + 20 * i, data, word)]
                events += [(62110 + 20 * i, "P_ADS", 0)] if i + 1 < len(burst) else []
        events.append((63000, address, 0))
        return self.replay("{HOST_SP: low, S_CS: low}", events, 500)["parts"]["cap"]

    def test_one_wrong_word_of_a_burst_is_no_delay(self):
        self.assertEqual(self.parallel([0x10, 0x13, 0x10])["mismatches"], 0)
        self.assertEqual(self.parallel([0x10, 0x17, 0x10])["mismatches"], 1)

    def test_what_the_recording_drove_itself_is_not_compared(self):
        self.assertEqual(self.parallel([])["compared"], 0)


if __name__ == "__main__":
    main()
