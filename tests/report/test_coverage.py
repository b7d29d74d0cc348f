"""--coverage: statuses, margins and values for runs whose timing the test sets, and merging."""

import json

from harness import ROOT, Case, main
from late_clock import LATE_CLOCK

# The datasheet asks for 30 ns of RESET, 10 ns of WREN, and 10 ns of setup before WREN rises.
WRITE = """
    bitlane: 2
    params: {pulse: 25ns, data: 4}
    parts:
      ser: {type: cyv15g0403tb}
    script:
      - set: {ser.RESET: low, ser.WREN: high, ser.ADDR: 0, ser.DATA: 0}
      - wait: 1us
      - set: {ser.RESET: high}
      - wait: 1us
      - set: {ser.ADDR: 1, ser.DATA: $(data)}
      - wait: 20ns
      - set: {ser.WREN: low}
      - wait: $(pulse)
      - set: {ser.WREN: high}
      - wait: 1us
    """

# DIN must hold for 4 ns after TCLK rises.
HOLD = """
    bitlane: 2
    params: {delay: 7ns}
    parts:
      clock: {type: clock, rate: 50MHz}
      source: {type: word-source, width: 10}
      tx: {type: as1160}
    wires:
      - {from: clock.out, to: [source.clk, tx.TCLK]}
      - {from: source.data, to: tx.DIN, delay: $(delay)}
    script:
      - set: {tx.PWDNN: low, tx.DEN: high, tx.TCKRFN: high, tx.SYNC1: low, tx.SYNC2: low}
      - wait: 60us
      - set: {tx.PWDNN: high}
      - wait: 40us
      - expect: source.words > 0
    """

LINK = """
    bitlane: 2
    parts:
      source: {type: bit-source, rate: 100Mb/s}
      sink: {type: bit-sink}
      spare: {type: asi-sink}
    wires: [{from: source.out, to: sink.in}]
    """


def row(coverage, kind, **wanted):
    found, = (row for row in coverage[kind]
              if all(text in row[key] for key, text in wanted.items()))
    return found


