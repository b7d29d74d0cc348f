"""A run that is saved, led astray and restored leaves all that an uninterrupted one does.

SEEDS=100..200 tries other boards.
"""

import json
import os
import random
import re
import shutil
import struct
import subprocess
import sys
import unittest
from pathlib import Path
from unittest import mock

from embedded import noise, write_wav
from harness import BITLANE, ROOT, Case, main
from plugins import STATEFUL, built

sys.path.insert(0, str(ROOT / "tests" / "engine"))
from feedback_board import FeedbackBoard  # noqa: E402
from glue_board import GlueBoard  # noqa: E402
from random_board import RandomBoard  # noqa: E402
from tangled_board import tangled_board  # noqa: E402
from test_one_result import seeds  # noqa: E402

PLAYER = Path(BITLANE).parent / "tests" / "play_steps"
needs_ffmpeg = unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is absent")


def with_detours(steps, astray, chance):
    """The same steps, among others that restores take back. `astray` gives one of those."""
    def some():
        return [astray() for _ in range(chance.randint(1, 4))]

    lines = ["save 0"]
    stops = set(chance.sample(range(len(steps)), min(5, len(steps))))
    saved = 1
    for index, step in enumerate(steps):
        if index in stops:
            # Forward from here, then from an earlier snapshot, and only then back to this one.
            lines += [f"save {saved}", *steps[index:index + 3], *some(), "try-end",
                      f"restore {chance.randrange(saved + 1)}", *some(), "save 63", *some(),
                      "restore 63", "try-end", f"restore {saved}"]
            saved += 1
        lines.append(step)
    return lines


