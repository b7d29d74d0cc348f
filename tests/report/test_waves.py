"""Triggered VCD files, and the waveforms in the page."""

import re
import shutil

from harness import ROOT, Case, main
from late_clock import LATE_CLOCK

# The clear forgives the first cut, and the finding for the second comes only with the check.
OUTAGE = """
    bitlane: 2
    parts:
      source: {type: bit-source, rate: 100Mb/s, pattern: prbs7}
      sink: {type: bit-sink, pattern: prbs7}
    wires: [{from: source.out, to: sink.in}]
    script: [wait: 20us, fault: {at: sink.in, cut: true, for: 5us}, wait: 20us, clear: sink,
             wait: 20us, fault: {at: sink.in, cut: true, for: 5us}, wait: 200us,
             expect: sink.errors == 0]
    """

ETHERNET = """
    bitlane: 2
    parts:
      source: {type: ethernet-source}
      sink: {type: ethernet-sink, compare: source}
      other: {type: asi-source}
      monitor: {type: asi-sink}
    wires:
      - {from: source.out, to: sink.in}
      - {from: other.out, to: monitor.in}
    script:
      - wait: 10us
      - fault: {at: sink.in, flip: 1}
      - wait: 10us
      - clear: sink
      - wait: 10us
      - fault: {at: sink.in, flip: 1}
      - wait: 10us
      - fault: {at: monitor.in, cut: true, for: 1us}
      - wait: 30us
    """

SDI = """
    bitlane: 2
    parts:
      source: {type: sdi-source, format: FORMAT, pattern: noise}
      sink: {type: sdi-sink, compare: source}
    wires: [{from: source.out, to: sink.in}]
    script: [wait: 200us, fault: {at: sink.in, flip: 1}, wait: 100us]
    """

# A write, and then a WREN pulse of 4 ns where the datasheet asks for 10.
SHORT_WRITE = """
    bitlane: 2
    parts:
      ser: {type: cyv15g0403tb}
    script:
      - set: {ser.RESET: low, ser.WREN: high, ser.ADDR: 0, ser.DATA: 0}
      - wait: 1us
      - set: {ser.RESET: high}
      - wait: 60us
      - set: {ser.ADDR: 2, ser.DATA: 0x0C}
      - wait: 20ns
      - set: {ser.WREN: low}
      - wait: 4ns
      - set: {ser.WREN: high}
      - wait: 10us
    """


def signals(text):
    """Each variable's (time, value) pairs, by SCOPE.NAME."""
    names, changes, scope, time = {}, {}, None, None
    for words in map(str.split, text.splitlines()):
        if words[0] == "$scope":
            scope = words[2]
        elif words[0] == "$var":
            names[words[3]] = changes[f"{scope}.{words[4]}"] = []
        elif words[0][0] == "#":
            time = int(words[0][1:])
        elif len(words) == 2 and words[0][0] in "bs":
            names[words[1]].append((time, words[0][1:].replace("\\040", " ")))
        elif len(words) == 1 and words[0][1:] in names:
            names[words[0][1:]].append((time, words[0][0]))
    return changes


def span(drawing, style, text):
    """Where the bar with this label begins and ends."""
    found = re.search(rf"class='{style}' d='M(\d+) [^H]*H(\d+)[^>]*><text[^>]*>{text}<", drawing)
    return tuple(map(int, found.groups()))


