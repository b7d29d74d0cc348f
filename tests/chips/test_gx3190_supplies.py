"""What the GX3190 does without the supplies that Figure 3-3 lets a board leave open."""

from boards import expect, wait, wire
from crosspoint import START, CrosspointCase, board, read, route, sink, source, write
from harness import main

LOCKED = 1
CODE_AT_50C = 570  # Table 4-11


class OpenSupplies(CrosspointCase):
    def test_each_takes_its_own_test_block_away(self):
        for name, checkers, generators, note in [
                ("VCC_25_VCO0", (0, 1), (1, 1), "checker 0"),
                ("VCC_25_VCO1", (1, 0), (1, 1), "checker 1"),
                ("VCC_25_VCO2", (1, 1), (1, 0), "generator 1")]:
            with self.subTest(name):
                report = self.alike(board(
                    START, route(5, [288, 289]), route([288, 289], [0, 1]), write(0x802, 3),
                    write(0x81D, 3), wait("2us"), read(0x802, 3), read(0x81D, 3),
                    read(0x81E, [LOCKED * checkers[0], 0, LOCKED * checkers[1], 0]),
                    expect(f"x.locked == {generators[0]}", f"y.locked == {generators[1]}"),
                    parts={"a": source(), "x": sink(), "y": sink()}, supplies={name: "0V"},
                    wires=[wire("a.out", "xpt.SDI5"), wire("xpt.SDO0", "x.in"),
                           wire("xpt.SDO1", "y.in")]), slices=("3us",))
                self.assertRegex(str(report["notes"]), f"{note} is enabled .* {name} is open")

    def test_each_takes_its_own_adc_away(self):
        for name, dead in [("VCC_25_VCO0", 0), ("VCC_25_VCO1", 2), ("VCC_25_VCO2", 3)]:
            self.clean(board(START, write(0xA04, [1] * 4), wait("10ms"),
                             read(0xA08, [0 if n == dead else CODE_AT_50C for n in range(4)]),
                             supplies={name: "0V"}, case="49.845C"))

    def test_a_block_without_its_supply_draws_no_power(self):
        # Table 2-3: 0.5 W at rest, and a quarter of 1.86 W for generator 0.
        self.clean(board(START, write(0x802, 3), write(0x81D, 3), expect("xpt.power_w == 0.965"),
                         supplies={f"VCC_25_VCO{n}": "0V" for n in range(3)}))

    def test_the_verbs_name_the_supply(self):
        for step in [{"xpt.prbs": {"input": 5, "checker": 1}}, {"xpt.temperature": {"sensor": 2}},
                     {"xpt.eye": {"input": 5, "checker": 1}}]:
            report = self.run_board(board(START, step, supplies={"VCC_25_VCO1": "0V"}), status=1)
            self.assertIn("VCC_25_VCO1 is open", report["expectations"][0]["reason"])

    def test_no_other_supply_may_be_open_and_none_half_on(self):
        for name in ["VCC_VCO_DIGITAL", "VCC_25_REF_CLK", "VCC_IN2", "VCC_OUT2"]:
            self.raises("supply-out-of-range", board(wait("1us"), supplies={name: "0V"}), name)
        for volts in ["0.1V", "2.374V", "2.626V"]:
            self.raises("supply-out-of-range", board(wait("1us"), supplies={"VCC_25_VCO2": volts}),
                        "or 0 V if it is left open")

    def test_the_description_says_which(self):
        text = self.bitlane("parts", "gx3190").stdout
        self.assertRegex(text, r"VCC_25_VCO0 .* 2.625 V, or 0 V if left open\n")
        self.assertRegex(text, r"VCC_VCO_DIGITAL .* 2.625 V\n")


if __name__ == "__main__":
    main()
