"""bitlane eye between any two parts: reflections, return loss, delay, jitter and the pulse."""

import csv
import json
import re

from boards import wait, wire
from crosspoint import sink, source
from harness import ROOT, Case, finding_ids, main
from plugins import built

# From scikit-rf 0.15.4, with a pair taken as its differential mode: the file, MHz, the return loss
# there, the least at either end from 5 MHz to 1.5 GHz, both losses once it is renormalised to 75
# ohm a leg, and the slope of its phase up to 3 GHz in ns.
SCIKIT_RF = [
    ("backplane-b12.s4p", 1500, 17.012, 15.24, 5.704, 10.729, 4.030),
    ("p370-diff-line.s4p", 1500, 6.692, 6.69, 3.712, 3.141, 0.783),
    ("wavepulser-board.s4p", 1500, 30.408, 26.10, 1.808, 15.044, 0.921),
    ("sparq-demo.s4p", 1500, 28.589, 23.41, 3.255, 9.759, 1.446),
    ("sparq-demo-mixed-mode.s4p", 1500, 28.171, 23.30, 3.271, 9.721, 1.446),
    ("keysight-cables.s4p", 1512.01794, 31.914, 31.74, 1.353, 10.144, 4.419),
    ("cable.s2p", 1500, 42.227, 30.18, 0.635, 11.421, 2.248),
    ("clarity.S2P", 1500, 35.308, 21.81, 0.395, 21.999, 0.359),
]
SERIAL_PARTS = ROOT / "tests/plugins/serial_parts.c"


class EyeCase(Case):
    def eye(self, flags, *more, rate="2.97Gb/s", status=0):
        return json.loads(self.bitlane("eye", "--rate", rate, "--json", *flags.split(), *more,
                                       status=status).stdout)


class Parts(EyeCase):
    def test_the_ends_are_those_that_a_board_has(self):
        for example, rate, sender, receiver, pin in [
                ("sdi-router.yaml", "1.485Gb/s", "cyv15g0403tb", "gx3190", "xpt.SDI5"),
                ("sdi-router.yaml", "1.485Gb/s", "gx3190", "cyv15g0404dxb", "des.INA1"),
                ("lvds-camera.yaml", "792Mb/s", "as1160", "as1161", "far.RI")]:
            with self.subTest(pin):
                text = (ROOT / "examples" / example).read_text().split("  - wait: $length")[0]
                text = re.sub(r", channel: \{.*?\}", "", text.split("  - until:")[0])
                text = re.sub(rf"({pin}]?)}}", r"\1, channel: {fr4: 14in}}", text, count=1)
                seen = self.run_board(text + "  - wait: 200us\n", status=None)["channels"][pin]
                report = self.eye(f"--fr4 14in --driver {sender} --receiver {receiver}",
                                  "--eq", seen["eq"], rate=rate)
                self.assertEqual(report["amplitude_v"], seen["amplitude_v"])
                if sender != "gx3190":  # which also passes on the jitter that it was sent
                    for figure in ("eye_width_ui", "eye_height_v"):
                        self.assertAlmostEqual(report[figure], seen[figure], delta=0.002)

    def test_each_driver_has_its_sheets_swing_and_rates(self):
        for name, swing, warning in [("gx3190", 0.8, "^$"), ("cyv15g0403tb", 1.1, "195 Mb/s"),
                                     ("CYV15G0404DXB", 1.1, "195 Mb/s"), ("fin24a", 0.45, "^$"),
                                     ("as1160", 0.72, "240 Mb/s"), ("sdi-source", 0.8, "^$")]:
            report = self.eye(f"--fr4 0in --driver {name}", rate="100Mb/s")
            self.assertEqual((report["driver"], report["amplitude_v"]), (name.lower(), swing))
            self.assertRegex(" ".join(report["warnings"]), warning)
        self.assertEqual(self.eye("--fr4 0in --receiver fin24a")["warnings"],
                         ["the fin24a runs at up to 780 Mb/s"])

    def test_a_receiver_needs_its_smallest_input(self):
        for name, is_open in [("gx3190", True), ("cyv15g0404dxb", False), ("fin24a", False)]:
            report = self.eye(f"--fr4 0in --swing 130mV --receiver {name}", rate="500Mb/s")
            self.assertEqual(report["eye_width_ui"] > 0, is_open, name)

    def test_a_plugin_states_its_ends_or_is_told_how(self):
        plugin = ("--plugin", built(SERIAL_PARTS))
        report = self.eye("--fr4 0in --driver slow --receiver slow", *plugin, rate="2Gb/s")
        self.assertEqual(report["amplitude_v"], 0.5)
        self.assertAlmostEqual(report["jitter"]["uncorrelated_s"], 150e-12, delta=1e-13)
        self.assertAlmostEqual(report["eye_width_ui"], 0.68, delta=0.02)
        self.assertEqual(report["warnings"], ["the slow runs at up to 1 Gb/s"])
        report = self.eye("--fr4 0in --driver rereader", *plugin)
        self.assertIn("serial_ends", report["warnings"][0])
        self.refused("eye", "--rate", "1Gb/s", "--fr4", "1in", "--driver", "careless", *plugin,
                     saying="--driver: .*volts and seconds")

    def test_bad_flags_are_named(self):
        for flags, saying in [("--driver as1161", "no serial output"),
                              ("--receiver cyv15g0403tb", "no serial input"),
                              ("--driver gx319", "did you mean 'gx3190'"),
                              ("--driver as1160 --deemphasis 12in", "no de-emphasis"),
                              ("--receiver as1161 --eq 2", "no equaliser"),
                              ("--ends 50:", "--ends: "), ("--ends 0", "1 to 1000"),
                              ("--impedance 40 --impedance 50", "twice"),
                              ("--return-loss -15dB", "positive"), ("--return-loss hd", "not sdi"),
                              ("--return-loss 12", "needs a unit"), ("--column a", "needs --trace"),
                              ("--simulate random --coupling 4.7", "capacitor"),
                              ("--plot a.png --pulse a.png", "also the plot"),
                              ("--plot a.png --pulse none/a.csv", "none/a.csv")]:
            self.refused("eye", "--rate", "1Gb/s", "--fr4", "1in", *flags.split(), saying=saying)
        self.assertEqual(list(self.dir.iterdir()), [])