class Triggers(Case):
    def record(self, board, *flags, slices=("37ns", "3us")):
        report = self.same_every_way(board, "--vcd", "out.vcd", *flags, outputs=["out.vcd"],
                                     slices=slices)
        return report, signals((self.dir / "out.vcd").read_text())

    def test_the_first_error_since_the_clear_with_time_before_it(self):
        report, waves = self.record(ETHERNET, "--vcd-trigger", "error", "--vcd-before", "3us",
                                    "--vcd-after", "1us", slices=("edge", "37ns", "3us"))
        moment = round(report["parts"]["sink"]["first_error_s"] * 1e12)
        self.assertAlmostEqual(moment, 30e6, delta=1e4)
        self.assertEqual([time for time, _ in waves["bench.trigger"]], [moment - 3000000, moment])
        self.bitlane("run", "board.yaml", "--vcd", "plain.vcd", "--vcd-window",
                     f"{moment - 3000000}ps..{moment + 1000000}ps", status=None)
        for name, changes in signals((self.dir / "plain.vcd").read_text()).items():
            self.assertEqual(waves[name], changes, name)
        expected = report["first_errors"][0]["expected"]
        sent = " ".join(text for _, text in waves["source.out_text"])
        self.assertIn(" ".join([*expected["before"], expected["value"], *expected["after"]]), sent)

    def test_a_condition_must_first_have_been_false(self):
        _, waves = self.record(ETHERNET, "--vcd-trigger", "monitor.locked == 0")
        self.assertEqual(waves["bench.trigger"][-1], (40000001, "monitor.locked == 0"))
        self.assertIn((40000000, "z"), waves["monitor.in"])

    def test_sdi_timing_references(self):
        """A line of 720p60 lasts 1/45,000 s, and one of 625i 64 us."""
        _, waves = self.record(SDI.replace("FORMAT", "720p60"), "--vcd-trigger", "sink.error",
                               "--vcd-before", "30us", slices=("3us",))
        time, text = waves["source.out_text"][1]
        self.assertEqual(text, "EAV F=0 V=1 line 9")
        self.assertAlmostEqual(time, 8e12 / 45000, delta=1000)
        _, waves = self.record(SDI.replace("FORMAT", "625i"), "--vcd-trigger", "128us",
                               "--vcd-after", "20us", slices=())
        self.assertEqual([text for _, text in waves["sink.in_text"]],
                         ["-", "EAV F=0 V=1", "-", "SAV F=0 V=1", "-"])

    def test_a_finding_with_the_host_access(self):
        _, waves = self.record(SHORT_WRITE, "--vcd-trigger", "ser.host-timing")
        self.assertEqual(waves["ser.WREN"], [(59024000, "1"), (61020000, "0"), (61024000, "1")])
        self.assertRegex(waves["bench.host"][-1][1], "^ser: .*2")

    def test_link_down_shows_the_loss_of_lock_although_it_is_raised_later(self):
        for trigger in "link-down", "sink.finding":
            report, waves = self.record(OUTAGE, "--vcd-trigger", trigger)
            self.assertEqual([time for time, _ in waves["bench.trigger"]], [58000001, 60000001])
            self.assertEqual(waves["sink.in"][-1], (60000000, "z"))
            self.assertIn("was triggered by sink: link-down", str(report["notes"]))

    def test_link_down_is_not_confused_by_an_earlier_outage_that_nothing_checks(self):
        board = ETHERNET.replace("- wait: 30us", """- wait: 100us
      - fault: {at: sink.in, cut: true}
      - wait: 200us""")
        _, waves = self.record(board, "--vcd-trigger", "link-down", slices=("3us",))
        self.assertEqual(waves["bench.trigger"][-1], (140000001, "sink: link-down"))

    def test_one_that_never_comes(self):
        report, waves = self.record(SHORT_WRITE, "--vcd-trigger", "error", slices=())
        self.assertIn("never came", report["notes"][-1]["text"])
        self.assertEqual(waves["ser.WREN"], [])

    def test_gtkwave_reads_the_text(self):
        if not shutil.which("vcd2fst"):
            self.skipTest("GTKWave is not installed")
        self.run_board(ETHERNET, "--vcd", "out.vcd", "--vcd-trigger", "error", status=None)
        self.tool("vcd2fst", "out.vcd", "out.fst")
        ours, theirs = signals((self.dir / "out.vcd").read_text()), self.tool("fst2vcd", "out.fst")
        theirs = signals("\n".join(filter(str.strip, theirs.splitlines())))
        for name in "sink.in_text", "bench.trigger":
            self.assertEqual(theirs[name], ours[name])

    def test_mistakes(self):
        run = "run", self.write("board.yaml", ETHERNET), "--vcd", "out.vcd", "--vcd-trigger"
        self.refused(*run, "eror", saying="--vcd-trigger: 'eror' is not `error`")
        self.refused(*run, "source.error", saying="source is no sink")
        self.refused(*run, "sink.frames > 2", saying="no exact moment")
        self.refused(*run, "error", "--vcd-window", "1us..", saying="cannot go with")
        self.refused(*run, "error", "--vcd-before", "1s", saying="limit of 10 ms")
        self.refused(*run[:4], "--vcd-after", "1us", saying="need --vcd-trigger")
        self.assertFalse((self.dir / "out.vcd").exists())


class Page(Case):
    def drawings(self, board, *flags):
        self.run_board(board, "--html", "page.html", *flags, status=None)
        return re.findall("<svg class=wave.*?</svg>", (self.dir / "page.html").read_text())

    def test_a_timing_finding_marks_its_interval_and_limit(self):
        close = next(drawing for drawing in self.drawings(SHORT_WRITE) if "measured" in drawing)
        self.assertIn(">WREN<", close)
        spans = {"seen": span(close, "seen", "4 ns"), "limit": span(close, "limit", "10 ns")}
        self.assertEqual(spans["seen"][0], spans["limit"][0])
        lengths = [right - left for left, right in spans.values()]
        self.assertAlmostEqual(lengths[1] / lengths[0], 2.5, delta=0.05)
        self.assertRegex(close, rf"<path d='M{spans['seen'][0]} \d+V\d+H{spans['seen'][1]}'")

    def test_a_sample_outside_a_valid_window_marks_its_interval_and_limit(self):
        """At 66 MHz, ROUT may change within 0.12 periods of the middle between RCLK's rises."""
        for late, gap, back in ("7ns", "57[56] ps", False), ("8ns", "42[45] ps", True):
            close = self.drawings(LATE_CLOCK, "--set", f"late={late}")[0]
            seen, limit = span(close, "seen", gap), span(close, "limit", "1.818 ns")
            self.assertEqual(seen[back], limit[back])

    def test_a_first_error_shows_its_characters(self):
        report = self.run_board(ETHERNET, status=None)
        for character in report["first_errors"][0]["received"]["before"]:
            self.assertIn(f">{character}<", self.drawings(ETHERNET)[0])

    def test_a_switch_shows_the_strobe_that_caused_it(self):
        drawings = self.drawings(ROOT / "examples" / "torn-switch.yaml", "--for", "45ms")
        self.assertTrue(any("takes SDI1" in svg and "write 0xA01" in svg for svg in drawings))

    def test_link_down_shows_the_loss_of_lock_although_it_is_raised_later(self):
        drawing = self.drawings(OUTAGE)[0]
        self.assertIn("from 56 us to 62 us", drawing)
        self.assertIn("cut fault at sink.in", drawing)

    def test_slices_and_threads_change_no_drawing(self):
        for board in (ETHERNET, SHORT_WRITE, OUTAGE, SDI.replace("FORMAT", "625i"),
                      LATE_CLOCK.replace("0ns", "7ns")):
            usual = self.drawings(board)
            self.assertTrue(usual)
            self.assertNotIn("known only much later", (self.dir / "page.html").read_text())
            for way in ("--slice", "37ns"), ("--slice", "3us", "--threads", "2"):
                self.assertEqual(self.drawings(board, *way), usual, way)


if __name__ == "__main__":
    main()