class Snapshots(Case):
    def play(self, lines, *, threads=1, traced=True):
        text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
        self.write("steps.txt", text.encode())
        traces = ["trace.vcd", "page.html"] if traced else []
        return subprocess.run([PLAYER, "board.yaml", "steps.txt", str(threads), *traces],
                              cwd=self.dir, capture_output=True, text=True, timeout=240)

    def outcome(self, lines, files, **options):
        done = self.play(lines, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        report = json.loads(done.stdout)
        del report["wall_s"]
        written = {name: (self.dir / name).read_bytes() for name in files}
        if options.get("traced", True):
            written["vcd"] = (self.dir / "trace.vcd").read_bytes()
            page = (self.dir / "page.html").read_text()
            written["pictures"] = re.findall(r"data:image/png[^\"']*", page)
        self.assertEqual(list(self.dir.glob(".bitlane-*")), [])
        return report, written

    def check(self, board, steps, astray, files=(), seed=0, **options):
        """`astray` is a function or a list of steps. Gives the report."""
        self.write("board.yaml", board)
        chance = random.Random(seed)
        choose = astray if callable(astray) else lambda: chance.choice(astray)
        report, written = self.outcome(steps, files, **options)
        again, rewritten = self.outcome(with_detours(steps, choose, chance), files, **options)
        self.assertEqual(again, report)
        for name, content in written.items():
            self.assertTrue(rewritten[name] == content, f"{name} differs")
        return report

    def check_random(self, board, seed, **options):
        steps, board.script = board.script, []

        def astray():
            return board.pick(board.mishap(), {"wait": f"{board.random.randint(1, 9000)}ns"})

        with self.subTest(seed=seed):
            self.check(board.text(), steps, astray, board.files, seed, **options)

    def test_random_boards_of_every_chip(self):
        for seed in seeds("0..8"):
            self.check_random(RandomBoard(seed, links=2, steps=8), seed, threads=1 + seed % 2,
                              traced=seed % 4 == 0)

    def test_signals_in_flight(self):
        for seed in seeds("2..5"):
            board = RandomBoard(seed, links=2, steps=8)
            board.delay_wires()
            self.check_random(board, seed, threads=1 + seed % 2, traced=False)

    def test_threads_that_share_one_board(self):
        for seed in seeds("0..2"):
            board = RandomBoard(seed, links=3, steps=8)
            board.join_links()
            with mock.patch.dict(os.environ, SLICE_PS="2000000"):
                self.check_random(board, seed, threads=3, traced=False)

    def test_random_glue(self):
        for seed in seeds("0..3"):
            self.check_random(GlueBoard(seed), seed, traced=False)

    def test_random_loops(self):
        for seed in seeds("0..5"):
            self.check_random(FeedbackBoard(seed, links=1, steps=6), seed, traced=False)

    def test_links_with_several_twists(self):
        for seed in seeds("0..4"):
            board, text = tangled_board(seed)
            astray = [{"wait": "777ns"}, {"wait": "31us"},
                      *[{"power": {part: "off"}} for part in list(board.parts)[:2]]]
            with self.subTest(seed=seed):
                self.check(text[:text.index("script:")], board.script, astray, board.files, seed,
                           traced=False)

    def test_plls_go_back_on_a_clock_that_jitters_and_sweeps(self):
        board = """
            bitlane: 2
            parts:
              clock: {type: clock, rate: 66MHz, spread: 0.5%, edge_jitter: 80ps}
              source: {type: word-source, pattern: random}
              tx: {type: as1160, pins: {PWDNN: high, DEN: high, TCKRFN: high, SYNC2: low}}
              rx: {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
              sink: {type: word-sink, compare: source}
              edges: {type: bit-sink, file: out.bits}
            wires:
              - {from: clock.out, to: [source.clk, tx.TCLK, rx.REFCLK, edges.in]}
              - {from: source.data, to: tx.DIN}
              - {from: tx.DO, to: rx.RI}
              - {from: rx.LOCKN, to: tx.SYNC1, pull: down}
              - {from: rx.ROUT, to: sink.data}
              - {from: rx.RCLK, to: sink.clk}
            """
        astray = [{"wait": "3us"}, {"fault": {"at": "clock.out", "ppm": 900, "for": "2us"}},
                  {"fault": {"at": "tx.TCLK", "stop": True, "for": "50ns"}}]
        report = self.check(board, [{"wait": "3us"}] * 8, astray, ["out.bits"], traced=False)
        self.assertGreater(report["parts"]["sink"]["compared"], 500)
        self.assertGreater(report["parts"]["edges"]["bits"], 3000)

    def test_a_coupling_capacitor_gets_its_charge_back(self):
        self.write("in.bits", b"\x01\0\0" * 900 + b"\x55" * 400)
        board = """
            bitlane: 2
            parts:
              a: {type: bit-source, rate: 1Gb/s, file: in.bits, repeat: true}
              x: {type: bit-sink, file: out.bits}
            wires: [{from: a.out, to: x.in, coupling: 22nF}]
            """
        astray = [{"wait": "9us"}, {"fault": {"at": "a.out", "invert": True, "for": "5us"}}]
        report = self.check(board, [{"wait": "7us"}] * 8, astray, ["out.bits"], traced=False)
        self.assertIn("the baseline at x.in wandered", json.dumps(report))

    def test_lossy_inputs_of_a_crosspoint_are_first_used_after_the_save(self):
        board = """
            bitlane: 2
            parts:
              xtal: {type: clock, rate: 27MHz}
              xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
              source$(i): {each: {i: 0..3}, type: bit-source, rate: 2.97Gb/s}
              sink: {type: bit-sink}
            wires:
              - {from: xtal.out, to: xpt.REF_CLK_IN}
              - {each: {i: 0..3}, from: source$(i).out, to: xpt.SDI$(i), channel: {fr4: $(i+2)in}}
              - {from: xpt.SDO0, to: sink.in, channel: {fr4: 9in}}
            """
        routes = [{"xpt.route": {"input": number, "output": 0}} for number in range(4)]
        wait = {"wait": "20us"}
        steps = [{"xpt.start": {}}, routes[0], wait, routes[1], wait, routes[0], wait]
        for seed in range(3):
            report = self.check(board, steps, [*routes, wait], seed=seed, traced=False)
            used = {pin for pin, row in report["channels"].items() if row["ber"] is not None}
            self.assertEqual(used, {"xpt.SDI0", "xpt.SDI1", "sink.in"})

    def test_sources_go_back_in_their_files_and_sinks_in_theirs(self):
        noise = random.Random(1)
        self.write("long.u16", struct.pack("<70000H", *(noise.randrange(1024)
                                                        for _ in range(70000))))
        self.write("in.bits", noise.randbytes(30000))
        self.write("in.ts", b"".join(b"\x47" + noise.randbytes(187) for _ in range(9)))
        board = """
            bitlane: 2
            parts:
              clock: {type: clock, rate: 200MHz}
              words: {type: word-source, file: long.u16, repeat: true}
              word_sink: {type: word-sink, compare: words, file: out.u16}
              bits: {type: bit-source, rate: 1Gb/s, file: in.bits, repeat: true}
              bit_sink: {type: bit-sink, compare: bits, file: out.bits, paused: true}
              asi: {type: asi-source, file: in.ts, repeat: true, paused: true}
              asi_sink: {type: asi-sink, compare: asi, file: out.ts}
              eth: {type: ethernet-source}
              eth_sink: {type: ethernet-sink, file: eth.pcap}
              fc: {type: fc-source}
              fc_sink: {type: fc-sink, file: fc.pcap}
            wires:
              - {from: clock.out, to: [words.clk, word_sink.clk]}
              - {from: words.data, to: word_sink.data}
              - {from: bits.out, to: bit_sink.in, channel: {fr4: 10in}}
              - {from: asi.out, to: asi_sink.in}
              - {from: eth.out, to: eth_sink.in}
              - {from: fc.out, to: fc_sink.in}
        """
        steps = ["wait: 130us", "play: [asi, bit_sink]", "wait: 170us",
                 "fault: {at: bit_sink.in, ber: 1e-3, for: 100us}", "wait: 70us",
                 "expect: bit_sink.mismatches > 0", "wait: 200us"]
        astray = ["wait: 410us", "wait: 3us", "play: [asi, bit_sink]", "clear: bit_sink",
                  "fault: {at: eth.out, cut: true}", "expect: asi_sink.packets < 0"]
        report = self.check(board, steps, astray, traced=False,
                            files=["out.u16", "out.bits", "out.ts", "eth.pcap", "fc.pcap"])
        self.assertEqual(len(report["expectations"]), 1)

    def film(self, width, height, frames, layout="C444", planes=3):
        size = width * height * planes
        self.write("in.y4m", f"YUV4MPEG2 W{width} H{height} F25:1 {layout}\n".encode() + b"".join(
            b"FRAME\n" + bytes(range(20 + 9 * n, 120 + 9 * n)) * (size // 100) + b"d" * (size % 100)
            for n in range(frames)))

    @needs_ffmpeg
    def test_films_through_ffmpeg(self):
        self.film(16, 8, 5)
        board = """
            bitlane: 2
            parts:
              clock: {type: clock, rate: 50MHz}
              camera: {type: picture-source, file: in.y4m, repeat: true}
              display: {type: picture-sink, compare: camera, file: out.y4m}
            wires:
              - {from: clock.out, to: [camera.clk, display.clk]}
              - {each: {pin: [data, hsync, vsync, de]}, from: camera.$(pin), to: display.$(pin)}
        """
        steps = ["wait: 33us", "wait: 20us", "fault: {at: display.data, flip: 3}", "wait: 27us"]
        report = self.check(board, steps, ["wait: 17us", "fault: {at: display.data, invert: true}"],
                            files=["out.y4m"])
        self.assertEqual(report["parts"]["display"]["frames"], 6)

    def test_an_sdi_film_and_its_recording(self):
        self.film(720, 576, 3, "It C422", planes=2)
        write_wav(self.dir / "in.wav", noise(5000, 2))
        board = """
            bitlane: 2
            parts:
              camera: {type: sdi-source, file: in.y4m, audio: in.wav, repeat: true,
                       timecode: "01:00:00:00"}
              monitor: {type: sdi-sink, compare: camera, file: out.y4m, audio: out.wav}
            wires: [{from: camera.out, to: monitor.in}]
        """
        self.write("board.yaml", board)
        cut = "fault: {at: monitor.in, cut: true, for: 3ms}"
        straight = ["wait: 50ms", cut, "wait: 45ms", "wait: 70ms"]
        # The long wait goes further than the frames that are kept in memory.
        devious = ["save 0", "wait: 50ms", "save 1", cut, "wait: 45ms", "save 2", "restore 1",
                   "power: {monitor: off}", "wait: 900ms", "restore 0", "wait: 81ms", "restore 2",
                   "wait: 70ms"]
        first, second = (self.outcome(lines, ["out.y4m", "out.wav"], traced=False)
                         for lines in (straight, devious))
        self.assertGreaterEqual(first[0]["parts"]["monitor"]["frames"], 3)
        self.assertTrue(first == second)

    def test_a_router_card_in_the_middle_of_judging_a_cut(self):
        board = """
            bitlane: 2
            parts:
              xtal: {type: clock, rate: 27MHz}
              pll: {type: clock-generator, lock_time: 20us}
              a: {type: sdi-source, format: 1080i60, phase_lines: 10, tone: 1kHz}
              b: {type: sdi-source, format: 1080p30, phase_lines: 10, tone: 3kHz}
              xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
              drive: {type: cable-driver}
              eq: {type: cable-equaliser}
              retime: {type: reclocker, lock_time: 20us}
              monitor: {type: sdi-sink, audio: out.wav}
              gpio: {type: i2c-device, speed: fast-plus, registers: [{name: OUT, addr: 0}],
                     ports: [{name: P, driven_by: OUT}]}
              twin: {type: i2c-device, speed: fast-plus}
            wires:
              - {from: xtal.out, to: [xpt.REF_CLK_IN, pll.ref]}
              - {from: a.out, to: xpt.SDI0}
              - {from: b.out, to: xpt.SDI1}
              - {from: a.switch, to: xpt.UPDATE_EN0}
              - {from: xpt.SDO0, to: drive.in}
              - {from: drive.out, to: eq.in, channel: {coax: 150m}}
              - {from: eq.out, to: retime.in}
              - {from: retime.out, to: monitor.in}
              - {from: gpio.P, to: drive.mute}
              - {net: [gpio.SCL, twin.SCL], pull: up}
              - {net: [gpio.SDA, twin.SDA], pull: up}
        """
        mute, unmute = (f"gpio.write: {{register: OUT, value: {value}}}" for value in (1, 0))
        steps = ["xpt.start: {}", "xpt.route: {input: 0, output: 0}",
                 "xpt.stage: {input: 1, output: 0, strobe: 0}", *["wait: 200us"] * 4, mute, unmute,
                 "wait: 200us"]
        report = self.check(board, steps, [mute, "wait: 130us", "set: {pll.sel: 1}",
                                           "power: {retime: off}"], ["out.wav"], traced=False)
        self.assertEqual({row["id"] for row in report["findings"]},
                         {"switch-point", "bus-contention"})

    def test_a_capture_plays_and_compares(self):
        changes = "".join(f"#{50 * i + i % 7}\n{i % 2}a\n{(i + (i % 97 == 0)) % 2}b\n"
                          for i in range(2000))
        self.write("in.vcd", "$timescale 1ns $end\n$var wire 1 a a $end\n$var wire 1 b b $end\n"
                             f"$enddefinitions $end\n{changes}")
        board = """
            bitlane: 2
            parts:
              tape: {type: capture, file: in.vcd, paused: true}
              gate: {type: gate, op: or}
            wires: [{from: tape.a, to: gate.a}, {from: gate.out, to: tape.b}]
        """
        steps = ["wait: 1us", "play: [tape]", "wait: 30us", "wait: 41us", "wait: 40us",
                 "set: {gate.a: high}", "wait: 1us"]
        report = self.check(board, steps, ["wait: 120us", "play: [tape]", "clear: tape",
                                           "set: {gate.a: low}", "wait: 7us"])
        self.assertGreater(report["parts"]["tape"]["mismatches"], 10)

    def test_a_chip_that_is_driven_with_no_power(self):
        board = """
            bitlane: 1
            parts: {c: {type: clock, rate: 25MHz}, tx: {type: as1160}, rx: {type: as1161}}
            wires: [{from: c.out, to: [tx.TCLK, rx.REN]}]
        """
        steps = ["wait: 1us", "power: {tx: off, rx: off}", "wait: 1us", "power: {rx: on}",
                 "wait: 1us"]
        astray = ["power: {tx: on}", "power: {rx: off}", "wait: 300us", "wait: 2ms"]
        report = self.check(board, steps, astray)
        self.assertEqual([row["part"] for row in report["findings"]
                          if row["id"] == "absolute-maximum"], ["tx"])

    def test_a_jtag_chain_and_the_drivers(self):
        shutil.copytree(ROOT / "examples" / "jtag", self.dir, dirs_exist_ok=True)
        board = (self.dir / "chain.yaml").read_text().partition("script:")[0]
        steps = ["jtag.svf: {file: interconnect.svf}", "rx.start: {}", "tx.start: {}",
                 "des.reset: {}", "des.start: {channel: C}", "des.start: {channel: D}"]
        astray = [*steps, "fault: {at: tx.DIN3, cut: true}", "tx.stop: {}",
                  "des.start: {channel: A, raw: true}", "power: {ser: off}"]
        self.assertTrue(self.check(board, steps, astray, traced=False)["expectations"][0]["ok"])

    def test_a_jtag_port_that_the_host_first_uses_after_the_save(self):
        board = """
            bitlane: 2
            parts:
              rx: {type: as1161}
        """

        def clock(*levels):
            return [line for tms in levels for line in (
                f"set: {{rx.TMS: {tms}}}", "wait: 100ns", "set: {rx.TCK: 1}", "wait: 100ns",
                "set: {rx.TCK: 0}", "wait: 100ns")]

        to_shift_ir = ["set: {rx.TRSTN: 1, rx.TDI: 0, rx.TCK: 0}", *clock(0, 1, 1, 0, 0)]
        self.write("board.yaml", board)
        straight = ["wait: 1us", "expect: rx.TDO == z", *to_shift_ir, "expect: rx.TDO == 1"]
        devious = ["save 0", *to_shift_ir, "save 1", "restore 0", "power: {rx: off}",
                   "power: {rx: on}", "restore 1", "restore 0", *straight]
        first, second = (self.outcome(lines, [], traced=False) for lines in (straight, devious))
        self.assertEqual([check["ok"] for check in first[0]["expectations"]], [True, True])
        self.assertEqual(second, first)

    def test_a_plugin_with_a_file_and_state_on_the_heap(self):
        board = """
            bitlane: 2
            parts: {t: {type: ticker, file: %s}}
            wires: [{from: t.out, to: t.in}]
        """
        with mock.patch.dict(os.environ, BITLANE_PLUGINS=str(built(STATEFUL))):
            self.check(board % "ticks.txt", ["wait: 5us"] * 8,
                       ["wait: 7us", "wait: 150ns", "power: {t: off}"], ["ticks.txt"])
            # One tick in 100 ns, and each step also takes the 20 ns of a call.
            self.assertEqual((self.dir / "ticks.txt").read_text().split()[-1], "401")
            self.write("board.yaml", board % "/dev/null")
            self.assertIn("t cannot be saved: /dev/null is a pipe or device",
                          self.play(["save 0"]).stderr)

    def test_what_cannot_go_back_is_refused_by_name(self):
        os.mkfifo(self.dir / "pipe.bits")
        both_ends = os.open(self.dir / "pipe.bits", os.O_RDWR)
        self.addCleanup(os.close, both_ends)
        os.write(both_ends, bytes(30000))
        pipe = "pipe.bits is a pipe"
        for part, why in (("{type: bit-source, rate: 1Gb/s, file: pipe.bits}", pipe),
                          ("{type: bit-sink, file: pipe.bits}", pipe),
                          ("{type: rtl, outputs: [{name: d}]}", "HDL simulator cannot go back")):
            self.write("board.yaml", f"bitlane: 2\nparts:\n  one: {part}\n")
            self.assertRegex(self.play(["save 0"], traced=False).stderr,
                             f"^board.yaml:3: one cannot be saved: .*{why}")


if __name__ == "__main__":
    main()
