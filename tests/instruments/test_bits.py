import random

from harness import Case, main

LINK = """
    bitlane: 1
    parts:
      source: {{type: bit-source, rate: 1Gb/s, {source}}}
      sink: {{type: bit-sink, {sink}}}
    wires: [{{from: source.out, to: sink.in}}]
    script: [{script}]
"""


def link(source="pattern: prbs7", sink="pattern: prbs7", script="wait: 4us"):
    return LINK.format(source=source, sink=sink, script=script)


class Bits(Case):
    def sink(self, *arguments, outputs=(), **parts):
        return self.same_every_way(link(*arguments, **parts), outputs=outputs)["parts"]["sink"]

    def test_patterns_obey_their_polynomials(self):
        for order, tap, inverted in ((7, 6, 0), (15, 14, 1), (23, 18, 1), (31, 28, 1)):
            sink = self.sink(f"pattern: prbs{order}", f"pattern: prbs{order}, file: out.bits",
                             outputs=["out.bits"])
            self.assertEqual((sink["bits"], sink["errors"], sink["locked"], sink["inverted"]),
                             (4000, 0, 1, 0))
            line = int.from_bytes((self.dir / "out.bits").read_bytes(), "little")
            mask = (1 << 4000 - order) - 1
            self.assertEqual((line ^ line >> order - tap ^ line >> order) & mask, mask * inverted)

    def test_each_flipped_bit_is_one_error_and_one_mismatch(self):
        sink = self.sink(sink="pattern: prbs7, compare: source",
                         script="wait: 1us, fault: {at: sink.in, flip: 5}, wait: 1us")
        self.assertEqual((sink["errors"], sink["mismatches"], sink["lock_losses"]), (5, 5, 0))

    def test_a_cut_or_slip_loses_lock_and_recovers(self):
        for sink in ("pattern: prbs15", "compare: source"):
            for fault in ("cut: true, for: 100ns", "slip: 1"):
                counters = self.sink("pattern: prbs15", sink,
                                     f"wait: 1us, fault: {{at: sink.in, {fault}}}, wait: 2us")
                self.assertEqual(counters["locked"], 1)
                self.assertGreaterEqual(counters["lock_losses"], 1)

    def test_lock_comes_back_at_the_same_bit_after_a_long_hunt(self):
        """Slices of 50 bits are too short for any attempt to be passed over."""
        report = self.same_every_way("""
            bitlane: 2
            parts:
              source: {type: bit-source, rate: 1Gb/s, pattern: prbs15}
              sink: {type: bit-sink, compare: source}
            wires: [{from: source.out, to: sink.in}]
            script: [wait: 2us, fault: {at: sink.in, ber: 0.3, for: 60us}, wait: 65us]
            """, slices=("50ns",))
        self.assertEqual(report["parts"]["sink"]["locked"], 1)
        self.assertGreater(report["parts"]["sink"]["mismatches"], 15000)

    def test_the_end_of_a_preamble_shows_the_true_delay(self):
        """Lock comes at a delay that is shorter by whole periods of the preamble."""
        for preamble, delay_ns in ((b"\x55", 100), (b"\x0f\x33\x71", 240), (b"\xf0", 9000)):
            self.write("in.bits", preamble * 1500 + random.Random(delay_ns).randbytes(200))
            report = self.same_every_way(f"""
                bitlane: 2
                parts:
                  source: {{type: bit-source, rate: 1Gb/s, file: in.bits}}
                  sink: {{type: bit-sink, compare: source}}
                wires: [{{from: source.out, to: sink.in, delay: {delay_ns}ns}}]
                script: [wait: 50us]
                """, slices=("50ns",))
            sink = report["parts"]["sink"]
            self.assertEqual(sink["mismatches"], 0)
            self.assertAlmostEqual(sink["compared"], 8 * (1500 * len(preamble) + 200), delta=8)
            self.assertAlmostEqual(sink["latency_s"], delay_ns * 1e-9, delta=1e-9)

    def test_a_check_of_nothing_fails(self):
        check = "wait: 1us, expect: sink.errors == 0"
        self.run_board(link(script=check))
        self.run_board(link(sink="pattern: prbs15", script=check), status=1)
        self.run_board(link(sink="file: out.bits", script=check), status=1)
        self.run_board(link(script="wait: 1us, fault: {at: source.out, cut: true}, wait: 1ns, "
                                   "clear: sink, " + check), status=1)

    def test_inversion_is_shown(self):
        sink = self.sink(script="fault: {at: sink.in, invert: true}, wait: 1us")
        self.assertEqual((sink["locked"], sink["inverted"]), (1, 1))

    def test_a_file_arrives_whole_and_then_the_line_is_silent(self):
        data = random.Random(1).randbytes(301)
        self.write("in.bits", data)
        report = self.same_every_way(link("file: in.bits", "file: out.bits, compare: source"),
                                     outputs=["out.bits"])
        self.assertEqual((self.dir / "out.bits").read_bytes(), data)
        self.assertEqual(report["parts"]["source"], {"done": 1, "bits": 2408})
        sink = report["parts"]["sink"]
        self.assertEqual((sink["compared"], sink["mismatches"], sink["locked"]), (2408, 0, 0))
        self.run_board(link("file: in.bits, repeat: true", "file: out.bits", "wait: 7224ns"))
        self.assertEqual((self.dir / "out.bits").read_bytes(), data * 3)

    def test_ppm_moves_the_rate(self):
        self.assertEqual(self.sink("ppm: 10000")["bits"], 4040)
        sink = self.sink(script="wait: 1us, fault: {at: source.out, ppm: -20000, for: 2us}, "
                                "wait: 3us")
        self.assertAlmostEqual(sink["bits"], 3960, delta=1)
        self.assertEqual(sink["errors"], 0)

    def test_a_paused_source_sends_no_pattern(self):
        report = self.same_every_way(link(
            "paused: true", "pattern: prbs7, compare: source",
            "wait: 1us, expect: sink.locked == 0, play: [source], wait: 1us, "
            "expect: sink.errors == 0, expect: sink.mismatches == 0"))
        self.assertTrue(report["ok"], report)


if __name__ == "__main__":
    main()
