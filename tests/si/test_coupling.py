"""A coupling capacitor on a board: the baseline follows the data, and errors follow it."""

import json
import random
import re

from boards import wait, wire
from crosspoint import START, board, route
from harness import ROOT, Case, main
from plugins import built


def check_field(lines=4):
    """As `eye --simulate sdi-eq`: one bit in twenty is high, in the picture of one line in four."""
    chance = random.Random(1)
    picture = sum(1 << i for i in range(0, 38400, 20)).to_bytes(4800, "little")
    return b"".join(chance.randbytes(4 * 5500 - 4800) + picture for _ in range(lines // 4))


def direct(coupling, *script, rate="1.485Gb/s", **keys):
    return json.dumps({"bitlane": 2, "wires": [wire("a.out", "x.in", coupling=coupling, **keys)],
                       "parts": {"a": {"type": "bit-source", "rate": rate, "file": "in.bits"},
                                 "x": {"type": "bit-sink", "file": "out.bits"}}, "script": script})


def wander(report):
    """The millivolts and the flipped bits that the report's note gives."""
    found = re.search(r"wandered by up to (\d+) mV and flipped (\d+) bits", json.dumps(report))
    return (int(found[1]), int(found[2])) if found else (0, 0)


class Coupling(Case):
    breaks_links = True

    def wrong_bits(self, name="out.bits"):
        sent, seen = ((self.dir / each).read_bytes() for each in ("in.bits", name))
        whole = len(seen) - 1  # zeros fill out the last byte
        wrong = int.from_bytes(sent[:whole], "little") ^ int.from_bytes(seen[:whole], "little")
        return [i for i, digit in enumerate(reversed(f"{wrong:b}")) if digit == "1"]

    def test_the_check_field_needs_the_large_capacitor_and_noise_does_not(self):
        for pattern, capacitor, status in [("pathological", "4.7uF", 0), ("noise", "4.7uF", 0),
                                           ("pathological", "10nF", 1), ("noise", "10nF", 0)]:
            with self.subTest(pattern=pattern, capacitor=capacitor):
                report = self.run_board(ROOT / "examples/ac-coupling.yaml", "--set",
                                        f"pattern={pattern}", "--set", f"capacitor={capacitor}",
                                        status=status)
                self.assertEqual(wander(report)[0], 360 * status)

    def test_errors_come_once_the_capacitor_has_charged_and_only_to_its_side(self):
        """1485 bits are one time constant, and nine tenths of 400 mV is 360 mV."""
        self.write("in.bits", check_field() + b"\x55" * 2000)
        report = self.run_board(direct("10nF", wait("125us")))
        wrong = self.wrong_bits()
        self.assertEqual(wander(report), (360, len(wrong)))
        self.assertTrue(137600 + 2 * 1485 < wrong[0] < 137600 + 4 * 1485, wrong[0])
        self.assertLess(wrong[-1], 176000 + 300)
        self.assertFalse([i for i in wrong if i < 176000 and i % 20 == 0])

    def test_the_count_is_near_that_of_the_waveform_simulation(self):
        self.write("in.bits", check_field(8))
        for megabits, trace, capacitor in [(1485, "0in", "10nF"), (2970, "20in", "10nF"),
                                           (1485, "30in", "47nF"), (2970, "24in", "100nF")]:
            with self.subTest(trace=trace, capacitor=capacitor):
                rate = f"{megabits}Mb/s"
                simulated = json.loads(self.bitlane(
                    "eye", "--json", "--rate", rate, "--fr4", trace, "--driver", "bit-source",
                    "--receiver", "bit-sink", "--simulate", "sdi-eq", "--bits", 352000,
                    "--coupling", capacitor).stdout)["simulated"]
                millivolts, errors = wander(self.run_board(direct(
                    capacitor, wait(f"{352000 // megabits}us"), rate=rate, channel={"fr4": trace})))
                self.assertAlmostEqual(millivolts / 1e3, simulated["wander_v"], delta=0.01)
                self.assertAlmostEqual(errors / simulated["errors"], 1, delta=0.35)

    def test_every_size_of_capacitor_gives_one_result(self):
        """From a time constant of three bits up, with dense errors and with sparse ones."""
        chance = random.Random(3)
        self.write("in.bits", bytes(chance.getrandbits(8) & chance.getrandbits(8) & 0x11
                                    for _ in range(2500)))
        for capacitor, trace in [("20pF", "0in"), ("470pF", "5in"), ("4.7nF", "0in"),
                                 ("100nF", "40in")]:
            with self.subTest(capacitor):
                report = self.same_every_way(
                    direct(capacitor, wait("13us"), channel={"fr4": trace}), outputs=["out.bits"])
                self.assertGreater(wander(report)[1], 0)

    def test_a_line_that_stood_still_starts_off_centre(self):
        self.write("in.bits", b"\xff" * 40 + b"\x55" * 9000)
        for fault, has_errors in [("stop", True), ("cut", False)]:
            report = self.same_every_way(direct(
                "10nF", wait("100ns"), {"fault": {"at": "a.out", fault: True, "for": "10us"}},
                wait("20us")), slices=("37ns",))
            self.assertEqual(wander(report)[1] > 0, has_errors, fault)

    def test_outputs_of_one_crosspoint_input_have_the_same_errors(self):
        self.write("in.bits", check_field())
        parts = {"a": {"type": "bit-source", "rate": "2.97Gb/s", "file": "in.bits", "repeat": True},
                 **{name: {"type": "bit-sink", "file": f"{name}.bits", "paused": True}
                    for name in "xy"}}
        report = self.run_board(board(
            START, route(5, [200, 201]), wait("20us"), {"play": ["x", "y"]}, wait("70us"),
            parts=parts, wires=[wire("a.out", "xpt.SDI5", coupling="10nF"),
                                wire("xpt.SDO200", "x.in"), wire("xpt.SDO201", "y.in")]))
        self.assertGreater(wander(report)[1], 100)
        self.assertEqual(*((self.dir / f"{name}.bits").read_bytes() for name in "xy"))

    def test_a_part_may_read_a_stretch_twice(self):
        self.write("in.bits", check_field()[-6000:])
        text = json.loads(direct("4.7nF", wait("30us")))
        text["parts"]["r"] = {"type": "rereader"}
        text["wires"] = [wire("a.out", "r.in", coupling="4.7nF"), wire("r.out", "x.in")]
        report = self.same_every_way(json.dumps(text), "--plugin",
                                     built(ROOT / "tests/plugins/serial_parts.c"),
                                     outputs=["out.bits"], slices=("37ns", "3us"))
        self.assertAlmostEqual(wander(report)[1], len(self.wrong_bits()), delta=10)

    def test_link_down_names_the_baseline_in_a_loop(self):
        """Words of zero leave only each frame's start bit high. LOCKN then asks for SYNC again."""
        self.breaks_links = False
        self.write("zeros.u16", bytes(200))
        text = """
            bitlane: 2
            parts:
              clock: {type: clock, rate: 40MHz}
              words: {type: word-source, file: zeros.u16, repeat: true}
              ser: {type: as1160, pins: {PWDNN: high, DEN: high, TCKRFN: high, SYNC2: low}}
              des: {type: as1161, pins: {PWDNN: high, REN: high, RCKRFN: high}}
            wires:
              - {from: clock.out, to: [words.clk, ser.TCLK, des.REFCLK]}
              - {from: words.data, to: ser.DIN}
              - {from: ser.DO, to: des.RI, coupling: CAPACITOR, channel: {twisted-pair: 8m}}
              - {from: des.LOCKN, to: ser.SYNC1}
            script:
              - wait: 200us
              - expect: des.lock_losses == 0
            """
        self.run_board(text.replace("CAPACITOR", "4.7uF"))
        report = self.same_every_way(text.replace("CAPACITOR", "47nF"), slices=("37ns", "3us"))
        self.assertGreater(report["expectations"][0]["actual"], 1)
        self.assertRegex(json.dumps(report["findings"]),
                         "baseline at des.RI wanders .* capacitor of 47 nF")

    def test_values_are_read_as_people_write_them_or_refused(self):
        self.write("in.bits", b"\x55")
        for value in ["4.7 µF", "4.7μF", "100NF", "AC", "Dc"]:
            self.bitlane("check", self.write("board.yaml", direct(value)))
        for value, saying in [("4.7", "needs a unit"), ("4,7uF", "comma"), ("4.7us", "'uF'"),
                              ("0nF", "1pF to 1F"), ("-1uF", "1pF to 1F"), ("cap", "not ac, dc")]:
            self.refused("check", self.write("board.yaml", direct(value)),
                         saying=f"board.yaml:1: coupling: .*{saying}")
        self.refused("check", self.write("board.yaml", """
            bitlane: 2
            parts: {c: {type: clock, rate: 1MHz}, w: {type: word-sink}}
            wires: [{from: c.out, to: w.clk, coupling: 1uF}]
            """), saying=":3: w.clk is not a serial pin")


if __name__ == "__main__":
    main()
