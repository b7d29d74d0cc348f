"""bitlane eye, as a user runs it."""

import json
import struct
import xml.etree.ElementTree as xml

import harness

# File, ports, MHz, and the loss that scikit-rf gives.
LOSSES = [
    ("backplane-b12.s4p", "1,3 to 2,4", 1500, 5.057),
    ("p370-diff-line.s4p", "1,2 to 3,4", 1500, 1.710),
    ("wavepulser-board.s4p", "1,2 to 4,3", 1500, 1.580),
    ("sparq-demo.s4p", "1,2 to 3,4", 1500, 2.611),
    ("sparq-demo-mixed-mode.s4p", "1 to 2", 1500, 2.619),
    ("keysight-cables.s4p", "1,3 to 2,4", 1512.01794, 0.879),
    ("agilent-75ohm.s4p", "1 to 2", 1490, 4.055),
    ("cable.s2p", "1 to 2", 1500, 0.272),
    ("clarity.S2P", "1 to 2", 1500, 0.347),
    ("lowpass-filter.s2p", "1 to 2", 1500, 0.047),
    ("transistor-noise.s2p", "1 to 2", 1000, -17.590),
    ("hfss.s2p", "1 to 2", 75000, 0.139),
    ("v2-noise.ts", "1 to 2", 2000, -11.053),
    ("v2-lower.ts", "1 to 2", 5000, 7.959),
]
NEED_PORTS = ["agilent-75ohm.s4p", "v2-lower.ts"]
WARNINGS = {
    "sparq-demo-mixed-mode.s4p": "looks like mixed mode",
    "agilent-75ohm.s4p": "75 ohm",
    "clarity.S2P": "stops short",
    "transistor-noise.s2p": "not passive",
    "hfss.s2p": "stops short",
    "v2-noise.ts": "not passive",
    "v2-lower.ts": "stops short",
}
EYE = ("eye", "--rate", "2.97Gb/s")