class Coverage(Case):
    def coverage(self, board, *flags):
        return self.run_board(board, "--coverage", *flags, status=None)["coverage"]

    def test_checked_broken_and_never_reached(self):
        good, bad = self.coverage(WRITE), self.coverage(WRITE, "--set", "pulse=4ns")
        self.assertEqual(row(good, "rules", text="WREN is low for 10")["status"], "checked")
        self.assertEqual(row(bad, "rules", text="WREN is low for 10")["status"], "broken")
        self.assertEqual(row(bad, "rules", text="when RESET ends")["status"], "checked")
        for id in "refclk-out-of-range", "data-timing", "jtag-timing":
            self.assertEqual(row(good, "rules", id=id)["status"], "never-reached")
        for coverage, name, margin in ((good, "WREN low", 15e-9), (bad, "WREN low", -6e-9),
                                       (good, "setup", 35e-9), (good, "RESET low", 970e-9)):
            self.assertEqual(row(coverage, "limits", name=name)["margin_s"], margin)
        self.assertEqual(row(good, "fields", name="TXCKSEL")["values"], [1])
        self.assertEqual(row(good, "fields", name="TXBIST")["values"], [])
        self.assertNotIn("coverage", self.run_board(WRITE, status=None))

    def test_the_rules_of_every_receiver(self):
        for script, status in ("", "checked"), ("fault: {at: sink.in, cut: true}, ", "broken"):
            coverage = self.coverage(LINK + f"script: [wait: 20us, {script}wait: 30us]")
            for type, id, wanted in (("bit-sink", "link-down", status),
                                     ("bit-sink", "return-loss", "never-reached"),
                                     ("asi-sink", "link-down", "never-reached")):
                self.assertEqual(row(coverage, "rules", type=type, id=id)["status"], wanted)

    def test_return_loss_is_checked_once_a_wire_has_a_limit(self):
        # A 75 ohm cable between 50 ohm ends has a return loss of about 8 dB.
        for limit, status in ("3dB", "checked"), ("12dB", "broken"):
            wire = f"to: sink.in, channel: {{coax: 2m}}, ends: 50, return-loss: {limit}"
            coverage = self.coverage(LINK.replace("to: sink.in", wire) + "script: [wait: 20us]")
            self.assertEqual(row(coverage, "rules", type="bit-sink", id="return-loss")["status"],
                             status)

    def test_the_margin_of_a_bus_follows_its_wire(self):
        def margin(delay):
            report = self.same_every_way(HOLD, "--coverage", "--set", f"delay={delay}")
            return row(report["coverage"], "limits", name="DIN hold")["margin_s"]

        self.assertAlmostEqual(margin("9ns") - margin("7ns"), 2e-9, delta=1e-13)

    def test_the_margin_of_an_output_s_window_and_of_a_duty_cycle(self):
        period = 1 / 66e6
        for late, status in (7, "broken"), (3, "checked"):
            report = self.same_every_way(LATE_CLOCK, "--coverage", "--set", f"late={late}ns")
            coverage = report["coverage"]
            self.assertEqual(row(coverage, "rules", type="as1161", id="data-timing")["status"],
                             status)
            self.assertAlmostEqual(row(coverage, "limits", name="ROUT valid after")["margin_s"],
                                   0.38 * period - late * 1e-9, delta=2e-12)
        self.assertAlmostEqual(row(coverage, "limits", name="ROUT valid before")["margin_s"],
                               0.38 * period + 3e-9, delta=2e-12)
        self.assertAlmostEqual(row(coverage, "limits", type="as1160", name="duty")["margin_s"],
                               (0.5 - 0.4) * period, delta=2e-12)

    def test_rates_and_voltages_have_margins_which_merge(self):
        """TCLK may be 20 to 66 MHz, and AVDD 3.0 to 3.6 V."""
        for name, rate, volts in ("a", "50MHz", "3.1V"), ("b", "70MHz", "3.4V"):
            chip = f"as1160, supplies: {{AVDD: {volts}}}"
            report = self.same_every_way(HOLD.replace("50MHz", rate).replace("as1160", chip),
                                         "--coverage")
            self.write(f"{name}.json", json.dumps(report))
        done = self.bitlane("coverage", "a.json", "b.json", "--json")
        merged = json.loads(done.stdout)["coverage"]
        for name, bound, *wanted in (("clock", "min", 20e6, 30e6, "Hz"),
                                     ("clock", "max", 66e6, -4e6, "Hz"),
                                     ("AVDD", "min", 3, 0.1, "V"), ("AVDD", "max", 3.6, 0.2, "V")):
            found = row(merged, "ranges", name=name, bound=bound)
            self.assertEqual([found["limit"], found["margin"], found["unit"]], wanted)
        self.assertEqual(row(merged, "limits", name="jitter")["limit_s"], 150e-12)
        self.assertIn("-4 MHz for the clock, at most 66 MHz",
                      self.bitlane("coverage", "b.json").stdout)

    def test_examples_are_covered_alike_in_any_slice_and_keep_their_results(self):
        for name in "sdi-router", "lvds-camera", "userdes-display", "i2c-resets", "hotlink-bist":
            board = ROOT / "examples" / f"{name}.yaml"
            report = self.same_every_way(board, "--coverage", "--for", "1ms", slices=("3us",))
            self.assertIn("checked", {rule["status"] for rule in report.pop("coverage")["rules"]})
            plain = self.run_board(board, "--for", "1ms", status=None)
            self.assertEqual({**report, "wall_s": 0}, {**plain, "wall_s": 0}, name)

    def test_runs_and_shards_merge(self):
        board = self.write("board.yaml", WRITE)
        for name, settings in ("a", ["data=2"]), ("b", ["data=4"]):
            for pulse in "12ns", "25ns":
                done = self.bitlane("run", board, "--coverage", "--json", "--set", *settings,
                                    "--set", f"pulse={pulse}", status=None)
                self.write(f"{name}{pulse}.json", "\ufeff" + done.stdout)
        files = sorted(self.dir.glob("*.json"))
        merged = json.loads(self.bitlane("coverage", *files, "--json").stdout)["coverage"]
        self.assertEqual(merged["runs"], 4)
        self.bitlane("coverage", *files, "--html", "all.html")
        self.assertRegex((self.dir / "all.html").read_text(),
                         "(?s)Coverage of 4 runs.*<b>2 ns</b><span>WREN low")
        self.refused("coverage", *files, "--html", files[0], saying="would overwrite")
        self.assertEqual(row(merged, "limits", name="WREN low")["margin_s"], 2e-9)
        self.assertEqual(row(merged, "fields", name="TXRATE")["values"], [0, 1])
        sweep = "sweep", board, "--param", "data=2,4", "--param", "pulse=25ns,12ns", "--out", "out"
        for shard in "1/2", "2/2":
            self.bitlane(*sweep, "--coverage", "--shard", shard, status=None)
        done = self.bitlane("merge", "out", "--json", status=None)
        self.assertEqual(json.loads(done.stdout)["coverage"], merged)
        self.assertIn("2 ns for WREN low, at least 10 ns",
                      self.bitlane("merge", "out", status=None).stdout)
        self.refused(*sweep, "--shard", "1/2", saying="different --coverage")

    def test_files_that_cannot_be_merged(self):
        sound = {"format": 1, "runs": 1, "rules": [], "limits": [], "fields": []}
        clears_screen = {"type": "x", "id": "\x1b[2J", "status": "checked"}
        for coverage, saying in ((None, "holds no coverage"), ({**sound, "format": 2}, "newer"),
                                 ({**sound, "rules": [clears_screen]}, "row 1 of `rules`"),
                                 ({**sound, "rules": [{"type": "x"}]}, "row 1 of `rules`")):
            self.refused("coverage", self.write("x.json", json.dumps({"coverage": coverage})),
                         saying=f"x.json: .*{saying}")
        self.refused("coverage", self.write("x.json", "PASS"), saying="x.json:1: ")

    def test_the_summary_and_the_page(self):
        done = self.bitlane("run", self.write("board.yaml", WRITE), "--coverage", "--html",
                            "page.html", status=None)
        self.assertRegex(done.stdout, "never-reached +refclk-out-of-range")
        self.assertIn("<b>15 ns</b><span>WREN low: at least 10 ns",
                      (self.dir / "page.html").read_text())


if __name__ == "__main__":
    main()
