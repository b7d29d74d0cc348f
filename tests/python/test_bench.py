"""The Python package, as a test engineer uses it."""

import ctypes
import json
import os
import re
import signal
import sys
import threading
import time

from harness import ROOT, Case, main
from python_package import bitlane

CROSSPOINT = {"bitlane": 2,
              "parts": {"xtal": {"type": "clock", "rate": "27MHz"},
                        "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}},
                        "des": {"type": "cyv15g0404dxb"}},
              "wires": [{"from": "xtal.out", "to": "xpt.REF_CLK_IN"}]}
LINK = """
    bitlane: 2
    params: {trace: 4in}
    parts:
      src: {type: bit-source, rate: 2.97Gb/s}
      sink: {type: bit-sink, pattern: prbs7}
    wires: [{from: src.out, to: sink.in, channel: {fr4: $trace}}]
    script: [{wait: 20us}, {expect: sink.errors == 0}]
    """


def this_line():
    return sys._getframe(1).f_lineno


class Benches(Case):
    def link(self, **options):
        return bitlane.Bench(self.write("link.yaml", LINK), **options)

    def test_a_script_gives_what_the_command_gives(self):
        with self.link(params={"trace": "20in"}, html=self.dir / "out.html") as bench:
            self.assertTrue(bench.run())
        expected = self.run_board(self.dir / "link.yaml", "--set", "trace=20in")
        self.assertEqual({**bench.report().json, "wall_s": 0}, {**expected, "wall_s": 0})
        self.assertEqual(bench.counter("sink.bits"), expected["parts"]["sink"]["bits"])
        self.assertAlmostEqual(bench.eye("sink.in").insertion_loss_db, 20 * 0.33, delta=0.2)
        self.assertEqual(bitlane.eye("2.97Gb/s", {"fr4": "20in"}), bench.eye("sink.in"))
        self.assertIn("PASS", bench.summary)
        self.assertIn("sink.errors == 0", (self.dir / "out.html").read_text())
        self.assertRaisesRegex(bitlane.BadInput, "closed", bench.wait, "1us")

    def test_a_net_stands_for_its_pin(self):
        board = self.write("nets.yaml", LINK + "nets: {LINE: sink.in}")
        with bitlane.Bench(board, vcd=self.dir / "out.vcd", vcd_signals="src.out, LINE") as bench:
            bench.wait("1us")
            self.assertEqual(bench.eye("LINE"), bench.eye("sink.in"))
        self.assertEqual(list(bench.report().eyes), ["sink.in"])
        self.assertAlmostEqual(bench.report().eyes["LINE"].insertion_loss_db, 4 * 0.33, delta=0.1)
        self.assertEqual(bench.counter("LINE.ber"), 0)
        self.assertRaises(KeyError, lambda: bench.report().eyes["LANE"])
        self.assertIn(" LINE $end", (self.dir / "out.vcd").read_text())

    def test_mistakes_raise_with_the_message_and_do_no_harm(self):
        self.assertRaisesRegex(bitlane.BadInput, "absent.yaml", bitlane.Bench, "absent.yaml")
        with bitlane.Bench(CROSSPOINT) as bench:
            for saying, call in (
                    ("RESET", lambda: bench.pin("xpt.REST")),
                    (f"test_bench.py:{this_line()}: .*'route'", lambda: bench.xpt.rout()),
                    ("not a time", lambda: bench.wait("1 MHz")),
                    ("not a time", lambda: bench.wait(-1)),
                    ("in seconds", lambda: bench.wait(10**9)),
                    ("must be from 0", lambda: bench.pin("xpt.RESET").write(2**32)),
                    ("xpt.RESET is 5, .* 0 to 1$", lambda: bench.pin("xpt.RESET").write(5)),
                    ("is 16, .* 0 to 15$", lambda: bench.pin("des.ADDR").write(16)),
                    ("is 4, .* 0 to 3$", lambda: bench.pin("des.DATA5..4").write(4)),
                    ("no registers", lambda: bench.peek("xtal", 0)),
                    ("0xFFF", lambda: bench.xpt.peek(0x1000)),
                    ("NUL", lambda: bench.step("wait: 1us\0"))):
                self.assertRaisesRegex(bitlane.BadInput, saying, call)
            self.assertRaisesRegex(AttributeError, "it has des, xpt", lambda: bench.xtp)
            for use in bool, lambda value: value != 0, lambda value: value > 0:
                self.assertRaisesRegex(TypeError, r"counter\('xpt.switches'\)", use,
                                       bench.xpt.switches)
            bench.wait("1.5 \u00b5s")
        self.assertTrue(bench.report().ok)

    def test_pins_verbs_and_peeks_agree_and_name_their_lines(self):
        told = []
        with bitlane.Bench(CROSSPOINT, transactions=True, on_finding=told.append) as bench:
            spi = bench.spi("xpt.SCLK", "xpt.SDIN", "xpt.SDOUT", "xpt.S_CS", rate="5MHz", bits=16)
            reset = bench.pin("xpt.RESET")
            reset.write(0)
            bench.wait("1ms")
            released, _ = this_line(), reset.write(1)
            self.assertEqual([(row.id, row.part, row.file, row.line) for row in told],
                             [("reset-too-short", "xpt", __file__, released)])
            bench.wait(100e-6)
            self.assertEqual(bench.xpt.peek("EQ_POWERDOWN", 5), 1)
            written, _ = this_line(), spi.transfer([0x0406, 0])
            before = bench.report().json
            self.assertEqual((bench.xpt.peek("EQ_POWERDOWN", 5), bench.xpt.peek(0x406)), (0, 0))
            self.assertEqual({**bench.report().json, "wall_s": 0}, {**before, "wall_s": 0})
            self.assertEqual(bench.report().transactions[0].line, written)
            bench.xpt.write(field="EQ_BOOST", index=5, value=3)
            word = bench.xpt.read(addr=0x406)
            self.assertTrue(word)
            self.assertEqual([spi.transfer([0x8406, 0])[1], bench.xpt.peek(0x406)], [word, word])
            bench.des.reset()
            bench.des.write(addr=4, value=0xA7)
            self.assertEqual([bench.des.peek(4), bench.des.peek("TXRATE", 1)], [0xA7, 1])
            with self.assertRaisesRegex(AssertionError, f":{this_line() + 1}: xpt.reads.*actual 3"):
                bench.expect("xpt.reads == 0")
        self.assertEqual(bench.findings, told)
        self.assertRaisesRegex(bitlane.Failed, "(?s)reset-too-short.*xpt.reads", bench.check)

    def test_i2c(self):
        with bitlane.Bench(ROOT / "examples/i2c-resets.yaml") as bench:
            i2c = bench.i2c("gpio.SCL", "gpio.SDA", rate="100kHz")
            i2c.write(0x20, [1, 0x5A])
            self.assertEqual(i2c.transfer(0x20, [1], read=1), b"\x5a")
            self.assertEqual([bench.gpio.peek("OUTPUT"), bench.gpio.read(addr=1)], [0x5A, 0x5A])
            self.assertRaisesRegex(bitlane.Failed, "no device .* 0x21", i2c.read, 0x21, 1)

    def test_snapshots_timers_and_masks(self):
        with self.link() as bench:
            self.assertIsNone(bench.counter("sink.in.ber"))
            bench.until("sink.locked == 1", "1ms")
            saved = bench.snapshot()
            for flips in (3, 1):
                bench.restore(saved)
                bench.timer(lambda: bench.fault("sink.in", flip=flips), "5us")
                with bench.masked():
                    bench.wait("20us")
                    self.assertEqual(bench.counter("sink.errors"), 0)
                bench.wait("2us")
                self.assertEqual(bench.counter("sink.errors"), flips)
            bench.timer(lambda: 1 / 0, "1us")
            self.assertRaises(ZeroDivisionError, bench.wait, "5us")

    def test_a_loop_ends_with_the_duration(self):
        with bitlane.Bench(CROSSPOINT, duration="10us") as bench:
            with self.assertRaises(bitlane.Stopped):
                pin = bench.pin("xpt.SDOUT")
                while not pin.read():
                    pass
            self.assertRaises(bitlane.Stopped, bench.wait, "1us")

    def test_another_thread_runs_during_a_long_wait_and_can_interrupt_it(self):
        work_clock = time.pthread_getcpuclockid(threading.get_ident())

        def interrupt_once_under_way():
            """By work done, since a busy machine may take any time to start the wait."""
            due = time.clock_gettime(work_clock) + 0.1
            while time.clock_gettime(work_clock) < due:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        for has_handler in (False, True):
            with self.link() as bench:
                if has_handler:
                    bench.timer(time.time, "1us", "1us")
                threading.Thread(target=interrupt_once_under_way, daemon=True).start()
                self.assertRaises(KeyboardInterrupt, bench.step, "wait: 80000s")
            self.assertRaisesRegex(bitlane.Failed, "interrupted", bench.check)

    def test_sweeps_made_here_and_by_the_command_agree(self):
        board = self.write("link.yaml", LINK)
        self.bitlane("sweep", board, "--param", "trace=4in,90in,far", "--seed", "1,2", "--out",
                     "out", status=2)
        stored = bitlane.load_sweep(self.dir / "out")
        made = bitlane.sweep(board, {"trace": ["4in", "90in", "far"]}, seeds=[1, 2])
        self.assertEqual(*([(point.number, point.params, point.seed, point.ok, point.counters,
                             point.eyes, point.findings, bool(point.error)) for point in points]
                           for points in (stored, made)))
        self.assertEqual([point.ok for point in made], [True] * 2 + [False] * 4)
        shard = next((self.dir / "out").glob("*.jsonl"))
        shard.write_bytes(shard.read_bytes()[:-9])
        self.assertRaisesRegex(bitlane.BadInput, "only 5 of .* 6", bitlane.load_sweep, shard)

    def test_coverage_adds_up_as_the_commands_does(self):
        too_short = ("gx3190", "reset-too-short")
        with bitlane.Bench(CROSSPOINT, coverage=True) as bench:
            bench.wait("100us")
            saved, idle = bench.snapshot(), bench.report()
            for level in (0, 1):
                bench.xpt.pin("RESET").write(level)
            hasty = bench.report()
            bench.restore(saved)
            bench.xpt.reset()
        self.assertIn(too_short, idle.coverage.rules("never-reached"))
        self.assertIn(too_short, hasty.coverage.rules("broken"))
        self.assertIn(too_short, bench.report().coverage.rules("checked"))

        points = bitlane.sweep(self.write("link.yaml", LINK), {"trace": ["4in"]}, coverage=True)
        ran = self.run_board(self.dir / "link.yaml", "--coverage")
        self.assertEqual(points[0].coverage.json, ran["coverage"])
        bitlane.merge_coverage(idle, hasty.coverage).save(self.dir / "two.json")
        self.write("ran.json", b"\xef\xbb\xbf" + json.dumps(ran).encode())
        total = bitlane.merge_coverage(self.dir / "two.json", self.dir / "ran.json")
        self.assertEqual(total, bitlane.merge_coverage(*points, hasty, idle))
        self.assertEqual((total.runs, total.rules("broken")), (3, {too_short}))
        printed = self.bitlane("coverage", "two.json", "ran.json").stdout
        self.assertEqual(str(total), printed.strip())

        for saying, source in (("cannot read", self.dir / "absent"),
                               ("link.yaml: line 1", self.dir / "link.yaml"),
                               ("coverage=True", self.link().report())):
            self.assertRaisesRegex(bitlane.BadInput, saying, bitlane.merge_coverage, source)

    def test_the_watchdog_ends_only_a_loop_that_makes_no_calls(self):
        with self.link() as bench, bench.watchdog("100ms"):
            time.sleep(0.2)
            end = time.monotonic() + 0.2
            while time.monotonic() < end:
                bench.wait("1us")
            with self.assertRaisesRegex(bitlane.Failed, "no call"):
                while True:
                    time.sleep(0.001)

    def test_a_closed_bench_still_has_its_counters(self):
        with self.link() as bench:
            bench.run()
            loss = bench.counter("sink.in.insertion_loss_db")
        self.assertAlmostEqual(bench.counter("sink.in.insertion_loss_db"), loss)
        self.assertRaisesRegex(bitlane.BadInput, "'sink.errors'", bench.counter, "sink.erors")

    def test_its_structs_are_those_of_the_headers(self):
        surface = (ROOT / "tests/release/surface.txt").read_text()
        structs = {**vars(bitlane._library), **vars(bitlane._contract)}
        checked = 0
        for name, struct in structs.items():
            if not (isinstance(struct, type) and ctypes.Structure in struct.__bases__):
                continue
            tag = re.sub("(?<=.)([A-Z])", r"_\1", name).lower().replace("options", "bench_options")
            for field, _ in struct._fields_:
                offset = getattr(struct, field).offset
                line = rf"struct bl{tag[1:]}: .*\b{field}\b.* at {offset}$"
                self.assertTrue(re.search(line, surface, re.M), line)
                checked += 1
        self.assertGreater(checked, 100)


if __name__ == "__main__":
    main()