class Eye(harness.Case):
    def eye(self, *flags, status=0):
        return json.loads(self.bitlane(*EYE, "--json", *flags, status=status).stdout)

    def pad(self, name, s21):
        return self.write(name, "# GHz RI\n" + "".join(
            f"{ghz} 0 0 {s21} 0 {s21} 0 0 0\n" for ghz in (0, 10, 20)))

    def test_outside_files_give_their_loss(self):
        for name, ports, mhz, loss in LOSSES:
            with self.subTest(name):
                report = self.eye("--touchstone", self.outside(f"data/touchstone/{name}"), "--at",
                                  f"{mhz}MHz", *(["--ports", "1:2"] if name in NEED_PORTS else []))
                self.assertAlmostEqual(report["insertion_loss_db"], loss, delta=0.002)
                self.assertIn(f"(ports {ports})", report["channel"])
                self.assertRegex(" ".join(report["warnings"]), WARNINGS.get(name, "^$"))

    def test_outside_files_without_a_clear_channel_say_so(self):
        for name, saying in [("touchstone/agilent-75ohm.s4p", "ambiguous.*--ports"),
                             ("touchstone/v2-lower.ts", "ambiguous.*--ports"),
                             ("touchstone/v2-ansys-3port.ts", "no usable channel"),
                             ("touchstone/hfss.s2p", "75 GHz.*no usable channel"),
                             ("ts/broadcast-188.ts", ":1: .*transport stream"),
                             ("ts/isdb-204.ts", ":1: .*transport stream")]:
            self.refused(*EYE, "--touchstone", self.outside(f"data/{name}"), saying=saying)

    def test_swapping_one_pair_inverts_and_keeps_the_eye(self):
        path = self.outside("data/touchstone/backplane-b12.s4p")
        straight = self.eye("--touchstone", path)
        swapped = self.eye("--ports", "1,3:4,2", "--touchstone", path)
        self.assertAlmostEqual(swapped["eye_width_ui"], straight["eye_width_ui"], delta=0.002)
        self.assertEqual(swapped["warnings"], ["the channel inverts the signal"])

    def test_auto_follows_table_4_1(self):
        for inches, eq in [(1, 0), (11, 1), (22, 2), (45, 3)]:
            report = self.eye("--fr4", f"{inches}in", "--eq", "auto")
            self.assertEqual(report["eq"], eq)
            self.assertAlmostEqual(report["insertion_loss_db"] / inches, 0.328, delta=0.002)

    def test_a_length_in_any_unit_gives_one_loss(self):
        loss = self.eye("--fr4", "12in")["insertion_loss_db"]
        for length in ("12000mil", "1ft", "304.8mm"):
            self.assertAlmostEqual(self.eye("--fr4", length)["insertion_loss_db"], loss, places=6)

    def test_only_min_width_fails_a_closed_eye(self):
        self.assertIn("closed", self.bitlane(*EYE, "--fr4", "40in").stdout)
        self.assertEqual(self.eye("--fr4", "40in", "--min-width", "0.3", status=1)["eq"], 0)
        self.eye("--fr4", "40in", "--min-width", "0.3", "--eq", "3")
        self.eye("--fr4", "24in", "--min-width", "0.5", "--deemphasis", "60cm")

    def test_swing_crosstalk_and_target_move_the_eye(self):
        def height(*flags):
            return self.eye("--fr4", "20in", *flags)["eye_height_v"]

        usual = height()
        self.assertGreater(height("--swing", "1200mV"), 1.45 * usual)
        self.assertGreater(height("--ber", "1e-6"), usual)
        self.assertAlmostEqual(height("--aggressor", self.pad("x.s2p", 0.05)), usual - 0.04,
                               delta=0.006)

    def test_simulation_counts_what_the_eye_predicts(self):
        report = self.eye("--fr4", "32in", "--simulate", "random", "--bits", "1e5")
        self.assertAlmostEqual(report["simulated"]["errors"] / 1e5 / report["ber"], 1, delta=0.3)

    def test_plots_have_labelled_axes_and_keep_names_as_text(self):
        self.eye("--touchstone", self.pad("<a&b>\x01\udcff.s2p", 0.5), "--plot", "eye.svg")
        text = "|".join(xml.parse(self.dir / "eye.svg").getroot().itertext())
        for label in ["<a&b>??.s2p", "Time (UI)", "(mV)", "Bit error ratio", "Loss (dB)",
                      "Frequency (GHz)", "6.02 dB at 1.485 GHz"]:
            self.assertIn(label, text)
        self.eye("--fr4", "1in", "--plot", "eye.PNG")
        self.assertEqual(struct.unpack(">4s12xII", (self.dir / "eye.PNG").read_bytes()[:24]),
                         (b"\x89PNG", 1800, 1485))

    def test_a_file_of_100000_points_loads_and_one_past_the_limit_does_not(self):
        path = self.write("big.s2p", "# MHz RI\n" + "".join(
            f"{i / 10} 0 0 .5 0 .5 0 0 0\n" for i in range(100000)))
        self.assertAlmostEqual(self.eye("--touchstone", path)["insertion_loss_db"], 6.0206)
        with open(path, "ab") as file:
            file.truncate(300 << 20)
        self.refused(*EYE, "--touchstone", path, saying="limit")

    def test_bad_flags_are_named(self):
        self.refused("eye", "--fr4", "1in", saying="needs --rate")
        self.refused(*EYE, saying="needs a channel")
        self.pad("a.svg", 1)
        for flags, saying in [("--eq 4", "--eq: .*auto"), ("--coax 5", "--coax: "),
                              ("--deemphasis 20in", "12in, 24in"), ("--ber 2", "--ber: "),
                              ("--swing 0V", "--swing: "), ("--plot a.jpg", "png or .svg"),
                              ("--ports 1:2", "needs --touchstone"), ("--bits 9", "--simulate"),
                              ("--coax 20000m", "limits"), ("--touchstone no.s2p", "no.s2p"),
                              ("--touchstone a.svg --ports 1,2", "not IN:OUT"),
                              ("--touchstone a.svg --ports 1:3", "no port 3"),
                              ("--touchstone a.svg --ports 1:1", "named twice"),
                              ("--touchstone a.svg --plot ./a.svg", "also an input")]:
            self.refused(*EYE, "--fr4", "1in", *flags.split(), saying=saying)


if __name__ == "__main__":
    harness.main()