class Reflections(EyeCase):
    def test_outside_files_agree_with_scikit_rf(self):
        for name, mhz, back, worst, through_75, back_75, delay_ns in SCIKIT_RF:
            with self.subTest(name):
                flags = (f"--at {mhz}MHz --touchstone", self.outside(f"data/touchstone/{name}"))
                report = self.eye(*flags, "--return-loss", "16dB", rate="3Gb/s", status=worst < 16)
                self.assertAlmostEqual(report["return_loss_db"], back, delta=0.002)
                self.assertAlmostEqual(report["worst_return_loss"]["return_loss_db"], worst,
                                       delta=0.1)
                self.assertAlmostEqual(report["delay_s"] * 1e9 / delay_ns, 1, delta=0.02)
                report = self.eye(*flags, "--ends", "75")
                self.assertAlmostEqual(report["insertion_loss_db"], through_75, delta=0.002)
                self.assertAlmostEqual(report["return_loss_db"], back_75, delta=0.002)

    def test_a_reflection_gains_no_turns_between_a_files_points(self):
        """At the file's own points, scikit-rf finds it 6.58 dB under SMPTE's limit."""
        worst = self.eye("--ends 75 --return-loss sdi --touchstone",
                         self.outside("data/touchstone/sparq-demo.s4p"),
                         status=1)["worst_return_loss"]
        self.assertAlmostEqual(worst["return_loss_db"], 15 - 6.58, delta=0.05)

    def test_a_75_ohm_cable_between_50_ohm_ends_echoes(self):
        """Each joint sends a fifth back. A quarter wave makes the load look like 112.5 ohm."""
        matched = self.eye("--coax 1m")
        self.assertEqual((matched["return_loss_db"], matched["echo"]), (None, None))
        self.assertEqual(self.eye("--coax 1m --ends 75ohm")["eye_height_v"],
                         matched["eye_height_v"])
        self.assertIsNone(self.eye("--coax 1000m")["echo"])
        self.assertEqual(self.eye("--coax 10000m")["channel"], "10000 m of coax")
        report = self.eye("--coax 1m --ends 50 --at 61.4MHz")
        self.assertAlmostEqual(report["return_loss_db"], 8.30, delta=0.06)
        self.assertAlmostEqual(report["delay_s"], 4.07e-9, delta=0.01e-9)
        self.assertAlmostEqual(report["echo"]["ratio"], 0.04, delta=0.003)
        self.assertAlmostEqual(report["echo"]["after_s"], 8.14e-9, delta=0.05e-9)
        self.assertLess(report["eye_height_v"], 0.94 * matched["eye_height_v"])
        self.assertAlmostEqual(self.eye("--fr4 1in --impedance 100 --ends 200:50",
                                        rate="100kb/s")["amplitude_v"], 0.8 * 2 / 5, delta=0.002)

    def test_smpte_asks_15_db_and_then_10(self):
        def worst(*reflections, rate="2.97Gb/s", status):
            path = self.write("bnc.s2p", "# GHz MA R 75\n" + "".join(
                f"{ghz} {back} 0 .9 0 .9 0 0 0\n" for ghz, back in zip((0, 1.485, 3), reflections)))
            return self.eye("--return-loss sdi --touchstone", path, rate=rate,
                            status=status)["worst_return_loss"]

        self.assertTrue(worst(0, 0.17, 0.31, status=0)["ok"])
        self.assertEqual(worst(0, 0.18, 0.2, status=1),
                         {"ok": False, "return_loss_db": 14.89, "limit_db": 15,
                          "frequency_hz": 1.485e9, "end": "driver"})
        self.assertEqual(worst(0, 0.1, 0.4, status=1)["limit_db"], 10)
        worst(0, 0.1, 0.4, rate="1.485Gb/s", status=0)
        self.assertEqual(self.eye("--fr4 1in --return-loss sdi",
                                  status=1)["worst_return_loss"]["return_loss_db"], 13.98)
        self.assertIn("--ends", self.eye("--coax 1m --return-loss sdi")["warnings"][0])

    def test_the_pulse_is_on_a_true_axis_and_has_the_echo(self):
        self.eye("--coax 30m --ends 50 --eq 1 --pulse pulse.csv", rate="1Gb/s")
        with open(self.dir / "pulse.csv") as file:
            rows = [{key: float(value) for key, value in row.items()}
                    for row in csv.DictReader(file)]
        for after_ns, peak_ns in [(0, 122.1), (300, 3 * 122.1)]:
            peak = max((row for row in rows if row["time_ui"] > after_ns),
                       key=lambda row: row["at_pins_v"])
            self.assertAlmostEqual(peak["time_s"] * 1e9, peak_ns + 1, delta=0.5)
        self.assertAlmostEqual(sum(row["at_pins_v"] for row in rows) / 32, 0.4, delta=0.02)
        self.assertGreater(*(max(row[key] for row in rows) for key in ("equalised_v", "at_pins_v")))

    def test_jitter_goes_to_its_causes(self):
        pad = self.write("x.s2p", "# GHz RI\n0 0 0 .05 0 .05 0 0 0\n20 0 0 .05 0 .05 0 0 0\n")
        short, long, crossed = (self.eye(flags)["jitter"] for flags in (
            "--fr4 0in", "--fr4 15in", f"--fr4 0in --aggressor {pad}"))
        self.assertLess(short["data_dependent_s"], 2e-12)
        self.assertGreater(long["data_dependent_s"], 40e-12)
        self.assertEqual((short["crosstalk_s"], short["uncorrelated_s"]), (0, 14e-12))
        # An edge of 130 ps climbs 4.13 mV a picosecond, so 35 mV each way is 17 ps and 20 mV is 10.
        self.assertAlmostEqual(short["duty_cycle_s"], 17e-12, delta=1e-12)
        self.assertAlmostEqual(crossed["crosstalk_s"], 10e-12, delta=1e-12)
        for parts in (short, long, crossed):
            bounded = sum(parts[f"{name}_s"] for name in (
                "data_dependent", "crosstalk", "duty_cycle", "uncorrelated"))
            self.assertAlmostEqual(parts["total_s"] / (bounded + 14.069 * parts["random_rms_s"]),
                                   0.95, delta=0.05)


