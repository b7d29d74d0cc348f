"""The cable equaliser. Its reaches on Belden 1694A are those that such parts are sold with."""

import json

from boards import expect, wait, wire
from harness import main
from neighbours import NeighbourCase, board, put

REACHES = {"270Mb/s": 400, "1.485Gb/s": 200, "2.97Gb/s": 140}


def run(*script, cable, rate="2.97Gb/s", source=None, **options):
    """`cable` is metres of coax, or a whole channel."""
    channel = {"coax": f"{cable}m"} if isinstance(cable, (int, float)) else cable
    return board({"src": {"type": "bit-source", "rate": rate, **(source or {})},
                  "eq": {"type": "cable-equaliser", **options},
                  "sink": {"type": "bit-sink", "pattern": "prbs7"}},
                 [wire("src.out", "eq.in", **({"channel": channel} if channel else {})),
                  wire("eq.out", "sink.in")], *script)


CLEAN = [wait("100us"), expect("eq.carrier == high", "sink.errors == 0")]


class Reach(NeighbourCase):
    def eye(self, **changes):
        return self.run_board(run(wait("10us"), **changes), status=None)["channels"]["eq.in"]

    def test_it_is_clean_up_to_each_reach_and_not_far_beyond(self):
        for rate, reach in REACHES.items():
            for metres in (1, reach // 2, reach):
                with self.subTest(rate=rate, metres=metres):
                    self.finds(run(CLEAN, expect("eq.in.ber < 1e-15", f"eq.cable_m == {metres}"),
                                   rate=rate, cable=metres))
            self.assertGreater(self.eye(rate=rate, cable=1.2 * reach)["ber"], 1e-10)

    def test_the_manual_gives_where_errors_begin(self):
        for rate, metres in (("270Mb/s", 465), ("1.485Gb/s", 225), ("2.97Gb/s", 155)):
            self.assertLess(self.eye(rate=rate, cable=metres - 4)["ber"], 1e-12)
            self.assertGreater(self.eye(rate=rate, cable=metres + 4)["ber"], 1e-12)

    def test_the_eye_narrows_with_length(self):
        widths = [self.eye(cable=metres)["eye_width_ui"] for metres in (50, 110, 140, 150)]
        self.assertEqual(widths, sorted(set(widths), reverse=True))

    def test_each_reach_is_an_option(self):
        self.assertEqual(self.eye(cable=200, reach_3g="200m")["ber"], 0)
        self.assertGreater(self.eye(cable=140, reach_3g="100m")["ber"], 1e-4)
        self.assertEqual(self.eye(cable=140, reach_hd="50m", reach_sd="50m")["ber"], 0)

    def test_a_weak_driver_shortens_it(self):
        self.assertGreater(self.eye(cable=140, source={"swing": "250mV"})["ber"], 1e-9)

    def test_other_channels_and_rates(self):
        for cable in (None, {"fr4": "20in"}, [{"fr4": "3in"}, {"coax": "120m"}, {"fr4": "3in"}]):
            self.finds(run(CLEAN, cable=cable))
        self.finds(run(CLEAN, cable=250, rate="540Mb/s"))
        self.finds(run(CLEAN, cable=10, rate="3.2Gb/s"), "rate-out-of-range")

    def test_bits_go_wrong_at_the_eyes_ratio(self):
        report = self.finds(run(wait("1ms"), cable=170))
        sink = report["parts"]["sink"]
        self.assertAlmostEqual(sink["errors"] / sink["pattern_bits"] /
                               report["channels"]["eq.in"]["ber"], 1.25, delta=0.5)


class Pins(NeighbourCase):
    def test_carrier_mute_and_bypass(self):
        self.always_finds(run(
            wait("2us"), expect("eq.carrier == high", "sink.errors == 0"),
            put(eq_mute=1), wait("1us"), expect("eq.carrier == high", "sink.locked == 0"),
            put(eq_mute=0), {"fault": {"at": "eq.in", "cut": True, "for": "11us"}},
            wait("9.9us"), expect("eq.carrier == high"), wait("200ns"), expect("eq.carrier == low"),
            wait("2us"), expect("eq.carrier == high", "eq.carrier_losses == 1"),
            put(eq_bypass=1), wait("1us"), expect("eq.in.ber > 1e-3"), put(eq_bypass=0),
            wait("3us"), expect("eq.cable_m == 350", "sink.locked == 1"),
            cable=350, rate="270Mb/s"))

    def test_link_down_names_the_cause(self):
        self.fails(run(CLEAN, cable=100, threshold="300mV"),
                   "eq finds no carrier, since eq.in gets")
        self.fails(run(CLEAN, cable=210),
                   "the eye at eq.in is closed.* reach at this rate is 140 m")
        self.fails(run(CLEAN, cable=100, pins={"bypass": 1}),
                   "eq does not equalise, because eq.bypass is high")
        self.fails(run(CLEAN, cable=100, pins={"mute": 1}), "eq is muted")


class EyeCommand(NeighbourCase):
    def test_it_gives_the_eye_of_a_board_with_the_same_ends(self):
        for rate, reach in REACHES.items():
            for driver, receiver, metres in (("cable-driver", "cable-equaliser", reach),
                                             ("cable-equaliser", "reclocker", 10),
                                             ("reclocker", "cable-driver", 10)):
                text = board({"src": {"type": "bit-source", "rate": rate}, "a": {"type": driver},
                              "b": {"type": receiver}},
                             [wire("src.out", "a.in"),
                              wire("a.out", "b.in", channel={"coax": f"{metres}m"})], wait("210us"))
                on_board = self.finds(text)["channels"]["b.in"]
                alone = json.loads(self.bitlane("eye", "--rate", rate, "--coax", f"{metres}m",
                                                "--driver", driver, "--receiver", receiver,
                                                "--json").stdout)
                self.assertGreater(alone["eye_width_ui"], 0.5)
                for figure in ("eye_width_ui", "eye_height_v"):
                    self.assertEqual(alone[figure], on_board[figure], (rate, receiver, figure))

    def test_a_waveform_has_the_errors_that_the_eye_predicts(self):
        eye = json.loads(self.bitlane("eye", "--rate", "1.485Gb/s", "--coax", "260m", "--receiver",
                                      "cable-equaliser", "--simulate", "random", "--bits", "3e5",
                                      "--json").stdout)
        self.assertAlmostEqual(eye["simulated"]["ber"] / eye["ber"], 1, delta=0.2)


if __name__ == "__main__":
    main()