class Simulation(EyeCase):
    FLAGS = "--fr4 20in --simulate sdi-eq --bits 2e5 --coupling"

    def test_counted_errors_are_the_ratio_that_is_printed(self):
        done = self.bitlane("eye", "--rate", "2.97Gb/s", *self.FLAGS.split(), "10nF")
        self.assertRegex(done.stdout, r"BER +\d.\de-02 as simulated with sdi-eq")
        self.assertNotIn("1e-24", done.stdout)
        self.assertIn("--max-ber", done.stderr)

    def test_max_ber_fails_on_either_ratio(self):
        report = self.eye(self.FLAGS, "10nF", "--max-ber", "1e-9", status=1)
        self.assertEqual(report["simulated"], self.eye(self.FLAGS, "1us")["simulated"])
        self.assertEqual(self.eye(self.FLAGS, "4.7uF", "--max-ber", "0")["warnings"], [])
        self.eye("--fr4 40in --max-ber 1e-9", status=1)


class Boards(Case):
    def board(self, channel, **keys):
        return json.dumps({"bitlane": 2, "parts": {"a": source(), "x": sink()},
                           "wires": [wire("a.out", "x.in", **keys, **(
                               {"channel": channel} if channel else {}))],
                           "script": [wait("2us")]})

    def test_a_wire_under_its_limit_is_a_warning(self):
        cable = {"coax": "2m"}
        for channel, keys, ids in [
                (cable, {"ends": 50, "return-loss": "sdi"}, ["return-loss"]),
                (cable, {"ends": 75, "return-loss": "sdi"}, []), (cable, {"ends": 50}, []),
                (cable, {"ends": [75, 50], "return-loss": "14dB"}, ["return-loss"]),
                (cable, {"ends": [75, 50], "return-loss": "13.9 dB"}, []),
                ([cable, {"fr4": "1in"}], {"return-loss": "sdi"}, ["return-loss"]),
                ([cable, {"fr4": "1in", "impedance": 75}], {"return-loss": "sdi"}, [])]:
            with self.subTest(channel=channel, keys=keys):
                report = self.run_board(self.board(channel, **keys))
                self.assertEqual(finding_ids(report), ids)
                for finding in report["findings"]:
                    self.assertRegex(finding["message"], r"x.in is 1[34].\d\d dB at .*against")

    def test_ends_change_the_eye_as_in_the_command(self):
        seen = self.run_board(self.board({"coax": "2m"}, ends=50))["channels"]["x.in"]
        report = json.loads(self.bitlane(*"""eye --json --rate 2.97Gb/s --coax 2m --ends 50
            --driver bit-source --receiver bit-sink""".split()).stdout)
        for field in ("channel", "eye_height_v"):
            self.assertEqual(seen[field], report[field])

    def test_bad_keys_are_refused(self):
        self.write("a.s2p", "# GHz RI\n0 0 0 1 0 1 0 0 0\n9 0 0 1 0 1 0 0 0\n")
        for channel, keys, saying in [
                (None, {"return-loss": "sdi"}, "has a 'channel'"),
                ({"coax": "1m"}, {"return-loss": "good"}, "return-loss: 'good' is not sdi"),
                ({"coax": "1m"}, {"ends": [1, 2, 3]}, "one impedance"),
                ({"coax": "1m"}, {"ends": {"in": 50}}, "ends"),
                ({"coax": "1m", "impedance": "75V"}, {}, "impedance: .*not a unit"),
                ({"touchstone": "a.s2p", "impedance": 75}, {}, "its own impedance")]:
            self.refused("check", self.write("board.yaml", self.board(channel, **keys)),
                         saying=f"board.yaml:1: .*{saying}")


if __name__ == "__main__":
    main()
